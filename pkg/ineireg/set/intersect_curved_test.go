package set_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/ineireg/ineireg/internal/proptest"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
)

// The projection onto a ball about the origin and a box is that onto the box of t·x, for
// the greatest t ≤ 1 at which that lies in the ball.
func TestBallWithBox(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		r, n := random(t), rapid.IntRange(1, 8).Draw(t, "n")
		lower, upper := make([]float64, n), make([]float64, n)
		for j := range n {
			lower[j], upper[j] = -r.Float64(), r.Float64()
		}
		box, radius := must(set.NewBox(lower, upper)), 0.1+r.Float64()
		x := normals(r, n, math.Pow(10, 3*r.Float64()-1))
		at := func(scale float64) []float64 { return project(box, floats.ScaleTo(make([]float64, n), scale, x)) }
		low, high := 0.0, 1.0
		for range 80 {
			if middle := (low + high) / 2; floats.Norm(at(middle), 2) <= radius {
				low = middle
			} else {
				high = middle
			}
		}
		near(t, "the projection", project(must(set.Intersect(must(set.NewBall(nil, radius)), box)), x), at(low), 1e-8)
	})
}

func TestCurvedSetsByHand(t *testing.T) {
	above := must(set.NewCurved(parabola))
	near(t, "onto a parabola", project(above, []float64{3, 0}), []float64{1, 1}, 1e-8)
	p := ineireg.Problem{F: must(operator.Nearest([]float64{3, 0})), X: above}
	result := must(ineireg.Solve(t.Context(), p, nil, nil))
	if err := ineireg.Verify(p, result.X, result.Certificate); err != nil {
		t.Error(err)
	}
	near(t, "with an ℓ₁ ball", project(must(set.Intersect(above, must(set.NewL1Ball(nil, 2)))), []float64{4, 1}), []float64{1, 1}, 1e-7)

	lens := must(set.Intersect(must(set.NewBall([]float64{-3, 0}, 5)), must(set.NewBall([]float64{3, 0}, 5))))
	near(t, "onto a lens", project(lens, []float64{1, 40}), []float64{0, 4}, 1e-8)
	farthest := make([]float64, 2)
	support := lens.(ineireg.Supporter).Support(farthest, []float64{0, 3})
	near(t, "the support", append(farthest, support), []float64{0, 4, 12}, 1e-8)
	if d, exact := lens.(ineireg.MeasuredSet).Diameter(2); d != 10 || exact {
		t.Errorf("the diameter is %v", d)
	}

	apart := must(set.Intersect(must(set.NewBall([]float64{-3, 0}, 1)), must(set.NewBall([]float64{3, 0}, 1))))
	if got := project(apart, []float64{0, 1}); !math.IsNaN(got[0]) {
		t.Errorf("an empty set has the point %v", got)
	}
}
