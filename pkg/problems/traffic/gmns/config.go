package gmns

import (
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/text"
)

// A unit is a size, with its names in lower case and without blanks or signs.
type unit struct {
	size  float64
	names string
}

const metre, kilometre = 1.0, 1000.0

var (
	metres = []unit{
		{1609.344, "mile miles mi"}, {kilometre, "km kilometer kilometers kilometre kilometres"},
		{metre, "m meter meters metre metres"}, {0.3048, "ft foot feet"}, {0.9144, "yd yard yards"},
	}
	metresPerHour = []unit{
		{1609.344, "mph mih mihr mileperhour milesperhour milehour mileshour"},
		{kilometre, "kph kmh kmph kmhr kmperhour kilometerperhour kilometersperhour kilometresperhour"},
		{3600, "ms mps meterpersecond meterspersecond metrespersecond"}, {0.3048 * 3600, "fts fps feetpersecond"},
	}
)

// readConfig reads the units and the coordinate system.
func (r *reader) readConfig() error {
	if !r.has("config.csv") {
		return nil
	}
	rows := 0
	anyColumn := column{"long_length", "speed", "crs", "dataset_name", "short_length", "version_number"}
	return r.read(r.path("config.csv"), []column{anyColumn}, func(t *table) {
		rows++
		if rows > 1 {
			t.failf("the file must have a single row")
		}
		r.CRS = t.text("crs")
		r.lengthUnit, r.speedUnit = t.unit("long_length", metres), t.unit("speed", metresPerHour)
	})
}

// unit returns the size of the unit in a column, or 0 if there is none.
func (t *table) unit(name string, units []unit) float64 {
	if t.text(name) == "" {
		return 0
	}
	given := strings.NewReplacer(" ", "", "/", "", "_", "", "-", "", ".", "").Replace(strings.ToLower(t.text(name)))
	var known []string
	for _, u := range units {
		names := strings.Fields(u.names)
		if slices.Contains(names, given) {
			return u.size
		}
		known = append(known, names[0])
	}
	t.failf("the unit of %s is %s; use one of %s", name, text.Quote(t.text(name)), strings.Join(known, ", "))
	return 1
}
