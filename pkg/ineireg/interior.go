package ineireg

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/ineireg/ineireg/internal/interior"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/problem"
)

// declined is the status of an interior run that did not start. Solve never
// returns it.
const declined = Status(problem.Declined)

// projectionGrace is how long a cancelled run may still take to return a point of X.
const projectionGrace = 500 * time.Millisecond

// solveInterior runs the interior engine on p, whose structure is s. It declines
// if one factorisation would take more than maxFlops, unless that is zero.
func solveInterior(ctx context.Context, p Problem, s structure, x0 []float64, settings Settings, maxFlops float64) (Result, error) {
	plain, err := s.plain()
	if err != nil {
		return Result{}, err
	}
	options := interior.Settings{Tolerance: settings.Tolerance, MaxFactorizations: settings.MaxEvaluations, MaxFlops: maxFlops, Uniqueness: true}
	if settings.WarmStart != nil {
		options.Warm = settings.WarmStart.state
	}
	if report := settings.Progress; report != nil {
		options.Progress = func(factorizations int, x []float64) {
			report(Progress{Evaluations: factorizations, X: x, ErrorEstimate: math.Inf(1)})
		}
	}
	r, err := interior.Solve(ctx, plain, options)
	if err != nil {
		return Result{}, fmt.Errorf("ineireg: Problem.X: %w", err)
	}
	result := Result{
		Engine: InteriorEngine, Status: Status(r.Status), Message: r.Message, X: r.X,
		ErrorEstimate: r.ErrorEstimate, Residual: r.Residual, Unique: r.Unique, Ray: r.Ray, state: r.State,
		Work: Work{F: max(1, r.Factorizations), Factorizations: r.Factorizations, Iterations: r.Iterations},
	}
	switch {
	case r.Certificate != nil:
		result.Certificate, result.Multipliers = publish(r.Certificate), &Multipliers{Rows: r.Rows, Bounds: r.Bounds}
	case result.Status != declined:
		if result.X == nil {
			result.X = append(make([]float64, 0, s.n), x0...)[:s.n]
		}
		result.complete(ctx, p, r.Feasible)
	}
	return result, nil
}

// complete moves an unfinished result's point into X, and finds its residual.
func (r *Result) complete(ctx context.Context, p Problem, feasible bool) {
	late, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(projectionGrace, cancel) })()
	set, moved := fork(late, p.X), make([]float64, len(r.X))
	if !feasible {
		r.Work.Projections++
		if set.Project(moved, r.X); kernel.FirstNotFinite(moved) >= 0 {
			r.Message += ". No point of X was found, so the one returned may break its rows"
			return
		}
		copy(r.X, moved)
	}
	step := make([]float64, len(r.X))
	fork(late, p.F).Apply(step, r.X)
	kernel.AddScaledTo(step, r.X, -1, step)
	r.Work.Projections++
	if set.Project(moved, step); kernel.FirstNotFinite(moved) < 0 {
		r.Residual = kernel.Distance(moved, r.X)
	}
}
