// Command games times the selected equilibrium of Kuhn poker, Leduc poker, a
// drawn table and any files that it is given. It prints each game in sequence
// form for highs.py, which times HiGHS on it and prints the table of docs/reference/performance.md:
//
//	go run ./bench/games [FILE...] | python bench/games/highs.py
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/problems/game"
)

// A record is a game with what was measured on it.
type record struct {
	Name    string
	Payoffs [][3]float64 // row, column, value
	// Choices has, for each player, the parent (or −1), the first move and the
	// count of moves of each choice.
	Choices                     [2][][3]int
	Value, Norm                 float64
	NormSeconds, EntropySeconds float64
}

func main() {
	log.SetFlags(0)
	var records []record
	add := func(name string) func(game.Game, error) {
		return func(g game.Game, err error) {
			r := record{Name: name}
			if err == nil {
				err = r.measure(g)
			}
			if err != nil {
				log.Fatal(name, ": ", err)
			}
			records = append(records, r)
		}
	}
	add("Kuhn poker")(game.FromTree(game.Kuhn()))
	add("Leduc poker")(game.FromTree(game.Leduc()))
	add("Normal entries")(drawn(500), nil)
	for _, path := range os.Args[1:] {
		add(filepath.Base(path))(game.Load(path))
	}
	if err := json.NewEncoder(os.Stdout).Encode(records); err != nil {
		log.Fatal(err)
	}
}

func drawn(n int) game.Game {
	r, a := rand.New(rand.NewPCG(1, 1)), mat.NewDense(n, n, nil)
	a.Apply(func(int, int, float64) float64 { return r.NormFloat64() }, a)
	return game.Game{Payoffs: a}
}

func (r *record) measure(g game.Game) error {
	linalg.Walk(g.Payoffs, func(i, j int, v float64) { r.Payoffs = append(r.Payoffs, [3]float64{float64(i), float64(j), v}) })
	rows, columns := g.Payoffs.Dims()
	if g.IsTree() {
		rows, columns = 1, 1 // the empty sequences
	}
	r.Choices = [2][][3]int{{{-1, 0, rows}}, {{-1, 0, columns}}}
	for k, player := range []game.Player{game.RowPlayer, game.ColumnPlayer} {
		for _, s := range g.InformationSets(player) {
			r.Choices[k] = append(r.Choices[k], [3]int{s.Parent, s.First, len(s.Moves)})
		}
	}
	result, seconds, err := bestOfThree(g, game.Selection{})
	if err != nil {
		return err
	}
	r.Value, r.Norm, r.NormSeconds = result.Value, mat.NewVecDense(len(result.X), result.X).Norm(2), seconds
	_, r.EntropySeconds, err = bestOfThree(g, game.Selection{Entropy: true})
	return err
}

func bestOfThree(g game.Game, selection game.Selection) (result game.Result, seconds float64, err error) {
	seconds = math.Inf(1)
	for range 3 {
		start := time.Now()
		if result, err = g.Solve(context.Background(), selection, nil); err == nil && result.Status != ineireg.Converged {
			err = fmt.Errorf("%s: %s", result.Status, result.Message)
		}
		if err != nil {
			break
		}
		seconds = min(seconds, time.Since(start).Seconds())
	}
	return result, seconds, err
}
