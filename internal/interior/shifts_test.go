package interior

import (
	"math"
	"testing"
)

func TestThePrimalShiftFindsWhereBothMissesAreEqual(t *testing.T) {
	for _, best := range []float64{1e-13, 1e-10, 1e-5} {
		s := stepShifts
		for range 3 {
			s.balance(s.primal/best, best/s.primal)
		}
		if math.Abs(s.primal/best-1) > 1e-9 {
			t.Errorf("the shift is %v, want %v", s.primal, best)
		}
	}
}

func TestThePrimalShiftSurvivesExactSolves(t *testing.T) {
	for _, c := range []struct{ variables, rows, want float64 }{{0, 0, stepShifts.primal}, {0, 1, greatestShift}, {1, 0, leastShift}} {
		s := stepShifts
		for range 10 {
			s.balance(c.variables, c.rows)
		}
		if s.primal != c.want {
			t.Errorf("misses of %v and %v lead to %v, want %v", c.variables, c.rows, s.primal, c.want)
		}
	}
}
