package ineireg

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/ineireg/ineireg/internal/interior"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/problem"
)

// projectionGrace is how long a cancelled run may still take to return a point of X.
const projectionGrace = 500 * time.Millisecond

// interior runs the interior engine.
func (s *solver) interior() (proposal, error) {
	form, err := s.Form()
	if err != nil {
		return proposal{}, fmt.Errorf("ineireg: %w", err)
	}
	options := interior.Settings{Tolerance: s.settings.Tolerance, MaxFactorizations: max(1, s.left()), Uniqueness: true}
	if s.best != nil { // the path engine could go on instead
		options.MaxFlops = maxFlops
	}
	if warm := s.settings.WarmStart; warm != nil {
		options.Warm = warm.state
	}
	if s.settings.Progress != nil {
		options.Progress = func(factorizations int, x []float64) {
			s.report(Progress{Engine: InteriorEngine, Evaluations: factorizations, X: x, ErrorEstimate: math.Inf(1)})
		}
	}
	r, err := interior.Solve(s.ctx, form, options)
	if err != nil {
		return proposal{}, fmt.Errorf("ineireg: Problem.X: %w", err)
	}
	p := proposal{
		Status: r.Status, Message: r.Message, X: r.X,
		ErrorEstimate: r.ErrorEstimate, Residual: r.Residual, Unique: r.Unique, Ray: r.Ray, state: r.State,
		Work: Work{F: max(1, r.Factorizations), Factorizations: r.Factorizations, Iterations: r.Iterations},
	}
	switch {
	case r.Certificate != nil:
		p.Certificate, p.Multipliers = publish(r.Certificate), &Multipliers{Rows: r.Rows, Bounds: r.Bounds}
	case r.Status != problem.Declined:
		s.complete(&p, r.Feasible)
	}
	return p, nil
}

// complete moves an unfinished proposal's point into X, and finds its residual.
func (s *solver) complete(p *proposal, feasible bool) {
	late, cancel := context.WithCancel(context.WithoutCancel(s.ctx))
	defer cancel()
	defer context.AfterFunc(s.ctx, func() { time.AfterFunc(projectionGrace, cancel) })()
	set := fork(late, s.set)
	if p.X == nil {
		p.X = slices.Clone(s.start)
	}
	if !feasible {
		p.Work.Projections++
		inside, err := projectStart(set.Project, p.X)
		if err != nil {
			p.Message += ". No point of X was found, so the one returned may break its rows"
			return
		}
		p.X = inside
	}
	p.Work.Projections++
	p.Residual = naturalResidual(s.F.Apply, set.Project, p.X)
}

// naturalResidual returns Result.Residual at x.
func naturalResidual(f, project func(dst, x []float64), x []float64) float64 {
	step, next := make([]float64, len(x)), make([]float64, len(x))
	f(step, x)
	kernel.AddScaledTo(step, x, -1, step)
	project(next, step)
	if d := kernel.Distance(x, next); kernel.Finite(d) {
		return d
	}
	return math.Inf(1)
}
