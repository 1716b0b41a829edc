package ranges

import (
	"context"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/certificate"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/simplex"
)

// A goal is to make sign times a group's leader least.
type goal struct {
	group
	sign    float64
	settled bool
}

// A lane settles some groups, one search after another.
type lane struct {
	*survey
	solver *simplex.Solver // nil leaves all searches to the interior engine
	open   []*goal
}

// run settles the groups. It takes a checked equilibrium, or nil.
func (l *lane) run(ctx context.Context, groups []group, point []float64) {
	for _, sign := range []float64{1, -1} { // like goals have their optima close together
		for _, g := range groups {
			l.open = append(l.open, &goal{group: g, sign: sign})
		}
	}
	if point != nil {
		l.visit(point)
	}
	for batch := l.nextBatch(); len(batch) > 0 && ctx.Err() == nil; batch = l.nextBatch() {
		if len(batch) > 1 && l.search(ctx, batch) {
			continue
		}
		for _, g := range batch {
			if !g.settled && ctx.Err() == nil && !l.search(ctx, []*goal{g}) {
				l.fallBack(ctx, g)
			}
		}
	}
}

// nextBatch returns the first open goal of each part.
func (l *lane) nextBatch() (batch []*goal) {
	l.open = slices.DeleteFunc(l.open, func(g *goal) bool { return g.settled })
	taken := map[int]bool{}
	for _, g := range l.open {
		if part := l.partOf(g.group); !taken[part] {
			batch, taken[part] = append(batch, g), true
		}
	}
	return batch
}

func (l *lane) costOf(batch ...*goal) []float64 {
	cost := make([]float64, l.forms.Cols)
	for _, g := range batch {
		leader := g.group[0].form
		l.addForm(cost, g.sign/l.length(leader), leader)
	}
	return cost
}

// search runs the simplex method on the sum of goals in different parts, and reports whether
// that settled any of them.
func (l *lane) search(ctx context.Context, batch []*goal) bool {
	if l.solver == nil {
		return false
	}
	cost, before := l.costOf(batch...), l.solver.Pivots
	found, err := l.solver.Minimize(ctx, l.face.Cost(cost))
	l.report(0, Work{Pivots: l.solver.Pivots - before})
	if err != nil {
		return false
	}
	l.report(0, Work{Checks: 1})
	if found.Ray != nil {
		if l.face.CheckRay(ctx, cost, found.Ray) {
			l.follow(l.lift(found.Ray))
		}
		return slices.ContainsFunc(batch, func(g *goal) bool { return g.settled })
	}
	end := l.face.CheckEnd(ctx, cost, found.X, found.Y, l.forSum(len(batch)))
	if end.Status != problem.Converged {
		return false
	}
	for _, g := range batch {
		l.settleAt(g, end.X)
	}
	l.visit(end.X)
	return true
}

// fallBack leaves a goal to the interior engine.
func (l *lane) fallBack(ctx context.Context, g *goal) {
	end := l.equilibria.Least(ctx, l.costOf(g), l.forSum(1))
	l.report(0, Work{Fallbacks: 1})
	switch end.Status {
	case problem.Cancelled:
	case problem.Converged:
		l.settleAt(g, end.X)
		l.visit(end.X)
	default:
		l.settle(g, func(_ int, sign float64) End { return End{end.Status, end.Message, sign * end.Value} })
	}
}

// settle records the end of each member at which sign times its form is least.
func (l *lane) settle(g *goal, end func(form int, sign float64) End) {
	for _, m := range g.group {
		if g.sign*m.rate > 0 {
			l.ends[m.form][0] = end(m.form, 1)
		} else {
			l.ends[m.form][1] = end(m.form, -1)
		}
	}
	g.settled = true
	l.report(len(g.group), Work{})
}

func (l *lane) settleAt(g *goal, x []float64) {
	l.settle(g, func(form int, _ float64) End {
		value, _ := l.value(form, x)
		return End{Status: problem.Converged, Value: value}
	})
}

// visit settles each goal for which, at a checked equilibrium, the problem's own bounds stop a member.
func (l *lane) visit(x []float64) {
	set := l.equilibria.Set()
	for _, g := range l.open {
		stopped := func(m member) bool {
			index, weights := l.forms.Row(m.form)
			for k, j := range index {
				slope := g.sign * m.rate * weights[k]
				if slope > 0 && x[j] > set.Lower[j] || slope < 0 && x[j] < set.Upper[j] {
					return false
				}
			}
			return true
		}
		if !g.settled && slices.ContainsFunc(g.group, stopped) {
			l.settleAt(g, x)
		}
	}
}

// follow settles each goal that falls along a checked ray of equilibria.
func (l *lane) follow(ray []float64) {
	for _, g := range l.open {
		slope, terms := l.value(g.group[0].form, ray)
		if !g.settled && g.sign*slope < -certificate.Tolerance*terms {
			l.settle(g, func(_ int, sign float64) End { return End{Status: problem.Diverged, Value: -sign * math.Inf(1)} })
		}
	}
}
