package routeflow

import (
	"math"

	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/traffic/network"
)

// shares is a Loading by origin: the share in which flow enters each state of a
// dag by each arc. A route's flow is its pair's demand times the shares of its
// arcs, so each question takes a pass or two over the dag, however many routes
// it holds.
type shares struct {
	*dag
	share      []float64 // by arc
	routeCount float64
	least      float64 // the flow of the smallest route to list
}

func newShares(d *dag, share []float64, maxRoutes int) *shares {
	for k := range share {
		if share[k] <= negligible {
			share[k] = 0
		}
	}
	s := &shares{dag: d, share: share, routeCount: d.count(func(k int32) bool { return share[k] > 0 })}
	if s.routeCount > float64(maxRoutes) {
		s.least = math.Nextafter(d.Total/float64(maxRoutes), math.Inf(1))
	}
	return s
}

func (s *shares) Each(yield func(network.Route) bool) {
	step := func(k int32, flow float64) (float64, bool) {
		flow *= s.share[k]
		return flow, flow >= s.least && flow > 0
	}
	for _, e := range s.ends {
		if !s.walk(e, e.Demand, step, func(links []int32, flow float64) bool { return yield(s.Route(e.origin, e.Pair, links, flow)) }) {
			return
		}
	}
}

// load sends the demand of some ends upstream, and reports the flow on each arc
// that has any. It takes over through, which holds zeros by state.
func (s *shares) load(through []float64, ends []end, found func(c arc, flow float64)) {
	for _, e := range ends {
		through[e.state] += e.Demand
	}
	for state := s.states() - 1; state > 0; state-- {
		for k := s.first[state]; k < s.first[state+1] && through[state] > 0; k++ {
			flow := s.share[k] * through[state]
			through[s.arcs[k].from] += flow
			found(s.arcs[k], flow)
		}
	}
}

func (s *shares) Summarize(r *Summary) {
	entropies := s.carry(0, func(k int32, h float64) float64 {
		if share := s.share[k]; share > 0 && share < 1 {
			return share * (h - math.Log(share))
		}
		return s.share[k] * h
	})
	squares := s.carry(1, func(k int32, sum float64) float64 { return s.share[k] * s.share[k] * sum })
	for _, e := range s.ends {
		r.Entropy += e.Demand * entropies[e.state]
		r.Norm = math.Hypot(r.Norm, e.Demand*math.Sqrt(squares[e.state]))
	}
	through := squares
	for ends := range network.Runs(s.ends, func(a, b end) bool { return a.origin.Class == b.origin.Class }) {
		sums := make([]linalg.Sum, len(s.Tail))
		clear(through)
		s.load(through, ends, func(c arc, flow float64) {
			if c.link != network.None {
				sums[c.link].Add(flow)
			}
		})
		for a := range sums {
			r.LinkFlows[ends[0].origin.Class][a] = sums[a].Value()
		}
	}
	r.RouteCount = s.routeCount
	if s.least > 0 {
		r.UnlistedFlow = s.Total
		for route := range s.Each {
			r.UnlistedFlow -= route.Flow
		}
	}
}

func (s *shares) SelectLinks(chosen []bool) (u Usage) {
	takes := func(k int32) bool { return s.arcs[k].link != network.None && chosen[s.arcs[k].link] }
	// Of the flow that reaches a state, this part has taken a chosen link.
	behind := s.carry(0, func(k int32, part float64) float64 {
		if takes(k) {
			return s.share[k]
		}
		return s.share[k] * part
	})
	// Of the flow that leaves a state, this much will take one, and this much not.
	will, wont := make([]float64, s.states()), make([]float64, s.states())
	for _, e := range s.ends {
		wont[e.state] += e.Demand
		u.add(s.Key(e.origin, e.Pair), e.Demand*behind[e.state], e.Demand)
	}
	u.LinkFlows = make([]float64, len(chosen))
	for state := s.states() - 1; state > 0; state-- {
		for k := s.first[state]; k < s.first[state+1]; k++ {
			c, yes, no := s.arcs[k], s.share[k]*will[state], s.share[k]*wont[state]
			if takes(k) {
				yes, no = yes+no, 0
			}
			will[c.from], wont[c.from] = will[c.from]+yes, wont[c.from]+no
			if c.link != network.None {
				u.LinkFlows[c.link] += yes + no*behind[c.from]
			}
		}
	}
	return u
}

func (s *shares) Turns(add func(from, to int, flow float64)) {
	var arrive func(state, to int32, flow float64)
	arrive = func(state, to int32, flow float64) {
		for k := s.first[state]; k < s.first[state+1]; k++ {
			if c := s.arcs[k]; c.link == network.None {
				arrive(c.from, to, s.share[k]*flow)
			} else {
				add(int(c.link), int(to), s.share[k]*flow)
			}
		}
	}
	s.load(make([]float64, s.states()), s.ends, func(c arc, flow float64) {
		if c.link != network.None {
			arrive(c.from, c.link, flow)
		}
	})
}
