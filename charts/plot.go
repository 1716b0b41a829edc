package charts

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// Plot is a figure of curves, such as errors against iterations.
type Plot struct {
	Title, Caption string
	X, Y           Axis
	Curves         []Curve
}

// Trajectories is a figure of paths in the plane, over regions and marked
// points. Unless an axis is logarithmic, both have the same scale.
type Trajectories struct {
	Title, Caption string
	X, Y           Axis
	Curves         []Curve
	Regions        []Region // later ones cover earlier ones
	Marks          []Mark
	Arrows         []Arrows // drawn over the regions and under the paths
	// Play adds a button and a slider that play the paths back point by point.
	Play bool
}

// Axis describes one axis. The zero value is linear and fits the data.
type Axis struct {
	Label string
	// Log makes the scale logarithmic. Values that are zero or negative are
	// then drawn at a tick of their own, marked 0 or ≤ 0, unless Min is set.
	Log bool
	// Min and Max limit the view. A zero fits the data, except on a linear
	// axis with Min < Max, where both are taken as given.
	Min, Max float64
}

// Curve is a named sequence of points. A NaN or an infinity leaves a gap. A
// long curve is thinned, and keeps its ends, its peaks and its troughs.
type Curve struct {
	// Name is the entry in the legend. The paper's six methods, from
	// "const/none" to "diminishing/adaptive", look the same in every figure.
	Name string
	X, Y []float64 // a nil X is 0, 1, 2, …
	// Like names another curve of the figure. This one is then a thin dashed
	// line in the other's colour, as suits a bound.
	Like string
	// Style, counted from 1, fixes the colour, dashes and symbol, so that a curve
	// looks the same in figures with other company. Zero takes a free style.
	Style int
}

// Add appends the point (x, y).
func (c *Curve) Add(x, y float64) { c.X, c.Y = append(c.X, x), append(c.Y, y) }

// Traced returns the curve of one recorded measure against the iteration
// count. If the trace lacks that measure, Y is empty.
func Traced(name string, trace ineireg.Trace, measure string) Curve {
	c := Curve{Name: name, X: make([]float64, len(trace.K)), Y: slices.Clone(trace.Values[measure])}
	for i, k := range trace.K {
		c.X[i] = float64(k)
	}
	return c
}

// Region is a filled polygon or, with two corners, a thick segment.
type Region struct {
	Name    string
	Corners [][2]float64
}

// Rectangle returns the region [left, right] × [bottom, top], which is a
// segment if it has no width or no height.
func Rectangle(name string, left, right, bottom, top float64) Region {
	if left == right || bottom == top {
		return Region{name, [][2]float64{{left, bottom}, {right, top}}}
	}
	return Region{name, [][2]float64{{left, bottom}, {right, bottom}, {right, top}, {left, top}}}
}

// Mark is a labelled point.
type Mark struct {
	Name string
	X, Y float64
}

// Arrows is a set of arrows with one entry in the legend, such as a vector field.
type Arrows struct {
	Name        string
	Tails, Tips [][2]float64
	Faint       bool // thin and grey, as suits a background
}

// Add appends an arrow from (x, y) to (x + dx, y + dy).
func (a *Arrows) Add(x, y, dx, dy float64) {
	a.Tails, a.Tips = append(a.Tails, [2]float64{x, y}), append(a.Tips, [2]float64{x + dx, y + dy})
}

func (p Plot) writeHTML(d *document) error         { return d.figure(p) }
func (t Trajectories) writeHTML(d *document) error { return d.figure(t) }

func (p Plot) sketch() (drawing, error) {
	return newPlane("Plot", Trajectories{Title: p.Title, Caption: p.Caption, X: p.X, Y: p.Y, Curves: p.Curves}, false)
}

func (t Trajectories) sketch() (drawing, error) { return newPlane("Trajectories", t, true) }

// plane is the drawing of a Plot or of Trajectories.
type plane struct {
	common
	source Trajectories
	paths  bool // the curves are trajectories

	x, y    scale
	regions []line
	arrows  []line // a tail and a tip in turn
	lines   []line
	marks   []line // of one point each
}

// line is a curve, a region, arrows or a mark, in the coordinates of the scales.
type line struct {
	name    string
	style   style
	points  []point
	markers []point
	sides   [][2]float64 // of a mark: where its name may go, as signs of x and y, the best first
}

func newPlane(kind string, t Trajectories, paths bool) (drawing, error) {
	p := &plane{common: common{title: t.Title, caption: t.Caption}, source: t, paths: paths}
	if err := cmp.Or(t.X.validate("X"), t.Y.validate("Y"), p.measure()); err != nil {
		return nil, fmt.Errorf("%s.%w", kind, err)
	}
	return p, nil
}

