package linalg

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/kernel"
)

func normals(r *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	Randomize(v, r)
	return v
}

func times(m mat.Matrix, x []float64) []float64 {
	var out mat.VecDense
	out.MulVec(mat.DenseCopyOf(m), mat.NewVecDense(len(x), x))
	return out.RawVector().Data
}

func TestEveryKindOfMatrixIsWalkedAndMultipliedAlike(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	dense, band := mat.NewDense(4, 4, normals(r, 16)), mat.NewBandDense(4, 4, 1, 0, normals(r, 8))
	dense.Set(1, 2, 0)
	for name, c := range map[string]struct {
		m      mat.Matrix
		sparse bool
	}{
		"dense":           {dense, false},
		"transposed":      {dense.T(), false},
		"a slice":         {mat.NewDense(5, 6, normals(r, 30)).Slice(1, 5, 2, 6), false},
		"symmetric":       {mat.NewSymDense(4, normals(r, 16)), false},
		"diagonal":        {mat.NewDiagDense(4, []float64{1, 0, 3, 4}), true},
		"band":            {band, true},
		"transposed band": {band.T(), true},
	} {
		walked := mat.NewDense(4, 4, nil)
		Walk(c.m, func(i, j int, v float64) {
			if v == 0 || walked.At(i, j) != 0 {
				t.Errorf("%s: entry (%d, %d) is zero or comes twice", name, i, j)
			}
			walked.Set(i, j, v)
		})
		if !mat.Equal(walked, c.m) || !mat.Equal(mat.NewDense(4, 4, RowMajor(c.m)), c.m) || IsSparse(c.m) != c.sparse {
			t.Errorf("%s: walked as %v, sparse %v", name, walked, IsSparse(c.m))
		}
		x, product, both := normals(r, 4), normals(r, 4), normals(r, 4)
		want := times(c.m, x)
		if MulVec(product, c.m, x); !floats.EqualApprox(product, want, 1e-14) {
			t.Errorf("%s: Mx is %v, want %v", name, product, want)
		}
		floats.Add(want, times(c.m.T(), x))
		AddMulTransVec(product, c.m, x)
		if MulSymmetric(both, c.m, x); !floats.EqualApprox(product, want, 1e-14) || !floats.EqualApprox(both, want, 1e-14) {
			t.Errorf("%s: (M + Mᵀ)x is %v and %v, want %v", name, product, both, want)
		}
	}
}

// chain is tridiag(−1 − drift, 2, −1 + drift).
func chain(n int, drift float64) mat.Matrix {
	return mat.NewBandDense(n, n, 1, 1, slices.Repeat([]float64{-1 - drift, 2, -1 + drift}, n))
}

func TestTheSpectrumOfAChain(t *testing.T) {
	const n = 30
	m, want := chain(n, 0), 2-2*math.Cos(math.Pi/(n+1))
	apply := func(dst, v []float64) { MulVec(dst, m, v) }
	for steps, slack := range map[int]float64{5: 0.5, n: 1e-9} {
		least, greatest := Lanczos(t.Context(), apply, n, steps, 4, rand.New(rand.NewPCG(1, 1)))
		if !(least > want-1e-12 && least < want+slack && greatest < 4-want+1e-12 && greatest > 4-want-slack) {
			t.Errorf("%d steps give [%g, %g], want [%g, %g]", steps, least, greatest, want, 4-want)
		}
	}
	symmetric := SymmetricPart(RowMajor(chain(n, 5)), n)
	if !Definite(t.Context(), symmetric, n, -0.99*want) || Definite(t.Context(), symmetric, n, -1.01*want) {
		t.Errorf("definiteness does not change at the eigenvalue %g", want)
	}
}

func TestAwaitDoesNotOutlastItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	release := make(chan bool)
	defer close(release)
	if !Await(ctx, quickOrder+1, func() bool { return true }) || Await(ctx, quickOrder+1, func() bool { cancel(); return <-release }) {
		t.Error("want the result while the context lasts, and false after")
	}
}

