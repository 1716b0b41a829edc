package matrixfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/text"
)

// A place is a cell of the body.
type place struct {
	row    row
	column int
}

func (p place) cell() string   { return p.row.cell(p.column) }
func (p place) String() string { return fmt.Sprintf("row %d, column %d", p.row.number, p.column+1) }

// readNumbers reads the body with the one decimal mark that fits all of it.
func (s *sheet) readNumbers() error {
	byPoint, notPoint := s.parseAll('.')
	byComma, notComma := byPoint, notPoint
	if notPoint != nil || s.anyCell(func(cell string) bool { return strings.ContainsAny(cell, ".,") }) {
		byComma, notComma = s.parseAll(',')
	}
	data := byPoint
	switch {
	case notPoint != nil && notComma != nil:
		return s.whyUnreadable(*notPoint, *notComma)
	case notPoint != nil:
		data = byComma
	case notComma == nil && !slices.EqualFunc(byPoint, byComma, same): // as with 1,234 or 1.234
		k := 0
		for same(byPoint[k], byComma[k]) {
			k++
		}
		p := place{s.body[k/(s.right-s.left)], s.left + k%(s.right-s.left)}
		if s.delimiter == ';' {
			data = byComma // the convention where semicolons delimit
		}
		doubt := fmt.Sprintf("%v: %s may be %v or %v, and no other cell shows the decimal mark", p, text.Quote(p.cell()), byPoint[k], byComma[k])
		if strings.Contains(p.cell(), ",") != (s.delimiter == ';') {
			return fmt.Errorf("%s; write one number with another count of decimals, or all without thousands separators", doubt)
		}
		if s.delimiter == ';' || s.delimiter == '\t' {
			s.notef("%s; it is read as %v", doubt, data[k])
		}
	}
	s.Values = mat.NewDense(len(s.body), s.right-s.left, data)
	return nil
}

// same is equality under which NaN equals itself.
func same(a, b float64) bool { return cmp.Compare(a, b) == 0 }

// anyCell reports whether a cell among the numbers passes a test.
func (s *sheet) anyCell(test func(cell string) bool) bool {
	return slices.ContainsFunc(s.body, func(r row) bool { return slices.ContainsFunc(r.cells[min(s.left, len(r.cells)):], test) })
}

func (s *sheet) checkShape() error {
	for i, r := range s.body {
		switch {
		case len(r.cells) < s.right && s.crossesTotals(i, len(r.cells)):
		case len(r.cells) != s.right && isText(r.cells):
			return text.ErrorAt(r.number, "row %d: %s is among the rows of numbers, but holds none", r.number, text.Quote(s.prose(r)))
		case len(r.cells) > s.right:
			return text.ErrorAt(r.number, "%v: the row has %d cells, but the table ends at column %d", place{r, s.right}, len(r.cells), s.right)
		case i == 0 && r.fields == s.right-1 && s.header.cells == nil && s.Payoffs:
			return text.ErrorAt(r.number, "row %d has one cell fewer than the table; fill it in or, if it is the header, %s", r.number, s.advice(text.Give("header yes"), "start it with a corner"))
		case r.fields < s.right:
			return text.ErrorAt(r.number, "%v: the row ends after %d cell(s), but the table goes on to column %d", place{r, r.fields}, r.fields, s.right)
		}
	}
	return CheckDense(len(s.body), s.right-s.left)
}

// parseAll returns the numbers row by row, or the first cell that is not a
// number with this decimal mark and in the unit of the first nonzero one.
func (s *sheet) parseAll(mark byte) ([]float64, *place) {
	var data []float64
	unit := rune(-1)
	for i, r := range s.body {
		if i == 1 {
			data = slices.Grow(data, (len(s.body)-1)*len(data))
		}
		for j := s.left; j < s.right; j++ {
			v, u, ok := parseNumber(r.cell(j), mark)
			if r.cell(j) == "" && s.crossesTotals(i, j) {
				data = append(data, math.NaN()) // dropTotals removes it, or fails
				continue
			}
			if !ok && s.infinite {
				if v, ok = parseInfinity(r.cell(j)); ok {
					data = append(data, v)
					continue
				}
			}
			if unit < 0 && v != 0 {
				unit = u
			}
			if !ok || u != unit && v != 0 {
				return nil, &place{r, j}
			}
			data = append(data, v)
		}
	}
	return data, nil
}

// whyUnreadable explains the cells at which each decimal mark failed.
func (s *sheet) whyUnreadable(notPoint, notComma place) error {
	p, other, mark := notPoint, notComma, byte('.') // the mark that got further
	if notComma.row.number > p.row.number || notComma.row.number == p.row.number && notComma.column > p.column {
		p, other, mark = notComma, notPoint, ','
	}
	if _, _, ok := parseNumber(p.cell(), mark); ok {
		return text.ErrorAt(p.row.number, "%v: %s is not in the unit of the numbers before it; format all cells alike%s",
			p, text.Quote(p.cell()), s.labelHint(place{s.body[0], s.left}))
	}
	if isNumber(p.cell()) {
		return text.ErrorAt(p.row.number, "%v: %s has another decimal mark than %s at %v", p, text.Quote(p.cell()), text.Quote(other.cell()), other)
	}
	return text.ErrorAt(p.row.number, "%v: %s%s", p, whyNotNumber(p.cell()), s.labelHint(p))
}

// labelHint ends the error for a cell that may be a label.
func (s *sheet) labelHint(p place) string {
	inRow := p.row.number == s.body[0].number && s.ColumnLabels == nil && len(s.body) > 1
	inColumn := p.column == s.left && s.RowLabels == nil && s.right-s.left > 1
	switch {
	case p.cell() == "":
	case inRow && inColumn:
		return "; if the first row and column hold labels, " + s.markCorner()
	case inRow && s.Payoffs:
		return "; if the row holds labels, " + text.Give("header yes")
	case inColumn && s.Payoffs:
		return "; if the column holds labels, " + text.Give("labels yes")
	}
	return ""
}

// markCorner says how to declare labels on both sides.
func (s *sheet) markCorner() string {
	const write = `write row\column in their corner`
	return s.advice(text.Give("header yes", "labels yes")+", or "+write, write)
}
