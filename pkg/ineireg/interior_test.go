package ineireg_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
)

// certified solves p with the interior engine, and checks the certificate and the answer.
func certified(t *testing.T, p ineireg.Problem, want []float64) ineireg.Result {
	t.Helper()
	r, err := ineireg.Solve(t.Context(), p, make([]float64, len(want)), onInterior)
	if err != nil || r.Status != ineireg.Converged || !(distance(r.X, want) <= 1e-9*max(1, floats.Norm(want, 2))) {
		t.Fatalf("got %s (%s) at %v with the error %v, want %v", r.Status, r.Message, r.X, err, want)
	}
	if err := ineireg.Verify(p, r.X, r.Certificate); err != nil {
		t.Fatal(err)
	}
	return r
}

func matrixGame(payoffs *mat.Dense, h ineireg.Operator) ineireg.Problem {
	rows, cols := payoffs.Dims()
	simplex := must(set.NewSimplex(1))
	x := must(set.NewProduct(set.Factor{Set: simplex, Dim: rows}, set.Factor{Set: simplex, Dim: cols}))
	return ineireg.Problem{F: must(operator.Saddle(payoffs)), H: h, X: x}
}

// transport returns the problem of shipping between k sources and k sinks, with many ties.
func transport(k int, seed uint64) ineireg.Problem {
	r, cost := rand.New(rand.NewPCG(seed, 1)), make([]float64, k*k)
	for j := range cost {
		cost[j] = float64(r.IntN(3))
	}
	a := must(operator.NewSparse(2*k, k*k, func(add func(i, j int, v float64)) {
		for j := range cost {
			add(j/k, j, 1)
			add(k+j%k, j, 1)
		}
	}))
	ones := slices.Repeat([]float64{1}, 2*k)
	x := must(set.NewLinear(ineireg.LinearConstraints{A: a, RowLower: ones, RowUpper: ones, Lower: make([]float64, k*k)}))
	return ineireg.Problem{F: must(operator.LinearCost(cost)), X: x}
}

func TestInteriorSelectionsWorkedByHand(t *testing.T) {
	// The third variable is dearer, so the equilibria are the simplex of the others.
	tied := ineireg.Problem{F: must(operator.LinearCost([]float64{1, 1, 2, 1})), X: must(set.NewSimplex(1))}
	entropy := must(operator.Entropy([]float64{1, 2, 100, 5}))
	cost := func(c ...float64) ineireg.Operator { return must(operator.LinearCost(c)) }
	l1 := must(operator.L1([]float64{3, 2, 0, 1}, []float64{0.25, 0.25, 0, 0}))
	for name, c := range map[string]struct {
		h    ineireg.Operator
		want []float64
	}{
		"an entropy follows its prior":        {entropy, []float64{0.125, 0.25, 0, 0.625}},
		"a cost tilts it":                     {must(operator.Sum(nil, entropy, cost(0, math.Ln2, 0, math.Log(2.5)))), []float64{0.25, 0.25, 0, 0.5}},
		"a huge cost makes it underflow":      {must(operator.Sum(nil, entropy, cost(0, 0, 0, 1e5))), []float64{1.0 / 3, 2.0 / 3, 0, 0}},
		"ℓ₁ moves the cheapest variable":      {l1, []float64{0.25, 0.25, 0, 0.5}},
		"a list breaks ties in turn":          {must(operator.Lexicographic(cost(0, 0, -9, 1), entropy)), []float64{1.0 / 3, 2.0 / 3, 0, 0}},
		"an entropy leaves no ties to a list": {must(operator.Lexicographic(entropy, cost(1, 0, 0, 0))), []float64{0.125, 0.25, 0, 0.625}},
	} {
		t.Run(name, func(t *testing.T) {
			tied.H = c.h
			r := certified(t, tied, c.want)
			if m := r.Multipliers; distance(m.Rows, []float64{-1})+distance(m.Bounds, []float64{0, 0, -1, 0}) > 1e-12 || *r.Unique {
				t.Errorf("got the multipliers %v, and Unique is %v", m, *r.Unique)
			}
		})
	}
}

