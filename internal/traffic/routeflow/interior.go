package routeflow

import (
	"context"
	"math"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/traffic/network"
)

// interiorPoint returns multipliers close to those of the least norm on the working set,
// and leaves each route's score at them.
//
// The dual has a kink wherever a route's flow reaches zero, and Newton's method
// crawls when many lie on its way. This primal–dual interior-point method rounds
// them off. A route has a flow h > 0 and a slack z > 0 whose difference is its
// score, and their products shrink together, each in proportion to its first
// value. The constrained flows are approached at the same rate, which keeps the
// multipliers bounded when they leave some route no room.
func (s *leastNorm) interiorPoint(ctx context.Context, accuracy float64, report func(mismatch float64)) []float64 {
	n := len(s.targets)
	multipliers, flows, rhs := make([]float64, n+1), make([]float64, n+1), make([]float64, n+1)
	size := s.heaviest
	var count float64
	for _, set := range s.choices {
		set.used = set.used[:0]
		for k := range set.routes {
			r := &set.routes[k]
			r.flow = set.Demand / float64(len(set.routes))
			r.slack, set.used, count = size+r.flow, append(set.used, r), count+1
		}
	}
	unit := units(s, s.targets)
	mu, shrink := 1.0, firstShrink // the mean relative product, and the factor that the next step aims at
	for step := 0; step < maxInteriorSteps && mu > accuracy && count > 0 && ctx.Err() == nil; step++ {
		copy(flows, s.fixed)
		clear(rhs)
		for _, set := range s.choices {
			product := shrink * mu * size * set.Demand / float64(len(set.routes))
			for _, r := range set.used {
				r.weight, r.change = r.flow/(r.flow+r.slack), product/r.flow-r.slack
				r.score = r.change
				network.AddAt(flows, r.slots, r.flow)
			}
			set.center()
			for _, r := range set.used {
				network.AddAt(rhs, r.slots, -r.weight*r.change)
			}
		}
		kernel.AddScaledTo(flows[:n], s.targets, -1, flows[:n])
		kernel.AddScaledTo(rhs[:n], rhs[:n], 1-shrink, flows[:n])
		now := mismatch(flows[:n], unit)
		report(max(now, mu))
		direction := append(s.step(rhs[:n], leastDamping, func(r []float64, _ float64) bool {
			return mismatch(r, unit) <= max(mismatchShare*now, productShare*mu, leastMismatch) || ctx.Err() != nil
		}), 0)

		// Now change is that of the flow, and score that of the slack.
		longest := math.Inf(1)
		for _, set := range s.choices {
			for _, r := range set.used {
				r.change = r.score + network.SumAt(direction, r.slots)
			}
			set.center()
			for _, r := range set.used {
				r.change *= r.weight
				r.score -= r.slack / r.flow * r.change
				longest = min(longest, -r.flow/min(r.change, -tiny), -r.slack/min(r.score, -tiny))
			}
		}
		t := min(1, toBoundary*longest)
		if !(t > shortestStep) {
			break
		}
		kernel.AddScaledTo(multipliers, multipliers, t, direction)
		mu = 0
		for _, set := range s.choices {
			for _, r := range set.used {
				r.flow, r.slack = r.flow+t*r.change, r.slack+t*r.score
				mu += r.flow / set.Demand * r.slack / size * float64(len(set.routes)) / count
			}
		}
		shrink = min(max(1-t, leastShrink), mostShrink)
	}
	s.setScores(multipliers)
	s.choose(flows, make([]float64, n+1))
	return multipliers
}

// setScores gives each route its score, to which later choices add.
func (s *leastNorm) setScores(multipliers []float64) {
	for _, set := range s.choices {
		for k := range set.routes {
			set.routes[k].score = network.SumAt(multipliers, set.routes[k].slots)
		}
	}
}
