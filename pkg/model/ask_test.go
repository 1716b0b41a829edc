package model_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/ineireg/ineireg/internal/proptest"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
	"github.com/ineireg/ineireg/pkg/model"
)

// dispatch meets a demand of 100 from two wind farms that cost 10, and gas that costs 30.
func dispatch(north float64) *model.Model {
	m := model.New()
	m.Variable("wind_n", 0, north)
	m.Variable("wind_s", 0, 60)
	m.Variable("gas", 0, math.Inf(1))
	m.Objective = model.Minimize(m.Parse("10*sum('wind_*') + 30*gas + 1000"))
	m.Constrain("demand", "wind_n + wind_s + gas == 100")
	return m
}

func tryAsk(ctx context.Context, m *model.Model, q model.Questions) (*model.Report, error) {
	c, err := m.Compile()
	if err != nil {
		return nil, err
	}
	return c.Ask(ctx, q, nil)
}

func ask(t interface{ Fatalf(string, ...any) }, m *model.Model, q model.Questions) *model.Report {
	r, err := tryAsk(context.Background(), m, q)
	if err != nil || !r.Complete() {
		t.Fatalf("got %+v, %v", r, err)
	}
	return r
}

// figures returns x, the goals' values, the ends of the ranges, and each price with its ends.
func figures(r *model.Report) []float64 {
	all := slices.Clone(r.X)
	for _, g := range r.Goals {
		all = append(all, g.Value)
	}
	for _, s := range r.Ranges {
		all = append(all, s.Min, s.Max)
	}
	for _, p := range r.Prices {
		all = append(all, p.Value, p.Min, p.Max)
	}
	return all
}

type goals = []model.Preference

