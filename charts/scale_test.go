package charts

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"pgregory.net/rapid"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/proptest"
)

func arranged(t interface{ Fatal(...any) }, f Figure) drawing {
	d, err := layOut(f, screenPoints)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestTicks(t *testing.T) {
	log := Axis{Log: true}
	for _, c := range []struct {
		axis   Axis
		values []float64
		want   string
	}{
		{log, []float64{0.02, 30}, "10⁻² 10⁻¹ 10⁰ 10¹ 10²"},
		{log, []float64{0, 0.01, 1}, "0 10⁻² 10⁻¹ 10⁰"},
		{log, []float64{-1, 1}, "≤ 0 10⁰ 10¹"},
		{log, []float64{1e-300, 1}, "10⁻³⁰⁰ 10⁻²⁵⁰ 10⁻²⁰⁰ 10⁻¹⁵⁰ 10⁻¹⁰⁰ 10⁻⁵⁰ 10⁰"},
		{log, []float64{5e-324, 1e-322}, "10⁻³²⁴ 10⁻³²³ 10⁻³²²"},
		{Axis{Log: true, Min: 1.5, Max: 6}, nil, "2×10⁰ 3×10⁰ 5×10⁰"},
		{Axis{}, []float64{-0.1, 0.3}, "−0.1 −0.05 0 0.05 0.1 0.15 0.2 0.25 0.3"},
		{Axis{}, []float64{0, 7e-300}, "0 1 2 3 4 5 6 7 (×10⁻³⁰⁰)"},
		{Axis{Max: 1e6}, []float64{5}, "0 200000 400000 600000 800000 1000000"},
	} {
		var e extent
		for _, v := range c.values {
			e.include(v)
		}
		s := newScale(c.axis, e, rounded)
		var labels []string
		for _, tick := range s.Ticks(s.Low, s.High) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(strings.Fields(strings.Join(append(labels, s.label), " ")), " "); got != c.want {
			t.Errorf("%v: got %s, want %s", c.values, got, c.want)
		}
	}
}

func TestAnyValuesAreInViewAndInOrder(t *testing.T) {
	value := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{
		0, 1, 1 + 1e-15, 1e-300, 5e-324, math.MaxFloat64, -math.MaxFloat64, math.NaN(), math.Inf(1),
	}))
	proptest.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(value, 0, 5).Draw(t, "values")
		x, y := Axis{Log: rapid.Bool().Draw(t, "log x")}, Axis{Log: rapid.Bool().Draw(t, "log y")}
		curves := []Curve{{X: values, Y: values}}
		for _, f := range []Figure{Plot{X: x, Y: y, Curves: curves}, Trajectories{X: x, Y: y, Curves: curves}} {
			p := arranged(t, f).(*plane)
			for i, q := range p.lines[0].points {
				if q.gap() == kernel.Finite(values[i]) || !q.gap() && !(p.x.shows(q.x) && p.y.shows(q.y)) {
					t.Fatalf("%v is at %v on the scales %+v and %+v", values[i], q, p.x, p.y)
				}
				for j, r := range p.lines[0].points {
					if values[i] < values[j] && q.y > r.y {
						t.Fatalf("%v is above %v", values[i], values[j])
					}
				}
			}
			if n := len(p.y.Ticks(p.y.Low, p.y.High)); n < 2 || n > 90 {
				t.Fatalf("%+v has %d ticks", p.y, n)
			}
			if _, err := json.Marshal(p.views()); err != nil {
				t.Fatal(err)
			}
		}
	})
}

func TestThinningKeepsPeaksGapsAndEnds(t *testing.T) {
	const n = 1_000_000
	var c Curve
	for k := 1; k <= n; k++ {
		c.Add(float64(k), (2+math.Sin(float64(k)))/float64(k))
	}
	special := map[int]float64{17: 9, 4_321: 1e-30, 123_457: 5, 500_000: math.NaN(), 777_777: 0, 999_990: 7}
	for k, y := range special {
		c.Y[k] = y
	}
	log := Axis{Log: true}
	for _, f := range []Figure{Plot{Y: log, Curves: []Curve{c}}, Plot{X: log, Y: log, Curves: []Curve{c}}, Trajectories{Curves: []Curve{c}}} {
		p := arranged(t, f).(*plane)
		points := p.lines[0].points
		if len(points) > 2100 || !slices.IsSortedFunc(points, func(a, b point) int { return a.k - b.k }) {
			t.Errorf("%T keeps %d points, or changes their order", f, len(points))
		}
		for _, k := range []int{0, 17, 4_321, 123_457, 500_000, 777_777, 999_990, n - 1} {
			if !slices.ContainsFunc(points, func(q point) bool { return q.k == k }) {
				t.Errorf("%T, log x %v: point %d is lost", f, p.x.Log, k)
			}
		}
	}
}

