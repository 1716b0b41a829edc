// Package tntp reads the network, trips and node files of the TNTP format. An error or a
// note names the file, the line and the cause.
package tntp

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/ineireg/ineireg/internal/text"
)

// maxFileSize limits each TNTP file: 512 MiB.
const maxFileSize = 512 << 20

// none stands for a missing number or place.
const none = -1

// A document is a TNTP file, sorted into its kinds of lines.
type document struct {
	tags     map[string]line // the metadata, by upper-case name
	preamble []line          // the comments and titles above the first row
	body     []line          // the rows, without their comments
	titles   []line          // the lines above the first row that are no comments

	known []string // the tags that the reader asked for
	notes []string
}

type line struct {
	number int
	text   string
}

func (l line) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %w", l.number, fmt.Errorf(format, args...))
}

func (d *document) notef(l line, format string, args ...any) {
	d.notes = append(d.notes, l.errorf(format, args...).Error())
}

// readFile decodes a file and parses it. Its errors and notes start with the path.
func readFile[T any](path string, interpret func(*document) (T, error)) (result T, notes []string, err error) {
	content, _, err := text.ReadFile(path, maxFileSize) // a guessed code page can only touch comments
	if err != nil {
		return result, nil, err
	}
	if result, notes, err = parse(content, interpret); err != nil {
		return result, nil, fmt.Errorf("%s: %w", text.Name(path), err)
	}
	for i, note := range notes {
		notes[i] = text.Name(path) + ": " + note
	}
	return result, notes, nil
}

func parse[T any](content string, interpret func(*document) (T, error)) (result T, notes []string, err error) {
	d := &document{tags: map[string]line{}}
	number := 0
	for s := range strings.Lines(content) {
		number++
		if err := d.add(line{number, s}); err != nil {
			return result, nil, err
		}
	}
	if result, err = interpret(d); err != nil {
		return result, nil, err
	}
	d.noteUnread()
	return result, d.notes, nil
}

func (d *document) add(l line) error {
	var comment string
	if at := strings.IndexAny(l.text, "~#"); at >= 0 {
		l.text, comment = l.text[:at], l.text[at+1:]
	}
	l.text = strings.TrimFunc(l.text, func(r rune) bool { return isSeparator(r) || r == '\x1a' || r == '\ufeff' })
	switch name, value, closed := strings.Cut(l.text, ">"); {
	case closed && l.text[0] == '<':
		name, l.text = strings.ToUpper(strings.Join(strings.Fields(name[1:]), " ")), strings.TrimSpace(value)
		if old, ok := d.tags[name]; ok && old.text != l.text && name != "ORIGINAL HEADER" {
			return l.errorf("%s is on line %d too, with another value", quoteTag(name), old.number)
		}
		d.tags[name] = l
	case l.text == "":
	case len(d.body) == 0 && !isRow(l.text):
		d.titles, d.preamble = append(d.titles, l), append(d.preamble, l)
	default:
		d.body = append(d.body, l)
	}
	if comment != "" && len(d.body) == 0 {
		d.preamble = append(d.preamble, line{l.number, comment})
	}
	return nil
}

// isRow reports whether a line starts with a number or with an origin.
func isRow(s string) bool {
	_, isOrigin := cutOrigin(s)
	return isOrigin || strings.ContainsAny(s[:1], "0123456789+-.")
}

func quoteTag(name string) string { return "<" + strings.Trim(text.Quote(name), `"`) + ">" }

// noteUnread names the titles and tags that played no part.
func (d *document) noteUnread() {
	for _, l := range d.titles {
		d.notef(l, "%s is skipped as a title; a comment starts with ~", text.Quote(l.text))
	}
	for _, name := range slices.SortedFunc(maps.Keys(d.tags), func(a, b string) int { return d.tags[a].number - d.tags[b].number }) {
		if !slices.Contains(d.known, quoteTag(name)) && name != "END OF METADATA" && name != "ORIGINAL HEADER" {
			d.notef(d.tags[name], "the tag %s is unknown here, and has no effect; this file may have %s", quoteTag(name), strings.Join(d.known, ", "))
		}
	}
}

// tag returns the value of a line of metadata, or missing if there is none.
func tag[T any](d *document, name string, missing T, read func(name, s string) (T, error)) (T, error) {
	d.known = append(d.known, quoteTag(name))
	l, ok := d.tags[name]
	if !ok {
		return missing, nil
	}
	v, err := read(quoteTag(name), l.text)
	if err != nil {
		return v, l.errorf("%w", err)
	}
	return v, nil
}

func isSeparator(r rune) bool { return r == ';' || unicode.IsSpace(r) }

func fields(s string) []string { return strings.FieldsFunc(s, isSeparator) }

func parseNumber(name, s string) (float64, error) {
	v, ok := text.FiniteNumber(s)
	switch {
	case ok:
		return v, nil
	case strings.Contains(s, ","):
		return 0, fmt.Errorf("the %s is %s; write numbers with a decimal point and no comma, and part them with tabs or spaces", name, text.Quote(s))
	}
	return 0, fmt.Errorf("the %s is %s, which is not a finite number", name, text.Quote(s))
}

// parseWhole reads a count or a node, which may be written as 12.0 or 1.2e1.
func parseWhole(name, s string) (int, error) {
	v, err := parseNumber(name, s)
	if err == nil && (v != math.Trunc(v) || v < 0 || v > math.MaxInt>>10) {
		return 0, fmt.Errorf("the %s is %s; it must be a whole number from 0 to %d", name, text.Quote(s), math.MaxInt>>10)
	}
	return int(v), err
}
