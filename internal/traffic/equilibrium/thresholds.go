package equilibrium

// Every tuned number of the package is here. An excess is relative to the cost of the
// route up to the link, as in [Tree.Excess].

// SettledExcess is the most that a used link has once the flows are settled: ten times
// what rounding leaves, so that long routes can meet it too.
const SettledExcess = 2e-13

// Roundoff is the relative error of a saving: a few units in the last place.
const Roundoff = 1e-15

// When the rounds end.
const (
	goalExcess   = 2e-14 // what rounding leaves of a sum of costs
	goalLocal    = 1e-11 // a detour is level if it saves less of its delays, which may be far below that rounding
	idleLeniency = 30    // goalLocal grows by this each idle round: a saving that has stopped falling is rounding

	progressRatio      = 0.9  // a gap or an excess below this part of the best so far is progress
	localProgressRatio = 0.5  // the same for a local saving, which is noisier
	leastDelayFall     = 1e-9 // a smaller relative fall of the total delay may be rounding
	slowRatio          = 0.5  // a round that leaves more of the gap calls for more work in the next
	patience           = 60   // idle rounds that mean a stall; Newton's budget is at its most well before
	maxRounds          = 5000 // ends a search that keeps making tiny progress
)

// Shifts of one origin's flow.
const (
	seedFrom      = 3e-4 // near-ties are seeded below this gap; above, there are too many
	seedUntil     = 1e-7 // and above this one, since the last rounds must find the flows undisturbed
	nearTieFactor = 10   // an excess within this multiple of the gap may yet prove a tie
	seedShare     = 1e-9 // of the movable flow: enough to count as used, and too little to change a cost

	wholeShiftShare = 1.0 / 16 // a Newton step beyond this part of the movable flow tries all of it
	savingLeft      = 0.25     // a shift may leave this part of the saving, since other shifts will change it
	maxShiftSteps   = 100      // enough for bisection alone to reach rounding
	residue         = 1e-14    // what is left of a flow below this part of it is rounding
)

// Newton steps on all origins at once.
const (
	newtonSteps  = 2    // in a round; further ones would lack the links that the next shifts find
	firstBudget  = 100  // products with the Hessian for one step, which suffices on most networks
	budgetGrowth = 1.25 // after each slow round
	maxBudget    = 5000 // bounds the time of one round

	shortStep  = 0.25  // a search that keeps less shows that cycles together overdraw links
	trustFall  = 8     // each may then take this much less of a link's flow,
	trustRise  = 2     // and otherwise this much more,
	leastTrust = 1e-12 // but never so little that rounding swallows it

	sweepTolerance = 1e-6  // of the first sweep's decrease; the model is not worth solving better
	faceTolerance  = 1e-7  // the same for conjugate gradients, lower so that the next sweep passes
	damping        = 1e-14 // of the diagonal, since the Hessian is singular
	leastReach     = 0.05  // conjugate gradients stop once a bound cuts their step to less
	reachInterval  = 4     // products between those tests, which cost a pass each
	backtrack      = 4     // a projected step that raises the model is shortened by this
	pastBound      = 1e-12 // the shortest step goes this much past the first bound, so as to land on it
)