// measure checks the data and finds their extents.
func (p *plane) measure() error {
	include := func(x, y float64) bool {
		if !kernel.Finite(x) || !kernel.Finite(y) {
			return false
		}
		p.extents[0].include(x)
		p.extents[1].include(y)
		return true
	}
	curves := p.source.Curves
	for i, c := range curves {
		if c.X != nil && len(c.X) != len(c.Y) {
			return fmt.Errorf("Curves[%d] (%q) has %d values in X and %d in Y", i, c.Name, len(c.X), len(c.Y))
		}
		if c.Like != "" && !slices.ContainsFunc(curves, func(o Curve) bool { return o.Name == c.Like && o.Like == "" }) {
			return fmt.Errorf("Curves[%d].Like is %q, but no curve with a style of its own has that name", i, c.Like)
		}
		if c.Style < 0 {
			return fmt.Errorf("Curves[%d].Style is %d; it must not be negative", i, c.Style)
		}
		for k, y := range c.Y {
			include(c.x(k), y)
		}
	}
	for i, r := range p.source.Regions {
		if len(r.Corners) < 2 {
			return fmt.Errorf("Regions[%d] (%q) needs at least two corners", i, r.Name)
		}
		for _, c := range r.Corners {
			if !include(c[0], c[1]) {
				return fmt.Errorf("Regions[%d] (%q) has the corner %v, which is not finite", i, r.Name, c)
			}
		}
	}
	for i, a := range p.source.Arrows {
		if len(a.Tails) != len(a.Tips) {
			return fmt.Errorf("Arrows[%d] (%q) has %d tails and %d tips", i, a.Name, len(a.Tails), len(a.Tips))
		}
		for _, end := range slices.Concat(a.Tails, a.Tips) {
			if !include(end[0], end[1]) {
				return fmt.Errorf("Arrows[%d] (%q) has the end %v, which is not finite", i, a.Name, end)
			}
		}
	}
	for i, m := range p.source.Marks {
		if !include(m.X, m.Y) {
			return fmt.Errorf("Marks[%d] (%q) is at (%v, %v), which is not finite", i, m.Name, m.X, m.Y)
		}
	}
	return nil
}

func (c Curve) x(k int) float64 {
	if c.X == nil {
		return float64(k)
	}
	return c.X[k]
}

// equal reports whether a unit has the same length on both axes.
func (p *plane) equal() bool { return p.paths && !p.source.X.Log && !p.source.Y.Log }

func (p *plane) arrange(points int) {
	t, ex, ey := p.source, p.extents[0], p.extents[1]
	if p.equal() {
		size := max(ex.magnitude(t.X), ey.magnitude(t.Y))
		p.x, p.y = linearScale(t.X, ex, size, padded), linearScale(t.Y, ey, size, padded)
	} else {
		p.x, p.y = newScale(t.X, ex, tight), newScale(t.Y, ey, rounded)
	}
	at := func(x, y float64) point { return point{x: p.x.place(x), y: p.y.place(y)} }

	for i, r := range t.Regions {
		l := line{name: r.Name, style: regionStyle(i, len(r.Corners) == 2)}
		for _, c := range r.Corners {
			l.points = append(l.points, at(c[0], c[1]))
		}
		p.regions = append(p.regions, l)
	}
	colors := len(t.Curves) // that are taken
	for _, a := range t.Arrows {
		l := line{name: a.Name, style: style{color: faintGrey, width: 0.6}}
		if !a.Faint {
			l.style = style{color: palette[freeStyles[colors%len(freeStyles)]].color, width: 1.6}
			colors++
		}
		for i, tail := range a.Tails {
			l.points = append(l.points, at(tail[0], tail[1]), at(a.Tips[i][0], a.Tips[i][1]))
		}
		p.arrows = append(p.arrows, l)
	}
	budget := max(160, min(points/max(1, len(t.Curves)), points/3))
	for i, s := range curveStyles(t.Curves) {
		c := t.Curves[i]
		all := make([]point, len(c.Y))
		for k, y := range c.Y {
			all[k] = at(c.x(k), y)
			all[k].k = k
		}
		l := line{name: c.Name, style: s, points: thin(all, budget, p.x, p.paths)}
		l.markers = p.markers(l, (float64(i)+0.5)/float64(len(t.Curves)))
		p.lines = append(p.lines, l)
	}
	for i, m := range t.Marks {
		q := at(m.X, m.Y)
		p.marks = append(p.marks, line{name: m.Name, style: markStyle(i), markers: []point{q}, sides: p.freeSides(q, m.Name)})
	}
}

func (p *plane) legend() []line { return named(p.lines, p.arrows, p.regions) }

// named returns the lines that have an entry in a legend.
func named(lines ...[]line) []line {
	return slices.DeleteFunc(slices.Concat(lines...), func(l line) bool { return l.name == "" })
}
