package program

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
)

const (
	// maxName is in bytes. With the limit on rows and columns, it bounds the memory for names.
	maxName = 1024
	// infinity is the size from which a limit counts as none, as in HiGHS.
	infinity = 1e20
)

// A builder gathers a program for a reader, within the limits on size. Until
// build, the curved rows stand among the others, and a bound that the file has
// not given is NaN.
type builder struct {
	Program
	options Options
	lines   *text.Lines
	noted   map[string]bool // the kinds of note so far

	columns    *index // an index into Names
	integers   map[int]bool
	objectives []objective
	a, q       []Entry
	curved     map[int]*CurvedRow // by row
	entries    int                // the count of all coefficients
}

func newBuilder(lines *text.Lines, o Options) builder {
	return builder{
		options: o, lines: lines, noted: map[string]bool{},
		columns: newIndex(), integers: map[int]bool{}, curved: map[int]*CurvedRow{},
	}
}

// note records a remark on the present line, unless there is one of its kind.
func (b *builder) note(kind, format string, args ...any) {
	b.noteAt(b.lines.Number, kind, format, args...)
}

func (b *builder) noteAt(line int, kind, format string, args ...any) {
	if !b.noted[kind] {
		b.noted[kind] = true
		b.Notes = append(b.Notes, fmt.Sprintf("line %d: ", line)+fmt.Sprintf(format, args...))
	}
}

// newName checks the limits for one more of count names, and returns a copy
// that does not keep its line in memory.
func newName(name string, count int, what string) (string, error) {
	switch {
	case count >= text.MaxDimension:
		return "", fmt.Errorf("there are more %s than the limit of %d", what, text.MaxDimension)
	case len(name) > maxName:
		return "", fmt.Errorf("the name %s is longer than the limit of %d bytes", text.Quote(name), maxName)
	}
	return strings.Clone(name), nil
}

// variable returns the index of a name, which it adds if it is new.
func (b *builder) variable(name string) (int, error) {
	j, known := b.columns.get(name)
	if known {
		return j, nil
	}
	j = len(b.Names)
	name, err := newName(name, j, "variables")
	if err != nil {
		return 0, err
	}
	b.columns.set(name, j)
	b.Names = append(b.Names, name)
	b.Lower, b.Upper = append(b.Lower, math.NaN()), append(b.Upper, math.NaN())
	return j, nil
}

// count takes one more coefficient towards the limit.
func (b *builder) count() error {
	b.entries++
	if b.entries > text.MaxEntries {
		return fmt.Errorf("there are more coefficients than the limit of %d", text.MaxEntries)
	}
	return nil
}

func (b *builder) addEntry(i, j int, v float64) {
	if len(b.a) == cap(b.a) { // append would copy a long list four times as often
		b.a = slices.Grow(b.a, len(b.a))
	}
	b.a = append(b.a, Entry{int32(i), int32(j), v})
}

func (b *builder) makeInteger(j int) error {
	if !b.options.Relax {
		return IntegerError(b.Names[j])
	}
	b.integers[j] = true
	return nil
}

// IntegerError refuses an integer variable, in a file of any format.
func IntegerError(name string) error {
	return fmt.Errorf("the variable %s is integer; only continuous ones can be solved, and %s drops the integrality", text.Quote(name), text.Flag("relax"))
}

// RelaxedNote says that so many variables are no longer integer.
func RelaxedNote(count int) string {
	return fmt.Sprintf("the integrality of %s is dropped, so the answer may have fractions there", text.Counted(count, "variable"))
}

func unsupported(what string) error {
	return fmt.Errorf("%s; only continuous variables, with linear or convex quadratic constraints and objective, can be solved", what)
}

// setBounds gives a variable each of these that is not NaN, as a line says.
func (b *builder) setBounds(line, j int, lower, upper float64) {
	replace := func(bound *float64, v float64) {
		if !math.IsNaN(v) && given(*bound, v) != v {
			b.noteAt(line, "rebound", "%s already has the bound %v; wherever a bound is given twice, the later one is used", text.Quote(b.Names[j]), *bound)
		}
		*bound = given(v, *bound)
	}
	replace(&b.Lower[j], lower)
	replace(&b.Upper[j], upper)
}

// given returns v if the file gave it.
func given(v, otherwise float64) float64 {
	if math.IsNaN(v) {
		return otherwise
	}
	return v
}

