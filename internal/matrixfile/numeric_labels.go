package matrixfile

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ineireg/ineireg/internal/text"
)

// Labels that are numbers look like data. This file weighs the evidence. Proof
// makes them labels, and mere likeness leaves them data; the user is told either way.

// An edge is the first row or column of the body.
type edge struct {
	cells []string
	rest  []string // a sample of the cells beyond it
	lines int      // how many rows or columns lie beyond it
}

// String says what the numbers of e start with.
func (e edge) String() string {
	verb, cells := "holds ", e.cells
	if len(cells) > 1 && counts(cells) {
		verb = "counts "
	}
	if len(cells) > 3 {
		cells = append(cells[:3:3], "…")
	}
	return verb + strings.Join(cells, ", ")
}

// sampleLines is how many rows and columns an edge is compared with.
const sampleLines = 50

func (s *sheet) sample(firstRow, left, right int) (cells []string) {
	for _, r := range s.body[firstRow:min(firstRow+sampleLines, len(s.body))] {
		for j := left; j < min(left+sampleLines, right); j++ {
			cells = append(cells, r.cell(j))
		}
	}
	return cells
}

// firstRow leaves out the corner above the row labels, and the headings of totals
// and remarks on the right.
func (s *sheet) firstRow() edge {
	first, left := s.body[0], s.left
	if s.RowLabels == nil && (kindOf(first.cell(left)) != numeric || s.Labels == Yes) {
		left++
	}
	right := max(left, len(first.cells))
	for right > left && (namesSummary(first.cell(right-1)) || isText(s.column(right-1))) {
		right--
	}
	return edge{first.cells[min(left, len(first.cells)):min(right, len(first.cells))], s.sample(1, left, right), len(s.body) - 1}
}

func (s *sheet) firstColumn() edge {
	return edge{s.column(s.left), s.sample(0, s.left+1, s.right), s.right - s.left - 1}
}

// provesLabels returns the reason why e holds labels, or "".
func (e edge) provesLabels() string {
	unit := func(cell string) rune {
		_, byPoint, _ := parseNumber(cell, '.')
		_, byComma, _ := parseNumber(cell, ',')
		return max(byPoint, byComma)
	}
	isYear := func(cell string) bool { n, err := strconv.Atoi(cell); return err == nil && n >= 1900 && n <= 2100 }
	nearYear := func(cell string) bool { v, _ := anyNumber(cell); return v > 1000 && v < 4000 }
	hasPoint := func(cell string) bool { return strings.ContainsAny(cell, ".,") && isNumber(cell) }
	wholeWithPoint := func(cell string) bool { v, _ := anyNumber(cell); return v == math.Trunc(v) }
	switch {
	case len(e.cells) == 0 || len(e.rest) == 0 || !distinct(e.cells):
	case surelyPairs(e.cells) && every(e.rest, isNumber) && (e.cells[0][0] == '(' || !every(e.rest, isPair)):
		return "it holds tuples, and the other cells do not"
	case surelyPairs(e.rest) && every(e.cells, isNumber) && !slices.ContainsFunc(e.cells, isPair):
		return "it holds single numbers, and the other cells hold pairs"
	case e.cells[0] == "0" && counts(e.cells) && every(e.rest, hasPoint) && (slices.ContainsFunc(e.rest, wholeWithPoint) || len(e.cells) > 2 && e.lines > 1):
		return "it counts from 0 as pandas does, and the other cells have decimals"
	case len(e.cells) > 1 && every(e.cells, isYear) && !slices.ContainsFunc(e.rest, nearYear):
		return "it holds years"
	case len(e.cells) < 2 || !isSorted(e.cells):
	case e.lines > 1 && every(e.cells, func(cell string) bool { return unit(cell) != 0 }) &&
		every(e.rest, func(cell string) bool { return unit(cell) != unit(e.cells[0]) }) &&
		slices.ContainsFunc(e.rest, func(cell string) bool { v, _ := anyNumber(cell); return v != 0 }):
		return "it is in another unit than the other cells"
	}
	return ""
}

