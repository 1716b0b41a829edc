package simplex

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/ineireg/ineireg/internal/certificate"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// drawSet returns a polyhedron and a point of it. Many limits touch the point, some rows
// repeat others, and the units span the given number of powers of two.
func drawSet(random *rand.Rand, n, m, span int) (problem.Polyhedron, []float64) {
	unit := make([]float64, n+m)
	for k := range unit {
		unit[k] = math.Ldexp(1, random.IntN(span+1)-span/2)
	}
	value := make([]float64, n+m)
	for j := range n {
		value[j] = float64(random.IntN(3))
	}
	var entries sparse.Builder
	var row []entry
	for i := range m {
		if row == nil || random.IntN(8) > 0 {
			row = nil
			for _, j := range random.Perm(n)[:min(n, 2+random.IntN(3))] {
				row = append(row, entry{int32(j), []float64{-3, -1, -1, 1, 1, 2}[random.IntN(6)]})
			}
		}
		for _, e := range row {
			entries.Add(i, int(e.index), e.value*unit[n+i]/unit[e.index])
			value[n+i] += e.value * value[e.index]
		}
	}
	set := problem.Polyhedron{A: entries.Matrix(m, n), Name: func(int) string { return "a limit" }}
	gaps := []float64{0, 0, 1, 2, 5, math.Inf(1)}
	for k, v := range value {
		set.Lower = append(set.Lower, (v-gaps[random.IntN(len(gaps))])*unit[k])
		set.Upper = append(set.Upper, (v+gaps[random.IntN(len(gaps))])*unit[k])
		value[k] *= unit[k]
	}
	return set, value[:n]
}

// verify checks a solution by duality, or that it is a ray along which the cost falls.
func verify(t *testing.T, set problem.Polyhedron, cost []float64, found Solution) {
	t.Helper()
	var err error
	if n := len(cost); found.Ray == nil {
		form := &problem.Form{X: set, Levels: []problem.Level{{M: sparse.Zero(n, n), Q: cost}}}
		err = certificate.Check(form, found.X, &certificate.Certificate{Steps: []certificate.Step{{Rows: found.Y}}})
	} else {
		set.Lower, set.Upper = slices.Clone(set.Lower), slices.Clone(set.Upper)
		for _, limits := range [][]float64{set.Lower, set.Upper} {
			for k, limit := range limits {
				if !math.IsInf(limit, 0) {
					limits[k] = 0
				}
			}
		}
		err = certificate.CheckPoint(set, found.Ray)
		if floats.Dot(cost, found.Ray) >= 0 {
			err = errors.New("the cost does not fall along the ray")
		}
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestEverySolutionPassesTheChecker(t *testing.T) {
	var rays, points int
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 1))
		n := 1 + random.IntN(12+150*int(seed%8/7))
		set, point := drawSet(random, n, random.IntN(n+3), 24*int(seed%2))
		s := New(t.Context(), set, point)
		for range 12 {
			cost := make([]float64, n)
			for range 1 + random.IntN(3) {
				cost[random.IntN(n)] = float64(random.IntN(5) - 2)
			}
			found, err := s.Minimize(t.Context(), cost)
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			verify(t, set, cost, found)
			if found.Ray != nil {
				rays++
			} else {
				points++
			}
		}
	}
	if rays < 100 || points < 1000 {
		t.Errorf("only %d rays and %d points were tried", rays, points)
	}
}

// assignment returns the doubly stochastic matrices, whose vertices are all degenerate, and their centre.
func assignment(size int) (problem.Polyhedron, []float64) {
	n := size * size
	var entries sparse.Builder
	for j := range n {
		entries.Add(j/size, j, 1)
		entries.Add(size+j%size, j, 1)
	}
	ones := slices.Repeat([]float64{1}, 2*size)
	return problem.Polyhedron{
		A: entries.Matrix(2*size, n), Name: func(int) string { return "a limit" },
		Lower: slices.Concat(make([]float64, n), ones), Upper: slices.Concat(slices.Repeat([]float64{math.Inf(1)}, n), ones),
	}, slices.Repeat([]float64{1 / float64(size)}, n)
}

func randomCost(random *rand.Rand, n int) []float64 {
	cost := make([]float64, n)
	for j := range cost {
		cost[j] = random.Float64()
	}
	return cost
}

