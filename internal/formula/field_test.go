package formula

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/problem"
)

var _ problem.Smooth = (*Evaluator)(nil)

func differences(n int, f func(dst, x []float64), x []float64) *mat.Dense {
	j := mat.NewDense(n, n, nil)
	fd.Jacobian(j, f, x, &fd.JacobianSettings{Formula: fd.Central})
	return j
}

// checkField compares a field with the wanted values at x, and its Jacobians with differences.
func checkField(t *testing.T, field *Field, x, want []float64) {
	t.Helper()
	e, n := field.NewEvaluator(), len(x)
	got := make([]float64, n)
	e.Apply(got, x)
	if !floats.EqualApprox(got, want, 1e-6*(1+floats.Norm(want, 2))) {
		t.Fatalf("the value is %v, not %v", got, want)
	}
	agree := func(a, b *mat.Dense) bool { return mat.EqualApprox(a, b, 1e-5*(1+mat.Norm(b, 2))) }
	if plain := dense(e.PlainJacobian(x)); !agree(plain, differences(n, e.Apply, x)) {
		t.Fatalf("the Jacobian differs from differences:\n%v", mat.Formatted(plain))
	}
	v := slices.Clone(e.extend(x))
	lifted := dense(e.Jacobian(v))
	if !agree(lifted, differences(len(v), func(dst, v []float64) { e.Evaluate(dst, nil, v) }, v)) {
		t.Fatalf("the Jacobian in (x, u) differs from differences:\n%v", mat.Formatted(lifted))
	}
	if field.Symmetric() && !mat.EqualApprox(lifted, lifted.T(), 1e-11*(1+mat.Norm(lifted, 2))) {
		t.Fatal("the Jacobian is not symmetric")
	}
}

func TestDerivativesAgainstDifferences(t *testing.T) {
	withSums := 0
	for seed := range uint64(400) {
		d := &drawer{Rand: rand.New(rand.NewPCG(seed, 0)), n: 2 + int(seed%11)}
		g, n := NewGraph(), d.n
		x, cost := d.point(n), d.sum(2)
		f := parse(t, g, n, cost.text)
		if got, want := g.Values(x, f)[0], cost.value(x); math.Abs(got-want) > 1e-12*(1+math.Abs(want)) {
			t.Fatalf("%s is %v, not %v", cost.text, got, want)
		}
		central := &fd.Settings{Formula: fd.Central}
		gradient, err := g.Gradient(f, n)
		if err != nil {
			t.Fatal(err)
		}
		checkField(t, gradient, x, fd.Gradient(nil, cost.value, x, central))

		entries, values, slopes := make([]Node, n), make([]float64, n), make([]float64, n)
		players, costs := make([]Player, 2), []specimen{cost, d.sum(2)}
		for j := range n {
			entry, owner := d.sum(1), j%2
			entries[j], values[j] = parse(t, g, n, entry.text), entry.value(x)
			players[owner] = Player{parse(t, g, n, costs[owner].text), append(players[owner].Variables, j)}
			slopes[j] = fd.Gradient(nil, costs[owner].value, x, central)[j]
		}
		for k, entries := range [][]Node{entries, g.Slopes(players, n)} {
			field, err := g.Field(entries)
			if err != nil {
				t.Fatal(err)
			}
			checkField(t, field, x, [][]float64{values, slopes}[k])
			withSums += min(1, field.Sums().Rows())
		}
	}
	if withSums < 100 {
		t.Errorf("only %d draws have sums", withSums)
	}
}

// sumOf writes the sum of count variables, every step-th from first.
func sumOf(first, step, count int) string {
	var names []string
	for k := range count {
		names = append(names, fmt.Sprint("x", first+k*step))
	}
	return "(" + strings.Join(names, " + ") + ")"
}

