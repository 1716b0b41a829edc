package trafficreport

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/charts"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/problems/traffic"
)

func (a *Assignment) summary() [][2]string {
	lines := [][2]string{{"status", fmt.Sprintf("%s (%s)", a.Status, a.Message)}}
	for i, class := range a.Model.Classes {
		var trips float64
		var pairs int
		for _, t := range class.Trips {
			if t.Origin != t.Destination {
				trips, pairs = trips+t.Demand, pairs+1
			}
		}
		line := fmt.Sprintf("%.10g trips of %s, on %s", trips, text.Counted(pairs, "pair"), text.Counted(len(a.Rows), "link"))
		if len(a.Model.Classes) > 1 {
			line = fmt.Sprintf("%s: %.10g trips of %s; toll factor %g, distance factor %g", text.Printable(class.Name), trips, text.Counted(pairs, "pair"), class.TollFactor, class.DistanceFactor)
		}
		lines = append(lines, [2]string{[]string{"demand", ""}[min(i, 1)], line})
	}
	if a.Unreachable != nil {
		lines = append(lines, [2]string{"left out", fmt.Sprintf("%.10g trips of %s with no route", totalFlow(a.Unreachable), text.Counted(len(a.Unreachable), "pair"))})
	}
	lines = append(lines, [][2]string{
		{"routes", fmt.Sprintf("%.12g", a.RouteCount)},
		{"relative gap", fmt.Sprintf("%.1e", a.RelativeGap)},
		{"total cost", fmt.Sprintf("%.12g", a.TotalCost)},
		{"Beckmann", fmt.Sprintf("%.12g", a.Beckmann)},
		{"entropy", fmt.Sprintf("%.9g", a.Entropy)},
		{"norm", fmt.Sprintf("%.9g", a.Norm)},
		{"seconds", fmt.Sprintf("%.3g", a.seconds)},
	}...)
	for _, remark := range a.remarks() {
		lines = append(lines, [2]string{"note", remark})
	}
	return lines
}

// An answer is a sentence with a table, for the terminal and for the page.
type answer struct {
	sentence string
	table    charts.Table
}

// newAnswer shows the first few items.
func newAnswer[T any](sentence string, header []string, items []T, row func(T) []any) answer {
	const shown = 20
	table := charts.Table{Header: header}
	for _, item := range items[:min(shown, len(items))] {
		table.Add(row(item)...)
	}
	if len(items) > shown {
		table.Caption = fmt.Sprintf("… and %d more; --json and --csv give all", len(items)-shown)
	}
	return answer{sentence, table}
}

// pairHeader and pairCells start a table of pairs.
func (m *roadMap) pairHeader(more ...string) []string {
	if len(m.Classes) > 1 {
		return append([]string{"class", "origin", "destination", "flow"}, more...)
	}
	return append([]string{"origin", "destination", "flow"}, more...)
}

func (m *roadMap) pairCells(p traffic.PairFlow, more ...any) []any {
	cells := append([]any{m.zoneID[p.Origin], m.zoneID[p.Destination], p.Flow}, more...)
	if len(m.Classes) > 1 {
		return append([]any{m.Classes[p.Class].Name}, cells...)
	}
	return cells
}

func (a *Assignment) usersAnswer(chosen int) answer {
	r, pairs := a.chosen[chosen], a.usage[chosen].Pairs
	flow := r.flow(a.LinkFlows)
	sentence := fmt.Sprintf("Link %s carries %.6g trips of %s.", a.roadName(r), flow, text.Counted(len(pairs), "pair"))
	return newAnswer(sentence, a.pairHeader("share"), pairs, func(p traffic.PairFlow) []any {
		return a.pairCells(p, fmt.Sprintf("%.1f%%", 100*p.Flow/flow))
	})
}

func (a *Assignment) turnAnswers() (answers []answer) {
	if a.junctions == nil {
		return nil
	}
	links, all := a.Network.Links, a.turns()
	for _, node := range a.junctions {
		turns := slices.DeleteFunc(slices.Clone(all), func(t traffic.Turn) bool { return links[t.From].To != node })
		sentence := fmt.Sprintf("Node %s has flow on %s.", text.Printable(a.NodeIDs[node]), text.Counted(len(turns), "turn"))
		answers = append(answers, newAnswer(sentence, []string{"from node", "to node", "from link", "to link", "flow"}, turns, func(t traffic.Turn) []any {
			return []any{a.NodeIDs[links[t.From].From], a.NodeIDs[links[t.To].To], a.Rows[a.rowOf[t.From]].ID, a.Rows[a.rowOf[t.To]].ID, t.Flow}
		}))
	}
	return answers
}

// closureAnswers says who is diverted, and which links change most.
func (a *Assignment) closureAnswers() []answer {
	if a.closure == nil {
		return nil
	}
	var names []string
	for _, r := range a.closed {
		names = append(names, a.roadName(r))
	}
	before, flow := a.closure.Before, 0.0
	for _, d := range a.closure.Diverted {
		flow += d.Flow
	}
	sentence := fmt.Sprintf("Closing %s diverts %.6g trips of %s. The total cost goes from %.9g to %.9g.",
		strings.Join(names, " and "), flow, text.Counted(len(a.closure.Diverted), "pair"), before.TotalCost, a.TotalCost)
	if len(a.Unreachable) > len(before.Unreachable) {
		sentence += " That leaves out the trips that the closure cuts off."
	}
	diverted := newAnswer(sentence, a.pairHeader("cost before", "cost after"), a.closure.Diverted, func(d traffic.Diversion) []any {
		if math.IsInf(d.CostAfter, 1) {
			return a.pairCells(d.PairFlow, d.CostBefore, "no route")
		}
		return a.pairCells(d.PairFlow, d.CostBefore, d.CostAfter)
	})

	changes := a.visibleChanges()
	var links []int
	for link, change := range changes {
		if change != 0 && a.rowOf[link] >= 0 {
			links = append(links, link)
		}
	}
	slices.SortStableFunc(links, func(i, j int) int { return cmp.Compare(math.Abs(changes[j]), math.Abs(changes[i])) })
	sentence = fmt.Sprintf("The flow changes on %s.", text.Counted(len(links), "link"))
	return []answer{diverted, newAnswer(sentence, []string{"link", "before", "after", "change"}, links, func(link int) []any {
		return []any{a.roadName(a.direction(link)), before.LinkFlows[link], a.LinkFlows[link], fmt.Sprintf("%+.6g", changes[link])}
	})}
}

// visibleChanges is flowChanges without those that may be rounding.
func (a *Assignment) visibleChanges() []float64 {
	changes, rounding := a.flowChanges(), roundingShare*slices.Max(a.closure.Before.LinkFlows)
	for link, change := range changes {
		if math.Abs(change) <= rounding {
			changes[link] = 0
		}
	}
	return changes
}

// Print writes the summary and the answers for a terminal.
func (a *Assignment) Print(w io.Writer) {
	printf := func(format string, args ...any) { fmt.Fprint(w, text.PrintableLines(fmt.Sprintf(format, args...))) }
	for _, line := range a.summary() {
		printf("%-15s %s\n", line[0], line[1])
	}
	answers := a.closureAnswers()
	for i := range a.chosen {
		answers = append(answers, a.usersAnswer(i))
	}
	for _, t := range append(answers, a.turnAnswers()...) {
		printf("\n%s\n", t.sentence)
		if t.table.Rows != nil {
			printf("%s\n", strings.TrimRight(t.table.String(), "\n"))
		}
	}
}
