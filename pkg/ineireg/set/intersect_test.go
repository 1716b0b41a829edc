package set_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/ineireg/ineireg/internal/proptest"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
)

// parabola is x₂ ≥ x₁², without a Jacobian.
var parabola = ineireg.Curve{
	Value:    func(x []float64) float64 { return x[0]*x[0] - x[1] },
	Gradient: ineireg.OperatorFunc(func(dst, x []float64) { dst[0], dst[1] = 2*x[0], -1 }),
}

// A point meets the stated constraints exactly if it is its own projection, and each
// curve's gradient is that of its value.
func TestCurvesStateTheSet(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		r := random(t)
		ellipsoid := must(set.NewEllipsoid(normals(r, 2, 0.5), mat.NewDense(2, 2, []float64{2, 1, 1, 1}), 1.5))
		ball := must(set.NewBall(normals(r, 2, 0.5), 2))
		inner := must(set.NewProduct(set.Factor{Set: set.Orthant{}, Dim: 1}, set.Factor{Set: must(set.NewBall(nil, 2)), Dim: 2}))
		product := must(set.NewProduct(set.Factor{Set: ellipsoid}, set.Factor{Set: inner}, set.Factor{Set: ball}))
		x := normals(r, 7, 0.7)
		linear, curves := product.Curves(7)
		meets := x[2] >= linear.Lower[2]
		for _, c := range curves {
			own, slope := []float64{x[c.Variables[0]], x[c.Variables[1]]}, make([]float64, 2)
			meets = meets && c.Value(own) <= 0
			c.Gradient.Apply(slope, own)
			near(t, "the gradient", slope, fd.Gradient(nil, c.Value, own, &fd.Settings{Formula: fd.Central}), 1e-7)
		}
		if len(curves) != 3 || meets != floats.Equal(project(product, x), x) {
			t.Fatalf("at %v the %d curves say %v", x, len(curves), meets)
		}
	})
	if linear, curves := must(set.NewBall([]float64{1, 2}, 0)).Curves(2); curves != nil || linear.Lower[1] != 2 || linear.Upper[1] != 2 {
		t.Errorf("a ball without a radius is %v and %v", linear, curves)
	}
	if linear, _ := must(set.NewProduct(set.Factor{Set: set.SecondOrderCone{}, Dim: 2})).Curves(2); linear != nil {
		t.Error("a cone has stated constraints")
	}
}

func TestIntersectionsByHand(t *testing.T) {
	for name, c := range map[string]struct {
		sets    []ineireg.Set
		x, want []float64
	}{
		"polyhedra":               {[]ineireg.Set{must(set.NewSimplex(1)), must(set.NewBox(nil, []float64{0.7, 1}))}, []float64{3, 0}, []float64{0.7, 0.3}},
		"polyhedra of any size":   {[]ineireg.Set{must(set.NewSimplex(1)), set.Orthant{}}, []float64{3, 0}, []float64{1, 0}},
		"an ℓ₁ ball and a box":    {[]ineireg.Set{must(set.NewL1Ball(nil, 1)), must(set.NewBox(nil, []float64{0.7, 1}))}, []float64{3, 1}, []float64{0.7, 0.3}},
		"a cone and a half-space": {[]ineireg.Set{set.SecondOrderCone{}, must(set.NewHalfSpace([]float64{1, 0, 0}, 5))}, []float64{0, 30, 40}, []float64{5, 3, 4}},
		"a point within":          {[]ineireg.Set{must(set.NewCurved(parabola)), set.Orthant{}}, []float64{1, 2}, []float64{1, 2}},
	} {
		near(t, name, project(must(set.Intersect(c.sets...)), c.x), c.want, 1e-8)
	}
	apart := must(set.Intersect(must(set.NewL1Ball(nil, 1)), must(set.NewBox([]float64{2, 2}, nil))))
	if got := project(apart, []float64{0, 0}); !math.IsNaN(got[0]) {
		t.Errorf("an empty set has the point %v", got)
	}
}

func TestIntersectionErrors(t *testing.T) {
	errorOf := func(_ ineireg.Set, err error) error { return err }
	on := func(gradient ineireg.Operator, variables ...int) ineireg.Curve {
		return ineireg.Curve{Value: parabola.Value, Gradient: gradient, Variables: variables}
	}
	square := must(set.NewBox([]float64{0, 0}, []float64{1, 1}))
	for want, err := range map[string]error{
		"no sets":                  errorOf(set.Intersect()),
		"sets[1] is nil":           errorOf(set.Intersect(square, (*set.Ball)(nil))),
		"sets[1] has dimension 3":  errorOf(set.Intersect(square, must(set.NewBall([]float64{0, 0, 0}, 1)))),
		"does not fit 2 variables": errorOf(set.Intersect(square, must(set.NewCurved(on(parabola.Gradient, 1, 2))))),
		"no curves":                errorOf(set.NewCurved()),
		"needs a Value":            errorOf(set.NewCurved(ineireg.Curve{})),
		"ascending order":          errorOf(set.NewCurved(on(parabola.Gradient, 1, 1))),
		"Gradient of dimension 1":  errorOf(set.NewCurved(on(must(operator.Nearest([]float64{0})), 0, 1))),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := set.Intersect(square, must(set.NewBox([]float64{2, 0}, nil))); !errors.Is(err, set.ErrEmpty) {
		t.Errorf("boxes that lie apart give %v", err)
	}
}
