package problem

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
)

// This file turns a Problem into its Form.

// Formless returns which part keeps p from having a [Form], or nil.
func (p *Problem) Formless() error {
	opaque := func(t Term) bool { return t.L1 == nil && t.Prior == nil && !t.IsAffine() }
	switch {
	case p.X.Linear == nil:
		return errors.New("X is not a box, a simplex, a polyhedron or a product of those")
	case !p.F.IsAffine():
		return errors.New("F is neither affine nor least squares")
	case slices.ContainsFunc(slices.Concat(p.Selections...), opaque):
		return errors.New("H has a term that is not affine, least squares, ℓ₁ or an entropy")
	}
	return nil
}

// Form copies p into sparse matrices. p must not be Formless. The error is for a part
// that misstates itself.
func (p *Problem) Form() (*Form, error) {
	form := &Form{X: *p.X.Linear}
	for k, terms := range slices.Concat([][]Term{{{Operator: p.F, Weight: 1}}}, p.Selections) {
		level := Level{M: sparse.Zero(p.N, p.N), Q: make([]float64, p.N)}
		for _, term := range terms {
			if err := level.add(term); err != nil {
				return nil, fmt.Errorf("Problem.%s: %w", []string{"F", "H"}[min(k, 1)], err)
			}
		}
		form.Levels = append(form.Levels, level)
	}
	return form, nil
}

func (l *Level) add(t Term) error {
	switch {
	case t.L1 != nil:
		for j, w := range t.L1.Weights {
			if w > 0 {
				l.Kinks = append(l.Kinks, Kink{Variable: j, Weight: t.Weight * w, Center: t.L1.Center[j]})
			}
		}
	case t.Prior != nil:
		if l.Entropy == nil {
			l.Entropy = make([]float64, len(l.Q))
		}
		for j, p := range t.Prior {
			l.Entropy[j] += t.Weight
			l.Q[j] += t.Weight * (1 - math.Log(p))
		}
	case t.LeastSquares != nil:
		return l.addSquares(math.Sqrt(t.Weight), t.LeastSquares, t.Target)
	default:
		return l.addAffine(t.Weight, t.Matrix, t.Offset)
	}
	return nil
}

// addAffine adds weight·(Mx + q), where a nil M is the identity.
func (l *Level) addAffine(weight float64, m mat.Matrix, q []float64) error {
	n := len(l.Q)
	if m == nil {
		m = mat.NewDiagDense(n, slices.Repeat([]float64{1}, n))
	}
	matrix, err := Compressed(m, n, n, weight)
	if err != nil {
		return err
	}
	if len(l.M.Value) > 0 {
		matrix = sparse.Combine(1, l.M, 1, matrix)
	}
	l.M = matrix
	q, err = Filled(q, n, 0)
	if err != nil {
		return err
	}
	kernel.AddScaledTo(l.Q, l.Q, weight, q)
	return nil
}

// addSquares adds the gradient of ½‖scale·(Ax − b)‖².
func (l *Level) addSquares(scale float64, a mat.Matrix, b []float64) error {
	rows, _ := a.Dims()
	matrix, err := Compressed(a, rows, len(l.Q), scale)
	if err != nil {
		return err
	}
	if l.B != nil {
		matrix = sparse.Stack(matrix.Cols, l.B, matrix)
	}
	l.B = matrix
	b, err = Filled(b, rows, 0)
	for _, v := range b {
		l.Target = append(l.Target, scale*v)
	}
	return err
}

// Filled returns a vector that a part states, or n copies of the default if it is nil.
func Filled(v []float64, n int, value float64) ([]float64, error) {
	if v == nil {
		return slices.Repeat([]float64{value}, n), nil
	}
	if len(v) != n || kernel.FirstNotFinite(v) >= 0 {
		return nil, fmt.Errorf("it states a vector of %d numbers, where %d finite ones are needed", len(v), n)
	}
	return v, nil
}

// Compressed returns scale times a matrix that a part states, in compressed rows.
func Compressed(m mat.Matrix, rows, cols int, scale float64) (*kernel.CSR, error) {
	if m == nil {
		return nil, errors.New("it states no matrix")
	}
	if r, c := m.Dims(); r != rows || c != cols {
		return nil, fmt.Errorf("it states a %d×%d matrix, where %d×%d is needed", r, c, rows, cols)
	}
	matrix := sparse.Compress(rows, cols, func(add func(i, j int, v float64)) { linalg.Walk(m, add) })
	for k := range matrix.Value {
		matrix.Value[k] *= scale
	}
	if kernel.FirstNotFinite(matrix.Value) >= 0 {
		return nil, errors.New("it states a matrix that is not finite")
	}
	return matrix, nil
}
