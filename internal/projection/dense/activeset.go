// Package dense projects onto a polyhedron whose matrix is small or dense.
package dense

import (
	"context"
	"math"

	"github.com/ineireg/ineireg/internal/kernel"
)

// This file projects z onto a system by the dual active-set method of Goldfarb
// and Idnani (1983).
//
// The working set holds independent constraints as equations: some rows, and
// some variables fixed at a bound. Only the rows are factored, without the
// columns of the fixed variables. Throughout, x is the projection of z onto the
// face that they define,
//
//	z − x = Σ λᵢaᵢ + Σ μⱼ·sideⱼ·eⱼ,
//
// and the multipliers λ and μ of inequalities are not negative. So x is the
// answer once it violates nothing. Until then the most violated constraint
// enters, and those whose multipliers reach zero on the way leave. Each entry
// moves x further from z, so no working set comes back.
//
// Nearly dependent rows with no room between them can magnify rounding until no
// working set gives a feasible x. The method then runs again with every row
// loosened by a margin a little above rounding, equalities as pairs of
// inequalities. That set has room, and its projection is the answer.
//
// A constraint is named by one number: i for row i, and m + j for a bound on
// variable j.

// Relative tolerances. Rows have norms near 1.
const (
	roundoff    = 1e-15 // a violation this small against its terms is rounding
	dependence  = 1e-14 // a normal this close to a span lies in it
	leastMargin = 1e-13 // the margin starts here, and a smaller violation does not call for one
	emptiness   = 1e-12 // constraints that conflict by no more than this are taken to meet
)

// independent reports whether a normal is outside a span, given its distance
// from it and the weights of the nearest combination.
func independent(distance float64, weights []float64) bool {
	return distance > dependence*(1+kernel.Norm(weights))
}

// Projector is the workspace of a projection, and the warm start of the next.
type Projector struct {
	*System
	ctx     context.Context
	factor  qr
	rows    []int     // the working rows, in the order of the factorisation
	side    []float64 // by variable: −1 or 1 if fixed at its lower or upper bound, else 0
	free    int       // the number of variables not fixed
	updates int       // changes of the factorisation since the last reset
	held    int       // the leading rows, which never leave: all equalities, or none under a margin
	margin  float64   // by how much all rows are loosened; almost always 0

	b             []float64 // the right-hand sides, with the margin
	x, lambda, mu []float64 // lambda follows rows, and mu is by variable
	passed        []bool    // constraints that x violates only by rounding

	ax, y, weights, sideWeights, d, low, restart []float64 // scratch
}

// Projector returns a new workspace. Once ctx has ended, its projections fail.
func (s *System) Projector(ctx context.Context) *Projector {
	m, n := len(s.b), s.n
	k := min(m, n)
	vector := func(size int) []float64 { return make([]float64, size) }
	w := &Projector{
		System: s, ctx: ctx, factor: newQR(n, k), rows: make([]int, 0, k), side: vector(n),
		b: vector(m), x: vector(n), lambda: vector(k), mu: vector(n), passed: make([]bool, m+n),
		ax: vector(m), y: vector(k), weights: vector(k), sideWeights: vector(n),
		d: vector(n), low: vector(n), restart: vector(n),
	}
	w.Reset()
	return w
}

// Reset forgets the warm start and the margin.
func (w *Projector) Reset() {
	w.factor.copyFrom(&w.base)
	w.held, w.margin = w.equalities, 0
	copy(w.b, w.System.b)
	w.rows, w.lambda = w.rows[:w.held], w.lambda[:w.held]
	for i := range w.rows {
		w.rows[i] = i
	}
	w.free, w.updates = w.n, 0
	for j := range w.side {
		w.side[j] = 0
		if w.pinned(j) {
			w.side[j] = 1
			w.free--
		}
	}
}

// loosen sets a margin, and lets the equalities leave the working set.
func (w *Projector) loosen(margin float64) {
	w.held, w.margin = 0, margin
	for i, b := range w.System.b {
		w.b[i] = b + margin
	}
}

// Project returns the point of the set that is nearest to z, if it finds it. The next call
// overwrites it.
func (w *Projector) Project(z []float64) (x []float64, ok bool) {
	ok = w.solve(z, false)
	w.clamp(w.x, w.x)
	return w.x, ok
}

