package operator

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// Proximal returns the selection of the least g(x), for a closed convex cost g
// that is given by its proximal map: prox stores in dst the u that minimises
// g(u) + ‖u − x‖²/2t. It must not change x, and concurrent runs call it
// concurrently.
//
// The result is an [ineireg.Proximal]. Its Apply gives (x − u)/t for a small t,
// which is a subgradient at a point near x.
func Proximal(prox func(dst, x []float64, t float64)) (ineireg.Operator, error) {
	if prox == nil {
		return nil, problem.Inputf("operator.Proximal", "prox is nil")
	}
	return proximal(prox), nil
}

type proximal func(dst, x []float64, t float64)

func (p proximal) Prox(dst, x []float64, t float64) { p(dst, x, t) }

func (p proximal) Apply(dst, x []float64) {
	const t = 0x1p-26 // √ε, which balances smoothing and rounding
	checkLengths(len(x), dst, x)
	p(dst, x, t)
	kernel.AddScaledTo(dst, x, -1, dst)
	floats.Scale(1/t, dst)
}
