package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/jsonout"
	"github.com/ineireg/ineireg/internal/results"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// A solveReport is a solved problem, ready to print.
type solveReport struct {
	input
	result             ineireg.Result
	ownNames           []string // nil if the file gives none
	objective          *float64
	tolerance, seconds float64
	course             solveRecord
	variables          []int // those whose ranges were asked for
	ranges             []ineireg.Range
}

func known(r ineireg.Range) bool { return !math.IsNaN(r.Min) && !math.IsNaN(r.Max) }

func (r *solveReport) rangesKnown() bool {
	return !slices.ContainsFunc(r.ranges, func(r ineireg.Range) bool { return !known(r) })
}

func (r *solveReport) object() jsonout.Object {
	s := results.Solve{Result: r.result, Seconds: r.seconds, Notes: r.Notes, Objective: r.objective, Names: r.ownNames}
	for k, span := range r.ranges {
		j := r.variables[k]
		s.Ranges = append(s.Ranges, results.Range{Name: r.name(j), Index: j, Range: span})
	}
	return s.Object()
}

// summary returns the lines that the terminal and the page share.
func (r *solveReport) summary() [][2]string {
	lines := append(solveSummary(r.result, r.seconds), [2]string{"method", string(r.result.Engine)})
	switch unique := r.result.Unique; {
	case unique == nil:
		lines = append(lines, [2]string{"unique", "not known"})
	case *unique:
		lines = append(lines, [2]string{"unique", "yes: there is no other equilibrium"})
	default:
		lines = append(lines, [2]string{"unique", "no: there are other equilibria"})
	}
	if r.objective != nil {
		lines = append(lines, [2]string{"objective", fmt.Sprintf("%.12g", *r.objective)})
	}
	return lines
}

func (r *solveReport) print(c *console) {
	names := r.ownNames
	lines := append(r.summary(), [2]string{"x", briefNamed(r.result.X, names)})
	if r.result.Ray != nil {
		lines = append(lines, [2]string{"ray", briefNamed(r.result.Ray, names)})
	}
	for k, span := range r.ranges {
		lines = append(lines, [2]string{"range", fmt.Sprintf("%s from %s to %s", r.name(r.variables[k]), rangeEnd(span.Min), rangeEnd(span.Max))})
	}
	for _, line := range lines {
		c.printf("%-15s %s\n", line[0], text.Printable(line[1]))
	}
}

func rangeEnd(v float64) string {
	switch {
	case math.IsNaN(v):
		return "unknown"
	case math.IsInf(v, 1):
		return "∞"
	case math.IsInf(v, -1):
		return "−∞"
	}
	return fmt.Sprintf("%.7g", v+0)
}

func solveSummary(result ineireg.Result, seconds float64) [][2]string {
	return [][2]string{
		{"status", fmt.Sprintf("%s (%s)", result.Status, result.Message)},
		{"error estimate", estimate(result.ErrorEstimate)},
		{"residual", estimate(result.Residual)},
		{"evaluations", fmt.Sprintf("%d in %.3g s", result.Evaluations, seconds)},
	}
}

func estimate(v float64) string {
	if !(v <= math.MaxFloat64) {
		return "unknown"
	}
	return fmt.Sprintf("%.2g", v)
}

// brief shows the start of a vector.
func brief(x []float64) string { return briefNamed(x, nil) }

// briefNamed is brief with the entries' names, unless those are nil.
func briefNamed(x []float64, names []string) string {
	const most = 10
	entries := make([]string, min(len(x), most))
	for i := range entries {
		if entries[i] = fmt.Sprintf("%.7g", x[i]+0); names != nil { // adding zero drops the sign of −0
			entries[i] = names[i] + " = " + entries[i]
		}
	}
	if len(x) > most {
		return fmt.Sprintf("(%s, …); --json gives all %d entries", strings.Join(entries, ", "), len(x))
	}
	return "(" + strings.Join(entries, ", ") + ")"
}
