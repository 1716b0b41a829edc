package playground

import (
	"fmt"
	"math"

	"github.com/ineireg/ineireg/pkg/ineireg/set"
	"github.com/ineireg/ineireg/pkg/model"
)

// typedName is the name of the course whose F the reader types.
const typedName = "typed"

// typedSets has the limits of both variables, for each X that the reader can choose.
var typedSets = map[string][2]float64{
	"plane":    {math.Inf(-1), math.Inf(1)},
	"quadrant": {0, math.Inf(1)},
	"square":   {-3, 3},
}

// typed returns the course as the menu has it, without a problem.
func typed() Course {
	return Course{
		Title: "Your own",
		Story: "Type what one more unit of x, and of y, would cost. F must be monotone, as the slopes of a convex function are. " +
			"Formulas may use + - * / ^, exp, log, sqrt, abs, max and min.",
		Corner: Point{-4, -4}, Side: 8,
		Setup: Setup{
			Course: typedName, F: [2]string{"max(0, x + y - 1) - max(0, -1 - x)", "max(0, x + y - 1)"}, Set: "square",
			Start: Point{-2.4, -2}, Target: Point{2.2, 1.6}, Alpha: 0.5, Step: 0.3, Eta: 0.3, Fade: true,
		},
	}
}

// typedCourse returns the course of the reader's F and X, with its field.
func (s Setup) typedCourse() (Course, error) {
	limits, known := typedSets[s.Set]
	if !known {
		return Course{}, fmt.Errorf("there is no set %q", s.Set)
	}
	lower, upper := limits[0], limits[1]
	m := model.New()
	variables := []model.Expr{m.Variable("x", lower, upper), m.Variable("y", lower, upper)}
	var entries []model.Expr
	for i, name := range []string{"F₁", "F₂"} {
		entries = append(entries, m.Parse(s.F[i]))
		if err := m.Err(); err != nil {
			return Course{}, fmt.Errorf("%s: %w", name, err)
		}
	}
	m.Objective = model.Formulas(variables, entries)
	compiled, err := m.Compile()
	if err != nil {
		return Course{}, err
	}
	c := typed()
	c.Setup, c.f, c.x, c.omega = s, compiled.Problem.F, compiled.Problem.X, compiled.Problem.Omega
	if c.x == nil {
		c.x = set.Reals{}
	}
	low, high := max(lower, c.Corner[0]), min(upper, c.Corner[0]+c.Side)
	c.Feasible = rectangle(low, high, low, high)
	c.sampleField()
	return c, c.checkMonotone()
}

// rounding is the share of F's values by which they may be off.
const rounding = 1e-9

// checkMonotone compares every two arrows. Solve alone would see only the points that it visits.
func (c Course) checkMonotone() error {
	for i, a := range c.Field {
		for _, b := range c.Field[:i] {
			fall := (a.Vector[0]-b.Vector[0])*(a.At[0]-b.At[0]) + (a.Vector[1]-b.Vector[1])*(a.At[1]-b.At[1])
			size := 1 + distance(a.Vector, Point{}) + distance(b.Vector, Point{})
			if fall > rounding*size*distance(a.At, b.At) {
				return fmt.Errorf("F is not monotone: it falls along the line from (%.2g, %.2g) to (%.2g, %.2g)", b.At[0], b.At[1], a.At[0], a.At[1])
			}
		}
	}
	return nil
}

// leastSlope stands for the Lipschitz constant of an F that is flatter, so that the steps have a scale.
const leastSlope = 0.1

// steepestSlope estimates F's Lipschitz constant within the view, from the field.
func (c Course) steepestSlope() float64 {
	steepest := leastSlope
	for i, a := range c.Field {
		for _, b := range c.Field[:i] {
			steepest = max(steepest, distance(a.Vector, b.Vector)/distance(a.At, b.At))
		}
	}
	return steepest
}

// outline returns the equilibria nearest to points on a circle around the view. They are a convex
// set, so the polygon of those lies within it. If one is not found, the outline is empty.
func (c Course) outline() []Point {
	const corners = 24
	var outline []Point
	for i := range corners {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / corners)
		p, err := c.nearest(Point{c.Corner[0] + c.Side*(0.5+cos), c.Corner[1] + c.Side*(0.5+sin)})
		if err != nil {
			return nil
		}
		outline = append(outline, p)
	}
	return outline
}
