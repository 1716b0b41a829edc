package ineireg_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/planted"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
)

// A view hides some of a problem's structure from Solve.
type view struct {
	name string
	of   func(ineireg.Problem) ineireg.Problem
}

var (
	whole      = view{"whole", func(p ineireg.Problem) ineireg.Problem { return p }}
	valuesOnly = view{"values only", func(p ineireg.Problem) ineireg.Problem {
		p.F = ineireg.OperatorFunc(p.F.Apply)
		if p.H != nil {
			p.H = ineireg.OperatorFunc(p.H.Apply)
		}
		return p
	}}
	// Without the derivative of the projection there are no Newton steps.
	firstOrder = view{"first order", func(p ineireg.Problem) ineireg.Problem {
		switch x := p.X.(type) {
		case nil:
			p.X = ineireg.SetFunc(set.Reals{}.Project)
		case interface{ Fork() ineireg.Set }:
			p.X = ineireg.SetFunc(x.Fork().Project)
		default:
			p.X = ineireg.SetFunc(x.Project)
		}
		p.F = ineireg.OperatorFunc(p.F.Apply)
		return p
	}}
	views = []view{whole, valuesOnly, firstOrder}
)

// pathSolve is Solve by the path engine alone.
func pathSolve(ctx context.Context, p ineireg.Problem, x0 []float64, settings *ineireg.Settings) (ineireg.Result, error) {
	var onPath ineireg.Settings
	if settings != nil {
		onPath = *settings
	}
	onPath.Engine = ineireg.PathEngine
	return ineireg.Solve(ctx, p, x0, &onPath)
}

// solve runs Solve and recomputes what holds under every status.
func solve(t *testing.T, c planted.Case, v view, settings ineireg.Settings) ineireg.Result {
	t.Helper()
	r, err := pathSolve(t.Context(), v.of(c.Problem), c.Start, &settings)
	if err != nil {
		t.Fatal(err)
	}
	x := c.Problem.X
	if x == nil {
		x = set.Reals{}
	}
	projected, scale := make([]float64, len(r.X)), max(1, floats.Norm(r.X, 2))
	if x.Project(projected, r.X); !(distance(projected, r.X) <= 1e-12*scale) || r.Message == "" {
		t.Errorf("%s: X is %g outside the set, with the message %q", v.name, distance(projected, r.X), r.Message)
	}
	// Two projections onto rows at an angle of 1e-8 agree only to about 1e-7.
	value := valueAt(c.Problem.F, r.X)
	x.Project(projected, floats.SubTo(make([]float64, len(value)), r.X, value))
	if want := distance(projected, r.X); math.Abs(r.Residual-want) > 1e-7*(scale+floats.Norm(value, 2)) || math.IsNaN(r.Residual) {
		t.Errorf("%s: the residual is %g, reported as %g", v.name, want, r.Residual)
	}
	return r
}

func wantAnswer(t *testing.T, c planted.Case, v view) ineireg.Result {
	t.Helper()
	r := solve(t, c, v, ineireg.Settings{})
	if r.Status != ineireg.Converged || !(c.Error(r.X) <= 1e-5) || !(r.ErrorEstimate <= 1e-6) {
		t.Errorf("%s: got %s with the error %g, estimated as %g: %s", v.name, r.Status, c.Error(r.X), r.ErrorEstimate, r.Message)
	}
	return r
}

func with(p ineireg.Problem, h ineireg.Operator) ineireg.Problem {
	p.H = h
	return p
}

