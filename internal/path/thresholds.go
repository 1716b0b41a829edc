package path

import "github.com/ineireg/ineireg/internal/linalg"

// Every tuned number of the engine is here. Errors and distances are relative to
// max(1, ‖x‖), and "levels" are multiples of noise.level.

// The descent.
const (
	firstEta           = 0.1   // slope of ηH over that of F at the first stage, which is then well conditioned
	warmEta            = 1e-3  // a warm start on another problem skips no further down: its face may be wrong
	etaRatio           = 4     // η falls by this each stage; more would spoil the predictions, less waste stages
	deepestEta         = 1e-40 // ends a descent that rounding never stops, as toward an answer at the origin
	hopelessNoise      = 1e-2  // where rounding alone moves x(η) so far, further stages tell nothing
	coarsestResolution = 1e-6  // a coarser one would weaken the audit's proximal term, and make its stages harder
	looseMargin        = 10    // a loose tolerance is aimed this much below, for its audit is coarser
	maxDescents        = 8     // slopes that are still changing then will not settle
	slopeRatio         = 100   // slopes within this factor lead to the same verdict
	modulusSlack       = 2     // but a modulus may not prove smaller by more than the precision of its search
	trailNodes         = 4     // enough for a warm start to extrapolate at once

	firstShare      = 0.02 // of the tolerance, left to the first stage; doubled at each
	lastShare       = 0.5  // but no further, since extrapolation magnifies it
	leastAccuracy   = 1e-5 // of ‖x‖ itself, so that in tiny units the stages still resolve the curve
	loosestAccuracy = 1e-3 // the same for the loosest tolerance

	tickEntries = 1 << 18 // entries of F between reports of progress: about a millisecond
	leastTick   = 16      // evaluations between them, so that reports stay cheap beside F
)

// Messages.
const (
	unlikeUnits = 1e4  // a ratio of slopes or sizes that is worth a change of units
	failedShare = 0.01 // of the projections; a few fail on any hard set, far from it
)

// Extrapolation.
const (
	maxOrder       = 5     // higher orders gain little at a ratio of 4, and recover slowly from a kink
	inheritedSlack = 4     // the nodes' bounds are worst cases, which do not add up
	steadyGrowth   = 1.001 // ‖x‖ that grows by less in a stage has paused
	vanishing      = 0.7   // ‖x‖ that shrinks to this in a stage is heading for the origin
	turningSlack   = 3     // the two extrapolations of the normal turn up to this much more than their mean
)

// Divergence.
const (
	certainGrowth  = 1e9   // steady growth of ‖x(η)‖ at which the search stops, while rounding still allows a check
	suspectGrowth  = 1e4   // and that which counts when rounding has stopped it anyway
	leastRayGrowth = 1e-3  // of that of x, below which a variable counts as settled
	leastRayEntry  = 1e-12 // of the largest; a smaller one is the error of the stages
)

// The proximal term.
const (
	firstProximalShare = 0.4 // of the slope of ηH; the first stage gets a tenth
	maxRelaxations     = 30  // a drift that outlasts them is too slow to follow
)

// The audit.
const (
	auditReach      = 1e-4  // of ‖x‖: an audit is a long jump down the curve, and fails dearly from further
	auditRadius     = 10    // tolerances; a test that strays so far has failed
	auditBudget     = 500   // evaluations for a test, beyond twice what the stages took
	signChangeSlack = 4     // the move from a sign change is a bound, by the modulus
	faintH          = 100   // levels of ‖ηH‖ in the last test: just enough to decide the face
	fainterH        = 10    // divides that for a loose tolerance, whose start may be off the face
	faintTarget     = 33    // levels of its residual, which must stay below ηH
	maxRoom         = 1e-3  // of ‖x‖: rounding may move a test no further, or it would change the face
	leastRoom       = 1e-12 // of the tolerance, which keeps the weight finite at the origin

	inverseIterations = 20 // each divides a visible slope's part by 2 or more
	realSlope         = 8  // times what rounding gives the null space of a matrix
	hiddenSlack       = 5  // a level is a bound, and the promise is ten tolerances

	typicalCondition    = 30    // F's greatest slope over that across the equilibria, where unknown
	tinyEntry           = 1e-6  // an entry of H so far below the rest may have no visible effect
	hiddenSingularValue = 1e-6  // below this share of the largest, its square drowns in rounding
	zeroSingularValue   = 1e-13 // and below this it is rounding itself
	quickSVD            = 2e8   // rows·columns·rank that take about a second
)

