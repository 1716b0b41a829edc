package matrixfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
)

// A market reads the Matrix Market exchange format: a banner, comments, a line
// of sizes, and a line for each entry.
type market struct {
	Options
	lines  *text.Lines
	fields [][]byte // of the current line

	sparse, pattern      bool
	mirror               float64 // entry (j, i) over entry (i, j), or 0 if all are stored
	rows, columns, count int
}

func readMarket(r io.Reader, o Options) (mat.Matrix, []string, error) {
	m := &market{lines: text.NewLines(r), Options: o}
	if err := m.readBanner(); err != nil {
		return nil, nil, err
	}
	if err := m.readSizes(); err != nil {
		return nil, nil, err
	}
	if m.sparse {
		return m.readCoordinates()
	}
	a, err := m.readArray()
	return a, nil, err
}

func (m *market) errorf(format string, args ...any) error {
	return text.LineErrorf(m.lines.Number, format, args...)
}

func (m *market) readBanner() error {
	var banner []string
	for len(banner) == 0 {
		line, err := m.lines.Next()
		if errors.Is(err, io.EOF) {
			return errors.New("it is empty")
		} else if err != nil {
			return err
		}
		banner = strings.Fields(strings.ToLower(string(line)))
	}
	if len(banner) != 5 || strings.TrimLeft(banner[0], "%") != "matrixmarket" || banner[1] != "matrix" {
		return m.errorf("a Matrix Market file starts with a line such as %q", "%%MatrixMarket matrix coordinate real general")
	}
	format, field, symmetry := banner[2], banner[3], banner[4]
	m.sparse, m.pattern = format == "coordinate", field == "pattern"
	var known bool
	m.mirror, known = map[string]float64{"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}[symmetry]
	switch {
	case !m.sparse && format != "array":
		return m.errorf("the format is %s; it must be coordinate or array", text.Quote(format))
	case !slices.Contains([]string{"real", "double", "integer", "unsigned-integer"}, field) && !(m.pattern && m.sparse):
		return m.errorf("the entries are %s; they must be real or integer, or a pattern of coordinates", text.Quote(field))
	case !known:
		return m.errorf("the symmetry is %s; it must be general, symmetric or skew-symmetric", text.Quote(symmetry))
	}
	return nil
}

// next splits the next line that is neither empty nor a comment.
func (m *market) next() error {
	for {
		line, err := m.lines.Next()
		if err != nil {
			return err
		}
		m.fields = m.fields[:0]
		for field := range bytes.FieldsSeq(line) {
			if field[0] == '%' {
				break
			}
			m.fields = append(m.fields, field)
		}
		if len(m.fields) > 0 {
			return nil
		}
	}
}

func (m *market) readSizes() error {
	if err := m.next(); errors.Is(err, io.EOF) {
		return m.errorf("the file ends before the line of sizes")
	} else if err != nil {
		return err
	}
	sizes, meaning := []*int{&m.rows, &m.columns}, "rows and columns"
	if m.sparse {
		sizes, meaning = append(sizes, &m.count), "rows, columns and entries"
	}
	if len(m.fields) != len(sizes) {
		return m.errorf("it has %d field(s), but must give the counts of %s", len(m.fields), meaning)
	}
	for k, size := range sizes {
		var ok bool
		if *size, ok = parseCount(m.fields[k]); !ok {
			return m.errorf("%s is not a count within the limits of %d rows or columns and %d entries",
				text.Quote(string(m.fields[k])), MaxDimension, MaxEntries)
		}
	}
	check := CheckDense
	if m.sparse && !m.Payoffs {
		check = checkDimensions
	}
	switch err := check(m.rows, m.columns); {
	case err != nil:
		return m.errorf("%w", err)
	case m.count > MaxEntries:
		return m.errorf("it declares %d entries, beyond the limit of %d", m.count, MaxEntries)
	case m.mirror != 0 && m.rows != m.columns:
		return m.errorf("the matrix is %d×%d, but symmetric storage needs a square one", m.rows, m.columns)
	}
	return nil
}

// parseCount also takes 12.0 and 1.2e1, as programs write that hold only floats.
func parseCount(field []byte) (int, bool) {
	if n, err := strconv.Atoi(string(field)); err == nil {
		return n, n >= 0
	}
	v, ok := text.FiniteNumber(string(field))
	return int(v), ok && v >= 0 && v <= math.MaxInt32 && v == math.Trunc(v)
}

// eachEntry calls visit on each of the declared lines, which have this many
// fields, and checks that the file ends there.
func (m *market) eachEntry(fields int, visit func() error) error {
	for k := 0; ; k++ {
		switch err := m.next(); {
		case errors.Is(err, io.EOF) && k == m.count:
			return nil
		case errors.Is(err, io.EOF):
			return m.errorf("the file ends after %d of the %d entries that it declares", k, m.count)
		case err != nil:
			return err
		case k == m.count:
			return m.errorf("the file goes on after the %d entries that it declares", m.count)
		case len(m.fields) != fields:
			return m.errorf("it has %d field(s), but an entry has %d", len(m.fields), fields)
		}
		if err := visit(); err != nil {
			return err
		}
	}
}

func (m *market) value(field []byte) (float64, error) {
	if v, ok := text.FortranNumber(string(field)); ok && !math.IsInf(v, 0) {
		return v, nil
	}
	if v, ok := parseInfinity(string(field)); ok && m.infinite && !m.sparse {
		return v, nil
	}
	return 0, m.errorf("%s is not a finite number with a decimal point", text.Quote(string(field)))
}

// readArray reads entries column by column; of a symmetric matrix, the lower
// triangle; and of a skew one, what lies below the diagonal.
func (m *market) readArray() (mat.Matrix, error) {
	firstRow := func(j int) int {
		switch m.mirror {
		case 1:
			return j
		case -1:
			return j + 1
		}
		return 0
	}
	for j := range m.columns {
		m.count += m.rows - firstRow(j)
	}
	var values []float64 // grown as read, since the sizes may be false
	err := m.eachEntry(1, func() error {
		v, err := m.value(m.fields[0])
		values = append(values, v)
		return err
	})
	if err != nil {
		return nil, err
	}
	a := mat.NewDense(m.rows, m.columns, nil)
	for j := range m.columns {
		for i := firstRow(j); i < m.rows; i, values = i+1, values[1:] {
			a.Set(i, j, values[0])
			if m.mirror != 0 {
				a.Set(j, i, m.mirror*values[0])
			}
		}
	}
	return a, nil
}

type entry struct {
	i, j  int32
	value float64
}

func (m *market) readCoordinates() (mat.Matrix, []string, error) {
	const blockSize = 1 << 14
	var blocks [][]entry // so that growing copies nothing
	var below, above bool
	fields := 3
	if m.pattern {
		fields = 2
	}
	err := m.eachEntry(fields, func() error {
		e, err := m.entry()
		if below, above = below || e.i > e.j, above || e.i < e.j; m.mirror != 0 && below && above {
			return m.errorf("there are entries on both sides of the diagonal, but symmetric storage holds one triangle; declare the matrix general")
		}
		if len(blocks) == 0 || len(blocks[len(blocks)-1]) == blockSize {
			blocks = append(blocks, make([]entry, 0, min(m.count, blockSize)))
		}
		blocks[len(blocks)-1] = append(blocks[len(blocks)-1], e)
		return err
	})
	if err != nil {
		return nil, nil, err
	}

	var listed int
	a, err := operator.NewSparse(m.rows, m.columns, func(add func(i, j int, v float64)) {
		listed = 0
		for _, block := range blocks {
			for _, e := range block {
				if e.value == 0 {
					continue
				}
				add(int(e.i), int(e.j), e.value)
				if listed++; m.mirror != 0 && e.i != e.j {
					add(int(e.j), int(e.i), m.mirror*e.value)
					listed++
				}
			}
		}
	})
	if err != nil {
		return nil, nil, fmt.Errorf("summing the entries that share a place: %w", errors.Unwrap(err))
	}
	if a.NNZ() < listed {
		return a, []string{"some entries share a row and a column, and are summed"}, nil
	}
	return a, nil, nil
}

func (m *market) entry() (entry, error) {
	i, okRow := parseCount(m.fields[0])
	j, okColumn := parseCount(m.fields[1])
	if !okRow || !okColumn || i < 1 || i > m.rows || j < 1 || j > m.columns {
		return entry{}, m.errorf("row %s, column %s is not in the %d×%d matrix; both count from 1",
			text.Quote(string(m.fields[0])), text.Quote(string(m.fields[1])), m.rows, m.columns)
	}
	e := entry{int32(i - 1), int32(j - 1), 1}
	var err error
	if !m.pattern {
		e.value, err = m.value(m.fields[2])
	}
	if m.mirror < 0 && i == j && e.value != 0 {
		err = m.errorf("the diagonal of a skew-symmetric matrix is zero, but this entry is %v", e.value)
	}
	return e, err
}
