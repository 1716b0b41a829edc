package interior

import "github.com/ineireg/ineireg/internal/certificate"

// What counts as exact. Each is relative to the terms of a sum, unless it says
// otherwise.
const (
	epsilon = 0x1p-52
	// rounding is the error of a short sum.
	rounding = 1e-15
	// faceTolerance is the backward error at which a polished point is taken.
	faceTolerance = 1e-13
	// Above manyRows, that of a row grows with their number. One that depends on many
	// others collects their errors, and those of data saved with twelve digits.
	manyRows = 300
	// largestShare of the largest terms in any equation of its kind is added to an
	// equation's own, since the rounding of its neighbours spills into it.
	largestShare = 1e-2
	// looseTolerance is how far an equation may miss even so. It leaves the checker
	// room for the rounding of presolve.
	looseTolerance = certificate.Tolerance / 10
	// tie is the size up to which a multiplier is zero. It is above the checker's,
	// which must accept every bound that the engine holds.
	tie = 3 * certificate.Tie
	// multiplierMargin is how far a multiplier must stand above the residuals.
	multiplierMargin = 30
	// clearance is how far from a limit a point must be, in units in which it is about
	// 1, to prove that the limit has no multiplier.
	clearance = 1e-10
	// strictness is how far a multiplier is pushed from zero to show a forced bound.
	strictness = 1e-3
	// negligibleShare of the largest terms or unknowns is what rounding leaves where
	// there should be zero.
	negligibleShare = 1e-14
	// leastScale is a floor for the largest terms, in units in which they are about 1.
	leastScale = 1
	// leastPositive stands in for zero under a logarithm or a fraction bar.
	leastPositive = 1e-280
)

// Presolve and scaling.
const (
	// maxGrowth is how much a chain of rows, each fixing one variable from the last,
	// may amplify rounding before presolve leaves the rest to a factorisation.
	maxGrowth = 1e3
	// A size that is negligibleSpan below the largest says nothing of units. Nor does a limit
	// that is limitSpan beyond the nearest, since models write 1e9 or 1e20 for none.
	negligibleSpan, limitSpan = 1e11, 1e6
)

// The Newton system.
const (
	// greatestYield is the relative shift of a row that is to take up the errors of others.
	greatestYield = 1e-7
	// A program with hugeEntries takes long enough that a collection of garbage costs nothing.
	hugeEntries = 2_000_000
	// longColumn is the length above which a column would fill the normal equations.
	longColumn = 40
	// A pivot below tinyPivot is rounding. hugePivot then drops its equation.
	tinyPivot, hugePivot = 1e-150, 1e150
	// Refinement ends after krylovPatience steps that together leave more than
	// krylovProgress of the residual, or at a direction that is hardly new.
	krylovPatience, krylovProgress, krylovBreakdown = 3, 0.5, 1e-10
	// The most steps of refinement, for a step of the method and for a polish.
	stepRefinements, polishRefinements = 8, 25
)

// The primal shift of a step stays between these, and changes by at most shiftChange
// from one step to the next.
const leastShift, greatestShift, shiftChange = 1e-14, 1e-4, 100

var (
	// startShifts keep dependent rows out of the first multipliers.
	startShifts = shifts{dual: 1e-9, relative: 1e-9}
	stepShifts  = shifts{primal: 1e-10, skew: 1e-8, dual: 1e-10, relative: 1e-15}
	// polishShifts are larger, since a face's equations are often singular, and a small
	// shift would turn their rounding into long steps.
	polishShifts = shifts{primal: 1e-8, skew: 1e-7, dual: 1e-9, relative: 1e-14}
)

// Mehrotra's method.
const (
	// farBound is how many times further than x a bound must be to stay out of the
	// choice of the first iterate. Models write 1e9 for no bound. It is also how far
	// the barrier may push x along a ray of solutions.
	farBound = 1e3
	// minCentring is the least fraction of the gap that a step aims at.
	minCentring = 1e-4
	// shortStep is the length of predictor below which its second-order term is a poor
	// guide, and is scaled down.
	shortStep = 0.1
	// A step goes between these fractions of the way to the nearest bound: the further,
	// the better the predictor did.
	leastFraction, greatestFraction = 0.9, 0.999
	// Correctors are tried until a step is longStep long, while they lengthen it by
	// correctorGain. They pull each s·z to within neighbourhood times the mean.
	maxCorrectors, longStep, correctorGain, neighbourhood = 4, 0.9, 1.01, 10
	// A step's equations are solved to stepAccuracy times the merit, or better than
	// roughestStep.
	stepAccuracy, roughestStep = 1e-2, 1e-4
	// The method ends after maxIterations, or after patience in which neither the merit
	// fell to meritProgress of itself, nor the gap by half while above leastGap.
	maxIterations, patience, meritProgress, leastGap = 300, 12, 0.8, 1e-32
	// nearlySolved is the merit below which an iterate is better than the last level's
	// answer.
	nearlySolved = 1e-9
)

