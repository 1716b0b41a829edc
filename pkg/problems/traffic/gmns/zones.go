package gmns

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/problems/traffic"
)

// joinZones returns the node at which each zone's trips start and end. That is its
// centroid, or its only node. Any other zone gets a new node, with free connectors
// to and from its own.
func (r *reader) joinZones(zones []string) (numbers []int) {
	r.ZoneIDs = map[int]string{}
	several := 0
	var merged []string
	for i, zone := range zones {
		nodes := r.members[zone]
		if c := slices.IndexFunc(nodes, isCentroid); c >= 0 {
			if slices.ContainsFunc(nodes[c+1:], isCentroid) {
				r.notef("%s: zone %q has several centroids; its trips use the first, node %q", r.path("node.csv"), zone, nodes[c].id)
			}
			nodes = nodes[c : c+1]
		}
		number := i
		if len(nodes) == 1 {
			number = nodes[0].number
			if r.ZoneIDs[number] != "" {
				merged = append(merged, zone)
			}
		} else if len(nodes) > 1 {
			several++
			for _, n := range nodes {
				r.Network.Links = append(r.Network.Links, traffic.Link{From: number, To: n.number}, traffic.Link{From: n.number, To: number})
			}
		}
		numbers = append(numbers, number)
		r.ZoneIDs[number] = cmp.Or(r.ZoneIDs[number], zone)
	}
	if merged != nil {
		r.notef("%s: %d of the zones, such as %s, share their only node with another, and are reported under its name", r.folder, len(merged), text.Quote(merged[0]))
	}
	if several > 0 {
		r.notef("%s: %d of the zones have several nodes and no centroid; a trip starts and ends at whichever are cheapest, and routes may pass through them", r.folder, several)
	}
	return numbers
}

// findMembers finds the nodes of each zone, given the zones of the demand.
func (r *reader) findMembers(zones []string) error {
	r.members = map[string][]*node{}
	for _, n := range r.nodes {
		if n.zone != "" {
			r.members[n.zone] = append(r.members[n.zone], n)
		}
	}
	placed, err := r.placeZones(zones)
	if err == nil && !placed {
		r.readZonesAsNodes(zones)
	}
	return err
}

// readZonesAsNodes serves the datasets that number their centroids as the zones, and leave
// zone_id out or give it the area in which a node lies. That shows where zone_id lacks
// some zones, each zone is a node_id, and most of the other zones hold the node of
// their name.
func (r *reader) readZonesAsNodes(zones []string) {
	var lacking, agreeing int
	for _, zone := range zones {
		n := r.byID[zone]
		switch {
		case n == nil:
			return
		case r.members[zone] == nil:
			lacking++
		case n.zone == zone:
			agreeing++
		}
	}
	if lacking == 0 || 2*agreeing < len(zones)-lacking {
		return
	}
	r.notef("%s: %d of the demand's zones are no node's zone_id, so each zone is read as the node with that node_id", r.path("node.csv"), lacking)
	for _, zone := range zones {
		r.members[zone] = []*node{r.byID[zone]}
	}
}

// zoneNodes is the column of zone.csv that lists nodes, as Path4GMNS and DTALite write it.
var zoneNodes = column{"activity_nodes", "access_node_vector", "access_nodes", "centroid_node_id", "node_ids", "node_id", "nodes"}

// A zoneFile is zone.csv.
type zoneFile struct {
	listed   map[string][]*node
	parts    map[string][]string // by super zone
	boundary map[string]string   // in well-known text
	centre   map[string][2]float64
	listsAny bool
}

func (r *reader) readZoneFile() (*zoneFile, error) {
	f := &zoneFile{listed: map[string][]*node{}, parts: map[string][]string{}, boundary: map[string]string{}, centre: map[string][2]float64{}}
	return f, r.readOptional("zone.csv", []column{{"zone_id"}}, func(t *table) {
		zone := key(t.id("zone_id"))
		for _, id := range r.splitNodes(t.text(zoneNodes...)) {
			f.listsAny = true
			if n := r.byID[key(id)]; n == nil {
				t.failf("the zone has the node %s, which is not in node.csv", text.Quote(id))
			} else if !slices.Contains(f.listed[zone], n) {
				f.listed[zone] = append(f.listed[zone], n)
			}
		}
		if super := key(t.text("super_zone")); super != "" {
			f.parts[super] = append(f.parts[super], zone)
		}
		f.boundary[zone] = cmp.Or(t.text("boundary"), t.text("geometry"))
		if x, y := t.number(math.NaN(), "x_coord"), t.number(math.NaN(), "y_coord"); kernel.Finite(x + y) {
			f.centre[zone] = [2]float64{x, y}
		} else if point, ok := parsePoint(cmp.Or(t.text("centroid"), f.boundary[zone])); ok {
			f.centre[zone] = point
		}
	})
}

