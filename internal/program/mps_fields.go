package program

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/ineireg/ineireg/internal/text"
)

// The free form parts fields by spaces. The fixed form puts them in set
// columns, so that a name may hold spaces or be left out. A file does not say
// which form it has. It is read as fixed for as long as every line fits.

// A fixedLayout has a letter for each field of the fixed form: x if it must be
// filled, ? if it may be, and - if it must be blank.
type fixedLayout string

// fixedColumns are where the fields start and end, from 0. A number may spill
// into the gaps beside it.
var fixedColumns = [6]struct {
	start, end int
	name       bool
}{{1, 3, false}, {4, 12, true}, {14, 22, true}, {23, 38, false}, {39, 47, true}, {48, cardWidth, false}}

// cardWidth is where the sequence numbers of punched cards begin.
const cardWidth = 72

// fields returns the fields of a line that are not blank, without a comment.
func (r *mpsReader) fields(line string, words []string) []string {
	// A $ in place of a row's name starts a comment.
	for i := 2; i < len(words); i++ {
		if words[i][0] == '$' && !r.isName(words[i]) {
			for _, word := range slices.Backward(words[i:]) {
				line = line[:strings.LastIndex(line, word)]
			}
			words = words[:i]
		}
	}
	if r.free || slices.Contains(words, marker) {
		return words
	}
	fields, fits := r.section.fixed.split(r.split[:0], line)
	if r.free = !fits; r.free {
		return words
	}
	if i := slices.IndexFunc(fields, func(f string) bool { return strings.Contains(f, " ") }); i >= 0 {
		r.note("spaces", "the file is read in fixed form, where %s is one name", text.Quote(fields[i]))
	}
	return fields
}

func (r *mpsReader) isName(word string) bool {
	return r.rows.has(word) || r.columns.has(word)
}

// split appends the fields that are not blank, if the line fits the layout.
func (layout fixedLayout) split(fields []string, line string) (_ []string, fits bool) {
	var letters []rune // nil while each takes one byte
	if utf8.RuneCountInString(line) < len(line) {
		letters = []rune(line)
	}
	part := func(start, end int) string {
		if letters != nil {
			return strings.Trim(string(letters[min(start, len(letters)):min(end, len(letters))]), " ")
		}
		return strings.Trim(line[min(start, len(line)):min(end, len(line))], " ")
	}
	if strings.Contains(strings.TrimRight(line, " \t"), "\t") || part(cardWidth-1, cardWidth) != "" {
		return nil, false
	}
	end := 0
	for i, c := range fixedColumns {
		field := strings.TrimSpace(part(c.start, c.end))
		switch {
		case part(end, c.start) != "", !c.name && strings.Contains(field, " "):
			return nil, false
		case field == "" && layout[i] == 'x', field != "" && layout[i] == '-':
			return nil, false
		case field != "":
			fields = append(fields, field)
		}
		end = c.end
	}
	return fields, true
}

// decodeLine returns a line as UTF-8, in case it is in a legacy code page.
func decodeLine(raw []byte) (string, error) {
	if bytes.IndexByte(raw, 0) >= 0 {
		return "", errors.New("it holds zero bytes, which plain text does not")
	}
	if utf8.Valid(raw) {
		return string(raw), nil
	}
	line, _, err := text.Decode(raw)
	return line, err
}

// parseLimit reads a number that may be infinite.
func parseLimit(field string) (float64, error) {
	v, err := parseNumber(field)
	return AsLimit(v), err
}

// parseCoefficient reads a number that must be finite.
func parseCoefficient(field string) (float64, error) {
	v, err := parseNumber(field)
	if math.IsInf(v, 0) {
		return 0, fmt.Errorf("%s is infinite, which only a limit may be", text.Quote(field))
	}
	return v, err
}

func parseNumber(field string) (float64, error) {
	v, ok := text.FortranNumber(field)
	if !ok {
		return 0, fmt.Errorf("%s is not a number such as -1.5 or 2e3", text.Quote(field))
	}
	return v, nil
}
