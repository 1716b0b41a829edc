package nl

import (
	"fmt"
	"slices"

	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/model"
)

// A system is a mixed complementarity problem. It becomes F once each variable has an entry:
// from a condition, or for a free one, from an equation.
type system struct {
	*builder
	entries     []entry
	equations   []equation
	unpaired    []int // the free variables that still need an equation
	definitions []definition
}

// An entry of F is complementary to its variable.
type entry struct {
	variable int
	f        node
	name     string // of its row
}

// An equation is f = 0.
type equation struct {
	row int
	f   node
}

// A definition is an equation that was solved for a variable.
type definition struct {
	variable int
	f        node
	row      int
}

// isSystem reports whether the file has complementarity conditions, or else is a square
// system of equations in free variables that are not all linear, with nothing to minimise.
func (b *builder) isSystem() bool {
	if slices.ContainsFunc(b.rows, func(r row) bool { return r.partner >= 0 }) {
		return true
	}
	varies := func(o objective) bool { return b.g.LastVariable(o.f) >= 0 }
	if len(b.rows) != len(b.variables) || slices.ContainsFunc(b.objectives, varies) {
		return false
	}
	return !slices.ContainsFunc(b.variables, func(v variable) bool { return !v.free() }) &&
		!slices.ContainsFunc(b.rows, func(r row) bool { return !r.fixed() }) &&
		slices.ContainsFunc(b.rows, func(r row) bool { return !b.g.Affine(r.f) })
}

// stateSystem makes the conditions F, and the objectives goals among its equilibria.
func (b *builder) stateSystem() error {
	s := system{builder: b}
	conditions, err := s.sortRows()
	if err != nil {
		return err
	}
	if err := s.pairConditions(conditions); err != nil {
		return err
	}
	if err := s.checkSquare(); err != nil {
		return err
	}
	s, err = s.substituted(outputs).arrange()
	if err != nil {
		return err
	}
	s.state()
	return nil
}

// sortRows keeps the equations and returns the conditions. Fixed variables become numbers.
func (s *system) sortRows() (conditions []condition, err error) {
	numbers := newReplacement(s.g)
	for j, v := range s.variables {
		if v.fixed() {
			numbers.set(j, s.g.Number(v.lower))
		}
	}
	for i := range s.rows {
		r := &s.rows[i]
		r.f = numbers.apply(r.f)
		value, constant := s.g.Constant(r.f)
		switch {
		case s.g.Check(r.f) != nil:
			return nil, r.body.place.errorf("%w", errNotFinite)
		case r.partner >= 0:
			conditions = append(conditions, condition{row: r, f: r.f})
		case r.free() || constant && r.lower <= value && value <= r.upper:
		case constant:
			return nil, r.place.errorf("the constraint %s has the constant value %v, so %w", text.Quote(r.name), value, problem.ErrEmpty)
		case r.fixed():
			s.equations = append(s.equations, equation{i, r.residual(s.g)})
		default:
			return nil, r.place.errorf("the inequality %s is complementary to nothing. Among complementarity conditions it needs a multiplier: a variable that is complementary to it, and enters the conditions that it presses on", text.Quote(r.name))
		}
	}
	return conditions, nil
}

func (s *system) variableName(j int) string { return text.Quote(s.variables[j].name) }

func (s *system) checkSquare() error {
	if len(s.equations) == len(s.unpaired) {
		return nil
	}
	var rows []string
	for _, e := range s.equations {
		rows = append(rows, text.Quote(s.rows[e.row].name))
	}
	counted := func(noun string, names []string) string {
		if len(names) == 0 {
			return "no " + noun
		}
		return fmt.Sprintf("%s (%s)", text.Counted(len(names), noun), problem.List(names))
	}
	advice := "Fix each variable that is a parameter, or give it a condition: a program with equilibrium constraints cannot be solved"
	if len(s.equations) > len(s.unpaired) {
		advice = "Drop each equation that the others imply, or state it as a condition on a variable"
	}
	return fmt.Errorf("beside the complementarity conditions each free variable needs one equation, but the model has %s and %s. %s",
		counted("such variable", problem.Names(s.variableName, s.unpaired)), counted("equation", rows), advice)
}

// A scope says which definitions are substituted.
type scope int

const (
	outputs           scope = iota // those of variables that are in no other formula
	linearDefinitions              // whose variables stay in the selection
	allDefinitions
)

