package charts

import (
	"errors"
	"reflect"
	"strings"
	"unicode"

	"gonum.org/v1/plot/vg"
)

// A Block is a part of a [Page]: a [Figure], a [Table], a [Heading], a
// [Subheading], [Text], [Code], a [List], [Files], a [Row] or another Page.
type Block interface {
	writeHTML(d *document) error
}

// A Figure is a [Plot], [Trajectories], a [Network], [Bars], [Intervals] or a [Slider].
type Figure interface {
	Block
	// sketch checks the description and measures its data.
	sketch() (drawing, error)
}

// A drawing is a figure on its way to either renderer. Both draw what arrange
// decided, so they agree on scales, styles and points.
type drawing interface {
	base() *common
	// arrange fixes the scales, and thins the curves to about so many points
	// in all.
	arrange(points int)
	paintable
	// views renders it with go-echarts, one view for each frame.
	views() []view
}

// The sizes that both renderers lay a figure out for.
const (
	pictureWidth  = 5.5 * vg.Inch
	pictureMargin = 6
	smallSize     = 8  // points
	longestName   = 70 // characters in a legend
	longestMark   = 40 // characters beside a mark

	// The points that the curves of a figure keep in all.
	printPoints, screenPoints = 24000, 6000
)

// common is what all drawings have.
type common struct {
	title, caption string
	// extents are the ranges of the drawing's two scales. The frames of a
	// slider share them.
	extents [2]extent
}

func (c *common) base() *common { return c }

// layOut returns f ready to be rendered.
func layOut(f Figure, points int) (drawing, error) {
	d, err := f.sketch()
	if err != nil {
		return nil, err
	}
	d.arrange(points)
	return d, nil
}

var errNil = errors.New("it is nil")

// isNil also sees a nil pointer inside an interface.
func isNil(v any) bool {
	r := reflect.ValueOf(v)
	return v == nil || r.Kind() == reflect.Pointer && r.IsNil()
}

// oneLine makes a label of s: valid UTF-8 with no control characters.
func oneLine(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xFFFE || r == 0xFFFF {
			return ' '
		}
		return r
	}, s)
}

// shorten is oneLine in at most n characters.
func shorten(s string, n int) string {
	r := []rune(oneLine(s))
	if len(r) > n {
		r = append(r[:n-1], '…')
	}
	return string(r)
}

// elide is shorten for a label. It keeps both ends, since names that begin
// alike often differ in a number at the end.
func elide(s string, n int) string {
	r := []rune(oneLine(s))
	if len(r) <= n {
		return string(r)
	}
	return string(r[:(n-1)/2]) + "…" + string(r[len(r)-n/2:])
}
