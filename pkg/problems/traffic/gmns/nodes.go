package gmns

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/problems/traffic"
)

// A node is a row of node.csv.
type node struct {
	number   int
	id, zone string
	line     int
	place    [2]float64 // NaN if it is not given

	// Its open links, those of them that are called connectors, and the others that
	// take no time.
	links, connectors, free int

	standsFor string // the zone whose centroid it may be
	namesake  bool   // that zone has its name
	centroid  bool
}

// firstThru is the number of the first row of node.csv. Below it are the new nodes of
// zones that have several. No file has as many zones.
const firstThru = maxFileSize

func (r *reader) numbered(number int) *node { return r.nodes[number-firstThru] }

func (r *reader) readNodes() error {
	r.NodeIDs, r.Network.FirstThruNode = map[int]string{}, firstThru
	return r.read(r.path("node.csv"), []column{{"node_id"}}, func(t *table) {
		n := &node{number: firstThru + len(r.nodes), id: t.id("node_id"), zone: key(t.text("zone_id")), line: t.line, centroid: t.marksCentroid()}
		if old := r.byID[key(n.id)]; old != nil {
			t.failf("node %s is on line %d too", text.Quote(n.id), old.line)
		}
		r.nodes, r.byID[key(n.id)], r.NodeIDs[n.number] = append(r.nodes, n), n, n.id
		r.nodesFromOSM = t.has("osm_node_id")
		x, y := t.number(math.NaN(), "x_coord"), t.number(math.NaN(), "y_coord")
		n.place = [2]float64{x, y}
		if kernel.Finite(x) && kernel.Finite(y) {
			r.Nodes = append(r.Nodes, traffic.Node{ID: n.number, X: x, Y: y})
		}
	})
}

var centroidType = regexp.MustCompile(`(?i)^((zone|taz|external)[ _-]?)?centroid([ _-]?node)?$`)

// marksCentroid reports whether the row's node_type, or a flag such as AequilibraE's
// is_centroid, says so.
func (t *table) marksCentroid() bool {
	flag := key(strings.ToLower(t.text("is_centroid", "centroid")))
	return centroidType.MatchString(t.text("node_type")) || slices.Contains([]string{"1", "true", "t", "yes", "y", "x"}, flag)
}

// node returns the number of the node that a column names.
func (r *reader) node(t *table, name string) int {
	n := r.byID[key(t.id(name))]
	if n == nil {
		t.failf("the %s is %s, which is not in node.csv", name, text.Quote(t.text(name)))
		return 0
	}
	return n.number
}