func TestSolveFindsKnownAnswers(t *testing.T) {
	simplex, zero := must(set.NewSimplex(1)), affine(make([]float64, 3), make([]float64, 9)...)
	// The gradient of the squared distance from x₁ + x₂ ≥ 2, kinked at the answer.
	hinge := ineireg.OperatorFunc(func(dst, x []float64) { dst[0], dst[1] = min(0, x[0]+x[1]-2), min(0, x[0]+x[1]-2) })
	differenced := must(operator.Gradient(func(x []float64) float64 { return math.Exp(x[0]) + math.Exp(x[1]-0.5) }))
	for name, c := range map[string]planted.Case{
		"least norm":      {Problem: segment, Answer: []float64{0.5, 0.5}},
		"wrong start":     {Problem: segment, Start: []float64{1, 0}, Answer: []float64{0.5, 0.5}},
		"far start":       {Problem: segment, Start: []float64{1e9, -1e9}, Answer: []float64{0.5, 0.5}},
		"nearest":         {Problem: with(segment, must(operator.Nearest([]float64{3, 0}))), Answer: []float64{1, 0}},
		"weighted norm":   {Problem: with(segment, must(operator.WeightedNorm([]float64{1, 999}, nil))), Answer: []float64{0.999, 0.001}},
		"linear cost":     {Problem: with(segment, must(operator.LinearCost([]float64{1, 0.9}))), Answer: []float64{0, 1}},
		"singular H":      {Problem: with(segment, affine([]float64{-0.3, 0}, 1, 0, 0, 0)), Answer: []float64{0.3, 0.7}},
		"differenced H":   {Problem: with(segment, differenced), Answer: []float64{0.25, 0.75}},
		"skew H":          {Problem: ineireg.Problem{F: affine([]float64{0, 0}, 0, 0, 0, 0), H: affine([]float64{-2, 1}, 0, 1, -1, 0)}, Answer: []float64{1, 2}},
		"zero F":          {Problem: ineireg.Problem{F: zero, H: must(operator.Nearest([]float64{0.5, 0.7, -1})), X: simplex}, Answer: []float64{0.4, 0.6, 0}},
		"constant F":      {Problem: ineireg.Problem{F: must(operator.LinearCost([]float64{1, 1, 2})), X: simplex}, Answer: []float64{0.5, 0.5, 0}},
		"at the origin":   {Problem: rotation, Start: []float64{1, 2}, Answer: []float64{0, 0}},
		"already there":   {Problem: rotation, Answer: []float64{0, 0}},
		"one point":       {Problem: ineireg.Problem{F: affine([]float64{5}, 1), X: simplex}, Answer: []float64{1}},
		"far away":        {Problem: ineireg.Problem{F: affine([]float64{-3e12}, 1)}, Answer: []float64{3e12}},
		"kinked F":        {Problem: ineireg.Problem{F: hinge}, Start: []float64{0, 0}, Answer: []float64{1, 1}},
		"late to balance": {Problem: ineireg.Problem{F: must(operator.LinearCost([]float64{1, 1e-2})), H: must(operator.LinearCost([]float64{-1, -1})), X: set.Orthant{}}, Answer: []float64{0, 0}},
	} {
		t.Run(name, func(t *testing.T) {
			if c.Start == nil {
				c.Start = make([]float64, len(c.Answer))
			}
			for _, v := range views {
				wantAnswer(t, c, v)
			}
		})
	}
}

func TestSolveWithNoSelection(t *testing.T) {
	for _, v := range views {
		c := planted.Case{Problem: with(segment, must(operator.LinearCost([]float64{0, 0}))), Start: []float64{3, 1}}
		if r := solve(t, c, v, ineireg.Settings{}); r.Status != ineireg.Converged || !(math.Abs(floats.Sum(r.X)-1) < 1e-6) {
			t.Errorf("%s: got %s at %v, want any point with the sum 1", v.name, r.Status, r.X)
		}
	}
}

