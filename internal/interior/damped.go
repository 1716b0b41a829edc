package interior

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
)

// This file holds what Mehrotra's method needs for a smooth program: a start at which all is
// defined, steps that are shortened until the linearisation holds, and units that follow x.

// insidePoint returns a point near x that is strictly within the bounds that presolve left, by the margins if it can, and
// at which the program is defined. It returns nil if it finds none.
func insidePoint(r *reduction, x, margins []float64) []float64 {
	p := r.whole
	l, y := p.system().Linearize(x), make([]float64, p.a.Rows())
	try := func(margin, shift float64) (point []float64, terms float64) {
		point = r.constants()
		for _, j := range r.kept {
			lower, upper := r.limits.lower[j], r.limits.upper[j]
			room := min(margin*margins[j], (upper-lower)/4)
			point[j] = min(max(x[j]+shift*margins[j], lower+room), upper-room)
		}
		problem.FillSums(point, p.a, p.sums)
		if !l.At(point, y) {
			l = p.system().At(point, y)
		}
		if slices.ContainsFunc(r.kept, func(j int) bool { return l.Undefined[j] }) || kernel.FirstNotFinite(l.RowValue) >= 0 {
			return nil, infinity
		}
		return point, max(largest(l.Terms), largest(l.RowTerms))
	}
	for _, shift := range []float64{0, 1, -1, 1e2, -1e2, 1e4, -1e4} {
		// An exponential may be huge one unit away, and Newton's steps would crawl back.
		point, terms := try(1, shift)
		for nearer := 1.0; nearer > leastMargin; {
			nearer *= nearestStart
			next, nextTerms := try(nearer, shift*nearer)
			if terms <= explosion*(1+nextTerms) && point != nil {
				break
			}
			point, terms = next, nextTerms
		}
		if point != nil {
			return point
		}
	}
	return nil
}

// startInside sets the first iterate from a point of the program. All products
// of a slack and its multiplier are equal.
func (m *mehrotra) startInside(x []float64) {
	s, link := m.s, m.s.nonlinear
	for k, j := range link.reduction.kept {
		m.v[k] = x[j] / s.units.x[k]
	}
	s.linearize(m.v)
	s.evaluate(m.residual, m.terms, m.v)
	for k, i := range s.slackRow {
		j, value := s.variables+k, m.residual[s.n+i]
		lower, upper := s.bounds.lower[j], s.bounds.upper[j]
		room := min(max(1, math.Abs(value-s.bounds.clip(j, value))), (upper-lower)/4)
		m.v[j] = min(max(value, lower+room), upper-room)
	}
	for _, sum := range link.sums {
		index, entry := s.at.Row(sum.Variable)
		m.v[s.n+sum.Row] = -m.residual[sum.Variable] / entry[slices.Index(index, int32(sum.Row))]
	}
	s.evaluate(m.residual, m.terms, m.v)
	var products linalg.Mean
	far := farBound * (1 + largest(m.v[:s.variables]))
	for k, b := range m.barriers {
		if m.slack[k] = b.sign * (m.v[b.variable] - b.at); m.slack[k] < far {
			products.Add(m.slack[k] * math.Abs(m.residual[b.variable]))
		}
	}
	mu := m.how.reach * max(1, products.Value())
	for k, b := range m.barriers {
		m.z[k] = mu / m.slack[k]
		if slack := b.variable - s.variables; slack >= 0 {
			m.v[s.n+s.slackRow[slack]] += b.sign * m.z[k] / s.a.Value[s.a.Start[s.slackRow[slack]+1]-1]
		}
	}
	m.damping = 1 / far
}

