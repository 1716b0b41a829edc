package text

import (
	"fmt"
	"strings"
	"unicode"
)

// Printable makes text from a file safe for one line of a terminal.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}

// Counted returns a count with its noun, as in "1 link" or "2 links".
func Counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
