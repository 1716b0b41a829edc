package certificate_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/certificate"
	"github.com/ineireg/ineireg/internal/planted"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
)

type function = func(dst, x []float64)

func valuesSet(s ineireg.Set) problem.Set {
	if s == nil {
		s = set.Reals{}
	}
	out := problem.Set{Project: s.Project}
	if scalable, ok := s.(ineireg.Scalable); ok {
		out.Scaled = func(d []float64) (problem.Set, bool) {
			scaled := scalable.Scaled(d)
			return valuesSet(scaled), scaled != nil
		}
	}
	return out
}

// byValues returns the least-norm problem of f on x.
func byValues(n int, f function, x ineireg.Set) *problem.Problem {
	h := problem.Operator{Apply: func(dst, x []float64) { copy(dst, x) }}
	return &problem.Problem{N: n, F: problem.Operator{Apply: f}, H: h, Pointwise: true, X: valuesSet(x), Omega: valuesSet(nil)}
}

func imbalanceAt(t *testing.T, p *problem.Problem, x []float64) *certificate.ImbalanceError {
	t.Helper()
	err := certificate.NewValues(t.Context(), p, 1000).CheckEquilibrium(x, 1e-6)
	imbalance, _ := errors.AsType[*certificate.ImbalanceError](err)
	if err != nil && (imbalance == nil || len(imbalance.Names) == 0) {
		t.Fatalf("got the error %v", err)
	}
	return imbalance
}

// poisson is the regression of the counts 6 and 12 on two incomes, in the given unit.
func poisson(unit float64) function {
	return func(dst, x []float64) {
		low, high := math.Exp(x[0]+unit*x[1])-6, math.Exp(x[0]+2*unit*x[1])-12
		dst[0], dst[1] = low+high, unit*(low+2*high)
	}
}

func fourRoutes(dst, x []float64) {
	for j, cost := range []float64{10, 15, 20, 30} {
		dst[j] = cost + math.Log(x[j])/5
	}
}

func TestValuesJudgeEachVariableInItsOwnUnit(t *testing.T) {
	for _, unit := range []float64{1, 1e4, 1e6, 1e9} {
		p := byValues(2, poisson(unit), nil)
		if e := imbalanceAt(t, p, []float64{math.Log(3), math.Ln2 / unit}); e != nil {
			t.Errorf("unit %g: at the answer, %v", unit, e)
		}
		// At the second, the steep row is in balance.
		for _, x := range [][]float64{{0, 0}, {0, math.Log((math.Sqrt(241)-1)/4) / unit}} {
			if e := imbalanceAt(t, p, x); e == nil || e.Distance > math.Log(3) {
				t.Errorf("unit %g: at %v, got %v", unit, x, e)
			}
		}
	}
}

func TestValuesNearALogarithmsPole(t *testing.T) {
	simplex, _ := set.NewSimplex(1000)
	p := byValues(4, fourRoutes, simplex)
	if e := imbalanceAt(t, p, []float64{999.999999986112, 1.3887943864771146e-08, 1.9287498479371314e-19, 3.7200759759691716e-41}); e != nil {
		t.Errorf("at the answer, %v", e)
	}
	for _, x := range [][]float64{{446.1589508094835, 333.21915239882264, 220.6218967916939, 7.175094934020589e-66}, {250, 250, 250, 250}, {500, 500, 1e-20, 1e-40}, {999, 1, 1e-300, 1e-300}, {1000, 0, 0, 0}} {
		if imbalanceAt(t, p, x) == nil {
			t.Errorf("%v passed", x)
		}
	}
	// The slope at x is 1e20, but falls off at once.
	if imbalanceAt(t, byValues(1, func(dst, x []float64) { dst[0] = math.Log(x[0]) }, set.Orthant{}), []float64{1e-20}) == nil {
		t.Error("1e-20 passed as a root of the logarithm")
	}
}

