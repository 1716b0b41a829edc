package path

import (
	"bytes"
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
)

// screenOperators checks F and H, and sets the oracle's witnesses. It returns by
// what factor their data are coarser than float64.
func screenOperators(o *oracle) (coarseness float64, err error) {
	var roundedF, roundedH float64
	if o.watchF, roundedF, err = screen(o, "F", o.F); err != nil {
		return 0, err
	}
	if o.watchH, roundedH, err = screen(o, "H", o.H); err != nil {
		return 0, err
	}
	return max(1, max(roundedF, roundedH)/dataRounding), nil
}

// screen checks an operator that shows its matrix. Where that does not settle
// the matter, it returns a witness to watch the iterates. It also returns the
// relative error that the entries seem to have, or 0.
//
// The symmetric part may fall short of semidefinite by a share of each row's and
// column's size, or by the last digit of entries that were evidently rounded.
func screen(o *oracle, name string, op problem.Operator) (watch *witness, rounded float64, err error) {
	m, q := op.Matrix, op.Offset
	switch {
	case op.Identity:
		return nil, 0, nil
	case m == nil:
		return newWitness(name, o.n), 0, nil
	}
	last := lastDigit(m)
	rounded, ok := shortfall(o, m, max(monotoneSlack, last))
	if o.ctx.Err() != nil {
		return nil, 0, cancelled
	}
	if !ok {
		return nil, 0, halt{problem.NotMonotone, fmt.Sprintf("%s is not monotone: the symmetric part of its matrix has a negative eigenvalue, beyond rounding. Check the signs, or add a multiple of the identity", name)}
	}
	lasts := []float64{last}
	if len(q) > 0 {
		lasts = append(lasts, lastDigit(mat.NewDense(1, len(q), q)))
	}
	for _, last := range lasts {
		if last > finestSpreadsheet && last < coarsestSpreadsheet {
			rounded = max(rounded, last)
		}
	}
	if _, diagonal := m.(mat.Diagonal); !diagonal && o.n > largestDense {
		watch = newWitness(name, o.n)
	}
	return watch, rounded, nil
}

// lastDigit returns the relative error of the matrix if its longest entries
// were rounded to the digits they have. A few digits count as exact.
func lastDigit(m mat.Matrix) float64 {
	var text [32]byte
	digits, seen := 0, 0
	linalg.Walk(m, func(_, _ int, v float64) {
		if seen < digitSample {
			seen++
			digits = max(digits, bytes.IndexByte(strconv.AppendFloat(text[:0], math.Abs(v), 'e', -1, 64), 'e')-1)
		}
	})
	if digits < leastRoundedDigits {
		return 0
	}
	return 5 * math.Pow10(-digits)
}

// shortfall returns by about what fraction of its rows M + Mᵀ falls short of
// semidefinite, and whether that is within the slack. It is certain up to the
// size of a factorisation, and beyond it errs only toward true.
func shortfall(o *oracle, m mat.Matrix, slack float64) (float64, bool) {
	n := o.n
	var weight, diagonal []float64
	linalg.Allocate(n, &weight, &diagonal)
	count := 0
	linalg.Walk(m, func(i, j int, v float64) {
		weight[i] += math.Abs(v) / 2
		weight[j] += math.Abs(v) / 2
		if count++; i == j {
			diagonal[i] = v
		}
	})
	dominant := true
	for i, d := range diagonal {
		if d < -slack*weight[i] {
			return 0, false
		}
		dominant = dominant && 2*d >= weight[i]
	}
	if dominant {
		return 0, true
	}
	// Scaling by the weights gives every row the same slack, and a norm of at most 1.
	for i, w := range weight {
		if w > 0 {
			weight[i] = 1 / math.Sqrt(w)
		}
	}
	if n > largestDense {
		scaled := make([]float64, n)
		least, _ := linalg.Lanczos(o.ctx, func(dst, x []float64) {
			linalg.MulSymmetric(dst, m, floats.MulTo(scaled, weight, x))
			floats.Mul(dst, weight)
		}, n, min(maxLanczosSteps, max(leastLanczosSteps, lanczosEntries/max(1, count))), 1, o.random)
		return 0, !(least/2 < -max(lanczosSlack, slack))
	}
	symmetric := linalg.SymmetricPart(linalg.RowMajor(m), n)
	for i, wi := range weight {
		row := symmetric[i*n : (i+1)*n]
		for j, wj := range weight {
			row[j] *= wi * wj
		}
	}
	definite := func(shift float64) bool {
		o.work.Factorizations++
		return linalg.Definite(o.ctx, symmetric, n, shift)
	}
	if definite(choleskyRounding) {
		return 0, true
	}
	if !definite(slack) {
		return 0, false
	}
	for slack > 10*choleskyRounding && definite(slack/10) {
		slack /= 10
	}
	return shortfallMargin * slack, true
}
