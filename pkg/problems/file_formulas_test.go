package problems_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/testdata"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/problems"
)

// Each of these starts a problem in a and b. In tiedAB, all points with a + b = 4 tie.
const (
	withAB = `{"variables": {"a": {"lower": 0}, "b": {"upper": 5, "lower": null}}, `
	tiedAB = withAB + `"F": {"type": "minimize", "formula": "(a + b - 4)^2"}, `
)

var formulaFiles = []struct {
	file string
	want []float64
}{
	{tiedAB + `"H": {"type": "nearest", "point": [3, -1]}}`, []float64{4, 0}},
	{tiedAB + `"define": {"gap": "a - b", "two": 2}, "H": {"type": "maximize", "formula": "-(gap - two)^2"}}`, []float64{3, 1}},
	{tiedAB + `"X": {"type": "half-space", "a": [1, 0], "b": 1}}`, []float64{1, 3}},
	{tiedAB + `"X": {"type": "l1-ball", "radius": 2, "center": [6, -2]}}`, []float64{5, -1}},
	{tiedAB + `"H": [{"type": "minimize", "formula": "max(b, 1)"}, {"type": "constant", "value": [1, 0]}]}`, []float64{3, 1}},
	{tiedAB + `"H": {"type": "sum", "terms": [{"type": "minimize", "formula": "a^2", "weight": 1.5}, {"type": "weighted-norm", "weights": [0, 1]}]}}`, []float64{1, 3}},
	{tiedAB + `"H": {"type": "formulas", "entries": {"b": "3*b", "a": "a"}}}`, []float64{3, 1}},
	{withAB + `"F": {"type": "formulas", "entries": {"*": "exp(a + b - 4) - 1"}}}`, []float64{2, 2}},
	{withAB + `"F": {"type": "players", "players": {"one": {"variables": ["a"], "minimize": "a^2 - a*b"}, "two": {"variables": ["b*"], "maximize": "b*(20 - a)"}}}}`, []float64{2.5, 5}},
	{`{"F": {"type": "constant", "value": [0, 0]}, "constraints": {"row": "x1 + 2*x2 >= 5"}}`, []float64{1, 2}},
	{`{"F": {"type": "least-squares", "A": [[1, 1]], "b": [4]}, "H": {"type": "minimize", "formula": "abs(x2 - 1)"}}`, []float64{3, 1}},
	{`{"variables": {"é [1]": {}, "max": {"lower": 1}}, "F": {"type": "minimize", "formula": "max + ('é [1]' - 3)^2"}}`, []float64{3, 1}},
	{`{"model": "plan.mps", "constraints": {"rule": "south >= 2"}, "H": {"type": "maximize", "formula": "north"}}`, []float64{8, 2}},
}