func TestAnEntropyFindsTheVariablesThatRowsKeepAtZero(t *testing.T) {
	// No row says so alone, but together they leave x₁ = x₂ = 0. X allows x < 0.
	x := must(set.NewPolyhedron(set.Constraints{Aeq: mat.NewDense(2, 4, []float64{1, 2, 1, 1, 0, 1, 1, 1}), Beq: []float64{1, 1}}))
	certified(t, ineireg.Problem{F: must(operator.LinearCost(make([]float64, 4))), H: must(operator.Entropy(nil)), X: x}, []float64{0, 0, 0.5, 0.5})
}

func TestAHugePayoffLeavesTheSelectionAlone(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	for draw := range 120 {
		rows, cols := 2+r.IntN(5), 2+r.IntN(5)
		payoffs, h := wholeNumbers(r, rows, cols), []ineireg.Operator{nil, must(operator.Entropy(nil))}[draw%2]
		plain := must(ineireg.Solve(t.Context(), matrixGame(payoffs, h), nil, onInterior))
		larger := payoffs.Grow(1, 0).(*mat.Dense)
		for j := range cols {
			if larger.Set(rows, j, -3); j == 0 || draw%3 == 0 {
				larger.Set(rows, j, -math.Pow10(7+draw%4))
			}
		}
		certified(t, matrixGame(larger, h), slices.Insert(plain.X, rows, 0))
	}
}

func TestVerifyRejectsWhatIsNotTheAnswer(t *testing.T) {
	for name, p := range map[string]ineireg.Problem{
		"a linear program": transport(7, 1),
		"a game":           matrixGame(mat.NewDense(3, 3, []float64{0, 3, 3, 0, -1, -1, 0, 1, 0}), nil),
	} {
		r := must(ineireg.Solve(t.Context(), p, nil, onInterior))
		var stored ineireg.Certificate
		if err := errors.Join(json.Unmarshal(must(json.Marshal(r.Certificate)), &stored), ineireg.Verify(p, r.X, &stored)); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		other := p
		other.H = must(operator.Nearest(normals(rand.New(rand.NewPCG(2, 2)), len(r.X))))
		o := must(ineireg.Solve(t.Context(), other, nil, onInterior))
		if distance(o.X, r.X) < 0.01 {
			t.Fatalf("%s has one equilibrium, and tests nothing", name)
		}
		wantError(t, ineireg.Verify(p, o.X, o.Certificate), "level 2")
		wantError(t, ineireg.Verify(p, floats.ScaleTo(make([]float64, len(r.X)), 1+1e-8, r.X), r.Certificate), "outside")
		wantError(t, ineireg.Verify(p, r.X, &ineireg.Certificate{Levels: stored.Levels[:1]}), "shape")
		wantError(t, ineireg.Verify(p, r.X, nil), "nil")
		stored.Levels[0].Rows[0] = math.NaN()
		wantError(t, ineireg.Verify(p, r.X, &stored), "level 1")
	}
}

func TestVerifyTakesNoMultiplierThatIsRounding(t *testing.T) {
	// (1, 0) is optimal but not of least norm, though 1e-15 seems to hold x₂ at zero.
	p := ineireg.Problem{F: must(operator.LinearCost([]float64{1, 1})), X: must(set.NewSimplex(1))}
	forged := &ineireg.Certificate{Levels: []ineireg.CertificateLevel{
		{Rows: []float64{-1 + 1e-15}},
		{Rows: []float64{-1}, MatrixTies: [][]float64{nil}, SquaresTies: [][]float64{nil}},
	}}
	wantError(t, ineireg.Verify(p, []float64{1, 0}, forged), "level 2", "x[1]")
}

func TestVerifyIsNotBlindedByMultipliersThatCancel(t *testing.T) {
	// The rows of a transport problem depend on each other. This plan is the dearest.
	p, huge := transport(2, 1), []float64{1e11, 1e11, -1e11, -1e11}
	p.F = must(operator.LinearCost([]float64{1, 5, 5, 1}))
	forged := &ineireg.Certificate{Levels: []ineireg.CertificateLevel{
		{Rows: huge},
		{Rows: huge, MatrixTies: [][]float64{nil}, SquaresTies: [][]float64{nil}},
	}}
	wantError(t, ineireg.Verify(p, []float64{0, 1, 1, 0}, forged), "level 1", "lost among terms")
}

