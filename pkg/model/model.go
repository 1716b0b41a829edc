// Package model states a problem by named variables and formulas, and finds their exact
// derivatives. This is the paper's Example 1, a game of two players:
//
//	m := model.New()
//	u, v := m.Variable("u", 11, 60), m.Variable("v", 10, 50)
//	f := m.Parse("20 - 0.1*u*v + u")
//	m.Objective = model.Players(model.Minimize(f).By("first", u), model.Maximize(f).By("second", v))
//	answer, err := m.Solve(ctx, nil)
//
// A formula is text, for [Model.Parse], or is built in code as an [Expr]. docs/guide/models.md
// has the grammar and the limits.
package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/formula"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
)

// A Model is a problem in the making. Get one from [New].
//
// Its methods keep their first error, which Err, Compile and Solve return. A model, its
// formulas and its answers serve one goroutine. The Problem that it compiles to serves any number.
type Model struct {
	// Objective is F: its optima, or its equilibria, are the candidates. Without one,
	// every point that meets the constraints is.
	Objective Goal
	// Goals are H: each selects among the ties that the earlier ones leave. Without any,
	// the least norm does.
	Goals []Goal
	// Set, unless nil, constrains the variables too, in the order of their declaration.
	Set ineireg.Set

	graph *formula.Graph
	named map[string]formula.Node // variables and definitions

	names               []string
	lower, upper, start []float64 // a start that was not given is NaN
	hidden              []bool

	constraints     []constraint
	constraintNames map[string]struct{}
	err             error
}

// A constraint is lower ≤ f ≤ upper.
type constraint struct {
	name         string
	f            formula.Node
	lower, upper float64
}

// New returns a model without variables.
func New() *Model {
	return &Model{graph: formula.NewGraph(), named: map[string]formula.Node{}, constraintNames: map[string]struct{}{}}
}

// Err returns the first error of the methods so far.
func (m *Model) Err() error { return m.err }

func (m *Model) fail(err error) { m.err = cmp.Or(m.err, err) }

func (m *Model) expr(f formula.Node) Expr { return Expr(m.graph.Ref(f)) }

// Variable adds a variable with its bounds, of which an infinite one is none. Any name will do.
func (m *Model) Variable(name string, lower, upper float64) Expr {
	if err := checkLimits(lower, upper); err != nil {
		m.fail(fmt.Errorf("variable %s: %w", text.Quote(name), err))
	}
	v := m.graph.Variable(len(m.names))
	m.declare(name, v)
	m.names, m.hidden = append(m.names, name), append(m.hidden, false)
	m.lower, m.upper, m.start = append(m.lower, lower), append(m.upper, upper), append(m.start, math.NaN())
	return m.expr(v)
}

func checkLimits(lower, upper float64) error {
	switch {
	case math.IsNaN(lower) || math.IsNaN(upper):
		return errors.New("a limit is NaN")
	case lower > upper || math.IsInf(lower, 1) || math.IsInf(upper, -1):
		return fmt.Errorf("no number lies from %v to %v, so %w", lower, upper, set.ErrEmpty)
	}
	return nil
}

func (m *Model) declare(name string, f formula.Node) {
	switch _, taken := m.named[name]; {
	case name == "":
		m.fail(errors.New("a name is empty"))
	case taken:
		m.fail(fmt.Errorf("the name %s is taken by an earlier variable or definition", text.Quote(name)))
	default:
		m.named[name] = f
	}
}

// index returns the position of the variable v.
func (m *Model) index(v Expr) (int, error) {
	j, ok := m.graph.Index(v.in(m.graph))
	if !ok {
		return 0, errors.New("a formula stands where a variable of this model must")
	}
	return j, nil
}

// Start sets the value from which the search for a variable starts. The default is zero,
// or a point within the bounds if a formula does not exist at zero.
func (m *Model) Start(variable Expr, value float64) {
	switch j, err := m.index(variable); {
	case err != nil:
		m.fail(fmt.Errorf("Model.Start: %w", err))
	case !kernel.Finite(value):
		m.fail(fmt.Errorf("variable %s: its start is %v", text.Quote(m.names[j]), value))
	default:
		m.start[j] = value
	}
}

