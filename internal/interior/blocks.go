package interior

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
)

// Variables that no chain of entries in M or A connects are separate problems. So
// once the matrices are scaled, each such block still has two free units: one for
// all its variables, and one for its operator.

// blocksOf returns the block of each variable and then of each row, and their number.
func blocksOf(m, a *kernel.CSR) (block []int, blocks int) {
	block = count(a.Cols + a.Rows())
	find := func(k int) int {
		for block[k] != k {
			block[k] = block[block[k]]
			k = block[k]
		}
		return k
	}
	for part, matrix := range []*kernel.CSR{m, a} {
		for i := range matrix.Rows() {
			index, _ := matrix.Row(i)
			root := find(i + part*a.Cols)
			for _, j := range index {
				if block[j] != root {
					block[find(int(j))] = root
				}
			}
		}
	}
	number := make([]int32, len(block)) // of each root, from 1
	for k := range block {
		block[k] = find(k)
		if number[block[k]] == 0 {
			blocks++
			number[block[k]] = int32(blocks)
		}
	}
	for k, root := range block {
		block[k] = int(number[root]) - 1
	}
	return block, blocks
}

// adoptTypical sets each unit that is still zero to the geometric mean of the sizes
// in its block. It leaves out sizes that are zero or not finite, and outliers: the
// small ones if side is 1, and the large ones if it is −1.
func adoptTypical(units []float64, block []int, sizes []float64, side, span float64) {
	if !slices.Contains(units, 0) {
		return
	}
	all, near := make([]linalg.Exponents, len(units)), make([]linalg.Mean, len(units))
	for k, v := range sizes {
		if v != 0 && kernel.Finite(v) {
			all[block[k]].Add(side * linalg.Exponent(v))
		}
	}
	for k, v := range sizes {
		if b := block[k]; v != 0 && kernel.Finite(v) && side*linalg.Exponent(v) > all[b].Top-linalg.Exponent(span) {
			near[b].Add(linalg.Exponent(v))
		}
	}
	for b, m := range near {
		if units[b] == 0 && m.Count > 0 {
			units[b] = linalg.PowerOfTwo(m.Value())
		}
	}
}

// rescale brings the vectors of s to the units of its matrices, and chooses the two
// units of each block.
func (s *standard) rescale(near sample) {
	u := &s.units
	block, blocks := blocksOf(s.m, s.a)
	size, costs := s.typicalSizes(block, blocks, near.x), make([]float64, s.n)
	for i := range u.row {
		u.row[i] /= size[block[s.n+i]]
	}
	for j := range u.x {
		own := size[block[j]]
		u.x[j] *= own
		s.bounds.lower[j] /= u.x[j]
		s.bounds.upper[j] /= u.x[j]
		_, value := s.m.Row(j)
		costs[j] = largest(value) * own * own
		if j < len(near.terms) && near.terms[j] > 0 { // a slope may be huge near a pole
			costs[j] = near.terms[j] * u.x[j]
		}
		costs[j] = max(costs[j], math.Abs(s.constant[j])*u.x[j])
	}
	cost := make([]float64, blocks)
	adoptTypical(cost, block, costs, 1, negligibleSpan)
	u.cost = make([]float64, len(block))
	for k, unit := range slices.Concat(u.x, u.row) {
		if u.cost[k] = cost[block[k]]; u.cost[k] == 0 {
			u.cost[k] = 1
		}
		if k < s.n {
			unit /= u.cost[k]
			_, value := s.m.Row(k)
			floats.Scale(size[block[k]]*size[block[k]]/u.cost[k], value)
		}
		s.constant[k] *= unit
		s.inherited[k] *= unit
	}
}

// typicalSizes guesses the size of x in each block, in the units of the matrices,
// from the best evidence that there is: a feasible point, then the limits that keep
// x from zero, and then how far the bounds or the operator let it go.
func (s *standard) typicalSizes(block []int, blocks int, feasible []float64) []float64 {
	known, sides, extents := make([]float64, len(feasible)), make([]float64, s.size()), make([]float64, s.n)
	for j, v := range feasible {
		known[j] = v / s.units.x[j]
	}
	for i, unit := range s.units.row {
		index, _ := s.a.Row(i)
		sides[s.n+i] = s.constant[s.n+i] * unit / float64(len(index))
	}
	for j, unit := range s.units.x {
		lower, upper := s.bounds.lower[j]/unit, s.bounds.upper[j]/unit
		if width := upper - lower; width < infinity { // a bound may be a zero with the rounding of the other
			lower, upper = chopBeside(lower, width), chopBeside(upper, width)
		}
		sides[j], extents[j] = min(max(0, lower), upper), min(math.Abs(lower), math.Abs(upper))
		if extents[j] == 0 {
			extents[j] = max(-lower, upper)
		}
		if _, value := s.m.Row(j); len(value) > 0 && s.constant[j] != 0 {
			extents[j] = min(extents[j], math.Abs(s.constant[j])*unit/largest(value))
		}
	}
	size := make([]float64, blocks)
	adoptTypical(size, block, known, 1, negligibleSpan)
	adoptTypical(size, block, sides, 1, negligibleSpan)
	adoptTypical(size, block, extents, -1, limitSpan)
	for b, v := range size {
		if v == 0 {
			size[b] = 1
		}
	}
	return size
}

// chopBeside returns v, or zero if it could be the rounding of a size, and is small in any case.
func chopBeside(v, size float64) float64 {
	if math.Abs(v) < negligibleShare*min(size, 1) {
		return 0
	}
	return v
}
