package matrixfile

import (
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/ineireg/ineireg/internal/text"
)

// A row is a record with something in it.
type row struct {
	number  int      // as a spreadsheet shows it: from 1, with empty rows counted
	cells   []string // trimmed, and without the empty ones at the end
	fields  int      // the count of cells with those
	raw     string
	comment bool
}

func newRow(number int, cells []string, raw string) row {
	used := len(cells)
	for used > 0 && cells[used-1] == "" {
		used--
	}
	return row{number: number, cells: slices.Clone(cells[:used]), fields: len(cells), raw: raw}
}

func (r row) cell(j int) string {
	if j < len(r.cells) {
		return r.cells[j]
	}
	return ""
}

// rows yields the rows of CSV text. Unlike encoding/csv it counts empty rows,
// allows spaces around quotes without swallowing empty cells between tabs, and
// takes ' ' for any run of blanks.
func rows(content string, delimiter byte) iter.Seq2[row, error] {
	return func(yield func(row, error) bool) {
		var cells []string
		var size tally
		for number, rest := 1, content; rest != ""; number++ {
			start := rest
			cells = cells[:0]
			for more := true; more; {
				cell, after, closed := cutCell(rest, delimiter)
				if !closed {
					yield(row{}, text.ErrorAt(number, "row %d, column %d: the quote that opens the cell does not close at its end", number, len(cells)+1))
					return
				}
				if len(cells) > MaxDimension {
					yield(row{}, beyondLimits(number))
					return
				}
				cells = append(cells, strings.TrimFunc(cell, isBlank))
				more = after != "" && after[0] != '\n'
				rest = after[min(1, len(after)):]
			}
			r := newRow(number, cells, start[:len(start)-len(rest)])
			if strings.TrimSuffix(r.raw, "\n") == quotedEmpty {
				r.cells = []string{quotedEmpty}
			}
			if err := size.add(len(r.cells)); err != nil {
				yield(row{}, err)
				return
			}
			if len(r.cells) > 0 && !yield(r, nil) {
				return
			}
		}
	}
}

// quotedEmpty is how a table of one column tells an empty cell from an empty row.
const quotedEmpty = `""`

func isBlank(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' }

// cutCell returns the first cell of s, and the rest from the delimiter or the
// line end on.
func cutCell(s string, delimiter byte) (cell, rest string, closed bool) {
	ends := func(c byte) bool { return c == delimiter || c == '\n' || delimiter == ' ' && c == '\t' }
	skipBlanks := func(s string) string {
		for s != "" && (s[0] == ' ' || s[0] == '\t' && delimiter != '\t') {
			s = s[1:]
		}
		return s
	}
	s = skipBlanks(s)
	if !strings.HasPrefix(s, `"`) {
		i := 0
		if strings.HasPrefix(s, "(") {
			i = len(bracketed.FindString(s))
		}
		for i < len(s) && !ends(s[i]) {
			i++
		}
		return s[:i], s[i:], true
	}
	for i := 1; i < len(s); i++ {
		if s[i] != '"' {
			continue
		}
		if rest = s[i+1:]; strings.HasPrefix(rest, `"`) {
			i++
			continue
		}
		if delimiter != ' ' {
			rest = skipBlanks(rest)
		}
		return strings.ReplaceAll(s[1:i], `""`, `"`), rest, rest == "" || ends(rest[0])
	}
	return "", "", false
}

// bracketed matches a tuple such as (3, -3), which is one cell even without quotes.
var bracketed = regexp.MustCompile(`^\([-+−\d.,;/ ]{1,100}\)`)

var sepLine = regexp.MustCompile(`^"?(?i:sep)=([^\n"0-9.+\-a-zA-Z[:^ascii:]])"?[,;\t ]*\n`)

// declaredDelimiter takes off a first line such as "sep=;", which Excel obeys
// and does not show.
func declaredDelimiter(content string) (rest string, delimiter byte) {
	if m := sepLine.FindStringSubmatch(content); m != nil {
		return content[len(m[0]):], m[1][0]
	}
	return content, 0
}

// sampleSize is how many bytes of a file decide its delimiter.
const sampleSize = 1 << 18

// guessDelimiter returns the delimiter that puts most digits into cells that
// are numbers. A comma, which may be part of a number, loses a tie.
func guessDelimiter(content string) byte {
	sample := content[:min(len(content), sampleSize)]
	most, commaSplits := trySplit(sample, ',')
	best := byte(',')
	for _, delimiter := range []byte("|;\t") {
		if strings.IndexByte(sample, delimiter) < 0 {
			continue
		}
		if digits, splits := trySplit(sample, delimiter); splits && digits >= most {
			best, most = delimiter, digits
		}
	}
	// Labels hold spaces, so these delimit only where nothing else does.
	if best == ',' && !commaSplits && strings.Contains(sample, " ") {
		if digits, splits := trySplit(sample, ' '); splits && digits > most {
			best = ' '
		}
	}
	return best
}

// trySplit counts the digits of the numbers that a delimiter sets apart, and
// reports whether it splits at least half of the rows that hold any.
func trySplit(sample string, delimiter byte) (digits int, splits bool) {
	split, whole := 0, 0
	for r, err := range rows(sample, delimiter) {
		if err != nil {
			break
		}
		before, filled := digits, 0
		for _, cell := range r.cells {
			if cell != "" {
				filled++
			}
			if isNumber(cell) || len(r.cells) > 1 && isPair(cell) {
				for _, c := range cell {
					if unicode.IsDigit(c) {
						digits++
					}
				}
			}
		}
		switch {
		case digits == before || r.looksLikeComment():
			digits = before
		case filled > 1:
			split++
		case delimiter != ',' && r.fields > 1 && r.cells[0] != "" && !strings.Contains(r.raw, ","):
			split++ // one column with a delimiter after it
		default:
			whole++
		}
	}
	return digits, split > 0 && split >= whole
}

func (r row) looksLikeComment() bool { return strings.HasPrefix(r.raw, "# ") || r.raw == "#\n" }

// markComments tells "# seed, 1" from a row that is labelled "# of wins".
func markComments(all []row) {
	labelled := false
	for _, r := range slices.Backward(all) {
		if !r.looksLikeComment() {
			labelled = kindOf(r.cells[0]) == words
			break
		}
	}
	for i, r := range all {
		all[i].comment = r.looksLikeComment() && (!labelled || len(r.cells) == 1 || census(r.cells[1:])[numeric] < len(r.cells)-1)
	}
}

// census counts cells by kind.
func census(cells []string) (count [words + 1]int) {
	for _, cell := range cells {
		count[kindOf(cell)]++
	}
	return count
}
