package problem

import (
	"context"
	"math"
	"slices"
)

// Metered returns p with a count of the calls of its smooth terms. Once the context has ended,
// those give NaN at no cost. When F has been called budget times, spent is called, which should end it.
func (p *Problem) Metered(ctx context.Context, budget int, spent func()) (*Problem, *Work) {
	out, work := *p, new(Work)
	out.Levels = slices.Clone(p.Levels)
	for k := range out.Levels {
		out.Levels[k] = slices.Clone(out.Levels[k])
		calls := &work.H
		if k == 0 {
			calls = &work.F
		}
		for i, term := range out.Levels[k] {
			out.Levels[k][i].Apply = func(dst, x []float64) {
				if k == 0 && work.F >= budget {
					spent()
				}
				if ctx.Err() != nil {
					for j := range dst {
						dst[j] = math.NaN()
					}
					return
				}
				*calls++
				term.Apply(dst, x)
			}
		}
	}
	return &out, work
}
