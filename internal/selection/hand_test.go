package selection_test

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/planted"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
)

type vector = []float64

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// plane has the equilibria ⟨a, x⟩ = b, where X allows.
func plane(b float64, a ...float64) ineireg.Operator {
	return must(operator.LeastSquares(mat.NewDense(1, len(a), a), vector{b}))
}

func l1(weights, center vector) ineireg.Operator { return must(operator.L1(weights, center)) }
func entropy(prior ...float64) ineireg.Operator  { return must(operator.Entropy(prior)) }
func linear(cost ...float64) ineireg.Operator    { return must(operator.LinearCost(cost)) }
func nearest(point ...float64) ineireg.Operator  { return must(operator.Nearest(point)) }
func box(lower, upper vector) ineireg.Set        { return must(set.NewBox(lower, upper)) }

func list(levels ...ineireg.Operator) ineireg.Operator {
	return must(operator.Lexicographic(levels...))
}

func known(f, h ineireg.Operator, x ineireg.Set, answer ...float64) planted.Case {
	return planted.Case{Problem: ineireg.Problem{F: f, H: h, X: x}, Answer: answer}
}

// euclidean is the cost ‖x‖, which is not separable.
var euclidean = must(operator.Proximal(func(dst, x vector, t float64) {
	floats.ScaleTo(dst, max(0, 1-t/max(t, floats.Norm(x, 2))), x)
}))

func byHand() map[string]planted.Case {
	norm, simplex, orthant := operator.LeastNorm(), must(set.NewSimplex(1)), set.Orthant{}
	// The mean of 0, 1 and 2 is 4/7 if each is half as likely as the one before.
	mean := plane(4.0/7, 0, 1, 2)
	cubic := ineireg.OperatorFunc(func(dst, x vector) {
		s := x[0] + 2*x[1] - 2
		dst[0], dst[1] = s+s*s*s, 2*(s+s*s*s)
	})
	// The gradient of x₂²/x₁. Adding any multiple of the cost x₂ to it would break the tie in x₁.
	perspective := ineireg.OperatorFunc(func(dst, x vector) { r := x[1] / x[0]; dst[0], dst[1] = -r*r, 2*r })
	rotation := must(operator.Affine(mat.NewDense(3, 3, vector{0, 1, 0, -1, 0, 0, 0, 0, 0}), vector{-0.5, 0.25, 0}))
	return map[string]planted.Case{
		"l1":                      known(plane(2, 1, 2), l1(nil, nil), nil, 0, 1),
		"l1, weighted":            known(plane(2, 1, 2), l1(vector{1, 3}, vector{0, -1}), nil, 4, -1),
		"l1, far away":            known(plane(2e6, 1, 2), l1(vector{1e-9, 1e-9}, vector{4e6, 0}), nil, 4e6, -1e6),
		"l1, a far center":        known(plane(0, 1, 2), l1(nil, vector{2e4, 0}), nil, 2e4, -1e4),
		"l1, at the origin":       known(plane(0, 1, 2), l1(nil, nil), nil, 0, 0),
		"l1, nonlinear F":         known(cubic, l1(nil, nil), nil, 0, 1),
		"elastic net":             known(plane(6, 1, 2), must(operator.Sum(nil, l1(nil, nil), norm)), nil, 0.8, 2.6),
		"entropy":                 known(mean, entropy(), simplex, 4.0/7, 2.0/7, 1.0/7),
		"entropy, prior":          known(plane(7, 1, 1, 1), entropy(1, 2, 4), nil, 1, 2, 4),
		"entropy, large":          known(plane(7e5, 1, 1, 1), entropy(1, 2, 4), orthant, 1e5, 2e5, 4e5),
		"entropy, forced zero":    known(plane(0, 0, 0, 1), entropy(3, 1, 100), simplex, 0.75, 0.25, 0),
		"entropy, zero by domain": known(plane(0, 1, 1, 0), entropy(), nil, 0, 0, 1/math.E),
		"own prox":                known(plane(5, 1, 2), euclidean, nil, 1, 2),
		"own prox, an indicator": known(plane(2, 1, 1), must(operator.Sum(nil, norm, must(operator.Proximal(func(dst, x vector, _ float64) {
			dst[0], dst[1] = min(x[0], 0.5), x[1]
		})))), nil, 0.5, 1.5),

		"l1, then nearest":          known(plane(1, 1, 1), list(l1(nil, nil), nearest(3, 0)), nil, 1, 0),
		"linear, then entropy":      known(linear(0, 0, 0), list(linear(1, 0, 0), entropy(9, 1, 3)), simplex, 0, 0.25, 0.75),
		"squares, then norm":        known(plane(3, 1, 1, 1), list(plane(5, 1, 0, 0), norm), nil, 5, -1, -1),
		"norm, then anything":       known(plane(2, 1, 1), list(norm, linear(1, 0)), nil, 1, 1),
		"linear on a ball":          known(linear(0, 0), list(linear(3, 4), norm), must(set.NewBall(nil, 5)), -3, -4),
		"a game, then nearest":      known(linear(0, 0, 0), list(rotation, nearest(1, 1, 1)), box(vector{0, 0, 0}, vector{2, 2, 2}), 0.25, 0.5, 1),
		"curved F":                  known(perspective, list(linear(0, 1), norm), box(vector{1, -1}, vector{2, 1}), 1, 0),
		"unbounded but for the 1st": known(linear(0, 0), list(linear(1, 1e-3), linear(0, -1)), orthant, 0, 0),
		"four levels": known(linear(0, 0, 0, 0), list(linear(1, 0, 0, 0), linear(-9, -1, 0, 0), linear(0, 9, -1, 0), nearest(5, -5, -5, 0.5)),
			box(make(vector, 4), vector{1, 1, 1, 1}), 0, 1, 1, 0.5),
	}
}

