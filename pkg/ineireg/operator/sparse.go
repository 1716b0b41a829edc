package operator

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/problem"
)

// Sparse is a matrix in compressed rows, which takes 12 bytes for a nonzero and
// 4 for a row. It never changes, so operators share it without a copy.
type Sparse struct{ csr kernel.CSR }

// NewSparse returns the rows×cols matrix whose entries the function passes to
// add, in any order and indexed from zero. Entries at one place are summed, and
// zeros are dropped.
//
// The function is called twice, to count and then to store, and must list the
// same entries each time; in return, building takes little memory beyond the
// matrix itself. The DoNonZero method of a gonum matrix is such a function.
func NewSparse(rows, cols int, entries func(add func(i, j int, v float64))) (*Sparse, error) {
	s, err := newSparse(rows, cols, entries)
	if err != nil {
		return nil, problem.Inputf("operator.NewSparse", "%w", err)
	}
	return s, nil
}

func newSparse(rows, cols int, entries func(func(i, j int, v float64))) (*Sparse, error) {
	if rows < 1 || cols < 1 || rows >= math.MaxInt32 || cols >= math.MaxInt32 {
		return nil, fmt.Errorf("the matrix is %d×%d; each side must be from 1 to %d", rows, cols, math.MaxInt32-1)
	}
	if entries == nil {
		return nil, errors.New("entries is nil")
	}
	s := &Sparse{kernel.CSR{Cols: cols, Start: make([]int32, rows+1)}}
	if err := s.count(entries); err != nil {
		return nil, err
	}
	if err := s.store(entries); err != nil {
		return nil, err
	}
	if err := s.merge(); err != nil {
		return nil, err
	}
	return s, nil
}

// count checks the entries and sets where each row starts.
func (s *Sparse) count(entries func(func(i, j int, v float64))) (err error) {
	rows, cols := s.Dims()
	start, total := s.csr.Start, 0
	entries(func(i, j int, v float64) {
		switch {
		case err != nil:
		case i < 0 || i >= rows || j < 0 || j >= cols:
			err = fmt.Errorf("entry (%d, %d) is outside the %d×%d matrix", i, j, rows, cols)
		case !kernel.Finite(v):
			err = entryError(i, j, v)
		case total == math.MaxInt32:
			err = fmt.Errorf("the matrix has more than %d entries", total)
		case v != 0:
			start[i+1]++
			total++
		}
	})
	for i := range rows {
		start[i+1] += start[i]
	}
	return err
}

// store puts each entry in its row.
func (s *Sparse) store(entries func(func(i, j int, v float64))) error {
	rows, cols := s.Dims()
	m := &s.csr
	m.Index, m.Value = make([]int32, m.Start[rows]), make([]float64, m.Start[rows])
	next, same := slices.Clone(m.Start[:rows]), true
	entries(func(i, j int, v float64) {
		switch {
		case v == 0:
		case i < 0 || i >= rows || j < 0 || j >= cols || next[i] == m.Start[i+1]:
			same = false
		default:
			m.Index[next[i]], m.Value[next[i]] = int32(j), v
			next[i]++
		}
	})
	if !same || !slices.Equal(next, m.Start[1:]) {
		return errors.New("entries is called twice, and listed other entries the second time")
	}
	return nil
}

// merge sorts each row by column and sums the entries that share a place.
func (s *Sparse) merge() error {
	m := &s.csr
	var row byColumn
	var kept int32
	for i := range m.Rows() {
		row.index, row.value = m.Row(i)
		m.Start[i] = kept
		if !slices.IsSorted(row.index) {
			sort.Stable(&row)
		}
		for k := 0; k < len(row.index); {
			j, sum := row.index[k], 0.0
			for ; k < len(row.index) && row.index[k] == j; k++ {
				sum += row.value[k]
			}
			if !kernel.Finite(sum) {
				return entryError(i, int(j), sum)
			}
			if sum != 0 {
				m.Index[kept], m.Value[kept] = j, sum
				kept++
			}
		}
	}
	m.Start[m.Rows()], m.Index, m.Value = kept, m.Index[:kept], m.Value[:kept]
	return nil
}

type byColumn struct {
	index []int32
	value []float64
}

func (r *byColumn) Len() int           { return len(r.index) }
func (r *byColumn) Less(a, b int) bool { return r.index[a] < r.index[b] }
func (r *byColumn) Swap(a, b int) {
	r.index[a], r.index[b] = r.index[b], r.index[a]
	r.value[a], r.value[b] = r.value[b], r.value[a]
}

// Dims returns the numbers of rows and columns.
func (s *Sparse) Dims() (rows, cols int) { return s.csr.Rows(), s.csr.Cols }

// NNZ returns the number of nonzero entries.
func (s *Sparse) NNZ() int { return len(s.csr.Value) }

// At returns the entry in row i and column j. Like any gonum matrix, it panics
// if they are out of range.
func (s *Sparse) At(i, j int) float64 {
	checkIndex(s, i, j)
	index, value := s.csr.Row(i)
	if k, found := slices.BinarySearch(index, int32(j)); found {
		return value[k]
	}
	return 0
}

// T returns a view of the transpose, which is sparse too.
func (s *Sparse) T() mat.Matrix { return sparseTranspose{mat.Transpose{Matrix: s}} }

// DoNonZero calls fn for each nonzero entry, row by row from left to right.
func (s *Sparse) DoNonZero(fn func(i, j int, v float64)) {
	for i := range s.csr.Rows() {
		s.DoRowNonZero(i, fn)
	}
}

// DoRowNonZero calls fn for each nonzero entry of row i, from left to right.
func (s *Sparse) DoRowNonZero(i int, fn func(i, j int, v float64)) {
	checkIndex(s, i, 0)
	index, value := s.csr.Row(i)
	for k, j := range index {
		fn(i, int(j), value[k])
	}
}
