package interior

import (
	"context"
	"errors"
	"math"

	"github.com/ineireg/ineireg/internal/certificate"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// Ranges returns the least and the greatest value of some variables over all
// solutions of f on the set. An end is infinite if there is none, and NaN if it
// could not be certified. The first level is solved only once.
func Ranges(ctx context.Context, set problem.Polyhedron, f problem.Level, variables []int, settings Settings) ([][2]float64, error) {
	e := &engine{ctx: ctx, settings: settings}
	var first chain
	err := e.tryShortCuts(&problem.Form{X: set, Levels: []problem.Level{f}}, func(c, _ chain) error {
		first = c
		return nil
	})
	if errors.Is(err, problem.ErrEmpty) {
		return nil, err
	}
	ranges, n := make([][2]float64, len(variables)), set.A.Cols
	for k, j := range variables {
		for end, sign := range []float64{1, -1} {
			if ranges[k][end] = math.NaN(); err != nil {
				continue
			}
			e.factorizations = 0
			cost := problem.Level{M: sparse.Zero(n, n), Q: make([]float64, n)}
			cost.Q[j] = sign
			c, err := e.extend(first, problem.Step{Level: cost, Index: 1}, start{last: true})
			if stop, ok := errors.AsType[*halt](err); ok && stop.level == 1 && sign*stop.ray[j] < 0 {
				ranges[k][end] = -sign * infinity
			} else if err == nil && e.shift(c) <= settings.Tolerance*max(1, largest(c.x())) &&
				certificate.Check(&problem.Form{X: set, Levels: []problem.Level{f, cost}}, c.x(), c.certificate()) == nil {
				ranges[k][end] = c.x()[j]
			}
		}
	}
	return ranges, nil
}
