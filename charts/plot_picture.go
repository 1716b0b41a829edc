//go:build !js

package charts

import (
	"cmp"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/ineireg/ineireg/charts/internal/outline"
)

const (
	labelSize            = 9.5
	axesHeight           = 3.2 * vg.Inch
	legendRow, legendKey = 12, 30
)

// newAxes returns an empty gonum plot with these scales.
func newAxes(x, y scale) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.Legend.TextStyle = outline.Style(smallSize, ink)
	for i, a := range []*plot.Axis{&p.X, &p.Y} {
		s := []scale{x, y}[i]
		a.Min, a.Max, a.Tick.Marker, a.Label.Text = s.Low, s.High, s, shorten(s.label, longestName)
		a.Padding, a.Label.Padding, a.Tick.Length = 0, 4, 4
		a.Color, a.Tick.Color = ink, ink
		restyle(&a.Label.TextStyle, labelSize)
		restyle(&a.Tick.Label, smallSize)
	}
	return p
}

// restyle sets the font and keeps the alignment.
func restyle(s *text.Style, size vg.Length) {
	font := outline.Style(size, ink)
	s.Color, s.Font, s.Handler = font.Color, font.Font, font.Handler
}

func newGrid() *plotter.Grid {
	line := draw.LineStyle{Color: gridGrey, Width: 0.5}
	return &plotter.Grid{Vertical: line, Horizontal: line}
}

// plotterFunc makes a plot.Plotter of a function that is given the data area
// and the map from coordinates into it.
type plotterFunc func(c draw.Canvas, at func(point) vg.Point)

func (f plotterFunc) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	f(c, func(q point) vg.Point { return vg.Point{X: x(q.x), Y: y(q.y)} })
}

func (p *plane) height() vg.Length { return axesHeight + newLegend(p.legend()).height() }

func (p *plane) draw(c draw.Canvas) {
	c = draw.Crop(newLegend(p.legend()).draw(c), 0, -8, 0, -2)
	axes := newAxes(p.x, p.y)
	if p.equal() {
		for range 3 { // new limits can change the width of the tick labels
			area := axes.DataCanvas(c).Size()
			w, h := float64(area.X), float64(area.Y)
			perPoint := max((p.x.High-p.x.Low)/w, (p.y.High-p.y.Low)/h)
			x, y := (p.x.Low+p.x.High)/2, (p.y.Low+p.y.High)/2
			axes.X.Min, axes.X.Max = x-perPoint*w/2, x+perPoint*w/2
			axes.Y.Min, axes.Y.Max = y-perPoint*h/2, y+perPoint*h/2
		}
	} else {
		// Lift the lowest values, such as exact zeros, off the axis line.
		axes.Y.Min -= (p.y.High - p.y.Low) / 50
	}
	axes.Add(newGrid(), plotterFunc(p.drawData))
	axes.Draw(c)
}

func (p *plane) drawData(c draw.Canvas, at func(point) vg.Point) {
	c = draw.Crop(c, -0.01, 0.01, -0.01, 0.01) // rounding must not clip the ends
	for _, l := range p.regions {
		l.draw(c, at)
	}
	for _, l := range p.arrows {
		for ends := range slices.Chunk(l.points, 2) {
			l.style.drawArrow(c, at(ends[0]), at(ends[1]))
		}
	}
	for _, l := range p.lines {
		l.draw(c, at)
	}
	for _, l := range slices.Concat(p.lines, p.marks) {
		for _, q := range l.markers {
			if c.Contains(at(q)) {
				l.style.drawSymbol(c, at(q))
			}
		}
	}
	shown := slices.DeleteFunc(slices.Clone(p.marks), func(m line) bool { return !c.Contains(at(m.markers[0])) })
	frame := draw.Crop(c, 0, 0, 0, 5).Rectangle // with the gap below the title
	for i, box := range placeNames(shown, frame, at) {
		c.FillText(outline.Style(labelSize, ink), box.Min.Add(box.Max).Scale(0.5), shorten(shown[i].name, longestMark))
	}
}

// placeNames returns the box of each mark's name. A name takes the first of its sides, and
// then of the rows beyond, that keeps it in the frame and clear of marks and earlier names.
func placeNames(marks []line, frame vg.Rectangle, at func(point) vg.Point) []vg.Rectangle {
	around := func(middle, half vg.Point) vg.Rectangle {
		return vg.Rectangle{Min: middle.Sub(half), Max: middle.Add(half)}
	}
	var taken []vg.Rectangle
	for _, m := range marks {
		taken = append(taken, around(at(m.markers[0]), vg.Point{X: 3, Y: 3}))
	}
	isFree := func(a vg.Rectangle) bool {
		inFrame := a.Min.Y >= frame.Min.Y && a.Max.Y <= frame.Max.Y
		return inFrame && !slices.ContainsFunc(taken, func(b vg.Rectangle) bool { return overlap(a, b) })
	}
	for _, m := range marks {
		where, half := at(m.markers[0]), vg.Point{X: textWidth(labelSize, shorten(m.name, longestMark))/2 + 1, Y: 5.5}
		var boxes []vg.Rectangle
		for _, rise := range []vg.Length{9, 21, 33, 45} {
			for _, side := range m.sides {
				x := max(frame.Min.X+half.X, min(frame.Max.X-half.X, where.X+vg.Length(side[0])*(4+half.X)))
				boxes = append(boxes, around(vg.Point{X: x, Y: where.Y + rise*vg.Length(side[1])}, half))
			}
		}
		taken = append(taken, boxes[max(0, slices.IndexFunc(boxes, isFree))])
	}
	return taken[len(marks):]
}

