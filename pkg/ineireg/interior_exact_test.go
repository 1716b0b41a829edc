package ineireg_test

import (
	"errors"
	"flag"
	"fmt"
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

var tinyDraws = flag.Int("tiny", 240, "tiny problems to compare with exact answers")

var onInterior = &ineireg.Settings{Engine: ineireg.InteriorEngine}

// wholeNumbers returns a matrix with entries from −2 to 2, of which many are zero.
func wholeNumbers(r *rand.Rand, rows, cols int) *mat.Dense {
	m := mat.NewDense(rows, cols, nil)
	m.Apply(func(int, int, float64) float64 { return []float64{0, 0, 0, 1, 1, -1, -1, 2, -2}[r.IntN(9)] }, m)
	return m
}

func nearestLevel(point []float64) tinyLevel {
	n := len(point)
	identity := mat.NewDiagDense(n, slices.Repeat([]float64{1}, n))
	return tinyLevel{m: mat.DenseCopyOf(identity), q: floats.ScaleTo(make([]float64, n), -1, point)}
}

// drawLevel returns a level of the given kind, and the same in other units.
func drawLevel(r *rand.Rand, kind string, n int) (tinyLevel, ineireg.Operator) {
	l := tinyLevel{m: mat.NewDense(n, n, nil), q: wholeNumbers(r, 1, n).RawRowView(0)}
	unit, b := math.Ldexp(1, r.IntN(61)-30), wholeNumbers(r, 1+r.IntN(n), n)
	if kind == "symmetric" || kind == "mixed" || kind == "squares" || kind == "strong" {
		l.m.Mul(b.T(), b)
	}
	if k := wholeNumbers(r, n, n); kind == "skew" || kind == "mixed" || kind == "strong" {
		l.m.Add(l.m, k)
		l.m.Sub(l.m, k.T())
	}
	switch kind {
	case "nearest":
		l = nearestLevel(l.q)
	case "strong":
		l.m.Add(l.m, nearestLevel(l.q).m)
	case "l1":
		l.center, l.q = l.q, make([]float64, n)
		return l, must(operator.L1(slices.Repeat([]float64{unit}, n), l.center))
	case "squares":
		target := wholeNumbers(r, b.RawMatrix().Rows, 1)
		var q mat.Dense
		q.Mul(target.T(), b)
		floats.ScaleTo(l.q, -1, q.RawRowView(0))
		b.Scale(unit, b)
		target.Scale(unit, target)
		return l, must(operator.LeastSquares(b, target.RawMatrix().Data))
	}
	var m mat.Dense
	m.Scale(unit, l.m)
	return l, must(operator.Affine(&m, floats.ScaleTo(make([]float64, n), unit, l.q)))
}

// drawTiny returns a degenerate problem of whole numbers, and the same with its rows
// and operators in other units.
func drawTiny(seed int) (tiny, ineireg.Problem) {
	r, inf := rand.New(rand.NewPCG(uint64(seed), 7)), math.Inf(1)
	n, rows := 1+r.IntN(4), r.IntN(4)
	var p tiny
	for k := range n + rows {
		at := float64(r.IntN(4) - 1)
		shapes := [][2]float64{{0, inf}, {0, inf}, {-inf, inf}, {at, at + 2}, {-inf, at}, {0, 1}}
		if k >= n {
			shapes = [][2]float64{{at, inf}, {-inf, at}, {at, at}, {at - 1, at}}
		}
		shape := shapes[r.IntN(len(shapes))]
		p.lower, p.upper = append(p.lower, shape[0]), append(p.upper, shape[1])
	}
	c := ineireg.LinearConstraints{Lower: p.lower[:n], Upper: p.upper[:n]}
	if rows > 0 {
		p.a = wholeNumbers(r, rows, n)
		a := mat.DenseCopyOf(p.a)
		for i := range rows {
			unit := math.Pow(10, 8*r.Float64()-4)
			floats.Scale(unit, a.RawRowView(i))
			c.A, c.RowLower, c.RowUpper = a, append(c.RowLower, unit*p.lower[n+i]), append(c.RowUpper, unit*p.upper[n+i])
		}
	}
	pick := func(kinds ...string) string { return kinds[r.IntN(len(kinds))] }
	var operators []ineireg.Operator
	for _, kind := range []string{pick("linear", "symmetric", "skew", "mixed", "squares"), pick("", "", "linear", "l1", "symmetric", "squares"), pick("nearest", "strong")} {
		if kind != "" {
			level, op := drawLevel(r, kind, n)
			p.levels, operators = append(p.levels, level), append(operators, op)
		}
	}
	return p, ineireg.Problem{F: operators[0], H: must(operator.Lexicographic(operators[1:]...)), X: must(set.NewLinear(c))}
}

// with returns p with other selections.
func (p tiny) with(selections ...tinyLevel) tiny {
	p.levels = append(p.levels[:1:1], selections...)
	return p
}

// exactRange returns the range of variable j over the equilibria.
func (p tiny) exactRange(j int) ineireg.Range {
	n := len(p.levels[0].q)
	end := func(sign float64) float64 {
		cost := tinyLevel{m: mat.NewDense(n, n, nil), q: make([]float64, n)}
		cost.q[j] = sign
		return p.with(cost, nearestLevel(make([]float64, n))).exact()[j]
	}
	return ineireg.Range{Min: end(1), Max: end(-1)}
}

func TestTheInteriorEngineAgreesWithExactArithmetic(t *testing.T) {
	t.Parallel()
	outcomes, stalls := map[string]int{}, 0
	for seed := range *tinyDraws {
		p, problem := drawTiny(seed)
		want := p.exact()
		r, err := ineireg.Solve(t.Context(), problem, nil, onInterior)
		switch {
		case want == nil:
			if outcomes["empty"]++; !errors.Is(err, set.ErrEmpty) {
				t.Errorf("seed %d: X is empty, but got %s, %v", seed, r.Status, err)
			}
		case err != nil:
			t.Errorf("seed %d: %v", seed, err)
		case floats.Norm(want, 2) > 1e6:
			if outcomes["unbounded"]++; r.Status != ineireg.Diverged || floats.Norm(r.Ray, math.Inf(1)) != 1 {
				t.Errorf("seed %d: there is no solution, but got %s at %v with the ray %v", seed, r.Status, r.X, r.Ray)
			}
		case r.Status == ineireg.Stalled && stalls < *tinyDraws/500:
			stalls++
		case r.Status != ineireg.Converged || !(distance(r.X, want) < 1e-9):
			t.Errorf("seed %d: got %s (%s) at %v, want %v", seed, r.Status, r.Message, r.X, want)
		default:
			if err := ineireg.Verify(problem, r.X, r.Certificate); err != nil {
				t.Errorf("seed %d: %v", seed, err)
			}
			if seed%4 == 0 {
				outcomes[fmt.Sprint("unique ", checkRanges(t, seed, p, problem, r))]++
			}
		}
	}
	if t.Log(outcomes, "stalls", stalls); len(outcomes) != 4 {
		t.Errorf("the draws lack a kind of outcome: %v", outcomes)
	}
}

// checkRanges compares the ranges and r.Unique with the exact ones, and returns that.
func checkRanges(t *testing.T, seed int, p tiny, problem ineireg.Problem, r ineireg.Result) bool {
	unique := true
	for j := range r.X {
		got, want := must(ineireg.Ranges(t.Context(), problem, nil, []int{j}, onInterior))[0], p.exactRange(j)
		if !floats.EqualApprox([]float64{got.Min, got.Max}, []float64{want.Min, want.Max}, 1e-9) {
			t.Errorf("seed %d: x[%d] has the range %v, want %v", seed, j, got, want)
		}
		unique = unique && want.Max-want.Min < 1e-9
	}
	if r.Unique == nil || *r.Unique != unique {
		t.Errorf("seed %d: Unique is not %v", seed, unique)
	}
	return unique
}
