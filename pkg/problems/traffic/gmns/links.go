package gmns

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/problems/traffic"
)

// vdf names a column of the volume–delay function. Path4GMNS and DTALite number
// these by period, and the first is read.
func vdf(name string) column { return column{"vdf_" + name, "vdf_" + name + "1"} }

var fftt, alpha, beta, vdfCapacity = vdf("fftt"), vdf("alpha"), vdf("beta"), vdf("cap")

// A road is what a row of link.csv says beyond its link.
type road struct {
	speed, capacity, total float64 // free_speed, capacity and VDF_cap; NaN if not given
	lanes                  float64
	facility               string
	undirected, connector  bool
	open                   []bool // by class
}

func (r *reader) readLinks() error {
	shapes, err := r.readShapes()
	if err != nil {
		return err
	}
	r.readLanes()
	lines := map[string]int{}
	err = r.read(r.path("link.csv"), []column{{"from_node_id"}, {"to_node_id"}}, func(t *table) {
		row := Row{ID: fmt.Sprint(len(r.Rows) + 1), Shape: t.linkShape(shapes)}
		if t.has("link_id") {
			row.ID = t.id("link_id")
		}
		if line := lines[row.ID]; line > 0 {
			t.failf("link %s is on line %d too", text.Quote(row.ID), line)
		}
		if len(r.Rows) == 0 {
			t.remarkColumns()
			r.writer = r.recognise(t)
		}
		road := r.readRoad(t, row.ID)
		lines[row.ID] = t.line
		r.Rows, r.roads, r.Network.Links = append(r.Rows, row), append(r.roads, road), append(r.Network.Links, r.readLink(t, road))
	})
	if err != nil {
		return err
	}
	if len(r.Rows) == 0 {
		return fmt.Errorf("%s: the file has no links", r.path("link.csv"))
	}
	r.noteLanes()
	r.completeCapacities()
	if err := r.completeTimes(); err != nil {
		return err
	}
	for i, road := range r.roads {
		l := r.Network.Links[i]
		r.countAtNodes(l, road)
		if road.undirected {
			l.From, l.To = l.To, l.From
			r.Rows[i].Reverse, r.Network.Links = len(r.Network.Links), append(r.Network.Links, l)
		}
	}
	return nil
}

var connectorType = regexp.MustCompile(`(?i)connector|centroid`)

func (r *reader) readRoad(t *table, id string) road {
	missing := math.NaN()
	road := road{
		speed: t.amount(missing, "free_speed"), capacity: t.amount(missing, "capacity"), total: t.amount(missing, vdfCapacity...),
		facility: strings.Clone(t.text("facility_type")), undirected: !t.directed(),
	}
	road.lanes, road.open = r.linkLanes(t, id)
	if perLane := t.amount(missing, "lane_capacity"); !t.has("capacity") && !math.IsNaN(perLane) {
		road.total = road.lanes * perLane
	}
	for _, name := range []string{"facility_type", "link_type", "link_type_name"} {
		road.connector = road.connector || connectorType.MatchString(t.text(name))
	}
	return road
}

// readLink reads a row. Its Capacity is still to be set, and so is a FreeFlowTime of NaN.
func (r *reader) readLink(t *table, road road) traffic.Link {
	l := traffic.Link{
		From: r.node(t, "from_node_id"), To: r.node(t, "to_node_id"), Length: t.amount(0, "length"), Toll: t.amount(0, "toll"),
		FreeFlowTime: t.number(math.NaN(), fftt...), B: t.amount(0.15, alpha...), Power: t.amount(4, beta...),
	}
	capacity := road.lanes * road.capacity
	if math.IsNaN(capacity) {
		capacity = road.total
	} else if math.Abs(capacity-road.total) > 1e-6*road.total {
		t.remark("VDF_cap differs from capacity·lanes, which is used; to use VDF_cap, empty the column capacity")
	}
	if t.number(0, "cost") != 0 {
		t.remark("the column cost is not used; a toll belongs in the column toll")
	}

	timed := !math.IsNaN(l.FreeFlowTime)
	impassable := capacity == 0 || road.lanes == 0 || math.IsInf(l.FreeFlowTime, 1) || !timed && road.speed == 0
	switch {
	case l.FreeFlowTime < 0:
		t.failf("the VDF_fftt is %v; it must not be negative", l.FreeFlowTime)
	case !slices.Contains(road.open, true):
		t.remark(r.describeBarred(road.open) + ", so the link is closed")
		l.FreeFlowTime = math.Inf(1)
	case impassable:
		t.remark("the link has zero capacity, lanes or speed, or an infinite time, and is closed")
		l.FreeFlowTime = math.Inf(1)
	case timed:
	case t.text("length") == "":
		t.failf("the link has neither a length nor a VDF_fftt")
	case math.IsNaN(road.speed):
		t.remark("the link has no free_speed, and gets the median of the others")
	}
	closed := math.IsInf(l.FreeFlowTime, 1)
	if !closed && slices.Contains(road.open, false) {
		t.remark(r.describeBarred(road.open) + ", so the link is closed to them")
	}
	if math.IsNaN(capacity) {
		l.B = 0
		if !closed {
			t.remark("the link has no capacity, so its time does not grow with flow")
		}
	}
	return l
}

