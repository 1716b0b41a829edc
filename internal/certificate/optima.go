package certificate

import (
	"fmt"
	"slices"

	"github.com/ineireg/ineireg/internal/problem"
)

// Optima remembers the proof of a first level whose operator is constant, so that many points can be
// checked against it cheaply. That proof depends on a point only through the limits that it touches.
// The zero value remembers nothing.
type Optima struct {
	// The proof holds at any point with the needed blocks, and leaves the others.
	needed, left []block
}

// NewOptima takes a first step, one of its solutions, and that solution's multipliers.
func NewOptima(set problem.Polyhedron, step problem.Step, x []float64, c Step) Optima {
	steps := []problem.Step{step}
	constant := len(step.M.Value) == 0 && step.B == nil && step.Kinks == nil && step.Entropy == nil && step.Domain == nil
	if !constant || checkShape(set, steps, x, &Certificate{Steps: []Step{c}}) != nil {
		return Optima{}
	}
	at, err := locate(set, x)
	if err != nil {
		return Optima{}
	}
	needed := slices.Clone(at.blocks)
	if at.checkStep(set, steps, c, false) != nil {
		return Optima{}
	}
	for k, b := range at.blocks {
		if !b.down || !b.up { // other solutions may leave this limit
			needed[k] = block{}
		}
	}
	copy(at.blocks, needed)
	if at.checkStep(set, steps, c, false) != nil {
		return Optima{}
	}
	return Optima{needed, at.blocks}
}

// CheckSteps is the function of that name, for the set and the first step that o was made with.
func (o Optima) CheckSteps(set problem.Polyhedron, steps []problem.Step, x []float64, c *Certificate) error {
	if o.needed == nil || len(steps) != 2 || checkShape(set, steps, x, c) != nil {
		return CheckSteps(set, steps, x, c)
	}
	at, err := locate(set, x)
	if err != nil {
		return err
	}
	for k, b := range at.blocks {
		if o.needed[k].down && !b.down || o.needed[k].up && !b.up {
			return CheckSteps(set, steps, x, c)
		}
		at.blocks[k] = block{down: b.down || o.left[k].down, up: b.up || o.left[k].up}
	}
	if err := at.checkStep(set, steps, c.Steps[1], true); err != nil {
		return fmt.Errorf("level %d: %w", steps[1].Index+1, err)
	}
	return nil
}
