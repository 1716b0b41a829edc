package interior

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
)

// A polisher finds an exact solution from a guess of the bounds that hold. It
// fixes those variables, and solves the other equations by the least change. A
// wrong guess shows as a broken bound, a multiplier of the wrong sign, or equations
// with no solution: a tiny multiplier that was taken for zero leaves a residual.
type polisher struct {
	s       *standard
	system  *kkt
	refiner *krylov
	last    bool // as in start

	// The guess, and afterwards the result.
	v      []float64 // (x, y)
	z      []float64 // not zero where a bound is held, and of its sign
	weight []float64 // what it costs to move each variable

	least           []float64 // the size below which a guessed multiplier has collapsed
	residual, terms []float64
	step, zeros     []float64
	guessed         []float64 // x before the polish
	steep           []float64 // 1 or −1 where the program is undefined at the lower or the upper bound
	// scale is the size of the largest terms, in the equations of the variables and
	// in those of the rows. It never falls, lest rounding be compared with itself.
	scale [2]float64
	reach float64 // the size that x may grow to
}

func newPolisher(system *kkt, refiner *krylov) *polisher {
	p := &polisher{s: system.s, system: system, refiner: refiner}
	linalg.Allocate(p.s.size(), &p.v, &p.residual, &p.terms, &p.step)
	linalg.Allocate(p.s.n, &p.z, &p.weight, &p.least, &p.zeros, &p.guessed, &p.steep)
	return p
}

// polish improves the guess, and returns the backward error: the largest residual
// relative to its terms. It is +Inf if the held bounds do not settle. They are
// revised for up to the given rounds. tally is called before each factorisation.
func (p *polisher) polish(ctx context.Context, rounds int, tally func() error) (float64, error) {
	n := p.s.n
	p.scale = [2]float64{max(largest(p.v[n:]), leastScale), max(largest(p.v[:n]), leastScale)}
	p.reach = farBound * p.scale[1]
	for j, z := range p.z {
		p.least[j] = collapse * math.Abs(z)
	}
	copy(p.guessed, p.v)
	clear(p.steep)
	lastChanges := n
	for range rounds {
		solved, err := p.solveFace(ctx, tally)
		if err != nil || !solved {
			return infinity, err
		}
		changes := p.revise()
		if changes == 0 {
			var miss float64
			if miss, changes = p.finish(ctx, tally); changes == 0 {
				return miss, nil
			}
		}
		if changes > 2*lastChanges {
			break
		}
		lastChanges = changes
	}
	return infinity, nil
}

// finish refines a solution whose bounds have settled, until each equation holds by
// its own terms. It returns the backward error, or the changes that it made to the
// held bounds. A point that would do is not given up for one that will not.
func (p *polisher) finish(ctx context.Context, tally func() error) (miss float64, changes int) {
	var v, z []float64
	good := infinity
	for pass := 0; changes == 0; pass++ {
		miss, worst := p.settle()
		passes := miss <= faceTolerance && (p.last || !p.doubtful(worst))
		if passes && (pass > 0 || worst <= faceTolerance/10) {
			return miss, 0
		}
		if passes {
			v, z, good = slices.Clone(p.v), slices.Clone(p.z), miss
		}
		if pass == facePasses {
			break
		}
		if shift := polishShifts; pass == 0 {
			shift.spill = p.spill()
			if shift.spill > 0 && (tally() != nil || p.refactor(ctx, shift) != nil) {
				break
			}
		}
		p.refine(ctx)
		changes = p.revise()
	}
	if v == nil {
		return infinity, changes
	}
	p.v, p.z = v, z
	return good, 0
}

// spill returns the greatest residual of a row that misses by its own terms, but only by the
// rounding of the largest. It is zero if there is none.
func (p *polisher) spill() (worst float64) {
	for k := p.s.n; k < len(p.residual); k++ {
		miss := math.Abs(p.residual[k])
		if miss > looseTolerance*p.terms[k] && miss < rounding*p.scale[1] && !p.negligible(k) {
			worst = max(worst, miss)
		}
	}
	return worst
}

// place puts each held variable at its bound, and reports whether the program is defined there.
func (p *polisher) place() bool {
	for j, z := range p.z {
		if z < 0 {
			p.v[j] = p.s.bounds.lower[j]
		} else if z > 0 {
			p.v[j] = p.s.bounds.upper[j]
		}
	}
	return p.s.nonlinear == nil || p.leaveUndefined()
}

