package operator

import (
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// WithJacobian returns the operator f with its Jacobian, which spares
// [ineireg.Solve] the finite differences. The function returns the n×n matrix at x,
// dense or sparse, or nil where there is none. It may reuse one matrix, but then
// runs cannot share the operator concurrently.
func WithJacobian(f func(dst, x []float64), jacobian func(x []float64) mat.Matrix) (ineireg.Operator, error) {
	if f == nil || jacobian == nil {
		return nil, problem.Inputf("operator.WithJacobian", "a function is nil")
	}
	return withJacobian{f, jacobian}, nil
}

type withJacobian struct {
	ineireg.OperatorFunc
	jacobian func(x []float64) mat.Matrix
}

func (w withJacobian) Jacobian(x []float64) mat.Matrix { return w.jacobian(x) }

// WithJacobianProduct is [WithJacobian] for a Jacobian that is easier to apply than
// to store. The function stores in dst the Jacobian at x times v.
func WithJacobianProduct(f func(dst, x []float64), product func(dst, x, v []float64)) (ineireg.Operator, error) {
	if f == nil || product == nil {
		return nil, problem.Inputf("operator.WithJacobianProduct", "a function is nil")
	}
	return withProduct{f, product}, nil
}

type withProduct struct {
	ineireg.OperatorFunc
	product func(dst, x, v []float64)
}

func (w withProduct) JacobianProduct(dst, x, v []float64) { w.product(dst, x, v) }
