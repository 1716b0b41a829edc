package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/ineireg/ineireg/charts"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// mostVariables is the number of variables that a chart shows one by one.
const mostVariables = 30

// A solveRecord is the course of a call of Solve, against evaluations of F.
type solveRecord struct {
	estimate, eta charts.Curve
}

func (r *solveRecord) add(evaluations int, estimate, eta float64) {
	if !math.IsInf(estimate, 0) {
		r.estimate.Add(float64(evaluations), estimate)
	}
	if eta > 0 {
		r.eta.Add(float64(evaluations), eta)
	}
}

func (r *solveReport) page(name string) charts.Page {
	page := charts.Page{Title: "Selected equilibrium of " + name}
	if r.result.Status != ineireg.Converged {
		page.Title = "Unfinished search on " + name
	}
	var summary charts.List
	for _, line := range r.summary() {
		summary = append(summary, line[0]+": "+line[1])
	}
	page.Add(append(summary, r.Notes...))
	if r.result.Engine == ineireg.PathEngine {
		if course := r.course.figures(r.result, r.tolerance); len(course) > 0 {
			page.Add(charts.Heading("The search"), course)
		}
	}
	if len(r.ranges) > 0 {
		page.Add(charts.Heading("Ranges over all equilibria"))
		page.Add(r.rangeBlocks()...)
	}
	page.Add(charts.Heading("The best point found"), r.pointFigure(), r.pointTable())
	return page
}

func (r *solveRecord) figures(result ineireg.Result, tolerance float64) charts.Row {
	r.add(result.Evaluations, result.ErrorEstimate, result.Eta)
	var course charts.Row
	evaluations := charts.Axis{Label: "evaluations of F", Max: float64(result.Evaluations)}
	if x := r.estimate.X; len(x) > 0 {
		r.estimate.Name = "error estimate"
		goal := charts.Curve{Name: "tolerance", X: []float64{0, x[len(x)-1]}, Y: []float64{tolerance, tolerance}, Like: r.estimate.Name}
		course = append(course, charts.Plot{
			Title:   "Estimated error",
			Caption: "The solver's own estimate of ‖x − x*‖/max(1, ‖x*‖), which the final check can raise. It is a promise only where the status is converged.",
			X:       evaluations, Y: charts.Axis{Label: "relative error", Log: true},
			Curves: []charts.Curve{r.estimate, goal},
		})
	}
	if len(r.eta.X) > 0 {
		r.eta.Name = "η"
		course = append(course, charts.Plot{
			Title:   "Regularisation",
			Caption: "Each stage solves the problem of F + ηH for one η. The answer is the limit as η falls to zero.",
			X:       evaluations, Y: charts.Axis{Label: "η", Log: true},
			Curves: []charts.Curve{r.eta},
		})
	}
	return course
}

// pointFigure shows each entry of x or, if they are many, their distribution.
func (r *solveReport) pointFigure() charts.Figure {
	x := r.result.X
	if len(x) <= mostVariables {
		labels := make([]string, len(x))
		for i := range x {
			labels[i] = r.name(i)
		}
		return charts.Bars{Title: "Entries of x", Axis: "value", Labels: labels, Series: []charts.Series{{Name: "x", Values: x}}}
	}
	sorted := charts.Curve{Name: "x"}
	for i, v := range slices.Sorted(slices.Values(x)) {
		sorted.Add(float64(i+1), v)
	}
	return charts.Plot{
		Title: "Entries of x, from least to greatest", Caption: "A flat stretch is a group of variables with one value, as at a bound.",
		X: charts.Axis{Label: "rank"}, Y: charts.Axis{Label: "value"}, Curves: []charts.Curve{sorted},
	}
}

func (r *solveReport) pointTable() charts.Table {
	const columns, most = 5, 500
	x, table := r.result.X, charts.Table{Header: []string{"entries", "values"}}
	named := r.ownNames != nil || len(x) <= mostVariables
	if named {
		table.Header = []string{"variable", "value"}
	}
	for i := 0; i < min(len(x), most); i++ {
		if named {
			table.Add(r.name(i), x[i])
		} else if end := min(i+columns, len(x)); i%columns == 0 {
			table.Add(fmt.Sprintf("%d to %d", i+1, end), x[i:end])
		}
	}
	if len(x) > most {
		table.Caption = fmt.Sprintf("The first %d of %d entries; --json prints them all.", most, len(x))
	}
	return table
}

// rangeBlocks shows where the selected value lies in each range.
func (r *solveReport) rangeBlocks() []charts.Block {
	figure := charts.Intervals{
		Title: "How far each variable can move", Axis: "value",
		Caption: "A line spans the values of one variable over all equilibria, and its dot is the selected one. An arrow means that there is no limit.",
	}
	if !r.rangesKnown() {
		figure.Caption += " An end that was not found is left out."
	}
	table := charts.Table{Header: []string{"variable", "least", "selected", "greatest"}}
	for k, span := range r.ranges {
		j := r.variables[k]
		table.Add(r.name(j), rangeEnd(span.Min), rangeEnd(r.result.X[j]), rangeEnd(span.Max))
		// Rounding may cross the ends of a range that is one point.
		if span.Min > span.Max {
			span.Min = span.Max
		}
		figure.Rows = append(figure.Rows, charts.Interval{Label: r.name(j), Low: span.Min, Value: r.result.X[j], High: span.Max})
	}
	if len(figure.Rows) > mostVariables {
		slices.SortStableFunc(figure.Rows, func(a, b charts.Interval) int { return cmp.Compare(b.High-b.Low, a.High-a.Low) })
		figure.Rows = figure.Rows[:mostVariables]
		figure.Caption += fmt.Sprintf(" These are the %d widest of %d ranges.", mostVariables, len(r.ranges))
	}
	return []charts.Block{figure, table}
}
