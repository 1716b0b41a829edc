package text

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
)

// CSVWriter writes rows of numbers and text. No text cell is one that a
// spreadsheet would run as a formula.
type CSVWriter struct {
	csv    *csv.Writer
	record []string
}

// NewCSVWriter returns a writer to w. The caller must Flush it.
func NewCSVWriter(w io.Writer) *CSVWriter { return &CSVWriter{csv: csv.NewWriter(w)} }

// Row writes one row. A float64 keeps its full precision, an int is a number,
// nil is empty, and a []float64 or a []string fills a cell for each entry.
// Anything else is text.
func (w *CSVWriter) Row(cells ...any) {
	w.record = w.record[:0]
	for _, cell := range cells {
		w.add(cell)
	}
	_ = w.csv.Write(w.record) // Flush reports it
}

func (w *CSVWriter) add(cell any) {
	switch cell := cell.(type) {
	case nil:
		w.record = append(w.record, "")
	case float64:
		w.record = append(w.record, strconv.FormatFloat(cell, 'g', -1, 64))
	case int:
		w.record = append(w.record, strconv.Itoa(cell))
	case []float64:
		for _, v := range cell {
			w.add(v)
		}
	case []string:
		for _, s := range cell {
			w.add(s)
		}
	default:
		w.record = append(w.record, inert(fmt.Sprint(cell)))
	}
}

// Flush writes what is buffered, and returns the first error of any write.
func (w *CSVWriter) Flush() error {
	w.csv.Flush()
	return w.csv.Error()
}

const formulaSigns = "=+-@＝＋－＠"

// inert puts an apostrophe, the spreadsheets' sign for text, before a formula.
// A formula may also start after a semicolon, a tab or a line end, where a
// spreadsheet that expects another delimiter starts a cell.
func inert(s string) string {
	var b strings.Builder
	start := true
	for _, r := range s {
		if start && strings.ContainsRune(formulaSigns, r) {
			b.WriteByte('\'')
		}
		b.WriteRune(r)
		start = strings.ContainsRune(";\t\r\n", r) || start && (unicode.IsSpace(r) || r == '"')
	}
	return b.String()
}

// WithoutGuards returns the text that a [CSVWriter] was given for a cell.
func WithoutGuards(cell string) string {
	for _, sign := range formulaSigns {
		cell = strings.ReplaceAll(cell, "'"+string(sign), string(sign))
	}
	return cell
}
