package traffic

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/traffic/network"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
)

// Problem states the equilibrium on the given routes as a bilevel variational
// inequality, with one variable for each route's flow. F gives the routes' costs,
// and X holds the flows that meet each pair's demand, which is the sum of its
// routes' Flow. H is nil, for the least norm; set it for another selection.
//
// The routes of a pair must be adjacent, and all pay the network's factors.
// Those of a converged [MaxEntropy] result
// suit any selection, since they include every route that some equilibrium uses.
// The problem keeps copies of what it needs.
func (n *Network) Problem(routes []Route) (ineireg.Problem, error) {
	if _, err := n.plain(); err != nil {
		return ineireg.Problem{}, err
	}
	if len(routes) == 0 {
		return ineireg.Problem{}, errors.New("traffic: there are no routes")
	}
	f := &routeCosts{net: *n}
	f.net.Links = slices.Clone(n.Links)
	var simplices []set.Factor
	centroids := map[int]bool{}
	for _, node := range n.Centroids {
		centroids[node] = true
	}
	done := map[[2]int]bool{}
	start, demand := 0, 0.0
	for i, r := range routes {
		key := [2]int{r.Origin, r.Destination}
		err := n.checkRoute(r, centroids)
		switch {
		case r.Class != routes[0].Class:
			err = errors.New("it is of another class than the first; a problem holds one class")
		case done[key]:
			err = errors.New("it stands apart from the other routes of its pair")
		}
		if err != nil {
			return ineireg.Problem{}, fmt.Errorf("traffic: routes[%d], from %d to %d: %w", i, r.Origin, r.Destination, err)
		}
		f.routes, demand = append(f.routes, slices.Clone(r.Links)), demand+r.Flow
		if i+1 < len(routes) && network.Route(r).Pair() == network.Route(routes[i+1]).Pair() {
			continue
		}
		simplex, err := set.NewSimplex(demand)
		if err != nil {
			return ineireg.Problem{}, fmt.Errorf("traffic: the demand from %d to %d: %w", r.Origin, r.Destination, err)
		}
		simplices = append(simplices, set.Factor{Set: simplex, Dim: i + 1 - start})
		done[key], start, demand = true, i+1, 0
	}
	x, err := set.NewProduct(simplices...)
	if err != nil {
		return ineireg.Problem{}, err
	}
	return ineireg.Problem{F: f.Fork(), X: x}, nil
}

func (n *Network) checkRoute(r Route, centroids map[int]bool) error {
	at := r.Origin
	for i, a := range r.Links {
		switch {
		case a < 0 || a >= len(n.Links):
			return fmt.Errorf("the network has no link of index %d", a)
		case n.Links[a].From != at:
			return fmt.Errorf("Links[%d] starts at node %d, not at %d", i, n.Links[a].From, at)
		case n.Links[a].Closed():
			return fmt.Errorf("Links[%d] is closed", i)
		case i > 0 && at < n.FirstThruNode:
			return fmt.Errorf("it passes through node %d, below the first thru node", at)
		case i > 0 && centroids[at]:
			return fmt.Errorf("it passes through the centroid %d", at)
		}
		at = n.Links[a].To
	}
	switch {
	case at != r.Destination:
		return fmt.Errorf("its links end at node %d", at)
	case !kernel.Finite(r.Flow) || r.Flow < 0:
		return fmt.Errorf("its flow is %v; it must be finite and not negative", r.Flow)
	}
	return nil
}

// routeCosts maps route flows to route costs. It is monotone everywhere, since
// a negative link flow costs the same as none.
type routeCosts struct {
	net    Network
	routes [][]int
	links  []float64 // their flows, then their costs
}

func (f *routeCosts) Dim() int { return len(f.routes) }

func (f *routeCosts) Fork() ineireg.Operator {
	return &routeCosts{f.net, f.routes, make([]float64, len(f.net.Links))}
}

func (f *routeCosts) Apply(dst, x []float64) {
	clear(f.links)
	for i, route := range f.routes {
		network.AddAt(f.links, route, x[i])
	}
	for a, flow := range f.links {
		f.links[a] = f.net.Cost(a, flow)
	}
	for i, route := range f.routes {
		dst[i] = network.SumAt(f.links, route)
	}
}
