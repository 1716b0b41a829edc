package interior

import (
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
)

// This file holds the polisher's decisions on what is zero: which bounds hold, which
// multipliers count, and which unknowns are only rounding.

// revise holds the bounds that are broken, frees those whose multipliers have the
// wrong sign or have collapsed, and returns the number of changes. So that it cannot
// cycle, a collapse frees a bound only once.
func (p *polisher) revise() (changes int) {
	for j, z := range p.z {
		if z == 0 {
			inside := p.s.bounds.clip(j, p.v[j])
			if excess := p.v[j] - inside; excess != 0 && p.changesEquations(j, excess, rounding) {
				p.z[j] = excess
				changes++
			}
			p.v[j] = inside
			continue
		}
		if push := -p.residual[j] * math.Copysign(1, z); push > p.least[j] || p.balanced(j) {
			p.z[j] = math.Copysign(max(push, leastPositive), z)
		} else {
			p.z[j], p.weight[j], p.least[j] = 0, 0, 0
			changes++
		}
	}
	return changes
}

// balanced reports whether the equation of variable j needs no multiplier. One whose
// terms are all negligible needs none, unless the barrier's has held up.
func (p *polisher) balanced(j int) bool {
	size := math.Abs(p.residual[j])
	return size <= tie*p.terms[j] || p.negligible(j) && (p.least[j] == 0 || size <= p.least[j])
}

// needed reports whether the equation of the held variable j would miss without its
// multiplier, which may still be small enough for a tie.
func (p *polisher) needed(j int) bool {
	push := -p.residual[j] * math.Copysign(1, p.z[j])
	return push > faceTolerance*p.terms[j] && !p.negligible(j)
}

// doubtful reports whether a multiplier is so small that residuals of the given size,
// relative to their terms, could have made it. So could the rounding of its rows'
// multipliers, where equations with far larger terms fix those.
func (p *polisher) doubtful(worst float64) bool {
	rowNoise := make([]float64, p.s.a.Rows())
	for i := range rowNoise {
		if p.v[p.s.n+i] != 0 {
			rowNoise[i] = rounding * p.noticed(i, p.s.n)
		}
	}
	for j, z := range p.z {
		if z == 0 {
			continue
		}
		var noise float64
		if worst > tie {
			noise = multiplierMargin * worst * p.terms[j]
		}
		rows, entries := p.s.at.Row(j)
		for e, i := range rows {
			noise += math.Abs(entries[e]) * rowNoise[i]
		}
		if math.Abs(z) < noise {
			return true
		}
	}
	return false
}

// changesEquations reports whether a change in variable j is more than a share of some equation's terms.
func (p *polisher) changesEquations(j int, change, share float64) bool {
	for part, matrix := range []*kernel.CSR{p.s.m, p.s.at} {
		index, value := matrix.Row(j) // M's row stands in for its column
		for e, i := range index {
			k := int(i) + part*p.s.n
			if math.Abs(value[e]*change) > share*p.terms[k] && !p.negligible(k) {
				return true
			}
		}
	}
	return false
}

// settle makes exact zeros of unknowns that are rounding, where an equation has
// nothing else in it. It returns the backward error, and the largest residual beside
// its own terms alone.
func (p *polisher) settle() (miss, worst float64) {
	s, n, tolerance := p.s, p.s.n, looseTolerance
	if s.squares { // a weak direction shows only in equations with tiny terms
		tolerance = tie
	}
	if !p.last {
		p.dropNegligibleMultipliers()
	}
	for j, z := range p.z {
		if z != 0 && p.balanced(j) && !(p.last && p.needed(j)) {
			p.z[j] = 0
		}
	}
	for k, i := range s.slackRow {
		if p.z[s.variables+k] == 0 {
			p.v[n+i] = 0
		}
	}
	for j, x := range p.v[:n] {
		for _, bound := range [3]float64{s.bounds.lower[j], s.bounds.upper[j], s.bounds.clip(j, 0)} {
			if x != bound && math.Abs(x-bound) < negligibleShare*p.scale[1] && p.steep[j] == 0 && !p.changesEquations(j, x-bound, faceTolerance) {
				p.v[j] = bound
			}
		}
	}
	for pass := 0; ; pass++ {
		cleared := false
		miss, worst = p.measure(), 0
		for k, r := range p.residual {
			if !p.applies(k) || r == 0 {
				continue
			}
			if worst = max(worst, math.Abs(r)/p.terms[k]); math.Abs(r) <= tolerance*p.terms[k] {
				continue
			}
			switch miss = max(miss, math.Abs(r)/p.terms[k]); {
			case !p.negligible(k):
			case k < n:
				cleared = p.clearRow(s.at, k, n) || cleared
				cleared = p.clearRow(s.m, k, 0) || cleared
			default:
				cleared = p.clearRow(s.a, k-n, 0) || cleared
			}
		}
		if !cleared || pass == settlePasses {
			return miss, worst
		}
	}
}

// dropNegligibleMultipliers zeroes those of the rows that could be rounding, unless some equation
// needs them. Otherwise they would hold bounds on the face that the checker finds free.
func (p *polisher) dropNegligibleMultipliers() {
	y, floor := p.v[p.s.n:], negligibleShare*p.scale[0]
	if !slices.ContainsFunc(y, func(t float64) bool { return t != 0 && math.Abs(t) < floor }) {
		return
	}
	saved, before := slices.Clone(y), slices.Clone(p.residual[:p.s.n])
	for i, t := range y {
		if math.Abs(t) < floor {
			y[i] = 0
		}
	}
	p.measure()
	for j, r := range before {
		if p.applies(j) && math.Abs(p.residual[j]) > math.Abs(r)+faceTolerance*p.terms[j] {
			copy(y, saved)
			p.measure()
			return
		}
	}
}

// clearRow zeroes the unknowns in a row of m, whose columns start at the offset,
// as far as bounds allow. It reports whether any changed.
func (p *polisher) clearRow(m *kernel.CSR, row, offset int) (changed bool) {
	index, _ := m.Row(row)
	for _, i := range index {
		k, zero, size := offset+int(i), 0.0, p.scale[0]
		if k < p.s.n {
			if p.z[k] != 0 || p.steep[k] != 0 {
				continue
			}
			zero, size = p.s.bounds.clip(k, 0), p.scale[1]
		}
		// A smooth equation may be small for its slopes, and not for its unknowns.
		if p.s.nonlinear != nil && math.Abs(p.v[k]-zero) > unsolvable*size {
			continue
		}
		p.v[k], changed = zero, changed || p.v[k] != zero
	}
	return changed
}
