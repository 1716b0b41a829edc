package path

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
)

// A halt is an error that ends the search from any depth.
type halt struct {
	status  problem.Status
	message string
	rescale bool // other units may help, and the message is to say whose
}

func (h halt) Error() string { return h.message }

func stalled(message string) halt { return halt{status: problem.Stalled, message: message} }

// orRescale returns h with advice on units to follow.
func (h halt) orRescale() halt {
	h.rescale = true
	return h
}

var (
	converged           = halt{status: problem.Converged, message: "the estimated error is within the tolerance"}
	cancelled           = halt{status: problem.Cancelled, message: "the search was cancelled. Start again from this result to go on"}
	factorizationsSpent = halt{status: problem.Limit, message: "the budget of factorisations is spent"}

	curveHidden    = stalled("rounding hides the rest of the curve x(η). Loosen the tolerance").orRescale()
	slopesUnsteady = stalled("the slopes of F or H change too fast near the answer to vouch for it. Loosen the tolerance").orRescale()
	indifferent    = stalled("H is so nearly indifferent among the equilibria that rounding hides the best one. Loosen the tolerance, or add a small strongly convex term to H")
	rowsParallel   = stalled("rows of X meet at so small an angle that their rounding moves the answer by more than the tolerance. Loosen it, or replace one of the rows by their difference")
	rankHidden     = stalled("the least-squares matrix has singular values below 1e-6 of the largest, whose squares rounding hides. Drop columns that are nearly dependent").orRescale()
)

func budgetSpent(budget int) halt {
	return halt{status: problem.Limit, message: fmt.Sprintf("the budget of %d evaluations is spent. Raise it, or loosen the tolerance", budget)}.orRescale()
}

func grew(variables string) halt {
	return stalled("the iterates grew, most in " + variables + ", but no ray shows that there is no answer. It may be far away: rescale those variables, or bound X")
}

func accuracyLimited(estimate float64) halt {
	return stalled(fmt.Sprintf("rounding limits the accuracy to about %.0e. Loosen the tolerance", estimate)).orRescale()
}

func tooNoisy(noise float64) halt {
	return stalled(fmt.Sprintf("the operators' values are noisy, by about %.0e, which is too much to vouch for an answer. Compute them in double precision, without cancellation or finite differences. If they are exact, the answer may be a flat root: loosen the tolerance", noise))
}

func badJacobian(rows, columns, n int) halt {
	return halt{status: problem.NotFinite, message: fmt.Sprintf("a Jacobian is %d×%d, but the problem has %d variables. Check the operator's Jacobian method", rows, columns, n)}
}

// haltOf returns the halt that err is. Any other error is a value that was not finite.
func haltOf(err error) halt {
	if end, ok := errors.AsType[halt](err); ok {
		return end
	}
	if errors.As(err, new(runaway)) {
		return halt{status: problem.Diverged, message: err.Error()}
	}
	return halt{status: problem.NotFinite, message: err.Error() + ". Pass a start at which F and H are defined, such as one well inside X, and keep X and Omega inside their domain"}
}

// explain returns the message of a search that ended at x.
func (s *search) explain(end halt, x []float64) string {
	o := s.oracle
	gaveUp := slices.Contains([]problem.Status{problem.Stalled, problem.Limit, problem.NotFinite}, end.status)
	switch {
	case gaveUp && o.failedProjections > failedShare*float64(o.work.Projections):
		return "the projection onto X often failed. Either rounding defeats it, or its factorisation would not fit in memory. Rescale the rows of X, or make them fewer"
	case gaveUp && o.watchF != nil && o.watchF.noise > 0:
		return tooNoisy(o.watchF.noise).message
	case !end.rescale:
		return end.message
	}
	if slopes := s.slopes.f.sizes; linalg.Spread(slopes) > unlikeUnits {
		steep, flat := extremes(slopes)
		return fmt.Sprintf("%s. F is %.0e times as steep in %s as in %s, so rescale those", end.message, linalg.Spread(slopes), o.Name(steep), o.Name(flat))
	}
	sizes := make([]float64, len(x))
	for i, v := range x {
		sizes[i] = max(1, math.Abs(v))
	}
	if linalg.Spread(sizes) > unlikeUnits {
		large, small := extremes(sizes)
		return fmt.Sprintf("%s. %s is far larger than %s, so rescale it", end.message, o.Name(large), o.Name(small))
	}
	return end.message
}

// extremes returns the places of the greatest entry, and of the least that is positive.
func extremes(v []float64) (greatest, least int) {
	greatest = floats.MaxIdx(v)
	least = greatest
	for i, t := range v {
		if t > 0 && t < v[least] {
			least = i
		}
	}
	return greatest, least
}

// undefined reports whether err is a NaN or an infinity, which a shorter step
// may avoid.
func undefined(err error) bool {
	_, ok := err.(linalg.NotFiniteError) //nolint:errorlint // never wrapped, and errors.As allocates
	return ok
}

// unlessUndefined returns err, or nil if it is only a value that was not finite.
func unlessUndefined(err error) error {
	if undefined(err) {
		return nil
	}
	return err
}
