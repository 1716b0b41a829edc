package main

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/pflag"

	"github.com/ineireg/ineireg/internal/formats"
	"github.com/ineireg/ineireg/internal/formula"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/model"
	"github.com/ineireg/ineireg/pkg/problems"
	"github.com/ineireg/ineireg/pkg/problems/modelfile"
)

// An input is a problem file, or the problem of a model's optima.
type input struct{ problems.File }

// modelFlags declares the flags that say how a model is read.
func modelFlags(flags *pflag.FlagSet) *modelfile.Options {
	options := new(modelfile.Options)
	flags.BoolVar(&options.Relax, "relax", false, "drop the integrality of a model's variables")
	return options
}

// loadInput reads a problem file or a model, and prints its notes. After Ctrl-C it
// gives the reading a moment to finish, so that the start can be printed as a result.
func loadInput(ctx context.Context, c *console, path string, options *modelfile.Options) (input, error) {
	var in input
	done := make(chan error, 1)
	go func() {
		var err error
		in.File, err = problems.LoadWith(path, options)
		done <- err
	}()
	var err error
	select {
	case err = <-done:
	case <-ctx.Done():
		select {
		case err = <-done:
		case <-time.After(2 * time.Second):
			return input{}, fmt.Errorf("%w: interrupted while reading %s", errUnfinished, path)
		}
	}
	c.note(in.Notes)
	if len(in.Start) > 1000 {
		debug.FreeOSMemory() // or what reading left behind sets the size of the heap for the run
	}
	return in, err
}

// name returns what the output calls variable j.
func (in input) name(j int) string {
	if in.Compiled != nil {
		return in.Compiled.Names[j]
	}
	return "x" + strconv.Itoa(j+1)
}

func (in input) names() []string {
	names := make([]string, len(in.Start))
	for j := range names {
		names[j] = in.name(j)
	}
	return names
}

// answer returns a result in the terms of the file. Its Names are nil if that has none.
func (in input) answer(result ineireg.Result) model.Answer {
	if in.Compiled != nil {
		return in.Compiled.Answer(result)
	}
	return model.Answer{Result: result}
}

// shown returns a point of the problem as the values of the file's own variables.
func (in input) shown(x []float64) []float64 {
	if x == nil {
		return nil
	}
	return in.answer(ineireg.Result{X: x}).X
}

// selectBy replaces H, but for the objectives of a model's file.
func (in *input) selectBy(h ineireg.Operator) error {
	if in.Compiled == nil {
		in.Problem.H = h
		return nil
	}
	m := in.Compiled.Model
	m.Goals = append(formats.NamedGoals(m), model.Operator(h))
	c, err := m.Compile()
	if err == nil {
		in.Compiled, in.Problem, in.Start = c, c.Problem, c.Start
	}
	return err
}

// substituted reports whether the problem has an equation's other side in place of variable j.
func (in input) substituted(j int) bool {
	if in.Compiled == nil {
		return false
	}
	held, _, _, err := in.Compiled.Linear(in.name(j))
	return err != nil || !slices.Equal(held, []int{j})
}

// find returns the variables that the values of --range mean. A name goes before a
// position that looks the same.
func (in input) find(words []string) ([]int, error) {
	if len(words) == 0 {
		return nil, nil
	}
	var found []int
	names := in.names()[:len(in.shown(in.Start))]
	for _, word := range words {
		position, err := strconv.Atoi(word)
		switch j := slices.Index(names, word); {
		case j >= 0:
			found = append(found, j)
		case err == nil && position >= 1 && position <= len(names):
			found = append(found, position-1)
		case word == "all":
			for j := range names {
				if !in.substituted(j) {
					found = append(found, j)
				}
			}
		default:
			return nil, fmt.Errorf("--range %s: no variable has that name, and it is not a position from 1 to %d%s", text.Quote(word), len(names), formula.Suggest(word, names))
		}
	}
	if k := slices.IndexFunc(found, in.substituted); k >= 0 {
		return nil, fmt.Errorf("--range %s: an equation defines that variable, so it was substituted and has no range", text.Quote(names[found[k]]))
	}
	return found, nil
}
