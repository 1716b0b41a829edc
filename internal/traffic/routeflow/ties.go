package routeflow

import (
	"context"
	"slices"

	"github.com/ineireg/ineireg/internal/traffic/equilibrium"
	"github.com/ineireg/ineireg/internal/traffic/network"
)

// A dag holds every equal-cost route of every pair, without listing them: they
// are its paths from state 0 to the pair's end.
//
// As a rule a state is a node as seen from one origin. But links of zero cost
// can tie in a cycle, which a route must not close. There a state is one way of
// having crossed the cycle's nodes so far.
type dag struct {
	*network.Graph
	arcs  []arc   // by head; every arc leads to a later state
	first []int32 // the arcs into state s are first[s] to first[s+1]
	ends  []end   // by origin, then by pair

	// The links whose flow all equilibria share are constrained. Each has a slot:
	// its place in targets. All other arcs have the spare slot len(targets).
	slot    []int32   // by link
	targets []float64 // by slot, the flow
}

// An arc ends in the state under which the dag lists it.
type arc struct {
	from int32
	link int32 // none for an arc that only joins states of one node
}

// An end is a pair with the state in which its routes end.
type end struct {
	network.Pair
	origin *network.Origin
	state  int32
}

// slotOf returns the slot of an arc.
func (d *dag) slotOf(c arc) int32 {
	if c.link == network.None {
		return int32(len(d.targets))
	}
	return d.slot[c.link]
}

// into returns the arcs into a state.
func (d *dag) into(state int32) []arc { return d.arcs[d.first[state]:d.first[state+1]] }

func (d *dag) states() int32 { return int32(len(d.first) - 1) }

// A tieFinder adds the equal-cost routes of one origin after another to a dag.
type tieFinder struct {
	*dag
	flow      []float64         // by link, at equilibrium
	tree      *equilibrium.Tree // of the origin at hand
	tolerance float64
	root      int32
	unrolled  int

	// By node, for Tarjan's search of strong components.
	number, low []int32 // number is 0 if unseen
	stacked     []bool
	stack       []int32
	count       int32

	state   []int32 // by node, where all routes to it meet; none if there is none
	inside  []bool  // by node, in the cycle being unrolled and not yet crossed
	pending []arc
}

// findTies returns the routes on which no link has more excess than tolerance.
// It returns nil if the context ends, or if cycles give too many states.
func findTies(ctx context.Context, e *equilibrium.Solver, tolerance float64) *dag {
	d := &dag{Graph: e.Graph, first: []int32{0, 0}, slot: make([]int32, len(e.Flow))}
	for a, x := range e.Flow {
		d.slot[a] = network.None
		if x > 0 && !e.Curves[a].Constant() {
			d.slot[a], d.targets = int32(len(d.targets)), append(d.targets, x)
		}
	}
	for a, slot := range d.slot {
		if slot == network.None {
			d.slot[a] = int32(len(d.targets))
		}
	}
	size := e.UsedLinks() * 9 / 8 // few ties are unused, as a rule
	d.arcs, d.first = slices.Grow(d.arcs, size), slices.Grow(d.first, size)
	n := len(e.IDs)
	f := tieFinder{
		dag: d, flow: e.Flow, tolerance: tolerance, number: make([]int32, n), low: make([]int32, n),
		stacked: make([]bool, n), state: make([]int32, n), inside: make([]bool, n),
	}
	for o, tree := range e.Trees {
		clear(f.number)
		f.tree, f.root, f.count = tree, o.Node, 1
		f.number[o.Node], f.state[o.Node] = 1, 0
		for _, p := range o.Pairs {
			if f.number[p.Destination] == 0 {
				f.search(p.Destination)
			}
			d.ends = append(d.ends, end{p, o, f.state[p.Destination]})
		}
		if f.unrolled > maxUnrolled || ctx.Err() != nil {
			return nil
		}
	}
	return d
}

// tied reports whether link a can carry the origin's flow at equilibrium.
func (f *tieFinder) tied(a int32) bool {
	return f.tree.Excess(a) <= f.tolerance && f.Open(f.Tail[a], f.root) && (f.flow[a] > 0 || f.Curves[a].Constant())
}

