package set

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/parts"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
)

// NewCurved returns the set of points that meet the constraints g(x) ≤ 0. Each g must be
// smooth and convex, which is not checked. [Intersect] adds bounds and linear rows, and
// says how the set projects.
func NewCurved(curves ...ineireg.Curve) (ineireg.Set, error) {
	if len(curves) == 0 {
		return nil, problem.Inputf("set", "there are no curves")
	}
	s := &intersection{curves: slices.Clone(curves)}
	for k, c := range curves {
		if err := checkCurve(c); err != nil {
			return nil, problem.Inputf("set", "curves[%d] %w", k, err)
		}
		s.curves[k].Variables = slices.Clone(c.Variables)
		if dim := parts.Dim(c.Gradient); c.Variables == nil && dim > 0 {
			s.dim = dim
		}
	}
	if err := s.checkCurvesFit(s.dim); s.dim > 0 && err != nil {
		return nil, err
	}
	return s, nil
}

func checkCurve(c ineireg.Curve) error {
	if c.Value == nil || isNil(c.Gradient) {
		return errors.New("needs a Value and a Gradient")
	}
	if c.Variables == nil {
		return nil
	}
	previous := -1
	for _, j := range c.Variables {
		if j <= previous {
			return errors.New("must list its Variables in ascending order, from 0")
		}
		previous = j
	}
	if dim := parts.Dim(c.Gradient); len(c.Variables) == 0 || dim > 0 && dim != len(c.Variables) {
		return fmt.Errorf("has %d Variables, and a Gradient of dimension %d", len(c.Variables), dim)
	}
	return nil
}

// stated returns the constraints of s in dimension n. The linear ones are nil if it cannot state them.
func stated(s ineireg.Set, n int) (*ineireg.LinearConstraints, []ineireg.Curve) {
	if linear := linearOf(s, n); linear != nil {
		return linear, nil
	}
	if s, ok := s.(ineireg.Curved); ok {
		return s.Curves(n)
	}
	return nil, nil
}

// Curves returns the constraint (‖x − center‖² − radius²)/2 ≤ 0.
func (b *Ball) Curves(n int) (*ineireg.LinearConstraints, []ineireg.Curve) {
	gradient, err := operator.Nearest(b.center.in(n))
	if err != nil {
		return nil, nil
	}
	value := func(x []float64) float64 {
		d := b.center.distance(x)
		return (d - b.radius) * (d + b.radius) / 2
	}
	return quadric(b.center.in(n), b.radius, ineireg.Curve{Name: "the ball", Value: value, Gradient: gradient})
}

// Curves returns the constraint (⟨x − center, M(x − center)⟩ − radius²)/2 ≤ 0.
func (e *Ellipsoid) Curves(int) (*ineireg.LinearConstraints, []ineireg.Curve) {
	n := e.Dim()
	m, _ := parts.Affine(e.matrix)
	offset := make([]float64, n)
	e.matrix.Apply(offset, e.center.in(n))
	floats.Scale(-1, offset)
	gradient, err := operator.Affine(m, offset)
	if err != nil {
		return nil, nil
	}
	value := func(x []float64) float64 {
		d, slope := make([]float64, n), make([]float64, n)
		e.center.subtractFrom(d, x)
		e.matrix.Apply(slope, d)
		return (kernel.Dot(d, slope) - e.radius*e.radius) / 2
	}
	return quadric(e.center.in(n), e.radius, ineireg.Curve{Name: "the ellipsoid", Value: value, Gradient: gradient})
}

// quadric returns the constraints of a ball or an ellipsoid, which without a radius is its center.
func quadric(center []float64, radius float64, surface ineireg.Curve) (*ineireg.LinearConstraints, []ineireg.Curve) {
	switch square := radius * radius; {
	case radius == 0:
		return &ineireg.LinearConstraints{Lower: center, Upper: center}, nil
	case square == 0 || !kernel.Finite(square):
		return nil, nil
	}
	return bounded(len(center), math.Inf(-1)), []ineireg.Curve{surface}
}

// in returns the point in dimension n.
func (c centerPoint) in(n int) []float64 {
	if len(c) == 0 {
		return make([]float64, n)
	}
	return c
}

// Curves returns the constraints of the factors in order, or nil and nil if a factor has none.
func (p *Product) Curves(int) (*ineireg.LinearConstraints, []ineireg.Curve) {
	var all []ineireg.Curve
	first := 0
	linear := p.join(func(f Factor) *ineireg.LinearConstraints {
		linear, curves := stated(f.Set, f.Dim)
		for _, c := range curves {
			c.Variables = shifted(c.Variables, first, f.Dim)
			all = append(all, c)
		}
		first += f.Dim
		return linear
	})
	if linear == nil {
		return nil, nil
	}
	return linear, all
}

// shifted returns the variables of a curve on a block of n, which starts at first.
func shifted(variables []int, first, n int) []int {
	if variables != nil {
		n = len(variables)
	}
	moved := make([]int, n)
	for k := range moved {
		moved[k] = first + k
		if variables != nil {
			moved[k] = first + variables[k]
		}
	}
	return moved
}
