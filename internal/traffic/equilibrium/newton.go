package equilibrium

import (
	"context"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/traffic/network"
)

// A newton takes Newton steps for Beckmann's objective on the used links.
//
// In each bush the heaviest link into each node forms a tree. Every other used
// link closes a detour with that tree, and those detours span all changes of
// the bush. Origins that have the same detour share one variable.
type newton struct {
	*Solver
	cycles []cycle
	shares []share // by bush, in order
	known  map[uint64]int32
	store  []int32 // holds the links of the cycles
	budget int     // products with the Hessian for one step
	trust  float64 // the part of a tree link's flow that one cycle may take

	quadratic quadratic
	parent    []int32   // by node, its link in the tree
	depth     []int32   // by node, in the tree
	before    []float64 // the flows of the bushes that a step moves, one after another
	change    []float64 // by link
	trial     []float64 // by link, the delay after a step
}

// A cycle is a detour with the flow that can move along it, each way.
type cycle struct {
	detour
	forward, backward float64
}

// A share is one bush's part in a cycle.
type share struct {
	bush              *bush
	cycle             int32
	place             int32   // of the link off the tree, in the bush
	sign              float64 // +1 if that link is in the cycle's to, −1 if in its from
	forward, backward float64
}

func newNewton(e *Solver) *newton {
	n, m := len(e.IDs), len(e.Tail)
	return &newton{
		Solver: e, known: map[uint64]int32{}, budget: firstBudget, trust: 1,
		parent: make([]int32, n), depth: make([]int32, n), change: make([]float64, m), trial: make([]float64, m),
	}
}

// improve takes a few steps. It works harder each time that progress is slow.
func (n *newton) improve(ctx context.Context, slow bool) {
	if slow {
		n.budget = min(int(budgetGrowth*float64(n.budget)), maxBudget)
	}
	for range newtonSteps {
		n.findCycles()
		z := n.quadratic.minimize(ctx, n)
		if ctx.Err() != nil || !n.apply(z) {
			break
		}
	}
}

func (n *newton) findCycles() {
	n.cycles, n.shares, n.store = n.cycles[:0], n.shares[:0], n.store[:0]
	clear(n.known)
	for _, b := range n.bushes {
		n.depth[b.Node] = 0
		n.current.set(b)
		for start, end := 0, 0; start < len(b.used); start = end {
			best := b.used[start]
			j := n.Head[best]
			for end = start + 1; end < len(b.used) && n.Head[b.used[end]] == j; end++ {
				if b.flow[end] > n.current[best] {
					best = b.used[end]
				}
			}
			n.parent[j], n.depth[j] = best, n.depth[n.Tail[best]]+1
			for k := start; k < end; k++ {
				if b.used[k] != best {
					n.addShare(b, k, best)
				}
			}
		}
	}
}

// addShare records the detour that the link b.used[k] closes with b's tree.
func (n *newton) addShare(b *bush, k int, treeLink int32) {
	a := b.used[k]
	from, to := append(n.detour.from[:0], treeLink), append(n.detour.to[:0], a)
	for i, j := n.Tail[treeLink], n.Tail[a]; i != j; {
		if n.depth[i] > n.depth[j] {
			from, i = append(from, n.parent[i]), n.Tail[n.parent[i]]
		} else {
			to, j = append(to, n.parent[j]), n.Tail[n.parent[j]]
		}
	}
	n.detour.from, n.detour.to = from, to
	s := share{bush: b, place: int32(k), sign: 1}
	s.forward, s.backward = n.trust*n.current.movable(from), min(b.flow[k], n.trust*n.current.movable(to[1:]))
	if a < treeLink {
		from, to, s.sign, s.forward, s.backward = to, from, -1, s.backward, s.forward
	}

	d := detour{from: from, to: to}
	d.setOffset(n.Base[b.Class])
	hash := network.HashLinks(network.HashLinks(math.Float64bits(d.offset.Value()), from), to)
	known, ok := n.known[hash]
	if ok && n.cycles[known].equal(&d) {
		s.cycle = known
	} else {
		s.cycle = int32(len(n.cycles))
		n.known[hash] = s.cycle
		start := len(n.store)
		n.store = append(append(n.store, from...), to...)
		d.from, d.to = n.store[start:start+len(from)], n.store[start+len(from):]
		n.cycles = append(n.cycles, cycle{detour: d})
	}
	n.cycles[s.cycle].forward += s.forward
	n.cycles[s.cycle].backward += s.backward
	n.shares = append(n.shares, s)
}

// apply moves z[i] along cycle i, or as much of that step as lowers the
// objective. It reports whether anything moved.
//
// The bounds on z hold for each cycle alone. Where cycles together overdraw a
// link, its flow stops at zero and reloading makes the bush feasible again.
func (n *newton) apply(z []float64) bool {
	var moved []*bush
	n.before = n.before[:0]
	taken := make([]float64, len(z))
	for shares := range network.Runs(n.shares, func(s, t share) bool { return s.bush == t.bush }) {
		if !slices.ContainsFunc(shares, func(s share) bool { return z[s.cycle] != 0 }) {
			continue
		}
		b, start := shares[0].bush, len(n.before)
		moved, n.before = append(moved, b), append(n.before, b.flow...)
		n.moveBush(b, shares, z)
		for _, s := range shares {
			taken[s.cycle] += s.sign * (b.flow[s.place] - n.before[start+int(s.place)])
		}
	}
	t := n.search(taken)
	if t < shortStep {
		n.trust = max(n.trust/trustFall, leastTrust)
	} else {
		n.trust = min(n.trust*trustRise, 1)
	}
	before := n.before
	for _, b := range moved {
		if t < 1 {
			for k, x := range b.flow {
				b.flow[k] = t*x + (1-t)*before[k]
			}
		}
		before = before[len(b.flow):]
		b.prune()
	}
	n.sumFlows()
	return t > 0
}

func (n *newton) moveBush(b *bush, shares []share, z []float64) {
	n.current.set(b)
	for _, s := range shares {
		if z[s.cycle] == 0 {
			continue
		}
		c := &n.cycles[s.cycle]
		part := z[s.cycle] / c.forward * s.forward
		if z[s.cycle] < 0 {
			part = z[s.cycle] / c.backward * s.backward
		}
		c.move(n.current, part)
	}
	for k, a := range b.used {
		if n.current[a] > residue*b.flow[k] {
			b.flow[k] = n.current[a]
		} else {
			b.flow[k] = 0
		}
	}
	n.rebuilder.reload(b)
}

// search returns a fraction of the step z that lowers the objective. It judges
// by derivatives along the cycles, which stay exact long after differences of
// the objective have drowned in rounding.
func (n *newton) search(z []float64) float64 {
	clear(n.change)
	for i, c := range n.cycles {
		c.move(n.change, z[i])
	}
	derivative := func(delay []float64) (sum float64) {
		for i := range n.cycles {
			if z[i] != 0 {
				sum -= n.cycles[i].exactSaving(delay) * z[i]
			}
		}
		return sum
	}
	return linalg.LineSearch(derivative(n.delay), 1, func(t float64) float64 {
		for a, dx := range n.change {
			n.trial[a] = n.delay[a]
			if dx != 0 {
				n.trial[a], _ = n.Curves[a].Delay(n.Flow[a] + t*dx)
			}
		}
		return derivative(n.trial)
	})
}
