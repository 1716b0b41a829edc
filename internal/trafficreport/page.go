package trafficreport

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/ineireg/ineireg/charts"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/problems/traffic"
)

// barsShown is the most links or pairs in a bar chart.
const barsShown = 15

// Page returns the charts and tables of the network with this name.
func (a *Assignment) Page(name string) charts.Page {
	summary := charts.Table{Header: []string{"", "result"}}
	for _, line := range a.summary() {
		summary.Add(line[0], line[1])
	}
	page := charts.Page{Title: "Traffic on " + name, Blocks: []charts.Block{summary}}
	if a.warnings != nil {
		page.Add(charts.Heading("Warnings"), charts.List(a.warnings))
	}
	page.Add(charts.Heading("Flows and congestion"))
	if err := a.checkPlaced(); err != nil {
		page.Add(charts.Text("There is no drawing of the network: " + err.Error() + "."))
	}
	page.Add(a.drawing("Link flows", "flow", a.LinkFlows)...)
	if bars := a.busiest(); len(bars.Labels) > 0 {
		page.Add(bars)
	}
	if len(a.Model.Classes) > 1 {
		page.Add(charts.Heading("Classes"), a.classBars())
	}
	if a.closure != nil {
		page.Add(charts.Heading("What does the closure change?"))
		page.Add(a.closureBlocks()...)
	}
	for i, r := range a.chosen {
		page.Add(charts.Heading("Who uses link " + a.roadName(r) + "?"))
		page.Add(a.userBlocks(r, a.usage[i])...)
	}
	for i, turns := range a.turnAnswers() {
		page.Add(charts.Heading("Turns at node " + a.NodeIDs[a.junctions[i]]))
		page.Add(turns.blocks()...)
	}
	if plot := a.convergence(); len(plot.Curves) > 0 {
		page.Add(charts.Heading("Convergence"), plot)
	}
	return page
}

func (t answer) blocks() []charts.Block {
	if t.table.Rows == nil {
		return []charts.Block{charts.Text(t.sentence)}
	}
	return []charts.Block{charts.Text(t.sentence), t.table}
}

// congestion returns flow over capacity, or NaN where capacity plays no part.
func (a *Assignment) congestion(link int) float64 {
	l := a.Network.Links[link]
	if l.HasConstantCost() || l.Closed() {
		return math.NaN()
	}
	return a.LinkFlows[link] / l.Capacity
}

// drawing shows the network with the given flows, and its congestion. It is empty
// without coordinates.
func (a *Assignment) drawing(title, what string, flows []float64) []charts.Block {
	if a.checkPlaced() != nil {
		return nil
	}
	drawing := charts.Network{
		Title: title, WidthLabel: what, ColorLabel: "flow/capacity",
		Caption: "Marked nodes start or end trips. A dashed link has no such flow, and a grey one has a constant cost.",
	}
	for _, node := range a.Nodes {
		name := cmp.Or(a.NodeIDs[node.ID], strconv.Itoa(node.ID))
		drawing.Nodes = append(drawing.Nodes, charts.Node{Name: name, X: node.X, Y: node.Y, Highlight: a.ZoneIDs[node.ID] != ""})
	}
	closed := linksOf(a.closed)
	for i, l := range a.Network.Links {
		link := charts.Link{From: a.place[l.From], To: a.place[l.To], Width: flows[i], Color: a.congestion(i)}
		if slices.Contains(closed, i) {
			link.Label = "closed"
		}
		if a.rowOf[i] >= 0 {
			drawing.Links = append(drawing.Links, link)
		}
	}
	return []charts.Block{drawing}
}

// largest returns the few links of the file with the greatest positive values.
func (a *Assignment) largest(value func(link int) float64) (links []int, names []string) {
	for i := range a.Network.Links {
		if value(i) > 0 && a.rowOf[i] >= 0 {
			links = append(links, i)
		}
	}
	slices.SortStableFunc(links, func(i, j int) int { return cmp.Compare(value(j), value(i)) })
	links = links[:min(barsShown, len(links))]
	for _, i := range links {
		names = append(names, a.roadName(a.direction(i)))
	}
	return links, names
}

func (a *Assignment) busiest() charts.Bars {
	links, names := a.largest(a.congestion)
	series := charts.Series{Name: "flow/capacity"}
	for _, i := range links {
		series.Values = append(series.Values, a.congestion(i))
	}
	return charts.Bars{Title: "The most congested links", Axis: "flow/capacity", Labels: names, Series: []charts.Series{series}}
}

func (a *Assignment) classBars() charts.Block {
	links, names := a.largest(func(link int) float64 { return a.LinkFlows[link] })
	if links == nil {
		return charts.Text("No link has flow.")
	}
	bars := charts.Bars{Title: "The classes on the busiest links", Axis: "flow", Labels: names}
	for c, class := range a.Model.Classes {
		series := charts.Series{Name: class.Name}
		for _, i := range links {
			series.Values = append(series.Values, a.Result.Classes[c].LinkFlows[i])
		}
		bars.Series = append(bars.Series, series)
	}
	return bars
}

func (a *Assignment) closureBlocks() []charts.Block {
	answers := a.closureAnswers()
	gains, losses := a.visibleChanges(), a.visibleChanges()
	for i, change := range gains {
		gains[i], losses[i] = max(change, 0), max(-change, 0)
	}
	return slices.Concat(answers[0].blocks(), a.drawing("Links that lose flow", "flow lost", losses), a.drawing("Links that gain flow", "flow gained", gains), answers[1].blocks())
}

func (a *Assignment) userBlocks(r road, usage traffic.Usage) []charts.Block {
	if len(usage.Pairs) == 0 {
		return []charts.Block{charts.Text("No trip does.")}
	}
	shown := usage.Pairs[:min(barsShown, len(usage.Pairs))]
	bars := charts.Bars{
		Title: "Origin–destination pairs on the link", Axis: "flow", Series: []charts.Series{{Name: "flow"}},
		Caption: fmt.Sprintf("The link carries %.6g trips of %s. The %d largest are shown.", r.flow(a.LinkFlows), text.Counted(len(usage.Pairs), "pair"), len(shown)),
	}
	for _, p := range shown {
		bars.Labels, bars.Series[0].Values = append(bars.Labels, a.pairName(p)), append(bars.Series[0].Values, p.Flow)
	}
	return append([]charts.Block{bars}, a.drawing("Where those trips come from and go", "flow by way of "+a.roadName(r), usage.LinkFlows)...)
}

func (a *Assignment) convergence() charts.Plot {
	gap, mismatch := charts.Curve{Name: "equilibrium: relative gap"}, charts.Curve{Name: "selection: mismatch of link flows"}
	for step, p := range a.progress {
		if p.Selecting {
			mismatch.Add(float64(step), p.Residual)
		} else {
			gap.Add(float64(step), p.Residual)
		}
	}
	return charts.Plot{
		X: charts.Axis{Label: "step"}, Y: charts.Axis{Label: "relative error", Log: true},
		Curves: slices.DeleteFunc([]charts.Curve{gap, mismatch}, func(c charts.Curve) bool { return len(c.Y) == 0 }),
	}
}
