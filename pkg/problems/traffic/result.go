package traffic

import (
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/traffic/equilibrium"
	"github.com/ineireg/ineireg/internal/traffic/network"
	"github.com/ineireg/ineireg/internal/traffic/routeflow"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// Result is what [Assign] found. Its figures are recomputed from the route flows,
// and describe feasible flows under every status.
type Result struct {
	// Status is Converged, Limit, Stalled or Cancelled. Converged promises that
	// RelativeGap is within [Settings.Gap], and that the flows are the selected
	// ones over all equal-cost routes.
	Status ineireg.Status
	// Message says what the flows are and, unless they converged, what to try.
	Message string

	// Routes holds the routes with flow, by class, origin and destination. It is
	// empty under [Settings.NoRoutes].
	Routes []Route
	// RouteCount is the number of routes with flow, listed or not.
	RouteCount float64
	// UnlistedFlow is zero, unless the greatest entropy uses more routes than
	// [Settings.MaxRoutes]. Only those with more than (all trips)/MaxRoutes are
	// then listed, and this is the flow on the rest. The other fields and methods
	// still cover every route.
	UnlistedFlow float64
	// LinkFlows and LinkCosts are in the order of [Network.Links]. The flows are
	// those of all classes, and the costs those of the first.
	LinkFlows, LinkCosts []float64
	// Classes has an entry for each class. [Assign] has one class.
	Classes []ClassResult
	// Unreachable holds the trips that [Settings.SkipUnreachable] left out.
	Unreachable []PairFlow

	// RelativeGap is the cost of all trips over their cost on shortest routes,
	// minus 1.
	RelativeGap float64
	// TotalCost is the cost of all trips.
	TotalCost float64
	// Beckmann is the sum over links of the integral of cost up to the flow.
	Beckmann float64
	// Entropy is −Σ h·ln(h/d) over routes, for flow h and the pair's demand d.
	Entropy float64
	// Norm is the Euclidean norm of the route flows.
	Norm float64

	graph     *network.Graph
	pairCosts [][]float64       // by origin and pair
	loading   routeflow.Loading // nil if Routes is complete
}

// ClassResult is one class's part of a [Result], in the order of [Network.Links].
type ClassResult struct {
	LinkFlows []float64
	LinkCosts []float64 // with the class's toll and distance factors
}

// newResult measures the route flows.
func newResult(e *equilibrium.Solver, outcome routeflow.Outcome) Result {
	m := len(e.Tail)
	var s routeflow.Summary
	var classes []ClassResult
	for _, base := range e.Base {
		flows := make([]float64, m)
		s.LinkFlows, classes = append(s.LinkFlows, flows), append(classes, ClassResult{flows, slices.Clone(base)})
	}
	outcome.Loading.Summarize(&s)
	r := Result{
		Status: ineireg.Status(outcome.Status), Message: outcome.Message,
		RouteCount: s.RouteCount, UnlistedFlow: s.UnlistedFlow, Entropy: s.Entropy, Norm: s.Norm,
		LinkFlows: make([]float64, m), Classes: classes, Unreachable: pairFlows(e.Unreachable),
		graph: e.Graph, loading: outcome.Loading,
	}
	var total linalg.Sum
	delay := make([]float64, m)
	for a := range m {
		for _, c := range r.Classes {
			r.LinkFlows[a] += c.LinkFlows[a]
		}
		delay[a], _ = e.Curves[a].Delay(r.LinkFlows[a])
		r.Beckmann += r.LinkFlows[a] * delay[a] / (e.Curves[a].Power + 1)
		for class, c := range r.Classes {
			c.LinkCosts[a] += delay[a]
			if !math.IsInf(c.LinkCosts[a], 1) {
				total.Add(c.LinkFlows[a] * c.LinkCosts[a])
				r.Beckmann += c.LinkFlows[a] * e.Base[class][a]
			}
		}
	}
	r.LinkCosts, r.TotalCost = slices.Clone(r.Classes[0].LinkCosts), total.Value()
	r.RelativeGap, r.pairCosts = e.RelativeGap(r.TotalCost, delay)
	return r
}
