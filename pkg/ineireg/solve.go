package ineireg

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ineireg/ineireg/internal/interior"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/problem"
)

// Solve returns the solution of p to a tolerance. It needs no step size, no
// Lipschitz constant and no schedule, and works from function values alone.
// It starts at the projection of x0 onto X; an empty x0 is the origin, if a
// part of p states the dimension. Nil settings are the defaults.
//
// The error is for bad input only. How the search ended, also by cancellation,
// is in Result.Status, and Result.X is the best point found in any case.
//
// An engine proposes the answer, and a checker decides: Result.Checked says what was
// proved. The paper's theorems cover neither [Engine].
func Solve(ctx context.Context, p Problem, x0 []float64, settings *Settings) (Result, error) {
	s, err := newSolver(ctx, p, x0, settings)
	if err != nil {
		return Result{}, err
	}
	return s.run()
}

// run makes the attempts that apply.
func (s *solver) run() (Result, error) {
	for _, attempt := range attempts {
		if s.finished() || !attempt.applies(s) {
			continue
		}
		proposed, err := attempt.run(s)
		if err != nil {
			return Result{}, err
		}
		proposed.Engine = attempt.engine
		s.record(s.check(proposed))
	}
	return s.result()
}

// A solver is a call of Solve whose input has been compiled.
type solver struct {
	*problem.Problem
	ctx      context.Context
	set      Set // X as given
	start    []float64
	settings Settings
	face     *interior.Equilibria // of an affine problem, once F is solved

	// The latest result of each engine, and the one of them that stands.
	byPath, byInterior, best *Result
	needsPlainForm           bool  // the interior engine asks for a form without sums
	declined                 error // why the interior engine cannot run
	attempts                 []Attempt
	spent                    problem.Work
}

// settingsAndStart returns the settings with their defaults, and the start: the warm one, or else x0.
func (p Problem) settingsAndStart(x0 []float64, settings *Settings) (Settings, []float64, error) {
	options, err := settings.withDefaults()
	if err != nil {
		return Settings{}, nil, err
	}
	name := "x0"
	if options.WarmStart != nil {
		x0, name = options.WarmStart.X, "Settings.WarmStart.X"
	}
	start, err := p.startAt(x0, name)
	return options, start, err
}

func newSolver(ctx context.Context, p Problem, x0 []float64, settings *Settings) (*solver, error) {
	options, start, err := p.settingsAndStart(x0, settings)
	if err != nil {
		return nil, err
	}
	compiled, err := p.compile(ctx, len(start), options.Names)
	if err != nil {
		return nil, err
	}
	return &solver{Problem: compiled, ctx: ctx, set: p.X, start: start, settings: options, declined: compiled.Formless()}, nil
}

// left returns what remains of the budget.
func (s *solver) left() int { return s.settings.MaxEvaluations - s.spent.F }

// finished reports whether no further attempt could change the outcome.
func (s *solver) finished() bool {
	if s.best == nil {
		return false
	}
	return s.left() <= 0 || slices.Contains([]Status{Converged, Cancelled, NotMonotone}, s.best.Status)
}

// record notes the checked result of an attempt.
func (s *solver) record(r Result) {
	s.spent = s.spent.Plus(problem.Work(r.Work))
	if r.Status == declined {
		s.declined = errors.New(r.Message)
		return
	}
	s.attempts = append(s.attempts, Attempt{r.Engine, r.Status, r.Work})
	if r.Engine == PathEngine {
		s.byPath = &r
	} else {
		s.byInterior = &r
	}
	s.best = s.prevailing(s.best, &r)
}

// prevailing returns which of two attempts' results stands. The earlier may be nil.
func (s *solver) prevailing(earlier, later *Result) *Result {
	inconclusive := later.Status == Stalled || later.Status == NotFinite || later.Status == Limit && s.left() > 0
	switch {
	case earlier == nil || earlier.Status == Limit && earlier.Engine == PathEngine:
		return later
	case inconclusive && (earlier.Status == Diverged || !(later.ErrorEstimate < earlier.ErrorEstimate) && earlier.Status != NotFinite):
		return earlier
	case later.Checked == Equilibrium && earlier.Certificate != nil && !s.agree(earlier.X, later.X):
		// Each engine has an equilibrium, and nothing proves which is the better.
		return earlier
	}
	return later
}

// agree reports whether two points could both be within the promised error of one answer.
func (s *solver) agree(x, y []float64) bool {
	return kernel.Distance(x, y) <= promisedError*s.settings.Tolerance*max(1, kernel.Norm(x))
}

// promisedError is the error that Converged allows, in tolerances.
const promisedError = 10

func (s *solver) result() (Result, error) {
	if s.best == nil {
		return Result{}, fmt.Errorf("ineireg: the interior engine cannot take this problem: %w. Use the path engine", s.declined)
	}
	r := *s.best
	r.Attempts, r.Work, r.Evaluations = s.attempts, Work(s.spent), s.spent.F
	return r, nil
}

// report shows the caller the progress of the running attempt.
func (s *solver) report(p Progress) {
	p.Evaluations += s.spent.F
	s.settings.Progress(p)
}

// withDefaults checks s and returns a copy with every default filled in.
func (s *Settings) withDefaults() (Settings, error) {
	var out Settings
	if s != nil {
		out = *s
	}
	switch warm := out.WarmStart; {
	case !nonnegative(out.Tolerance):
		return out, fmt.Errorf("ineireg: Settings.Tolerance is %v; it must be positive and finite", out.Tolerance)
	case out.MaxEvaluations < 0:
		return out, fmt.Errorf("ineireg: Settings.MaxEvaluations is %d; it must not be negative", out.MaxEvaluations)
	case warm != nil && (len(warm.X) == 0 || !nonnegative(warm.Eta)):
		return out, errors.New("ineireg: Settings.WarmStart needs an X, and an Eta that is nonnegative and finite")
	case out.Engine == "":
		out.Engine = AutoEngine
	case out.Engine != AutoEngine && out.Engine != PathEngine && out.Engine != InteriorEngine:
		return out, fmt.Errorf("ineireg: Settings.Engine is %q; it must be auto, path or interior", out.Engine)
	}
	if out.Tolerance == 0 {
		out.Tolerance = 1e-6
	}
	if out.MaxEvaluations == 0 {
		out.MaxEvaluations = 1_000_000
	}
	return out, nil
}
