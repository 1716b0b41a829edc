package operator

import (
	"math"
	"sync"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// Gradient returns the gradient of a smooth convex cost, by finite differences.
// One evaluation calls the cost about 2n times and keeps some ten digits where
// the variables and the cost are of moderate size. If a formula for the
// gradient is known, pass that to [ineireg.OperatorFunc] instead: it is exact
// and n times as fast. For a cost that is a formula, prefer package model.
//
// The cost is called up to 1.3e-5·max(1, |xᵢ|) away from x, so possibly just
// outside the problem's Omega. Where it is not defined it should return NaN or
// an infinity; the difference is then taken on the other side. It must not
// change its argument, and concurrent runs call it concurrently.
func Gradient(cost func(x []float64) float64) (ineireg.Operator, error) {
	if cost == nil {
		return nil, problem.Inputf("operator.Gradient", "cost is nil")
	}
	return &gradient{cost: cost}, nil
}

type gradient struct {
	cost  func([]float64) float64
	mu    sync.Mutex
	probe []float64 // x with one entry moved; sized by the first call
}

func (g *gradient) Fork() ineireg.Operator { return &gradient{cost: g.cost} }

func (g *gradient) Apply(dst, x []float64) {
	checkLengths(len(x), dst, x)
	g.mu.Lock()
	defer g.mu.Unlock()
	g.probe = append(g.probe[:0], x...)
	for i := range x {
		dst[i] = g.partial(i)
	}
}

// relativeStep is ∛ε, which balances truncation and rounding in a formula of
// second order.
const relativeStep = 6.0554544523933395e-6

// partial returns the derivative along variable i at g.probe.
func (g *gradient) partial(i int) float64 {
	x := g.probe[i]
	at := func(step float64) float64 {
		g.probe[i] = x + step
		v := g.cost(g.probe)
		g.probe[i] = x
		return v
	}
	h := (x + relativeStep*max(1, math.Abs(x))) - x // the step that is really taken
	right, left := at(h), at(-h)
	switch {
	case kernel.Finite(right) && kernel.Finite(left):
		return (right - left) / (2 * h)
	case kernel.Finite(right):
		return (4*right - 3*at(0) - at(2*h)) / (2 * h)
	default:
		return (3*at(0) - 4*left + at(-2*h)) / (2 * h)
	}
}
