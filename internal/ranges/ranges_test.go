package ranges

import (
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/ineireg/ineireg/internal/interior"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

var (
	inf      = math.Inf(1)
	settings = Settings{Tolerance: 1e-6}
)

func polyhedron(a *kernel.CSR, lower, upper []float64) problem.Polyhedron {
	return problem.Polyhedron{A: a, Lower: lower, Upper: upper, Name: func(int) string { return "a limit" }}
}

func matrix(cols int, values ...float64) *kernel.CSR {
	var b sparse.Builder
	for k, v := range values {
		if v != 0 {
			b.Add(k/cols, k%cols, v)
		}
	}
	return b.Matrix(len(values)/cols, cols)
}

func optima(t *testing.T, set problem.Polyhedron, cost []float64) *interior.Equilibria {
	t.Helper()
	found, err := interior.Find(t.Context(), set, problem.Level{M: sparse.Zero(len(cost), len(cost)), Q: cost}, interior.Settings{Tolerance: 1e-6})
	if found.Equilibria == nil {
		t.Fatalf("%s: %s, %v", found.Status, found.Message, err)
	}
	return found.Equilibria
}

func near(got End, want float64) bool {
	if math.IsInf(want, 0) {
		return got.Status == problem.Diverged && got.Value == want
	}
	return got.Status == problem.Converged && math.Abs(got.Value-want) <= 1e-8*max(1, math.Abs(want))
}

func TestRangesThatAreKnownByHand(t *testing.T) {
	// x₀ + x₁ + x₂ = 1, where x₂ costs more. x₃ = −2·x₀, and x₄ ≥ x₁.
	set := polyhedron(matrix(5, 1, 1, 1, 0, 0, 2, 0, 0, 1, 0, 0, -1, 0, 0, 1),
		[]float64{0, 0, 0, -inf, -inf, 1, 0, 0}, []float64{inf, inf, inf, inf, inf, 1, 0, inf})
	forms := sparse.Stack(5, sparse.Identity(5), matrix(5, 1, 1, 0, 0, 0, 3, -1, 7, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, -1))
	want := [][2]float64{{0, 1}, {0, 1}, {0, 0}, {-2, 0}, {0, inf}, {1, 1}, {-1, 3}, {0, 0}, {-inf, 0}}
	ends, work := Find(t.Context(), optima(t, set, []float64{1, 1, 2, 0, 0}), forms, settings)
	for k, w := range want {
		if !near(ends[k][0], w[0]) || !near(ends[k][1], w[1]) {
			t.Errorf("form %d has the range %v, want %v", k, ends[k], w)
		}
	}
	if work.Fallbacks > 0 {
		t.Errorf("%+v", work)
	}
}

// drawProblem returns a monotone problem with many equilibria, in small whole numbers.
func drawProblem(random *rand.Rand, n int) (problem.Polyhedron, problem.Level) {
	m := random.IntN(n)
	draw := func(rows int) *kernel.CSR {
		values := make([]float64, rows*n)
		for range 3 * rows {
			values[random.IntN(len(values))] = float64(random.IntN(5) - 2)
		}
		return matrix(n, values...)
	}
	a, value := draw(m), make([]float64, n+m)
	for j := range n {
		value[j] = float64(random.IntN(3))
	}
	a.AddMulTo(value[n:], value[n:], value)
	set, gaps := polyhedron(a, nil, nil), []float64{0, 0, 1, 2, 3, inf}
	for _, v := range value {
		set.Lower = append(set.Lower, v-gaps[random.IntN(len(gaps))])
		set.Upper = append(set.Upper, v+gaps[random.IntN(len(gaps))])
	}
	level := problem.Level{M: sparse.Zero(n, n), Q: make([]float64, n)}
	level.Q[random.IntN(n)] = 1
	switch i, j := random.IntN(n), random.IntN(n); random.IntN(4) {
	case 0:
		level.B, level.Target = draw(2), []float64{1, 5}
	case 1:
		if i != j {
			level.M = sparse.Compress(n, n, func(add func(i, j int, v float64)) { add(i, j, 1); add(j, i, -1) })
		}
	}
	return set, level
}

func TestEachEndIsThatOfTheInteriorEngine(t *testing.T) {
	var total Work
	var compared int
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 2))
		n := 2 + random.IntN(10)
		set, level := drawProblem(random, n)
		found, _ := interior.Find(t.Context(), set, level, interior.Settings{Tolerance: 1e-6})
		if found.Equilibria == nil {
			continue
		}
		sum := make([]float64, n)
		sum[random.IntN(n)], sum[random.IntN(n)] = 0.3, -2
		forms := sparse.Stack(n, sparse.Identity(n), matrix(n, sum...))
		ends, work := Find(t.Context(), found.Equilibria, forms, settings)
		total.Checks, total.Fallbacks = total.Checks+work.Checks, total.Fallbacks+work.Fallbacks
		for form := range ends {
			for side, sign := range []float64{1, -1} {
				cost := make([]float64, n)
				(&survey{forms: forms}).addForm(cost, sign, form)
				want := sign * found.Equilibria.Least(t.Context(), cost, interior.Settings{Tolerance: 1e-6}).Value
				if math.IsNaN(want) {
					continue
				}
				compared++
				if !near(ends[form][side], want) {
					t.Errorf("seed %d: form %d has the end %+v, want %v", seed, form, ends[form][side], want)
				}
			}
		}
	}
	if compared < 1000 || total.Checks > compared/2 || total.Fallbacks > compared/200 {
		t.Errorf("%d ends took %+v", compared, total)
	}
}

