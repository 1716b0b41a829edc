// Package routeflow selects the route flows of greatest entropy, or of least norm, among
// those that give an equilibrium's link flows. It finds every equal-cost route
// (ties.go), and solves the dual of the selection on them (dual.go).
package routeflow

import (
	"context"
	"fmt"

	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/traffic/equilibrium"
)

// Settings says which route flows are wanted.
type Settings struct {
	LeastNorm bool    // or else the greatest entropy
	Gap       float64 // the relative gap that the result must keep
	MaxRoutes int     // the most routes to list
	Report    func(mismatch float64)
}

// An Outcome is a loading that meets every demand. It is the selected one if the
// status is Converged.
type Outcome struct {
	Loading Loading
	Status  problem.Status
	Message string
}

// Select chooses among the equilibria with e's link flows, given how their search ended.
func Select(ctx context.Context, e *equilibrium.Solver, searched problem.Status, s Settings) Outcome {
	const cancelled = "cancelled before the selection was found"
	excess := e.LargestExcess()
	if !(excess <= equilibrium.SettledExcess) {
		if searched == problem.Converged {
			searched = problem.Stalled
		}
		return Unselected(e, searched, fmt.Sprintf("the costs of used routes still differ by %.2g of their size, too much to tell which routes tie", excess))
	}
	d := findTies(ctx, e, max(tieTolerance, tieMargin*excess))
	if ctx.Err() != nil {
		return Unselected(e, problem.Cancelled, cancelled)
	}
	if d == nil {
		return Unselected(e, problem.Limit, "links of zero cost form cycles with too many ways across; give them a small cost, or merge their nodes")
	}
	goal := min(s.Gap/gapOverMismatch, goalMismatch)
	var status problem.Status
	if s.LeastNorm {
		method := newLeastNorm(d, List(e.Routes()), s.MaxRoutes)
		status = method.solve(ctx, goal, s.Report)
		if status == problem.Converged {
			return Outcome{List(method.usedRoutes), status, "these route flows have the least norm of all equilibria"}
		}
		if status == problem.Limit {
			return Unselected(e, status, method.limitReached())
		}
	} else {
		method := newEntropy(d)
		_, status = solveDual(ctx, method, d.targets, goal, fullPatience, s.Report)
		if status == problem.Converged {
			return Outcome{method.shares(s.MaxRoutes), status, "these route flows have the greatest entropy of all equilibria"}
		}
	}
	if status == problem.Cancelled {
		return Unselected(e, status, cancelled)
	}
	return Unselected(e, status, "the selection stopped short of the equilibrium's link flows; try the other selection")
}

// Unselected returns the flows that e has reached, and says why they are not selected.
func Unselected(e *equilibrium.Solver, status problem.Status, why string) Outcome {
	return Outcome{List(e.Routes()), status, why + "; the route flows are not selected"}
}
