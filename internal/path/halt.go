package path

import (
	"errors"
	"fmt"

	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
)

// A halt is an error that ends the search from any depth.
type halt struct {
	status  problem.Status
	message string
}

func (h halt) Error() string { return h.message }

var (
	converged           = halt{problem.Converged, "the estimated error is within the tolerance"}
	cancelled           = halt{problem.Cancelled, "the search was cancelled. Start again from this result to go on"}
	curveHidden         = halt{problem.Stalled, "rounding hides the rest of the curve x(η). Rescale the variables and equations to like sizes, or loosen the tolerance"}
	indifferent         = halt{problem.Stalled, "H is so nearly indifferent among the equilibria that rounding hides the best one. Loosen the tolerance, or add a small strongly convex term to H"}
	slopesUnsteady      = halt{problem.Stalled, "the slopes of F or H change too fast near the answer to vouch for it. Loosen the tolerance, or rescale the variables"}
	rowsParallel        = halt{problem.Stalled, "rows of X meet at so small an angle that their rounding moves the answer by more than the tolerance. Loosen it, or replace one of the rows by their difference"}
	factorizationsSpent = halt{problem.Limit, "the budget of factorisations is spent"}
	rankHidden          = halt{problem.Stalled, "the least-squares matrix has singular values below 1e-6 of the largest, whose squares rounding hides. Rescale its columns, or drop those that are nearly dependent"}
)

func budgetSpent(budget int) halt {
	return halt{problem.Limit, fmt.Sprintf("the budget of %d evaluations is spent. Raise it, loosen the tolerance, or rescale the variables and equations to like sizes", budget)}
}

func grew(variables string) halt {
	return halt{problem.Stalled, "the iterates grew, most in " + variables + ", but no ray shows that there is no answer. It may be far away: rescale those variables, or bound X"}
}

func accuracyLimited(estimate float64) halt {
	return halt{problem.Stalled, fmt.Sprintf("rounding limits the accuracy to about %.0e. Loosen the tolerance, or rescale the variables and equations to like sizes", estimate)}
}

func tooNoisy(noise float64) halt {
	return halt{problem.Stalled, fmt.Sprintf("the operators' values are noisy, by about %.0e, which is too much to vouch for an answer. Compute them in double precision, without cancellation or finite differences", noise)}
}

func badJacobian(rows, columns, n int) halt {
	return halt{problem.NotFinite, fmt.Sprintf("a Jacobian is %d×%d, but the problem has %d variables. Check the operator's Jacobian method", rows, columns, n)}
}

// haltOf returns the halt that err is. Any other error is a value that was not finite.
func haltOf(err error) halt {
	var end halt
	if errors.As(err, &end) {
		return end
	}
	if errors.As(err, new(runaway)) {
		return halt{problem.Diverged, err.Error()}
	}
	return halt{problem.NotFinite, err.Error() + ". Pass a start at which F and H are defined, such as one well inside X, and keep X and Omega inside their domain"}
}

// undefined reports whether err is a NaN or an infinity, which a shorter step
// may avoid.
func undefined(err error) bool {
	_, ok := err.(linalg.NotFiniteError) //nolint:errorlint // never wrapped, and errors.As allocates
	return ok
}
