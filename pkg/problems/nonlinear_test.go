package problems_test

import (
	"cmp"
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/testdata"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/problems"
)

// A smoothCase is a model whose answer was worked by hand.
type smoothCase struct {
	variables, f, more string // parts of a problem file
	x                  []float64
	status             ineireg.Status // if it has no answer
	unique             bool
}

const (
	free2     = `"a": {}, "b": {}`
	positive2 = `"a": {"lower": 0}, "b": {"lower": 0}`
	positive3 = positive2 + `, "c": {"lower": 0}`
	shares    = `, "constraints": {"all": "a + b + c == 1"}`
)

func cost(formula string) string    { return `{"type": "minimize", "formula": "` + formula + `"}` }
func entries(list string) string    { return `{"type": "formulas", "entries": {` + list + `}}` }
func prefer(formula string) string  { return `, "H": ` + cost(formula) }
func subject(formula string) string { return `, "constraints": {"limit": "` + formula + `"}` }

var smoothCases = map[string]smoothCase{
	"a pole far away":        {variables: `"a": {"lower": 0}`, f: cost("a - 1e12*log(a)"), x: []float64{1e12}, unique: true},
	"a steep exponential":    {variables: `"a": {"lower": 0}`, f: cost("exp(1000*a) - 2000*a"), x: []float64{math.Ln2 / 1000}, unique: true},
	"Cobb and Douglas":       {variables: positive2, f: cost("-a^0.3*b^0.7"), more: subject("a + b <= 10"), x: []float64{3, 7}, unique: true},
	"a domain off the start": {variables: free2, f: cost("a + b - log(a + b - 5)"), x: []float64{3, 3}},
	"a ray of optima":        {variables: `"a": {}, "b": {"lower": 1, "upper": 5}`, f: cost("a^2/b - 4*a + 4*b"), x: []float64{2, 1}},
	"a cone": {
		variables: `"a": {"lower": 0.1}, "b": {}, "t": {"lower": 1, "upper": 4}`, f: cost("t - 0.6*a - 0.8*b"),
		more: subject("sqrt(a^2 + b^2) <= t"), x: []float64{0.6, 0.8, 1},
	},
	"the tip of a lens": {
		variables: free2, f: cost("-a"), x: []float64{2, 0}, unique: true,
		more: `, "constraints": {"left": "(a + 3)^2 + b^2 <= 25", "right": "(a - 3)^2 + b^2 <= 25"}`,
	},
	"a rotation on a disc": {
		variables: free2, f: entries(`"a": "b + 1", "b": "-a"`), more: subject("a^2 + b^2 <= 0.25"),
		x: []float64{-math.Sqrt(3) / 4, -0.25}, unique: true,
	},
	"a share that underflows": {variables: positive2, f: entries(`"a": "log(a)", "b": "2000 + log(b)"`), more: subject("a + b == 1"), x: []float64{1, 0}, unique: true},
	"a tiny group": {
		variables: positive3, f: entries(`"a": "log(a)", "b": "15 + log(b + c)", "c": "15.5 + log(b + c)"`), more: shares,
		x: []float64{1 / (1 + math.Exp(-15)), 1 / (1 + math.Exp(15)), 0}, unique: true,
	},
	"an entropy as a formula": {variables: positive3, f: cost("c"), more: shares + prefer("a*log(a) + b*log(b) + c*log(c)"), x: []float64{0.5, 0.5, 0}},
	"logarithms in H":         {variables: positive3, f: cost("c"), more: shares + prefer("-log(a) - 3*log(b)"), x: []float64{0.25, 0.75, 0}},
	"a sum that is not convex alone": {
		variables: free2 + `, "c": {}, "d": {}, "e": {}`, f: cost("a^2 + b^2 + c^2 + d^2 + e^2 + exp(a - b) + exp(b - a) - (a + b + c + d + e)^2/5"),
		more: prefer("(a - 5)^2 + b^2 + c^2 + d^2 + e^2"), x: []float64{1, 1, 1, 1, 1},
	},
	"separable data":      {variables: free2, f: cost("log(1 + exp(-a - b)) + log(1 + exp(b - 2*a))"), status: ineireg.Diverged},
	"no satiation":        {variables: positive2, f: cost("-log(a) - log(b)"), more: subject("a - b <= 1"), status: ineireg.Diverged},
	"a faint slope":       {variables: free2, f: cost("exp(a - b) + exp(b - a) - 0.001*a"), status: ineireg.Diverged},
	"no best equilibrium": {variables: free2, f: cost("exp(a) - a"), more: prefer("b"), status: ineireg.Diverged},
	"a bulk discount":     {variables: positive2, f: cost("sqrt(a + 1) + sqrt(b + 1)"), more: subject("a + b == 10"), status: ineireg.NotMonotone},
	"a far bend":          {variables: `"a": {"lower": -3, "upper": 30, "start": 1.2}`, f: cost("a^3 - 3*a"), status: ineireg.NotMonotone},
	"a second well":       {variables: `"a": {"start": 2}`, f: cost("a^4 - a^2"), status: ineireg.NotMonotone},
}