// solveFace solves the equations of the held bounds, and reports whether they hold.
func (p *polisher) solveFace(ctx context.Context, tally func() error) (bool, error) {
	s := p.s
	if !p.place() {
		return false, nil
	}
	nonlinear, passes, before, idle := s.nonlinear != nil, facePasses, infinity, 0
	if nonlinear {
		passes = newtonPasses
	}
	for pass := 0; ; pass++ {
		miss := p.measure()
		if !(miss < before/2) {
			idle++
		}
		stuck := idle > 0 && (!nonlinear || miss < looseTolerance || idle > idleNewtonPasses)
		if largest(p.v[:s.n]) > p.reach || miss == infinity { // it ran along a ray, where rounding hides anything
			return false, nil
		}
		if pass > 0 && (miss <= faceTolerance/10 || pass == passes || stuck) {
			return miss <= unsolvable, nil
		}
		if pass == 0 || nonlinear && miss > chordMiss {
			if err := tally(); err != nil {
				return false, err
			}
			if err := p.refactor(ctx, polishShifts); err != nil {
				return false, err
			}
		}
		before = miss
		if pass > 0 {
			p.s.sharpen(p.residual, p.v)
		}
		if nonlinear {
			// Among many solutions, the tangent's equations miss by the square of this at best.
			// Asking for more would send the step far along them.
			floats.Scale(rounding/max(rounding, miss*min(newtonForcing*miss, stepAccuracy)), p.refiner.weight)
		}
		clear(p.step)
		p.refiner.refine(ctx, p.step, p.zeros, p.residual, polishRefinements)
		p.advance()
	}
}

func (p *polisher) refactor(ctx context.Context, shift shifts) error {
	for j, z := range p.z {
		switch {
		case z != 0:
			p.system.d[j] = infinity
		case p.steep[j] != 0:
			_, distance := p.pole(j)
			p.system.d[j] = polishShifts.primal * p.terms[j] / distance
		default:
			p.system.d[j] = sharpening * p.weight[j]
		}
	}
	return p.system.refactor(ctx, p.v, p.terms, shift)
}

// refine takes one step of plain refinement, and Krylov steps in which each equation
// counts by its own terms, however small.
func (p *polisher) refine(ctx context.Context) {
	p.s.sharpen(p.residual, p.v)
	for k, terms := range p.terms {
		if p.refiner.weight[k] = 1 / (rounding * (terms + negligibleShare*p.scaleOf(k))); !p.applies(k) {
			p.refiner.weight[k], p.residual[k] = 0, 0
		}
	}
	p.system.precondition(p.step, p.residual)
	p.refiner.refine(ctx, p.step, p.zeros, p.residual, polishRefinements)
	p.advance()
	p.measure()
}

// advance subtracts p.step from the unknowns.
func (p *polisher) advance() {
	if p.s.nonlinear != nil {
		p.advanceWithin()
		return
	}
	kernel.AddScaledTo(p.v, p.v, -1, p.step)
}

// applies reports whether equation k must hold. That of a held variable need not.
func (p *polisher) applies(k int) bool { return k >= p.s.n || p.z[k] == 0 }

// scaleOf returns the size of the largest terms in equations of k's kind.
func (p *polisher) scaleOf(k int) float64 {
	if k < p.s.n {
		return p.scale[0]
	}
	return p.scale[1]
}

// negligible reports whether all terms of equation k could be rounding.
func (p *polisher) negligible(k int) bool { return p.terms[k] < negligibleShare*p.scaleOf(k) }

// measure computes the residuals, and the weights for solving for them. It returns
// the largest, relative to its terms and a share of the largest terms.
func (p *polisher) measure() (miss float64) {
	n := p.s.n
	if !p.s.linearize(p.v) {
		return infinity
	}
	p.s.evaluate(p.residual, p.terms, p.v)
	p.weighSlacks()
	for j, terms := range p.terms[:n] {
		if p.applies(j) {
			p.scale[0] = greater(p.scale[0], terms)
		}
	}
	p.scale[1] = max(p.scale[1], largest(p.terms[n:]))
	if p.s.squares { // a residual is a multiplier, and has the rounding of its row
		p.scale[0] = max(p.scale[0], p.scale[1])
	}
	leniency := max(1, float64(p.s.a.Rows())/manyRows)
	for k, r := range p.residual {
		if p.refiner.weight[k] = 0; p.applies(k) {
			inverse := 1 / (p.terms[k] + largestShare*p.scaleOf(k))
			if p.refiner.weight[k] = inverse / rounding; k >= n {
				inverse /= leniency
			}
			miss = max(miss, math.Abs(r)*inverse)
		}
	}
	return miss
}

// weighSlacks adds to the terms of each slack's equation, which has only its row's
// multiplier in it, the size at which the equations that fix that multiplier notice it.
func (p *polisher) weighSlacks() {
	for k, i := range p.s.slackRow {
		p.terms[p.s.variables+k] += p.noticed(i, p.s.variables)
	}
}

// noticed returns the least multiplier of row i that is as large as the other terms of
// some equation that fixes it, among the first n. It is zero if none does.
func (p *polisher) noticed(i, n int) float64 {
	least := infinity
	index, value := p.s.a.Row(i)
	for e, j := range index {
		if int(j) < n && p.z[j] == 0 && value[e] != 0 {
			least = min(least, p.terms[j]/math.Abs(value[e]))
		}
	}
	if least == infinity {
		return 0
	}
	return least
}
