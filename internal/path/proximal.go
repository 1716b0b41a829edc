package path

import (
	"cmp"
	"math"

	"github.com/ineireg/ineireg/internal/kernel"
)

// proximal lends a modulus to an H that is merely monotone. Each stage gets the
// term ρ(x − c), where c is the predicted solution. The weight ρ fades from stage
// to stage, for as long as rounding allows.
type proximal struct {
	share    float64 // ρ over the slope of ηH
	flattest float64 // the least modulus that H has shown in relax
}

func newProximal() proximal { return proximal{share: firstProximalShare, flattest: math.Inf(1)} }

// next returns the weight for the next stage, and whether it is down to the least
// that rounding allows. Newton steps do not mind a small weight, so it then fades
// twice as fast.
func (p *proximal) next(eta, slopeH, least float64, newton bool) (weight float64, atLimit bool) {
	p.share /= etaRatio
	if newton {
		p.share /= etaRatio
	}
	weight = max(p.share*eta*slopeH, min(least, eta*slopeH))
	return weight, weight <= least
}

// relaxation is where relax came to rest.
type relaxation struct {
	moved      bool
	last, rest point   // the end of the last long move, and the solution from there
	weight     float64 // under which rest was found
}

// relax makes sure that the proximal term has not held x back on a nearly flat
// part of H. It solves the stage at η under the least weight, again and again,
// until the solution stays put. If it never does, it may be following a ray.
//
// This must be settled now: at a smaller η, rounding would hide the slope.
func (p *proximal) relax(stages *stageSolver, here point, eta, tolerance float64) (relaxation, error) {
	noise := stages.noise
	r := relaxation{last: here}
	lastMove, midway := math.Inf(1), here.x
	for round := range maxRelaxations {
		if err := noise.measure(r.last.x, eta, eta); err != nil {
			return r, err
		}
		st := newStage(eta, r.last.x)
		st.proximalWeight, st.target = noise.leastWeight(tolerance), noise.level()
		next, err := stages.solve(st, r.last)
		if err != nil {
			return r, err
		}
		move := kernel.Distance(next.x, r.last.x) / noise.scale
		if move <= 2*tolerance {
			r.rest, r.weight = next, st.proximalWeight
			return r, nil
		}
		// Two moves show the modulus, by how the second shrank.
		p.flattest = min(p.flattest, max(0, lastMove/move-1)*st.proximalWeight/eta)
		r.last, r.moved, lastMove = next, true, move
		if round == maxRelaxations/2 {
			midway = next.x
		}
	}
	return r, cmp.Or(checkEscape(noise.space.oracle, midway, r.last.x), error(indifferent))
}
