package problems

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/program"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
)

// A Model is a linear or quadratic program, as its file states it:
//
//	minimise or maximise  Constant + ⟨Cost, x⟩ + ½⟨x, Qx⟩
//	subject to            RowLower ≤ Ax ≤ RowUpper,  Lower ≤ x ≤ Upper.
//
// An infinite limit is no limit.
type Model struct {
	// Name is the model's own name, and may be empty.
	Name string
	// Names are those of the variables, in the order of COLUMNS.
	Names []string
	// RowNames are those of the rows of A, in the order of ROWS. Rows of type
	// N are not among them.
	RowNames []string

	Maximize bool
	Constant float64
	Cost     []float64
	// Q is symmetric, with both halves stored. It is nil in a linear program.
	Q *operator.Sparse

	// A is nil if there are no rows.
	A                  *operator.Sparse
	RowLower, RowUpper []float64
	Lower, Upper       []float64

	// Notes say what was left out of the file, or was read in one of two
	// possible ways. Show them to the user.
	Notes []string
}

// Objective returns the objective's value at x, with its constant and in the
// file's sense. It panics unless x has an entry for each variable.
func (m *Model) Objective(x []float64) float64 {
	value := floats.Dot(m.Cost, x)
	if m.Q != nil {
		m.Q.DoNonZero(func(i, j int, v float64) { value += v * x[i] * x[j] / 2 })
	}
	return m.Constant + value
}

// Problem returns the problem whose equilibria are the model's optima. Its H is
// nil, which selects the optimum of least norm. The error says if the objective
// is not convex, or for one that is maximised, not concave.
func (m *Model) Problem() (ineireg.Problem, error) {
	f, err := m.gradient()
	if err != nil {
		return ineireg.Problem{}, err
	}
	c := ineireg.LinearConstraints{
		RowLower: m.RowLower, RowUpper: m.RowUpper, RowNames: m.RowNames,
		Lower: m.Lower, Upper: m.Upper, Names: m.Names,
	}
	if m.A != nil {
		c.A = m.A
	}
	x, err := set.NewLinear(c)
	if err != nil {
		return ineireg.Problem{}, problem.Cause(err)
	}
	return ineireg.Problem{F: f, X: x}, nil
}

// sign is that of the objective in the cost to be minimised.
func (m *Model) sign() float64 {
	if m.Maximize {
		return -1
	}
	return 1
}

// gradient returns that of the objective, negated if the objective is maximised.
func (m *Model) gradient() (ineireg.Operator, error) {
	n := len(m.Cost)
	cost := floats.ScaleTo(make([]float64, n), m.sign(), m.Cost)
	if m.Q == nil {
		return operator.LinearCost(cost)
	}
	q, err := operator.NewSparse(n, n, func(add func(i, j int, v float64)) {
		m.Q.DoNonZero(func(i, j int, v float64) { add(i, j, m.sign()*v) })
	})
	if err != nil {
		return nil, fmt.Errorf("problems: Model.Q: %w", err)
	}
	if err := program.CheckObjective(m.Q, m.Maximize); err != nil {
		return nil, err
	}
	return operator.Affine(q, cost)
}
