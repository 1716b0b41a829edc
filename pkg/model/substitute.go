package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/formula"
	"github.com/ineireg/ineireg/internal/text"
)

// A substitution replaces variables by their definitions, which may use each other.
type substitution struct {
	g           *formula.Graph
	definitions map[int]formula.Node
	images      map[formula.Node]formula.Node
	open        map[int]bool // the definitions that are being applied
	circular    bool
}

func newSubstitution(g *formula.Graph) *substitution {
	return &substitution{g: g, definitions: map[int]formula.Node{}, images: map[formula.Node]formula.Node{}, open: map[int]bool{}}
}

func (s *substitution) has(j int) bool {
	_, ok := s.definitions[j]
	return ok
}

func (s *substitution) apply(f formula.Node) formula.Node {
	if len(s.definitions) == 0 {
		return f
	}
	if image, ok := s.images[f]; ok {
		return image
	}
	image := f
	switch j, isVariable := s.g.Index(f); {
	case !isVariable:
		image = s.g.Rebuild(f, s.apply)
	case s.open[j]:
		s.circular = true
	case s.has(j):
		s.open[j] = true
		image = s.apply(s.definitions[j])
		delete(s.open, j)
	}
	s.images[f] = image
	return image
}

var errCurvedEquation = errors.New("an equation that is not linear makes the set not convex. Write <= or >=, unless it defines a free variable, as in y == exp(x)")

// substitute removes each equation that defines a free variable, and returns the other
// constraints without those variables. A linear equation can stay, and so does unless its
// variable is auxiliary.
func (c *compiler) substitute() ([]constraint, error) {
	m := c.Model
	c.substitution = newSubstitution(c.g)
	anyAuxiliary := slices.Contains(m.hidden, true)
	var kept []constraint
	var uses []int
	for _, row := range m.constraints {
		if row.lower != row.upper || c.g.Affine(row.f) && !anyAuxiliary {
			kept = append(kept, row)
			continue
		}
		if uses == nil {
			uses = c.uses()
		}
		j, definition := c.definitionBy(row, uses)
		if j < 0 {
			kept = append(kept, row)
			continue
		}
		c.substitution.definitions[j], c.lower[j], c.upper[j] = definition, 0, 0
		c.definingRows = append(c.definingRows, definingRow{row, j})
	}
	for _, row := range c.definingRows {
		j := row.variable
		c.substitution.apply(c.g.Variable(j))
		if c.substitution.circular {
			return nil, &formula.PartError{Constraint: row.name, Err: fmt.Errorf("it defines %s by way of itself, so the set is not convex", text.Quote(m.names[j]))}
		}
		if !m.hidden[j] && c.Notes == nil {
			c.Notes = []string{fmt.Sprintf("a variable that a curved equation defines, such as %s, is substituted, and has no part in a norm that selects", text.Quote(m.names[j]))}
		}
	}
	for k, row := range kept {
		kept[k].f = c.substitution.apply(row.f)
	}
	return kept, nil
}

// pinned is the use of a variable that cannot be substituted.
const pinned = math.MaxInt

// uses ranks the variables by how much substituting each would bend: the number of
// constraints that hold it, and of costs in which it is not linear.
func (c *compiler) uses() []int {
	m := c.Model
	uses := make([]int, len(m.names))
	count := func(formulas ...formula.Node) {
		for _, j := range c.g.Variables(formulas...) {
			uses[j]++
		}
	}
	for _, row := range m.constraints {
		count(row.f)
	}
	var owned []Expr
	allPinned := m.Set != nil
	for k, goal := range c.goals {
		for _, p := range goal.parts {
			_, terms := c.g.Expand(p.cost.in(c.g))
			count(c.nonlinear(terms)...)
			owned = append(owned, p.variables...)
			for _, player := range p.players {
				owned = append(owned, player.variables...)
			}
			allPinned = allPinned || k == 0 && p.kind == readyMade
		}
	}
	for j := range uses {
		if allPinned || !math.IsInf(m.lower[j], -1) || !math.IsInf(m.upper[j], 1) {
			uses[j] = pinned
		}
	}
	for _, v := range owned {
		if j, err := m.index(v); err == nil {
			uses[j] = pinned
		}
	}
	return uses
}

// nonlinear returns the terms that are not variables.
func (c *compiler) nonlinear(terms []formula.Term) (nodes []formula.Node) {
	for _, t := range terms {
		if !c.g.Affine(t.Node) {
			nodes = append(nodes, t.Node)
		}
	}
	return nodes
}

// definitionBy solves an equation for a variable that it holds only linearly: an auxiliary
// one if there is any, and else that of least use. The index is −1 if there is none.
func (c *compiler) definitionBy(row constraint, uses []int) (best int, definition formula.Node) {
	hidden := c.Model.hidden
	constant, terms := c.g.Expand(row.f)
	inside := c.g.Variables(c.nonlinear(terms)...)
	best, at := -1, 0
	for k, t := range terms {
		j, isVariable := c.g.Index(t.Node)
		if _, bent := slices.BinarySearch(inside, j); !isVariable || bent || uses[j] == pinned || c.substitution.has(j) {
			continue
		}
		if inside == nil && !hidden[j] {
			continue
		}
		if best < 0 || hidden[j] && !hidden[best] || hidden[j] == hidden[best] && uses[j] <= uses[best] {
			best, at = j, k
		}
	}
	if best < 0 {
		return -1, 0
	}
	weight := terms[at].Weight
	return best, c.g.Scale(-1/weight, c.g.Sum(constant-row.lower, slices.Delete(terms, at, at+1)...))
}