// Auxiliary marks a variable that a modelling tool added for itself. It then takes no part
// in the least norm, or in a goal from [Operator]. If it is free and an equation defines
// it, it is substituted.
func (m *Model) Auxiliary(variable Expr) {
	j, err := m.index(variable)
	if err != nil {
		m.fail(fmt.Errorf("Model.Auxiliary: %w", err))
		return
	}
	m.hidden[j] = true
}

// Define gives e a name that later text can use, and returns e.
func (m *Model) Define(name string, e Expr) Expr {
	f := e.in(m.graph)
	if err := m.graph.Check(f); err != nil {
		m.fail(fmt.Errorf("definition %s: %w", text.Quote(name), err))
	}
	m.declare(name, f)
	return e
}

// Parse reads a formula in the variables and definitions so far, such as "2*x^2 - log(y)".
func (m *Model) Parse(source string) Expr {
	if m.err != nil {
		return Expr{}
	}
	f, err := m.graph.Parse(source, scope{m})
	m.fail(err)
	return m.expr(f)
}

// Constrain adds a constraint from text: two formulas joined by <=, >= or ==.
func (m *Model) Constrain(name, relation string) {
	if m.err != nil {
		return
	}
	f, lower, upper, err := m.graph.ParseRelation(relation, scope{m})
	if err != nil {
		m.fail(&formula.PartError{Constraint: name, Err: err})
		return
	}
	m.Limit(name, lower, m.expr(f), upper)
}

// Limit adds the constraint lower ≤ e ≤ upper. An infinite limit is none, and equal limits
// make an equation. Below an upper limit e must be convex, and above a lower one concave.
func (m *Model) Limit(name string, lower float64, e Expr, upper float64) {
	f := e.in(m.graph)
	err := cmp.Or(checkLimits(lower, upper), m.graph.Check(f))
	switch _, taken := m.constraintNames[name]; {
	case name == "":
		m.fail(errors.New("the name of a constraint is empty"))
	case taken:
		err = errors.New("an earlier constraint has that name")
	}
	if err != nil {
		m.fail(&formula.PartError{Constraint: name, Err: err})
	}
	m.constraints, m.constraintNames[name] = append(m.constraints, constraint{name, f, lower, upper}), struct{}{}
}

// Names returns those of the variables, in the order of their declaration.
func (m *Model) Names() []string { return slices.Clone(m.names) }

// Match returns the variable with that name, or else all that match it as a pattern, in
// which * stands for any characters and ? for one. If there is none, the error gives
// the nearest name.
func (m *Model) Match(pattern string) ([]Expr, error) {
	nodes, err := scope{m}.Matching(pattern)
	variables := make([]Expr, len(nodes))
	for k, f := range nodes {
		variables[k] = m.expr(f)
	}
	return variables, err
}

// Solve compiles the model and solves it. Nil settings are the defaults.
func (m *Model) Solve(ctx context.Context, settings *ineireg.Settings) (Answer, error) {
	c, err := m.Compile()
	if err != nil {
		return Answer{}, err
	}
	return c.Solve(ctx, settings)
}

// scope gives the parser the names of a model.
type scope struct{ *Model }

func (s scope) Lookup(name string) (formula.Node, error) {
	f, ok := s.named[name]
	if !ok {
		return 0, fmt.Errorf("unknown name %s%s", text.Quote(name), formula.Suggest(name, slices.Sorted(maps.Keys(s.named))))
	}
	return f, nil
}

func (s scope) Matching(pattern string) ([]formula.Node, error) {
	if j, ok := s.graph.Index(s.named[pattern]); ok && s.names[j] == pattern {
		return []formula.Node{s.named[pattern]}, nil
	}
	found, err := formula.Select("variable", pattern, s.names)
	nodes := make([]formula.Node, len(found))
	for k, j := range found {
		nodes[k] = s.graph.Variable(j)
	}
	return nodes, err
}
