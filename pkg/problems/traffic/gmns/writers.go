package gmns

import (
	"math"
	"slices"
)

// This file knows the programs whose link.csv departs from the specification.

// A writer is the program that the columns of link.csv point to.
type writer int

const (
	unknownWriter writer = iota
	gmnsPlus             // metres and km/h, with no config.csv
	osm2gmns0            // the same
	osm2gmns1            // the same, and a capacity for all lanes together
)

func (r *reader) recognise(t *table) writer {
	fromOSM := t.has("osm_way_id") || r.nodesFromOSM
	switch {
	case t.has("vdf_length_mi"):
		return gmnsPlus
	case fromOSM && t.has("facility_type") && !t.has("link_type_name", "from_biway") && !t.has(vdfCapacity...):
		return osm2gmns1
	case fromOSM:
		return osm2gmns0
	}
	return unknownWriter
}

// minutesPerUnit returns what turns length/free_speed into minutes. Where config.csv
// does not give both units, they are the writer's, or speed is in lengths per hour.
func (r *reader) minutesPerUnit() float64 {
	length, speed := r.lengthUnit, r.speedUnit
	if length > 0 && speed > 0 {
		return 60 * (length / speed)
	}
	var lengths []float64
	for _, l := range r.Network.Links {
		if l.Length > 0 {
			lengths = append(lengths, l.Length)
		}
	}
	agrees := (length == 0 || length == metre) && (speed == 0 || speed == kilometre)
	if r.writer != unknownWriter && agrees && median(lengths) >= leastTypicalMetres {
		name := "osm2gmns"
		if r.writer == gmnsPlus {
			name = "GMNS Plus"
		}
		r.notef("%s: the columns are those of %s, so lengths are read as metres and speeds as km/h; long_length and speed in config.csv set other units", r.path("link.csv"), name)
		return 60 * (metre / kilometre)
	}
	switch {
	case r.writer != unknownWriter:
		r.notef("%s: the columns are those of osm2gmns or GMNS Plus, but the units do not seem to be their metres and km/h, so free_speed is read as lengths per hour; long_length and speed in config.csv set the units", r.path("link.csv"))
	case length > 0 || speed > 0:
		r.notef("%s: long_length or speed is missing, so free_speed is read as lengths per hour", r.path("config.csv"))
	}
	return 60
}

// checkTimes looks for a mistake in the units, given the times that they led to.
func (r *reader) checkTimes(times []float64) {
	longest := longestTypicalTime
	if r.lengthUnit == 0 || r.speedUnit == 0 {
		longest = longestTypicalTimeWithoutUnits
	}
	if typical := median(times); typical > longest {
		r.notef("%s: a typical link takes %.0f minutes when empty; check long_length and speed in config.csv, which should be meter and kph for a network from osm2gmns", r.path("link.csv"), typical)
	}
}

// capacityIsTotal reports whether the column capacity is for all lanes together.
func (r *reader) capacityIsTotal() bool {
	const remedy = "a column VDF_cap in its place is always for all lanes"
	var several, tooHigh int
	for _, road := range r.roads {
		if road.lanes > 1 && road.capacity > 0 {
			several++
			if road.capacity > mostPerLane && road.capacity <= mostPerLane*road.lanes {
				tooHigh++
			}
		}
	}
	switch path := r.path("link.csv"); {
	case several == 0:
	case r.writer == osm2gmns1 && r.capacityIgnoresLanes():
		r.notef("%s: the columns are those of osm2gmns 1, but capacity does not grow with lanes as it would write it, so it is read as for one lane; %s", path, remedy)
	case r.writer == osm2gmns1:
		r.notef("%s: the columns are those of osm2gmns 1, so capacity is read as for all lanes together; if it is for one lane, name the column lane_capacity", path)
		return true
	case 2*tooHigh > several:
		r.notef("%s: capacity is read as for one lane, but on most links of several lanes it looks like that of all, as osm2gmns 1 writes it; %s", path, remedy)
	}
	return false
}

// capacityIgnoresLanes reports whether each type of road has one capacity, although some
// vary in their lanes.
func (r *reader) capacityIgnoresLanes() bool {
	first, varies := map[string]road{}, false
	for _, road := range r.roads {
		if math.IsNaN(road.capacity) {
			continue
		}
		other, seen := first[road.facility]
		switch {
		case !seen:
			first[road.facility] = road
		case other.capacity != road.capacity:
			return false
		case other.lanes != road.lanes:
			varies = true
		}
	}
	return varies
}

// median sorts the values. It returns 0 if there are none.
func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}
