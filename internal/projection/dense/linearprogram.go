package dense

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
)

// flattest is the least slope, against ‖c‖, that makes a linear program unbounded.
const flattest = 1e-11

// Maximize returns the greatest ⟨c, x⟩ and stores a maximiser in dst.
//
// On a polyhedron, the projection of t·c is the maximiser of least norm for all
// t beyond some threshold. It then stops moving, and otherwise moves in
// proportion to t. Since t·c − x is normal at x, so is c to within ‖x‖/t.
func (w *Projector) Maximize(dst, c []float64) float64 {
	direction, z := slices.Clone(c), make([]float64, w.n)
	linalg.Normalize(direction)
	if _, ok := w.Project(z); !ok {
		return math.NaN()
	}
	if kernel.Norm(c) == 0 {
		copy(dst, w.x)
		return 0
	}
	t := w.reach() // a power of two, so that t·c has exactly the direction of c
	// The tolerance widens a little, so that a c on the edge between a maximum
	// and none gets one answer or the other.
	for tol := dependence; ; tol = min(2*tol, flattest) {
		t *= 0x1p12
		floats.ScaleTo(z, t, direction)
		if !kernel.Finite(t) {
			return math.NaN()
		}
		if _, ok := w.Project(z); !ok {
			return math.NaN()
		}
		if w.isNormal(direction, tol) {
			value := kernel.Dot(c, w.x)
			copy(dst, w.x)
			return value
		}
		if w.isRay(tol) {
			return math.Inf(1)
		}
	}
}

// isNormal reports whether c is a combination of the working normals, with no
// negative weight on an inequality. If not, it leaves in the spare row the part
// of c along the face.
func (w *Projector) isNormal(c []float64, tol float64) bool {
	copy(w.sideWeights, c)
	distance := w.decompose()
	weights := w.weights[:w.factor.k]
	noise := tol * (1 + kernel.Norm(weights))
	if distance > noise {
		return false
	}
	clear(w.factor.spare())
	for j, r := range w.sideWeights {
		if r < -noise && !w.pinned(j) {
			return false
		}
	}
	return !slices.ContainsFunc(weights[w.held:], func(r float64) bool { return r < -noise })
}

// isRay reports whether no constraint limits the direction in the spare row.
func (w *Projector) isRay(tol float64) bool {
	u := w.factor.spare()
	norm := kernel.Norm(u)
	noise := tol * norm
	for j, v := range u {
		if v > noise && kernel.Finite(w.upper[j]) || v < -noise && kernel.Finite(w.lower[j]) {
			return false
		}
	}
	kernel.MulVec(w.ax, w.a, u)
	for _, i := range w.rows {
		w.ax[i] = 0
	}
	return norm > flattest && !slices.ContainsFunc(w.ax, func(v float64) bool { return v > noise })
}

// reach returns a power of two near the size of x, or the distance from the origin
// to the nearest constraint that misses it if that is more.
func (w *Projector) reach() float64 {
	size := math.Inf(1)
	for _, values := range [][]float64{w.b, w.lower, w.upper} {
		for _, v := range values {
			if v != 0 {
				size = min(size, math.Abs(v))
			}
		}
	}
	_, e := math.Frexp(max(size, kernel.Norm(w.x))) // 0 for +Inf: a cone has no scale
	return math.Ldexp(1, e)
}
