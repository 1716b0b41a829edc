package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/charts"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/problems/game"
)

// reaches reports whether the player's own moves ever lead to s.
func (p *player) reaches(s game.InformationSet) bool { return p.strategy[s.Parent] > 0 }

// unusedMoves leaves out the unused sequences that follow another.
func (p *player) unusedMoves() (moves []int) {
	isUnused := func(sequence int) bool {
		_, found := slices.BinarySearch(p.unused, sequence)
		return found
	}
	for _, s := range p.sets {
		for k := range s.Moves {
			if isUnused(s.First+k) && !isUnused(s.Parent) {
				moves = append(moves, s.First+k)
			}
		}
	}
	return moves
}

// shownSets returns the first information sets that the player reaches, at most
// so many, and a sentence about the others.
func (p *player) shownSets(most int) (sets []game.InformationSet, caption string) {
	sets = slices.DeleteFunc(slices.Clone(p.sets), func(s game.InformationSet) bool { return !p.reaches(s) })
	var sentences []string
	if len(sets) > most {
		sentences = append(sentences, fmt.Sprintf("These are the first %d of %d information sets in use; %s gives them all.", most, len(sets), text.Flag("json")))
	}
	if avoided := len(p.sets) - len(sets); avoided > 0 {
		sentences = append(sentences, fmt.Sprintf("The player's own moves avoid %s.", text.Counted(avoided, "information set")))
	}
	if len(p.sets) == 0 {
		sentences = append(sentences, "The player never moves.")
	}
	return sets[:min(most, len(sets))], strings.Join(sentences, " ")
}

func (p *player) printBehaviour(w io.Writer) {
	sets, caption := p.shownSets(mostLines)
	for _, s := range sets {
		fmt.Fprintf(w, "  %s", text.Printable(s.Name))
		for k, probability := range s.Behaviour(p.strategy) {
			if probability > leastShown {
				fmt.Fprintf(w, "\t%.6f %s", probability, text.Printable(s.Moves[k]))
			}
		}
		fmt.Fprintln(w)
	}
	if caption != "" {
		fmt.Fprintf(w, "  %s\n", caption)
	}
}

// setsWithin returns as many of the shown sets as have at most so many moves, and at least one.
func (p *player) setsWithin(moves int) (sets []game.InformationSet, caption string) {
	sets, _ = p.shownSets(moves)
	for k, s := range sets {
		if moves -= len(s.Moves); moves < 0 {
			return p.shownSets(max(k, 1))
		}
	}
	return p.shownSets(len(sets))
}

func (p *player) behaviourChart() charts.Block {
	sets, caption := p.setsWithin(mostBars)
	if len(sets) == 0 {
		return charts.Text(caption)
	}
	bars := charts.Bars{Title: "How often each move is made at its information set", Caption: caption, Axis: "probability"}
	series := charts.Series{Name: "selected"}
	for _, s := range sets {
		for _, move := range s.Moves { // first, since a long label loses its end
			bars.Labels = append(bars.Labels, move+" at "+s.Name)
		}
		series.Values = append(series.Values, s.Behaviour(p.strategy)...)
	}
	bars.Series = []charts.Series{series}
	return bars
}

func (p *player) behaviourTable() charts.Table {
	sets, caption := p.setsWithin(mostRows)
	table := charts.Table{Header: []string{p.side + " player's information set", "move", "probability"}, Caption: caption}
	for _, s := range sets {
		for k, probability := range s.Behaviour(p.strategy) {
			table.Add(s.Name, s.Moves[k], fmt.Sprintf("%.6f", probability))
		}
	}
	return table
}
