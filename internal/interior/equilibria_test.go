package interior

import (
	"context"
	"math"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

var usual = Settings{Tolerance: 1e-6}

// edge returns the optima of the costs (1, 1, 2, 0) with x₀ + x₁ + x₂ = 1, x ≥ 0 and x₀ ≤ ¾.
func edge(t *testing.T) *Equilibria {
	t.Helper()
	set := problem.Polyhedron{
		A: matrix(4, 1, 1, 1, 0), Lower: []float64{0, 0, 0, 0, 1}, Upper: []float64{0.75, infinity, infinity, infinity, 1},
		Name: func(k int) string { return "abcdr"[k : k+1] },
	}
	found, err := Find(t.Context(), set, problem.Level{M: sparse.Zero(4, 4), Q: []float64{1, 1, 2, 0}}, usual)
	if err != nil || found.Equilibria == nil {
		t.Fatalf("got %s (%s), %v", found.Status, found.Message, err)
	}
	return found.Equilibria
}

func TestTheEquilibriaAnswerManyQuestionsAtATime(t *testing.T) {
	q := edge(t)
	var all sync.WaitGroup
	for _, c := range []struct {
		cost []float64
		want float64
	}{{[]float64{0, 1, 0, 0}, 0.25}, {[]float64{1, -2, 5, 0}, -2}, {[]float64{0, 0, -1, 0}, 0}, {[]float64{1, 0, 0, -1}, -infinity}} {
		all.Go(func() {
			if end := q.Least(t.Context(), c.cost, usual); end.Value != c.want && !(math.Abs(end.Value-c.want) < 1e-14) {
				t.Errorf("the cost %v has the end %+v, want %v", c.cost, end, c.want)
			}
		})
	}
	all.Go(func() {
		norm := problem.Level{M: matrix(4, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1), Q: make([]float64, 4)}
		r, err := q.Select(t.Context(), []problem.Level{norm}, usual)
		if err != nil || r.Status != problem.Converged || !floats.EqualApprox(r.X, []float64{0.5, 0.5, 0, 0}, 1e-14) {
			t.Errorf("selected %v: %s, %v", r.X, r.Status, err)
		}
	})
	if unique := q.Unique(t.Context(), usual); unique == nil || *unique {
		t.Error("an edge is not known to have two points")
	}
	all.Wait()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if end := q.Least(ctx, []float64{0, 1, 0, 0}, usual); end.Status != problem.Cancelled || !math.IsNaN(end.Value) {
		t.Errorf("a cancelled search gave %+v", end)
	}
}

func TestAProposedEndIsChecked(t *testing.T) {
	face, cost := edge(t).Face(), []float64{0, 1, 7, 0}
	if !slices.Equal(face.Variables, []int{0, 1, 3}) || face.A.Rows() != 1 || !slices.Equal(face.Cost(cost), []float64{0, 1, 0}) {
		t.Fatalf("the face is %+v", face)
	}
	if end := face.CheckEnd(t.Context(), cost, []float64{0.75, 0.25, 3}, []float64{-1}, usual); end.Value != 0.25 || !slices.Equal(end.X, []float64{0.75, 0.25, 0, 3}) {
		t.Errorf("the right end gave %+v", end)
	}
	for _, x := range [][]float64{{0.5, 0.5, 0}, {0.75, 0.2, 0}} {
		if end := face.CheckEnd(t.Context(), cost, x, []float64{-1}, usual); end.Status != problem.Stalled || !math.IsNaN(end.Value) {
			t.Errorf("%v gave %+v", x, end)
		}
	}
}
