package projection

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

var inf = math.Inf(1)

func normals(r *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	linalg.Randomize(v, r)
	return v
}

// chain returns x₁ ≤ x₂ ≤ … ≤ xₙ.
func chain(n int) problem.Polyhedron {
	var a sparse.Builder
	for i := range n - 1 {
		a.Add(i, i, 0.5)
		a.Add(i, i+1, -0.5)
	}
	upper := slices.Repeat([]float64{inf}, 2*n-1)
	clear(upper[n:])
	return problem.Polyhedron{A: a.Matrix(n-1, n), Lower: slices.Repeat([]float64{-inf}, 2*n-1), Upper: upper, Name: strconv.Itoa}
}

// pools returns the ends of the runs on which the projection of z onto a chain is
// constant, by pooling adjacent violators.
func pools(z []float64) []int {
	ends, sums := []int{0}, []float64{0}
	for j, v := range z {
		ends, sums = append(ends, j+1), append(sums, v)
		for k := len(ends) - 1; k > 1 && sums[k-1]*float64(ends[k]-ends[k-1]) > sums[k]*float64(ends[k-1]-ends[k-2]); k-- {
			ends[k-1], sums[k-1] = ends[k], sums[k-1]+sums[k]
			ends, sums = ends[:k], sums[:k]
		}
	}
	return ends
}

// means returns v with each run replaced by its mean.
func means(v []float64, ends []int) (x []float64) {
	for k, end := range ends[1:] {
		run := v[ends[k]:end]
		x = append(x, slices.Repeat([]float64{floats.Sum(run) / float64(len(run))}, len(run))...)
	}
	return x
}

func near(t *testing.T, what string, got, want []float64, tol float64) {
	t.Helper()
	if d := floats.Distance(got, want, 2); !(d <= tol*max(1, floats.Norm(want, 2))) {
		t.Fatalf("%s is off by %g", what, d)
	}
}

