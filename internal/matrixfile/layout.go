package matrixfile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/text"
)

// maxText limits the rows of text above the numbers, and the columns beside them.
const maxText = 100

// A sheet is a table whose numbers are being told from the text around them.
type sheet struct {
	Table
	Options
	delimiter   byte
	above, body []row
	header      row // with no cells if there is none
	labelColumn int
	paired      bool // the file gives both players' payoffs
	left, right int  // the numbers are in the columns left ≤ j < right
}

func (s *sheet) notef(format string, args ...any) {
	s.Notes = append(s.Notes, fmt.Sprintf(format, args...))
}

func (s *sheet) column(j int) []string {
	cells := make([]string, len(s.body))
	for i, r := range s.body {
		cells[i] = r.cell(j)
	}
	return cells
}

// isText reports whether cells can only be labels or prose.
func isText(cells []string) bool {
	found := false
	for _, cell := range cells {
		k := kindOf(cell)
		if k == numeric {
			return false
		}
		found = found || k == words
	}
	return found
}

// isHeading tells text from a label with spoilt numbers, given the last row.
func isHeading(r, last row) bool {
	if !isText(r.cells) {
		return false
	}
	label := slices.IndexFunc(r.cells, func(cell string) bool { return kindOf(cell) == words })
	count := census(r.cells[label+1:])
	return len(r.cells) != len(last.cells) || kindOf(last.cell(label)) != words || count[spoilt] == 0 || count[words] > 0
}

// findBody sets apart the rows above and below the numbers, and finds the
// columns that the rest fill.
func (s *sheet) findBody(all []row) error {
	if slices.ContainsFunc(all, func(r row) bool { return len(r.cells) > 1 }) {
		all = slices.DeleteFunc(all, func(r row) bool { return r.cells[0] == quotedEmpty })
	}
	markComments(all)
	first := s.preamble(all)
	for first < len(all) && (all[first].comment || isHeading(all[first], all[len(all)-1])) {
		first++
	}
	switch {
	case len(all) == 0:
		return errors.New("it is empty")
	case first == len(all):
		return fmt.Errorf("it holds no numbers; row %d is %s", all[len(all)-1].number, text.Quote(s.prose(all[len(all)-1])))
	}
	isComment := func(r row) bool { return r.comment }
	s.above, s.body = all[:first], slices.DeleteFunc(all[first:], isComment)
	if len(slices.DeleteFunc(slices.Clone(s.above), isComment)) > maxText {
		return fmt.Errorf("row %d: the first numbers come after more than the limit of %d rows of text", s.body[0].number, maxText)
	}

	end := len(s.body)
	for end > 1 && len(s.body[end-1].cells) == 1 && isText(s.body[end-1].cells) {
		end--
	}
	if end < len(s.body) && s.body[end].number > s.body[end-1].number+1 {
		s.notef("the text from row %d on, %s, is left out", s.body[end].number, text.Quote(s.body[end].cells[0]))
		s.body = s.body[:end]
	}

	// The width is that of most rows, so that the odd one gets the blame.
	widths := map[int]int{}
	s.left = math.MaxInt
	for _, r := range s.body {
		s.left = min(s.left, slices.IndexFunc(r.cells, func(cell string) bool { return cell != "" }))
		widths[len(r.cells)]++
	}
	for _, r := range s.body {
		if widths[len(r.cells)] > widths[s.right] {
			s.right = len(r.cells)
		}
	}
	for _, r := range s.body { // a row that is wider only where the others have empty cells
		if len(r.cells) > s.right && len(r.cells) <= s.body[0].fields && len(r.cells) <= s.body[len(s.body)-1].fields {
			s.right = len(r.cells)
		}
	}
	return nil
}

// preamble counts the rows of a title that may hold numbers, such as a year.
// They start with words, are not as wide as the table, and end at an empty row.
func (s *sheet) preamble(all []row) int {
	for i := 0; i+2 < len(all); i++ {
		if r := all[i]; kindOf(r.cells[0]) != words || len(r.cells) == len(all[len(all)-1].cells) {
			break
		}
		if all[i+1].number == all[i].number+1 {
			continue
		}
		if all[i+2].number > all[i+1].number+1 {
			break // every row has an empty one below it
		}
		if slices.ContainsFunc(all[:i+1], func(r row) bool { return !r.comment && !isText(r.cells) }) {
			s.notef("what is above the empty row %d is read as the title", all[i].number+1)
		}
		return i + 1
	}
	return 0
}

