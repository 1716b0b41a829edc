package sparse

import (
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
)

// This file makes matrices of others, and multiplies by them.

// Zero returns a matrix with no entries.
func Zero(rows, cols int) *kernel.CSR { return &kernel.CSR{Cols: cols, Start: make([]int32, rows+1)} }

// Combine returns α·a + β·b without the entries that are zero. The rows of a and
// b must be sorted.
func Combine(alpha float64, a *kernel.CSR, beta float64, b *kernel.CSR) *kernel.CSR {
	c := Zero(a.Rows(), a.Cols)
	for i := range a.Rows() {
		ja, va := a.Row(i)
		jb, vb := b.Row(i)
		for len(ja)+len(jb) > 0 {
			j, v := int32(a.Cols), 0.0
			if len(jb) > 0 {
				j = jb[0]
			}
			if len(ja) > 0 && ja[0] <= j {
				j, v, ja, va = ja[0], alpha*va[0], ja[1:], va[1:]
			}
			if len(jb) > 0 && jb[0] == j {
				v, jb, vb = v+float64(beta*vb[0]), jb[1:], vb[1:]
			}
			if v != 0 {
				c.Index, c.Value = append(c.Index, j), append(c.Value, v)
			}
		}
		c.Start[i+1] = int32(len(c.Index))
	}
	return c
}

// Stack returns the blocks one below the other, as a matrix with cols columns.
// No block may have more.
func Stack(cols int, blocks ...*kernel.CSR) *kernel.CSR {
	var size int
	for _, b := range blocks {
		size += len(b.Index)
	}
	c := &kernel.CSR{Cols: cols, Start: []int32{0}, Index: make([]int32, 0, size), Value: make([]float64, 0, size)}
	for _, b := range blocks {
		for _, end := range b.Start[1:] {
			c.Start = append(c.Start, end+int32(len(c.Index)))
		}
		c.Index, c.Value = append(c.Index, b.Index...), append(c.Value, b.Value...)
	}
	return c
}

// Padded returns m with empty rows and columns added, up to the given shape. It shares m's entries.
func Padded(m *kernel.CSR, rows, cols int) *kernel.CSR {
	start := append(make([]int32, 0, rows+1), m.Start...)
	for len(start) <= rows {
		start = append(start, start[len(start)-1])
	}
	return &kernel.CSR{Cols: cols, Start: start, Index: m.Index, Value: m.Value}
}

// Beside returns [a b], for matrices with equally many rows.
func Beside(a, b *kernel.CSR) *kernel.CSR {
	size := len(a.Index) + len(b.Index)
	c := Zero(a.Rows(), a.Cols+b.Cols)
	c.Index, c.Value = make([]int32, 0, size), make([]float64, 0, size)
	for i := range a.Rows() {
		index, value := a.Row(i)
		c.Index, c.Value = append(c.Index, index...), append(c.Value, value...)
		index, value = b.Row(i)
		for _, j := range index {
			c.Index = append(c.Index, j+int32(a.Cols))
		}
		c.Value, c.Start[i+1] = append(c.Value, value...), int32(len(c.Index))
	}
	return c
}

// WithoutColumns returns a copy of m in which some columns are empty.
func WithoutColumns(m *kernel.CSR, dropped func(j int32) bool) *kernel.CSR {
	size := 0
	for _, j := range m.Index {
		if !dropped(j) {
			size++
		}
	}
	c := Zero(m.Rows(), m.Cols)
	c.Index, c.Value = make([]int32, 0, size), make([]float64, 0, size)
	for i := range m.Rows() {
		index, value := m.Row(i)
		for k, j := range index {
			if !dropped(j) {
				c.Index, c.Value = append(c.Index, j), append(c.Value, value[k])
			}
		}
		c.Start[i+1] = int32(len(c.Index))
	}
	return c
}

// Submatrix returns a copy of the given rows and columns of m. Both lists ascend, and rows may repeat.
// If they are whole, the copy shares m's pattern.
func Submatrix(m *kernel.CSR, rows, cols []int) *kernel.CSR {
	if isWhole(rows, m.Rows()) && isWhole(cols, m.Cols) {
		return &kernel.CSR{Cols: m.Cols, Start: slices.Clip(m.Start), Index: slices.Clip(m.Index), Value: slices.Clone(m.Value)}
	}
	place := make([]int32, m.Cols) // from 1, and 0 for a column that is left out
	for k, j := range cols {
		place[j] = int32(k + 1)
	}
	var size int32
	for _, i := range rows {
		for _, j := range m.Index[m.Start[i]:m.Start[i+1]] {
			size += min(place[j], 1)
		}
	}
	c := Zero(len(rows), len(cols))
	c.Index, c.Value = make([]int32, 0, size), make([]float64, 0, size)
	for r, i := range rows {
		index, value := m.Row(i)
		for k, j := range index {
			if place[j] > 0 {
				c.Index, c.Value = append(c.Index, place[j]-1), append(c.Value, value[k])
			}
		}
		c.Start[r+1] = int32(len(c.Index))
	}
	return c
}

// isWhole reports whether a list is 0, 1, …, n − 1.
func isWhole(list []int, n int) bool {
	for k, i := range list {
		if i != k {
			return false
		}
	}
	return len(list) == n
}

// AddProduct adds m·x to sum, and |m|·|x| to terms. Rounding moves each entry of
// the product by a small multiple of its terms.
func AddProduct(sum, terms []float64, m *kernel.CSR, x []float64) {
	if len(m.Index) == 0 {
		return
	}
	for i := range m.Rows() {
		index, value := m.Row(i)
		s, t := sum[i], terms[i]
		for k, j := range index {
			v := value[k] * x[j]
			s, t = s+v, t+math.Abs(v)
		}
		sum[i], terms[i] = s, t
	}
}

// AddTransposedProduct is [AddProduct] for mᵀ.
func AddTransposedProduct(sum, terms []float64, m *kernel.CSR, x []float64) {
	for i, weight := range x {
		if weight == 0 {
			continue
		}
		index, value := m.Row(i)
		for k, j := range index {
			v := value[k] * weight
			sum[j] += v
			terms[j] += math.Abs(v)
		}
	}
}

// Identity returns the n×n identity.
func Identity(n int) *kernel.CSR {
	return Compress(n, n, func(add func(i, j int, v float64)) {
		for j := range n {
			add(j, j, 1)
		}
	})
}
