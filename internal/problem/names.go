package problem

import (
	"math"
	"slices"
)

const (
	maxLeading   = 3   // variables that a message names
	leadingShare = 0.1 // of the greatest weight, below which one is not worth naming
)

// Leading returns the places of the few greatest weights, of those that are positive,
// in ascending order.
func Leading(weights []float64) []int {
	var places []int
	floor := 0.0
	for range maxLeading {
		best := -1
		for j, w := range weights {
			if w > floor && (best < 0 || w > weights[best]) && !slices.Contains(places, j) {
				best = j
			}
		}
		if best < 0 {
			break
		}
		places = append(places, best)
		floor = leadingShare * min(weights[places[0]], math.MaxFloat64)
	}
	slices.Sort(places)
	return places
}

// Names returns what messages call the variables. A nil name counts them as Go does.
func Names(name func(j int) string, variables []int) []string {
	if name == nil {
		name = Namer(math.MaxInt, nil, nil)
	}
	var names []string
	for _, j := range variables {
		names = append(names, name(j))
	}
	return names
}
