package trafficreport

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/problems/traffic"
	"github.com/ineireg/ineireg/pkg/problems/traffic/gmns"
)

// A roadMap is a model with the names and places that its files give it. A TNTP
// network is held as a GMNS one whose identifiers are its numbers.
type roadMap struct {
	gmns.Dataset
	isGMNS bool
	rowOf  []int       // by link; −1 for a connector, which no file has
	place  map[int]int // by node, its index in Nodes

	// The identifiers for output: numbers if all of their kind are, or else text.
	nodeID, zoneID, linkID map[int]any
}

func readRoadMap(files []string, nodesPath string, throughZones *bool) (*roadMap, error) {
	info, err := os.Stat(files[0])
	m := &roadMap{isGMNS: err == nil && info.IsDir()}
	if m.isGMNS {
		err = m.readGMNS(files, nodesPath, throughZones)
	} else {
		err = m.readTNTP(files, nodesPath, throughZones)
	}
	if err != nil {
		return nil, err
	}
	m.rowOf, m.place = slices.Repeat([]int{-1}, len(m.Network.Links)), map[int]int{}
	ids := map[int]string{}
	for i, row := range m.Rows {
		ids[i] = row.ID
		for _, a := range m.road(i).links {
			m.rowOf[a] = i
		}
	}
	for i, node := range m.Nodes {
		m.place[node.ID] = i
	}
	m.nodeID, m.zoneID, m.linkID = identifiers(m.NodeIDs), identifiers(m.ZoneIDs), identifiers(ids)
	if err := m.checkPlaced(); nodesPath != "" && err != nil {
		return nil, fmt.Errorf("%s: %w", nodesPath, err)
	}
	return m, nil
}

func (m *roadMap) readGMNS(files []string, nodesPath string, throughZones *bool) error {
	if nodesPath != "" {
		return errors.New("--nodes is for a TNTP network; a GMNS folder has its coordinates in node.csv")
	}
	dataset, err := gmns.Options{ThroughZones: throughZones}.Load(files[0], files[1:]...)
	if err == nil {
		m.Dataset = *dataset
	}
	return err
}

func (m *roadMap) readTNTP(files []string, nodesPath string, throughZones *bool) error {
	if len(files) == 1 {
		return fmt.Errorf("%s is no folder; give a GMNS folder, or a TNTP network file and its trips files", files[0])
	}
	model, err := traffic.Load(files[0], files[1:]...)
	if err != nil {
		return err
	}
	m.Model, m.NodeIDs, m.ZoneIDs = *model, map[int]string{}, map[int]string{}
	name := func(ids map[int]string, numbers ...int) {
		for _, n := range numbers {
			if ids[n] == "" {
				ids[n] = strconv.Itoa(n)
			}
		}
	}
	for i, l := range m.Network.Links {
		m.Rows = append(m.Rows, gmns.Row{ID: strconv.Itoa(i + 1)})
		name(m.NodeIDs, l.From, l.To)
	}
	for _, class := range m.Classes {
		for _, t := range class.Trips {
			name(m.ZoneIDs, t.Origin, t.Destination)
		}
	}
	m.closeZones(throughZones)
	if nodesPath != "" {
		m.Nodes, err = traffic.LoadNodes(nodesPath)
	}
	return err
}

// closeZones applies --through-zones to a TNTP network. Without it, and without
// <FIRST THRU NODE>, any zone may be a centroid, unless all nodes are zones.
func (m *roadMap) closeZones(through *bool) {
	zones := slices.Sorted(maps.Keys(m.ZoneIDs))
	switch {
	case through != nil && *through:
		m.Network.FirstThruNode = 0
	case through != nil:
		m.Network.Centroids = zones
	case m.Network.FirstThruNode == 0 && len(zones) < len(m.NodeIDs):
		m.PossibleCentroids = zones
	}
}

// identifiers returns the ids as numbers, if all of them are whole numbers that
// JSON keeps exactly, and otherwise as text.
func identifiers(ids map[int]string) map[int]any {
	numbers, texts := map[int]any{}, map[int]any{}
	for key, id := range ids {
		if n, err := strconv.Atoi(id); err == nil && strconv.Itoa(n) == id && max(float64(n), -float64(n)) <= 1<<53 {
			numbers[key] = n
		}
		texts[key] = id
	}
	if len(numbers) == len(ids) {
		return numbers
	}
	return texts
}

// checkPlaced reports a node of a link that has no coordinates.
func (m *roadMap) checkPlaced() error {
	if m.Nodes == nil && !m.isGMNS {
		return errors.New("the nodes have no coordinates; give them with --nodes")
	}
	for row, l := range m.Network.Links[:len(m.Rows)] {
		for _, node := range []int{l.From, l.To} {
			if _, ok := m.place[node]; !ok {
				return fmt.Errorf("node %s, of the link %s, has no coordinates", text.Printable(m.NodeIDs[node]), m.roadName(m.road(row)))
			}
		}
	}
	return nil
}

// A road is a row of the file, or one direction of an undirected row.
type road struct {
	row   int
	links []int // indices into Network.Links
}