// Scaling.
const (
	tolerableSpread    = 256     // of row sizes; a smaller one costs less than a new set, and its cold projection
	maxFactor          = 1 << 27 // beyond this, scaled rows of a polyhedron may look parallel
	sizingRounds       = 8       // each halves the logarithm of the imbalance
	sampledSpread      = 32      // of sampled rows, which chance alone explains
	sampledExcess      = 4       // by which the largest of a few normal deviates overstates a row
	leastSizingSamples = 3       // directions in a round, each taken both ways
)

// startShifts move an undefined start: a little at first, and upward, since domains
// tend to be positive.
var startShifts = [...]float64{1e-2, -1e-2, 1, -1}

// disturbances are the levels added to each row to test a stage's sensitivity: well
// above the solver's own error, then the opposite, and then less in a new direction,
// since the first may have missed the flat one or saturated.
var disturbances = [...]float64{10, -10, 3}

// Rounding.
const (
	disturbanceBudget = 50 // evaluations for each of the disturbances, beyond twice what the stage took

	perturbation       = 1e-7 // near √ε: far above rounding, and too short to feel curvature
	extraPerturbations = 8    // over n + 2; with few variables, one may fall in the null space
	leastFreedom       = 0.3  // share of a perturbation that X must let through
	plausibleExcess    = 8    // levels; a residual that stagnates below this needs no evidence
	absurdExcess       = 1e10 // and above this it cannot be noise
	asideSpans         = 1e4  // the evidence is taken so far from the solution, to miss a kink there,
	maxAside           = 1e-2 // but within this share of x
	noiseShare         = 0.25 // of the residual, which a second difference must reach
	roughnessMargin    = 1.5  // so that the next stage can reach the new level
	maxRoughness       = 1e6  // values with fewer than ten digits leave the audit blind

	projectionRounding = 100 * linalg.Epsilon // of ‖z‖: what a projection may lose
	dataRounding       = 4 * linalg.Epsilon   // the error of the data that a level already covers
)

// Slopes.
const (
	probeRounds   = 6     // of the power iteration; a slope is needed only within a factor of 2
	probeRadius   = 0.01  // long enough to clear rounding, short enough to be local
	probeCut      = 30    // shortens a secant that left the domain
	probeGrowth   = 1e5   // lengthens one that shows nothing,
	drownedChange = 1e-9  // that is, less than this share of the value,
	longestProbe  = 1e30  // until the operator counts as constant
	blockedProbe  = 1e-3  // a secant that X cuts to this share gains nothing from a longer radius
	shortestProbe = 1e-12 // a shorter one is the projection's rounding

	visibleChange = 100 * linalg.Epsilon // of the value: a smaller change is its rounding

	// The least modulus that can be told from zero, as a power of 2 times the slope.
	leastExactModulus       = -40  // from a matrix
	leastAffineModulus      = -34  // from long differences of an affine H
	leastDifferencedModulus = -20  // from short differences
	affineAgreement         = 1e-8 // long and short differences that agree so well show an affine H
)

// Monotonicity.
const (
	finestSpreadsheet, coarsestSpreadsheet = 1e-15, 1e-13 // the last digit of 14 or 15, which spreadsheets keep

	witnessSlack = 1e-6 // covers values that are good to single precision only
	witnessParts = 8    // of a segment: noise hardly ever falls evenly on so many
	witnessZooms = 4    // into the steepest part, on which a smooth fall is soon even
	witnessJump  = 1e-2 // of the values: a larger jump is no rounding to a few digits

	challengeSlack = 1e-4 // of its norm: what a differenced Jacobian may be off by
	challengeReach = 0.1  // far enough to clear witnessSlack
	powerSteps     = 300  // to find the least monotone direction,
	powerShift     = 0.9  // with a shift that keeps the iteration matrix definite
)