func (c smoothCase) load(t *testing.T) problems.File {
	t.Helper()
	path := filepath.Join(t.TempDir(), "model.json")
	if err := os.WriteFile(path, []byte(`{"variables": {`+c.variables+`}, "F": `+c.f+c.more+`}`), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := problems.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func relativeError(x, want []float64) float64 {
	return floats.Distance(x[:len(want)], want, 2) / max(1, floats.Norm(want, 2))
}

func TestNonlinearModelsWorkedByHand(t *testing.T) {
	for name, c := range smoothCases {
		t.Run(name, func(t *testing.T) {
			file := c.load(t)
			r, err := ineireg.Solve(t.Context(), file.Problem, file.Start, nil)
			switch {
			case err != nil:
				t.Fatal(err)
			case c.x == nil:
				if r.Status != c.status || c.status == ineireg.Diverged && r.Ray == nil {
					t.Errorf("%s, with the ray %v: %s", r.Status, r.Ray, r.Message)
				}
			case r.Checked != ineireg.Certified || relativeError(r.X, c.x) > 1e-9:
				t.Errorf("%s and %q at %v: %s", r.Status, r.Checked, r.X, r.Message)
			case r.Unique == nil || *r.Unique != c.unique:
				t.Errorf("unique is not known to be %v", c.unique)
			default:
				if err := ineireg.Verify(file.Problem, r.X, r.Certificate); err != nil {
					t.Error(err)
				}
			}
		})
	}
}

func TestNonlinearSharesAreRightOnTheirOwnScale(t *testing.T) {
	file := smoothCase{variables: positive3, f: entries(`"a": "log(a)", "b": "40 + log(b)", "c": "200 + log(c)"`), more: shares}.load(t)
	r, err := ineireg.Solve(t.Context(), file.Problem, file.Start, nil)
	if err != nil || math.Abs(math.Log(r.X[1])+40) > 1e-9 || math.Abs(math.Log(r.X[2])+200) > 1e-9 {
		t.Errorf("got %v, %v", r.X, err)
	}
}

func TestNonlinearConstraintsThatConflictAreNamed(t *testing.T) {
	more := `, "constraints": {"near": "a^2 + b^2 <= 1", "loose": "a <= 7", "far": "(a - 3)^2 + b^2 <= 1"}`
	file := smoothCase{variables: free2, f: cost("a"), more: more}.load(t)
	_, err := ineireg.Solve(t.Context(), file.Problem, file.Start, nil)
	if empty, ok := errors.AsType[*ineireg.EmptyError](err); !ok || strings.Join(empty.RowNames, " ") != "near far" {
		t.Errorf("the error is %v", err)
	}
}

func TestNonlinearRanges(t *testing.T) {
	// The optima have a + b + c + d = 4, and e is free upward. Within the ball, a − 1 is at most √3.
	c := smoothCase{
		variables: free2 + `, "c": {}, "d": {}, "e": {"lower": 2}`, f: cost("exp(a + b + c + d - 4) - a - b - c - d"),
		more: subject("a^2 + b^2 + c^2 + d^2 <= 8"),
	}
	file := c.load(t)
	got, err := ineireg.Ranges(t.Context(), file.Problem, file.Start, []int{0, 4}, nil)
	if err != nil {
		t.Fatal(err)
	}
	if relativeError([]float64{got[0].Min, got[0].Max, got[1].Min}, []float64{1 - math.Sqrt(3), 1 + math.Sqrt(3), 2}) > 1e-9 || !math.IsInf(got[1].Max, 1) {
		t.Errorf("got %v", got)
	}
}

func TestNonlinearRangeAlongCollinearColumnsHasNoEnd(t *testing.T) {
	// A regression with a constant and both dummies, whose terms cancel along (1, −1, −1, 0).
	f := cost("exp(a + b + 30*d) - 2*(a + b + 30*d) + exp(a + c + 40*d) - 3*(a + c + 40*d) + exp(a + b + 55*d) - 5*(a + b + 55*d)")
	file := smoothCase{variables: free2 + `, "c": {}, "d": {}`, f: f}.load(t)
	got, err := ineireg.Ranges(t.Context(), file.Problem, file.Start, []int{0, 3}, nil)
	if err != nil {
		t.Fatal(err)
	}
	if slope := math.Log(2.5) / 25; !math.IsInf(got[0].Min, -1) || !math.IsInf(got[0].Max, 1) || relativeError([]float64{got[1].Min, got[1].Max}, []float64{slope, slope}) > 1e-9 {
		t.Errorf("got %v", got)
	}
}

// eachPublic calls visit for each model in a folder of the public data, with its answer.
func eachPublic(t *testing.T, folder, pattern string, visit func(name string, file problems.File, want smoothAnswer)) {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(testdata.Path(t, folder), pattern))
	if len(paths) == 0 {
		t.Fatalf("%s has no %s", folder, pattern)
	}
	for _, path := range paths {
		name, _, _ := strings.Cut(filepath.Base(path), ".")
		var want smoothAnswer
		text, err := os.ReadFile(filepath.Join(filepath.Dir(path), name+".answer"))
		file, errLoad := problems.Load(path)
		if err := errors.Join(err, errLoad, json.Unmarshal(text, &want)); err != nil {
			t.Fatal(err)
		}
		visit(name, file, want)
	}
}

type smoothAnswer struct {
	X               []float64
	Objective, Norm float64
	PlainNorm       float64 `json:"plain_norm"` // of any optimum, where the least is not known
}

// A score counts runs, and fails the test for a false claim.
type score struct{ runs, converged int }

func (s *score) add(t *testing.T, name string, r ineireg.Result, err error, right func() bool) {
	t.Helper()
	s.runs++
	switch {
	case err != nil:
		t.Errorf("%s: %v", name, err)
	case r.Status == ineireg.Converged && right():
		s.converged++
	case r.Status == ineireg.Stalled || r.Status == ineireg.Limit:
		t.Logf("%s: %s", name, r.Message)
	default:
		t.Errorf("%s is wrongly %s: %s", name, r.Status, r.Message)
	}
}

func (s *score) want(t *testing.T, percent int) {
	t.Helper()
	if t.Logf("%d of %d converged", s.converged, s.runs); 100*s.converged < percent*s.runs {
		t.Errorf("that is less than %d%%", percent)
	}
}

func TestPublicNonlinearModelsWithDrawnAnswers(t *testing.T) {
	t.Parallel()
	var formulas, functions score
	eachPublic(t, "nonlinear/drawn", "*.json*", func(name string, file problems.File, want smoothAnswer) {
		p := file.Problem
		r, err := ineireg.Solve(t.Context(), p, file.Start, nil)
		formulas.add(t, name, r, err, func() bool { return relativeError(r.X, want.X) < 1e-5 && ineireg.Verify(p, r.X, r.Certificate) == nil })
		if len(want.X) > 100 {
			return
		}
		p.F = ineireg.OperatorFunc(p.F.Apply)
		if p.H != nil {
			p.H = ineireg.OperatorFunc(p.H.Apply)
		}
		r, err = ineireg.Solve(t.Context(), p, file.Start, &ineireg.Settings{MaxEvaluations: 100_000})
		functions.add(t, name+" as a function", r, err, func() bool { return relativeError(r.X, want.X) < 1e-5 })
	})
	formulas.want(t, 97)
	functions.want(t, 90)
}

func TestPublicNonlinearPrograms(t *testing.T) {
	t.Parallel()
	var programs score
	eachPublic(t, "nonlinear/public", "*.nl*", func(name string, file problems.File, want smoothAnswer) {
		r, err := ineireg.Solve(t.Context(), file.Problem, file.Start, nil)
		programs.add(t, name, r, err, func() bool {
			a := file.Compiled.Answer(r)
			return math.Abs(*a.Objective-want.Objective) < 1e-6*max(1, math.Abs(want.Objective)) && floats.Norm(a.X, 2) < 1.002*cmp.Or(want.Norm, want.PlainNorm)
		})
	})
	programs.want(t, 90)
}
