package model

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ineireg/ineireg/internal/formula"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// A Span is the range of a variable or a formula over all equilibria.
type Span struct {
	Name string
	// Variable is its place in Answer.X, or −1 for a formula.
	Variable int
	// Value is that at the answer.
	Value float64
	ineireg.Extent

	margin float64 // the width that errors alone may give it
}

// Moves reports whether the ends that are known show more than one value.
func (s Span) Moves() bool {
	return s.Max-s.Value > s.margin || s.Value-s.Min > s.margin || s.Max-s.Min > s.margin
}

const (
	// Rounding may part two values by ownRounding of their size, and by sharedRounding of the
	// largest value that was found with them.
	ownRounding, sharedRounding = 1e-9, 1e-12
	// Two answers of the path engine may differ by pathErrors times its estimate for one. That
	// says little of the other, so it counts as leastPathError at least.
	pathErrors, leastPathError = 20, 1e-6
)

// marginOf returns how far a value of a result, which has the given size, may be off.
func marginOf(r ineireg.Result) func(size float64) float64 {
	var largest float64
	for _, v := range r.X {
		largest = max(largest, math.Abs(v))
	}
	shared := sharedRounding * largest
	if r.Engine == ineireg.PathEngine && r.Status == ineireg.Converged {
		shared = max(shared, pathErrors*max(r.ErrorEstimate, leastPathError)*max(1, largest))
	}
	return func(size float64) float64 { return ownRounding*math.Abs(size) + shared }
}

// variablesLike returns the variables that a name, a pattern or "all" means.
func (m *Model) variablesLike(pattern string) ([]int, error) {
	if j, ok := m.graph.Index(m.named[pattern]); ok && j < len(m.names) && m.names[j] == pattern {
		return []int{j}, nil
	}
	return selectNames("variable", pattern, m.names)
}

// selectNames is formula.Select, where "all" means all unless it is a name.
func selectNames(kind, pattern string, names []string) ([]int, error) {
	if pattern == "all" && !slices.Contains(names, pattern) {
		pattern = "*"
	}
	return formula.Select(kind, pattern, names)
}

// readRanges enters the ranges that are asked for in the report, still unknown.
func (in *inquiry) readRanges() error {
	var curved []string
	for _, words := range in.Ranges {
		spans, err := in.base.spansOf(words)
		for _, span := range spans {
			_, _, _, notLinear := in.base.linearForm(span.Name)
			switch {
			case notLinear == nil:
				in.report.Ranges = append(in.report.Ranges, span)
			case len(spans) > 1:
				curved = append(curved, span.Name)
			default:
				err = notLinear
			}
		}
		if err != nil {
			return fmt.Errorf("range %s: %w", text.Quote(words), err)
		}
	}
	if curved != nil {
		note := fmt.Sprintf("no range is given for a variable that a curved equation defines, such as %s", text.Quote(curved[0]))
		in.report.Notes = append(in.report.Notes, note)
	}
	return nil
}

// spansOf returns what some words mean: a name, or else a position, a pattern or a formula.
func (c *Compiled) spansOf(words string) ([]Span, error) {
	m := &c.source
	_, isName := m.named[words]
	variables, unmatched := m.variablesLike(words)
	if position, err := strconv.Atoi(words); err == nil && !isName && position >= 1 && position <= len(m.names) {
		variables, unmatched = []int{position - 1}, nil
	}
	if unmatched == nil {
		spans := make([]Span, len(variables))
		for k, j := range variables {
			spans[k] = Span{Name: m.names[j], Variable: j}
		}
		return spans, nil
	}
	f, err := m.parse(words, len(m.names))
	if _, constant := m.graph.Constant(f); err == nil && !constant {
		return []Span{{Name: words, Variable: -1}}, nil
	}
	switch {
	case err != nil && strings.ContainsAny(words, "+'^ "):
		return nil, err
	case err != nil && strings.ContainsAny(words, "-*/(") && !strings.HasSuffix(words, "*"):
		return nil, fmt.Errorf("%w. As a formula: %w", unmatched, err)
	case strings.ContainsAny(words, "*?"):
		return nil, unmatched
	}
	return nil, fmt.Errorf("no variable has that name, and it is not a position from 1 to %d%s", len(m.names), formula.Suggest(words, m.names))
}

// findRanges fills in the ranges over the equilibria of the last solve.
func (in *inquiry) findRanges(ctx context.Context, last *outcome) error {
	spans := in.report.Ranges
	if len(spans) == 0 {
		return nil
	}
	forms, constants, margin := make([]ineireg.LinearForm, len(spans)), make([]float64, len(spans)), marginOf(last.Result)
	for k, span := range spans {
		variables, weights, constant, err := last.linearForm(span.Name)
		if err != nil {
			return fmt.Errorf("range %s: %w", text.Quote(span.Name), err)
		}
		forms[k], constants[k], spans[k].Value = ineireg.LinearForm{Variables: variables, Weights: weights}, constant, constant
		for i, j := range variables {
			spans[k].Value += weights[i] * last.Result.X[j]
			spans[k].margin += math.Abs(weights[i]) * margin(last.Result.X[j])
		}
	}
	extents := slices.Repeat([]ineireg.Extent{unknownExtent("the optimum was not found")}, len(spans))
	if in.optimum == nil || in.optimum.converged() {
		var err error
		if extents, err = last.Ranges(ctx, forms, in.progress("ends of ranges")); err != nil {
			return err
		}
	}
	for k, extent := range extents {
		extent.Min, extent.Max = extent.Min+constants[k], extent.Max+constants[k]
		spans[k].Extent = extent
	}
	return nil
}

func unknownExtent(why string) ineireg.Extent {
	return ineireg.Extent{Range: ineireg.Range{Min: math.NaN(), Max: math.NaN()}, Message: why}
}
