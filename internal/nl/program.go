package nl

import (
	"fmt"
	"math"

	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/text"
)

// stateProgram makes the rows constraints, the first objective F, and the others goals.
func (b *builder) stateProgram() error {
	defined := newReplacement(b.g)
	bounds := b.findObjectiveVariables(defined)
	if err := b.checkObjectives(defined); err != nil {
		return err
	}
	b.declareVariables()
	for _, r := range append(b.rows, bounds...) {
		b.m.Limit(r.name, r.lower, b.expr(r.f), r.upper)
	}
	if goals := b.goals(); goals != nil {
		b.m.Objective, b.m.Goals = goals[0], goals[1:]
	}
	return nil
}

// checkObjectives refuses one that is seen to bend the wrong way within the bounds. The
// solver sees only the points that it visits, and would take a local optimum for the best.
func (b *builder) checkObjectives(defined *replacement) error {
	if len(b.objectives) == 0 {
		return nil
	}
	box := b.box()
	for _, r := range b.rows {
		if j, weight, constant, ok := b.g.OneVariable(r.f); ok {
			if l := r.undo(weight, constant).meet(limits{lower: box.Lower[j], upper: box.Upper[j]}); l.lower <= l.upper {
				box.Lower[j], box.Upper[j] = l.lower, l.upper
			}
		}
	}
	for _, o := range b.objectives {
		f, fault := defined.apply(o.f), "is not convex, so it may have many local minima"
		if o.maximize {
			f, fault = b.g.Scale(-1, f), "is maximised but not concave, so it may have many local maxima"
		}
		if b.g.Affine(f) || b.g.Check(f) != nil {
			continue
		}
		variables := b.g.Variables(f)
		if point, _ := box.Witness(f, variables); point != nil { // one that is too large is left to the solver
			var where []string
			for k, j := range variables {
				where = append(where, fmt.Sprintf("%s = %.3g", b.variables[j].name, point[k]))
			}
			return o.body.place.errorf("the objective %s %s: it bends the wrong way at %s. Tighten the bounds, or use a solver for nonconvex programs",
				text.Quote(o.name), fault, problem.List(where))
		}
	}
	return nil
}

// findObjectiveVariables marks each variable that is a whole objective, and that one
// equation defines, as GAMS's objvar. The model then substitutes it. That takes a free
// variable, so its bounds are returned as rows, but for those that the equation implies.
func (b *builder) findObjectiveVariables(defined *replacement) (bounds []row) {
	var holders [][]int
	solved := map[int]bool{} // rows
	for _, o := range b.objectives {
		j, _, _, ok := b.g.OneVariable(o.f)
		if !ok {
			continue
		}
		if holders == nil {
			holders = b.holders()
		}
		if len(holders[j]) != 1 || solved[holders[j][0]] {
			continue
		}
		v, r := &b.variables[j], b.rows[holders[j][0]]
		definition, ok := solveFor(b.g, r.residual(b.g), j)
		isTools := v.name == "objvar" && v.free()
		if !ok || !r.fixed() || v.fixed() || b.g.Affine(definition) && !isTools {
			continue
		}
		bound := row{name: "the bounds of " + v.name, limits: v.limits, f: b.g.Variable(j)}
		low, high := b.box().Range(definition)
		if low >= bound.lower {
			bound.lower = math.Inf(-1)
		}
		if high <= bound.upper {
			bound.upper = math.Inf(1)
		}
		if !bound.free() {
			bounds = append(bounds, bound)
		}
		v.release()
		v.auxiliary, solved[holders[j][0]] = true, true
		defined.set(j, definition)
	}
	return bounds
}
