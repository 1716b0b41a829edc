package model

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
)

// A leximin is found as water rises. Each round raises the least of the open variables as far as
// it goes, and settles those that can go no higher while the others stay at that level. On a
// convex set there is always one.
//
// A settled variable is held by a goal, its ℓ₁ distance from its value, and not by a bound. So
// rounding cannot empty the set, and F keeps its equilibria.
type leximin struct {
	*inquiry
	ctx     context.Context
	name    string
	before  []aim
	open    []int
	ceiling map[int]float64 // each open variable's greatest value, or +Inf if that is not known
	gaps    []Expr          // of the settled ones from their values

	last   *outcome
	x      []float64 // the model's variables there
	margin func(size float64) float64
}

// errRound says that the last solve has not converged.
var errRound = errors.New("a round has failed")

// findLeximin returns a goal that selects the leximin among the ties of the earlier aims, or else
// the solve that failed.
func (in *inquiry) findLeximin(ctx context.Context, before []aim, a aim) (goal Goal, failed *outcome, err error) {
	l := &leximin{inquiry: in, ctx: ctx, name: a.name, before: before, open: slices.Clone(a.leximin)}
	err = l.dropConstants()
	for err == nil && len(l.open) > 0 {
		if in.Progress != nil {
			in.Progress("variables of the leximin", len(a.leximin)-len(l.open), len(a.leximin))
		}
		err = l.round()
	}
	if errors.Is(err, errRound) {
		l.last.Result.Message = a.name + ": " + l.last.Result.Message
		return Goal{}, l.last, nil
	}
	return Minimize(Sum(l.gaps...)), nil, err
}

func (l *leximin) variable(j int) Expr { return l.model.expr(l.model.graph.Variable(j)) }

// try solves with the settled variables held, and then the given goals.
func (l *leximin) try(goals ...Goal) (err error) {
	aims := append(slices.Clip(l.before), aim{name: l.name, goal: Minimize(Sum(l.gaps...))})
	for _, goal := range goals {
		aims = append(aims, aim{name: l.name, goal: goal})
	}
	if l.last, err = l.solve(l.ctx, aims); err != nil {
		return err
	}
	if !l.last.converged() {
		return errRound
	}
	l.x, l.margin = l.last.values(), marginOf(l.last.Result)
	return nil
}

// settle holds the open variables that pass a test where they are.
func (l *leximin) settle(test func(j int) bool) {
	l.open = slices.DeleteFunc(l.open, func(j int) bool {
		if !test(j) {
			return false
		}
		l.gaps = append(l.gaps, Abs(l.variable(j).Minus(Number(l.x[j]))))
		return true
	})
}

// reaches reports whether variable j is at a level or above, but for its error.
func (l *leximin) reaches(j int, level float64) bool { return l.x[j] >= level-l.margin(l.x[j]) }

// dropConstants drops the variables that have one value at all equilibria, and finds the ceilings.
func (l *leximin) dropConstants() error {
	if err := l.try(Operator(operator.LeastNorm())); err != nil {
		return err
	}
	forms, constants := make([]ineireg.LinearForm, len(l.open)), make([]float64, len(l.open))
	for k, j := range l.open {
		var err error
		if forms[k].Variables, forms[k].Weights, constants[k], err = l.last.linearForm(l.model.names[j]); err != nil {
			return err
		}
	}
	extents, err := l.last.Ranges(l.ctx, forms, nil)
	l.ceiling = map[int]float64{}
	constant := map[int]bool{}
	for k, extent := range extents {
		j := l.open[k]
		l.ceiling[j], constant[j] = extent.Max+constants[k], extent.Max-extent.Min <= l.margin(l.x[j])
		if math.IsNaN(extent.Max) {
			l.ceiling[j] = math.Inf(1)
		}
	}
	l.open = slices.DeleteFunc(l.open, func(j int) bool { return constant[j] })
	return err
}

// round settles at least one variable.
func (l *leximin) round() error {
	negated := make([]Expr, len(l.open))
	for k, j := range l.open {
		negated[k] = l.variable(j).Scale(-1)
	}
	raise := Minimize(Max(negated...))
	if err := l.try(raise); err != nil {
		if errors.Is(err, errRound) && l.last.Result.Status == ineireg.Diverged {
			l.last.Result.Message = problem.ListOf(l.open, func(j int) string { return l.model.names[j] }) + " can rise without end. Check the model, or give upper bounds"
		}
		return err
	}
	level := math.Inf(1)
	for _, j := range l.open {
		level = min(level, l.x[j])
	}
	hasRisen := func(j int) bool { return l.x[j]-level > l.margin(l.x[j]) }
	held := slices.DeleteFunc(slices.Clone(l.open), hasRisen)
	atCeiling := func(j int) bool { return !hasRisen(j) && l.reaches(j, l.ceiling[j]) }
	if slices.ContainsFunc(held, atCeiling) {
		l.settle(atCeiling)
		return l.fillToCeilings()
	}
	// If their sum cannot rise, none can. The cap keeps that sum bounded.
	for tried := 0; len(held) > 1 && len(held) != tried; {
		tried = len(held)
		if err := l.try(raise, l.shortfall(held, level+max(1, math.Abs(level)))); err != nil {
			return err
		}
		held = slices.DeleteFunc(held, hasRisen)
	}
	if len(held) == 0 {
		l.last.Result.Status, l.last.Result.Checked = ineireg.Stalled, ""
		l.last.Result.Message = "rounding hides which variables can rise no further. Rescale them"
		return errRound
	}
	l.settle(func(j int) bool {
		_, found := slices.BinarySearch(held, j)
		return found
	})
	return nil
}

// shortfall is the goal that some variables each reach a level, or else their ceiling.
func (l *leximin) shortfall(variables []int, level float64) Goal {
	terms := make([]Expr, len(variables))
	for k, j := range variables {
		terms[k] = Max(Number(0), Number(min(level, l.ceiling[j])).Minus(l.variable(j)))
	}
	return Minimize(Sum(terms...))
}

// fillToCeilings settles the variables that only their own ceilings stop. Each would take a round.
// Instead, bisection finds the highest ceiling up to which all can rise together.
func (l *leximin) fillToCeilings() error {
	var levels []float64
	for _, j := range l.open {
		if !math.IsInf(l.ceiling[j], 1) {
			levels = append(levels, l.ceiling[j])
		}
	}
	slices.Sort(levels)
	levels = slices.Compact(levels)
	for len(levels) > 0 {
		middle := len(levels) / 2
		level := levels[middle]
		if err := l.try(l.shortfall(l.open, level)); err != nil {
			return err
		}
		if slices.ContainsFunc(l.open, func(j int) bool { return !l.reaches(j, min(level, l.ceiling[j])) }) {
			levels = levels[:middle]
			continue
		}
		l.settle(func(j int) bool { return l.ceiling[j] <= level })
		levels = levels[middle+1:]
	}
	return nil
}
