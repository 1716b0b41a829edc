package matrixfile

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/ineireg/ineireg/internal/text"
)

// A row or column is left out as a summary of the others if both its label and
// its numbers say so. If only one of them does, it stays, and the user is told.

var (
	summaryWords = strings.Fields(`total totals subtotal sum sums mean means average averages avg median margin std stdev sd
		summe gesamt mittelwert durchschnitt totale totaal gemiddelde suma soma somme moyenne media média promedio σ ∑ 合計 合计 平均 итого среднее`)
	// These also name strategies, and so count only if the numbers agree.
	possibleSummaryWords = strings.Fields(`all overall min max minimum maximum minima maxima maximin minimax worst best`)
)

func hasWord(label string, among []string) bool {
	parts := strings.FieldsFunc(strings.ToLower(label), func(r rune) bool { return !unicode.IsLetter(r) && r != '∑' })
	return slices.ContainsFunc(parts, func(word string) bool {
		// as in rowSums and colMeans
		return slices.Contains(among, word) || slices.Contains(among, strings.TrimPrefix(strings.TrimPrefix(word, "row"), "col"))
	})
}

func namesSummary(label string) bool {
	return hasWord(label, summaryWords) || hasWord(label, possibleSummaryWords)
}

// statistics are what a summary may be. The first two need no label to raise a doubt.
var statistics = []struct {
	name string
	of   func([]float64) float64
}{
	{"sum", floats.Sum},
	{"mean", func(v []float64) float64 { return stat.Mean(v, nil) }},
	{"least", floats.Min},
	{"greatest", floats.Max},
	{"median", func(v []float64) float64 {
		sorted := slices.Sorted(slices.Values(v))
		return sorted[(len(v)-1)/2]/2 + sorted[len(v)/2]/2
	}},
	{"standard deviation", func(v []float64) float64 { return stat.StdDev(v, nil) }},
}

// crossesTotals reports whether a cell of the body is where two summaries meet,
// which is often left empty.
func (s *sheet) crossesTotals(i, column int) bool {
	j := column - s.left
	return s.RowLabels != nil && j >= 0 && j < len(s.ColumnLabels) && namesSummary(s.RowLabels[i]) && namesSummary(s.ColumnLabels[j])
}

// dropTotals leaves out the rows and columns that summarise the others.
func (s *sheet) dropTotals() error {
	all := s.Values
	rows := s.dataRows(all, s.RowLabels, s.ColumnLabels, func(i int) string { return fmt.Sprintf("row %d", s.body[i].number) })
	columns := s.dataRows(all.T(), s.ColumnLabels, s.RowLabels, func(j int) string { return fmt.Sprintf("column %d", s.left+j+1) })
	if m, n := all.Dims(); len(rows) < m || len(columns) < n {
		s.Values = mat.NewDense(len(rows), len(columns), nil)
		s.Values.Apply(func(i, j int, _ float64) float64 { return all.At(rows[i], columns[j]) }, s.Values)
		s.RowLabels, s.ColumnLabels = pick(s.RowLabels, rows), pick(s.ColumnLabels, columns)
	}
	if k := slices.IndexFunc(s.Values.RawMatrix().Data, math.IsNaN); k >= 0 {
		return fmt.Errorf("%v: %s", place{s.body[rows[k/len(columns)]], s.left + columns[k%len(columns)]}, whyNotNumber(""))
	}
	return nil
}

// pick returns nil for no labels.
func pick(labels []string, indices []int) (picked []string) {
	for _, i := range indices[:min(len(indices), len(labels))] {
		picked = append(picked, labels[i])
	}
	return picked
}

// indices returns those below n of the labels that pass a test. Missing labels are empty.
func indices(n int, labels []string, test func(label string) bool) (passed []int) {
	for i := range n {
		if labels == nil && test("") || labels != nil && test(labels[i]) {
			passed = append(passed, i)
		}
	}
	return passed
}

// dataRows returns the rows of a that are no summaries.
func (s *sheet) dataRows(a mat.Matrix, labels, columnLabels []string, where func(int) string) []int {
	m, n := a.Dims()
	isPlain := func(label string) bool { return !namesSummary(label) }
	kept, plain, columns := indices(m, nil, isPlain), indices(m, labels, isPlain), indices(n, columnLabels, isPlain)
	if s.Totals == No || len(plain) == 0 || len(columns) == 0 || m-len(plain) > maxText {
		return kept
	}
	for i := m - 1; i >= 0 && len(kept) > 1; i-- {
		label, name := "", where
		if labels != nil {
			label, name = labels[i], func(i int) string { return where(i) + ", " + text.Quote(labels[i]) + "," }
		}
		named, atEnd := namesSummary(label), i == 0 || i == kept[len(kept)-1]
		if !named && !(s.Payoffs && atEnd && len(kept) > 2 && len(columns) > 1) {
			continue
		}
		without := func(rows []int) []int {
			return slices.DeleteFunc(slices.Clone(rows), func(k int) bool { return k == i })
		}
		statistic := summarises(a, i, without(plain), columns, label)
		if statistic == "" {
			statistic = summarises(a, i, without(kept), columns, label)
		}
		switch suspect := statistic != "" || hasWord(label, summaryWords); {
		case suspect && s.Totals == Yes:
			s.notef("%s is left out as a summary", name(i))
			kept = without(kept)
		case named && statistic != "" && (statistic == "sum" || i < plain[0] || i > plain[len(plain)-1]): // Low, Average, High are strategies
			s.notef("%s is the %s of the others and is left out; to keep it, %s", name(i), statistic, s.advice(text.Give("totals no"), "rename it"))
			kept = without(kept)
		case statistic != "":
			s.notef("%s is the %s of the others, but is read as data; to leave it out, %s", name(i), statistic, s.advice(text.Give("totals yes"), "delete it"))
		case suspect:
			s.notef("%s is not the sum or mean of the others, so it is read as data; to leave it out, %s", name(i), s.advice(text.Give("totals yes"), "delete it"))
		}
	}
	return kept
}

// summarises returns the statistic that row i is of some other rows, in all of
// the given columns, or "". The plainer its label, the more statistics and the
// more rounding are allowed.
func summarises(a mat.Matrix, i int, others, columns []int, label string) string {
	named, plainly := namesSummary(label), hasWord(label, summaryWords)
	if len(others) == 0 || !named && !slices.ContainsFunc(columns, func(j int) bool { return a.At(i, j) != a.At(others[0], j) }) {
		return "" // a copy of a row is common enough
	}
	rounding := 1.0 // the last decimal place in row i
	for _, j := range columns {
		_, decimals, _ := strings.Cut(strconv.FormatFloat(a.At(i, j), 'f', -1, 64), ".")
		rounding = min(rounding, math.Pow10(-len(decimals)))
	}
	v := make([]float64, len(others))
	for k, statistic := range statistics {
		if k > 0 && len(others) < 2 || k > 1 && !named {
			break
		}
		var slack float64
		switch {
		case statistic.name == "least" || statistic.name == "greatest":
		case statistic.name == "sum" && named && rounding < 1:
			slack = rounding * float64(len(others)+1) / 2 // the terms may be rounded too
		case statistic.name != "sum" && (plainly || rounding < 1):
			slack = rounding / 2
		}
		differs := func(j int) bool {
			for l, other := range others {
				v[l] = a.At(other, j)
			}
			return !(math.Abs(statistic.of(v)-a.At(i, j)) <= slack+1e-6*math.Abs(a.At(i, j))+1e-14*floats.Norm(v, 1))
		}
		if !slices.ContainsFunc(columns, differs) {
			return statistic.name
		}
	}
	return ""
}
