package set

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// reduce returns the constraints as both methods of projection read them. Rows are
// normalised. Those that always hold are left out, and inequalities on one
// variable become bounds.
func reduce(c *ineireg.LinearConstraints) (problem.Polyhedron, error) {
	n := len(c.Lower)
	var kept []int
	r := problem.Polyhedron{A: sparse.Zero(0, n), Lower: slices.Clone(c.Lower), Upper: slices.Clone(c.Upper)}
	r.Name = func(k int) string {
		if k >= n {
			k = n + kept[k-n]
		}
		return nameOf(c, k)
	}
	if c.A == nil {
		return r, nil
	}
	all := sparse.Compress(len(c.RowLower), n, func(add func(i, j int, v float64)) { linalg.Walk(c.A, add) })
	for i := range all.Rows() {
		index, a := all.Row(i)
		e := normalize(a)
		lower, upper := math.Ldexp(c.RowLower[i], e), math.Ldexp(c.RowUpper[i], e)
		switch {
		case lower > upper || math.IsInf(lower, 1) || math.IsInf(upper, -1) || len(a) == 0 && (lower > 0 || upper < 0):
			return r, impossible(nameOf(c, n+i))
		case len(a) == 0 || math.IsInf(lower, -1) && math.IsInf(upper, 1):
			continue
		case len(a) == 1 && lower < upper:
			j, from, to := index[0], lower/a[0]+0, upper/a[0]+0 // adding 0 turns −0 into 0
			if from, to = max(min(from, to), r.Lower[j]), min(max(from, to), r.Upper[j]); from <= to {
				r.Lower[j], r.Upper[j] = from, to
				continue
			}
		}
		kept, r.Lower, r.Upper = append(kept, i), append(r.Lower, lower), append(r.Upper, upper)
		r.A.Index, r.A.Value = append(r.A.Index, index...), append(r.A.Value, a...)
		r.A.Start = append(r.A.Start, int32(len(r.A.Index)))
	}
	return r, nil
}

// nameOf returns what messages call variable k, or row k − n.
func nameOf(c *ineireg.LinearConstraints, k int) string {
	return problem.Namer(len(c.Lower), c.Names, c.RowNames)(k)
}

func impossible(name string) error {
	return fmt.Errorf("%s cannot hold with the other constraints, so %w", name, ErrEmpty)
}

// normalize scales a to a norm in [½, 1), unless it is zero. The factor is a power
// of two, which changes no digit, and normalize returns its exponent.
func normalize(a []float64) (exponent int) {
	for _, p := range []float64{math.Inf(1), 2} {
		_, e := math.Frexp(floats.Norm(a, p))
		for j, v := range a {
			a[j] = math.Ldexp(v, -e)
		}
		exponent -= e
	}
	return exponent
}
