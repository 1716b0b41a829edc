package interior

import (
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/certificate"
	"github.com/ineireg/ineireg/internal/problem"
)

// A total of 1e12 beside shares near 1 puts terms of 1e24 into the shares' equations for the
// least norm. Their own pull is then lost, though it decides among points with the same total.
// So such a level is solved in order of size: the large variables are fixed, and it is solved
// again for the others.

// resolveSmall returns c with the small variables of its last step found on their own scale.
func (e *engine) resolveSmall(c chain) (chain, error) {
	step, n := c.step(), c.given.A.Cols
	c.movableTerms = termsOfMovable(c.program, c.solution, n)
	curvature := diagonalOf(step.Level)
	if curvature == nil || c.program.of != nil {
		return c, nil
	}
	scales := certificate.Scales(c.given, c.steps[0].Level, c.x())
	restricted, open := *c.program, count(n)
	restricted.bounds = restricted.bounds.clone()
	matters := func(j int, change float64) bool { return change > e.settings.Tolerance*max(1, scales[j]) }
	hidden := func(j int) bool { return matters(j, epsilon*c.movableTerms[j]/curvature[j]) }
	for slices.ContainsFunc(open, hidden) {
		x, costs := c.solution.x, make([]float64, n)
		for _, j := range open {
			costs[j] = math.Abs(x[j]) * (curvature[j]*math.Abs(x[j]) + math.Abs(step.Q[j]))
		}
		large, before := largeShare*largest(costs), len(open)
		open = slices.DeleteFunc(open, func(j int) bool {
			fixed := costs[j] >= large && !hidden(j)
			if fixed {
				restricted.bounds.lower[j], restricted.bounds.upper[j] = x[j], x[j]
			}
			return fixed
		})
		if len(open) == before {
			break
		}
		o, err := e.solve(&restricted, start{feasible: x, last: true}, attempts[0])
		if err != nil || !o.exact() {
			return c, err
		}
		terms := termsOfMovable(&restricted, o.solution, n)
		moved := slices.ContainsFunc(open, func(j int) bool { return matters(j, math.Abs(o.x[j]-x[j])) })
		resolved := c
		resolved.solution.x = o.x
		if moved && resolved.check() == nil {
			c = resolved
		}
		for _, j := range open { // where x was kept, the difference is an error
			c.movableTerms[j] = min(c.movableTerms[j], terms[j]+math.Abs(o.x[j]-c.solution.x[j])*curvature[j]/epsilon)
		}
	}
	return c, nil
}

// diagonalOf returns that of a level whose matrix is diagonal and positive, and which has no
// other part than q. Otherwise it returns nil.
func diagonalOf(level problem.Level) []float64 {
	m := level.M
	if len(m.Value) != m.Cols || level.B != nil || level.Kinks != nil || level.Entropy != nil {
		return nil
	}
	for j, v := range m.Value {
		if int(m.Start[j]) != j || int(m.Index[j]) != j || !(v > 0) {
			return nil
		}
	}
	return m.Value
}

// termsOfMovable returns the size of the terms in the equations of the first n variables, or
// zero where a bound holds one.
func termsOfMovable(p *program, s solution, n int) []float64 {
	terms := p.terms(s)[:n]
	for j := range terms {
		if s.z[j] != 0 || p.bounds.lower[j] == p.bounds.upper[j] {
			terms[j] = 0
		}
	}
	return terms
}
