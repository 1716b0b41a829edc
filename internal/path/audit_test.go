package path

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/problem"
)

// auditOf audits the true curve of a problem whose F is (x₁ − 1, depth·(x₂ − 1)),
// from nodes at which the weak row has hardly acted.
func auditOf(t *testing.T, a *auditor, depth float64) estimate {
	t.Helper()
	c := curveThrough(reals, 7, func(eta float64) point {
		return point{x: []float64{1 / (1 + eta), depth / (depth + eta)}, normal: []float64{0, 0}}
	})
	last := c.newest()
	s, st := solverAt(t, oracleOf(t, affine([]float64{-1, -depth}, 1, 0, 0, depth), identity, reals, 2), last.x, last.eta)
	e, err := a.audit(s, c, last.point, st, 1e-6, 1e-6)
	check(t, err)
	return e
}

func TestTheAuditWakesAWeakRow(t *testing.T) {
	if e := auditOf(t, new(auditor), 1e-12); e.x != nil || !(e.doubt > 1e-6) {
		t.Errorf("a row of 1e-12 passed: %+v", e)
	}
	e := auditOf(t, new(auditor), 0)
	wantNear(t, "the answer without that row", e.x, []float64{1, 0}, e.err)
	wantBetween(t, "its estimate", e.err, 0, 1e-6)
}

func TestHiddenCurvatureIsToldFromANullSpace(t *testing.T) {
	for slope, want := range map[float64]bool{0: false, 0x1p-42: true, 0x1p-10: false} {
		x := []float64{1, 1}
		s, st := solverAt(t, oracleOf(t, affine([]float64{-2, -2}, 1+slope, 1-slope, 1-slope, 1+slope), identity, reals, 2), x, 1e-15)
		st.proximalWeight = s.noise.leastWeight(1e-6)
		check(t, s.startNewton(x))
		_, err := s.solve(st, point{x: x, normal: []float64{0, 0}})
		check(t, err)
		if doubt, err := s.newton.hiddenCurvature(x); (doubt > 1e-6) != want || err != nil {
			t.Errorf("a slope of %g gives the doubt %g and %v", slope, doubt, err)
		}
	}
}

// wedge is x₁ + x₂ ≤ 2 and x₁ + (1 + angle)x₂ ≤ 2 + angle, which meet at (1, 1).
func wedge(angle float64) *problem.Polyhedron {
	inf := math.Inf(1)
	a, _ := problem.Compressed(mat.NewDense(3, 2, []float64{1, 1, 1, 1 + angle, 1, 0}), 3, 2, 1)
	return &problem.Polyhedron{A: a, Lower: []float64{0, 0, -inf, -inf, -inf}, Upper: []float64{inf, inf, 2, 2 + angle, 9}}
}

func TestRowsAtASmallAngleMoveTheAnswer(t *testing.T) {
	for angle, want := range map[float64]float64{1: 1e-14, 0x1p-30: 1e-5, 0: 3e-15} {
		wantBetween(t, fmt.Sprint("the error at an angle of ", angle), newActiveSet(wedge(angle), []float64{1, 1}).roundingError(t.Context()), want/3, want*3)
	}
}

func TestMultipliersKeepTheirSigns(t *testing.T) {
	for name, c := range map[string]struct{ x, value, want []float64 }{
		"both rows":          {[]float64{1, 1}, []float64{-3, -5}, []float64{1, 2, 0, 0, 0}},
		"a row and a bound":  {[]float64{2, 0}, []float64{-1, 4}, []float64{1, 0, 0, 0, -5}},
		"F points inward":    {[]float64{1, 1}, []float64{1, 1}, []float64{0, 0, 0, 0, 0}},
		"nothing that holds": {[]float64{0.5, 0.5}, []float64{1e-9, 0}, []float64{0, 0, 0, 0, 0}},
	} {
		rows, bounds := Multipliers(t.Context(), wedge(1), c.x, c.value)
		wantNear(t, name, slices.Concat(rows, bounds), c.want, 1e-12)
	}
}