// substituted returns the system with equations solved for variables, for as long as that
// takes no elimination: the equation has no other unpaired variable, or the variable is in
// no other equation.
func (s system) substituted(which scope) system {
	open := map[int]bool{}
	for _, j := range s.unpaired {
		open[j] = true
	}
	held, holders := make([][]int, len(s.equations)), map[int][]int{}
	var queue []int
	for k, e := range s.equations {
		held[k] = slices.DeleteFunc(s.g.Variables(e.f), func(j int) bool { return !open[j] })
		for _, j := range held[k] {
			holders[j] = append(holders[j], k)
		}
		queue = append(queue, k)
	}
	if which == outputs {
		for _, j := range s.g.Variables(s.entryFormulas()...) {
			holders[j] = append(holders[j], -1)
		}
	}
	without := func(list []int, v int) []int { return slices.DeleteFunc(list, func(u int) bool { return u == v }) }
	solved := make([]bool, len(s.equations))
	s.definitions = slices.Clone(s.definitions)
	for ; len(queue) > 0; queue = queue[1:] {
		k := queue[0]
		if k < 0 || solved[k] {
			continue
		}
		alone := len(held[k]) == 1 && which != outputs
		for _, j := range held[k] {
			if !alone && len(holders[j]) > 1 {
				continue
			}
			f, ok := solveFor(s.g, s.equations[k].f, j)
			if !ok || which == linearDefinitions && !s.g.Affine(f) {
				continue
			}
			s.definitions, solved[k], open[j] = append(s.definitions, definition{j, f, s.equations[k].row}), true, false
			for _, other := range without(holders[j], k) {
				held[other], queue = without(held[other], j), append(queue, other)
			}
			for _, other := range without(held[k], j) {
				holders[other] = without(holders[other], k)
				if len(holders[other]) == 1 {
					queue = append(queue, holders[other][0])
				}
			}
			break
		}
	}
	var equations []equation
	for k, e := range s.equations {
		if !solved[k] {
			equations = append(equations, e)
		}
	}
	s.equations, s.entries = equations, slices.Clone(s.entries)
	s.unpaired = slices.DeleteFunc(slices.Clone(s.unpaired), func(j int) bool { return !open[j] })
	s.applyDefinitions()
	return s
}

func (s *system) entryFormulas() []node {
	formulas := make([]node, len(s.entries))
	for k, e := range s.entries {
		formulas[k] = e.f
	}
	return formulas
}

// formulas returns those of the entries, and then of the equations.
func (s *system) formulas() []node {
	formulas := s.entryFormulas()
	for _, e := range s.equations {
		formulas = append(formulas, e.f)
	}
	return formulas
}

// applyDefinitions leaves no defined variable in any formula.
func (s *system) applyDefinitions() {
	r := newReplacement(s.g)
	for _, d := range s.definitions {
		r.set(d.variable, d.f)
	}
	for k, e := range s.entries {
		s.entries[k].f = r.apply(e.f)
	}
	for k, e := range s.equations {
		s.equations[k].f = r.apply(e.f)
	}
	for k, d := range s.definitions {
		s.definitions[k].f = r.apply(d.f)
	}
}

// state builds the model, once no equation is left. A user's variable with a linear
// definition stays in it, and so in the selection. Its entry is zero, which leaves its
// equation without a multiplier. The model substitutes the other defined ones.
func (s *system) state() {
	s.declareVariables()
	entries := make([]node, len(s.variables))
	for _, e := range s.entries {
		entries[e.variable] = e.f
	}
	gone := make([]bool, len(s.variables))
	for _, d := range s.definitions {
		gone[d.variable] = s.variables[d.variable].auxiliary || !s.g.Affine(d.f)
		s.m.Limit(s.rows[d.row].name, 0, s.expr(s.g.Difference(s.g.Variable(d.variable), d.f)), 0)
	}
	var variables, formulas []model.Expr
	for j, f := range entries {
		if !gone[j] {
			variables, formulas = append(variables, s.expr(s.g.Variable(j))), append(formulas, s.expr(f))
		}
	}
	s.m.Objective = model.Formulas(variables, formulas)
	for k, goal := range s.goals() {
		if s.g.LastVariable(s.objectives[k].f) >= 0 {
			s.m.Goals = append(s.m.Goals, goal)
		}
	}
}

// A replacement puts formulas in place of variables. They may use each other, but not in a circle.
type replacement struct {
	g                   *graph
	definitions, images map[node]node
}

func newReplacement(g *graph) *replacement {
	return &replacement{g, map[node]node{}, map[node]node{}}
}

func (r *replacement) set(j int, f node) { r.definitions[r.g.Variable(j)] = f }

func (r *replacement) apply(f node) node {
	if len(r.definitions) == 0 {
		return f
	}
	image, done := r.images[f]
	if done {
		return image
	}
	if definition, ok := r.definitions[f]; ok {
		image = r.apply(definition)
	} else {
		image = r.g.Rebuild(f, r.apply)
	}
	r.images[f] = image
	return image
}
