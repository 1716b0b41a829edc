package traffic

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/traffic/network"
	"github.com/ineireg/ineireg/internal/traffic/routeflow"
)

// flows returns r's loading, which is its Routes if it has no other.
func (r Result) flows() routeflow.Loading {
	if r.loading != nil {
		return r.loading
	}
	return routeflow.List(func(yield func(network.Route) bool) {
		for _, route := range r.Routes {
			if !yield(network.Route(route)) {
				return
			}
		}
	})
}

// EachRoute yields the routes of [Result.Routes], also under [Settings.NoRoutes],
// without holding them all in memory.
func (r Result) EachRoute() iter.Seq[Route] {
	return func(yield func(Route) bool) {
		r.flows().Each(func(route network.Route) bool { return yield(Route(route)) })
	}
}

// Usage describes the trips that take any of some links: a select-link analysis.
type Usage struct {
	// Pairs holds each pair's flow by way of those links, largest first. A pair with
	// less than 1e-10 of its demand there is left out, since that may be rounding.
	Pairs []PairFlow
	// LinkFlows is the flow of those trips on every link.
	LinkFlows []float64
}

// SelectLinks follows the trips that take any of the links, which are indices
// into [Network.Links]. A trip that takes several counts once. No trip takes a
// link that does not exist.
func (r Result) SelectLinks(links ...int) Usage {
	size := len(r.LinkFlows)
	for _, route := range r.Routes {
		for _, a := range route.Links {
			size = max(size, a+1)
		}
	}
	chosen := make([]bool, size)
	for _, a := range links {
		if a >= 0 && a < size {
			chosen[a] = true
		}
	}
	usage := r.flows().SelectLinks(chosen)
	u := Usage{pairFlows(usage.Pairs), usage.LinkFlows}
	slices.SortStableFunc(u.Pairs, func(p, q PairFlow) int { return cmp.Compare(q.Flow, p.Flow) })
	return u
}

// Users returns the pairs whose routes take Network.Links[link], largest first.
// The Demand of each is its flow on that link. These are the Pairs of
// [Result.SelectLinks], with their classes added up.
func (r Result) Users(link int) []Trip {
	var users []network.Trip
	for _, p := range r.SelectLinks(link).Pairs {
		users = append(users, network.Trip{Origin: p.Origin, Destination: p.Destination, Demand: p.Flow})
	}
	users, _ = network.MergeTrips(users) // the flows are positive
	slices.SortStableFunc(users, func(s, t network.Trip) int { return cmp.Compare(t.Demand, s.Demand) })
	return publicTrips(users)
}

// Turn is the flow of all classes from one link into the next, at the node that
// joins them.
type Turn struct {
	From, To int // indices into Network.Links
	Flow     float64
}

// Turns returns the turns that have flow, sorted by From and then by To.
func (r Result) Turns() []Turn {
	byFrom := make([][]Turn, len(r.LinkFlows))
	r.flows().Turns(func(from, to int, flow float64) {
		for from >= len(byFrom) {
			byFrom = append(byFrom, nil)
		}
		if i := slices.IndexFunc(byFrom[from], func(t Turn) bool { return t.To == to }); i >= 0 {
			byFrom[from][i].Flow += flow
		} else if flow > 0 {
			byFrom[from] = append(byFrom[from], Turn{from, to, flow})
		}
	})
	for _, turns := range byFrom {
		slices.SortFunc(turns, func(s, t Turn) int { return cmp.Compare(s.To, t.To) })
	}
	return slices.Concat(byFrom...)
}

// pairCost returns the cost of a pair's cheapest route, or +Inf if it has none.
func (r Result) pairCost(p PairFlow) float64 {
	g := r.graph
	i, found := slices.BinarySearchFunc(g.Origins, p, func(o network.Origin, p PairFlow) int {
		return cmp.Or(cmp.Compare(o.Class, p.Class), cmp.Compare(g.IDs[o.Node], p.Origin))
	})
	if found {
		if k, found := slices.BinarySearchFunc(g.Origins[i].Pairs, p.Destination, func(q network.Pair, id int) int { return cmp.Compare(g.IDs[q.Destination], id) }); found {
			return r.pairCosts[i][k]
		}
	}
	return math.Inf(1)
}
