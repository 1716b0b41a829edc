package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/testdata"
)

type answered struct {
	Status, Checked  string
	X                []float64
	Objective        float64
	Selection, Notes []string
	Attempts         []struct{ Method, Status string }
	Goals            []struct {
		Name  string
		Value float64
	}
	Ranges, Prices []struct {
		Name, Message   string
		Price, Min, Max float64
	}
	Multipliers struct{ Rows []float64 }
}

func answer(t *testing.T, args ...string) (a answered) {
	t.Helper()
	invoke(t.Context(), append([]string{"solve", "--json"}, args...)...).decode(t, exitDone, &a)
	return a
}

func (a answered) ends() (ends []float64) {
	for _, r := range slices.Concat(a.Ranges, a.Prices) {
		ends = append(ends, r.Min, r.Max)
	}
	return ends
}

func near(t *testing.T, got []float64, want ...float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-6) {
		t.Errorf("got %.300v, want %.300v", fmt.Sprint(got), fmt.Sprint(want))
	}
}

func TestGoalsApplyInTheOrderOfTheirFlags(t *testing.T) {
	a := answer(t, plan, "--maximize", "south", "--minimize", "south", "--select", "l1")
	near(t, a.X, 2, 8, 0)
	want := []string{"maximize south", "minimize south", "least ℓ₁ norm"}
	if !slices.Equal(a.Selection, want) || len(a.Goals) != 2 || a.Checked != "certificate" || a.Attempts[0].Method != "interior" {
		t.Errorf("got %+v", a)
	}
	near(t, answer(t, plan, "--minimize", "south", "--maximize", "south").X, 4, 6, 0)
}

func TestAPriceThatIsNotUnique(t *testing.T) {
	const file = "../../pkg/problems/testdata/price.mps"
	a := answer(t, file, "--prices", "balance")
	near(t, append(a.ends(), a.Prices[0].Price), 20, 60, 20)
	near(t, a.Multipliers.Rows, answer(t, file).Multipliers.Rows...)
	if r := invoke(t.Context(), "solve", file, "--prices", "all"); !strings.Contains(r.stdout, "balance = 20, not unique: from 20 to 60") {
		t.Errorf("got %+v", r)
	}
}

func TestQuestionsInAPlainProblemFile(t *testing.T) {
	file := tempFile(t, "plain.json", `{"F": {"type": "constant", "value": [2, 2, 3]}, "X": {"type": "simplex"},
		"goals": [{"maximize": "x3"}, {"nearest": {"x1": 0.1}}], "within": "10%", "ranges": "x3", "prices": ["row1"]}`)
	a := answer(t, file, "--range", "x1 + x2")
	near(t, slices.Concat(a.X, a.ends(), []float64{a.Objective}), 0.1, 0.7, 0.2, 0, 0.2, 0.8, 1, 2, 2, 2.2)
	near(t, answer(t, file, "--within", "0.5").X, 0.1, 0.4, 0.5)
	if r := invoke(t.Context(), "run", file, "--iterations", "1", "--step", "1", "--eta", "1"); !strings.Contains(r.stderr, "left out here") {
		t.Errorf("got %+v", r)
	}
	game := tempFile(t, "game.json", `{"F": {"type": "affine", "matrix": [[0, 1], [-1, 0]]}}`)
	invoke(t.Context(), "solve", game, "--within", "5%").refused(t, "needs a program")
	for keys, want := range map[string]string{
		`"goals": {"maximize": "x1"}`: "a list of goals", `"goals": [{"maximise": "x1"}]`: "goals[0]: unknown key", `"goals": [{}]`: "exactly one",
		`"goals": [{"nearest": "none.csv"}]`: "none.csv", `"within": true`: "5%", `"ranges": [1]`: "ranges[0]", `"prices": "row2"`: `"row1"`,
	} {
		faulty := tempFile(t, "faulty.json", `{"F": {"type": "constant", "value": [1, 1]}, "X": {"type": "simplex"}, `+keys+`}`)
		invoke(t.Context(), "solve", faulty).refused(t, "faulty.json", want)
	}
}

