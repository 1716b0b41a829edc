package formula

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/kernel"
)

// numbered is the scope of the variables x0, x1, … below n.
type numbered struct {
	g *Graph
	n int
}

func (s numbered) names() []string {
	names := make([]string, s.n)
	for j := range names {
		names[j] = "x" + strconv.Itoa(j)
	}
	return names
}

func (s numbered) Lookup(name string) (Node, error) {
	j, err := strconv.Atoi(strings.TrimPrefix(name, "x"))
	if err != nil || j < 0 || j >= s.n || name[0] != 'x' {
		return 0, fmt.Errorf("unknown name %q", name)
	}
	return s.g.Variable(j), nil
}

func (s numbered) Matching(pattern string) (nodes []Node, err error) {
	found, err := Select("variable", pattern, s.names())
	for _, j := range found {
		nodes = append(nodes, s.g.Variable(j))
	}
	return nodes, err
}

func parse(t testing.TB, g *Graph, n int, source string) Node {
	t.Helper()
	f, err := g.Parse(source, numbered{g, n})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// A specimen is a formula as text, and as a Go function that shares nothing with the graph.
type specimen struct {
	text  string
	value func(x []float64) float64
}

// A drawer draws smooth formulas in n variables, which often repeat earlier parts.
type drawer struct {
	*rand.Rand
	n       int
	earlier []specimen
}

func (d *drawer) formula(depth int) specimen {
	if len(d.earlier) > 0 && d.IntN(4) == 0 {
		return d.earlier[d.IntN(len(d.earlier))]
	}
	s := d.fresh(depth)
	if len(s.text) < 300 {
		d.earlier = append(d.earlier, s)
	}
	return s
}

func (d *drawer) fresh(depth int) specimen {
	if depth == 0 {
		j := d.IntN(d.n)
		return specimen{fmt.Sprint("x", j), func(x []float64) float64 { return x[j] }}
	}
	kind := d.IntN(11)
	if kind < 4 {
		return d.sum(depth - 1 - kind%2*(depth-1))
	}
	a, b := d.formula(depth-1), d.formula(depth-1)
	of := func(format string, f func(a, b float64) float64) specimen {
		text := strings.NewReplacer("A", a.text, "B", b.text).Replace(format)
		return specimen{text, func(x []float64) float64 { return f(a.value(x), b.value(x)) }}
	}
	return []specimen{
		of("(A*B)", func(a, b float64) float64 { return a * b }),
		of("(A/(2 + B^2))", func(a, b float64) float64 { return a / (2 + b*b) }),
		of("log(1 + A*A)", func(a, _ float64) float64 { return math.Log(1 + a*a) }),
		of("log(2 + 3*exp(A))", func(a, _ float64) float64 { return math.Log(2 + 3*math.Exp(a)) }),
		of("exp(-A^2/4)", func(a, _ float64) float64 { return math.Exp(-a * a / 4) }),
		of("(sqrt(3 + A**2)^1.5)", func(a, _ float64) float64 { return math.Pow(3+a*a, 0.75) }),
		of("((A/3)^3)", func(a, _ float64) float64 { return a * a * a / 27 }),
	}[kind-4]
}

func (d *drawer) sum(depth int) specimen {
	constant := float64(d.IntN(3))
	text, weights, terms := fmt.Sprint("(", constant), make([]float64, 1+d.IntN(6)), []specimen{}
	for k := range weights {
		weights[k] = []float64{0.5, 0.5, 0.5, -0.5, 0.3}[d.IntN(5)]
		terms = append(terms, d.formula(depth))
		text += fmt.Sprintf(" + %v*%s", weights[k], terms[k].text)
	}
	return specimen{text + ")", func(x []float64) float64 {
		sum := constant
		for k, term := range terms {
			sum += weights[k] * term.value(x)
		}
		return sum
	}}
}

func (d *drawer) point(n int) []float64 {
	x := make([]float64, n)
	for j := range x {
		x[j] = 2*d.Float64() - 1
	}
	return x
}

func dense(m *kernel.CSR) *mat.Dense {
	d := mat.NewDense(m.Rows(), m.Cols, nil)
	for i := range m.Rows() {
		columns, values := m.Row(i)
		for k, j := range columns {
			d.Set(i, int(j), values[k])
		}
	}
	return d
}
