package trafficreport

import (
	"encoding/json"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/ineireg/ineireg/internal/jsonout"
	"github.com/ineireg/ineireg/pkg/problems/traffic"
)

// WriteJSON writes the whole result as one object.
func (a *Assignment) WriteJSON(w io.Writer) error {
	o := jsonout.Object{
		{"status", a.Status}, {"message", a.Message}, {"relative_gap", a.RelativeGap}, {"beckmann", a.Beckmann},
		{"entropy", a.Entropy}, {"norm", a.Norm}, {"total_cost", a.TotalCost},
	}
	o = append(o, a.linkMembers(a.LinkFlows, a.LinkCosts)...)
	if a.isGMNS {
		ids := make([]any, len(a.Rows))
		for row := range ids {
			ids[row] = a.linkID[row]
		}
		o.Add("link_ids", ids)
	}
	var classes []jsonout.Object
	for i, class := range a.Model.Classes {
		own := jsonout.Object{{"name", class.Name}, {"toll_factor", class.TollFactor}, {"distance_factor", class.DistanceFactor}}
		classes = append(classes, append(own, a.linkMembers(a.Result.Classes[i].LinkFlows, a.Result.Classes[i].LinkCosts)...))
	}
	o.Add("classes", classes)
	o.Add("route_count", a.RouteCount)
	if a.request.ListRoutes {
		o.Add("routes", jsonout.Stream(a.routeTexts))
		o.Add("unlisted_flow", a.UnlistedFlow)
	}
	var links []jsonout.Object
	for i, r := range a.chosen {
		links = append(links, append(a.roadObject(r), jsonout.Member{"flow", r.flow(a.LinkFlows)}, jsonout.Member{"users", a.pairObjects(a.usage[i].Pairs)}))
	}
	if links != nil {
		o.Add("link", links[len(links)-1])
	}
	o.Add("links", links)
	o.Add("unreachable", a.pairObjects(a.Unreachable))
	o.Add("turns", jsonout.StreamOf(slices.Values(a.turns()), a.turnObject))
	if a.closure != nil {
		o.Add("closure", a.closureObject())
	}
	o.Add("seconds", a.seconds)
	o.Add("notes", append(append([]string{}, a.warnings...), a.remarks()...))
	return jsonout.Write(w, o)
}

// linkMembers returns flows and costs by row of the file. An undirected row has the
// flow of both directions, and the cost from its first node.
func (m *roadMap) linkMembers(flows, costs []float64) jsonout.Object {
	o := jsonout.Object{{"link_flows", m.byRow(flows)}, {"link_costs", costs[:len(m.Rows)]}}
	if m.hasUndirected() {
		o.Add("reverse_flows", m.reversed(flows, 0))
		o.Add("reverse_costs", m.reversed(costs, math.NaN()))
	}
	return o
}

func (m *roadMap) roadObject(r road) jsonout.Object {
	l := m.Network.Links[r.links[0]]
	o := jsonout.Object{{"number", r.row + 1}, {"from", m.nodeID[l.From]}, {"to", m.nodeID[l.To]}}
	if m.isGMNS {
		o.Add("link_id", m.linkID[r.row])
	}
	return o
}

func (m *roadMap) pairObject(p traffic.PairFlow) jsonout.Object {
	o := jsonout.Object{{"origin", m.zoneID[p.Origin]}, {"destination", m.zoneID[p.Destination]}, {"flow", p.Flow}}
	if len(m.Classes) > 1 {
		o.Add("class", m.Classes[p.Class].Name)
	}
	return o
}

func (m *roadMap) pairObjects(pairs []traffic.PairFlow) (objects []jsonout.Object) {
	for _, p := range pairs {
		objects = append(objects, m.pairObject(p))
	}
	return objects
}

