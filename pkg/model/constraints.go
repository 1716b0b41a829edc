package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/ineireg/ineireg/internal/formula"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/parts"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
)

// A curve is the constraint f ≤ 0, for a smooth convex f.
type curve struct {
	name string
	f    formula.Node
}

// impliedBox returns the bounds, tightened by the rows on one variable.
func (c *compiler) impliedBox(constraints []constraint) *formula.Box {
	lower, upper := slices.Clone(c.lower), slices.Clone(c.upper)
	for _, row := range constraints {
		j, weight, constant, ok := c.g.OneVariable(row.f)
		if !ok {
			continue
		}
		a, b := (row.lower-constant)/weight, (row.upper-constant)/weight
		if low, high := max(lower[j], min(a, b)), min(upper[j], max(a, b)); low <= high {
			lower[j], upper[j] = low, high
		}
	}
	return c.g.NewBox(lower, upper)
}

// addConstraints sorts the constraints into rows and curves. The model's own rows come first.
func (c *compiler) addConstraints(constraints []constraint) error {
	var others []constraint
	for _, row := range constraints {
		if !c.g.Affine(row.f) { // unless its other terms cancel
			constant, terms := c.g.Expand(row.f)
			if c.nonlinear(terms) != nil {
				others = append(others, row)
				continue
			}
			row.f = c.g.Sum(constant, terms...)
		}
		c.linear = append(c.linear, row)
	}
	for _, row := range c.linear {
		c.RowNames = append(c.RowNames, row.name)
	}
	for _, row := range others {
		if err := c.addCurved(row); err != nil {
			return &formula.PartError{Constraint: row.name, Err: err}
		}
	}
	return nil
}

func (c *compiler) addCurved(row constraint) error {
	if row.lower == row.upper {
		return errCurvedEquation
	}
	if !math.IsInf(row.upper, 1) {
		if err := c.addSide(row.name, c.g.Difference(row.f, c.g.Number(row.upper)), 1); err != nil {
			return err
		}
	}
	if !math.IsInf(row.lower, -1) {
		return c.addSide(row.name, c.g.Difference(c.g.Number(row.lower), row.f), -1)
	}
	return nil
}

// addSide is addNonpositive for a constraint of the model, and notes where its price will be.
// The sign is 1 for an upper limit.
func (c *compiler) addSide(name string, f formula.Node, sign float64) error {
	curved, err := c.addNonpositive(name, f)
	index := len(c.linear) - 1
	if curved {
		index = len(c.curved) - 1
	}
	c.bentRows = append(c.bentRows, pricedRow{name, curved, index, sign})
	return err
}

// addNonpositive adds the constraint f ≤ 0, if it is convex. It is then the last curve, or the last row.
func (c *compiler) addNonpositive(name string, f formula.Node) (curved bool, err error) {
	if err := c.g.Check(f); err != nil {
		return false, err
	}
	if c.g.Kinked(f) {
		c.loose = true
		if f, err = c.smooth(name, f, nil); err != nil {
			return false, err
		}
	}
	if c.g.Affine(f) {
		c.linear = append(c.linear, constraint{name, f, math.Inf(-1), 0})
		return false, nil
	}
	variables := c.g.Variables(f)
	point, err := c.box.Witness(f, variables)
	switch {
	case err != nil:
		return false, err
	case point != nil:
		return false, fmt.Errorf("it is not convex: it bends the wrong way at %s. The lesser side must be convex and the greater side concave, within the bounds", c.describe(variables, point))
	}
	c.curved = append(c.curved, curve{name, c.shorten(name, f)})
	return true, nil
}

// describe names the start of a point.
func (c *compiler) describe(variables []int, point []float64) string {
	const most = 4
	var entries []string
	for k, j := range variables[:min(most, len(variables))] {
		entries = append(entries, fmt.Sprintf("%s = %.3g", c.Names[j], point[k]))
	}
	if len(variables) > most {
		entries = append(entries, "…")
	}
	return strings.Join(entries, ", ")
}

// shorten gives a variable and an equation to each sum that would fill the Hessian of a curve.
// The rules of composition know a sum only by its range. So what they prove convex stays so.
func (c *compiler) shorten(name string, f formula.Node) formula.Node {
	if !c.box.ProvesConvex(f) {
		return f
	}
	return c.g.ReplaceLongSums(f, func(sum formula.Node) formula.Node {
		low, high := c.box.Range(sum)
		u := c.addVariable("sum", sum, low, high)
		c.linear = append(c.linear, constraint{"a sum in " + name, c.g.Difference(sum, u), 0, 0})
		return u
	})
}

var errKink = errors.New("abs, max or min stands where it makes the problem not convex. What is minimised, or is the lesser side of a constraint, must not fall as an abs or a max grows")

