package gmns

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/ineireg/ineireg/internal/text"
)

// The uses that mean something without the tables. As in the specification's
// examples, auto covers every motor vehicle, and car every passenger car.
var (
	motorVehicles = strings.Fields("auto a automobile drive driving motor motor_vehicle vehicle")
	passengerCars = strings.Fields("car c passenger p passenger_car")
	otherVehicles = strings.Fields("truck hgv lgv freight bus taxi motorcycle emergency")
	notVehicles   = strings.Fields("walk w ped pedestrian foot bike b bicycle transit rail railway tram aeroway ferry none parking shoulder sidewalk twltl")
)

// soloCar is the use of a class that is named after no other.
const soloCar = "sov"

func isCar(use string) bool {
	return use == soloCar || slices.Contains(passengerCars, use) || slices.Contains(motorVehicles, use)
}

func isCarpool(use string) bool { return strings.HasPrefix(use, "hov") }

func isVehicle(use string) bool {
	return isCar(use) || isCarpool(use) || slices.Contains(otherVehicles, use)
}

// A useTable holds use_definition.csv and use_group.csv, in lower case.
type useTable struct {
	pce       map[string]float64 // by use that is defined
	groups    map[string]string  // the list of each group, as written
	named     map[string]bool    // the uses that either table mentions
	namesCars bool               // so that its other uses are not cars
}

func (r *reader) readUses() error {
	u := &r.uses
	*u = useTable{pce: map[string]float64{}, groups: map[string]string{}, named: map[string]bool{}}
	newName := func(t *table, column string) string {
		name := strings.ToLower(t.id(column))
		if _, isGroup := u.groups[name]; isGroup || column == "use" && u.defines(name) {
			t.failf("the %s %s has an earlier row too", column, text.Quote(name))
		}
		return name
	}
	err := r.readOptional("use_definition.csv", []column{{"use"}}, func(t *table) {
		if t.text("pce") == "" {
			t.remark("the pce is missing, and is read as 1")
		}
		u.pce[newName(t, "use")] = t.amount(1, "pce")
	})
	if err != nil {
		return err
	}
	err = r.readOptional("use_group.csv", []column{{"use_group"}, {"uses"}}, func(t *table) {
		u.groups[newName(t, "use_group")] = t.text("uses")
	})
	for use := range u.pce {
		u.named[use] = true
	}
	for _, list := range u.groups {
		for _, use := range u.expand(list) {
			u.named[use] = true
		}
	}
	for use := range u.named {
		u.namesCars = u.namesCars || isCar(use)
	}
	return err
}

func (u *useTable) defines(use string) bool {
	_, ok := u.pce[use]
	return ok
}

// has reports whether the tables know a use or a group.
func (u *useTable) has(name string) bool {
	_, isGroup := u.groups[name]
	return isGroup || u.defines(name)
}

// split returns the names in a list. Blanks part them too, unless the tables have the
// whole name.
func (u *useTable) split(list string) (names []string) {
	for _, name := range strings.FieldsFunc(strings.ToLower(list), func(r rune) bool { return strings.ContainsRune(",;|", r) }) {
		name = strings.Trim(name, " \t\n[]'\"")
		if u.has(name) {
			names = append(names, name)
			continue
		}
		for word := range strings.FieldsSeq(name) {
			names = append(names, u.singular(word))
		}
	}
	return names
}

// singular takes the s from the plural of a known use.
func (u *useTable) singular(word string) string {
	for _, ending := range []string{"s", "es"} {
		stem := strings.TrimSuffix(word, ending)
		if len(stem) > 1 && !u.has(word) && (u.has(stem) || isVehicle(stem) || slices.Contains(notVehicles, stem)) {
			return stem
		}
	}
	return word
}

// expand returns the uses in a list, with each group replaced by its members.
func (u *useTable) expand(list string) (uses []string) {
	seen := map[string]bool{}
	for pending := u.split(list); len(pending) > 0; pending = pending[1:] {
		name := pending[0]
		if seen[name] {
			continue
		}
		seen[name] = true
		members, isGroup := u.groups[name]
		if isGroup {
			pending = append(pending, u.split(members)...)
		}
		if !isGroup || slices.Contains(u.split(members), name) { // as in the group truck of "truck, van"
			uses = append(uses, name)
		}
	}
	return uses
}

// covers reports whether a road that allows one use is open to a traveller's.
func (u *useTable) covers(allowed, use string) bool {
	switch {
	case allowed == use, allowed == "all":
		return true
	case isCar(use):
		return isCar(allowed)
	case u.defines(allowed):
		return false
	case slices.Contains(motorVehicles, allowed):
		return !slices.Contains(notVehicles, use)
	}
	return isCarpool(use) && (allowed == "hov" || slices.Contains(passengerCars, allowed))
}

// isUnknown reports whether nothing shows that an allowed use differs from a traveller's.
func (u *useTable) isUnknown(allowed, use string) bool {
	builtIn := allowed == "all" || isVehicle(allowed) || slices.Contains(notVehicles, allowed)
	return !builtIn && !(u.named[allowed] && (u.namesCars || u.named[use]))
}

// An access says whom a list of allowed uses admits.
type access struct {
	open    []bool // by class
	unknown string // a use that is not understood, and to which some class owes its access
}

// readAccess reads the row's allowed_uses. An empty one admits all.
func (r *reader) readAccess(t *table) []bool {
	list := t.text("allowed_uses", "allowed_use")
	a, known := r.accesses[list]
	if !known {
		a = r.uses.access(list, r.travellers)
		r.accesses[list] = a
	}
	if a.unknown != "" {
		t.remark(fmt.Sprintf("the use %s is not known, and is taken to admit all traffic; define it in use_group.csv", text.Quote(a.unknown)))
	}
	return a.open
}

func (u *useTable) access(list string, travellers []traveller) (a access) {
	allowed := u.expand(list)
	admits := func(use string) bool {
		if list == "" || slices.ContainsFunc(allowed, func(s string) bool { return u.covers(s, use) }) {
			return true
		}
		i := slices.IndexFunc(allowed, func(s string) bool { return u.isUnknown(s, use) })
		if i >= 0 {
			a.unknown = allowed[i]
		}
		return i >= 0
	}
	for _, t := range travellers {
		a.open = append(a.open, !slices.ContainsFunc(t.uses, func(use string) bool { return !admits(use) }))
	}
	return a
}

// nameInFile returns the use or group after which a demand file is named, or "".
func (u *useTable) nameInFile(stem string) string {
	stem = strings.ToLower(stem)
	isSeparator := func(r rune) bool { return r != '+' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	words := strings.FieldsFunc(stem, isSeparator)
	for length := len(words); length > 0; length-- { // heavy_truck goes before truck
		for start := range len(words) - length + 1 {
			for _, joint := range []string{"_", " ", "-"} {
				name := u.singular(strings.Join(words[start:start+length], joint))
				if name != "all" && (u.has(name) || u.named[name] || len(name) > 1 && isVehicle(name)) {
					return name
				}
			}
		}
	}
	return ""
}
