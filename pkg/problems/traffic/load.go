package traffic

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/internal/tntp"
	"github.com/ineireg/ineireg/internal/traffic/network"
)

// Model is a network with its travellers, as read from files.
type Model struct {
	Network *Network
	Classes []Class
	// Notes says what the files hold that has no effect, or that is read in a way
	// that their author may not expect. Show them to the user.
	Notes []string
}

// Load reads a network file and its trips files, in the TNTP format, as
// [LoadNetwork] and [LoadTrips] do. Each trips file is a class, named after the
// file. Its <TOLL FACTOR> and <DISTANCE FACTOR> take the place of the network's.
func Load(network string, trips ...string) (*Model, error) {
	net, notes, err := tntp.ReadNetwork(network)
	if err != nil {
		return nil, err
	}
	m := &Model{Network: publicNetwork(net), Notes: notes}
	for _, path := range trips {
		class, notes, err := tntp.ReadClass(path, net.Factors)
		if err != nil {
			return nil, err
		}
		m.AddClass(path, Class{Trips: publicTrips(class.Trips), TollFactor: class.Factors.Toll, DistanceFactor: class.Factors.Distance})
		m.Notes = append(m.Notes, notes...)
	}
	return m, nil
}

// AddClass adds a class, and names it after the file that it came from. A name that
// is taken gets a number.
func (m *Model) AddClass(path string, c Class) {
	stem := strings.TrimSuffix(filepath.Base(text.Name(path)), ".gz")
	stem = strings.TrimSuffix(stem, filepath.Ext(stem))
	c.Name = stem
	for n := 2; slices.ContainsFunc(m.Classes, func(other Class) bool { return other.Name == c.Name }); n++ {
		c.Name = fmt.Sprint(stem, "_", n)
	}
	m.Classes = append(m.Classes, c)
}

// LoadNetwork reads a network file in the TNTP format. Each row holds a link's
// two nodes, capacity, length, free-flow time, B and power, and may go on with
// its speed, toll and type. A header above the rows may give another order. The
// metadata <FIRST THRU NODE>, <TOLL FACTOR> and <DISTANCE FACTOR> fill the
// network's fields, and <NUMBER OF LINKS> and <NUMBER OF NODES> are checked. An
// error names the file, the line and the cause. [Load] returns warnings too.
func LoadNetwork(path string) (*Network, error) {
	net, _, err := tntp.ReadNetwork(path)
	if err != nil {
		return nil, err
	}
	return publicNetwork(net), nil
}

// LoadTrips reads a trips file in the TNTP format: after each line "Origin 1",
// entries such as "2 : 400.0;". It multiplies them by <DEMAND MULTIPLIER>, and
// leaves out those of zero demand. A pair may come only once, and <TOTAL OD FLOW>
// is checked. An error names the file, the line and the cause.
//
// A trips file may also set toll and distance factors, which only [Load] returns.
func LoadTrips(path string) ([]Trip, error) {
	class, _, err := tntp.ReadClass(path, network.Factors{})
	return publicTrips(class.Trips), err
}

// LoadNodes reads a node file in the TNTP format: a header, then a number and
// two coordinates in each row, in the header's order.
func LoadNodes(path string) ([]Node, error) {
	nodes, err := tntp.ReadNodes(path)
	return convert(nodes, func(n tntp.Node) Node { return Node(n) }), err
}
