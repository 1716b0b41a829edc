package trafficreport

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/problems/traffic"
)

// Warnf passes a warning on, and keeps it for the JSON and the page.
func (a *Assignment) Warnf(format string, args ...any) {
	warning := fmt.Sprintf(format, args...)
	a.warnings = append(a.warnings, warning)
	a.request.Warn(warning)
}

// checkTolls warns of tolls that play no part.
func (a *Assignment) checkTolls() {
	tolled := a.countRows(func(l traffic.Link) bool { return l.Toll != 0 })
	priced := slices.ContainsFunc(a.Model.Classes, func(c traffic.Class) bool { return c.TollFactor != 0 })
	if tolled > 0 && !priced && a.request.TollFactor == nil {
		a.Warnf("the tolls on %s cost nothing, since the toll factor is 0; --toll-factor sets it", text.Counted(tolled, "link"))
	}
}

// remarks returns what is worth knowing, but is no cause for a warning.
func (a *Assignment) remarks() []string {
	constant := a.countRows(func(l traffic.Link) bool { return l.HasConstantCost() && !l.Closed() })
	if constant == 0 {
		return nil
	}
	return []string{fmt.Sprintf("the cost is constant on %s: such flows may differ between equilibria, and a selection decides them too", text.Counted(constant, "link"))}
}

func (m *roadMap) countRows(test func(traffic.Link) bool) (count int) {
	for _, l := range m.Network.Links[:len(m.Rows)] {
		if test(l) {
			count++
		}
	}
	return count
}

// checkThroughFlow warns of flow through nodes that may be centroids.
func (a *Assignment) checkThroughFlow() {
	if a.PossibleCentroids == nil {
		return
	}
	results := []traffic.Result{a.Result}
	if a.closure != nil {
		results = append(results, a.closure.Before)
	}
	for i, result := range results {
		nodes, flows := a.throughFlows(result)
		if nodes == nil {
			continue
		}
		most := floats.MaxIdx(flows)
		where := fmt.Sprintf("a volume of %.6g passes through node %s, which stands for a zone and may be a centroid", flows[most], a.NodeIDs[nodes[most]])
		if len(nodes) > 1 {
			where = fmt.Sprintf("a volume of %.6g in all passes through %d nodes that stand for zones and may be centroids, the largest part (%.6g) through node %s",
				floats.Sum(flows), len(nodes), flows[most], a.NodeIDs[nodes[most]])
		}
		a.Warnf("%s%s; --through-zones no forbids that, and yes accepts it", []string{"", "with the links open, "}[i], where)
		return
	}
}

// throughFlows returns the possible centroids that routes pass through, with their flows.
func (m *roadMap) throughFlows(result traffic.Result) (nodes []int, flows []float64) {
	through := map[int]float64{}
	for _, t := range result.Turns() {
		if m.rowOf[t.From] >= 0 && m.rowOf[t.To] >= 0 {
			through[m.Network.Links[t.From].To] += t.Flow
		}
	}
	for _, node := range m.PossibleCentroids {
		if through[node] > roundingShare*slices.Max(result.LinkFlows) {
			nodes, flows = append(nodes, node), append(flows, through[node])
		}
	}
	return nodes, flows
}

// roundingShare is the part of the largest link flow below which a flow may be rounding.
const roundingShare = 1e-8
