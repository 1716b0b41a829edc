package simplex

import (
	"math"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
)

// A program is a polyhedron as [A −I]·x = 0 with bounds on x, in units in which the
// entries of A and of a typical x are near 1. It never changes.
type program struct {
	n             int // the variables that come before the rows' own
	columns, rows [][]entry
	entries       int
	lower, upper  []float64
	unit          []float64 // of each variable; a power of two, so that scaling is exact
}

func newProgram(set problem.Polyhedron, point []float64) *program {
	n, m := set.A.Cols, set.A.Rows()
	p := &program{n: n, columns: make([][]entry, n+m), rows: make([][]entry, m), entries: len(set.A.Value) + n + m, unit: units(set.A, point)}
	for j, unit := range p.unit {
		p.lower, p.upper = append(p.lower, set.Lower[j]/unit), append(p.upper, set.Upper[j]/unit)
	}
	for i := range m {
		index, value := set.A.Row(i)
		row := make([]entry, 0, len(index)+1)
		for k, j := range index {
			if value[k] != 0 {
				row = append(row, entry{j, value[k] * p.unit[j] / p.unit[n+i]})
			}
		}
		p.rows[i] = append(row, entry{int32(n + i), -1})
		for _, a := range p.rows[i] {
			p.columns[a.index] = append(p.columns[a.index], entry{int32(i), a.value})
		}
	}
	return p
}

// units returns a unit for each variable and then each row. They bring the geometric mean
// of each row and column of a to 1, and then that of the point. With
// [linalg.Equilibrate] instead, the ranges of some flux models take twice as long.
func units(a *kernel.CSR, point []float64) []float64 {
	n := a.Cols
	unit, logs := make([]float64, n+a.Rows()), make([]float64, len(a.Value)) // all as exponents
	for k, v := range a.Value {
		logs[k] = math.Log2(math.Abs(v))
	}
	means := make([]linalg.Mean, len(unit))
	for pass := range 2*scalingPasses + 1 {
		clear(means)
		for i := range a.Rows() {
			for k := a.Start[i]; k < a.Start[i+1]; k++ {
				j := a.Index[k]
				switch {
				case a.Value[k] == 0:
				case pass%2 == 0:
					means[n+i].Add(logs[k] + unit[j])
				default:
					means[j].Add(unit[n+i] - logs[k])
				}
			}
		}
		for k, mean := range means {
			if mean.Count > 0 {
				unit[k] = mean.Value()
			}
		}
	}
	size := typicalSize(point, unit)
	for k, e := range unit {
		unit[k] = linalg.PowerOfTwo(e + size)
	}
	return unit
}

// typicalSize returns the mean exponent of the point, in units that are given as exponents.
// It leaves out entries that may be rounding.
func typicalSize(point, unit []float64) float64 {
	top := math.Inf(-1)
	for j, x := range point {
		top = max(top, math.Log2(math.Abs(x))-unit[j])
	}
	var mean linalg.Mean
	for j, x := range point {
		if e := math.Log2(math.Abs(x)) - unit[j]; e > top+math.Log2(noise) {
			mean.Add(e)
		}
	}
	return mean.Value()
}
