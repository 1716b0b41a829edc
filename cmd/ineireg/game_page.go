package main

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/charts"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

func (r gameReport) page(file string) charts.Page {
	name := cmp.Or(r.game.Title, file)
	page := charts.Page{Title: "Selected equilibrium of " + name}
	if r.result.Status != ineireg.Converged {
		page.Title = "Unfinished search on " + name
	}
	var summary charts.List
	for _, line := range r.summary() {
		summary = append(summary, line[0]+": "+line[1])
	}
	page.Add(append(summary, r.game.Notes...))
	var tables charts.Row
	for _, p := range r.players {
		page.Add(charts.Heading(r.heading(p)))
		if r.game.IsTree() {
			page.Add(p.behaviourChart())
			tables = append(tables, p.behaviourTable())
		} else {
			page.Add(charts.Row{p.strategyChart(), r.lossChart(p)})
			tables = append(tables, r.strategyTable(p))
		}
		if sentence := r.unusedSentence(p); sentence != "" {
			page.Add(charts.Text(sentence))
		}
	}
	page.Add(charts.Heading("The numbers"), tables)
	return page
}

const mostBars, mostRows = 30, 100

// shown returns the indices of all strategies if they are at most so many, and
// otherwise of the likeliest, with a caption that says so.
func (p *player) shown(most int) (indices []int, caption string) {
	if n := len(p.labels); n > most {
		indices = p.likeliest(most)
		return indices, fmt.Sprintf("The %d likeliest of %d strategies; %s gives them all.", len(indices), n, text.Flag("json"))
	}
	for i := range p.labels {
		indices = append(indices, i)
	}
	return indices, ""
}

func (p *player) strategyChart() charts.Figure {
	indices, caption := p.shown(mostBars)
	bars := charts.Bars{Title: "How often each " + p.side + " is played", Caption: caption, Axis: "probability", Labels: pick(p.labels, indices)}
	bars.Series = []charts.Series{{Name: "selected", Values: pick(p.strategy, indices)}}
	if p.Nearest != nil {
		given := pick(p.Nearest, indices)
		floats.Scale(1/floats.Sum(p.Nearest), given)
		bars.Series = append(bars.Series, charts.Series{Name: "given", Values: given})
	}
	return bars
}

func pick[T any](all []T, indices []int) []T {
	picked := make([]T, len(indices))
	for k, i := range indices {
		picked[k] = all[i]
	}
	return picked
}

// lossChart shows by how much each pure strategy falls short of the value.
func (r gameReport) lossChart(p *player) charts.Block {
	const caption = "The loss, against the value, from playing only that strategy when the opponent keeps theirs. At an equilibrium, no loss is negative and every strategy in use loses nothing."
	title, losses := "What each "+p.side+" would lose", make([]float64, len(p.payoffs))
	format := r.payoffFormat()
	for i, v := range p.payoffs {
		if losses[i] = v - r.result.Value; format(losses[i]) == "0" {
			losses[i] = 0
		} else if p.side == "row" {
			losses[i] = -losses[i]
		}
	}
	if slices.Min(losses) == 0 && slices.Max(losses) == 0 {
		return charts.Text("Against the opponent's strategy, every " + p.side + " does equally well.")
	}
	if len(losses) <= mostBars {
		return charts.Bars{Title: title, Caption: caption, Axis: "loss", Labels: p.labels, Series: []charts.Series{{Name: "loss", Values: losses}}}
	}
	sorted := charts.Curve{Name: "loss"}
	for i, v := range slices.Sorted(slices.Values(losses)) {
		sorted.Add(float64(i+1), v)
	}
	return charts.Plot{
		Title: title, Caption: caption, Curves: []charts.Curve{sorted},
		X: charts.Axis{Label: p.side + "s, from least loss to greatest"}, Y: charts.Axis{Label: "loss"},
	}
}

func (r gameReport) strategyTable(p *player) charts.Table {
	indices, caption := p.shown(mostRows)
	table := charts.Table{Header: []string{p.side, "probability", "row player's payoff"}, Caption: caption}
	format := r.payoffFormat()
	for _, i := range indices {
		table.Add(p.labels[i], fmt.Sprintf("%.6f", p.strategy[i]), format(p.payoffs[i]))
	}
	return table
}
