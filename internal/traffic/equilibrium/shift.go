package equilibrium

import (
	"cmp"
	"context"
	"math"

	"github.com/ineireg/ineireg/internal/traffic/network"
)

// shiftAll moves each origin's flow towards its shortest routes, and returns the
// imbalance that it met on the way. If thorough, it also tries every link that
// is no dearer than a used one, or that only rounding may make look so. It seeds
// the unused links whose excess is below nearTie.
func (e *Solver) shiftAll(ctx context.Context, thorough bool, nearTie float64) imbalance {
	var met imbalance
	var excessCost, least float64
	var offTree []int32
	t := e.tree
	for _, b := range e.bushes {
		if ctx.Err() != nil {
			break
		}
		t.grow(b, e.delay)
		e.setCurrent(b)
		for _, p := range b.Pairs {
			least += p.Demand * t.dist[p.Destination]
		}
		offTree = offTree[:0]
		excess := goalExcess
		for k, a := range b.used {
			if j := e.Head[a]; t.pred[j] != a {
				excessCost += b.flow[k] * (t.dist[e.Tail[a]] + t.cost[a] - t.dist[j])
				excess = max(excess, t.Excess(a))
				offTree = append(offTree, a)
			}
		}
		met.excess = max(met.excess, excess)
		var local float64
		for _, a := range offTree {
			local = max(local, e.equalize(b, a, t.pred[e.Head[a]]))
		}
		seeded := false
		if thorough || nearTie > 0 {
			for _, a := range e.tiedLinks(b, cmp.Or(nearTie, excess)) {
				from := e.heaviestIn[e.Head[a]]
				if from == a {
					from = t.pred[e.Head[a]]
				}
				local = max(local, e.equalize(b, from, a))
				if nearTie > 0 && e.seed(b, from, a) {
					seeded = true
				}
			}
		}
		met.local = max(met.local, local)
		if local > 0 || seeded {
			e.rebuilder.rebuild(b, e.current, t.pred)
		}
	}
	e.sumFlows()
	if excessCost > 0 {
		met.gap = excessCost / least
	}
	return met
}

// setCurrent makes b the bush at hand.
func (e *Solver) setCurrent(b *bush) {
	e.current.set(b)
	for j := range e.heaviestIn {
		e.heaviestIn[j] = network.None
	}
	for _, a := range b.used {
		e.updateHeaviest(a)
	}
}

// updateHeaviest makes a link the heaviest into its head, if it is.
func (e *Solver) updateHeaviest(a int32) {
	heaviest := &e.heaviestIn[e.Head[a]]
	if e.current[a] > 0 && (*heaviest == network.None || e.current[a] > e.current[*heaviest]) {
		*heaviest = a
	}
}

// moveCurrent moves x of the current flow along e.detour.
func (e *Solver) moveCurrent(x float64) {
	e.detour.move(e.current, x)
	for _, a := range e.detour.from {
		e.heaviestIn[e.Head[a]] = e.current.heaviest(e.In[e.Head[a]])
	}
	for _, a := range e.detour.to {
		e.updateHeaviest(a)
	}
}

// equalize moves flow from one link to another with the same head, while that
// saves anything. It returns the largest relative saving, or 0.
func (e *Solver) equalize(b *bush, from, to int32) (largest float64) {
	for e.findDetour(b, from, to) {
		saving, size := e.detour.saving(e.delay)
		if !(saving > Roundoff*size) {
			break
		}
		largest = max(largest, saving/size)
		if exhausted := e.shift(saving); !exhausted {
			break
		}
	}
	return largest
}

// seed moves a trace of flow to a link that has none, and reports whether it could.
//
// The first origin to find a detour levels its costs, so the next sees no reason to
// take it. Newton's method, which knows only used links, would then run out of the
// first one's flow, and recruit the others one round at a time.
func (e *Solver) seed(b *bush, from, to int32) bool {
	if e.current[to] > 0 || !e.findDetour(b, from, to) {
		return false
	}
	e.moveCurrent(seedShare * e.current.movable(e.detour.from))
	return true
}

// tiedLinks lists the links off the tree that reach a node of b with at most the
// given excess.
func (e *Solver) tiedLinks(b *bush, tolerance float64) (tied []int32) {
	for i, used := range b.used {
		j := e.Head[used]
		if i > 0 && e.Head[b.used[i-1]] == j {
			continue
		}
		for _, a := range e.In[j] {
			if a != e.tree.pred[j] && e.Open(e.Tail[a], b.Node) && e.tree.Excess(a) <= tolerance {
				tied = append(tied, a)
			}
		}
	}
	return tied
}

// findDetour sets e.detour to two paths that end in the links from and to, which have
// the same head. The first follows b's heaviest links upstream, and the second
// the tree. It reports false if there is no such detour.
func (e *Solver) findDetour(b *bush, from, to int32) bool {
	if from == network.None || e.current[from] <= 0 {
		return false
	}
	d, end := &e.detour, e.Head[to]
	tail, place, dist, pred := e.Tail, e.place, e.tree.dist, e.tree.pred
	old, marked := d.from[:0], d.to[:0]
	var meeting int32
	for a := from; a != network.None && meeting == 0 && len(old) < len(place) && tail[a] != end; a = e.heaviestIn[tail[a]] {
		// Distances fall up the tree, so its path is marked only as far as it could meet.
		for reach := min(dist[tail[a]], dist[end]); to != network.None && dist[tail[to]] >= reach; to = pred[tail[to]] {
			marked = append(marked, to)
			place[tail[to]] = int32(len(marked))
		}
		if place[end] != 0 {
			break
		}
		old, meeting = append(old, a), place[tail[a]]
	}
	for _, a := range marked {
		place[tail[a]] = 0
	}
	d.from, d.to = old, marked[:meeting]
	if meeting > 0 {
		d.setOffset(e.Base[b.Class])
	}
	return meeting > 0
}

// shift moves the current flow along e.detour until most of the saving is gone. It
// reports whether it ran out of flow first.
func (e *Solver) shift(saving float64) bool {
	d := &e.detour
	movable, moved := e.current.movable(d.from), 0.0
	step := min(movable, saving/(network.SumAt(e.slope, d.from)+network.SumAt(e.slope, d.to)))
	if step > wholeShiftShare*movable {
		step = movable // near zero flow a power is too flat for Newton's step to get there
	}
	low, high := 0.0, movable
	for range maxShiftSteps {
		for _, a := range d.from {
			e.setFlow(a, e.Flow[a]-(step-moved))
		}
		for _, a := range d.to {
			e.setFlow(a, e.Flow[a]+(step-moved))
		}
		moved = step
		left, size := d.saving(e.delay)
		if math.Abs(left) <= max(savingLeft*saving, Roundoff*size) || left > 0 && step == movable {
			break
		}
		if left > 0 {
			low = step
		} else {
			high = step
		}
		step += left / (network.SumAt(e.slope, d.from) + network.SumAt(e.slope, d.to))
		if !(step > low && step < high) {
			step = low + (high-low)/2
		}
	}
	e.moveCurrent(moved)
	return moved == movable
}
