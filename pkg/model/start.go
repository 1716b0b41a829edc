package model

import (
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
)

// Logarithms and powers exist only on part of the space. This file keeps methods there,
// as far as the bounds tell.

// firstPoint returns the start. A variable that has none is zero if the formulas then exist.
// Otherwise it is a step within its bounds, and if that fails too, a free one is 1.
func (c *compiler) firstPoint() []float64 {
	with := func(guess func(lower, upper float64) float64) []float64 {
		values := slices.Clone(c.Model.start)
		for j, v := range values {
			if math.IsNaN(v) {
				values[j] = guess(c.box.Lower[j], c.box.Upper[j])
			}
		}
		return c.extend(values)
	}
	zero := with(func(_, _ float64) float64 { return 0 })
	if c.formulasExistAt(zero) {
		return zero
	}
	for _, near := range []float64{0, 1} {
		x := with(func(lower, upper float64) float64 {
			margin := min(1, (upper-lower)/2)
			return min(max(near, lower+margin), upper-margin)
		})
		if c.formulasExistAt(x) {
			return x
		}
	}
	return zero
}

// formulasExistAt reports whether the nonlinear operators and the curves are finite at the
// point within the bounds that is nearest to x.
func (c *compiler) formulasExistAt(x []float64) bool {
	if len(c.nonlinearOperators) == 0 && len(c.curved) == 0 {
		return true
	}
	within, value := make([]float64, len(x)), make([]float64, len(x))
	for j := range x {
		within[j] = min(max(x[j], c.box.Lower[j]), c.box.Upper[j])
	}
	for _, op := range c.nonlinearOperators {
		op.Apply(value, within)
		if kernel.FirstNotFinite(value) >= 0 {
			return false
		}
	}
	return !slices.ContainsFunc(c.curved, func(row curve) bool { return !kernel.Finite(c.g.Values(within, row.f)[0]) })
}

// domain returns Omega: the bounds, since a nonlinear operator may not exist beyond them,
// or not be monotone. It is nil for all of the space.
func (c *compiler) domain() (ineireg.Set, error) {
	if len(c.nonlinearOperators) == 0 {
		return nil, nil
	}
	lower, upper := slices.Clone(c.lower), slices.Clone(c.upper)
	if given := c.givenConstraints(); given != nil {
		for j := range c.declared {
			lower[j], upper[j] = max(lower[j], given.Lower[j]), min(upper[j], given.Upper[j])
		}
	}
	if !slices.ContainsFunc(slices.Concat(lower, upper), kernel.Finite) {
		return nil, nil
	}
	return set.NewBox(lower, upper)
}
