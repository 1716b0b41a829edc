// Package problem holds a problem as it was compiled from the user's parts: the input
// of both engines, and of the checker. It also holds what they all report in.
//
// A [Problem] has the parts as functions, with what each says of itself. Where they
// say enough, its [Form] has them as matrices.
package problem

import (
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/linalg"
)

// A Problem is a bilevel variational inequality in N variables. Its functions have
// workspaces, and serve one goroutine.
type Problem struct {
	N    int
	F, H Operator
	// Levels has F and then each selection of H, as sums. That says more than H does unless
	// Pointwise is set.
	Levels    [][]Term
	Pointwise bool
	// X is the feasible set. Omega contains it, and F and H are evaluated only there.
	X, Omega Set
	// Name returns what messages call variable k, or row k − N.
	Name func(k int) string
}

// Operator is a monotone map, with what is known of it. Only Apply is required.
type Operator struct {
	Apply func(dst, x []float64)

	Identity     bool       // it is x ↦ x
	Matrix       mat.Matrix // it is Matrix·x + Offset
	Offset       []float64  // may be nil
	LeastSquares mat.Matrix // it is Aᵀ(Ax − Target) for this A
	Target       []float64  // may be nil
	Modulus      float64    // a proven modulus of strong monotonicity

	Jacobian func(x []float64) mat.Matrix // nil where it is not defined
	Product  func(dst, x, v []float64)    // stores the Jacobian at x times v
	Formula  Formula
}

// IsAffine reports whether the Jacobian is the same everywhere.
func (op Operator) IsAffine() bool { return op.Identity || op.Matrix != nil || op.LeastSquares != nil }

// A Term is one operator of a selection, with a positive weight.
type Term struct {
	Operator
	Weight float64
	// Prox is the proximal map of a term that is not Lipschitz, or nil.
	Prox func(dst, x []float64, t float64)
	// L1 is set for Σ wᵢ|xᵢ − cᵢ|, and Prior for Σ xᵢ ln(xᵢ/pᵢ).
	L1    *L1
	Prior []float64
}

// L1 has a weight and a center for each variable.
type L1 struct{ Weights, Center []float64 }

// Set is a closed convex set. Only Project is required.
type Set struct {
	Project func(dst, x []float64)
	// Derivative returns the Jacobian of the projection at z, or nil.
	Derivative func(z []float64) linalg.Map
	// Scaled returns {z : d∘z ∈ X}, if it can. It may first lower some of d. That set
	// states no constraints.
	Scaled func(d []float64) (Set, bool)
	// Whole says that it is Rⁿ.
	Whole bool
	// Linear states the set, if that is a polyhedron.
	Linear *Polyhedron
	// Outer and Curved state a set that is none: it is the part of Outer where those hold.
	Outer  *Polyhedron
	Curved []Constraint
}

// A Constraint is g(x) ≤ 0, for a smooth convex function of some variables.
type Constraint struct {
	Name      string
	Variables []int
	Value     func(x []float64) float64
	Gradient  Operator
}
