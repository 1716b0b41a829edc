package path

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
)

// multiplierSignChange returns how far the answer is moved, relative to its size, by
// constraints that hold at every node but let go before η reaches zero. H decides
// that move, so it is found in variables that suit H, in which its modulus is given.
//
// A multiplier is a + bη + O(η²). If a is zero, the constraint holds in the
// limit only if b ≥ 0. Extrapolating the normal over η gives b there, and keeps
// a positive a dominant, so the result must still be normal to the set.
//
// It must stay so when its own error, the step from the order below, is added
// either way. On a curved boundary the normals also turn: the same sum without
// signs shows how much of the move that explains. On a polyhedron only rounding
// explains any, and the newest node shows how much.
func multiplierSignChange(c *curve, s *scaled, modulus float64) float64 {
	nodes := c.nodes[len(c.nodes)-min(len(c.nodes), c.order+2):]
	var push, z, moved []float64
	linalg.Allocate(s.n, &push, &z, &moved)
	// move returns how far x is from the projection of x plus a sum of the normals.
	move := func(x []float64, weight func(i int, high, low float64) float64) float64 {
		clear(push)
		for i, a := range nodes {
			low := 0.0
			if i > 0 {
				low = lagrange(nodes[1:], i-1, 0)
			}
			kernel.AddScaledTo(push, push, weight(i, lagrange(nodes, i, 0), low)/(a.eta*modulus), a.normal)
		}
		copy(z, x)
		floats.Add(s.divide(z), s.multiply(push))
		s.set.Project(moved, z)
		return kernel.Distance(s.multiply(moved), x) / max(1, kernel.Norm(x))
	}
	under := move(c.answer, func(_ int, _, low float64) float64 { return low })
	over := move(c.answer, func(_ int, high, low float64) float64 { return 2*high - low })
	if s.X.Linear == nil {
		return max(under, over) - turningSlack*move(c.answer, func(_ int, high, _ float64) float64 { return math.Abs(high) })
	}
	return max(under, over) - turningSlack*move(c.newest().x, func(i int, high, _ float64) float64 {
		if i < len(nodes)-1 {
			return 0
		}
		return high
	})
}

// signChangeDoubt returns how far the answer may move for a multiplier that changes
// its sign below the latest stage.
func signChangeDoubt(noise *noise, c *curve, last *stage) float64 {
	m, units := noise.slopes.modulusH, newScaled(noise.space.oracle)
	if m.least == 0 {
		return multiplierSignChange(c, units, last.modulus/last.eta) / signChangeSlack
	}
	if m.each != nil {
		units.fit(slices.Clone(m.each))
	}
	return multiplierSignChange(c, units, m.scaled(units)) / signChangeSlack
}

// liftDoubt returns the relative error that it may mean if the audit's equilibrium x
// has left a constraint that H holds at the node. Where the equilibria cross that
// constraint at a small angle, a tiny lift is a long way along them. The lift costs H
// its multiplier times its length, and an error δ costs at least the modulus times δ².
//
// It is 0 unless Newton steps on a polyhedron found x, since only they land on faces exactly.
func liftDoubt(stages *stageSolver, last node, x []float64) float64 {
	m := stages.noise.slopes.modulusH
	if stages.newton == nil || stages.space.X.Linear == nil || m.least == 0 || m.each != nil {
		return 0
	}
	back := floats.SubTo(make([]float64, len(x)), last.x, x)
	rounding := projectionRounding*kernel.Norm(last.normal)*kernel.Norm(x) + stages.noise.level()*kernel.Norm(back)
	cost := max(0, kernel.Dot(last.normal, back)-rounding) / last.eta
	return math.Sqrt(cost/m.least) / max(1, kernel.Norm(x)) / signChangeSlack
}
