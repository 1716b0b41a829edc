package nl

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/ineireg/ineireg/internal/formula"
	"github.com/ineireg/ineireg/internal/program"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/model"
)

func sample(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestEveryFormOfAFile(t *testing.T) {
	plain := sample(t, "circle.nl")
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write(binaryForm(plain, binary.LittleEndian))
	w.Close()
	for name, data := range map[string]string{
		"text":          plain,
		"Windows":       "\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n"),
		"little-endian": string(binaryForm(plain, binary.LittleEndian)),
		"big-endian":    string(binaryForm(plain, binary.BigEndian)),
		"gzipped":       packed.String(),
	} {
		t.Run(name, func(t *testing.T) {
			m, _, err := read([]byte(data), program.Options{})
			if err != nil {
				t.Fatal(err)
			}
			c, err := m.Compile()
			if err != nil {
				t.Fatal(err)
			}
			wantPoint(t, c.Start, 0.5, 0, 0.25)
			a := solve(t, data)
			wantPoint(t, append(a.X, *a.Objective, *a.Goals[0]), 1, 1, 2, 12, 1)
		})
	}
}

func TestOperators(t *testing.T) {
	const x, y = 1.5, 2.5
	for source, want := range map[string]float64{
		"x - y": x - y, "-x / y": -x / y, "o5(x, y)": math.Pow(x, y), "o76(x, 3)": x * x * x, "o77(y)": y * y, "o78(2, x)": math.Pow(2, x),
		"o37(x)": math.Tanh(x), "o39(x)": math.Sqrt(x), "o40(x)": math.Sinh(x), "o42(x)": math.Log10(x),
		"o43(x)": math.Log(x), "o44(x)": math.Exp(x), "o45(x)": math.Cosh(x),
	} {
		c, err := parse(text.FromBytes([]byte(file([]string{"x 3", "y 3"}, nil, source+"| 0")), text.MaxFileBytes))
		if err != nil {
			t.Fatal(err)
		}
		g := formula.NewGraph()
		f := c.objectives[0].body.formula(g, []node{g.Variable(0), g.Variable(1)})
		if got := g.Values([]float64{x, y}, f)[0]; math.Abs(got-want) > 1e-14 {
			t.Errorf("%s is %v, want %v", source, got, want)
		}
	}
}

func TestObjectiveVariablesAreSubstituted(t *testing.T) {
	// The equation could define y too. The lower bound is implied, and the upper one is convex.
	for _, bounds := range []string{"3", "2 0", "0 -1 100"} {
		a := solve(t, file([]string{"z " + bounds, "x 3", "y 3"}, []string{"2*z - o77(x - 3) - o77(y) | 4 8", "x - y | 1 1"}, "z | 0"))
		wantPoint(t, a.X, 5, 2, 1)
	}
}

func TestAnObjectiveWithLocalOptimaIsRefused(t *testing.T) {
	for _, data := range []string{
		file([]string{"x 0 -3 30"}, nil, "o5(x, 3) - 3*x | 0"),
		file([]string{"x 0 -3 30"}, nil, "3*x - o5(x, 3) | 1"),
		file([]string{"x 0 -3 30", "z 3"}, []string{"o5(x, 3) - 3*x - z | 4 0"}, "z | 0"),
	} {
		if _, _, err := read([]byte(data), program.Options{}); err == nil || !strings.Contains(err.Error(), "many local") {
			t.Errorf("got %v", err)
		}
	}
	wantPoint(t, solve(t, file([]string{"x 0 -3 30"}, []string{"2*x | 2 0"}, "o5(x, 3) - 3*x | 0")).X, 1)
}

func TestSuffixes(t *testing.T) {
	data := file([]string{"x 0 0 3", "y 0 0 3"}, []string{"x + y | 4 4"}, "x | 1", "y | 1")
	wantPoint(t, solve(t, data).X, 3, 1)
	wantPoint(t, solve(t, data+"S2 1 objpriority\n1 5\nS5 1 scaling_factor\n0 0.5\n").X, 1, 3)
	data = file([]string{"x 0 0 3", "y 0 0 3"}, []string{"x + y | 4 4"})
	wantPoint(t, solve(t, data+"S0 1 auxiliary\n0 1\n").X, 3, 1)
}

func TestIntegersAreRefusedByNameOrRelaxed(t *testing.T) {
	data := file(slices.Repeat([]string{"x 0 0 1"}, 8), nil)
	for counts, name := range map[string]string{"0 0 1 0 0": "x2", "0 0 0 1 0": "x4", "0 0 0 0 1": "x6", "1 0 0 0 0": "x8", "1 1 0 0 0": "x7"} {
		changed := []byte(strings.Replace(data, "0 0 0\n0 0\n0 0 0 0 0\n", "4 6 2\n0 0\n"+counts+"\n", 1))
		if _, _, err := read(changed, program.Options{}); err == nil || !strings.Contains(err.Error(), `"`+name+`" is integer`) {
			t.Errorf("%s: got %v, want %s refused", counts, err, name)
		}
		if _, notes, err := read(changed, program.Options{Relax: true}); err != nil || len(notes) != 1 {
			t.Errorf("%s, relaxed: got %v, %v", counts, notes, err)
		}
	}
}

