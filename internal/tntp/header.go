package tntp

import (
	"regexp"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/text"
)

// A column is one of the standard columns of a TNTP file.
type column struct {
	name     string
	spelling string // the names that headers give it, in lower case and without blanks or signs
	need     need
}

// A need says what to do if a header does not name a column.
type need int

const (
	optional need = iota // nothing
	usual                // take what stands in its standard place, if that has an unknown name
	required             // the same, and fail otherwise
)

func (c column) isCalled(name string) bool { return slices.Contains(strings.Fields(c.spelling), name) }

// columns lists a file's columns in their standard order.
type columns []column

func (cs columns) index(name string) int {
	return slices.IndexFunc(cs, func(c column) bool { return c.isCalled(plain(name)) })
}

var (
	bracketed   = regexp.MustCompile(`\([^)]*\)|\[[^\]]*\]`) // as units are
	punctuation = regexp.MustCompile(`[^\pL\pN]+`)
)

func plain(name string) string { return punctuation.ReplaceAllString(strings.ToLower(name), "") }

// split returns the names in a header. Tabs, commas or semicolons part them, and so
// do blanks unless they are inside a name, as in "Free Flow Time".
func (cs columns) split(header string) (names []string) {
	const longestName = 4 // in words
	cells := strings.FieldsFunc(bracketed.ReplaceAllString(header, " "), func(r rune) bool { return strings.ContainsRune("\t,;", r) })
	cells = slices.DeleteFunc(cells, func(cell string) bool { return plain(cell) == "" })
	for _, cell := range cells {
		var found []string
		for words := strings.Fields(cell); len(words) > 0; {
			n := min(longestName, len(words))
			for n > 1 && cs.index(strings.Join(words[:n], "")) == none {
				n--
			}
			found, words = append(found, strings.Join(words[:n], " ")), words[n:]
		}
		if len(cells) > 2 && slices.ContainsFunc(found, func(name string) bool { return cs.index(name) == none }) {
			found = []string{strings.TrimSpace(cell)}
		}
		names = append(names, found...)
	}
	return slices.DeleteFunc(names, func(name string) bool { return plain(name) == "" })
}

// header finds the last line above the rows that is mostly names of columns.
func (d *document) header(cs columns) (header line, names []string) {
	for _, l := range slices.Backward(d.preamble) {
		names, known := cs.split(l.text), 0
		for _, name := range names {
			if cs.index(name) != none {
				known++
			}
		}
		if known >= min(4, len(cs)-1) && 2*known >= len(names) {
			d.titles = slices.DeleteFunc(d.titles, func(title line) bool { return title == l })
			return l, names
		}
	}
	return line{}, nil
}

// A layout says where the columns stand in a row.
type layout struct {
	columns
	places []int // by column, or none
	widest int   // the most values in a row
}

// layout follows the header, and allows rows as wide as that or as widest. A
// column that the header does not name keeps its standard place if that
// is free, and if the column is not optional or the header ends before it.
func (d *document) layout(cs columns, widest int) layout {
	header, names := d.header(cs)
	places, standard := slices.Repeat([]int{none}, len(cs)), make([]int, len(cs))
	understood := true
	for at, name := range names {
		if c := cs.index(name); c != none {
			places[c], understood = at, understood && places[c] == none
		}
	}
	var guessed []string
	for c, column := range cs {
		standard[c] = c
		switch {
		case places[c] != none:
		case slices.Contains(places, c):
			understood = understood && column.need != required
		case c >= len(names), strings.HasPrefix(plain(names[c]), plain(column.name)):
			places[c] = c
		case column.need != optional:
			places[c], guessed = c, append(guessed, text.Quote(names[c])+" as the "+column.name)
		}
	}
	if !understood {
		d.notef(header, "the header is not understood, so the columns are read in the standard order: %s", cs.names())
		return layout{cs, standard, widest}
	}
	if guessed != nil {
		d.notef(header, "going by its place, the reader takes the column %s", strings.Join(guessed, ", and "))
	}
	for at, name := range names {
		if !slices.Contains(places, at) {
			d.notef(header, "the column %s is not used", text.Quote(name))
		}
	}
	return layout{cs, places, max(widest, len(names))}
}

func (cs columns) names() string {
	names := make([]string, len(cs))
	for i, c := range cs {
		names[i] = c.name
	}
	return strings.Join(names, ", ")
}

func (l layout) has(column int, cells []string) bool {
	return l.places[column] != none && l.places[column] < len(cells)
}

// pick returns a row's cells in the standard order, with "" for an optional one
// that it lacks. It reports false if the row is too short or too long.
func (l layout) pick(cells []string) ([]string, bool) {
	picked := make([]string, len(l.columns))
	for c, at := range l.places {
		if l.has(c, cells) {
			picked[c] = cells[at]
		} else if l.columns[c].need == required {
			return nil, false
		}
	}
	return picked, len(cells) <= l.widest
}
