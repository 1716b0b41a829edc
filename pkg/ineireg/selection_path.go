package ineireg

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/path"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/selection"
)

// followPaths is followPath for an H that is not [Pointwise]. That takes a sequence of
// runs, which share the budget.
func followPaths(ctx context.Context, p *problem.Problem, x []float64, settings path.Settings) proposal {
	runs := &pathRuns{ctx: ctx, problem: *p, settings: settings}
	out := selection.Solve(selection.Problem{Levels: selection.Levels(p), Project: p.X.Project, Solve: runs.solve}, x, settings.Tolerance)

	r := runs.last
	if out.Message != "" {
		r.Status, r.Message = Stalled, out.Message
	}
	if r.Status != Diverged {
		r.Ray = nil
	}
	if r.Status == Limit {
		r.Message = fmt.Sprintf("the budget of %d evaluations is spent, over the several solves that this selection takes. Raise it, or rescale the variables to like sizes", settings.MaxEvaluations)
	}
	if !slices.Equal(r.X, out.X) {
		r.X, r.Residual, r.Multipliers = out.X, naturalResidual(p.F.Apply, p.X.Project, out.X), nil
		runs.work = runs.work.Plus(problem.Work{F: 1, Projections: 1})
	}
	r.ErrorEstimate, r.Work, r.trail = out.Error, Work(runs.work), nil
	return r
}

// pathRuns are runs of the path engine on one F and X.
type pathRuns struct {
	ctx      context.Context
	problem  problem.Problem
	settings path.Settings
	work     problem.Work // of all runs
	last     proposal
}

func (r *pathRuns) solve(h selection.Smooth, x []float64, tolerance float64) selection.Outcome {
	p := r.problem
	p.H, p.Pointwise = problem.Operator{Apply: h.Apply, Modulus: h.Modulus}, true
	if h.Slopes != nil {
		p.H.Jacobian = func(x []float64) mat.Matrix {
			d := make([]float64, len(x))
			h.Slopes(d, x)
			return mat.NewDiagDense(len(d), d)
		}
	}
	left := max(0, r.settings.MaxEvaluations-r.work.F-1) // one is kept for the residual
	settings := path.Settings{Tolerance: tolerance, MaxEvaluations: left}
	if report := r.settings.Progress; report != nil {
		// A run's own estimate is not one of the error in the whole selection.
		settings.Progress = func(evaluations int, eta float64, x []float64, _ float64) {
			report(r.work.F+evaluations, eta, x, math.Inf(1))
		}
	}
	r.last = followPath(r.ctx, &p, slices.Clone(x), settings)
	r.work = r.work.Plus(problem.Work(r.last.Work))
	end, ok := map[Status]selection.End{Converged: selection.Converged, Stalled: selection.Stalled, Diverged: selection.Diverged}[r.last.Status]
	if !ok {
		end = selection.Stopped
	}
	return selection.Outcome{End: end, X: r.last.X, Error: r.last.ErrorEstimate}
}
