package traffic

import (
	"context"
	"fmt"
	"math"
	"slices"
)

// Closure compares a network with and without some of its links.
type Closure struct {
	// Before has the links open, and After has them closed. Each has its own Status.
	Before, After Result
	// Diverted holds the pairs that took a closed link, largest flow first. Others
	// may change their routes too, as congestion moves.
	Diverted []Diversion
}

// Diversion is a pair's flow that took a closed link.
type Diversion struct {
	PairFlow
	// CostBefore and CostAfter are those of one trip. CostAfter is +Inf if the
	// closure leaves the pair no route.
	CostBefore, CostAfter float64
}

// Close runs [AssignClasses] with and without the links, which are indices into
// net.Links. A closure that cuts off a pair is an [UnreachableError], unless the
// settings skip such pairs. Progress follows the closed network first.
func Close(ctx context.Context, net *Network, classes []Class, links []int, settings *Settings) (Closure, error) {
	if _, err := net.plain(); err != nil {
		return Closure{}, err
	}
	closed := *net
	closed.Links = slices.Clone(net.Links)
	for _, a := range links {
		if a < 0 || a >= len(net.Links) {
			return Closure{}, fmt.Errorf("traffic: the network has no link of index %d to close", a)
		}
		closed.Links[a].FreeFlowTime = math.Inf(1)
	}
	after, err := AssignClasses(ctx, &closed, classes, settings) // first, since it is the one to be refused
	if err != nil {
		return Closure{}, err
	}
	before, err := AssignClasses(ctx, net, classes, settings)
	if err != nil {
		return Closure{}, err
	}
	c := Closure{Before: before, After: after}
	for _, p := range before.SelectLinks(links...).Pairs {
		c.Diverted = append(c.Diverted, Diversion{p, before.pairCost(p), after.pairCost(p)})
	}
	return c, nil
}
