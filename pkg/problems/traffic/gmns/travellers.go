package gmns

import (
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/text"
)

// A traveller is the kind of vehicle in a demand file.
type traveller struct {
	path string
	name string   // for notes
	uses []string // a road must allow them all
	pce  float64
}

// A mode is a row of mode_type.csv, in which TAPLite and GMNS Plus describe each
// demand file.
type mode struct {
	use string
	pce float64 // NaN if it is not given
}

// findTravellers gives each demand file its use: that of mode_type.csv, or else the one
// in its name, or else cars.
func (r *reader) findTravellers(paths []string) error {
	modes := map[string]mode{}
	err := r.readOptional("mode_type.csv", []column{{"mode_type"}, {"demand_file"}}, func(t *table) {
		modes[stem(t.text("demand_file"))] = mode{strings.ToLower(t.text("mode_type")), t.amount(math.NaN(), "pce")}
	})
	for _, path := range paths {
		m := modes[stem(path)]
		if m.use == "" {
			m = mode{r.uses.nameInFile(stem(path)), math.NaN()}
		}
		r.travellers = append(r.travellers, r.newTraveller(path, m))
	}
	return err
}

// stem returns a file's name in lower case, without its folder and extensions.
func stem(path string) string {
	name := strings.TrimSuffix(strings.ToLower(filepath.Base(path)), ".gz")
	return strings.TrimSuffix(name, filepath.Ext(name))
}

func (r *reader) newTraveller(path string, m mode) traveller {
	t := traveller{path: path, name: text.Quote(m.use), uses: r.uses.expand(m.use), pce: m.pce}
	if i := slices.IndexFunc(t.uses, isCar); i >= 0 {
		t.uses = t.uses[i : i+1] // a group such as auto stands for its cars
	}
	if len(t.uses) == 0 {
		t.name, t.uses = "cars", []string{soloCar}
		if slices.ContainsFunc(slices.Collect(maps.Values(r.uses.pce)), func(pce float64) bool { return pce != 1 }) {
			r.notef("%s: the file is not named after a use of use_definition.csv, so its trips are cars", path)
		}
	}
	if math.IsNaN(t.pce) {
		t.pce = r.findPCE(t, m.use)
	}
	if t.pce != 1 {
		r.notef("%s: each trip of %s counts as %g cars, and all flows and demands are given in such passenger-car equivalents", path, t.name, t.pce)
	}
	return t
}

// findPCE returns the passenger-car equivalent of a use, or that which all of a
// group's uses share, or else 1.
func (r *reader) findPCE(t traveller, use string) float64 {
	if r.uses.defines(use) {
		return r.uses.pce[use]
	}
	pce := r.uses.pce[t.uses[0]]
	shared := !slices.ContainsFunc(t.uses, func(use string) bool { return !r.uses.defines(use) || r.uses.pce[use] != pce })
	if shared {
		return pce
	}
	if len(r.uses.pce) > 0 && !isCar(t.uses[0]) {
		r.notef("%s: use_definition.csv gives %s no single pce, so each trip counts as one car", t.path, t.name)
	}
	return 1
}

// describeBarred names the classes to which a link is not open.
func (r *reader) describeBarred(open []bool) string {
	var names []string
	for i, t := range r.travellers {
		if !open[i] && !slices.Contains(names, t.name) {
			names = append(names, t.name)
		}
	}
	return "allowed_uses leaves out " + strings.Join(names, " and ")
}