func TestSolveStaysInsideOmega(t *testing.T) {
	cost, power := []float64{10, 8, 6, 4, 2}, []float64{1.2, 1.1, 1, 0.9, 0.8}
	var calls, outside int
	cournot := ineireg.OperatorFunc(func(dst, q []float64) {
		if calls++; slices.Min(q) < 0 {
			outside++
		}
		supply := floats.Sum(q)
		price := math.Pow(5000/supply, 1/1.1)
		for i := range dst {
			dst[i] = cost[i] + math.Pow(q[i]/5, 1/power[i]) - price + q[i]*price/(1.1*supply)
		}
	})
	c := planted.Case{
		Problem: ineireg.Problem{F: cournot, X: set.Orthant{}, Omega: set.Orthant{}},
		Answer:  []float64{36.9325108157, 41.8181416604, 43.7065785223, 42.6592397433, 39.1789525166},
	}
	for _, start := range [][]float64{{0, 0, 0, 0, 0}, {10, 10, 10, 10, 10}, {1e-3, 0, 0, 0, 0}, {1e4, 0, 1, 0, 1e3}} {
		for _, v := range views {
			c.Start, calls = start, 0
			// The helper itself evaluates F once.
			if r := wantAnswer(t, c, v); outside > 0 || r.Evaluations != calls-1 || r.Work.F != r.Evaluations {
				t.Errorf("%s: %d of %d calls were outside Ω, and %d were reported", v.name, outside, calls-1, r.Evaluations)
			}
		}
	}
}

func TestSolveSaysWhyItFailed(t *testing.T) {
	line := func(f func(float64) float64) ineireg.Problem {
		return ineireg.Problem{F: ineireg.OperatorFunc(func(dst, x []float64) { dst[0] = f(x[0]) })}
	}
	ray := ineireg.Problem{F: affine([]float64{0, 0}, 1, -1, -1, 1), H: must(operator.LinearCost([]float64{-1, -1})), X: set.Orthant{}}
	single := ineireg.Problem{F: ineireg.OperatorFunc(func(dst, x []float64) {
		dst[0] = float64(float32(x[0]+x[1])) - 0.7
		dst[1] = dst[0]
	})}
	for name, c := range map[string]struct {
		p      ineireg.Problem
		n      int
		want   ineireg.Status
		phrase string
	}{
		"no equilibrium":     {ineireg.Problem{F: affine([]float64{-1, -1}, 1, -1, -1, 1), X: set.Orthant{}}, 2, ineireg.Diverged, "bound X"},
		"constant":           {line(func(float64) float64 { return 1 }), 1, ineireg.Diverged, "bound X"},
		"no best one":        {ray, 2, ineireg.Diverged, "no best one"},
		"no best one, F = 0": {ineireg.Problem{F: affine([]float64{0, 0}, 0, 0, 0, 0), H: must(operator.LinearCost([]float64{2, -1})), X: set.Orthant{}}, 2, ineireg.Diverged, "no best one"},
		"F not monotone":     {ineireg.Problem{F: affine([]float64{-1, -1}, 1, 4, 0, 1), X: set.Orthant{}}, 2, ineireg.NotMonotone, "F is not"},
		"falling F":          {line(func(x float64) float64 { return -math.Atan(x - 1) }), 1, ineireg.NotMonotone, "two points of X"},
		"H not monotone":     {with(segment, affine([]float64{0, 0}, -1, 0, 0, -1)), 2, ineireg.NotMonotone, "H is not"},
		"NaN at the start":   {line(func(x float64) float64 { return math.Log(x - 5) }), 1, ineireg.NotFinite, "F(x) is NaN. Pass a start"},
		"single precision":   {single, 2, ineireg.Stalled, ""},
	} {
		for _, v := range views {
			if name == "F not monotone" && v.name == firstOrder.name {
				continue // its iterates happen to prove nothing
			}
			r := must(pathSolve(t.Context(), v.of(c.p), make([]float64, c.n), nil))
			if r.Status != c.want || !strings.Contains(r.Message, c.phrase) || r.Evaluations > 50_000 || floats.HasNaN(r.X) {
				t.Errorf("%s, %s: got %s after %d evaluations at %v: %s", name, v.name, r.Status, r.Evaluations, r.X, r.Message)
			}
		}
	}
}

