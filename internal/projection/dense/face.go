package dense

import (
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
)

// This file does the linear algebra on the face of a Projector's working set.
// With A for the working rows, a Newton step for
//
//	x + Aᵀλ = z on the free variables,  Ax = b
//
// is y = Qd + R⁻ᵀ(Ax − b), Δx = d − Qᵀy, Δλ = R⁻¹y, where d = z − x − Aᵀλ. One
// step is exact but for rounding, and further ones remove that.

const (
	// A step this small against x leaves an error below the rounding of x.
	negligibleStep = 1e-8
	// When z or λ is this much larger than x, d is computed in twice the precision.
	farAway = 64
	// Rows that meet at a smaller angle magnify the rounding of Ax − b by its inverse,
	// so that is computed in twice the precision.
	narrowAngle = 0.02
)

// solveFace computes x and all multipliers from z.
func (w *Projector) solveFace(z []float64) {
	for j, side := range w.side {
		if w.x[j] = z[j]; side != 0 {
			w.x[j] = w.bound(j, side)
		}
	}
	clear(w.lambda)
	w.moveX(nil)
	w.moveLambda()
	settled := false
	for pass := 0; pass < 4 && !settled; pass++ {
		w.imbalance(z)
		settled = w.moveX(w.d) <= negligibleStep*kernel.Norm(w.x)
		w.moveLambda()
	}
	if w.free < w.n {
		w.subtractRows(w.d, w.y)
		for j, side := range w.side {
			w.mu[j] = side * w.d[j]
		}
	}
	if !settled || w.isFar(z) {
		w.returnToFace()
	}
}

// returnToFace makes the working rows hold to the rounding of x itself, however
// large x was before.
func (w *Projector) returnToFace() {
	if w.factor.k == w.free { // a vertex, which owes nothing to z
		for j, side := range w.side {
			if side == 0 {
				w.x[j] = 0
			}
		}
	}
	for last := math.Inf(1); ; {
		step := w.moveX(nil)
		if !(step > negligibleStep*kernel.Norm(w.x) && step < last/2) {
			return
		}
		last = step
	}
}

// moveX takes the Newton step in x and returns its length. A nil d is zero.
func (w *Projector) moveX(d []float64) float64 {
	k := w.factor.k
	y, step := w.y[:k], w.factor.spare()
	narrow := w.factor.leastAngle() < narrowAngle
	for i, row := range w.rows {
		if !narrow {
			y[i] = kernel.Dot(w.row(row), w.x) - w.b[row]
			continue
		}
		high, low := -w.b[row], 0.0
		for j, a := range w.row(row) {
			high, low = linalg.AddProduct(high, low, a, w.x[j])
		}
		y[i] = high + low
	}
	w.factor.solveTransposed(y)
	clear(step)
	if d != nil {
		w.keepFree(step, d)
		w.factor.mul(w.weights[:k], step)
		kernel.AddScaledTo(y, y, 1, w.weights[:k])
	}
	w.factor.subtract(step, y)
	kernel.AddScaledTo(w.x, w.x, 1, step)
	return kernel.Norm(step)
}

// moveLambda completes the step of moveX, and leaves Δλ in w.y.
func (w *Projector) moveLambda() {
	y := w.y[:w.factor.k]
	w.factor.solve(y)
	kernel.AddScaledTo(w.lambda, w.lambda, 1, y)
}

// isFar reports whether x is what little is left when large terms cancel.
func (w *Projector) isFar(z []float64) bool {
	return max(kernel.Norm(z), kernel.Norm(w.lambda)) > farAway*kernel.Norm(w.x)
}

// imbalance stores z − x − Aᵀλ in w.d.
func (w *Projector) imbalance(z []float64) {
	d, low := w.d, w.low
	if !w.isFar(z) {
		kernel.AddScaledTo(d, z, -1, w.x)
		w.subtractRows(d, w.lambda)
		return
	}
	for j, v := range z {
		d[j], low[j] = linalg.TwoSum(v, -w.x[j])
	}
	for i, row := range w.rows {
		lambda := -w.lambda[i]
		for j, a := range w.row(row) {
			d[j], low[j] = linalg.AddProduct(d[j], low[j], lambda, a)
		}
	}
	kernel.AddScaledTo(d, d, 1, low)
}

// subtractRows takes Aᵀ·weights from v.
func (w *Projector) subtractRows(v, weights []float64) {
	for i, row := range w.rows {
		kernel.AddScaledTo(v, v, -weights[i], w.row(row))
	}
}

// keepFree copies v to dst, with zero for the fixed variables.
func (w *Projector) keepFree(dst, v []float64) {
	for j, side := range w.side {
		dst[j] = v[j] * (1 - side*side)
	}
}

func (w *Projector) bound(j int, side float64) float64 {
	if side < 0 {
		return w.lower[j]
	}
	return w.upper[j]
}

// Tangent returns the orthogonal projector onto the directions along the face that the
// last projection ended on. It shares nothing with w.
func (w *Projector) Tangent() linalg.Map {
	n, k := w.n, w.factor.k
	if k == w.free {
		return func(dst, _ []float64) { clear(dst) }
	}
	side, q := slices.Clone(w.side), slices.Clone(w.factor.q[:k*n])
	return func(dst, v []float64) {
		copy(dst, v)
		for j, s := range side {
			if s != 0 {
				dst[j] = 0
			}
		}
		for normal := range slices.Chunk(q, n) {
			kernel.AddScaledTo(dst, dst, -kernel.Dot(normal, dst), normal)
		}
	}
}
