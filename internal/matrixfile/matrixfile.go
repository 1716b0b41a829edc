// Package matrixfile reads matrices and vectors from CSV, Excel, Matrix Market
// and NumPy files. A file that could mean two things is an error, or comes with
// a note that says how it was read.
package matrixfile

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/text"
)

// The limits, which all readers share.
const (
	MaxDimension = text.MaxDimension
	MaxEntries   = text.MaxEntries
	MaxTextBytes = text.MaxTextBytes
	MaxFileBytes = text.MaxFileBytes
)

// Read reads a matrix in the format that the file's extension names. It is
// sparse if the file is, and its entries are finite. Errors, and the notes for
// the user, start with the path.
func Read(path string) (a mat.Matrix, notes []string, err error) { return read(path, Options{}) }

// ReadVector is [Read] for one row or one column. If infinite is set, an entry
// may be an infinity.
func ReadVector(path string, infinite bool) (v []float64, notes []string, err error) {
	a, notes, err := read(path, Options{vector: true, infinite: infinite})
	if err != nil {
		return nil, nil, err
	}
	switch rows, columns := a.Dims(); {
	case columns == 1:
		return mat.Col(nil, 0, a), notes, nil
	case rows == 1:
		return mat.Row(nil, 0, a), notes, nil
	default:
		return nil, nil, fmt.Errorf("%s: it holds a %d×%d matrix, but a vector is one row or one column", path, rows, columns)
	}
}

// Options say what a file is expected to hold. The zero value is any matrix.
type Options struct {
	// Payoffs marks the table of a game. It is dense, its cells may hold both
	// players' payoffs, and messages name the flags that set the choices below.
	Payoffs bool
	// Header and Labels say whether the first row and the first column hold
	// labels, Pairs whether both players' payoffs are given, and Totals whether
	// rows and columns that look like sums or means are left out.
	Header, Labels, Pairs, Totals Choice
	// Sheet names the sheet of a workbook. The default is the first with numbers.
	Sheet string

	vector   bool
	isName   func(string) bool // set for a plan
	infinite bool              // infinities are allowed
}

// A Choice settles a question about a table, or leaves it to the reader.
type Choice int8

// The choices.
const (
	Guess Choice = iota
	Yes
	No
)

// advice returns what settles a doubt: to give a flag where there are flags, and
// otherwise a change to the file.
func (o Options) advice(flag, change string) string {
	if o.Payoffs {
		return flag
	}
	return change
}

var extensions = []string{".csv", ".tsv", ".txt", ".xlsx", ".mtx", ".npy"}

func read(path string, o Options) (mat.Matrix, []string, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, nil, fmt.Errorf("%s: it is not an ordinary file", path)
	}
	if !slices.Contains(extensions, text.Ext(path)) {
		return nil, nil, errors.New(text.Quote(filepath.Base(path)) + " is not the name of a .csv, .xlsx, .mtx or .npy file")
	}
	f, err := text.Open(path, MaxFileBytes)
	if err != nil {
		return nil, nil, err
	}
	defer f.Close()
	a, t, err := parse(f, text.Ext(path), o)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	return a, prefixed(path, t.Notes), nil
}

// parse reads a file in the format that its extension or its start shows. The
// table lacks its Values if the matrix is sparse.
func parse(f *text.File, ext string, o Options) (a mat.Matrix, t *Table, err error) {
	var notes []string
	var format string
	switch start := string(f.Peek(len(npyMagic))); {
	case ext == ".npy" || start == npyMagic:
		format = "a NumPy array"
		a, err = readNPY(f, o)
	case ext == ".mtx" || strings.HasPrefix(strings.ToLower(strings.TrimLeft(f.FirstWord(), "%")), "matrixmarket"):
		format = "a Matrix Market file"
		a, notes, err = readMarket(f, o)
	case strings.HasPrefix(start, "PK\x03\x04"):
		t, err = readWorkbook(f, o)
	default:
		t, err = readDelimited(f, o)
	}
	switch {
	case err != nil:
		return nil, nil, err
	case t != nil:
		return t.Values, t, nil
	case o.Header == Yes || o.Labels == Yes || o.Pairs == Yes || o.Totals == Yes:
		return nil, nil, fmt.Errorf("it is %s, which has no labels, pairs or totals", format)
	}
	rows, columns := a.Dims()
	t = &Table{Layout: fmt.Sprintf("%d×%d numbers from %s", rows, columns, format), Notes: notes}
	t.Values, _ = a.(*mat.Dense)
	return a, t, nil
}

func checkDimensions(rows, columns int) error {
	switch {
	case rows < 1 || columns < 1:
		return fmt.Errorf("the matrix is %d×%d; it needs a row and a column", rows, columns)
	case rows > MaxDimension || columns > MaxDimension:
		return fmt.Errorf("the matrix is %d×%d, beyond the limit of %d rows or columns", rows, columns, MaxDimension)
	}
	return nil
}

// CheckDense refuses the shape of a dense matrix that is empty or beyond the limits.
func CheckDense(rows, columns int) error {
	if err := checkDimensions(rows, columns); err != nil {
		return err
	}
	if rows > MaxEntries/columns {
		return fmt.Errorf("the matrix is %d×%d, beyond the limit of %d entries", rows, columns, MaxEntries)
	}
	return nil
}

func prefixed(path string, notes []string) []string {
	for i := range notes {
		notes[i] = path + ": " + notes[i]
	}
	return notes
}
