package set

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/ineireg/ineireg/internal/parts"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// A Factor is one block of a [Product].
type Factor struct {
	// Set constrains the block. It may be the caller's own.
	Set ineireg.Set
	// Dim is the number of coordinates in the block. Zero asks the set.
	Dim int
}

// A Product is the Cartesian product of sets, each on its own block of
// consecutive coordinates. It is safe for concurrent use if its factors are.
type Product struct {
	factors []Factor
	dim     int
}

// NewProduct returns the product of the factors, in order.
func NewProduct(factors ...Factor) (*Product, error) {
	if len(factors) == 0 {
		return nil, problem.Inputf("set", "a product needs at least one factor")
	}
	p := &Product{factors: slices.Clone(factors)}
	for i := range p.factors {
		f := &p.factors[i]
		if err := f.resolve(); err != nil {
			return nil, problem.Inputf("set", "factors[%d] %w", i, err)
		}
		if p.dim += f.Dim; p.dim < 0 {
			return nil, problem.Inputf("set", "the dimensions of the factors overflow an int")
		}
	}
	return p, nil
}

// isNil reports whether a part is nil, or wraps a nil as a failed constructor leaves behind.
func isNil(part any) bool {
	v := reflect.ValueOf(part)
	return part == nil || (v.Kind() == reflect.Pointer || v.Kind() == reflect.Func) && v.IsNil()
}

// resolve checks f and fills in its dimension.
func (f *Factor) resolve() error {
	if isNil(f.Set) {
		return errors.New("has a nil Set")
	}
	own := parts.Dim(f.Set)
	if f.Dim == 0 {
		f.Dim = own
	}
	switch {
	case f.Dim < 0:
		return fmt.Errorf("has a negative Dim (%d)", f.Dim)
	case f.Dim == 0:
		return errors.New("needs a Dim, since its set does not state one")
	case own != 0 && own != f.Dim:
		return fmt.Errorf("has Dim %d, but its set has dimension %d", f.Dim, own)
	}
	return nil
}

// Project projects each block of x onto its factor.
func (p *Product) Project(dst, x []float64) {
	if !fits(p.dim, dst, x) {
		return
	}
	for _, f := range p.factors {
		f.Set.Project(dst[:f.Dim:f.Dim], x[:f.Dim:f.Dim])
		dst, x = dst[f.Dim:], x[f.Dim:]
	}
}

// Dim returns the sum of the factors' dimensions.
func (p *Product) Dim() int { return p.dim }

// Fork returns a product for one run, in which each factor that has a Fork
// method is forked.
func (p *Product) Fork() ineireg.Set { return p.ForkContext(context.Background()) }

// ForkContext is Fork, and hands the context to the factors that can be interrupted.
func (p *Product) ForkContext(ctx context.Context) ineireg.Set {
	fork := &Product{slices.Clone(p.factors), p.dim}
	for i, f := range p.factors {
		fork.factors[i].Set = parts.ForkContext(ctx, f.Set)
	}
	return fork
}

// Separable reports whether every factor treats each coordinate alone.
func (p *Product) Separable() bool {
	for _, f := range p.factors {
		if s, ok := f.Set.(ineireg.SeparableSet); !ok || !s.Separable() {
			return false
		}
	}
	return true
}

// Derivative returns the block-diagonal map of the factors' derivatives, or nil
// if one of them has none.
func (p *Product) Derivative(z []float64) ineireg.Operator {
	if len(z) != p.dim {
		return undefined
	}
	blocks := make([]ineireg.Operator, len(p.factors))
	for i, f := range p.factors {
		if s, ok := f.Set.(ineireg.DifferentiableSet); ok {
			blocks[i] = s.Derivative(z[:f.Dim:f.Dim])
		}
		if blocks[i] == nil {
			return nil
		}
		z = z[f.Dim:]
	}
	return ineireg.OperatorFunc(func(dst, v []float64) {
		for i, f := range p.factors {
			blocks[i].Apply(dst[:f.Dim:f.Dim], v[:f.Dim:f.Dim])
			dst, v = dst[f.Dim:], v[f.Dim:]
		}
	})
}

// Support returns the maximum of ⟨c, x⟩, and stores a maximiser in dst. It
// returns NaN if a factor has no Support method.
func (p *Product) Support(dst, c []float64) float64 {
	if !fits(p.dim, dst, c) {
		return math.NaN()
	}
	var sum float64
	for _, f := range p.factors {
		s, ok := f.Set.(ineireg.Supporter)
		if !ok {
			return math.NaN()
		}
		sum += s.Support(dst[:f.Dim:f.Dim], c[:f.Dim:f.Dim])
		dst, c = dst[f.Dim:], c[f.Dim:]
	}
	return sum
}

// Diameter combines the factors' diameters. A factor with no Diameter method
// counts as having the upper bound +Inf.
func (p *Product) Diameter(int) (d float64, exact bool) {
	exact = true
	for _, f := range p.factors {
		part, sure := math.Inf(1), false
		if s, ok := f.Set.(ineireg.MeasuredSet); ok {
			part, sure = s.Diameter(f.Dim)
		}
		if sure && math.IsInf(part, 1) {
			return part, true
		}
		d, exact = math.Hypot(d, part), exact && sure
	}
	return d, exact
}