// AsLimit returns v, or the infinity that it stands for.
func AsLimit(v float64) float64 {
	if math.Abs(v) >= infinity {
		return math.Copysign(math.Inf(1), v)
	}
	return v
}

// build gives the variables their default range, [0, ∞), and forms the matrices.
func (b *builder) build() (*Program, error) {
	n := len(b.Names)
	for j := range n {
		b.Lower[j], b.Upper[j] = given(b.Lower[j], 0), given(b.Upper[j], math.Inf(1))
	}
	if len(b.integers) > 0 {
		b.Notes = append(b.Notes, RelaxedNote(len(b.integers)))
	}
	if err := cmp.Or(checkLimits("variable", b.Names, b.Lower, b.Upper), checkLimits("row", b.RowNames, b.RowLower, b.RowUpper)); err != nil {
		return nil, err
	}
	if err := b.rankObjectives(); err != nil {
		return nil, err
	}
	b.findAuxiliary()
	if err := b.separateCurved(); err != nil {
		return nil, err
	}
	p := b.Program
	var err error
	if len(b.q) > 0 {
		p.Q, err = sparseMatrix(n, n, b.q)
	}
	if err == nil && len(p.RowNames) > 0 {
		p.A, err = sparseMatrix(len(p.RowNames), n, b.a)
	}
	if err != nil {
		return nil, errOverflow
	}
	return &p, nil
}

var errOverflow = errors.New("some coefficients add up to more than a 64-bit float holds")

func checkLimits(what string, names []string, lower, upper []float64) error {
	for i, name := range names {
		if lower[i] > upper[i] || math.IsInf(lower[i], 1) || math.IsInf(upper[i], -1) {
			return emptyError(fmt.Sprintf("the %s %s must lie from %v to %v, so the set is empty", what, text.Quote(name), lower[i], upper[i]))
		}
	}
	return nil
}

type emptyError string

func (e emptyError) Error() string { return string(e) }
func (e emptyError) Unwrap() error { return set.ErrEmpty }

// separateCurved takes the rows with a quadratic part out of the others.
func (b *builder) separateCurved() error {
	for i, row := range b.curved {
		row.Q = merged(row.Q)
		if slices.ContainsFunc(row.Q, func(e Entry) bool { return math.IsInf(e.Value, 0) }) {
			return errOverflow
		}
		if len(row.Q) == 0 {
			delete(b.curved, i)
		}
	}
	if len(b.curved) == 0 {
		return nil
	}
	place, kept := make([]int32, len(b.RowNames)), 0 // among the rows of its kind
	for i, name := range b.RowNames {
		if row := b.curved[i]; row != nil {
			row.Name, row.Lower, row.Upper = name, b.RowLower[i], b.RowUpper[i]
			place[i], b.Curved = int32(len(b.Curved)), append(b.Curved, *row)
			continue
		}
		b.RowNames[kept], b.RowLower[kept], b.RowUpper[kept] = name, b.RowLower[i], b.RowUpper[i]
		place[i] = int32(kept)
		kept++
	}
	b.RowNames, b.RowLower, b.RowUpper = b.RowNames[:kept], b.RowLower[:kept], b.RowUpper[:kept]
	linear := b.a[:0]
	for _, e := range b.a {
		if b.curved[int(e.I)] == nil {
			linear = append(linear, Entry{place[e.I], e.J, e.Value})
			continue
		}
		row := &b.Curved[place[e.I]]
		row.Terms = append(row.Terms, Term{int(e.J), e.Value})
	}
	b.a = linear
	return nil
}

func byPlace(a, b Entry) int { return cmp.Or(cmp.Compare(a.I, b.I), cmp.Compare(a.J, b.J)) }

// merged sorts the entries in place, sums those that share a place, and drops zeros.
func merged(entries []Entry) []Entry {
	slices.SortStableFunc(entries, byPlace)
	sums := entries[:0]
	for _, e := range entries {
		if last := len(sums) - 1; last >= 0 && byPlace(sums[last], e) == 0 {
			sums[last].Value += e.Value
		} else {
			sums = append(sums, e)
		}
	}
	return slices.DeleteFunc(sums, func(e Entry) bool { return e.Value == 0 })
}

func sparseMatrix(rows, columns int, entries []Entry) (*operator.Sparse, error) {
	return operator.NewSparse(rows, columns, func(add func(i, j int, v float64)) {
		for _, e := range entries {
			add(int(e.I), int(e.J), e.Value)
		}
	})
}
