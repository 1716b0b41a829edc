package gmns

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/internal/traffic/network"
)

// A centroid stands for a whole zone, and its links are not roads that others may take.
// The specification has no mark for it, so datasets show it in their own ways.

func isCentroid(n *node) bool { return n.centroid }

// markZoneNodes marks the nodes that may stand for a zone: its only one, the only one
// that hangs on connectors, or the one of its name.
func (r *reader) markZoneNodes() {
	fromOSM := r.writer == osm2gmns0 || r.writer == osm2gmns1 // whose connectors lead to single buildings
	for _, zone := range slices.Sorted(maps.Keys(r.members)) {
		nodes := r.members[zone]
		hanging := slices.DeleteFunc(slices.Clone(nodes), func(n *node) bool { return n.links == 0 || n.connectors < n.links })
		namesake := r.byID[zone]
		switch {
		case len(nodes) == 1:
			nodes[0].standsFor = zone
		case len(hanging) == 1 && !fromOSM:
			hanging[0].standsFor = zone
		case slices.Contains(nodes, namesake):
			namesake.standsFor = zone
		}
		if slices.Contains(nodes, namesake) && namesake.standsFor != "" {
			namesake.namesake = true
		}
	}
}

// inferCentroids marks the centroids of a dataset that marks none. It returns the
// evidence, or "" if there is none.
func (r *reader) inferCentroids() (evidence string) {
	if slices.ContainsFunc(r.nodes, isCentroid) {
		return ""
	}
	for _, n := range r.nodes {
		if n.standsFor != "" && n.links > 0 && n.connectors+n.free == n.links {
			n.centroid = true
			evidence = "all their links are connectors or take no time"
		}
	}
	byNumber := slices.Clone(r.nodes)
	slices.SortStableFunc(byNumber, func(a, b *node) int {
		i, _ := strconv.Atoi(key(a.id)) // names stay in their order
		j, _ := strconv.Atoi(key(b.id))
		return cmp.Compare(i, j)
	})
	for _, order := range [][]*node{r.nodes, byNumber} {
		if first := r.leadingZones(order); first != nil {
			for _, n := range first {
				n.centroid = true
			}
			return "they come first, with node_id = zone_id, and hang on the other nodes"
		}
	}
	return evidence
}

// leadingZones returns the nodes that TNTP and GMNS Plus would take for centroids: the
// first ones, if they are named as their zones and are seldom joined to each other.
func (r *reader) leadingZones(nodes []*node) []*node {
	var count, agreeing, end int
	for i, n := range nodes {
		if n.namesake {
			count, end = count+1, i+1
		}
		if n.namesake && n.zone == n.standsFor {
			agreeing++
		}
	}
	if 2*agreeing <= count || end == len(nodes) || float64(count) < leastZoneShare*float64(end) {
		return nil
	}
	var touching, direct float64
	for _, l := range r.Network.Links {
		from, to := r.numbered(l.From).namesake, r.numbered(l.To).namesake
		if from || to {
			touching++
		}
		if from && to {
			direct++
		}
	}
	if direct > mostDirectShare*touching {
		return nil
	}
	return nodes[:end]
}

// closeCentroids decides which nodes no route passes through, given the evidence of
// inferCentroids.
func (r *reader) closeCentroids(evidence string) {
	numbers := func(test func(*node) bool) (found []int) {
		for _, n := range r.nodes {
			if test(n) {
				found = append(found, n.number)
			}
		}
		return found
	}
	if through := r.options.ThroughZones; through != nil {
		if !*through {
			r.Network.Centroids = numbers(func(n *node) bool { return n.centroid || n.standsFor != "" })
		}
		return
	}
	centroids, path := numbers(isCentroid), r.path("node.csv")
	const remedy = "no route passes through them, unless --through-zones is yes"
	switch count := text.Counted(len(centroids), "node"); {
	case centroids == nil:
	case evidence == "":
		r.notef("%s: centroids are marked at %s; %s", path, count, remedy)
	case r.cutsOffTrips(centroids):
		centroids = nil
	default:
		r.notef("%s: centroids are assumed at %s, since %s; %s", path, count, evidence, remedy)
	}
	r.Network.Centroids = centroids
	if slices.ContainsFunc(r.nodes, func(n *node) bool { return n.standsFor == "" && n.links > 0 }) { // or else routes have no other way
		r.PossibleCentroids = numbers(func(n *node) bool { return n.standsFor != "" && (centroids == nil || !n.centroid) })
	}
}

// cutsOffTrips reports whether some trips can only pass through the nodes, which then
// are no centroids.
func (r *reader) cutsOffTrips(nodes []int) bool {
	net := network.Network{FirstThruNode: firstThru}
	for _, l := range r.Network.Links {
		net.Links = append(net.Links, network.Link(l))
	}
	var classes []network.Class
	for _, c := range r.Classes {
		class := network.Class{ClosedLinks: c.ClosedLinks}
		for _, t := range c.Trips {
			class.Trips = append(class.Trips, network.Trip(t))
		}
		classes = append(classes, class)
	}
	unreachable := func(centroids []int) int {
		net.Centroids = centroids
		g, err := network.NewGraph(&net, classes)
		if err != nil { // the assignment will report it
			return 0
		}
		return len(g.Unreachable)
	}
	closed := unreachable(nodes)
	return closed > 0 && closed > unreachable(nil)
}
