package ineireg

import "gonum.org/v1/gonum/mat"

// LinearConstraints states RowLower ≤ Ax ≤ RowUpper and Lower ≤ x ≤ Upper. An
// infinite limit is no limit, and equal limits make an equation.
type LinearConstraints struct {
	// A has a column for each variable. It is nil if there are no rows.
	A                  mat.Matrix
	RowLower, RowUpper []float64
	Lower, Upper       []float64
	// RowNames and Names, if set, are what messages call the rows and the
	// variables.
	RowNames, Names []string
}

// A Polyhedral set can state its linear constraints. That lets [Solve] use its
// interior-point engine.
type Polyhedral interface {
	Set
	// Constraints returns the constraints of the set in dimension n, or nil if
	// it is no polyhedron after all. The caller must not change them.
	Constraints(n int) *LinearConstraints
}

// A Curve states the constraint g(x) ≤ 0, for a smooth convex g.
type Curve struct {
	// Name, if set, is what messages call it.
	Name string
	// Variables lists those that g depends on, in ascending order. Value and Gradient
	// are given only these. Nil is all.
	Variables []int
	// Value returns g(x). It must be safe for concurrent use.
	Value func(x []float64) float64
	// Gradient is the gradient of g. Its Jacobian is found by differences, unless it
	// is an [AffineOperator] or a [DifferentiableOperator].
	Gradient Operator
}

// A Curved set can state its constraints, of which some are not linear. That lets
// [Solve] use its interior-point engine.
type Curved interface {
	Set
	// Curves returns all constraints of the set in dimension n, or nil and nil if it
	// cannot state them after all. The caller must not change them.
	Curves(n int) (*LinearConstraints, []Curve)
}