func TestAnswersByHand(t *testing.T) {
	for name, c := range byHand() {
		t.Run(name, func(t *testing.T) {
			for _, tolerance := range []float64{1e-3, 1e-6, 1e-9} {
				if r := solve(t, c, ineireg.Settings{Tolerance: tolerance}); r.Status != ineireg.Converged && tolerance > 1e-9 {
					t.Errorf("%s at the tolerance %g, at %v: %s", r.Status, tolerance, r.X, r.Message)
				}
			}
		})
	}
}

// Each trap hides, at a depth, what decides the answer.
var traps = map[string]func(depth float64) planted.Case{
	"a near tie in l1": func(d float64) planted.Case {
		return known(plane(1, 1, 1), l1(vector{1, 1 - d}, nil), nil, 0, 1)
	},
	"a variable in small units": func(d float64) planted.Case {
		return known(plane(0, d, -1), l1(vector{1, 2 / d}, vector{1, 0}), nil, 0, 0)
	},
	"two kinks close together": func(d float64) planted.Case {
		return known(plane(1+d, 1, 1, 1), l1(vector{1, 2, 3}, vector{0, 1, 0}), nil, d, 1, 0)
	},
	"a small probability": func(d float64) planted.Case {
		return known(plane(1, 1, 1, 1), entropy(d, 0.5, 0.5-d), set.Orthant{}, d, 0.5, 0.5-d)
	},
	"a small block of probabilities": func(d float64) planted.Case {
		return known(plane(d, 1, 1, 0), entropy(1, 3, 1), must(set.NewSimplex(1)), d/4, 3*d/4, 1-d)
	},
	"a weak slope in the first level": func(d float64) planted.Case {
		return known(plane(1, 1, 1), list(linear(1, 1-d), nearest(9, 0)), set.Orthant{}, 0, 1)
	},
	"a weak curvature in the first level": func(d float64) planted.Case {
		g := must(operator.WeightedNorm(vector{1, d, 0}, vector{1, 1, 1}))
		return known(linear(0, 0, 0), list(g, operator.LeastNorm()), nil, 1, 1, 0)
	},
	"a bound that lets go late": func(d float64) planted.Case {
		// The second level would rather have x₂ = x₁ − 1 + d, which is negative until x₁ is nearly 1.
		h := must(operator.Affine(mat.NewDense(2, 2, vector{2, -1, -1, 1}), vector{0, 1 - d}))
		return known(linear(0, 0), list(plane(1, 1, 0), h), set.Orthant{}, 1, d)
	},
}

