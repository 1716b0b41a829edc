package certificate

import (
	"errors"
	"fmt"
	"math"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// This file holds the further conditions for a first level that is not symmetric.

// consultCentre checks the centre, blocks what its multipliers hold at every
// solution, and returns the blocks of the first level's multipliers. One that is
// zero at x cannot rise if x or the centre is clear of the upper limit.
func (at *point) consultCentre(p *problem.Form, c *Certificate) ([]block, error) {
	centre, err := locate(p.X, c.Centre)
	if err != nil {
		return nil, fmt.Errorf("at the centre, %w", err)
	}
	if err := centre.checkStep(p.X, p.Steps()[:1], Step{Rows: c.CentreRows}); err != nil {
		return nil, fmt.Errorf("at the centre, %w", err)
	}
	at.widenNear(p.X, p.Levels[0].M)
	centre.widenNear(p.X, p.Levels[0].M)
	multipliers := make([]block, len(at.blocks))
	for k, b := range centre.blocks {
		if b.down && b.up && math.Abs(at.value[k]-centre.value[k]) <= 2*Tolerance*(at.terms[k]+centre.terms[k]) {
			at.blocks[k] = b
		}
		if !at.hasMultiplier[k] {
			multipliers[k] = block{down: !at.near[k].down || !centre.near[k].down, up: !at.near[k].up || !centre.near[k].up}
		}
	}
	return multipliers, nil
}

func checkDirection(set problem.Polyhedron, v []float64, multipliers []block) error {
	if multipliers == nil {
		return errors.New("a direction needs a centre")
	}
	value, terms := image(set.A, v)
	for k, t := range value {
		if _, ok := multipliers[k].admit(t, terms[k], 0, 0); !ok {
			return fmt.Errorf("the direction moves %s by %v, which its multiplier does not allow", set.Name(k), t)
		}
	}
	return nil
}

// widenNear counts a bound as near if no equation or row would notice that x is off it.
func (at *point) widenNear(set problem.Polyhedron, m *kernel.CSR) {
	columns, rowColumns := sparse.Transpose(m), sparse.Transpose(set.A)
	for j, x := range at.x {
		slack := Tie * min(felt(columns, j, at.equationTerms), felt(rowColumns, j, at.terms[len(at.x):]))
		at.near[j] = block{down: at.near[j].down || x-set.Lower[j] < slack, up: at.near[j].up || set.Upper[j]-x < slack}
	}
}
