package compare

import (
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/baseline"
)

// A Report is what [Run] found.
type Report struct {
	Settings    Settings // with the defaults filled in
	Comparisons []Comparison
	// Provenance is for the caller to fill in: lines that tell a reader how to repeat
	// the run, such as the command. The outputs show them.
	Provenance []string
}

// A Comparison is the part of a [Report] for one problem.
type Comparison struct {
	Problem string
	Traits  baseline.Traits
	// Reference is what [ineireg.Solve] gave at the Tolerance, which is looser than
	// that of the settings if only so did it converge. If Given is set, it holds the
	// one of Settings.Answers instead, which has passed the checker at that tolerance.
	Reference ineireg.Result
	Tolerance float64
	ErrorIs   Measure    // by which the methods are tuned and ranked
	Start     Measures   // of x₀
	Results   []Result   // in the order of Settings.Methods
	LeftOut   []Omission // the methods for which the problem does not qualify
	Notes     []string   // what a reader must know before trusting the results
	Given     bool
}

// HasReference reports whether an answer has passed the checker. If not, there are no distances.
func (c Comparison) HasReference() bool {
	return c.Reference.Status == ineireg.Converged && c.Reference.Checked != ""
}

// An Omission is a method that was left out.
type Omission struct {
	Name   string `json:"name"`
	Reason string `json:"reason"`
}

// A Result is one method's run with the best parameters that its search found.
type Result struct {
	Name       string
	Parameters baseline.Values // those searched, and those fixed
	Trials     int             // the runs of the search; zero if every parameter was fixed
	// Failure says why the run ended before its budget did. It is empty otherwise.
	Failure string

	Point Point     // which of the two points X is
	X     []float64 // the answer; after a failure, the last finite one
	Error float64   // of X, in Comparison.ErrorIs; +Inf after a failure

	// Sample is the end of the run, and Samples is its course, at up to 30
	// iterations for each tenfold of the evaluations.
	Sample
	Samples []Sample

	style int // its place in Settings.Methods, from 1, so that it looks alike in every figure
}

// A Sample is a run after some iteration.
type Sample struct {
	Evaluations int
	Seconds     float64 // the method's own time, without that of the measures
	Last, Mean  Measures
}

// At returns the measures of one point.
func (s Sample) At(p Point) Measures {
	if p == Mean {
		return s.Mean
	}
	return s.Last
}

// Measures say how good a point x is. The answer x* is Comparison.Reference.X.
type Measures struct {
	// Distance is ‖x − x*‖/max(1, ‖x*‖). It is NaN without a reference.
	Distance float64
	// Residual is ‖x − P_X(x − F(x))‖, the measure of the lower level.
	Residual float64
	// Gap is |⟨H((x + x*)/2), x − x*⟩|, the measure of the upper level. If H is the
	// gradient of a cost h, that is |h(x) − h(x*)| by the midpoint rule, which is exact
	// for a quadratic. Without a reference, x* is only Solve's best point.
	Gap float64
}