func (m *roadMap) road(row int) road {
	if reverse := m.Rows[row].Reverse; reverse > 0 {
		return road{row, []int{row, reverse}}
	}
	return road{row, []int{row}}
}

// direction returns a link that is no connector as a road.
func (m *roadMap) direction(link int) road { return road{m.rowOf[link], []int{link}} }

// flow adds up the flows in r's directions.
func (r road) flow(flows []float64) (sum float64) {
	for _, a := range r.links {
		sum += flows[a]
	}
	return sum
}

func linksOf(roads []road) (links []int) {
	for _, r := range roads {
		links = append(links, r.links...)
	}
	return links
}

// byRow returns the flow on each row of the file, in both directions together.
func (m *roadMap) byRow(flows []float64) []float64 {
	sums := make([]float64, len(m.Rows))
	for row := range sums {
		sums[row] = m.road(row).flow(flows)
	}
	return sums
}

func (m *roadMap) roadName(r road) string {
	l, arrow := m.Network.Links[r.links[0]], " → "
	if len(r.links) > 1 {
		arrow = " ↔ "
	}
	name := m.NodeIDs[l.From] + arrow + m.NodeIDs[l.To]
	if m.isGMNS {
		name = m.Rows[r.row].ID + " (" + name + ")"
	}
	return text.Printable(name)
}

// pairName is as in "1 to 2", or "1 to 2 (trucks)" if there are several classes.
func (m *roadMap) pairName(p traffic.PairFlow) string {
	name := m.ZoneIDs[p.Origin] + " to " + m.ZoneIDs[p.Destination]
	if len(m.Classes) > 1 {
		name += " (" + m.Classes[p.Class].Name + ")"
	}
	return text.Printable(name)
}

var linkInMessage = regexp.MustCompile(`from \d+ to \d+`)

// rename puts the nodes' identifiers into a message that names a link by numbers.
func (m *roadMap) rename(message string) string {
	return linkInMessage.ReplaceAllStringFunc(message, func(s string) string {
		var from, to int
		if _, err := fmt.Sscanf(s, "from %d to %d", &from, &to); err != nil || m.NodeIDs[from] == "" || m.NodeIDs[to] == "" {
			return s
		}
		return text.Printable("from " + m.NodeIDs[from] + " to " + m.NodeIDs[to])
	})
}

func (m *roadMap) findNode(name string) (int, error) {
	for _, number := range slices.Sorted(maps.Keys(m.NodeIDs)) {
		if m.canonical(name) == m.NodeIDs[number] {
			return number, nil
		}
	}
	return 0, errors.New("the network has no such node")
}

// canonical spells a name from the command line as the map does. In TNTP it is a
// number, and 07 is 7.
func (m *roadMap) canonical(name string) string {
	name = strings.TrimSpace(name)
	if n, err := strconv.Atoi(name); err == nil && !m.isGMNS {
		return strconv.Itoa(n)
	}
	return name
}

// findRoad finds a link by its identifier, which in TNTP is its place, or by its
// nodes.
func (m *roadMap) findRoad(name string) (road, error) {
	id := m.canonical(name)
	if row := slices.IndexFunc(m.Rows, func(r gmns.Row) bool { return r.ID == id }); row >= 0 {
		return m.road(row), nil
	}
	var found []road
	var ids []string
	var from, to string
	for at, r := range name { // a node's identifier may hold a separator too
		if !strings.ContainsRune("-,:→", r) {
			continue
		}
		from, to = m.canonical(name[:at]), m.canonical(name[at+len(string(r)):])
		for a, l := range m.Network.Links {
			if m.rowOf[a] >= 0 && m.NodeIDs[l.From] == from && m.NodeIDs[l.To] == to {
				found, ids = append(found, m.direction(a)), append(ids, text.Printable(m.Rows[m.rowOf[a]].ID))
			}
		}
	}
	switch _, notNumber := strconv.Atoi(id); {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return road{}, fmt.Errorf("the links %v all lead from %s to %s; give one of those", ids, text.Printable(from), text.Printable(to))
	case m.isGMNS:
		return road{}, errors.New("it is no link_id, nor the nodes of a link, written as FROM-TO")
	case from != "" && to != "":
		return road{}, fmt.Errorf("no link leads from %s to %s", text.Printable(from), text.Printable(to))
	case notNumber == nil:
		return road{}, fmt.Errorf("the links are numbered from 1 to %d", len(m.Rows))
	}
	return road{}, errors.New("write a link as its two nodes, such as 5-6, or as its place in the file, such as 12")
}

func (m *roadMap) hasUndirected() bool {
	return slices.ContainsFunc(m.Rows, func(r gmns.Row) bool { return r.Reverse > 0 })
}

// reversed returns the value in the opposite direction of each row, or missing.
func (m *roadMap) reversed(values []float64, missing float64) []float64 {
	byRow := slices.Repeat([]float64{missing}, len(m.Rows))
	for i, row := range m.Rows {
		if row.Reverse > 0 {
			byRow[i] = values[row.Reverse]
		}
	}
	return byRow
}
