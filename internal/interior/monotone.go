package interior

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// checkMonotone returns an error unless M + Mᵀ is positive semidefinite. The engine
// declines one that may have lost that only when its entries were rounded.
func checkMonotone(ctx context.Context, m *kernel.CSR, level int, maxFlops float64) error {
	sum := doubled(m)
	if ok, err := definite(ctx, sum, allowance(m, sum, indefiniteness), maxFlops); ok || err != nil {
		return err
	}
	if ok, err := definite(ctx, sum, allowance(m, sum, roundedIndefiniteness), maxFlops); err != nil {
		return err
	} else if ok {
		return &halt{status: problem.Declined, message: fmt.Sprintf("the matrix of %s is slightly indefinite, as if its entries had been rounded", levelName(level))}
	}
	return &halt{status: problem.NotMonotone, message: fmt.Sprintf("%s is not monotone: the symmetric part of its matrix has a negative eigenvalue. Check the signs", levelName(level))}
}

// modulus returns a μ ≥ 0 with ⟨Mx, x⟩ ≥ μ‖x‖². It is zero unless M is diagonal or
// well-conditioned.
func modulus(ctx context.Context, m *kernel.CSR) float64 {
	sum := doubled(m)
	mu := slices.Min(diagonalOf(sum))
	if len(sum.Value) > sum.Cols {
		mu *= wellConditioned
	}
	if ok, _ := definite(ctx, sum, slices.Repeat([]float64{-mu}, sum.Cols), 0); ok {
		return mu / 2
	}
	return 0
}

// doubled returns M + Mᵀ.
func doubled(m *kernel.CSR) *kernel.CSR { return sparse.Combine(1, m, 1, sparse.Transpose(m)) }

func diagonalOf(m *kernel.CSR) []float64 {
	diagonal := make([]float64, m.Cols)
	for j := range diagonal {
		index, value := m.Row(j)
		if k, found := slices.BinarySearch(index, int32(j)); found {
			diagonal[j] = value[k]
		}
	}
	return diagonal
}

// allowance returns what may be added to each diagonal entry of sum = M + Mᵀ: a share
// of its row, in the units that make the diagonal 1, and of the skew part's rounding.
func allowance(m, sum *kernel.CSR, share float64) []float64 {
	root, shift := diagonalOf(sum), make([]float64, m.Cols)
	for j, d := range root {
		root[j] = math.Sqrt(math.Abs(d))
	}
	for j := range shift {
		index, value := sum.Row(j)
		var scaled float64
		for k, i := range index {
			scaled += min(root[j], math.Abs(value[k])/max(root[i], leastPositive))
		}
		_, row := m.Row(j)
		shift[j] = max(share*(root[j]*scaled+skewSpill*math.Sqrt(float64(len(row)))*largest(row)), leastPositive)
	}
	return shift
}

// definite reports whether a symmetric matrix is positive semidefinite once shift
// is added to its diagonal.
func definite(ctx context.Context, m *kernel.CSR, shift []float64, maxFlops float64) (bool, error) {
	dominant := true
	for j, d := range diagonalOf(m) {
		var total float64
		_, value := m.Row(j)
		for _, v := range value {
			total += math.Abs(v)
		}
		if d+shift[j] < 0 {
			return false, nil
		}
		dominant = dominant && d+shift[j] >= total-math.Abs(d)
	}
	if dominant {
		return true, nil
	}
	var b sparse.Builder
	for j, s := range shift {
		b.Add(j, j, s)
	}
	shifted := sparse.Combine(1, m, 1, b.Matrix(m.Cols, m.Cols))
	factor, err := sparse.Analyze(ctx, shifted, true)
	if err != nil {
		return false, ctx.Err() // otherwise a diagonal entry is zero
	}
	if err := affordable(factor, maxFlops); err != nil {
		return false, err
	}
	replaced, err := factor.Refactor(ctx, shifted.Value, sparse.Pivots{Tiny: leastPositive / 2, Replacement: hugePivot})
	return replaced == 0 && err == nil, ctx.Err()
}

func levelName(level int) string {
	switch level {
	case 0:
		return "F"
	case 1:
		return "H"
	}
	return fmt.Sprintf("selection %d of H", level)
}