// smooth replaces each abs and max in f, which is minimised or bounded above, by a variable
// that lies above its pieces. It leaves those for which skip, if set, holds.
func (c *compiler) smooth(name string, f formula.Node, skip func(kink formula.Node) bool) (formula.Node, error) {
	images := map[formula.Node]formula.Node{}
	for _, kink := range c.box.Kinks(f) {
		switch {
		case skip != nil && skip(kink.Node):
			images[kink.Node] = kink.Node
			continue
		case !kink.Rising:
			return 0, errKink
		}
		// The bound is implied, but keeps a power of the variable within its domain.
		low, _ := c.box.Range(kink.Node)
		t := c.addVariable("max", kink.Node, low, math.Inf(1))
		images[kink.Node] = t
		for _, piece := range kink.Pieces {
			if _, ok := c.g.Constant(piece); ok {
				continue // the bound has it
			}
			if _, err := c.addNonpositive(name, c.g.Difference(piece, t)); err != nil {
				return 0, err
			}
		}
	}
	var image func(formula.Node) formula.Node
	image = func(n formula.Node) formula.Node {
		if !c.g.Kinked(n) {
			return n
		}
		if _, ok := images[n]; !ok {
			images[n] = c.g.Rebuild(n, image)
		}
		return images[n]
	}
	return image(f), nil
}

// feasibleSet returns X.
func (c *compiler) feasibleSet() (ineireg.Set, error) {
	var sets []ineireg.Set
	if c.Model.Set == nil || len(c.linear) > 0 || slices.ContainsFunc(c.lower, kernel.Finite) || slices.ContainsFunc(c.upper, kernel.Finite) {
		polyhedron, err := c.polyhedron()
		if err != nil {
			return nil, err
		}
		sets = append(sets, polyhedron)
	}
	if len(c.curved) > 0 {
		curved, err := c.curvedSet()
		if err != nil {
			return nil, err
		}
		sets = append(sets, curved)
	}
	if c.Model.Set != nil {
		given, err := c.givenSet()
		if err != nil {
			return nil, err
		}
		sets = append(sets, given)
	}
	return set.Intersect(sets...)
}

// givenSet returns the model's Set on all variables of the problem.
func (c *compiler) givenSet() (ineireg.Set, error) {
	given := c.Model.Set
	if dim := parts.Dim(given); dim > 0 && dim != c.declared {
		return nil, fmt.Errorf("Model.Set has dimension %d, but there are %d variables", dim, c.declared)
	}
	if err := c.checkBoundsMeet(c.givenConstraints()); err != nil {
		return nil, err
	}
	if len(c.added) == 0 {
		return given, nil
	}
	return set.NewProduct(set.Factor{Set: given, Dim: c.declared}, set.Factor{Set: set.Reals{}, Dim: len(c.added)})
}

// givenConstraints returns those of the model's Set, or nil unless it is a polyhedron.
func (c *compiler) givenConstraints() *ineireg.LinearConstraints {
	polyhedron, ok := c.Model.Set.(ineireg.Polyhedral)
	if !ok {
		return nil
	}
	given := polyhedron.Constraints(c.declared)
	if given == nil || len(given.Lower) != c.declared || len(given.Upper) != c.declared {
		return nil
	}
	return given
}

// checkBoundsMeet names a variable whose bounds exclude the others, which may be nil.
func (c *compiler) checkBoundsMeet(others *ineireg.LinearConstraints) error {
	if others == nil {
		return nil
	}
	for j := range c.declared {
		if err := checkLimits(max(c.lower[j], others.Lower[j]), min(c.upper[j], others.Upper[j])); err != nil {
			return fmt.Errorf("variable %s, within its bounds and those of X: %w", text.Quote(c.Names[j]), err)
		}
	}
	return nil
}

func (c *compiler) polyhedron() (ineireg.Set, error) {
	if len(c.linear) == 0 {
		box, err := set.NewBox(c.lower, c.upper)
		return namedBox{box, c.Names}, err
	}
	c.addedRows = len(c.linear) - len(c.RowNames)
	formulas := make([]formula.Node, len(c.linear))
	for i, row := range c.linear {
		formulas[i] = row.f
	}
	a, constants, err := c.g.Rows(formulas, len(c.Names))
	if err != nil {
		return nil, err
	}
	linear := ineireg.LinearConstraints{A: sparse.AsMatrix(a), Lower: c.lower, Upper: c.upper, Names: c.Names}
	for i, row := range c.linear {
		linear.RowNames = append(linear.RowNames, row.name)
		linear.RowLower, linear.RowUpper = append(linear.RowLower, row.lower-constants[i]), append(linear.RowUpper, row.upper-constants[i])
	}
	return set.NewLinear(linear)
}

// A namedBox is a box whose variables have names in messages.
type namedBox struct {
	*set.Box
	names []string
}

func (b namedBox) Constraints(n int) *ineireg.LinearConstraints {
	c := *b.Box.Constraints(n)
	c.Names = b.names
	return &c
}

func (c *compiler) curvedSet() (ineireg.Set, error) {
	curves := make([]ineireg.Curve, len(c.curved))
	for k, row := range c.curved {
		variables := c.g.Variables(row.f)
		gradient, err := c.localGradient(row.f, variables)
		if err != nil {
			return nil, &formula.PartError{Constraint: row.name, Err: err}
		}
		var mu sync.Mutex
		value := c.g.LocalValue(row.f, variables)
		curves[k] = ineireg.Curve{Name: row.name, Variables: variables, Gradient: gradient, Value: func(x []float64) float64 {
			mu.Lock()
			defer mu.Unlock()
			return value(x)
		}}
	}
	return set.NewCurved(curves...)
}

func (c *compiler) localGradient(f formula.Node, variables []int) (ineireg.Operator, error) {
	if q, ok := c.g.LocalQuadratic(f, variables); ok {
		return quadraticOperator(q)
	}
	return smoothOperatorOf(c.g.LocalGradient(f, variables))
}
