package ineireg_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
)

// A Hilbert matrix is dense and cheap to project for, so the path engine gets its head
// start, and is far too ill-conditioned for that to be enough.
func TestResultRecordsEachAttempt(t *testing.T) {
	const n = 60
	m, q := mat.NewDense(n, n, nil), make([]float64, n)
	for i := range n {
		for j := range n {
			m.Set(i, j, 1/float64(i+j+1))
		}
		q[i] = -m.At(i, 0) - m.At(i, n-1)
	}
	f, err := operator.Affine(m, q)
	if err != nil {
		t.Fatal(err)
	}
	var seen []ineireg.Engine
	watch := func(p ineireg.Progress) { seen = slices.Compact(append(seen, p.Engine)) }
	r, err := ineireg.Solve(t.Context(), ineireg.Problem{F: f}, nil, &ineireg.Settings{Progress: watch})
	if err != nil {
		t.Fatal(err)
	}
	var ran []ineireg.Engine
	evaluations := 0
	for _, a := range r.Attempts {
		ran, evaluations = append(ran, a.Engine), evaluations+a.Work.F
	}
	want := []ineireg.Engine{ineireg.PathEngine, ineireg.InteriorEngine}
	if !slices.Equal(ran, want) || !slices.Equal(seen, want) || evaluations != r.Evaluations {
		t.Errorf("ran %v and reported %v, with %d of %d evaluations; want %v", ran, seen, evaluations, r.Evaluations, want)
	}
}

func TestEmptyErrorCarriesIndicesAndNames(t *testing.T) {
	x, err := set.NewLinear(ineireg.LinearConstraints{
		A: mat.NewDense(2, 3, []float64{1, 1, 1, 0, 1, 1}), RowLower: []float64{0, 3}, RowUpper: []float64{9, 4},
		Lower: []float64{0, 0, 0}, Upper: []float64{1, 1, 1},
	})
	if err != nil {
		t.Fatal(err)
	}
	_, err = ineireg.Solve(t.Context(), ineireg.Problem{F: operator.LeastNorm(), X: x}, nil, &ineireg.Settings{Names: []string{"a", "x[0]", "row 0"}})
	empty, ok := errors.AsType[*ineireg.EmptyError](err)
	if !ok || !slices.Equal(empty.Rows, []int{1}) || !slices.Equal(empty.Variables, []int{1, 2}) {
		t.Fatalf("the error is %#v", err)
	}
	if want := "the 2nd row cannot hold within the bounds on x[0] and row 0"; !strings.Contains(err.Error(), want) {
		t.Errorf("the message %q lacks %q", err, want)
	}
}
