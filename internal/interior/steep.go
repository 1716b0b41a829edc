package interior

import "math"

// This file holds what the polish needs for a smooth program. A logarithm or a negative power is
// infinite at a bound, which then cannot be held. Such a steep variable may end at 1e-40, so it
// takes Newton's steps in the logarithm of its distance.

// leaveUndefined moves each held variable off its bound if the program is undefined there. The
// first time, it is freed and goes back to where the guess had it. If Newton's steps bring it to
// the bound again, its answer lies below the range of numbers, and it is held just inside.
func (p *polisher) leaveUndefined() (defined bool) {
	s := p.s
	s.addUp(p.v)
	if s.linearize(p.v) {
		return true
	}
	for j, undefined := range s.undefinedAt() {
		side := -math.Copysign(1, p.z[j])
		switch {
		case !undefined || p.z[j] == 0:
		case p.steep[j] == 0 && p.guessed[j] != p.v[j]:
			p.v[j], p.z[j], p.steep[j] = p.guessed[j], 0, side
		default:
			p.v[j], p.steep[j] = p.v[j]+side*leastDistance(p.v[j]), side
		}
	}
	s.addUp(p.v)
	return s.linearize(p.v)
}

func leastDistance(bound float64) float64 { return max(tinyDistance, epsilon*math.Abs(bound)) }

// pole returns the bound of a steep variable, and the distance from it.
func (p *polisher) pole(j int) (bound, distance float64) {
	bound = p.s.bounds.lower[j]
	if p.steep[j] < 0 {
		bound = p.s.bounds.upper[j]
	}
	return bound, math.Abs(p.v[j] - bound)
}

// advanceSteep moves a steep variable by Newton's step in the logarithm, where that lowers its
// distance or leaves it small. It reports whether the variable has reached its bound.
func (p *polisher) advanceSteep(j int, step float64) (reached bool) {
	bound, distance := p.pole(j)
	change := p.steep[j] * step / distance
	next := distance * math.Exp(max(change, -longestLogStep))
	if change > 0 {
		next = min(next, max(distance*(1+change), smallShare*p.scale[1]))
	}
	p.v[j] = bound + p.steep[j]*next
	return change < -hopelessLogStep || next <= leastDistance(bound)
}

// advanceWithin subtracts p.step from the unknowns of a smooth program, which may be undefined
// beyond its bounds. So a variable that crosses one is held there.
func (p *polisher) advanceWithin() {
	s := p.s
	for k, d := range p.step {
		switch {
		case k >= s.n:
			p.v[k] -= d
		case p.z[k] != 0:
		case p.steep[k] != 0:
			if p.advanceSteep(k, -d) {
				p.z[k] = -p.steep[k]
			}
		default:
			p.v[k] -= d
			if excess := p.v[k] - s.bounds.clip(k, p.v[k]); excess != 0 && k < s.variables {
				p.z[k] = excess
			}
		}
	}
	p.place()
}
