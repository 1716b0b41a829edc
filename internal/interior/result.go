package interior

import (
	"github.com/ineireg/ineireg/internal/certificate"
	"github.com/ineireg/ineireg/internal/problem"
)

// Settings adjusts [Solve].
type Settings struct {
	// Tolerance is the error ‖x − x*‖/max(1, ‖x*‖) that Converged allows.
	Tolerance float64
	// MaxFactorizations is the budget. Zero is no limit.
	MaxFactorizations int
	// MaxFlops, unless zero, is the cost of one factorisation of the first level
	// above which the engine declines.
	MaxFlops float64
	// Start is where a smooth problem is started, in the user's variables. It may be nil.
	Start []float64
	// Warm is the state that an earlier run ended in, or nil.
	Warm *State
	// Progress, if set, is called before each factorisation, with their number so
	// far and the best point.
	Progress func(factorizations int, x []float64)
	// Uniqueness asks for Result.Unique.
	Uniqueness bool
}

// A Result is what [Solve] found.
type Result struct {
	Status  problem.Status
	Message string
	// X is the best point, or nil if the run ended before it had one. Feasible says
	// whether it meets the rows. It always meets the bounds.
	X        []float64
	Feasible bool
	// ErrorEstimate is +Inf without a certificate.
	ErrorEstimate float64
	// Certificate has passed the checker, or is nil. Rows and Bounds, the first
	// level's multipliers, come with it.
	Certificate  *certificate.Certificate
	Rows, Bounds []float64
	// Residual is ‖F(X) + AᵀRows + Bounds‖, where those are set.
	Residual float64
	// Unique says whether the first level has one solution, if that is known.
	Unique *bool
	// Equilibria is set under Converged, unless [Solve] was given no selection.
	Equilibria *Equilibria
	// Ray is set under Diverged: a direction in which the last level that was tried
	// improves without end.
	Ray []float64

	Factorizations, Iterations int
	State                      *State
}

// A State lets a later run start from the end of an earlier one.
type State struct {
	solutions []solution // of the steps that were finished
	iterate   *iterate   // of the step that was cut short
}