func TestTheOptimumIsThatOfADenseSimplex(t *testing.T) {
	const size = 5
	set, centre := assignment(size)
	dense := mat.NewDense(2*size-1, size*size, nil) // without the row that follows from the others
	for i := range 2*size - 1 {
		index, _ := set.A.Row(i)
		for _, j := range index {
			dense.Set(i, int(j), 1)
		}
	}
	s, random := New(t.Context(), set, centre), rand.New(rand.NewPCG(1, 1))
	for range 10 {
		cost := randomCost(random, len(centre))
		want, _, err := lp.Simplex(cost, dense, slices.Repeat([]float64{1}, 2*size-1), 1e-12, nil)
		if err != nil {
			t.Fatal(err)
		}
		found, err := s.Minimize(t.Context(), cost)
		if err != nil || math.Abs(floats.Dot(cost, found.X)-want) > 1e-12 {
			t.Fatalf("got %v, %v, want the value %v", found.X, err, want)
		}
	}
}

func TestWidenedBoundsAreRegained(t *testing.T) {
	set, centre := assignment(30)
	s, random := New(t.Context(), set, centre), rand.New(rand.NewPCG(2, 1))
	for range 10 {
		s.widenBounds()
		cost := randomCost(random, len(centre))
		found, err := s.Minimize(t.Context(), cost)
		if err != nil {
			t.Fatal(err)
		}
		verify(t, set, cost, found)
		before := s.Pivots
		if _, err := s.Minimize(t.Context(), cost); err != nil || s.Pivots != before {
			t.Fatalf("the same cost took %d more pivots, %v", s.Pivots-before, err)
		}
	}
}

// On this program of Beale (1955), the textbook rules cycle.
func TestBealesProgramDoesNotCycle(t *testing.T) {
	var entries sparse.Builder
	for k, v := range []float64{0.25, -60, -0.04, 9, 0.5, -90, -0.02, 3} {
		entries.Add(k/4, k%4, v)
	}
	inf, cost := math.Inf(1), []float64{-0.75, 150, -0.02, 6}
	set := problem.Polyhedron{A: entries.Matrix(2, 4), Lower: []float64{0, 0, 0, 0, -inf, -inf}, Upper: []float64{inf, inf, 1, inf, 0, 0}}
	found, err := New(t.Context(), set, make([]float64, 4)).Minimize(t.Context(), cost)
	if err != nil || !floats.EqualApprox(found.X, []float64{0.04, 0, 1, 0}, 1e-15) {
		t.Errorf("got %v, %v", found.X, err)
	}
}

func TestACancelledSolverCanGoOn(t *testing.T) {
	set, centre := assignment(30)
	s, cost := New(t.Context(), set, centre), randomCost(rand.New(rand.NewPCG(3, 1)), len(centre))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := s.Minimize(ctx, cost); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	found, err := s.Clone(t.Context()).Minimize(t.Context(), cost)
	if err != nil {
		t.Fatal(err)
	}
	verify(t, set, cost, found)
}

func TestUpdatedFactorsSolveBothWays(t *testing.T) {
	const rows = 40
	random := rand.New(rand.NewPCG(4, 1))
	set, point := drawSet(random, 3*rows, rows, 0)
	s := New(t.Context(), set, point)
	b := s.basis
	for range 300 {
		q := int32(random.IntN(len(s.columns)))
		column := b.solve(nil, s.columns[q], dropped)
		if b.slot[q] >= 0 || len(column) == 0 {
			continue
		}
		rest := newVector(rows)
		rest.addScaled(-1, s.columns[q])
		for _, e := range column {
			rest.addScaled(e.value, s.columns[b.variable[e.index]])
		}
		pivot := slices.MaxFunc(column, func(a, b entry) int { return int(1e6 * (math.Abs(a.value) - math.Abs(b.value))) })
		row := newVector(rows)
		row.addScaled(1, b.solveTransposed(nil, []entry{{pivot.index, 1}}, dropped))
		miss := largest(rest.value)
		for _, j := range b.variables() {
			want := 0.0
			if b.slot[j] == pivot.index {
				want = 1
			}
			miss = max(miss, math.Abs(dot(s.columns[j], row.value)-want))
		}
		if !(miss < 1e-10) {
			t.Fatalf("after %d updates a solve misses by %g", len(b.struck), miss)
		}
		if !b.replace(pivot.index, q, pivot.value) {
			b.factorize(t.Context(), b.variables(), given)
		}
	}
}

func TestACancelledFactorisationLeavesABasis(t *testing.T) {
	set, centre := assignment(50)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	cost := randomCost(rand.New(rand.NewPCG(5, 1)), len(centre))
	found, err := New(ctx, set, centre).Minimize(t.Context(), cost)
	if err != nil {
		t.Fatal(err)
	}
	verify(t, set, cost, found)
}
