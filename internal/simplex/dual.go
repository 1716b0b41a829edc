package simplex

import (
	"context"
	"math"
)

// regainBounds refines the point, and brings the basic variables back within the bounds that
// the ratio test or a perturbation let them pass. Its steps are those of the dual simplex
// method, so an optimal basis stays optimal.
func (s *Solver) regainBounds(ctx context.Context) error {
	hopeless := map[int32]bool{} // no step moves them, so their excess is the rounding of the data
	for {
		s.refinePoint(s.x, refinements)
		j := s.furthestOutside(hopeless)
		if j < 0 {
			return nil
		}
		s.allowance -= len(s.x)
		if err := s.tally(ctx); err != nil {
			return err
		}
		hopeless[j] = !s.dualStep(ctx, j)
	}
}

// furthestOutside returns the basic variable that is furthest beyond a bound, or −1 if none
// is by more than noise.
func (s *Solver) furthestOutside(ignored map[int32]bool) int32 {
	worst, furthest := int32(-1), noise*largest(s.x)
	for _, j := range s.basis.variable {
		if j < 0 {
			continue
		}
		if excess := math.Abs(s.x[j] - s.clip(int(j), s.x[j])); excess > furthest && !ignored[j] {
			worst, furthest = j, excess
		}
	}
	return worst
}

// dualStep takes a variable out of the basis, at the bound that it has passed. It reports
// whether another could take its place.
func (s *Solver) dualStep(ctx context.Context, leaving int32) bool {
	slot, target := s.basis.slot[leaving], s.clip(int(leaving), s.x[leaving])
	excess := s.x[leaving] - target
	s.findRow(slot)
	q := s.dualRatioTest(math.Copysign(1, excess))
	if q < 0 {
		return false
	}
	s.column = s.basis.solve(s.column, s.columns[q], dropped)
	k := find(s.column, slot)
	if k < 0 {
		return false
	}
	s.move(q, excess/s.column[k].value)
	s.x[leaving] = target
	s.exchange(ctx, q, s.column[k])
	return true
}

// dualRatioTest returns the variable of s.row that removes an excess of the given sign at
// about the least cost, with the largest pivot. It is −1 if there is none.
func (s *Solver) dualRatioTest(sign float64) int32 {
	price := func(e entry) float64 { return max(0, s.reduced[e.index]*math.Copysign(1, sign*e.value)) }
	highest := math.Inf(1)
	s.list = s.list[:0]
	for _, e := range s.row {
		if size := math.Abs(e.value); size >= leastPivot && s.room(e.index, sign*e.value) > 0 {
			s.list = append(s.list, e)
			highest = min(highest, (price(e)+dualSlack)/size)
		}
	}
	best := entry{index: -1}
	for _, e := range s.list {
		if size := math.Abs(e.value); price(e) <= highest*size && size > math.Abs(best.value) {
			best = e
		}
	}
	return best.index
}