// resemblesLabels reports whether e could well hold the labels of a game. It is
// titled if text stands at its start, which may be the name of those labels.
func (e edge) resemblesLabels(titled bool) bool {
	v, ok := values(e.cells)
	if !ok || len(v) < 2 || e.lines < 2 || !distinct(e.cells) {
		return false
	}
	low, high := slices.Min(v), slices.Max(v)
	rest, _ := values(e.rest)
	apart := len(rest) > 0 && (low > slices.Max(rest) || high < slices.Min(rest))
	if !isSorted(e.cells) {
		return low >= 0 && (apart || titled && len(v) <= fewLabels)
	}
	rising := v[0] == low
	return counts(e.cells) || len(v) > 4 || len(v) > 2 && (titled || evenlySpaced(v)) || low >= 0 && (titled || apart || rising && len(v) > 2)
}

// fewLabels is the most that a user is likely to type out of order.
const fewLabels = 6

// doubtLabels warns of a first row or column that is read as data, but may be labels.
func (s *sheet) doubtLabels() {
	doubtful := func(e edge, titled bool, least int) bool {
		return e.lines > 0 && len(e.cells) >= least && counts(e.cells) || s.Payoffs && e.resemblesLabels(titled)
	}
	if e := s.firstRow(); s.Header == Guess && s.header.cells == nil && len(e.cells) > 0 {
		// Above n columns pandas writes 0 to n − 1, so a lone 0 is suspect unless more follow.
		pandas := e.cells[0] == "0" && counts(e.cells) && e.lines > 1 && (len(e.cells) > 1 || !slices.Contains(e.rest, "0"))
		if pandas || doubtful(e, s.RowLabels != nil, 3) {
			s.notef("row %d %v and is read as numbers; if it is the header, %s", s.body[0].number, e, s.advice(text.Give("header yes"), "delete it"))
		}
	}
	if e := s.firstColumn(); s.Labels == Guess && s.RowLabels == nil {
		least := 3
		if s.header.cells != nil && e.lines > 1 {
			least = 2
		}
		if doubtful(e, s.header.cells != nil && !isSeries(s.ColumnLabels), least) {
			s.notef("column %d %v and is read as numbers; if it holds the row labels, %s", s.left+1, e, s.advice(text.Give("labels yes"), "delete it"))
		}
	}
}

// isSeries reports whether the first label goes with the second, as C1 does with C2 and A with B.
func isSeries(labels []string) bool {
	stem := func(label string) string { return strings.TrimRight(label, "0123456789") }
	return len(labels) > 1 && (stem(labels[0]) == stem(labels[1]) || len(labels[0]) == 1 && labels[1] == string(labels[0][0]+1))
}

func every(cells []string, test func(string) bool) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return !test(cell) })
}

func distinct(cells []string) bool {
	seen := map[string]bool{}
	return every(cells, func(cell string) bool {
		defer func() { seen[cell] = true }()
		return !seen[cell]
	})
}

func values(cells []string) ([]float64, bool) {
	v := make([]float64, len(cells))
	for i, cell := range cells {
		var ok bool
		if v[i], ok = anyNumber(cell); !ok {
			return nil, false
		}
	}
	return v, len(v) > 0
}

// isSorted reports whether cells are numbers that strictly rise or fall.
func isSorted(cells []string) bool {
	v, ok := values(cells)
	for i := 1; ok && i < len(v); i++ {
		ok = v[i] != v[i-1] && (v[i] > v[i-1]) == (v[1] > v[0])
	}
	return ok
}

// evenlySpaced takes at least two numbers.
func evenlySpaced(v []float64) bool {
	for i := range v {
		if !(math.Abs((v[i]-v[0])/(v[1]-v[0])-float64(i)) < 1e-6) {
			return false
		}
	}
	return true
}

// isScale reports whether cells are the multiples of a step, from 0 or from
// that step: 0, 1, 2 or 10, 20, 30.
func isScale(cells []string) bool {
	v, ok := values(cells)
	if !ok || len(v) == 1 {
		return ok && (v[0] == 0 || v[0] == 1)
	}
	if v[0] != 0 {
		v = slices.Insert(v, 0, 0)
	}
	return v[1] > 0 && evenlySpaced(v)
}

// counts reports whether cells are 0, 1, 2, … or 1, 2, 3, ….
func counts(cells []string) bool {
	first, _ := strconv.Atoi(cells[0])
	for i, cell := range cells {
		if cell != strconv.Itoa(first+i) {
			return false
		}
	}
	return first == 0 || first == 1
}
