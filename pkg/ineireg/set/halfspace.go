package set

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// A HalfSpace is {x : ⟨a, x⟩ ≤ b}.
type HalfSpace struct {
	a         []float64 // normalised
	b, square float64   // square is ‖a‖²
	given     *ineireg.LinearConstraints
}

// NewHalfSpace returns the half-space with the outward normal a, which must not
// be zero.
func NewHalfSpace(a []float64, b float64) (*HalfSpace, error) {
	if err := checkFinite("a", a); err != nil {
		return nil, err
	}
	given, a := slices.Clone(a), slices.Clone(a)
	h := &HalfSpace{a: a, b: math.Ldexp(b, linalg.Normalize(a))}
	switch h.square = kernel.Dot(a, a); {
	case math.IsInf(h.b, -1) || h.square == 0 && b < 0:
		return nil, problem.Inputf("set", "no point has ⟨a, x⟩ ≤ %v, so %w", b, ErrEmpty)
	case h.square == 0:
		return nil, problem.Inputf("set", "a, the normal of a half-space, is zero")
	case !kernel.Finite(b):
		return nil, problem.Inputf("set", "b is %v", b)
	}
	h.given = bounded(len(a), math.Inf(-1))
	h.given.A, h.given.RowLower, h.given.RowUpper = mat.NewDense(1, len(a), given), []float64{math.Inf(-1)}, []float64{b}
	return h, nil
}

// Project stores in dst the point of the half-space that is nearest to x.
func (h *HalfSpace) Project(dst, x []float64) {
	if !usable(h.Dim(), dst, x) {
		return
	}
	copy(dst, x)
	t := h.excess(x)
	if t <= 0 {
		return
	}
	// A fused step rounds each entry once, so from far away only its length is
	// off, and the next step mends that.
	for last := math.Inf(1); ; last, t = t, h.excess(dst) {
		for i, a := range h.a {
			dst[i] = math.FMA(-t, a, dst[i])
		}
		if size := math.Abs(t); !(size > kernel.Norm(dst) && size < math.Abs(last)/2) {
			return
		}
	}
}

// excess returns the multiple of a that lies between the boundary and x.
func (h *HalfSpace) excess(x []float64) float64 { return (kernel.Dot(h.a, x) - h.b) / h.square }

// Dim returns the length of a.
func (h *HalfSpace) Dim() int { return len(h.a) }

// Derivative returns the identity inside the half-space, and the orthogonal
// projector along its boundary outside.
func (h *HalfSpace) Derivative(z []float64) ineireg.Operator {
	switch {
	case len(z) != h.Dim() || kernel.FirstNotFinite(z) >= 0:
		return undefined
	case h.excess(z) <= 0:
		return identity
	}
	return ineireg.OperatorFunc(func(dst, v []float64) {
		kernel.AddScaledTo(dst, v, -kernel.Dot(h.a, v)/h.square, h.a)
	})
}

// Support returns the maximum of ⟨c, x⟩, which is +Inf unless c is, to rounding,
// a multiple of a that is not negative.
func (h *HalfSpace) Support(dst, c []float64) float64 {
	if !usable(h.Dim(), dst, c) {
		return math.NaN()
	}
	t, norm := kernel.Dot(h.a, c)/h.square, kernel.Norm(c)
	kernel.AddScaledTo(dst, c, -t, h.a)
	if t < 0 || kernel.Norm(dst) > dependence*norm {
		return math.Inf(1)
	}
	scaling(h.b/h.square).Apply(dst, h.a)
	return t * h.b
}

// Diameter returns +Inf.
func (*HalfSpace) Diameter(int) (d float64, exact bool) { return math.Inf(1), true }