func TestLeastSquaresWithNoResidual(t *testing.T) {
	// A polynomial is fitted to its own values, so every multiplier is rounding.
	a, b, want := mat.NewDense(30, 8, nil), make([]float64, 30), []float64{1, 2, 0, 3, 0, 1, 2, 1}
	a.Apply(func(i, j int, _ float64) float64 { return math.Pow(float64(i)/29, float64(j)) }, a)
	mat.NewVecDense(30, b).MulVec(a, mat.NewVecDense(8, want))
	certified(t, ineireg.Problem{F: must(operator.LeastSquares(a, b))}, want)
}

func TestAnEmptySetNamesTheRowsInConflict(t *testing.T) {
	inf := math.Inf(1)
	x := must(set.NewLinear(ineireg.LinearConstraints{
		A:        mat.NewDense(4, 3, []float64{1, 1, 1, 1, -1, 0, 0, 1, -1, -1, 0, 1}),
		RowLower: []float64{-inf, 1, 1, -1}, RowUpper: []float64{50, inf, inf, inf}, RowNames: []string{"room", "ab", "bc", "ca"},
	}))
	_, err := ineireg.Solve(t.Context(), ineireg.Problem{F: operator.LeastNorm(), X: x}, nil, nil)
	if wantError(t, err, ": ab, bc and ca cannot all hold,"); !errors.Is(err, set.ErrEmpty) {
		t.Errorf("%v does not wrap ErrEmpty", err)
	}
}

func TestAnUnboundedProgramHasItsRay(t *testing.T) {
	x := must(set.NewPolyhedron(set.Constraints{Aeq: mat.NewDense(1, 3, []float64{1, -2, 1}), Beq: []float64{4}, Lower: []float64{0, 0, 0}, Upper: []float64{math.Inf(1), math.Inf(1), 1}}))
	r := must(ineireg.Solve(t.Context(), ineireg.Problem{F: must(operator.LinearCost([]float64{-1, 1, 0})), X: x}, nil, nil))
	if r.Status != ineireg.Diverged || distance(r.Ray, []float64{1, 0.5, 0}) > 1e-12 || math.Abs(r.X[0]-2*r.X[1]+r.X[2]-4) > 1e-12 {
		t.Errorf("got %s at %v with the ray %v", r.Status, r.X, r.Ray)
	}
}

func wantFeasible(t *testing.T, p ineireg.Problem, r ineireg.Result) {
	t.Helper()
	nearest := make([]float64, len(r.X))
	if p.X.Project(nearest, r.X); !(distance(nearest, r.X) < 1e-9) {
		t.Errorf("%s: the point is %g from X", r.Status, distance(nearest, r.X))
	}
}

func TestTheInteriorEngineKeepsToItsBudgetAndResumes(t *testing.T) {
	p := transport(12, 2)
	whole := must(ineireg.Solve(t.Context(), p, nil, nil))
	settings, total := ineireg.Settings{MaxEvaluations: 5}, 0
	for range 10 {
		r := must(ineireg.Solve(t.Context(), p, nil, &settings))
		wantFeasible(t, p, r)
		if settings.WarmStart, total = &r, total+r.Evaluations; r.Status != ineireg.Limit || r.Evaluations > 5 {
			break
		}
	}
	if r := settings.WarmStart; whole.Engine != ineireg.InteriorEngine || total <= 5 || r.Evaluations > 5 || r.Status != ineireg.Converged || distance(r.X, whole.X) > 1e-9 {
		t.Errorf("got %s after %d evaluations, where one run takes %d", r.Status, total, whole.Evaluations)
	}
}

func TestAWarmStartSparesTheInteriorSteps(t *testing.T) {
	p := transport(12, 2)
	first := must(ineireg.Solve(t.Context(), p, nil, nil))
	for name, c := range map[string]struct {
		p     ineireg.Problem
		quick bool
	}{
		"similar":   {ineireg.Problem{F: p.F, H: must(operator.Nearest(slices.Repeat([]float64{1e-3}, 144))), X: p.X}, true},
		"unrelated": {transport(12, 3), false},
	} {
		cold, warm := must(ineireg.Solve(t.Context(), c.p, nil, nil)), must(ineireg.Solve(t.Context(), c.p, nil, &ineireg.Settings{WarmStart: &first}))
		if warm.Status != ineireg.Converged || distance(warm.X, cold.X) > 1e-9 || c.quick && warm.Evaluations > cold.Evaluations/3 {
			t.Errorf("%s: %s in %d evaluations, against %d", name, warm.Status, warm.Evaluations, cold.Evaluations)
		}
	}
}

