package equilibrium

import (
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/traffic/network"
)

// A bush is the flow of one class that starts at one origin. Its links form no
// cycle.
type bush struct {
	*network.Origin
	used []int32   // the links with flow, grouped by head, upstream heads first
	flow []float64 // on each of those
	scan []int32   // the order for tree.grow
}

// A denseFlow is the flow of one bush by link, for work that adds links to it.
type denseFlow []float64

// set makes s the flow of b.
func (s denseFlow) set(b *bush) {
	clear(s)
	for k, a := range b.used {
		s[a] = b.flow[k]
	}
}

// heaviest returns the link with the most flow, or none if none has any.
func (s denseFlow) heaviest(links []int32) int32 {
	best, most := int32(network.None), 0.0
	for _, a := range links {
		if s[a] > most {
			best, most = a, s[a]
		}
	}
	return best
}

// movable returns how much flow can leave all of the links.
func (s denseFlow) movable(links []int32) float64 {
	movable := math.Inf(1)
	for _, a := range links {
		if s[a] < movable {
			movable = s[a]
		}
	}
	return movable
}

// A rebuilder is the workspace of rebuild and reload.
type rebuilder struct {
	*network.Graph
	state   []visit   // by node
	through []float64 // by node; zero between calls
	trail   []int32   // the links of the search, downstream ones first
	used    []int32
}

type visit uint8

const (
	unseen visit = iota
	onTrail
	finished
)

func newRebuilder(g *network.Graph) *rebuilder {
	return &rebuilder{Graph: g, state: make([]visit, len(g.IDs)), through: make([]float64, len(g.IDs))}
}

// placeholder marks the only link into a node. It is larger than any flow, so
// that cancelling a cycle never removes it.
const placeholder = 1e300

// rebuild stores flow in b, without its cycles, and reloads it. A node that needs
// flow and receives none takes its link in pred, a tree.
func (t *rebuilder) rebuild(b *bush, flow denseFlow, pred []int32) {
	cancelled := t.sort(b, flow, pred)
	b.used, b.flow = append(b.used[:0], t.used...), network.Zeros(b.flow, len(t.used))
	for k, a := range b.used {
		b.flow[k] = flow[a]
	}
	t.reload(b)
	if cancelled {
		b.prune() // some links may have fed only a cycle
	}
}

// reload loads b's demand in the shares in which flow now enters each node. So
// flow is conserved to rounding at each node, however little passes there.
func (t *rebuilder) reload(b *bush) {
	for _, p := range b.Pairs {
		t.through[p.Destination] = p.Demand
	}
	for end := len(b.used); end > 0; {
		start := end - 1
		j, sum := t.Head[b.used[start]], b.flow[start]
		for ; start > 0 && t.Head[b.used[start-1]] == j; start-- {
			sum += b.flow[start-1]
		}
		if start == end-1 || sum == 0 { // there is no choice, or no hint
			b.flow[start] = t.through[j]
			t.through[t.Tail[b.used[start]]] += t.through[j]
		} else {
			for k := start; k < end; k++ {
				b.flow[k] = b.flow[k] / sum * t.through[j]
				t.through[t.Tail[b.used[k]]] += b.flow[k]
			}
		}
		t.through[j], end = 0, start
	}
	t.through[b.Node] = 0
}

// prune drops the links that have lost their flow.
func (b *bush) prune() {
	n := 0
	for k, x := range b.flow {
		if x > 0 {
			b.used[n], b.flow[n] = b.used[k], x
			n++
		}
	}
	b.used, b.flow = b.used[:n], b.flow[:n]
}

// sort lists in t.used the links that lead the flow to b's destinations. It cancels
// the cycles that it meets, and reports whether there were any.
func (t *rebuilder) sort(b *bush, flow denseFlow, pred []int32) (cancelled bool) {
	clear(t.state)
	t.state[b.Node], t.used, t.trail = finished, t.used[:0], t.trail[:0]
	for _, p := range b.Pairs {
		for t.state[p.Destination] == unseen && !t.visitUpstream(flow, p.Destination, pred) {
			t.state[p.Destination], cancelled = unseen, true
			for _, a := range t.trail { // the finished nodes lie upstream of the cycle, and stay so
				t.state[t.Tail[a]] = unseen
			}
			t.trail = t.trail[:0]
		}
	}
	return cancelled
}

// visitUpstream finishes node j after all that feed it. If it meets a cycle, it cancels
// that and reports false.
func (t *rebuilder) visitUpstream(flow denseFlow, j int32, pred []int32) bool {
	t.state[j] = onTrail
	fed := false
	for _, a := range t.In[j] {
		if flow[a] <= 0 {
			continue
		}
		fed = true
		i := t.Tail[a]
		if t.state[i] == finished {
			continue
		}
		t.trail = append(t.trail, a)
		if t.state[i] == onTrail {
			cycle := t.trail[slices.IndexFunc(t.trail, func(c int32) bool { return t.Head[c] == i }):]
			network.AddAt(flow, cycle, -flow.movable(cycle))
			return false
		}
		if !t.visitUpstream(flow, i, pred) {
			return false
		}
		t.trail = t.trail[:len(t.trail)-1]
	}
	if !fed {
		flow[pred[j]] = placeholder
		return t.visitUpstream(flow, j, pred)
	}
	for _, a := range t.In[j] {
		if flow[a] > 0 {
			t.used = append(t.used, a)
		}
	}
	t.state[j] = finished
	return true
}
