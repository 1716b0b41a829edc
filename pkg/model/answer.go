package model

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ineireg/ineireg/internal/formula"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// An Answer is a result in the model's own terms.
type Answer struct {
	// Result has X, Ray and Multipliers for the model's own variables, and for the rows of
	// Compiled.RowNames. Its Certificate is that of the compiled problem.
	ineireg.Result
	// Names are those of the variables.
	Names []string
	// Objective is its value, with its constant and in its own sense. It is nil unless the
	// objective minimises or maximises a formula.
	Objective *float64
	// Goals has the same for each goal.
	Goals []*float64

	model *Model
}

// Solve solves the problem from its start. Nil settings are the defaults. The Result of an
// earlier answer may be their WarmStart.
func (c *Compiled) Solve(ctx context.Context, settings *ineireg.Settings) (Answer, error) {
	result, err := ineireg.Solve(ctx, c.Problem, c.Start, c.settings(settings))
	if err != nil {
		return Answer{}, err
	}
	return c.Answer(result), nil
}

// settings returns those for the Problem, given those for the model.
func (c *Compiled) settings(settings *ineireg.Settings) *ineireg.Settings {
	var s ineireg.Settings
	if settings != nil {
		s = *settings
	}
	s.Names = c.Names
	if s.WarmStart != nil && len(s.WarmStart.X) == c.declared {
		warm := *s.WarmStart
		warm.X = c.extend(warm.X)
		s.WarmStart = &warm
	}
	return &s
}

// extend returns the point of the problem for values of the model's variables.
func (c *Compiled) extend(values []float64) []float64 {
	x := append(slices.Clone(values[:c.declared]), make([]float64, len(c.added))...)
	for j := range c.substitution.definitions {
		x[j] = 0
	}
	for k, f := range c.added { // each may use earlier ones
		if v := c.Model.graph.Values(x, f)[0]; kernel.Finite(v) {
			x[c.declared+k] = v
		}
	}
	return x
}

// Answer returns a result for the Problem in the model's own terms. It panics if the
// result's X has another length than Start.
func (c *Compiled) Answer(result ineireg.Result) Answer {
	if len(result.X) != len(c.Start) {
		panic("model: the result is not one of this problem")
	}
	g, n := c.Model.graph, c.declared
	values := slices.Clone(result.X[:n])
	var substituted []int
	var definitions []formula.Node
	for j := range c.substitution.definitions {
		substituted, definitions = append(substituted, j), append(definitions, c.substitution.apply(g.Variable(j)))
	}
	for k, v := range g.Values(result.X, definitions...) {
		values[substituted[k]] = v
	}
	result.X = values
	if result.Ray != nil {
		result.Ray = result.Ray[:n:n]
	}
	rows := len(c.RowNames)
	if m := result.Multipliers; m != nil && len(m.Rows) >= rows+c.addedRows && len(m.Bounds) >= n {
		own := *m
		own.Rows, own.Bounds = slices.Delete(slices.Clone(m.Rows), rows, rows+c.addedRows), m.Bounds[:n:n]
		result.Multipliers = &own
	}
	if c.loose && result.Unique != nil && !*result.Unique {
		result.Unique = nil
	}
	reached := make([]*float64, len(c.goals))
	for k, goal := range c.goals {
		if e, _, ok := goal.formula(); ok {
			reached[k] = &g.Values(values, e.in(g))[0]
		}
	}
	return Answer{Result: result, Names: c.Names[:n:n], Objective: reached[0], Goals: reached[1:], model: c.Model}
}

// parse reads a formula in the first n variables of a model. A whole name needs no quotes.
func (m *Model) parse(source string, n int) (formula.Node, error) {
	f, ok := m.named[source]
	if !ok {
		var err error
		if f, err = m.graph.Parse(source, scope{m}); err != nil {
			return 0, err
		}
	}
	if j := m.graph.LastVariable(f); j >= n {
		return 0, fmt.Errorf("the variable %s was added after the model was compiled", text.Quote(m.names[j]))
	}
	return f, nil
}

// Value returns that of a variable, a definition or any formula.
func (a Answer) Value(source string) (float64, error) {
	if a.model == nil {
		return 0, errors.New("there is no answer")
	}
	f, err := a.model.parse(source, len(a.X))
	if err != nil {
		return 0, err
	}
	return a.model.graph.Values(a.X, f)[0], nil
}

// linearForm returns a variable, a definition or a linear formula as constant plus the sum of
// weights times those variables of the Problem. An error says if it is not linear in them.
func (c *Compiled) linearForm(source string) (variables []int, weights []float64, constant float64, err error) {
	g := c.Model.graph
	f, err := c.Model.parse(source, c.declared)
	if err != nil {
		return nil, nil, 0, err
	}
	constant, terms := g.Expand(c.substitution.apply(f))
	for _, t := range terms {
		j, ok := g.Index(t.Node)
		switch {
		case !ok && g.Affine(f):
			return nil, nil, 0, fmt.Errorf("%s is not linear, since a curved equation defines a variable of it", text.Quote(source))
		case !ok:
			return nil, nil, 0, fmt.Errorf("%s is not linear", text.Quote(source))
		}
		variables, weights = append(variables, j), append(weights, t.Weight)
	}
	return variables, weights, constant, nil
}
