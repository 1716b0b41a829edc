package path

import (
	"cmp"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
)

// findStart returns x if F and H are defined there. A start is often on the edge of
// their domain, as no output at all is for a market with the price 1/supply. It then
// returns a nearby point of X at which they are, or else the error at x.
func findStart(o *oracle, x []float64) ([]float64, error) {
	var value, trial, near []float64
	linalg.Allocate(o.n, &value, &trial, &near)
	try := func(x []float64) error { return cmp.Or(o.evaluateF(value, x), o.evaluateH(value, x)) }
	atStart := try(x)
	if !undefined(atStart) {
		return x, atStart
	}
	scale := max(1, kernel.Norm(x))
	for _, shift := range startShifts {
		for i, v := range x {
			trial[i] = v + shift*scale*(1-o.random.Float64()/2)
		}
		o.X.Project(near, trial)
		if err := try(near); !undefined(err) {
			if err == nil {
				copy(x, near)
			}
			return x, err
		}
	}
	return x, atStart
}
