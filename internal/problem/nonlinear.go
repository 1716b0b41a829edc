package problem

import (
	"fmt"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
)

// This file adds to a Form what is not affine: pieces with their sums, and curves.

// piece returns a smooth term on the set. Unless sums is nil, those of a formula are
// appended to it and become further variables.
func (p Polyhedron) piece(t Term, sums *kernel.CSR) *Piece {
	n := p.Variables()
	variables := make([]int, n)
	for j := range variables {
		variables[j] = j
	}
	if t.Formula != nil {
		smooth := t.Formula.Smooth()
		own := smooth.Sums()
		if own.Rows() == 0 {
			return newPiece(smooth, variables, t.Weight)
		}
		if sums != nil {
			for i := range own.Rows() {
				variables = append(variables, n+sums.Rows()+i)
			}
			*sums = *sparse.Stack(n, sums, own)
			return newPiece(smooth, variables, t.Weight)
		}
	}
	return p.opaquePiece(t.Operator, variables, t.Weight)
}

// withCurves gives each constraint a row, which has no entries and the upper limit 0.
func (p Polyhedron) withCurves(constraints []Constraint) Polyhedron {
	if len(constraints) == 0 {
		return p
	}
	out, n, first := p, p.A.Cols, p.A.Rows()
	for k, c := range constraints {
		out.Curves = append(out.Curves, Curve{Row: first + k, Value: c.Value, Gradient: p.gradientOf(c)})
	}
	out.A = sparse.Stack(n, p.A, sparse.Zero(len(constraints), n))
	out.Lower = slices.Concat(p.Lower, slices.Repeat([]float64{math.Inf(-1)}, len(constraints)))
	out.Upper = slices.Concat(p.Upper, make([]float64, len(constraints)))
	out.Name = func(k int) string {
		if curve := k - n - first; curve >= 0 {
			return constraints[curve].Name
		}
		return p.Name(k)
	}
	return out
}

func (p Polyhedron) gradientOf(c Constraint) *Piece {
	if c.Gradient.Formula != nil {
		if smooth := c.Gradient.Formula.Smooth(); smooth.Sums().Rows() == 0 {
			return newPiece(smooth, c.Variables, 1)
		}
	}
	return p.opaquePiece(c.Gradient, c.Variables, 1)
}

// withSums adds a free variable u for each row of sums, and the rows sums·x − u = 0.
func (p Polyhedron) withSums(sums *kernel.CSR) Polyhedron {
	count := sums.Rows()
	if count == 0 {
		return p
	}
	out, n, rows := p, p.A.Cols, p.A.Rows()
	var minusOne sparse.Builder
	for i := range count {
		minusOne.Add(i, i, -1)
		out.Sums = append(out.Sums, Sum{Row: rows + i, Variable: n + i})
	}
	out.A = sparse.Stack(n+count, p.A, sparse.Beside(sums, minusOne.Matrix(count, count)))
	widen := func(limits []float64, none float64) []float64 {
		return slices.Concat(limits[:n], slices.Repeat([]float64{none}, count), limits[n:], make([]float64, count))
	}
	out.Lower, out.Upper = widen(p.Lower, math.Inf(-1)), widen(p.Upper, math.Inf(1))
	out.Name = func(k int) string {
		switch {
		case k < n:
			return p.Name(k)
		case k >= n+count+rows:
			k -= count + rows
		case k >= n+count:
			return p.Name(k - count)
		}
		members, _ := sums.Row(k - n)
		return fmt.Sprintf("a sum of %s and others", p.Name(int(members[0])))
	}
	return out
}

// Variables returns the number of the user's variables, which those of the sums follow.
func (p Polyhedron) Variables() int { return p.A.Cols - len(p.Sums) }

// FillSums sets the variables of the sums from the other entries of x.
func FillSums(x []float64, a *kernel.CSR, sums []Sum) {
	for _, sum := range sums {
		x[sum.Variable] = 0
		var total float64
		index, value := a.Row(sum.Row)
		for k, j := range index {
			total += value[k] * x[j]
		}
		x[sum.Variable] = total
	}
}

// Padded returns l for a form with the given number of variables, which may be more than it has.
func (l Level) Padded(size int) Level {
	more := size - len(l.Q)
	if more == 0 {
		return l
	}
	l.M, l.Q = sparse.Stack(size, l.M, sparse.Zero(more, 0)), slices.Concat(l.Q, make([]float64, more))
	if l.B != nil {
		l.B = sparse.Stack(size, l.B)
	}
	if l.Entropy != nil {
		l.Entropy = slices.Concat(l.Entropy, make([]float64, more))
	}
	return l
}
