package nl

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
)

// pairEquations returns for each column of a square Jacobian the row that belongs to it.
// The first rows are known to belong to the first columns, and the others are equations.
//
// Two things show that an equation belongs to a variable. The equation holds the variables
// in whose rows that variable stands, in the same proportions: so a balance is told by its
// price. Or its entry for the variable is large: in a semidefinite block the diagonal has
// the greatest product of all pairings, whatever the scales of the rows.
func pairEquations(m *kernel.CSR, known int) []int {
	p := pairing{m: m, transposed: sparse.Transpose(m), rowOf: inOrder(m.Cols), columnOf: inOrder(m.Cols)}
	for k := known; k < m.Cols; k++ {
		p.rowOf[k], p.columnOf[k] = -1, -1
		p.open = append(p.open, k)
	}
	p.weights = balanced(m, known)
	for len(p.open) > 0 && p.work < maxComparisons {
		if !p.accept(p.byLikeness()) && !p.accept(p.byWeight()) {
			break
		}
	}
	p.accept(p.byWeight())
	for j, i := range p.rowOf { // the rest in order
		if i < 0 {
			p.rowOf[j], p.open = p.open[0], p.open[1:]
		}
	}
	return p.rowOf
}

type pairing struct {
	m, transposed, weights *kernel.CSR
	rowOf, columnOf        []int // −1 where not known
	open                   []int // the rows without a column
	work                   int
}

// A match may be made. One with a smaller rank is better.
type match struct {
	row, column int
	rank        [3]float64
}

// accept makes the matches that it can, the best first, and reports whether there was one.
func (p *pairing) accept(matches []match) bool {
	slices.SortStableFunc(matches, func(a, b match) int { return slices.Compare(a.rank[:], b.rank[:]) })
	for _, c := range matches {
		if p.columnOf[c.row] < 0 && p.rowOf[c.column] < 0 {
			p.columnOf[c.row], p.rowOf[c.column] = c.column, c.row
		}
	}
	p.open = slices.DeleteFunc(p.open, func(i int) bool { return p.columnOf[i] >= 0 })
	return len(matches) > 0
}

// byLikeness matches an equation with each variable that stands in the rows of just those
// paired variables that the equation holds.
func (p *pairing) byLikeness() (matches []match) {
	type sums struct {
		count            int
		product, squares float64
	}
	for _, i := range p.open {
		var own sums
		shared := map[int]sums{}
		columns, values := p.m.Row(i)
		p.work += len(columns) + 1
		for at, k := range columns {
			if p.rowOf[k] < 0 || p.work > maxComparisons {
				continue
			}
			own.count, own.squares = own.count+1, own.squares+values[at]*values[at]
			others, opposite := p.m.Row(p.rowOf[k])
			p.work += len(others)
			for there, j := range others {
				if v := opposite[there]; p.rowOf[j] < 0 {
					s := shared[int(j)]
					shared[int(j)] = sums{s.count + 1, s.product + math.Abs(values[at]*v), s.squares + v*v}
				}
			}
		}
		first := len(matches)
		for j, s := range shared {
			if s.count != own.count || s.count != p.pairedRows(j) {
				continue
			}
			angle := 1 - s.product/math.Sqrt(own.squares*s.squares)
			size := math.Abs(math.Log(own.squares / s.squares))
			matches = append(matches, match{i, j, [3]float64{math.Round(angle / alike), -entryOf(p.weights, i, j), size}})
		}
		slices.SortFunc(matches[first:], func(a, b match) int { return cmp.Compare(a.column, b.column) })
	}
	return matches
}

// pairedRows counts those that hold variable j.
func (p *pairing) pairedRows(j int) (count int) {
	rows, _ := p.transposed.Row(j)
	p.work += len(rows)
	for _, i := range rows {
		if p.columnOf[i] >= 0 {
			count++
		}
	}
	return count
}

func (p *pairing) byWeight() (matches []match) {
	for _, i := range p.open {
		columns, weights := p.weights.Row(i)
		for at, j := range columns {
			if p.rowOf[j] < 0 {
				matches = append(matches, match{i, int(j), [3]float64{-weights[at]}})
			}
		}
	}
	return matches
}

// balanced returns a high power of the entries beyond the first rows and columns, scaled so
// that rows and columns add up to 1. That gathers the weight on the pairing of greatest product.
func balanced(m *kernel.CSR, first int) *kernel.CSR {
	out := &kernel.CSR{Cols: m.Cols, Start: make([]int32, first+1)}
	for i := first; i < m.Rows(); i++ {
		columns, values := m.Row(i)
		for at, j := range columns {
			if int(j) >= first {
				out.Index, out.Value = append(out.Index, j), append(out.Value, math.Abs(values[at]))
			}
		}
		out.Start = append(out.Start, int32(len(out.Index)))
	}
	sums := make([]float64, m.Cols)
	for sweep := range balancingSweeps {
		clear(sums)
		for at, j := range out.Index {
			if sweep%sweepsPerSquaring == sweepsPerSquaring-1 {
				out.Value[at] *= out.Value[at]
			}
			sums[j] += out.Value[at]
		}
		for at, j := range out.Index {
			out.Value[at] /= cmp.Or(sums[j], 1)
		}
		for i := first; i < m.Rows(); i++ {
			if _, row := out.Row(i); floats.Sum(row) > 0 {
				floats.Scale(1/floats.Sum(row), row)
			}
		}
	}
	return out
}
