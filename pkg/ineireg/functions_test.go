package ineireg_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/planted"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
)

// The path engine can take the force in each of these for noise.
func TestTheCheckerOverrulesThePathEngine(t *testing.T) {
	income := ineireg.OperatorFunc(func(dst, x []float64) {
		low, high := math.Exp(x[0]+1e4*x[1])-6, math.Exp(x[0]+2e4*x[1])-12
		dst[0], dst[1] = low+high, 1e4*low+2e4*high
	})
	routes := ineireg.OperatorFunc(func(dst, x []float64) {
		for j, cost := range []float64{10, 15, 20, 30} {
			dst[j] = cost + math.Log(x[j])/5
		}
	})
	drivers := must(set.NewPolyhedron(set.Constraints{Aeq: mat.NewDense(1, 4, []float64{1, 1, 1, 1}), Beq: []float64{1000}, Lower: make([]float64, 4)}))
	total := must(set.NewPolyhedron(set.Constraints{Aeq: mat.NewDense(1, 2, []float64{2e10, -1}), Beq: []float64{0}, Lower: []float64{1, 1}}))
	for name, c := range map[string]planted.Case{
		"a large total":     {Problem: ineireg.Problem{F: affine([]float64{-1.5, 0}, 1, 0, 0, 0), X: total}, Start: []float64{0, 0}, Answer: []float64{1.5, 3e10}},
		"income in dollars": {Problem: ineireg.Problem{F: income}, Start: []float64{0, 0}, Answer: []float64{math.Log(3), math.Ln2 / 1e4}},
		"four routes":       {Problem: ineireg.Problem{F: routes, X: drivers}, Start: []float64{250, 250, 250, 250}, Answer: []float64{1000, 0, 0, 0}},
	} {
		r := must(pathSolve(t.Context(), c.Problem, c.Start, &ineireg.Settings{Names: []string{"α", "β", "γ", "δ"}[:len(c.Start)]}))
		right := r.Status == ineireg.Converged && r.Checked == ineireg.Equilibrium && c.Error(r.X) <= 1e-5
		refused := r.Status == ineireg.Stalled && r.Checked == "" && strings.ContainsAny(r.Message, "αβγδ")
		if !right && !refused && r.Status != ineireg.NotFinite {
			t.Errorf("%s: got %s at %v: %s", name, r.Status, r.X, r.Message)
		}
	}
}

func TestNoClaimIsFalseOnPlainFunctions(t *testing.T) {
	// The share that must converge is just under what does.
	for family, floor := range map[planted.Family]float64{planted.Exponentials: 0.75, planted.Logarithms: 0.9, planted.Powers: 0.9, planted.Logit: 0.45} {
		t.Run(string(family), func(t *testing.T) {
			t.Parallel()
			var all tally
			for i := range uint64(10 * *draws) {
				seed := *firstSeed + i
				c := planted.Function(family, 2+int(seed%11), seed)
				r := must(pathSolve(t.Context(), c.Problem, c.Start, &ineireg.Settings{MaxEvaluations: 10_000}))
				if r.Status == ineireg.NotFinite { // which claims nothing of the problem
					r.Status = ineireg.Stalled
				}
				all.count(t, fmt.Sprint("seed ", seed), c, r, 1e-6)
			}
			if t.Log(all); float64(all.converged) < floor*float64(all.runs) {
				t.Errorf("only %v", all)
			}
		})
	}
}

func TestNoClaimIsFalseBesideALargeTotal(t *testing.T) {
	for _, v := range views[:2] {
		var all tally
		for i := range uint64(15 * *draws) {
			seed := *firstSeed + i
			c := planted.Total(2+int(seed%4), seed)
			r := must(pathSolve(t.Context(), v.of(c.Problem), c.Start, &ineireg.Settings{MaxEvaluations: 10_000}))
			if r.Status == ineireg.NotFinite { // the projection failed
				r.Status = ineireg.Stalled
			}
			all.count(t, fmt.Sprint("seed ", seed), c, r, 1e-6)
		}
		if t.Log(v.name, all); float64(all.converged) < 0.55*float64(all.runs) {
			t.Errorf("%s: only %v", v.name, all)
		}
	}
}

