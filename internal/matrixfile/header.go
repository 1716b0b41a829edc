package matrixfile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/text"
)

// findHeader returns the row of column labels, or a zero row.
func (s *sheet) findHeader() (row, error) {
	if s.Header == No {
		return row{}, nil
	}
	if s.Header == Yes && !s.headedByText() {
		return s.takeHeader()
	}
	if ok, err := s.startsWithLabels(); err != nil {
		return row{}, err
	} else if ok {
		return s.takeHeader()
	}
	for i, r := range s.above {
		header, ok := s.asHeader(r)
		if !ok || i < len(s.above)-1 && (s.right-s.left == 1 || !s.namesEachColumn(header) || s.isProse(r, s.above[i+1])) {
			continue
		}
		for _, later := range s.above[i+1:] {
			if _, ok := s.asHeader(later); !ok && !later.comment && s.Header != Yes {
				return row{}, text.ErrorAt(later.number, "row %d: %s is below the header, but holds no numbers; if it is part of the header, %s",
					later.number, text.Quote(s.prose(later)), s.advice(text.Give("header yes"), "delete it"))
			}
			s.notef("row %d holds no numbers, and is read as part of the heading", later.number)
		}
		if s.right-s.left == 1 && holdsNumber.MatchString(header.cell(s.left)) {
			s.notef("row %d, %s, is read as the heading", r.number, text.Quote(header.cell(s.left)))
		}
		return header, nil
	}
	if len(s.above) > 0 {
		last := s.above[len(s.above)-1]
		if filled := len(last.cells) - census(last.cells)[empty]; filled > 1 && !s.isProse(last, s.body[0]) {
			return row{}, text.ErrorAt(last.number, "row %d has labels up to column %d, but the numbers end at column %d; "+
				"put quotes around each cell that holds a comma or, if the row is a title, put an empty row below it",
				last.number, len(last.cells), s.right)
		}
	}
	return row{}, nil
}

// headedByText reports whether the row above the numbers is their header.
func (s *sheet) headedByText() bool {
	if len(s.above) == 0 {
		return false
	}
	last, next := s.above[len(s.above)-1], s.body[0]
	if len(s.above) > 1 && len(last.cells) == 1 { // pandas may give the name of the index a row of its own
		last, next = s.above[len(s.above)-2], last
	}
	header, ok := s.asHeader(last)
	return ok && s.namesEachColumn(header) && (s.delimiter == ' ' || !s.isProse(last, next))
}

// takeHeader takes the first row off the body.
func (s *sheet) takeHeader() (row, error) {
	header := s.body[0]
	if s.body = s.body[1:]; len(s.body) == 0 {
		return row{}, text.ErrorAt(header.number, "row %d is the header, and no numbers follow it", header.number)
	}
	if len(header.cells) == s.right-1 && len(header.cells) > s.left && header.cells[s.left] != "" {
		header.cells = slices.Insert(header.cells, s.left, "") // R writes no cell above the row labels
	}
	if len(header.cells) != s.right {
		return row{}, text.ErrorAt(header.number, "row %d has labels up to column %d, but the numbers end at column %d", header.number, len(header.cells), s.right)
	}
	return header, nil
}

// holdsNumber matches text that may be a mistyped number, such as "about 5".
var holdsNumber = regexp.MustCompile(`(^|[^\pL\d_])\d`)

// namesEachColumn tells a header from a row that names groups of columns.
func (s *sheet) namesEachColumn(r row) bool {
	return len(r.cells) == s.right && !slices.Contains(r.cells[s.left+1:], "")
}

// isProse reports whether r, though split into cells, looks like a title.
func (s *sheet) isProse(r, next row) bool {
	spaced := string(s.delimiter) + " "
	return r.comment || next.number > r.number+1 || s.delimiter == ' ' ||
		strings.Contains(r.raw, spaced) && !strings.Contains(s.body[0].raw, spaced)
}

