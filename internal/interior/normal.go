package interior

import (
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
)

// normalEquations form −A·W·Aᵀ in the last rows and columns of a matrix, for some columns of A
// and a diagonal W that changes.
type normalEquations struct {
	columns *kernel.CSR // Aᵀ
	chosen  []int32
	// targets has, for each chosen column and each pair of its entries, where their product goes.
	// Those are on or above the diagonal.
	targets []int32
	// mirrors has the places above the diagonal, each with its image.
	mirrors [][2]int32
}

// laterNeighbours returns the pattern of A·Aᵀ above its diagonal, in no order, for the part of A
// that is given by rows. A must have those columns whole.
func laterNeighbours(rows, columns *kernel.CSR) (start, index []int32) {
	start, index = make([]int32, rows.Rows()+1), make([]int32, 0, 2*len(rows.Index))
	seen, next := make([]int32, rows.Rows()), slices.Clone(columns.Start)
	for i := range int32(rows.Rows()) {
		for _, j := range rows.Index[rows.Start[i]:rows.Start[i+1]] {
			next[j]++
			for _, r := range columns.Index[next[j]:columns.Start[j+1]] {
				if seen[r] != i+1 {
					index, seen[r] = append(index, r), i+1
				}
			}
		}
		start[i+1] = int32(len(index))
	}
	return start, index
}

// place writes the pattern of laterNeighbours and its image into the last rows of m, sorted. Each
// row has room for that from next on. It stores where the diagonal is, and uses up next.
func (n *normalEquations) place(m *kernel.CSR, next, diagonal, start, index []int32) {
	first, from := int32(m.Cols-len(next)), slices.Clone(next)
	for i := range int32(len(next)) {
		for _, r := range index[start[i]:start[i+1]] {
			m.Index[next[r]] = first + i
			next[r]++
		}
	}
	n.mirrors = make([][2]int32, 0, len(index))
	for r := range int32(len(next)) {
		diagonal[r], m.Index[next[r]] = next[r], first+r
		next[r]++
		for e := from[r]; e < diagonal[r]; e++ {
			i := m.Index[e] - first
			m.Index[next[i]] = first + r
			n.mirrors = append(n.mirrors, [2]int32{next[i], e})
			next[i]++
		}
	}
}

// aim finds the targets in m, whose last rows have their diagonal at the given places.
func (n *normalEquations) aim(m, rows *kernel.CSR, diagonal []int32) {
	columns, first := n.columns, int32(m.Cols-len(diagonal))
	target, pairs := make([]int, columns.Rows()), 0
	for _, j := range n.chosen {
		length := int(columns.Start[j+1] - columns.Start[j])
		target[j] = pairs
		pairs += length * (length + 1) / 2
	}
	n.targets = make([]int32, pairs)
	place, next := make([]int32, len(diagonal)), slices.Clone(columns.Start)
	for i, d := range diagonal {
		for e := d; e < m.Start[int(first)+i+1]; e++ {
			place[m.Index[e]-first] = e
		}
		for _, j := range rows.Index[rows.Start[i]:rows.Start[i+1]] {
			later := columns.Index[next[j]:columns.Start[j+1]]
			targets := n.targets[target[j]:][:len(later)]
			for k, r := range later {
				targets[k] = place[r]
			}
			next[j]++
			target[j] += len(later)
		}
	}
}

// form stores the entries in values, for the given diagonal of W.
func (n *normalEquations) form(values, weight []float64, diagonal []int32) {
	for _, e := range diagonal {
		values[e] = 0
	}
	for _, pair := range n.mirrors {
		values[pair[0]] = 0
	}
	targets, start, entries := n.targets, n.columns.Start, n.columns.Value
	for _, j := range n.chosen {
		column, w := entries[start[j]:start[j+1]], weight[j]
		if w == 0 {
			targets = targets[len(column)*(len(column)+1)/2:]
			continue
		}
		for ; len(column) > 0; column, targets = column[1:], targets[len(column):] {
			t := w * column[0]
			for k, e := range targets[:len(column)] {
				values[e] -= t * column[k]
			}
		}
	}
	for _, pair := range n.mirrors {
		values[pair[1]] = values[pair[0]]
	}
}