func TestTraps(t *testing.T) {
	for name, trap := range traps {
		for depth := 1; depth <= 9; depth++ {
			t.Run(fmt.Sprint(name, " ", depth), func(t *testing.T) {
				r := solve(t, trap(math.Pow10(-depth)), ineireg.Settings{MaxEvaluations: 20_000})
				if t.Log(t.Name(), r.Status, r.Evaluations); depth <= 3 && r.Status != ineireg.Converged {
					t.Errorf("%s: %s", r.Status, r.Message)
				}
			})
		}
	}
}

func TestTiesThatRemain(t *testing.T) {
	for _, h := range []ineireg.Operator{l1(nil, nil), list(l1(nil, nil), linear(0, 0, 1)), list(plane(0, 0, 0, 1), l1(nil, nil))} {
		p := ineireg.Problem{F: ineireg.OperatorFunc(plane(1, 1, 1, 0).Apply), H: h}
		r := must(ineireg.Solve(t.Context(), p, vector{5, -1, 2}, nil))
		if r.Status != ineireg.Converged || math.Abs(floats.Norm(r.X, 1)-1) > 1e-5 || r.Residual > 1e-5 {
			t.Errorf("%s at %v: %s", r.Status, r.X, r.Message)
		}
	}
}

func TestNoAnswer(t *testing.T) {
	norm, free := operator.LeastNorm(), linear(0, 0)
	notFinite := must(operator.Proximal(func(dst, _ vector, _ float64) { dst[0] = math.NaN() }))
	concave := must(operator.Affine(mat.NewDense(2, 2, vector{-1, 0, 0, 0}), nil))
	for name, c := range map[string]struct {
		f, h   ineireg.Operator
		status ineireg.Status
		phrase string
	}{
		"no equilibrium":      {linear(1, 0), l1(nil, nil), ineireg.Diverged, ""},
		"none with x ≥ 0":     {plane(-1, 1, 1), entropy(), ineireg.Stalled, "entropy needs one with x ≥ 0"},
		"unbounded sum":       {free, must(operator.Sum(nil, l1(nil, nil), linear(2, 0))), ineireg.Diverged, ""},
		"unbounded 1st level": {free, list(linear(1, 0), norm), ineireg.Diverged, ""},
		"unbounded 2nd level": {free, list(plane(1, 1, 0), linear(0, 1)), ineireg.Diverged, ""},
		"concave 1st level":   {free, list(concave, nearest(1, 1)), ineireg.NotMonotone, ""},
		"NaN from a prox":     {free, notFinite, ineireg.NotFinite, ""},
	} {
		r := solve(t, known(c.f, c.h, nil, 0, 0), ineireg.Settings{})
		if r.Status != c.status || !strings.Contains(r.Message, c.phrase) || !math.IsInf(r.ErrorEstimate, 1) {
			t.Errorf("%s: %s after %d, with the estimate %g: %s", name, r.Status, r.Evaluations, r.ErrorEstimate, r.Message)
		}
	}
}

func TestBudgetProgressAndCancelling(t *testing.T) {
	c := byHand()["l1, then nearest"]
	var reported int
	all := solve(t, c, ineireg.Settings{Progress: func(p ineireg.Progress) {
		if p.Evaluations < reported {
			t.Errorf("the count fell from %d to %d", reported, p.Evaluations)
		}
		reported = p.Evaluations
	}})
	for budget := 1; budget < all.Evaluations; budget += 1 + budget/5 {
		r := solve(t, c, ineireg.Settings{MaxEvaluations: budget})
		if r.Status != ineireg.Limit || r.Evaluations > budget || !strings.Contains(r.Message, fmt.Sprint(" ", budget, " ")) {
			t.Errorf("a budget of %d: %s after %d: %s", budget, r.Status, r.Evaluations, r.Message)
		}
		if r = solve(t, c, ineireg.Settings{WarmStart: &r}); r.Status != ineireg.Converged {
			t.Errorf("going on after %d: %s", budget, r.Status)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	c.Problem.F = ineireg.OperatorFunc(c.Problem.F.Apply)
	r := must(ineireg.Solve(ctx, c.Problem, nil, &ineireg.Settings{Engine: ineireg.PathEngine, Progress: func(p ineireg.Progress) {
		if p.Evaluations > all.Evaluations/2 {
			cancel()
		}
	}}))
	if r.Status != ineireg.Cancelled || r.Residual > 1e-2 {
		t.Errorf("%s, with the residual %g", r.Status, r.Residual)
	}
}
