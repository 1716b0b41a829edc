package matrixfile

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"

	"github.com/ineireg/ineireg/internal/text"
)

// parseNumber reads a finite number as a spreadsheet shows it, given the
// decimal mark. The unit is '%', a currency sign, or 0.
func parseNumber(cell string, mark byte) (value float64, unit rune, ok bool) {
	if mark == '.' || !strings.Contains(cell, ".") { // the usual case, in a fraction of the time
		if value, ok := text.FiniteNumber(strings.Replace(cell, string(mark), ".", 1)); ok {
			return value, 0, true
		}
	}
	s := strings.Map(plainRune, width.Fold.String(cell))
	if value, ok := parseFraction(s); ok {
		return value, 0, true
	}
	sign := ""
	if s != "" && (s[0] == '-' || s[0] == '+') {
		sign, s = s[:1], s[1:]
	}
	if r, size := utf8.DecodeRuneInString(s); unicode.Is(unicode.Sc, r) {
		unit, s = r, s[size:]
	} else if r, size := utf8.DecodeLastRuneInString(s); r == '%' || unicode.Is(unicode.Sc, r) {
		unit, s = r, s[:len(s)-size]
	}
	s = sign + strings.TrimSpace(s)

	whole, decimals, _ := strings.Cut(s, string(mark))
	if strings.ContainsAny(whole, "., '") {
		if !grouped.MatchString(whole) {
			return 0, 0, false
		}
		whole = separators.Replace(whole)
	}
	if strings.Contains(s, string(mark)) {
		whole += "." + decimals
	}
	if unit == '%' {
		whole += "e-2"
	}
	value, ok = text.FiniteNumber(whole)
	return value, unit, ok
}

var (
	// Digits in threes, or in India's twos before the last three.
	grouped    = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}((,\d{3})+|(\.\d{3})+|( \d{3})+|('\d{3})+|(,\d\d)+,\d{3})$`)
	separators = strings.NewReplacer(",", "", ".", "", " ", "", "'", "")
)

// fraction matches 1/3 and -2 1/2. A leading zero, as in 01/03, marks a date.
var fraction = regexp.MustCompile(`^([+-]?)(?:(\d{1,15}) +)?(0|[1-9]\d{0,99}) ?/ ?([1-9]\d{0,99})$`)

func parseFraction(s string) (float64, bool) {
	if !strings.Contains(s, "/") {
		return 0, false
	}
	m := fraction.FindStringSubmatch(s)
	if m == nil {
		return 0, false
	}
	whole, _ := text.FiniteNumber(m[2])
	numerator, _ := text.FiniteNumber(m[3])
	denominator, _ := text.FiniteNumber(m[4])
	value := (whole*denominator + numerator) / denominator
	if m[1] == "-" {
		value = -value
	}
	return value, m[2] == "" || numerator < denominator
}

func parseInfinity(s string) (float64, bool) {
	value, err := strconv.ParseFloat(strings.Replace(strings.Map(plainRune, s), "∞", "inf", 1), 64)
	return value, err == nil && math.IsInf(value, 0)
}

func plainRune(r rune) rune {
	switch {
	case r == '−' || r == '–' || r == '‐' || r == '‑':
		return '-'
	case r == '⁄':
		return '/'
	case r == '’':
		return '\''
	case unicode.Is(unicode.Zs, r):
		return ' '
	}
	return r
}

// A kind is what a cell may be on its own.
type kind int

const (
	empty   kind = iota
	numeric      // a number with one decimal mark or the other, or a pair of numbers
	spoilt       // what stands where a number was meant: NaN, #DIV/0!, 1/3/25, (5)
	words
)

var missingValues = []string{
	quotedEmpty, "-", "--", "—", "?", ".", "...", "…", "na", "n/a", "n.a.", "nan", "-nan", "null", "none", "missing",
	"inf", "+inf", "-inf", "infinity", "+infinity", "-infinity", "∞", "+∞", "-∞",
	"#n/a", "#nv", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!",
}

// tuple matches a label such as (2, 0, 1) or (3,).
var tuple = regexp.MustCompile(`^[(\[][^,;]+(,|([,;][^,;]+){2,})[)\]]$`)

func kindOf(cell string) kind {
	isLetter := func(r rune) bool { return unicode.IsLetter(r) && r != 'e' && r != 'E' }
	if cell == "" {
		return empty
	}
	if isNumber(cell) || isPair(cell) {
		return numeric
	}
	if tuple.MatchString(cell) {
		return words
	}
	first, _ := utf8.DecodeRuneInString(cell)
	if slices.Contains(missingValues, strings.Map(plainRune, strings.ToLower(cell))) ||
		strings.ContainsFunc(cell, unicode.IsDigit) && !strings.ContainsFunc(cell, isLetter) && !unicode.IsLetter(first) && first != '#' {
		return spoilt
	}
	return words
}

// anyNumber reads a cell with a decimal point or, failing that, a comma.
func anyNumber(cell string) (float64, bool) {
	value, _, ok := parseNumber(cell, '.')
	if !ok {
		value, _, ok = parseNumber(cell, ',')
	}
	return value, ok
}

// date matches dates and times as spreadsheets show them.
var date = regexp.MustCompile(`(?i)^\d+[-/.]\d+[-/.]\d|^\d+:\d\d|^0\d/\d|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-. ]\d|\d[-. ]+(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)`)

func isNumber(cell string) bool {
	_, ok := anyNumber(cell)
	return ok
}

// whyNotNumber completes a sentence about a cell that parseNumber refuses.
func whyNotNumber(cell string) string {
	inner := strings.TrimSuffix(strings.TrimPrefix(cell, "("), ")")
	value, err := strconv.ParseFloat(cell, 64)
	switch {
	case cell == "" || cell == quotedEmpty:
		return "the cell is empty; write 0 for zero"
	case err != nil && value != 0:
		return text.Quote(cell) + " is too large for a 64-bit float"
	case isPair(cell):
		return text.Quote(cell) + " holds two numbers; a cell takes one"
	case isNumber(inner) || isNumber(strings.TrimSuffix(cell, "-")):
		return text.Quote(cell) + " is not a plain number; write a negative one with a minus sign in front"
	case date.MatchString(cell):
		return text.Quote(cell) + " looks like a date, which is what a spreadsheet makes of 1/3; write it as =1/3, or as a decimal number"
	}
	return text.Quote(cell) + " is not a finite number"
}
