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
	t, err := readTable(path, Options{plan: true, Totals: No})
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

// planRows returns the rows with only the names and the values, and whether the names are in a column.
func planRows(all []row) (_ []row, labels Choice) {
	isValue := func(cell string) bool { return strings.EqualFold(cell, "value") }
	for i, header := range all[:min(len(all), maxText)] {
		column := slices.IndexFunc(header.cells, isValue)
		if column < 1 || !isText(header.cells) {
			continue
		}
		label := slices.IndexFunc(header.cells[:column], func(cell string) bool { return strings.EqualFold(cell, "name") })
		for k := i; k < len(all); k++ {
			r := &all[k]
			switch {
			case len(r.cells) > len(header.cells): // which is an error, and must stay one
			case len(r.cells) <= column:
				r.fields = min(r.fields, column+1)
			default:
				r.cells, r.fields = slices.Clone(r.cells[:column+1]), column+1
				if label >= 0 { // the columns keep their numbers
					name := r.cells[label]
					clear(r.cells[:column])
					r.cells[column-1] = name
				}
			}
		}
		return all, Yes
	}
	last := len(all) - 1
	if last > 0 && census(all[last].cells)[words] == 0 && !slices.ContainsFunc(all[:last], func(r row) bool { return !isText(r.cells) }) {
		return all, No
	}
	return all, Yes
}
