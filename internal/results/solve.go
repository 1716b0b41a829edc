// Package results gives the results of solve and game as JSON objects and tables. Scripts rely
// on their keys, so add to them, but never rename or remove one.
package results

import (
	"io"
	"math"

	"github.com/ineireg/ineireg/internal/jsonout"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/model"
)

// A Solve is a solved problem, with the answers to what was asked about it.
type Solve struct {
	*model.Report
	Named    bool     // the input gives the variables their names
	AllNotes []string // on the input, and on the questions
}

// Object returns what solve --json prints.
func (s Solve) Object() jsonout.Object {
	o := jsonout.Object{
		{"status", s.Status}, {"message", s.Message}, {"checked", proofOrNull(s.Checked)}, {"x", s.X},
		{"error_estimate", s.ErrorEstimate}, {"residual", s.Residual},
		{"evaluations", s.Evaluations}, {"seconds", s.Time.Seconds()}, {"method", s.Engine}, {"attempts", each(s.Attempts, attemptObject)},
		{"unique", s.Unique}, {"selection", s.Selection}, {"goals", each(s.Goals, goalObject)},
		{"notes", append([]string{}, s.AllNotes...)},
	}
	if s.Objective != nil {
		o.Add("objective", *s.Objective)
	}
	if s.Slack != nil {
		o.Add("within", jsonout.Object{{"best", s.Slack.Best}, {"worst", s.Slack.Worst}})
	}
	if s.Named {
		o.Add("names", s.Names)
	}
	if m := s.Multipliers; m != nil {
		multipliers := jsonout.Object{{"rows", m.Rows}, {"bounds", m.Bounds}}
		if m.Curves != nil {
			multipliers.Add("curves", m.Curves)
		}
		o.Add("multipliers", multipliers)
	}
	if s.Ray != nil {
		o.Add("ray", s.Ray)
	}
	if s.Ranges != nil {
		o.Add("ranges", each(s.Ranges, spanObject))
	}
	if s.Prices != nil {
		o.Add("prices", each(s.Prices, priceObject))
	}
	return o
}

func proofOrNull(p ineireg.Proof) *ineireg.Proof {
	if p == "" {
		return nil
	}
	return &p
}

func each[T any](items []T, object func(T) jsonout.Object) []jsonout.Object {
	objects := make([]jsonout.Object, len(items))
	for k, item := range items {
		objects[k] = object(item)
	}
	return objects
}

func attemptObject(a ineireg.Attempt) jsonout.Object {
	return jsonout.Object{{"method", a.Engine}, {"status", a.Status}, {"evaluations", a.Work.F}}
}

func goalObject(g model.GoalValue) jsonout.Object {
	return jsonout.Object{{"name", g.Name}, {"value", g.Value}}
}

func spanObject(s model.Span) jsonout.Object {
	var position *int
	if s.Variable >= 0 {
		position = new(s.Variable + 1)
	}
	return withExtent(jsonout.Object{{"name", s.Name}, {"position", position}, {"value", s.Value}}, s.Extent)
}

func priceObject(p model.Price) jsonout.Object {
	return withExtent(jsonout.Object{{"name", p.Name}, {"price", p.Value}, {"unique", p.Unique}}, p.Extent)
}

func withExtent(o jsonout.Object, e ineireg.Extent) jsonout.Object {
	o = append(o, jsonout.Object{{"min", e.Min}, {"max", e.Max}, {"converged", e.Message == ""}}...)
	if e.Message != "" {
		o.Add("message", e.Message)
	}
	return o
}

// WriteCSV writes a row for each variable. An end that was not asked for, or not found, is empty.
func (s Solve) WriteCSV(dst io.Writer) error {
	ranges := map[int]ineireg.Range{}
	for _, span := range s.Ranges {
		if span.Variable >= 0 {
			ranges[span.Variable] = span.Range
		}
	}
	w := text.NewCSVWriter(dst)
	header := []string{"name", "value", "min", "max"}
	if len(ranges) == 0 {
		header = header[:2]
	}
	w.Row(header)
	for j, name := range s.Names {
		cells := []any{name, s.X[j] + 0, nil, nil}
		if r, asked := ranges[j]; asked {
			cells[2], cells[3] = endCell(r.Min), endCell(r.Max)
		}
		w.Row(cells[:len(header)]...)
	}
	return w.Flush()
}

func endCell(v float64) any {
	if math.IsNaN(v) {
		return nil
	}
	return v
}
