package matrixfile

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/text"
)

// Textbooks write both players' payoffs in a cell: 3,-3 or (3, -3). Such a table
// is a zero-sum game if every pair has the same sum. The trouble is that 3,7 and
// 3/7 are also single numbers.

// GeneralSum ends the refusal of a game whose payoffs have no constant sum.
const GeneralSum = "the game is general-sum, and only zero-sum and constant-sum games are solved here; Gambit (gambit-enummixed, gambit-lcp) solves such games"

// SameSum reports whether two sums of payoffs agree to the rounding of their
// terms, of which size is the total magnitude.
func SameSum(a, b, size float64) bool { return math.Abs(a-b) <= 1e-14*size }

// parsePair reads two numbers, perhaps in brackets.
func parsePair(cell string) (pair [2]float64, ok bool) {
	if n := len(cell); n > 2 && (cell[0] == '(' && cell[n-1] == ')' || cell[0] == '[' && cell[n-1] == ']') {
		cell = strings.TrimSpace(cell[1 : n-1])
	}
	for _, separator := range []string{";", "|", `\`, ", ", ",", "/", " "} {
		first, second, found := strings.Cut(cell, separator)
		if !found || strings.Contains(second, separator) {
			continue
		}
		a, okFirst := anyNumber(strings.TrimSpace(first))
		b, okSecond := anyNumber(strings.TrimSpace(second))
		if okFirst && okSecond {
			return [2]float64{a, b}, true
		}
	}
	return pair, false
}

func isPair(cell string) bool {
	_, ok := parsePair(cell)
	return ok
}

// surelyPairs reports whether all cells are pairs, and one can be nothing else.
func surelyPairs(cells []string) bool { return every(cells, isPair) && !every(cells, isNumber) }

// readPayoffs reads the body as pairs or as single numbers.
func (s *sheet) readPayoffs() error {
	if !s.Payoffs || s.Pairs == No {
		return s.readNumbers()
	}
	var pairs [][2]float64
	for _, r := range s.body {
		for j := s.left; j < s.right; j++ {
			pair, ok := parsePair(r.cell(j))
			if !ok {
				return s.readNumbers()
			}
			pairs = append(pairs, pair)
		}
	}
	width := s.right - s.left
	at := func(k int) place { return place{s.body[k/width], s.left + k%width} }
	odd := slices.IndexFunc(pairs, func(p [2]float64) bool { return !sameSum(pairs[0], p) })
	example := text.Quote(at(0).cell())
	sure := s.Pairs == Yes || s.anyCell(func(cell string) bool { return !isNumber(cell) })
	varied := slices.ContainsFunc(pairs, func(p [2]float64) bool { return p != pairs[0] })
	advice := ""
	switch reduced := !s.anyCell(func(cell string) bool { return !inLowestTerms(cell) }); {
	case sure:
	case s.anyCell(onlyANumber), reduced && (odd >= 0 || !varied):
		return s.readNumbers()
	case !reduced && (odd < 0 && varied || odd >= 0 && s.resemblesBimatrix(pairs)):
		advice = fmt.Sprintf("; if %s is one number, %s", example, text.Give("pairs no"))
	default:
		s.notef("%s is read as one number; if each cell holds both players' payoffs, %s", example, text.Give("pairs yes"))
		return s.readNumbers()
	}
	if odd >= 0 {
		return fmt.Errorf("the cells hold two payoffs, but %s at %v and %s at %v have different sums: %s%s",
			example, at(0), text.Quote(at(odd).cell()), at(odd), GeneralSum, advice)
	}
	if advice != "" {
		s.notef("each cell is read as both players' payoffs, since they always sum to %v%s", pairs[0][0]+pairs[0][1], advice)
	}
	s.keepFirst(pairs, width)
	return nil
}

func sameSum(a, b [2]float64) bool {
	return SameSum(a[0]+a[1], b[0]+b[1], math.Abs(a[0])+math.Abs(a[1])+math.Abs(b[0])+math.Abs(b[1]))
}

// keepFirst makes a table of the row player's payoffs.
func (s *sheet) keepFirst(pairs [][2]float64, width int) {
	first := make([]float64, len(pairs))
	for k, pair := range pairs {
		first[k] = pair[0]
	}
	s.Values, s.paired = mat.NewDense(len(pairs)/width, width, first), true
}

// onlyANumber reports whether a cell such as 1,05 or 1,234.5 is unlike a pair.
func onlyANumber(cell string) bool {
	_, after, _ := strings.Cut(cell, ",")
	return len(after) > 1 && after[0] == '0' || len(after) > 3 || strings.ContainsAny(cell, " %") && !strings.Contains(cell, "/")
}

// inLowestTerms reports whether a number is a fraction as one would write it.
func inLowestTerms(cell string) bool {
	numerator, denominator, found := strings.Cut(strings.TrimPrefix(cell, "-"), "/")
	a, _ := strconv.Atoi(numerator)
	b, _ := strconv.Atoi(denominator)
	for b != 0 {
		a, b = b, a%b
	}
	return found && a == 1 || found && strings.Contains(cell, " ")
}

// resemblesBimatrix reports whether cells such as 3,3 and 0,5 are likelier to be
// a game than to have decimal commas. They are if swapping the players leaves
// the game as it is. Where no semicolon or tab speaks for decimal commas, it is
// enough that both players' payoffs are of like sign and size.
func (s *sheet) resemblesBimatrix(pairs [][2]float64) bool {
	n := s.right - s.left
	symmetric, low, high := len(s.body) == n, 0.0, [2]float64{}
	for k, p := range pairs {
		symmetric = symmetric && p[0] == pairs[k%n*n+k/n][1]
		low, high = min(low, p[0]), [2]float64{max(high[0], p[0]), max(high[1], p[1])}
	}
	return symmetric || s.delimiter != ';' && s.delimiter != '\t' && low >= 0 && high[1] <= 5*high[0]
}

// joinColumns deals with pairs that fill two cells each.
func (s *sheet) joinColumns() error {
	rows, columns := s.Values.Dims()
	if !s.Payoffs || s.paired || s.Pairs == No || s.Pairs == Guess && (rows < 2 || columns < 4 || columns%2 != 0) {
		return nil
	}
	if columns%2 != 0 {
		return fmt.Errorf("%s yes needs two payoffs in every cell, or two columns for each strategy", text.Flag("pairs"))
	}
	var pairs [][2]float64
	for pair := range slices.Chunk(s.Values.RawMatrix().Data, 2) {
		if pairs = append(pairs, [2]float64(pair)); !sameSum(pairs[0], [2]float64(pair)) {
			break
		}
	}
	last := pairs[len(pairs)-1]
	switch constant := sameSum(pairs[0], last); {
	case s.Pairs == Guess:
		if constant && slices.ContainsFunc(pairs, func(p [2]float64) bool { return p != last }) || inTwos(s.ColumnLabels) {
			s.notef("the columns seem to come in twos, but each is read as a strategy; if they are both players' payoffs, %s", text.Give("pairs yes"))
		}
		return nil
	case !constant:
		return fmt.Errorf("the payoffs %v and %v have different sums: %s", pairs[0], last, GeneralSum)
	}
	s.keepFirst(pairs, columns/2)
	for j := range len(s.ColumnLabels) / 2 {
		s.ColumnLabels[j] = s.ColumnLabels[2*j]
	}
	s.ColumnLabels = s.ColumnLabels[:len(s.ColumnLabels)/2]
	return nil
}

// inTwos reports whether every second label is empty or a repeat, as in L, L, R, R or P1, P2, P1, P2.
func inTwos(labels []string) bool {
	for j := 1; j < len(labels); j += 2 {
		if labels[j] != labels[1] && strings.TrimSuffix(labels[j], ".1") != labels[j-1] {
			return false
		}
	}
	return labels != nil
}
