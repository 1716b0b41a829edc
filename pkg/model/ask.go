package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ineireg/ineireg/internal/formula"
	"github.com/ineireg/ineireg/internal/parts"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// A Report answers [Questions].
type Report struct {
	Answer
	// Selection names all that selected the answer, in order.
	Selection []string
	// Goals has those of them that have a value. If the model has goals with names, its
	// objective comes first. The value of a plan is the distance from it, and that of a leximin
	// the least of its variables.
	Goals []GoalValue
	// Slack is set if Questions.Within was, and the optimum was found.
	Slack *Slack
	// Ranges and Prices are in the order of the questions.
	Ranges []Span
	Prices []Price
	// Duals has one for each constraint in order, from the multipliers. Unlike Prices they cost
	// nothing, but are any valid set. They are nil if they are not known.
	Duals []Dual
	// Notes say what was passed over. Show them to the user.
	Notes []string
	// Time is that to find the answer, without ranges and prices.
	Time time.Duration
}

// A GoalValue is what a goal has reached.
type GoalValue struct {
	Name  string
	Value float64
}

// Complete reports whether the answer has converged, and all ranges and prices are known.
func (r *Report) Complete() bool {
	return r.Status == ineireg.Converged &&
		!slices.ContainsFunc(r.Ranges, func(s Span) bool { return s.Message != "" }) &&
		!slices.ContainsFunc(r.Prices, func(p Price) bool { return p.Message != "" })
}

// Ask solves the model and answers the questions. Nil settings are the defaults, and their
// budget holds for each solve.
//
// The error is for bad input only, and a fault in a question is found before any work. If the
// context ends, all that was found so far is kept. The status is then Limit for a deadline, and
// otherwise Cancelled. Checked still says what was proved of the answer.
func (c *Compiled) Ask(ctx context.Context, questions Questions, settings *ineireg.Settings) (*Report, error) {
	in, err := c.newInquiry(questions, settings)
	if err != nil {
		return nil, err
	}
	start := time.Now()
	last, err := in.findAnswer(ctx)
	if err != nil {
		return nil, err
	}
	in.report.Time = time.Since(start)
	in.describe(last)
	in.findPrices(ctx, last)
	if err := in.findRanges(ctx, last); err != nil {
		return nil, err
	}
	in.findUnique(ctx, last)
	in.report.stop(ctx.Err())
	return &in.report, nil
}

// An inquiry is a call of Ask whose questions have been read.
type inquiry struct {
	Questions
	base     *Compiled
	settings ineireg.Settings
	aims     []aim
	slack    *allowance // nil unless Within is set

	model       Model    // whose equilibria are the candidates
	optimum     *outcome // of the model as given, if there is slack
	evaluations int
	unproved    bool // some solve has no certificate
	report      Report
}

// An outcome is a model that has been solved.
type outcome struct {
	*Compiled
	*ineireg.Equilibria
}

func (o *outcome) converged() bool { return o.Result.Status == ineireg.Converged }

// hasExactRanges reports whether ranges are right to rounding. Those of a smooth problem can be
// off by a root of that, at a flat root or where a plane touches a curve.
func (o *outcome) hasExactRanges() bool {
	m, _ := parts.Affine(o.Problem.F)
	return m != nil && o.Result.Checked == ineireg.Certified && len(o.Result.Multipliers.Curves) == 0
}

// values returns those of the model's variables.
func (o *outcome) values() []float64 { return o.Answer(o.Result).X }

func (c *Compiled) newInquiry(questions Questions, settings *ineireg.Settings) (in *inquiry, err error) {
	in = &inquiry{Questions: questions, base: c, model: c.source}
	if settings != nil {
		in.settings = *settings
	}
	if in.aims, err = c.aims(questions); err != nil {
		return nil, err
	}
	if in.slack, err = c.allowance(questions.Within); err != nil {
		return nil, fmt.Errorf("within %s: %w", text.Quote(questions.Within), err)
	}
	if err := in.readRanges(); err != nil {
		return nil, err
	}
	return in, in.readPrices()
}

// findAnswer returns the last solve that the answer takes, or the first that fails.
func (in *inquiry) findAnswer(ctx context.Context) (*outcome, error) {
	if len(in.Goals) == 0 && in.Select == "" && !in.slack.admitsMore() {
		return in.solveCompiled(ctx, in.base)
	}
	if in.slack.admitsMore() || slices.ContainsFunc(in.aims, func(a aim) bool { return a.leximin != nil }) {
		if _, err := in.compile(in.aims); err != nil { // which would otherwise show only after some solves
			return nil, err
		}
	}
	if in.slack.admitsMore() {
		if err := in.loosen(ctx); err != nil || !in.optimum.converged() {
			return in.optimum, err
		}
	}
	for k, a := range in.aims {
		if a.leximin == nil {
			continue
		}
		goal, failed, err := in.findLeximin(ctx, in.aims[:k], a)
		if err != nil || failed != nil {
			return failed, err
		}
		in.aims[k].goal = goal
	}
	return in.solve(ctx, in.aims)
}

