package program

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/text"
)

// finish applies the defaults and conventions that need the whole file.
func (r *mpsReader) finish() (*Program, error) {
	switch {
	case r.heading == "":
		return nil, errors.New("it is empty")
	case r.heading != "ENDATA":
		return nil, text.LineErrorf(r.lines.Number, "the file ends without ENDATA, so it may be cut short")
	case len(r.Names) == 0:
		return nil, errors.New("it has no variables: COLUMNS is missing or empty")
	case r.objective != "" && r.namedObjective() > objectiveRow, r.objective != "" && len(r.objectives) == 0:
		return nil, fmt.Errorf("OBJNAME is %s, but no row of type N has that name", text.Quote(r.objective))
	}
	if r.byGLPK && !r.seen["OBJSENSE"] {
		r.Notes = append(r.Notes, "the objective is minimised; GLPK, which wrote the file, leaves out the sense, so add OBJSENSE MAX if it was to be maximised")
	}
	for k, row := range r.objectiveRows {
		r.objectives[k].Constant -= given(row.rhs, 0)
	}
	for _, row := range r.constraints {
		lower, upper := row.limits()
		r.RowLower, r.RowUpper = append(r.RowLower, lower), append(r.RowUpper, upper)
	}
	r.finishBounds()
	for _, row := range slices.Sorted(maps.Keys(r.matrices)) {
		m := r.matrices[row]
		q, err := r.hessian(m)
		switch {
		case err != nil:
			return nil, err
		case row == objectiveRow:
			r.q = q
		case row != unusedRow:
			r.curved[row] = &CurvedRow{Line: m.line, Q: q}
		}
	}
	return r.build()
}

// limits applies the row's range. It reaches down from the right-hand side of
// an L row, up from that of a G row, and by its sign from that of an E row.
func (row mpsRow) limits() (lower, upper float64) {
	rhs, width := given(row.rhs, 0), math.Abs(given(row.width, math.Inf(1)))
	switch {
	case row.kind == 'L', row.kind == 'E' && row.width < 0:
		return given(rhs-width, math.Inf(-1)), rhs
	case row.kind == 'G', row.width > 0:
		return rhs, given(rhs+width, math.Inf(1))
	}
	return rhs, rhs
}

// finishBounds applies the two exceptions to the default range, [0, ∞).
func (r *mpsReader) finishBounds() {
	var freed, binary []string
	for j, name := range r.Names {
		switch noLower := math.IsNaN(r.Lower[j]); {
		case noLower && r.Upper[j] < 0:
			r.Lower[j], freed = math.Inf(-1), append(freed, name)
		case noLower && math.IsNaN(r.Upper[j]) && r.integers[j]:
			r.Upper[j], binary = 1, append(binary, name)
		}
	}
	if len(freed) > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("a variable with a negative upper bound and no lower one, such as %s, is unbounded below", text.Quote(freed[0])))
	}
	if len(binary) > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("an integer variable with no bounds, such as %s, lies from 0 to 1, as in HiGHS, Gurobi and CPLEX", text.Quote(binary[0])))
	}
}
