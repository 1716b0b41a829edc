package dense

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
)

// qr factors a k×n matrix M of full row rank as M = RᵀQ, where Q has
// orthonormal rows and R is upper triangular. A row of M can be added or
// removed, and a column cleared or restored, in O(nk) operations (Daniel, Gragg,
// Kaufman and Stewart, 1976). Q is exactly zero in a cleared column.
//
// Row k of Q and of R is spare: it holds the vector on its way in or out.
type qr struct {
	n, k, stride int
	q, r         []float64
	again        []float64 // the coefficients of a second orthogonalisation
}

// newQR returns an empty factorisation with room for the given number of rows.
func newQR(n, rows int) qr {
	return qr{
		n: n, stride: rows,
		q:     make([]float64, (rows+1)*n),
		r:     make([]float64, (rows+1)*rows),
		again: make([]float64, rows),
	}
}

func (f *qr) copyFrom(g *qr) {
	f.k = g.k
	for i := range g.k {
		copy(f.qRow(i), g.qRow(i))
		copy(f.rRow(i), g.rRow(i))
	}
}

func (f *qr) qRow(i int) []float64 { return f.q[i*f.n:][:f.n] }
func (f *qr) rRow(i int) []float64 { return f.r[i*f.stride:][:f.k] }
func (f *qr) spare() []float64     { return f.qRow(f.k) }

// leastAngle returns the least distance of a row of M from the span of those before it.
func (f *qr) leastAngle() float64 {
	least := math.Inf(1)
	for i := range f.k {
		least = min(least, math.Abs(f.r[i*f.stride+i]))
	}
	return least
}

// mul stores Q·v in y.
func (f *qr) mul(y, v []float64) { kernel.MulVec(y, f.q[:f.k*f.n], v) }

// subtract takes Qᵀ·y from v.
func (f *qr) subtract(v, y []float64) {
	floats.Scale(-1, y)
	kernel.AddMulTransVec(v, f.q[:f.k*f.n], y)
	floats.Scale(-1, y)
}

// split writes the spare vector as Qᵀy + u with Qu = 0. It leaves u in its
// place and returns ‖u‖.
func (f *qr) split(y []float64) float64 {
	u := f.spare()
	norm, again := kernel.Norm(u), f.again[:f.k]
	clear(y)
	for range 3 {
		f.mul(again, u)
		f.subtract(u, again)
		kernel.AddScaledTo(y, y, 1, again)
		before := norm
		if norm = kernel.Norm(u); norm >= before/2 {
			break // little cancelled, so u is orthogonal to working precision
		}
	}
	return norm
}

// addRow appends to M the vector that was just split into y and a rest of the
// given norm.
func (f *qr) addRow(y []float64, norm float64) {
	floats.Scale(1/norm, f.spare())
	k := f.k
	f.k++
	for i, v := range y {
		f.rRow(i)[k] = v
	}
	clear(f.rRow(k))
	f.rRow(k)[k] = norm
}

// removeRow deletes row i of M.
func (f *qr) removeRow(i int) {
	for l := range f.k {
		row := f.rRow(l)
		copy(row[i:], row[i+1:])
	}
	f.k--
	for ; i < f.k; i++ {
		f.rotate(i, i+1, f.rRow(i)[i], f.rRow(i + 1)[i], i)
		f.rRow(i + 1)[i] = 0
	}
}

// clearColumn sets column j of M to zero. The unit vector ±eⱼ was just split,
// with a rest of the given norm.
func (f *qr) clearColumn(j int, norm float64) {
	u := f.spare()
	floats.Scale(1/norm, u)
	clear(f.rRow(f.k))
	for i := f.k - 1; i >= 0; i-- {
		f.rotate(f.k, i, u[j], f.qRow(i)[j], i)
		f.qRow(i)[j] = 0
	}
}

// restoreColumn sets column j of M, which is zero, to the given values.
func (f *qr) restoreColumn(j int, column []float64) {
	u, row := f.spare(), f.rRow(f.k)
	clear(u)
	u[j] = 1
	copy(row, column)
	for i := range f.k {
		f.rotate(i, f.k, f.rRow(i)[i], row[i], i)
	}
}

// rotate applies the rotation that takes (a, b) to (·, 0) to rows i and l of Q
// and of R. Both rows of R count as zero before the column from.
func (f *qr) rotate(i, l int, a, b float64, from int) {
	if b == 0 {
		return
	}
	h := math.Hypot(a, b)
	c, s := a/h, b/h
	kernel.Rotate(f.qRow(i), f.qRow(l), c, s)
	kernel.Rotate(f.rRow(i)[from:], f.rRow(l)[from:], c, s)
}

// solve overwrites y with R⁻¹y.
func (f *qr) solve(y []float64) {
	for i := f.k - 1; i >= 0; i-- {
		row := f.rRow(i)
		y[i] = (y[i] - kernel.Dot(row[i+1:], y[i+1:])) / row[i]
	}
}

// solveTransposed overwrites y with R⁻ᵀy.
func (f *qr) solveTransposed(y []float64) {
	for i := range f.k {
		row := f.rRow(i)
		y[i] /= row[i]
		kernel.AddScaledTo(y[i+1:], y[i+1:], -y[i], row[i+1:])
	}
}
