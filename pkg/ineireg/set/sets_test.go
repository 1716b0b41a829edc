package set_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/ineireg/ineireg/internal/proptest"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
)

// complete is what the package promises of every set.
type complete interface {
	ineireg.Set
	Dim() int
	Derivative(z []float64) ineireg.Operator
	Support(dst, c []float64) float64
	Diameter(n int) (float64, bool)
}

// A specimen is a set with its definition written out: outside is at most 0 on
// the set, and grows with the distance from it.
type specimen struct {
	complete
	outside func(x []float64) float64
}

func polyhedralOutside(rows []inequality) func([]float64) float64 {
	return func(x []float64) (worst float64) {
		for _, row := range rows {
			worst = max(worst, (floats.Dot(row.a, x)-row.b)/(floats.Norm(row.a, 2)+1e-300))
		}
		return worst
	}
}

func drawSpecimen(r *rand.Rand, kind string, n int) specimen {
	center, size := normals(r, n, 1), 0.1+3*r.Float64()
	given := center
	if r.IntN(2) == 0 {
		center, given = make([]float64, n), nil
	}
	switch kind {
	case "reals":
		return specimen{set.Reals{}, func([]float64) float64 { return 0 }}
	case "orthant":
		return specimen{set.Orthant{}, func(x []float64) float64 { return -slices.Min(x) }}
	case "box":
		upper := slices.Clone(center)
		for j := range upper {
			upper[j] += []float64{0, size, size, size, math.Inf(1)}[r.IntN(5)]
		}
		return specimen{must(set.NewBox(center, upper)), polyhedralOutside(boundRows(center, upper))}
	case "ball":
		return specimen{must(set.NewBall(given, size)), func(x []float64) float64 { return floats.Distance(x, center, 2) - size }}
	case "ellipsoid":
		return drawEllipsoid(r, center, size)
	case "l1ball":
		return specimen{must(set.NewL1Ball(given, size)), func(x []float64) float64 { return floats.Distance(x, center, 1) - size }}
	case "simplex":
		return specimen{must(set.NewSimplex(size)), func(x []float64) float64 {
			return max(-slices.Min(x), math.Abs(floats.Sum(x)-size))
		}}
	case "halfspace":
		row := inequality{normals(r, n, 1e5), 1e5 * r.NormFloat64()}
		return specimen{must(set.NewHalfSpace(row.a, row.b)), polyhedralOutside([]inequality{row})}
	case "cone":
		return specimen{set.SecondOrderCone{}, func(x []float64) float64 { return floats.Norm(x[1:], 2) - x[0] }}
	case "affine":
		p := plantPolyhedron(r, n, 0, 1+r.IntN(n+1), 0)
		return specimen{must(set.NewAffine(p.constraints.Aeq, p.constraints.Beq)), polyhedralOutside(p.tight)}
	case "polyhedron":
		for {
			c, rows := smallPolyhedron(r, n)
			if p, err := set.NewPolyhedron(c); err == nil {
				return specimen{p, polyhedralOutside(rows)}
			}
		}
	}
	k := 1 + r.IntN(n)
	first := drawSpecimen(r, kinds[r.IntN(len(kinds)-1)], k)
	if k == n {
		return specimen{must(set.NewProduct(set.Factor{Set: first.complete, Dim: n})), first.outside}
	}
	second := drawSpecimen(r, kinds[r.IntN(len(kinds))], n-k)
	return specimen{
		must(set.NewProduct(set.Factor{Set: first.complete, Dim: k}, set.Factor{Set: second.complete, Dim: n - k})),
		func(x []float64) float64 { return max(first.outside(x[:k]), second.outside(x[k:])) },
	}
}

var kinds = []string{"reals", "orthant", "box", "ball", "ellipsoid", "l1ball", "simplex", "halfspace", "cone", "affine", "polyhedron", "product"}

