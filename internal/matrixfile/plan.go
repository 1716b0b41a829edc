package matrixfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/text"
)

// ReadPlan reads names and their values: a column of each, or a row of each. Of a wider table it takes
// the column that is headed "value". Errors and notes start with the path.
//
// Known says which names exist. One that does not may be a row of totals, or bear the apostrophe that
// [text.CSVWriter] gave it.
func ReadPlan(path string, known func(name string) bool) (names []string, values []float64, notes []string, err error) {
	t, err := readTable(path, Options{isName: known, Totals: No})
	if err != nil {
		return nil, nil, nil, err
	}
	switch rows, columns := t.Values.Dims(); {
	case columns == 1 && t.RowLabels != nil:
		names = t.RowLabels
	case rows == 1 && t.RowLabels == nil && t.ColumnLabels != nil:
		names = t.ColumnLabels
	default:
		return nil, nil, nil, fmt.Errorf("%s: it holds %s; %w", text.Name(path), t.Layout, errPlanShape)
	}
	values, notes = t.Values.RawMatrix().Data, t.Notes
	for k, name := range names {
		if plain := text.WithoutGuards(name); !known(name) && known(plain) {
			names[k] = plain
		}
	}
	if last := len(names) - 1; last > 0 && !known(names[last]) && isSummaryWord(names[last]) {
		notes = append(notes, fmt.Sprintf("%s: %s is left out as a summary", text.Name(path), text.Quote(names[last])))
		names, values = names[:last], values[:last]
	}
	return names, values, notes, nil
}

var errPlanShape = errors.New(`a plan needs a column of names, and one of numbers. Of several, head the right one "value"`)

func isSummaryWord(label string) bool {
	return slices.ContainsFunc(strings.Fields(strings.ToLower(label)), func(word string) bool {
		return slices.Contains(summaryWords, strings.TrimSuffix(word, ":"))
	})
}

// findPlan drops the columns that a plan does not need, and settles whether the names are in a column.
func (o *Options) findPlan(all []row) error {
	if len(all) == 0 {
		return nil
	}
	first, last := keepNamesAndValues(all), all[len(all)-1]
	hasNumbers := func(r row) bool { return !isText(r.cells) }
	switch {
	case first > 0:
		o.Labels = Yes
	case len(all) > 1 && census(last.cells)[words] == 0 && !slices.ContainsFunc(all[:len(all)-1], hasNumbers):
		o.Labels = No
		return nil
	case len(last.cells) == 2 && kindOf(last.cells[0]) == numeric && kindOf(last.cells[1]) == words:
		o.Labels = Guess // which finds them on the right
	default:
		o.Labels = Yes
	}
	// A first row whose value is mistyped would pass for a heading.
	for _, r := range all[first:] {
		if hasNumbers(r) {
			break
		}
		if j := slices.IndexFunc(r.cells, o.isName); j >= 0 {
			return fmt.Errorf("row %d: %s has no number beside it", r.number, text.Quote(r.cells[j]))
		}
	}
	return nil
}

// keepNamesAndValues looks for a header with the cell "value", and empties the other columns from there
// on, but for that of the names. It returns the place of the row below that header, or 0.
func keepNamesAndValues(all []row) (first int) {
	heading := func(r row, word string) int {
		return slices.IndexFunc(r.cells, func(cell string) bool { return strings.EqualFold(cell, word) })
	}
	top := slices.IndexFunc(all[:min(len(all), maxText)], func(r row) bool { return heading(r, "value") >= 0 && isText(r.cells) })
	if top < 0 {
		return 0
	}
	width, names, values := len(all[top].cells), heading(all[top], "name"), heading(all[top], "value")
	if names < 0 && values == 0 {
		return 0
	}
	place := max(values, 1) // so that messages count the columns as the file does
	for k := top; k < len(all); k++ {
		r := &all[k]
		if len(r.cells) > width || len(r.cells) == 1 { // an error or a remark, which must stay one
			continue
		}
		cells := make([]string, place+1)
		if names < 0 {
			copy(cells, r.cells)
		} else {
			cells[place-1], cells[place] = r.cell(names), r.cell(values)
		}
		if slices.Max(cells) != "" { // or else the row is an error as it stands
			r.cells, r.fields = cells, len(cells)
		}
	}
	return top + 1
}
