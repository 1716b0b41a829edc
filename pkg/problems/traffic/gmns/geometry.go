package gmns

import (
	"regexp"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/text"
)

// readShapes reads geometry.csv, if there is one.
func (r *reader) readShapes() (map[string][][2]float64, error) {
	shapes := map[string][][2]float64{}
	if !r.has("geometry.csv") {
		return shapes, nil
	}
	return shapes, r.read(r.path("geometry.csv"), []column{{"geometry_id"}}, func(t *table) { shapes[key(t.id("geometry_id"))] = t.shape() })
}

// linkShape returns the points of a link from its first node on, or nil.
func (t *table) linkShape(shapes map[string][][2]float64) [][2]float64 {
	shape := t.shape()
	if id := t.text("geometry_id"); shape == nil && id != "" {
		shape = slices.Clone(shapes[key(id)])
		if shape == nil {
			t.remark("geometry.csv has no line for the geometry_id, so the link is drawn straight")
		}
	}
	if t.number(1, "dir_flag") == -1 {
		slices.Reverse(shape)
	}
	return shape
}

func (t *table) shape() [][2]float64 {
	wkt := t.text("geometry")
	shape := parseLine(wkt)
	if wkt != "" && shape == nil {
		t.remark("the geometry is not a LINESTRING in well-known text, and is not used")
	}
	return shape
}

// wktStart matches the start of a geometry of some type in well-known text.
func wktStart(kind string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)^(SRID=\d+;)?\s*(MULTI)?` + kind + `\s*(Z|M|ZM)?\s*\(`)
}

var pointStart, lineStart, polygonStart = wktStart("POINT"), wktStart("LINESTRING"), wktStart("POLYGON")

// parsePieces returns the lists of points in a geometry, without heights, or nil.
func parsePieces(wkt string, kind *regexp.Regexp) (pieces [][][2]float64) {
	start := kind.FindString(wkt)
	if start == "" || !strings.HasSuffix(wkt, ")") {
		return nil
	}
	var piece [][2]float64
	for point := range strings.SplitSeq(wkt[len(start):], ",") {
		values := strings.Fields(strings.Trim(point, "() \t\n"))
		if len(values) < 2 {
			return nil
		}
		x, okX := text.FiniteNumber(values[0])
		y, okY := text.FiniteNumber(values[1])
		if !okX || !okY {
			return nil
		}
		piece = append(piece, [2]float64{x, y})
		if strings.Contains(point, ")") {
			pieces, piece = append(pieces, piece), nil
		}
	}
	return pieces
}

// parseLine returns the points of a line, or nil. It joins those of a MULTILINESTRING.
func parseLine(wkt string) [][2]float64 {
	if points := slices.Concat(parsePieces(wkt, lineStart)...); len(points) >= 2 {
		return points
	}
	return nil
}

func parsePoint(wkt string) ([2]float64, bool) {
	if pieces := parsePieces(wkt, pointStart); pieces != nil {
		return pieces[0][0], true
	}
	return [2]float64{}, false
}

// A polygon is a list of rings: its outlines and their holes.
type polygon [][][2]float64

func parseRings(wkt string) polygon { return parsePieces(wkt, polygonStart) }

func (p polygon) bounds() (low, high [2]float64) {
	low, high = p[0][0], p[0][0]
	for _, point := range slices.Concat(p...) {
		for i, v := range point {
			low[i], high[i] = min(low[i], v), max(high[i], v)
		}
	}
	return low, high
}

// holds reports whether a ray from the point crosses the rings an odd number of times. A
// point on the border of two polygons is in one of them.
func (p polygon) holds(x, y float64) (inside bool) {
	for _, ring := range p {
		for i, a := range ring {
			b := ring[(i+1)%len(ring)]
			if (a[1] > y) != (b[1] > y) && x < a[0]+(y-a[1])/(b[1]-a[1])*(b[0]-a[0]) {
				inside = !inside
			}
		}
	}
	return inside
}
