package problems

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/matrixfile"
)

// A reader takes values from an object. After the first error it returns
// zeros, so that a caller checks once.
type reader struct {
	object
	n   int // the number of variables, or 0 while that is open
	err error
}

// Whether a key must be there.
const (
	required = true
	optional = false
)

func (r *reader) value(key string, needed bool) (v node, ok bool) {
	if r.err != nil {
		return v, false
	}
	if needed {
		v, r.err = r.need(key)
		return v, r.err == nil
	}
	return r.get(key)
}

func (r *reader) number(key string, needed bool, otherwise float64) float64 {
	if v, ok := r.value(key, needed); ok {
		otherwise, r.err = v.number()
	}
	return otherwise
}

// point reads a vector with an entry for each variable.
func (r *reader) point(key string, needed bool) []float64 {
	x := r.vector(key, needed, r.n, "variable")
	r.n = max(r.n, len(x))
	return x
}

// pointOrNumber reads an optional point, for which one number may stand.
func (r *reader) pointOrNumber(key string) []float64 {
	if v, ok := r.value(key, optional); ok && v.isNumber() {
		return slices.Repeat([]float64{r.number(key, required, 0)}, r.n)
	}
	return r.point(key, optional)
}

// vector reads a vector of length n, or of any if n is 0.
func (r *reader) vector(key string, needed bool, n int, each string) (x []float64) {
	if v, ok := r.value(key, needed); ok {
		x, r.err = v.vector(n, each, math.NaN())
	}
	return x
}

// bounds reads one side of a box, where none is the infinity that is no bound.
func (r *reader) bounds(key string, none float64) (x []float64) {
	v, ok := r.value(key, optional)
	switch {
	case ok && v.isNumber():
		x = slices.Repeat([]float64{r.number(key, required, 0)}, r.n)
	case ok:
		x, r.err = v.vector(r.n, "variable", none)
	}
	r.noteHuge(x...)
	return x
}

// noteHuge notes a limit that stands for none in other formats.
func (d *document) noteHuge(limits ...float64) {
	const note = "a limit of 1e20 or more in size is finite here, though an MPS file means none by it. For no limit, write null or leave it out"
	isHuge := func(v float64) bool { return math.Abs(v) >= 1e20 && !math.IsInf(v, 0) }
	if slices.ContainsFunc(limits, isHuge) && !slices.Contains(d.notes, note) {
		d.notes = append(d.notes, note)
	}
}

// matrix reads a matrix, and its count of rows. If its sizes are not valid,
// the error says what it needs.
func (r *reader) matrix(key string, valid func(rows, columns int) bool, needs string) (a mat.Matrix, rows int) {
	v, ok := r.value(key, required)
	if !ok {
		return nil, 0
	}
	if a, r.err = v.matrix(); r.err != nil {
		return nil, 0
	}
	rows, columns := a.Dims()
	if !valid(rows, columns) {
		r.err = v.errorf("%s is %d×%d, but %s", v.subject(), rows, columns, needs)
	}
	return a, rows
}

// square reads a matrix with a row and a column for each variable, and their count.
func (r *reader) square(key string) (mat.Matrix, int) {
	need := "must be square"
	if r.n > 0 {
		need = fmt.Sprintf("must be %d×%[1]d, for %[1]d variables", r.n)
	}
	return r.matrix(key, func(rows, columns int) bool { return rows == columns && (r.n == 0 || rows == r.n) }, need)
}

// system reads a matrix with a column for each variable, and a vector with an
// entry for each of its rows.
func (r *reader) system(matrixKey, vectorKey string, needsVector bool) (mat.Matrix, []float64) {
	a, rows := r.matrix(matrixKey, func(_, columns int) bool { return r.n == 0 || columns == r.n },
		fmt.Sprintf("needs %d columns, one for each variable", r.n))
	return a, r.vector(vectorKey, needsVector, rows, "row of "+matrixKey)
}

// subject names v in a sentence about its shape.
func (v node) subject() string {
	if v.is('"') {
		return v.file()
	}
	return "it"
}

// file returns the path that the text v names.
func (v node) file() string {
	name := filepath.FromSlash(v.string())
	if filepath.IsAbs(name) {
		return name
	}
	dir, _ := filepath.Split(v.path)
	return dir + name // not cleaned: after a symbolic link, .. is not the folder before it
}

// vector reads a list or a file. A null entry is none, unless that is NaN.
func (v node) vector(n int, each string, none float64) (x []float64, err error) {
	switch {
	case v.is('['):
		x, err = v.appendNumbers(nil, none)
	case v.is('"'):
		var notes []string
		if x, notes, err = matrixfile.ReadVector(v.file(), !math.IsNaN(none)); err != nil {
			err = v.errorf("%w", err)
		}
		v.notes = append(v.notes, notes...)
	default:
		err = v.mismatch("a list of numbers or a file name")
	}
	switch {
	case err != nil:
		return nil, err
	case n > 0 && len(x) != n:
		return nil, v.errorf("%s has %d entries, but needs %d, one for each %s", v.subject(), len(x), n, each)
	case len(x) == 0:
		return nil, v.errorf("it is empty")
	}
	return x, nil
}

func (v node) appendNumbers(x []float64, none float64) ([]float64, error) {
	for i, item := range v.children() {
		if i == matrixfile.MaxDimension || len(x) == matrixfile.MaxEntries {
			return nil, item.errorf("it is beyond the limits of %d entries in a list and %d in a matrix", matrixfile.MaxDimension, matrixfile.MaxEntries)
		}
		if item.isNull() && !math.IsNaN(none) {
			x = append(x, none)
			continue
		}
		number, err := item.number()
		if err != nil {
			_, err = item.at(i).number() // naming every entry would take longer than reading it
			return nil, err
		}
		x = append(x, number)
	}
	return x, nil
}

// matrix reads a list of rows or a file.
func (v node) matrix() (mat.Matrix, error) {
	if v.is('"') {
		a, notes, err := matrixfile.Read(v.file())
		if err != nil {
			return nil, v.errorf("%w", err)
		}
		v.notes = append(v.notes, notes...)
		return a, nil
	}
	if !v.is('[') {
		return nil, v.mismatch("a list of rows or a file name")
	}
	var data []float64
	columns := 0
	for i, row := range v.children() {
		if row = row.at(i); !row.is('[') {
			return nil, row.mismatch("a row: a list of numbers")
		}
		var err error
		if data, err = row.appendNumbers(data, math.NaN()); err != nil {
			return nil, err
		}
		if i == 0 {
			columns = len(data)
		}
		if got := len(data) - i*columns; got != columns {
			return nil, row.errorf("the row has %d entries, but the first has %d", got, columns)
		}
	}
	if len(data) == 0 {
		return nil, v.errorf("it is empty")
	}
	return mat.NewDense(len(data)/columns, columns, data), nil
}
