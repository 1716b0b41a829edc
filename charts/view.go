package charts

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	echarts "github.com/go-echarts/go-echarts/v2/charts"
	"github.com/go-echarts/go-echarts/v2/opts"
)

// pixelsPerPoint is the size of a picture's point on a web page.
const pixelsPerPoint = 1.5

// view is one frame of an interactive figure. Option comes from go-echarts.
// The other fields are for assets/figure.js, which adds what go-echarts cannot
// say in JSON: the user's text thus never becomes part of a script.
type view struct {
	Kind   string         `json:"kind"`
	Title  string         `json:"title"`
	Height int            `json:"height"` // in pixels, without the legend
	Option map[string]any `json:"option"`

	Label string `json:"label,omitempty"` // on a slider
	Start bool   `json:"start,omitempty"`

	X     *scale `json:"x,omitempty"`
	Y     *scale `json:"y,omitempty"`
	Equal bool   `json:"equal,omitempty"`
	Play  bool   `json:"play,omitempty"`
	Looks []look `json:"looks,omitempty"` // one for each series
	Key   *key   `json:"key,omitempty"`
	Spans []span `json:"spans,omitempty"`
}

// look completes the style of a series.
type look struct {
	Role    string       `json:"role"` // curve, region, arrows or mark
	Name    string       `json:"name"`
	Dashes  []float64    `json:"dashes,omitempty"`
	Head    float64      `json:"head,omitempty"` // of an arrow, in pixels
	Fill    string       `json:"fill,omitempty"`
	Bare    bool         `json:"bare,omitempty"`    // it has no symbol
	Markers []int        `json:"markers,omitempty"` // the k of the points with a symbol
	Sides   [][2]float64 `json:"sides,omitempty"`
}

// newChart returns a go-echarts chart with the settings that all kinds share.
func newChart(legend []line) *echarts.Line {
	names := []string{}
	for _, l := range legend {
		names = append(names, seriesName(l.name))
	}
	chart := echarts.NewLine()
	chart.SetGlobalOptions(
		echarts.WithAnimation(false),
		echarts.WithLegendOpts(opts.Legend{Show: opts.Bool(len(names) > 0), Data: names, Bottom: "0", ItemWidth: 36, ItemHeight: 11}),
		echarts.WithTooltipOpts(opts.Tooltip{Show: opts.Bool(true), Trigger: "item"}),
	)
	return chart
}

// seriesName returns a name that is safe as a key of a JavaScript object,
// which is how ECharts keeps the state of its legend.
func seriesName(name string) string {
	if name == "__proto__" || name == "hasOwnProperty" {
		return name + "\u200b"
	}
	return shorten(name, longestName)
}

func (s scale) option() opts.XAxis {
	a := opts.XAxis{
		Type: "value", Name: s.label, NameLocation: "middle", NameGap: 28,
		Min: s.Low, Max: s.High, SplitNumber: int(math.Round((s.High - s.Low) / s.step())),
		AxisLine: &opts.AxisLine{Show: opts.Bool(true), OnZero: opts.Bool(false)},
		AxisTick: &opts.AxisTick{Show: opts.Bool(true)},
	}
	if s.Log && s.High-s.Low >= 1 {
		a.MinInterval = 1
	}
	return a
}

// upright returns the same axis as a vertical one.
func upright(a opts.XAxis) opts.YAxis {
	return opts.YAxis{
		Type: a.Type, Name: a.Name, NameLocation: a.NameLocation, NameGap: 52, Min: a.Min, Max: a.Max,
		SplitNumber: a.SplitNumber, MinInterval: a.MinInterval, AxisLine: a.AxisLine, Data: a.Data,
	}
}

func (p *plane) views() []view {
	chart := newChart(p.legend())
	chart.SetGlobalOptions(echarts.WithXAxisOpts(p.x.option()), echarts.WithYAxisOpts(upright(p.y.option())))
	v := view{Kind: "plot", Title: p.title, Height: 380, X: &p.x, Y: &p.y, Equal: p.equal(), Play: p.source.Play}
	if p.paths {
		v.Kind = "paths"
	}
	add := func(role string, l line, points []point) {
		s := l.style
		chart.MultiSeries = append(chart.MultiSeries, echarts.SingleSeries{
			Type: "line", Name: seriesName(l.name), Data: coordinates{points, p.x, p.y},
			Symbol: cmp.Or(s.symbol, circle).path(), SymbolSize: math.Round(2 * pixelsPerPoint * s.radius),
			ItemStyle: &opts.ItemStyle{Color: s.color.String()},
			LineStyle: &opts.LineStyle{Color: s.color.String(), Width: float32(pixelsPerPoint * s.width)},
		})
		look := look{Role: role, Name: oneLine(l.name), Sides: l.sides, Bare: s.symbol == noSymbol}
		for _, d := range s.dashes {
			look.Dashes = append(look.Dashes, pixelsPerPoint*d)
		}
		if role == "arrows" {
			look.Head = pixelsPerPoint * s.head()
		}
		if s.fill != 0 {
			look.Fill = s.fill.String()
		}
		for _, m := range l.markers {
			look.Markers = append(look.Markers, m.k)
		}
		v.Looks = append(v.Looks, look)
	}
	for _, l := range p.lines {
		add("curve", l, l.points)
	}
	for _, l := range p.arrows {
		add("arrows", l, l.points)
	}
	for _, l := range p.regions {
		add("region", l, l.points)
	}
	for _, l := range p.marks {
		add("mark", l, l.markers)
	}
	v.Option = chart.JSON()
	return []view{v}
}

// path returns the symbol in the notation of ECharts, whose y points down.
func (s symbol) path() string {
	if s == circle {
		return "circle"
	}
	var corners []string
	for _, c := range s.corners() {
		corners = append(corners, fmt.Sprintf("%d %d", int(math.Round(100*c[0])), int(math.Round(-100*c[1]))))
	}
	return "path://M" + strings.Join(corners, "L") + "Z"
}

// coordinates is the data of a series: [x, y, k] for a point, and
// [null, null, k] for a gap, since JSON has no NaN.
type coordinates struct {
	points []point
	x, y   scale
}

// MarshalJSON implements json.Marshaler.
func (c coordinates) MarshalJSON() ([]byte, error) {
	b := []byte{'['}
	for i, p := range c.points {
		if i > 0 {
			b = append(b, ',')
		}
		if p.gap() {
			b = fmt.Appendf(b, "[null,null,%d]", p.k)
		} else {
			b = fmt.Appendf(b, "[%s,%s,%d]", c.x.format(p.x), c.y.format(p.y), p.k)
		}
	}
	return append(b, ']'), nil
}

// format writes a coordinate with the digits that a tooltip shows, and more
// where the view is narrow.
func (s scale) format(c float64) string {
	if s.Log {
		return strconv.FormatFloat(math.Round(c*1e7)/1e7, 'f', -1, 64)
	}
	narrow := math.Log10(max(-s.Low, s.High) / (s.High - s.Low))
	return strconv.FormatFloat(c, 'g', 7+max(0, int(narrow)), 64)
}