func TestValuesAcceptPlantedAnswers(t *testing.T) {
	for seed := range uint64(30) {
		cases, n := map[string]planted.Case{"big M": planted.BigM(seed), "total": planted.Total(4, seed)}, 4+int(seed)
		for _, kind := range planted.Kinds {
			cases[string(kind)] = planted.Draw(kind, n, seed)
		}
		for _, family := range planted.Families {
			cases[string(family)] = planted.Function(family, n, seed)
		}
		for name, c := range cases {
			if e := imbalanceAt(t, byValues(len(c.Answer), c.Problem.F.Apply, c.Problem.X), c.Answer); e != nil {
				t.Errorf("%s, seed %d: %v", name, seed, e)
			}
		}
	}
}

// A move of one variable changes these F, so it leaves the equilibria.
func TestValuesRefuseMovedAnswers(t *testing.T) {
	for _, family := range planted.Families {
		for seed := range uint64(100) {
			c := planted.Function(family, 2+int(seed%9), seed)
			moved, x := slices.Clone(c.Answer), make([]float64, len(c.Answer))
			moved[floats.MaxIdx(floats.MulTo(x, moved, moved))] *= 0.7
			p := byValues(len(x), c.Problem.F.Apply, c.Problem.X)
			p.X.Project(x, moved)
			if c.Error(x) < 1e-3 {
				continue
			}
			if e := imbalanceAt(t, p, x); e == nil || e.Distance > floats.Distance(x, c.Answer, 2) {
				t.Errorf("%s, seed %d: at the error %g, got %v", family, seed, c.Error(x), e)
			}
		}
	}
}

func TestValuesAllowAnErrorAroundZero(t *testing.T) {
	for name, f := range map[string]function{
		"skew":         func(dst, x []float64) { dst[0], dst[1] = x[1], -x[0] },
		"unlike units": func(dst, x []float64) { dst[0], dst[1] = 1e-12*x[0], 1e12*x[1] },
		"flat":         func(dst, x []float64) { dst[0], dst[1] = x[0]*x[0]*x[0], x[1] },
		"steep":        func(dst, x []float64) { dst[0], dst[1] = math.Cbrt(x[0]), x[1] },
	} {
		p := byValues(2, f, nil)
		if e := imbalanceAt(t, p, []float64{1e-8, -3e-7}); e != nil {
			t.Errorf("%s: %v", name, e)
		}
		if e := imbalanceAt(t, p, []float64{1e-3, 0}); e == nil {
			t.Errorf("%s: an error of 1e-3 passed", name)
		}
	}
}

func TestValuesSeeARowOfAnyWeakness(t *testing.T) {
	for _, depth := range []float64{1e-12, 1e-18, 1e-30, 1e-200} {
		p := byValues(2, func(dst, x []float64) { dst[0], dst[1] = x[0]-1, depth*(x[1]-1) }, nil)
		if e := imbalanceAt(t, p, []float64{1 - 1e-13, 0}); e == nil || !slices.Equal(e.Variables, []int{1}) {
			t.Errorf("a row of %g gave %v", depth, e)
		}
	}
}

func TestValuesFindOneWrongVariableAmongMany(t *testing.T) {
	const n = 100_000
	p := byValues(n, func(dst, x []float64) {
		for i, v := range x {
			dst[i] = float64(1+i%1000) * (v - 1)
		}
	}, set.Orthant{})
	x := slices.Repeat([]float64{1 + 1e-9}, n)
	checker := certificate.NewValues(t.Context(), p, 3)
	if err := checker.CheckEquilibrium(x, 1e-6); err != nil {
		t.Errorf("got %v after %+v", err, checker.Work)
	}
	x[5000] = 1.1
	if e := imbalanceAt(t, p, x); e == nil || !slices.Equal(e.Variables, []int{5000}) || e.Distance < 0.003 || e.Distance > 0.1 {
		t.Errorf("got %v", e)
	}
}

