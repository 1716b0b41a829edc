package ineireg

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
	"github.com/ineireg/ineireg/internal/parts"
	"github.com/ineireg/ineireg/internal/problem"
)

// This file turns a Problem into plain matrices, for the interior engine and for
// the checker of its certificates.

// A structure is a problem whose parts all state what they are. It holds their
// own matrices, and costs nothing to find.
type structure struct {
	n      int
	set    *LinearConstraints
	levels [][]weighted // F, then each selection
}

type weighted struct {
	op     Operator
	weight float64
}

// structureOf returns the structure of p in dimension n, or which part has none.
func structureOf(p Problem, n int) (structure, error) {
	s := structure{n: n, set: constraintsOf(p.X, n), levels: [][]weighted{{{p.F, 1}}}}
	switch {
	case s.set == nil:
		return s, errors.New("X is not a box, a simplex, a polyhedron or a product of those")
	case !isAffine(p.F):
		return s, errors.New("F is neither affine nor least squares")
	}
	selections := []Operator{p.H}
	if list, ok := p.H.(Lexicographic); ok {
		selections = list.Levels()
	} else if p.H == nil {
		selections[0] = identity{}
	}
	for _, h := range selections {
		terms, weights := []Operator{h}, []float64{1}
		if sum, ok := h.(WeightedSum); ok {
			terms, weights = sum.Terms()
		}
		var level []weighted
		for k, term := range terms {
			_, l1 := term.(L1Term)
			if _, entropy := term.(EntropyTerm); !l1 && !entropy && !isAffine(term) {
				return s, errors.New("H has a term that is not affine, least squares, ℓ₁ or an entropy")
			}
			level = append(level, weighted{term, weights[k]})
		}
		s.levels = append(s.levels, level)
	}
	return s, nil
}

// constraintsOf returns the linear constraints of a set, which may be nil for Rⁿ.
func constraintsOf(set Set, n int) *LinearConstraints {
	switch set := set.(type) {
	case nil, identity:
		return &LinearConstraints{Lower: slices.Repeat([]float64{math.Inf(-1)}, n), Upper: slices.Repeat([]float64{math.Inf(1)}, n)}
	case Polyhedral:
		return set.Constraints(n)
	}
	return nil
}

func isAffine(op Operator) bool {
	m, _ := parts.Affine(op)
	return m != nil || parts.IsIdentity(op) || parts.LeastSquares(op) != nil
}

// plain copies the structure into sparse matrices.
func (s structure) plain() (*problem.Form, error) {
	c, n, rows := s.set, s.n, len(s.set.RowLower)
	if len(c.Lower) != n || len(c.Upper) != n || len(c.RowUpper) != rows || c.Names != nil && len(c.Names) != n || c.RowNames != nil && len(c.RowNames) != rows {
		return nil, fmt.Errorf("ineireg: the limits or names that Problem.X states do not fit %d variables and %d rows", n, rows)
	}
	p := &problem.Form{X: problem.Polyhedron{A: sparse.Zero(0, n), Lower: slices.Concat(c.Lower, c.RowLower), Upper: slices.Concat(c.Upper, c.RowUpper)}}
	if slices.ContainsFunc(p.X.Lower, math.IsNaN) || slices.ContainsFunc(p.X.Upper, math.IsNaN) {
		return nil, errors.New("ineireg: a limit that Problem.X states is NaN")
	}
	p.X.Name = func(k int) string {
		switch {
		case k < n && c.Names != nil:
			return c.Names[k]
		case k < n:
			return fmt.Sprintf("x[%d]", k)
		case c.RowNames != nil:
			return c.RowNames[k-n]
		}
		return fmt.Sprint("row ", k-n)
	}
	var err error
	if rows > 0 {
		if p.X.A, err = compressed(c.A, rows, n, 1); err != nil {
			return nil, fmt.Errorf("ineireg: Problem.X: %w", err)
		}
	}
	for k, terms := range s.levels {
		level := problem.Level{M: sparse.Zero(n, n), Q: make([]float64, n)}
		for _, term := range terms {
			if err := term.addTo(&level); err != nil {
				return nil, fmt.Errorf("ineireg: Problem.%s: %w", []string{"F", "H"}[min(k, 1)], err)
			}
		}
		p.Levels = append(p.Levels, level)
	}
	return p, nil
}

// addTo adds the term to a level.
func (t weighted) addTo(level *problem.Level) error {
	n := len(level.Q)
	switch op := t.op.(type) {
	case L1Term:
		weights, center := op.L1()
		weights, errWeights := filled(weights, n, 1)
		center, errCenter := filled(center, n, 0)
		if err := cmp.Or(errWeights, errCenter); err != nil {
			return err
		}
		for j, w := range weights {
			if w > 0 {
				level.Kinks = append(level.Kinks, problem.Kink{Variable: j, Weight: t.weight * w, Center: center[j]})
			}
		}
		return nil
	case EntropyTerm:
		prior, err := filled(op.Prior(), n, 1)
		if level.Entropy == nil {
			level.Entropy = make([]float64, n)
		}
		for j, p := range prior {
			level.Entropy[j], level.Q[j] = level.Entropy[j]+t.weight, level.Q[j]+t.weight*(1-math.Log(p))
		}
		return err
	case LeastSquaresOperator:
		if a, b := op.LeastSquares(); a != nil {
			return addSquares(level, math.Sqrt(t.weight), a, b)
		}
	}
	m, q := parts.Affine(t.op)
	if m == nil {
		m = mat.NewDiagDense(n, slices.Repeat([]float64{1}, n))
	}
	matrix, err := compressed(m, n, n, t.weight)
	if err != nil {
		return err
	}
	if len(level.M.Value) > 0 {
		matrix = sparse.Combine(1, level.M, 1, matrix)
	}
	level.M = matrix
	if q, err = filled(q, n, 0); err == nil {
		kernel.AddScaledTo(level.Q, level.Q, t.weight, q)
	}
	return err
}

// addSquares adds the gradient of ½‖scale·(Ax − b)‖² to a level.
func addSquares(level *problem.Level, scale float64, a mat.Matrix, b []float64) error {
	rows, _ := a.Dims()
	matrix, err := compressed(a, rows, len(level.Q), scale)
	if err != nil {
		return err
	}
	if level.B != nil {
		matrix = sparse.Stack(matrix.Cols, level.B, matrix)
	}
	level.B = matrix
	b, err = filled(b, rows, 0)
	for _, v := range b {
		level.Target = append(level.Target, scale*v)
	}
	return err
}

// filled returns v, or n copies of the default if v is nil.
func filled(v []float64, n int, value float64) ([]float64, error) {
	if v == nil {
		return slices.Repeat([]float64{value}, n), nil
	}
	if len(v) != n || kernel.FirstNotFinite(v) >= 0 {
		return nil, fmt.Errorf("it states a vector of %d numbers, where %d finite ones are needed", len(v), n)
	}
	return v, nil
}

// compressed returns scale·m in compressed rows.
func compressed(m mat.Matrix, rows, cols int, scale float64) (*kernel.CSR, error) {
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
