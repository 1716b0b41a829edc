package certificate

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/problem"
)

// This file holds the further conditions for a first level that is not symmetric.

// consultCentre checks the centre, blocks what its multipliers hold at every
// solution, and finds the blocks of the first level's multipliers. One that is
// zero at x cannot rise if x or the centre is clear of the upper limit.
func (at *point) consultCentre(set problem.Polyhedron, first problem.Step, c *Certificate) error {
	centre, err := locate(set, c.Centre)
	if err != nil {
		return fmt.Errorf("at the centre, %w", err)
	}
	if err := centre.checkStep(set, []problem.Step{first}, Step{Rows: c.CentreRows, Residuals: c.Steps[0].Residuals}, false); err != nil {
		return fmt.Errorf("at the centre, %w", err)
	}
	at.widenNear(set, first.M)
	centre.widenNear(set, first.M)
	at.multiplierBlocks = make([]block, len(at.blocks))
	for k, b := range centre.blocks {
		if b.down && b.up && math.Abs(at.value[k]-centre.value[k]) <= 2*Tolerance*(at.terms[k]+centre.terms[k]) {
			at.blocks[k] = b
		}
		if !at.hasMultiplier[k] {
			at.multiplierBlocks[k] = block{down: !at.near[k].down || !centre.near[k].down, up: !at.near[k].up || !centre.near[k].up}
		}
	}
	return nil
}

// checkDirection checks the signs of (v, Av). A row may have the wrong one by rounding of
// its terms, if the change of v that would mend it is too small for the level's equation to
// notice. force is the size of that level's operator.
func (at *point) checkDirection(set problem.Polyhedron, m *kernel.CSR, v []float64, force float64) error {
	if at.multiplierBlocks == nil {
		return errors.New("a direction needs a centre")
	}
	value, terms := image(set.A, v)
	for k, t := range value {
		if at.multiplierBlocks[k].allows(t) {
			continue
		}
		rounded := k >= len(v) && math.Abs(t) <= Tolerance*terms[k]
		if !rounded || force > 0 && math.Abs(t)*leastEffect(set.A, k-len(v), m) > Resolution*force {
			return fmt.Errorf("the direction moves %s by %v, which its multiplier does not allow", set.Name(k), t)
		}
	}
	return nil
}

// blockMultipliers blocks each multiplier of the first level whose entry of (v, Av) is clearly not
// zero: more than a change of v that the step's equation would feel as a share of its terms.
func (at *point) blockMultipliers(set problem.Polyhedron, m *kernel.CSR, v []float64, share float64) {
	sizes := make([]float64, len(v))
	for j, t := range v {
		sizes[j] = math.Abs(t)
		if multiple := leastMultiple(m, j, at.equationTerms); kernel.Finite(multiple) {
			sizes[j] = max(sizes[j], multiple)
		}
	}
	value, _ := image(set.A, v)
	_, terms := image(set.A, sizes)
	for k, t := range value {
		low, high := at.multiplierBlocks[k].widen(0, 0)
		at.multiplierBlocks[k] = blocksOf(t, low, high, share*terms[k])
	}
}

// leastEffect returns the least change in Mᵀv by which one entry of v can move row i of Av by 1.
// Entries that M does not use are left out.
func leastEffect(a *kernel.CSR, i int, m *kernel.CSR) (least float64) {
	index, value := a.Row(i)
	for k, j := range index {
		_, row := m.Row(int(j))
		effect := floats.Norm(row, math.Inf(1)) / math.Abs(value[k])
		if effect > 0 && (least == 0 || effect < least) {
			least = effect
		}
	}
	return least
}

// widenNear counts a bound as near if no equation or row would notice that x is off it, beside
// the misses that they have.
func (at *point) widenNear(set problem.Polyhedron, m *kernel.CSR) {
	columns, rowColumns := leastColumnMultiples(m, at.equationTerms), leastColumnMultiples(set.A, at.terms[len(at.x):])
	for j, x := range at.x {
		slack := (Tie + missMargin*at.worstMiss) * min(columns[j], rowColumns[j])
		at.near[j] = block{down: at.near[j].down || x-set.Lower[j] < slack, up: at.near[j].up || set.Upper[j]-x < slack}
	}
}

// leastColumnMultiples is [leastMultiple] for each column of m, with the terms of its rows.
func leastColumnMultiples(m *kernel.CSR, terms []float64) []float64 {
	least := slices.Repeat([]float64{math.Inf(1)}, m.Cols)
	for i := range m.Rows() {
		index, value := m.Row(i)
		for k, j := range index {
			least[j] = min(least[j], terms[i]/math.Abs(value[k]))
		}
	}
	return least
}
