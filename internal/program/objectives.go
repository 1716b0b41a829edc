package program

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/text"
)

const (
	// Each priority is a solve of its own.
	maxObjectives = 1000
	// defaultSlack is what Gurobi writes for an objective that has no tolerance of the user's.
	defaultSlack = 1e-6
)

// An objective is one of a file's, with the attributes of Gurobi and CPLEX.
type objective struct {
	Goal
	priority, weight float64
}

// addObjective returns the index of a new one.
func (b *builder) addObjective(name string) (int, error) {
	if len(b.objectives) == maxObjectives {
		return 0, fmt.Errorf("there are more objectives than the limit of %d", maxObjectives)
	}
	name, err := newName(name, 0, "objectives")
	b.objectives = append(b.objectives, objective{Goal: Goal{Name: name}, weight: 1})
	return len(b.objectives) - 1, err
}

// attributes are in the order of an MPS file.
var attributes = []string{"priority", "weight", "abstol", "reltol"}

func (b *builder) setAttribute(o *objective, attribute string, v float64) {
	switch {
	case attribute == "priority":
		o.priority = v
	case attribute == "weight":
		o.weight = v
	case attribute == "abstol" && v > defaultSlack, attribute == "reltol" && v > 0:
		b.note("tolerance", "the tolerance of the objective %s is left out: no objective gives way to a later one", text.Quote(o.Name))
	}
}

// rankObjectives adds up those of one priority, by their weights. The highest
// priority is the program's objective, and the others are its goals.
func (b *builder) rankObjectives() error {
	slices.SortStableFunc(b.objectives, func(o, p objective) int { return cmp.Compare(p.priority, o.priority) })
	var goals []Goal
	for k, o := range b.objectives {
		if k == 0 || o.priority != b.objectives[k-1].priority {
			goals = append(goals, Goal{})
		}
		g := &goals[len(goals)-1]
		g.Name = weightedName(g.Name, o)
		g.Constant += o.weight * o.Constant
		for _, t := range o.Terms {
			g.Terms = append(g.Terms, Term{t.Variable, o.weight * t.Value})
		}
	}
	b.Cost = make([]float64, len(b.Names))
	for k, g := range slices.Backward(goals) { // which leaves the first in Cost
		clear(b.Cost)
		finite := kernel.Finite(g.Constant)
		for _, t := range g.Terms {
			b.Cost[t.Variable] += t.Value
			finite = finite && kernel.Finite(b.Cost[t.Variable])
		}
		if !finite {
			return errOverflow
		}
		if k == 0 {
			b.ObjectiveName, b.Constant = g.Name, g.Constant
		}
	}
	if len(b.objectives) > 1 && len(b.q) > 0 {
		return errors.New("it has several objectives and a quadratic part; each of several objectives must be linear")
	}
	if len(goals) > 1 {
		b.Goals = goals[1:]
	}
	return nil
}

// weightedName extends a name such as "cost - 2 co2".
func weightedName(name string, o objective) string {
	switch {
	case o.weight < 0:
		name += " - "
	case name != "":
		name += " + "
	}
	if size := max(o.weight, -o.weight); size != 1 {
		name += fmt.Sprint(size, " ")
	}
	return strings.TrimSpace(name + o.Name)
}
