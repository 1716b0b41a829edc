package ineireg

import (
	"context"

	"gonum.org/v1/gonum/mat"
)

// An [Operator] or a [Set] needs one method. The solvers look for the interfaces
// in this file as well, and are faster or know more where they find one. The
// types of packages operator and set have no other advantage over your own.

// Sized is an operator or a set that knows its dimension. The input is checked
// against it, and x0 may then be empty.
type Sized interface {
	// Dim returns the dimension, or 0 for any.
	Dim() int
}

// Forker is an operator or a set with a workspace. T is [Operator] or [Set]. Each
// run works on a fork of its own, so that runs can share a [Problem].
type Forker[T any] interface {
	// Fork returns a copy for one goroutine. It may keep a warm start between calls.
	Fork() T
}

// AffineOperator is x ↦ Mx + q. [Solve] checks M for monotonicity, and both
// engines read it in place of derivatives.
type AffineOperator interface {
	// Affine returns M and q, which the caller leaves unchanged. A nil q is zero.
	// An M that implements mat.NonZeroDoer is treated as sparse.
	Affine() (m mat.Matrix, q []float64)
}

// LeastSquaresOperator is x ↦ Aᵀ(Ax − b).
type LeastSquaresOperator interface {
	// LeastSquares returns A and b, which the caller leaves unchanged.
	LeastSquares() (a mat.Matrix, b []float64)
}

// DifferentiableOperator knows its Jacobian. [Solve] uses it in Newton steps, in
// place of finite differences. A sparse one is factorised as such where that pays.
type DifferentiableOperator interface {
	// Jacobian returns the n×n matrix of ∂Fᵢ/∂xⱼ at x, or nil where there is none.
	// At a kink, that of either side will do. The next call may overwrite it.
	Jacobian(x []float64) mat.Matrix
}

// JacobianMultiplier can apply its Jacobian without storing it. [Solve] uses that
// in place of finite differences, unless it is a [DifferentiableOperator] too.
type JacobianMultiplier interface {
	// JacobianProduct stores in dst the Jacobian at x times v.
	JacobianProduct(dst, x, v []float64)
}

// IdentityOperator is x ↦ x.
type IdentityOperator interface {
	// IsIdentity is a mark, and is never called.
	IsIdentity()
}

// StronglyMonotone is an operator that knows its modulus. For H, that spares
// [Solve] a search for it.
type StronglyMonotone interface {
	// StrongMonotonicity returns a proven μ ≥ 0 with
	// ⟨F(x) − F(y), x − y⟩ ≥ μ‖x − y‖². It should be cheap.
	StrongMonotonicity() float64
}

// LipschitzOperator knows its Lipschitz constant, which package theory uses.
type LipschitzOperator interface {
	// Lipschitz returns a proven L with ‖F(x) − F(y)‖ ≤ L‖x − y‖.
	Lipschitz() float64
}

// ScaledAdder is an F that can absorb H. A [Method] with a constant η then
// evaluates one operator in place of two.
type ScaledAdder interface {
	// AddScaled returns F + ηH, or nil if that would be no faster.
	AddScaled(eta float64, h Operator) Operator
}

// DifferentiableSet is a set whose projection has a derivative. Without one,
// [Solve] takes no Newton steps in its path engine.
type DifferentiableSet interface {
	// Derivative returns v ↦ P′(z)v, or nil if it is unknown. P′(z) is the Jacobian
	// of the projection at z or, at a kink, an element of its generalised
	// Jacobian. The map must stay valid whatever is called next.
	Derivative(z []float64) Operator
}

// Scalable is a set that can change the units of its variables. Without that,
// [Solve] cannot rescale them.
type Scalable interface {
	// Scaled returns the set {z : (d₁z₁, …, dₙzₙ) ∈ X}, or nil if it cannot.
	// The dᵢ are powers of two. Where some variables must share a
	// unit, as those of a ball must, it first lowers their dᵢ to the least of them.
	Scaled(d []float64) Set
}

// Interruptible is a set whose projection can take long. [Solve] calls
// ForkContext in place of Fork.
type Interruptible interface {
	// ForkContext is as Fork of [Forker]. Once the context has ended, a long
	// projection onto the fork gives up and stores NaN.
	ForkContext(ctx context.Context) Set
}

// SeparableSet is a set that may be a box. Package theory has shortcuts for those.
type SeparableSet interface {
	// Separable reports whether the projection treats each coordinate alone.
	Separable() bool
}

// Supporter is a set that can maximise a linear function, which the gap functions
// of package theory need.
type Supporter interface {
	// Support returns the maximum of ⟨c, x⟩ over the set and stores a maximiser
	// in dst. It returns +Inf if there is none, and NaN if it cannot tell.
	Support(dst, c []float64) float64
}

// MeasuredSet knows its diameter, which the bounds of package theory need.
type MeasuredSet interface {
	// Diameter returns the greatest distance between two points of the set in n
	// dimensions. If exact is false, d is an upper bound.
	Diameter(n int) (d float64, exact bool)
}
