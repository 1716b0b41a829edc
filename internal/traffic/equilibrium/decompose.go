package equilibrium

import (
	"iter"
	"slices"

	"github.com/ineireg/ineireg/internal/traffic/network"
)

// Routes splits the flows into a few routes, at most one for each pair and link. It
// yields them pair by pair, and holds on to no workspace of e.
func (e *Solver) Routes() iter.Seq[network.Route] {
	g, bushes := e.Graph, e.bushes
	return func(yield func(network.Route) bool) {
		whole, left := make(denseFlow, len(g.Tail)), make(denseFlow, len(g.Tail))
		for _, b := range bushes {
			whole.set(b)
			copy(left, whole)
			for _, p := range b.Pairs {
				for _, r := range takeRoutes(g, b.Origin, p, whole, left) {
					if !yield(r) {
						return
					}
				}
			}
		}
	}
}

// takeRoutes takes the routes of one pair from what is left of a bush.
func takeRoutes(g *network.Graph, o *network.Origin, p network.Pair, whole, left denseFlow) (routes []network.Route) {
	links := make([]int32, 0, 128)
	for demand := p.Demand; demand > 0; {
		links = links[:0]
		for j := p.Destination; j != o.Node; j = g.Tail[links[len(links)-1]] {
			a := left.heaviest(g.In[j])
			if a == network.None { // rounding has used it up
				a = whole.heaviest(g.In[j])
			}
			links = append(links, a)
		}
		flow := left.movable(links)
		if flow <= 0 || flow > demand*(1-residue) {
			flow = demand
		}
		network.AddAt(left, links, -flow)
		demand -= flow
		r := g.Route(o, p, links, flow)
		if n := len(routes) - 1; n >= 0 && slices.Equal(routes[n].Links, r.Links) {
			routes[n].Flow += flow
		} else {
			routes = append(routes, r)
		}
	}
	return routes
}
