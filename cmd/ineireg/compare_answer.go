//go:build !js

package main

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/matrixfile"
	"github.com/ineireg/ineireg/internal/text"
)

// readAnswer reads a point of the problem: names and values, as solve --csv writes them,
// or else plain numbers in order.
func (in input) readAnswer(c *console, path string) ([]float64, error) {
	names := make([]string, len(in.Start))
	for j := range names {
		names[j] = fmt.Sprint("x", j+1)
	}
	if in.Compiled != nil {
		names = in.Compiled.Model.Names()
	}
	if len(names) < len(in.Start) {
		return nil, errors.New("the problem has variables of its own for an abs, a max or a long sum, which a table cannot give")
	}
	x, notes, err := in.readValues(path, names)
	if err != nil {
		return nil, err
	}
	c.note(notes)
	if len(x) != len(names) {
		return nil, fmt.Errorf("%s has %s for %s", path, text.Counted(len(x), "number"), text.Counted(len(names), "variable"))
	}
	// A substituted variable is held at zero in the problem. It shows by not taking a value that it is given.
	probe := make([]float64, len(x))
	for j := range probe {
		probe[j] = math.Pi + math.Log(float64(j+2))
	}
	for j, v := range in.shown(probe) {
		if v != probe[j] {
			x[j] = 0
		}
	}
	return x, nil
}

func (in input) readValues(path string, names []string) (x []float64, notes []string, err error) {
	plan, notes, err := in.LoadPlan(path)
	if err != nil {
		return matrixfile.ReadVector(path, false)
	}
	position := map[string]int{}
	for j, name := range names {
		position[name] = j
	}
	x = slices.Repeat([]float64{math.NaN()}, len(names))
	for k, name := range plan.Names {
		j, known := position[name]
		if !known || !math.IsNaN(x[j]) {
			return nil, nil, fmt.Errorf("%s: %s is no variable, or is given twice", path, text.Quote(name))
		}
		x[j] = plan.Values[k]
	}
	if j := slices.IndexFunc(x, math.IsNaN); j >= 0 {
		return nil, nil, fmt.Errorf("%s has no value for %s", path, text.Quote(names[j]))
	}
	return x, notes, nil
}