func (r *reader) completeCapacities() {
	isTotal := r.capacityIsTotal()
	for i, road := range r.roads {
		l := &r.Network.Links[i]
		switch {
		case !math.IsNaN(road.capacity) && isTotal:
			l.Capacity = road.capacity
		case !math.IsNaN(road.capacity):
			l.Capacity = road.lanes * road.capacity
		case !math.IsNaN(road.total):
			l.Capacity = road.total
		}
	}
}

// completeTimes times the links by length and speed. One without a speed gets the median.
func (r *reader) completeTimes() error {
	links := r.Network.Links
	if !slices.ContainsFunc(links, func(l traffic.Link) bool { return math.IsNaN(l.FreeFlowTime) }) {
		return nil
	}
	var speeds, times []float64
	for i, road := range r.roads {
		if road.speed > 0 && !math.IsInf(links[i].FreeFlowTime, 1) {
			speeds = append(speeds, road.speed)
		}
	}
	typicalSpeed, minutes := median(speeds), r.minutesPerUnit()
	for i, road := range r.roads {
		l := &links[i]
		if !math.IsNaN(l.FreeFlowTime) {
			continue
		}
		if len(speeds) == 0 {
			return fmt.Errorf("%s: link %s has neither a free_speed nor a VDF_fftt", r.path("link.csv"), text.Quote(r.Rows[i].ID))
		}
		if math.IsNaN(road.speed) {
			road.speed = typicalSpeed
		}
		l.FreeFlowTime = minutes * l.Length / road.speed
		if l.FreeFlowTime > 0 {
			times = append(times, l.FreeFlowTime)
		}
	}
	r.checkTimes(times)
	return nil
}

func (r *reader) countAtNodes(l traffic.Link, road road) {
	if l.Closed() {
		return
	}
	for _, n := range []*node{r.numbered(l.From), r.numbered(l.To)} {
		n.links++
		if road.connector {
			n.connectors++
		} else if l.FreeFlowTime == 0 {
			n.free++
		}
	}
}

// closedTo returns the links that allowed_uses closes to one class, but not to all.
func (r *reader) closedTo(class int) (links []int) {
	for i, road := range r.roads {
		if road.open[class] || r.Network.Links[i].Closed() {
			continue
		}
		links = append(links, i)
		if road.undirected {
			links = append(links, r.Rows[i].Reverse)
		}
	}
	return links
}

func (t *table) directed() bool {
	switch value := t.text("directed"); key(strings.ToLower(value)) {
	case "":
		if t.number(1, "dir_flag") == 0 {
			t.remark("dir_flag is 0 but directed is not given, so the link is one-way; set directed to false for both ways")
		}
	case "false", "f", "no", "n", "0":
		return false
	case "true", "t", "yes", "y", "1":
	default:
		t.failf("directed is %s; it must be true or false", text.Quote(value))
	}
	return true
}

// remarkColumns names the parameters of the cost that are not used.
func (t *table) remarkColumns() {
	used := []int{t.index(fftt), t.index(alpha), t.index(beta), t.index(vdfCapacity)}
	var unused []string
	for i, name := range t.names {
		if strings.HasPrefix(name, "vdf") && !slices.Contains(used, i) {
			unused = append(unused, text.Quote(name))
		}
	}
	if unused != nil {
		t.remark("these columns are not used: " + strings.Join(unused, ", "))
	}
}
