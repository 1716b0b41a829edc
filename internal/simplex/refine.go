package simplex

import (
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/linalg"
)

// Residuals are summed in twice the precision here. Refinement then makes each entry of a
// solution right to its own last digit, however small it is beside the others.

func exactDot(start float64, line []entry, dense []float64) float64 {
	high, low := start, 0.0
	for _, e := range line {
		if t := dense[e.index]; t != 0 {
			high, low = linalg.AddProduct(high, low, e.value, t)
		}
	}
	return high + low
}

// dotWithTerms also returns the sum of the terms' sizes.
func dotWithTerms(start float64, line []entry, dense []float64) (sum, terms float64) {
	sum, terms = start, math.Abs(start)
	for _, e := range line {
		t := e.value * dense[e.index]
		sum, terms = sum+t, terms+math.Abs(t)
	}
	return sum, terms
}

// refinePoint corrects the basic entries of x, so that it meets the rows.
func (s *Solver) refinePoint(x []float64, passes int) {
	for range passes {
		s.list = s.list[:0]
		for i, row := range s.rows {
			if r := exactDot(0, row, x); r != 0 {
				s.list = append(s.list, entry{int32(i), r})
			}
		}
		s.list = s.basis.solve(s.list, s.list, 0)
		for _, e := range s.list {
			x[s.basis.variable[e.index]] -= e.value
		}
	}
}

// completeDirection fills in the basic entries of a direction.
func (s *Solver) completeDirection(d []float64) []float64 {
	s.refinePoint(d, 1+refinements)
	dropBelow(d, noise*largest(d))
	return d
}

func dropBelow(v []float64, floor float64) {
	for k, t := range v {
		if math.Abs(t) <= floor {
			v[k] = 0
		}
	}
}

// cleanPoint returns the point within its bounds. What is only noise away from zero or a
// bound is put there, unless the rows then miss.
func (s *Solver) cleanPoint() []float64 {
	top := largest(s.x)
	if x := s.snapped(noise * top); s.meetsRows(x) {
		return x
	}
	return s.snapped(residue * top)
}

func (s *Solver) snapped(distance float64) []float64 {
	x := slices.Clone(s.x)
	for j, t := range x {
		switch {
		case s.basis.slot[j] < 0:
		case t <= s.lower[j]+distance:
			x[j] = s.lower[j]
		case t >= s.upper[j]-distance:
			x[j] = s.upper[j]
		case math.Abs(t) <= distance:
			x[j] = 0
		}
	}
	return x
}

func (s *Solver) meetsRows(x []float64) bool {
	for _, row := range s.rows {
		if sum, terms := dotWithTerms(0, row, x); math.Abs(sum) > exactness*terms {
			return false
		}
	}
	return true
}

// price computes the multipliers and the slopes anew. It takes noise for zero, unless the
// equations of the basic variables then miss.
func (s *Solver) price(passes int) {
	clear(s.y)
	for range passes {
		s.list = s.list[:0]
		for slot, j := range s.basis.variable {
			if j < 0 {
				continue
			}
			if r := exactDot(s.cost[j], s.columns[j], s.y); r != 0 {
				s.list = append(s.list, entry{int32(slot), r})
			}
		}
		s.list = s.basis.solveTransposed(s.list, s.list, 0)
		for _, e := range s.list {
			s.y[e.index] -= e.value
		}
	}
	refined, top := slices.Clone(s.y), largest(s.y)
	if !s.setSlopes(noise * top) {
		s.y = refined
		s.setSlopes(residue * top)
	}
}

// setSlopes drops the multipliers up to floor, and computes the slopes from the others. It
// reports whether those of the basic variables are zero.
func (s *Solver) setSlopes(floor float64) (balanced bool) {
	dropBelow(s.y, floor)
	clear(s.listed)
	s.candidates, balanced = s.candidates[:0], true
	for j, column := range s.columns {
		slope, terms := dotWithTerms(s.cost[j], column, s.y)
		s.reduced[j] = 0
		switch {
		case math.Abs(slope) <= exactness*terms:
		case s.basis.slot[j] >= 0:
			balanced = false
		default:
			s.setReduced(int32(j), slope)
		}
	}
	return balanced
}