func TestAFarAnswerIsNoDivergence(t *testing.T) {
	total := must(set.NewBox([]float64{0, 0}, []float64{1, math.Inf(1)}))
	for _, far := range []float64{1e9, 1e12, 1e15, 1e20} {
		for name, p := range map[string]ineireg.Problem{
			"a weak slope":    {F: affine([]float64{-1, -1}, 1, 0, 0, 1/far)},
			"a weak rotation": {F: affine([]float64{0, -1}, 0, -1/far, 1/far, 0)},
			"a large total":   {F: affine([]float64{0, -1}, far, -1, -1, 1/far), X: total},
		} {
			for _, v := range views {
				if r := must(pathSolve(t.Context(), v.of(p), []float64{0, 0}, &ineireg.Settings{MaxEvaluations: 5000})); r.Status == ineireg.Diverged {
					t.Errorf("%s, %g, %s: %s", name, far, v.name, r.Message)
				}
			}
		}
	}
}

func TestNoiseIsNoWrongSign(t *testing.T) {
	named := 0
	for seed := range uint64(40) {
		c, size := planted.Draw(planted.Kinds[seed%4], 4+int(seed%9), seed), math.Pow(10, -float64(2+seed%5))
		exact, random := c.Problem.F, rand.New(rand.NewPCG(seed, 1))
		for name, disturb := range map[string]func(float64) float64{
			"sampled": func(v float64) float64 { return v + size*random.NormFloat64() },
			"rounded": func(v float64) float64 { return size * math.Round(v/size) },
		} {
			c.Problem.F = ineireg.OperatorFunc(func(dst, x []float64) {
				exact.Apply(dst, x)
				for i, v := range dst {
					dst[i] = disturb(v)
				}
			})
			r := must(pathSolve(t.Context(), c.Problem, c.Start, &ineireg.Settings{MaxEvaluations: 5000}))
			if strings.Contains(r.Message, "noisy") {
				named++
			}
			if r.Status == ineireg.NotMonotone || r.Status == ineireg.Converged && c.Error(r.X) > 100*size {
				t.Errorf("%s, seed %d: %s", name, seed, r.Message)
			}
		}
	}
	if t.Log(named); named < 60 {
		t.Errorf("only %d of 80 messages name the noise", named)
	}
}

func TestAStallNamesTheVariablesToRescale(t *testing.T) {
	p := ineireg.Problem{F: affine([]float64{-1, -1e9, -1e3}, 1, 0, 0, 0, 1e9, 0, 0, 0, 1e3)}
	r := must(pathSolve(t.Context(), p, nil, &ineireg.Settings{Tolerance: 1e-18, Names: []string{"share", "income", "age"}}))
	if !strings.Contains(r.Message, "steep in income as in share") {
		t.Errorf("got %s: %s", r.Status, r.Message)
	}
}

// F is the gradient of the squared distances from two discs, and has a kink at the answer.
func TestTheNearestPointOfALens(t *testing.T) {
	const offset, radius = 1.2, 2.0
	f := ineireg.OperatorFunc(func(dst, x []float64) {
		clear(dst)
		for _, centre := range []float64{-offset, offset} {
			excess := max(0, 1-radius/math.Hypot(x[0]-centre, x[1]))
			dst[0], dst[1] = dst[0]+excess*(x[0]-centre), dst[1]+excess*x[1]
		}
	})
	for i := range 17 * 17 {
		target := []float64{float64(i%17)/2 - 4, float64(i/17)/2 - 4}
		// The far disc binds, or else both do, at a tip of the lens.
		centre := -math.Copysign(offset, target[0])
		shrink := min(1, radius/math.Hypot(target[0]-centre, target[1]))
		answer := []float64{centre + shrink*(target[0]-centre), shrink * target[1]}
		if answer[0]*centre > 0 {
			answer = []float64{0, math.Copysign(1.6, target[1])}
		}
		wantAnswer(t, planted.Case{Problem: ineireg.Problem{F: f, H: must(operator.Nearest(target))}, Start: target, Answer: answer}, whole)
	}
}
