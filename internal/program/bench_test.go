package program

import (
	"fmt"
	"strings"
	"testing"
)

// BenchmarkRead reads and compiles one program of 100,000 variables in each format.
func BenchmarkRead(b *testing.B) {
	const n, m = 100_000, 50_000
	var asMPS, asLP, cost strings.Builder
	rows := make([]strings.Builder, m)
	asMPS.WriteString("ROWS\n N cost\n")
	for i := range m {
		fmt.Fprintf(&asMPS, " L row%d\n", i)
	}
	asMPS.WriteString("COLUMNS\n")
	for j := range n {
		fmt.Fprintf(&asMPS, " flow%d cost 1.25\n", j)
		fmt.Fprintf(&cost, "+1.25 flow%d\n", j)
		for k := range 4 {
			i := (j*7919 + k*1013) % m
			fmt.Fprintf(&asMPS, " flow%d row%d 0.375\n", j, i)
			fmt.Fprintf(&rows[i], "+0.375 flow%d\n", j)
		}
	}
	asMPS.WriteString("BOUNDS\n")
	fmt.Fprintf(&asLP, "min\n%sst\n", &cost)
	for i := range rows {
		fmt.Fprintf(&asLP, "row%d:\n%s<= 0\n", i, &rows[i])
	}
	asLP.WriteString("bounds\n")
	for j := range n {
		fmt.Fprintf(&asMPS, " UP b flow%d 3\n", j)
		fmt.Fprintf(&asLP, "0 <= flow%d <= 3\n", j)
	}
	var p *Program
	var err error
	run := func(name string, step func()) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				step()
			}
			if err != nil {
				b.Fatal(err)
			}
		})
	}
	run("MPS", func() { p, err = ReadMPS(strings.NewReader(asMPS.String()+"ENDATA\n"), Options{}) })
	run("LP", func() { p, err = ReadLP(strings.NewReader(asLP.String()+"end\n"), Options{}) })
	run("compile", func() {
		m, _ := p.Model() // which is linear
		_, err = m.Compile()
	})
}
