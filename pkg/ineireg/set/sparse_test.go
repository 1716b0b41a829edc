package set_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/ineireg/ineireg/internal/proptest"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
)

// differences returns the rows xᵢ − xᵢ₊₁, of which the last wraps round if rows is n.
func differences(rows, n int) *operator.Sparse {
	return must(operator.NewSparse(rows, n, func(add func(i, j int, v float64)) {
		for i := range rows {
			add(i, i, 1)
			add(i, (i+1)%n, -1)
		}
	}))
}

func increasing(n int) *set.Polyhedron {
	return must(set.NewPolyhedron(set.Constraints{A: differences(n-1, n), B: make([]float64, n-1)}))
}

func TestSparseMethodAgreesWithDense(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		r := random(t)
		n := 2 + r.IntN(12)
		c, _ := smallPolyhedron(r, n)
		if r.IntN(2) == 0 {
			c = plantPolyhedron(r, n, r.IntN(3*n), r.IntN(2)*r.IntN(n), r.Float64()).constraints
		}
		dense, err := set.NewPolyhedron(c)
		sparse, errSparse := set.Sparsely(c)
		if errors.Is(err, set.ErrEmpty) != errors.Is(errSparse, set.ErrEmpty) {
			t.Fatalf("the errors are %v and %v", err, errSparse)
		}
		if err != nil {
			return
		}
		warm := fork(sparse)
		for _, scale := range []float64{1, 1e6, 3} {
			z, v := normals(r, n, scale), normals(r, n, 1)
			near(t, "the cold projection", project(sparse, z), project(dense, z), 1e-9)
			near(t, "the warm projection", project(warm, z), project(dense, z), 1e-9)
			near(t, "the derivative", apply(warm.Derivative(z), v), apply(dense.Derivative(z), v), 1e-8)
			if got, want := warm.Support(z, v), dense.Support(z, v); got != want {
				near(t, "the maximum", []float64{got}, []float64{want}, 1e-9)
			}
		}
	})
}

func TestLargeSparsePolyhedronStaysSparse(t *testing.T) {
	const n = 50000
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	z, want := make([]float64, n), make([]float64, n)
	for j := range z { // 1, 0, 3, 2, …
		z[j], want[j] = float64(j^1), float64(j&^1)+0.5
	}
	near(t, "the projection", project(increasing(n), z), want, 1e-15)
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 2500*n {
		t.Errorf("%d bytes for each variable", (after.TotalAlloc-before.TotalAlloc)/n)
	}
}

func TestSparseConflictIsNamed(t *testing.T) {
	const n = 300
	lower, upper := make([]float64, n), slices.Repeat([]float64{9}, n)
	lower[7], upper[9] = 2, 1
	_, err := set.NewPolyhedron(set.Constraints{A: differences(n-1, n), B: make([]float64, n-1), Lower: lower, Upper: upper})
	if !errors.Is(err, set.ErrEmpty) || !strings.Contains(err.Error(), "the 8th row of A and the 9th row of A") {
		t.Errorf("the error is %v", err)
	}
}

// A random network fills in: its factor would have millions of entries.
func TestConstructorLeavesADearCheckToSolve(t *testing.T) {
	const nodes, arcs = 6000, 30000
	a := must(operator.NewSparse(nodes, arcs, func(add func(i, j int, v float64)) {
		r := rand.New(rand.NewPCG(1, 1))
		for j := range arcs {
			add(j%nodes, j, 1)
			add((j+1+r.IntN(nodes-1))%nodes, j, -1)
		}
	}))
	supply := make([]float64, nodes)
	supply[0] = 1 // with no demand to match
	if _, err := set.NewPolyhedron(set.Constraints{Aeq: a, Beq: supply}); err != nil {
		t.Error(err)
	}
}

func TestSparseAffineKnowsItsRank(t *testing.T) {
	const n = 300
	if d, exact := must(set.NewAffine(differences(n, n), make([]float64, n))).Diameter(n); !math.IsInf(d, 1) || !exact {
		t.Errorf("a line has the diameter %v, %v", d, exact)
	}
	anchored := must(operator.NewSparse(n, n, func(add func(i, j int, v float64)) {
		differences(n-1, n).DoNonZero(add)
		add(n-1, 0, 1)
	}))
	if d, exact := must(set.NewAffine(anchored, make([]float64, n))).Diameter(n); d != 0 || !exact {
		t.Errorf("a point has the diameter %v, %v", d, exact)
	}
}

func TestTwoSidedRows(t *testing.T) {
	for _, n := range []int{4, 400} { // dense and sparse
		ones := slices.Repeat([]float64{1}, n-1)
		c := ineireg.LinearConstraints{A: differences(n-1, n), RowLower: floats.ScaleTo(slices.Clone(ones), -1, ones), RowUpper: ones}
		z, want := make([]float64, n), make([]float64, n)
		z[0], z[n-1], want[0], want[1], want[n-2], want[n-1] = 2, 3, 1.5, 0.5, 1, 2
		near(t, "the projection", project(must(set.NewLinear(c)), z), want, 1e-14)

		c.Lower, c.Upper = make([]float64, n), slices.Repeat([]float64{9}, n)
		c.Lower[0], c.Upper[2] = 3, 0
		if x := project(must(set.NewLinear(c)), z); !floats.HasNaN(x) {
			t.Errorf("an empty set in %d variables has a point", n)
		}
	}
}

func TestCancelledProjectionGivesUpAfterItsGrace(t *testing.T) {
	for _, n := range []int{20, 400} { // dense and sparse
		ctx, cancel := context.WithCancel(t.Context())
		r, whole := rand.New(rand.NewPCG(1, 1)), increasing(n)
		p, z := whole.ForkContext(ctx).(*set.Polyhedron), normals(r, n, 1)
		project(p, normals(r, n, 1))
		cancel()
		set.SetGrace(t, 0)
		scaled := p.Scaled(slices.Repeat([]float64{2}, n))
		if !floats.HasNaN(project(p, z)) || !floats.HasNaN(apply(p.Derivative(z), z)) || !math.IsNaN(p.Support(make([]float64, n), z)) || !floats.HasNaN(project(scaled, z)) {
			t.Errorf("a call in %d variables went on", n)
		}
		set.SetGrace(t, time.Hour)
		near(t, "a short projection", project(p, z), project(whole, z), 1e-12)
	}
}

func TestScaledPolyhedron(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	planted := plantPolyhedron(r, 8, 12, 2, 0.4)
	d := []float64{1, 0.25, 8, 1, 64, 2, 0.5, 1}
	// A normal ν at x becomes the normal d∘ν at x/d.
	want := floats.DivTo(make([]float64, 8), planted.x, d)
	z := difference(planted.above(r, 1), planted.x)
	floats.Add(floats.MulTo(z, z, d), want)
	near(t, "the projection", project(must(set.NewPolyhedron(planted.constraints)).Scaled(d), z), want, 1e-10)
}
