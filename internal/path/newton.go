package path

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
)

// newton solves a stage by semismooth Newton steps on Robinson's normal map
//
//	N(z) = G(x) + (z − x)/λ,  x = P_X(z),
//
// in the scaled variables. Its value is the stage's residual, and it evaluates G
// only in X. For an affine problem on a polyhedron a step lands on the solution as
// soon as the face is right, however small η is.
type newton struct {
	space  *scaled
	noise  *noise
	system *newtonSystem
	step   float64 // about 1/L
	lambda float64 // large enough for z − x to keep the digits of the normal

	at, trial iterate
	straight  []float64 // where a step would end if the projection were linear
}

// iterate is z with x = P_X(z), G(x), N(z) and ‖N(z)‖.
type iterate struct {
	z, x, g, value []float64
	residual       float64
}

// newtonCost is about what Newton steps cost for a stage, in evaluations of F.
func newtonCost(f problem.Operator, n int) int {
	cost := newtonOverhead + n/rowsPerEvaluation
	switch {
	case n > largestDense:
		return krylovOverhead
	case f.Matrix == nil && f.Jacobian == nil:
		return cost + n/2 // a product for each column, which serves about two stages
	case f.Matrix != nil && linalg.IsSparse(f.Matrix):
		return cost + n*n/entriesPerEvaluation
	}
	return cost
}

// newNewton returns nil if the problem does not allow Newton steps at the scaled
// point z.
func newNewton(noise *noise, z []float64, step float64) (*newton, error) {
	s := noise.space
	if s.set.Derivative == nil || s.set.Derivative(z) == nil {
		return nil, nil
	}
	t, x := &newton{space: s, noise: noise, system: newNewtonSystem(s), step: step}, slices.Clone(s.given(z))
	if err := t.system.update(x, math.Inf(1)); undefined(err) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	t.straight = make([]float64, s.n)
	for _, it := range []*iterate{&t.at, &t.trial} {
		linalg.Allocate(s.n, &it.z, &it.x, &it.g, &it.value)
	}
	return t, cmp.Or(challenge(s.oracle, t.system.jacobF, x, noise.scale), challenge(s.oracle, t.system.jacobH, x, noise.scale))
}

// solve starts on the face of the given point. It returns errSlow if the steps
// do not converge within the given number of Krylov products.
func (t *newton) solve(st *stage, from point, products int) (point, error) {
	t.lambda = max(t.step, min(t.noise.sizeZ/t.noise.terms, longestStep*t.step))
	t.system.stage, t.system.lambda, t.system.krylov.products, t.system.factored = st, t.lambda, products, false
	kernel.AddScaledTo(t.at.z, from.x, t.lambda, from.normal)
	if err := t.evaluateAt(st, &t.at); err != nil {
		return point{}, slowIfUndefined(err)
	}
	var (
		best    point
		damping float64
		// Near the solution, noise over a tiny modulus makes long steps along the null
		// space. So after a step that fails there, the next is held back, or let go again.
		heldBack  bool
		mark      = math.Inf(1)
		idle      int // steps since the residual fell clearly below the mark
		fruitless int // those of them that neither entered a new face nor shed damping
	)
	for idle < maxIdleSteps+t.space.n && fruitless < maxFruitlessSteps {
		if t.at.residual <= st.target || idle > 0 && t.at.residual <= newtonFloor*t.noise.level() {
			return t.point(), nil
		}
		near, shift := t.step*t.at.residual < nearSolution*t.noise.sizeZ, damping
		if near && heldBack {
			shift += nullDamping / t.step
		}
		length, crossed, err := t.advance(st, shift, min(maxBisections, edgeBisections+2*idle))
		if err != nil {
			return point{}, slowIfUndefined(err)
		}
		if near && t.at.residual > t.trial.residual/2 {
			heldBack = !heldBack
		}
		idle++
		if !crossed && (damping == 0 || length < 1) {
			fruitless++
			if fruitless == stagnantSteps {
				if settled, err := t.noise.explains(st, best); settled || err != nil {
					return best, err
				}
			}
		}
		damping = nextDamping(damping, length, st.proximalWeight+st.eta*t.noise.slopes.modulusH.least, 1/t.step)
		if t.at.residual < clearProgress*mark {
			mark, idle, fruitless = t.at.residual, 0, 0
		}
		if best.x == nil || t.at.residual < best.residual {
			best = t.point()
		}
	}
	return point{}, errSlow
}

// advance takes one step, and returns what the line search does.
func (t *newton) advance(st *stage, damping float64, bisections int) (length float64, crossed bool, err error) {
	t.space.work.Iterations++
	t.system.damping = damping
	if err := t.system.solve(t.at.z, t.at.value); err != nil {
		return 0, false, err
	}
	if length, crossed, err = t.search(st, bisections); err != nil {
		return 0, false, err
	}
	return length, crossed, t.reviewJacobians()
}

// nextDamping returns what to add to the Jacobian's diagonal, after a step of which the line
// search took the given length. One that was cut short ran along the null space, where only
// the modulus held it. That is then raised by as much, as Levenberg and Marquardt do.
func nextDamping(damping, length, modulus, slope float64) float64 {
	switch {
	case length < shortLength:
		return min(slope, (damping+modulus)*shortLength/length)
	case length < 1:
		return damping
	case damping > dampingDecay*modulus:
		return damping / dampingDecay
	}
	return 0
}

func slowIfUndefined(err error) error {
	if undefined(err) {
		return errSlow
	}
	return err
}

// reviewJacobians renews them if the old ones spoiled the last step.
func (t *newton) reviewJacobians() error {
	now, before := &t.at, &t.trial
	if t.system.constant() || now.residual < goodContraction*before.residual {
		return nil
	}
	var dx, predicted, actual []float64
	linalg.Allocate(t.space.n, &dx, &predicted, &actual)
	t.system.damping = 0
	if err := t.system.apply(predicted, floats.SubTo(dx, now.x, before.x)); err != nil {
		return err
	}
	floats.SubTo(actual, now.g, before.g)
	if kernel.Distance(predicted, actual) < max(secantNoise*t.noise.level(), secantMismatch*min(now.residual, kernel.Norm(actual))) {
		return nil
	}
	return t.system.update(t.space.given(now.x), kernel.Norm(t.space.multiply(dx)))
}

func (t *newton) evaluateAt(st *stage, it *iterate) error {
	t.space.set.Project(it.x, it.z)
	if err := st.apply(t.space, it.g, it.x); err != nil {
		return err
	}
	kernel.AddScaledTo(it.value, it.z, -1, it.x)
	kernel.AddScaledTo(it.value, it.g, 1/t.lambda, it.value)
	it.residual = kernel.Norm(it.value)
	return nil
}

func (t *newton) point() point {
	normal := slices.Clone(t.at.z)
	for i, v := range t.at.x {
		normal[i] = (normal[i] - v) / t.lambda
	}
	return point{slices.Clone(t.at.x), normal, t.at.residual}
}
