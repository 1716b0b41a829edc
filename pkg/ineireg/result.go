package ineireg

import (
	"github.com/ineireg/ineireg/internal/interior"
	"github.com/ineireg/ineireg/internal/path"
	"github.com/ineireg/ineireg/internal/problem"
)

// Settings adjusts [Solve]. The zero value, or nil, is the default.
type Settings struct {
	// Tolerance is the wanted error ‖x − x*‖/max(1, ‖x*‖). Zero is 1e-6.
	Tolerance float64
	// MaxEvaluations limits the calls of F. Zero is 1,000,000. Where the interior
	// engine reads F's matrix or formulas, it counts each factorisation as one call.
	MaxEvaluations int
	// WarmStart is the result for a similar problem of the same dimension, or
	// an unfinished one for this problem. It replaces x0. On the same
	// problem the search goes on where it stopped; on another it skips the
	// stages of large η, or tries the constraints that held there.
	WarmStart *Result
	// Progress, if set, is called after each stage and at intervals within a
	// long one, or for each interior-point step.
	Progress func(Progress)
	// Engine, if set, overrides the choice of engine.
	Engine Engine
	// Names, if set, are what messages call the variables.
	Names []string
}

// An Engine is one of the ways in which [Solve] works.
type Engine string

const (
	// AutoEngine picks an engine, and may try both. So does the zero value.
	AutoEngine Engine = "auto"
	// PathEngine follows the solutions of F + ηH to η = 0. It takes any problem.
	PathEngine Engine = "path"
	// InteriorEngine is an interior-point method for an affine or smooth F on a [Polyhedral]
	// or [Curved] set. Its answers come with a [Certificate], unless they rest on differences.
	InteriorEngine Engine = "interior"
)

// Progress is a report from a running [Solve].
type Progress struct {
	Evaluations   int       // calls of F so far
	Eta           float64   // the regularisation of the current stage
	X             []float64 // the best answer so far
	ErrorEstimate float64   // as in Result
	Engine        Engine    // the one that is running
}

// Result is what [Solve] found.
type Result struct {
	Status Status
	// Checked says what the checker proved of X. It is empty unless the status is
	// Converged.
	Checked Proof
	// Message says why Solve stopped and, unless it converged, what to try.
	Message string
	// X is the best point found. It is finite, and lies in the feasible set unless
	// the message says otherwise.
	X []float64
	// ErrorEstimate estimates ‖X − x*‖/max(1, ‖x*‖). It is +Inf where there is
	// no ground for an estimate, and is a promise only under Converged.
	ErrorEstimate float64
	// Residual is the natural residual ‖X − P_X(X − F(X))‖, which is zero at
	// every equilibrium. It is +Inf where F(X) could not be evaluated. With a
	// Certificate it is the upper bound ‖F(X) + AᵀRows + Bounds‖ of the Multipliers.
	Residual float64
	// Evaluations is what was spent of [Settings.MaxEvaluations].
	Evaluations int
	// Eta is the regularisation of the last stage, or 0 in the interior engine.
	Eta float64
	// Work counts all that was done.
	Work Work
	// Multipliers are those of X's constraints at the answer. They are nil unless
	// X states its constraints and the status is Converged or Stalled.
	Multipliers *Multipliers
	// Engine is the one that found X.
	Engine Engine
	// Attempts lists the runs of the engines, in order.
	Attempts []Attempt
	// Unique says whether X is the only equilibrium, so that H had no choice. It is
	// nil where that is not known.
	Unique *bool
	// Certificate holds the interior engine's proof, for [Verify]. It is nil from the path
	// engine, and where derivatives were found by differences.
	Certificate *Certificate
	// Ray comes with Diverged. Along it F, or H among the equilibria, pushes without
	// end. Its largest entry is ±1.
	Ray []float64

	trail *path.Trail
	state *interior.State
}

// A Proof says how much of an answer was checked. Each assumes that F and H are monotone.
type Proof string

const (
	// Certified says that every level was proved, by [Result.Certificate], in the sense
	// of [Verify]. The size of the error is still an estimate.
	Certified Proof = "certificate"
	// Equilibrium says that X passed as an equilibrium. That it is the best one rests
	// on the engine's estimate.
	Equilibrium Proof = "equilibrium"
)

// An Attempt is one run of an engine.
type Attempt struct {
	Engine Engine
	Status Status
	Work   Work
}

// An EmptyError says that no point meets the constraints, which has been proved. Its
// fields Rows and Variables list the rows that conflict, and the variables whose bounds
// take part. RowNames and Names are what the message calls them.
type EmptyError = problem.EmptyError

// Work counts what [Solve] did.
type Work struct {
	F, H             int // evaluations of each operator; F is Result.Evaluations
	Projections      int // onto X
	Jacobians        int // formed anew, by finite differences or by the operator
	JacobianProducts int // with a vector, in Krylov steps
	Factorizations   int // of a matrix, dense or sparse
	Iterations       int // Newton or interior-point steps
}

// Multipliers say how hard each constraint of X presses against F. With A the
// linear rows of X, they satisfy F(x) + AᵀRows + Bounds = 0. One is positive where
// an upper limit holds, and negative where a lower one does.
type Multipliers struct {
	// Rows has one for each linear row: a polyhedron's inequalities and then its
	// equations, a simplex's sum, and a product's factors in order.
	Rows []float64
	// Bounds has one for each variable.
	Bounds []float64
	// Curves has one for each [Curve] of X, whose gradient it weights in that sum.
	Curves []float64
}

// Status says how [Solve] ended.
type Status string

// declined is the status of an attempt that did not start. Solve never returns it.
const declined = Status(problem.Declined)

// The statuses. Only Converged vouches for the answer.
const (
	Converged   Status = "converged"    // X passed its check, and is estimated to be within ten times the tolerance
	Limit       Status = "limit"        // the budget of evaluations is spent
	Stalled     Status = "stalled"      // rounding prevents further progress, or X failed its check
	Diverged    Status = "diverged"     // there is no equilibrium, or no best one
	NotMonotone Status = "not-monotone" // F or H is proven not to be monotone
	NotFinite   Status = "not-finite"   // F, H or a projection gave NaN or an infinity
	Cancelled   Status = "cancelled"    // the context ended
)
