package tntp

import (
	"cmp"
	"errors"
)

// A Node is the place of a node.
type Node struct {
	ID   int
	X, Y float64
}

// ReadNodes reads a node file.
func ReadNodes(path string) ([]Node, error) {
	nodes, _, err := readFile(path, parseNodes)
	return nodes, err
}

var nodeColumns = columns{
	{"node", "node nodeid id n", required},
	{"X", "x xcoord lon long lng longitude easting", required},
	{"Y", "y ycoord lat latitude northing", required},
}

func parseNodes(d *document) ([]Node, error) {
	var nodes []Node
	seen, layout := map[int]int{}, d.layout(nodeColumns, 5) // 6 values would be two nodes
	for _, row := range d.body {
		values := fields(row.text)
		cells, ok := layout.pick(values)
		if !ok {
			return nil, row.errorf("the row has %d value(s); a node has a number, X and Y, parted by tabs or spaces", len(values))
		}
		id, errID := parseWhole("node", cells[0])
		x, errX := parseNumber("X", cells[1])
		y, errY := parseNumber("Y", cells[2])
		if err := cmp.Or(errID, errX, errY); err != nil {
			return nil, row.errorf("%w", err)
		}
		if seen[id] > 0 {
			return nil, row.errorf("node %d is on line %d too", id, seen[id])
		}
		seen[id], nodes = row.number, append(nodes, Node{id, x, y})
	}
	if len(nodes) == 0 {
		return nil, errors.New("the file has no nodes")
	}
	return nodes, nil
}
