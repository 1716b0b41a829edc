package ineireg

import (
	"context"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/path"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/projection"
)

// path runs the path engine within a budget of evaluations and, unless that is zero, of
// factorisations. The warm start may be nil.
func (s *solver) path(budget problem.Work, warm *Result) (proposal, error) {
	start := s.start
	options := path.Settings{Tolerance: s.settings.Tolerance, MaxEvaluations: max(1, min(budget.F, s.left())), MaxFactorizations: budget.Factorizations}
	if warm != nil {
		start, options.WarmEta, options.WarmTrail = warm.X, warm.Eta, warm.trail
	}
	if s.settings.Progress != nil {
		options.Progress = func(evaluations int, eta float64, x []float64, errorEstimate float64) {
			s.report(Progress{Engine: PathEngine, Evaluations: evaluations, Eta: eta, X: x, ErrorEstimate: errorEstimate})
		}
	}
	x, err := projectStart(s.X.Project, start)
	switch {
	case err != nil && s.ctx.Err() != nil:
		return proposal{
			Status: Cancelled, X: slices.Clone(start), ErrorEstimate: math.Inf(1), Residual: math.Inf(1),
			Message: "the search was cancelled before the start was projected, so X is the start as given and may be infeasible",
		}, nil
	case err != nil && s.X.Linear != nil && s.X.Linear.A.Rows() > 0:
		return s.explainNoProjection(start)
	case err != nil:
		return proposal{}, err
	case s.Pointwise:
		return followPath(s.ctx, s.Problem, x, options), nil
	}
	return followPaths(s.ctx, s.Problem, x, options), nil
}

// explainNoProjection says why the start could not be projected onto a polyhedron.
func (s *solver) explainNoProjection(start []float64) (proposal, error) {
	found, err := projection.FindPoint(s.ctx, *s.X.Linear)
	if err != nil {
		return proposal{}, problem.Inputf("ineireg: Problem.X", "%w", err)
	}
	r := proposal{Status: Stalled, X: found.X, ErrorEstimate: math.Inf(1), Residual: math.Inf(1)}
	r.Message = "rounding defeats the projection onto X. Rescale the variables so that the entries of each row have like sizes"
	switch Status(found.Status) {
	case Converged:
		return r, nil
	case Cancelled:
		r.Status, r.Message = Cancelled, found.Message
	case declined:
		r.Message = "X is too large to project onto, since " + found.Message + ". Split the model, or make its rows sparser"
	}
	r.X, r.Message = slices.Clone(start), r.Message+". The point returned is the start as given, and may be infeasible"
	return r, nil
}

// followPath runs the path engine once, from a point x of X.
func followPath(ctx context.Context, p *problem.Problem, x []float64, settings path.Settings) proposal {
	r := path.Solve(ctx, p, x, settings)
	var multipliers *Multipliers
	if p.X.Linear != nil && (r.Status == problem.Converged || r.Status == problem.Stalled) && kernel.Finite(r.Residual) {
		multipliers = new(Multipliers)
		multipliers.Rows, multipliers.Bounds = path.Multipliers(ctx, p.X.Linear, r.X, r.Value)
	}
	return proposal{
		Status: Status(r.Status), Message: r.Message, X: r.X, Ray: r.Ray, ErrorEstimate: r.ErrorEstimate, Residual: r.Residual,
		Eta: r.Eta, Work: Work(r.Work), Multipliers: multipliers, trail: r.Trail,
	}
}
