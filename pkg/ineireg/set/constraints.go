package set

import (
	"errors"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// Constraints describes a [Polyhedron]. Any part may be left out, but not all.
type Constraints struct {
	// A and B state Ax ≤ B. An entry of B may be +Inf.
	A mat.Matrix
	B []float64
	// Aeq and Beq state Aeq·x = Beq. Rows may repeat or depend on each other.
	Aeq mat.Matrix
	Beq []float64
	// Lower and Upper state Lower ≤ x ≤ Upper. An infinite entry is no bound.
	Lower, Upper []float64
}

// maxEntries limits the columns of a matrix, and the entries of one that does not
// list its nonzeros.
const maxEntries = 1 << 26

// NewPolyhedron returns the set of points that meet the constraints. The error
// wraps [ErrEmpty] if it is proved that there is none. Finding that out costs one
// projection. It is left to [ineireg.Solve] only if that would take many seconds, and the matrices
// would have over 2²⁶ entries with their zeros.
func NewPolyhedron(c Constraints) (*Polyhedron, error) {
	return fromBlocks(block{"A", "B", c.A, c.B}, block{"Aeq", "Beq", c.Aeq, c.Beq}, c.Lower, c.Upper)
}

func fromBlocks(inequalities, equalities block, lower, upper []float64) (*Polyhedron, error) {
	n, err := commonDimension(inequalities, equalities, lower, upper)
	if err != nil {
		return nil, err
	}
	box, err := newBox(n, lower, upper)
	if err != nil {
		return nil, err
	}
	c := &ineireg.LinearConstraints{Lower: box.lower, Upper: box.upper}
	c.RowLower = append(repeat(math.Inf(-1), len(inequalities.b)), equalities.b...)
	c.RowUpper = slices.Concat(inequalities.b, equalities.b)
	var blocks []placed
	for _, k := range []block{inequalities, equalities} {
		if len(k.b) == 0 {
			continue
		}
		if err := k.checkValues(); err != nil {
			return nil, err
		}
		blocks = append(blocks, placed{a: k.a, row: len(c.RowNames)})
		for i := range k.b {
			c.RowNames = append(c.RowNames, problem.RowName(i)+" of "+k.aName)
		}
	}
	if c.A, err = assemble(len(c.RowLower), n, blocks...); err != nil {
		return nil, problem.Inputf("set", "%w", err)
	}
	p := newPolyhedron(c)
	if err := p.checkNotEmpty(); err != nil {
		return nil, problem.Inputf("set", "%w", err)
	}
	return p, nil
}

// NewLinear returns the set of points that meet the constraints, whose rows may
// have limits on both sides and names. Lower or Upper may be nil for no bounds.
//
// Unlike [NewPolyhedron], it does not search for a point of the set, and so
// costs no more than a copy. If the set is empty, [ineireg.Solve] says which
// rows conflict, and Project gives NaN.
func NewLinear(c ineireg.LinearConstraints) (*Polyhedron, error) {
	rows := len(c.RowLower)
	if len(c.RowUpper) != rows {
		return nil, problem.Inputf("set", "RowLower has %d entries, but RowUpper has %d", rows, len(c.RowUpper))
	}
	n, err := commonDimension(block{"A", "RowLower", c.A, c.RowLower}, block{}, c.Lower, c.Upper)
	if err != nil {
		return nil, err
	}
	switch {
	case c.RowNames != nil && len(c.RowNames) != rows:
		return nil, problem.Inputf("set", "RowNames has %d entries for %d rows", len(c.RowNames), rows)
	case c.Names != nil && len(c.Names) != n:
		return nil, problem.Inputf("set", "Names has %d entries for %d variables", len(c.Names), n)
	case slices.ContainsFunc(c.RowLower, math.IsNaN) || slices.ContainsFunc(c.RowUpper, math.IsNaN):
		return nil, problem.Inputf("set", "a limit in RowLower or RowUpper is NaN")
	}
	box, err := newBox(n, c.Lower, c.Upper)
	if err != nil {
		return nil, err
	}
	given := &ineireg.LinearConstraints{
		RowLower: slices.Clone(c.RowLower), RowUpper: slices.Clone(c.RowUpper), Lower: box.lower, Upper: box.upper,
		RowNames: slices.Clone(c.RowNames), Names: slices.Clone(c.Names),
	}
	if given.A, err = assemble(rows, n, placed{a: c.A}); err != nil {
		return nil, problem.Inputf("set", "A: %w", err)
	}
	return newPolyhedron(given), nil
}

// A block is a matrix and its right-hand side, with their names for errors.
type block struct {
	aName, bName string
	a            mat.Matrix
	b            []float64
}

// columns checks the shape of the block. It returns 0 if the block is left out.
func (k block) columns() (int, error) {
	var rows, columns int
	if v := reflect.ValueOf(k.a); k.a != nil && (v.Kind() != reflect.Pointer || !v.IsNil()) {
		rows, columns = k.a.Dims()
	}
	switch {
	case rows != len(k.b):
		return 0, problem.Inputf("set", "%s has %d rows, but %s has %d entries", k.aName, rows, k.bName, len(k.b))
	case rows > 0 && columns == 0:
		return 0, problem.Inputf("set", "%s has no columns", k.aName)
	case columns > maxEntries || rows > 0 && rows > maxEntries/columns && !linalg.IsSparse(k.a):
		return 0, problem.Inputf("set", "%s is %d×%d, beyond the limit of %d columns, or entries of a dense matrix", k.aName, rows, columns, maxEntries)
	}
	return columns, nil
}

// checkValues names an entry that is not finite, or a right-hand side that is NaN.
func (k block) checkValues() (err error) {
	linalg.Walk(k.a, func(i, j int, v float64) {
		if err == nil && !kernel.Finite(v) {
			err = problem.Inputf("set", "%s[%d][%d] is %v", k.aName, i, j, v)
		}
	})
	if i := slices.IndexFunc(k.b, math.IsNaN); err == nil && i >= 0 {
		err = problem.Inputf("set", "%s[%d] is NaN", k.bName, i)
	}
	return err
}

func commonDimension(inequalities, equalities block, lower, upper []float64) (int, error) {
	a, errA := inequalities.columns()
	aeq, errAeq := equalities.columns()
	if err := errors.Join(errA, errAeq); err != nil {
		return 0, err
	}
	n, source := 0, ""
	names := []string{inequalities.aName, equalities.aName, "Lower", "Upper"}
	for i, size := range []int{a, aeq, len(lower), len(upper)} {
		switch {
		case size == 0:
		case n == 0:
			n, source = size, names[i]
		case n != size:
			return 0, problem.Inputf("set", "%s is for %d variables, but %s is for %d", names[i], size, source, n)
		}
	}
	if n == 0 {
		return 0, problem.Inputf("set", "no constraint is given, so the dimension is unknown")
	}
	return n, nil
}
