package certificate

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
)

// This file checks from values that a problem has no answer, since it runs off along a ray.
//
// If X contains x + s·d for all s ≥ 0 and ⟨F, d⟩ < 0 throughout X, every point can be
// improved on, and none is an equilibrium. If F is indifferent to d and H pushes along
// it, no equilibrium is the best. A monotone operator's ⟨F, d⟩ only rises along the ray,
// so it is tested at the far end. It holds off the ray too, if what F gains on the way
// there is normal to X. For an affine F these are the conditions of Farkas's lemma, each to
// within the rounding of its own terms.

const (
	keptShare                  = 1e-6       // of the way to a far point, by which X may turn it aside
	turnShare                  = 1e-10      // of its terms, by which an operator or a row may change along the ray
	fadedShare, fadeBisections = 1e-200, 20 // a push that falls to this share before it is zero has underflowed
	clearNoise                 = 1e-15      // of its terms, by which a push must exceed zero
)

// rayDistances are where the ray is tested, in multiples of max(1, ‖x‖). The last is beyond
// any bound that a model means as one. At the first, rounding hides less.
var rayDistances = [...]float64{1e2, 1e24}

// ErrNoRay says that a ray did not pass.
var ErrNoRay = errors.New("no ray shows that there is no answer")

// A trend is what an operator does along a ray. Over several points, the least holds.
type trend int

const (
	resists trend = iota // or is not known not to
	ignores
	pushes
)

// CheckRay returns nil if the ray from x, which must lie in X, shows that there is no
// answer. It reports whether H is to blame, and not F. Otherwise it returns [ErrNoRay].
func (v *Values) CheckRay(x, ray []float64) (byH bool, err error) {
	if len(ray) != len(x) || v.p.X.Linear != nil && !recedes(v.p.X.Linear, ray) {
		return false, ErrNoRay
	}
	var points [][]float64
	for _, distance := range rayDistances {
		far, inside := make([]float64, len(x)), make([]float64, len(x))
		length := distance * max(1, kernel.Norm(x))
		kernel.AddScaledTo(far, x, length/kernel.Norm(ray), ray)
		if kernel.FirstNotFinite(far) >= 0 {
			return false, ErrNoRay
		}
		v.project(v.p.X, inside, far)
		if !(kernel.Distance(inside, far) <= keptShare*length) {
			return false, v.unlessCancelled(ErrNoRay)
		}
		points = append(points, inside)
	}
	for level, evaluate := range v.levels() {
		found, err := v.trendOf(evaluate, x, points)
		if err != nil || found == pushes {
			return level > 0, err
		}
		if found == resists {
			break
		}
	}
	return false, v.unlessCancelled(ErrNoRay)
}

// recedes reports whether no limit of a polyhedron stops a ray. A far projection cannot
// tell, since its rounding hides the limits of small variables.
func recedes(set *problem.Polyhedron, ray []float64) bool {
	rates, terms := image(set.A, ray)
	for k, rate := range rates {
		limit := set.Upper[k]
		if rate < 0 {
			limit = set.Lower[k]
		}
		if kernel.Finite(limit) && math.Abs(rate) > turnShare*terms[k] {
			return false
		}
	}
	return true
}

// levels returns F and each selection.
func (v *Values) levels() []evaluator {
	levels := []evaluator{v.evaluateF}
	selections := [][]problem.Term{{{Operator: v.p.H, Weight: 1}}}
	if !v.p.Pointwise {
		selections = v.p.Levels[1:]
	}
	for _, terms := range selections {
		levels = append(levels, func(dst, x []float64) (bool, error) {
			return v.evaluate(sumOf(terms), &v.Work.H, dst, x)
		})
	}
	return levels
}

// sumOf returns a selection as one function. A proximal term gives a subgradient at a
// point near x.
func sumOf(terms []problem.Term) func(dst, x []float64) {
	return func(dst, x []float64) {
		clear(dst)
		value := make([]float64, len(x))
		for _, term := range terms {
			if term.Prox == nil {
				term.Apply(value, x)
			} else {
				step := maxShare * max(1, kernel.Norm(x))
				term.Prox(value, x, step)
				floats.Scale(1/step, floats.SubTo(value, x, value))
			}
			kernel.AddScaledTo(dst, dst, term.Weight, value)
		}
	}
}

// unlessCancelled returns the verdict, or the context's error, since a projection may
// have given up.
func (v *Values) unlessCancelled(verdict error) error {
	if v.ctx.Err() != nil {
		return v.ctx.Err()
	}
	return verdict
}

// trendOf returns what an operator does on the way from x to each of the points.
func (v *Values) trendOf(evaluate evaluator, x []float64, points [][]float64) (trend, error) {
	start, startTerms, err := v.withTerms(evaluate, x)
	if start == nil {
		return resists, err
	}
	found := pushes
	for _, y := range points {
		value, terms, err := v.withTerms(evaluate, y)
		if value == nil {
			return resists, err
		}
		way := floats.SubTo(make([]float64, len(x)), y, x)
		near, nearRounding := kernel.Dot(start, way), kernel.AbsDot(startTerms, way)
		far, farRounding := kernel.Dot(value, way), valueNoise*kernel.AbsDot(terms, way)
		if near < 0 && far == 0 && v.underflows(evaluate, x, way, near) {
			far = -math.SmallestNonzeroFloat64
		}
		switch {
		case !(near <= valueNoise*nearRounding && far <= farRounding):
			return resists, nil
		case !(near < -clearNoise*nearRounding && far < farRounding):
			found = ignores
		}
		turn := &balance{x: y, value: floats.SubTo(value, value, start), allowance: terms, radius: keptShare * kernel.Norm(way)}
		for i, f := range start {
			turn.allowance[i] = turnShare*terms[i] + math.Abs(f)
			if math.Abs(turn.value[i]) <= turn.allowance[i] { // as where the push has faded away
				turn.value[i] = 0
			}
		}
		if !v.holds(turn) {
			return resists, nil
		}
	}
	return found, nil
}

// underflows reports whether an operator's push along the way, which is zero at its end, fades
// through the whole range of numbers first. It then has no root, as far as floats can tell.
func (v *Values) underflows(evaluate evaluator, x, way []float64, push float64) bool {
	point, value := make([]float64, len(x)), make([]float64, len(x))
	from, to := math.Log(linalg.Epsilon/rayDistances[len(rayDistances)-1]), 0.0 // logarithms of shares of the way
	for range fadeBisections {
		middle := (from + to) / 2
		kernel.AddScaledTo(point, x, math.Exp(middle), way)
		if defined, _ := evaluate(value, point); !defined {
			return false
		}
		switch slope := kernel.Dot(value, way); {
		case slope == 0:
			to = middle
		case slope < fadedShare*push:
			from = middle
		default:
			return slope < 0
		}
	}
	return false
}

// withTerms returns an operator's value at x and the size of each entry's terms, or nil
// where it is not defined.
func (v *Values) withTerms(evaluate evaluator, x []float64) (value, terms []float64, err error) {
	var lengths []float64
	linalg.Allocate(len(x), &value, &terms, &lengths)
	if defined, err := evaluate(value, x); !defined {
		return nil, nil, err
	}
	floats.ScaleTo(lengths, maxShare, x)
	for range relativeSamples {
		if err := v.raise(terms, evaluate, x, value, lengths); err != nil {
			return nil, nil, err
		}
	}
	for i, f := range value {
		terms[i] = terms[i]/maxShare + math.Abs(f)
	}
	return value, terms, nil
}
