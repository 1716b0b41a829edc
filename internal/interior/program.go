package interior

import (
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// A program is one variational inequality on a polyhedron: find x and multipliers
// with
//
//	Mx + q + pieces(x) + Aᵀy + z = 0,
//
// where x and Ax lie within their limits. An entry of z or y may be positive only
// at an upper limit, and negative only at a lower one.
type program struct {
	m         *kernel.CSR
	q         []float64
	pieces    []*problem.Piece
	symmetric bool // whether the Jacobian is
	squares   bool // whether some variables are the residuals of least squares
	polyhedron

	// The rest is set for the tangent of a smooth program.
	of         *program
	ownTerms   []float64 // of the true operator
	entryError float64   // of M, if it is from differences
}

// A polyhedron is rows.lower ≤ Ax ≤ rows.upper with bounds.lower ≤ x ≤ bounds.upper.
type polyhedron struct {
	a            *kernel.CSR
	bounds, rows limits
	// moved, if set, is how far the limits of the first rows were moved to admit a point.
	// A solution may miss them by as much.
	moved []float64
	// As in problem.Polyhedron. A curve's gradient then stands for its row of A.
	curves []problem.Curve
	sums   []problem.Sum
}

// plain returns a copy of the limits in the checker's form, with no names.
func (p polyhedron) plain() problem.Polyhedron {
	return problem.Polyhedron{
		A: p.a, Lower: slices.Concat(p.bounds.lower, p.rows.lower), Upper: slices.Concat(p.bounds.upper, p.rows.upper),
		Name: func(int) string { return "" }, Curves: p.curves, Sums: p.sums,
	}
}

type limits struct{ lower, upper []float64 }

// A solution is a point of a program with its multipliers. A multiplier that
// could be rounding is exactly zero.
type solution struct {
	x, y, z []float64
	unit    []float64 // the size that each variable was scaled by, or 0 if it was fixed
}

func (l limits) clone() limits { return limits{slices.Clone(l.lower), slices.Clone(l.upper)} }

func (l *limits) add(lower, upper float64) {
	l.lower, l.upper = append(l.lower, lower), append(l.upper, upper)
}

func (l limits) clip(k int, v float64) float64 { return min(max(v, l.lower[k]), l.upper[k]) }

// addGradient adds the operator's value at x to sum, and its terms' sizes to terms.
func addGradient(sum, terms []float64, m *kernel.CSR, q, x []float64) {
	for j, v := range q {
		sum[j] += v
		terms[j] += math.Abs(v)
	}
	sparse.AddProduct(sum, terms, m, x)
}

// terms returns the size of the terms in each variable's equation at s.
func (p *program) terms(s solution) []float64 {
	sum, terms := make([]float64, len(s.x)), pad(p.ownTerms, len(s.x))
	addGradient(sum, terms, p.m, p.q, s.x)
	sparse.AddTransposedProduct(sum, terms, p.a, s.y)
	return terms
}

// isZero reports whether the operator is zero, so that any feasible point solves p.
func (p *program) isZero() bool {
	return len(p.m.Value) == 0 && len(p.pieces) == 0 && largest(p.q) == 0
}

// largest returns the greatest magnitude in v, or NaN if v holds one.
func largest(v []float64) float64 {
	var top float64
	for _, t := range v {
		if t = math.Abs(t); !(t <= top) && !math.IsNaN(top) {
			top = t
		}
	}
	return top
}

func gather(v []float64, index []int) []float64 {
	if v == nil {
		return nil
	}
	out := make([]float64, len(index))
	for k, j := range index {
		out[k] = v[j]
	}
	return out
}

// pad returns a copy of v with zeros added up to the length n.
func pad(v []float64, n int) []float64 {
	out := make([]float64, n)
	copy(out, v)
	return out
}

var infinity = math.Inf(1)