func TestALargeProblemWithNoSolutionEndsSoon(t *testing.T) {
	const n = 3000 // too many for a dense factorisation
	pairs := must(operator.NewSparse(n, n, func(add func(i, j int, v float64)) {
		for i := range n {
			add(i, i, float64(1+i/2%5))
			add(i, i^1, -float64(1+i/2%5))
		}
	}))
	p := ineireg.Problem{F: must(operator.Affine(pairs, slices.Repeat([]float64{-1, 0}, n/2))), X: set.Orthant{}}
	if r := must(pathSolve(t.Context(), p, nil, nil)); r.Status != ineireg.Diverged || r.Evaluations > 2000 {
		t.Errorf("got %s after %d evaluations", r.Status, r.Evaluations)
	}
}

func TestMonotoneMatricesGetRoomForRounding(t *testing.T) {
	for _, n := range []int{6, 3000} { // by factorisation, and by Lanczos steps
		for dent, want := range map[float64]bool{0: false, 1e-13: false, 0.05: true} {
			// Blocks of ones, whose eigenvalues 0 the dent lowers.
			m := must(operator.NewSparse(n, n, func(add func(i, j int, v float64)) {
				for k := range 3 * n {
					add(k/3, k/9*3+k%3, 1)
				}
				add(0, 0, -dent)
			}))
			r := must(pathSolve(t.Context(), ineireg.Problem{F: must(operator.Affine(m, nil))}, nil, &ineireg.Settings{MaxEvaluations: 50}))
			if got := r.Status == ineireg.NotMonotone; got != want {
				t.Errorf("n = %d, dent %g: got %s", n, dent, r.Status)
			}
		}
	}
}

func TestSolveKeepsItsBudget(t *testing.T) {
	c := planted.Draw(planted.Mixed, 20, 1)
	for _, v := range views {
		for budget := range wantAnswer(t, c, v).Evaluations - 1 {
			if budget > 100 && budget%37 != 0 {
				continue
			}
			if r := solve(t, c, v, ineireg.Settings{MaxEvaluations: budget + 1}); r.Status != ineireg.Limit || r.Evaluations != budget+1 {
				t.Fatalf("%s: a budget of %d gave %s after %d", v.name, budget+1, r.Status, r.Evaluations)
			}
		}
	}
}

