package network

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
)

// None stands for a missing link, node or state.
const None = -1

// maxTotalCost is the most that all trips may cost on one link. Its square is finite.
const maxTotalCost = 1e150

// A Graph is a checked network with its demand. Its nodes are numbered from 0.
type Graph struct {
	IDs        []int       // the caller's number for each node, ascending
	Tail, Head []int32     // by link
	Out, In    [][]int32   // by node, its open links
	Curves     []Curve     // by link
	Base       [][]float64 // by class and link, the cost when empty; +Inf if closed
	Origins    []Origin    // by class, then by node
	Total      float64     // their demand

	Unreachable []PairFlow // the trips left out of Origins

	through []bool // by node, whether routes may pass through it
}

// An Origin is a node with the positive demands of one class that start there.
type Origin struct {
	Class int
	Node  int32
	Pairs []Pair
}

// A Pair is the demand from an [Origin] to one node.
type Pair struct {
	Destination int32
	Demand      float64
}

// A Curve is a link's delay time·(x·scale)^Power, arranged for speed. A link of
// constant cost has time 0.
type Curve struct{ time, scale, Power float64 }

// Constant reports whether the delay is always zero.
func (c *Curve) Constant() bool { return c.time == 0 }

// Delay returns the delay at flow x, and its derivative.
func (c *Curve) Delay(x float64) (value, slope float64) {
	if c.Constant() {
		return 0, 0
	}
	if x <= 0 {
		if c.Power <= 1 { // below 1 the true slope is infinite; searches are safeguarded
			slope = c.time * c.scale
		}
		return 0, slope
	}
	r := x * c.scale
	if c.Power == 4 {
		value = c.time * (r * r) * (r * r)
	} else {
		value = c.time * math.Pow(r, c.Power)
	}
	return value, c.Power * value / x
}

// NewGraph compiles a network that has passed [Network.Check], and checks the classes.
func NewGraph(net *Network, classes []Class) (*Graph, error) {
	index := map[int]int32{}
	for _, l := range net.Links {
		index[l.From], index[l.To] = 0, 0
	}
	g := &Graph{IDs: slices.Sorted(maps.Keys(index))}
	for i, id := range g.IDs {
		index[id] = int32(i)
		g.through = append(g.through, id >= net.FirstThruNode)
	}
	for _, id := range net.Centroids {
		if i, known := index[id]; known {
			g.through[i] = false
		}
	}
	var open []int32
	for a, l := range net.Links {
		g.Tail, g.Head = append(g.Tail, index[l.From]), append(g.Head, index[l.To])
		var c Curve
		if !l.Closed() {
			open = append(open, int32(a))
			if !l.HasConstantCost() {
				c = Curve{l.FreeFlowTime * l.B, 1 / l.Capacity, l.Power}
			}
		}
		g.Curves = append(g.Curves, c)
	}
	g.Out, g.In = group(open, g.Tail, len(g.IDs)), group(open, g.Head, len(g.IDs))
	for i, c := range classes {
		if err := g.addClass(net, c, index); err != nil {
			if len(classes) > 1 {
				err = fmt.Errorf("%w (class %s)", err, cmp.Or(c.Name, fmt.Sprint(i+1)))
			}
			return nil, err
		}
	}
	for _, a := range open {
		delay, _ := g.Curves[a].Delay(g.Total)
		for _, base := range g.Base {
			if cost := base[a] + delay; !math.IsInf(base[a], 1) && !(cost*max(1, g.Total) < maxTotalCost) {
				return nil, fmt.Errorf("traffic: the link from %d to %d would cost %.3g with all %.6g trips on it, too much to compute with; check its capacity, B and power",
					net.Links[a].From, net.Links[a].To, cost, g.Total)
			}
		}
	}
	return g, nil
}

// group lists, for each of n nodes, the links that have it as their end.
func group(links, end []int32, n int) [][]int32 {
	counts, lists, store := make([]int, n), make([][]int32, n), make([]int32, len(links))
	for _, a := range links {
		counts[end[a]]++
	}
	for i, count := range counts {
		lists[i], store = store[:0:count], store[count:]
	}
	for _, a := range links {
		lists[end[a]] = append(lists[end[a]], a)
	}
	return lists
}

