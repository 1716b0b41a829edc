// Package results gives the results of solve and game as JSON objects. Scripts rely
// on their keys, so add to them, but never rename or remove one.
package results

import (
	"math"

	"github.com/ineireg/ineireg/internal/jsonout"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// A Solve is a solved problem, with the answers to what was asked about it.
type Solve struct {
	Result    ineireg.Result
	Seconds   float64
	Objective *float64 // nil unless the problem is a program
	Names     []string // of the variables; nil if they have none
	Ranges    []Range
	Notes     []string // on how the input was read
}

// A Range is that of one variable over all equilibria.
type Range struct {
	Name  string
	Index int // from 0
	ineireg.Range
}

// Object returns what solve --json prints.
func (s Solve) Object() jsonout.Object {
	result := s.Result
	o := jsonout.Object{
		{"status", result.Status}, {"message", result.Message}, {"x", result.X},
		{"error_estimate", result.ErrorEstimate}, {"residual", result.Residual},
		{"evaluations", result.Evaluations}, {"seconds", s.Seconds}, {"method", result.Engine}, {"unique", result.Unique},
		{"notes", append([]string{}, s.Notes...)},
	}
	if s.Objective != nil {
		o.Add("objective", *s.Objective)
	}
	if s.Names != nil {
		o.Add("names", s.Names)
	}
	if m := result.Multipliers; m != nil {
		o.Add("multipliers", jsonout.Object{{"rows", m.Rows}, {"bounds", m.Bounds}})
	}
	if result.Ray != nil {
		o.Add("ray", result.Ray)
	}
	var ranges []jsonout.Object
	for _, r := range s.Ranges {
		known := !math.IsNaN(r.Min) && !math.IsNaN(r.Max)
		ranges = append(ranges, jsonout.Object{{"name", r.Name}, {"position", r.Index + 1}, {"min", r.Min}, {"max", r.Max}, {"converged", known}})
	}
	if ranges != nil {
		o.Add("ranges", ranges)
	}
	return o
}