// backtrack takes as much of the step, up to the given length, as lowers the residuals or leaves
// them small beside the gap. Each is measured against its own terms. It returns the length.
func (m *mehrotra) backtrack(ctx context.Context, length float64) float64 {
	from := m.trial
	from.copy(m.iterate)
	weight := m.rhs
	for k, terms := range m.terms {
		weight[k] = 1 / (terms + termsFloor)
	}
	for k, b := range m.barriers {
		weight[b.variable] = 1 / (1/weight[b.variable] + m.z[k])
	}
	size := func() (norm, top float64) {
		for k, r := range m.residual {
			norm, top = norm+r*weight[k]*r*weight[k], greater(top, math.Abs(r*weight[k]))
		}
		return math.Sqrt(norm), top
	}
	before, _ := size()
	n, dx, start := m.s.n, m.step.v[:m.s.n], slices.Clone(m.residual)
	image := make([]float64, n)
	m.s.m.AddMulTo(image, floats.MulTo(image, m.system.d, dx), dx)
	energy := kernel.Dot(image, dx) + overshootShare*kernel.AbsDot(start[:n], dx) + rounding*kernel.AbsDot(m.terms[:n], dx)
	allowed := min(harmlessResidual, math.Sqrt(m.merit))
	for range maxBacktracks {
		m.advance(length, length)
		m.s.addUp(m.v)
		if m.measure() && kernel.Dot(m.residual[:n], dx)-(1-length)*kernel.Dot(start[:n], dx) <= length*energy {
			m.absorb()
			if after, top := size(); after <= (1-sufficientDecrease*length)*before || top <= allowed {
				return length
			}
		}
		m.copy(from)
		if length /= 2; m.s.nonlinear.outgrown || ctx.Err() != nil {
			break
		}
	}
	return 0
}

// absorb lets the slack of a curve, and the multiplier of a bound, take up what the curvature has
// left in their equation, where that changes them little.
func (m *mehrotra) absorb() {
	s := m.s
	within := func(changed, old float64) bool { return changed > old/absorbed && changed < old*absorbed }
	for k, b := range m.barriers {
		j := b.variable
		if j < s.variables {
			if z := m.z[k] + b.sign*m.residual[j]; within(z, m.z[k]) && len(s.m.Value) > 0 && s.m.Start[j] < s.m.Start[j+1] {
				m.z[k], m.residual[j] = z, 0
			}
			continue
		}
		i := s.slackRow[j-s.variables]
		if _, curved := slices.BinarySearch(s.nonlinear.curved, i); curved {
			change := -m.residual[s.n+i] / s.a.Value[s.a.Start[i+1]-1]
			if slack := m.slack[k] + b.sign*change; within(slack, m.slack[k]) {
				m.slack[k], m.v[j], m.residual[s.n+i] = slack, m.v[j]+change, 0
			}
		}
	}
}

func (it iterate) copy(from iterate) {
	copy(it.v, from.v)
	copy(it.slack, from.slack)
	copy(it.z, from.z)
}

// drifted reports whether the iterate has left the range that the units were chosen for.
func (m *mehrotra) drifted() bool {
	if m.s.nonlinear == nil {
		return false
	}
	x, terms := largest(m.v[:m.s.variables]), largest(m.terms[:m.s.variables])
	if m.first == [2]float64{} {
		m.first = [2]float64{max(x, 1), max(terms, 1)}
	}
	return m.s.nonlinear.outgrown || x > drift*m.first[0] || terms > drift*m.first[1] || terms < m.first[1]/drift/drift
}

// convert sets the iterate to that of the same program in other units.
func (m *mehrotra) convert(from *mehrotra) {
	old, u, n := from.s.units, m.s.units, m.s.n
	for j := range n {
		m.v[j] = from.v[j] * old.x[j] / u.x[j]
	}
	for i := range u.row {
		m.v[n+i] = from.v[n+i] * (old.row[i] * old.cost[n+i]) / (u.row[i] * u.cost[n+i])
	}
	for k, b := range m.barriers {
		j := b.variable
		m.slack[k], m.z[k] = from.slack[k]*old.x[j]/u.x[j], from.z[k]*(old.cost[j]/old.x[j])/(u.cost[j]/u.x[j])
	}
	m.damping = 1 / (farBound * (1 + largest(m.v[:m.s.variables])))
}