// Extragradient steps.
const (
	stepLimit    = 0.9  // λ times the slope, which Proposition 2.2 needs below 1
	stepAim      = 0.8  // a new λ stays a little under that limit
	leastStepCut = 0.7  // a cut must be worth restarting the mixing,
	maxStepCut   = 10   // and one steep secant must not ruin λ
	gentleSlope  = 0.03 // λ times the slope, at which λ can grow
	stepGrowth   = 8    // by this and stay within the limit
	firstReview  = 10   // steps that must have been gentle
	longestStep  = 1e12 // λL at which a step keeps only four digits of x
	riseNoise    = 4    // levels that rounding adds to a difference of two values

	backtrack           = 4   // divides a step that failed
	maxBacktracks       = 200 // 4⁻²⁰⁰ of a step: the point itself is outside the domain
	stagnantEvaluations = 200 // without halving the residual, before noise is suspected

	mixingMemory      = 20      // differences that Anderson mixing keeps
	largeDimension    = 100_000 // above this they no longer fit a cache, and would cost more than F,
	largeMixingMemory = 6       // so it keeps these
	mixingRidge       = 1e-13   // keeps its normal equations solvable
	mixingNoise       = 0.25    // levels that a difference typically carries
	mixingSafeguard   = 2       // a mixed point that moves this much more than the best is dropped
)

// Newton steps.
const (
	largestDense         = 2500 // dimension; they keep three n×n matrices
	newtonOverhead       = 10   // evaluations that a stage of them costs at least,
	rowsPerEvaluation    = 4    // and one more for each so many rows to factorise,
	entriesPerEvaluation = 1000 // and for each so many dense entries if F is sparse

	newtonFloor       = 3   // levels; a step cannot be told to have improved a smaller residual
	clearProgress     = 0.9 // the residual must fall to this share to count
	maxIdleSteps      = 100 // without that, plus one for each variable, since each may cross one edge
	maxFruitlessSteps = 20  // of those that crossed none
	stagnantSteps     = 6   // of those, before noise is suspected

	shortestLength = 1e-6  // of a step, at which the line search gives in
	shortLength    = 0.1   // a step cut to less calls for damping
	dampingDecay   = 10    // divides the damping after a full step
	nearSolution   = 1e-7  // residual over L‖x‖, below which noise may drive the step
	nullDamping    = 1e-7  // of L, which holds the null space back and little else
	shortMove      = 0.1   // of ‖x‖, over which a quadratic model of the residual holds
	edgeBisections = 8     // place a step within a hundredth of the edge of its face
	maxBisections  = 48    // each idle step adds two, since the next face may be a sliver between near-parallel rows
	flatFace       = 1e-13 // a Jacobian of the projection that is idempotent to this is a projector

	shortDifference, longDifference = 1e-6, 1e-3 // of x; see jacobian.update
	differenceDrift                 = 1e-6       // of a difference, which projecting onto Ω may change
	differenceCut                   = 1e-3       // shortens one that left Ω on both sides
	goodContraction                 = 0.3        // a step that gains this much needs no new Jacobian,
	secantMismatch                  = 0.2        // nor one whose secant the Jacobian predicts to this share
	secantNoise                     = 10         // or to these levels
)

// Krylov steps.
const (
	krylovOverhead        = 500  // evaluations of a stage before they start; a well-conditioned one needs fewer
	productsPerEvaluation = 8    // of the extragradient steps that take turns with them, so the budget bounds both
	maxStepProducts       = 2000 // for one step, after which the face is worth a new look
	forcing               = 1e-3 // share of the residual that a step may leave
	symmetrySlack         = 1e-6 // of a product: what differences may be off by

	leastRestart, maxRestart = 20, 200    // vectors of GMRES, beyond which orthogonalising costs more than it gains,
	krylovEntries            = 20_000_000 // and their entries in all: 160 MB

	leastSparse      = 200         // free coordinates; fewer are factorised densely in a millisecond
	sparseAdvantage  = 10          // how much slower a sparse operation is than a dense one
	maxFlopsPerEntry = 2e4         // a factorisation then costs about as much as a step without it
	maxFactorEntries = 100_000_000 // 800 MB
	staticPivot      = 1e-8        // √ε of its row, which balances the factor's growth against its bias
)

// Linear constraints.
const (
	activeSlack        = 1e-10 // of its terms, within which a row holds; extrapolation adds up roundings
	rowRounding        = 2e-15 // of its terms, which a projection lets a row be off by
	dependentRow       = 1e-13 // of its norm: a row so near the span of others is a combination of them
	quickGramSchmidt   = 1e9   // rows²·columns that take about half a second
	maxMultiplierSteps = 100   // few are needed, unless many constraints hold in vain
	multiplierProgress = 0.999 // a step that leaves more has met the error of the answer itself
	multiplierForcing  = 1e-10 // share of the gradient that a step may leave
)
