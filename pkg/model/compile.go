package model

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ineireg/ineireg/internal/formula"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
)

// Compiled is a model as an ordinary problem. Later changes to the model do not reach it.
type Compiled struct {
	// Problem has the model's variables in order, and after them any that stand for an abs,
	// a max or a long sum. A variable that was substituted keeps its place, and is held at
	// zero. [Compiled.Answer] undoes both.
	Problem ineireg.Problem
	// Start and Names have an entry for each variable of Problem.
	Start []float64
	Names []string
	// RowNames are those of the model's linear constraints that remain, which are the first
	// rows of Problem.X.
	RowNames []string
	// Notes say what was substituted. Show them to the user.
	Notes []string
	// Model is the one that was compiled.
	Model *Model

	source       Model          // as it was then
	bentRows     []pricedRow    // the model's constraints that are not linear
	definingRows []definingRow  // and those that were substituted
	ownCurves    int            // the number of curves before those of Model.Set
	declared     int            // the number of the model's own variables
	addedRows    int            // that follow those of RowNames
	substitution *substitution  // of the model's variables
	added        []formula.Node // what each further variable stands for
	loose        bool           // one of those may differ between equilibria where the model's do not
	goals        []Goal         // the objective first
}

// A compiler holds a model on its way to a problem.
type compiler struct {
	*Compiled
	g            *formula.Graph
	lower, upper []float64
	box          *formula.Box // the bounds, and the rows on one variable
	linear       []constraint
	curved       []curve

	nonlinearOperators []ineireg.Operator
}

// Compile returns the model as a problem. A linear or quadratic model becomes an affine
// operator on a polyhedron. The error names the part at fault.
func (m *Model) Compile() (*Compiled, error) {
	switch {
	case m.err != nil:
		return nil, m.err
	case len(m.names) == 0:
		return nil, errors.New("the model has no variables")
	}
	c := &compiler{g: m.graph, lower: slices.Clone(m.lower), upper: slices.Clone(m.upper), Compiled: &Compiled{
		Model: m, source: *m, Names: m.Names(), declared: len(m.names), goals: append([]Goal{m.Objective}, m.Goals...),
	}}
	constraints, err := c.substitute()
	if err != nil {
		return nil, err
	}
	c.box = c.impliedBox(constraints)
	if err := c.addConstraints(constraints); err != nil {
		return nil, err
	}
	operators, err := c.operators()
	if err != nil {
		return nil, err
	}
	c.Problem.F = operators[0]
	if len(operators) > 1 {
		if c.Problem.H, err = operator.Lexicographic(operators[1:]...); err != nil {
			return nil, err
		}
	}
	if c.Problem.X, err = c.feasibleSet(); err != nil {
		return nil, err
	}
	if c.Problem.Omega, err = c.domain(); err != nil {
		return nil, err
	}
	c.Start, c.ownCurves = c.firstPoint(), len(c.curved)
	return c.Compiled, nil
}

// operators returns F and the selections. Any level may add variables, so all are stated
// before the first is built.
func (c *compiler) operators() ([]ineireg.Operator, error) {
	levels := make([]*level, len(c.goals))
	for k, goal := range c.goals {
		levels[k] = &level{compiler: c, index: k}
		if err := levels[k].state(goal); err != nil {
			return nil, levels[k].fault(err)
		}
	}
	if len(levels) == 1 && !c.allCount() {
		levels = append(levels, &level{compiler: c, index: 1, ready: []weighted{{operator.LeastNorm(), 1}}})
	}
	operators := make([]ineireg.Operator, len(levels))
	for k, l := range levels {
		var err error
		if operators[k], err = l.build(); err != nil {
			return nil, l.fault(err)
		}
	}
	return operators, nil
}

// counts reports whether variable j takes part in a ready-made selection.
func (c *compiler) counts(j int) bool {
	return j < c.declared && !c.Model.hidden[j] && !c.substitution.has(j)
}

func (c *compiler) allCount() bool {
	return len(c.added) == 0 && len(c.substitution.definitions) == 0 && !slices.Contains(c.Model.hidden, true)
}

// addVariable adds one that stands for f.
func (c *compiler) addVariable(kind string, f formula.Node, lower, upper float64) formula.Node {
	c.added = append(c.added, f)
	c.Names = append(c.Names, fmt.Sprintf("(%s %d)", kind, len(c.added)))
	c.lower, c.upper = append(c.lower, lower), append(c.upper, upper)
	c.box.Lower, c.box.Upper = append(c.box.Lower, lower), append(c.box.Upper, upper)
	return c.g.Variable(len(c.Names) - 1)
}
