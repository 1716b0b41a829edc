package interior

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// rowError returns how far c's solution may be from the point that meets its rows exactly.
//
// Two rows at a tiny angle turn a tiny miss into a long step. The operator's multipliers do not
// show that if it presses on both alike, and a second solve has the same miss. So a random force
// is balanced by the limits that x touches, and its multipliers weigh their misses.
func (e *engine) rowError(c chain) (float64, error) {
	if c.isSmooth() || c.given.A.Rows() == 0 {
		return 0, nil
	}
	f, x, n := c.face.clone(), c.solution.x, c.given.A.Cols
	f.point = x
	for j, v := range x {
		if v != f.bounds.lower[j] && v != f.bounds.upper[j] {
			f.bounds.lower[j], f.bounds.upper[j] = -infinity, infinity
		} else {
			f.bounds.lower[j], f.bounds.upper[j] = v, v
		}
	}
	value, terms := make([]float64, f.a.Rows()), make([]float64, f.a.Rows())
	sparse.AddProduct(value, terms, f.a, x)
	misses := make([]float64, c.given.A.Rows())
	for i, v := range value {
		room := min(v-f.rows.lower[i], f.rows.upper[i]-v)
		f.rows.lower[i], f.rows.upper[i] = -infinity, infinity
		if c.y[i] == 0 && room > rounding*terms[i] {
			continue
		}
		f.rows.lower[i], f.rows.upper[i] = v, v
		if i < len(misses) {
			misses[i] = math.Abs(room) + epsilon*terms[i]
		}
	}

	radius, random := max(1, kernel.Norm(x[:n]))/math.Sqrt(float64(n)), rand.New(rand.NewPCG(7, 8))
	target := slices.Clone(x[:n])
	for j := range target {
		target[j] += radius * random.NormFloat64()
	}
	p, _ := f.pose(problem.Step{Level: nearestTo(target)})
	o, err := e.solve(p, start{feasible: x, last: true}, attempts[0])
	if err != nil || o.x == nil {
		return infinity, err
	}
	for i := range misses {
		misses[i] *= o.y[i]
	}
	return kernel.Norm(misses) / radius, nil
}
