// Package game selects among the equilibria of a two-player zero-sum game: the
// one of least norm or greatest entropy, the one nearest to given strategies, or
// the best for a second payoff.
//
// The row player picks x to maximise xᵀAy, and the column player picks y to
// minimise it. The equilibria are all pairs of an optimal x and an optimal y, so
// each player's strategy is selected independently of the other's.
//
// In a table, x and y hold a probability for each row and each column. A game
// tree is solved in its sequence form. A sequence is a list of one player's own
// moves on a path from the root. Then x and y are realisation plans: each entry
// is the product of the probabilities of the moves in one sequence.
//
// [Load] reads a game from a file, [FromTree] makes one from a tree, and
// [Game.Solve] selects. docs/guide/games.md has examples.
package game

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/pkg/ineireg"
)

// A Game is a table of payoffs, for which only Payoffs is needed, or a tree that
// [FromTree] or [Load] made.
type Game struct {
	// Payoffs holds what the column player pays the row player, in any unit. For
	// a tree it is the sparse matrix of the sequence form, and is only to be read.
	Payoffs mat.Matrix
	// Title is the text above the table in its file.
	Title string
	// RowLabels and ColumnLabels name the pure strategies, or the sequences.
	// Either may be nil.
	RowLabels, ColumnLabels []string
	// Notes say what [Load] left out of the file, or had to guess.
	Notes []string
	// ReadAs says how [Load] understood the file.
	ReadAs string

	tree *tree
}

// Result is the selected equilibrium or, unless the status is
// [ineireg.Converged], the best pair of strategies found.
type Result struct {
	// Result is the solver's account. Its X is Row followed by Column, and its
	// Residual and Certificate are those of [Game.Problem], whose payoffs are
	// rescaled. There is no Certificate if moves were set aside for a huge penalty.
	ineireg.Result
	// Row and Column are the players' probabilities, or realisation plans.
	Row, Column []float64
	Outcome

	centre []float64 // see solution
}

// Solve returns the selected equilibrium. The zero Selection is the one of least
// norm, and nil settings are the defaults. The error is for bad input only.
func (g Game) Solve(ctx context.Context, selection Selection, settings *ineireg.Settings) (Result, error) {
	f, h, err := g.pose(selection)
	if err != nil {
		return Result{}, err
	}
	if settings == nil {
		settings = new(ineireg.Settings)
	}
	result, err := f.solve(ctx, h, *settings)
	if err != nil {
		return Result{}, err
	}
	row, column := f.split(slices.Clone(result.X))
	return Result{result.Result, row, column, f.outcome(row, column), result.centre}, nil
}

// Problem returns the bilevel problem that [Game.Solve] solves, for use with
// [ineireg.Method] or with another H. Its variable is the row strategy followed
// by the column strategy. The payoffs in it are shifted and scaled into (−1, 1),
// which changes no equilibrium.
func (g Game) Problem(selection Selection) (ineireg.Problem, error) {
	f, h, err := g.pose(selection)
	if err != nil {
		return ineireg.Problem{}, err
	}
	return f.problem(h)
}

func (g Game) pose(selection Selection) (form, objective, error) {
	f, err := g.form()
	if err != nil {
		return f, objective{}, err
	}
	h, err := selection.objective(f.players)
	return f, h, err
}

// Play returns the outcome of any two strategies. Each is a list of weights that
// are not negative, and is scaled to sum to 1. In a tree there is a weight for
// each sequence, and those of the moves at each information set are so scaled;
// a realisation plan is such a list.
func (g Game) Play(row, column []float64) (Outcome, error) {
	f, err := g.form()
	if err != nil {
		return Outcome{}, err
	}
	if row, err = f.players[0].fromWeights(row); err != nil {
		return Outcome{}, fmt.Errorf("game: row %w", err)
	}
	if column, err = f.players[1].fromWeights(column); err != nil {
		return Outcome{}, fmt.Errorf("game: column %w", err)
	}
	return f.outcome(row, column), nil
}
