package playground

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/ineireg/ineireg/internal/proptest"
)

// readyMade returns the courses that have an F of their own.
func readyMade() []Course {
	return slices.DeleteFunc(Courses(), func(c Course) bool { return c.Setup.Course == typedName })
}

// nearest has each course's answer in closed form.
var nearest = map[string]func(target Point) Point{
	"wells": func(t Point) Point {
		x := max(0, min(4, (4+t[0]-t[1])/2))
		return Point{x, 4 - x}
	},
	"game":      func(t Point) Point { return Point{max(11, min(60, t[0])), 10} },
	"whirlpool": func(Point) Point { return Point{} },
	"masts": func(t Point) Point { // on the farther disc, or else at a tip of the lens
		centre := -math.Copysign(1.2, t[0])
		shrink := min(1, 2/math.Hypot(t[0]-centre, t[1]))
		if p := (Point{centre + shrink*(t[0]-centre), shrink * t[1]}); p[0]*centre <= 0 {
			return p
		}
		return Point{0, math.Copysign(1.6, t[1])}
	},
}

func TestAnySetupGivesTheNearestEquilibrium(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		c := rapid.SampledFrom(readyMade()).Draw(t, "course")
		fraction := func(name string) float64 { return float64(rapid.IntRange(0, 1000).Draw(t, name)) / 1000 }
		point := func() Point { return Point{c.Corner[0] + c.Side*fraction("x"), c.Corner[1] + c.Side*fraction("y")} }
		s := Setup{
			Course: c.Setup.Course, Start: point(), Target: point(),
			Alpha: fraction("α"), Step: (0.01 + 1.3*fraction("λL")) / c.Lipschitz, Eta: fraction("η"), Fade: fraction("fade") < 0.5,
		}
		race, err := s.Race()
		if err != nil {
			t.Fatal(err)
		}
		if want := nearest[s.Course](s.Target); distance(race.Answer, want) > 1e-4*c.Side {
			t.Errorf("the answer is %v, want %v", race.Answer, want)
		}
		if _, err := json.Marshal(race); err != nil { // as for an infinity
			t.Error(err)
		}
	})
}

func TestTwoMastsConvergeOverAGrid(t *testing.T) {
	const cells = 32 // so that the grid has both axes
	c := overlap()
	for i := range (cells + 1) * (cells + 1) {
		target := Point{-4 + 8*float64(i%(cells+1))/cells, -4 + 8*float64(i/(cells+1))/cells}
		got, err := c.nearest(target)
		if want := nearest["masts"](target); err != nil || distance(got, want) > 2e-5 {
			t.Errorf("the target %v gives %v, %v; want %v", target, got, err, want)
		}
	}
}

func TestTypedOperators(t *testing.T) {
	for _, c := range []struct {
		f1, f2, set string
		want        Point // nearest to (2, 1)
	}{
		{"x + y - 1", "x + y - 1", "plane", Point{1, 0}},
		{"y", "-x", "square", Point{}},
		{"1", "0", "square", Point{-3, 1}},
		{"exp(x - y) - 1", "1 - exp(x - y)", "plane", Point{1.5, 1.5}},
		{"sqrt(x) - 1", "max(0, y - 0.5)", "quadrant", Point{1, 0.5}},
	} {
		s := Setup{Course: typedName, F: [2]string{c.f1, c.f2}, Set: c.set, Start: Point{0.5, 2}, Target: Point{2, 1}, Alpha: 0.5, Step: 0.1, Eta: 0.1}
		if got := race(t, s).Answer; distance(got, c.want) > 1e-4 {
			t.Errorf("%+v has the answer %v", c, got)
		}
		if _, err := json.Marshal(drawn(t, s)); err != nil {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func drawn(t *testing.T, s Setup) Course {
	t.Helper()
	c, err := s.Drawn()
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func race(t *testing.T, s Setup) Race {
	t.Helper()
	r, err := s.Race()
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestThePapersGameTakesThePapersSteps(t *testing.T) {
	r := race(t, edge().Setup)
	if got := r.Plain.Path[3]; distance(got, Point{36.35930119045274, 22.268781562215718}) > 1e-12 {
		t.Errorf("IREG has x₃ = %v", got)
	}
	if got := r.Inertial.Path[3]; distance(got, Point{33.68233363113415, 15.298687289089514}) > 1e-12 {
		t.Errorf("IneIREG has x₃ = %v", got)
	}
}

func TestEachFirstRaceTellsItsStory(t *testing.T) {
	for _, c := range Courses() {
		s, r := c.Setup, race(t, c.Setup)
		if s.Course == "whirlpool" {
			if !r.Inertial.Diverged || r.Inertial.Arrival >= 0 {
				t.Error("IneIREG does not diverge in the whirlpool")
			}
			s.Alpha = 0.1
			r = race(t, s)
		} else if r.Inertial.Arrival >= r.Plain.Arrival {
			t.Errorf("%s: IneIREG arrives at %d and IREG at %d", s.Course, r.Inertial.Arrival, r.Plain.Arrival)
		}
		outside := func(p Point) bool { return distance(p, r.Answer) > r.FinishLine }
		for _, run := range []Run{r.Inertial, r.Plain} {
			if k := run.Arrival; k < 1 || !outside(run.Path[k-1]) || slices.ContainsFunc(run.Path[k:], outside) {
				t.Errorf("%s: %d is not the step of arrival", s.Course, k)
			}
		}
	}
}

func TestCoursesAreDrawnTruly(t *testing.T) {
	for _, c := range Courses() {
		c = drawn(t, c.Setup)
		tolerance := 1e-12
		if c.Setup.Course == typedName { // whose outline is solved for
			tolerance = 1e-5
		}
		if len(c.Equilibria) == 0 {
			t.Errorf("%s has no equilibria to draw", c.Title)
		}
		for _, p := range c.Equilibria {
			var f, next Point
			c.f.Apply(f[:], p[:])
			if c.x.Project(next[:], []float64{p[0] - f[0], p[1] - f[1]}); distance(p, next) > tolerance {
				t.Errorf("%s: %v is no equilibrium", c.Title, p)
			}
		}
		var steepest float64
		for i, a := range c.Field {
			for _, b := range c.Field[:i] {
				steepest = max(steepest, distance(a.Vector, b.Vector)/distance(a.At, b.At))
			}
		}
		if steepest > c.Lipschitz*(1+1e-9) || steepest < 0.95*c.Lipschitz {
			t.Errorf("%s: the field's steepest slope is %v, but L is %v", c.Title, steepest, c.Lipschitz)
		}
	}
}

func TestABadSetupIsAnError(t *testing.T) {
	for want, s := range map[string]Setup{
		"no problem":     {Course: "moon", Step: 1},
		"Step":           {Course: "wells", Step: -1},
		"no set":         {Course: typedName, F: [2]string{"x", "y"}, Set: "moon", Step: 1},
		"F₂":             {Course: typedName, F: [2]string{"x", "y +"}, Set: "plane", Step: 1},
		"not monotone":   {Course: typedName, F: [2]string{"-x", "max(0, x + y - 1)"}, Set: "square", Target: Point{2.2, 1.6}, Step: 1},
		"no equilibrium": {Course: typedName, F: [2]string{"1", "y"}, Set: "plane", Step: 1},
	} {
		if _, err := s.Race(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gave %v", s, err)
		}
	}
}
