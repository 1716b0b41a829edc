package ineireg

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/parts"
	"github.com/ineireg/ineireg/internal/problem"
)

// This file is the one place where Solve and Verify ask the parts of a problem for
// their optional methods.

// compile returns p in dimension n, as the engines and the checker take it. The names
// of the variables may be nil.
func (p Problem) compile(ctx context.Context, n int, names []string) (*problem.Problem, error) {
	if !Pointwise(p.F) {
		return nil, errors.New("ineireg: Problem.F is a proximal term or a list of selections, which belong in H")
	}
	if names != nil && len(names) != n {
		return nil, fmt.Errorf("ineireg: Settings.Names has %d entries for %d variables", len(names), n)
	}
	f, h := fork(ctx, p.F), fork(ctx, p.H)
	out := &problem.Problem{
		N: n, F: compileOperator(f), H: compileOperator(h), Pointwise: Pointwise(h),
		X: compileSet(ctx, p.X), Omega: compileSet(ctx, p.Omega), Name: problem.Namer(n, names, nil),
	}
	selections, err := compileLevels(h, n)
	if err != nil {
		return nil, problem.Inputf("ineireg: Problem.H", "%w", err)
	}
	out.Levels = append([][]problem.Term{{{Operator: out.F, Weight: 1}}}, selections...)
	// A sum is taken apart only if that spares it derivatives.
	if sum, err := compileLevels(f, n); err == nil && !out.F.IsAffine() && problem.AllAffine(sum[0]) {
		out.Levels[0] = sum[0]
	}
	if err := state(ctx, &out.X, p.X, n, names); err != nil {
		return nil, problem.Inputf("ineireg: Problem.X", "%w", err)
	}
	if set := cmp.Or(out.X.Linear, out.X.Outer); set != nil {
		out.Name = set.Name
	}
	if p.Omega != nil {
		if err := state(ctx, &out.Omega, p.Omega, n, names); err != nil {
			return nil, problem.Inputf("ineireg: Problem.Omega", "%w", err)
		}
	}
	return out, nil
}

// state adds to a compiled set the constraints that s states.
func state(ctx context.Context, out *problem.Set, s Set, n int, names []string) (err error) {
	linear, curves := constraintsOf(s, n), []Curve(nil)
	if curved, ok := s.(Curved); ok && linear == nil {
		linear, curves = curved.Curves(n)
	}
	switch {
	case linear == nil:
		return nil
	case len(curves) == 0:
		out.Linear, err = linear.compile(n, names)
		return err
	}
	for k, c := range curves {
		constraint, err := c.compile(ctx, n, fmt.Sprintf("curves[%d]", k))
		if err != nil {
			return err
		}
		out.Curved = append(out.Curved, constraint)
	}
	out.Outer, err = linear.compile(n, names)
	return err
}

// compile checks c in dimension n. It gets the name unless it has one.
func (c Curve) compile(ctx context.Context, n int, name string) (problem.Constraint, error) {
	out := problem.Constraint{Name: cmp.Or(c.Name, name), Variables: c.Variables, Value: c.Value}
	if c.Value == nil || c.Gradient == nil || holdsNil(c.Gradient) {
		return out, fmt.Errorf("%s needs a Value and a Gradient", out.Name)
	}
	for j := 0; j < n && c.Variables == nil; j++ {
		out.Variables = append(out.Variables, j)
	}
	last := -1
	for _, j := range out.Variables {
		if j <= last || j >= n {
			return out, fmt.Errorf("the Variables of %s must ascend from 0 to at most %d", out.Name, n-1)
		}
		last = j
	}
	if dim := parts.Dim(c.Gradient); dim != 0 && dim != len(out.Variables) {
		return out, fmt.Errorf("the Gradient of %s has dimension %d, but it has %d variables", out.Name, dim, len(out.Variables))
	}
	out.Gradient = compileOperator(fork(ctx, c.Gradient))
	return out, nil
}

func compileOperator(op Operator) problem.Operator {
	out := problem.Operator{Apply: op.Apply, Identity: parts.IsIdentity(op)}
	out.Matrix, out.Offset = parts.Affine(op)
	out.Formula, _ = op.(problem.Formula)
	if squares, ok := op.(LeastSquaresOperator); ok {
		out.LeastSquares, out.Target = squares.LeastSquares()
	}
	if known, ok := op.(StronglyMonotone); ok && positive(known.StrongMonotonicity()) {
		out.Modulus = known.StrongMonotonicity()
	}
	if smooth, ok := op.(DifferentiableOperator); ok {
		out.Jacobian = func(x []float64) mat.Matrix {
			if m := smooth.Jacobian(x); !holdsNil(m) {
				return m
			}
			return nil
		}
	}
	if smooth, ok := op.(JacobianMultiplier); ok {
		out.Product = smooth.JacobianProduct
	}
	return out
}

