package traffic

import "github.com/ineireg/ineireg/internal/traffic/network"

// plain returns n's links and closed nodes, as the solver takes them. It reports the
// first fault of n.
func (n *Network) plain() (*network.Network, error) {
	if n == nil {
		n = new(Network)
	}
	plain := &network.Network{
		Links:         convert(n.Links, func(l Link) network.Link { return network.Link(l) }),
		FirstThruNode: n.FirstThruNode, Centroids: n.Centroids, Factors: n.factors(),
	}
	return plain, plain.Check(plain.Factors)
}

func (n *Network) factors() network.Factors {
	return network.Factors{Toll: n.TollFactor, Distance: n.DistanceFactor}
}

// convert applies a function to each item. It keeps nil as nil.
func convert[From, To any](items []From, f func(From) To) []To {
	if items == nil {
		return nil
	}
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = f(item)
	}
	return converted
}

func (c Class) plain() network.Class {
	return network.Class{
		Name: c.Name, Trips: convert(c.Trips, func(t Trip) network.Trip { return network.Trip(t) }),
		Factors: network.Factors{Toll: c.TollFactor, Distance: c.DistanceFactor}, ClosedLinks: c.ClosedLinks,
	}
}

func publicNetwork(n *network.Network) *Network {
	return &Network{
		Links:         convert(n.Links, func(l network.Link) Link { return Link(l) }),
		FirstThruNode: n.FirstThruNode, TollFactor: n.Factors.Toll, DistanceFactor: n.Factors.Distance,
	}
}

func publicTrips(trips []network.Trip) []Trip {
	return convert(trips, func(t network.Trip) Trip { return Trip(t) })
}

func pairFlows(pairs []network.PairFlow) []PairFlow {
	return convert(pairs, func(p network.PairFlow) PairFlow { return PairFlow(p) })
}
