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

var (
	scaledDraws = flag.Int("scaled", 40, "badly scaled problems of each family to compare with exact answers")
	scaledFrom  = flag.Int("scaled-from", 0, "the first seed of those")
)

// A scaled problem is a tiny one with one level, and the typical size of each of its variables.
type scaled struct {
	tiny
	unit []float64
}

// drawModel returns a degenerate problem of whole numbers. Most have a feasible point.
func drawModel(r *rand.Rand, kinds ...string) scaled {
	n, rows, inf := 2+r.IntN(4), 1+r.IntN(3), math.Inf(1)
	level, _ := drawLevel(r, kinds[r.IntN(len(kinds))], n)
	p := scaled{tiny{a: wholeNumbers(r, rows, n), levels: []tinyLevel{level}}, slices.Repeat([]float64{4}, n)}
	var point []float64
	for k := range n + rows {
		at, room := float64(r.IntN(6)), float64(r.IntN(3))
		shapes := [][2]float64{{0, inf}, {0, inf}, {0, at + room}, {0, at + 5}, {-inf, inf}, {-inf, at + room}}
		if k < n {
			point = append(point, at)
		} else {
			at = floats.Dot(p.a.RawRowView(k-n), point)
			if r.IntN(12) == 0 {
				at += 9
			}
			shapes = [][2]float64{{at - room, inf}, {-inf, at + room}, {at, at}}
		}
		shape := shapes[r.IntN(len(shapes))]
		p.lower, p.upper = append(p.lower, shape[0]), append(p.upper, shape[1])
	}
	return p
}

// drawTotal adds a variable that is a total of the others, with weights of up to 1e15.
func drawTotal(r *rand.Rand) scaled {
	p := drawModel(r, "linear", "linear", "symmetric", "skew")
	rows, n := p.a.Dims()
	unit := math.Pow10(5 + r.IntN(11))
	p.a, p.unit = p.a.Grow(1, 1).(*mat.Dense), append(p.unit, unit)
	p.a.Set(rows, n, -1)
	for j := range n {
		if j == 0 || r.IntN(4) > 0 {
			p.a.Set(rows, j, float64(10_000+r.IntN(90_000))*(unit/1e5))
		}
	}
	limits := [][2]float64{{math.Inf(-1), math.Inf(1)}, {0, math.Inf(1)}, {0, 8 * unit}, {3 * unit, 3 * unit}}[r.IntN(4)]
	p.lower, p.upper = append(slices.Insert(p.lower, n, limits[0]), 0), append(slices.Insert(p.upper, n, limits[1]), 0)
	level := &p.levels[0]
	level.m, level.q = level.m.Grow(1, 1).(*mat.Dense), append(level.q, 0)
	return p
}

// drawUnits gives each variable and row a unit of its own, from 1e-6 to 1e6.
func drawUnits(r *rand.Rand) scaled {
	p := drawModel(r, "linear", "linear", "symmetric", "skew", "mixed")
	n, level := len(p.unit), p.levels[0]
	unit := make([]float64, len(p.lower))
	for k := range unit {
		unit[k] = math.Ldexp(1, r.IntN(41)-20)
	}
	floats.Mul(p.lower, unit)
	floats.Mul(p.upper, unit)
	floats.Div(level.q, unit[:n])
	p.a.Apply(func(i, j int, v float64) float64 { return v * unit[n+i] / unit[j] }, p.a)
	level.m.Apply(func(i, j int, v float64) float64 { return v / (unit[i] * unit[j]) }, level.m)
	p.unit = unit[:n]
	return p
}

// drawRidge adds a penalty of up to 1e6 to a cost, and to some variables a ridge down to 1e-6.
func drawRidge(r *rand.Rand) scaled {
	return drawPenalty(r, math.Ldexp(1, r.IntN(21)), math.Ldexp(1, -r.IntN(21)))
}

// drawFaintRidge keeps them from 1e9 to 1e13 apart, where rounding hides most answers.
func drawFaintRidge(r *rand.Rand) scaled {
	return drawPenalty(r, math.Ldexp(1, 15+r.IntN(8)), math.Ldexp(1, -15-r.IntN(7)))
}

func drawPenalty(r *rand.Rand, penalty, ridge float64) scaled {
	p := drawModel(r, "linear")
	n, level := len(p.unit), p.levels[0]
	row := mat.NewVecDense(n, wholeNumbers(r, 1, n).RawRowView(0))
	level.m.Outer(penalty, row, row)
	floats.AddScaled(level.q, -penalty*float64(r.IntN(7)-3), row.RawVector().Data)
	for j := range n {
		level.m.Set(j, j, level.m.At(j, j)+ridge*float64(r.IntN(2)))
	}
	return p
}

func (p scaled) problem() ineireg.Problem {
	n := len(p.unit)
	x := must(set.NewLinear(ineireg.LinearConstraints{A: p.a, Lower: p.lower[:n], Upper: p.upper[:n], RowLower: p.lower[n:], RowUpper: p.upper[n:]}))
	return ineireg.Problem{F: must(operator.Affine(p.levels[0].m, p.levels[0].q)), X: x}
}

// near reports whether got is want, on the scale of variable j.
func (p scaled) near(j int, got, want, tolerance float64) bool {
	return got == want || !math.IsInf(want, 0) && math.Abs(got-want) <= tolerance*max(math.Abs(want), p.unit[j])
}

