package tntp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/internal/traffic/network"
)

// ReadClass reads a trips file, whose factors default to the given ones. It also returns
// notes on what has no effect.
func ReadClass(path string, factors network.Factors) (network.Class, []string, error) {
	return readFile(path, func(d *document) (network.Class, error) { return parseClass(d, factors) })
}

// parseClass reads a trips file. Its factors default to the given ones.
func parseClass(d *document, factors network.Factors) (c network.Class, err error) {
	var zones int
	var total, multiplier float64
	var errs [5]error
	zones, errs[0] = tag(d, "NUMBER OF ZONES", math.MaxInt, parseWhole)
	total, errs[1] = tag(d, "TOTAL OD FLOW", math.NaN(), parseNumber)
	multiplier, errs[2] = tag(d, "DEMAND MULTIPLIER", 1, parseNumber)
	c.Factors.Toll, errs[3] = tag(d, "TOLL FACTOR", factors.Toll, parseNumber)
	c.Factors.Distance, errs[4] = tag(d, "DISTANCE FACTOR", factors.Distance, parseNumber)
	if err := cmp.Or(errs[:]...); err != nil {
		return network.Class{}, err
	}
	if multiplier < 0 {
		return network.Class{}, d.tags["DEMAND MULTIPLIER"].errorf("<DEMAND MULTIPLIER> is negative: %v", multiplier)
	}
	if c.Trips, err = parseTrips(d, total); err != nil {
		return network.Class{}, err
	}
	seen := map[int]bool{}
	for i, t := range c.Trips {
		c.Trips[i].Demand *= multiplier
		seen[t.Origin], seen[t.Destination] = true, true
	}
	if len(seen) > zones {
		d.notef(d.tags["NUMBER OF ZONES"], "<NUMBER OF ZONES> is %d, but %d zones have trips; all are read", zones, len(seen))
	}
	c.Trips = slices.DeleteFunc(c.Trips, func(t network.Trip) bool { return t.Demand == 0 })
	return c, nil
}

// totalTolerance is the part by which <TOTAL OD FLOW> may miss the sum of rounded entries.
const totalTolerance = 1e-4

// A tripTable is a trips file as far as it has been read.
type tripTable struct {
	origin int
	trips  []network.Trip
	lines  map[[2]int]int // where each pair stands
}

// parseTrips reads the entries, and checks them against total unless that is NaN.
func parseTrips(d *document, total float64) ([]network.Trip, error) {
	t := tripTable{origin: none, lines: map[[2]int]int{}}
	for _, row := range d.body {
		if err := t.addRow(row); err != nil {
			return nil, row.errorf("%w", err)
		}
	}
	if t.origin == none {
		return nil, errors.New(`the file has no line such as "Origin 1"`)
	}
	var all, within float64
	for _, trip := range t.trips {
		all += trip.Demand
		if trip.Origin == trip.Destination {
			within += trip.Demand
		}
	}
	// Published totals are rounded, or were taken before the entries were, and
	// some leave out the trips within a zone.
	header := d.tags["TOTAL OD FLOW"]
	if slack := max(totalTolerance*total, lastPlace(header.text)/2); math.Abs(all-total) > slack && math.Abs(all-within-total) > slack {
		return nil, header.errorf("<TOTAL OD FLOW> is %s, but the entries add up to %.10g; if none is missing, correct or remove this line", header.text, all)
	}
	return t.trips, nil
}

// lastPlace returns the value of a 1 in the last digit of a decimal number.
func lastPlace(number string) float64 {
	digits, exponent, _ := strings.Cut(strings.ToLower(number), "e")
	_, decimals, _ := strings.Cut(digits, ".")
	power, _ := strconv.Atoi(exponent) // 0 if there is none
	return math.Pow10(power - len(decimals))
}

// cutOrigin returns what follows the word that starts an origin's entries.
func cutOrigin(s string) (rest string, found bool) {
	const word = "origin"
	if len(s) < len(word) || !strings.EqualFold(s[:len(word)], word) {
		return s, false
	}
	rest = strings.TrimLeftFunc(s[len(word):], func(r rune) bool { return isSeparator(r) || r == ':' })
	if rest != "" && strings.ContainsAny(strings.ToLower(rest[:1]), "abcdefghijklmnopqrstuvwxyz") { // "Original data"
		return s, false
	}
	return rest, true
}

// cutValue splits s after its first value, and skips the blanks that follow.
func cutValue(s string) (value, rest string) {
	end := strings.IndexFunc(s, func(r rune) bool { return isSeparator(r) || r == ':' })
	if end < 0 {
		return s, ""
	}
	return s[:end], strings.TrimSpace(s[end:])
}

func (t *tripTable) addRow(row line) error {
	s, isOrigin := cutOrigin(row.text)
	if isOrigin {
		var value string
		var err error
		value, s = cutValue(s)
		t.origin, err = parseWhole("origin", value)
		if err != nil {
			return err
		}
		s = strings.TrimPrefix(s, ":")
	}
	if t.origin == none {
		return errors.New(`entries must follow a line such as "Origin 1"; is this a trips file?`)
	}
	for {
		s = strings.TrimLeftFunc(s, isSeparator)
		if s == "" {
			return nil
		}
		entry, _, _ := strings.Cut(s[:min(len(s), 80)], ";")
		to, rest := cutValue(s)
		rest, ok := strings.CutPrefix(rest, ":")
		if !ok {
			return fmt.Errorf(`the entry %s has no colon; write it as "destination : trips;"`, text.Quote(entry))
		}
		var amount string
		amount, s = cutValue(strings.TrimSpace(rest))
		if amount == "" || strings.HasPrefix(s, ":") {
			return fmt.Errorf(`the entry %s has no number of trips; write it as "destination : trips;"`, text.Quote(entry))
		}
		if err := t.add(to, amount, row.number); err != nil {
			return err
		}
	}
}

func (t *tripTable) add(to, amount string, line int) error {
	destination, errTo := parseWhole("destination", to)
	demand, errDemand := parseNumber("number of trips", amount)
	key := [2]int{t.origin, destination}
	switch err := cmp.Or(errTo, errDemand); {
	case err != nil:
		return err
	case demand < 0:
		return fmt.Errorf("the number of trips from %d to %d is negative: %v", t.origin, destination, demand)
	case demand == 0:
	case t.lines[key] > 0:
		return fmt.Errorf("the trips from %d to %d are on line %d too; give each pair once", t.origin, destination, t.lines[key])
	default:
		t.lines[key], t.trips = line, append(t.trips, network.Trip{Origin: t.origin, Destination: destination, Demand: demand})
	}
	return nil
}
