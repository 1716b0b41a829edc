package equilibrium

import (
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/traffic/network"
)

// A Tree holds the shortest routes from one origin.
type Tree struct {
	*network.Graph
	cost []float64 // by link, to the origin's class
	dist []float64 // by node; +Inf if it cannot be reached
	pred []int32   // by node, the last link of its route

	pending []bool // the node is still to come in the given order
	queue   []queued
	sorted  []int32
	buckets []int32
}

type queued struct {
	dist float64
	node int32
}

func newTree(g *network.Graph) *Tree {
	n := len(g.IDs)
	return &Tree{Graph: g, cost: make([]float64, len(g.Tail)), dist: make([]float64, n), pred: make([]int32, n), pending: make([]bool, n)}
}

// grow finds the shortest routes from b's origin at the given delays. It scans
// the nodes in the order b.scan, and mends by Dijkstra's method what that gets
// wrong. It leaves there an order that gets this tree right in one pass, so that
// a search at similar costs hardly needs the queue. A nil order is a cold start.
func (t *Tree) grow(b *bush, delay []float64) {
	kernel.AddScaledTo(t.cost, t.Base[b.Class], 1, delay)
	for i := range t.dist {
		t.dist[i], t.pred[i] = math.Inf(1), network.None
	}
	t.dist[b.Node] = 0
	if b.scan == nil {
		t.push(queued{0, b.Node})
	}
	for _, i := range b.scan {
		t.pending[i] = true
	}
	for _, i := range b.scan {
		t.pending[i] = false
		t.scan(i, b.Node)
	}
	if len(t.queue) == 0 {
		return
	}
	for len(t.queue) > 0 {
		if q := t.pop(); q.dist == t.dist[q.node] {
			t.scan(q.node, b.Node)
		}
	}
	b.scan = t.parentsFirst(b.scan[:0], t.nearestFirst(b.Node))
}

func (t *Tree) scan(i, root int32) {
	from, dist, head, cost := t.dist[i], t.dist, t.Head, t.cost
	for _, a := range t.Out[i] {
		if j, d := head[a], from+cost[a]; d < dist[j] {
			dist[j], t.pred[j] = d, a
			if !t.pending[j] && t.Open(j, root) {
				t.push(queued{d, j})
			}
		}
	}
}

// nearestFirst lists the nodes from which the tree's routes may go on, roughly by
// distance: it sorts them into buckets.
func (t *Tree) nearestFirst(root int32) []int32 {
	var farthest float64
	for _, d := range t.dist {
		if d > farthest && kernel.Finite(d) {
			farthest = d
		}
	}
	n := len(t.dist)
	scale := min(float64(n-1)/farthest, math.MaxFloat64)
	t.buckets = network.Zeros(t.buckets, n+1)
	for i, d := range t.dist {
		if d <= farthest && t.Open(int32(i), root) {
			t.buckets[int(d*scale)+1]++
		}
	}
	for k := range n {
		t.buckets[k+1] += t.buckets[k]
	}
	t.sorted = network.Zeros(t.sorted, int(t.buckets[n]))
	for i, d := range t.dist {
		if d <= farthest && t.Open(int32(i), root) {
			next := &t.buckets[int(d*scale)]
			t.sorted[*next] = int32(i)
			*next++
		}
	}
	return t.sorted
}

// parentsFirst appends the nodes to order, each after its parent in the tree, and
// otherwise as given.
func (t *Tree) parentsFirst(order, nodes []int32) []int32 {
	for _, i := range nodes {
		t.pending[i] = true
	}
	order = slices.Grow(order, len(nodes))
	var visit func(i int32)
	visit = func(i int32) {
		t.pending[i] = false
		if a := t.pred[i]; a != network.None && t.pending[t.Tail[a]] {
			visit(t.Tail[a])
		}
		order = append(order, i)
	}
	for _, i := range nodes {
		if t.pending[i] {
			visit(i)
		}
	}
	return order
}

// Excess returns how much dearer it is to reach the head of link a by that link
// than by the shortest route, relative to the former.
func (t *Tree) Excess(a int32) float64 {
	by := t.dist[t.Tail[a]] + t.cost[a]
	if by == 0 {
		return 0
	}
	return (by - t.dist[t.Head[a]]) / by // NaN, which passes no test, if the tail is out of reach
}

// push and pop keep a binary heap. Package container/heap would box each entry.
func (t *Tree) push(q queued) {
	h := append(t.queue, q)
	i := len(h) - 1
	for ; i > 0 && h[(i-1)/2].dist > q.dist; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i], t.queue = q, h
}

func (t *Tree) pop() queued {
	h, n := t.queue, len(t.queue)-1
	top, last := h[0], h[n]
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && h[child+1].dist < h[child].dist {
			child++
		}
		if h[child].dist >= last.dist {
			break
		}
		h[i], i = h[child], child
	}
	h[i], t.queue = last, h[:n]
	return top
}
