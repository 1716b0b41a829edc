package path

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
)

// The row sizes of an operator are numbers w ≥ 0 for which entry (i, j) of its
// Jacobian is at most about √(wᵢwⱼ). Those of a sum are the sum of its terms'.

// knownRowSizes returns those that the operator's structure shows, or nil.
func knownRowSizes(o *oracle, op problem.Operator) []float64 {
	switch {
	case op.Identity:
		return slices.Repeat([]float64{1}, o.n)
	case op.Matrix != nil:
		return linalg.RowSizes(o.ctx, op.Matrix)
	case op.LeastSquares != nil:
		sizes := make([]float64, o.n)
		linalg.Walk(op.LeastSquares, func(_, j int, v float64) { sizes[j] += v * v })
		return sizes
	}
	return nil
}

// sampleRowSizes finds them from secants of the given length at x. It is Ruiz's
// method with random directions in place of the entries. It returns nil if
// the operator is not defined around x.
func sampleRowSizes(o *oracle, evaluate func(dst, x []float64) error, x []float64, length float64) ([]float64, error) {
	var base, d, sizes []float64
	linalg.Allocate(o.n, &base, &d, &sizes)
	if err := evaluate(base, x); err != nil {
		return nil, err
	}
	for range sizingRounds {
		largest := slices.Max(sizes)
		for i, size := range sizes {
			d[i] = 1
			if size > 0 {
				d[i] = min(maxFactor, math.Sqrt(largest/size))
			}
		}
		floats.Scale(length/kernel.Norm(d), d)
		rises, err := sampleRises(o, evaluate, x, base, d)
		if undefined(err) {
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		floats.DivTo(sizes, rises, d)
		floats.Mul(rises, d)
		if linalg.Spread(rises) <= sampledSpread {
			break
		}
	}
	return sizes, nil
}

// sampleRises returns by how much each entry of the operator typically changes from
// its base value, when each xᵢ moves at random by about dᵢ.
func sampleRises(o *oracle, evaluate func(dst, x []float64) error, x, base, d []float64) ([]float64, error) {
	var rises, direction, trial, near, value []float64
	linalg.Allocate(o.n, &rises, &direction, &trial, &near, &value)
	for range leastSizingSamples + math.Ilogb(float64(o.n))/3 { // so that no row of many is unlucky in all
		linalg.Randomize(direction, o.random)
		floats.Mul(direction, d)
		for _, sign := range []float64{1, -1} { // a bound may block one of them
			kernel.AddScaledTo(trial, x, sign, direction)
			o.Omega.Project(near, trial)
			err := evaluate(value, near)
			if undefined(err) {
				o.X.Project(near, trial)
				err = evaluate(value, near)
			}
			if err != nil {
				return nil, err
			}
			for i, v := range value {
				if rise := math.Abs(v - base[i]); rise > visibleChange*math.Abs(base[i]) {
					rises[i] = max(rises[i], rise)
				}
			}
		}
	}
	return rises, nil
}
