package text

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

var oneLine = strings.NewReplacer("\n", " ", "\r", " ", "\t", " ")

// Printable makes text from a file safe for one line of a terminal.
func Printable(s string) string { return PrintableLines(oneLine.Replace(s)) }

// PrintableLines returns s as a terminal can show it. What would steer the terminal or
// reorder the text is spelt out, as in \u001b. Line ends and tabs stay.
func PrintableLines(s string) string {
	if utf8.ValidString(s) && !strings.ContainsFunc(s, steers) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if steers(r) {
			fmt.Fprintf(&b, `\u%04x`, r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

func steers(r rune) bool {
	if r < utf8.RuneSelf {
		return unicode.IsControl(r) && r != '\n' && r != '\t'
	}
	return unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}
