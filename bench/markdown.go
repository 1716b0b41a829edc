package main

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

const (
	page  = "docs/reference/performance.md"
	chart = "docs/reference/performance.svg"
)

// table is a Markdown table.
type table struct{ strings.Builder }

// newTable aligns all columns to the right but the given number of first ones.
func newTable(left int, header ...string) *table {
	t := new(table)
	t.add(header...)
	t.WriteString(strings.Repeat("|---", left) + strings.Repeat("|--:", len(header)-left) + "|\n")
	return t
}

func (t *table) add(cells ...string) { t.WriteString("| " + strings.Join(cells, " | ") + " |\n") }

func count(n int) string { return message.NewPrinter(language.English).Sprint(n) }

// rounded formats v to so many significant digits, without an exponent.
func rounded(v float64, digits int) string {
	if math.IsNaN(v) {
		return "–"
	}
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64)
	if v >= 1000 {
		return count(int(v))
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}

func duration(seconds float64) string {
	switch {
	case seconds < 1e-3:
		return rounded(seconds*1e6, 3) + " µs"
	case seconds < 1:
		return rounded(seconds*1e3, 3) + " ms"
	}
	return rounded(seconds, 3) + " s"
}

func ratio(v float64) string         { return rounded(v, 2) + "×" }
func megabytes(bytes float64) string { return rounded(bytes/1e6, 3) + " MB" }

// beside formats a peer's time, and ours over it, in bold if we lose.
func beside(ours, peer float64) string {
	text := fmt.Sprintf("%s (%s)", duration(peer), ratio(ours/peer))
	if peer < ours {
		return "**" + text + "**"
	}
	return text
}

func small(v float64) string {
	if v == 0 {
		return "0"
	}
	return strings.NewReplacer("e-0", "e-", "e+00", "", "e+0", "e").Replace(fmt.Sprintf("%.0e", v))
}

func updatePage(name, text string) error {
	content, err := os.ReadFile(page)
	if err != nil {
		return err
	}
	updated, err := replaceSection(string(content), name, text)
	if err != nil {
		return err
	}
	return os.WriteFile(page, []byte(updated), 0o644)
}

// replaceSection puts text between the two comments that mark a section.
func replaceSection(content, name, text string) (string, error) {
	begin, end := "<!-- bench "+name+" -->\n", "<!-- end "+name+" -->\n"
	before, rest, _ := strings.Cut(content, begin)
	_, after, found := strings.Cut(rest, end)
	if !found {
		return "", fmt.Errorf("%s lacks the lines %q and %q", page, begin, end)
	}
	return before + begin + "\n" + text + "\n" + end + after, nil
}