func folderWithPlan(t testing.TB) string {
	const plan = "NAME\nROWS\n N cost\n G order\nCOLUMNS\n north cost 3 order 1\n south cost 3 order 1\nRHS\n rhs order 10\nENDATA\n"
	dir := problemFolder(t)
	if err := os.WriteFile(filepath.Join(dir, "plan.mps"), []byte(plan), 0o600); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestFilesWithFormulas(t *testing.T) {
	dir := folderWithPlan(t)
	for _, c := range formulaFiles {
		file, err := loadText(t, dir, c.file)
		if err != nil {
			t.Errorf("%s: %v", c.file, err)
			continue
		}
		result, err := ineireg.Solve(t.Context(), file.Problem, file.Start, nil)
		if err != nil {
			t.Fatal(err)
		}
		if x := file.Compiled.Answer(result).X; result.Status != ineireg.Converged || !floats.EqualApprox(x, c.want, 1e-5) {
			t.Errorf("%s: got %v, want %v: %s", c.file, x, c.want, result.Message)
		}
	}
}

// Each file has a | at the place of its fault.
var badFormulaFiles = map[string]string{
	withAB + `"F": {"type": "minimize", "formula": "a + |bb"}}`:                                                                            `F.formula: unknown name "bb"; the nearest name is "b"`,
	withAB + `"F": {"type": "minimize", "formula": |"a\n+ bb"}}`:                                                                           `F.formula: character 5 of "a\n+ bb": unknown name`,
	withAB + `"F": {"type": "minimize", "formula": |["a"]}}`:                                                                               `F.formula: it must be a formula in quotes`,
	withAB + `"F": {"type": |"minimise", "formula": "a"}}`:                                                                                 `F.type: it must be one of affine, constant, entropy, formulas,`,
	withAB + `"F": |{"type": "l1"}}`:                                                                                                       `F: l1 and entropy are selections`,
	withAB + `"F": |{"type": "formulas", "entries": {"a": "a"}}}`:                                                                          `F: the variable "b" has no formula`,
	withAB + `"F": {"type": "formulas", "entries": {"A": |"a"}}}`:                                                                          `F.entries.A: no variable matches "A"; the nearest name is "a"`,
	withAB + `"F": |{"type": "players", "players": {}}}`:                                                                                   `F: no player owns the variable "a"`,
	withAB + `"F": {"type": "players", "players": {"p": |{"variables": []}}}}`:                                                             `F.players.p: a player needs one of the keys`,
	withAB + `"F": {"type": "players", "players": {"p": {"variables": [|1]}}}}`:                                                            `F.players.p.variables[0]: it must be a name`,
	withAB + `"F": {"type": "players", "players": {"p": {"variables": ["*"], "minimize": 0}, "q": |{"variables": ["b"], "minimize": 0}}}}`: `F.players.q: the variable "b" belongs to player "p" too`,
	tiedAB + `"define": {"p": |"q", "q": "a"}}`:                                                                                            `define.p: "q" is not defined yet`,
	tiedAB + `"define": {"a": |"b"}}`:                                                                                                      `define.a: the name "a" is taken`,
	tiedAB + `"constraints": {"c": "a <= 1", |"c": "b <= 1"}}`:                                                                             `constraints: the key "c" is given twice`,
	tiedAB + `"constraints": {"c": "a |= 1"}}`:                                                                                             `constraints.c: a constraint needs <=, >= or ==`,
	tiedAB + `"constraints": {"c": "a <= 1", "d": |"a*b <= 1"}}`:                                                                           `constraints.d: it is not convex`,
	tiedAB + `"constraints": {"c": |"b == a^2"}}`:                                                                                          `constraints.c: an equation that is not linear`,
	tiedAB + `"H": [{"type": "l1"}, |{"type": "maximize", "formula": "abs(b)"}]}`:                                                          `H[1]: abs, max or min stands where`,
	tiedAB + `"X": |{"type": "polyhedron", "A": [[1, 1]], "b": [-1], "lower": 0}}`:                                                         `X: the 1st row of A cannot hold within the bounds on a and b`,
	`{"variables": {"a": |{"lower": 2, "upper": 1}}, "F": {}}`:                                                                             `variables.a: variable "a": no number lies from 2 to 1`,
	`{"variables": {"a": {"min": |2}}, "F": {}}`:                                                                                           `variables.a: unknown key "min"`,
	`{"variables": {"a": |{"start": 2}}, "F": {}, "x0": [1]}`:                                                                              `variables.a: it has a start, and so does x0`,
	`{"variables": |{}, "F": {}}`:                                                                                                          `variables: it is empty`,
	`{"F": |{"type": "minimize", "formula": "x"}}`:                                                                                         `F: formulas in F need the key "variables"`,
	`{"model": "plan.mps", "F": |{}}`:                                                                                                      `F: the file of the key "model" supplies this`,
	`{"model": |"absent.mps"}`:                                                                                                             `model: `,
}

func TestFaultsInFormulasArePlaced(t *testing.T) {
	dir := folderWithPlan(t)
	for marked, cause := range badFormulaFiles {
		_, err := loadText(t, dir, strings.Replace(marked, "|", "", 1))
		want := fmt.Sprintf("line 1, column %d: %s", strings.Index(marked, "|")+1, cause)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s:\n got %v\nwant %s", marked, err, want)
		}
	}
}

func TestStartsAndHugeLimits(t *testing.T) {
	dir := t.TempDir()
	for content, c := range map[string]struct {
		start []float64
		noted bool
	}{
		tiedAB + `"x0": [1, 2]}`:                                                                        {[]float64{1, 2}, false},
		tiedAB + `"constraints": {"c": "a+b <= 1e30"}}`:                                                 {[]float64{0, 0}, true},
		withX + `{"type": "box", "upper": 1e30}}`:                                                       {[]float64{0, 0}, true},
		withX + `{"type": "box", "upper": [null, 1]}}`:                                                  {[]float64{0, 0}, false},
		`{"variables": {"a": {"start": 3, "lower": -1e30}}, "F": {"type": "minimize", "formula": "a"}}`: {[]float64{3}, true},
	} {
		file, err := loadText(t, dir, content)
		if err != nil || !slices.Equal(file.Start, c.start) || strings.Contains(strings.Join(file.Notes, ""), "is finite here") != c.noted {
			t.Errorf("%s: got %v, %q and %v", content, file.Start, file.Notes, err)
		}
	}
}

func BenchmarkLoadFormulas(b *testing.B) {
	for _, path := range testdata.Glob(b, "nonlinear/drawn/*.json.gz") {
		b.Run(filepath.Base(path), func(b *testing.B) {
			for b.Loop() {
				if _, err := problems.Load(path); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
