// Package projection projects onto a polyhedron. Package dense takes a small one, and
// this one a large, sparse one.
//
// Newton's method on the dual (newton.go) starts from the multipliers of the
// last projection. For a nearby point it needs a few steps, and no factorisation
// unless the face changes. Far from the answer it may need hundreds. So after
// some dozens the interior-point engine takes over, and Newton's method only
// finishes.
package projection

import (
	"context"
	"errors"
	"math"

	"github.com/ineireg/ineireg/internal/interior"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// Limits on the steps of Newton's method.
const (
	firstSteps     = 50 // about the cost of the interior-point engine
	finishingSteps = 10
	lastSteps      = 1000 // if that engine fails
)

// Steps never shrink multipliers that cancel along dependent rows, and rounding
// lets large ones move x. So a point this many times nearer than an earlier one
// starts cold.
const staleMultipliers = 1e4

// ErrUnsolved is the error of a projection that was cancelled, that rounding
// defeated, or whose factorisation would not fit.
var ErrUnsolved = errors.New("no projection was found")

// A System is what all projectors onto one set share. It never changes.
type System struct {
	set          problem.Polyhedron
	transpose, k *kernel.CSR
	leastLimit   float64 // in magnitude, of those that are not zero
}

// New prepares a set whose rows have norms near 1.
func New(set problem.Polyhedron) *System {
	p := &System{set: set, transpose: sparse.Transpose(set.A), leastLimit: math.Inf(1)}
	p.k = bordered(set.A, p.transpose)
	for k, lower := range set.Lower {
		for _, limit := range []float64{lower, set.Upper[k]} {
			if limit != 0 {
				p.leastLimit = min(p.leastLimit, math.Abs(limit))
			}
		}
	}
	return p
}

// A Projector is the workspace of one goroutine.
type Projector struct {
	shared *System
	newton
	farthest float64         // the greatest distance of a point since y was cleared
	tangent  *Tangent        // the latest
	program  *interior.State // of the latest linear program
}

// Projector returns a new workspace.
func (p *System) Projector() *Projector {
	return &Projector{shared: p, newton: newNewton(p.set, p.transpose, p.k)}
}

// Reset forgets the warm start.
func (p *Projector) Reset() {
	p.startFrom(nil)
	clear(p.x)
	p.system.valid, p.farthest, p.tangent, p.program = false, 0, nil, nil
}

// Flops returns the cost of one factorisation, or NaN if ctx ends first.
func (p *Projector) Flops(ctx context.Context) float64 {
	if p.system.analyze(ctx) != nil {
		return math.NaN()
	}
	return p.system.factor.Flops()
}

// Project returns the point of the set that is nearest to z. The next call
// overwrites it. The error is [ErrUnsolved] or an [*problem.EmptyError].
func (p *Projector) Project(ctx context.Context, z []float64) ([]float64, error) {
	distance := kernel.Distance(z, p.x)
	p.farthest = max(p.farthest, distance)
	if !(distance*staleMultipliers >= p.farthest) {
		p.startFrom(nil)
		p.farthest = distance
	}
	// At the tip of a cone x only tends to zero, and has no size to measure against.
	negligible := min(linalg.Epsilon*kernel.Norm(z), p.shared.leastLimit)
	if p.iterate(ctx, z, negligible, firstSteps) {
		return p.x, nil
	}
	if p.system.tooLarge() { // and so is the interior engine's
		return nil, ErrUnsolved
	}
	result, err := p.solve(ctx, sparse.Identity(p.n), z, nil)
	switch {
	case result.Certificate != nil:
		p.startFrom(result.Rows)
		if !p.iterate(ctx, z, negligible, finishingSteps) {
			p.adopt(result)
		}
		return p.x, nil
	case err == nil && p.iterate(ctx, z, negligible, lastSteps):
		return p.x, nil
	case err == nil:
		err = ErrUnsolved
	}
	p.startFrom(nil)
	return nil, err
}

// adopt takes the interior-point engine's answer as it is.
func (p *Projector) adopt(result interior.Result) {
	p.startFrom(result.Rows)
	copy(p.x, result.X)
	for k, lower := range p.Lower {
		if k < p.n {
			p.on[k] = lower < p.Upper[k] && (result.Bounds[k] == 0 || lower < p.x[k] && p.x[k] < p.Upper[k])
		} else {
			p.on[k] = lower == p.Upper[k] || p.y[k-p.n] != 0
		}
	}
}

// Maximize returns the greatest ⟨c, x⟩ on the set, and stores a maximiser in dst.
// It returns +Inf if there is none, and NaN if it cannot tell.
func (p *Projector) Maximize(ctx context.Context, dst, c []float64) float64 {
	result, _ := p.solve(ctx, sparse.Zero(p.n, p.n), c, p.program)
	switch {
	case result.Status == problem.Diverged:
		return math.Inf(1)
	case result.Certificate == nil:
		return math.NaN()
	}
	value := kernel.Dot(c, result.X)
	p.program = result.State
	copy(dst, result.X)
	return value
}

// solve minimises ½⟨x, Mx⟩ − ⟨c, x⟩ on the set.
func (p *Projector) solve(ctx context.Context, m *kernel.CSR, c []float64, warm *interior.State) (interior.Result, error) {
	if ctx.Err() != nil || kernel.FirstNotFinite(c) >= 0 {
		return interior.Result{}, ErrUnsolved
	}
	q := make([]float64, p.n)
	kernel.AddScaledTo(q, q, -1, c)
	form := &problem.Form{X: p.Polyhedron, Levels: []problem.Level{{M: m, Q: q}}}
	return interior.Solve(ctx, form, interior.Settings{Tolerance: 1, Warm: warm})
}