// Each model is written inline, on a side×side table of variables and perhaps side more.
func TestSumsKeepJacobiansSparseAndMonotone(t *testing.T) {
	const side, table = 12, 144
	row := func(j int) string { return sumOf(j/side*side, 1, side) }
	column := func(j int) string { return sumOf(j%side, side, side) }
	entrywise := func(n int, entry func(j int) string) func(*Graph) []Node {
		return func(g *Graph) []Node {
			entries := make([]Node, n)
			for j := range entries {
				entries[j] = parse(t, g, n, entry(j))
			}
			return entries
		}
	}
	for _, c := range []struct {
		name          string
		entries       func(*Graph) []Node
		sums, entered int
	}{
		{"routes with unequal interactions", entrywise(table, func(j int) string {
			partner := (j/side ^ 1) * side
			return fmt.Sprintf("%d + 2*(1 + 0.15*(%s/7)^4) + %v*%s + (%s/3)^4", j, row(j), 0.25-float64(j/side%2)/2, row(partner), column(j))
		}), 2 * side, 3 * side},
		{"a market in prices", entrywise(table+side, func(j int) string {
			if j < table {
				return fmt.Sprintf("3 - x%d", table+j%side)
			}
			return fmt.Sprintf("%s - 5*(2/x%d)^1.5", column(j), j)
		}), 0, 2*table + side},
		{"a market with rents and rising costs", entrywise(table+side, func(j int) string {
			if j < table {
				return fmt.Sprintf("x%d + sqrt%s - 9/%s", table+j/side, row(j), column(j))
			}
			return "20 - " + row((j-table)*side)
		}), 2 * side, 4 * side},
		{"a mean field", entrywise(table, func(j int) string {
			return fmt.Sprintf("exp(x%d) + log(sum('x*'))", j)
		}), 1, table + 1},
		{"firms with many plants", func(g *Graph) []Node {
			players := make([]Player, side)
			for k := range players {
				cost := fmt.Sprintf("%[1]s^1.5 - (%d - sum('x*'))*%[1]s", row(k*side), 100+k)
				players[k] = Player{parse(t, g, table, cost), g.Variables(parse(t, g, table, row(k*side)))}
			}
			return g.Slopes(players, table)
		}, side + 1, side + 1},
	} {
		g := NewGraph()
		entries := c.entries(g)
		field, err := g.Field(entries)
		if err != nil {
			t.Fatal(err)
		}
		x := floats.Span(make([]float64, len(entries)), 0.5, 2)
		checkField(t, field, x, g.Values(x, entries...))
		e := field.NewEvaluator()
		j := e.Jacobian(e.extend(x))
		if field.Sums().Rows() != c.sums || len(j.Value) != c.entered || slices.Contains(j.Value, 0) {
			t.Errorf("%s: %d sums and %d entries, not %d and %d without zeros", c.name, field.Sums().Rows(), len(j.Value), c.sums, c.entered)
		}
		var twice mat.Dense
		twice.Add(dense(j), dense(j).T())
		var eigen mat.EigenSym
		eigen.Factorize(mat.NewSymDense(j.Cols, twice.RawMatrix().Data), false)
		if least := eigen.Values(nil)[0]; least < -1e-9 {
			t.Errorf("%s: the Jacobian in (x, u) has the eigenvalue %v", c.name, least)
		}
	}
}

func TestEvaluationAllocatesNothing(t *testing.T) {
	g := NewGraph()
	field, err := g.Gradient(parse(t, g, 8, "exp(sum('x*')) + x0*log(x1) + sqrt(1 + x2^2)"), 8)
	if err != nil {
		t.Fatal(err)
	}
	e, v := field.NewEvaluator(), slices.Repeat([]float64{1}, 9)
	value, terms := make([]float64, 9), make([]float64, 9)
	if count := testing.AllocsPerRun(5, func() {
		e.Evaluate(value, terms, v)
		e.Jacobian(v)
		e.Apply(value[:8], v[:8])
		e.PlainJacobian(v[:8])
	}); count > 0 {
		t.Errorf("%v allocations", count)
	}
}

func TestLogisticLossKeepsItsCurvature(t *testing.T) {
	g := NewGraph()
	field, err := g.Gradient(parse(t, g, 1, "log(1 + exp(x0))"), 1)
	if err != nil {
		t.Fatal(err)
	}
	if got := field.NewEvaluator().Jacobian([]float64{50}).Value[0]; math.Abs(got/math.Exp(-50)-1) > 1e-12 {
		t.Errorf("the curvature at 50 is %v", got)
	}
}

func TestDomainsAndTerms(t *testing.T) {
	for _, c := range []struct {
		cost            string
		x, slope, terms float64
	}{
		{"log(x0)", -1, math.NaN(), math.NaN()}, // though 1/x exists
		{"x0^2.5", -1, math.NaN(), math.NaN()},
		{"x0^3", -1, 3, 6},
		{"x0*log(x0)", 0, math.Inf(-1), math.Inf(1)},
		{"x0*log(x0)", 1e-300, 1 + math.Log(1e-300), 1 - math.Log(1e-300)},
		{"log(1 + exp(x0))", 1000, 1, 1},
		{"x0^1.5", 0, 0, 0},
		{"exp(x0) - 1e8*x0", math.Log(1e8), 0, 1e8 * (1 + math.Log(1e8))},
	} {
		g := NewGraph()
		field, err := g.Gradient(parse(t, g, 1, c.cost), 1)
		if err != nil {
			t.Fatal(err)
		}
		got := make([]float64, 2)
		field.NewEvaluator().Evaluate(got[:1], got[1:], []float64{c.x})
		if want := []float64{c.slope, c.terms}; !floats.Same(got, want) && !floats.EqualApprox(got, want, 1e-6) {
			t.Errorf("%s at %v has the slope and terms %v, not %v", c.cost, c.x, got, want)
		}
	}
}
