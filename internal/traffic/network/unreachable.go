package network

import (
	"fmt"
	"slices"
)

// UnreachableHint names a likely cause of g.Unreachable, or is empty.
func (g *Graph) UnreachableHint(net *Network) string {
	for _, t := range g.Unreachable {
		for _, id := range []int{t.Origin, t.Destination} {
			if _, known := slices.BinarySearch(g.IDs, id); !known {
				return fmt.Sprintf("no link touches node %d", id)
			}
		}
	}
	leaves, enters := map[int]bool{}, map[int]bool{}
	for _, l := range net.Links {
		leaves[l.From], enters[l.To] = true, true
	}
	for _, t := range g.Unreachable {
		if i, _ := slices.BinarySearch(g.IDs, t.Origin); leaves[t.Origin] && len(g.Out[i]) == 0 {
			return fmt.Sprintf("every link out of node %d is closed", t.Origin)
		}
		if j, _ := slices.BinarySearch(g.IDs, t.Destination); enters[t.Destination] && len(g.In[j]) == 0 {
			return fmt.Sprintf("every link into node %d is closed", t.Destination)
		}
	}
	if len(net.Centroids) > 0 {
		return "routes pass through no centroid"
	}
	if g.IDs[0] < net.FirstThruNode {
		return fmt.Sprintf("routes pass through no node below the first thru node, %d", net.FirstThruNode)
	}
	return ""
}
