package interior

import (
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/certificate"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/problem"
)

// withoutNegligibleLimits returns the polyhedron with zero in place of each row limit that
// [certificate.NegligibleLimit] would excuse, if x were as large as the other limits suggest.
// It also reports whether there was any.
func withoutNegligibleLimits(set problem.Polyhedron) (problem.Polyhedron, bool) {
	n, found := set.A.Cols, false
	units := slices.Repeat([]float64{1}, len(set.Lower))
	for i := range set.A.Rows() {
		_, row := set.A.Row(i)
		units[n+i] = largest(row)
	}
	set.Lower, set.Upper = slices.Clone(set.Lower), slices.Clone(set.Upper)
	var size float64
	for k, unit := range units {
		for _, limit := range [2]float64{set.Lower[k] / unit, set.Upper[k] / unit} {
			if kernel.Finite(limit) {
				size = max(size, math.Abs(limit))
			}
		}
	}
	for _, limits := range [][]float64{set.Lower, set.Upper} {
		for k := n; k < len(limits); k++ {
			if limits[k] != 0 && certificate.NegligibleLimit(limits[k], units[k], size) {
				limits[k], found = 0, true
			}
		}
	}
	return set, found
}
