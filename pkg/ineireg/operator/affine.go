package operator

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// Affine returns the operator x ↦ Mx + q for a square M. A nil q is zero. It is
// monotone if M + Mᵀ is positive semidefinite, which is not checked here.
func Affine(m mat.Matrix, q []float64) (ineireg.Operator, error) {
	op, err := newAffine(m, q)
	if err != nil {
		return nil, problem.Inputf("operator.Affine", "%w", err)
	}
	return op, nil
}

func newAffine(m mat.Matrix, q []float64) (ineireg.Operator, error) {
	n, cols, err := dims(m)
	if err != nil {
		return nil, err
	}
	if n != cols {
		return nil, fmt.Errorf("the matrix is %d×%d; it must be square", n, cols)
	}
	if q, err = ownOptional("the offset q", q, n); err != nil {
		return nil, err
	}
	s, err := ownSparse(m)
	if err != nil {
		return nil, err
	}
	if s != nil {
		if d := sparseDiagonal(s); d != nil {
			return newDiagonal(d, q), nil
		}
		return &sparseAffine{s, q}, nil
	}
	columns, err := ownDense(m, true)
	if err != nil {
		return nil, err
	}
	if d := denseDiagonal(columns); d != nil {
		return newDiagonal(d, q), nil
	}
	return newDenseAffine(columns, columns.Symmetry(), q), nil
}

type sparseAffine struct {
	m *Sparse
	q []float64
}

func (a *sparseAffine) Dim() int                        { return len(a.q) }
func (a *sparseAffine) Affine() (mat.Matrix, []float64) { return a.m, a.q }

func (a *sparseAffine) Apply(dst, x []float64) {
	checkLengths(len(a.q), dst, x)
	a.m.csr.AddMulTo(dst, a.q, x)
}
