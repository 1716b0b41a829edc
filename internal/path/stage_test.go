package path

import (
	"cmp"
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
)

// The stage of this F at η has the solution (2, 2, 0)/(2 + η) on the orthant.
var singular = affine([]float64{-2, -2, 3}, 1, 1, -1, 1, 1, 0, 1, 0, 1)

func TestBothKindsOfStepSolveAStage(t *testing.T) {
	const eta = 1e-3
	for name, f := range map[string]problem.Operator{"matrix": singular, "values": opaque(singular)} {
		s, st := solverAt(t, oracleOf(t, f, identity, orthant, 3), []float64{3, 0, 1}, eta)
		want := []float64{2 / (2 + eta), 2 / (2 + eta), 0}
		found, err := s.extragradient.solve(st, st.center, 10_000)
		check(t, err)
		wantNear(t, name+": the extragradient's point", found.x, want, 1e-10)
		wantNear(t, name+": its normal", found.normal, []float64{0, 0, -3 - want[0]}, 1e-10)

		check(t, s.startNewton(st.center))
		found, err = s.newton.solve(st, point{x: st.center, normal: make([]float64, 3)}, 0)
		check(t, err)
		wantNear(t, name+": Newton's point", found.x, want, 1e-10)
		wantBetween(t, name+": Newton steps", float64(s.space.work.Iterations), 1, 6)
	}
}

func TestAndersonMixingSolvesAnAffineMap(t *testing.T) {
	a, w, next := newAnderson(3), make([]float64, 3), make([]float64, 3)
	for range 6 {
		for i, rate := range []float64{0.999, 0.9, -0.5} {
			next[i] = 1 + rate*(w[i]-1)
		}
		a.mix(w, next, next, 0)
	}
	wantNear(t, "the fixed point", w, []float64{1, 1, 1}, 1e-6)
}

func TestAllFormsOfAJacobianAgree(t *testing.T) {
	f := func(dst, x []float64) { dst[0], dst[1] = x[0]*x[0]+x[1], 3*x[1] }
	entries := func(x []float64) []float64 { return []float64{2 * x[0], 1, 0, 3} }
	for name, op := range map[string]problem.Operator{
		"differences": {Apply: f},
		"dense":       {Apply: f, Jacobian: func(x []float64) mat.Matrix { return mat.NewDense(2, 2, entries(x)) }},
		"sparse":      {Apply: f, Jacobian: func(x []float64) mat.Matrix { return mat.NewTriDense(2, mat.Upper, entries(x)) }},
		"product":     {Apply: f, Product: func(dst, x, v []float64) { kernel.MulVec(dst, entries(x), v) }},
	} {
		o := oracleOf(t, op, identity, reals, 2)
		j, got := newJacobian(o, op, o.evaluateF), make([]float64, 2)
		check(t, cmp.Or(j.update([]float64{2, 0}, 0), j.apply(got, []float64{1, -2})))
		wantNear(t, name, slices.Concat(j.entries(), got), []float64{4, 1, 0, 3, 2, -6}, 1e-5)
	}
}

// disc is the unit disc, for points outside it.
var disc = problem.Set{
	Project: func(dst, x []float64) { floats.ScaleTo(dst, 1/max(1, kernel.Norm(x)), x) },
	Derivative: func(z []float64) linalg.Map {
		norm, z := kernel.Norm(z), slices.Clone(z)
		return func(dst, v []float64) {
			kernel.AddScaledTo(dst, v, -kernel.Dot(z, v)/norm/norm, z)
			floats.Scale(1/norm, dst)
		}
	},
}

func TestKrylovAndDenseDirectionsAgree(t *testing.T) {
	band := singular
	band.Matrix = mat.NewBandDense(3, 3, 2, 2, []float64{0, 0, 1, 1, -1, 0, 1, 1, 0, 0, 1, 0, 1, 0, 0})
	for name, c := range map[string]struct {
		f problem.Operator
		x problem.Set
	}{"symmetric": {singular, orthant}, "general": {singular, reals}, "with a sparse factor": {band, orthant}, "curved": {singular, disc}} {
		s := newNewtonSystem(newScaled(oracleOf(t, c.f, identity, c.x, 3)))
		s.space.fit([]float64{1, 1e-3, 1})
		s.stage, s.lambda, s.krylov.products = &stage{eta: 0.1, proximalWeight: 0.01}, 2, 100
		value := []float64{1, -2, 0.5}
		check(t, s.solve([]float64{1, 2, -1}, value))
		want := slices.Clone(s.direction)
		check(t, s.krylov.solve(s, value))
		if wantNear(t, name, s.direction, want, 1e-6); s.curved != (name == "curved") {
			t.Errorf("%s: curved is %v", name, s.curved)
		}
	}
}

