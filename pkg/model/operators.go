package model

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/formula"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
)

// quadraticOperator returns the gradient of q.
func quadraticOperator(q formula.Quadratic) (ineireg.Operator, error) {
	if q.B == nil {
		return operator.Affine(sparse.AsMatrix(q.M), q.Q)
	}
	squares, err := operator.LeastSquares(sparse.AsMatrix(q.B), q.Target)
	if err != nil || !slices.ContainsFunc(q.Q, func(v float64) bool { return v != 0 }) {
		return squares, err
	}
	linear, err := operator.LinearCost(q.Q)
	if err != nil {
		return nil, err
	}
	return operator.Sum(nil, squares, linear)
}

// A smoothOperator is compiled formulas with their exact Jacobian.
type smoothOperator struct {
	field *formula.Field

	mu        sync.Mutex
	evaluator *formula.Evaluator // made by the first call
}

func smoothOperatorOf(field *formula.Field, err error) (ineireg.Operator, error) {
	if err != nil {
		return nil, err
	}
	return &smoothOperator{field: field}, nil
}

func (s *smoothOperator) Dim() int               { return s.field.Dim() }
func (s *smoothOperator) Fork() ineireg.Operator { return &smoothOperator{field: s.field} }
func (s *smoothOperator) Smooth() problem.Smooth { return s.field.NewEvaluator() }

func (s *smoothOperator) lock() {
	s.mu.Lock()
	if s.evaluator == nil {
		s.evaluator = s.field.NewEvaluator()
	}
}

func (s *smoothOperator) Apply(dst, x []float64) {
	if len(x) != s.Dim() || len(dst) != s.Dim() {
		panic(mat.ErrShape)
	}
	s.lock()
	defer s.mu.Unlock()
	s.evaluator.Apply(dst, x)
}

func (s *smoothOperator) Jacobian(x []float64) mat.Matrix {
	s.lock()
	defer s.mu.Unlock()
	j := s.evaluator.PlainJacobian(x)
	if j == nil || kernel.FirstNotFinite(j.Value) >= 0 {
		return nil
	}
	return sparse.AsMatrix(j)
}

// valuesOnly hides the Jacobian of an operator with kinks, at which it would mislead.
type valuesOnly struct{ ineireg.Operator }

func (v valuesOnly) Dim() int { return v.Operator.(ineireg.Sized).Dim() }

func (v valuesOnly) Fork() ineireg.Operator {
	return valuesOnly{v.Operator.(ineireg.Forker[ineireg.Operator]).Fork()}
}
