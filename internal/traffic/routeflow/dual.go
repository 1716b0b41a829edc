package routeflow

import (
	"context"
	"math"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/traffic/equilibrium"
)

// A selector is a selection in its dual form.
//
// The selection minimises a strictly convex function of the flows on equal-cost
// routes, subject to the demands and to the flows on constrained links. With a Lagrange
// multiplier for each such link, each pair can choose alone, in closed form. A route's
// score is the sum of its links' multipliers, and a higher one draws flow.
//
// Whatever the multipliers, that choice is the best one for the link flows that it
// produces. So the whole optimality condition is that those are the target flows,
// and Newton's method adjusts the multipliers until they are.
//
// Vectors are by slot. Those given to a selector have one more entry, for the
// spare slot, which is zero in a multiplier and ignored in a flow.
type selector interface {
	// choose lets the pairs choose, and stores the flows that result.
	choose(flows, multipliers []float64)
	// step returns the change of multipliers that changes those flows by b, to first
	// order, with the given damping. It may stop once done accepts the error r,
	// whose weighted square is size.
	step(b []float64, damping float64, done func(r []float64, size float64) bool) []float64
	// unit is the size against which an error in a constrained flow is measured.
	unit(target, largest float64) float64
}

// solveDual finds the multipliers, aiming at a mismatch of goal. It returns them, and
// leaves s at their choice. It gives up after patience steps without progress.
func solveDual(ctx context.Context, s selector, targets []float64, goal float64, patience int, report func(mismatch float64)) ([]float64, problem.Status) {
	n := len(targets)
	vector := func() []float64 { return make([]float64, n+1) }
	multipliers, trial, kept, flows := vector(), vector(), vector(), vector()
	residual, unit := make([]float64, n), units(s, targets)
	choose := func(multipliers []float64) {
		s.choose(flows, multipliers)
		kernel.AddScaledTo(residual, targets, -1, flows[:n])
	}

	damping, best, idle := firstDamping, math.Inf(1), 0
	choose(multipliers)
	for ; ; idle++ {
		now := mismatch(residual, unit)
		report(now)
		if now < progressRatio*best {
			best, idle = now, 0
			copy(kept, multipliers)
		}
		switch {
		case now <= goal:
			return multipliers, problem.Converged
		case ctx.Err() != nil:
			return nil, problem.Cancelled
		case best <= acceptedMismatch && idle >= leastPatience+int(best/acceptedMismatch*fullPatience/2):
			choose(kept)
			return kept, problem.Converged
		case idle > patience:
			return nil, problem.Stalled
		}

		enough := math.NaN()
		step := s.step(residual, damping, func(r []float64, size float64) bool {
			if math.IsNaN(enough) {
				enough = stepTolerance * size
			}
			return size <= enough || mismatch(r, unit) <= max(goal/2, equilibrium.Roundoff) || ctx.Err() != nil
		})
		t := linalg.LineSearch(-kernel.Dot(residual, step), longestStep, func(t float64) float64 {
			kernel.AddScaledTo(trial[:n], multipliers[:n], t, step)
			choose(trial)
			return -kernel.Dot(residual, step)
		})
		if t > 0 {
			copy(multipliers, trial)
		} else {
			choose(multipliers)
		}
		if t >= fullStep {
			damping = max(damping/dampingRatio, leastDamping)
		} else if t < shortStep {
			damping = min(damping*dampingRatio, 1)
		}
	}
}

func units(s selector, targets []float64) []float64 {
	unit, largest := make([]float64, len(targets)), 0.0
	for _, x := range targets {
		largest = max(largest, x)
	}
	for i, x := range targets {
		unit[i] = s.unit(x, largest)
	}
	return unit
}

// mismatch returns the largest error in its unit. It is NaN if one is.
func mismatch(errors, unit []float64) (worst float64) {
	for i, r := range errors {
		if !(math.Abs(r) <= worst*unit[i]) {
			worst = max(worst, math.Abs(r)/unit[i])
		}
	}
	return worst
}

// iterate is a selector's step by conjugate gradients. The function multiplyHessian
// stores the derivative of the flows in a direction, and diagonal bounds that of the
// derivative.
func iterate(c *linalg.FullCG, multiplyHessian func(dst, v []float64), b, diagonal []float64, damping float64, done func(r []float64, size float64) bool) []float64 {
	in, out := make([]float64, len(b)+1), make([]float64, len(b)+1)
	multiply := func(dst, v []float64) {
		copy(in, v)
		multiplyHessian(out, in)
		copy(dst, out)
	}
	system := linalg.DampedSystem(multiply, diagonal, damping)
	system.Done = func(_, r []float64, size float64) bool { return done(r, size) }
	x := make([]float64, len(b))
	_, _ = c.Solve(system, x, b) // no product fails, and the line search judges the step
	return x
}
