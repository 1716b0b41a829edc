package problem

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
)

// bothForms returns a matrix with every entry stored, and with an empty row and column added.
func bothForms(m mat.Matrix) []*kernel.CSR {
	n, _ := m.Dims()
	return []*kernel.CSR{linalg.Compressed(m), sparse.Compress(n+1, n+1, func(add func(i, j int, v float64)) { linalg.Walk(m, add) })}
}

func TestMonotonicityIsJudgedInAnyUnits(t *testing.T) {
	for name, c := range map[string]struct {
		entries []float64
		proved  bool
		shownBy []int // some of these
	}{
		"singular":            {entries: []float64{1e12, 1, 1, 1e-12}, proved: true},
		"skew":                {entries: []float64{0, 1e9, -1e9, 0}, proved: true},
		"rounded":             {entries: []float64{3, 1, 1, 0.333333}},
		"rounded skew":        {entries: []float64{0, 0.333334, -0.333333, 0}},
		"indefinite":          {entries: []float64{1e6, 2, 2, 1e-6}, shownBy: []int{0, 1}},
		"a small negative":    {entries: []float64{1e9, 0, 0, -1e-9}, shownBy: []int{1}},
		"zero beside entries": {entries: []float64{0, 1, 1, 5}, shownBy: []int{0, 1}},
	} {
		for _, m := range bothForms(mat.NewDense(2, 2, c.entries)) {
			found, err := MonotoneTest{Operator: "F"}.Check(t.Context(), m)
			refuted, _ := errors.AsType[*NotMonotoneError](err)
			if found.Proved != c.proved || (refuted != nil) != (c.shownBy != nil) {
				t.Errorf("%s: got %+v and %v", name, found, err)
			} else if refuted != nil && (len(refuted.Variables) == 0 || !slices.Contains(c.shownBy, refuted.Variables[0])) {
				t.Errorf("%s: shown by %v", name, refuted.Variables)
			}
		}
	}
}

func TestTheVerdictAgreesWithTheEigenvalues(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for draw := range 200 {
		n := 2 + r.IntN(20)
		b, skew, units := mat.NewDense(n/2, n, nil), mat.NewDense(n, n, nil), make([]float64, n)
		linalg.Randomize(b.RawMatrix().Data, r)
		linalg.Randomize(skew.RawMatrix().Data, r)
		for j := range units {
			units[j] = float64(int(1) << r.IntN(12))
		}
		var m mat.Dense
		m.Mul(b.T(), b)
		dent := float64(draw%2) * 1e-3 // the least eigenvalue is minus this
		m.Apply(func(i, j int, v float64) float64 {
			if i == j {
				v -= dent
			}
			return (v + skew.At(i, j) - skew.At(j, i)) * units[i] * units[j]
		}, &m)
		for _, form := range bothForms(&m) {
			if found, err := (MonotoneTest{}).Check(t.Context(), form); found.Proved != (dent == 0) || (err == nil) != (dent == 0) {
				t.Fatalf("draw %d: got %+v and %v", draw, found, err)
			}
		}
	}
}

// entryList is a matrix that can only list its entries.
type entryList struct {
	mat.Matrix
	csr *kernel.CSR
}

func (m entryList) Dims() (int, int) { return m.csr.Rows(), m.csr.Cols }

func (m entryList) DoNonZero(visit func(i, j int, v float64)) {
	for i := range m.csr.Rows() {
		index, value := m.csr.Row(i)
		for k, j := range index {
			visit(i, int(j), value[k])
		}
	}
}

func TestALargeMatrixIsSearchedAndItsVariablesNamed(t *testing.T) {
	const n = 3000
	for _, dent := range []float64{0, 0.05} {
		m := sparse.Compress(n, n, func(add func(i, j int, v float64)) { // blocks of ones
			for k := range 3 * n {
				add(k/3, k/9*3+k%3, 1)
			}
			add(31, 31, -dent)
		})
		checked, errCheck := MonotoneTest{}.Check(t.Context(), m)
		declined, errDeclined := MonotoneTest{MaxFlops: 1}.Check(t.Context(), m)
		searched, errSearch := MonotoneTest{}.Search(t.Context(), entryList{csr: m})
		if checked.Proved != (dent == 0) || declined.Proved || searched.Proved {
			t.Errorf("a dent of %g gave %+v, %+v and %+v", dent, checked, declined, searched)
		}
		for _, err := range []error{errCheck, errDeclined, errSearch} {
			refuted, _ := errors.AsType[*NotMonotoneError](err)
			if dent == 0 && err != nil || dent > 0 && (refuted == nil || !slices.Contains(refuted.Names, "x[31]")) {
				t.Errorf("a dent of %g gave %v", dent, err)
			}
		}
	}
}

func TestACancelledTestRefutesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, m := range bothForms(mat.NewDense(2, 2, []float64{1, 2, 2, 4})) {
		if _, err := (MonotoneTest{}).Check(ctx, m); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	}
}
