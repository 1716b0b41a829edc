package matrixfile

import (
	"fmt"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/text"
)

// Table is the content of a file with its labels.
type Table struct {
	Values *mat.Dense // finite, and at least 1×1
	Title  string     // the text above the table, a line for each row
	// RowLabels and ColumnLabels are nil, or hold one for each.
	RowLabels, ColumnLabels []string
	// Layout says where the numbers and the labels were found.
	Layout string
	// Notes tell the user what was left out, or read in one of two ways.
	Notes []string
}

// ReadTable reads a file as [Parse] does. Its errors and notes start with the path.
func ReadTable(path string) (*Table, error) { return readTable(path, Options{}) }

func readTable(path string, o Options) (*Table, error) {
	f, err := text.Open(path, MaxFileBytes)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	t, err := Parse(f, text.Ext(path), o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", text.Name(path), err)
	}
	t.Notes = prefixed(text.Name(path), t.Notes)
	return t, nil
}

// ParseTable is [ReadTable] for the bytes of a file.
func ParseTable(data []byte) (*Table, error) {
	return Parse(text.FromBytes(data, MaxFileBytes), "", Options{})
}

// Parse reads a dense table in any of the formats. The extension may be empty.
// Errors and notes name rows and columns as a spreadsheet does.
func Parse(f *text.File, ext string, o Options) (*Table, error) {
	a, t, err := parse(f, ext, o)
	if err != nil || t.Values != nil {
		return t, err
	}
	rows, columns := a.Dims()
	if err := CheckDense(rows, columns); err != nil {
		return nil, err
	}
	t.Values = mat.NewDense(rows, columns, nil)
	a.(mat.NonZeroDoer).DoNonZero(t.Values.Set)
	return t, nil
}

// parseRows finds the table in the rows of a file. The delimiter of a workbook is 0.
func parseRows(all []row, delimiter byte, o Options) (*Table, error) {
	if o.isName != nil {
		if err := o.findPlan(all); err != nil {
			return nil, err
		}
	}
	s := &sheet{Options: o, delimiter: delimiter}
	if err := s.findBody(all); err != nil {
		return nil, err
	}
	for _, step := range []func() error{s.findLabels, s.checkShape, s.readPayoffs, s.dropTotals, s.joinColumns} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	t := s.Table
	t.Layout = s.layout()
	for _, labels := range [][]string{t.RowLabels, t.ColumnLabels} {
		for i := range labels {
			labels[i] = strings.Clone(labels[i]) // or it would keep the whole file in memory
		}
	}
	return &t, nil
}

// layout says how the table was read.
func (s *sheet) layout() string {
	header, labels, numbers := "no header", "no row labels", "numbers"
	if s.header.cells != nil {
		header = fmt.Sprintf("the header in row %d", s.header.number)
	}
	if s.RowLabels != nil {
		labels = fmt.Sprintf("row labels in column %d", s.labelColumn+1)
	}
	if s.paired {
		numbers = "pairs of payoffs"
	}
	rows, columns := s.Values.Dims()
	return fmt.Sprintf("%d×%d %s, with %s and %s", rows, columns, numbers, header, labels)
}
