package formula

// Limits on the input.
const (
	// MaxLength is that of a formula's text, in bytes.
	MaxLength = 64 << 20
	// MaxNesting limits the brackets, signs and powers around any part of a text.
	MaxNesting = 200
	// maxDepth limits a chain of operations, through definitions too, and so the recursion.
	maxDepth = 400_000
	// maxEntries limits the entries of the sums of an operator, and the multiplications
	// that form one Jacobian.
	maxEntries = 50_000_000
)

// Sparsity.
const (
	// long is the number of variables from which a sum gets a variable of its own. In a
	// nonlinear term, k variables make k² entries, and their own variable makes 2k + 3.
	long = 4
	// longInCurve is the same for a curved constraint, whose sums cost the problem a
	// variable and a row.
	longInCurve = 100
	// A quadratic or an affine operator is multiplied out if that makes at most
	// freeEntries, plus fillPerTerm for each term that was written.
	freeEntries = 1 << 20
	fillPerTerm = 8
	// proportional is how far, by rounding, the ratios of two sums' weights may differ.
	proportional = 1e-15
)

// The test of convexity.
const (
	// dataRounding is that of a number with six digits. A matrix that this much would make
	// semidefinite is not called indefinite.
	dataRounding = 5e-6
	// maxFlops limits the factorisations of one test, to a few seconds.
	maxFlops = 1e11
	// samples is the number of points at which a Hessian is tested. It falls as far as
	// fewSamples, so that all those Hessians have about sampledEntries.
	samples, fewSamples = 60, 4
	sampledEntries      = 2_000_000
	// A sample lies from 10^−decades to 10^decades from a bound, or from the origin.
	decades = 3
)

// cancelled is the share of its terms below which an entry of a Jacobian is rounding.
const cancelled = 1e-15
