package linalg

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	sizingPasses = 10 // each halves the logarithm of the imbalance, so these undo any in float64
	sizedSpread  = 4  // rows that are this close need no further pass
)

// RowSizes returns the sizes w of a square matrix's variables, by Ruiz's method. Unlike
// [Equilibrate] it needs no copy of the matrix, and keeps its overall size.
// After entry (i, j) is divided by √(wᵢwⱼ), none exceeds 1, and row i or
// column i has one near 1. If both are empty, wᵢ is zero. It stops early if
// the context ends.
func RowSizes(ctx context.Context, m mat.Matrix) []float64 {
	n, _ := m.Dims()
	d, largest := slices.Repeat([]float64{1}, n), make([]float64, n)
	for range sizingPasses {
		clear(largest)
		Walk(m, func(i, j int, v float64) {
			v = math.Abs(v) * d[i] * d[j]
			if v > largest[i] {
				largest[i] = v
			}
			if v > largest[j] {
				largest[j] = v
			}
		})
		for i, v := range largest {
			if v > 0 {
				d[i] /= math.Sqrt(v)
			}
		}
		if Spread(largest) <= sizedSpread || ctx.Err() != nil {
			break
		}
	}
	for i, v := range largest {
		if v > 0 {
			largest[i] = 1 / d[i] / d[i]
		}
	}
	return largest
}

// Spread returns the greatest positive entry over the least, or 1 if there is none.
func Spread(v []float64) float64 {
	least, greatest := math.Inf(1), 0.0
	for _, x := range v {
		if x > 0 {
			least, greatest = min(least, x), max(greatest, x)
		}
	}
	return max(1, greatest/least)
}

// Normalize scales a to a norm in [½, 1), unless it is zero. The factor is a power
// of two, which changes no digit, and Normalize returns its exponent.
func Normalize(a []float64) (exponent int) {
	for _, p := range []float64{math.Inf(1), 2} {
		_, e := math.Frexp(floats.Norm(a, p))
		for j, v := range a {
			a[j] = math.Ldexp(v, -e)
		}
		exponent -= e
	}
	return exponent
}
