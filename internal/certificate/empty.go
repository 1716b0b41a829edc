package certificate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// margin is how much larger than the data a point could be, and still be ruled out.
const margin = 1e4

// CheckPoint returns nil if x lies in the polyhedron, and otherwise a limit that
// it breaks.
func CheckPoint(set problem.Polyhedron, x []float64) error {
	set, err := tangentSet(set, x)
	if err == nil {
		_, err = locate(set, x)
	}
	return err
}

// ProvesEmpty reports whether the rows, added up with the weights y, give an
// inequality that no point within the bounds can meet (Farkas's lemma).
//
// A coefficient that nearly cancels counts as zero where its variable has no bound. The
// inequality must then fail by far more than that could make up for.
func ProvesEmpty(set problem.Polyhedron, y []float64) bool {
	n := set.A.Cols
	if len(y) != set.A.Rows() {
		return false
	}
	rows := combination{parts: []part{{matrix: set.A, weights: y}}}
	sum, terms := rows.addTo(make([]float64, n)), make([]float64, n)
	sparse.AddTransposedProduct(make([]float64, n), terms, set.A, y)

	// With z = −Aᵀy, the sum of (z, y) times (x, Ax) is zero at every x.
	weights := append(floats.ScaleTo(make([]float64, n), -1, sum), y...)
	limits, neglected := make([]float64, len(weights)), make([]float64, n)
	greatest, size, share := 0.0, 0.0, epsilon
	for k, weight := range weights {
		limit := set.Lower[k]
		if weight > 0 {
			limit = set.Upper[k]
		}
		switch {
		case weight == 0:
		case k < n && math.IsInf(limit, 0) && math.Abs(weight) <= Tie*terms[k]:
			neglected[k] = math.Abs(weight)
			share = max(share, neglected[k]/terms[k])
		default:
			limits[k] = limit
			greatest, size = greatest+weight*limit, size+math.Abs(weight*limit)
		}
	}
	return greatest < -margin*(share*size+kernel.Dot(neglected, sizesAt(set.A, y, limits)))
}

// sizesAt returns how large each variable would be, if it alone had to balance the limits in one
// of the rows that have a weight.
func sizesAt(a *kernel.CSR, y, limits []float64) []float64 {
	sizes := make([]float64, a.Cols)
	_, terms := image(a, limits[:a.Cols])
	for i, weight := range y {
		if weight == 0 {
			continue
		}
		index, value := a.Row(i)
		for k, j := range index {
			sizes[j] = max(sizes[j], (terms[a.Cols+i]+math.Abs(limits[a.Cols+i]))/math.Abs(value[k]))
		}
	}
	return sizes
}
