package routeflow

import (
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/traffic/network"
)

// An entropy selects the route flows of greatest entropy.
//
// Under multipliers, a pair spreads over its routes in proportion to the exponential
// of a route's score. That is a product over links, so the share in which flow
// enters a state by each arc depends only on the routes that lead there from its
// dominator: the last state that they all pass.
//
// Those routes are the state's bundle. A bundle has a branch for each arc, and a
// branch is a chain of parts: links and earlier bundles. Origins that see the same
// bundle share it, which makes the bundles far fewer than the states. One pass
// over them finds all shares, and one pass back loads them.
//
// Parts are numbered with the slots first, the spare one included, and then the
// bundles.
type entropy struct {
	*dag
	bundles [][]branch
	part    []int32   // by state, what leads there from its dominator
	fixed   []float64 // by part, the flow that takes it under any multipliers

	flow       []float64 // by part, of the last choice
	down, more []float64 // by part; workspace
	cg         linalg.FullCG
}

type branch struct {
	parts       []int32
	share, flow float64
	mean        float64 // workspace
}

func newEntropy(d *dag) *entropy {
	s := &entropy{dag: d, part: make([]int32, d.states())}
	dominator := make([]int32, d.states()) // which is an earlier state
	known := map[uint64]int32{}
	var branches []branch
	for state := int32(1); state < d.states(); state++ {
		arcs := d.into(state)
		top := arcs[0].from
		for _, c := range arcs[1:] {
			for other := c.from; other != top; {
				top, other = min(top, other), dominator[max(top, other)]
			}
		}
		dominator[state] = top
		if len(arcs) == 1 {
			s.part[state] = d.slotOf(arcs[0])
			continue
		}
		branches = slices.Grow(branches[:0], len(arcs))[:len(arcs)]
		for i, c := range arcs {
			parts := append(branches[i].parts[:0], d.slotOf(c))
			for at := c.from; at != top; at = dominator[at] {
				parts = append(parts, s.part[at])
			}
			branches[i].parts = slices.DeleteFunc(parts, func(part int32) bool { return int(part) == len(d.targets) })
		}
		s.part[state] = s.bundlePart(s.intern(branches, known))
	}

	parts := s.bundlePart(int32(len(s.bundles)))
	s.fixed, s.flow, s.down, s.more = make([]float64, parts), make([]float64, parts), make([]float64, parts), make([]float64, parts)
	through := make([]float64, d.states())
	for _, e := range d.ends {
		through[e.state] += e.Demand
	}
	for state := d.states() - 1; state > 0; state-- {
		s.fixed[s.part[state]] += through[state]
		through[dominator[state]] += through[state]
	}
	return s
}

func (s *entropy) bundlePart(bundle int32) int32 { return int32(len(s.targets)) + 1 + bundle }

// intern returns the bundle with these branches, which it adds if it is new.
func (s *entropy) intern(branches []branch, known map[uint64]int32) int32 {
	var hash uint64
	for _, b := range branches {
		hash = network.HashLinks(hash+1, b.parts)
	}
	if i, ok := known[hash]; ok && slices.EqualFunc(s.bundles[i], branches, func(a, b branch) bool { return slices.Equal(a.parts, b.parts) }) {
		return i
	}
	bundle := make([]branch, len(branches))
	for i, b := range branches {
		bundle[i].parts = slices.Clone(b.parts)
	}
	known[hash], s.bundles = int32(len(s.bundles)), append(s.bundles, bundle)
	return known[hash]
}

func (s *entropy) choose(flows, multipliers []float64) {
	first := s.bundlePart(0)
	logSum := s.down // of the exponentials of the scores of a part's routes
	copy(logSum, multipliers)
	for i, bundle := range s.bundles {
		most, sum := math.Inf(-1), 0.0
		for k := range bundle {
			bundle[k].share = network.SumAt(logSum, bundle[k].parts)
			most = max(most, bundle[k].share)
		}
		for k := range bundle {
			bundle[k].share = math.Exp(bundle[k].share - most)
			sum += bundle[k].share
		}
		for k := range bundle {
			bundle[k].share /= sum
		}
		logSum[int(first)+i] = most + math.Log(sum)
	}
	copy(s.flow, s.fixed)
	for i, bundle := range slices.Backward(s.bundles) {
		for k := range bundle {
			b := &bundle[k]
			b.flow = b.share * s.flow[int(first)+i]
			network.AddAt(s.flow, b.parts, b.flow)
		}
	}
	copy(flows, s.flow)
}

func (s *entropy) multiplyHessian(dst, v []float64) {
	first := int(s.bundlePart(0))
	mean, more := s.down, s.more // of v on a part's routes; the change of its flow
	copy(mean, v)
	for i, bundle := range s.bundles {
		var sum float64
		for k := range bundle {
			b := &bundle[k]
			b.mean = network.SumAt(mean, b.parts)
			sum += b.share * b.mean
		}
		mean[first+i] = sum
	}
	clear(more)
	for i, bundle := range slices.Backward(s.bundles) {
		for k := range bundle {
			b := &bundle[k]
			network.AddAt(more, b.parts, b.share*more[first+i]+b.flow*(b.mean-mean[first+i]))
		}
	}
	copy(dst, more)
}

func (s *entropy) step(b []float64, damping float64, done func(r []float64, size float64) bool) []float64 {
	diagonal := make([]float64, len(b))
	for i, x := range s.targets {
		diagonal[i] = max(x, s.flow[i])
	}
	return iterate(&s.cg, s.multiplyHessian, b, diagonal, damping, done)
}

// Shares are exact to rounding however small they are, so small flows can be held
// to small errors.
func (s *entropy) unit(target, largest float64) float64 {
	return largest * max(math.Sqrt(target/largest), leastEntropyUnit)
}

// shares returns the flows of the last choice.
func (s *entropy) shares(maxRoutes int) *shares {
	share := make([]float64, 0, len(s.arcs))
	for state := int32(1); state < s.states(); state++ {
		if bundle := s.part[state] - s.bundlePart(0); bundle < 0 {
			share = append(share, 1)
		} else {
			for _, b := range s.bundles[bundle] {
				share = append(share, b.share)
			}
		}
	}
	return newShares(s.dag, share, maxRoutes)
}
