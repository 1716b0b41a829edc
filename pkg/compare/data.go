package compare

import (
	"encoding/json"
	"io"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/internal/version"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/baseline"
)

// A number is null in JSON unless it is finite.
type number float64

func (v number) MarshalJSON() ([]byte, error) {
	if !kernel.Finite(float64(v)) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(v))
}

type methodJSON struct {
	Problem     string          `json:"problem"`
	Name        string          `json:"name"`
	Parameters  baseline.Values `json:"parameters"`
	Trials      int             `json:"trials"`
	Evaluations int             `json:"evaluations"`
	Seconds     float64         `json:"seconds"`
	Failure     string          `json:"failure,omitempty"`
	Point       Point           `json:"point"`
	Error       number          `json:"error"`
	Residual    number          `json:"residual"`
	Gap         number          `json:"gap"`
	X           []float64       `json:"x"`
}

type problemJSON struct {
	Name      string            `json:"name"`
	Status    ineireg.Status    `json:"reference_status"`
	Checked   ineireg.Proof     `json:"reference_checked,omitempty"`
	Given     bool              `json:"reference_given"`
	Tolerance float64           `json:"reference_tolerance"`
	ErrorIs   Measure           `json:"error_is"`
	Constants map[string]number `json:"constants"`
	LeftOut   []Omission        `json:"left_out"`
	Notes     []string          `json:"notes"`
	X         []float64         `json:"reference_x"`
}

// MarshalJSON returns the report without the curves. docs/guide/compare.md lists the keys.
func (r Report) MarshalJSON() ([]byte, error) {
	problems, methods := []problemJSON{}, []methodJSON{}
	for _, c := range r.Comparisons {
		t := c.Traits
		problems = append(problems, problemJSON{
			c.Problem, c.Reference.Status, c.Reference.Checked, c.Given, c.Tolerance, c.ErrorIs,
			map[string]number{"lf": number(t.LF), "lh": number(t.LH), "mu": number(t.Mu), "eta_unit": number(t.EtaUnit), "length": number(t.Length)},
			append([]Omission{}, c.LeftOut...), append([]string{}, c.Notes...), c.Reference.X,
		})
		for _, m := range c.Results {
			end := m.At(m.Point)
			methods = append(methods, methodJSON{
				c.Problem, m.Name, m.Parameters, m.Trials, m.Evaluations, m.Seconds, m.Failure, m.Point,
				number(m.Error), number(end.Residual), number(end.Gap), m.X,
			})
		}
	}
	return json.Marshal(struct {
		Version     string        `json:"version"`
		Provenance  []string      `json:"provenance"`
		Evaluations int           `json:"evaluations"`
		Trials      int           `json:"trials"`
		Tolerance   float64       `json:"tolerance"`
		Point       Point         `json:"point,omitempty"`
		Methods     []methodJSON  `json:"methods"`
		Problems    []problemJSON `json:"problems"`
	}{
		version.String(), append([]string{}, r.Provenance...),
		r.Settings.Evaluations, r.Settings.Trials, r.Settings.Tolerance, r.Settings.Point, methods, problems,
	})
}

func (r Report) writeJSON(w io.Writer) error { return json.NewEncoder(w).Encode(r) }

// writeResults writes a row of CSV for each method on each problem.
func (r Report) writeResults(w io.Writer) error {
	csv := text.NewCSVWriter(w)
	csv.Row("problem", "method", "point", "error", "distance", "residual", "gap", "evaluations", "seconds", "trials", "parameters", "failure")
	for _, c := range r.Comparisons {
		for _, m := range c.Results {
			end := m.At(m.Point)
			csv.Row(c.Problem, m.Name, m.Point, cell(m.Error), cell(end.Distance), cell(end.Residual), cell(end.Gap),
				m.Evaluations, m.Seconds, m.Trials, assignments(m.Parameters), m.Failure)
		}
	}
	return csv.Flush()
}

// writeCurves writes a row of CSV for each point of each sample.
func (r Report) writeCurves(w io.Writer) error {
	csv := text.NewCSVWriter(w)
	csv.Row("problem", "method", "point", "evaluations", "seconds", "distance", "residual", "gap")
	for _, c := range r.Comparisons {
		for _, m := range c.Results {
			for _, point := range []Point{Last, Mean} {
				for _, s := range m.Samples {
					at := s.At(point)
					csv.Row(c.Problem, m.Name, point, s.Evaluations, s.Seconds, cell(at.Distance), cell(at.Residual), cell(at.Gap))
				}
			}
		}
	}
	return csv.Flush()
}

// cell is empty unless v is finite.
func cell(v float64) any {
	if !kernel.Finite(v) {
		return nil
	}
	return v
}
