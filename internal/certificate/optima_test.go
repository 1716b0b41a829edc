package certificate

import (
	"math"
	"slices"
	"testing"

	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

func TestARememberedProofAcceptsWhatTheWholeCheckDoes(t *testing.T) {
	var row sparse.Builder
	for j := range 3 {
		row.Add(0, j, 1)
	}
	inf := math.Inf(1)
	simplex := problem.Polyhedron{A: row.Matrix(1, 3), Lower: []float64{0, 0, 0, 1}, Upper: []float64{inf, inf, inf, 1}, Name: func(int) string { return "x" }}
	linear := func(index int, cost ...float64) problem.Step {
		return problem.Step{Level: problem.Level{M: sparse.Zero(3, 3), Q: cost}, Index: index}
	}
	first, proof := linear(0, 1, 1, 2), Step{Rows: []float64{-1}}
	if forged := NewOptima(simplex, first, []float64{0, 0, 1}, Step{Rows: []float64{-2}}); forged.needed != nil {
		t.Error("a false proof was remembered")
	}
	optima, accepted := NewOptima(simplex, first, []float64{1, 0, 0}, proof), 0
	if optima.needed == nil {
		t.Fatal("the proof was not remembered")
	}
	for _, x := range [][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0.5, 0.5, 0}, {0.5, 0, 0.5}, {1, 1, 0}} {
		for _, cost := range [][]float64{{1, 0, 0}, {-1, 0, 0}, {0, -1, 0}, {0, 0, -1}, {1, 1, 0}} {
			for _, y := range []float64{-1, 0, 1} {
				steps := []problem.Step{first, linear(1, slices.Clone(cost)...)}
				c := &Certificate{Steps: []Step{proof, {Rows: []float64{y}, MatrixTies: [][]float64{nil}, SquaresTies: [][]float64{nil}}}}
				got, want := optima.CheckSteps(simplex, steps, x, c), CheckSteps(simplex, steps, x, c)
				if (got == nil) != (want == nil) {
					t.Errorf("x = %v, cost = %v, y = %v: got %v, want %v", x, cost, y, got, want)
				}
				if got == nil {
					accepted++
				}
			}
		}
	}
	if accepted < 8 {
		t.Errorf("only %d were accepted", accepted)
	}
}
