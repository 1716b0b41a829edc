package path

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/ineireg/ineireg/internal/problem"
)

func TestRowSizesFromTheMatrixAndFromValues(t *testing.T) {
	f := affine([]float64{1e3, 1e-4, 0, 5}, 2e6, 0.1, 0, 0, 0.1, 2e-8, 0, 0, 0, 0, 2, 0, 0, 0, 0, 0)
	for _, op := range []problem.Operator{f, opaque(f)} {
		s, err := measureSlopes(oracleOf(t, op, identity, orthant, 4), make([]float64, 4))
		check(t, err)
		for i, want := range []float64{2e6, 2e-8, 2, 0} {
			wantBetween(t, fmt.Sprint("the size of row ", i), s.f.rowSize(i), want/30, want*30)
		}
	}
}

func TestAKnownMatrixOverrulesAProbeThatXBlocks(t *testing.T) {
	axis := problem.Set{Project: func(dst, x []float64) { dst[0], dst[1] = 1, x[1] }}
	s, err := measureSlopes(oracleOf(t, affine([]float64{0, 0}, 5, 0, 0, 1e-6), identity, axis, 2), []float64{1, 1})
	check(t, err)
	wantBetween(t, "the slope", s.slopeF, 4, 6)
}

func TestTheModulusOfH(t *testing.T) {
	for name, c := range map[string]struct {
		h    problem.Operator
		want float64
	}{
		"with a skew part": {affine([]float64{0, 0}, 3, 9, -7, 3), 2},
		"singular":         {affine([]float64{0, 0}, 1, 1, 1, 1), 0},
		"in unlike units":  {affine([]float64{0, 0}, 2e8, 1, 1, 2e-8), 1.5e-8},
	} {
		for _, h := range []problem.Operator{c.h, opaque(c.h)} {
			s, err := measureSlopes(oracleOf(t, identity, h, reals, 2), []float64{0, 0})
			check(t, err)
			wantBetween(t, "the modulus of H "+name, s.modulusH.least, c.want/4, c.want)
		}
	}
}

func TestScalingIsExactAndChangesOnlyWhenNeeded(t *testing.T) {
	s := newScaled(oracleOf(t, identity, identity, orthant, 3))
	if s.fit([]float64{1, 0.01, 0.5}); s.d != nil {
		t.Errorf("like rows got the factors %v", s.d)
	}
	for _, sizes := range [][]float64{{1, 1e-6, 0}, {3, 1e-7, 0}} {
		s.fit(sizes)
		wantNear(t, "the factors", s.d, []float64{1, 512, maxFactor}, 0)
	}
	p := point{x: []float64{0.1, 0.2, 0.3}, normal: []float64{0.7, 0.8, 0.9}}
	back := s.leave(s.enter(p))
	wantNear(t, "the point", slices.Concat(back.x, back.normal), []float64{0.1, 0.2, 0.3, 0.7, 0.8, 0.9}, 0)
}

func TestEachRowHasItsOwnRounding(t *testing.T) {
	// A variable of 1e9 that F ignores must not hide the digits of the first.
	s, _ := solverAt(t, oracleOf(t, affine([]float64{-1, 0}, 1, 0, 0, 0), identity, orthant, 2), []float64{1, 1e9}, 1e-18)
	wantBetween(t, "the rounding of the first row", s.noise.level()/s.space.factor(0), 1e-16, 1e-13)
}

func TestOnlyRealNoiseExplainsAResidual(t *testing.T) {
	for amplitude, want := range map[float64]bool{0: false, 1e-11: true} {
		f := problem.Operator{Apply: func(dst, x []float64) {
			for i, v := range x {
				dst[i] = v - 1 + amplitude*math.Sin(float64(math.Float64bits(v)%1009))
			}
		}}
		x := slices.Repeat([]float64{1}, 10)
		s, st := solverAt(t, oracleOf(t, f, identity, reals, 10), x, 1e-3)
		if got, err := s.noise.explains(st, point{x: x, residual: 1e-11}); got != want || err != nil || want && s.noise.level() < 1e-11 {
			t.Errorf("noise of %g: got %v and %v, and now expect %g", amplitude, got, err, s.noise.level())
		}
	}
}

func TestScreening(t *testing.T) {
	for name, c := range map[string]struct {
		f        problem.Operator
		monotone bool
		coarse   bool
	}{
		"skew":              {affine([]float64{0, 0}, 0, 5, -5, 0), true, false},
		"indefinite":        {affine([]float64{0, 0}, 1, 4, 0, 1), false, false},
		"rounded and short": {affine([]float64{0, 0}, 0.3333333, 0.6666667, 0.6666667, 1.333333), true, true},
	} {
		if coarseness, err := screenOperators(oracleOf(t, c.f, identity, reals, 2)); (err == nil) != c.monotone || (coarseness > 1) != c.coarse {
			t.Errorf("%s: got the coarseness %g and %v", name, coarseness, err)
		}
	}
}

func TestTheWitnessTellsAWrongSignFromNoise(t *testing.T) {
	for name, c := range map[string]struct {
		f     func(float64) float64
		wrong bool
	}{
		"a fall":         {func(x float64) float64 { return -x }, true},
		"a steep fall":   {func(x float64) float64 { return -1e-3 * math.Tanh(40*(x-0.3)) }, true},
		"a discount":     {func(x float64) float64 { return x/1000 - math.Floor(x+0.6) }, true},
		"a rounded step": {func(x float64) float64 { return 1 - 1e-4*math.Floor(x+0.6) }, false},
		"noise":          {func(x float64) float64 { return 0.1 * math.Cos(3*x+float64(math.Float64bits(x*(1-x))%1009)) }, false},
	} {
		o := oracleOf(t, problem.Operator{Apply: func(dst, x []float64) { dst[0] = c.f(x[0]) }}, identity, reals, 1)
		w := newWitness(o, "F", o.evaluateF)
		check(t, w.see([]float64{0}, []float64{c.f(0)}))
		if err := w.see([]float64{1}, []float64{c.f(1)}); (err != nil) != c.wrong || o.work.F == 0 {
			t.Errorf("%s: got %v after %d evaluations", name, err, o.work.F)
		}
	}
}

func TestAnUndefinedStartIsMoved(t *testing.T) {
	for edge, found := range map[float64]bool{-1: true, 0: true, 0.3: true, 5: false} {
		f := problem.Operator{Apply: func(dst, x []float64) { dst[0] = math.Log(x[0] - edge) }}
		x, err := findStart(oracleOf(t, f, identity, orthant, 1), []float64{0})
		if (err == nil) != found || found != (x[0] > edge) || edge < 0 && x[0] != 0 {
			t.Errorf("a domain above %g: got %v and %v", edge, x, err)
		}
	}
}
