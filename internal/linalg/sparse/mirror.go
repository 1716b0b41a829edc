package sparse

import (
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
)

// This file compares a matrix with its transpose, without forming that.

// mirrors reports whether m, whose rows are sorted, has a symmetric pattern in which each
// entry and its mirror image agree.
func mirrors(m *kernel.CSR, agree func(a, b float64) bool) bool {
	if m.Rows() != m.Cols {
		return false
	}
	next := slices.Clone(m.Start)
	for i := range int32(m.Cols) {
		// Earlier rows have used up the entries before the diagonal, if they have images.
		for e := next[i]; e < m.Start[i+1]; e++ {
			j := m.Index[e]
			image := next[j]
			if j < i || image == m.Start[j+1] || m.Index[image] != i || !agree(m.Value[e], m.Value[image]) {
				return false
			}
			next[j]++
		}
	}
	return true
}

// Symmetric reports whether m, whose rows are sorted, equals its transpose.
func Symmetric(m *kernel.CSR) bool { return mirrors(m, func(a, b float64) bool { return a == b }) }

// SymmetricPattern reports whether m, whose rows are sorted, stores the same entries as its transpose.
func SymmetricPattern(m *kernel.CSR) bool { return mirrors(m, func(_, _ float64) bool { return true }) }

// PlusTranspose returns m + mᵀ without the entries that are zero. The rows of m must be sorted.
func PlusTranspose(m *kernel.CSR) *kernel.CSR {
	if mirrors(m, func(a, b float64) bool { return a+b == 0 }) {
		return Zero(m.Cols, m.Cols)
	}
	return Combine(1, m, 1, Transpose(m))
}

// Symmetrize turns an analysis for LU into one for LDLᵀ, at half the cost, if negating some rows
// makes k symmetric. That is so for a zero-sum game. It must come before the first Refactor, and
// the same rows must serve for all later values. Zeros in k stand for symmetric entries.
func (f *Factor) Symmetrize(k *kernel.CSR) {
	if f.symmetric {
		return
	}
	signs := make([]float64, k.Cols)
	var queue []int32
	for root := range signs {
		if signs[root] != 0 {
			continue
		}
		signs[root] = 1
		for queue = append(queue[:0], int32(root)); len(queue) > 0; queue = queue[1:] {
			i := queue[0]
			for e := k.Start[i]; e < k.Start[i+1]; e++ {
				j := k.Index[e]
				if j == i {
					continue
				}
				sign, image := signs[i], k.Value[f.mirror[e]]
				if k.Value[e] != image {
					sign, image = -sign, -image
				}
				if k.Value[e] != image || signs[j] == -sign {
					return
				}
				if signs[j] == 0 {
					signs[j], queue = sign, append(queue, j)
				}
			}
		}
	}
	f.symmetric, f.mirror, f.rowSigns = true, nil, signs
}

// separateNegated moves the entries of the rows that Symmetrize negated to the end, and counts them.
func (f *Factor) separateNegated() {
	if f.rowSigns == nil {
		return
	}
	start, row, plain := f.pattern.Start, 0, 0
	for k, e := range f.entries {
		if e.from < start[row] || e.from >= start[row+1] {
			row, _ = slices.BinarySearch(start, e.from+1)
			row--
		}
		if f.rowSigns[row] > 0 {
			f.entries[k], f.entries[plain] = f.entries[plain], e
			plain++
		}
	}
	f.negated = len(f.entries) - plain
}
