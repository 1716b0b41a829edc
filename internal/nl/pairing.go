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
	p.weights, p.scales = balanced(m, known), slices.Repeat([]float64{1}, m.Cols)
	for len(p.open) > 0 && p.work < maxComparisons {
		matches := p.byLikeness()
		if p.accept(unrivalled(matches)) {
			continue
		}
		if matches == nil {
			matches = p.byWeight()
		}
		if !p.accept(likeliest(matches)) {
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
	rowOf, columnOf        []int     // −1 where not known
	open                   []int     // the rows without a column
	scales                 []float64 // in size, by which each paired row matches its column
	work                   int
}

// A match may be made.
type match struct {
	row, column int
	misfit      float64 // 0 if the row and the column agree but for the sign, as far as is known
	weight      float64
	scale       float64
}

func better(a, b match) int {
	return cmp.Or(cmp.Compare(a.misfit, b.misfit), cmp.Compare(b.weight, a.weight), cmp.Compare(a.row, b.row), cmp.Compare(a.column, b.column))
}

// unrivalled returns the matches that fit better than any other of their row or column.
func unrivalled(matches []match) (best []match) {
	type leader struct {
		misfit float64
		count  int
	}
	slices.SortFunc(matches, better)
	rows, columns := map[int]leader{}, map[int]leader{}
	enter := func(leaders map[int]leader, k int, misfit float64) {
		if l, ok := leaders[k]; !ok || l.misfit == misfit {
			leaders[k] = leader{misfit, l.count + 1}
		}
	}
	for _, c := range matches {
		enter(rows, c.row, c.misfit)
		enter(columns, c.column, c.misfit)
	}
	for _, c := range matches {
		if alone := (leader{c.misfit, 1}); rows[c.row] == alone && columns[c.column] == alone {
			best = append(best, c)
		}
	}
	return best
}

// likeliest returns the best match, with all that fit as well and have as much weight.
func likeliest(matches []match) []match {
	if matches == nil {
		return nil
	}
	best := slices.MinFunc(matches, better)
	return slices.DeleteFunc(matches, func(c match) bool { return c.misfit > best.misfit || c.weight < min(best.weight, sureWeight) })
}

// accept makes the matches that it can, the best first, and reports whether there was one.
func (p *pairing) accept(matches []match) bool {
	slices.SortFunc(matches, better)
	for _, c := range matches {
		if p.columnOf[c.row] < 0 && p.rowOf[c.column] < 0 {
			p.columnOf[c.row], p.rowOf[c.column], p.scales[c.row] = c.column, c.row, c.scale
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
				if v := opposite[there] * p.scales[p.rowOf[k]]; p.rowOf[j] < 0 {
					s := shared[int(j)]
					shared[int(j)] = sums{s.count + 1, s.product + math.Abs(values[at]*v), s.squares + v*v}
				}
			}
		}
		for j, s := range shared {
			if s.count != own.count || s.count != p.pairedRows(j) {
				continue
			}
			angle := 1 - s.product/math.Sqrt(own.squares*s.squares)
			c := match{i, j, min(1, math.Round(angle/alike)), entryOf(p.weights, i, j), math.Sqrt(s.squares / own.squares)}
			if math.Abs(c.scale-1) > alike {
				c.misfit += 0.5 // less than any angle
			}
			matches = append(matches, c)
		}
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
		p.work += len(columns)
		for at, j := range columns {
			if p.rowOf[j] < 0 {
				matches = append(matches, match{i, int(j), 0, weights[at], 1})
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
			_, row := out.Row(i)
			if sum := floats.Sum(row); kernel.Finite(1 / sum) {
				floats.Scale(1/sum, row)
			}
		}
	}
	return out
}
