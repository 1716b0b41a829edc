package path

import (
	"math"

	"github.com/ineireg/ineireg/internal/kernel"
)

// estimate is an answer with its estimated relative error.
type estimate struct {
	x     []float64
	err   float64
	doubt float64 // what the latest audit pointed to, if it failed
}

// bound returns the error to report.
func (e estimate) bound() float64 {
	if bound := max(e.err, e.doubt); !math.IsNaN(bound) { // as an interrupted projection leaves it
		return bound
	}
	return math.Inf(1)
}

// distrust notes a failed audit. The doubt may be infinite, so any answer that seems
// better than the given error will do in its place.
func (e *estimate) distrust(doubt, err float64) {
	e.doubt = doubt
	if doubt < err {
		err = doubt
	}
	e.err = max(e.err, err)
}

// offer takes the curve's answer if that seems better.
func (e *estimate) offer(c *curve) {
	// An answer also gives way to a less certain one that contradicts it.
	refuted := kernel.Distance(c.answer, e.x)/c.size > 2*(c.change+e.err)
	if (c.change <= e.err || refuted || c.growth > 2) && kernel.FirstNotFinite(c.answer) < 0 {
		copy(e.x, c.answer)
		e.err = c.change
	}
}

// better returns the estimate with the smaller bound. An earlier one may be empty.
// It wins a tie, since the later descent started from it and has shown no gain.
func better(earlier, later estimate) estimate {
	if earlier.x != nil && !(later.bound() < earlier.bound()) {
		return earlier
	}
	return later
}
