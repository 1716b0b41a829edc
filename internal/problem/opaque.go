package problem

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
)

// jacobianRounding is the relative error of a Jacobian that a user's code computes.
const jacobianRounding = 1e-14

// opaque is a user's function as a [Smooth]. Its Jacobian comes from the operator, or
// from differences.
type opaque struct {
	unlifted
	apply  func(dst, x []float64)
	derive func(x []float64) *kernel.CSR // nil where there is no Jacobian
	error  float64                       // of its entries

	at, value []float64   // the latest point, and the value there
	jacobian  *kernel.CSR // there, on the pattern of all so far and of their transposes
}

// opaquePiece returns op as a piece on some variables of the set.
func (p Polyhedron) opaquePiece(op Operator, variables []int, weight float64) *Piece {
	n := len(variables)
	if op.Identity {
		return newPiece(affine{m: sparse.Identity(n)}, variables, weight)
	}
	if m := squareOf(op.Matrix, n); m != nil && (op.Offset == nil || len(op.Offset) == n) {
		return newPiece(affine{m: m, q: op.Offset}, variables, weight)
	}
	o := &opaque{apply: op.Apply, error: jacobianRounding, value: make([]float64, n), jacobian: sparse.Zero(n, n)}
	piece := newPiece(o, variables, weight)
	piece.Opaque = op.Formula == nil
	if op.Jacobian != nil {
		o.derive = func(x []float64) *kernel.CSR { return squareOf(op.Jacobian(x), n) }
		return piece
	}
	d := newDifferences(op.Apply, variables, p.Lower, p.Upper)
	o.derive = func(x []float64) *kernel.CSR { return d.jacobian(x, o.value) }
	piece.EntryError, o.error = differenceError, differenceError
	return piece
}

// affine is the gradient of a quadratic, as a [Smooth].
type affine struct {
	unlifted
	m *kernel.CSR
	q []float64 // may be nil
}

func (a affine) Symmetric() bool                { return sparse.Symmetric(a.m) }
func (a affine) Jacobian([]float64) *kernel.CSR { return a.m }

func (a affine) Evaluate(value, terms, x []float64) {
	clear(value)
	clear(terms)
	for i, q := range a.q {
		value[i], terms[i] = q, math.Abs(q)
	}
	sparse.AddProduct(value, terms, a.m, x)
}

// squareOf returns m in compressed rows, or nil unless it is n×n.
func squareOf(m mat.Matrix, n int) *kernel.CSR {
	if m == nil {
		return nil
	}
	if rows, cols := m.Dims(); rows != n || cols != n {
		return nil
	}
	return sparse.Compress(n, n, func(add func(i, j int, v float64)) { linalg.Walk(m, add) })
}

func (*opaque) Symmetric() bool { return false }

// Evaluate takes the terms from the Jacobian, since the function hides its own.
func (o *opaque) Evaluate(value, terms, x []float64) {
	jacobian := o.Jacobian(x)
	for i, v := range o.value {
		value[i], terms[i] = v, math.Abs(v)
		index, slopes := jacobian.Row(i)
		for k, j := range index {
			if term := math.Abs(slopes[k] * x[j]); kernel.Finite(term) {
				terms[i] += term
			}
		}
	}
}

func (o *opaque) Jacobian(x []float64) *kernel.CSR {
	if slices.Equal(x, o.at) {
		return o.jacobian
	}
	o.at = append(o.at[:0], x...)
	o.apply(o.value, x)
	clear(o.jacobian.Value)
	if kernel.FirstNotFinite(o.value) >= 0 {
		return o.jacobian
	}
	m := o.derive(x)
	if m == nil {
		for i := range o.value {
			o.value[i] = math.NaN()
		}
		return o.jacobian
	}
	if !o.adopt(m) {
		var union sparse.Builder
		union.AddBlock(0, 0, 1, o.jacobian)
		union.AddBlock(0, 0, 1, m)
		union.AddBlock(0, 0, 1, sparse.Transpose(m))
		o.jacobian = union.Matrix(len(x), len(x))
		o.adopt(m)
	}
	o.matchMirrors()
	return o.jacobian
}

// adopt copies m into the pattern, and reports whether it fits.
func (o *opaque) adopt(m *kernel.CSR) bool {
	clear(o.jacobian.Value)
	for i := range m.Rows() {
		index, value := m.Row(i)
		pattern, row := o.jacobian.Row(i)
		k := 0
		for e, j := range index {
			for k < len(pattern) && pattern[k] < j {
				k++
			}
			if k == len(pattern) || pattern[k] != j {
				return false
			}
			row[k] = value[e]
		}
	}
	return true
}

// matchMirrors makes mirrored entries exactly equal or opposite, where only their errors
// tell them apart. Otherwise those would pass for a rotation, or for curvature.
func (o *opaque) matchMirrors() {
	m := o.jacobian
	mirror, root := sparse.Transpose(m).Value, make([]float64, m.Cols)
	for i := range root {
		index, value := m.Row(i)
		if k, found := slices.BinarySearch(index, int32(i)); found {
			root[i] = math.Sqrt(math.Abs(value[k]))
		}
	}
	for i := range root {
		for e := m.Start[i]; e < m.Start[i+1]; e++ {
			sum, difference := m.Value[e]+mirror[e], m.Value[e]-mirror[e]
			allowed := mirrorMargin * o.error * (math.Abs(m.Value[e]) + math.Abs(mirror[e]))
			if math.Abs(difference) <= allowed+mirrorMargin*o.error*(root[i]*root[m.Index[e]]) {
				m.Value[e] = sum / 2
			} else if math.Abs(sum) <= allowed {
				m.Value[e] = difference / 2
			}
		}
	}
}

// mirrorMargin is how far two entries may exceed their typical error and still be the same.
const mirrorMargin = 100
