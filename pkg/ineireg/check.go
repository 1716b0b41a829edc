package ineireg

import (
	"errors"
	"fmt"
	"math"

	"github.com/ineireg/ineireg/internal/certificate"
	"github.com/ineireg/ineireg/internal/problem"
)

// A proposal is what an engine returns. Its status is Converged or Diverged where the
// engine believes so, and only check can confirm that.
type proposal Result

// check returns the result that a proposal has earned.
func (s *solver) check(p proposal) Result {
	r := Result(p)
	switch {
	case r.Status == Converged && r.Certificate != nil:
		r.Checked = Certified
	case r.Status == Converged:
		s.checkByValues(&r, s.checkEquilibrium)
	case r.Status == Diverged && r.Engine == PathEngine:
		s.checkByValues(&r, checkRay)
	case r.Status == Stalled && r.Ray != nil:
		return s.tryRay(r)
	}
	return r
}

// tryRay returns a stalled result as diverged, if its ray passes from its point or from the start.
func (s *solver) tryRay(r Result) Result {
	start, _ := projectStart(s.X.Project, s.start)
	for _, x := range [][]float64{start, r.X} {
		if x == nil {
			continue
		}
		trial := r
		trial.Status, trial.X, trial.Message = Diverged, x, "the iterates ran along a ray that moves "+problem.ListOf(problem.Support(r.Ray), s.Name)
		s.checkByValues(&trial, checkRay)
		if trial.Status == Diverged {
			trial.Work.F++
			trial.Residual = naturalResidual(s.F.Apply, s.X.Project, x)
			return trial
		}
		r.Work = trial.Work
	}
	r.Ray = nil
	return r
}

// checkByValues runs a check within what is left of the budget. If it fails, the result
// loses its claim.
func (s *solver) checkByValues(r *Result, check func(*certificate.Values, *Result) error) {
	checker := certificate.NewValues(s.ctx, s.Problem, s.left()-r.Work.F)
	err := check(checker, r)
	r.Work = Work(checker.Work.Plus(problem.Work(r.Work)))
	switch {
	case err == nil:
		return
	case errors.Is(err, certificate.ErrBudget):
		r.Status, r.Message = Limit, fmt.Sprintf("the budget of %d evaluations ran out while the result was checked. Raise it", s.settings.MaxEvaluations)
	case s.ctx.Err() != nil:
		r.Status, r.Message = Cancelled, "the search was cancelled while its result was checked. Start again from this result to go on"
	default:
		r.Status, r.Message, r.ErrorEstimate = Stalled, err.Error(), math.Inf(1)
	}
	r.Multipliers, r.Ray = nil, nil
}

func (s *solver) checkEquilibrium(checker *certificate.Values, r *Result) error {
	if err := checker.CheckEquilibrium(r.X, s.settings.Tolerance); err != nil {
		return fmt.Errorf("the search ended at a point that fails the check: %w. Rescale the variables there, or start nearer to the answer", err)
	}
	r.Checked = Equilibrium
	return nil
}

func checkRay(checker *certificate.Values, r *Result) error {
	byH, err := checker.CheckRay(r.X, r.Ray)
	switch {
	case err != nil:
		return fmt.Errorf("the iterates grew, but %w. Rescale the variables, or bound X", err)
	case byH:
		r.Message = "there is no equilibrium, or no best one: " + r.Message + ", and H pushes without end along that ray. Check the selection, or bound X"
	default:
		r.Message = "there is no equilibrium: " + r.Message + ", and F pushes without end along that ray. Check the model, or bound X"
	}
	return nil
}
