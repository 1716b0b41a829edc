package trafficreport

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/jsonout"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/output"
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
	start string // of its header, by which an earlier run's table is told from a user's own file
	table func(*Assignment) *csvTable
}{
	{"links.csv", "link,from,to,", func(a *Assignment) *csvTable { return tableOf(a.eachRow, a.linkProperties()) }},
	{"routes.csv", "origin,destination,flow,", (*Assignment).routeTable},
	{"turns.csv", "node,from,to,", func(a *Assignment) *csvTable { return tableOf(slices.Values(a.turns()), a.turnObject) }},
	{"users.csv", "link,origin,destination,flow,", (*Assignment).userTable},
	{"diverted.csv", "origin,destination,flow,", func(a *Assignment) *csvTable {
		if a.closure == nil {
			return nil
		}
		return tableOf(slices.Values(a.closure.Diverted), a.diversionObject)
	}},
	{"unreachable.csv", "origin,destination,flow", func(a *Assignment) *csvTable {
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

// WriteCSV writes the tables that apply into a folder, and removes the others that an
// earlier run left there.
func (a *Assignment) WriteCSV(folder string) (err error) {
	for _, file := range tables {
		path := filepath.Join(folder, file.name)
		if t := file.table(a); t != nil {
			err = errors.Join(err, output.Write(path, t.write))
		} else if startsWith(path, file.start) {
			err = errors.Join(err, output.Remove(path))
		}
	}
	return err
}

// startsWith reports whether there is a plain file that starts so.
func startsWith(path, start string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	const markSize = len("\ufeff")
	head, _ := io.ReadAll(io.LimitReader(f, int64(markSize+len(start)))) // a short read does not match
	return strings.HasPrefix(strings.TrimPrefix(string(head), "\ufeff"), start)
}

// write leaves the cell of a number that is not finite empty.
func (t *csvTable) write(dst io.Writer) error {
	w := text.NewCSVWriter(dst)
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
	return w.Flush()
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
