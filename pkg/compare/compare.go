// Package compare runs methods for bilevel variational inequalities on the same
// problems, with the same budget and the same search over their parameters.
//
// [Run] returns a [Report], which draws the figures and writes the tables for a
// paper. The methods come from package baseline, and test problems from package
// suite. docs/guide/compare.md has the rules of the comparison.
package compare

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/pkg/ineireg/baseline"
	"github.com/ineireg/ineireg/pkg/problems/suite"
)

// The defaults of [Settings].
const (
	DefaultEvaluations = 20_000
	DefaultTrials      = 16
	DefaultTolerance   = 1e-9
)

// Settings adjusts [Run]. The zero value, or nil, is the default.
type Settings struct {
	// Methods are those to compare. None is all of [baseline.Families].
	Methods []baseline.Family
	// Evaluations is the budget of each run, in calls of F.
	Evaluations int
	// Trials is the number of runs in each method's search.
	Trials int
	// Tolerance is that of the reference solution.
	Tolerance float64
	// Point is what a run is judged by. Empty is the better of the two.
	Point Point
	// Measure is a run's error: Distance or Residual. Empty is Distance. Without a
	// reference solution it is Residual in any case.
	Measure Measure
	// Workers is how many searches run at once. Zero is 1. With more, each part of a
	// problem must be safe for concurrent use or have Fork, as all from this module
	// are. It changes no result, and the timed runs are always alone.
	Workers int
	// Progress, if set, is called before each problem's reference solution and after
	// each run, never twice at once.
	Progress func(Progress)
	// Answers, if set, has for each problem its known best equilibrium, or nil. An answer
	// is the reference once it has passed the checker. One that fails is an error.
	Answers [][]float64
}

// A Point is one of the two answers that a run offers.
type Point string

// The last iterate, and the mean that the method's source defines.
const (
	Last Point = "last"
	Mean Point = "mean"
)

// Progress is a report from [Run].
type Progress struct {
	Problem     string
	Method      string // empty while the reference solution is sought
	Done, Total int    // runs, over all problems; those of a method left out count as done
}

// Run compares the methods on each problem in turn. The results, apart from the
// times, are the same at every call.
//
// A method that fails or panics gets a [Result] that says so. The error is for bad
// input, or for the end of the context, and comes with the problems finished so far.
func Run(ctx context.Context, problems []suite.Instance, settings *Settings) (Report, error) {
	s, err := settings.withDefaults()
	if err != nil {
		return Report{}, fmt.Errorf("compare: %w", err)
	}
	if len(problems) == 0 {
		return Report{}, errors.New("compare: there is no problem to compare on")
	}
	answers := s.Answers
	if answers == nil {
		answers = make([][]float64, len(problems))
	}
	if len(answers) != len(problems) {
		return Report{}, fmt.Errorf("compare: Settings.Answers has %d entries for %d problems", len(answers), len(problems))
	}
	report := Report{Settings: s}
	progress := &tally{report: s.Progress, total: len(problems) * len(s.Methods) * (s.Trials + 1)}
	for i, p := range problems {
		p.Name = cmp.Or(p.Name, fmt.Sprint("problem ", i+1))
		c, err := compareOn(ctx, p, answers[i], s, progress)
		if err != nil {
			return report, fmt.Errorf("compare: %s: %w", p.Name, err)
		}
		report.Comparisons = append(report.Comparisons, c)
	}
	return report, nil
}

func compareOn(ctx context.Context, p suite.Instance, answer []float64, s Settings, progress *tally) (Comparison, error) {
	progress.add(p.Name, "", 0)
	c, err := examine(ctx, p, answer, s)
	if err != nil {
		return c, err
	}
	var entrants []*entrant
	for i, family := range s.Methods {
		e := &entrant{Family: family, problem: p, comparison: &c, settings: s, style: i + 1}
		if err := e.qualify(); err != nil {
			c.LeftOut = append(c.LeftOut, Omission{family.Name, err.Error()})
			progress.add(p.Name, family.Name, s.Trials+1)
		} else {
			entrants = append(entrants, e)
		}
	}

	var searches sync.WaitGroup
	workers := make(chan struct{}, s.Workers)
	for _, e := range entrants {
		workers <- struct{}{}
		searches.Go(func() {
			e.tune(ctx, func() { progress.add(p.Name, e.Name, 1) })
			<-workers
		})
	}
	searches.Wait()

	for _, e := range entrants {
		c.Results = append(c.Results, e.result(ctx))
		progress.add(p.Name, e.Name, s.Trials+1-e.trials)
	}
	if best := c.bestError(); c.ErrorIs == Distance && kernel.Finite(best) && best > max(c.Start.Distance/2, c.floor()) {
		c.notef("No method came even halfway to the answer, so their order says little. Raise the budget, or judge by the residual.")
	}
	return c, ctx.Err()
}

// A tally counts runs for Settings.Progress.
type tally struct {
	mu          sync.Mutex
	report      func(Progress)
	done, total int
}

func (t *tally) add(problem, method string, runs int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.done += runs; t.report != nil {
		t.report(Progress{problem, method, t.done, t.total})
	}
}

func (s *Settings) withDefaults() (Settings, error) {
	out := *cmp.Or(s, &Settings{})
	switch {
	case min(out.Evaluations, out.Trials, out.Workers) < 0:
		return out, errors.New("Settings.Evaluations, Trials and Workers must not be negative")
	case !(out.Tolerance >= 0 && out.Tolerance <= math.MaxFloat64):
		return out, fmt.Errorf("Settings.Tolerance is %v; it must be positive and finite", out.Tolerance)
	case out.Point != "" && out.Point != Last && out.Point != Mean:
		return out, fmt.Errorf("Settings.Point is %q; it must be %q, %q or empty", out.Point, Last, Mean)
	case out.Measure != "" && out.Measure != Distance && out.Measure != Residual:
		return out, fmt.Errorf("Settings.Measure is %q; it must be %q, %q or empty", out.Measure, Distance, Residual)
	}
	if out.Methods = slices.Clone(out.Methods); len(out.Methods) == 0 {
		out.Methods = baseline.Families()
	}
	out.Evaluations, out.Trials = cmp.Or(out.Evaluations, DefaultEvaluations), cmp.Or(out.Trials, DefaultTrials)
	out.Tolerance, out.Workers = cmp.Or(out.Tolerance, DefaultTolerance), cmp.Or(out.Workers, 1)
	for i, f := range out.Methods {
		if slices.ContainsFunc(out.Methods[:i], func(g baseline.Family) bool { return g.Name == f.Name }) {
			return out, fmt.Errorf("two methods are named %q", f.Name)
		}
		if err := validate(f); err != nil {
			return out, err
		}
	}
	return out, nil
}

func validate(f baseline.Family) error {
	if f.Name == "" || f.New == nil {
		return fmt.Errorf("the method %q needs a Name and a function New", f.Name)
	}
	for _, p := range f.Parameters {
		switch {
		case !(p.Min <= p.Start && p.Start <= p.Max) || !kernel.Finite(p.Max-p.Min):
			return fmt.Errorf("%s: the parameter %q needs finite Min ≤ Start ≤ Max, got %v, %v and %v", f.Name, p.Name, p.Min, p.Start, p.Max)
		case p.Log && p.Min <= 0:
			return fmt.Errorf("%s: the parameter %q is searched by ratios, so its Min must be positive", f.Name, p.Name)
		}
	}
	return nil
}
