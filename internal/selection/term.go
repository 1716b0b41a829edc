package selection

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
)

// A Term is a monotone operator with a positive weight.
type Term struct {
	Weight float64
	Apply  func(dst, x []float64)
	// Prox is the proximal map of a term that is not Lipschitz, or nil.
	Prox func(dst, x []float64, t float64)
	// Modulus is one of strong monotonicity, or 0.
	Modulus float64
	// Slopes is the diagonal of an affine term's matrix, if it has nothing else.
	Slopes []float64
	// Entropy marks Σ xᵢ ln(xᵢ/pᵢ), whose slope is infinite at zero.
	Entropy bool
	// L1 is set for Σ wᵢ|xᵢ − cᵢ|.
	L1 *L1

	envelope *envelope // for a term with Prox; copies of the term share it
	offset   []float64 // if set, a term with Prox is taken at x − offset
}

// L1 has a weight and a center for each variable.
type L1 = problem.L1

// A Level is a sum of terms.
type Level []Term

// Levels returns the selections of p.
func Levels(p *problem.Problem) []Level {
	levels := make([]Level, len(p.Levels)-1)
	for k, terms := range p.Levels[1:] {
		for _, t := range terms {
			term := Term{Weight: t.Weight, Apply: t.Apply, Prox: t.Prox, Modulus: t.Modulus, L1: t.L1, Entropy: t.Prior != nil}
			if t.Identity {
				term.Slopes = slices.Repeat([]float64{1}, p.N)
			} else if d, ok := t.Matrix.(mat.Diagonal); ok {
				term.Slopes = make([]float64, p.N)
				linalg.Walk(d, func(i, _ int, v float64) { term.Slopes[i] = v })
			}
			levels[k] = append(levels[k], term)
		}
	}
	return levels
}

// strict reports whether the level is known to be strictly monotone.
func (l Level) strict() bool {
	return slices.ContainsFunc(l, func(t Term) bool { return t.Modulus > 0 || t.Entropy })
}

// plus returns l + weight·other.
func (l Level) plus(weight float64, other Level) Level {
	sum := slices.Concat(l, other)
	for k := range other {
		sum[len(l)+k].Weight *= weight
	}
	return sum
}

// pullToward returns the term weight·(x − center).
func pullToward(center []float64, weight float64) Term {
	return Term{
		Weight: weight, Modulus: 1, Slopes: slices.Repeat([]float64{1}, len(center)),
		Apply: func(dst, x []float64) { kernel.AddScaledTo(dst, x, -1, center) },
	}
}

// moved returns a level that has at the point to the value that l has at from.
// Smooth terms get a constant added, so that they are evaluated only where they were.
func (l Level) moved(from, to []float64) Level {
	moved := slices.Clone(l)
	for k, term := range l {
		change := make([]float64, len(to))
		if term.Prox != nil {
			kernel.AddScaledTo(change, to, -1, from)
			if term.offset != nil {
				kernel.AddScaledTo(change, change, 1, term.offset)
			}
			moved[k].offset = change
			continue
		}
		there := make([]float64, len(to))
		term.Apply(change, from)
		term.Apply(there, to)
		kernel.AddScaledTo(change, change, -1, there)
		moved = append(moved, Term{Weight: term.Weight, Slopes: make([]float64, len(to)), Apply: func(dst, _ []float64) { copy(dst, change) }})
	}
	return moved
}

// smoothed returns the level on n variables, with envelopes in place of its proximal terms.
func (l Level) smoothed(n int) (h Smooth) {
	value := make([]float64, n)
	h.Apply = func(dst, x []float64) {
		clear(dst)
		for _, term := range l {
			if term.Prox != nil {
				term.envelopeGradient(value, x)
			} else {
				term.Apply(value, x)
			}
			kernel.AddScaledTo(dst, dst, term.Weight, value)
		}
	}
	h.Slopes = func(dst, x []float64) {
		clear(dst)
		for _, term := range l {
			term.addSlopes(dst, x, value)
		}
	}
	for _, term := range l {
		if term.Prox == nil {
			h.Modulus += term.Weight * term.Modulus
		}
		if !term.separable() {
			h.Slopes = nil
		}
	}
	return h
}