// asHeader returns r with a cell above each column, if it fits the body.
func (s *sheet) asHeader(r row) (row, bool) {
	switch {
	case r.comment:
		return r, false
	case len(r.cells) == s.right:
		return r, true
	case len(r.cells) == s.right-1 && r.fields >= s.right &&
		(isText(s.column(s.right-1)) || s.Payoffs && s.right-s.left > 3 && r.cells[s.right-3] == ""):
		r.cells = append(slices.Clone(r.cells), "") // the row labels are on the right, or each label spans two columns
		return r, true
	case len(r.cells) == s.right-1 && len(r.cells) > s.left+1 && r.cells[s.left] != "" && r.fields < s.body[0].fields:
		// R writes no cell above the row labels, and quotes them.
		r.cells = slices.Insert(slices.Clone(r.cells), s.left, "")
		return r, isText(s.column(s.left)) || strings.HasPrefix(s.body[0].raw, `"`) && strings.Count(s.body[0].raw, `"`) == 2
	case len(r.cells) == s.right+1 && slices.ContainsFunc(s.body, func(r row) bool { return len(r.cells) > s.right }):
		s.right++ // a last column that is mostly empty
		return r, true
	}
	return r, false
}

// startsWithLabels reports whether the first row of the body, though it holds
// numbers, is marked as the header by its corner cell or by how it is written.
func (s *sheet) startsWithLabels() (bool, error) {
	first := s.body[0]
	corner := first.cell(s.left)
	if len(s.body) < 2 || len(first.cells) != s.right {
		return false, nil
	}
	top, side := first.cells[s.left+1:], s.column(s.left)[1:]
	if n := len(s.above); n > 0 && s.namesEachColumn(s.above[n-1]) && !s.isProse(s.above[n-1], first) {
		return false, nil
	}
	if why := s.firstRow().provesLabels(); why != "" {
		s.notef("row %d is read as the header, since %s; if it holds numbers, %s", first.number, why, s.advice(text.Give("header no"), "put a header above it"))
		return true, nil
	}
	alike := len(top)+len(side) > 2 && isScale(top) && isScale(side) || len(top) > 1 && slices.Equal(top, side) && isSorted(top)
	switch {
	case len(top) == 0:
		return false, nil
	case strings.Contains(corner, `\`):
		if isText(side) && !isScale(top) {
			s.notef("row %d is read as labels, since %s holds a backslash", first.number, text.Quote(corner))
		}
		return true, nil
	case corner != "":
		named := slices.Contains(cornerNames, strings.ToLower(corner)) ||
			kindOf(corner) == words && strings.Contains(corner, "/") && !strings.Contains(strings.Join(side, ""), "/")
		if named = named && isScale(top) || alike && kindOf(corner) == words && s.Labels != Yes; named {
			s.notef("row %d is read as the header, since it starts with %s; if it holds numbers, %s",
				first.number, text.Quote(corner), s.advice(text.Give("header no"), "put a header above it"))
		}
		return named, nil
	case isScale(top) && isText(side), s.Labels == Yes:
		return true, nil
	case census(top)[words] > 0 && census(side)[words] > 0:
		return true, nil
	case isText(side) && (isSorted(top) || census(top)[numeric] == 0), alike, surelyPairs(top) && slices.Equal(top, side):
		s.notef("row %d and column %d are read as labels, since their corner is empty", first.number, s.left+1)
		return true, nil
	}
	return false, text.ErrorAt(first.number, "row %d, column %d: the cell is empty; fill it in or, if this row and this column hold labels, %s",
		first.number, s.left+1, s.markCorner())
}

// cornerNames stand above row labels and beside column labels, even if those are numbers.
var cornerNames = []string{"#", "id", "index", "label", "name", "no.", "player", "row", "strategy", "unnamed: 0"}

func (s *sheet) hasRowLabels() bool {
	cells, corner := s.column(s.left), s.header.cell(s.left)
	headed, why := s.header.cells != nil, ""
	switch {
	case s.Labels != Guess:
		return s.Labels == Yes
	case isText(cells), strings.Contains(corner, `\`), headed && corner == "" && (isScale(cells) || census(cells)[words] > 0 || !isText(s.header.cells)):
		return true
	case headed && (corner == "" || slices.Contains(cornerNames, strings.ToLower(corner))),
		kindOf(corner) == words && census(s.header.cells[s.left+1:])[numeric] == len(s.header.cells)-s.left-1:
		why = "its heading is " + text.Quote(corner)
	case s.Payoffs || surelyPairs(cells): // in other matrices, a column of years or counts is often data
		why = s.firstColumn().provesLabels()
	}
	if why != "" {
		s.notef("column %d is read as the row labels, since %s; if it holds numbers, %s", s.left+1, why, s.advice(text.Give("labels no"), "put labels left of it"))
	}
	return why != ""
}
