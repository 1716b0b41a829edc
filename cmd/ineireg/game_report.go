package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/results"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/problems/game"
)

// A gameReport is a solved game, ready to print.
type gameReport struct {
	game    game.Game
	result  game.Result
	players [2]*player
	entropy bool
	seconds float64
}

func (r gameReport) whole() results.Game {
	g := results.Game{Game: r.game, Result: r.result, Seconds: r.seconds}
	for i, p := range r.players {
		g.Players[i] = results.Player{Side: p.side, Labels: p.labels, Sets: p.sets, Strategy: p.strategy, Unused: p.unused}
		if p.Payoff != nil {
			payoff := p.secondPayoff()
			g.Players[i].SecondPayoff = &payoff
		}
	}
	return g
}

func (r gameReport) summary() [][2]string {
	lines := slices.DeleteFunc(solveSummary(r.result.Result, r.seconds), func(line [2]string) bool { return line[0] == "residual" })
	lines = slices.Insert(lines, 1,
		[2]string{"value", r.payoffFormat()(r.result.Value)},
		[2]string{"exploitability", estimate(r.result.Exploitability)})
	if unique := r.result.Unique; unique != nil {
		lines = append(lines, [2]string{"unique", map[bool]string{true: "yes", false: "no"}[*unique]})
	}
	return append(lines, [2]string{"read as", r.game.ReadAs})
}

// payoffFormat returns a function that rounds to about a millionth of the range of
// the payoffs in play, so that a large common shift does not hide the digits that
// matter, and noise does not show as digits.
func (r gameReport) payoffFormat() func(float64) string {
	spread := r.spread()
	return func(v float64) string {
		digits := min(15, 7+math.Floor(math.Log10(math.Abs(v)))-math.Floor(math.Log10(spread)))
		if !(digits >= 1) {
			return "0"
		}
		return strconv.FormatFloat(v, 'g', int(digits), 64)
	}
}

// spread returns the size of the payoffs in play: in a table, half their greatest
// distance from the value.
func (r gameReport) spread() (spread float64) {
	if sparse, ok := r.game.Payoffs.(mat.NonZeroDoer); ok && r.game.IsTree() {
		sparse.DoNonZero(func(i, j int, v float64) { spread += r.result.Row[i] * math.Abs(v) * r.result.Column[j] })
		return spread
	}
	columns := r.players[1].likeliest(math.MaxInt)
	for _, i := range r.players[0].likeliest(math.MaxInt) {
		for _, j := range columns {
			spread = max(spread, math.Abs(r.game.Payoffs.At(i, j)/2-r.result.Value/2))
		}
	}
	return spread
}

// heading introduces the strategy of p.
func (r gameReport) heading(p *player) string {
	if r.result.Status != ineireg.Converged {
		return fmt.Sprintf("The %s player's best strategy so far", p.side)
	}
	return fmt.Sprintf("The %s player's optimal strategy %s", p.side, p.selected(r.entropy))
}

// unusedSentence says which of the player's strategies or moves no equilibrium
// uses, or is empty if that is not known.
func (r gameReport) unusedSentence(p *player) string {
	noun, unused := p.side, p.unused
	if r.game.IsTree() {
		noun, unused = "move", p.unusedMoves()
	}
	switch {
	case p.unused == nil:
		return ""
	case len(unused) == 0:
		return "Every " + noun + " is used in some equilibrium."
	}
	names := pick(p.labels, unused[:min(len(unused), mostLines)])
	if len(unused) > mostLines {
		names = append(names, "…")
	}
	return fmt.Sprintf("No equilibrium uses %s: %s", text.Counted(len(unused), noun), strings.Join(names, "; "))
}

// mostLines is how many strategies or information sets are printed for a player.
const mostLines = 20

func (r gameReport) print(c *console) {
	if r.game.Title != "" {
		c.printf("%s\n\n", text.Printable(r.game.Title))
	}
	for _, line := range r.summary() {
		c.printf("%-15s %s\n", line[0], line[1])
	}
	for _, p := range r.players {
		c.printf("\n%s:\n", r.heading(p))
		w := tabwriter.NewWriter(c, 0, 0, 2, ' ', 0)
		if r.game.IsTree() {
			p.printBehaviour(w)
		} else {
			p.printStrategy(w)
		}
		w.Flush()
		if sentence := r.unusedSentence(p); sentence != "" {
			c.printf("  %s\n", text.Printable(sentence))
		}
	}
}

func (p *player) printStrategy(w io.Writer) {
	shown := p.likeliest(mostLines)
	for _, i := range shown {
		fmt.Fprintf(w, "  %.6f\t%s\n", p.strategy[i], text.Printable(p.labels[i]))
	}
	played := len(p.likeliest(math.MaxInt))
	if more := played - len(shown); more > 0 {
		fmt.Fprintf(w, "  and %d less likely; %s gives them all\n", more, text.Flag("json"))
	}
	if unplayed := len(p.strategy) - played; unplayed > 0 {
		fmt.Fprintf(w, "  %d of %d not played\n", unplayed, len(p.strategy))
	}
}
