package problem

import (
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
)

// A Nonlinear system is an operator Mx + Q + Σ Pieces, and rows Ax + Curves.
type Nonlinear struct {
	M, A   *kernel.CSR
	Q      []float64
	Pieces []*Piece
	Curves []Curve
}

// A Linearization has the values and the derivatives of a [Nonlinear] system at one point
// after another. Its matrices keep their patterns, in which zeros may be stored.
type Linearization struct {
	// Value is the operator's, and Terms the size of its terms. Both are zero where
	// Undefined is set.
	Value, Terms []float64
	Undefined    []bool
	// M is the operator's Jacobian, plus each curve's Hessian times its multiplier. Its
	// pattern is symmetric. An entry that is not finite is stored as zero, and Vertical is
	// then set for its column.
	M        *kernel.CSR
	Vertical []bool
	// RowValue has the values of the rows, RowTerms their terms, and A their gradients.
	RowValue, RowTerms []float64
	A                  *kernel.CSR

	of      Nonlinear
	pattern *pattern  // of M
	linearA []float64 // the values of A without the curves
	inA     [][]int32 // where the gradient of each curve goes there
}

// Linearize returns a linearization with the patterns that n has at x. It has no values yet.
func (n Nonlinear) Linearize(x []float64) *Linearization {
	l, size := &Linearization{of: n, A: n.A, inA: make([][]int32, len(n.Curves))}, len(n.Q)
	var a sparse.Builder
	pieces := slices.Clone(n.Pieces)
	for _, c := range n.Curves {
		pieces = append(pieces, c.Gradient)
		for _, j := range c.Gradient.Variables {
			a.Add(c.Row, j, 0)
		}
	}
	l.pattern = patternOf(n.M, pieces, x)
	l.M = new(*l.pattern.sum)
	l.M.Value = make([]float64, len(l.M.Index))
	if len(n.Curves) > 0 {
		a.AddBlock(0, 0, 1, n.A)
		l.A = a.Matrix(n.A.Rows(), size)
		l.linearA = slices.Clone(l.A.Value)
	}
	for k, c := range n.Curves {
		for _, j := range c.Gradient.Variables {
			l.inA[k] = append(l.inA[k], placeOf(l.A, c.Row, j))
		}
	}
	linalg.Allocate(size, &l.Value, &l.Terms)
	linalg.Allocate(n.A.Rows(), &l.RowValue, &l.RowTerms)
	l.Undefined, l.Vertical = make([]bool, size), make([]bool, size)
	return l
}

// At moves l to the point x, where the rows have the multipliers y. Those that are not
// positive count as zero. It returns false if a pattern has grown, so that l is of no
// further use.
func (l *Linearization) At(x, y []float64) (fits bool) {
	n := l.of
	copy(l.M.Value, l.pattern.sum.Value)
	copy(l.A.Value, l.linearA)
	clear(l.Undefined)
	clear(l.Vertical)
	for j, q := range n.Q {
		l.Value[j], l.Terms[j] = q, math.Abs(q)
	}
	sparse.AddProduct(l.Value, l.Terms, n.M, x)
	clear(l.RowValue)
	clear(l.RowTerms)
	sparse.AddProduct(l.RowValue, l.RowTerms, n.A, x)

	fits = true
	for k, p := range n.Pieces {
		p.at(x, func(jacobian *kernel.CSR) {
			p.scatter(l.Value, l.Terms)
			fits = l.addJacobian(l.pattern.places[k], p.Weight, jacobian) && fits
		})
	}
	for k, c := range n.Curves {
		c.Gradient.at(x, func(hessian *kernel.CSR) {
			l.addCurve(c, l.inA[k])
			fits = l.addJacobian(l.pattern.places[len(n.Pieces)+k], max(y[c.Row], 0), hessian) && fits
		})
	}
	if !fits {
		l.pattern.pieces[0].patterns.Store(nil)
	}
	for j, v := range l.Value {
		if l.Undefined[j] || !kernel.Finite(v) {
			l.Value[j], l.Terms[j], l.Undefined[j] = 0, 0, true
		} else if !kernel.Finite(l.Terms[j]) { // as at the foot of a square root
			l.Terms[j] = math.Abs(v)
		}
	}
	return fits
}

func (l *Linearization) addJacobian(places []int32, weight float64, jacobian *kernel.CSR) (fits bool) {
	if len(jacobian.Value) != len(places) {
		return false
	}
	if weight == 0 {
		return true
	}
	for e, v := range jacobian.Value {
		if kernel.Finite(v) {
			l.M.Value[places[e]] += weight * v
		} else {
			l.Vertical[l.M.Index[places[e]]] = true
		}
	}
	return true
}

// addCurve adds the value and the gradient of a curve, which was just evaluated. Where either
// is not finite, its variables count as undefined.
func (l *Linearization) addCurve(c Curve, places []int32) {
	g := c.Gradient
	value := c.Value(g.point)
	smooth := kernel.FirstNotFinite(g.value) < 0
	for k, slope := range g.value {
		if kernel.Finite(slope) && (kernel.Finite(value) || !smooth) {
			l.A.Value[places[k]] += slope
			l.RowTerms[c.Row] += math.Abs(slope * g.point[k])
		} else {
			l.Undefined[g.Variables[k]] = true
		}
	}
	l.RowValue[c.Row] += value
	l.RowTerms[c.Row] += math.Abs(value)
}

// Affine returns copies of the matrices without their zeros, and vectors for which
// Mx + q and Ax + offset have the values of l at its point x.
func (l *Linearization) Affine(x []float64) (m *kernel.CSR, q []float64, a *kernel.CSR, offset []float64) {
	size := len(l.Value)
	m, a = sparse.Combine(1, l.M, 0, sparse.Zero(size, size)), sparse.Combine(1, l.A, 0, sparse.Zero(l.A.Rows(), size))
	q, offset = make([]float64, size), make([]float64, a.Rows())
	m.AddMulTo(q, q, x)
	kernel.AddScaledTo(q, l.Value, -1, q)
	for _, c := range l.of.Curves {
		offset[c.Row] = l.RowValue[c.Row]
		index, value := a.Row(c.Row)
		for e, j := range index {
			offset[c.Row] -= value[e] * x[j]
		}
	}
	return m, q, a, offset
}

// At returns the linearization of n at one point.
func (n Nonlinear) At(x, y []float64) *Linearization {
	for { // a pattern can grow only so often
		l := n.Linearize(x)
		if l.At(x, y) {
			return l
		}
	}
}

// Value returns that of the operator at x, without derivatives.
func (n Nonlinear) Value(x []float64) []float64 {
	value := make([]float64, len(x))
	n.M.AddMulTo(value, n.Q, x)
	for _, p := range n.Pieces {
		p.addValue(value, x)
	}
	return value
}