func TestTheInteriorEngineReportsProgressAndCanBeCancelled(t *testing.T) {
	p := transport(12, 2)
	for _, stop := range []int{1, 3, 6} {
		ctx, cancel := context.WithCancel(t.Context())
		var counts []int
		r := must(ineireg.Solve(ctx, p, nil, &ineireg.Settings{Progress: func(now ineireg.Progress) {
			if counts = append(counts, now.Evaluations); len(counts) == stop || len(now.X) != 144 {
				cancel()
			}
		}}))
		if cancel(); r.Status != ineireg.Cancelled || len(counts) != stop || !slices.IsSorted(counts) {
			t.Errorf("got %s after the reports %v", r.Status, counts)
		}
		wantFeasible(t, p, r)
	}
}

func TestTheChoiceOfEngine(t *testing.T) {
	cost, ball := must(operator.LinearCost([]float64{1, 1})), must(set.NewBall(nil, 1))
	// Its second row is the first over 3, to six digits.
	rounded := affine([]float64{-3, -1}, 3, 1, 1, 0.333333)
	for name, c := range map[string]struct {
		p      ineireg.Problem
		engine ineireg.Engine
		why    string // that the interior engine gives for declining
	}{
		"a linear program": {ineireg.Problem{F: cost, X: set.Orthant{}}, ineireg.InteriorEngine, ""},
		"a ball":           {ineireg.Problem{F: cost, X: ball}, ineireg.InteriorEngine, ""},
		"a projection":     {ineireg.Problem{F: cost, X: ineireg.SetFunc(ball.Project)}, ineireg.PathEngine, "X does not state"},
		"a function":       {ineireg.Problem{F: ineireg.OperatorFunc(cost.Apply), X: set.Orthant{}}, ineireg.PathEngine, ""},
		"rounded data":     {ineireg.Problem{F: rounded, X: set.Orthant{}}, ineireg.PathEngine, "slightly indefinite"},
	} {
		if r := must(ineireg.Solve(t.Context(), c.p, []float64{1, 1}, nil)); r.Engine != c.engine {
			t.Errorf("%s went to the %s engine", name, r.Engine)
		}
		if _, err := ineireg.Solve(t.Context(), c.p, []float64{1, 1}, onInterior); c.why != "" {
			wantError(t, err, c.why)
		}
	}
	_, err := ineireg.Solve(t.Context(), ineireg.Problem{F: cost}, nil, &ineireg.Settings{Engine: "simplex"})
	wantError(t, err, "Settings.Engine", "simplex")
	if r := must(ineireg.Solve(t.Context(), ineireg.Problem{F: affine([]float64{0, 0}, 1, 3, 3, 1)}, nil, nil)); r.Status != ineireg.NotMonotone {
		t.Errorf("an indefinite matrix is %s", r.Status)
	}
}

func TestRangesOnACurvedSet(t *testing.T) {
	// The equilibria are the chord x₁ = 0.6 of the unit disc.
	p := ineireg.Problem{F: affine([]float64{-0.6, 0}, 1, 0, 0, 0), X: must(set.NewBall(nil, 1))}
	got := must(ineireg.Ranges(t.Context(), p, nil, []int{1, 0}, nil))
	if distance([]float64{got[0].Min, got[0].Max, got[1].Min, got[1].Max}, []float64{-0.8, 0.8, 0.6, 0.6}) > 1e-5 {
		t.Errorf("got %v", got)
	}
	_, err := ineireg.Ranges(t.Context(), p, nil, []int{2}, nil)
	wantError(t, err, "variables[0] is 2")
}

// Beside a bound of 1000, the limit of 1e-13 looks like rounding. But it is all that moves x.
func TestATinyLimitCountsWhereXIsTiny(t *testing.T) {
	x := must(set.NewLinear(ineireg.LinearConstraints{
		A: mat.NewDense(1, 2, []float64{1, 1}), RowLower: []float64{1e-13}, RowUpper: []float64{math.Inf(1)},
		Lower: []float64{0, 0}, Upper: []float64{1000, 1000},
	}))
	if r := certified(t, ineireg.Problem{F: must(operator.LinearCost([]float64{1, 2})), X: x}, []float64{0, 0}); math.Abs(r.X[0]/1e-13-1) > 1e-9 {
		t.Errorf("got %v", r.X)
	}
}
