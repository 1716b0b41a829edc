package certificate_test

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/ineireg/ineireg/internal/certificate"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/proptest"
)

// wantFault checks that err is nil if fault is empty, and otherwise mentions it.
func wantFault(t *testing.T, name string, err error, fault string) {
	t.Helper()
	if (err == nil) != (fault == "") || err != nil && !strings.Contains(err.Error(), fault) {
		t.Errorf("%s: got %v, want %q", name, err, fault)
	}
}

func quadrant() problem.Polyhedron {
	return polyhedronOf(rowsOf(2), []float64{0, 0}, []float64{unlimited, unlimited})
}

func oneStep() *certificate.Certificate {
	return &certificate.Certificate{Steps: []certificate.Step{{}}}
}

func TestRays(t *testing.T) {
	affine := func(q []float64, m ...float64) problem.Level { return problem.Level{M: rowsOf(2, m...), Q: q} }
	kinked := linear(-1, 0)
	kinked.Kinks = []problem.Kink{{Variable: 0, Weight: 2, Center: 9}}
	origin, right, diagonal := []float64{0, 0}, []float64{1, 0}, []float64{1, 1}
	for name, c := range map[string]struct {
		levels       []problem.Level
		x, direction []float64
		fault        string
	}{
		"a falling cost":              {[]problem.Level{linear(-1, 1)}, origin, right, ""},
		"a level cost":                {[]problem.Level{linear(-1, 1)}, origin, diagonal, "does not push"},
		"no direction":                {[]problem.Level{linear(-1, 1)}, origin, origin, "does not push"},
		"a point outside":             {[]problem.Level{linear(-1, 1)}, []float64{0, -1}, right, "outside"},
		"a limit ahead":               {[]problem.Level{linear(-1, 1)}, origin, []float64{1, -1e-20}, "meets a limit of x[1]"},
		"a kink ahead":                {[]problem.Level{kinked}, origin, right, "does not push"},
		"a penalty":                   {[]problem.Level{affine([]float64{-1, 0}, 1e6, -1e6, -1e6, 1e6)}, origin, diagonal, ""},
		"a faint ridge":               {[]problem.Level{affine([]float64{-1, 0}, 1e6, -1e6, -1e6, 1e6+1e-7)}, origin, diagonal, "curves"},
		"least squares":               {[]problem.Level{{M: linear(0, 0).M, Q: []float64{-1, 0}, B: rowsOf(2, 1e-9, 1), Target: []float64{0}}}, origin, right, "residual 0"},
		"a skew part that helps":      {[]problem.Level{affine([]float64{-1, 0}, 0, -1, 1, 0)}, origin, right, ""},
		"a skew part that turns":      {[]problem.Level{affine([]float64{-1, 0}, 0, 1, -1, 0)}, origin, right, "x[1] misses"},
		"among the optima":            {[]problem.Level{linear(0, 1), linear(-1, 0)}, origin, right, ""},
		"away from the optima":        {[]problem.Level{linear(1e-20, 1), linear(-1, 0)}, origin, right, "leaves its solutions"},
		"from no optimum":             {[]problem.Level{linear(0, 1), linear(-1, 0)}, diagonal, right, "level 1"},
		"among skew equilibria":       {[]problem.Level{affine([]float64{0, 1}, 0, -1, 1, 0), linear(-1, 0)}, origin, right, ""},
		"until a multiplier runs out": {[]problem.Level{affine([]float64{0, 1}, 0, 1, -1, 0), linear(-1, 0)}, origin, right, "x[1] misses"},
	} {
		steps := (&problem.Form{Levels: c.levels}).Steps()
		proof := &certificate.Certificate{}
		if _, needed := certificate.RayStep(steps[len(steps)-1], c.direction); needed || len(steps) > 1 {
			proof = oneStep()
		}
		wantFault(t, name, certificate.CheckRay(quadrant(), steps, certificate.Ray{Direction: c.direction, X: c.x, Certificate: proof}), c.fault)
	}
}

