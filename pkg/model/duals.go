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
	m := result.Multipliers
	priced, rows, curves := c.pricedRows()
	if m == nil || len(m.Rows) != rows || len(m.Curves) != curves {
		return nil
	}
	multipliers := make(map[string]float64, len(priced))
	for _, row := range priced {
		if row.curved {
			multipliers[row.name] += row.sign * m.Curves[row.index]
		} else {
			multipliers[row.name] += row.sign * m.Rows[row.index]
		}
	}
	if !c.addDefiningMultipliers(multipliers, result.X) {
		return nil
	}
	_, maximize, _ := c.goals[0].formula()
	duals := make([]Dual, len(c.source.constraints))
	for i, row := range c.source.constraints {
		duals[i] = Dual{row.name, 0 - multipliers[row.name]}
		if maximize {
			duals[i].Value = multipliers[row.name]
		}
	}
	return duals
}

// addDefiningMultipliers adds those of the equations that were substituted, and reports
// whether it could. Raising the limit of such an equation shifts the definition of its
// variable, so the multiplier is minus the slope of the Lagrangian in that shift.
func (c *Compiled) addDefiningMultipliers(multipliers map[string]float64, x []float64) bool {
	if len(c.definingRows) == 0 {
		return true
	}
	g := c.source.graph
	objective, maximize, ok := c.goals[0].formula()
	if !ok {
		return false
	}
	if maximize {
		objective = objective.Scale(-1)
	}
	terms := []formula.Term{{Node: objective.in(g), Weight: 1}}
	for _, row := range c.source.constraints {
		terms = append(terms, formula.Term{Node: row.f, Weight: multipliers[row.name]})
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
		multipliers[c.definingRows[k].name], ok = -slope, ok && kernel.Finite(slope)
	}
	return ok
}

// A definingRow is an equation that was solved for a variable.
type definingRow struct {
	constraint
	variable int
}