func TestMethodsKeepTheirStyles(t *testing.T) {
	styles := curveStyles([]Curve{{Name: "Solve"}, {Name: methods[4]}, {Name: "bound", Like: methods[0]}, {Name: methods[0]}})
	if alone := curveStyles([]Curve{{Name: methods[4]}}); !reflect.DeepEqual(alone[0], styles[1]) {
		t.Errorf("%s is %+v alone and %+v in company", methods[4], alone[0], styles[1])
	}
	if slices.ContainsFunc(palette[:len(methods)], func(s style) bool { return s.color == styles[0].color }) {
		t.Error("another curve takes a method's colour")
	}
	if styles[2].color != styles[3].color || styles[2].dashes == nil {
		t.Errorf("the bound is %+v, and its curve %+v", styles[2], styles[3])
	}
}

func TestCoincidingPathsTakeTurns(t *testing.T) {
	long := []float64{0, 1, 2, 3, 4, 5, 6}
	p := arranged(t, Trajectories{Curves: []Curve{{Y: long}, {Y: long}}}).(*plane)
	for i, l := range p.lines {
		alone := slices.DeleteFunc(slices.Clone(l.markers), func(q point) bool { return slices.Contains(p.lines[1-i].markers, q) })
		if len(alone) < 2 {
			t.Errorf("path %d has only the symbols %v to itself", i, alone)
		}
	}
}

func TestFramesShareScales(t *testing.T) {
	frame := func(y ...float64) Frame { return Frame{Figure: Plot{Y: Axis{Log: true}, Curves: []Curve{{Y: y}}}} }
	for _, f := range arranged(t, Slider{Frames: []Frame{frame(1, 0.01), frame(1, 1000)}}).(*slides).frames {
		if y := f.(*plane).y; y.Low != -2 || y.High != 3 {
			t.Errorf("a frame shows 10^%v to 10^%v", y.Low, y.High)
		}
	}
}

func TestLinksBetweenTheSameNodesLieApart(t *testing.T) {
	for _, links := range [][]Link{{{To: 1}, {From: 1}}, {{To: 1}, {To: 1}, {To: 1}}, {{To: 1}, {To: 1}, {From: 1}, {From: 1}}} {
		g := arranged(t, Network{Nodes: []Node{{}, {X: 3, Y: 1}}, Links: links}).(*graph)
		for i, a := range g.arcs {
			for _, b := range g.arcs[:i] {
				if d := distance(g.along(a, 0.5), g.along(b, 0.5)); d < 8 {
					t.Errorf("%v: two links are %.1f points apart", links, d)
				}
			}
		}
		if len(g.arcs) != len(links) {
			t.Errorf("%v: %d are drawn", links, len(g.arcs))
		}
	}
}

func TestMarksNameThemselvesApart(t *testing.T) {
	marks := []Mark{{Name: "x*", X: 4}, {Name: "preferred", X: 6}}
	for _, name := range []string{"five", "marks", "share", "one", "point"} {
		marks = append(marks, Mark{Name: name, X: 2, Y: 3})
	}
	frame := vg.Rectangle{Max: vg.Point{X: 130, Y: 130}}
	at := func(q point) vg.Point { return vg.Point{X: vg.Length(5 + 20*q.x), Y: vg.Length(5 + 20*q.y)} }
	boxes := placeNames(arranged(t, Trajectories{Marks: marks}).(*plane).marks, frame, at)
	for i, a := range boxes {
		if min(a.Min.X, a.Min.Y) < 0 || max(a.Max.X, a.Max.Y) > 130.001 {
			t.Errorf("%q leaves the frame, at %v", marks[i].Name, a)
		}
		for j, b := range boxes[:i] {
			if overlap(a, b) {
				t.Errorf("%q overprints %q", marks[i].Name, marks[j].Name)
			}
		}
	}
}

func TestChosenStylesIgnoreTheirCompany(t *testing.T) {
	var curves []Curve
	for i := range 12 {
		curves = append(curves, Curve{Style: 1 + i})
	}
	all, some := curveStyles(curves), curveStyles([]Curve{{}, curves[10], curves[0]})
	look := func(s style) string { return fmt.Sprint(s.color, s.symbol) }
	if look(some[1]) != look(all[10]) || look(some[2]) != look(all[0]) || look(all[10]) == look(all[0]) || some[0].color == all[0].color {
		t.Errorf("the styles are %v, and in other company %v", all, some)
	}
}