// judge returns the kind of the exact answer, the claims that are false, and those left open.
func (p scaled) judge(t *testing.T) (kind string, wrong, open []string) {
	n, problem := len(p.unit), p.problem()
	want := p.with(nearestLevel(make([]float64, n))).exact()
	kind = "solvable"
	switch {
	case want == nil:
		kind = "empty"
	case math.IsInf(floats.Norm(want, math.Inf(1)), 1):
		kind = "unbounded"
	}
	r, err := ineireg.Solve(t.Context(), problem, nil, nil)
	said := map[ineireg.Status]string{ineireg.Converged: "solvable", ineireg.Diverged: "unbounded"}[r.Status]
	if errors.Is(err, set.ErrEmpty) {
		said = "empty"
	}
	switch {
	case r.Status == ineireg.Stalled:
		open = append(open, "the answer: "+r.Message)
	case said != kind:
		wrong = append(wrong, fmt.Sprintf("it is %s, but got %s (%s), %v", kind, r.Status, r.Message, err))
	case kind == "solvable" && slices.ContainsFunc(indices(n), func(j int) bool { return math.Abs(r.X[j]-want[j]) > 1e-5*max(1, p.unit[j], math.Abs(want[j])) }):
		wrong = append(wrong, fmt.Sprintf("x is %v, want %v (%.0e)", r.X, want, distance(r.X, want)/max(1, floats.Norm(want, 2))))
	}
	ranges, err := ineireg.Ranges(t.Context(), problem, nil, indices(n), nil)
	if err != nil && kind != "empty" {
		wrong = append(wrong, fmt.Sprint("ranges: ", err))
	}
	unique, several := true, false // neither holds if a range is too narrow to tell
	for j, got := range ranges {
		exact := ineireg.Range{Min: math.NaN(), Max: math.NaN()}
		if kind == "solvable" {
			exact = p.exactRange(j)
		}
		unique, several = unique && exact.Min == exact.Max, several || !p.near(j, exact.Min, exact.Max, 1e-8)
		for _, end := range [][2]float64{{got.Min, exact.Min}, {got.Max, exact.Max}} {
			if math.IsNaN(end[0]) && kind == "solvable" {
				open = append(open, fmt.Sprintf("an end of x[%d]", j))
			} else if !math.IsNaN(end[0]) && (!p.near(j, end[0], end[1], 1e-5) || got.Min > got.Max) {
				wrong = append(wrong, fmt.Sprintf("x[%d] has the range %v, want %v", j, got, exact))
			}
		}
	}
	if r.Unique == nil && kind == "solvable" {
		open = append(open, "uniqueness")
	} else if r.Unique != nil && (*r.Unique && several || !*r.Unique && unique) {
		wrong = append(wrong, fmt.Sprint("Unique is ", *r.Unique))
	}
	return kind, wrong, open
}

func indices(n int) []int {
	all := make([]int, n)
	for j := range all {
		all[j] = j
	}
	return all
}

// judgeAll fails for each false claim. It returns how many problems got their answer: a known
// status, point, uniqueness and all ranges.
func judgeAll(t *testing.T, name string, draw func(*rand.Rand) scaled) (answered int) {
	kinds := map[string]int{}
	for seed := *scaledFrom; seed < *scaledFrom+*scaledDraws; seed++ {
		kind, wrong, open := draw(rand.New(rand.NewPCG(uint64(seed), 11))).judge(t)
		kinds[kind]++
		switch {
		case len(wrong) > 0:
			t.Errorf("%s, seed %d: %q", name, seed, wrong)
		case len(open) > 0:
			t.Logf("%s, seed %d: it is %s, and left open are %q", name, seed, kind, open)
		default:
			answered++
		}
	}
	t.Log(name, kinds, "answered:", answered)
	return answered
}

func TestBadlyScaledProblemsGetTrueAnswers(t *testing.T) {
	t.Parallel()
	answered := judgeAll(t, "totals", drawTotal) + judgeAll(t, "units", drawUnits) + judgeAll(t, "ridges", drawRidge)
	if draws := 3 * *scaledDraws; answered < draws*92/100 {
		t.Errorf("only %d of %d got their answers", answered, draws)
	}
}

func TestBadlyScaledRidgesAreNoTies(t *testing.T) {
	t.Parallel()
	// The ridge holds x at 4e6, where the penalty's terms hide a slope along a ray.
	if _, wrong, _ := drawFaintRidge(rand.New(rand.NewPCG(500243, 11))).judge(t); len(wrong) > 0 {
		t.Error(wrong)
	}
	if answered := judgeAll(t, "faint ridges", drawFaintRidge); answered < *scaledDraws/2 {
		t.Errorf("only %d of %d got their answers", answered, *scaledDraws)
	}
}

func TestAPointFarAlongARayGivesNoRanges(t *testing.T) {
	t.Parallel()
	// None has an equilibrium, but far enough out the terms of Mx hide q.
	for seed, draw := range map[uint64]func(*rand.Rand) scaled{900480: drawTotal, 900603: drawTotal, 900897: drawTotal, 900936: drawRidge} {
		if kind, wrong, _ := draw(rand.New(rand.NewPCG(seed, 11))).judge(t); kind != "unbounded" || len(wrong) > 0 {
			t.Errorf("seed %d is %s: %q", seed, kind, wrong)
		}
	}
}
