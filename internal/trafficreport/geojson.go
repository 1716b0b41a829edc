package trafficreport

import (
	"io"
	"math"
	"regexp"
	"slices"

	"github.com/ineireg/ineireg/internal/jsonout"
	"github.com/ineireg/ineireg/internal/output"
	"github.com/ineireg/ineireg/pkg/problems/traffic"
)

var (
	epsgCode = regexp.MustCompile(`^(?i:(?:urn:ogc:def:crs:|\+init=)?EPSG[: ]+)?(\d+)(?:\.0)?$`)
	// degrees matches the names of GeoJSON's own system.
	degrees = regexp.MustCompile(`(?i)^(WGS ?84|(OGC:)?CRS84)$`)
)

// CheckGeoJSON reports why no GeoJSON can be written, and warns if a GIS will not know its
// coordinates.
func (a *Assignment) CheckGeoJSON() error {
	if err := a.checkPlaced(); err != nil {
		return err
	}
	switch {
	case a.otherEPSG() != "":
	case a.CRS != "" && !epsgCode.MatchString(a.CRS) && !degrees.MatchString(a.CRS):
		a.Warnf("the crs %q is no EPSG code, so the GeoJSON cannot name it; set it in your GIS", a.CRS)
	case slices.ContainsFunc(a.Nodes, func(n traffic.Node) bool { return math.Abs(n.X) > 180 || math.Abs(n.Y) > 90 }):
		a.Warnf("the coordinates in the GeoJSON are not longitudes and latitudes; set their system in your GIS")
	}
	return nil
}

// otherEPSG returns the code of the coordinate system, if it has one and is not GeoJSON's.
func (m *roadMap) otherEPSG() string {
	if code := epsgCode.FindStringSubmatch(m.CRS); code != nil && code[1] != "4326" {
		return code[1]
	}
	return ""
}

// WriteGeoJSON writes a line for each row of the file. The standard expects
// longitudes and latitudes. Another system is named in the member "crs" of the
// standard's forerunner, which GDAL and QGIS read.
func (a *Assignment) WriteGeoJSON(path string) error {
	collection := jsonout.Object{{"type", "FeatureCollection"}}
	if code := a.otherEPSG(); code != "" {
		collection.Add("crs", jsonout.Object{{"type", "name"}, {"properties", jsonout.Object{{"name", "urn:ogc:def:crs:EPSG::" + code}}}})
	}
	properties := a.linkProperties()
	features := jsonout.StreamOf(a.eachRow, func(row int) jsonout.Object {
		shape := a.Rows[row].Shape
		if l := a.Network.Links[row]; shape == nil {
			from, to := a.Nodes[a.place[l.From]], a.Nodes[a.place[l.To]]
			shape = [][2]float64{{from.X, from.Y}, {to.X, to.Y}}
		}
		return jsonout.Object{{"type", "Feature"}, {"properties", properties(row)}, {"geometry", jsonout.Object{{"type", "LineString"}, {"coordinates", shape}}}}
	})
	collection.Add("features", features)
	return output.Write(path, func(w io.Writer) error { return jsonout.Write(w, collection) })
}
