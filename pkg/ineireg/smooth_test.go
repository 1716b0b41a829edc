package ineireg_test

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/planted"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
)

// ofSum returns the gradient of a cost of x₀ + x₁, from that cost's slope and curvature.
func ofSum(slope, curvature func(float64) float64) ineireg.Operator {
	return must(operator.WithJacobian(func(dst, x []float64) {
		dst[0], dst[1] = slope(x[0]+x[1]), slope(x[0]+x[1])
	}, func(x []float64) mat.Matrix {
		return mat.NewDense(2, 2, slices.Repeat([]float64{curvature(x[0] + x[1])}, 4))
	}))
}

// The equilibria are the chord x₀ + x₁ = 1 of a disc, and H selects one of its ends.
func chord() (ineireg.Problem, []float64) {
	f := ofSum(func(s float64) float64 { return math.Exp(s) - math.E }, math.Exp)
	return ineireg.Problem{F: f, H: must(operator.Nearest([]float64{9, 0})), X: must(set.NewBall(nil, 5))}, []float64{4, -3}
}

func TestASmoothCertificateSurvivesJSONAndProvesNoOtherPoint(t *testing.T) {
	p, want := chord()
	r := must(ineireg.Solve(t.Context(), p, nil, nil))
	if r.Checked != ineireg.Certified || distance(r.X, want) > 1e-12 {
		t.Fatalf("%s at %v", r.Status, r.X)
	}
	var stored ineireg.Certificate
	if err := json.Unmarshal(must(json.Marshal(r.Certificate)), &stored); err != nil {
		t.Fatal(err)
	}
	if err := ineireg.Verify(p, r.X, &stored); err != nil {
		t.Error(err)
	}
	for name, x := range map[string][]float64{"another equilibrium": {3, -2}, "the other end": {-3, 4}, "outside": {5, -4}, "no equilibrium": {5, 0}} {
		if ineireg.Verify(p, x, &stored) == nil {
			t.Errorf("%s passes", name)
		}
	}
}

// A curve's Hessian pins x only if the curve has a true multiplier.
func TestATinyMultiplierOnACurveTiesNothing(t *testing.T) {
	p, _ := chord()
	// At the wrong end, H is (−12, 4). With y on the disc, M + Mᵀ is 2e·11ᵀ + 4y·I or less.
	for _, y := range []float64{1e-18, 1e-14, 1e-11} {
		for _, hessian := range []float64{2 * y, 4 * y} {
			ties := []float64{8/hessian + 1/math.E, -8/hessian + 1/math.E}
			forged := &ineireg.Certificate{Levels: []ineireg.CertificateLevel{
				{Rows: []float64{y}},
				{Rows: []float64{0}, MatrixTies: [][]float64{ties}, SquaresTies: [][]float64{nil}},
			}}
			if ineireg.Verify(p, []float64{-3, 4}, forged) == nil {
				t.Errorf("a multiplier of %g proves the wrong end", y)
			}
		}
	}
}

// Every x with x₀ + x₁ ≤ 1 is an equilibrium, but the Jacobian at the kink allows only equality.
func TestAKinkIsNotTakenForASlope(t *testing.T) {
	for _, power := range []float64{1, 2} {
		f := ofSum(func(s float64) float64 { return math.Pow(max(0, s-1), power) }, func(s float64) float64 {
			if s < 1 {
				return 0
			}
			return power * math.Pow(s-1, power-1)
		})
		for _, op := range []ineireg.Operator{f, ineireg.OperatorFunc(f.Apply)} {
			p, start := ineireg.Problem{F: op, H: must(operator.Nearest([]float64{-2, -3}))}, []float64{4, 4}
			forced, auto := must(ineireg.Solve(t.Context(), p, start, onInterior)), must(ineireg.Solve(t.Context(), p, start, nil))
			if forced.Status == ineireg.Converged && distance(forced.X, []float64{-2, -3}) > 1e-5 {
				t.Errorf("power %v: the interior engine converged at %v", power, forced.X)
			}
			if auto.Status != ineireg.Converged || distance(auto.X, []float64{-2, -3}) > 1e-5 {
				t.Errorf("power %v: %s at %v", power, auto.Status, auto.X)
			}
		}
	}
}

func TestTheInteriorEngineByDifferences(t *testing.T) {
	t.Parallel()
	var y interiorRuns
	for seed := range *tinyDraws / 48 {
		n := []int{4, 7, 12, 20}[seed%4]
		for _, family := range planted.Families {
			y.add(t, string(family), planted.Function(family, n, uint64(seed)), 1e-6)
		}
		for _, kind := range planted.Kinds {
			c := planted.Draw(kind, n, uint64(seed))
			c.Problem.F = ineireg.OperatorFunc(c.Problem.F.Apply)
			y.add(t, string(kind), c, 1e-6)
		}
	}
	if t.Log(y); y.converged < y.runs*85/100 {
		t.Errorf("only %d of %d converged", y.converged, y.runs)
	}
}

// In these draws F has a slope far below the errors of its differences.
func TestDifferencesDoNotTakeAWeakSlopeForATie(t *testing.T) {
	var y interiorRuns
	for _, seed := range []int{11, 33, 58, 72} {
		c := planted.Draw(planted.Stiff, []int{4, 7, 12, 20, 35}[seed%5], uint64(seed))
		c.Problem.F = ineireg.OperatorFunc(c.Problem.F.Apply)
		y.add(t, "stiff", c, 1e-6) // which fails the test for a wrong answer
	}
}

// A chain of 400 variables has a tridiagonal Jacobian, which three groups of columns find.
func TestDifferencesFindSparsityAndKeepToTheBudget(t *testing.T) {
	const n = 400
	calls := 0
	f := ineireg.OperatorFunc(func(dst, x []float64) {
		calls++
		for i, v := range x {
			dst[i] = math.Exp(v) - 2 + 2*v - x[max(i-1, 0)] - x[min(i+1, n-1)]
		}
	})
	p, start := ineireg.Problem{F: f, X: set.Orthant{}}, make([]float64, n)
	r := must(ineireg.Solve(t.Context(), p, start, onInterior))
	if r.Checked != ineireg.Equilibrium || distance(r.X, slices.Repeat([]float64{math.Ln2}, n)) > 1e-9 || r.Evaluations != calls || calls > 12*n {
		t.Errorf("%s after %d calls, reported as %d: %s", r.Status, calls, r.Evaluations, r.Message)
	}
	for _, budget := range []int{1, 2, 100, r.Evaluations - 1} {
		calls = 0
		r := must(ineireg.Solve(t.Context(), p, start, &ineireg.Settings{Engine: ineireg.InteriorEngine, MaxEvaluations: budget}))
		if r.Status != ineireg.Limit || r.Evaluations != calls || calls > budget {
			t.Errorf("a budget of %d: %s after %d calls, reported as %d", budget, r.Status, calls, r.Evaluations)
		}
	}
}