// hours returns the ways in which three equal plants meet each hour's demand. If linked, the
// first has a limit on its total.
func hours(t *testing.T, count int, linked bool) (*interior.Equilibria, *kernel.CSR) {
	n, rows := 3*count, count
	var a sparse.Builder
	lower, upper := make([]float64, n), slices.Repeat([]float64{10}, n)
	for hour := range count {
		for plant := range 3 {
			a.Add(hour, 3*hour+plant, 1)
		}
		lower, upper = append(lower, float64(1+hour%29)), append(upper, float64(1+hour%29))
		if linked {
			a.Add(count, 3*hour, 1)
		}
	}
	if linked {
		lower, upper, rows = append(lower, 0), append(upper, float64(4*count)), rows+1
	}
	return optima(t, polyhedron(a.Matrix(rows, n), lower, upper), slices.Repeat([]float64{1}, n)), sparse.Identity(n)
}

func TestIndependentPartsShareTheirChecks(t *testing.T) {
	q, forms := hours(t, 500, false)
	ends, work := Find(t.Context(), q, forms, settings)
	for j, end := range ends {
		if demand := float64(1 + j/3%29); !near(end[0], max(0, demand-20)) || !near(end[1], min(10, demand)) {
			t.Fatalf("variable %d has the range %v", j, end)
		}
	}
	if work.Checks > 60 || work.Fallbacks > 0 {
		t.Errorf("%+v", work)
	}
}

func TestThreadsChangeNoBit(t *testing.T) {
	q, forms := hours(t, 60, true)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want, wantWork := Find(t.Context(), q, forms, settings)
	runtime.GOMAXPROCS(4)
	if got, work := Find(t.Context(), q, forms, settings); !reflect.DeepEqual(got, want) || work != wantWork {
		t.Errorf("the results differ, after %+v and %+v", work, wantWork)
	}
}

func TestCancellingKeepsWhatWasFound(t *testing.T) {
	q, forms := hours(t, 60, true)
	want, _ := Find(t.Context(), q, forms, settings)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	reported, stopping := 0, settings
	stopping.Progress = func(settled, all int) {
		if settled <= reported || all != 2*len(want) {
			t.Errorf("progress went from %d to %d of %d", reported, settled, all)
		}
		if reported = settled; settled > 20 {
			cancel()
		}
	}
	ends, _ := Find(ctx, q, forms, stopping)
	found := 0
	for j := range ends {
		for side, end := range ends[j] {
			if end == want[j][side] {
				found++
			} else if end.Status != problem.Cancelled || !math.IsNaN(end.Value) || end.Message == "" {
				t.Fatalf("variable %d has the end %+v", j, end)
			}
		}
	}
	if found != reported || found == 2*len(ends) {
		t.Errorf("%d ends were kept, and %d reported", found, reported)
	}
}

func TestAFalseSuggestionIsNotProved(t *testing.T) {
	q, forms := hours(t, 1, false)
	s := &survey{equilibria: q, face: q.Face(), forms: forms, settings: settings}
	solver, moving := s.newSolver(t.Context()), []float64{1, 1, 1}
	if s.proveConstant(t.Context(), solver, nil, nil, moving) == nil {
		t.Error("a true suggestion failed")
	}
	if s.proveConstant(t.Context(), solver, []int{0}, nil, moving) != nil {
		t.Error("a variable that moves passed for constant")
	}
	if s.proveConstant(t.Context(), solver, nil, []group{{{0, 1}, {1, -1}}}, moving) != nil {
		t.Error("two variables passed for moving together")
	}
}

func TestAnEndThatIsNotFoundSaysWhy(t *testing.T) {
	q, forms := hours(t, 1, false)
	ends, _ := Find(t.Context(), q, forms, Settings{Tolerance: 1e-30})
	if end := ends[0][1]; end.Status != problem.Stalled || !math.IsNaN(end.Value) || end.Message == "" {
		t.Errorf("got %+v", end)
	}
}

func TestOneFormOnADenseFaceNeedsNoBasis(t *testing.T) {
	const n = rowsPerForm + 10
	values := slices.Repeat([]float64{1}, n*n) // each variable plus the sum of all is at most 1
	for j := range n {
		values[j*n+j] = 2
	}
	set := polyhedron(matrix(n, values...), make([]float64, 2*n), slices.Repeat([]float64{1}, 2*n))
	form := make([]float64, n)
	form[0] = 4
	ends, work := Find(t.Context(), optima(t, set, make([]float64, n)), matrix(n, form...), settings)
	if !near(ends[0][0], 0) || !near(ends[0][1], 2) || work.Checks > 0 {
		t.Errorf("got %v after %+v", ends, work)
	}
}