// compile returns the candidates with these goals.
func (in *inquiry) compile(aims []aim) (*Compiled, error) {
	m := in.model
	m.Goals = nil
	for _, a := range aims {
		m.Goals = append(m.Goals, a.goal)
	}
	c, err := m.Compile()
	if part, ok := errors.AsType[*formula.PartError](err); ok && part.Level > 0 {
		err = fmt.Errorf("%s: %w", aims[part.Level-1].name, part.Err)
	}
	return c, err
}

func (in *inquiry) solve(ctx context.Context, aims []aim) (*outcome, error) {
	c, err := in.compile(aims)
	if err != nil {
		return nil, err
	}
	return in.solveCompiled(ctx, c)
}

func (in *inquiry) solveCompiled(ctx context.Context, c *Compiled) (*outcome, error) {
	q, err := ineireg.FindEquilibria(ctx, c.Problem, c.Start, c.settings(&in.settings))
	if err != nil {
		return nil, err
	}
	in.evaluations += q.Result.Evaluations
	in.unproved = in.unproved || q.Result.Checked != ineireg.Certified
	return &outcome{c, q}, nil
}

// describe enters the answer in the report.
func (in *inquiry) describe(last *outcome) {
	r := &in.report
	r.Answer = last.Answer(last.Result)
	r.Answer.Goals, r.Evaluations = nil, in.evaluations
	if r.Checked == ineireg.Certified && in.unproved {
		r.Checked = ineireg.Equilibrium
	}
	if in.slack != nil {
		r.Objective = new(in.slack.at(r.X))
	}
	switch {
	case in.optimum != nil:
		r.Multipliers = in.optimum.Answer(in.optimum.Result).Multipliers
	case in.slack != nil && last.converged():
		r.Slack = &Slack{*r.Objective, *r.Objective}
	}
	optimum := cmp.Or(in.optimum, last)
	r.Duals = optimum.duals(optimum.Result)
	hasName := func(g Goal) bool { return g.Name != "" }
	if name := in.base.goals[0].Name; name != "" && r.Objective != nil && slices.ContainsFunc(in.base.goals[1:], hasName) {
		r.Goals = append(r.Goals, GoalValue{name, *r.Objective})
	}
	for _, a := range in.aims {
		r.Selection = append(r.Selection, a.name)
		if a.value != nil {
			r.Goals = append(r.Goals, GoalValue{a.name, a.value(r.X)})
		}
	}
}

// quickUnique is the number of variables up to which it takes no noticeable time to ask whether
// an answer of the path engine is unique.
const quickUnique = 300

// findUnique settles what the solve has left open, where that is cheap.
func (in *inquiry) findUnique(ctx context.Context, last *outcome) {
	r := &in.report
	switch {
	case r.Unique != nil || !last.converged():
	case last.hasExactRanges() && slices.ContainsFunc(r.Ranges, Span.Moves):
		r.Unique = new(false)
	case r.Engine == ineireg.PathEngine && len(r.X) <= quickUnique:
		result := last.Result
		result.Unique = last.Unique(ctx)
		r.Unique = last.Answer(result).Unique
	}
}

// progress returns the function that reports on a task, or nil.
func (in *inquiry) progress(task string) func(done, all int) {
	if in.Progress == nil {
		return nil
	}
	return func(done, all int) { in.Progress(task, done, all) }
}

// stop gives the report the status for a context that has ended, if it cut anything short.
func (r *Report) stop(cause error) {
	late, cutShort := errors.Is(cause, context.DeadlineExceeded), r.Status == ineireg.Converged && !r.Complete()
	switch {
	case late && r.Status == ineireg.Cancelled:
		r.Status, r.Message = ineireg.Limit, "the time ran out. Raise its limit"
	case late && cutShort:
		r.Status, r.Message = ineireg.Limit, "the answer has converged, but the time ran out before all ranges and prices were found. Raise its limit"
	case cause != nil && cutShort:
		r.Status, r.Message = ineireg.Cancelled, "the answer has converged, but the search was cancelled before all ranges and prices were found"
	}
}
