package interior

import "math"

// shifts are what is added to the diagonal of a [kkt] system before it is factorised.
//
// No one primal shift ρ suits all problems. It leaves ρ·Δx in a variable's equation, so
// it must be small where x has far to go. But a variable that is far from its bounds gets
// the weight 1/ρ in the normal equations. Its rounding then drowns the other variables of
// its rows, so ρ must be large where those matter. The steps therefore adapt it.
type shifts struct {
	primal float64
	// length, if set, is how far a variable near zero is expected to move.
	length float64
	// skew takes the place of primal, times the terms, and that of dual, if M is not
	// symmetric. Two coupled pivots may then both be tiny, and their product must
	// outweigh rounding.
	skew     float64
	dual     float64
	relative float64 // times each entry, to outweigh the rounding of its elimination
	// spill, if set, is the error that small rows have taken from large ones which they depend on.
	spill float64
}

// primalAt returns the shift of a variable with the value x, whose equation has terms of
// the given size. A step as long as x then leaves the same share of every equation.
func (s shifts) primalAt(x, terms float64) float64 {
	if s.length == 0 {
		return s.primal / (1 + math.Abs(x))
	}
	return s.primal * (1 + terms) / (s.length + math.Abs(x))
}

// yieldAt returns the further relative shift of a row with terms of the given size. Rows that
// depend on each other share an error in proportion to their shifts, so it goes to those that are
// too large to notice it.
func (s shifts) yieldAt(terms float64) float64 {
	if s.spill == 0 {
		return 0
	}
	ratio := min(1, epsilon*terms/s.spill)
	return greatestYield * ratio * ratio
}

// balance moves the primal shift to where a solve would miss the equations of the
// variables and those of the rows alike. The first miss grows with it, and the second
// with its inverse.
func (s *shifts) balance(variablesMiss, rowsMiss float64) {
	change := math.Sqrt(rowsMiss / variablesMiss)
	if math.IsNaN(change) {
		return
	}
	change = min(max(change, 1.0/shiftChange), shiftChange)
	s.primal = min(max(s.primal*change, leastShift), greatestShift)
}
