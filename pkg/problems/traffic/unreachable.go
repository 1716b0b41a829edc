package traffic

import (
	"fmt"
	"strings"
)

// UnreachableError reports the trips that have no route.
type UnreachableError struct {
	// Trips holds them all, by class, origin and destination.
	Trips []PairFlow
	// Hint names a likely cause, or is empty.
	Hint string
}

// Error names the first few pairs.
func (e *UnreachableError) Error() string {
	const named = 10
	var pairs []string
	for _, t := range e.Trips[:min(named, len(e.Trips))] {
		pairs = append(pairs, fmt.Sprintf("from %d to %d (demand %.6g)", t.Origin, t.Destination, t.Flow))
	}
	if len(e.Trips) > named {
		pairs = append(pairs, fmt.Sprintf("for %d more pairs", len(e.Trips)-named))
	}
	return strings.TrimSuffix("traffic: no route leads "+strings.Join(pairs, ", nor ")+"; "+e.Hint, "; ")
}
