package routeflow

// Every tuned number of the package is here. A mismatch is the largest error of a
// constrained link's flow, in that link's unit.

// Ties.
const (
	// tieTolerance is the excess up to which a link counts as on a shortest route.
	// Settled flows leave true ties well below it. To count a near-tie is harmless if
	// it has a constrained link, whose flow then keeps it empty; otherwise it adds
	// about its excess to the gap.
	tieTolerance = 1e-12
	tieMargin    = 20        // or this multiple of the used links' excess, since an unused tie may have more
	maxUnrolled  = 2_000_000 // states that cycles of zero cost may add; their number grows like a factorial
)

// Newton's method on the dual.
const (
	goalMismatch     = 1e-13 // what the steps aim at: near the rounding of a link's flow
	gapOverMismatch  = 1000  // they aim this far below the gap asked for, if that is less
	acceptedMismatch = 1e-10 // the most in a converged selection
	progressRatio    = 0.7   // a mismatch below this part of the best so far is progress
	fullPatience     = 100   // steps without progress that mean a stall
	leastPatience    = 4     // the same, once the mismatch is far below the accepted one
	shortPatience    = 8     // the same, while the interior-point method can still take over

	firstDamping  = 1e-2  // of the diagonal: zero multipliers may be far from the answer
	leastDamping  = 1e-13 // the Hessian is singular
	dampingRatio  = 8     // by which the damping changes:
	fullStep      = 0.7   // down after a search that keeps this much of the step,
	shortStep     = 0.3   // and up after one that keeps less than this
	longestStep   = 16    // a tied route that must stay empty needs multipliers that run off
	stepTolerance = 1e-3  // of the squared residual, left by conjugate gradients; the next step corrects it

	// The least unit of a link, as a part of the largest flow.
	leastEntropyUnit = 1e-10 // shares are exact however small they are
	leastNormUnit    = 1e-2  // flows are differences, with the rounding of the largest
)

// The least norm.
const (
	maxRows        = 4000      // of a formed Hessian: 128 MB, and a few seconds to factorise
	maxPass        = 2_000_000 // links in which routes differ; with more and no formed Hessian, the steps add up to hours
	leastDiagonal  = 1e-8      // keeps the scale of a link positive where no used route varies on it
	leastNewRoutes = 4         // that a pair may gain at once, so that small sets grow quickly
	leastNewShare  = 1e-10     // of the best route's flow; a route that would take less is rounding

	roughAccuracy    = 1e-4   // of the interior-point method: enough to show most missing routes
	fineAccuracy     = 1e-13  // enough to show which routes have flow, for Newton's method to finish
	maxInteriorSteps = 200    // even at mostShrink, twice what fineAccuracy needs
	firstShrink      = 0.3    // the factor on the products that the first step aims at
	leastShrink      = 0.1    // that after a full step; less would leave the central path
	mostShrink       = 0.7    // that after a short step, which mostly recentres
	toBoundary       = 0.95   // a step keeps flows and slacks positive by this margin
	shortestStep     = 1e-8   // a shorter one means that rounding has ended the method
	mismatchShare    = 0.02   // a step's equations are solved to this part of the mismatch,
	productShare     = 1e-3   // or this part of the mean product,
	leastMismatch    = 1e-14  // but not below rounding
	tiny             = 1e-300 // stands for zero in a divisor
)

// What is reported.
const (
	negligible = 1e-16 // the share of an arc whose routes are lost in rounding
	// minShare is the least part of a pair's demand that makes it a user of a link.
	// A selection leaves less than this on tied routes that no equilibrium can use.
	minShare = 1e-10
)