// An attempt is one way to run the method. Later ones are tried if it fails.
type attempt struct {
	reach     float64 // multiplies the first slacks and multipliers
	pushed    bool    // starts where the operator pushes x, and not near the origin
	cautious  bool    // keeps further from the bounds, and trusts no guess
	augmented bool    // forms no normal equations, which square the condition number
}

var attempts = []attempt{
	{reach: 1},
	{reach: 1, pushed: true, cautious: true},
	{reach: 1e4, cautious: true},
	{reach: 1e2, pushed: true, cautious: true, augmented: true},
}

// The polish.
const (
	// A slack whose predicted change is within doubt of one half is undecided. An
	// iterate is polished below the merit decidedMerit if none is, and below polishMerit
	// in any case, each time that the gap has fallen by polishSpacing.
	doubt, decidedMerit, polishMerit, polishSpacing = 0.4, 1e-3, 1e-8, 10
	// littleFreedom is the dimension of a face up to which the polish is tried before the barrier.
	littleFreedom = 60
	// sharpening scales the barrier's weights, so that they choose among the solutions
	// of a face but hardly slow the way there.
	sharpening = 1e-4
	// collapse is the factor by which a multiplier must shrink to be taken for zero.
	collapse = 1e-4
	// unsolvable is the miss above which a face's equations have no solution, so that
	// their signs say nothing.
	unsolvable = 1e-9
	// smallShare of the largest unknown is as far as one step in ln x may raise x.
	smallShare = 1e-9
	// The most revisions of the held bounds, solves on one face, and sweeps for exact zeros.
	polishRounds, facePasses, settlePasses = 6, 3, 20
)

// Smooth programs.
const (
	// A start is a unit inside each bound, or insideShare of one if it is feasible. It comes nearer by
	// factors of nearestStart, down to leastMargin, if that lowers the terms by explosion or more.
	insideShare, nearestStart, leastMargin, explosion = 0.1, 1e-2, 1e-9, 1e6
	// A step is halved up to maxBacktracks times, until it lowers the residuals by sufficientDecrease
	// of its length, or leaves none above harmlessResidual of its terms and termsFloor.
	maxBacktracks, sufficientDecrease, harmlessResidual, termsFloor = 40, 1e-2, 1e-1, 1e-3
	// Along a step the operator may rise twice as much as predicted, plus overshootShare of the residuals.
	overshootShare = 0.1
	// absorbed is the factor by which a slack or a multiplier may change to take up a residual.
	absorbed = 3
	// Units are chosen anew once x or the terms have grown by drift.
	// More than maxUnitChanges of those mean that it runs away.
	drift, maxUnitChanges = 1e3, 8
	// A smooth problem is linearised at its answer up to relinearizations times.
	relinearizations = 3
	// Monotonicity is tested at slopeSamples points on the way to each of two others. Finding those
	// takes solves if there are rows, which is done up to maxSampled variables.
	slopeSamples, maxSampled = 5, 300
	// Those lie slopeReach times the size of x away, and the samples come nearer by factors of slopeSpacing.
	slopeReach, slopeSpacing = 10, 3
	// A ray that is proposed has its entries rounded to rayGrid of the largest.
	rayGrid = 0x1p-16
	// smoothPatience replaces patience, since damped steps may gain little for long.
	smoothPatience = 30
	// The polish takes up to newtonPasses steps, of which idleNewtonPasses may fail to halve the miss.
	// Below chordMiss they keep their factorisation.
	newtonPasses, idleNewtonPasses, chordMiss = 25, 3, 1e-9
	// Their equations are solved to newtonForcing times the square of the miss.
	newtonForcing = 10
	// A steep variable's logarithm falls by at most longestLogStep at a time. One that would fall by
	// hopelessLogStep, or below tinyDistance, has reached its bound.
	longestLogStep, hopelessLogStep, tinyDistance = 300, 1e4, 1e-130
	// noisyRow times the error of differences is the least part of a row that is new.
	noisyRow = 1e3
	// maxNoisyWork limits the operations that find those parts.
	maxNoisyWork = 2e9
)

// Results.
const (
	// Terms within shiftMargin times the distance that a row's limit was moved are due to that.
	shiftMargin = 10
	// largeShare of the greatest term of a cost is the least that its rounding hardly moves.
	largeShare = 1e-6
	// hiddenCondition is the condition number that a wrong face can conceal from the
	// multipliers. It is about the greatest at which the engine converges.
	hiddenCondition = 1e8
)