func TestNearestReadsWhatCSVWrote(t *testing.T) {
	file := tempFile(t, "odd.json", `{"variables": {"=a,\"b": {"lower": 0}, "7": {}, "total": {"lower": 0}, "-é": {"upper": 1}},
		"F": {"type": "minimize", "formula": "0"}}`)
	saved := filepath.Join(t.TempDir(), "plan.csv")
	want := []float64{1.0 / 3, -1234.5, 1e-9, 1}
	first := tempFile(t, "first.csv", fmt.Sprintf("\"=a,\"\"b\",%v\n7,%v\ntotal,%v\n-é,5\n", want[0], want[1], want[2]))
	a := answer(t, file, "--nearest", first, "--range", "7", "--range", "total", "--csv", saved)
	near(t, append(a.X, a.Goals[0].Value), append(want, 4)...)
	content, err := os.ReadFile(saved)
	if err != nil || !strings.HasPrefix(string(content), "name,value,min,max\n\"'=a") || !strings.Contains(string(content), ",-Inf,+Inf\n") {
		t.Errorf("got %s, %v", content, err)
	}
	if b := answer(t, file, "--nearest", saved); !floats.EqualApprox(b.X, a.X, 1e-14) || len(b.Notes) > 0 {
		t.Errorf("got %+v, want %v", b, a.X)
	}
	invoke(t.Context(), "solve", file, "--nearest", saved, "--csv", saved).refused(t, "would replace the input")
}

func TestAPlanIsReadLikeAnyTable(t *testing.T) {
	for _, content := range []string{
		"north,2.5\n", "Plan for May\n\nplant;amount\nnorth;2,5\nsouth;7,5\nTotal;10\n", ",0\nnorth,2.5\nsouth,7.5\n",
		"north,south\n2.5,7.5\n", ",name,unit,Value,max\n0,north,t,2.5,\n1,south,t,7.5,inf\n", "north 2.5\nsouth 7.5\n",
		"max,value,name\n,2.5,north\n8,7.5,south\n", "value,plant\n2.5,north\n7.5,south\n",
	} {
		near(t, answer(t, plan, "--nearest", tempFile(t, "plan.csv", content)).X, 2.5, 7.5, 0)
	}
	for content, want := range map[string]string{
		"nort,2\n": `the nearest name is "north"`, "north,2\nsouth,\n": "row 2", "name,low,high\nnorth,1,2\n": `"value"`,
		"name,value\nnorth,2,5\nsouth,7,5\n": "row 1", "": "empty", "name,value,min\n,,3\nnorth,5,\n": "row", "north,about 2\nsouth,7\n": "no number", "name,value\n,\nnorth,\nsouth,7\n": "no number",
	} {
		invoke(t.Context(), "solve", plan, "--nearest", tempFile(t, "plan.csv", content)).refused(t, "plan.csv", want)
	}
}

func TestTheTimeLimit(t *testing.T) {
	var a answered
	invoke(t.Context(), "solve", plan, "--json", "--time-limit", "1ns", "--range", "north").decode(t, exitUnfinished, &a)
	if a.Status != "limit" || a.Checked != "" || len(a.X) != 3 || a.Ranges[0].Message == "" {
		t.Errorf("got %+v", a)
	}
	near(t, answer(t, plan, "--time-limit", "600").X, 4, 6, 0)
	invoke(t.Context(), "solve", plan, "--time-limit", "soon").refused(t, "30s")
}

func TestTheSummaryShowsWhatIsNotZeroOrMoves(t *testing.T) {
	costs := slices.Repeat([]string{"2"}, 30)
	costs[19], costs[24] = "1", "1"
	file := tempFile(t, "many.json", `{"F": {"type": "constant", "value": [`+strings.Join(costs, ",")+`]}, "X": {"type": "simplex"}}`)
	r := invoke(t.Context(), "solve", file, "--maximize", "x25", "--range", "all")
	for _, want := range []string{"maximize x25, then least norm", "(x20 = 0, x25 = 1); the other 28 are zero", "x20 from 0 to 1", "28 of the variables asked for cannot move"} {
		if !strings.Contains(r.stdout, want) {
			t.Errorf("%s lacks %q", r.stdout, want)
		}
	}
}

func TestNearOptimalRangesOfAMetabolicModel(t *testing.T) {
	var want struct {
		Ranges [][]float64 `json:"ranges_within_10_percent"`
	}
	content, err := os.ReadFile(testdata.Path(t, "models/flux/textbook.answer"))
	if err != nil || json.Unmarshal(content, &want) != nil {
		t.Fatal(err)
	}
	a := answer(t, testdata.Path(t, "models/flux/textbook.mps.gz"), "--within", "10%", "--range", "all")
	near(t, a.ends(), slices.Concat(want.Ranges...)...)
}
