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

// projectionTime is the least that a run which has failed may take for that.
const projectionTime = 5 * time.Second

func (s *solver) interiorWithSums() (proposal, error)    { return s.interior(true) }
func (s *solver) interiorWithoutSums() (proposal, error) { return s.interior(false) }

// interior runs the interior engine. If lift is set, long sums in formulas become variables.
func (s *solver) interior(lift bool) (proposal, error) {
	began := time.Now()
	ctx, stop := context.WithCancel(s.ctx)
	defer stop()
	metered, work := s.Metered(ctx, s.left()-1, stop) // one is kept for the residual
	form, err := metered.Form(lift)
	if err != nil {
		return proposal{}, fmt.Errorf("ineireg: %w", err)
	}
	// Where F is read and not called, each factorisation counts as a call.
	evaluations := func(factorizations int) int {
		if s.CallsF() {
			return work.F
		}
		return max(1, factorizations)
	}
	options := interior.Settings{Tolerance: s.settings.Tolerance, MaxFactorizations: max(1, s.left()), Uniqueness: true, Start: s.start}
	if s.byPath != nil { // the path engine could go on instead
		options.MaxFlops = maxFlops
	}
	if warm := s.settings.WarmStart; warm != nil {
		options.Warm = warm.state
	}
	if s.settings.Progress != nil {
		options.Progress = func(factorizations int, x []float64) {
			s.report(Progress{Engine: InteriorEngine, Evaluations: evaluations(factorizations), X: x[:s.N], ErrorEstimate: math.Inf(1)})
		}
	}
	r, err := s.solveForm(ctx, form, options)
	if err != nil {
		return proposal{}, problem.Inputf("ineireg: Problem.X", "%w", err)
	}
	if r.Status == problem.Limit || r.Status == problem.Cancelled && s.ctx.Err() == nil {
		r.Status, r.Message = problem.Limit, fmt.Sprintf("the budget of %d evaluations is spent. Raise it", s.settings.MaxEvaluations)
	}
	if r.Status == problem.NotMonotone && len(form.X.Sums) > 0 {
		s.needsPlainForm, r.Status = true, problem.Declined
	}
	work.F, work.Factorizations, work.Iterations = evaluations(r.Factorizations), r.Factorizations, r.Iterations
	p := proposal{
		Status: Status(r.Status), Message: r.Message, X: s.own(r.X),
		ErrorEstimate: r.ErrorEstimate, Residual: r.Residual, Unique: r.Unique, Ray: s.own(r.Ray), state: r.State,
		Work: Work(*work),
	}
	switch {
	case r.Certificate != nil:
		rows := len(r.Rows) - len(form.X.Sums) - len(form.X.Curves)
		p.Multipliers = &Multipliers{Rows: slices.Clone(r.Rows[:rows]), Bounds: s.own(r.Bounds)}
		p.Multipliers.Curves = append(p.Multipliers.Curves, r.Rows[rows:][:len(form.X.Curves)]...)
		if s.Certifiable() {
			p.Certificate = publish(r.Certificate, r.X[s.N:])
		} else if r.Status == problem.Converged {
			p.Message = "the multipliers of every level were checked against slopes found by differences"
		}
	case r.Status != problem.Declined:
		s.complete(&p, r.Feasible, time.Since(began))
	}
	return p, nil
}

// own returns the entries of a vector that belong to the user's variables, or nil.
func (s *solver) own(v []float64) []float64 { return v[:min(len(v), s.N):min(len(v), s.N)] }

// complete moves an unfinished proposal's point into X, and finds its residual. What
// stalled the engine may stall the projections too, so they get little more time than it spent.
func (s *solver) complete(p *proposal, feasible bool, spent time.Duration) {
	late, cancel := context.WithTimeout(context.WithoutCancel(s.ctx), spent+projectionTime)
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
	if s.CallsF() {
		p.Work.F++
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
