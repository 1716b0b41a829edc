package interior

import (
	"context"
	"math"

	"github.com/ineireg/ineireg/internal/kernel"
)

// An iterate of the interior-point method. Each finite bound k has a slack
// s = slack[k] > 0, which tends to the distance from x to that bound, and a multiplier
// z[k] > 0. A direction has the same parts.
type iterate struct{ v, slack, z []float64 }

// A barrier is a finite bound: sign·(x[variable] − at) ≥ 0.
type barrier struct {
	variable int
	sign, at float64
}

// mehrotra is the predictor-corrector method of Mehrotra (1992), with the
// centrality correctors of Gondzio (1996). On a monotone problem it tends to the
// relative interior of the solutions.
type mehrotra struct {
	s        *standard
	system   *kkt
	refiner  *krylov
	how      attempt
	barriers []barrier
	iterate

	// These describe the iterate, and are set by measure.
	residual, terms []float64 // of the equations
	gap             []float64 // sign·(x − at) − s
	mu              float64   // the mean of s·z
	merit           float64   // the duality gap or the largest residual, each relative to its terms

	step, trial       iterate
	target, trialGoal []float64 // the changes of s·z that step and trial aim at
	rhs, inverseSlack []float64
	// Where the solutions are unbounded, the barrier alone would push x to infinity,
	// and its digits would be lost. So each slack costs tilt: damping times the gap.
	damping, tilt float64
	shifts        shifts
	correctors    int
	cut           float64    // the share of the last step that curvature took
	first         [2]float64 // the size of x and of the operator's terms at first
	rough         bool       // whether the last step needed refinement
}

func newIterate(size, barriers int) iterate {
	return iterate{make([]float64, size), make([]float64, barriers), make([]float64, barriers)}
}

func newMehrotra(system *kkt, refiner *krylov, how attempt) *mehrotra {
	s := system.s
	m := &mehrotra{s: s, system: system, refiner: refiner, how: how, shifts: stepShifts}
	m.barriers = make([]barrier, 0, finiteEntries(s.bounds.lower)+finiteEntries(s.bounds.upper))
	for j := range s.n {
		if at := s.bounds.lower[j]; kernel.Finite(at) {
			m.barriers = append(m.barriers, barrier{j, 1, at})
		}
		if at := s.bounds.upper[j]; kernel.Finite(at) {
			m.barriers = append(m.barriers, barrier{j, -1, at})
		}
	}
	size, count := s.size(), len(m.barriers)
	m.iterate, m.step, m.trial = newIterate(size, count), newIterate(size, count), newIterate(size, count)
	m.residual, m.terms, m.rhs = make([]float64, size), make([]float64, size), make([]float64, size)
	m.gap, m.inverseSlack = make([]float64, count), make([]float64, count)
	m.target, m.trialGoal = make([]float64, count), make([]float64, count)
	// A corrector costs a solve, and pays if a factorisation costs many.
	solve := float64(4*system.factor.Entries() + 4*len(s.a.Value) + 20*size)
	m.correctors = min(maxCorrectors, int(math.Log2(1+system.factor.Flops()/solve/2)))
	return m
}

func finiteEntries(v []float64) (count int) {
	for _, t := range v {
		if kernel.Finite(t) {
			count++
		}
	}
	return count
}

// measure computes the residuals of the iterate, and how far it is from a solution. It
// reports whether the program is defined there.
func (m *mehrotra) measure() bool {
	n, slack := m.s.n, m.slack
	if !m.s.linearize(m.v) {
		m.merit = infinity
		return false
	}
	m.s.evaluate(m.residual, m.terms, m.v)
	var worst, complementarity, scale float64
	for k, b := range m.barriers {
		j := b.variable
		m.residual[j] -= b.sign * m.z[k]
		m.gap[k], m.inverseSlack[k] = b.sign*(m.v[j]-b.at)-slack[k], 1/slack[k]
		worst = greater(worst, math.Abs(m.gap[k])/(1+math.Abs(b.at)+slack[k]))
		complementarity += slack[k] * m.z[k]
	}
	for k, r := range m.residual {
		worst = greater(worst, math.Abs(r)/(1+m.terms[k]))
	}
	for j, x := range m.v[:n] {
		scale += math.Abs(x) * (math.Abs(m.s.constant[j]) + m.system.curvature[j]*math.Abs(x))
	}
	m.mu = complementarity / float64(max(len(slack), 1))
	m.merit = max(worst, complementarity/(1+scale))
	return true
}

// predict factorises, and sets m.step to the Newton step toward s·z = 0.
func (m *mehrotra) predict(ctx context.Context) error {
	d := m.system.d
	clear(d)
	for k, b := range m.barriers {
		d[b.variable] += m.z[k] * m.inverseSlack[k]
		m.target[k] = -m.slack[k] * m.z[k]
	}
	m.shifts.length = min(1, math.Sqrt(m.merit+rounding))
	if err := m.system.refactor(ctx, m.v, m.terms, m.shifts); err != nil {
		return err
	}
	accuracy := min(max(stepAccuracy*m.merit, rounding), roughestStep)
	for k, t := range m.terms {
		m.refiner.weight[k] = 1 / (accuracy * (1 + t))
	}
	m.tilt = 0
	m.direction(ctx, m.step, m.target, m.rough)
	return nil
}