func TestQuestionsWorkedByHand(t *testing.T) {
	plan := &model.Plan{Names: []string{"wind_s", "gas"}, Values: []float64{25, 4}}
	for name, c := range map[string]struct {
		model.Questions
		want []float64
	}{
		"none":          {model.Questions{}, []float64{50, 50, 0}},
		"maximize":      {model.Questions{Goals: goals{{Maximize: "wind_n"}}}, []float64{80, 20, 0, 80}},
		"in order":      {model.Questions{Goals: goals{{Maximize: "wind_s"}, {Maximize: "wind_n"}}}, []float64{40, 60, 0, 60, 40}},
		"ties":          {model.Questions{Goals: goals{{Minimize: "max(wind_s, 30)"}}}, []float64{70, 30, 0, 30}},
		"smooth":        {model.Questions{Goals: goals{{Maximize: "3*log(wind_n) + log(wind_s)"}}}, []float64{75, 25, 0, 3*math.Log(75) + math.Log(25)}},
		"nearest":       {model.Questions{Goals: goals{{Nearest: plan}}}, []float64{75, 25, 0, 4}},
		"ranges":        {model.Questions{Ranges: []string{"wind_*", "3", "wind_n - wind_s + 1"}}, []float64{50, 50, 0, 40, 80, 20, 60, 0, 0, -19, 61}},
		"within":        {model.Questions{Within: "10%", Ranges: []string{"gas", "sum('wind_*')"}, Prices: []string{"all"}}, []float64{45, 45, 10, 0, 10, 90, 100, 10, 10, 10}},
		"within 100":    {model.Questions{Within: "100", Goals: goals{{Minimize: "wind_s"}}}, []float64{80, 15, 5, 15}},
		"within 0":      {model.Questions{Within: "0", Ranges: []string{"gas"}}, []float64{50, 50, 0, 0, 0}},
		"leximin":       {model.Questions{Within: "10%", Goals: goals{{Leximin: "all"}}}, []float64{45, 45, 10, 10}},
		"leximin after": {model.Questions{Within: "10%", Goals: goals{{Maximize: "min(wind_n, 70)"}, {Leximin: "all"}}}, []float64{70, 20, 10, 70, 10}},
	} {
		if got := figures(ask(t, dispatch(80), c.Questions)); !floats.EqualApprox(got, c.want, 1e-7) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestNamedGoalsComeFirstAndTheRestBreakTies(t *testing.T) {
	m := dispatch(80)
	m.Objective.Name = "cost"
	m.Goals = []model.Goal{model.Minimize(m.Parse("max(wind_s, 40)")), model.Maximize(m.Parse("wind_n"))}
	m.Goals[0].Name = "south"
	r := ask(t, m, model.Questions{Goals: goals{{Maximize: "min(wind_s, 30)"}}})
	want := []string{"south", "maximize min(wind_s, 30)", "H"}
	if !floats.EqualApprox(figures(r), []float64{70, 30, 0, 2000, 40, 30, 70}, 1e-9) || !slices.Equal(r.Selection, want) || r.Goals[0].Name != "cost" {
		t.Errorf("got %v by %q", figures(r), r.Selection)
	}
	if r := ask(t, m, model.Questions{Select: "norm"}); !floats.EqualApprox(r.X, []float64{60, 40, 0}, 1e-9) {
		t.Errorf("got %v", r.X)
	}
}

func TestPricesAreSlopesOfTheObjective(t *testing.T) {
	program := func(sense func(model.Expr) model.Goal, objective string, constraints ...string) *model.Model {
		m := model.New()
		m.Variable("a", 0, math.Inf(1))
		m.Variable("b", 0, math.Inf(1))
		m.Objective = sense(m.Parse(objective))
		for k, c := range constraints {
			m.Constrain(fmt.Sprint("c", k), c)
		}
		return m
	}
	for name, c := range map[string]struct {
		*model.Model
		want []float64
	}{
		"at a kink":   {dispatch(40), []float64{10, 10, 30}},
		"maximised":   {program(model.Maximize, "3*a + b", "a + b <= 4", "a >= 1"), []float64{3, 3, 3, 0, 0, 0}},
		"repeated":    {program(model.Minimize, "5*a + 9*b", "a + b >= 1", "2*a + 2*b >= 2"), []float64{1, 0, 5, 2, 0, 2.5}},
		"quadratic":   {program(model.Minimize, "a^2 + b^2", "a + b >= 6"), []float64{6, 6, 6}},
		"logarithms":  {program(model.Maximize, "log(a) + log(b)", "a + b <= 8"), []float64{0.25, 0.25, 0.25}},
		"curve below": {program(model.Maximize, "3*a + 4*b", "a^2 + b^2 <= 25"), []float64{0.5, 0.5, 0.5}},
		"curve above": {program(model.Minimize, "a + b", "sqrt(a) >= 3"), []float64{6, 6, 6}},
		"a maximum":   {program(model.Maximize, "a + 2*b", "max(a, b) <= 1"), []float64{3, 3, 3}},
	} {
		r := ask(t, c.Model, model.Questions{Prices: []string{"all"}})
		if got := figures(r)[len(r.X):]; !floats.EqualApprox(got, c.want, 1e-7) || *r.Prices[0].Unique != (c.want[1] == c.want[2]) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

// With limits on nested sums, raising all open variables together gives the leximin.
func TestLeximinIsWaterFilling(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(2, 9).Draw(t, "n")
		m, x := model.New(), make([]model.Expr, n)
		ceilings, limits, weights := make([]float64, n), make([]float64, n), make([]float64, n)
		for j := range x {
			ceilings[j], limits[j] = float64(rapid.IntRange(1, 12).Draw(t, "ceiling")), float64(rapid.IntRange(1, 12*(j+1)).Draw(t, "limit"))
			weights[j] = float64(rapid.IntRange(1, 3).Draw(t, "weight"))
			x[j] = m.Variable(fmt.Sprint("x", j), 0, ceilings[j])
			m.Limit(fmt.Sprint("c", j), math.Inf(-1), model.Dot(weights[:j+1], x[:j+1]), limits[j])
		}
		want, open := make([]float64, n), slices.Repeat([]float64{1}, n)
		for floats.Sum(open) > 0 {
			step, rate := math.Inf(1), 0.0
			for j := range n {
				if rate += open[j] * weights[j]; open[j] > 0 {
					step = min(step, ceilings[j]-want[j])
				}
				if rate > 0 {
					step = min(step, (limits[j]-floats.Dot(weights[:j+1], want[:j+1]))/rate)
				}
			}
			floats.AddScaled(want, step, open)
			for j := range n {
				if want[j] > ceilings[j]-1e-12 {
					open[j] = 0
				}
				if floats.Dot(weights[:j+1], want[:j+1]) > limits[j]-1e-12 {
					clear(open[:j+1])
				}
			}
		}
		if r := ask(t, m, model.Questions{Goals: goals{{Leximin: "x*"}}}); !floats.EqualApprox(r.X, want, 1e-8) {
			t.Fatalf("got %v, want %v", r.X, want)
		}
	})
}

func TestWithinACurvedObjective(t *testing.T) {
	m := model.New()
	m.Variable("a", 0, 10)
	m.Objective = model.Maximize(m.Parse("8 - (a - 5)^2"))
	r := ask(t, m, model.Questions{Within: "50%", Ranges: []string{"a"}})
	if !floats.EqualApprox(append(figures(r), *r.Objective), []float64{3, 3, 7, 4}, 1e-7) || *r.Slack != (model.Slack{Best: 8, Worst: 4}) {
		t.Errorf("got %v within %v", figures(r), r.Slack)
	}
}

func TestAShareOfNothingIsNoSlack(t *testing.T) {
	m := model.New()
	m.Variable("a", 0, 1)
	m.Variable("b", 0, 1)
	m.Objective = model.Minimize(m.Parse("(0.3*a + 0.7*b - 0.1)^2"))
	r := ask(t, m, model.Questions{Within: "5%", Ranges: []string{"a"}})
	if math.Abs(r.Ranges[0].Max-1.0/3) > 1e-12 || len(r.Notes) != 1 {
		t.Errorf("got %v, and the notes %q", figures(r), r.Notes)
	}
	if s := ask(t, dispatch(80), model.Questions{Within: "0%"}).Slack; s == nil || s.Worst != s.Best || math.Abs(s.Best-2000) > 1e-9 {
		t.Errorf("the slack is %v", s)
	}
}

func TestFaultyQuestionsNameTheCause(t *testing.T) {
	plan := func(names ...string) goals {
		return goals{{Nearest: &model.Plan{Names: names, Values: make([]float64, len(names))}}}
	}
	for want, q := range map[string]model.Questions{
		`1 to 3; the nearest name is "gas"`:    {Ranges: []string{"gass"}},
		`"wnd_*"; the nearest name is "wind_n`: {Ranges: []string{"wnd_*"}},
		`unknown name "gs"`:                    {Ranges: []string{"wind_n + gs"}},
		"not a position":                       {Ranges: []string{"4"}},
		"not linear":                           {Ranges: []string{"gas^2"}},
		`the nearest name is "demand"`:         {Prices: []string{"Demand"}},
		"such as sum('wind_*')":                {Goals: goals{{Maximize: "wind_*"}}},
		"depends on no variable":               {Goals: goals{{Maximize: "3"}}},
		"maximize abs(gas): abs":               {Goals: goals{{Maximize: "abs(gas)"}}},
		`leximin "sun*"`:                       {Goals: goals{{Leximin: "sun*"}}},
		"more than one":                        {Goals: goals{{Minimize: "gas", Maximize: "gas"}}},
		`gives "gas" twice`:                    {Goals: plan("gas", "gas")},
		`unknown name "Gas"`:                   {Goals: plan("Gas")},
		"not negative":                         {Within: "-5%"},
		"norm, l1 or entropy":                  {Select: "l2"},
	} {
		if _, err := tryAsk(t.Context(), dispatch(80), q); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestWhatHasNoAnswerIsNotComplete(t *testing.T) {
	m := model.New()
	m.Variable("a", 0, math.Inf(1))
	for _, q := range []model.Questions{{Goals: goals{{Leximin: "a"}}}, {Goals: goals{{Maximize: "a"}}}} {
		q.Ranges = []string{"a"}
		r, err := tryAsk(t.Context(), m, q)
		if err != nil || r.Status != ineireg.Diverged || r.Ranges[0].Range != (ineireg.Range{Min: 0, Max: math.Inf(1)}) {
			t.Errorf("got %+v, %v", r, err)
		}
	}
	late, cancel := context.WithDeadline(t.Context(), time.Time{})
	defer cancel()
	r, err := tryAsk(late, dispatch(80), model.Questions{Within: "5%", Ranges: []string{"gas"}, Prices: []string{"all"}})
	if err != nil || r.Status != ineireg.Limit || r.Ranges[0].Message == "" || r.Prices[0].Message == "" || r.Slack != nil {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestEachConstraintKeepsItsOwnPrice(t *testing.T) {
	for _, c := range []struct {
		name  string
		state func(m *model.Model)
		want  []model.Dual
	}{
		{"the limit stands first", func(m *model.Model) {
			m.Constrain("a", "1 <= x")
			m.Constrain("b", "-1 >= -y")
		}, []model.Dual{{Name: "a", Value: 2}, {Name: "b", Value: -5}}},
		{"a row of the set has its name", func(m *model.Model) {
			m.Constrain("row1", "x >= 1")
			m.Set = must(set.NewLinear(ineireg.LinearConstraints{
				A: mat.NewDense(1, 2, []float64{0, 1}), RowLower: []float64{1}, RowUpper: []float64{9}, Lower: []float64{0, 0}, Upper: []float64{9, 9},
			}))
		}, []model.Dual{{Name: "row1", Value: 2}, {Name: "X.row1", Value: 5}}},
		{"a curved one has two limits", func(m *model.Model) {
			m.Variable("fixed", -2, -2)
			m.Limit("a", -8, m.Parse("fixed*x"), -2)
		}, []model.Dual{{Name: "a", Value: -1}}},
	} {
		t.Run(c.name, func(t *testing.T) {
			m := model.New()
			m.Variable("x", 0, 9)
			m.Variable("y", 0, 9)
			m.Objective = model.Minimize(m.Parse("2*x + 5*y"))
			c.state(m)
			r := ask(t, m, model.Questions{Prices: []string{"all"}})
			if len(r.Prices) != len(c.want) {
				t.Fatalf("got %+v", r.Prices)
			}
			for k, want := range c.want {
				if got := r.Prices[k]; got.Name != want.Name || !(math.Abs(got.Value-want.Value) < 1e-6) {
					t.Errorf("got %+v, want %+v", got, want)
				}
			}
			if got := r.Duals[0]; !(math.Abs(got.Value-c.want[0].Value) < 1e-6) {
				t.Errorf("the dual is %+v", got)
			}
		})
	}
}

func TestAnUnboundedLeximinNamesItsVariables(t *testing.T) {
	m := model.New()
	m.Variable("x", 0, math.Inf(1))
	m.Variable("y", 0, math.Inf(1))
	m.Objective = model.Minimize(model.Number(0))
	r := must(tryAsk(t.Context(), m, model.Questions{Goals: []model.Preference{{Leximin: "*"}}}))
	if r.Status != ineireg.Diverged || !strings.Contains(r.Message, "x and y can rise without end") {
		t.Errorf("got %s: %s", r.Status, r.Message)
	}
}

func TestAFlatRootOrATangentIsNotTakenForSeveralEquilibria(t *testing.T) {
	for cost, limit := range map[string]string{
		"x^4 + y^4": "x <= 10",
		"(x - 1)^2": "x^2 + y^2 <= 1",
		"0*x":       "",
	} {
		m := model.New()
		m.Variable("x", math.Inf(-1), math.Inf(1))
		m.Variable("y", math.Inf(-1), math.Inf(1))
		m.Objective = model.Minimize(m.Parse(cost))
		if limit == "" {
			limit = "x^2 + 4*y^2 <= 5"
			m.Constrain("plane", "x + 4*y == 5")
		}
		m.Constrain("limit", limit)
		r, err := tryAsk(t.Context(), m, model.Questions{Ranges: []string{"all"}})
		if err != nil || r.Unique != nil && !*r.Unique {
			t.Errorf("%s has one solution, but got %+v, %v", cost, r, err)
		}
	}
}
