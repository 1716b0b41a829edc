package routeflow

import (
	"cmp"
	"slices"

	"github.com/ineireg/ineireg/internal/traffic/network"
)

// A routeSet is the working set of one pair.
type routeSet struct {
	end
	routes []route
	known  map[uint64][]int32 // the routes by the hash of their links
	common []int32            // the slots of all routes
	level  float64            // leaving out the multipliers of common
	used   []*route           // those with flow
	stale  bool               // common and the routes' slots are out of date
}

// A route is a member of a routeSet.
type route struct {
	links         []int32 // from last to first
	slots         []int32 // its constrained links that are not common
	score         float64 // the sum of multipliers that it has already, to which choose adds
	flow          float64
	weight        float64 // the derivative of its flow by its score, at a fixed level
	slack, change float64 // workspace
}

// add lists a route, and reports whether it is new.
func (s *leastNorm) add(set *routeSet, links []int32) bool {
	if len(set.routes) > 0 && slices.Equal(set.routes[0].links, links) {
		return false
	}
	if len(set.routes) > 0 {
		hash := network.HashLinks(0, links)
		if slices.ContainsFunc(set.known[hash], func(i int32) bool { return slices.Equal(set.routes[i].links, links) }) {
			return false
		}
		if set.known == nil {
			set.known = map[uint64][]int32{}
		}
		set.known[hash] = append(set.known[hash], int32(len(set.routes)))
	}
	set.routes, set.stale = append(set.routes, route{links: slices.Clone(links), flow: set.Demand}), true
	s.listed++
	return true
}

// arrange brings the choices and the fixed flows up to date with the route sets.
func (s *leastNorm) arrange() {
	s.choices, s.fixed = s.choices[:0], network.Zeros(s.fixed, len(s.targets)+1)
	uses := make([]int, len(s.targets))
	for i := range s.sets {
		set := &s.sets[i]
		if set.stale {
			set.findCommon(s.slot, uses)
		}
		network.AddAt(s.fixed, set.common, set.Demand)
		set.level = -set.Demand
		if len(set.routes) > 1 {
			s.choices = append(s.choices, set)
		}
	}
	s.hessian = newHessian(s)
}

// findCommon parts the constrained links that all routes share from the others. The
// counts in uses, by slot, are zero before and after.
func (set *routeSet) findCommon(slots []int32, uses []int) {
	set.common, set.stale = set.common[:0], false
	for k := range set.routes {
		r := &set.routes[k]
		r.slots = slices.Grow(r.slots[:0], len(r.links))
		for _, a := range r.links {
			if slot := slots[a]; int(slot) < len(uses) {
				r.slots = append(r.slots, slot)
				uses[slot]++
				if uses[slot] == len(set.routes) {
					set.common = append(set.common, slot)
				}
			}
		}
	}
	for k := range set.routes {
		r := &set.routes[k]
		r.slots = slices.DeleteFunc(r.slots, func(slot int32) bool { return uses[slot] == len(set.routes) })
	}
	clear(uses)
}

// generateRoutes adds routes that would take flow under the multipliers of the last
// choice, and reports whether there were any. It about doubles a set at most.
func (s *leastNorm) generateRoutes(multipliers []float64) (added bool) {
	// What a route loses against the best one only grows on its way upstream, so
	// the walk meets no dead end. It tries the least losses first.
	best := make([]float64, s.states()) // the greatest score of a route to a state
	loss := make([]float64, len(s.arcs))
	by := func(c arc) float64 { return best[c.from] + multipliers[s.slotOf(c)] }
	for state := int32(1); state < s.states(); state++ {
		arcs := s.into(state)
		slices.SortStableFunc(arcs, func(a, b arc) int { return cmp.Compare(by(b), by(a)) })
		best[state] = by(arcs[0])
		for i, c := range arcs {
			loss[int(s.first[state])+i] = best[state] - by(c)
		}
	}
	step := func(k int32, flow float64) (float64, bool) {
		flow -= loss[k]
		return flow, flow > 0
	}
	for i := range s.sets {
		set := &s.sets[i]
		quota := leastNewRoutes + len(set.routes)
		// The best route would carry at least this, which rounding must not hide.
		flow := max(best[set.state]-network.SumAt(multipliers, set.common)-set.level, set.Demand/float64(len(set.routes)))
		s.walk(set.end, flow*(1-leastNewShare), step, func(links []int32, _ float64) bool {
			if s.add(set, links) {
				added, quota = true, quota-1
			}
			return quota > 0
		})
		if added && s.listed > s.maxRoutes {
			return true
		}
	}
	if added {
		s.arrange()
	}
	return added
}
