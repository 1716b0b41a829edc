package problems

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"github.com/ineireg/ineireg/internal/matrixfile"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/model"
)

// Ask answers questions about the file's problem, as [model.Compiled.Ask] does. For those that the
// file itself asks, pass f.Questions. Variables that have no names are called x1, x2, …
func (f File) Ask(ctx context.Context, questions model.Questions, settings *ineireg.Settings) (*model.Report, error) {
	if f.Compiled != nil {
		return f.Compiled.Ask(ctx, questions, settings)
	}
	m := model.New()
	for j, name := range f.names() {
		m.Start(m.Variable(name, math.Inf(-1), math.Inf(1)), f.Start[j])
	}
	m.Objective, m.Set = model.Operator(f.Problem.F), f.Problem.X
	if list, ok := f.Problem.H.(ineireg.Lexicographic); ok {
		for _, h := range list.Levels() {
			m.Goals = append(m.Goals, model.Operator(h))
		}
	} else if f.Problem.H != nil {
		m.Goals = []model.Goal{model.Operator(f.Problem.H)}
	}
	c, err := m.Compile()
	if err != nil {
		return nil, err
	}
	c.Problem, c.Start = f.Problem, f.Start // the same, but with the very parts that were given
	return c.Ask(ctx, questions, settings)
}

// names returns those of the file's own variables.
func (f File) names() []string {
	if f.Compiled != nil {
		return f.Compiled.Model.Names()
	}
	names := make([]string, len(f.Start))
	for j := range names {
		names[j] = fmt.Sprint("x", j+1)
	}
	return names
}

// LoadPlan reads values for some of the file's variables from a table, such as one that ineireg solve
// --csv wrote. The notes say what was left out, or read in one of two possible ways.
func (f File) LoadPlan(path string) (plan *model.Plan, notes []string, err error) {
	sorted := slices.Sorted(slices.Values(f.names()))
	known := func(name string) bool {
		_, found := slices.BinarySearch(sorted, name)
		return found
	}
	plan = &model.Plan{Source: filepath.Base(text.Name(path))}
	if plan.Names, plan.Values, notes, err = matrixfile.ReadPlan(path, known); err != nil {
		return nil, nil, err
	}
	return plan, notes, nil
}

var questionKeys = []string{"goals", "within", "ranges", "prices"}

// readQuestions reads those keys of the root, for a file whose problem has been read.
func (r *reader) readQuestions(f File) (q model.Questions) {
	if list, ok := r.value("goals", optional); ok && !list.is('[') {
		r.err = list.mismatch(`a list of goals, such as [{"maximize": "wind"}]`)
	} else if ok {
		q.Goals = readList(r, list, func(v node) (model.Preference, error) { return readPreference(f, v) })
	}
	switch v, ok := r.value("within", optional); {
	case !ok:
	case v.isNumber():
		q.Within = v.text()
	case v.is('"') && v.string() != "":
		q.Within = v.string()
	default:
		r.err = v.mismatch(`a share such as "5%", or a number`)
	}
	q.Ranges, q.Prices = r.words("ranges"), r.words("prices")
	return q
}

// words reads a text, or a list of them, at an optional key.
func (r *reader) words(key string) []string {
	switch v, ok := r.value(key, optional); {
	case !ok:
		return nil
	case v.is('['):
		return readList(r, v, node.words)
	default:
		var words string
		words, r.err = v.words()
		return []string{words}
	}
}

// words reads a text that is not empty.
func (v node) words() (string, error) {
	if v.string() == "" {
		return "", v.mismatch("a name, a pattern or a formula, in quotes")
	}
	return v.string(), nil
}

func readPreference(f File, v node) (p model.Preference, err error) {
	o, err := v.object()
	if err != nil {
		return p, err
	}
	if err := o.allow("minimize", "maximize", "nearest", "leximin"); err != nil {
		return p, err
	}
	if len(o.keys) != 1 {
		return p, v.errorf("a goal needs exactly one of the keys minimize, maximize, nearest and leximin")
	}
	switch value := o.values[0]; o.keys[0] {
	case "minimize":
		p.Minimize, err = value.words()
	case "maximize":
		p.Maximize, err = value.words()
	case "leximin":
		p.Leximin, err = value.words()
	default:
		p.Nearest, err = readPlan(f, value)
	}
	return p, err
}

// readPlan reads names with their values, or the name of a table.
func readPlan(f File, v node) (*model.Plan, error) {
	if v.is('"') && v.string() != text.Stdin {
		plan, notes, err := f.LoadPlan(v.file())
		if err != nil {
			return nil, v.errorf("%w", err)
		}
		v.notes = append(v.notes, notes...)
		return plan, nil
	}
	if !v.is('{') {
		return nil, v.mismatch("the name of a table, or an object of names and values")
	}
	plan := &model.Plan{Source: "plan"}
	return plan, v.members(func(name string, v node) error {
		value, err := v.number()
		plan.Names, plan.Values = append(plan.Names, name), append(plan.Values, value)
		return err
	})
}
