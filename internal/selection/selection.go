// Package selection solves for selections that an engine cannot take as they
// are: costs with kinks or an infinite slope, and lists of selections. It poses
// a sequence of problems that have the same F and X and a Lipschitz H, and
// knows nothing of how they are solved.
//
// multipliers.go removes the kinks, and ties.go works through a list.
// docs/internals/path.md has the reasoning, and says what is heuristic.
package selection

import (
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
)

// A Problem is a list of selections among the equilibria of some F on X.
type Problem struct {
	Levels []Level
	// Project is the projection onto X.
	Project func(dst, x []float64)
	// Solve returns the equilibrium that h selects, starting from x.
	Solve func(h Smooth, x []float64, tolerance float64) Outcome
}

// A Smooth is a monotone and Lipschitz operator.
type Smooth struct {
	Apply func(dst, x []float64)
	// Modulus is one of strong monotonicity, or 0 if none is known.
	Modulus float64
	// Slopes stores the Jacobian's diagonal. It is nil unless the rest is zero.
	Slopes func(dst, x []float64)
}

// An Outcome is how a solve ended.
type Outcome struct {
	End End
	// X lies in the feasible set.
	X []float64
	// Error estimates ‖X − x*‖/max(1, ‖x*‖).
	Error float64
	// Message is empty if the last call of Problem.Solve says why it ended.
	Message string
}

// End is the part of a status that this package acts on.
type End int

// The ends of a solve.
const (
	Converged End = iota
	Stalled       // rounding prevents progress
	Diverged      // there seems to be no solution
	Stopped       // any other status, after which nothing more is tried
)

const (
	// loosestAim is the tolerance that the tests here work to, if the caller's
	// is looser. A looser one would take weak preferences for ties.
	loosestAim = 1e-6
	// innerShare is the part of the aim that one inner solve may use up.
	innerShare = 0.1
)

// A search is one call of Solve.
type search struct {
	Problem
	tolerance, aim float64
	innerTolerance float64
	x              []float64 // the latest solution, where the next solve starts
}

// Solve returns the solution of p, starting from a point x of X.
func Solve(p Problem, x []float64, tolerance float64) Outcome {
	s := &search{Problem: p, tolerance: tolerance, aim: min(tolerance, loosestAim), x: x}
	s.innerTolerance = innerShare * s.aim

	// The equilibrium nearest to what the costs favour shows the size of the answer.
	levels := decisive(p.Levels)
	out := s.smooth(Level{pullToward(favourite(slices.Concat(levels...), x), 1)})
	if out.End == Stopped || out.End == Diverged {
		out.Error = math.Inf(1)
		return out
	}
	if out = s.selectBy(levels); out.End == Stopped {
		out.X, out.Error = s.x, math.Inf(1) // an equilibrium, unlike the point where a solve broke off
	}
	return out
}

// decisive returns a copy of the levels, up to the first that leaves no ties.
func decisive(levels []Level) (kept []Level) {
	for _, level := range levels {
		level = slices.Clone(level)
		for k, term := range level {
			if term.Prox != nil {
				level[k].envelope = &envelope{}
			}
		}
		if kept = append(kept, level); level.strict() {
			break
		}
	}
	return kept
}

// smooth solves for a level, with its envelopes in place of its proximal terms.
func (s *search) smooth(level Level) Outcome {
	h := level.smoothed(len(s.x))
	out := s.Solve(h, s.x, s.innerTolerance)
	if out.End == Stalled && s.innerTolerance < s.tolerance {
		s.innerTolerance = s.tolerance
		out = s.Solve(h, s.x, s.innerTolerance)
	}
	if out.End == Converged || out.End == Stalled {
		s.x = out.X
	}
	return out
}

// negligible reports whether a distance between solutions is as small as wanted,
// or as small as their errors allow.
func (s *search) negligible(distance, noise float64) bool {
	return distance <= min(max(s.aim, 2*noise), s.tolerance)
}

// length is what errors at x are relative to.
func length(x []float64) float64 { return max(1, kernel.Norm(x)) }

// distance is the error of y as an estimate of x.
func distance(x, y []float64) float64 { return kernel.Distance(x, y) / length(x) }
