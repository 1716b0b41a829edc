// Package set holds closed convex sets with their Euclidean projections, for
// the X and Omega of an [ineireg.Problem].
//
// Constructors check and copy their arguments. Every set is safe for
// concurrent use, except one returned by a Fork method, which serves one run.
//
// # Methods
//
// With the exception noted last, all sets have these, with n the dimension in use:
//
//	Project(dst, x []float64)
//	Dim() int
//	Derivative(z []float64) ineireg.Operator
//	Support(dst, c []float64) float64
//	Diameter(n int) (d float64, exact bool)
//
// Project is accurate to the rounding of its result, also for a point far from
// the set. It has no error to return: a NaN in x, or an x of the wrong length,
// puts NaN in dst. So does an infinity, unless a bound of a box clips it.
//
// Dim is 0 for a set that exists in every dimension.
//
// Derivative returns v ↦ P′(z)v, where P′(z) is the Jacobian of the projection
// at z or, at a kink, an element of its generalised Jacobian. The map is
// symmetric with eigenvalues in [0, 1], and stays valid whatever is called next.
//
// Support returns the maximum of ⟨c, x⟩ over the set and stores a maximiser in
// dst. It returns +Inf if there is no maximum and NaN if it cannot tell, and
// then dst means nothing.
//
// Diameter returns the greatest distance between two points of the set, which
// is +Inf for an unbounded one. If exact is false, d is an upper bound.
//
// Sets that can be boxes also have Separable, which reports whether the
// projection treats each coordinate alone. Sets that can need a workspace also
// have Fork. Boxes, half-spaces, polyhedra and products are [ineireg.Scalable].
// Those that are polyhedra have Constraints, of [ineireg.Polyhedral]. Balls,
// ellipsoids and products have Curves, of [ineireg.Curved].
//
// The sets from [Intersect] and [NewCurved] that are no polyhedra project by
// iteration, to about 1e-9, and have no Derivative.
package set
