package compare

import (
	"context"
	"errors"
	"iter"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/baseline"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
	"github.com/ineireg/ineireg/pkg/problems/suite"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// line has the equilibria x₁ + 2x₂ = 5, of which (1, 2) has the least norm.
var line = suite.Instance{
	Name: "line", Start: []float64{4, -1},
	Problem: ineireg.Problem{F: must(operator.Affine(mat.NewDense(2, 2, []float64{1, 2, 2, 4}), []float64{-5, -10}))},
}

func compareOne(t *testing.T, p suite.Instance, s Settings) Comparison {
	t.Helper()
	return must(Run(t.Context(), []suite.Instance{p}, &s)).Comparisons[0]
}

func TestEveryClaimCanBeRecomputed(t *testing.T) {
	const budget, trials = 501, 7
	var last Progress
	c := compareOne(t, line, Settings{Evaluations: budget, Trials: trials, Progress: func(p Progress) { last = p }})
	if len(c.Results) != 10 || last.Done != last.Total || last.Total != 10*(trials+1) {
		t.Fatalf("%d results, and the progress ends at %+v", len(c.Results), last)
	}
	for i, r := range c.Results {
		if r.Trials != trials || r.Evaluations > budget || r.Evaluations < budget-100 || r.Failure != "" {
			t.Errorf("%s had %d trials and %d evaluations, and failed with %q", r.Name, r.Trials, r.Evaluations, r.Failure)
		}
		want := Measures{
			Distance: floats.Distance(r.X, []float64{1, 2}, 2) / math.Sqrt(5),
			Residual: math.Abs(r.X[0]+2*r.X[1]-5) * math.Sqrt(5),
			Gap:      math.Abs(floats.Dot(r.X, r.X)-5) / 2,
		}
		if got := r.At(r.Point); r.Error != got.Distance || math.Abs(got.Distance-want.Distance)+math.Abs(got.Residual-want.Residual)+math.Abs(got.Gap-want.Gap) > 1e-7 {
			t.Errorf("%s reports %v and %+v, want %+v", r.Name, r.Error, got, want)
		}

		// The reported parameters, run by hand for as many evaluations, give the reported point.
		calls, p := 0, line.Problem
		p.F = ineireg.OperatorFunc(func(dst, x []float64) { calls++; line.Problem.F.Apply(dst, x) })
		for s, err := range must(baseline.Families()[i].New(c.Traits, r.Parameters)).Steps(p, line.Start) {
			if err == nil && calls < r.Evaluations {
				continue
			}
			if calls != r.Evaluations || !slices.ContainsFunc([][]float64{s.X, s.Mean, s.WeightedMean}, func(x []float64) bool { return slices.Equal(x, r.X) }) {
				t.Errorf("%s by hand gives %v and %v after %d evaluations, not %v", r.Name, s.X, err, calls, r.X)
			}
			break
		}
	}
	for i, r := range compareOne(t, line, Settings{Evaluations: budget, Trials: trials, Workers: 3}).Results {
		if !slices.Equal(r.X, c.Results[i].X) || !reflect.DeepEqual(r.Parameters, c.Results[i].Parameters) {
			t.Errorf("%s depends on the workers", r.Name)
		}
	}
	for _, r := range compareOne(t, line, Settings{Evaluations: budget, Trials: 1, Point: Mean, Measure: Residual}).Results {
		if r.Point != Mean || r.Error != r.Mean.Residual {
			t.Errorf("%s is judged by its %s", r.Name, r.Point)
		}
	}
}

func TestSearch(t *testing.T) {
	parameters := []baseline.Parameter{baseline.EtaParameter(), {Name: "b", Start: 0.5, Max: 1}, {Name: "c", Start: 3, Min: 3, Max: 3}}
	for trials, within := range map[int]float64{16: 0.5, 200: 0.02} {
		tried := 0
		best := newSearch(parameters).minimise(t.Context(), trials, func(v baseline.Values) score {
			tried++
			return score{final: math.Abs(math.Log10(v["eta"]/0.002)) + math.Abs(v["b"]-0.8)}
		})
		if tried != trials || math.Abs(math.Log10(best["eta"]/0.002))+math.Abs(best["b"]-0.8) > within || best["c"] != 3 {
			t.Errorf("%d of %d trials found %v", tried, trials, best)
		}
	}
	tried := 0 // three digits leave only the two ends of this range
	newSearch([]baseline.Parameter{{Name: "a", Start: 1, Min: 1, Max: 1.001}}).minimise(t.Context(), 16, func(baseline.Values) score { tried++; return score{} })
	if tried > 2 {
		t.Errorf("%d trials in a range of two values", tried)
	}
}

func stepping(name string, step baseline.Step) baseline.Family {
	return baseline.Family{Name: name, New: func(baseline.Traits, baseline.Values) (baseline.Method, error) {
		return baseline.Rule(func(*baseline.Oracle, []float64) baseline.Step { return step }), nil
	}}
}

type silent struct{}

func (silent) Steps(ineireg.Problem, []float64) iter.Seq2[ineireg.State, error] {
	return func(func(ineireg.State, error) bool) {}
}

func troubled() []baseline.Family {
	tooLong := must(baseline.Families()[0].Fix("step", 50))
	return []baseline.Family{
		must(tooLong.Fix("eta", 0.1)),
		stepping("panics", func(*ineireg.State) float64 { panic("oh") }),
		stepping("NaN", func(s *ineireg.State) float64 { s.X[0] = math.NaN(); return 1 }),
		stepping("idle", func(s *ineireg.State) float64 { copy(s.X, s.Previous); return 1 }),
		{Name: "silent", New: func(baseline.Traits, baseline.Values) (baseline.Method, error) { return silent{}, nil }},
		{Name: "choosy", New: func(baseline.Traits, baseline.Values) (baseline.Method, error) { return nil, errors.New("not today") }},
		baseline.Families()[1],
	}
}

func TestAFailingMethodStopsNoOther(t *testing.T) {
	c := compareOne(t, line, Settings{Methods: troubled(), Evaluations: 500})
	for i, want := range []string{"it diverged", "it panicked: oh", "entry 0 of the iterate is NaN", "", "", ""} {
		r := c.Results[i]
		if !strings.Contains(r.Failure, want) || (want != "") != math.IsInf(r.Error, 1) || floats.HasNaN(r.X) {
			t.Errorf("%s ends at %v with the error %v and %q, want %q", r.Name, r.X, r.Error, r.Failure, want)
		}
	}
	if r := c.Results[5]; r.Error > 0.05 || !slices.Equal(c.LeftOut, []Omission{{"choosy", "not today"}}) {
		t.Errorf("%s has the error %v, and %v is left out", r.Name, r.Error, c.LeftOut)
	}
}

// unsolvable has no equilibrium.
var unsolvable = suite.Instance{Problem: ineireg.Problem{F: must(operator.Affine(mat.NewDense(2, 2, []float64{1, 0, 0, 0}), []float64{-1, 3}))}}

func TestWithoutAReferenceErrorsAreResiduals(t *testing.T) {
	c := compareOne(t, unsolvable, Settings{Evaluations: 200, Trials: 2})
	if c.HasReference() || !strings.Contains(c.Notes[0], "Solve did not converge") || len(c.Results) == 0 {
		t.Fatalf("%+v", c)
	}
	for _, r := range c.Results {
		if want := math.Hypot(r.X[0]-1, 3); math.Abs(r.Error-want) > 1e-9 || !math.IsNaN(r.Last.Distance) {
			t.Errorf("%s has the error %v and the distance %v, want the residual %v", r.Name, r.Error, r.Last.Distance, want)
		}
	}
}

func TestAKnownAnswerIsCheckedAndUsed(t *testing.T) {
	// F is a plain function on the line's equilibria, where only the values can check.
	plain := line
	plain.Problem = ineireg.Problem{F: ineireg.OperatorFunc(line.Problem.F.Apply), H: ineireg.OperatorFunc(func(dst, x []float64) { copy(dst, x) })}
	bounded := line
	bounded.Problem.X = set.Orthant{}
	for _, c := range []struct {
		p      suite.Instance
		answer []float64
		fault  string
	}{
		{line, []float64{1, 2}, ""},
		{line, []float64{1.000001, 2}, ""},
		{plain, []float64{1, 2}, ""},
		{line, []float64{5, 0}, "from the best equilibrium"},
		{plain, []float64{1, 2.1}, "does not pass as an equilibrium"},
		{bounded, []float64{-1, 3}, "not feasible"},
		{unsolvable, []float64{1, 0}, "does not pass as an equilibrium"},
		{line, []float64{1}, "1 entries for 2"},
		{line, []float64{1, math.NaN()}, "not finite"},
	} {
		report, err := Run(t.Context(), []suite.Instance{c.p}, &Settings{Evaluations: 40, Trials: 1, Answers: [][]float64{c.answer}})
		if c.fault != "" || err != nil {
			if c.fault == "" || err == nil || !strings.Contains(err.Error(), c.fault) {
				t.Errorf("%v gave %v, want %q", c.answer, err, c.fault)
			}
			continue
		}
		got := report.Comparisons[0]
		if isRounded := c.answer[0] != 1; !got.Given || isRounded != (got.Tolerance == looseTolerance) {
			t.Errorf("%v is used at the tolerance %g (given: %t)", c.answer, got.Tolerance, got.Given)
		}
		r := got.Results[0]
		if want := math.Hypot(r.X[0]-c.answer[0], r.X[1]-c.answer[1]) / math.Hypot(c.answer[0], c.answer[1]); math.Abs(r.Error-want) > 1e-13 {
			t.Errorf("%v: the error is %v, want %v", c.answer, r.Error, want)
		}
	}
	if unchecked := (Comparison{Reference: ineireg.Result{Status: ineireg.Converged}}); unchecked.HasReference() {
		t.Error("an answer that has not passed the checker is a reference")
	}
}

func TestCancellingKeepsTheFinishedProblems(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	report, err := Run(ctx, []suite.Instance{line, line}, &Settings{Evaluations: 50, Progress: func(p Progress) {
		if p.Done > p.Total/2 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || len(report.Comparisons) != 1 {
		t.Errorf("got %d problems and %v", len(report.Comparisons), err)
	}
}

func TestBadSettings(t *testing.T) {
	ireg := baseline.Families()[1]
	with := func(p baseline.Parameter) []baseline.Family {
		return []baseline.Family{{Name: "m", New: ireg.New, Parameters: []baseline.Parameter{p}}}
	}
	for want, s := range map[string]Settings{
		"must not be negative":  {Trials: -1},
		"Tolerance is NaN":      {Tolerance: math.NaN()},
		`Point is "best"`:       {Point: "best"},
		`Measure is "gap"`:      {Measure: Gap},
		"two methods are named": {Methods: []baseline.Family{ireg, ireg}},
		"a function New":        {Methods: []baseline.Family{{Name: "m"}}},
		"Min ≤ Start ≤ Max":     {Methods: with(baseline.Parameter{Start: 2, Max: 1})},
		"must be positive":      {Methods: with(baseline.Parameter{Max: 1, Log: true})},
	} {
		if _, err := Run(t.Context(), []suite.Instance{line}, &s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for _, problems := range [][]suite.Instance{nil, {{}}} {
		if _, err := Run(t.Context(), problems, nil); err == nil {
			t.Errorf("%v was accepted", problems)
		}
	}
}

func TestProfileAndSummary(t *testing.T) {
	run := func(name string, distances ...float64) Result { // at 10, 20, 30, … evaluations
		r := Result{Name: name, Point: Last, Error: distances[len(distances)-1]}
		for i, d := range distances {
			r.Samples = append(r.Samples, Sample{Evaluations: 10 * (i + 1), Last: Measures{Distance: d}})
		}
		return r
	}
	on := func(results ...Result) Comparison {
		return Comparison{ErrorIs: Distance, Start: Measures{Distance: 1}, Results: results}
	}
	report := Report{
		Settings: Settings{Methods: []baseline.Family{{Name: "a"}, {Name: "b"}}},
		Comparisons: []Comparison{
			on(run("a", 0.05, 0.01, 0.01), run("b", 0.01, 0.5, 0.04)), // b's first dip does not count
			on(run("a", 0.9, 0.9, 0.64), run("b", 0.9, 0.01, 0.01)),
			on(run("b", 0.2, 0.2, 0.2)),
			on(),
		},
	}
	for i, want := range [][2][]float64{
		{{1, 1, 1, 6}, {0, 0, 0.25, 0.25}},
		{{1, 1, 1, 1, 1, 3, 3, 6}, {0, 0, 0.25, 0.25, 0.5, 0.5, 0.75, 0.75}},
	} {
		if got := report.Profile(0.1).Curves[i]; !slices.Equal(got.X, want[0]) || !slices.Equal(got.Y, want[1]) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	if got, want := report.Summary().Rows, [][]any{{"a", 2, 0, 1, "8.0"}, {"b", 3, 0, 2, "1.6"}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