func TestSolveReportsCancelsAndResumes(t *testing.T) {
	c := planted.Sparse(3000, 1)
	cold := wantAnswer(t, c, whole)
	if cold.Evaluations > 1500 {
		t.Errorf("the sparse problem took %d evaluations", cold.Evaluations)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var last ineireg.Progress
	half := must(pathSolve(ctx, c.Problem, nil, &ineireg.Settings{Progress: func(p ineireg.Progress) {
		if p.Evaluations < last.Evaluations || last.Eta > 0 && p.Eta > last.Eta {
			t.Errorf("progress went back to %d evaluations and η = %g", p.Evaluations, p.Eta)
		}
		if last = p; p.ErrorEstimate < 1e-4 {
			cancel()
		}
	}}))
	if half.Status != ineireg.Cancelled || half.Evaluations != last.Evaluations+1 || !(c.Error(half.X) < 1e-3) {
		t.Fatalf("got %s after %d evaluations with the error %g", half.Status, half.Evaluations, c.Error(half.X))
	}
	warm := solve(t, c, whole, ineireg.Settings{WarmStart: &half})
	if warm.Status != ineireg.Converged || !(c.Error(warm.X) < 1e-5) || warm.Evaluations > cold.Evaluations/2 {
		t.Errorf("resumed: %s after %d evaluations, against %d from cold", warm.Status, warm.Evaluations, cold.Evaluations)
	}
}

func TestWarmStartFromAnotherProblem(t *testing.T) {
	other := solve(t, planted.Draw(planted.Stiff, 20, 3), whole, ineireg.Settings{})
	for seed := range uint64(10) {
		c := planted.Draw(planted.Mixed, 20, seed)
		if r := solve(t, c, whole, ineireg.Settings{WarmStart: &other}); r.Status != ineireg.Converged || !(c.Error(r.X) < 1e-5) {
			t.Errorf("seed %d: got %s with the error %g", seed, r.Status, c.Error(r.X))
		}
	}
}

func TestConcurrentSolvesGiveTheSameBits(t *testing.T) {
	for seed := range uint64(12) {
		c := planted.Draw(planted.Mixed, 30, seed)
		results := make([]ineireg.Result, 4)
		var group sync.WaitGroup
		for i := range results {
			group.Go(func() { results[i] = must(pathSolve(t.Context(), c.Problem, nil, nil)) })
		}
		group.Wait()
		for _, r := range results[1:] {
			if !slices.Equal(r.X, results[0].X) {
				t.Errorf("seed %d: the answers differ by %g", seed, distance(r.X, results[0].X))
			}
		}
	}
}

func TestSolveRejectsBadSettings(t *testing.T) {
	for want, settings := range map[string]ineireg.Settings{
		"Settings.Tolerance is NaN":       {Tolerance: math.NaN()},
		"Settings.Tolerance is -1":        {Tolerance: -1},
		"Settings.MaxEvaluations is -1":   {MaxEvaluations: -1},
		"Settings.WarmStart needs":        {WarmStart: &ineireg.Result{}},
		"Settings.WarmStart.X has 3":      {WarmStart: &ineireg.Result{X: make([]float64, 3)}},
		"Settings.WarmStart.X[0] is +Inf": {WarmStart: &ineireg.Result{X: []float64{math.Inf(1), 0}}},
	} {
		_, err := pathSolve(t.Context(), segment, nil, &settings)
		wantError(t, err, want)
	}
}

func TestASpentBudgetIsNoDivergence(t *testing.T) {
	// x(η) grows by seven decades before it settles.
	c := planted.Case{Problem: ineireg.Problem{F: affine([]float64{-1, -1}, 1, 0, 0, 1e-8)}, Start: []float64{0, 0}, Answer: []float64{1, 1e8}}
	for _, v := range views[:2] {
		for budget := range wantAnswer(t, c, v).Evaluations - 1 {
			if r := solve(t, c, v, ineireg.Settings{MaxEvaluations: budget + 1}); r.Status != ineireg.Limit {
				t.Fatalf("%s: a budget of %d gave %s at %v", v.name, budget+1, r.Status, r.X)
			}
		}
	}
}

func TestARestartKeepsTheBetterPoint(t *testing.T) {
	// The slope at the start is e²⁰ times that at the answer, so the search descends twice.
	f := ineireg.OperatorFunc(func(dst, x []float64) { dst[0], dst[1] = math.Expm1(x[0]+x[1]-1), math.Expm1(x[0]+x[1]-1) })
	h := ineireg.OperatorFunc(func(dst, x []float64) { dst[0], dst[1] = math.Sinh(x[0]), math.Sinh(x[1]) })
	c := planted.Case{Problem: ineireg.Problem{F: f, H: h}, Start: []float64{20, 1}, Answer: []float64{0.5, 0.5}}
	var restart, before ineireg.Progress
	full := solve(t, c, whole, ineireg.Settings{Progress: func(p ineireg.Progress) {
		if p.Eta > before.Eta && before.ErrorEstimate < 1e-4 && before.Eta > 0 {
			restart = before
		}
		before = p
	}})
	if restart.Evaluations == 0 {
		t.Fatal("the search did not start again from a good point")
	}
	for budget := restart.Evaluations + 1; budget < full.Evaluations; budget++ {
		if r := solve(t, c, whole, ineireg.Settings{MaxEvaluations: budget}); !(c.Error(r.X) < 1e-3) {
			t.Fatalf("a budget of %d left the error %g, although %d had reached %g", budget, c.Error(r.X), restart.Evaluations, restart.ErrorEstimate)
		}
	}
}

func TestALooserToleranceSavesWork(t *testing.T) {
	work := map[float64]int{}
	for _, v := range views {
		for _, tolerance := range []float64{1e-2, 1e-6} {
			for seed := range uint64(20) {
				work[tolerance] += solve(t, planted.Draw(planted.Mixed, 20, seed), v, ineireg.Settings{Tolerance: tolerance}).Evaluations
			}
		}
	}
	if t.Log(work); float64(work[1e-2]) > 0.95*float64(work[1e-6]) {
		t.Errorf("the evaluations are %v", work)
	}
}

// slowSet is a set whose projections never end by themselves, once it has made a few.
type slowSet struct {
	ctx  context.Context
	left *int
	stop func()
}

func (s slowSet) ForkContext(ctx context.Context) ineireg.Set { return slowSet{ctx, s.left, s.stop} }

func (s slowSet) Project(dst, x []float64) {
	if *s.left--; *s.left >= 0 {
		set.Orthant{}.Project(dst, x)
		return
	}
	s.stop()
	<-s.ctx.Done()
	floats.ScaleTo(dst, math.NaN(), x)
}

func TestCancellingInsideAnyProjection(t *testing.T) {
	for projections := range solve(t, planted.Case{Problem: segment, Start: []float64{3, 1}}, firstOrder, ineireg.Settings{}).Work.Projections - 1 {
		ctx, cancel := context.WithCancel(t.Context())
		x, err := set.NewProduct(set.Factor{Set: slowSet{left: new(projections), stop: cancel}, Dim: 2})
		if err != nil {
			t.Fatal(err)
		}
		r, err := pathSolve(ctx, ineireg.Problem{F: ineireg.OperatorFunc(segment.F.Apply), X: x}, []float64{3, 1}, nil)
		interrupted := ctx.Err() != nil
		cancel()
		right := r.Status == ineireg.Converged && distance(r.X, []float64{0.5, 0.5}) < 1e-5
		if err != nil || !right && (!interrupted || r.Status != ineireg.Cancelled) || !(slices.Min(r.X) >= 0) || math.IsNaN(r.ErrorEstimate) {
			t.Fatalf("cancelled in projection %d: got %s at %v ± %g, and the error %v", projections, r.Status, r.X, r.ErrorEstimate, err)
		}
	}
}

func TestMultipliersBalanceF(t *testing.T) {
	for _, kind := range planted.Kinds {
		for seed := range uint64(12) {
			c := planted.Draw(kind, 5+3*int(seed), seed)
			r := solve(t, c, whole, ineireg.Settings{MaxEvaluations: 2000})
			x, polyhedral := c.Problem.X.(ineireg.Polyhedral)
			if r.Status != ineireg.Converged {
				continue
			} else if (r.Multipliers != nil) != polyhedral {
				t.Fatalf("%s, seed %d: a %T has the multipliers %v", kind, seed, c.Problem.X, r.Multipliers)
			} else if !polyhedral {
				continue
			}
			limits, sum, size := x.Constraints(len(r.X)), valueAt(c.Problem.F, r.X), floats.Norm(valueAt(c.Problem.F, c.Start), 2)
			size += floats.Norm(sum, 2) + floats.Norm(valueAt(c.Problem.F, make([]float64, len(sum))), 2)
			holds := func(multiplier, value, lower, upper, slack float64) {
				if multiplier > 0 && upper-value > slack || multiplier < 0 && value-lower > slack {
					t.Errorf("%s, seed %d: %g in [%g, %g] has the multiplier %g", kind, seed, value, lower, upper, multiplier)
				}
			}
			for i, y := range r.Multipliers.Rows {
				row := mat.Row(nil, i, limits.A)
				floats.AddScaled(sum, y, row)
				holds(y, floats.Dot(row, r.X), limits.RowLower[i], limits.RowUpper[i], 1e-9*floats.Norm(row, 2)*floats.Norm(r.X, 2))
			}
			for j, y := range r.Multipliers.Bounds {
				sum[j] += y
				holds(y, r.X[j], limits.Lower[j], limits.Upper[j], 1e-12*floats.Norm(r.X, 2))
			}
			if len(r.Multipliers.Rows) != len(limits.RowLower) || !(floats.Norm(sum, 2) <= 1e-6*size) {
				t.Errorf("%s, seed %d: the multipliers leave %g of %g", kind, seed, floats.Norm(sum, 2), size)
			}
		}
	}
}

func TestMultipliersOfAKnownProgram(t *testing.T) {
	// The cheapest point with x₁ + x₂ + x₃ = 4, x₁ − x₂ ≤ 1, x ≥ 0 is (2.5, 1.5, 0).
	x := must(set.NewPolyhedron(set.Constraints{
		A: mat.NewDense(2, 3, []float64{1, -1, 0, 0, 1, 1}), B: []float64{1, 9},
		Aeq: mat.NewDense(1, 3, []float64{1, 1, 1}), Beq: []float64{4}, Lower: []float64{0, 0, 0},
	}))
	r := wantAnswer(t, planted.Case{Problem: ineireg.Problem{F: must(operator.LinearCost([]float64{1, 3, 7})), X: x}, Answer: []float64{2.5, 1.5, 0}}, whole)
	if m := r.Multipliers; !floats.EqualApprox(m.Rows, []float64{1, 0, -2}, 1e-9) || !floats.EqualApprox(m.Bounds, []float64{0, 0, -5}, 1e-9) {
		t.Errorf("got %+v", m)
	}
	if w := r.Work; w.F != r.Evaluations || w.H == 0 || w.Projections == 0 {
		t.Errorf("the work is %+v", w)
	}
}

// M = BᵀCB is zero along a ray of the orthant, on which F, or else H, pushes outward.
func TestProblemsWithNoAnswerDiverge(t *testing.T) {
	counts := map[ineireg.Status]int{}
	for seed := range uint64(60) {
		r := rand.New(rand.NewPCG(seed, 3))
		n := 4 + int(seed%14)
		ray, b, c := normals(r, n), mat.NewDense(n/2, n, normals(r, n/2*n)), mat.NewDense(n/2, n/2, normals(r, n/2*(n/2)))
		for j, v := range ray {
			ray[j] = math.Abs(v)
		}
		c.Sub(c, mat.DenseCopyOf(c.T()))
		for i := range n / 2 {
			floats.AddScaled(b.RawRowView(i), -floats.Dot(b.RawRowView(i), ray)/floats.Dot(ray, ray), ray)
			c.Set(i, i, float64(seed%3))
		}
		var m mat.Dense
		m.Product(b.T(), c, b)
		if seed%3 == 0 { // exactly skew
			m.Sub(&m, mat.DenseCopyOf(m.T()))
		}
		floats.Scale(-1, ray)
		p := ineireg.Problem{F: must(operator.Affine(&m, ray)), X: set.Orthant{}}
		if seed%2 == 1 {
			p.F, p.H = must(operator.Affine(&m, nil)), must(operator.LinearCost(ray))
		}
		counts[must(pathSolve(t.Context(), valuesOnly.of(p), make([]float64, n), &ineireg.Settings{MaxEvaluations: 5000})).Status]++
		counts[must(pathSolve(t.Context(), p, nil, &ineireg.Settings{MaxEvaluations: 5000})).Status]++
	}
	if t.Log(counts); counts[ineireg.Converged] > 0 || counts[ineireg.Diverged] < 115 {
		t.Errorf("got %v", counts)
	}
}
