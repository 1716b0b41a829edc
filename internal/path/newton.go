package path

import (
	"cmp"
	"errors"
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
	for _, it := range []*iterate{&t.at, &t.trial} {
		linalg.Allocate(s.n, &it.z, &it.x, &it.g, &it.value)
	}
	return t, cmp.Or(challenge(s.oracle, t.system.jacobF, x, noise.scale), challenge(s.oracle, t.system.jacobH, x, noise.scale))
}

// solve starts on the face of the given point. It returns errSlow if the steps
// do not converge within the given number of Krylov products, and then a point only
// if that is much better than the start. attempt counts the failures on this stage.
func (t *newton) solve(st *stage, from point, attempt, products int) (point, error) {
	t.lambda = max(t.step, min(t.noise.sizeZ/t.noise.terms, longestStep*t.step))
	if t.system.onRows() { // a failed attempt ended on rows
		t.lambda *= lambdaLadder[attempt%len(lambdaLadder)]
	}
	t.system.stage, t.system.lambda, t.system.krylov.products, t.system.factored = st, t.lambda, products, false
	kernel.AddScaledTo(t.at.z, from.x, t.lambda, from.normal)
	if err := t.evaluateAt(st, &t.at); err != nil {
		return point{}, slowIfUndefined(err)
	}
	var (
		best      point
		damping   = newDamping(st.confined(), t.step, st.proximalWeight+st.eta*t.noise.slopes.modulusH.least)
		first     = t.at.residual
		mark      = math.Inf(1)
		idle      int // steps since the residual fell clearly below the mark
		fruitless int // those of them that neither entered a new face nor shed damping

		triedFaces bool
	)
	for idle < maxIdleSteps+t.space.n && fruitless < maxFruitlessSteps {
		if t.at.residual <= st.target || idle > 0 && t.at.residual <= newtonFloor*t.noise.level() {
			return t.point(), nil
		}
		near := t.step*t.at.residual < nearSolution*t.noise.sizeZ
		t.space.work.Iterations++
		t.system.damping = damping.shift(near)
		if err := slowIfUndefined(t.system.solve(t.at.z, t.at.value)); errors.Is(err, errSlow) {
			break
		} else if err != nil {
			return point{}, err
		}
		length, crossed, err := t.search(st, min(maxBisections, edgeBisections+2*idle))
		if err == nil {
			err = t.reviewJacobians()
		}
		if err != nil {
			return point{}, slowIfUndefined(err)
		}
		if near && t.at.residual > t.trial.residual/2 {
			damping.climb()
		}
		if idle++; !crossed && (damping.levenberg == 0 || length < 1) {
			fruitless++
			if fruitless == stagnantSteps {
				if settled, err := t.noise.explains(st, best); settled || err != nil {
					return best, err
				}
			}
		}
		damping.review(length)
		if t.at.residual < clearProgress*mark {
			mark, idle, fruitless = t.at.residual, 0, 0
		}
		if best.x == nil || t.at.residual < best.residual {
			best = t.point()
		}
		if idle == stagnantSteps && near && !triedFaces && t.system.onRows() {
			triedFaces = true
			if found, err := t.onFaces(st, from); !errors.Is(err, errSlow) {
				return found, err
			}
		}
	}
	if best.residual > first/worthKeeping {
		best = point{}
	}
	return best, errSlow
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
	dx, predicted, actual := t.system.dx, t.system.row, t.system.tangent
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
