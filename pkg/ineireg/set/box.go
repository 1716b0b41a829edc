package set

import (
	"math"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// A Box is {x : lower ≤ x ≤ upper}.
type Box struct{ lower, upper []float64 }

// NewBox returns the box with the given bounds. An infinite entry is no bound,
// and one of the slices may be nil for no bounds on that side.
func NewBox(lower, upper []float64) (*Box, error) {
	n := max(len(lower), len(upper))
	if n == 0 {
		return nil, problem.Inputf("set", "a box needs lower or upper bounds")
	}
	if len(lower) > 0 && len(upper) > 0 && len(lower) != len(upper) {
		return nil, problem.Inputf("set", "lower has %d entries, but upper has %d", len(lower), len(upper))
	}
	return newBox(n, lower, upper)
}

// newBox takes bounds of length n or 0.
func newBox(n int, lower, upper []float64) (*Box, error) {
	b := &Box{make([]float64, n), make([]float64, n)}
	fill(b.lower[copy(b.lower, lower):], math.Inf(-1))
	fill(b.upper[copy(b.upper, upper):], math.Inf(1))
	for i, lo := range b.lower {
		switch hi := b.upper[i]; {
		case math.IsNaN(lo):
			return nil, problem.Inputf("set", "lower[%d] is NaN", i)
		case math.IsNaN(hi):
			return nil, problem.Inputf("set", "upper[%d] is NaN", i)
		case lo > hi || math.IsInf(lo, 1) || math.IsInf(hi, -1):
			return nil, problem.Inputf("set", "lower[%d] is %v and upper[%d] is %v, so %w", i, lo, i, hi, ErrEmpty)
		}
	}
	return b, nil
}

// Project clips x to the bounds.
func (b *Box) Project(dst, x []float64) {
	if !fits(b.Dim(), dst, x) {
		return
	}
	dst, lower, upper := dst[:len(x)], b.lower[:len(x)], b.upper[:len(x)]
	for i, v := range x {
		// On bits, the two tests compile to conditional moves. NaN fails both.
		bits, lo, hi := math.Float64bits(v), math.Float64bits(lower[i]), math.Float64bits(upper[i])
		if v < lower[i] {
			bits = lo
		}
		if v > upper[i] {
			bits = hi
		}
		dst[i] = math.Float64frombits(bits)
	}
}

// Dim returns the number of coordinates.
func (b *Box) Dim() int { return len(b.lower) }

// Separable returns true: the projection treats each coordinate alone.
func (*Box) Separable() bool { return true }

// Derivative returns the map that keeps the coordinates in which z is strictly
// between its bounds.
func (b *Box) Derivative(z []float64) ineireg.Operator {
	if len(z) != b.Dim() {
		return undefined
	}
	m := make(mask, len(z))
	for i, v := range z {
		m[i] = bit(v > b.lower[i]) & bit(v < b.upper[i])
	}
	return m
}

// Support returns the maximum of ⟨c, x⟩, and stores a maximiser in dst.
func (b *Box) Support(dst, c []float64) float64 {
	if !usable(b.Dim(), dst, c) {
		return math.NaN()
	}
	var sum float64
	for i, v := range c {
		switch {
		case v > 0:
			dst[i] = b.upper[i]
		case v < 0:
			dst[i] = b.lower[i]
		default:
			dst[i] = min(max(0, b.lower[i]), b.upper[i])
		}
		sum += v * dst[i]
	}
	return sum
}

// Diameter returns ‖upper − lower‖.
func (b *Box) Diameter(int) (d float64, exact bool) {
	if !b.bounded() {
		return math.Inf(1), true
	}
	return kernel.Distance(b.upper, b.lower), true
}

func (b *Box) bounded() bool {
	return kernel.FirstNotFinite(b.lower) < 0 && kernel.FirstNotFinite(b.upper) < 0
}
