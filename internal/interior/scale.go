package interior

import (
	"math"

	"github.com/ineireg/ineireg/internal/kernel"
)

// units relate a standard form to its program: a variable of the program is x
// times that of the form, a row of the form is row times that of the program, and
// the operator is divided by cost. All are powers of two, so scaling is exact.
type units struct {
	x, row []float64
	cost   []float64 // for each variable and then each row; the same within a block
}

// exponent returns about log₂|v|, for v that is not zero.
func exponent(v float64) float64 {
	return float64(math.Float64bits(v)&^(1<<63))*0x1p-52 - 1023
}

func powerOfTwo(e float64) float64 { return math.Ldexp(1, int(math.Round(min(max(e, -400), 400)))) }

// A mean collects exponents.
type mean struct{ sum, count float64 }

func (m *mean) add(e float64) { m.sum, m.count = m.sum+e, m.count+1 }

func (m mean) value() float64 { return m.sum / max(m.count, 1) }

// equilibrate scales the entries of m and a in place, and returns the units. It
// first brings the geometric mean of each row and column to 1, which undoes any
// choice of units, and then the largest entries (Ruiz 2001). One unit serves both
// sides of M, since two would destroy its monotonicity.
//
// A skew part of M couples variables as rows do, so it has a say in their units. A
// symmetric M has one only for variables that stand in no row.
func equilibrate(m, a *kernel.CSR, symmetric bool) units {
	col, row := make([]float64, a.Cols), make([]float64, a.Rows()) // as exponents
	inRows, inM := make([]exponents, a.Cols), make([]exponents, a.Cols)
	for pass := range geometricPasses + ruizPasses {
		geometric := pass < geometricPasses
		clear(inRows)
		for i := range row {
			index, value := a.Row(i)
			row[i] = -exponentsOf(index, value, col).centre(geometric)
			for k, j := range index {
				if value[k] != 0 {
					inRows[j].add(exponent(value[k]) + col[j] + row[i])
				}
			}
		}
		var level mean // of M, which the cost will divide out
		for j := range inM {
			if inM[j] = (exponents{}); inRows[j].count == 0 || !symmetric {
				index, value := m.Row(j)
				inM[j] = exponentsOf(index, value, col)
			}
			if inM[j].count > 0 {
				level.add(inM[j].centre(geometric && !symmetric) + col[j])
			}
		}
		for j := range col {
			excess, share := inRows[j].centre(geometric), 1.0
			if inM[j].count > 0 {
				// A change of unit acts on both sides of M, so half of it is enough.
				own := inM[j].centre(geometric && !symmetric) + col[j] - level.value()
				if share = 0.5; inRows[j].count == 0 {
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
			v[k] = powerOfTwo(e)
		}
	}
	scaleEntries(a, row, col)
	scaleEntries(m, col, col)
	return units{x: col, row: row}
}

// exponents holds the mean and the greatest of some.
type exponents struct {
	mean
	top float64
}

func (e *exponents) add(v float64) {
	if e.count == 0 || v > e.top {
		e.top = v
	}
	e.mean.add(v)
}

// centre returns the mean or the greatest, which is 0 if there are none.
func (e exponents) centre(geometric bool) float64 {
	if geometric {
		return e.value()
	}
	return e.top
}

// exponentsOf returns those of a row's entries, in the given units of the columns.
func exponentsOf(index []int32, value, col []float64) (e exponents) {
	for k, j := range index {
		if value[k] != 0 {
			e.add(exponent(value[k]) + col[j])
		}
	}
	return e
}

// greater is max for numbers that are not NaN, and faster.
func greater(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}

func scaleEntries(m *kernel.CSR, row, col []float64) {
	for i, r := range row {
		index, value := m.Row(i)
		for k, j := range index {
			value[k] *= r * col[j]
		}
	}
}
