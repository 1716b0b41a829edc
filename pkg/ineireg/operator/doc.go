// Package operator holds ready-made operators for the F and H of an
// [ineireg.Problem].
//
// For equilibria there are [Affine], [LeastSquares] and [Saddle]. For the
// selection there are also [LeastNorm], [Nearest], [WeightedNorm],
// [LinearCost] and [Gradient]. Any other function becomes an operator through
// [ineireg.OperatorFunc], or with its derivative through [WithJacobian] or
// [WithJacobianProduct]. Package model finds derivatives from formulas.
//
// [L1], [Entropy], [NuclearNorm], [Proximal] and [Lexicographic] serve only as H, and
// [Sum] adds operators. docs/reference/selections.md compares them.
//
// A matrix argument is any gonum matrix. One that implements mat.NonZeroDoer,
// as [Sparse] does, stays sparse, and so does its transpose.
//
// Constructors check and copy their arguments, so the caller may reuse them.
// Every operator is safe for concurrent use, allocates nothing in Apply, and
// gives the same bits for any number of threads. The operators supply the
// optional methods that package ineireg lists; what Affine returns is their
// own storage, and must not be changed.
package operator