// direction stores in d the Newton step that clears the residuals and changes
// s·z by target.
func (m *mehrotra) direction(ctx context.Context, d iterate, target []float64, refine bool) {
	for k, r := range m.residual {
		m.rhs[k] = -r
	}
	for k, b := range m.barriers {
		m.rhs[b.variable] += b.sign * ((target[k]-m.z[k]*m.gap[k])*m.inverseSlack[k] - m.tilt)
	}
	m.system.precondition(d.v, m.rhs)
	if refine {
		m.rough = m.refiner.refine(ctx, d.v, m.system.d, m.rhs, stepRefinements) > 0
	}
	for k, b := range m.barriers {
		d.slack[k] = b.sign*d.v[b.variable] + m.gap[k]
		d.z[k] = (target[k] - m.z[k]*d.slack[k]) * m.inverseSlack[k]
	}
}

// reach returns how far along d the slacks and the multipliers stay positive, up
// to the limit. They share one length unless the operator is constant.
func (m *mehrotra) reach(d iterate, limit float64) (primal, dual float64) {
	primal, dual = limit, limit
	for k, slack := range m.slack {
		if slack+primal*d.slack[k] < 0 {
			primal = -slack / d.slack[k]
		}
		if m.z[k]+dual*d.z[k] < 0 {
			dual = -m.z[k] / d.z[k]
		}
	}
	if !m.s.linear() {
		return min(primal, dual), min(primal, dual)
	}
	return primal, dual
}

// correct turns the predictor into a step toward the central path, and takes it.
func (m *mehrotra) correct(ctx context.Context) {
	primal, dual := m.reach(m.step, 1)
	var predicted float64
	for k, slack := range m.slack {
		predicted += (slack + primal*m.step.slack[k]) * (m.z[k] + dual*m.step.z[k])
	}
	var ratio float64 // with no bounds there is no gap, and the step is Newton's
	if m.mu > 0 {
		ratio = min(1, predicted/float64(len(m.z))/m.mu)
	}
	centre := max(ratio*ratio*ratio, minCentring, m.cut) * m.mu
	// The second-order term is a poor guide where the predictor was cut short.
	trust := min(1, min(primal, dual)/shortStep)
	for k := range m.target {
		m.target[k] += centre - trust*m.step.slack[k]*m.step.z[k]
	}
	m.tilt = centre * m.damping
	m.direction(ctx, m.step, m.target, true)
	m.shifts.balance(m.refiner.variablesMiss, m.refiner.rowsMiss)
	primal, dual = m.reach(m.step, 2)
	for c := 0; c < m.correctors && min(primal, dual) < longStep; c++ {
		m.recentre(ctx, further(primal), further(dual), centre)
		p, d := m.reach(m.trial, 2)
		if min(p, 1)+min(d, 1) < correctorGain*(min(primal, 1)+min(dual, 1)) {
			break
		}
		m.step, m.trial, m.target, m.trialGoal, primal, dual = m.trial, m.step, m.trialGoal, m.target, p, d
	}
	fraction := min(1-ratio*(1-leastFraction), greatestFraction)
	if m.how.cautious {
		fraction = leastFraction
	}
	primal, dual = min(1, fraction*primal), min(1, fraction*dual)
	if m.s.nonlinear != nil {
		m.cut = 1 - m.backtrack(ctx, primal)/primal
		return
	}
	m.advance(primal, dual)
}

// advance moves the iterate along the step.
func (m *mehrotra) advance(primal, dual float64) {
	n := m.s.n
	kernel.AddScaledTo(m.v[:n], m.v[:n], primal, m.step.v[:n])
	kernel.AddScaledTo(m.v[n:], m.v[n:], dual, m.step.v[n:])
	kernel.AddScaledTo(m.slack, m.slack, primal, m.step.slack)
	kernel.AddScaledTo(m.z, m.z, dual, m.step.z)
}

// further is the length that a corrector aims at.
func further(length float64) float64 { return min(1, 1.3*length+0.2) }

// recentre sets m.trial to a step that, at the given lengths, would keep each
// s·z within a factor of the centre.
func (m *mehrotra) recentre(ctx context.Context, primal, dual, centre float64) {
	low, high := centre/neighbourhood, centre*neighbourhood
	for k, slack := range m.slack {
		m.trialGoal[k] = m.target[k]
		if product := (slack + primal*m.step.slack[k]) * (m.z[k] + dual*m.step.z[k]); product < low {
			m.trialGoal[k] += low - product
		} else if product > high {
			m.trialGoal[k] += greater(high-product, -high)
		}
	}
	m.direction(ctx, m.trial, m.trialGoal, m.rough)
}

// guess returns what the predictor says of the solution: the multiplier of each
// bound that holds there, a weight for each variable that rises toward its bounds,
// and how many bounds are in doubt. Along the predictor, the relative changes of s
// and z add up to −1, and the one that vanishes takes nearly all of that. Unlike a
// comparison of s with z, this does not depend on units (El-Bakry, Tapia and Zhang
// 1994).
func (m *mehrotra) guess(v, z, weight []float64) (doubtful int) {
	copy(v, m.v)
	clear(z)
	clear(weight)
	for k, b := range m.barriers {
		j, change := b.variable, m.step.slack[k]*m.inverseSlack[k]
		if math.Abs(change+0.5) < doubt {
			doubtful++
		}
		weight[j] += m.z[k] * m.inverseSlack[k]
		if change < -0.5 && m.z[k] > math.Abs(z[j]) {
			z[j] = -b.sign * m.z[k]
		}
	}
	return doubtful
}
