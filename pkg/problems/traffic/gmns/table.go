package gmns

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/text"
)

// maxFileSize limits each file: 1 GiB.
const maxFileSize = 1 << 30

// A table is a CSV file with a header, read row by row. Like a bufio.Scanner it
// keeps its first error, and its methods do nothing harmful after that.
type table struct {
	path   string
	csv    *csv.Reader
	names  []string // of the columns, in lower case
	record []string
	line   int
	err    error

	marks   [2]int // the first line that has a decimal point, and a decimal comma
	remarks []*remark
}

// A remark is something to say about one or more rows.
type remark struct {
	text        string
	line, count int
}

// A column is known by its name in the specification, or by those that follow.
type column []string

// read calls visit for each row of a file that has the required columns.
func (r *reader) read(path string, required []column, visit func(*table)) error {
	content, guessed, err := text.ReadFile(path, maxFileSize)
	if err != nil {
		return err
	}
	t := &table{path: text.Name(path)}
	t.findHeader(content, required)
	if t.err != nil {
		return headerError{t.err}
	}
	r.used[path] = true
	// osm2gmns leaves the quotes in a name as they are.
	t.csv.LazyQuotes = t.has("osm_way_id", "osm_node_id")
	for t.next() {
		if extra := t.record[min(len(t.record), len(t.names)):]; strings.TrimSpace(strings.Join(extra, "")) != "" || len(t.record) < len(t.names) {
			t.failf("the row has %d values, but the header has %d; quote a value that holds %q", len(t.record), len(t.names), t.csv.Comma)
			break
		}
		if t.csv.LazyQuotes && strings.Contains(t.record[len(t.record)-1], "\n") {
			t.failf("the last value opens a quote that its line does not close")
			break
		}
		visit(t)
	}
	if guessed {
		r.Notes = append(r.Notes, t.path+": the file is not UTF-8, and is read as Windows-1252")
	}
	for _, m := range t.remarks {
		note := fmt.Sprintf("%s: line %d: %s", t.path, m.line, m.text)
		if m.count > 1 {
			note += fmt.Sprintf(" (%d such rows in all)", m.count)
		}
		r.Notes = append(r.Notes, note)
	}
	return t.err
}

// A headerError says that a file is not the table that its name suggests.
type headerError struct{ error }

// readOptional reads a file of the folder if it is there. One with other columns is
// another program's, and is left unused, as is one without rows.
func (r *reader) readOptional(name string, required []column, visit func(*table)) error {
	if !r.has(name) {
		return nil
	}
	rows := 0
	err := r.read(r.path(name), required, func(t *table) {
		rows++
		visit(t)
	})
	if err == nil && rows == 0 {
		delete(r.used, r.path(name))
	}
	if errors.As(err, new(headerError)) {
		r.notef("%v, so the file is not used", err)
		return nil
	}
	return err
}

// findHeader finds the delimiter, and the first row that names the first of the
// required columns.
func (t *table) findHeader(content string, required []column) {
	const titleRows = 20 // the most that may stand above the header
	for _, delimiter := range ",;\t|" {
		t.csv, t.err, t.remarks = csv.NewReader(strings.NewReader(content)), nil, nil
		t.csv.Comma, t.csv.FieldsPerRecord, t.csv.ReuseRecord, t.csv.TrimLeadingSpace = delimiter, -1, true, delimiter != '\t'
		for row := 0; row <= titleRows && t.next(); row++ {
			t.names = t.names[:0]
			for _, name := range t.record {
				t.names = append(t.names, strings.ReplaceAll(strings.ToLower(strings.TrimSpace(name)), " ", "_"))
			}
			if t.index(required[0]) < 0 {
				if !strings.HasPrefix(t.names[0], "sep=") {
					t.remark("the row is above the header, and is skipped")
				}
				continue
			}
			for len(t.names) > 1 && t.names[len(t.names)-1] == "" {
				t.names = t.names[:len(t.names)-1]
			}
			for i, name := range t.names {
				if name != "" && slices.Index(t.names, name) < i {
					t.failf("the header has the column %s twice", text.Quote(name))
				}
			}
			for _, c := range required {
				if t.index(c) < 0 {
					t.failf("the header has no column %s", c[0])
				}
			}
			return
		}
	}
	t.err = fmt.Errorf("%s: there is no header with the column %s", t.path, required[0][0])
}

