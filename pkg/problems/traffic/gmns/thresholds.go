package gmns

// The numbers by which the reader tells one convention from another. Each choice that
// rests on them gets a note.
const (
	// A network from OpenStreetMap has a link for each block. Its median length is far
	// above this in metres, and far below it in kilometres or miles.
	leastTypicalMetres = 5
	mostPerLane        = 2500 // vehicles an hour, more than a motorway lane carries

	longestTypicalTime             = 120.0 // minutes on the median link; more is a mistake in the units
	longestTypicalTimeWithoutUnits = 20.0  // what 15 metres take at 45 km/h, if read as kilometres

	leastZoneShare  = 0.9  // of the first nodes, if those are the zones; a zone without trips may not show
	mostDirectShare = 0.05 // of the links at zones that join two of them; where zones are junctions, many do
)
