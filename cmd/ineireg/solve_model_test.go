package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/charts"
	"github.com/ineireg/ineireg/pkg/model"
)

// In this plan north + south = 10, with south ≤ 8 and 2·north + south ≤ 14.
const plan = "../../pkg/problems/testdata/plan.mps"

type solvedModel struct {
	Status, Method string
	Unique         *bool
	Objective      float64
	Names          []string
	X, Ray         []float64
	Multipliers    struct{ Rows, Bounds []float64 }
	Ranges         []struct {
		Name      string
		Min, Max  *float64
		Converged bool
	}
}

func TestSolveAModel(t *testing.T) {
	for _, method := range []string{"auto", "interior", "path"} {
		var out solvedModel
		invoke(t.Context(), "solve", plan, "--json", "--method", method, "--range", "south", "--range", "1").decode(t, exitDone, &out)
		got := slices.Concat(out.X, []float64{out.Objective}, out.Multipliers.Rows, out.Multipliers.Bounds)
		for _, r := range out.Ranges {
			got = append(got, *r.Min, *r.Max)
		}
		if !floats.EqualApprox(got, []float64{4, 6, 0, 30, -3, 0, 0, 0, -2, 6, 8, 2, 4}, 1e-5) || !slices.Equal(out.Names, []string{"north", "south", "import"}) {
			t.Errorf("%s: got %v for %v", method, got, out.Names)
		}
		if byPath := method == "path"; byPath != (out.Method == "path") || byPath != (out.Unique == nil) || !byPath && *out.Unique {
			t.Errorf("%s: the method is %s, and unique is %v", method, out.Method, out.Unique)
		}
	}
}

func TestSolveSelectsAsAsked(t *testing.T) {
	// The equilibria are the points of x₁ + 2x₂ = 2 with x ≥ 0.
	file := tempFile(t, "line.json", `{"F": {"type": "least-squares", "A": [[1, 2]], "b": [2]}, "H": {"type": "nearest", "point": [9, 0]}, "X": {"type": "orthant"}}`)
	entropy := (math.Sqrt(1+16*math.E) - 1) / (4 * math.E) // x₂ = e·x₁²
	for selection, want := range map[string][]float64{"norm": {0.4, 0.8}, "l1": {0, 1}, "entropy": {entropy, 1 - entropy/2}} {
		var out solvedModel
		invoke(t.Context(), "solve", file, "--json", "--select", selection).decode(t, exitDone, &out)
		if !floats.EqualApprox(out.X, want, 1e-9) {
			t.Errorf("%s: got %v, want %v", selection, out.X, want)
		}
	}
}

func TestSolveOnWhatHasNoEnd(t *testing.T) {
	var out solvedModel
	open := tempFile(t, "open.json", `{"F": {"type": "constant", "value": [0, 1]}, "X": {"type": "orthant"}}`)
	invoke(t.Context(), "solve", open, "--json", "--range", "all").decode(t, exitDone, &out)
	if r := out.Ranges; len(r) != 2 || *r[0].Min != 0 || r[0].Max != nil || !r[0].Converged || r[1].Name != "x2" || *r[1].Max != 0 {
		t.Errorf("got the ranges %+v", r)
	}
	unbounded := tempFile(t, "unbounded.json", `{"F": {"type": "constant", "value": [-1, 1]}, "X": {"type": "orthant"}}`)
	invoke(t.Context(), "solve", unbounded, "--json", "--range", "1").decode(t, exitUnfinished, &out)
	if out.Status != "diverged" || !slices.Equal(out.Ray, []float64{1, 0}) || out.Ranges[0].Converged {
		t.Errorf("got %+v", out)
	}
}

func TestSolveRefusesWhatAModelCannotAnswer(t *testing.T) {
	content, err := os.ReadFile(plan)
	if err != nil {
		t.Fatal(err)
	}
	tight := strings.NewReplacer("labour    14", "labour    9", "ENDATA", " UP bound     import    0\nENDATA").Replace(string(content))
	invoke(t.Context(), "solve", tempFile(t, "tight.mps", tight)).refused(t, "order and labour cannot all hold")
	invoke(t.Context(), "solve", plan, "--range", "west").refused(t, "west", "1 to 3")
	invoke(t.Context(), "solve", plan, "--method", "simplex").refused(t, "auto, path or interior")
	invoke(t.Context(), "solve", plan, "--html", "plan.mps").refused(t, "result.html")
}

func TestAModelsNamesStayTextOnItsPage(t *testing.T) {
	model := tempFile(t, "odd.mps", "ROWS\n N c\nCOLUMNS\n <script>x c 0\nBOUNDS\n UP b <script>x 2\nENDATA\n")
	page := filepath.Join(t.TempDir(), "page.html")
	var out solvedModel
	invoke(t.Context(), "solve", model, "--json", "--range", "1", "--html", page).decode(t, exitDone, &out)
	html, err := os.ReadFile(page)
	if err != nil || strings.Contains(string(html), "<script>x") || !strings.Contains(string(html), "&lt;script&gt;x") {
		t.Errorf("the name is not escaped, or is missing: %v", err)
	}
}

func TestTheChartOfManyRangesKeepsTheWidest(t *testing.T) {
	const n = 2 * mostVariables
	var r solveReport
	r.Report = new(model.Report)
	for j := range n {
		r.Ranges = append(r.Ranges, model.Span{Name: fmt.Sprint("x", j+1)})
	}
	r.Ranges[0].Max, r.Ranges[n-2].Max, r.Ranges[n-1].Min = math.NaN(), 5, math.Inf(-1)
	rows := r.rangeBlocks()[1].(charts.Intervals).Rows
	if len(rows) != mostVariables || rows[mostVariables-1].Label != "x60" || rows[mostVariables-2].Label != "x59" {
		t.Errorf("got %v", rows)
	}
}

func TestAModelIsKnownWithoutItsExtension(t *testing.T) {
	content, err := os.ReadFile(plan)
	if err != nil {
		t.Fatal(err)
	}
	defer func(stdin *os.File) { os.Stdin = stdin }(os.Stdin)
	for _, start := range []string{"", "\ufeff\n", "*SENSE:Minimize\n"} {
		path := tempFile(t, "plan", start+string(content))
		if os.Stdin, err = os.Open(path); err != nil {
			t.Fatal(err)
		}
		for _, name := range []string{path, "-"} {
			if r := invoke(t.Context(), "solve", name); r.exit != exitDone || !strings.Contains(r.stdout, "north = 4, south = 6") {
				t.Errorf("%s, starting with %q: got %+v", name, start, r)
			}
		}
		if err := os.Stdin.Close(); err != nil {
			t.Fatal(err)
		}
	}
}

func TestMessagesCountAsRangeDoes(t *testing.T) {
	problem := func(set string) string {
		return tempFile(t, "row 0 x[0].json", `{"F": {"type": "nearest", "point": [1, 1]}, "X": {"type": "polyhedron", `+set+`}}`)
	}
	invoke(t.Context(), "solve", problem(`"A": [[1, 1], [-1, 0]], "b": [-1, 0], "lower": 0`)).refused(t, "row 0 x[0].json", "bounds on x1 and x2")
	invoke(t.Context(), "solve", problem(`"A": [[1, 1], [0, 0]], "b": [1, -1]`)).refused(t, "the 2nd row of A")
}
