package linalg

import (
	"math"

	"github.com/ineireg/ineireg/internal/kernel"
)

// More passes than these change little.
const geometricPasses, ruizPasses = 4, 2

// Equilibrate scales the entries of m and a in place, and returns the factors of the
// columns and of a's rows, which are powers of two. It
// first brings the geometric mean of each row and column to 1, which undoes any
// choice of units, and then the largest entries (Ruiz 2001). One unit serves both
// sides of M, since two would destroy its monotonicity.
//
// A skew part of M couples variables as rows do, so it has a say in their units. A
// symmetric M has one only for variables that stand in no row.
func Equilibrate(m, a *kernel.CSR, symmetric bool) (col, row []float64) {
	col, row = make([]float64, a.Cols), make([]float64, a.Rows()) // as exponents
	inRows, inM := make([]Exponents, a.Cols), make([]Exponents, a.Cols)
	for pass := range geometricPasses + ruizPasses {
		geometric := pass < geometricPasses
		clear(inRows)
		for i := range row {
			index, value := a.Row(i)
			row[i] = -exponentsOf(index, value, col).centre(geometric)
			for k, j := range index {
				if value[k] != 0 {
					inRows[j].Add(Exponent(value[k]) + col[j] + row[i])
				}
			}
		}
		var level Mean // of M, which the cost will divide out
		for j := range inM {
			inM[j] = Exponents{}
			if inRows[j].Count == 0 || !symmetric {
				index, value := m.Row(j)
				inM[j] = exponentsOf(index, value, col)
			}
			if inM[j].Count > 0 {
				level.Add(inM[j].centre(geometric && !symmetric) + col[j])
			}
		}
		for j := range col {
			excess, share := inRows[j].centre(geometric), 1.0
			if inM[j].Count > 0 {
				// A change of unit acts on both sides of M, so half of it is enough.
				own := inM[j].centre(geometric && !symmetric) + col[j] - level.Value()
				share = 0.5
				if inRows[j].Count == 0 {
					excess = own
				} else if geometric {
					excess = (excess + own) / 2
				} else {
					excess = max(excess, own)
				}
			}
			if !geometric {
				share = 0.5
			}
			col[j] -= share * excess
		}
	}
	for _, v := range [][]float64{col, row} {
		for k, e := range v {
			v[k] = PowerOfTwo(e)
		}
	}
	scaleEntries(a, row, col)
	scaleEntries(m, col, col)
	return col, row
}

func scaleEntries(m *kernel.CSR, row, col []float64) {
	for i, r := range row {
		index, value := m.Row(i)
		for k, j := range index {
			value[k] *= r * col[j]
		}
	}
}

// Exponent returns about log₂|v|, for v that is not zero.
func Exponent(v float64) float64 {
	return float64(math.Float64bits(v)&^(1<<63))*0x1p-52 - 1023
}

// PowerOfTwo returns the one whose exponent is nearest to e, within ±400.
func PowerOfTwo(e float64) float64 { return math.Ldexp(1, int(math.Round(min(max(e, -400), 400)))) }

// A Mean collects numbers.
type Mean struct{ sum, Count float64 }

// Add adds one.
func (m *Mean) Add(e float64) { m.sum, m.Count = m.sum+e, m.Count+1 }

// Value returns their mean, which is 0 if there are none.
func (m Mean) Value() float64 { return m.sum / max(m.Count, 1) }

// Exponents holds the mean and the greatest of some.
type Exponents struct {
	Mean
	Top float64
}

// Add adds one.
func (e *Exponents) Add(v float64) {
	if e.Count == 0 || v > e.Top {
		e.Top = v
	}
	e.Mean.Add(v)
}

// centre returns the mean or the greatest, which is 0 if there are none.
func (e Exponents) centre(geometric bool) float64 {
	if geometric {
		return e.Value()
	}
	return e.Top
}

// exponentsOf returns those of a row's entries, in the given units of the columns.
func exponentsOf(index []int32, value, col []float64) (e Exponents) {
	for k, j := range index {
		if value[k] != 0 {
			e.Add(Exponent(value[k]) + col[j])
		}
	}
	return e
}
