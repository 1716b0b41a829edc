package simplex

import "math"

// pricing chooses the variable that enters the basis: the one whose edge is steepest
// (Forrest and Goldfarb 1992). Edges are measured in a set of reference variables, at first
// those outside the basis, so that all start with the length 1. Their lengths do not depend
// on the cost, so each search inherits them.
type pricing struct {
	reduced   []float64 // the slope of the cost along each variable's edge
	weight    []float64 // the edge's squared length
	reference []bool
	// candidates has every variable whose edge lowers the cost, and some whose edge once did.
	candidates []int32
	listed     []bool
}

func newPricing(size int) pricing {
	return pricing{reduced: make([]float64, size), weight: make([]float64, size), reference: make([]bool, size), listed: make([]bool, size)}
}

func (s *Solver) resetWeights() {
	for j := range s.weight {
		s.weight[j], s.reference[j] = 1, s.basis.slot[j] < 0
	}
}

func (s *Solver) improves(j int32) bool {
	return s.reduced[j] < 0 && s.x[j] < s.high[j] || s.reduced[j] > 0 && s.x[j] > s.low[j]
}

func (s *Solver) setReduced(j int32, slope float64) {
	s.reduced[j] = slope
	if !s.listed[j] && s.improves(j) {
		s.candidates, s.listed[j] = append(s.candidates, j), true
	}
}

// entering returns the variable with the steepest edge, or −1 if none lowers the cost.
func (s *Solver) entering() int32 {
	best, steepest, priced := int32(-1), 0.0, 0
	for k := len(s.candidates) - 1; k >= 0 && priced < pricedAtOnce; k-- {
		j := s.candidates[k]
		if !s.improves(j) {
			s.candidates, s.listed[j] = without(s.candidates, k), false
			continue
		}
		priced++
		if slope := s.reduced[j] * s.reduced[j]; best < 0 || slope > steepest*s.weight[j] {
			best, steepest = j, slope/s.weight[j]
		}
	}
	return best
}

// overlaps stores in s.byRow the v for which ⟨v, column j⟩ is the product of the edges of j
// and of the entering variable q. It returns the nonzeros of v, and the weight of q.
func (s *Solver) overlaps(q int32) (v []entry, weight float64) {
	if s.reference[q] {
		weight = 1
	}
	s.list = s.list[:0]
	for _, e := range s.column {
		if s.reference[s.basis.variable[e.index]] {
			s.list = append(s.list, e)
			weight += e.value * e.value
		}
	}
	s.list = s.basis.solveTransposed(s.list, s.list, dropped)
	for _, e := range s.list {
		s.byRow[e.index] = e.value
	}
	return s.list, weight
}

// reprice updates the slopes and the weights for a pivot in which q takes the place of the
// leaving variable. It follows [Solver.overlaps], whose results it takes.
func (s *Solver) reprice(q, leaving int32, pivot float64, v []entry, weight float64) {
	slope := s.reduced[q]
	for _, e := range s.row {
		j, ratio := e.index, e.value/pivot
		if j == q {
			continue
		}
		rest := s.reduced[j] - ratio*slope
		if math.Abs(rest) < dualSlack+exactness*math.Abs(s.reduced[j]) {
			rest = 0
		}
		s.setReduced(j, rest)
		least := leastPivot
		if s.reference[j] {
			least = 1
		}
		if s.reference[q] {
			least += ratio * ratio
		}
		s.weight[j] += ratio * (ratio*weight - 2*dot(s.columns[j], s.byRow))
		if !(s.weight[j] > least) {
			s.weight[j] = least
		}
	}
	for _, e := range v {
		s.byRow[e.index] = 0
	}
	s.reduced[q], s.weight[leaving] = 0, max(weight/(pivot*pivot), leastPivot)
	s.setReduced(leaving, -slope/pivot)
}