func project(t *testing.T, p *Projector, z []float64) []float64 {
	t.Helper()
	x, err := p.Project(t.Context(), z)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func TestIsotonicRegression(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	const n = 5000
	p := New(chain(n)).Projector()
	for _, slope := range []float64{1e-2, 0, -1e-3, 1} {
		z := normals(r, n)
		for j := range z {
			z[j] += slope * float64(j)
		}
		near(t, "the projection", project(t, p, z), means(z, pools(z)), 1e-11)

		tangent, v, along := p.Tangent(t.Context()), normals(r, n), make([]float64, n)
		project(t, p, v) // must not disturb the tangent
		tangent.Apply(along, v)
		near(t, "the derivative", along, means(v, pools(z)), 1e-11)
	}
}

func TestNearbyPointsReuseTheFactor(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	p, z := New(chain(1000)).Projector(), normals(r, 1000)
	project(t, p, z)
	before := p.system.factorisations
	for range 50 {
		floats.AddScaled(z, 1e-7, normals(r, len(z)))
		near(t, "the projection", project(t, p, z), means(z, pools(z)), 1e-11)
	}
	if count := p.system.factorisations - before; count > 2 {
		t.Errorf("%d factorisations", count)
	}
	if count := testing.AllocsPerRun(5, func() {
		z[r.IntN(len(z))]++
		_, _ = p.Project(context.Background(), z)
	}); count > 0 {
		t.Errorf("%v allocations", count)
	}
}

// plantedFlows returns the flows on a grid, whose rows are dependent, with a point x
// at which many bounds hold, and a normal there.
func plantedFlows(r *rand.Rand, side int) (set problem.Polyhedron, x, normal []float64) {
	var a sparse.Builder
	potential, supply := normals(r, side*side), make([]float64, side*side)
	arc := func(from, to int) {
		flow, push := float64(r.IntN(4)), float64(r.IntN(3))
		a.Add(from, len(x), 0.5)
		a.Add(to, len(x), -0.5)
		supply[from], supply[to] = supply[from]+flow/2, supply[to]-flow/2
		push *= []float64{-1, 0, 0, 1}[int(flow)]
		x, normal = append(x, flow), append(normal, potential[from]-potential[to]+push)
	}
	for i := range side {
		for j := range side - 1 {
			arc(i*side+j, i*side+j+1)
			arc(j*side+i, (j+1)*side+i)
		}
	}
	n := len(x)
	lower, upper := append(make([]float64, n), supply...), append(slices.Repeat([]float64{3}, n), supply...)
	return problem.Polyhedron{A: a.Matrix(side*side, n), Lower: lower, Upper: upper, Name: strconv.Itoa}, x, normal
}

func TestDegenerateFlows(t *testing.T) {
	set, x, normal := plantedFlows(rand.New(rand.NewPCG(1, 1)), 25)
	p, z := New(set).Projector(), make([]float64, len(x))
	for _, distance := range []float64{1, 1e-3, 1e4, 1e8, 1, 0} {
		floats.AddScaledTo(z, x, distance, normal)
		near(t, "the projection", project(t, p, z), x, 1e-13+1e-15*distance) // z itself is rounded
	}
	for range 2 { // cold and warm
		near(t, "the maximum", []float64{p.Maximize(t.Context(), z, normal)}, []float64{floats.Dot(normal, x)}, 1e-12)
		near(t, "the projected maximiser", project(t, p, z), z, 1e-13)
	}
}

func TestUnboundedEmptyAndCancelled(t *testing.T) {
	const n = 100
	set, z := chain(n), normals(rand.New(rand.NewPCG(1, 1)), n)
	p := New(set).Projector()
	if v := p.Maximize(t.Context(), make([]float64, n), z); v != inf {
		t.Errorf("the maximum on a cone is %v", v)
	}

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := p.Project(ended, z); !errors.Is(err, ErrUnsolved) || !math.IsNaN(p.Maximize(ended, make([]float64, n), z)) {
		t.Errorf("after cancelling, the error is %v", err)
	}
	near(t, "the next projection", project(t, p, z), means(z, pools(z)), 1e-12)

	set.Lower[10], set.Upper[13] = 1, 0
	_, err := New(set).Projector().Project(t.Context(), z)
	if empty, ok := errors.AsType[*problem.EmptyError](err); !ok || !slices.Equal(empty.Rows, []int{10, 11, 12}) {
		t.Errorf("the error is %v", err)
	}
}

func TestTangentOfNaNIsNaN(t *testing.T) {
	set := chain(3)
	set.A.Cols++ // a variable that no row reads
	set.Lower, set.Upper = slices.Insert(set.Lower, 3, -inf), slices.Insert(set.Upper, 3, inf)
	p, along := New(set).Projector(), make([]float64, 4)
	project(t, p, []float64{3, 2, 1, 0})
	tangent := p.Tangent(t.Context())
	for j := range along {
		v := make([]float64, 4)
		v[j] = math.NaN()
		if tangent.Apply(along, v); !floats.HasNaN(along) {
			t.Errorf("%v becomes %v", v, along)
		}
	}
	tangent.Apply(along, []float64{3, 0, 0, 5})
	near(t, "the next direction", along, []float64{1, 1, 1, 5}, 1e-15)
}

func TestAFactorThatWouldNotFitIsNotAllocated(t *testing.T) {
	const rows, n = 40_000, 80_000 // its factor has about 4e8 entries
	r := rand.New(rand.NewPCG(1, 1))
	a := new(sparse.Builder)
	for j := range n {
		for _, i := range []int{j % rows, r.IntN(rows), r.IntN(rows), r.IntN(rows)} {
			a.Add(i, j, 0.3)
		}
	}
	set := problem.Polyhedron{A: a.Matrix(rows, n), Lower: make([]float64, n+rows), Upper: slices.Repeat([]float64{1}, n+rows)}
	p := New(set).Projector()
	if _, err := p.Project(t.Context(), slices.Repeat([]float64{1}, n)); !errors.Is(err, ErrUnsolved) || p.system.factorisations > 0 {
		t.Errorf("got %v after %d factorisations", err, p.system.factorisations)
	}
}
