package projection

import (
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// Reduce returns a set as both methods of projection read it. Rows are normalised. Those
// that always hold are left out, and inequalities on one variable become bounds. The error
// is an [*problem.EmptyError] for a row that cannot hold by itself.
func Reduce(set problem.Polyhedron) (problem.Polyhedron, error) {
	n := set.A.Cols
	r := problem.Polyhedron{A: sparse.Zero(0, n), Lower: slices.Clone(set.Lower[:n]), Upper: slices.Clone(set.Upper[:n]), Name: problem.Namer(n, nil, nil)}
	var a []float64
	for i := range set.A.Rows() {
		index, given := set.A.Row(i)
		a = append(a[:0], given...)
		e := linalg.Normalize(a)
		lower, upper := math.Ldexp(set.Lower[n+i], e), math.Ldexp(set.Upper[n+i], e)
		crossed := lower > upper || math.IsInf(lower, 1) || math.IsInf(upper, -1)
		switch {
		case crossed || len(a) == 0 && (lower > 0 || upper < 0):
			return r, set.Conflict([]int{i}, nil)
		case len(a) == 0 || math.IsInf(lower, -1) && math.IsInf(upper, 1):
			continue
		case len(a) == 1 && lower < upper:
			j, from, to := index[0], lower/a[0]+0, upper/a[0]+0 // adding 0 turns −0 into 0
			from, to = max(min(from, to), r.Lower[j]), min(max(from, to), r.Upper[j])
			if from <= to {
				r.Lower[j], r.Upper[j] = from, to
				continue
			}
		}
		r.Lower, r.Upper = append(r.Lower, lower), append(r.Upper, upper)
		r.A.Index, r.A.Value = append(r.A.Index, index...), append(r.A.Value, a...)
		r.A.Start = append(r.A.Start, int32(len(r.A.Index)))
	}
	return r, nil
}