// SeemsEmpty reports whether it fails to find a point of the set. That is no proof.
func (w *Projector) SeemsEmpty() bool { return !w.solve(make([]float64, w.n), true) }

// solve leaves the projection of z in x. If the set may be empty, it gives up at the first
// conflict between constraints.
func (w *Projector) solve(z []float64, mayBeEmpty bool) bool {
	if w.margin > 0 || w.updates > 1000+10*w.n {
		w.Reset() // rounding builds up in the factors
	}
	for attempt := range 16 {
		ok, conflict := w.run(z, mayBeEmpty)
		norm := kernel.Norm(w.x)
		if ok && w.margin <= 20*leastMargin*norm && kernel.Finite(norm) {
			return true
		}
		if conflict || !kernel.Finite(norm) || w.ctx.Err() != nil {
			break
		}
		margin := leastMargin * norm
		switch {
		case !ok:
			margin = max(margin, 4*w.margin)
			w.Reset()
		case attempt > 3:
			// The margin that z needs is too wide for so small an x, so x is the new z.
			z = w.restart
			copy(z, w.x)
		}
		w.loosen(margin)
	}
	w.Reset()
	return false
}

// run is the method itself. Unless mayBeEmpty, it blames any conflict on rounding.
func (w *Projector) run(z []float64, mayBeEmpty bool) (ok, conflict bool) {
	budget := 200 + 20*len(w.passed)
	// Steps add up rounding errors, so a round that takes any is followed by
	// one that recomputes x from z on the face that it reached.
	for range 3 {
		w.settle(z)
		settled := w.updates
		for p := w.mostViolated(); p >= 0; p = w.mostViolated() {
			budget--
			if budget < 0 || w.ctx.Err() != nil {
				return false, false
			}
			result := w.enter(p)
			if result == conflicting && mayBeEmpty {
				return false, true
			}
			w.passed[p] = result != entered
		}
		if w.updates == settled {
			break
		}
	}
	for p, passed := range w.passed {
		if passed && !w.tolerable(w.violation(p, w.sideOf(p))) {
			return false, false
		}
	}
	return true, false
}

// settle computes x and the multipliers for a new z, and releases constraints
// until all inequalities in the working set have positive multipliers.
func (w *Projector) settle(z []float64) {
	clear(w.passed)
	for before := -1; before != w.updates; {
		if len(w.rows) == 0 {
			w.clip(z)
			return
		}
		before = w.updates
		w.solveFace(z)
		for i := len(w.rows) - 1; i >= w.held; i-- {
			if !(w.lambda[i] > 0) {
				w.release(i)
			}
		}
		for j, side := range w.side {
			if side != 0 && !(w.mu[j] > 0) && !w.pinned(j) {
				w.unfix(j)
			}
		}
	}
}

// clip is settle for a working set with no rows: it takes all bounds at once.
func (w *Projector) clip(z []float64) {
	w.clamp(w.x, z)
	w.free, w.updates = w.n, 0
	for j, v := range z {
		w.side[j], w.mu[j] = 0, math.Abs(v-w.x[j])
		if w.mu[j] > 0 || w.pinned(j) {
			w.side[j] = math.Copysign(1, v-w.x[j])
			w.free--
		}
	}
}

// mostViolated returns the constraint that should enter next, or −1.
func (w *Projector) mostViolated() int {
	m, first := len(w.b), 2*w.held
	kernel.MulVec(w.ax[first:], w.a[first*w.n:], w.x)
	for _, i := range w.rows {
		w.ax[i] = w.b[i]
	}
	p, worst := -1, w.margin/4
	for j, v := range w.x {
		if (w.lower[j]-v > worst || v-w.upper[j] > worst) && !w.passed[m+j] {
			p, worst = m+j, max(w.lower[j]-v, v-w.upper[j])
		}
	}
	clearly := 4 * roundoff * kernel.Norm(w.x) // spares most rows the cost of size
	for i := first; i < m; i++ {
		if v := w.ax[i] - w.b[i]; v > worst && !w.passed[i] && (v > clearly || v > roundoff*w.size(i)) {
			p, worst = i, v
		}
	}
	return p
}

// size returns the size of the terms in the residual of row i.
func (w *Projector) size(i int) float64 { return math.Abs(w.b[i]) + kernel.AbsDot(w.row(i), w.x) }
