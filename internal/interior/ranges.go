package interior

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/certificate"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// An End is the least value of a linear form over the equilibria.
type End struct {
	// Status is Converged if Value is finite, and Diverged if it is −Inf. Under any
	// other, Value is NaN and Message says why.
	Status  problem.Status
	Message string
	Value   float64
	X       []float64 // an equilibrium with that value, under Converged

	Factorizations int
}

// Least returns the least value of ⟨cost, x⟩. For the greatest, negate cost and Value.
func (q *Equilibria) Least(ctx context.Context, cost []float64, settings Settings) End {
	e := q.engine(ctx, settings)
	cost = pad(cost, q.set.A.Cols)
	c, err := e.extend(q.first, linearStep(cost), start{last: true})
	if err == nil {
		c, err = e.relinearize(c)
	}
	if err != nil {
		return e.missingEnd(err)
	}
	return e.checkEnd(c, cost, certificate.Optima{})
}

func linearStep(cost []float64) problem.Step {
	return problem.Step{Level: problem.Level{M: sparse.Zero(len(cost), len(cost)), Q: cost}, Index: 1}
}

// checkEnd returns the end that c found, if it passes the checker and rounding leaves it
// within the tolerance.
func (e *engine) checkEnd(c chain, cost []float64, first certificate.Optima) End {
	x := c.x()
	if err := first.CheckSteps(c.given, c.steps, x, c.certificate()); err != nil {
		return e.missingEnd(failedCheck(err))
	}
	if err := e.checkTies(c); err != nil {
		return e.missingEnd(err)
	}
	size := kernel.AbsDot(cost, certificate.Scales(c.given, c.steps[0].Level, x))
	if !(e.shift(c)*kernel.Norm(cost) <= e.settings.Tolerance*size) {
		return e.missingEnd(errInexact)
	}
	return End{Status: problem.Converged, Value: kernel.Dot(cost, x), X: x, Factorizations: e.factorizations}
}

// missingEnd returns the end of a search that err stopped.
func (e *engine) missingEnd(err error) End {
	end := End{Status: problem.Stalled, Message: err.Error(), Value: math.NaN(), Factorizations: e.factorizations}
	stop, halted := errors.AsType[*halt](err)
	switch {
	case e.ctx.Err() != nil:
		end.Status, end.Message = problem.Cancelled, cancelled
	case halted && stop.status == problem.Diverged && stop.level == 1:
		end.Status, end.Value = problem.Diverged, -infinity
	case halted && stop.status == problem.Limit:
		end.Status = problem.Limit
	}
	return end
}

// A Face is the set of equilibria as a polyhedron, less its fixed variables and needless
// rows, for another method to search. Its rows may depend on each other, and it is not
// scaled. Nothing in it may be changed.
type Face struct {
	problem.Polyhedron
	// Variables has the problem's index of each of the first variables. Any further ones
	// are the engine's own: residuals, and the multipliers of a level that is not symmetric.
	Variables []int
	// Point lies in the polyhedron, to rounding.
	Point []float64

	of        *Equilibria
	reduction *reduction
	optima    certificate.Optima
}

// Face returns the equilibria as a polyhedron. A variable that it lacks has the same
// value at all of them.
func (q *Equilibria) Face() *Face {
	whole := q.first.solutions()
	r := whole.presolved()
	own, _ := slices.BinarySearch(r.kept, q.set.A.Cols)
	reduced := polyhedron{a: sparse.Submatrix(whole.a, r.rows, r.kept)}
	reduced.bounds = limits{gather(r.limits.lower, r.kept), gather(r.limits.upper, r.kept)}
	fixed, terms := make([]float64, whole.a.Rows()), make([]float64, whole.a.Rows())
	sparse.AddProduct(fixed, terms, whole.a, r.constants())
	for _, i := range r.rows {
		part := extent{fixed[i], terms[i]}
		reduced.rows.add(part.gapTo(whole.rows.lower[i]), part.gapTo(whole.rows.upper[i]))
	}
	optima := certificate.NewOptima(q.set, q.first.step(), q.first.x(), q.first.records[0])
	return &Face{Polyhedron: reduced.plain(), Variables: r.kept[:own], Point: gather(whole.point, r.kept), of: q, reduction: r, optima: optima}
}

// Cost returns a linear form of the problem's variables as one of the face's, less a constant.
func (f *Face) Cost(cost []float64) []float64 {
	return pad(gather(cost, f.Variables), len(f.Point))
}

// CheckEnd checks a proposal for [Equilibria.Least], whose cost it takes. The point x of
// the face and the multipliers y of its rows should satisfy Cost(cost) + Aᵀy + z = 0, where
// y and z are positive only at upper limits and negative only at lower ones. Each sum must
// hold to rounding of its own terms, so what should be zero must be exactly that.
//
// It factorises nothing. If the proposal fails, the status is Stalled, and Least may still
// find the end.
func (f *Face) CheckEnd(ctx context.Context, cost, x, y []float64, settings Settings) End {
	q := f.of
	p, posed := q.first.solutions().pose(linearStep(cost))
	reduced := solution{x: x, y: y, z: f.Cost(cost), unit: make([]float64, len(x))}
	terms := make([]float64, len(x))
	for j, c := range reduced.z {
		terms[j] = math.Abs(c)
	}
	sparse.AddTransposedProduct(reduced.z, terms, f.A, y)
	for j, sum := range reduced.z {
		reduced.z[j] = chop(-sum, terms[j])
	}
	found := outcome{solution: f.reduction.of(p).restore(reduced)}
	return q.engine(ctx, settings).checkEnd(q.first.with(linearStep(cost), p, posed, found), cost, f.optima)
}
