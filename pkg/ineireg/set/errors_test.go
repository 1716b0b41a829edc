package set_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
)

type vector = []float64

func errorOf[T any](_ T, err error) error { return err }

// wideMatrix claims a size that could never be stored.
type wideMatrix struct{ mat.Matrix }

func (wideMatrix) Dims() (int, int) { return 2, 1 << 30 }

func TestConstructorsRefuse(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	rows := func(v ...float64) mat.Matrix { return mat.NewDense(len(v)/2, 2, v) }
	polyhedron := func(c set.Constraints) error { return errorOf(set.NewPolyhedron(c)) }
	product := func(f ...set.Factor) error { return errorOf(set.NewProduct(f...)) }
	for _, c := range []struct {
		err   error
		want  string
		empty bool
	}{
		{errorOf(set.NewBox(nil, nil)), "needs lower or upper", false},
		{errorOf(set.NewBox(vector{0}, vector{1, 1})), "lower has 1 entries, but upper has 2", false},
		{errorOf(set.NewBox(vector{0, nan}, nil)), "lower[1] is NaN", false},
		{errorOf(set.NewBox(nil, vector{nan})), "upper[0] is NaN", false},
		{errorOf(set.NewBox(vector{0, 2}, vector{1, 1})), "lower[1] is 2 and upper[1] is 1", true},
		{errorOf(set.NewBox(vector{inf}, nil)), "lower[0] is +Inf", true},
		{errorOf(set.NewBall(nil, -1)), "radius is negative", true},
		{errorOf(set.NewBall(nil, nan)), "radius is NaN", false},
		{errorOf(set.NewBall(vector{inf}, 1)), "center[0] is +Inf", false},
		{errorOf(set.NewL1Ball(nil, -1)), "radius is negative", true},
		{errorOf(set.NewSimplex(-1)), "total is negative", true},
		{errorOf(set.NewSimplex(inf)), "total is +Inf", false},
		{errorOf(set.NewHalfSpace(vector{0, 0}, 1)), "is zero", false},
		{errorOf(set.NewHalfSpace(vector{0, 0}, -1)), "no point", true},
		{errorOf(set.NewHalfSpace(vector{1}, nan)), "b is NaN", false},
		{errorOf(set.NewAffine(nil, nil)), "no constraint", false},
		{errorOf(set.NewAffine(rows(1, 1, 2, 2), vector{1, 2.000000001})), "the 2nd row of a", true},
		{errorOf(set.NewAffine(rows(0, 0), vector{1e-20})), "the 1st row of a", true},
		{polyhedron(set.Constraints{A: (*mat.Dense)(nil), B: vector{1}}), "A has 0 rows, but B has 1", false},
		{polyhedron(set.Constraints{A: rows(1, 1), B: vector{1}, Lower: vector{0}}), "Lower is for 1 variables, but A is for 2", false},
		{polyhedron(set.Constraints{A: rows(1, nan), B: vector{1}}), "A[0][1] is NaN", false},
		{polyhedron(set.Constraints{Aeq: rows(1, 1), Beq: vector{nan}}), "Beq[0] is NaN", false},
		{polyhedron(set.Constraints{A: wideMatrix{}, B: vector{1, 1}}), "beyond the limit", false},
		{polyhedron(set.Constraints{Aeq: rows(1, 1), Beq: vector{inf}}), "the 1st row of Aeq", true},
		{polyhedron(set.Constraints{A: rows(1, 1, 0, 0), B: vector{1, -1}}), "the 2nd row of A", true},
		{polyhedron(set.Constraints{A: rows(1, 1, -1e9, -1e9), B: vector{1, -1e9 - 1}}), "the 1st row of A and the 2nd row of A cannot all hold", true},
		{polyhedron(set.Constraints{A: rows(1, 1), B: vector{-1e-30}, Lower: vector{0, 0}}), "cannot hold", true},
		{polyhedron(set.Constraints{Aeq: rows(1, 1), Beq: vector{3}, Upper: vector{1, 1}}), "the bounds on x[", true},
		{polyhedron(set.Constraints{A: rows(0, 1, 0, -1), B: vector{1, -1.001}, Lower: vector{1e12, -inf}}), "cannot all hold", true},
		{product(), "at least one", false},
		{product(set.Factor{Set: (*set.Box)(nil), Dim: 1}), "factors[0] has a nil Set", false},
		{product(set.Factor{Set: set.Reals{}, Dim: 1}, set.Factor{Set: set.Orthant{}}), "factors[1] needs a Dim", false},
		{product(set.Factor{Set: set.Reals{}, Dim: -1}), "negative Dim", false},
		{product(set.Factor{Set: must(set.NewBox(vector{0}, nil)), Dim: 2}), "has Dim 2, but its set has dimension 1", false},
		{product(set.Factor{Set: set.Reals{}, Dim: math.MaxInt}, set.Factor{Set: set.Reals{}, Dim: 1}), "overflow", false},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) || errors.Is(c.err, set.ErrEmpty) != c.empty {
			t.Errorf("got %v; want %q, empty %v", c.err, c.want, c.empty)
		}
	}
}