// prose returns a row as the sentence that it was before it was split.
func (s *sheet) prose(r row) string {
	if cells := slices.DeleteFunc(slices.Clone(r.cells), func(cell string) bool { return cell == "" }); len(cells) == 1 {
		return strings.TrimPrefix(cells[0], "# ")
	}
	if s.delimiter == 0 {
		return strings.TrimSpace(strings.Join(r.cells, " "))
	}
	return strings.TrimPrefix(strings.Trim(r.raw, " \n"+string(s.delimiter)), "# ")
}

// findLabels takes the header, the title and the columns of text off the body.
func (s *sheet) findLabels() error {
	s.skipOuterLabels()
	header, err := s.findHeader()
	if err != nil {
		return err
	}
	s.header = header
	var title []string
	for _, r := range s.above {
		if r.number != header.number && r.raw != "#\n" {
			title = append(title, s.prose(r))
		}
	}
	s.Title = strings.Join(title, "\n")

	if s.right-s.left == 1 && s.Labels == Yes {
		return fmt.Errorf("column %d holds the row labels, and no numbers are beside it", s.right)
	}
	if s.right-s.left > 1 && s.hasRowLabels() {
		s.RowLabels, s.labelColumn = s.column(s.left), s.left
		s.left++
		s.checkUnlabelledRow()
	}
	for range min(s.right-s.left-1, maxText) {
		cells := s.column(s.right - 1)
		if !isText(cells) || len(cells) < 2 || census(cells)[words] < len(cells) && header.cell(s.right-1) == "" {
			break
		}
		if s.RowLabels == nil && s.Labels != No {
			s.RowLabels, s.labelColumn = cells, s.right-1
			s.notef("column %d holds text, and is read as the row labels", s.right)
		} else {
			s.notef("column %d holds text, and is left out", s.right)
		}
		for i, r := range s.body {
			if len(r.cells) == s.right {
				s.body[i].cells = r.cells[:s.right-1]
			}
		}
		s.right--
	}
	if header.cells != nil {
		for j := s.left; j < s.right; j++ {
			s.ColumnLabels = append(s.ColumnLabels, header.cell(j))
		}
	}
	s.doubtLabels()
	return nil
}

// checkUnlabelledRow deals with a row that has no label. Right below the header,
// it may be the header's second level.
func (s *sheet) checkUnlabelledRow() {
	i := slices.Index(s.RowLabels, "")
	switch underHeader := i == 0 && len(s.body) > 1 && s.header.cells != nil; {
	case underHeader && s.Header == Yes:
		s.notef("row %d has no label, and is read as part of the header", s.body[0].number)
		s.body, s.RowLabels = s.body[1:], s.RowLabels[1:]
	case underHeader:
		s.notef("row %d has no label, and is read as numbers; if it is part of the header, %s", s.body[0].number, s.advice(text.Give("header yes"), "delete it"))
	case i >= 0:
		s.notef("row %d has no label, and is read as numbers", s.body[i].number)
	}
}

// skipOuterLabels leaves out what stands left of the row labels: a player's
// name, or the index that pandas adds each time that it saves a table.
func (s *sheet) skipOuterLabels() {
	for skipped := 0; skipped < maxText && s.right-s.left > 2 && len(s.body) > 1; skipped++ {
		outer, inner := s.column(s.left), s.column(s.left+1)
		heading, unnamed := inner[0], false
		if outer[0] == "" && counts(outer[1:]) { // the header holds numbers, and so is in the body
			outer = outer[1:]
		} else if n := len(s.above); n > 0 {
			last := s.above[n-1]
			heading, unnamed = last.cell(s.left+1), len(last.cells) == s.right && strings.Join(last.cells[:s.left+2], "") == "" && s.right-s.left > 3
		}
		switch {
		case isText(inner) && isText(outer):
			s.notef("column %d holds text, and is left out", s.left+1)
		case (isText(inner) || strings.HasPrefix(heading, "Unnamed: 0")) && counts(outer):
			s.notef("column %d counts the rows, and is left out", s.left+1)
		case unnamed && isText(outer):
			s.notef("columns %d and %d have no heading, so the first is left out", s.left+1, s.left+2)
		default:
			return
		}
		s.left++
	}
}