// next moves to the next row that is not empty.
func (t *table) next() bool {
	for t.err == nil {
		record, err := t.csv.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			t.err = fmt.Errorf("%s: %w", t.path, err)
			break
		}
		if slices.ContainsFunc(record, func(cell string) bool { return strings.TrimSpace(cell) != "" }) {
			t.record = record
			t.line, _ = t.csv.FieldPos(0)
			return true
		}
	}
	return false
}

func (t *table) failf(format string, args ...any) {
	t.fail(fmt.Errorf("%s: line %d: %s", t.path, t.line, fmt.Sprintf(format, args...)))
}

func (t *table) fail(err error) {
	if t.err == nil {
		t.err = err
	}
}

// remark notes something about the row. Rows with the same remark share a note.
func (t *table) remark(text string) {
	i := slices.IndexFunc(t.remarks, func(m *remark) bool { return m.text == text })
	if i < 0 {
		i, t.remarks = len(t.remarks), append(t.remarks, &remark{text: text, line: t.line})
	}
	t.remarks[i].count++
}

func (t *table) index(c column) int {
	for _, name := range c {
		if i := slices.Index(t.names, name); i >= 0 {
			return i
		}
	}
	return -1
}

// has reports whether the header has any of the names.
func (t *table) has(names ...string) bool { return t.index(names) >= 0 }

// text returns the row's value in a column, or "" if it has none.
func (t *table) text(c ...string) string {
	if i := t.index(c); i >= 0 {
		if value := strings.TrimSpace(t.record[i]); value != "NaN" && value != "NULL" {
			return value
		}
	}
	return ""
}

// id returns a value that must be there.
func (t *table) id(c ...string) string {
	id := t.text(c...)
	if id == "" {
		t.failf("the %s is missing", c[0])
	}
	return id
}

// key is what identifiers are matched by. A table that has been through pandas
// writes the whole numbers of a column with gaps as 12.0.
func key(id string) string {
	if whole, decimals, ok := strings.Cut(id, "."); ok && decimals == "0" && whole != "" && strings.Trim(whole, "0123456789") == "" {
		return whole
	}
	return id
}

var maybeThousands = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`)

// number returns the row's finite or infinite value in a column, or missing.
// Where commas do not part the values, they may be decimal marks.
func (t *table) number(missing float64, c ...string) float64 {
	cell := t.text(c...)
	if cell == "" {
		return missing
	}
	spelling := cell
	if t.csv.Comma != ',' {
		for i, mark := range ".," {
			if t.marks[i] == 0 && strings.ContainsRune(cell, mark) {
				t.marks[i] = t.line
			}
		}
		if t.marks[0] > 0 && t.marks[1] > 0 {
			t.failf("numbers have a point on line %d and a comma on line %d; use one decimal mark, and no mark between thousands", t.marks[0], t.marks[1])
		}
		spelling = strings.Replace(cell, ",", ".", 1)
		if maybeThousands.MatchString(cell) {
			t.remark("the " + c[0] + " has three digits after a point or comma, which is read as a decimal mark, not as one between thousands")
		}
	}
	v, ok := text.Number(spelling)
	if !ok {
		t.failf("the %s is %s, which is not a number; write it as 1234.5", c[0], text.Quote(cell))
		return missing
	}
	return v
}

// amount is a number that must be finite and not negative.
func (t *table) amount(missing float64, c ...string) float64 {
	v := t.number(missing, c...)
	if v < 0 || math.IsInf(v, 0) {
		t.failf("the %s is %v; it must be finite and not negative", c[0], v)
	}
	return v
}
