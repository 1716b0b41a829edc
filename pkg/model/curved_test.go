package model_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
	"github.com/ineireg/ineireg/pkg/model"
)

func TestCurvedAnswersByHand(t *testing.T) {
	checkAnswers(t, []solved{
		{"a disc", func(m draft) {
			m.Constrain("disc", "a^2 + b^2 <= 25")
			m.Objective = m.max("3*a + 4*b")
		}, []float64{3, 4}},
		{"a norm that selects", func(m draft) {
			m.Constrain("disc", "sqrt((a - 6)^2 + (b - 8)^2) <= 5")
		}, []float64{3, 4}},
		{"logarithms of free variables", func(m draft) { m.Constrain("product", "log(a) + log(b) >= log(4)") }, []float64{2, 2}},
		{"a ball with a row", func(m draft) {
			m.Set = must(set.NewBall(nil, 5))
			m.Constrain("cap", "b <= 3")
			m.Objective = m.max("a + 10*b")
		}, []float64{4, 3}},
		{"a max of curves", func(m draft) { m.Objective = m.min("max(exp(a), exp(2 - a)) + (b - 1)^2") }, []float64{1, 1}},
		{"a constraint on a defined variable", func(m draft) {
			m.Constrain("defines", "b == exp(a)")
			m.Constrain("cap", "b <= 2")
			m.Objective = m.max("a")
		}, []float64{math.Ln2, 2}},
		{"an entropy beside an added variable", func(m draft) {
			m.tied(model.Operator(must(operator.Entropy([]float64{3, 1}))))
			m.Constrain("a", "a >= 0")
			m.Constrain("b", "b >= 0")
			m.Constrain("loose", "abs(a - b) <= 3")
		}, []float64{3, 1}},
	})
}

func TestLongSumsAreSolved(t *testing.T) {
	const n = 200
	for name, state := range map[string]func(*model.Model, model.Expr){
		"in a curve": func(m *model.Model, total model.Expr) {
			m.Limit("cap", -inf, total.Pow(3), 125_000)
			m.Objective = model.Maximize(total)
		},
		"in a square beside a linear cost": func(m *model.Model, total model.Expr) {
			m.Objective = model.Minimize(total.Pow(2).Minus(total.Scale(100)))
		},
	} {
		m, _, total := wide(n)
		state(m, total)
		answer := must(m.Solve(t.Context(), nil))
		if answer.Engine != ineireg.InteriorEngine || answer.Status != ineireg.Converged || !floats.EqualApprox(answer.X, slices.Repeat([]float64{0.25}, n), 1e-6) {
			t.Errorf("%s: the %s engine gives %v: %s", name, answer.Engine, answer.X[:3], answer.Message)
		}
	}
}

func TestMethodProjectsOntoCurves(t *testing.T) {
	m := newDraft()
	m.Constrain("disc", "a^2 + b^2 <= 25")
	m.Objective = m.min("(a - 6)^2 + (b - 8)^2")
	c := must(m.Compile())
	method := ineireg.Method{Step: ineireg.Constant(0.2), Eta: ineireg.Constant(0)}
	trace, err := method.Run(t.Context(), c.Problem, []float64{-9, 2}, ineireg.RunSettings{Iterations: 60})
	if err != nil || !floats.EqualApprox(trace.Last.X, []float64{3, 4}, 1e-6) {
		t.Errorf("it reached %v: %v", trace.Last.X, err)
	}
}
