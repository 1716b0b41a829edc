package path

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// jacobian is the derivative of F or H, in the given variables. It comes from the
// best source there is: the matrix of an affine operator, the operator's own
// Jacobian, its products, or finite differences. It is stored in at most one form.
// Above largestDense variables, products and differences are not stored at all.
type jacobian struct {
	oracle   *oracle
	op       problem.Operator
	evaluate func(dst, x []float64) error

	diagonal []float64
	dense    []float64 // row-major; may be the operator's own
	sparse   *kernel.CSR

	at, base     []float64 // the point of the latest update, and the value there if differenced
	fraction     float64   // of x, that a difference spans
	near, inside []float64 // where it ends, and the projection of that
}

var errOutside error = linalg.NotFiniteError{What: "a difference inside Omega", Value: math.NaN()}

func newJacobian(o *oracle, op problem.Operator, evaluate func(dst, x []float64) error) *jacobian {
	j := &jacobian{oracle: o, op: op, evaluate: evaluate}
	if op.Identity {
		j.diagonal = slices.Repeat([]float64{1}, o.n)
	} else if op.Matrix != nil {
		j.store(op.Matrix)
	}
	return j
}

func (j *jacobian) differenced() bool {
	return !j.op.Identity && j.op.Matrix == nil && j.op.Jacobian == nil && j.op.Product == nil
}

func (j *jacobian) stored() bool { return j.diagonal != nil || j.dense != nil || j.sparse != nil }

func (j *jacobian) store(m mat.Matrix) {
	n := j.oracle.n
	j.diagonal, j.dense, j.sparse = nil, nil, nil
	switch _, diagonal := m.(mat.Diagonal); {
	case diagonal:
		j.diagonal = make([]float64, n)
		linalg.Walk(m, func(i, _ int, v float64) { j.diagonal[i] = v })
	case linalg.IsSparse(m):
		var entries sparse.Builder
		linalg.Walk(m, entries.Add)
		j.sparse = entries.Matrix(n, n)
	default:
		j.dense = linalg.RowMajor(m)
	}
}

// update moves the Jacobian to x, for moves of about the given length from there.
//
// The length of a difference follows that move. It is long by the usual standard,
// since rounding error would swamp the tiny η that must act on the null space,
// whereas truncation error leaves that space alone.
func (j *jacobian) update(x []float64, move float64) error {
	o := j.oracle
	if j.op.IsAffine() && j.stored() {
		return nil
	}
	o.work.Jacobians++
	j.at = append(j.at[:0], x...)
	if j.op.Jacobian != nil {
		return j.ask()
	}
	if j.differenced() {
		linalg.Allocate(o.n, &j.base, &j.near, &j.inside)
		j.fraction = max(shortDifference, min(longDifference, move/j.size()))
		if err := j.evaluate(j.base, x); err != nil {
			return err
		}
	}
	if o.n > largestDense {
		return nil
	}
	return j.tabulate()
}

// ask stores the operator's own Jacobian.
func (j *jacobian) ask() error {
	m, n := j.op.Jacobian(j.at), j.oracle.n
	if m == nil {
		return linalg.NotFiniteError{What: "the Jacobian", Value: math.NaN()}
	}
	if rows, columns := m.Dims(); rows != n || columns != n {
		return badJacobian(rows, columns, n)
	}
	j.store(m)
	if j.sparse != nil {
		return linalg.CheckFinite("the Jacobian", j.sparse.Value)
	}
	j.dense = slices.Clone(j.dense) // F and H may share one matrix
	return cmp.Or(linalg.CheckFinite("the Jacobian", j.dense), linalg.CheckFinite("the Jacobian", j.diagonal))
}

// tabulate stores the products with the unit vectors.
func (j *jacobian) tabulate() error {
	n := j.oracle.n
	if j.dense == nil {
		j.dense = make([]float64, n*n)
	}
	unit, column := make([]float64, n), make([]float64, n)
	for c := range n {
		unit[c] = 1
		if err := j.product(column, unit); err != nil {
			return err
		}
		unit[c] = 0
		for r, v := range column {
			j.dense[r*n+c] = v
		}
	}
	return nil
}

func (j *jacobian) size() float64 { return cmp.Or(kernel.Norm(j.at), 1) }