func TestValuesKeepTheBudgetOmegaAndTheContext(t *testing.T) {
	calls := 0
	p := byValues(2, func(dst, x []float64) {
		calls++
		if slices.Min(x) < 0 {
			t.Errorf("F was evaluated at %v", x)
		}
		dst[0], dst[1] = x[0], x[1]
	}, set.Orthant{})
	p.Omega = p.X
	for budget := 0; ; budget++ {
		calls = 0
		checker := certificate.NewValues(t.Context(), p, budget)
		err := checker.CheckEquilibrium([]float64{1e-9, 0}, 1e-6)
		if calls != budget || checker.Work.F != calls || err != nil && !errors.Is(err, certificate.ErrBudget) {
			t.Fatalf("a budget of %d gave %v after %d calls, counted as %d", budget, err, calls, checker.Work.F)
		}
		if err == nil {
			break
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := certificate.NewValues(ctx, p, 100).CheckEquilibrium([]float64{0, 0}, 1e-6); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}

func TestRaysFromValues(t *testing.T) {
	linear := func(q []float64, m ...float64) function {
		return func(dst, x []float64) { dst[0], dst[1] = q[0]+m[0]*x[0]+m[1]*x[1], q[1]+m[2]*x[0]+m[3]*x[1] }
	}
	constant := func(q ...float64) function { return linear(q, 0, 0, 0, 0) }
	far, _ := set.NewBox(nil, []float64{1e20, 1e20})
	for name, c := range map[string]struct {
		f, h function
		x    ineireg.Set
		ray  []float64
		want string // who is to blame
	}{
		"a profit":                {f: constant(-1, 2), ray: []float64{1, 0}, want: "F"},
		"a null direction":        {f: linear([]float64{-1, -1}, 1, -1, -1, 1), ray: []float64{1, 1}, want: "F"},
		"a turn that X takes":     {f: linear([]float64{-1, -5}, 0, -1, 1, 0), x: set.Orthant{}, ray: []float64{1, 0}, want: "F"},
		"a turn":                  {f: linear([]float64{-1, -5}, 0, -1e-9, 1e-9, 0), ray: []float64{1, 0}},
		"a weak slope":            {f: linear([]float64{-1, 0}, 1e-20, 0, 0, 1), ray: []float64{1, 0}},
		"a weak slope that mixes": {f: linear([]float64{-1, -1}, 1+1e-11, -1, -1, 1), ray: []float64{1, 1}},
		"a far bound":             {f: constant(-1, 0), x: far, ray: []float64{1, 0}},
		"a far hinge":             {f: func(dst, x []float64) { dst[0], dst[1] = min(0, max(-1, x[0]-1e15)), 0 }, ray: []float64{1, 0}},
		"the wrong way":           {f: constant(-1, 2), ray: []float64{-1, 0}},
		"no direction":            {f: constant(-1, 2), ray: []float64{0, 0}},
		"a profit in H":           {f: linear([]float64{0, 0}, 1, -1, -1, 1), h: constant(-1, 0), ray: []float64{1, 1}, want: "H"},
		"which a weak F resists":  {f: constant(1e-30, 1), h: constant(-1, 0), x: set.Orthant{}, ray: []float64{1, 0}},
		"a tie":                   {f: constant(0, 0), h: constant(0, 1), ray: []float64{1, 0}},
	} {
		p := byValues(2, c.f, c.x)
		if c.h != nil {
			p.H.Apply = c.h
		}
		byH, err := certificate.NewValues(t.Context(), p, 1000).CheckRay([]float64{0, 0}, c.ray)
		got := map[string]string{"false <nil>": "F", "true <nil>": "H"}[fmt.Sprint(byH, err)]
		if got != c.want || err != nil && !errors.Is(err, certificate.ErrNoRay) {
			t.Errorf("%s: got %v and %v", name, byH, err)
		}
	}
}