func TestDampingFollowsTheLineSearch(t *testing.T) {
	damping := 0.0
	for _, step := range []struct{ length, want float64 }{{1, 0}, {1e-4, 1e-6}, {0.5, 1e-6}, {1, 1e-7}, {1, 1e-8}, {1, 1e-9}, {1, 0}, {1e-12, 1}} {
		damping = nextDamping(damping, step.length, 1e-9, 1)
		wantBetween(t, fmt.Sprint("the damping after a step of ", step.length), damping, 0.99*step.want, 1.01*step.want)
	}
}

func TestCurvatureExplainsOnlyASecondOrderResidual(t *testing.T) {
	for name, c := range map[string]struct {
		curved         bool
		move, residual float64
		want           bool
	}{
		"second order":   {true, 0.01, 5e-5, true},
		"first order":    {true, 0.01, 5e-3, false},
		"a long move":    {true, 0.5, 5e-5, false},
		"on a flat face": {false, 0.01, 5e-5, false},
	} {
		n := newton{
			space: newScaled(oracleOf(t, identity, identity, disc, 1)), step: 1, at: iterate{x: []float64{1}},
			system: &newtonSystem{curved: c.curved, dx: []float64{c.move}}, trial: iterate{residual: c.residual},
		}
		if n.curvatureExplains() != c.want {
			t.Errorf("%s: want %v", name, c.want)
		}
	}
}

func TestSensitivityTellsSteepFromFlat(t *testing.T) {
	for name, c := range map[string]struct {
		f         problem.Operator
		low, high float64
	}{"steep": {affine([]float64{-3, -3}, 2, 1, 1, 2), 0, 1e-5}, "flat": {affine([]float64{-2, -2}, 1, 1, 1, 1), 0.1, 1}} {
		s, st := solverAt(t, oracleOf(t, c.f, identity, reals, 2), []float64{1, 1}, 1e-6)
		solution, err := s.solve(st, point{x: st.center})
		check(t, err)
		share, err := s.sensitivity(st, solution, 1000)
		check(t, err)
		wantBetween(t, "the share of the noise that a "+name+" F has", share, c.low, c.high)
	}
}

func TestRelaxingTheProximalTermFreesANearTie(t *testing.T) {
	s, _ := solverAt(t, oracleOf(t, affine([]float64{-1, -1}, 1, 1, 1, 1), affine([]float64{1, 1 - 1e-4}, 0, 0, 0, 0), orthant, 2), []float64{0.5, 0.5}, 1e-3)
	p := newProximal()
	r, err := p.relax(s, point{x: []float64{0.5, 0.5}}, 1e-3, 1e-6)
	check(t, err)
	if wantNear(t, "the point of rest", r.rest.x, []float64{0, 1}, 2e-3); !r.moved {
		t.Error("the move went unreported")
	}
}

func TestTheBudgetOfFactorisationsEndsTheSearch(t *testing.T) {
	stiff := &problem.Problem{N: 3, Name: problem.Namer(3, nil, nil), Pointwise: true, F: affine([]float64{-1, -1, -1}, 1, 9, 0, -9, 1e-4, 3, 0, -3, 0), H: identity, X: orthant, Omega: reals}
	stiff.X.Scaled = nil
	solve := func(limit int) Result {
		return Solve(t.Context(), stiff, make([]float64, 3), Settings{Tolerance: 1e-6, MaxEvaluations: 10_000, MaxFactorizations: limit})
	}
	if free, limited := solve(0), solve(2); free.Work.Factorizations <= 2 || limited.Status != problem.Limit || limited.Work.Factorizations != 2 {
		t.Errorf("got %s after %+v, against %+v", limited.Status, limited.Work, free.Work)
	}
}