func fork(s complete) complete {
	if f, ok := s.(interface{ Fork() ineireg.Set }); ok {
		return f.Fork().(complete)
	}
	return s
}

// forAllSets checks a property on random sets of each kind.
func forAllSets(t *testing.T, property func(t *rapid.T, r *rand.Rand, s specimen, n int)) {
	for _, kind := range kinds {
		t.Run(kind, func(t *testing.T) {
			proptest.Check(t, func(t *rapid.T) {
				r := random(t)
				n := 1 + r.IntN(8)
				s := drawSpecimen(r, kind, n)
				if r.IntN(2) == 0 {
					s.complete = fork(s.complete)
				}
				property(t, r, s, n)
			})
		})
	}
}

func difference(x, y []float64) []float64 { return floats.SubTo(make([]float64, len(x)), x, y) }

func apply(op ineireg.Operator, v []float64) []float64 {
	dst := make([]float64, len(v))
	op.Apply(dst, v)
	return dst
}

func TestDefiningInequality(t *testing.T) {
	forAllSets(t, func(t *rapid.T, r *rand.Rand, s specimen, n int) {
		for _, scale := range []float64{0.1, 3, 1e12, 1e100} {
			z := normals(r, n, scale)
			x := project(s, z)
			size := max(1, floats.Norm(x, 2))
			if e := s.outside(x); !(e <= 1e-13*size) {
				t.Fatalf("the projection of %v is outside by %g", z, e)
			}
			near(t, "a second projection", project(s, x), x, 1e-12)
			for range 10 {
				y := project(s, floats.AddTo(make([]float64, n), x, normals(r, n, size)))
				if v := floats.Dot(difference(z, x), difference(y, x)); !(v <= 1e-11*size*max(size, scale)) {
					t.Fatalf("⟨z − x, y − x⟩ = %g for z = %v", v, z)
				}
			}
			s.Project(z, z)
			near(t, "a projection in place", z, x, 1e-12)
		}
	})
}

func TestDerivativeAgainstDifferences(t *testing.T) {
	forAllSets(t, func(t *rapid.T, r *rand.Rand, s specimen, n int) {
		z := normals(r, n, math.Pow(10, float64(r.IntN(3)-1)))
		derivative, jacobian := s.Derivative(z), mat.NewDense(n, n, nil)
		const h = 1e-8
		for j := range n {
			e, ahead, behind := make([]float64, n), slices.Clone(z), slices.Clone(z)
			e[j], ahead[j], behind[j] = 1, z[j]+h, z[j]-h
			slope := difference(project(s, ahead), project(s, behind))
			floats.Scale(1/(2*h), slope)
			project(s, normals(r, n, 5)) // must not disturb the derivative
			jacobian.SetCol(j, apply(derivative, e))
			near(t, "a column", mat.Col(nil, j, jacobian), slope, 1e-4)
		}
		var eigen mat.EigenSym
		if !mat.EqualApprox(jacobian, jacobian.T(), 1e-14) || !eigen.Factorize(mat.NewSymDense(n, jacobian.RawMatrix().Data), false) {
			t.Fatalf("not symmetric: %v", jacobian)
		}
		if values := eigen.Values(nil); values[0] < -1e-14 || values[n-1] > 1+1e-14 {
			t.Fatalf("eigenvalues %v", values)
		}
	})
}

func TestSupportAndDiameter(t *testing.T) {
	forAllSets(t, func(t *rapid.T, r *rand.Rand, s specimen, n int) {
		diameter, _ := s.Diameter(n)
		c, best := normals(r, n, 1), make([]float64, n)
		value := s.Support(best, c)
		far := project(s, floats.ScaleTo(make([]float64, n), 1e12, c))
		if math.IsInf(value, 1) {
			if floats.Norm(far, 2) < 1e5 || !math.IsInf(diameter, 1) {
				t.Fatalf("no maximum, but far along c lies %v, and the diameter is %v", far, diameter)
			}
			return
		}
		near(t, "the maximum", []float64{value, value}, []float64{floats.Dot(c, far), floats.Dot(c, best)}, 1e-9)
		if e := s.outside(best); !(e <= 1e-12) {
			t.Fatalf("the maximiser is outside by %g", e)
		}
		if d := floats.Distance(best, project(s, floats.ScaleTo(c, -1e12, c)), 2); !(d <= diameter+1e-12) {
			t.Fatalf("two points are %v apart, but the diameter is %v", d, diameter)
		}
	})
}

