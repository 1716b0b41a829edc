package path

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
)

// slopes are the sizes that make the search independent of the problem's units.
type slopes struct {
	f, h           secants
	slopeF, slopeH float64 // their slopes, or for a constant its size over a length
	modulusH       modulus
	global         bool // they hold everywhere, and not only near where they were measured
}

// measureSlopes returns the slopes at x.
func measureSlopes(o *oracle, x []float64) (c slopes, err error) {
	scale := max(1, kernel.Norm(x))
	if c.f, err = measureOperator(o, o.F, o.evaluateF, x, scale); err != nil {
		return c, err
	}
	if c.h, err = measureOperator(o, o.H, o.evaluateH, x, scale); err != nil {
		return c, err
	}
	length := max(scale, c.f.reach(), c.h.reach())
	c.slopeF, c.slopeH = cmp.Or(c.f.slope, c.f.size/length, 1), cmp.Or(c.h.slope, c.h.size/length, 1)
	c.modulusH = measureModulus(o, x, scale, c.h)
	c.global = o.F.IsAffine() && o.H.IsAffine() && c.f.slope > 0 && c.h.slope > 0
	return c, o.interrupted()
}

// serveFor reports whether a descent with the slopes c is valid for an answer at
// which they are d.
func (c slopes) serveFor(d slopes) bool {
	alike := func(a, b float64) bool { return a < slopeRatio*b && b < slopeRatio*a }
	for i := range max(1, len(c.modulusH.each), len(d.modulusH.each)) {
		if used, found := c.modulusH.at(i), d.modulusH.at(i); used > modulusSlack*found || used != found && !alike(used, found) {
			return false
		}
	}
	return alike(c.slopeF, d.slopeF) && alike(c.slopeH, d.slopeH)
}

// secants is what probe finds of an operator.
type secants struct {
	size  float64   // the norm of its value
	slope float64   // the steepest secant
	rows  []float64 // and that of each entry
	sizes []float64 // the row sizes, of which the largest is the slope; nil if they are alike
}

// rowSize returns the size of row i.
func (p secants) rowSize(i int) float64 {
	if p.sizes == nil {
		return p.slope
	}
	return p.sizes[i]
}

// setSizes takes over row sizes that are right up to a factor, or nil.
func (p *secants) setSizes(sizes []float64) {
	if sizes != nil && slices.Max(sizes) > tolerableSpread*slices.Min(sizes) {
		p.sizes = floats.ScaleTo(sizes, p.slope/slices.Max(sizes), sizes)
	}
}

// measureOperator returns the secants of an operator at x, and what its structure adds.
func measureOperator(o *oracle, op problem.Operator, evaluate func(dst, x []float64) error, x []float64, scale float64) (secants, error) {
	p, err := probe(o, evaluate, x, scale)
	if err != nil {
		return p, err
	}
	sizes, margin := knownRowSizes(o, op), 1.0
	if sizes == nil && o.X.Scaled != nil && p.slope > sampledSpread*slices.Min(p.rows) {
		sizes, err = sampleRowSizes(o, evaluate, x, probeRadius*max(scale, p.reach()))
		margin = sampledExcess
	}
	for i, size := range sizes { // X may have kept the probe from the steep directions
		p.rows[i], p.slope = max(p.rows[i], size/margin), max(p.slope, size/margin)
	}
	p.setSizes(sizes)
	return p, err
}

// reach is the distance over which the operator can change by its own size, or 0.
func (p secants) reach() float64 {
	if p.slope == 0 {
		return 0
	}
	return p.size / p.slope
}

// probe runs a short power iteration on the operator's secants inside X near x.
func probe(o *oracle, evaluate func(dst, x []float64) error, x []float64, scale float64) (secants, error) {
	var base, direction, trial, near, rise []float64
	linalg.Allocate(o.n, &base, &direction, &trial, &near, &rise)
	if err := evaluate(base, x); err != nil {
		return secants{}, err
	}
	found := secants{size: kernel.Norm(base), rows: make([]float64, o.n)}
	radius, longest := probeRadius*scale, longestProbe*scale
	for round := 0; round < probeRounds; round++ {
		if norm := kernel.Norm(direction); norm == 0 || !kernel.Finite(norm) {
			linalg.Randomize(direction, o.random)
		}
		kernel.AddScaledTo(trial, x, radius/kernel.Norm(direction), direction)
		o.X.Project(near, trial)
		moved := kernel.Distance(near, x)
		clear(rise)
		if moved > shortestProbe*scale {
			if err := evaluate(rise, near); undefined(err) {
				copy(rise, base)
				radius, longest = radius/probeCut, 0
			} else if err != nil {
				return found, err
			}
			kernel.AddScaledTo(rise, rise, -1, base)
		}
		// A change that drowns in the value's rounding calls for a longer secant.
		change := kernel.Norm(rise)
		if change < drownedChange*found.size && found.slope == 0 && moved > blockedProbe*radius && radius < longest {
			radius, round = radius*probeGrowth, round-1
			continue
		}
		if change > visibleChange*found.size {
			found.slope = max(found.slope, change/moved)
			for i, v := range rise {
				found.rows[i] = max(found.rows[i], math.Abs(v)/moved)
			}
		}
		if round == 0 { // the other way, for entries that a bound held
			kernel.AddScaledTo(direction, x, -1, trial)
		} else {
			copy(direction, rise)
		}
	}
	return found, nil
}
