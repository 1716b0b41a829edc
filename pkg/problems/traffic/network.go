package traffic

import "github.com/ineireg/ineireg/internal/traffic/network"

// Network is a road network. Nodes are known by the numbers that its links
// give them, which need not be consecutive.
type Network struct {
	Links []Link
	// FirstThruNode is the lowest node that a route may pass through. Lower
	// ones only start and end routes. Zero closes no node.
	FirstThruNode int
	// TollFactor and DistanceFactor are the costs of a unit of [Link.Toll] and
	// of [Link.Length].
	TollFactor, DistanceFactor float64
	// Centroids lists further nodes that only start and end routes.
	Centroids []int
}

// Link is a one-way road. At flow x its travel time is
// FreeFlowTime·(1 + B·(x/Capacity)^Power), which is constant if FreeFlowTime, B
// or Power is zero. Several links may join the same nodes. A link may be
// [Link.Closed].
type Link struct {
	From, To     int
	Capacity     float64
	FreeFlowTime float64
	B, Power     float64
	Length, Toll float64
}

// Trip is the traffic from one node to another.
type Trip struct {
	Origin, Destination int
	Demand              float64
}

// Class is a group of travellers, such as cars or trucks. All classes meet the
// same travel times, and each of their trips counts once in a link's flow.
type Class struct {
	Name  string
	Trips []Trip
	// TollFactor and DistanceFactor take the place of the network's.
	TollFactor, DistanceFactor float64
	// ClosedLinks are the indices into Network.Links that this class may not take.
	// They cost it +Inf.
	ClosedLinks []int
}

// PairFlow is some of the traffic of one class from one node to another.
type PairFlow struct {
	Class               int // an index into the classes; 0 if there is only one
	Origin, Destination int
	Flow                float64
}

// Node is the place of a node in a drawing.
type Node struct {
	ID   int
	X, Y float64
}

// Route is a path that repeats no node, with the flow on it.
type Route struct {
	Origin, Destination int
	Links               []int // indices into Network.Links, from the origin on
	Flow                float64
	Class               int // an index into the classes; 0 if there is only one
}

// RouteNodes returns the nodes that a route of n visits, in order.
func (n *Network) RouteNodes(r Route) []int {
	nodes := append(make([]int, 0, len(r.Links)+1), r.Origin)
	for _, a := range r.Links {
		nodes = append(nodes, n.Links[a].To)
	}
	return nodes
}

// Cost returns the cost of n.Links[link] at the given flow: its travel time,
// plus its toll and its length times their factors. A negative flow counts as
// zero. A closed link costs +Inf.
func (n *Network) Cost(link int, flow float64) float64 {
	return network.Link(n.Links[link]).Cost(n.factors(), flow)
}

// Closed reports whether no route may take the link: its FreeFlowTime is +Inf, or
// its cost grows with flow and its Capacity is zero.
func (l Link) Closed() bool { return network.Link(l).Closed() }

// HasConstantCost reports whether the link's cost is the same at every flow.
func (l Link) HasConstantCost() bool { return network.Link(l).HasConstantCost() }
