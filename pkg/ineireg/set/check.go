package set

import (
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/problem"
)

// ErrEmpty is wrapped in the error of a constructor whose arguments describe a
// set with no point, and in that of [ineireg.Solve] on such a set.
var ErrEmpty = problem.ErrEmpty

const (
	// farAway is by how much terms may cancel before they are summed in twice the precision.
	farAway = 64
	// dependence is the angle below which two directions are parallel.
	dependence = 1e-14
)

// checkFinite returns an error that names the first NaN or infinity in v.
func checkFinite(name string, v []float64) error {
	if i := kernel.FirstNotFinite(v); i >= 0 {
		return problem.Inputf("set", "%s[%d] is %v", name, i, v[i])
	}
	return nil
}

// checkSize checks a radius or a total.
func checkSize(name string, v float64) error {
	switch {
	case v < 0:
		return problem.Inputf("set", "%s is negative (%v), so %w", name, v, ErrEmpty)
	case !kernel.Finite(v):
		return problem.Inputf("set", "%s is %v", name, v)
	}
	return nil
}

// fits reports whether dst and x suit a set of dimension dim, where 0 is any.
// If not, it fills dst with NaN.
func fits(dim int, dst, x []float64) bool {
	if len(dst) == len(x) && len(x) > 0 && (dim == 0 || dim == len(x)) {
		return true
	}
	fill(dst, math.NaN())
	return false
}

// usable is fits for a set that also needs x to be finite.
func usable(dim int, dst, x []float64) bool {
	if kernel.FirstNotFinite(x) >= 0 {
		fill(dst, math.NaN())
		return false
	}
	return fits(dim, dst, x)
}

func fill(dst []float64, v float64) {
	for i := range dst {
		dst[i] = v
	}
}

// apart returns x, or a copy of it if dst is the same slice.
func apart(dst, x []float64) []float64 {
	if &dst[0] == &x[0] {
		return slices.Clone(x)
	}
	return x
}
