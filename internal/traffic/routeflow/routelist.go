package routeflow

import (
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/traffic/network"
)

// A List is a Loading that yields its routes, pair by pair, as often as asked.
type List func(yield func(network.Route) bool)

// Each implements [Loading].
func (l List) Each(yield func(network.Route) bool) { l(yield) }

// byPair calls visit with the routes of each pair, and with their total flow.
func (l List) byPair(visit func(routes []network.Route, demand float64)) {
	var routes []network.Route
	var demand float64
	for r := range l {
		if len(routes) > 0 && r.Pair() != routes[0].Pair() {
			visit(routes, demand)
			routes, demand = routes[:0], 0
		}
		routes, demand = append(routes, r), demand+r.Flow
	}
	if len(routes) > 0 {
		visit(routes, demand)
	}
}

// Summarize implements [Loading].
func (l List) Summarize(r *Summary) {
	m := len(r.LinkFlows[0])
	sums := make([]linalg.Sum, len(r.LinkFlows)*m)
	l.byPair(func(routes []network.Route, demand float64) {
		for _, route := range routes {
			h := route.Flow
			r.Entropy += h * max(0, math.Log(demand)-math.Log(h))
			r.Norm = math.Hypot(r.Norm, h)
			r.RouteCount++
			for _, a := range route.Links {
				sums[route.Class*m+a].Add(h)
			}
		}
	})
	for i := range sums {
		r.LinkFlows[i/m][i%m] = sums[i].Value()
	}
}

// SelectLinks implements [Loading].
func (l List) SelectLinks(chosen []bool) (u Usage) {
	u.LinkFlows = make([]float64, len(chosen))
	l.byPair(func(routes []network.Route, demand float64) {
		var flow float64
		for _, r := range routes {
			if slices.ContainsFunc(r.Links, func(a int) bool { return chosen[a] }) {
				flow += r.Flow
				network.AddAt(u.LinkFlows, r.Links, r.Flow)
			}
		}
		u.add(routes[0].Pair(), flow, demand)
	})
	return u
}

// Turns implements [Loading].
func (l List) Turns(add func(from, to int, flow float64)) {
	for r := range l {
		for i := 1; i < len(r.Links); i++ {
			add(r.Links[i-1], r.Links[i], r.Flow)
		}
	}
}
