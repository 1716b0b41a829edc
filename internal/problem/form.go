package problem

import (
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
)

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
	// Curves bend some rows, which hold everywhere without them. Sums are the last variables,
	// which are not the user's. Only a smooth problem has either.
	Curves []Curve
	Sums   []Sum
}

// A Sum is a variable that a row defines: its entry there is −1, and the row's limits are 0.
type Sum struct{ Row, Variable int }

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
	// Smooth operators.
	Pieces []*Piece

	// The rest is set where Mx + Q stands for pieces and curves at one point.
	Terms     []float64 // of the true value
	Undefined []int     // variables where that is not finite, which must be unable to move
	Holds     []int     // limits of curves whose Hessian is in M, which this level must block
}

// hasDomainStep reports whether the level may be infinite at a bound.
func (l Level) hasDomainStep() bool { return l.Entropy != nil || len(l.Pieces) > 0 }

// IsAffine reports whether p has no pieces and no curves.
func (p *Form) IsAffine() bool {
	return len(p.X.Curves) == 0 && !slices.ContainsFunc(p.Levels, func(l Level) bool { return len(l.Pieces) > 0 })
}

// A Kink is one term of a weighted ℓ₁ distance.
type Kink struct {
	Variable       int
	Weight, Center float64
}

// Steps returns the levels in the order in which they are solved, and for each
// the index in p.Levels. A smooth selection may be infinite at a bound, as an entropy is
// at zero. So a zero operator goes before it, and finds the variables that cannot leave one.
// Its Domain marks the variables that must not be negative.
func (p *Form) Steps() []Step {
	var steps []Step
	for level, op := range p.Levels {
		if level > 0 && op.hasDomainStep() {
			n := len(op.Q)
			zero := Level{M: &kernel.CSR{Cols: n, Start: make([]int32, n+1)}, Q: make([]float64, n)}
			domain := op.Entropy
			if domain == nil {
				domain = zero.Q
			}
			steps = append(steps, Step{zero, level, domain})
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

// NeedsSlopeTest reports whether l has pieces, and is not known to be monotone.
func (l Level) NeedsSlopeTest() bool {
	unproved := slices.ContainsFunc(l.Pieces, func(p *Piece) bool { return !p.smooth.Monotone() })
	return unproved || len(l.Pieces) > 0 && len(l.M.Value) > 0
}
