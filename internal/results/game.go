package results

import (
	"io"
	"slices"

	"github.com/ineireg/ineireg/internal/jsonout"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/problems/game"
)

// A Game is a solved game.
type Game struct {
	Game    game.Game
	Result  game.Result
	Players [2]Player
	Seconds float64
}

// A Player is one side of a solved game.
type Player struct {
	Side         string // "row" or "column"
	Labels       []string
	Sets         []game.InformationSet
	Strategy     []float64
	Unused       []int    // by every equilibrium, from 0; nil if that is not known
	SecondPayoff *float64 // nil if the player has none
}

// Object returns what game --json prints.
func (g Game) Object() jsonout.Object {
	result, row, column := g.Result, g.Players[0], g.Players[1]
	o := jsonout.Object{
		{"status", result.Status}, {"message", result.Message}, {"checked", proofOrNull(result.Checked)},
		{"row", result.Row}, {"column", result.Column},
		{"row_labels", row.Labels}, {"column_labels", column.Labels},
		{"value", result.Value}, {"exploitability", result.Exploitability},
		{"error_estimate", result.ErrorEstimate}, {"evaluations", result.Evaluations}, {"seconds", g.Seconds},
		{"method", result.Engine}, {"unique", result.Unique}, {"read_as", g.Game.ReadAs}, {"notes", append([]string{}, g.Game.Notes...)},
	}
	if g.Game.IsTree() {
		o.Add("behaviour", slices.Concat(row.behaviour(), column.behaviour()))
	}
	for _, p := range g.Players {
		positions := slices.Clone(p.Unused)
		for k := range positions {
			positions[k]++
		}
		o.Add(p.Side+"_unused", positions)
		if p.SecondPayoff != nil {
			o.Add(p.Side+"_second_payoff", *p.SecondPayoff)
		}
	}
	return o
}

func (p Player) behaviour() (sets []jsonout.Object) {
	for _, s := range p.Sets {
		sets = append(sets, jsonout.Object{
			{"player", p.Side}, {"set", s.Name}, {"moves", s.Moves},
			{"probabilities", s.Behaviour(p.Strategy)}, {"reached", p.Strategy[s.Parent] > 0},
		})
	}
	return sets
}

// WriteCSV writes a row for each strategy or, of a tree, for each move.
func (g Game) WriteCSV(dst io.Writer) error {
	w := text.NewCSVWriter(dst)
	if !g.Game.IsTree() {
		w.Row("player", "strategy", "probability")
		for _, p := range g.Players {
			for i, label := range p.Labels {
				w.Row(p.Side, label, p.Strategy[i]+0)
			}
		}
		return w.Flush()
	}
	w.Row("player", "set", "move", "probability")
	for _, p := range g.Players {
		for _, s := range p.Sets {
			for i, probability := range s.Behaviour(p.Strategy) {
				w.Row(p.Side, s.Name, s.Moves[i], probability+0)
			}
		}
	}
	return w.Flush()
}
