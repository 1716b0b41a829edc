package linalg

import (
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
)

// IsSparse reports whether m can list its nonzeros without reading its zeros.
func IsSparse(m mat.Matrix) bool {
	switch m := m.(type) {
	case mat.NonZeroDoer, mat.Diagonal:
		return true
	case mat.Untransposer:
		return IsSparse(m.Untranspose())
	}
	return false
}

// A walker lists its nonzeros, but has too many to count as sparse.
type walker interface {
	Walk(visit func(i, j int, v float64))
}

// Walk calls visit for each nonzero entry of m.
func Walk(m mat.Matrix, visit func(i, j int, v float64)) {
	switch m := m.(type) {
	case mat.NonZeroDoer:
		m.DoNonZero(visit)
	case walker:
		m.Walk(visit)
	case mat.Diagonal:
		for i := range m.Diag() {
			if v := m.At(i, i); v != 0 {
				visit(i, i, v)
			}
		}
	case mat.Untransposer:
		Walk(m.Untranspose(), func(i, j int, v float64) { visit(j, i, v) })
	default:
		rows, columns := m.Dims()
		row := make([]float64, columns)
		for i := range rows {
			for j, v := range mat.Row(row, i, m) {
				if v != 0 {
					visit(i, j, v)
				}
			}
		}
	}
}

// contiguous returns m's own entries if it stores them row after row, or nil.
func contiguous(m mat.Matrix) []float64 {
	if dense, ok := m.(*mat.Dense); ok {
		if raw := dense.RawMatrix(); raw.Stride == raw.Cols {
			return raw.Data[:raw.Rows*raw.Cols]
		}
	}
	return nil
}

// RowMajor returns the entries of m, row after row. They may be m's own.
func RowMajor(m mat.Matrix) []float64 {
	if own := contiguous(m); own != nil {
		return own
	}
	if _, walks := m.(walker); !walks && !IsSparse(m) {
		return mat.DenseCopyOf(m).RawMatrix().Data
	}
	rows, columns := m.Dims()
	entries := make([]float64, rows*columns)
	Walk(m, func(i, j int, v float64) { entries[i*columns+j] = v })
	return entries
}

// Compressed returns m in compressed rows, which are sorted. A dense m keeps its zeros,
// and may share its entries.
func Compressed(m mat.Matrix) *kernel.CSR {
	rows, columns := m.Dims()
	if _, walks := m.(walker); walks || IsSparse(m) {
		return sparse.Compress(rows, columns, func(add func(i, j int, v float64)) { Walk(m, add) })
	}
	out := &kernel.CSR{Cols: columns, Start: make([]int32, rows+1), Index: make([]int32, rows*columns), Value: RowMajor(m)}
	for i := range rows {
		out.Start[i+1] = out.Start[i] + int32(columns)
		for j := range columns {
			out.Index[i*columns+j] = int32(j)
		}
	}
	return out
}

// MulVec stores Mx in dst.
func MulVec(dst []float64, m mat.Matrix, x []float64) {
	if own := contiguous(m); own != nil {
		kernel.MulVec(dst, own, x)
		return
	}
	clear(dst)
	Walk(m, func(i, j int, v float64) { dst[i] += v * x[j] })
}

// AddMulTransVec adds Mᵀx to dst.
func AddMulTransVec(dst []float64, m mat.Matrix, x []float64) {
	if own := contiguous(m); own != nil {
		kernel.AddMulTransVec(dst, own, x)
		return
	}
	Walk(m, func(i, j int, v float64) { dst[j] += v * x[i] })
}

// MulSymmetric stores (M + Mᵀ)x in dst.
func MulSymmetric(dst []float64, m mat.Matrix, x []float64) {
	if contiguous(m) != nil {
		MulVec(dst, m, x)
		AddMulTransVec(dst, m, x)
		return
	}
	clear(dst)
	Walk(m, func(i, j int, v float64) {
		dst[i] += v * x[j]
		dst[j] += v * x[i]
	})
}
