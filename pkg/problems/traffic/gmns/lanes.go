package gmns

import (
	"math"
	"slices"
	"strings"
)

// A laneSet holds the rows of lane.csv for one link.
type laneSet struct {
	// The numbers of the lanes that some class may use. Those of left-turn lanes are negative.
	through, turning []string
	open             []bool // by class, whether it may use any lane
}

func (r *reader) readLanes() {
	r.lanes = map[string]*laneSet{}
	r.laneError = r.readOptional("lane.csv", []column{{"link_id"}, {"lane_num", "lane_id"}}, func(t *table) {
		link, number := key(t.id("link_id")), key(t.text("lane_num", "lane_id"))
		if r.lanes[link] == nil {
			r.lanes[link] = &laneSet{open: make([]bool, len(r.travellers))}
		}
		set, open := r.lanes[link], r.readAccess(t)
		for i := range open {
			set.open[i] = set.open[i] || open[i]
		}
		switch {
		case !slices.Contains(open, true):
		case strings.HasPrefix(number, "-"):
			set.turning = append(set.turning, number)
		case number != "" && slices.Contains(set.through, number):
			t.remark("the link has this lane_num on an earlier row too, and it counts once")
		default:
			set.through = append(set.through, number)
			if slices.Contains(open, false) {
				t.remark(r.describeBarred(open) + ", but all classes that may use a link share all of its lanes")
			}
		}
	})
}

// count returns the number of through lanes, or of turning ones on a link with no others.
func (s *laneSet) count() float64 {
	if len(s.through) == 0 {
		return float64(len(s.turning))
	}
	return float64(len(s.through))
}

// linkLanes returns the lanes of a row of link.csv, and the classes that may use it.
// Where the row gives no lanes, lane.csv does.
func (r *reader) linkLanes(t *table, id string) (lanes float64, open []bool) {
	lanes, open = t.amount(math.NaN(), "lanes"), r.readAccess(t)
	set := r.lanes[key(id)]
	delete(r.lanes, key(id))
	switch {
	case !math.IsNaN(lanes):
		if r.laneError == nil && set != nil && set.count() != lanes && slices.Contains(open, true) {
			t.remark("lane.csv has another number of lanes for this traffic; the column lanes is used")
		}
		return lanes, open
	case r.laneError != nil:
		t.fail(r.laneError)
	case set != nil:
		open = slices.Clone(open)
		for i := range open {
			open[i] = open[i] && set.open[i]
		}
		return set.count(), open
	}
	return 1, open
}

// noteLanes reports what is left of lane.csv once the links are read.
func (r *reader) noteLanes() {
	if r.laneError != nil {
		r.notef("%v; the file is not needed, since every link has its lanes", r.laneError)
	} else if len(r.lanes) > 0 {
		r.notef("%s: %d of its link_id values are not in link.csv", r.path("lane.csv"), len(r.lanes))
	}
}