// addClass adds a class's costs, and sorts its trips into origins and
// unreachable ones.
func (g *Graph) addClass(net *Network, c Class, index map[int]int32) error {
	if err := net.Check(c.Factors); err != nil {
		return err
	}
	class, base := len(g.Base), make([]float64, len(net.Links))
	for a := range base {
		base[a] = net.Links[a].Cost(c.Factors, 0)
	}
	for _, a := range c.ClosedLinks {
		if a < 0 || a >= len(base) {
			return fmt.Errorf("traffic: Class.ClosedLinks holds %d, but the network has no link of that index", a)
		}
		base[a] = math.Inf(1)
	}
	g.Base = append(g.Base, base)

	trips, err := MergeTrips(c.Trips)
	reached := make([]bool, len(g.IDs))
	for trips := range Runs(trips, func(s, t Trip) bool { return s.Origin == t.Origin }) {
		clear(reached)
		root, known := index[trips[0].Origin]
		if known {
			g.reach(reached, root, base)
		}
		o := Origin{class, root, make([]Pair, 0, len(trips))}
		for _, t := range trips {
			if to, known := index[t.Destination]; known && reached[to] {
				o.Pairs, g.Total = append(o.Pairs, Pair{to, t.Demand}), g.Total+t.Demand
			} else {
				g.Unreachable = append(g.Unreachable, PairFlow{class, t.Origin, t.Destination, t.Demand})
			}
		}
		if len(o.Pairs) > 0 {
			g.Origins = append(g.Origins, o)
		}
	}
	return err
}

// MergeTrips returns the trips that need a route, sorted, and with those of the
// same pair added up.
func MergeTrips(trips []Trip) ([]Trip, error) {
	sorted := slices.Clone(trips)
	slices.SortStableFunc(sorted, comparePairs)
	merged := sorted[:0]
	for _, t := range sorted {
		switch last := len(merged) - 1; {
		case !kernel.Finite(t.Demand) || t.Demand < 0:
			return nil, fmt.Errorf("traffic: the demand from %d to %d is %v; it must be finite and not negative", t.Origin, t.Destination, t.Demand)
		case t.Demand == 0 || t.Origin == t.Destination:
		case last >= 0 && comparePairs(merged[last], t) == 0:
			merged[last].Demand += t.Demand
		default:
			merged = append(merged, t)
		}
	}
	return merged, nil
}

func comparePairs(s, t Trip) int {
	return cmp.Or(cmp.Compare(s.Origin, t.Origin), cmp.Compare(s.Destination, t.Destination))
}

// reach marks the nodes to which a route leads from root, at a class's base costs.
func (g *Graph) reach(reached []bool, root int32, base []float64) {
	reached[root] = true
	for stack := []int32{root}; len(stack) > 0; {
		i := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for _, a := range g.Out[i] {
			if j := g.Head[a]; !reached[j] && !math.IsInf(base[a], 1) {
				reached[j] = true
				if g.Open(j, root) {
					stack = append(stack, j)
				}
			}
		}
	}
}

// Open reports whether a route from root may go on from node.
func (g *Graph) Open(node, root int32) bool { return g.through[node] || node == root }

// Key names a pair as [Route.Pair] does.
func (g *Graph) Key(o *Origin, p Pair) PairFlow {
	return PairFlow{Class: o.Class, Origin: g.IDs[o.Node], Destination: g.IDs[p.Destination]}
}

// Route returns a route of the pair p, given its links from last to first.
func (g *Graph) Route(o *Origin, p Pair, backwards []int32, flow float64) Route {
	links := make([]int, len(backwards))
	for i, a := range backwards {
		links[len(links)-1-i] = int(a)
	}
	return Route{Class: o.Class, Origin: g.IDs[o.Node], Destination: g.IDs[p.Destination], Links: links, Flow: flow}
}
