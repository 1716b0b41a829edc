package problem

import (
	"cmp"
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

func (t Term) isSmooth() bool { return t.Prox == nil && !t.IsAffine() }

// IsAffine reports whether p needs no derivatives: X is a polyhedron, and each term is
// affine or has a proximal map.
func (p *Problem) IsAffine() bool {
	return p.X.Linear != nil && !slices.ContainsFunc(slices.Concat(p.Levels...), Term.isSmooth)
}

// NeedsDifferences reports whether some derivative of p is not known.
func (p *Problem) NeedsDifferences() bool {
	unknown := func(op Operator) bool { return !op.IsAffine() && op.Jacobian == nil && op.Formula == nil }
	return slices.ContainsFunc(slices.Concat(p.Levels...), func(t Term) bool { return t.isSmooth() && unknown(t.Operator) }) ||
		slices.ContainsFunc(p.X.Curved, func(c Constraint) bool { return unknown(c.Gradient) })
}

// Certifiable reports whether a certificate of p would rest on no differences. An affine and
// strongly monotone F decides alone, so that neither H nor the Hessian of a curve matters.
func (p *Problem) Certifiable() bool {
	return !p.NeedsDifferences() || p.F.IsAffine() && p.F.Modulus > 0
}

// HasFormulas reports whether some part of p is a [Formula].
func (p *Problem) HasFormulas() bool {
	return slices.ContainsFunc(slices.Concat(p.Levels...), func(t Term) bool { return t.isSmooth() && t.Formula != nil })
}

// CallsF reports whether the [Form] of p knows F only by calling it.
func (p *Problem) CallsF() bool { return !AllAffine(p.Levels[0]) && p.F.Formula == nil }

// Formless returns which part keeps p from having a [Form], or nil.
func (p *Problem) Formless() error {
	terms, set := slices.Concat(p.Levels...), cmp.Or(p.X.Linear, p.X.Outer)
	switch {
	case set == nil:
		return errors.New("X does not state its constraints")
	case slices.ContainsFunc(terms, func(t Term) bool { return t.Prox != nil && t.L1 == nil && t.Prior == nil }):
		return errors.New("H has a term that is neither smooth, nor ℓ₁, nor an entropy")
	case slices.ContainsFunc(terms, Term.isSmooth) && !p.Omega.containsBounds(set):
		return errors.New("F and H would be evaluated within the bounds of X, which Omega is not known to contain")
	}
	return nil
}

// containsBounds reports whether s is a box around the bounds of a polyhedron.
func (s Set) containsBounds(p *Polyhedron) bool {
	if s.Whole {
		return true
	}
	if s.Linear == nil || s.Linear.A.Rows() > 0 {
		return false
	}
	for j, lower := range s.Linear.Lower {
		if p.Lower[j] < lower || p.Upper[j] > s.Linear.Upper[j] {
			return false
		}
	}
	return true
}

// Form copies p into sparse matrices. p must not be Formless. If lift is set, the long sums in
// formulas become variables. The error is for a part that misstates itself.
func (p *Problem) Form(lift bool) (*Form, error) {
	form := &Form{X: cmp.Or(p.X.Linear, p.X.Outer).withCurves(p.X.Curved)}
	var sums *kernel.CSR
	if lift {
		sums = sparse.Zero(0, p.N)
	}
	for k, terms := range p.Levels {
		level, err := form.X.level(terms, sums)
		if err != nil {
			return nil, fmt.Errorf("Problem.%s: %w", []string{"F", "H"}[min(k, 1)], err)
		}
		form.Levels = append(form.Levels, level)
	}
	if lift {
		form.X = form.X.withSums(sums)
	}
	for k, level := range form.Levels {
		form.Levels[k] = level.Padded(form.X.A.Cols)
	}
	return form, nil
}

// level returns a sum of terms in the user's variables. sums is as for piece.
func (p Polyhedron) level(terms []Term, sums *kernel.CSR) (Level, error) {
	n := p.Variables()
	level := Level{M: sparse.Zero(n, n), Q: make([]float64, n)}
	for _, term := range terms {
		if term.isSmooth() {
			level.Pieces = append(level.Pieces, p.piece(term, sums))
		} else if err := level.add(term); err != nil {
			return level, err
		}
	}
	return level, nil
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
			if p > 0 { // a model's own variables take no part
				l.Entropy[j] += t.Weight
				l.Q[j] += t.Weight * (1 - math.Log(p))
			}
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

// AllAffine reports whether each of the terms is affine.
func AllAffine(terms []Term) bool {
	return !slices.ContainsFunc(terms, func(t Term) bool { return !t.IsAffine() })
}
