package problems

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/formula"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
	"github.com/ineireg/ineireg/pkg/model"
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
		return ineireg.Problem{}, constructorError{err}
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
	if err := m.checkConvex(); err != nil {
		return nil, err
	}
	return operator.Affine(q, cost)
}

// checkConvex refuses a Q that is proven to bend the wrong way. Closer cases are left to Solve.
func (m *Model) checkConvex() error {
	if m.Q == nil {
		return nil
	}
	q, err := problem.Compressed(m.Q, len(m.Cost), len(m.Cost), m.sign())
	if err != nil {
		return fmt.Errorf("problems: Model.Q: %w", err)
	}
	if !formula.Indefinite(q, nil) {
		return nil
	}
	fault := "the objective is not convex, so it may have many local minima: Q has a negative eigenvalue"
	if m.Maximize {
		fault = "the objective is maximised but not concave, so it may have many local maxima: Q has a positive eigenvalue"
	}
	return fmt.Errorf("%s. Check the signs of Q and the sense, or use a solver for nonconvex programs", fault)
}

// named returns the program as a model, if its objective is convex.
func (m *Model) named() (*model.Model, error) {
	if err := m.checkConvex(); err != nil {
		return nil, err
	}
	out, x := model.New(), make([]model.Expr, len(m.Names))
	for j, name := range m.Names {
		x[j] = out.Variable(name, m.Lower[j], m.Upper[j])
	}
	var weights []float64
	var terms []model.Expr
	for i, name := range m.RowNames {
		weights, terms = weights[:0], terms[:0]
		m.A.DoRowNonZero(i, func(_, j int, v float64) { weights, terms = append(weights, v), append(terms, x[j]) })
		out.Limit(name, m.RowLower[i], model.Dot(weights, terms), m.RowUpper[i])
	}
	weights, terms = append(slices.Clone(m.Cost), m.Constant), append(x, model.Number(1))
	if m.Q != nil {
		m.Q.DoNonZero(func(i, j int, v float64) {
			if i == j {
				v /= 2
			}
			if i <= j {
				weights, terms = append(weights, v), append(terms, x[i].Times(x[j]))
			}
		})
	}
	out.Objective = model.Minimize(model.Dot(weights, terms))
	if m.Maximize {
		out.Objective = model.Maximize(model.Dot(weights, terms))
	}
	return out, out.Err()
}

// loadNamed reads the file of a model, for the key model of a problem file.
func loadNamed(path string) (m *model.Model, notes []string, err error) {
	program, err := LoadModel(path)
	if err != nil {
		return nil, nil, err
	}
	if m, err = program.named(); err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return m, program.Notes, err
}
