// Package playground is the Go side of the site's playground: races of IneIREG
// against IREG on problems in the plane and, in a js build, the functions that
// the page's worker calls.
package playground

import (
	"fmt"
	"math"

	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
	"github.com/ineireg/ineireg/pkg/problems"
)

// A Point is a point of the plane.
type Point = [2]float64

func distance(p, q Point) float64 { return math.Hypot(p[0]-q[0], p[1]-q[1]) }

// A Course is a problem in the plane, with what it takes to draw it. Its H
// selects the equilibrium nearest to a target.
type Course struct {
	Title string `json:"title"`
	Story string `json:"story"`
	// The view is the square with this lower left corner and this side.
	Corner Point   `json:"corner"`
	Side   float64 `json:"side"`
	// Feasible outlines X within the view, and Equilibria outlines Q. Two
	// points are a segment.
	Feasible   []Point `json:"feasible"`
	Equilibria []Point `json:"equilibria"`
	// Field holds −F at the centres of a grid over the view, within X.
	Field     []Arrow `json:"field"`
	Lipschitz float64 `json:"lipschitz"` // of F
	// Setup is the race shown first. Its Course is the name of this course.
	Setup Setup `json:"setup"`

	f        ineireg.Operator
	x, omega ineireg.Set
}

// An Arrow is a vector at a point.
type Arrow struct {
	At     Point `json:"at"`
	Vector Point `json:"vector"`
}

// Courses returns the courses in the order of the page's menu. [Setup.Drawn] completes one.
func Courses() []Course { return []Course{wells(), edge(), overlap(), whirlpool(), typed()} }

// course returns the course of a setup, as a race needs it.
func (s Setup) course() (Course, error) {
	if s.Course == typedName {
		return s.typedCourse()
	}
	for _, c := range Courses() {
		if c.Setup.Course == s.Course {
			return c, nil
		}
	}
	return Course{}, fmt.Errorf("there is no problem %q", s.Course)
}

// Drawn returns the course of a setup, with all that it takes to draw it.
func (s Setup) Drawn() (Course, error) {
	c, err := s.course()
	if err != nil {
		return Course{}, err
	}
	if s.Course == typedName {
		c.Lipschitz, c.Equilibria = c.steepestSlope(), c.outline()
	} else {
		c.sampleField()
	}
	return c, nil
}

func wells() Course {
	return Course{
		Title: "Two wells",
		Story: "Two wells supply a town that needs 4 units of water, so every split x₁ + x₂ = 4 is an equilibrium. " +
			"The target is the pair of rates at which they run best.",
		Corner: Point{-0.5, -0.5}, Side: 6,
		Feasible: rectangle(0, 5.5, 0, 5.5), Equilibria: []Point{{0, 4}, {4, 0}}, Lipschitz: 2,
		Setup: Setup{Course: "wells", Start: Point{1.5, 5}, Target: Point{3.6, 1.4}, Alpha: 0.5, Step: 0.3, Eta: 0.4, Fade: true},
		f:     ineireg.OperatorFunc(func(dst, x []float64) { dst[0], dst[1] = x[0]+x[1]-4, x[0]+x[1]-4 }),
		x:     set.Orthant{},
	}
}

func edge() Course {
	e := problems.Example1()
	p := e.Parameters
	return Course{
		Title: "The paper’s game",
		Story: "Example 1 of the paper is a zero-sum game on a box, and the whole bottom edge is in equilibrium. " +
			"With the target at the origin, the best one is the left corner.",
		Corner: Point{-5, -5}, Side: 70,
		Feasible: rectangle(11, 60, 10, 50), Equilibria: []Point{{11, 10}, {60, 10}}, Lipschitz: 0.1,
		Setup: Setup{Course: "game", Start: Point(e.Start), Alpha: p.Alpha, Step: p.Step, Eta: p.Eta, Fade: true},
		f:     e.Problem.F, x: e.Problem.X,
	}
}

func overlap() Course {
	const radius, offset = 2.0, 1.2 // the discs have their centres at (±offset, 0)
	var lens []Point
	reach := math.Acos(offset / radius)
	for _, side := range []float64{1, -1} {
		for i := range 24 {
			sin, cos := math.Sincos(reach * (float64(i)/12 - 1))
			lens = append(lens, Point{side * (radius*cos - offset), side * radius * sin})
		}
	}
	return Course{
		Title: "Two masts",
		Story: "A receiver must be in range of two masts, and is pulled toward each one that is too far. " +
			"Every point of the overlap is an equilibrium. Try a target inside it.",
		Corner: Point{-4, -4}, Side: 8,
		Feasible: rectangle(-4, 4, -4, 4), Equilibria: lens, Lipschitz: 2,
		Setup: Setup{Course: "masts", Start: Point{-3.2, -3}, Target: Point{1.7, 1.6}, Alpha: 0.6, Step: 0.3, Eta: 0.3, Fade: true},
		f: ineireg.OperatorFunc(func(dst, x []float64) {
			dst[0], dst[1] = 0, 0
			for _, centre := range []float64{-offset, offset} {
				excess := max(0, 1-radius/math.Hypot(x[0]-centre, x[1]))
				dst[0], dst[1] = dst[0]+excess*(x[0]-centre), dst[1]+excess*x[1]
			}
		}),
		x: set.Reals{},
	}
}

func whirlpool() Course {
	return Course{
		Title: "Whirlpool",
		Story: "In matching pennies each player chases the other, so F is a pure rotation about the one equilibrium. " +
			"Here inertia throws IneIREG outward. Lower α until it turns back.",
		Corner: Point{-4, -4}, Side: 8,
		Feasible: rectangle(-4, 4, -4, 4), Equilibria: []Point{{0, 0}}, Lipschitz: 1,
		Setup: Setup{Course: "whirlpool", Start: Point{1.6, 0}, Target: Point{-1, 2}, Alpha: 0.5, Step: 0.4, Eta: 0.05, Fade: true},
		f:     ineireg.OperatorFunc(func(dst, x []float64) { dst[0], dst[1] = x[1], -x[0] }),
		x:     set.Reals{},
	}
}

func rectangle(left, right, bottom, top float64) []Point {
	return []Point{{left, bottom}, {right, bottom}, {right, top}, {left, top}}
}

// longestArrow leaves out the points where F does not exist, or is about to overflow.
const longestArrow = 1e100

func (c *Course) sampleField() {
	const cells = 14
	centre := func(axis, cell int) float64 { return c.Corner[axis] + c.Side*(float64(cell)+0.5)/cells }
	for i := range cells * cells {
		var f, nearest Point
		at := Point{centre(0, i%cells), centre(1, i/cells)}
		c.x.Project(nearest[:], at[:])
		if nearest != at {
			continue
		}
		c.f.Apply(f[:], at[:])
		if distance(f, Point{}) <= longestArrow {
			c.Field = append(c.Field, Arrow{at, Point{-f[0], -f[1]}})
		}
	}
}
