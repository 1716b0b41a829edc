package problem

import "github.com/ineireg/ineireg/internal/kernel"

// A Form is a problem whose parts all state what they are. It asks for a solution of
// Levels[0] on X. Each further level selects among those that the earlier ones leave.
type Form struct {
	X      Polyhedron
	Levels []Level
}

// A Polyhedron is Lower ≤ (x, Ax) ≤ Upper: the limits of the variables come
// first, then those of the rows.
type Polyhedron struct {
	A            *kernel.CSR
	Lower, Upper []float64
	// Name returns what messages call the variable or row with that index.
	Name func(k int) string
}

// A Level is the sum of the parts that are set.
type Level struct {
	// Mx + Q. Neither is nil.
	M *kernel.CSR
	Q []float64
	// Bᵀ(Bx − Target), the gradient of ½‖Bx − Target‖².
	B      *kernel.CSR
	Target []float64
	// The subgradients of Σ Weight·|x[Variable] − Center|.
	Kinks []Kink
	// Entropy[j]·ln xⱼ for x ≥ 0. The linear part of an entropy is in Q.
	Entropy []float64
}

// A Kink is one term of a weighted ℓ₁ distance.
type Kink struct {
	Variable       int
	Weight, Center float64
}

// Steps returns the levels in the order in which they are solved, and for each
// the index in p.Levels. The slope of an entropy is infinite at zero, so a zero
// operator goes before it: that step finds the variables that can only be zero.
// Its Domain marks the variables that must not be negative.
func (p *Form) Steps() []Step {
	var steps []Step
	for level, op := range p.Levels {
		if op.Entropy != nil {
			n := len(op.Q)
			zero := Level{M: &kernel.CSR{Cols: n, Start: make([]int32, n+1)}, Q: make([]float64, n)}
			steps = append(steps, Step{zero, level, op.Entropy})
		}
		steps = append(steps, Step{op, level, nil})
	}
	return steps
}

// A Step is one solve in the sequence of [Form.Steps].
type Step struct {
	Level
	Index  int       // in Form.Levels
	Domain []float64 // nil, or positive where x must not be negative
}