// Along z − P(z) the maximum is finite and is taken at P(z), also on an unbounded set.
func TestSupportAlongANormal(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		r := random(t)
		n := 2 + r.IntN(12)
		planted := plantPolyhedron(r, n, 1+r.IntN(3*n), r.IntN(n), 1)
		planted.tight = planted.tight[:min(len(planted.tight), len(planted.constraints.B)+2*len(planted.constraints.Beq))]
		planted.constraints.Lower, planted.constraints.Upper = nil, nil
		c, best := make([]float64, n), make([]float64, n)
		for range 3 {
			floats.AddScaled(c, r.Float64(), planted.tight[r.IntN(len(planted.tight))].a)
		}
		value := must(set.NewPolyhedron(planted.constraints)).Support(best, c)
		near(t, "the maximum", []float64{value}, []float64{floats.Dot(c, planted.x)}, 1e-9)
		checkFeasible(t, planted.constraints, best, 1e-12)
	})
}

func TestUnusablePointsGiveNaN(t *testing.T) {
	forAllSets(t, func(t *rapid.T, r *rand.Rand, s specimen, n int) {
		good := normals(r, n, 3)
		want := project(s, good)
		for _, v := range []float64{math.NaN(), math.Inf(1), math.Inf(-1), math.MaxFloat64, -math.MaxFloat64, 5e-324} {
			z := slices.Clone(good)
			z[r.IntN(n)], z[r.IntN(n)] = v, v
			if x := project(s, z); math.IsNaN(v) && !floats.HasNaN(x) {
				t.Fatalf("%v projects to %v", z, x)
			}
			apply(s.Derivative(z), good)
			s.Support(make([]float64, n), z)
			near(t, "the next projection", project(s, good), want, 1e-12)
		}
		s.Project(nil, nil)
		short := make([]float64, n)
		if s.Project(short, make([]float64, n+1)); !floats.HasNaN(short) {
			t.Fatalf("unequal lengths give %v", short)
		}
		if x := project(s, make([]float64, n+1)); s.Dim() != 0 && !floats.HasNaN(x) {
			t.Fatalf("a point of another dimension gives %v", x)
		}
	})
}

func TestConcurrentRunsAllocateNothingAndRepeat(t *testing.T) {
	const n = 6
	r := rand.New(rand.NewPCG(3, 4))
	for _, kind := range slices.Repeat(kinds, 5) {
		s := drawSpecimen(r, kind, n).complete
		points := normals(r, 50*n, 3)
		run := func(s ineireg.Set, dst []float64) {
			for i := 0; i < len(points); i += n {
				s.Project(dst[i:i+n], points[i:i+n])
			}
		}
		first, second, own := make([]float64, len(points)), make([]float64, len(points)), fork(s)
		run(own, first)
		if run(fork(own), second); !slices.Equal(first, second) {
			t.Errorf("%s: a second fork gives other bits", kind)
		}
		if count := testing.AllocsPerRun(3, func() { run(own, second) }); count != 0 {
			t.Errorf("%s: %v allocations", kind, count)
		}

		run(s, first)
		var group sync.WaitGroup
		for range 3 {
			group.Go(func() {
				dst := make([]float64, len(points))
				if run(s, dst); !slices.Equal(dst, first) {
					t.Errorf("%s: concurrent calls give other bits", kind)
				}
			})
		}
		group.Wait()
	}
}