func TestFaults(t *testing.T) {
	plain := sample(t, "circle.nl")
	for _, c := range [][3]string{
		{"g3", "x3", "line 1: an .nl file starts with g"},
		{" 3 2 2 1 0", " 5000001 2 2", "line 2: there are more variables or constraints than the limit"},
		{" 3 2 2 1 0", " 3 2 1001", "line 2: there are more objectives than the limit"},
		{" 3 2 2 1 0", " 3 2 2 1 0 1", "line 2: the model has logical constraints"},
		{" 2 3 0", " 2 4 0", "line 7: the counts of nonlinear and integer variables do not fit"},
		{" 4 3", " 50000001 3", "line 8: there are more coefficients than the limit"},
		{"o77", "o15", "line 12: the operator abs is not smooth"},
		{"o77", "o35", "line 12: the operator if is not smooth"},
		{"o77", "o41", "line 12: the operator sin is not known"},
		{"o77", "o99", "line 12: the operator o99 is not known"},
		{"v0", "v3", "line 13: the defined variable 3 is used before"},
		{"v0", "v5", "line 13: the variable is 5, but must lie from 0 to 4"},
		{"C1\nn0.0", "C1\no43\nn0", "line 22: a part of its formula has no finite value"},
		{"C1", "C0", "line 22: an earlier segment has the same number"},
		{"C1\nn0.0\n", "", "lacks the segment C1"},
		{"n10.0", "n10,0", `line 28: "10,0" is not a number`},
		{"n10.0", "n1 000", `line 28: "000" is one field too many`},
		{"n10.0", "nInfinity", "line 28: a number is infinite"},
		{"d1", "F0 0 1 gsl_erf\nd1", `line 33: the imported function "gsl_erf" is not known`},
		{"d1", "S0 1 sosno\n0 1\nd1", "line 33: the suffix sosno states special ordered sets"},
		{"0 0.0 3.0", "0 4 3", `line 40: the constraint "c2" must lie from 4 to 3, so the set is empty`},
		{"0 0.0 3.0", "5 1 0", "line 40: the variable, counted from 1, is 0"},
		{"J1 2", "J1 1", "line 53: no segment starts with '2'"},
	} {
		_, _, err := read([]byte(strings.Replace(plain, c[0], c[1], 1)), program.Options{})
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %q: got %v, want %s", c[1], err, c[2])
		}
	}
}

func TestAFileThatWasCutShortIsRefused(t *testing.T) {
	plain := sample(t, "circle.nl")
	packed := binaryForm(plain, binary.LittleEndian)
	for end := range len(packed) {
		if _, _, err := read(packed[:end], program.Options{}); err == nil {
			t.Fatalf("the first %d bytes were read", end)
		}
	}
	for end := range strings.LastIndex(plain, " ") {
		if _, _, err := read([]byte(plain[:end]), program.Options{}); err == nil {
			t.Fatalf("%q was read", plain[:end])
		}
	}
}

func TestAHeaderTakesNoMemory(t *testing.T) {
	data := []byte("g3 1 1 0\n5000000 5000000 1000\n0 0\n0 0\n0 0 0\n0 0\n0 0 0 0 0\n0 0\n0 0\n5000000 0 0 0 0\nC4999999\no54\n50000000\n")
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, _, err := read(data, program.Options{})
	runtime.ReadMemStats(&after)
	if taken := after.TotalAlloc - before.TotalAlloc; err == nil || taken > 1<<20 {
		t.Errorf("got %v, with %d bytes taken", err, taken)
	}
}

func TestNames(t *testing.T) {
	stub := filepath.Join(t.TempDir(), "a.b")
	load := func(columns, rows string) (*model.Model, error) {
		for path, content := range map[string]string{stub + ".col": columns, stub + ".row": rows} {
			if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		m, _, err := Read(text.FromBytes([]byte(sample(t, "circle.nl")), text.MaxFileBytes), stub+".NL.gz", program.Options{})
		return m, err
	}
	m, err := load("x['a b']\r\ny#1\r\nzé", "disc\nband\nsum\ngap\n\n")
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(m.Names(), m.Objective.Name, m.Goals[0].Name); got != "[x['a b'] y#1 zé]sumgap" {
		t.Errorf("got %s", got)
	}
	for columns, want := range map[string]string{"x\ny\n": "does not have the 3 names", "w\nx\ny\nz\n": "does not have the 3 names", "x\ny\nx\n": `line 3: the name "x" is given twice`} {
		if _, err := load(columns, "disc\nband\n"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	plain := sample(f, "circle.nl")
	f.Add([]byte(plain))
	f.Add(binaryForm(plain, binary.LittleEndian))
	f.Add([]byte(sample(f, "pyomo-market.nl")))
	for _, c := range systems {
		f.Add([]byte(file(c.variables, c.rows, c.objectives...)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		m, _, err := read(data, program.Options{Relax: true})
		if err != nil {
			return
		}
		if h := newSource(text.FromBytes(data, text.MaxFileBytes)).header(); len(m.Names()) != h.Variables {
			t.Errorf("%d variables became %d", h.Variables, len(m.Names()))
		}
		_, _ = m.Compile()
	})
}
