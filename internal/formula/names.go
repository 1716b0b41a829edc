package formula

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/ineireg/ineireg/internal/text"
)

// Match reports whether a name matches a pattern, in which * stands for any characters
// and ? for one. All else stands for itself, also the brackets that tools put in names.
func Match(pattern, name string) bool {
	var afterStar, retry string // what follows the latest *, and where that was tried
	starred := false
	for name != "" {
		_, size := utf8.DecodeRuneInString(name)
		switch {
		case strings.HasPrefix(pattern, "*"):
			pattern = pattern[1:]
			afterStar, retry, starred = pattern, name, true
		case strings.HasPrefix(pattern, "?"):
			pattern, name = pattern[1:], name[size:]
		case strings.HasPrefix(pattern, name[:size]):
			pattern, name = pattern[size:], name[size:]
		case starred:
			_, size = utf8.DecodeRuneInString(retry)
			retry = retry[size:]
			pattern, name = afterStar, retry
		default:
			return false
		}
	}
	return strings.Trim(pattern, "*") == ""
}

// Select returns the positions of the names that a pattern means: the one that equals it,
// or else all that match. If there are none, the error names the nearest. Kind is what
// the names are of, such as "variable".
func Select(kind, pattern string, names []string) ([]int, error) {
	prefix := pattern
	if wild := strings.IndexAny(pattern, "*?"); wild >= 0 {
		prefix = pattern[:wild]
	}
	var found []int
	for j, name := range names {
		switch {
		case !strings.HasPrefix(name, prefix):
		case name == pattern:
			return []int{j}, nil
		case Match(pattern, name):
			found = append(found, j)
		}
	}
	if found == nil {
		return nil, fmt.Errorf("no %s matches %s%s", kind, text.Quote(pattern), Suggest(pattern, names))
	}
	return found, nil
}

// Suggest returns the end of a message that names the nearest of the names, or "" if
// there are none. The word may be a pattern.
func Suggest(word string, names []string) string {
	if len(names) == 0 {
		return ""
	}
	wanted := folded(word)
	nearest, least := "", -1
	for _, name := range names {
		if d := editDistance(wanted, folded(name)); least < 0 || d < least {
			nearest, least = name, d
		}
	}
	return "; the nearest name is " + text.Quote(nearest)
}

// compared is the number of characters of a name by which it is near another.
const compared = 64

func folded(name string) []rune {
	runes := []rune(strings.ToLower(name[:min(len(name), utf8.UTFMax*compared)]))
	return runes[:min(len(runes), compared)]
}

// editDistance counts the insertions, deletions, changes and swaps of neighbours that
// make the pattern match the name.
func editDistance(pattern, name []rune) int {
	var older, previous, row [compared + 1]int
	for j := range row {
		row[j] = j
	}
	for i, p := range pattern {
		older, previous = previous, row
		gap := 1
		if p == '*' {
			gap = 0
		}
		row[0] = previous[0] + gap
		for j, c := range name {
			change := previous[j] + gap
			if p == c || p == '?' {
				change = previous[j]
			}
			row[j+1] = min(change, previous[j+1]+gap, row[j]+gap)
			if i > 0 && j > 0 && p == name[j-1] && c == pattern[i-1] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(name)]
}

// A PartError is a fault in one part of a model. A reader of files finds its place by it.
type PartError struct {
	// Constraint is the name of the constraint at fault. If it is empty, the fault is in
	// Level: 0 for the objective, and k for the k-th goal.
	Constraint string
	Level      int
	// Player, if set, is the one at fault in that level.
	Player string
	Err    error
}

func (e *PartError) Unwrap() error { return e.Err }

func (e *PartError) Error() string {
	part := "the objective"
	switch {
	case e.Constraint != "":
		part = "constraint " + text.Quote(e.Constraint)
	case e.Player != "":
		part = "player " + text.Quote(e.Player)
	case e.Level > 0:
		part = fmt.Sprint("goal ", e.Level)
	}
	return part + ": " + e.Err.Error()
}
