package certificate

import (
	"math"

	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// margin is how much larger than the data a point could be, and still be ruled out.
const margin = 1e4

// CheckPoint returns nil if x lies in the polyhedron, and otherwise a limit that
// it breaks.
func CheckPoint(set problem.Polyhedron, x []float64) error {
	_, err := locate(set, x)
	return err
}

// ProvesEmpty reports whether the rows, added up with the weights y, give an
// inequality that no point within the bounds can meet (Farkas's lemma).
// Coefficients that nearly cancel count as zero, so the inequality must fail by far
// more than they could make up for.
func ProvesEmpty(set problem.Polyhedron, y []float64) bool {
	n := set.A.Cols
	sum, terms := make([]float64, n), make([]float64, n)
	sparse.AddTransposedProduct(sum, terms, set.A, y)
	// With z = −Aᵀy, the sum of (z, y) times (x, Ax) is zero at every x.
	greatest, size, neglected := 0.0, 0.0, 0x1p-52
	for k := range set.Lower {
		var weight float64
		if k >= n {
			weight = y[k-n]
		} else if !(math.Abs(sum[k]) <= Tie*terms[k]) {
			weight = -sum[k]
		} else if sum[k] != 0 {
			neglected = max(neglected, math.Abs(sum[k])/terms[k])
		}
		if weight != 0 {
			term := max(weight*set.Lower[k], weight*set.Upper[k])
			greatest, size = greatest+term, size+math.Abs(term)
		}
	}
	return greatest < -margin*neglected*size
}
