package problems_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/pkg/ineireg/set"
	"github.com/ineireg/ineireg/pkg/problems"
)

// problemFolder returns a new folder with files that a problem may name.
func problemFolder(t testing.TB) string {
	dir := t.TempDir()
	for name, content := range map[string]string{
		"m.csv":     "\ufeffMatrix;;\r\n;a;b\r\na;1;2,5\r\nb;3;4\r\nTotal;4;6,5\r\n",
		"m.mtx":     "%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n2 1 1\n",
		"q.csv":     "10\n20\n",
		"upper.csv": "inf,1\n",
		"bad.csv":   "1,2\n3,x\n",
		"index.csv": "0,1,2\n5,5,5\n",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func loadText(t testing.TB, dir, content string) (problems.File, error) {
	path := filepath.Join(dir, "p.json")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return problems.Load(path)
}

// Each of these starts a problem in two variables.
const (
	withH = `{"F": {"type": "constant", "value": [0, 0]}, "H": `
	withX = `{"F": {"type": "constant", "value": [0, 0]}, "X": `
)

// fileParts hold the value of H, or the projection onto X, at (3, 4).
var fileParts = []struct {
	file string
	want []float64
}{
	{withH + `{"type": "affine", "matrix": [[1, 2], [3, 4]], "offset": [1e1, -0.5]}}`, []float64{21, 24.5}},
	{withH + `{"matrix":[[1,2],[3,4]],"offset":null,"\u0074ype":"affine"}}`, []float64{11, 25}},
	{withH + `{"type": "affine", "matrix": "m.csv", "offset": "q.csv"}}`, []float64{23, 45}},
	{withH + `{"type": "affine", "matrix": "m.mtx"}}`, []float64{-4, 3}},
	{withH + `{"type": "nearest", "point": [ 1 , 1 ] } } `, []float64{2, 3}},
	{withH + `{"type": "constant", "value": "q.csv"}}`, []float64{10, 20}},
	{withH + `{"type": "weighted-norm", "weights": [2, 3], "center": [1, 0]}}`, []float64{4, 12}},
	{withH + `{"type": "least-squares", "A": [[1, 2]], "b": [1]}}`, []float64{10, 20}},
	{withH + `{"type": "l1"}}`, []float64{1, 1}},
	{withH + `{"type": "l1", "weights": [2, 3], "center": 3.5}}`, []float64{-2, 3}},
	{withH + `{"type": "entropy", "prior": [3, 4]}}`, []float64{1, 1}},
	{withH + `{"type": "sum", "terms": [{"type": "l1", "weight": 2}, {"type": "nearest", "point": [1, 1]}]}}`, []float64{4, 5}},
	{withH + `[{"type": "constant", "value": [5, 6]}, {"type": "entropy"}]}`, []float64{5, 6}},

	{withX + `{"type": "ellipsoid", "matrix": [[4, 0], [0, 9]], "center": [0, 4], "radius": 3}}`, []float64{1.5, 4}},
	{withX + `{"type": "reals"}}`, []float64{3, 4}},
	{withX + `{"type": "box"}}`, []float64{3, 4}},
	{withX + `{"type": "box", "lower": 3.5}}`, []float64{3.5, 4}},
	{withX + `{"type": "box", "lower": [null, 0], "upper": [-1, null]}}`, []float64{-1, 4}},
	{withX + `{"type": "box", "upper": "upper.csv"}}`, []float64{3, 1}},
	{withX + `{"type": "ball", "radius": 1}}`, []float64{0.6, 0.8}},
	{withX + `{"type": "ball", "radius": 1, "center": [3, 0]}}`, []float64{3, 1}},
	{withX + `{"type": "l1-ball", "radius": 3}}`, []float64{1, 2}},
	{withX + `{"type": "simplex"}}`, []float64{0, 1}},
	{withX + `{"type": "simplex", "total": 9}}`, []float64{4, 5}},
	{withX + `{"type": "half-space", "a": [0, 2], "b": 2}}`, []float64{3, 1}},
	{withX + `{"type": "affine", "A": [[1, -1]], "b": [0]}}`, []float64{3.5, 3.5}},
	{withX + `{"type": "second-order-cone"}}`, []float64{3.5, 3.5}},
	{withX + `{"type": "polyhedron", "A": [[1, 1]], "b": [1], "lower": [0.25, null], "Aeq": [], "beq": [ ]}}`, []float64{0.25, 0.75}},
	{withX + `{"type": "polyhedron", "Aeq": "m.mtx", "beq": [1, 2]}}`, []float64{2, -1}},
	{withX + `{"type": "polyhedron", "upper": 1}}`, []float64{1, 1}},
	{withX + `{"type": "product", "sets": [{"type": "box", "upper": 2, "dim": 1},
		{"type": "product", "dim": 1.0, "sets": [{"type": "simplex", "dim": 1}]}]}}`, []float64{2, 1}},
}

func TestLoadEachType(t *testing.T) {
	dir := problemFolder(t)
	for _, c := range fileParts {
		f, err := loadText(t, dir, c.file)
		if err != nil {
			t.Errorf("%s: %v", c.file, err)
			continue
		}
		got := make([]float64, 2)
		if f.Problem.H != nil {
			f.Problem.H.Apply(got, []float64{3, 4})
		} else {
			f.Problem.X.Project(got, []float64{3, 4})
		}
		if !floats.EqualApprox(got, c.want, 1e-12) || !floats.Equal(f.Start, []float64{0, 0}) {
			t.Errorf("%s gives %v from the start %v, want %v", c.file, got, f.Start, c.want)
		}
	}
}

func TestLoadKeepsSparsityAndNotes(t *testing.T) {
	f, err := loadText(t, problemFolder(t), `{"F": {"type": "affine", "matrix": "m.mtx"},
		"H": {"type": "affine", "matrix": "m.csv"}, "x0": "q.csv"}`)
	if err != nil {
		t.Fatal(err)
	}
	m, _ := f.Problem.F.(interface {
		Affine() (mat.Matrix, []float64)
	}).Affine()
	if _, sparse := m.(mat.NonZeroDoer); !sparse {
		t.Errorf("the matrix is a %T", m)
	}
	if !floats.Equal(f.Start, []float64{10, 20}) || len(f.Notes) != 1 || !strings.Contains(f.Notes[0], "m.csv: row 5") {
		t.Errorf("the start is %v and the notes are %q", f.Start, f.Notes)
	}
}

var badProblemFiles = []struct{ file, message string }{
	{" \n", "it is empty"},
	{"[1]", "line 1, column 1: it must be an object in braces, not a list"},
	{"{}", `the key "F" is missing`},
	{`{"F": null}`, "F: it must be an object in braces, not null"},
	{"{\n  \"F\": {},\n}", "line 3, column 1: JSON allows no comma"},
	{"// note\n{}", "line 1, column 1: JSON has no comments"},
	{`{'F': 1}`, "double quotes"},
	{`{"F": "data\m.csv"}`, "write / for"},
	{`{"F": [−1]}`, "column 8: it is not valid JSON: the character U+2212"},
	{`{"F": [1, 2`, "ends too soon"},
	{`{"F": 1} {}`, "column 10: it is not valid JSON"},
	{strings.Repeat("[", 1000), "column 33: it is nested beyond the limit"},
	{withX + strings.Repeat(`{"type": "product", "dim": 2, "sets": [`, 20), "nested beyond"},
	{withX + `{"type": "box", "upper": Infinity}}`, "write null"},
	{withX + `null, "x": [0, 0]}`, `unknown key "x"; the keys here are F, H, X, x0`},
	{withX + `null, "\u0058": null}`, `the key "X" is given twice`},
	{withX + `null, "x0": [0]}`, "x0: it has 1 entries, but needs 2"},
	{withX + `null, "x0": []}`, "x0: it has 0 entries"},
	{withX + `null, "x0": [0, null]}`, "x0[1]: it must be a number, not null"},
	{withX + `null, "x0": "upper.csv"}`, `upper.csv: row 1, column 1: "inf"`},
	{`{"F": {"type": "nearest", "point": []}}`, "F.point: it is empty"},
	{`{"F": {"type": "affine", "matrix": [[1, 2]]}}`, "F.matrix: it is 1×2, but must be square"},
	{withH + `{"matrix": [[1]]}}`, `H: the key "type" is missing`},
	{withH + `{"type": "Affine"}}`, `H.type: it must be one of affine, constant, entropy, l1, least-squares, nearest, sum, weighted-norm, not the text "Affine"`},
	{withH + `{"type": "affine"}}`, `H: the key "matrix" is missing`},
	{withH + `{"type": "affine", "matrix": [[1]], "ofset": [1]}}`, `H: unknown key "ofset"`},
	{withH + `{"type": "nearest", "point": [1, 1], "matrix": null}}`, `unknown key "matrix"`},
	{withH + `{"type": "affine", "matrix": [[1]]}}`, "it is 1×1, but must be 2×2"},
	{withH + `{"type": "affine", "matrix": [[]]}}`, "H.matrix: it is empty"},
	{withH + `{"type": "affine", "matrix": [1, 2]}}`, "H.matrix[0]: it must be a row"},
	{withH + "{\"type\": \"affine\", \"matrix\": [[1, 2],\n [3]]}}", "line 2, column 2: H.matrix[1]: the row has 1 entries, but the first has 2"},
	{withH + `{"type": "affine", "matrix": [[1, 2], [3, "4"]]}}`, `H.matrix[1][1]: it must be a number, not the text "4"`},
	{withH + `{"type": "affine", "matrix": [[1, 2], [3, 1e999]]}}`, "H.matrix[1][1]: it must be within the range"},
	{withH + `{"type": "affine", "matrix": "bad.csv"}}`, `bad.csv: row 2, column 2: "x"`},
	{withH + `{"type": "affine", "matrix": "index.csv"}}`, "row 1 counts 0, 1, 2"},
	{withH + `{"type": "affine", "matrix": "absent.npy"}}`, "absent.npy"},
	{withH + `{"type": "affine", "matrix": ""}}`, "H.matrix"},
	{withH + `{"type": "constant", "value": 1}}`, "H.value: it must be a list of numbers or a file name, not 1"},
	{withH + `{"type": "constant", "value": "m.mtx"}}`, "a vector is one row or one column"},
	{withH + `{"type": "weighted-norm", "weights": [1, -1]}}`, "H: weights[1] is -1"},
	{`{"F": {"type": "sum", "terms": [{"type": "l1", "weights": [1]}]}}`, "F: l1 and entropy are selections"},
	{withH + `[]}`, "H: it is empty"},
	{withH + `[[{"type": "l1"}]]}`, "H[0]: it must be an object"},
	{withH + `[{"type": "l1"}, {"type": "entropy", "prior": [1, 0]}]}`, "H[1]: prior[1] is 0"},
	{withH + `{"type": "l1", "weight": 2}}`, `unknown key "weight"`},
	{withH + `{"type": "sum", "terms": {"type": "l1"}}}`, "H.terms: it must be a list of operators"},
	{withH + `{"type": "sum", "terms": [{"type": "l1", "weight": "2"}]}}`, "H.terms[0].weight: it must be a number"},
	{withH + `{"type": "sum", "terms": [{"type": "l1", "weight": -2}]}}`, "H: terms[0] has the weight -2"},
	{withX + `{"type": "ellipsoid", "matrix": [[1, 2], [2, 1]]}}`, "X: the matrix of an ellipsoid must be positive definite"},
	{withX + `"orthant"}`, "X: it must be an object"},
	{withX + `{"type": "ball"}}`, `the key "radius" is missing`},
	{withX + `{"type": "orthant", "dim": 3}}`, "X.dim: it is 3, but there are 2 variables"},
	{withX + `{"type": "polyhedron", "A": [[1, 1]]}}`, `the key "b" is missing`},
	{withX + `{"type": "polyhedron", "beq": [1]}}`, `the key "Aeq" is missing`},
	{withX + `{"type": "polyhedron", "A": [[1]], "b": [1]}}`, "X.A: it is 1×1, but needs 2 columns"},
	{withX + `{"type": "polyhedron", "A": [[1, 1]], "b": [1, 1]}}`, "X.b: it has 2 entries, but needs 1, one for each row of A"},
	{withX + `{"type": "product", "sets": {}}}`, "X.sets: it must be a list of sets"},
	{withX + `{"type": "product", "sets": []}}`, "sum to 0, but there are 2"},
	{withX + `{"type": "product", "sets": [{"type": "reals"}]}}`, `X.sets[0]: the key "dim" is missing`},
	{withX + `{"type": "product", "sets": [{"type": "reals", "dim": 1.5}]}}`, "X.sets[0].dim: it must be a whole number"},
	{withX + `{"type": "product", "sets": [{"type": "box", "lower": 0, "dim": 1e15}]}}`, "sum to 1e+15"},
}

func TestLoadNamesThePlaceAndTheCause(t *testing.T) {
	dir := problemFolder(t)
	for _, c := range badProblemFiles {
		_, err := loadText(t, dir, c.file)
		if err == nil || !strings.Contains(err.Error(), c.message) || !strings.HasPrefix(err.Error(), filepath.Join(dir, "p.json")) {
			t.Errorf("%.200s: the error %v lacks %q or the file", c.file, err, c.message)
		}
	}
}

func TestLoadRefusesAnEmptySet(t *testing.T) {
	dir := problemFolder(t)
	for _, x := range []string{
		`{"type": "box", "lower": 1, "upper": [2, 0]}`,
		`{"type": "ball", "radius": -1}`,
		`{"type": "simplex", "total": -1}`,
		`{"type": "half-space", "a": [0, 0], "b": -1}`,
		`{"type": "polyhedron", "Aeq": [[1, 1], [2, 2]], "beq": [1, 3]}`,
		`{"type": "product", "sets": [{"type": "polyhedron", "dim": 2, "A": [[1, 1]], "b": [-1], "lower": 0}]}`,
	} {
		if _, err := loadText(t, dir, withX+x+"}"); !errors.Is(err, set.ErrEmpty) || !strings.Contains(err.Error(), ": X") {
			t.Errorf("%s gives %v", x, err)
		}
	}
}

func FuzzLoad(f *testing.F) {
	for _, c := range fileParts {
		f.Add(c.file)
	}
	for _, c := range badProblemFiles {
		f.Add(c.file)
	}
	for _, c := range formulaFiles {
		f.Add(c.file)
	}
	for marked := range badFormulaFiles {
		f.Add(strings.Replace(marked, "|", "", 1))
	}
	dir := folderWithPlan(f)
	f.Fuzz(func(t *testing.T, content string) {
		if strings.ContainsAny(content, `/\`) {
			t.Skip("it might name a file outside the folder")
		}
		file, err := loadText(t, dir, content)
		if err != nil {
			if !strings.HasPrefix(err.Error(), dir) {
				t.Fatalf("the error %q does not name the file", err)
			}
			return
		}
		for _, part := range []any{file.Problem.F, file.Problem.H, file.Problem.X} {
			if sized, ok := part.(interface{ Dim() int }); ok && sized.Dim() != 0 && sized.Dim() != len(file.Start) {
				t.Fatalf("a %T has dimension %d, but the start has %d", part, sized.Dim(), len(file.Start))
			}
		}
	})
}

func BenchmarkLoadInlineMatrix(b *testing.B) {
	const n = 2000
	row := "[" + strings.Repeat("-0.012345678901234567, ", n-1) + "1]"
	content := `{"F": {"type": "affine", "matrix": [` + strings.Repeat(row+",\n", n-1) + row + "]}}"
	dir := b.TempDir()
	if _, err := loadText(b, dir, content); err != nil {
		b.Fatal(err)
	}
	b.SetBytes(int64(len(content)))
	for b.Loop() {
		if _, err := problems.Load(filepath.Join(dir, "p.json")); err != nil {
			b.Fatal(err)
		}
	}
}
