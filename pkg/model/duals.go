package model

import (
	"slices"

	"github.com/ineireg/ineireg/internal/formula"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// A Dual is one valid price of a constraint, with the sign of a [Price].
type Dual struct {
	Name  string
	Value float64
}

// duals returns one for each constraint in order, from the multipliers of a result for the
// Problem. They are nil if those are missing.
func (c *Compiled) duals(result ineireg.Result) []Dual {
	m, list := result.Multipliers, c.priceList()
	if m == nil || len(m.Rows) != list.rows || len(m.Curves) != list.curves {
		return nil
	}
	multipliers := slices.Concat(m.Rows, m.Curves)
	prices := make(map[string]float64, len(list.names))
	for _, name := range list.names {
		prices[name] = 0 - list.price(name, multipliers)
	}
	if !c.addDefiningPrices(prices, result.X) {
		return nil
	}
	duals := make([]Dual, len(c.source.constraints))
	for i, row := range c.source.constraints {
		duals[i] = Dual{row.name, prices[row.name]}
	}
	return duals
}

// addDefiningPrices adds those of the equations that were substituted, and reports
// whether it could. Raising the limit of such an equation shifts the definition of its
// variable, so the price is the slope of the Lagrangian in that shift.
func (c *Compiled) addDefiningPrices(prices map[string]float64, x []float64) bool {
	if len(c.definingRows) == 0 {
		return true
	}
	g := c.source.graph
	objective, _, ok := c.goals[0].formula()
	if !ok {
		return false
	}
	terms := []formula.Term{{Node: objective.in(g), Weight: 1}}
	for _, row := range c.source.constraints {
		terms = append(terms, formula.Term{Node: row.f, Weight: -prices[row.name]})
	}
	shifted, shifts := newSubstitution(g), make([]int, len(c.definingRows))
	for k, row := range c.definingRows {
		shifts[k] = len(x) + k
		_, parts := g.Expand(row.f)
		at := slices.IndexFunc(parts, func(t formula.Term) bool { return t.Node == g.Variable(row.variable) })
		shift := formula.Term{Node: g.Variable(shifts[k]), Weight: 1 / parts[at].Weight}
		shifted.definitions[row.variable] = g.Sum(0, formula.Term{Node: c.substitution.definitions[row.variable], Weight: 1}, shift)
	}
	lagrangian := shifted.apply(g.Sum(0, terms...))
	if g.Kinked(lagrangian) {
		return false
	}
	point := append(slices.Clone(x), make([]float64, len(shifts))...)
	slopes := g.Slopes([]formula.Player{{Cost: lagrangian, Variables: shifts}}, len(point))
	for k, slope := range g.Values(point, slopes[len(x):]...) {
		prices[c.definingRows[k].name], ok = slope+0, ok && kernel.Finite(slope)
	}
	return ok
}

// A definingRow is an equation that was solved for a variable.
type definingRow struct {
	constraint
	variable int
}
