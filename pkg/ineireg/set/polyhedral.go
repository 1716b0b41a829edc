package set

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
)

// This file holds the method of [ineireg.Polyhedral] for each set that has it.

// Constraints returns no rows and no bounds.
func (Reals) Constraints(n int) *ineireg.LinearConstraints { return bounded(n, math.Inf(-1)) }

// Constraints returns the bounds x ≥ 0.
func (Orthant) Constraints(n int) *ineireg.LinearConstraints { return bounded(n, 0) }

// Constraints returns the bounds.
func (b *Box) Constraints(int) *ineireg.LinearConstraints {
	return &ineireg.LinearConstraints{Lower: b.lower, Upper: b.upper}
}

// Constraints returns the row Σx = total and the bounds x ≥ 0.
func (s *Simplex) Constraints(n int) *ineireg.LinearConstraints {
	c := bounded(n, 0)
	c.A, c.RowLower, c.RowUpper = mat.NewDense(1, n, repeat(1, n)), []float64{s.total}, []float64{s.total}
	return c
}

// Constraints returns the row ⟨a, x⟩ ≤ b.
func (h *HalfSpace) Constraints(int) *ineireg.LinearConstraints { return h.given }

// Constraints returns the rows Ax = b.
func (a *Affine) Constraints(int) *ineireg.LinearConstraints { return a.p.given }

// Constraints returns the constraints as they were given. The rows of
// [Constraints].A come before those of Aeq.
func (p *Polyhedron) Constraints(int) *ineireg.LinearConstraints { return p.given }

// Constraints returns those of the factors in order, or nil if a factor has none.
func (p *Product) Constraints(int) *ineireg.LinearConstraints {
	return p.join(func(f Factor) *ineireg.LinearConstraints { return linearOf(f.Set, f.Dim) })
}

// linearOf returns the constraints of s, or nil if it is no polyhedron.
func linearOf(s ineireg.Set, n int) *ineireg.LinearConstraints {
	if s, ok := s.(ineireg.Polyhedral); ok {
		return s.Constraints(n)
	}
	return nil
}

// join puts the linear constraints of the factors side by side. It returns nil if one has none.
func (p *Product) join(constraintsOf func(Factor) *ineireg.LinearConstraints) *ineireg.LinearConstraints {
	all := new(ineireg.LinearConstraints)
	var blocks []placed
	for k, f := range p.factors {
		c := constraintsOf(f)
		if c == nil {
			return nil
		}
		blocks = append(blocks, placed{c.A, len(all.RowLower), len(all.Lower)})
		for i := range c.RowLower {
			name := problem.RowName(i)
			if c.RowNames != nil {
				name = c.RowNames[i]
			}
			all.RowNames = append(all.RowNames, fmt.Sprintf("%s of factors[%d]", name, k))
		}
		all.RowLower, all.RowUpper = append(all.RowLower, c.RowLower...), append(all.RowUpper, c.RowUpper...)
		all.Lower, all.Upper = append(all.Lower, c.Lower...), append(all.Upper, c.Upper...)
	}
	var err error
	if all.A, err = assemble(len(all.RowLower), p.dim, blocks...); err != nil {
		return nil
	}
	return all
}

// bounded returns the constraints x ≥ lower.
func bounded(n int, lower float64) *ineireg.LinearConstraints {
	return &ineireg.LinearConstraints{Lower: repeat(lower, n), Upper: repeat(math.Inf(1), n)}
}

func repeat(v float64, n int) []float64 { return slices.Repeat([]float64{v}, n) }

// placed is a block of a larger matrix, with the place of its first entry.
type placed struct {
	a        mat.Matrix // nil for an empty block
	row, col int
}

// assemble returns a sparse matrix made of the blocks, or nil if it has no rows.
func assemble(rows, cols int, blocks ...placed) (mat.Matrix, error) {
	if rows == 0 {
		return nil, nil
	}
	a, err := operator.NewSparse(rows, cols, func(add func(i, j int, v float64)) {
		for _, b := range blocks {
			if b.a != nil {
				linalg.Walk(b.a, func(i, j int, v float64) { add(b.row+i, b.col+j, v) })
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return a, nil
}
