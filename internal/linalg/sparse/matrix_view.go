package sparse

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/kernel"
)

// AsMatrix returns compressed rows, which are sorted, as a sparse mat.Matrix.
func AsMatrix(m *kernel.CSR) mat.Matrix { return matrix{m} }

type matrix struct{ csr *kernel.CSR }

func (m matrix) Dims() (rows, columns int) { return m.csr.Rows(), m.csr.Cols }
func (m matrix) T() mat.Matrix             { return mat.Transpose{Matrix: m} }

func (m matrix) At(i, j int) float64 {
	columns, values := m.csr.Row(i)
	if k, ok := slices.BinarySearch(columns, int32(j)); ok {
		return values[k]
	}
	return 0
}

func (m matrix) DoNonZero(visit func(i, j int, v float64)) {
	for i := range m.csr.Rows() {
		columns, values := m.csr.Row(i)
		for k, j := range columns {
			if values[k] != 0 {
				visit(i, int(j), values[k])
			}
		}
	}
}
