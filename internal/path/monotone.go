package path

import (
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
)

// screenOperators checks F and H, and sets the oracle's witnesses. It returns by
// what factor their data are coarser than float64.
func screenOperators(o *oracle) (coarseness float64, err error) {
	var roundedF, roundedH float64
	if o.watchF, roundedF, err = screen(o, "F", o.F, o.evaluateF); err != nil {
		return 0, err
	}
	if o.watchH, roundedH, err = screen(o, "H", o.H, o.evaluateH); err != nil {
		return 0, err
	}
	return max(1, max(roundedF, roundedH)/dataRounding), nil
}

// screen checks an operator that shows its matrix. Where that does not settle
// the matter, it returns a witness to watch the iterates. It also returns the
// relative error that the entries seem to have, or 0.
func screen(o *oracle, name string, op problem.Operator, evaluate func(dst, x []float64) error) (watch *witness, rounded float64, err error) {
	switch {
	case op.Identity:
		return nil, 0, nil
	case op.Matrix == nil:
		return newWitness(o, name, evaluate), 0, nil
	}
	var found problem.Monotonicity
	if test := (problem.MonotoneTest{Operator: name, Name: o.Name}); o.n > largestDense {
		found, err = test.Search(o.ctx, op.Matrix)
	} else {
		found, err = test.Check(o.ctx, linalg.Compressed(op.Matrix))
	}
	o.work.Factorizations += found.Factorizations
	if o.ctx.Err() != nil {
		return nil, 0, cancelled
	}
	if err != nil {
		return nil, 0, halt{status: problem.NotMonotone, message: err.Error()}
	}
	rounded = found.Shortfall
	for _, last := range []float64{problem.LastDigit(problem.FirstEntries(op.Matrix)), problem.LastDigit(op.Offset)} {
		if last > finestSpreadsheet && last < coarsestSpreadsheet {
			rounded = max(rounded, last)
		}
	}
	if !found.Proved && found.Shortfall == 0 {
		watch = newWitness(o, name, evaluate)
	}
	return watch, rounded, nil
}
