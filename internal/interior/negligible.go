package interior

import (
	"math"
	"slices"
	"sync"

	"github.com/ineireg/ineireg/internal/certificate"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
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

// withoutShifts returns x with zero for the variables that only make up for a moved limit. A row
// whose other terms have all vanished would otherwise miss its given limit by all its terms.
func (p polyhedron) withoutShifts(x []float64) []float64 {
	queue := problem.Support(p.moved)
	if len(queue) == 0 {
		return x
	}
	x, shifts := slices.Clone(x), pad(p.moved, p.a.Rows())
	columns := sync.OnceValue(func() *kernel.CSR { return sparse.Transpose(p.a) })
	for ; len(queue) > 0; queue = queue[1:] {
		index, value := p.a.Row(queue[0])
		var terms float64
		for k, j := range index {
			terms += math.Abs(value[k] * x[j])
		}
		if terms > shiftMargin*shifts[queue[0]] {
			continue
		}
		for _, j := range index {
			if x[j] == 0 || p.bounds.clip(int(j), 0) != 0 {
				continue
			}
			rows, entries := columns().Row(int(j))
			for k, i := range rows {
				shifts[i] += math.Abs(entries[k] * x[j])
				queue = append(queue, int(i))
			}
			x[j] = 0
		}
	}
	return x
}