func TestTwoSolutions(t *testing.T) {
	huge := polyhedronOf(rowsOf(2), []float64{0, 1e13}, []float64{1, 1e13})
	ridge := problem.Level{M: rowsOf(2, 1e6, -1e6, -1e6, 1e6+1e-6), Q: []float64{0, 0}}
	slope := problem.Level{M: rowsOf(2, 1e6, -1e6, -1e6, 1e6), Q: []float64{1e-5, 0}}
	for name, c := range map[string]struct {
		set   problem.Polyhedron
		level problem.Level
		a, b  []float64
		fault string
	}{
		"a share beside a total": {huge, linear(0, 0), []float64{0, 1e13}, []float64{0.5, 1e13}, ""},
		"rounding":               {huge, linear(0, 0), []float64{0.5, 1e13}, []float64{0.5 + 1e-12, 1e13}, "the same"},
		"a point that is none":   {quadrant(), linear(1, 0), []float64{0, 0}, []float64{1, 0}, "x[0] misses"},
		"a faint ridge":          {quadrant(), ridge, []float64{0, 0}, []float64{1, 1}, "not quite level along x[0] and x[1]"},
		"a faint slope":          {quadrant(), slope, []float64{0, 0}, []float64{1, 1}, "x[0] is lost"},
	} {
		a, b := certificate.Witness{X: c.a, Certificate: oneStep()}, certificate.Witness{X: c.b, Certificate: oneStep()}
		wantFault(t, name, certificate.CheckSeveral(c.set, c.level, a, b), c.fault)
	}
	wantFault(t, "a faint slope alone", certificate.CheckTie(quadrant(), slope, []float64{0, 0}, []float64{1, 1}), "not quite level")
}

// The least and greatest value of each variable say whether the solution is unique.
func TestOnlyAUniqueSolutionHasThatProof(t *testing.T) {
	seen := map[bool]int{}
	proptest.Check(t, func(t *rapid.T) {
		p := drawForm(t, allKinds...)
		level, x, unique := p.Levels[0], solved(t, p.X, p.Levels...).X, true
		for k := range 2 * len(x) {
			cost := make([]float64, len(x))
			cost[k/2] = float64(1 - k%2*2)
			unique = unique && floats.EqualApprox(solved(t, p.X, level, linear(cost...)).X, x, 1e-6)
		}
		seen[unique]++
		probes := [2]certificate.Witness{
			solved(t, p.X, level, certificate.Probe(p.X, level, x, 1)),
			solved(t, p.X, level, certificate.Probe(p.X, level, x, -1)),
		}
		if err := certificate.CheckUnique(p.X, level, x, probes); (err == nil) != unique {
			t.Fatalf("unique is %v, but got %v", unique, err)
		}
		probes[0].X, probes[1].X = x, x
		if !unique && certificate.CheckUnique(p.X, level, x, probes) == nil {
			t.Fatal("x passes for the probes' solutions")
		}
	})
	if seen[true] < 10 || seen[false] < 10 {
		t.Errorf("the draws lack a kind: %v", seen)
	}
}

func TestNoWeightsProveThatASetWithAPointIsEmpty(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		set := drawForm(t, "linear").X
		y, huge := wholes(t, set.A.Rows()), rapid.SampledFrom([]float64{0, 1e8, 1e16, 1e300}).Draw(t, "size")
		y[0], y[len(y)-1] = y[0]+huge, y[len(y)-1]-huge
		if certificate.ProvesEmpty(set, y) {
			t.Fatalf("%v passes", y)
		}
		clear(y)
		y[0], y[len(y)-1] = 1, -1
		set.Lower, set.Upper = slices.Clone(set.Lower), slices.Clone(set.Upper)
		set.Lower[len(set.Lower)-1] += 1e-6
		set.Upper[len(set.Upper)-1] += 1e-6
		if !certificate.ProvesEmpty(set, y) {
			t.Fatal("two rows that contradict each other are not known to")
		}
	})
}
