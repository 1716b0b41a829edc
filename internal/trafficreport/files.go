package trafficreport

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/ineireg/ineireg/internal/jsonout"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/problems/traffic"
)

// A csvTable has an example row, whose keys are its header, and its rows.
type csvTable struct {
	example jsonout.Object
	rows    iter.Seq[jsonout.Object]
}

func tableOf[T any](items iter.Seq[T], row func(T) jsonout.Object) *csvTable {
	var zero T
	return &csvTable{row(zero), func(yield func(jsonout.Object) bool) {
		for item := range items {
			if !yield(row(item)) {
				return
			}
		}
	}}
}

// tables lists what --csv writes. A table is nil where it does not apply.
var tables = []struct {
	name  string
	table func(*Assignment) *csvTable
}{
	{"links.csv", func(a *Assignment) *csvTable { return tableOf(a.eachRow, a.linkProperties()) }},
	{"routes.csv", (*Assignment).routeTable},
	{"turns.csv", func(a *Assignment) *csvTable { return tableOf(slices.Values(a.turns()), a.turnObject) }},
	{"users.csv", (*Assignment).userTable},
	{"diverted.csv", func(a *Assignment) *csvTable {
		if a.closure == nil {
			return nil
		}
		return tableOf(slices.Values(a.closure.Diverted), a.diversionObject)
	}},
	{"unreachable.csv", func(a *Assignment) *csvTable {
		if a.Unreachable == nil {
			return nil
		}
		return tableOf(slices.Values(a.Unreachable), a.pairObject)
	}},
}

// TableNames lists the files that [Assignment.WriteCSV] may write.
func TableNames() (names []string) {
	for _, file := range tables {
		names = append(names, file.name)
	}
	return names
}

// WriteCSV writes the tables that apply into a folder.
func (a *Assignment) WriteCSV(folder string) (err error) {
	for _, file := range tables {
		if t := file.table(a); t != nil {
			err = errors.Join(err, t.write(filepath.Join(folder, file.name)))
		}
	}
	return err
}

// write leaves the cell of a number that is not finite empty.
func (t *csvTable) write(path string) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	w := text.NewCSVWriter(f)
	cells := make([]any, len(t.example))
	for i, m := range t.example {
		cells[i] = m.Key
	}
	w.Row(cells...)
	for row := range t.rows {
		for i, m := range row {
			cells[i] = m.Value
			if v, isNumber := m.Value.(float64); isNumber && !kernel.Finite(v) {
				cells[i] = nil
			}
		}
		w.Row(cells...)
	}
	return errors.Join(w.Flush(), f.Close())
}

func (m *roadMap) eachRow(yield func(int) bool) {
	for row := range m.Rows {
		if !yield(row) {
			return
		}
	}
}

// linkProperties describes the rows of the file, for links.csv and GeoJSON.
func (a *Assignment) linkProperties() func(row int) jsonout.Object {
	type column struct {
		name   string
		values []float64
	}
	var columns []column
	if a.hasUndirected() {
		columns = append(columns, column{"reverse_flow", a.reversed(a.LinkFlows, 0)}, column{"reverse_cost", a.reversed(a.LinkCosts, math.NaN())})
	}
	if len(a.Model.Classes) > 1 {
		for i, class := range a.Model.Classes {
			columns = append(columns, column{"flow_of_" + class.Name, a.byRow(a.Result.Classes[i].LinkFlows)})
		}
	}
	for i, r := range a.chosen {
		if name := "flow_via_" + a.Rows[r.row].ID; !slices.ContainsFunc(a.chosen[:i], func(s road) bool { return slices.Equal(r.links, s.links) }) {
			if len(r.links) < len(a.road(r.row).links) {
				name += "_to_" + a.NodeIDs[a.Network.Links[r.links[0]].To]
			}
			columns = append(columns, column{name, a.byRow(a.usage[i].LinkFlows)})
		}
	}
	if a.closure != nil {
		columns = append(columns, column{"flow_before", a.byRow(a.closure.Before.LinkFlows)}, column{"flow_change", a.byRow(a.flowChanges())})
	}
	return func(row int) jsonout.Object {
		l := a.Network.Links[row]
		o := jsonout.Object{
			{"link", row + 1}, {"from", a.nodeID[l.From]}, {"to", a.nodeID[l.To]},
			{"flow", a.road(row).flow(a.LinkFlows)}, {"cost", a.LinkCosts[row]}, {"capacity", l.Capacity},
		}
		if a.isGMNS {
			o.Add("link_id", a.linkID[row])
		}
		for _, c := range columns {
			o.Add(c.name, c.values[row])
		}
		return o
	}
}

func (a *Assignment) routeTable() *csvTable {
	if !a.request.ListRoutes {
		return nil
	}
	path := a.newPathWriter(func(id any) []byte { return fmt.Append(nil, id) }, ' ')
	return tableOf(a.EachRoute(), func(r traffic.Route) jsonout.Object {
		var cost float64
		for _, link := range r.Links {
			cost += a.Result.Classes[r.Class].LinkCosts[link]
		}
		o := a.pairObject(traffic.PairFlow{Class: r.Class, Origin: r.Origin, Destination: r.Destination, Flow: r.Flow})
		return append(o, jsonout.Member{"cost", cost}, jsonout.Member{"nodes", string(path.appendNodes(nil, r))}, jsonout.Member{"links", string(path.appendLinks(nil, r))})
	})
}

func (a *Assignment) userTable() *csvTable {
	type user struct {
		chosen int
		traffic.PairFlow
	}
	if a.chosen == nil {
		return nil
	}
	var users []user
	for i, usage := range a.usage {
		for _, p := range usage.Pairs {
			users = append(users, user{i, p})
		}
	}
	return tableOf(slices.Values(users), func(u user) jsonout.Object {
		r := a.chosen[u.chosen]
		o := slices.Concat(jsonout.Object{{"link", r.row + 1}}, a.pairObject(u.PairFlow), jsonout.Object{{"share", u.Flow / r.flow(a.LinkFlows)}})
		if a.isGMNS {
			o.Add("link_id", a.linkID[r.row])
		}
		return o
	})
}

var epsgCode = regexp.MustCompile(`^(?i:EPSG:+)?(\d+)$`)

// WriteGeoJSON writes a line for each row of the file. The standard expects
// longitudes and latitudes. Another system is named in the member "crs" of the
// standard's forerunner, which GDAL and QGIS read.
func (a *Assignment) WriteGeoJSON(path string) error {
	collection := jsonout.Object{{"type", "FeatureCollection"}}
	switch code := epsgCode.FindStringSubmatch(a.CRS); {
	case code != nil && code[1] != "4326":
		collection.Add("crs", jsonout.Object{{"type", "name"}, {"properties", jsonout.Object{{"name", "urn:ogc:def:crs:EPSG::" + code[1]}}}})
	case slices.ContainsFunc(a.Nodes, func(n traffic.Node) bool { return math.Abs(n.X) > 180 || math.Abs(n.Y) > 90 }):
		a.warnf("the coordinates in %s are not longitudes and latitudes; set their system in your GIS", path)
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
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(jsonout.Write(f, append(collection, jsonout.Member{"features", features})), f.Close())
}
