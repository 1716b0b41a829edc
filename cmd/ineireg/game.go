package main

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/pflag"

	"github.com/ineireg/ineireg/internal/jsonout"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/problems/game"
)

func gameCommand(flags *pflag.FlagSet) action {
	selection := wordFlag(flags, "select", "norm", "the equilibrium of least norm, or of greatest entropy", "norm", "entropy")
	method := wordFlag(flags, "method", "auto", "the engine", "auto", "path", "interior")
	layout := layoutFlags(flags)
	rowFlags, columnFlags := preferenceFlags(flags, "row"), preferenceFlags(flags, "column")
	tolerance, budget := toleranceFlag(flags), budgetFlag(flags)
	asJSON, html := jsonFlag(flags), htmlFlag(flags)
	return func(ctx context.Context, c *console, files []string) error {
		g, err := layout().Load(files[0])
		if err != nil {
			return c.refused(err)
		}
		c.note(g.Notes)
		rows, columns := g.Payoffs.Dims()
		row, column := newPlayer("row", g.RowLabels, rows), newPlayer("column", g.ColumnLabels, columns)
		row.sets, column.sets = g.InformationSets(game.RowPlayer), g.InformationSets(game.ColumnPlayer)
		entropy := *selection == "entropy"
		if err := cmp.Or(rowFlags.read(c, row, entropy), columnFlags.read(c, column, entropy), c.checkOutput("--html", *html)); err != nil {
			return err
		}

		g.Notes = c.notes // with those on the preferences' files
		report := gameReport{game: g, players: [2]*player{row, column}, entropy: entropy}
		name := text.Name(files[0])
		if err := report.solve(ctx, c, &ineireg.Settings{
			Engine:         ineireg.Engine(*method),
			Tolerance:      *tolerance,
			MaxEvaluations: *budget,
			Progress: func(p ineireg.Progress) {
				c.progressf("%d evaluations, error estimate %s", p.Evaluations, estimate(p.ErrorEstimate))
			},
		}); err != nil {
			return fmt.Errorf("%s: %w", name, problem.Cause(err))
		}
		if !*asJSON {
			report.print(c)
		} else if err := jsonout.Write(c, report.whole().Object()); err != nil {
			return err
		}
		if err := c.offer(report.whole().Object, report.whole().WriteCSV); err != nil {
			return err
		}
		if *html != "" {
			if err := savePage(*html, report.page(filepath.Base(name))); err != nil {
				return err
			}
		}
		return outcome(report.result.Status)
	}
}

// solve selects an equilibrium, and then finds what no equilibrium uses.
func (r *gameReport) solve(ctx context.Context, c *console, settings *ineireg.Settings) (err error) {
	row, column, start := r.players[0], r.players[1], time.Now()
	selection := game.Selection{Row: row.Preference, Column: column.Preference, Entropy: r.entropy}
	if r.result, err = r.game.Solve(ctx, selection, settings); err != nil {
		return err
	}
	r.seconds = time.Since(start).Seconds()
	row.strategy, row.payoffs = r.result.Row, r.result.RowPayoffs
	column.strategy, column.payoffs = r.result.Column, r.result.ColumnPayoffs
	if r.result.Status != ineireg.Converged {
		return nil
	}
	if row.unused, column.unused, err = r.game.Unused(ctx, r.result, settings); err != nil {
		c.warnf("it is not known which strategies no equilibrium uses: %v", err)
	}
	return nil
}

// A player is one side of a game, from its flags to its result.
type player struct {
	side   string   // "row" or "column"
	labels []string // the table's own, or "row 1", "row 2", …
	sets   []game.InformationSet
	game.Preference
	strategy, payoffs []float64
	unused            []int // by every equilibrium; nil if that is not known
}

func newPlayer(side string, labels []string, n int) *player {
	p := &player{side: side, labels: make([]string, n)}
	copy(p.labels, labels)
	for i, label := range p.labels {
		p.labels[i] = cmp.Or(label, side+" "+strconv.Itoa(i+1))
	}
	return p
}

// selected says what the player's strategy was selected for.
func (p *player) selected(entropy bool) string {
	switch {
	case p.Nearest != nil && entropy:
		return "nearest to the given strategy in relative entropy"
	case p.Nearest != nil:
		return "nearest to the given strategy"
	case p.Payoff != nil:
		return fmt.Sprintf("with the greatest second payoff, %.7g", p.secondPayoff())
	case entropy:
		return "of greatest entropy"
	}
	return "of least norm"
}

func (p *player) secondPayoff() float64 {
	var sum float64
	for i, v := range p.Payoff {
		sum += v * p.strategy[i]
	}
	return sum
}

// leastShown is the least probability that shows in six decimals.
const leastShown = 5e-7

// likeliest returns the indices, in order, of at most so many strategies that
// are played with a probability that shows.
func (p *player) likeliest(most int) []int {
	var played []int
	for i, v := range p.strategy {
		if v > leastShown {
			played = append(played, i)
		}
	}
	slices.SortStableFunc(played, func(i, j int) int { return cmp.Compare(p.strategy[j], p.strategy[i]) })
	return slices.Sorted(slices.Values(played[:min(most, len(played))]))
}
