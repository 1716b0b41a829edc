// Package ineireg solves bilevel variational inequalities. Among the
// equilibria
//
//	Q = {x ∈ X : ⟨F(x), y − x⟩ ≥ 0 for all y ∈ X}
//
// it finds the x with ⟨H(x), z − x⟩ ≥ 0 for all z ∈ Q. When H is the gradient
// of a convex cost, that is the cheapest equilibrium.
//
// There are two ways in. [Solve] returns the answer to a tolerance and has
// nothing to tune. [Method] is Algorithm 1 of the paper, exactly, with
// parameters of the caller's choice. Equation numbers refer to
//
//	M. Marques Alves, K. Chen and E. H. Fukuda, "An inertial iteratively
//	regularized extragradient method for bilevel variational inequality
//	problems", 2025, arXiv:2507.16640.
//
// Solve has two engines, among which [Settings] can choose. [Verify] checks the
// certificate of the interior engine, and [FindEquilibria] keeps the set of all
// equilibria, to ask it for other selections, ranges and prices.
//
// Packages operator and set hold ready-made parts for a [Problem]. Package model
// states one by named variables and formulas.
//
// # Who owns a slice
//
// No function here changes or keeps a slice that the caller passes. Slices in
// a returned [Result] or [Trace] are the caller's. Slices handed to the
// caller's code (an operator, a set, a callback, the body of a range loop) are
// lent until that code returns: clone what must last, and write only to dst.
// The dst and x of one call have the same length and never overlap.
//
// # Optional methods
//
// An [Operator] or a [Set] needs one method. The solvers use further ones where
// they exist, and packages operator and set supply them:
//
//   - either: [Sized], [Forker]
//   - operators: [AffineOperator], [LeastSquaresOperator], [IdentityOperator],
//     [DifferentiableOperator], [JacobianMultiplier], [StronglyMonotone],
//     [LipschitzOperator], [ScaledAdder]
//   - selections: [Proximal], [L1Term], [EntropyTerm], [WeightedSum], [Lexicographic]
//   - sets: [Polyhedral], [Curved], [DifferentiableSet], [Scalable], [Interruptible],
//     [SeparableSet], [Supporter], [MeasuredSet]
//
// Runs may share a Problem concurrently if each of its parts is safe for
// concurrent use or has Fork, as all parts from this module are.
package ineireg
