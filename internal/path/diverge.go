package path

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/certificate"
	"github.com/ineireg/ineireg/internal/kernel"
)

// A runaway ends the search with a ray along which there is no answer.
type runaway struct{ from, ray []float64 }

func (runaway) Error() string { return "the iterates grow without bound" }

// checkEscape returns a runaway if the checker accepts the ray from one solution through
// a later one. Growth alone shows nothing, since the answer may just be far off.
func checkEscape(o *oracle, from, to []float64) error {
	ray := floats.SubTo(make([]float64, o.n), to, from)
	largest, growth := floats.Norm(ray, math.Inf(1)), kernel.Norm(ray)/kernel.Norm(to)
	for i, move := range ray {
		ray[i] = move / largest
		settled := math.Abs(move) < leastRayGrowth*growth*math.Abs(to[i])
		shrinks := math.Abs(to[i]) < math.Abs(from[i])/2
		if settled || shrinks || math.Abs(ray[i]) < leastRayEntry {
			ray[i] = 0
		}
	}
	checker := certificate.NewValues(o.ctx, o.given, o.budget-o.work.F-1)
	_, err := checker.CheckRay(from, ray)
	o.work = o.work.Plus(checker.Work)
	switch {
	case err == nil:
		return runaway{from, ray}
	case errors.Is(err, certificate.ErrBudget):
		return budgetSpent(o.budget)
	}
	return o.interrupted()
}