func overlap(a, b vg.Rectangle) bool {
	return a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
}

func (l line) draw(c draw.Canvas, at func(point) vg.Point) {
	pieces := [][]vg.Point{nil}
	for _, q := range l.points {
		if last := len(pieces) - 1; !q.gap() {
			pieces[last] = append(pieces[last], at(q))
		} else if len(pieces[last]) > 0 {
			pieces = append(pieces, nil)
		}
	}
	if l.style.fill != 0 {
		c.FillPolygon(l.style.fill, c.ClipPolygonXY(pieces[0]))
		pieces[0] = append(pieces[0], pieces[0][0])
	}
	c.StrokeLines(l.style.stroke(), c.ClipLinesXY(pieces...)...)
}

func (s style) drawArrow(c draw.Canvas, tail, tip vg.Point) {
	base := tip.Add(tail.Sub(tip).Scale(vg.Length(min(0.5, s.head()/distance(tail, tip)))))
	c.StrokeLines(s.stroke(), c.ClipLinesXY([]vg.Point{tail, base})...)
	c.FillPolygon(s.color, c.ClipPolygonXY(arrowHead(base, tip)))
}

func arrowHead(base, tip vg.Point) []vg.Point {
	wing := rightOf(tip.Sub(base)).Scale(0.46)
	return []vg.Point{tip, base.Add(wing), base.Sub(wing)}
}

func (s style) stroke() draw.LineStyle {
	stroke := draw.LineStyle{Color: s.color, Width: vg.Length(s.width)}
	for _, d := range s.dashes {
		stroke.Dashes = append(stroke.Dashes, vg.Length(d))
	}
	return stroke
}

// drawSymbol draws the marker with a white rim, which sets it off from lines.
func (s style) drawSymbol(c draw.Canvas, center vg.Point) {
	shape := cmp.Or(s.symbol, circle)
	c.FillPolygon(paper, shape.around(center, s.radius+0.8))
	c.FillPolygon(s.color, shape.around(center, s.radius))
}

func (s symbol) around(center vg.Point, radius float64) []vg.Point {
	var polygon []vg.Point
	for _, c := range s.corners() {
		polygon = append(polygon, center.Add(vg.Point{X: vg.Length(c[0] * radius), Y: vg.Length(c[1] * radius)}))
	}
	return polygon
}

func fillRectangle(c draw.Canvas, color rgb, a, b vg.Point) {
	c.FillPolygon(color, []vg.Point{a, {X: b.X, Y: a.Y}, b, {X: a.X, Y: b.Y}})
}

// legend is set in columns below the axes, where it covers no data.
type legend struct {
	entries []line
	rows    int
	widths  []vg.Length // of the columns
	total   vg.Length
}

func newLegend(entries []line) legend {
	font := outline.Style(smallSize, ink)
	l := legend{entries: entries}
	for len(entries) > 0 {
		l.rows, l.widths, l.total = l.rows+1, nil, 0
		for column := range slices.Chunk(entries, l.rows) {
			var width vg.Length
			for _, e := range column {
				width = max(width, legendKey+font.Width(shorten(e.name, longestName))+10)
			}
			l.widths, l.total = append(l.widths, width), l.total+width
		}
		// Three rows put the methods of one η in one column.
		tooFlat := l.rows < 3 && len(entries) >= len(methods) && entries[0].name == methods[0]
		if !tooFlat && (l.total <= pictureWidth-2*pictureMargin || len(l.widths) == 1) {
			break
		}
	}
	return l
}

func (l legend) height() vg.Length { return vg.Length(l.rows*legendRow + min(l.rows, 1)*4) }

// draw draws at the bottom of c, and returns the rest of c.
func (l legend) draw(c draw.Canvas) draw.Canvas {
	font := outline.Style(smallSize, ink)
	font.XAlign = text.XLeft
	x := max(c.Min.X, c.Center().X-l.total/2+5)
	for i, e := range l.entries {
		if i > 0 && i%l.rows == 0 {
			x += l.widths[i/l.rows-1]
		}
		y := c.Min.Y + legendRow*(vg.Length(l.rows-i%l.rows)-0.5)
		if e.style.fill != 0 {
			fillRectangle(c, e.style.color, vg.Point{X: x + 4, Y: y - 4}, vg.Point{X: x + 22, Y: y + 4})
			fillRectangle(c, e.style.fill, vg.Point{X: x + 4.6, Y: y - 3.4}, vg.Point{X: x + 21.4, Y: y + 3.4})
		} else {
			c.StrokeLine2(e.style.stroke(), x, y, x+legendKey-4, y)
		}
		if e.style.symbol != noSymbol {
			e.style.drawSymbol(c, vg.Point{X: x + 13, Y: y})
		}
		c.FillText(font, vg.Point{X: x + legendKey, Y: y}, shorten(e.name, longestName))
	}
	return draw.Crop(c, 0, 0, l.height(), 0)
}
