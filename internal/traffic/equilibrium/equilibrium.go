// Package equilibrium finds the link flows of a user equilibrium, to rounding.
package equilibrium

import (
	"context"
	"math"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/traffic/network"
)

// A Solver minimises Beckmann's objective over the flows of each origin.
//
// A round has two parts. The first takes the origins in turn, and moves flow
// from each used link that is off the tree of shortest routes onto that tree
// (shift.go). It finds new links and converges alone, but slowly wherever moves
// must be coordinated. The second takes Newton steps on all used links of all
// origins at once (newton.go).
type Solver struct {
	*network.Graph
	bushes []*bush
	// By link: the flow, its delay, and that delay's derivative.
	Flow, delay, slope []float64

	current    denseFlow // the bush at hand
	heaviestIn []int32   // by node, its heaviest link in current, or None
	tree       *Tree
	rebuilder  *rebuilder
	detour     detour
	place      []int32 // by node; zero between uses
}

// An imbalance is how far flows are from equilibrium.
type imbalance struct {
	gap    float64 // the relative gap
	excess float64 // the largest Tree.Excess of a used link
	local  float64 // the largest saving on a detour, relative to the delays on it
}

// New loads each origin's demand on its shortest routes, at the costs
// that the origins before it have left.
func New(g *network.Graph) *Solver {
	m := len(g.Tail)
	e := &Solver{
		Graph: g, tree: newTree(g), rebuilder: newRebuilder(g), place: make([]int32, len(g.IDs)), current: make(denseFlow, m),
		heaviestIn: make([]int32, len(g.IDs)),
		Flow:       make([]float64, m), delay: make([]float64, m), slope: make([]float64, m),
	}
	for i := range g.Origins {
		b := &bush{Origin: &g.Origins[i]}
		e.tree.grow(b, e.delay)
		clear(e.current)
		e.rebuilder.rebuild(b, e.current, e.tree.pred)
		e.bushes = append(e.bushes, b)
		for k, a := range b.used {
			e.setFlow(a, e.Flow[a]+b.flow[k])
		}
	}
	e.sumFlows()
	return e
}

func (e *Solver) setFlow(a int32, x float64) {
	e.Flow[a] = x
	e.delay[a], e.slope[a] = e.Curves[a].Delay(x)
}

// sumFlows recomputes the links from the bushes, free of drift.
func (e *Solver) sumFlows() {
	clear(e.Flow)
	for _, b := range e.bushes {
		for k, a := range b.used {
			e.Flow[a] += b.flow[k]
		}
	}
	for a, x := range e.Flow {
		e.setFlow(int32(a), x)
	}
}

// Solve runs rounds until the flows are as exact as rounding allows or, if
// enough is positive, until the relative gap is below it. It returns the reason
// for stopping early, or Converged. The caller judges the flows.
func (e *Solver) Solve(ctx context.Context, enough float64, report func(gap float64)) problem.Status {
	newton := newNewton(e)
	last := imbalance{math.Inf(1), math.Inf(1), math.Inf(1)}
	progress := progress{best: last}
	slow := false
	for range maxRounds {
		var nearTie float64
		if last.gap < seedFrom && last.gap > seedUntil && progress.idle == 0 {
			nearTie = nearTieFactor * last.gap
		}
		thorough := nearTie == 0 && (slow || last.gap <= seedUntil)
		now := e.shiftAll(ctx, thorough, nearTie)
		if ctx.Err() != nil {
			return problem.Cancelled
		}
		report(now.gap)
		if enough > 0 && now.gap < enough && e.presentGap() < enough/2 {
			return problem.Converged
		}
		now.gap = max(now.gap, Roundoff) // less is no progress
		progress.record(now, kernel.Dot(e.Flow, e.delay))
		level := now.local <= goalLocal*math.Pow(idleLeniency, float64(progress.idle))
		switch {
		case thorough && level && now.excess <= SettledExcess/2 && e.LargestExcess() <= SettledExcess:
			return problem.Converged
		case progress.idle > patience:
			return problem.Stalled
		}
		slow = now.gap > slowRatio*last.gap && (now.excess > goalExcess || progress.idle == 0)
		newton.improve(ctx, slow)
		last = now
	}
	return problem.Limit
}

// progress counts the rounds since the flows last improved.
type progress struct {
	best       imbalance
	totalDelay float64
	idle       int
}

func (p *progress) record(now imbalance, totalDelay float64) {
	p.idle++
	if now.gap < progressRatio*p.best.gap || now.excess < progressRatio*p.best.excess || now.local < localProgressRatio*p.best.local {
		p.idle = 0
		p.best = imbalance{min(p.best.gap, now.gap), min(p.best.excess, now.excess), min(p.best.local, now.local)}
	}
	// On a nearly empty network only the total delay shows that flow still spreads.
	if totalDelay < p.totalDelay*(1-leastDelayFall) && now.excess <= goalExcess {
		p.idle = 0
	}
	p.totalDelay = totalDelay
}

// presentGap returns the relative gap of the bushes.
func (e *Solver) presentGap() float64 {
	var total linalg.Sum
	for _, b := range e.bushes {
		for k, a := range b.used {
			total.Add(b.flow[k] * (e.Base[b.Class][a] + e.delay[a]))
		}
	}
	gap, _ := e.RelativeGap(total.Value(), e.delay)
	return gap
}

// RelativeGap returns the given total cost over that of all trips on shortest
// routes, minus 1. It also returns the cost of those routes, by origin and pair.
func (e *Solver) RelativeGap(total float64, delay []float64) (gap float64, costs [][]float64) {
	var least linalg.Sum
	for _, b := range e.bushes {
		e.tree.grow(b, delay)
		row := make([]float64, len(b.Pairs))
		for i, p := range b.Pairs {
			row[i] = e.tree.dist[p.Destination]
			least.Add(p.Demand * row[i])
		}
		costs = append(costs, row)
	}
	if total <= least.Value() {
		return 0, costs
	}
	return (total - least.Value()) / least.Value(), costs
}

// LargestExcess returns the largest excess of a used link at the present costs.
func (e *Solver) LargestExcess() (largest float64) {
	for _, b := range e.bushes {
		e.tree.grow(b, e.delay)
		for _, a := range b.used {
			largest = max(largest, e.tree.Excess(a))
		}
	}
	return largest
}

// Trees yields each origin with its shortest routes at the present costs. A tree is
// valid until the next.
func (e *Solver) Trees(yield func(*network.Origin, *Tree) bool) {
	for _, b := range e.bushes {
		e.tree.grow(b, e.delay)
		if !yield(b.Origin, e.tree) {
			return
		}
	}
}

// UsedLinks returns the number of links with flow, summed over the origins.
func (e *Solver) UsedLinks() (count int) {
	for _, b := range e.bushes {
		count += len(b.used)
	}
	return count
}
