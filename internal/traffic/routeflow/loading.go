package routeflow

import "github.com/ineireg/ineireg/internal/traffic/network"

// A Loading is the flow on every route, in a form that answers questions.
type Loading interface {
	// Each yields the routes to list.
	Each(yield func(network.Route) bool)
	// Summarize fills in s, whose LinkFlows have their sizes already.
	Summarize(s *Summary)
	// SelectLinks follows the trips that take any of the links chosen.
	SelectLinks(chosen []bool) Usage
	// Turns reports the flow from one link into the next, piece by piece.
	Turns(add func(from, to int, flow float64))
}

// A Summary holds the figures of a loading.
type Summary struct {
	LinkFlows     [][]float64 // by class and link
	Entropy, Norm float64
	RouteCount    float64
	UnlistedFlow  float64 // on the routes that [Loading.Each] leaves out
}

// Usage describes the trips that take any of some links.
type Usage struct {
	Pairs     []network.PairFlow
	LinkFlows []float64
}

func (u *Usage) add(pair network.PairFlow, flow, demand float64) {
	if flow > minShare*demand {
		pair.Flow = flow
		u.Pairs = append(u.Pairs, pair)
	}
}
