package main

import (
	"context"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/spf13/pflag"

	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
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

// readInput reads a problem file or a model, and prints its notes. After Ctrl-C it
// gives the reading a moment to finish, so that the start can be printed as a result.
func readInput(ctx context.Context, c *console, path string, options *modelfile.Options) (input, error) {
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

// loadInput is readInput for a command that answers no questions.
func loadInput(ctx context.Context, c *console, path string, options *modelfile.Options) (input, error) {
	in, err := readInput(ctx, c, path, options)
	if in.Questions.Goals != nil || in.Questions.Within != "" {
		c.warnf("%s: the keys goals and within are for ineireg solve, and are left out here", text.Name(path))
	}
	return in, err
}

// shown returns a point of the problem as the values of the file's own variables.
func (in input) shown(x []float64) []float64 {
	if x == nil || in.Compiled == nil {
		return x
	}
	return in.Compiled.Answer(ineireg.Result{X: x}).X
}
