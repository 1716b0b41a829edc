package nl

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/formula"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/program"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/model"
)

// A builder holds the content on its way to a model.
type builder struct {
	*content
	m *model.Model
	g *graph // the model's
}

func (c *content) model(o program.Options) (*model.Model, []string, error) {
	b := builder{content: c, m: model.New()}
	slices.SortStableFunc(b.objectives, func(a, b objective) int { return cmp.Compare(b.priority, a.priority) })
	b.g = formula.Ref(b.m.Parse("0")).Graph()
	err := cmp.Or(b.checkIntegers(o.Relax), b.checkLimits(), b.buildFormulas())
	switch {
	case err != nil:
	case b.isSystem():
		err = b.stateSystem()
	default:
		err = b.stateProgram()
	}
	if err := cmp.Or(err, b.m.Err()); err != nil {
		return nil, nil, err
	}
	return b.m, b.notes, nil
}

func (b *builder) checkIntegers(relax bool) error {
	count := 0
	for _, span := range b.integers {
		if span[0] < span[1] && !relax {
			return program.IntegerError(b.variables[span[0]].name)
		}
		count += span[1] - span[0]
	}
	if count > 0 {
		b.notes = append(b.notes, program.RelaxedNote(count))
	}
	return nil
}

func (b *builder) checkLimits() error {
	for _, v := range b.variables {
		if err := v.check("variable", v.name); err != nil {
			return err
		}
	}
	for _, r := range b.rows {
		if err := r.check("constraint", r.name); err != nil {
			return err
		}
	}
	return nil
}

func (l limits) check(kind, name string) error {
	if l.lower > l.upper || math.IsInf(l.lower, 1) || math.IsInf(l.upper, -1) {
		return l.place.errorf("the %s %s must lie from %v to %v, so %w", kind, text.Quote(name), l.lower, l.upper, problem.ErrEmpty)
	}
	return nil
}

func (l limits) free() bool  { return math.IsInf(l.lower, -1) && math.IsInf(l.upper, 1) }
func (l limits) fixed() bool { return l.lower == l.upper }

func (l *limits) release() { l.lower, l.upper = math.Inf(-1), math.Inf(1) }

var errNotFinite = errors.New("a part of its formula has no finite value, as in 1/0 or log(-1)")

func (b *builder) buildFormulas() (first error) {
	references := make([]node, len(b.variables))
	for j := range references {
		references[j] = b.g.Variable(j)
	}
	build := func(source *body) node {
		f := source.formula(b.g, references)
		source.linear, source.steps = nil, nil
		err := b.g.Check(f)
		if errors.Is(err, formula.ErrNotFinite) {
			err = errNotFinite
		}
		if err != nil && first == nil {
			first = source.place.errorf("%w", err)
		}
		return f
	}
	for k := range b.defined {
		references = append(references, build(&b.defined[k]))
	}
	for i := range b.rows {
		b.rows[i].f = build(&b.rows[i].body)
	}
	for k := range b.objectives {
		b.objectives[k].f = build(&b.objectives[k].body)
	}
	return first
}

func (b *builder) expr(f node) model.Expr { return model.Expr(b.g.Ref(f)) }

func (b *builder) declareVariables() {
	for _, v := range b.variables {
		x := b.m.Variable(v.name, v.lower, v.upper)
		b.m.Start(x, v.start)
		if v.auxiliary {
			b.m.Auxiliary(x)
		}
	}
}

func (b *builder) goals() (goals []model.Goal) {
	for _, o := range b.objectives {
		goal := model.Minimize(b.expr(o.f))
		if o.maximize {
			goal = model.Maximize(b.expr(o.f))
		}
		goal.Name = o.name
		goals = append(goals, goal)
	}
	return goals
}

// holders returns for each variable the rows that hold it.
func (b *builder) holders() [][]int {
	holders := make([][]int, len(b.variables))
	for i, r := range b.rows {
		for _, j := range b.g.Variables(r.f) {
			holders[j] = append(holders[j], i)
		}
	}
	return holders
}

func (b *builder) box() *formula.Box {
	lower, upper := make([]float64, len(b.variables)), make([]float64, len(b.variables))
	for j, v := range b.variables {
		lower[j], upper[j] = v.lower, v.upper
	}
	return b.g.NewBox(lower, upper)
}

// residual returns what an equation makes zero.
func (r row) residual(g *graph) node { return g.Difference(r.f, g.Number(r.lower)) }

// solveFor solves f = 0 for the variable j, if f holds it only as a multiple.
func solveFor(g *graph, f node, j int) (definition node, ok bool) {
	constant, terms := g.Expand(f)
	at := slices.IndexFunc(terms, func(t formula.Term) bool { return t.Node == g.Variable(j) })
	if at < 0 {
		return 0, false
	}
	weight := terms[at].Weight
	definition = g.Scale(-1/weight, g.Sum(constant, slices.Delete(terms, at, at+1)...))
	return definition, !slices.Contains(g.Variables(definition), j)
}
