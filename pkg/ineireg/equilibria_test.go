package ineireg_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
)

// supply meets a demand from sources that cost 20, 20 and 60, and give at most 50 each.
func supply(t *testing.T, demand float64) ineireg.Problem {
	t.Helper()
	f, err := operator.LinearCost([]float64{20, 20, 60})
	if err != nil {
		t.Fatal(err)
	}
	x, err := set.NewLinear(ineireg.LinearConstraints{
		A: mat.NewDense(1, 3, []float64{1, 1, 1}), RowLower: []float64{demand}, RowUpper: []float64{demand},
		Lower: []float64{0, 0, 0}, Upper: []float64{50, 50, 50},
	})
	if err != nil {
		t.Fatal(err)
	}
	return ineireg.Problem{F: f, X: x}
}

func findEquilibria(t *testing.T, p ineireg.Problem, engine ineireg.Engine) *ineireg.Equilibria {
	t.Helper()
	q, err := ineireg.FindEquilibria(t.Context(), p, make([]float64, 3), &ineireg.Settings{Engine: engine})
	if err != nil || q.Result.Status != ineireg.Converged {
		t.Fatalf("got %+v, %v", q, err)
	}
	return q
}

func extentEnds(t *testing.T, q *ineireg.Equilibria, forms ...ineireg.LinearForm) (ends []float64) {
	t.Helper()
	extents, err := q.Ranges(t.Context(), forms, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range extents {
		ends = append(ends, e.Min, e.Max)
	}
	return ends
}

func TestEquilibriaAnswerManyQuestions(t *testing.T) {
	plain := supply(t, 70)
	plain.F = ineireg.OperatorFunc(plain.F.Apply)
	for name, c := range map[string]struct {
		ineireg.Problem
		engine ineireg.Engine
	}{"affine": {supply(t, 70), ineireg.AutoEngine}, "path": {supply(t, 70), ineireg.PathEngine}, "function": {plain, ineireg.AutoEngine}} {
		q := findEquilibria(t, c.Problem, c.engine)
		h, _ := operator.Nearest([]float64{30, 0, 0})
		selected, err := q.Select(t.Context(), h)
		if err != nil {
			t.Fatal(err)
		}
		ends := extentEnds(t, q, ineireg.LinearForm{Variables: []int{0}}, ineireg.LinearForm{Variables: []int{0, 1, 1}, Weights: []float64{1, -1, -1}})
		if got := slices.Concat(q.Result.X, selected.X, ends); !floats.EqualApprox(got, []float64{35, 35, 0, 50, 20, 0, 20, 50, -80, 10}, 1e-3) {
			t.Errorf("%s: got %v", name, got)
		}
		if unique := q.Unique(t.Context()); unique != nil && *unique || unique == nil && name == "affine" {
			t.Errorf("%s: unique is %v", name, unique)
		}
	}
}

func TestSelectDoesNotSolveAgain(t *testing.T) {
	q := findEquilibria(t, supply(t, 70), ineireg.AutoEngine)
	again, err := q.Select(t.Context(), nil)
	if err != nil || again.Work.Factorizations >= q.Result.Work.Factorizations {
		t.Errorf("it took %d factorisations after %d: %v", again.Work.Factorizations, q.Result.Work.Factorizations, err)
	}
	if err := ineireg.Verify(supply(t, 70), again.X, again.Certificate); err != nil {
		t.Error(err)
	}
}

func TestPricesSpanTheCostsOnBothSides(t *testing.T) {
	for demand, want := range map[float64][]float64{70: {20, 20, 20}, 100: {20, 20, 60}, 150: {60, 60, math.Inf(1)}, 0: {0, math.Inf(-1), 20}} {
		for _, engine := range []ineireg.Engine{ineireg.AutoEngine, ineireg.PathEngine} {
			prices, err := findEquilibria(t, supply(t, demand), engine).Prices(t.Context(), nil)
			if err != nil {
				t.Fatal(err)
			}
			got := append(prices.Result.X, extentEnds(t, prices, ineireg.LinearForm{Variables: []int{0}})...)
			if unique := prices.Unique(t.Context()); !floats.EqualApprox(got, want, 1e-6) || unique == nil || *unique != (demand == 70) {
				t.Errorf("demand %v, %s: got %v and unique %v, want %v", demand, engine, got, unique, want)
			}
		}
	}
}

func TestAnEndThatWasNotFoundSaysWhy(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	q := findEquilibria(t, supply(t, 70), ineireg.PathEngine)
	forms := []ineireg.LinearForm{{Variables: []int{0}}, {Variables: []int{1}}}
	got, err := q.Ranges(ctx, forms, func(settled, _ int) {
		if settled == 3 {
			cancel()
		}
	})
	if err != nil || got[0].Message != "" || math.Abs(got[1].Min-20) > 1e-3 || !math.IsNaN(got[1].Max) || !strings.Contains(got[1].Message, "stopped") {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestEquilibriaRefuseBadQuestions(t *testing.T) {
	q := findEquilibria(t, supply(t, 70), ineireg.AutoEngine)
	for _, form := range []ineireg.LinearForm{{Variables: []int{3}}, {Variables: []int{0}, Weights: []float64{1, 2}}, {Variables: []int{0}, Weights: []float64{math.NaN()}}} {
		if _, err := q.Ranges(t.Context(), []ineireg.LinearForm{form}, nil); err == nil {
			t.Errorf("%v passed", form)
		}
	}
	if _, err := findEquilibria(t, ineireg.Problem{F: operator.LeastNorm()}, ineireg.AutoEngine).Prices(t.Context(), nil); err == nil {
		t.Error("a problem without rows has prices")
	}
}
