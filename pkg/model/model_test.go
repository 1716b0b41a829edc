package model_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/parts"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
	"github.com/ineireg/ineireg/pkg/model"
)

var inf = math.Inf(1)

// A draft is a model of the free variables a and b.
type draft struct {
	*model.Model
	a, b model.Expr
}

func newDraft() draft {
	m := model.New()
	return draft{m, m.Variable("a", -inf, inf), m.Variable("b", -inf, inf)}
}

func (m draft) min(source string) model.Goal { return model.Minimize(m.Parse(source)) }
func (m draft) max(source string) model.Goal { return model.Maximize(m.Parse(source)) }

// tied makes every point with a + b = 4 an optimum.
func (m draft) tied(goals ...model.Goal) {
	m.Constrain("total", "a + b == 4")
	m.Goals = goals
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

type solved struct {
	name  string
	state func(m draft)
	want  []float64
}

func checkAnswers(t *testing.T, cases []solved) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			m := newDraft()
			c.state(m)
			answer, err := m.Solve(t.Context(), nil)
			if err != nil || answer.Status != ineireg.Converged || !floats.EqualApprox(answer.X, c.want, 1e-5) {
				t.Fatalf("got %v, want %v: %s %s %v", answer.X, c.want, answer.Status, answer.Message, err)
			}
		})
	}
}

func TestAnswersByHand(t *testing.T) {
	checkAnswers(t, []solved{
		{"no objective", func(m draft) { m.tied() }, []float64{2, 2}},
		{"a product", func(m draft) { m.Objective = m.min("a^2 + (a + 1)*(b - 2) + b^2") }, []float64{5. / 3, -4. / 3}},
		{"smooth", func(m draft) { m.Objective = m.min("exp(a + b) - 2*(a + b)") }, []float64{math.Ln2 / 2, math.Ln2 / 2}},
		{"a start within the domain", func(m draft) {
			m.Objective = m.max("log(a - 5) - a - b^2")
			m.Start(m.a, 5.5)
		}, []float64{6, 0}},
		{"goals in order", func(m draft) {
			m.Limit("both", -1, m.a, 3)
			m.Limit("cap", -inf, m.a.Plus(m.b), 4)
			m.Goals = []model.Goal{m.max("a + b"), m.min("b")}
		}, []float64{3, 1}},
		{"entries", func(m draft) {
			m.Objective = model.Formulas([]model.Expr{m.b, m.a}, []model.Expr{m.Parse("b^3 - a - 7"), m.Parse("a + b - 3")})
		}, []float64{1, 2}},
		{"a max among entries", func(m draft) {
			m.Objective = model.Formulas([]model.Expr{m.a, m.b}, []model.Expr{m.Parse("a + max(a - 1, 0) - 3"), m.Parse("b + max(b - 1, 0)")})
		}, []float64{2, 0}},
		{"a median", func(m draft) { m.Objective = m.min("abs(a - 1) + abs(a - 2) + abs(a - 7) + abs(b - a)") }, []float64{2, 2}},
		{"a maximin", func(m draft) {
			m.tied()
			m.Objective = m.max("min(a, 3*b)")
		}, []float64{3, 1}},
		{"the bound of a max takes no part in the norm", func(m draft) {
			m.tied()
			m.Constrain("loose", "max(a + 50, b) <= 100")
		}, []float64{2, 2}},
		{"an abs in a constraint", func(m draft) {
			m.Constrain("diamond", "abs(a) + abs(b) <= 1")
			m.Objective = m.min("(a - 2)^2 + (b - 1.5)^2")
		}, []float64{0.75, 0.25}},
		{"nested kinks", func(m draft) { m.tied(m.min("max(abs(a), 3*abs(b))^2")) }, []float64{3, 1}},
		{"distances in a goal", func(m draft) { m.tied(m.min("abs(2*a - 6) + abs(b) + abs(a - 9)/2")) }, []float64{3, 1}},
		{"a player's own abs", func(m draft) {
			f := m.Parse("abs(a - 1) + a*b/4 - (b - 1)^2")
			m.Objective = model.Players(model.Minimize(f).By("first", m.a), model.Maximize(f).By("second", m.b))
		}, []float64{1, 1.125}},
		{"a defined variable", func(m draft) {
			m.Constrain("cost", "b == (a - 3)^2 + 1")
			m.Objective = m.min("b")
		}, []float64{3, 1}},
		{"definitions in any order", func(m draft) {
			m.Variable("c", -inf, inf)
			m.Constrain("outer", "2*c == 2*exp(b) + 4")
			m.Constrain("inner", "(a - 3)^2 == b")
			m.Objective = m.min("c")
		}, []float64{3, 0, 3}},
		{"an auxiliary variable", func(m draft) {
			m.tied()
			m.Auxiliary(m.Variable("slack", 0, inf))
			m.Constrain("row", "a + slack == 100")
		}, []float64{2, 2, 98}},
		{"an auxiliary complement", func(m draft) {
			w := m.Variable("w", -inf, inf)
			m.Auxiliary(w)
			m.Constrain("defines", "w == 2*a + b - 6")
			m.Objective = model.Formulas([]model.Expr{m.a, m.b}, []model.Expr{w, m.Parse("b - a")})
		}, []float64{2, 2, 0}},
		{"ready-made parts", func(m draft) {
			m.Set = must(set.NewSimplex(4))
			m.Goals = []model.Goal{m.min("exp(a - 3) - a").Plus(2, model.Operator(must(operator.Nearest([]float64{3, 1}))))}
		}, []float64{3, 1}},
		{"ready-made parts beside an added variable", func(m draft) {
			m.Set = must(set.NewSimplex(4))
			m.Constrain("near", "abs(a - b) <= 1")
			m.Objective = model.Operator(must(operator.LeastSquares(mat.NewDense(1, 2, []float64{1, 1}), []float64{9})))
			m.Goals = []model.Goal{model.Operator(must(operator.L1(nil, []float64{3, 0})))}
		}, []float64{2.5, 1.5}},
	})
}

