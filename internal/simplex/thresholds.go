package simplex

// Sizes are in a program's units, in which its numbers are near 1.

// Scaling.
const scalingPasses = 4

// The factor.
const (
	// A pivot is at least pivotThreshold of the largest entry in its row, and the best in
	// linesSearched rows and columns.
	pivotThreshold, linesSearched = 0.1, 4
	// A difference that is cancelled times its terms is zero.
	cancelled = 1e-14
	// rookThreshold is its least share of the largest entry in its column, in a first basis.
	rookThreshold = 0.5
	// The basis is factorised anew after maxUpdates and one more for every rowsPerUpdate rows,
	// once they have added updateGrowth times its entries, or when two ways to compute a
	// pivot differ by updateError.
	maxUpdates, rowsPerUpdate, updateGrowth, updateError = 64, 32, 2, 1e-9
	// dropped is the size up to which an entry of a pivot's row or column is left out.
	dropped = 1e-14
)

// The rules for choosing a first basis, and for factorising one that is given.
var choosing, given = pivotRule{tiny: 1e-8, rook: true}, pivotRule{tiny: 1e-13}

// Pivots.
const (
	// The ratio tests let a bound or a reduced cost be missed by these, for a larger pivot.
	primalSlack, dualSlack = 1e-11, 1e-12
	// An entry below leastPivot stops no step.
	leastPivot = 1e-10
	// pricedAtOnce is how many improving variables are compared for one step.
	pricedAtOnce = 500
	// After stallLength steps of length zero, the bounds that stop them are moved out by
	// about perturbation.
	stallLength, perturbation = 50, 1e-7
	// The weights of the edges start again once one is off by the factor weightError.
	weightError = 10
	// A search ends when its pivots' rows and columns have held workPerEntry times the entries of
	// the program, which costs about as much as a few interior solves. It also ends when refinement
	// has refuted maxRounds of its optima.
	workPerEntry, maxRounds = 500, 12
	// pivotsPerPoll is how often a search or a factorisation looks at its context.
	pivotsPerPoll = 64
)

// Refinement.
const (
	// refinements bring a solution to its last digit, unless the basis is nearly singular.
	refinements = 2
	// Beside the largest of its kind, a value up to noise may be the rounding of the data,
	// and one up to residue is what refinement leaves of a zero.
	noise, residue = 1e-14, 1e-24
	// exactness is how far a sum may miss, relative to its own terms. It leaves the checker room.
	exactness = 1e-11
)