// search gives a state to node j, after all nodes upstream of it.
func (f *tieFinder) search(j int32) {
	f.count++
	f.number[j], f.low[j], f.stacked[j], f.state[j] = f.count, f.count, true, network.None
	bottom, start := len(f.stack), len(f.pending)
	f.stack = append(f.stack, j)
	for _, a := range f.In[j] {
		if !f.tied(a) {
			continue
		}
		i := f.Tail[a]
		if f.number[i] == 0 {
			f.search(i)
		}
		if f.stacked[i] {
			f.low[j] = min(f.low[j], f.low[i])
		} else if f.state[i] != network.None {
			f.pending = append(f.pending, arc{f.state[i], a})
		}
	}
	f.state[j], f.pending = f.addState(f.pending[start:]...), f.pending[:start]
	if f.low[j] == f.number[j] {
		component := f.stack[bottom:]
		if len(component) > 1 {
			f.unroll(component)
		}
		for _, i := range component {
			f.stacked[i] = false
		}
		f.stack = f.stack[:bottom]
	}
}

// addState returns a new state with the given arcs into it, or none without any.
func (d *dag) addState(arcs ...arc) int32 {
	if len(arcs) == 0 {
		return network.None
	}
	d.arcs = append(d.arcs, arcs...)
	d.first = append(d.first, int32(len(d.arcs)))
	return d.states() - 1
}

// unroll replaces the states of a strong component, which so far hold the routes
// that enter it at each node, by states that hold all routes to each node. No
// route returns to a component that it has left.
func (f *tieFinder) unroll(component []int32) {
	arrivals := map[int32][]arc{}
	var cross func(i, state int32)
	cross = func(i, state int32) {
		arrivals[i] = append(arrivals[i], arc{state, network.None})
		f.inside[i] = false
		for _, a := range f.Out[i] {
			if f.inside[f.Head[a]] && f.tied(a) && f.unrolled <= maxUnrolled {
				f.unrolled++
				cross(f.Head[a], f.addState(arc{state, a}))
			}
		}
		f.inside[i] = true
	}
	for _, i := range component {
		f.inside[i] = true
	}
	for _, i := range component {
		if f.state[i] != network.None {
			cross(i, f.state[i])
		}
	}
	for _, i := range component {
		f.state[i], f.inside[i] = f.addState(arrivals[i]...), false
	}
}

// carry returns a value for each state, starting from first at state 0. Arc k adds
// to its head what across makes of the value at its tail.
func (d *dag) carry(first float64, across func(k int32, value float64) float64) []float64 {
	values := make([]float64, d.states())
	values[0] = first
	for state := range d.states() {
		for k := d.first[state]; k < d.first[state+1]; k++ {
			values[state] += across(k, values[d.arcs[k].from])
		}
	}
	return values
}

// count returns the number of routes whose arcs all pass a test.
func (d *dag) count(keep func(k int32) bool) (count float64) {
	routes := d.carry(1, func(k int32, routes float64) float64 {
		if keep(k) {
			return routes
		}
		return 0
	})
	for _, e := range d.ends {
		count += routes[e.state]
	}
	return count
}

// walk follows the routes of e upstream. A route has a value, which starts as
// given and which step changes across each arc; step may also drop the route.
// Then found receives its links from last to first, and may end the walk, in
// which case walk reports false.
func (d *dag) walk(e end, value float64, step func(k int32, value float64) (float64, bool), found func(backwards []int32, value float64) bool) bool {
	var from func(s int32, links []int32, value float64) bool
	from = func(s int32, links []int32, value float64) bool {
		if s == 0 {
			return found(links, value)
		}
		for k := d.first[s]; k < d.first[s+1]; k++ {
			next, ok := step(k, value)
			if !ok {
				continue
			}
			longer := links
			if link := d.arcs[k].link; link != network.None {
				longer = append(links, link)
			}
			if !from(d.arcs[k].from, longer, next) {
				return false
			}
		}
		return true
	}
	return from(e.state, make([]int32, 0, 128), value)
}
