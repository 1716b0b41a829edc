package ineireg

import (
	"context"
	"errors"
	"fmt"
	"reflect"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/parts"
)

// An Operator maps Rⁿ to Rⁿ.
type Operator interface {
	// Apply stores the value at x in dst.
	Apply(dst, x []float64)
}

// OperatorFunc makes an [Operator] of a plain function.
type OperatorFunc func(dst, x []float64)

// Apply calls f.
func (f OperatorFunc) Apply(dst, x []float64) { f(dst, x) }

// A Set is a nonempty closed convex subset of Rⁿ.
type Set interface {
	// Project stores in dst the point of the set that is nearest to x.
	Project(dst, x []float64)
}

// SetFunc makes a [Set] of a plain projection function.
type SetFunc func(dst, x []float64)

// Project calls f.
func (f SetFunc) Project(dst, x []float64) { f(dst, x) }

// Problem is the bilevel variational inequality (1).
type Problem struct {
	// F is the monotone operator whose equilibria on X are the candidates.
	F Operator
	// H is the monotone operator that selects among them. Nil is H(x) = x,
	// which selects the equilibrium of least norm.
	H Operator
	// X is the feasible set. Nil is all of Rⁿ.
	X Set
	// Omega contains X, and F and H are evaluated only inside it. Nil is all
	// of Rⁿ.
	Omega Set
}

// identity is the default H, and the projection onto Rⁿ and its derivative.
type identity struct{}

func (identity) Apply(dst, x []float64)        { copy(dst, x) }
func (identity) Project(dst, x []float64)      { copy(dst, x) }
func (identity) Scaled([]float64) Set          { return identity{} }
func (identity) IsIdentity()                   {}
func (identity) StrongMonotonicity() float64   { return 1 }
func (identity) Derivative([]float64) Operator { return identity{} }

// prepare checks p and x0. It returns a problem with no nil field and with
// workspaces of its own, and a new slice that holds x0 projected onto X.
func (p Problem) prepare(x0 []float64) (Problem, []float64, error) {
	start, err := p.startAt(x0, "x0")
	if err != nil {
		return p, nil, err
	}
	ctx := context.Background()
	p = Problem{F: fork(ctx, p.F), H: fork(ctx, p.H), X: fork(ctx, p.X), Omega: fork(ctx, p.Omega)}
	x, err := projectStart(p.X.Project, start)
	return p, x, err
}

// startAt checks x0, which errors call by the name. It returns a copy, or the origin if
// x0 is empty.
func (p Problem) startAt(x0 []float64, name string) ([]float64, error) {
	n, err := p.dimension(x0, name)
	if err != nil {
		return nil, err
	}
	if i := kernel.FirstNotFinite(x0); i >= 0 {
		return nil, fmt.Errorf("ineireg: %s[%d] is %v", name, i, x0[i])
	}
	start := make([]float64, n)
	copy(start, x0)
	return start, nil
}

func projectStart(project func(dst, x []float64), start []float64) ([]float64, error) {
	x := make([]float64, len(start))
	project(x, start)
	if i := kernel.FirstNotFinite(x); i >= 0 {
		return nil, fmt.Errorf("ineireg: Problem.X projects x0 to a point whose entry %d is %v", i, x[i])
	}
	return x, nil
}

// dimension returns the dimension on which x0 and the parts of p agree.
func (p Problem) dimension(x0 []float64, name string) (int, error) {
	if p.F == nil {
		return 0, errors.New("ineireg: Problem.F is nil")
	}
	n, source := len(x0), name
	for _, part := range []struct {
		name  string
		value any
	}{{"Problem.F", p.F}, {"Problem.H", p.H}, {"Problem.X", p.X}, {"Problem.Omega", p.Omega}} {
		if holdsNil(part.value) {
			return 0, fmt.Errorf("ineireg: %s holds a nil %T", part.name, part.value)
		}
		switch dim := parts.Dim(part.value); {
		case dim == 0:
		case n == 0:
			n, source = dim, part.name
		case n != dim:
			return 0, fmt.Errorf("ineireg: %s has dimension %d, but %s has %d", part.name, dim, source, n)
		}
	}
	if n <= 0 {
		return 0, errors.New("ineireg: x0 is empty, and no part of the problem states a dimension")
	}
	return n, nil
}

// holdsNil reports whether v wraps a nil pointer or function, as a failed
// constructor leaves behind.
func holdsNil(v any) bool {
	r := reflect.ValueOf(v)
	return (r.Kind() == reflect.Pointer || r.Kind() == reflect.Func) && r.IsNil()
}

// fork returns a part with a workspace of its own. A nil part is the identity.
func fork[T any](ctx context.Context, part T) T {
	if any(part) == nil {
		return any(identity{}).(T)
	}
	return parts.ForkContext(ctx, part)
}
