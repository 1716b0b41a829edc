package path

import (
	"fmt"
	"math"
	"testing"
)

func TestTheCurveIsExtrapolatedToZero(t *testing.T) {
	at := func(eta float64) point { return point{x: []float64{1 / (1 + eta), 7}} }
	c := curveThrough(reals, 7, at)
	wantNear(t, "the answer", c.answer, []float64{1, 7}, 1e-12)
	wantBetween(t, "its estimated error", c.change, math.Abs(c.answer[0]-1)/7, 1e-9)
	next := make([]float64, 2)
	c.predict(next, 1e-4)
	wantNear(t, "the prediction", next, at(1e-4).x, 1e-12)
}

func TestAKinkLowersTheOrder(t *testing.T) {
	c := curveThrough(reals, 6, func(eta float64) point { return point{x: []float64{min(eta, 0.02) + 1}} })
	if wantNear(t, "the answer", c.answer, []float64{1}, 1e-15); c.order != 2 {
		t.Errorf("the order is %d", c.order)
	}
}

func TestGrowthIsCounted(t *testing.T) {
	c := curveThrough(reals, 5, func(eta float64) point { return point{x: []float64{1 / eta}} })
	wantBetween(t, "the growth", c.growth, 256, 256)
}

func TestAMultiplierThatChangesSignIsFound(t *testing.T) {
	for _, b := range []float64{1e-3, -1e-3} {
		// The multiplier bη + η² of x₁ ≥ 0 is positive at every node.
		c := curveThrough(orthant, 5, func(eta float64) point {
			return point{x: []float64{0, 1 - eta/2}, normal: []float64{-eta * (b + eta), 0}}
		})
		move := multiplierSignChange(c, newScaled(oracleOf(t, identity, identity, orthant, 2)), 1)
		wantBetween(t, fmt.Sprint("the move for b = ", b), move, max(0, -b)-1e-12, max(0, -b)+1e-12)
	}
}

func TestTheBestEstimateGivesWayOnlyForAReason(t *testing.T) {
	for name, c := range map[string]struct {
		answer, change, doubt float64
		taken                 bool
	}{
		"more certain":       {1.001, 1e-4, 0, true},
		"less certain":       {1.001, 1e-2, 0, false},
		"after a doubt":      {1.001, 1e-2, 0.1, true},
		"far less certain":   {1.001, 0.1, math.Inf(1), false},
		"in contradiction":   {2, 1e-2, 0, true},
		"from a failed step": {math.NaN(), 0, 0, false},
	} {
		best := estimate{x: []float64{1}, err: 1e-3}
		best.distrust(c.doubt, 0.05)
		if best.offer(&curve{answer: []float64{c.answer}, change: c.change, size: 1}); (best.x[0] != 1) != c.taken {
			t.Errorf("%s: the best is %v", name, best)
		}
	}
	earlier, later := estimate{x: []float64{1}, err: 1e-6}, estimate{x: []float64{2}, err: 1e-9, doubt: 0.1}
	if better(earlier, later).x[0] != 1 || better(estimate{}, later).x[0] != 2 {
		t.Error("want the smaller bound, doubt included")
	}
}
