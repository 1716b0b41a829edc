package main

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"
	"strconv"
	"time"

	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/problems"
)

// An input is a problem file, or the problem of a model's optima.
type input struct{ problems.File }

// loadInput reads a problem file or a model, and prints its notes. After Ctrl-C it
// gives the reading a moment to finish, so that the start can be printed as a result.
func loadInput(ctx context.Context, c *console, path string) (input, error) {
	var in input
	done := make(chan error, 1)
	go func() {
		var err error
		in.File, err = problems.Load(path)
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
	if in.Model != nil {
		return in.Model.Names[j]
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

// find returns the variables that the values of --range mean. A name goes before a
// position that looks the same.
func (in input) find(words []string) ([]int, error) {
	if len(words) == 0 {
		return nil, nil
	}
	var found []int
	names := in.names()
	for _, word := range words {
		position, err := strconv.Atoi(word)
		switch j := slices.Index(names, word); {
		case j >= 0:
			found = append(found, j)
		case err == nil && position >= 1 && position <= len(names):
			found = append(found, position-1)
		case word == "all":
			for j := range names {
				found = append(found, j)
			}
		default:
			return nil, fmt.Errorf("--range %s: no variable has that name, and it is not a position from 1 to %d", text.Quote(word), len(names))
		}
	}
	return found, nil
}
