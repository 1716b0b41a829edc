// Package network holds what the traffic solvers and readers share: links with their
// costs, trips and routes, and the [Graph] into which they are compiled.
//
// Link, Trip, PairFlow and Route have the fields of the public types of those names,
// and convert to them.
package network

import (
	"errors"
	"fmt"
	"math"

	"github.com/ineireg/ineireg/internal/kernel"
)

// A Network is a list of links, with the nodes that no route passes through.
type Network struct {
	Links         []Link
	FirstThruNode int     // the nodes below it only start and end routes
	Centroids     []int   // and so do these
	Factors       Factors // for a class that has none of its own
}

// Factors are the costs of a unit of toll and of length.
type Factors struct{ Toll, Distance float64 }

// A Link is a one-way road, with the time FreeFlowTime·(1 + B·(x/Capacity)^Power).
type Link struct {
	From, To     int
	Capacity     float64
	FreeFlowTime float64
	B, Power     float64
	Length, Toll float64
}

// A Class is a group of travellers who meet the same costs.
type Class struct {
	Name        string
	Trips       []Trip
	Factors     Factors
	ClosedLinks []int
}

// A Trip is the traffic from one node to another.
type Trip struct {
	Origin, Destination int
	Demand              float64
}

// A PairFlow is some of the traffic of one class from one node to another.
type PairFlow struct {
	Class               int
	Origin, Destination int
	Flow                float64
}

// A Route is a path that repeats no node, with the flow on it.
type Route struct {
	Origin, Destination int
	Links               []int // from the origin on
	Flow                float64
	Class               int
}

// Pair names r's class and pair. Its Flow is zero.
func (r Route) Pair() PairFlow {
	return PairFlow{Class: r.Class, Origin: r.Origin, Destination: r.Destination}
}

// Closed reports whether no route may take the link.
func (l Link) Closed() bool {
	return math.IsInf(l.FreeFlowTime, 1) || l.Capacity == 0 && !l.HasConstantCost()
}

// HasConstantCost reports whether the link's cost is the same at every flow.
func (l Link) HasConstantCost() bool { return l.FreeFlowTime == 0 || l.B == 0 || l.Power == 0 }

// Cost returns the link's cost at a flow, or +Inf if it is closed.
func (l Link) Cost(f Factors, flow float64) float64 {
	if l.Closed() {
		return math.Inf(1)
	}
	return l.baseCost(f) + l.delay(flow)
}

// baseCost is the part of a link's cost that flow does not change.
func (l Link) baseCost(f Factors) float64 {
	cost := l.FreeFlowTime + f.Toll*l.Toll + f.Distance*l.Length
	if l.Power == 0 {
		cost += l.FreeFlowTime * l.B
	}
	return cost
}

// delay is the rest of its cost.
func (l Link) delay(flow float64) float64 {
	if l.HasConstantCost() || flow <= 0 {
		return 0
	}
	return l.FreeFlowTime * l.B * math.Pow(flow/l.Capacity, l.Power)
}

// Check reports the first fault of n, under the given factors.
func (n *Network) Check(f Factors) error {
	switch {
	case len(n.Links) == 0:
		return errors.New("traffic: the network has no links")
	case !kernel.Finite(f.Toll):
		return fmt.Errorf("traffic: Network.TollFactor is %v", f.Toll)
	case !kernel.Finite(f.Distance):
		return fmt.Errorf("traffic: Network.DistanceFactor is %v", f.Distance)
	}
	for a, l := range n.Links {
		if err := l.Check(f); err != nil {
			return fmt.Errorf("traffic: Network.Links[%d], from %d to %d: %w", a, l.From, l.To, err)
		}
	}
	return nil
}

// Check reports the first fault of l, under the given factors.
func (l Link) Check(f Factors) error {
	if math.IsInf(l.FreeFlowTime, 1) {
		l.FreeFlowTime = 0
	}
	for _, field := range []struct {
		name  string
		value float64
	}{{"capacity", l.Capacity}, {"free-flow time", l.FreeFlowTime}, {"B", l.B}, {"power", l.Power}, {"length", l.Length}} {
		if !kernel.Finite(field.value) || field.value < 0 {
			return fmt.Errorf("the %s is %v; it must be finite and not negative", field.name, field.value)
		}
	}
	switch cost := l.baseCost(f); {
	case l.From < 0 || l.To < 0:
		return errors.New("a node number is negative")
	case !kernel.Finite(l.Toll):
		return fmt.Errorf("the toll is %v", l.Toll)
	case !kernel.Finite(cost) || cost < 0:
		return fmt.Errorf("with its toll and length the link costs %v when empty; that must be finite and not negative", cost)
	}
	return nil
}
