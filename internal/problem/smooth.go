package problem

import "github.com/ineireg/ineireg/internal/kernel"

// A Smooth operator has exact values and a sparse Jacobian. It serves one goroutine.
//
// A long sum inside a nonlinear term would fill the Jacobian. So each such sum is a
// variable of its own: with u = Sums·x, the methods work on v = (x, u) and give
// (G(v), Φ(v)). The operator on x is G + Sumsᵀ·Φ. For the gradient of a cost, (G, Φ)
// is simply the gradient in v.
type Smooth interface {
	// Sums returns the matrix of u, which may have no rows.
	Sums() *kernel.CSR
	// Evaluate stores (G, Φ) in value, and the size of each entry's terms in terms.
	// Rounding moves an entry by a small multiple of its terms. Outside the domain an
	// entry is NaN or infinite.
	Evaluate(value, terms, v []float64)
	// Jacobian returns that of (G, Φ), with sorted rows. Its pattern never changes, and
	// the next call may overwrite its values.
	Jacobian(v []float64) *kernel.CSR
	// Symmetric reports whether the Jacobian is known to be symmetric everywhere.
	Symmetric() bool
}

// A Formula is an operator that can give its [Smooth] form. The operators that package
// model builds are.
type Formula interface {
	// Smooth returns a form with a workspace of its own.
	Smooth() Smooth
}