// product stores J·v in dst, without the stored entries.
func (j *jacobian) product(dst, v []float64) error {
	if j.differenced() {
		return j.difference(dst, v)
	}
	if j.oracle.ctx.Err() != nil {
		return cancelled
	}
	j.op.Product(dst, j.at, v)
	return linalg.CheckFinite("the Jacobian's product", dst)
}

// difference is product by a one-sided difference inside Ω.
func (j *jacobian) difference(dst, v []float64) error {
	norm := kernel.Norm(v)
	if norm == 0 {
		clear(dst)
		return nil
	}
	near, inside := j.near, j.inside
	h := j.fraction * max(kernel.AbsDot(j.at, v)/norm, j.size()/math.Sqrt(float64(len(v)))) / norm
	err := errOutside
	for _, length := range []float64{h, -h, h * differenceCut, -h * differenceCut} {
		kernel.AddScaledTo(near, j.at, length, v)
		j.oracle.Omega.Project(inside, near)
		if kernel.Distance(inside, near) > differenceDrift*h*norm {
			continue
		}
		err = j.evaluate(dst, inside)
		if undefined(err) {
			continue
		}
		kernel.AddScaledTo(near, near, -1, j.at) // the step that was really taken
		floats.Sub(dst, j.base)
		floats.Scale(norm/kernel.Dot(near, v)*norm, dst)
		break
	}
	return err
}

// apply stores J·v in dst.
func (j *jacobian) apply(dst, v []float64) error {
	switch {
	case j.diagonal != nil:
		floats.MulTo(dst, j.diagonal, v)
	case j.dense != nil:
		kernel.MulVec(dst, j.dense, v)
	case j.sparse != nil:
		clear(dst)
		j.sparse.AddMulTo(dst, dst, v)
	default:
		return j.product(dst, v)
	}
	return nil
}

// exactProduct returns the product of an affine operator's Jacobian with vectors about as
// long as x, or nil. A plain function counts as affine if it is so over that distance, both
// ways along the direction. Its secants then show far weaker slopes than differences do.
func (j *jacobian) exactProduct(x, direction []float64) (func(dst, v []float64) error, error) {
	if j.op.IsAffine() {
		return j.apply, nil
	}
	var base, v, far, inside, ahead, behind []float64
	linalg.Allocate(len(x), &base, &v, &far, &inside, &ahead, &behind)
	secant := func(dst, v []float64) error {
		j.oracle.Omega.Project(inside, floats.AddTo(far, x, v))
		if !slices.Equal(inside, far) {
			return errOutside
		}
		err := j.evaluate(dst, far)
		floats.Sub(dst, base)
		return err
	}
	length := kernel.Norm(x) / kernel.Norm(direction)
	err := cmp.Or(j.evaluate(base, x), secant(ahead, floats.ScaleTo(v, length, direction)), secant(behind, floats.ScaleTo(v, -length/2, direction)))
	if err != nil || !(kernel.Norm(floats.AddScaledTo(v, ahead, 2, behind)) < affineAgreement*kernel.Norm(ahead)) {
		return nil, unlessUndefined(err)
	}
	return secant, nil
}

// addRow adds a multiple of the stored row i to dst.
func (j *jacobian) addRow(dst []float64, weight float64, i int) {
	if j.dense != nil {
		kernel.AddScaledTo(dst, dst, weight, j.dense[i*len(dst):][:len(dst)])
		return
	}
	j.walkRow(i, func(c int, v float64) { dst[c] += weight * v })
}

// walkRow visits the entries of row i of a diagonal or sparse Jacobian.
func (j *jacobian) walkRow(i int, visit func(column int, v float64)) {
	if j.diagonal != nil {
		visit(i, j.diagonal[i])
		return
	}
	index, value := j.sparse.Row(i)
	for k, c := range index {
		visit(int(c), value[k])
	}
}

// entries returns the stored matrix, row-major. It must not be changed.
func (j *jacobian) entries() []float64 {
	if j.dense != nil {
		return j.dense
	}
	n := j.oracle.n
	out := make([]float64, n*n)
	for i := range n {
		j.addRow(out[i*n:][:n], 1, i)
	}
	return out
}