// splitNodes returns the identifiers in a list. Blanks part them too, unless a node has
// the whole name.
func (r *reader) splitNodes(list string) (ids []string) {
	for _, id := range strings.FieldsFunc(list, func(c rune) bool { return strings.ContainsRune(",;|", c) }) {
		id = strings.TrimSpace(id)
		if r.byID[key(id)] != nil {
			ids = append(ids, id)
		} else {
			ids = append(ids, strings.FieldsFunc(id, func(c rune) bool { return unicode.IsSpace(c) || strings.ContainsRune("[]'\"", c) })...)
		}
	}
	return ids
}

// placeZones gives zones the nodes that zone.csv lists for them. A zone that then has
// none gets those of its parts, or those within its boundary, or the one nearest to its
// centre. It reports whether the file placed any zone.
func (r *reader) placeZones(zones []string) (placed bool, err error) {
	path := r.path("zone.csv")
	lacking := slices.ContainsFunc(zones, func(zone string) bool { return r.members[zone] == nil })
	f, err := r.readZoneFile()
	if !lacking && !f.listsAny {
		delete(r.used, path)
		return false, nil
	}
	if err != nil {
		return false, err
	}
	differing := 0
	for zone, nodes := range f.listed {
		old := r.members[zone]
		if slices.ContainsFunc(old, isCentroid) {
			continue
		}
		if slices.ContainsFunc(old, func(n *node) bool { return !slices.Contains(nodes, n) }) {
			differing++
		}
		r.members[zone] = nodes
	}
	if differing > 0 {
		r.notef("%s: for %s, its list of nodes leaves out some that node.csv gives the zone; the list is used", path, text.Counted(differing, "zone"))
	}
	ways := []struct {
		name string
		find func(zone string) []*node
	}{
		{"the nodes of their parts, by super_zone", func(zone string) []*node { return r.nodesOfParts(f, zone) }},
		{"the nodes within their boundaries", func(zone string) []*node { return r.nodesWithin(parseRings(f.boundary[zone])) }},
		{"the nodes nearest to their centres", func(zone string) []*node {
			if centre, ok := f.centre[zone]; ok {
				return r.nearestNode(centre)
			}
			return nil
		}},
	}
	placed = f.listsAny
	for _, way := range ways {
		count := 0
		for _, zone := range zones {
			if r.members[zone] != nil {
				continue
			}
			if nodes := way.find(zone); nodes != nil {
				r.members[zone], count = nodes, count+1
			}
		}
		if count > 0 {
			r.notef("%s: %d of the zones are no node's zone_id, and get %s", path, count, way.name)
			placed = true
		}
	}
	if !placed {
		delete(r.used, path)
	}
	return placed, nil
}

// nodesOfParts returns the nodes of all zones below a super zone.
func (r *reader) nodesOfParts(f *zoneFile, zone string) (nodes []*node) {
	seen := map[string]bool{zone: true}
	for pending := slices.Clone(f.parts[zone]); len(pending) > 0; pending = pending[1:] {
		if part := pending[0]; !seen[part] {
			seen[part] = true
			nodes, pending = append(nodes, r.members[part]...), append(pending, f.parts[part]...)
		}
	}
	return nodes
}

// nodesWithin returns the nodes of open links that lie inside some rings.
func (r *reader) nodesWithin(rings polygon) (nodes []*node) {
	if rings == nil {
		return nil
	}
	low, high := rings.bounds()
	for _, n := range r.nodes {
		x, y := n.place[0], n.place[1]
		inBounds := x >= low[0] && x <= high[0] && y >= low[1] && y <= high[1]
		if n.links > 0 && inBounds && rings.holds(x, y) {
			nodes = append(nodes, n)
		}
	}
	return nodes
}

// nearestNode returns the node of an open link that is nearest to a point, if any has
// coordinates.
func (r *reader) nearestNode(point [2]float64) (nearest []*node) {
	width := 1.0
	if math.Abs(point[0]) <= 180 && math.Abs(point[1]) <= 90 { // degrees of longitude are shorter
		width = math.Cos(point[1] * math.Pi / 180)
	}
	least := math.Inf(1)
	for _, n := range r.nodes {
		if d := math.Hypot(width*(n.place[0]-point[0]), n.place[1]-point[1]); n.links > 0 && d < least {
			least, nearest = d, append(nearest[:0], n)
		}
	}
	return nearest
}
