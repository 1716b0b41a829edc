package dense

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
)

// This file changes a Projector's working set, one constraint at a time.

// An outcome says what became of a violated constraint.
type outcome int

const (
	entered     outcome = iota // it is in the working set
	excused                    // rounding explains its violation
	conflicting                // it cannot be met
)

// enter tries to add the violated constraint p to the working set.
func (w *Projector) enter(p int) outcome {
	side := w.sideOf(p)
	for multiplier, first := 0.0, true; ; first = false {
		distance := w.express(p, side)
		violation, size := w.violation(p, side)
		movable := w.factor.k < w.free && independent(distance, w.weights[:w.factor.k])
		if first && w.margin == 0 && w.tolerable(violation, size) && violation <= w.uncertainty(size, roundoff) {
			return excused
		}
		full := math.Inf(1)
		if movable {
			full = max(violation, 0) / distance / distance
		}
		partial, blocker := w.firstToLeave(movable)
		t := min(full, partial)
		if !kernel.Finite(t) {
			if violation <= w.uncertainty(size, emptiness)+distance*kernel.Norm(w.x) {
				return excused
			}
			return conflicting
		}

		if movable {
			kernel.AddScaledTo(w.x, w.x, -t, w.factor.spare())
		}
		kernel.AddScaledTo(w.lambda, w.lambda, -t, w.weights[:w.factor.k])
		kernel.AddScaledTo(w.mu, w.mu, -t, w.sideWeights)
		multiplier += t
		clear(w.passed)
		switch {
		case full <= partial:
			w.add(p, side, multiplier, distance)
			w.returnToFace()
			return entered
		case blocker < len(w.rows):
			w.release(blocker)
		default:
			w.unfix(blocker - len(w.rows))
		}
	}
}

// sideOf returns −1 or 1 for the violated side of a bound, and 0 for a row.
func (w *Projector) sideOf(p int) float64 {
	if j := p - len(w.b); j >= 0 {
		return math.Copysign(1, w.x[j]-w.lower[j])
	}
	return 0
}

// express decomposes the normal of p.
func (w *Projector) express(p int, side float64) float64 {
	if p < len(w.b) {
		copy(w.sideWeights, w.row(p))
	} else {
		clear(w.sideWeights)
		w.sideWeights[p-len(w.b)] = side
	}
	return w.decompose()
}

// decompose writes the vector in w.sideWeights as a combination of the working
// normals, with w.weights for rows and w.sideWeights for bounds, plus a rest that
// it leaves in the factorisation's spare row. It returns the norm of the rest.
func (w *Projector) decompose() float64 {
	normal, u, k := w.sideWeights, w.factor.spare(), w.factor.k
	w.keepFree(u, normal)
	distance := w.factor.split(w.y[:k])
	copy(w.weights, w.y[:k])
	w.factor.solve(w.weights[:k])
	if w.free < w.n {
		w.subtractRows(normal, w.weights)
	}
	floats.Mul(normal, w.side)
	return distance
}

// violation returns by how much x violates p, and the size of the terms in that.
func (w *Projector) violation(p int, side float64) (violation, size float64) {
	if p < len(w.b) {
		return kernel.Dot(w.row(p), w.x) - w.b[p], w.size(p)
	}
	j := p - len(w.b)
	return side * (w.x[j] - w.bound(j, side)), math.Abs(w.x[j])
}

// tolerable reports whether a violation is small enough to leave in the answer.
func (w *Projector) tolerable(violation, size float64) bool {
	return violation <= leastMargin*(size+kernel.Norm(w.x))
}

// uncertainty returns the violation of the constraint just expressed that
// relative errors of tol explain: in its own terms, which have the given size, or
// in those of the working rows that it leans on.
func (w *Projector) uncertainty(size, tol float64) float64 {
	for i, row := range w.rows {
		size += math.Abs(w.weights[i]) * w.size(row)
	}
	return tol*(size+1e-8*kernel.Norm(w.x)) + 1e-300
}

// firstToLeave returns the multiplier of the entering constraint at which a
// working multiplier reaches zero, and whose that is: i for rows[i], or
// len(rows) + j for variable j.
func (w *Projector) firstToLeave(movable bool) (t float64, blocker int) {
	k, noise := len(w.rows), 0.0
	if !movable {
		// A weight that is really zero would not make room by leaving.
		noise = dependence * (1 + kernel.Norm(w.weights[:k]))
	}
	t, blocker = math.Inf(1), -1
	for i := w.held; i < k; i++ {
		if r := w.weights[i]; r > noise && w.lambda[i] < t*r {
			t, blocker = max(w.lambda[i], 0)/r, i
		}
	}
	for j, r := range w.sideWeights {
		if r > noise && w.mu[j] < t*r && !w.pinned(j) {
			t, blocker = max(w.mu[j], 0)/r, k+j
		}
	}
	return t, blocker
}

// add puts the constraint just expressed into the working set.
func (w *Projector) add(p int, side, multiplier, distance float64) {
	w.updates++
	if p < len(w.b) {
		w.factor.addRow(w.y[:w.factor.k], distance)
		w.rows, w.lambda = append(w.rows, p), append(w.lambda, multiplier)
		return
	}
	j := p - len(w.b)
	w.factor.clearColumn(j, distance)
	w.side[j], w.mu[j], w.x[j] = side, multiplier, w.bound(j, side)
	w.free--
}

// release takes rows[i] out of the working set.
func (w *Projector) release(i int) {
	w.updates++
	w.factor.removeRow(i)
	w.rows, w.lambda = slices.Delete(w.rows, i, i+1), slices.Delete(w.lambda, i, i+1)
}

// unfix frees variable j from its bound.
func (w *Projector) unfix(j int) {
	w.updates++
	for i, row := range w.rows {
		w.y[i] = w.row(row)[j]
	}
	w.factor.restoreColumn(j, w.y)
	w.side[j] = 0
	w.free++
}
