// Package problem holds a problem as it was compiled from the user's parts: the input
// of both engines, and of the checker. It also holds what they all report in.
package problem

import (
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/linalg"
)

// Operator is a monotone map, with what is known of it. Only Apply is required.
type Operator struct {
	Apply func(dst, x []float64)

	Identity     bool       // it is x ↦ x
	Matrix       mat.Matrix // it is Matrix·x + Offset
	Offset       []float64  // may be nil
	LeastSquares mat.Matrix // it is Aᵀ(Ax − b) for this A
	Modulus      float64    // a proven modulus of strong monotonicity

	Jacobian func(x []float64) mat.Matrix // nil where it is not defined
	Product  func(dst, x, v []float64)    // stores the Jacobian at x times v
}

// IsAffine reports whether the Jacobian is the same everywhere.
func (op Operator) IsAffine() bool { return op.Identity || op.Matrix != nil || op.LeastSquares != nil }

// Set is a closed convex set. Only Project is required.
type Set struct {
	Project func(dst, x []float64)
	// Derivative returns the Jacobian of the projection at z, or nil.
	Derivative func(z []float64) linalg.Map
	// Scaled returns {z : d∘z ∈ X}, if it can. It may first lower some of d.
	Scaled func(d []float64) (Set, bool)
}
