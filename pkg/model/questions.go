package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/parts"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
)

// Questions are what [Compiled.Ask] answers, in the words of the command's flags. The zero value
// asks only for the model's own answer. docs/guide/programs.md has examples.
type Questions struct {
	// Goals apply in order. They follow the model's goals that have a Name, such as the further
	// objectives of a file. Its other goals break the ties that are left, or else the least norm does.
	Goals []Preference
	// Select, if set, breaks those ties instead. It is "norm", "l1" or "entropy".
	Select string
	// Within, such as "5%" or "0.3", selects and ranges among all points whose objective is that
	// near to the best. Prices and multipliers remain those of the optimum.
	Within string
	// Ranges has names of variables, patterns, positions from 1, linear formulas, or "all".
	Ranges []string
	// Prices has names of constraints, patterns, or "all".
	Prices []string
	// Progress, if set, is told how many parts of a long task are done. Its calls do not
	// overlap, but may come from other goroutines.
	Progress func(task string, done, all int)
}

// A Preference is a goal in words. Exactly one of its fields is set.
type Preference struct {
	// Minimize and Maximize are formulas.
	Minimize, Maximize string
	// Leximin is a pattern. It raises the least of those variables, then the next least, and so on.
	Leximin string
	// Nearest seeks the least Euclidean distance from a plan.
	Nearest *Plan
}

// A Plan has values for some variables.
type Plan struct {
	// Source, such as the name of a file, is what reports call the plan.
	Source string
	Names  []string
	Values []float64
}

// An aim is a goal that a report names.
type aim struct {
	name    string
	goal    Goal
	leximin []int                     // the variables, for which the goal is yet to be found
	value   func(x []float64) float64 // at the model's variables; nil if it has none
}

// aimOf returns a goal of the model as an aim.
func (m *Model) aimOf(name string, goal Goal) aim {
	a := aim{name: name, goal: goal}
	if e, _, ok := goal.formula(); ok {
		a.value = func(x []float64) float64 { return m.graph.Values(x, e.in(m.graph))[0] }
	}
	return a
}

// aims returns all that selects, in order.
func (c *Compiled) aims(q Questions) ([]aim, error) {
	m := &c.source
	var aims, ties []aim
	for _, goal := range c.goals[1:] {
		if goal.Name != "" {
			aims, ties = append(slices.Concat(aims, ties), m.aimOf(goal.Name, goal)), nil
		} else {
			ties = append(ties, m.aimOf(goal.describe(), goal))
		}
	}
	for _, p := range q.Goals {
		a, err := m.prefer(p)
		if err != nil {
			return nil, err
		}
		aims = append(aims, a)
	}
	if q.Select != "" || len(ties) == 0 {
		h, err := selectionOf(q.Select)
		if err != nil {
			return nil, err
		}
		ties = []aim{m.aimOf(Operator(h).describe(), Operator(h))}
	}
	return append(aims, ties...), nil
}

func selectionOf(name string) (ineireg.Operator, error) {
	switch name {
	case "", "norm":
		return operator.LeastNorm(), nil
	case "l1":
		return operator.L1(nil, nil)
	case "entropy":
		return operator.Entropy(nil)
	}
	return nil, fmt.Errorf("select %s: it must be norm, l1 or entropy", text.Quote(name))
}

// describe returns what a report calls a selection that has no name.
func (g Goal) describe() string {
	if len(g.parts) != 1 || g.parts[0].kind != readyMade {
		return "H"
	}
	switch op := g.parts[0].operator.(type) {
	case ineireg.L1Term:
		if weights, center := op.L1(); weights == nil && center == nil {
			return "least ℓ₁ norm"
		}
	case ineireg.EntropyTerm:
		if op.Prior() == nil {
			return "greatest entropy"
		}
	default:
		if parts.IsIdentity(op) {
			return "least norm"
		}
	}
	return "H"
}

// prefer reads a preference.
func (m *Model) prefer(p Preference) (a aim, err error) {
	var kind, words string
	switch p {
	case Preference{}:
		return a, errors.New("a goal is empty")
	case Preference{Minimize: p.Minimize}:
		kind, words = "minimize", p.Minimize
		a, err = m.extreme(words, Minimize)
	case Preference{Maximize: p.Maximize}:
		kind, words = "maximize", p.Maximize
		a, err = m.extreme(words, Maximize)
	case Preference{Leximin: p.Leximin}:
		kind, words = "leximin", p.Leximin
		a, err = m.leximin(words)
	case Preference{Nearest: p.Nearest}:
		kind, words = "nearest", p.Nearest.Source
		a, err = m.nearest(p.Nearest)
	default:
		return a, errors.New("a goal is more than one of minimize, maximize, leximin and nearest")
	}
	if err != nil {
		return a, fmt.Errorf("%s %s: %w", kind, text.Quote(words), err)
	}
	a.name = strings.TrimSpace(kind + " " + words)
	return a, nil
}

func (m *Model) extreme(source string, seek func(Expr) Goal) (aim, error) {
	f, err := m.parse(source, len(m.names))
	if err != nil {
		if _, unmatched := m.Match(source); unmatched == nil {
			return aim{}, fmt.Errorf("that is a pattern, and a goal needs a formula, such as sum('%s')", source)
		}
		return aim{}, err
	}
	if _, constant := m.graph.Constant(f); constant {
		return aim{}, errors.New("it depends on no variable")
	}
	return m.aimOf("", seek(m.expr(f))), nil
}

func (m *Model) leximin(pattern string) (aim, error) {
	variables, err := m.variablesLike(pattern)
	least := func(x []float64) float64 {
		value := math.Inf(1)
		for _, j := range variables {
			value = min(value, x[j])
		}
		return value
	}
	return aim{leximin: variables, value: least}, err
}

func (m *Model) nearest(plan *Plan) (aim, error) {
	if len(plan.Names) != len(plan.Values) || len(plan.Names) == 0 {
		return aim{}, fmt.Errorf("it has %s and %s", text.Counted(len(plan.Names), "name"), text.Counted(len(plan.Values), "value"))
	}
	squares, seen := make([]Expr, len(plan.Names)), make(map[string]bool, len(plan.Names))
	for k, name := range plan.Names {
		f, err := scope{m}.Lookup(name)
		switch {
		case err != nil:
			return aim{}, err
		case seen[name]:
			return aim{}, fmt.Errorf("it gives %s twice", text.Quote(name))
		case !kernel.Finite(plan.Values[k]):
			return aim{}, fmt.Errorf("the value of %s is %v", text.Quote(name), plan.Values[k])
		}
		gap := m.expr(f).Minus(Number(plan.Values[k]))
		squares[k], seen[name] = gap.Times(gap), true
	}
	a := m.aimOf("", Minimize(Sum(squares...)))
	squared := a.value
	a.value = func(x []float64) float64 { return math.Sqrt(squared(x)) }
	return a, nil
}
