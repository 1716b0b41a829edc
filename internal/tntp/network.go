package tntp

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/internal/traffic/network"
)

// noteAsymmetry warns of a network whose costs depend on other links' flows. The
// format has no field for that, so only its name or its comments can show it.
func (d *document) noteAsymmetry(path string) {
	signs := []string{filepath.Base(path), filepath.Base(filepath.Dir(path))}
	for _, l := range slices.Concat(d.preamble, slices.Collect(maps.Values(d.tags))) {
		signs = append(signs, l.text)
	}
	if asymmetric.MatchString(strings.Join(slices.AppendSeq(signs, maps.Keys(d.tags)), " ")) {
		d.notes = append(d.notes, "this network is marked as asymmetric, so its costs may depend on other links' flows; it is solved as if each link's cost depended on its own flow alone")
	}
}

var asymmetric = regexp.MustCompile(`(?i)(^|[^a-z])ass?ym(m|[^a-z]|$)`)

// ReadNetwork reads a network file. It also returns notes on what has no effect.
func ReadNetwork(path string) (*network.Network, []string, error) {
	return readFile(path, func(d *document) (*network.Network, error) {
		d.noteAsymmetry(path)
		return parseNetwork(d)
	})
}

var linkColumns = columns{
	{"init node", "initnode init from fromnode fromnodeid tail tailnode anode start startnode source i", required},
	{"term node", "termnode term to tonode tonodeid head headnode bnode end endnode target j", required},
	{"capacity", "capacity cap totalcapacity", required},
	{"length", "length len distance dist", usual},
	{"free-flow time", "freeflowtime freeflowtraveltime fft fftt fftime ftime time traveltime t0", required},
	{"B", "b alpha", required},
	{"power", "power pow beta exponent", required},
	{"speed", "speed speedlimit ffspeed freespeed freeflowspeed", optional},
	{"toll", "toll tolls", optional},
	{"type", "type linktype", optional},
}

func parseNetwork(d *document) (*network.Network, error) {
	n := new(network.Network)
	var links, nodes, width int
	var errs [6]error
	_, errs[0] = tag(d, "NUMBER OF ZONES", "", func(_, s string) (string, error) { return s, nil }) // the trips name the zones
	nodes, errs[1] = tag(d, "NUMBER OF NODES", math.MaxInt, parseWhole)
	links, errs[2] = tag(d, "NUMBER OF LINKS", none, parseWhole)
	n.FirstThruNode, errs[3] = tag(d, "FIRST THRU NODE", 0, parseWhole)
	n.Factors.Toll, errs[4] = tag(d, "TOLL FACTOR", 0, parseNumber)
	n.Factors.Distance, errs[5] = tag(d, "DISTANCE FACTOR", 0, parseNumber)
	if err := cmp.Or(errs[:]...); err != nil {
		return nil, err
	}
	seen, layout := map[int]bool{}, d.layout(linkColumns, 13) // 14 values would be two links
	for _, row := range d.body {
		if _, ok := cutOrigin(row.text); ok {
			return nil, row.errorf("this looks like a trips file; the network file comes first")
		}
		cells := fields(row.text)
		if len(cells) < width {
			cells = withGaps(row.text, width, cells)
		}
		link, err := parseLink(cells, layout)
		// A value left out would shift the rest into the wrong columns.
		width = cmp.Or(width, len(cells))
		if err == nil && len(cells) != width {
			err = fmt.Errorf("the row has %d values, but that on line %d has %d; give every link the same columns", len(cells), d.body[0].number, width)
		}
		if err == nil {
			err = link.Check(n.Factors)
		}
		if err != nil {
			return nil, row.errorf("%w", err)
		}
		seen[link.From], seen[link.To] = true, true
		if len(seen) > nodes {
			return nil, row.errorf("with this link there are %d nodes, but <NUMBER OF NODES> on line %d is %d", len(seen), d.tags["NUMBER OF NODES"].number, nodes)
		}
		n.Links = append(n.Links, link)
	}
	switch {
	case links != none && links != len(n.Links):
		return nil, d.tags["NUMBER OF LINKS"].errorf("<NUMBER OF LINKS> is %d, but the file has %d", links, len(n.Links))
	case len(n.Links) == 0:
		return nil, errors.New("the file has no links")
	}
	d.noteLinks(n, network.Link.Closed, "has an infinite time or no capacity, and is closed")
	d.noteLinks(n, func(l network.Link) bool { return l.Capacity == 0 && !l.Closed() }, "has no capacity, but stays open, since its B or power is 0")
	return n, nil
}

// withGaps returns a short row's cells with "" for each empty one, if single tabs
// show where those are.
func withGaps(row string, width int, cells []string) []string {
	tabbed := strings.Split(row, "\t")
	if len(tabbed) != width {
		return cells
	}
	for i := range tabbed {
		tabbed[i] = strings.TrimSpace(tabbed[i])
	}
	return tabbed
}

// noteLinks names the first link that passes a test, and counts the others.
func (d *document) noteLinks(n *network.Network, test func(network.Link) bool, what string) {
	first := slices.IndexFunc(n.Links, test)
	if first == none {
		return
	}
	if count := len(slices.DeleteFunc(slices.Clone(n.Links), func(l network.Link) bool { return !test(l) })); count > 1 {
		what += fmt.Sprintf(" (%d such links in all)", count)
	}
	d.notef(d.body[first], "the link from %d to %d %s", n.Links[first].From, n.Links[first].To, what)
}

func parseLink(row []string, layout layout) (l network.Link, err error) {
	cells, ok := layout.pick(row)
	if !ok {
		return l, fmt.Errorf("the row has %d value(s); a link has init node, term node, capacity, length, free-flow time, B and power, "+
			"and optionally speed, toll and type, parted by tabs or spaces", len(row))
	}
	if l.From, err = parseWhole("init node", cells[0]); err != nil {
		return l, err
	}
	if l.To, err = parseWhole("term node", cells[1]); err != nil {
		return l, err
	}
	for i, value := range [...]*float64{2: &l.Capacity, &l.Length, &l.FreeFlowTime, &l.B, &l.Power, new(float64), &l.Toll} {
		switch {
		case value == nil || !layout.has(i, row):
		case value == &l.FreeFlowTime && (isInfinity(cells[i]) || cells[i] == "" && l.Capacity == 0):
			*value = math.Inf(1)
		default:
			if *value, err = parseNumber(linkColumns[i].name, cells[i]); err != nil {
				return l, err
			}
		}
	}
	if l.Capacity == 0 && l.FreeFlowTime == 0 && l.B > 0 && l.Power > 0 { // its time would be 0·∞
		l.FreeFlowTime = math.Inf(1)
	}
	return l, nil
}

func isInfinity(s string) bool {
	v, _ := text.Number(s) // 0 if it is none
	return math.IsInf(v, 1) || s == "∞"
}
