package operator

import (
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// Saddle returns (x, y) ↦ (−Ay, Aᵀx), the operator of the game in which x
// maximises and y minimises xᵀAy. Its argument is x, with an entry for each row
// of A, followed by y, with one for each column. It is monotone for every A.
func Saddle(a mat.Matrix) (ineireg.Operator, error) {
	product, a, err := ownTwoSided(a)
	if err != nil {
		return nil, problem.Inputf("operator.Saddle", "%w", err)
	}
	rows, cols := a.Dims()
	return &saddle{product, a, rows + cols}, nil
}

type saddle struct {
	product twoSided
	a       mat.Matrix
	n       int
}

func (s *saddle) Dim() int                    { return s.n }
func (s *saddle) StrongMonotonicity() float64 { return 0 }
func (s *saddle) Fork() ineireg.Operator      { return &saddle{fork(s.product), s.a, s.n} }

func (s *saddle) Apply(dst, z []float64) {
	checkLengths(s.n, dst, z)
	clear(dst)
	s.product.AddSaddle(dst, z)
}

// lopsided is the ratio of A's sides above which the zero blocks make the matrix sparse.
const lopsided = 8

func (s *saddle) Affine() (mat.Matrix, []float64) {
	rows, cols := s.a.Dims()
	if linalg.IsSparse(s.a) || lopsided*min(rows, cols) < max(rows, cols) {
		return sparseSaddleMatrix{saddleMatrix{s.a}}, nil
	}
	return saddleMatrix{s.a}, nil
}

// saddleMatrix is a view of the block matrix [0 −A; Aᵀ 0].
type saddleMatrix struct{ a mat.Matrix }

func (m saddleMatrix) T() mat.Matrix { return mat.Transpose{Matrix: m} }

func (m saddleMatrix) Dims() (int, int) {
	rows, cols := m.a.Dims()
	return rows + cols, rows + cols
}

func (m saddleMatrix) At(i, j int) float64 {
	checkIndex(m, i, j)
	switch rows, _ := m.a.Dims(); {
	case i < rows && j >= rows:
		return -m.a.At(i, j-rows)
	case i >= rows && j < rows:
		return m.a.At(j, i-rows)
	}
	return 0
}

// sparseSaddleMatrix is saddleMatrix for an A that is sparse or lopsided.
type sparseSaddleMatrix struct{ saddleMatrix }

func (m sparseSaddleMatrix) T() mat.Matrix { return sparseTranspose{mat.Transpose{Matrix: m}} }

func (m sparseSaddleMatrix) DoNonZero(fn func(i, j int, v float64)) { m.Walk(fn) }

// Walk spares [linalg.Walk] the zero blocks.
func (m saddleMatrix) Walk(fn func(i, j int, v float64)) {
	rows, _ := m.a.Dims()
	linalg.Walk(m.a, func(i, j int, v float64) {
		fn(i, rows+j, -v)
		fn(rows+j, i, v)
	})
}
