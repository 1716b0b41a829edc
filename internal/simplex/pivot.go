package simplex

import (
	"context"
	"math"
)

// descend takes steps that lower the cost until none does, or returns a ray.
func (s *Solver) descend(ctx context.Context) (ray []float64, err error) {
	stalled := 0
	for q := s.entering(); q >= 0; q = s.entering() {
		if err := s.tally(ctx); err != nil {
			return nil, err
		}
		s.column = s.basis.solve(s.column, s.columns[q], dropped)
		if !s.confirmSlope(q) {
			continue
		}
		sign := -math.Copysign(1, s.reduced[q])
		stop, length := s.ratioTest(q, sign)
		if math.IsInf(length, 1) {
			ray = make([]float64, len(s.x))
			ray[q] = sign
			return s.completeDirection(ray), nil
		}
		s.move(q, sign*length)
		if stop.index < 0 {
			s.x[q] = s.bound(q, sign)
			continue
		}
		leaving := s.basis.variable[stop.index]
		s.x[leaving] = s.bound(leaving, -sign*stop.value)
		s.exchange(ctx, q, stop)
		stalled++
		if length > primalSlack {
			stalled = 0
		} else if stalled%stallLength == 0 {
			s.widenBounds()
		}
	}
	return nil, nil
}

// tally counts a pivot and the work of the last, unless the search must end.
func (s *Solver) tally(ctx context.Context) error {
	s.allowance -= 1 + len(s.column) + len(s.row) + len(s.list)
	if s.allowance < 0 {
		return ErrStalled
	}
	s.Pivots++
	if s.Pivots%pivotsPerPoll == 0 {
		return ctx.Err()
	}
	return nil
}

// confirmSlope recomputes the slope of q from its column, and reports whether it still
// lowers the cost. Updates leave rounding where a slope should be zero.
func (s *Solver) confirmSlope(q int32) bool {
	slope, terms := s.cost[q], math.Abs(s.cost[q])
	for _, e := range s.column {
		t := e.value * s.cost[s.basis.variable[e.index]]
		slope, terms = slope-t, terms+math.Abs(t)
	}
	if math.Abs(slope) <= cancelled*terms || !(slope*s.reduced[q] > 0) {
		slope = 0
	}
	s.reduced[q] = slope
	return slope != 0
}

// bound returns the one that variable j meets if it moves in the given direction.
func (s *Solver) bound(j int32, direction float64) float64 {
	if direction > 0 {
		return s.high[j]
	}
	return s.low[j]
}

// room returns how far variable j is from that bound.
func (s *Solver) room(j int32, direction float64) float64 {
	if direction > 0 {
		return s.high[j] - s.x[j]
	}
	return s.x[j] - s.low[j]
}

// ratioTest returns how far q can move, and the entry of its column that stops it. That has
// the index −1 if its own bound does. Of the entries that stop it about as soon as any, it
// takes the largest (Harris 1973).
func (s *Solver) ratioTest(q int32, sign float64) (stop entry, length float64) {
	own := s.room(q, sign)
	longest := own
	s.list = s.list[:0]
	for _, e := range s.column {
		size := math.Abs(e.value)
		room := s.room(s.basis.variable[e.index], -sign*e.value)
		if size < leastPivot || room > longest*size {
			continue
		}
		s.list = append(s.list, e)
		longest = min(longest, (max(room, 0)+primalSlack)/size)
	}
	stop, length = entry{index: -1}, own
	if own <= longest {
		return stop, length
	}
	for _, e := range s.list {
		size := math.Abs(e.value)
		room := s.room(s.basis.variable[e.index], -sign*e.value)
		if room <= longest*size && size > math.Abs(stop.value) {
			stop, length = e, max(room, 0)/size
		}
	}
	return stop, length
}

// move changes q by a step, and the basic variables with it.
func (s *Solver) move(q int32, step float64) {
	if step == 0 {
		return
	}
	s.x[q] += step
	for _, e := range s.column {
		s.x[s.basis.variable[e.index]] -= step * e.value
	}
}

// exchange brings q into the basis, at the given entry of its column.
func (s *Solver) exchange(ctx context.Context, q int32, pivot entry) {
	v, weight := s.overlaps(q)
	drifted := weight > weightError*s.weight[q] || s.weight[q] > weightError*(weight+1)
	s.findRow(pivot.index)
	s.reprice(q, s.basis.variable[pivot.index], pivot.value, v, weight)
	if !s.basis.replace(pivot.index, q, pivot.value) {
		s.refactorize(ctx)
	}
	if drifted {
		s.resetWeights()
	}
}

// findRow stores in s.row how the variable in a slot depends on those that can enter.
func (s *Solver) findRow(slot int32) {
	s.row = s.basis.solveTransposed(s.row, []entry{{slot, 1}}, dropped)
	for _, e := range s.row {
		s.sums.addScaled(e.value, s.rows[e.index])
	}
	all := s.sums.drain(s.row[:0])
	s.row = all[:0]
	for _, e := range all {
		if j := e.index; s.basis.slot[j] < 0 && s.low[j] < s.high[j] && math.Abs(e.value) > dropped {
			s.row = append(s.row, e)
		}
	}
}

// refactorize factorises the basis anew. A variable that a singular one loses stays where it is.
func (s *Solver) refactorize(ctx context.Context) {
	s.basis.factorize(ctx, s.basis.variables(), given)
	s.refinePoint(s.x, 1)
}

// widenBounds moves out, by random amounts, the bounds that basic variables touch. Steps then
// have a length again, so the method cannot cycle.
func (s *Solver) widenBounds() {
	s.widened = true
	for _, j := range s.basis.variables() {
		if s.lower[j] == s.upper[j] {
			continue
		}
		gap := perturbation * (1 + math.Abs(s.x[j])) * (1 + s.random.Float64())
		s.low[j], s.high[j] = min(s.low[j], s.x[j]-gap), max(s.high[j], s.x[j]+gap)
	}
}

func (s *Solver) restoreBounds() {
	if !s.widened {
		return
	}
	s.widened = false
	copy(s.low, s.lower)
	copy(s.high, s.upper)
	for j, x := range s.x {
		if s.basis.slot[j] < 0 {
			s.x[j] = s.clip(j, x)
		}
	}
	s.refinePoint(s.x, 1)
}