func (m *roadMap) turnObject(t traffic.Turn) jsonout.Object {
	in, out := m.Network.Links[t.From], m.Network.Links[t.To]
	return jsonout.Object{
		{"node", m.nodeID[in.To]}, {"from", m.nodeID[in.From]}, {"to", m.nodeID[out.To]},
		{"from_link", m.linkID[m.rowOf[t.From]]}, {"to_link", m.linkID[m.rowOf[t.To]]}, {"flow", t.Flow},
	}
}

func (m *roadMap) diversionObject(d traffic.Diversion) jsonout.Object {
	return append(m.pairObject(d.PairFlow), jsonout.Member{"cost_before", d.CostBefore}, jsonout.Member{"cost_after", d.CostAfter})
}

func (a *Assignment) closureObject() jsonout.Object {
	var links, diverted []jsonout.Object
	for _, r := range a.closed {
		links = append(links, a.roadObject(r))
	}
	for _, d := range a.closure.Diverted {
		diverted = append(diverted, a.diversionObject(d))
	}
	before := a.closure.Before
	open := jsonout.Object{{"status", before.Status}, {"relative_gap", before.RelativeGap}, {"total_cost", before.TotalCost}}
	return jsonout.Object{
		{"links", links}, {"before", append(open, a.linkMembers(before.LinkFlows, before.LinkCosts)...)},
		{"flow_changes", a.byRow(a.flowChanges())}, {"diverted", diverted},
	}
}

// routeTexts is the stream of routes. They may be a million, too many to make an
// object of each.
func (a *Assignment) routeTexts(yield func([]byte, error) bool) {
	encode := func(id any) []byte {
		data, _ := json.Marshal(id) // no number or string fails
		return data
	}
	zones, path := spell(a.zoneID, encode), a.newPathWriter(encode, ',')
	var b []byte
	for r := range a.EachRoute() {
		b = append(append(b[:0], `{"origin":`...), zones[r.Origin]...)
		b = append(append(b, `,"destination":`...), zones[r.Destination]...)
		b = path.appendNodes(append(b, `,"nodes":[`...), r)
		b = path.appendLinks(append(b, `],"links":[`...), r)
		b = strconv.AppendFloat(append(b, `],"flow":`...), r.Flow, 'g', -1, 64)
		if len(a.Model.Classes) > 1 {
			b = append(append(b, `,"class":`...), encode(a.Model.Classes[r.Class].Name)...)
		}
		if !yield(append(b, '}'), nil) {
			return
		}
	}
}

func spell(ids map[int]any, encode func(any) []byte) map[int][]byte {
	texts := map[int][]byte{}
	for key, id := range ids {
		texts[key] = encode(id)
	}
	return texts
}

// A pathWriter writes the nodes and links of routes, without connectors.
type pathWriter struct {
	from, to, place [][]byte // by link; nil for what is in no file
	separator       byte
}

func (m *roadMap) newPathWriter(encode func(any) []byte, separator byte) pathWriter {
	w, nodes := pathWriter{separator: separator}, spell(m.nodeID, encode)
	for a, l := range m.Network.Links {
		w.from, w.to, w.place = append(w.from, nodes[l.From]), append(w.to, nodes[l.To]), append(w.place, nil)
		if m.rowOf[a] >= 0 {
			w.place[a] = encode(m.rowOf[a] + 1)
		}
	}
	return w
}

func (w pathWriter) appendNodes(dst []byte, r traffic.Route) []byte {
	if len(r.Links) == 0 {
		return dst
	}
	return w.appendEach(append(dst, w.from[r.Links[0]]...), len(dst), w.to, r)
}

func (w pathWriter) appendLinks(dst []byte, r traffic.Route) []byte {
	return w.appendEach(dst, len(dst), w.place, r)
}

// appendEach adds a text for each link to the list that starts at dst[start].
func (w pathWriter) appendEach(dst []byte, start int, texts [][]byte, r traffic.Route) []byte {
	for _, a := range r.Links {
		if texts[a] != nil && len(dst) > start {
			dst = append(dst, w.separator)
		}
		dst = append(dst, texts[a]...)
	}
	return dst
}
