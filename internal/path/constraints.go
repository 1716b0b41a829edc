package path

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// limits says which limits of a constraint hold, and so which signs its multiplier may have.
type limits struct{ lower, upper bool }

func holding(value, lower, upper, slack float64) limits {
	return limits{value-lower <= slack || lower == upper, upper-value <= slack || lower == upper}
}

func (l limits) any() bool { return l.lower || l.upper }

// clamp returns the multiplier nearest to v.
func (l limits) clamp(v float64) float64 {
	if v < 0 && l.lower || v > 0 && l.upper {
		return v
	}
	return 0
}

// activeSet is the constraints that hold at a point.
type activeSet struct {
	a       *kernel.CSR // the rows that hold
	index   []int       // their places among all rows
	total   int         // the number of all rows
	terms   []float64   // the size of what each sums
	rows    []limits
	columns []limits // of the bounds
}

func newActiveSet(c *problem.Polyhedron, x []float64) activeSet {
	s := activeSet{total: c.A.Rows(), columns: make([]limits, len(x))}
	rounding := projectionRounding * kernel.Norm(x)
	for j, v := range x {
		s.columns[j] = holding(v, c.Lower[j], c.Upper[j], min(rounding, activeSlack*(c.Upper[j]-c.Lower[j])))
	}
	n, values, terms := len(x), make([]float64, s.total), make([]float64, s.total)
	sparse.AddProduct(values, terms, c.A, x)
	s.a = sparse.Zero(0, n)
	for i, v := range values {
		index, row := c.A.Row(i)
		slack := activeSlack*terms[i] + rounding*floats.Norm(row, math.Inf(1))
		if l := holding(v, c.Lower[n+i], c.Upper[n+i], slack); l.any() {
			s.index, s.terms, s.rows = append(s.index, i), append(s.terms, terms[i]), append(s.rows, l)
			s.a.Index, s.a.Value = append(s.a.Index, index...), append(s.a.Value, row...)
			s.a.Start = append(s.a.Start, int32(len(s.a.Index)))
		}
	}
	return s
}

// roundingError returns how far the rounding of the rows can move their intersection. Rows
// that meet at a small angle magnify it, and a projection cannot tell such points
// apart. It is 0 if the rows are too many to decompose quickly.
func (s activeSet) roundingError(ctx context.Context) float64 {
	k, n := len(s.index), len(s.columns)
	if float64(k)*float64(k)*float64(n) > quickGramSchmidt {
		return 0
	}
	type row struct {
		v        []float64 // on the free variables, over the row's terms
		was, now float64   // its norm, and that of its part outside the span of the pivots
	}
	var rows []row
	for i, terms := range s.terms {
		v := make([]float64, n)
		index, value := s.a.Row(i)
		for e, j := range index {
			if !s.columns[j].any() && terms > 0 {
				v[j] = value[e] / terms
			}
		}
		rows = append(rows, row{v, kernel.Norm(v), kernel.Norm(v)})
	}
	least := math.Inf(1)
	for ctx.Err() == nil { // Gram–Schmidt with pivoting
		if rows = slices.DeleteFunc(rows, func(r row) bool { return !(r.now > dependentRow*r.was) }); len(rows) == 0 {
			break
		}
		pivot := slices.MaxFunc(rows, func(a, b row) int { return cmp.Compare(a.now, b.now) })
		unit := floats.ScaleTo(make([]float64, n), 1/pivot.now, pivot.v)
		for i, r := range rows {
			if along := kernel.Dot(unit, r.v); along != 0 {
				kernel.AddScaledTo(r.v, r.v, -along, unit)
				rows[i].now = kernel.Norm(r.v)
			}
		}
		least = pivot.now
	}
	return rowRounding / least
}