// compileLevels returns an operator as a list of sums.
func compileLevels(h Operator, n int) ([][]problem.Term, error) {
	list := []Operator{h}
	if l, ok := h.(Lexicographic); ok {
		list = l.Levels()
	}
	selections := make([][]problem.Term, len(list))
	for k, selection := range list {
		terms, weights := []Operator{selection}, []float64{1}
		if sum, ok := selection.(WeightedSum); ok {
			terms, weights = sum.Terms()
		}
		for i, op := range terms {
			term, err := compileTerm(op, weights[i], n)
			if err != nil {
				return nil, err
			}
			selections[k] = append(selections[k], term)
		}
	}
	return selections, nil
}

func compileTerm(op Operator, weight float64, n int) (term problem.Term, err error) {
	term = problem.Term{Operator: compileOperator(op), Weight: weight}
	if p, ok := op.(Proximal); ok {
		term.Prox = p.Prox
	}
	switch op := op.(type) {
	case L1Term:
		weights, center := op.L1()
		weights, errWeights := problem.Filled(weights, n, 1)
		center, errCenter := problem.Filled(center, n, 0)
		term.L1, err = &problem.L1{Weights: weights, Center: center}, cmp.Or(errWeights, errCenter)
	case EntropyTerm:
		term.Prior, err = problem.Filled(op.Prior(), n, 1)
	}
	return term, err
}

// compileSet returns a fork of s as functions. A nil s is Rⁿ.
func compileSet(ctx context.Context, s Set) problem.Set {
	out := problem.Set{Whole: s == nil}
	s = fork(ctx, s)
	out.Project = s.Project
	if smooth, ok := s.(DifferentiableSet); ok {
		out.Derivative = func(z []float64) linalg.Map {
			if derivative := smooth.Derivative(z); derivative != nil {
				return derivative.Apply
			}
			return nil
		}
	}
	if scalable, ok := s.(Scalable); ok {
		out.Scaled = func(d []float64) (problem.Set, bool) {
			if scaled := scalable.Scaled(d); scaled != nil {
				return compileSet(ctx, scaled), true
			}
			return problem.Set{}, false
		}
	}
	return out
}

// constraintsOf returns the linear constraints of a set, which may be nil for Rⁿ.
func constraintsOf(set Set, n int) *LinearConstraints {
	switch set := set.(type) {
	case nil:
		return &LinearConstraints{Lower: slices.Repeat([]float64{math.Inf(-1)}, n), Upper: slices.Repeat([]float64{math.Inf(1)}, n)}
	case Polyhedral:
		return set.Constraints(n)
	}
	return nil
}

// compile checks c, and returns it in compressed rows. Names of the variables, unless
// nil, replace those of c.
func (c *LinearConstraints) compile(n int, names []string) (*problem.Polyhedron, error) {
	rows := len(c.RowLower)
	limitsFit := len(c.Lower) == n && len(c.Upper) == n && len(c.RowUpper) == rows
	namesFit := (c.Names == nil || len(c.Names) == n) && (c.RowNames == nil || len(c.RowNames) == rows)
	if !limitsFit || !namesFit {
		return nil, fmt.Errorf("the limits or names that it states do not fit %d variables and %d rows", n, rows)
	}
	if names == nil {
		names = c.Names
	}
	p := &problem.Polyhedron{A: sparse.Zero(0, n), Lower: c.Lower, Upper: c.Upper, Name: problem.Namer(n, names, c.RowNames)}
	var err error
	if rows > 0 {
		p.Lower, p.Upper = slices.Concat(c.Lower, c.RowLower), slices.Concat(c.Upper, c.RowUpper)
		p.A, err = problem.Compressed(c.A, rows, n, 1)
	}
	if slices.ContainsFunc(p.Lower, math.IsNaN) || slices.ContainsFunc(p.Upper, math.IsNaN) {
		return nil, errors.New("a limit that it states is NaN")
	}
	return p, err
}