func TestErrors(t *testing.T) {
	players := func(m draft, first, second []model.Expr) {
		m.Objective = model.Players(m.min("a^2").By("Ann", first...), m.min("b^2").By("Bob", second...))
	}
	for want, state := range map[string]func(m draft){
		`character 5 of "a + pirce": unknown name "pirce"; the nearest name is "price"`: func(m draft) {
			m.Define("price", m.a)
			m.Parse("a + pirce")
			m.Parse("+")
		},
		`the name "a" is taken`:                          func(m draft) { m.Define("a", m.b) },
		`variable "c": no number lies from 2 to 1`:       func(m draft) { m.Variable("c", 2, 1) },
		`constraint "total": an earlier constraint`:      func(m draft) { m.tied(); m.tied() },
		`Model.Start: a formula stands where a variable`: func(m draft) { m.Start(m.a.Scale(2), 1) },
		`goal 1: it holds a number that is not finite, or a variable of another model`: func(m draft) {
			m.tied(model.Minimize(m.a.Plus(newDraft().b)))
		},
		`the objective: no player owns the variable "c"`: func(m draft) {
			m.Variable("c", 0, 1)
			players(m, []model.Expr{m.a}, []model.Expr{m.b})
		},
		`player "Bob": the variable "a" belongs to player "Ann" too`: func(m draft) { players(m, []model.Expr{m.a}, []model.Expr{m.a, m.b}) },
		`player "Ann": an abs, max or min holds both its own variables and "b"`: func(m draft) {
			m.Objective = model.Players(m.min("abs(a - b)").By("Ann", m.a), m.min("b^2").By("Bob", m.b))
		},
		`the variable "b" has no formula`:                                     func(m draft) { m.Objective = model.Formulas([]model.Expr{m.a}, []model.Expr{m.a}) },
		`constraint "ring": it is not convex: it bends the wrong way at a = `: func(m draft) { m.Constrain("ring", "a^2 + b^2 >= 1") },
		`constraint "band": it is not convex`:                                 func(m draft) { m.Limit("band", 1, model.Exp(m.a), 2) },
		`constraint "circle": an equation that is not linear`:                 func(m draft) { m.Constrain("circle", "a^2 + b^2 == 1") },
		`constraint "bounded": an equation that is not linear`: func(m draft) {
			m.Variable("c", 0, 5)
			m.Constrain("bounded", "c == exp(a)")
		},
		`constraint "one": it defines "a" by way of itself`: func(m draft) {
			m.Constrain("one", "a == exp(b)")
			m.Constrain("two", "b == a^2")
		},
		`constraint "apart": abs, max or min stands where`: func(m draft) { m.Constrain("apart", "abs(a - b) >= 1") },
		`the objective: abs, max or min stands where`:      func(m draft) { m.Objective = m.min("(abs(a) - 1)^2") },
		`goal 1: its operator has dimension 1`:             func(m draft) { m.tied(model.Operator(must(operator.Nearest([]float64{1})))) },
		`the weight -1`:                                    func(m draft) { m.Objective = m.min("a").Plus(-1, m.min("b")) },
		`nested beyond the limit`: func(m draft) {
			e := m.a
			for range 400_001 {
				e = model.Exp(e)
			}
			m.Objective = model.Minimize(e)
		},
	} {
		m := newDraft()
		state(m)
		if _, err := m.Compile(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	m := newDraft()
	m.Variable("c", 2, 1)
	if !errors.Is(m.Err(), set.ErrEmpty) {
		t.Errorf("%v does not wrap ErrEmpty", m.Err())
	}
}

func TestLinearModelIsAffineOnAPolyhedron(t *testing.T) {
	m := newDraft()
	m.Constrain("first", "2*(a + 1) - b/2 >= a - 3")
	m.Constrain("second", "(a + 1)^2 + b == (1 + a)^2 + 7")
	m.Objective = m.max("5 - (a - 1)^2 + 3*b")
	c := must(m.Compile())
	matrix, q := parts.Affine(c.Problem.F)
	if !mat.Equal(matrix, mat.NewDense(2, 2, []float64{2, 0, 0, 0})) || !slices.Equal(q, []float64{-2, -3}) {
		t.Errorf("F is %v x + %v", mat.Formatted(matrix), q)
	}
	x := c.Problem.X.(ineireg.Polyhedral).Constraints(2)
	if got, want := fmt.Sprint(mat.DenseCopyOf(x.A).RawMatrix().Data, x.RowLower, x.RowUpper, x.RowNames, x.Names), "[1 -0.5 0 1] [-5 7] [+Inf 7] [first second] [a b]"; got != want {
		t.Errorf("X is %s", got)
	}
	if answer := must(c.Solve(t.Context(), nil)); answer.Certificate == nil || math.Abs(*answer.Objective-26) > 1e-9 {
		t.Errorf("the objective is %v: %s", *answer.Objective, answer.Message)
	}
}

// wide returns a model of n variables from 0 to 1, and their sum.
func wide(n int) (*model.Model, []model.Expr, model.Expr) {
	m, x := model.New(), make([]model.Expr, n)
	for j := range x {
		x[j] = m.Variable(fmt.Sprint("x", j), 0, 1)
	}
	return m, x, model.Sum(x...)
}

func TestLongSumsStaySparse(t *testing.T) {
	const n = 3000
	m, x, total := wide(n)
	m.Objective = model.Minimize(total.Minus(model.Number(30)).Pow(2).Plus(x[0].Pow(2)))
	m.Limit("cap", -inf, model.Exp(total.Scale(0.01)), 5)
	c := must(m.Compile())
	if rows, _ := parts.LeastSquares(c.Problem.F).Dims(); rows != 2 {
		t.Errorf("the squares have %d rows", rows)
	}
	if _, curves := c.Problem.X.(ineireg.Curved).Curves(len(c.Start)); len(curves[0].Variables) != 1 {
		t.Errorf("the curve has %d variables", len(curves[0].Variables))
	}

	m, x, total = wide(n)
	firms := make([]model.Player, n)
	for j, q := range x {
		firms[j] = model.Maximize(model.Number(float64(j)).Minus(total).Times(q)).By(fmt.Sprint(j), q)
	}
	m.Objective = model.Players(firms...)
	smooth := must(m.Compile()).Problem.F.(problem.Formula).Smooth()
	if got := len(smooth.Jacobian(make([]float64, n+1)).Value); got != n+1 {
		t.Errorf("the market's Jacobian has %d entries", got)
	}
}

func TestAnswerInOwnTerms(t *testing.T) {
	m := newDraft()
	m.Variable("odd name", -inf, inf)
	m.Constrain("defines", "'odd name' == exp(a)")
	m.Constrain("loose", "abs(a - b) <= 10")
	m.Constrain("floor", "a >= 1")
	m.Objective = m.min("7 + a^2 + (b - 2)^2")
	m.Goals = []model.Goal{m.max("a + b"), model.Operator(operator.LeastNorm())}
	m.Start(m.b, 3)
	c := must(m.Compile())
	if !slices.Equal(c.Start, []float64{0, 3, 0, 3}) || len(c.Notes) != 1 || !slices.Equal(c.RowNames, []string{"floor"}) {
		t.Errorf("got %v, %q and %q", c.Start, c.Notes, c.RowNames)
	}
	answer := must(c.Solve(t.Context(), nil))
	got := slices.Concat(answer.X, answer.Multipliers.Rows, []float64{*answer.Objective, *answer.Goals[0], must(answer.Value("odd name")), must(answer.Value("a*b"))})
	if want := []float64{1, 2, math.E, -2, 8, 3, math.E, 2}; !floats.EqualApprox(got, want, 1e-7) || answer.Goals[1] != nil || len(answer.Names) != 3 {
		t.Errorf("got %v, want %v", got, want)
	}
	if answer.Unique != nil && !*answer.Unique {
		t.Error("the only optimum is called one of many, for the freedom of an added variable")
	}
	if again := must(c.Solve(t.Context(), &ineireg.Settings{WarmStart: &answer.Result})); !floats.EqualApprox(again.X, answer.X, 1e-7) {
		t.Errorf("a warm start gives %v", again.X)
	}
	if r := must(c.Ask(t.Context(), model.Questions{Ranges: []string{"2*(b - 4)"}}, nil)).Ranges[0]; !floats.EqualApprox([]float64{r.Min, r.Max}, []float64{-4, -4}, 1e-6) {
		t.Errorf("got %+v", r)
	}
	for _, source := range []string{"odd name", "a*b", "c"} {
		if _, err := c.Ask(t.Context(), model.Questions{Ranges: []string{source}}, nil); err == nil {
			t.Errorf("%s is taken as linear", source)
		}
	}
	m.Variable("late", 0, 1)
	if _, err := answer.Value("late"); err == nil {
		t.Error("a later variable has a value")
	}
}

// Algorithm 1 evaluates F at its start, and at points that inertia carries beyond X.
func TestMethodStaysWhereFormulasExist(t *testing.T) {
	m := model.New()
	m.Variable("a", 0, inf)
	m.Variable("b", 0, inf)
	m.Start(m.Variable("c", 0, inf), 3)
	m.Objective = model.Minimize(m.Parse("a - 2*log(a) + b^1.5 + b + c^1.5 + c"))
	c := must(m.Compile())
	method := ineireg.Method{Step: ineireg.Constant(0.3), Eta: ineireg.Constant(0), Alpha: ineireg.Constant(0.3)}
	trace, err := method.Run(t.Context(), c.Problem, c.Start, ineireg.RunSettings{Iterations: 300})
	if err != nil || !slices.Equal(c.Start, []float64{1, 1, 3}) || !floats.EqualApprox(trace.Last.X, []float64{2, 0, 0}, 1e-6) {
		t.Errorf("from %v it reached %v: %v", c.Start, trace.Last.X, err)
	}
}

func TestConcurrentUseOfOneProblem(t *testing.T) {
	m, _, total := wide(6)
	m.Objective = model.Minimize(model.Exp(total))
	m.Constrain("curve", "exp(x0) + x1^2 <= 3")
	p := must(m.Compile()).Problem
	_, curves := p.X.(ineireg.Curved).Curves(6)
	var group sync.WaitGroup
	for k := range 4 {
		group.Go(func() {
			v := float64(k)
			x, dst := slices.Repeat([]float64{v}, 6), make([]float64, 6)
			for range 200 {
				p.F.Apply(dst, x)
				if dst[5] != math.Exp(6*v) || math.Abs(curves[0].Value(x[:2])-(math.Exp(v)+v*v-3)) > 1e-12 {
					t.Error("a value is wrong")
					return
				}
			}
		})
	}
	group.Wait()
}

// BenchmarkLargeProgram states and compiles 300,000 variables in 100,000 rows of ten.
func BenchmarkLargeProgram(b *testing.B) {
	const n, width = 300_000, 10
	for b.Loop() {
		m, x, total := wide(n)
		weights, terms := floats.Span(make([]float64, width), 1, 2), make([]model.Expr, width)
		for i := range n / 3 {
			for k := range terms {
				terms[k] = x[(3*i+k*k*997)%n]
			}
			m.Limit(fmt.Sprint("row", i), 1, model.Dot(weights, terms), inf)
		}
		m.Objective = model.Minimize(total)
		must(m.Compile())
	}
}
