package gmns

import "github.com/ineireg/ineireg/pkg/problems/traffic"

var (
	origin      = column{"o_zone_id", "orig_taz", "origin"}
	destination = column{"d_zone_id", "dest_taz", "destination"}
	volume      = column{"volume", "total", "demand", "trips"}
	demandUse   = column{"use", "mode", "mode_type", "agent_type", "vehicle_type"}
)

// readDemand reads a class from each file, and joins the zones to the network.
func (r *reader) readDemand() error {
	var zones []string // until they have nodes, trips name them by their place here
	places := map[string]int{}
	place := func(id string) int {
		if _, ok := places[id]; !ok {
			places[id], zones = len(zones), append(zones, id)
		}
		return places[id]
	}
	for i, traveller := range r.travellers {
		path, class := traveller.path, traffic.Class{ClosedLinks: r.closedTo(i)}
		seen := map[[2]int]bool{}
		err := r.read(path, []column{origin, destination, volume}, func(t *table) {
			from, to, demand := key(t.id(origin...)), key(t.id(destination...)), t.amount(0, volume...)
			if t.text(volume...) == "" {
				t.remark("the volume is missing, and is read as 0")
			}
			if t.has(demandUse...) {
				t.remark("the column of uses or modes is not used; give each use a demand file of its name")
			}
			demand *= traveller.pce
			if demand == 0 {
				return
			}
			pair := [2]int{place(from), place(to)}
			if seen[pair] {
				t.remark("the pair has an earlier row too, and their volumes are added")
			}
			seen[pair], class.Trips = true, append(class.Trips, traffic.Trip{Origin: pair[0], Destination: pair[1], Demand: demand})
		})
		if err != nil {
			return err
		}
		if class.Trips == nil {
			r.notef("%s: the file has no trips", path)
		}
		r.AddClass(path, class)
	}
	if err := r.findMembers(zones); err != nil {
		return err
	}
	r.markZoneNodes()
	evidence := r.inferCentroids()
	numbers := r.joinZones(zones)
	for _, class := range r.Classes {
		for i, t := range class.Trips {
			class.Trips[i].Origin, class.Trips[i].Destination = numbers[t.Origin], numbers[t.Destination]
		}
	}
	r.closeCentroids(evidence)
	return nil
}
