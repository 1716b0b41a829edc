package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/charts"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// mostVariables is the number of variables that a chart shows one by one, and mostTableRows that of a table.
const mostVariables, mostTableRows = 30, 500

// A solveRecord is the course of a call of Solve, against evaluations of F.
type solveRecord struct {
	estimate, eta charts.Curve
	evaluations   int
}

func (r *solveRecord) add(evaluations int, estimate, eta float64) {
	if evaluations < r.evaluations { // another solve has begun
		*r = solveRecord{}
	}
	r.evaluations = evaluations
	if !math.IsInf(estimate, 0) {
		r.estimate.Add(float64(evaluations), estimate)
	}
	if eta > 0 {
		r.eta.Add(float64(evaluations), eta)
	}
}

func (r *solveReport) page(name string) charts.Page {
	page := charts.Page{Title: "Selected equilibrium of " + name}
	if r.Status != ineireg.Converged {
		page.Title = "Unfinished search on " + name
	}
	var summary charts.List
	for _, line := range r.summary() {
		summary = append(summary, line[0]+": "+line[1])
	}
	page.Add(append(summary, r.AllNotes...))
	if r.Engine == ineireg.PathEngine {
		if course := r.course.figures(r.Result, r.tolerance); len(course) > 0 {
			page.Add(charts.Heading("The search"), course)
		}
	}
	page.Add(r.rangeBlocks()...)
	page.Add(r.priceBlocks()...)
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

// pointFigure shows each notable entry of x or, if they are many, their distribution.
func (r *solveReport) pointFigure() charts.Figure {
	if shown, all := r.shownVariables(mostVariables); all == len(shown) && all > 0 {
		bars := charts.Bars{Title: "Entries of x", Axis: "value", Series: []charts.Series{{Name: "x"}}}
		for _, j := range shown {
			bars.Labels, bars.Series[0].Values = append(bars.Labels, r.Names[j]), append(bars.Series[0].Values, r.X[j])
		}
		if all < len(r.X) {
			bars.Caption = fmt.Sprintf("The other %d are zero.", len(r.X)-all)
		}
		return bars
	}
	sorted := charts.Curve{Name: "x"}
	for i, v := range slices.Sorted(slices.Values(r.X)) {
		sorted.Add(float64(i+1), v)
	}
	return charts.Plot{
		Title: "Entries of x, from least to greatest", Caption: "A flat stretch is a group of variables with one value, as at a bound.",
		X: charts.Axis{Label: "rank"}, Y: charts.Axis{Label: "value"}, Curves: []charts.Curve{sorted},
	}
}

// shownVariables is notable for the answer, but returns all of a few variables.
func (r *solveReport) shownVariables(most int) (shown []int, all int) {
	if len(r.X) > mostVariables {
		return notable(r.X, r.movable(), most)
	}
	for j := range r.X {
		shown = append(shown, j)
	}
	return shown, len(shown)
}

func (r *solveReport) pointTable() charts.Table {
	table := charts.Table{Header: []string{"variable", "value"}}
	shown, all := r.shownVariables(mostTableRows)
	for _, j := range shown {
		table.Add(r.Names[j], r.X[j])
	}
	switch {
	case all > len(shown):
		table.Caption = fmt.Sprintf("%d of the %d variables that are %s; %s gives them all.", len(shown), all, notableWords(r.movable()), text.Flag("csv"))
	case all < len(r.X):
		table.Caption = fmt.Sprintf("The other %d are zero.", len(r.X)-all)
	}
	return table
}

// rangeBlocks shows where the selected value lies in each range.
func (r *solveReport) rangeBlocks() []charts.Block {
	over := "all equilibria"
	if r.Slack != nil {
		over = "all near-optimal points"
	}
	section := intervalSection{heading: "Ranges over " + over, noun: "range", header: []string{"variable or formula", "least", "selected", "greatest"}}
	section.figure = charts.Intervals{
		Title: "How far each can move", Axis: "value",
		Caption: "A line spans the values over " + over + ", and its dot is the selected one.",
	}
	for _, span := range r.Ranges {
		section.add(span.Name, span.Value, span.Extent, span.Moves())
	}
	return section.blocks()
}

// priceBlocks shows where each price lies among the valid ones.
func (r *solveReport) priceBlocks() []charts.Block {
	section := intervalSection{heading: "Prices", noun: "price", header: []string{"row", "least", "price", "greatest"}}
	section.figure = charts.Intervals{
		Title: "The valid prices of each row", Axis: "price",
		Caption: "A line spans the valid prices of a row, and its dot belongs to the set of least norm. A price without a line is unique.",
	}
	for _, price := range r.Prices {
		section.add(price.Name, price.Value, price.Extent, price.Unique != nil && !*price.Unique)
	}
	return section.blocks()
}

// An intervalSection is a chart and a table of values within their ranges.
type intervalSection struct {
	heading, noun string
	header        []string
	figure        charts.Intervals
	rows          []intervalRow
	moving        int
	reasons       charts.List // why ends are not known
}

type intervalRow struct {
	charts.Interval
	place int
	width float64 // 0 if it does not move
}

func (s *intervalSection) add(name string, value float64, e ineireg.Extent, moves bool) {
	row := intervalRow{Interval: charts.Interval{Label: name, Low: e.Min, Value: value, High: e.Max}, place: len(s.rows)}
	if moves {
		row.width = zeroIfNaN(e.Max-value) + zeroIfNaN(value-e.Min)
		s.moving++
	}
	s.rows = append(s.rows, row)
	if reason := "An end is unknown: " + e.Message; e.Message != "" && !slices.Contains(s.reasons, reason) {
		s.reasons = append(s.reasons, reason)
	}
}

func zeroIfNaN(v float64) float64 {
	if math.IsNaN(v) {
		return 0
	}
	return v
}

// widest returns so many rows in their order, and a sentence on those left out. Of equal widths it takes the largest values.
func (s *intervalSection) widest(most int) ([]intervalRow, string) {
	if len(s.rows) <= most {
		return s.rows, ""
	}
	rows := slices.Clone(s.rows)
	slices.SortStableFunc(rows, func(a, b intervalRow) int {
		return cmp.Or(cmp.Compare(b.width, a.width), cmp.Compare(math.Abs(b.Value), math.Abs(a.Value)))
	})
	rows = rows[:most]
	slices.SortFunc(rows, func(a, b intervalRow) int { return a.place - b.place })
	return rows, fmt.Sprintf("Of %s, %d can move. These are the %d widest, or else largest.", text.Counted(len(s.rows), s.noun), s.moving, most)
}

func (s *intervalSection) blocks() []charts.Block {
	if len(s.rows) == 0 {
		return nil
	}
	rows, leftOut := s.widest(mostVariables)
	for _, row := range rows {
		s.figure.Rows = append(s.figure.Rows, row.Interval)
	}
	s.figure.Caption = strings.TrimSpace(s.figure.Caption + " An arrow means that there is no limit. " + leftOut)
	table := charts.Table{Header: s.header}
	rows, table.Caption = s.widest(mostTableRows)
	for _, row := range rows {
		table.Add(row.Label, figure(row.Low), figure(row.Value), figure(row.High))
	}
	blocks := []charts.Block{charts.Heading(s.heading), s.figure}
	if s.reasons != nil {
		blocks = append(blocks, s.reasons)
	}
	return append(blocks, table)
}