func TestConflictOfRoundingIsNotEmpty(t *testing.T) {
	tenth := 0.1
	p := must(set.NewPolyhedron(set.Constraints{
		A: mat.NewDense(1, 2, vector{1, 1}), B: vector{0.3}, Lower: vector{tenth, 2 * tenth},
	}))
	near(t, "the only point", project(p, vector{5, -7}), vector{0.1, 0.2}, 1e-15)
}

func TestConstructorsCopy(t *testing.T) {
	v := vector{1, 1}
	sets := []ineireg.Set{
		must(set.NewBox(nil, v)), must(set.NewBall(v, 0)), must(set.NewL1Ball(v, 0)), must(set.NewHalfSpace(v, 2)),
		must(set.NewAffine(mat.NewDense(1, 2, v), vector{2})),
	}
	if !slices.Equal(v, vector{1, 1}) {
		t.Fatalf("a constructor changed its argument to %v", v)
	}
	v[0] = 9
	for _, s := range sets {
		near(t, "the projection", project(s, vector{3, 3}), vector{1, 1}, 1e-15)
	}
}

func TestProductOfAPlainFunction(t *testing.T) {
	box := set.Factor{Set: must(set.NewBox(vector{0, 0}, vector{3, 4}))}
	own := set.Factor{Set: ineireg.SetFunc(func(dst, _ []float64) { dst[0] = 7 }), Dim: 1}
	p, z := must(set.NewProduct(box, own)), vector{-1, 9, 0}
	near(t, "the projection", project(p.Fork(), z), vector{0, 4, 7}, 0)
	d, exact := p.Diameter(3)
	if p.Derivative(z) != nil || p.Separable() || !math.IsNaN(p.Support(make(vector, 3), z)) || exact || !math.IsInf(d, 1) {
		t.Error("the product claims what one factor cannot tell")
	}
	if !must(set.NewProduct(box, set.Factor{Set: set.Orthant{}, Dim: 2})).Separable() {
		t.Error("a product of boxes is not separable")
	}
}

func TestDiameters(t *testing.T) {
	box, simplex := must(set.NewBox(vector{0, 0}, vector{3, 4})), must(set.NewSimplex(2))
	triangle := must(set.NewPolyhedron(set.Constraints{A: mat.NewDense(1, 2, vector{4, 3}), B: vector{12}, Lower: vector{0, 0}}))
	for i, c := range []struct {
		set   complete
		n     int
		want  float64
		exact bool
	}{
		{box, 2, 5, true},
		{simplex, 3, math.Sqrt(8), true},
		{simplex, 1, 0, true},
		{must(set.NewBall(nil, 2)), 3, 4, true},
		{must(set.NewL1Ball(nil, 2)), 3, 4, true},
		{must(set.NewAffine(mat.NewDense(1, 1, vector{2}), vector{1})), 1, 0, true},
		{triangle, 2, 5, false},
		{must(set.NewProduct(set.Factor{Set: box}, set.Factor{Set: simplex, Dim: 2})), 4, math.Sqrt(33), true},
		{must(set.NewProduct(set.Factor{Set: box}, set.Factor{Set: triangle})), 4, math.Sqrt(50), false},
	} {
		if d, exact := c.set.Diameter(c.n); !(math.Abs(d-c.want) <= 1e-14) || exact != c.exact {
			t.Errorf("case %d: got %v, %v; want %v, %v", i, d, exact, c.want, c.exact)
		}
	}
}

// The projection of the origin fails on these, since a total dwarfs the other variables.
func TestAFailedProjectionIsNoProofOfEmptiness(t *testing.T) {
	for _, c := range []set.Constraints{
		{Aeq: mat.NewDense(1, 2, []float64{1e14, -1}), Beq: []float64{0}, Lower: []float64{1, 0}},
		{
			A: mat.NewDense(1, 3, []float64{2097152, -1, 0}), B: []float64{-3},
			Aeq: mat.NewDense(1, 3, []float64{1396703232000, 30982000, -1}), Beq: []float64{0}, Lower: []float64{0, 0, 0},
		},
	} {
		if _, err := set.NewPolyhedron(c); err != nil {
			t.Error(err)
		}
	}
}
