package operator

import (
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// LeastSquares returns x ↦ Aᵀ(Ax − b), the gradient of ½‖Ax − b‖². A nil b is
// zero. A may have any shape and rank, and AᵀA is never formed.
func LeastSquares(a mat.Matrix, b []float64) (ineireg.Operator, error) {
	product, a, err := ownTwoSided(a)
	if err != nil {
		return nil, problem.Inputf("operator.LeastSquares", "%w", err)
	}
	rows, cols := a.Dims()
	if b, err = ownOptional("b", b, rows); err != nil {
		return nil, problem.Inputf("operator.LeastSquares", "%w", err)
	}
	return &leastSquares{product, a, b, sync.OnceValue(func() []float64 { return make([]float64, rows) }), cols}, nil
}

type leastSquares struct {
	product twoSided
	a       mat.Matrix
	b       []float64
	zero    func() []float64 // as long as b, made when first needed
	n       int
}

func (l *leastSquares) Dim() int                              { return l.n }
func (l *leastSquares) StrongMonotonicity() float64           { return 0 }
func (l *leastSquares) LeastSquares() (mat.Matrix, []float64) { return l.a, l.b }

func (l *leastSquares) Fork() ineireg.Operator {
	return &leastSquares{fork(l.product), l.a, l.b, l.zero, l.n}
}

func (l *leastSquares) Apply(dst, x []float64) {
	checkLengths(l.n, dst, x)
	clear(dst)
	l.product.AddNormal(dst, x, l.b)
}

func (l *leastSquares) JacobianProduct(dst, _, v []float64) {
	clear(dst)
	l.product.AddNormal(dst, v, l.zero())
}