func TestKrylovMethodsSolve(t *testing.T) {
	const n = 40
	want, x := normals(rand.New(rand.NewPCG(1, 1)), n), make([]float64, n)
	for name, c := range map[string]struct {
		drift          float64
		restart, limit int // a restart of 0 is conjugate gradients
		exact          bool
	}{
		"conjugate gradients": {0, 0, n + 2, false},
		"preconditioned":      {0, 0, 2, true},
		"GMRES":               {0.5, n, n + 1, false},
		"restarted":           {0.5, 10, 500, false},
		"GMRES with a factor": {0.5, 10, 2, true},
	} {
		m, products := chain(n, c.drift), 0
		s := System{Tolerance: 1e-10, MaxProducts: 1000, Apply: func(dst, v []float64) error {
			products++
			MulVec(dst, m, v)
			return nil
		}}
		if c.exact {
			var inverse mat.Dense
			if err := inverse.Inverse(m); err != nil {
				t.Fatal(err)
			}
			s.Precondition = func(dst, v []float64) { MulVec(dst, &inverse, v) }
		}
		solve := s.ConjugateGradients
		if c.restart > 0 {
			solve = func(x, b []float64) (float64, error) { return (&GMRES{Restart: c.restart}).Solve(s, x, b) }
		}
		residual, err := solve(x, times(m, want))
		if err != nil || residual > s.Tolerance || !floats.EqualApprox(x, want, 1e-7) || products > c.limit {
			t.Errorf("%s: residual %g and error %v after %d products", name, residual, err, products)
		}
	}
}

func TestKrylovMethodsStopAtAnErrorOrASingularMatrix(t *testing.T) {
	for _, failure := range []error{nil, context.Canceled} {
		s, x := System{MaxProducts: 100, Apply: func(dst, _ []float64) error { clear(dst); return failure }}, make([]float64, 2)
		for _, solve := range []func(x, b []float64) (float64, error){
			s.ConjugateGradients, func(x, b []float64) (float64, error) { return (&GMRES{Restart: 5}).Solve(s, x, b) },
		} {
			if residual, err := solve(x, []float64{3, 4}); residual != 5 || !errors.Is(err, failure) || x[0] != 0 {
				t.Errorf("got %v with the residual %g and the error %v", x, residual, err)
			}
		}
	}
}

func TestScalingUndoesUnits(t *testing.T) {
	r, units := rand.New(rand.NewPCG(1, 1)), []float64{1e-9, 1, 0, 1e4, 1e12}
	m := mat.NewDense(5, 5, nil)
	m.Apply(func(i, j int, _ float64) float64 { return (1 + r.Float64()) * units[i] * units[j] }, m)
	for i, size := range RowSizes(t.Context(), m) {
		if want := units[i] * units[i]; size > 30*want || size < want/30 {
			t.Errorf("row %d has the size %g, want about %g", i, size, want)
		}
	}
	given := []float64{1e-8, 3, 1e5, 2e13}
	csr := &kernel.CSR{Cols: 3, Start: []int32{0, 2, 2, 4}, Index: []int32{0, 1, 0, 1}, Value: slices.Clone(given)}
	columns, rows := Equilibrate(&kernel.CSR{Cols: 3, Start: make([]int32, 4)}, csr, true)
	for k, v := range csr.Value {
		if want := given[k] * rows[k/2*2] * columns[k%2]; math.Abs(v-want) > 1e-14*want || v > 2 || v < 0.05 {
			t.Errorf("entry %d became %g, with the factors %v and %v", k, v, rows, columns)
		}
	}
}

func TestSumsKeepTheirRounding(t *testing.T) {
	var s Sum
	for _, v := range []float64{1, 1e100, 1, -1e100} {
		s.Add(v)
	}
	high, low := AddProduct(-1, 0, 1+0x1p-40, 1-0x1p-40)
	if s.Value() != 2 || high+low != -0x1p-80 {
		t.Errorf("got %g and %g", s.Value(), high+low)
	}
}

func TestSimplexLevel(t *testing.T) {
	for _, shift := range []float64{0, 1e15} {
		x := []float64{shift + 3, shift - 7, shift + 2}
		if l := SimplexLevel(make([]float64, 3), x, 1.5); l.Value() != shift+1.75 || l.Excess(x[0]) != 1.25 || l.Excess(x[1]) != 0 {
			t.Errorf("the level of %v is %v", x, l)
		}
	}
}

func TestFullCGEndsWithinTheSize(t *testing.T) {
	const n = 40
	eigenvalues, ones := make([]float64, n), slices.Repeat([]float64{1}, n)
	floats.LogSpan(eigenvalues, 1e-8, 1)
	s := DampedSystem(func(dst, v []float64) { floats.MulTo(dst, eigenvalues, v) }, slices.Repeat([]float64{2}, n), 1e-9)
	steps := -1
	s.Done = func(_, _ []float64, size float64) bool {
		steps++
		return size <= 1e-16
	}
	x := make([]float64, n)
	if _, err := new(FullCG).Solve(s, x, ones); err != nil || steps > n {
		t.Errorf("took %d steps, with the error %v", steps, err)
	}
	for i, v := range eigenvalues {
		if got := x[i] * (v + 2e-9); math.Abs(got-1) > 1e-6 {
			t.Errorf("row %d is %g, want 1", i, got)
		}
	}
	if residual, _ := s.ConjugateGradients(x, ones); residual < 1e-3 {
		t.Errorf("the plain method reaches %g, so this system shows nothing", residual)
	}
}
