package routeflow

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/traffic/network"
)

// A leastNorm selects the route flows of least Euclidean norm.
//
// Under multipliers, a route's flow is its score less the pair's level, or zero if
// that is negative; the level is what makes the flows meet the demand. Only a
// working set of routes is listed. The dag yields any other whose score is above
// the level, and the selection is complete when there is none.
type leastNorm struct {
	*dag
	sets              []routeSet  // by end
	choices           []*routeSet // those with several routes
	fixed             []float64   // by slot, the flow that all routes of a pair share
	listed, maxRoutes int
	complete          bool    // the route sets hold every equal-cost route
	heaviest          float64 // the largest demand
	sorted            []float64

	hessian *hessian // nil if it is too large
	cg      linalg.FullCG
}

// newLeastNorm starts from the routes of one equilibrium, so that the working
// set can meet the constrained flows.
func newLeastNorm(d *dag, start List, maxRoutes int) *leastNorm {
	s := &leastNorm{dag: d, sets: make([]routeSet, len(d.ends)), maxRoutes: maxRoutes}
	for i, e := range d.ends {
		s.sets[i].end, s.heaviest = e, max(s.heaviest, e.Demand)
	}
	var links []int32
	next := s.sets
	start.byPair(func(routes []network.Route, _ float64) {
		for _, r := range routes {
			links = links[:0]
			for _, a := range slices.Backward(r.Links) {
				links = append(links, int32(a))
			}
			s.add(&next[0], links)
		}
		next = next[1:]
	})
	// Newton's method drops routes far more readily than it takes them up, so it
	// starts with all equal-cost routes if they fit.
	s.complete = d.count(func(int32) bool { return true }) <= float64(maxRoutes)
	if s.complete {
		for i, e := range d.ends {
			d.walk(e, 0, func(int32, float64) (float64, bool) { return 0, true }, func(links []int32, _ float64) bool {
				s.add(&s.sets[i], links)
				return true
			})
		}
	}
	s.arrange()
	return s
}

func (s *leastNorm) choose(flows, multipliers []float64) {
	copy(flows, s.fixed)
	for _, set := range s.choices {
		// Measure from the best score, or a tiny demand would be lost in rounding.
		best := math.Inf(-1)
		for k := range set.routes {
			set.routes[k].flow = set.routes[k].score + network.SumAt(multipliers, set.routes[k].slots)
			best = max(best, set.routes[k].flow)
		}
		s.sorted = s.sorted[:0]
		for k := range set.routes {
			set.routes[k].flow -= best
			if set.routes[k].flow > -set.Demand {
				s.sorted = append(s.sorted, set.routes[k].flow)
			}
		}
		level := linalg.SimplexLevel(s.sorted, s.sorted, set.Demand).Value()
		set.level, set.used = best+level, set.used[:0]
		var sum linalg.Sum
		for k := range set.routes {
			r := &set.routes[k]
			r.flow, r.weight = max(r.flow-level, 0), 1
			if r.flow > 0 {
				set.used = append(set.used, r)
				sum.Add(r.flow)
			}
		}
		for _, r := range set.used {
			r.flow *= set.Demand / sum.Value() // the level's rounding counts once for each route
			network.AddAt(flows, r.slots, r.flow)
		}
	}
}

func (s *leastNorm) multiplyHessian(dst, v []float64) {
	clear(dst)
	for _, set := range s.choices {
		if len(set.used) < 2 {
			continue
		}
		for _, r := range set.used {
			r.change = network.SumAt(v, r.slots)
		}
		set.center()
		for _, r := range set.used {
			network.AddAt(dst, r.slots, r.weight*r.change)
		}
	}
}

// center takes the weighted mean from the changes, as the level does.
func (set *routeSet) center() {
	var sum, weight float64
	offset := set.heaviest().change
	for _, r := range set.used {
		r.change -= offset
		sum, weight = sum+r.weight*r.change, weight+r.weight
	}
	for _, r := range set.used {
		r.change -= sum / weight
	}
}

// heaviest returns the used route of the greatest weight.
func (set *routeSet) heaviest() *route {
	return slices.MaxFunc(set.used, func(a, b *route) int { return cmp.Compare(a.weight, b.weight) })
}

func (s *leastNorm) step(b []float64, damping float64, done func(r []float64, size float64) bool) []float64 {
	diagonal := make([]float64, len(b))
	s.scale(diagonal)
	if s.hessian != nil {
		return s.hessian.solve(s.choices, b, diagonal, damping)
	}
	return iterate(&s.cg, s.multiplyHessian, b, diagonal, damping, done)
}

// scale stores a positive bound on the diagonal of the flows' derivative.
func (s *leastNorm) scale(dst []float64) {
	for i := range dst {
		dst[i] = leastDiagonal
	}
	for _, set := range s.choices {
		for _, r := range set.used {
			network.AddAt(dst, r.slots, r.weight)
		}
	}
	var largest float64
	for _, v := range dst {
		largest = max(largest, v)
	}
	for i := range dst {
		dst[i] += min(1, largest)
	}
}

// solve selects on ever wider working sets, until no other route would take flow.
// It returns Limit if the working set grows too large.
func (s *leastNorm) solve(ctx context.Context, goal float64, report func(mismatch float64)) problem.Status {
	multipliers := make([]float64, len(s.targets)+1)
	newton := func(patience int) problem.Status {
		s.setScores(multipliers)
		change, status := solveDual(ctx, s, s.targets, goal, patience, report)
		if status == problem.Converged {
			kernel.AddScaledTo(multipliers, multipliers, 1, change)
		}
		return status
	}
	for s.limitReached() == "" {
		// Newton's method alone is quickest, where it works at all.
		status := newton(shortPatience)
		if status == problem.Stalled {
			if !s.complete {
				multipliers = s.interiorPoint(ctx, roughAccuracy, report)
				if s.generateRoutes(multipliers) {
					continue // a rough answer shows most of the missing routes
				}
			}
			multipliers = s.interiorPoint(ctx, fineAccuracy, report)
			status = newton(fullPatience)
		}
		if status != problem.Converged || s.complete || !s.generateRoutes(multipliers) {
			return status
		}
	}
	return problem.Limit
}

// limitReached says why the working set is too large to select on, or is empty.
func (s *leastNorm) limitReached() string {
	if s.listed > s.maxRoutes {
		return fmt.Sprintf("the least norm needs more than %d routes; allow more, or select by entropy", s.maxRoutes)
	}
	pass := 0
	for _, set := range s.choices {
		for _, r := range set.routes {
			pass += len(r.slots)
		}
	}
	if s.hessian == nil && pass > maxPass {
		return fmt.Sprintf("the least norm would take too long, since %d routes differ on more than %d independent links; select by entropy", s.listed, maxRows)
	}
	return ""
}

// A flow is a difference of scores, and has the rounding of the largest.
func (s *leastNorm) unit(target, largest float64) float64 {
	largest = max(largest, s.heaviest)
	return largest * max(math.Sqrt(target/largest), leastNormUnit)
}

// usedRoutes lists the routes with flow.
func (s *leastNorm) usedRoutes(yield func(network.Route) bool) {
	for _, set := range s.sets {
		for _, r := range set.routes {
			if r.flow > 0 && !yield(s.Route(set.origin, set.Pair, r.links, r.flow)) {
				return
			}
		}
	}
}
