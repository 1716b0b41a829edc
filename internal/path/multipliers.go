package path

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// Multipliers returns those of the rows and of the bounds at x, where F has the
// given value. They are zero for a constraint that does not hold, have the sign of
// the limit that does, and make value + Aᵀ·rows + bounds as small as they can.
//
// Given the rows' multipliers y, each bound absorbs what its sign allows. The squared
// remainder is then convex and piecewise quadratic in y, and projected Newton steps
// minimise it. They stop early if the context ends.
func Multipliers(ctx context.Context, c *problem.Polyhedron, x, value []float64) (rows, bounds []float64) {
	fit := multiplierFit{activeSet: newActiveSet(c, x), value: slices.Clone(value)}
	columnScale, rowScale := linalg.Equilibrate(sparse.Zero(len(x), len(x)), fit.a, true)
	floats.Mul(fit.value, columnScale)
	y := make([]float64, len(fit.index))
	for range maxMultiplierSteps {
		if len(y) == 0 || !fit.improve(ctx, y) {
			break
		}
	}
	rows, bounds = make([]float64, fit.total), fit.force(y)
	for k, i := range fit.index {
		rows[i] = y[k] * rowScale[k]
	}
	for j, v := range bounds {
		bounds[j] = fit.columns[j].clamp(-v) / columnScale[j]
	}
	return rows, bounds
}

// multiplierFit is that least-squares problem, with balanced rows and columns.
type multiplierFit struct {
	activeSet
	value []float64
}

// force returns value + Aᵀy.
func (f multiplierFit) force(y []float64) []float64 {
	out := slices.Clone(f.value)
	f.addRows(out, y)
	return out
}

func (f multiplierFit) addRows(dst, y []float64) {
	for i, weight := range y {
		index, value := f.a.Row(i)
		for e, j := range index {
			dst[j] += weight * value[e]
		}
	}
}

// remainder returns the force that the bounds cannot absorb.
func (f multiplierFit) remainder(y []float64) []float64 {
	out := f.force(y)
	for j, v := range out {
		out[j] += f.columns[j].clamp(-v)
	}
	return out
}

// improve takes one step, and reports whether another is worth trying.
func (f multiplierFit) improve(ctx context.Context, y []float64) bool {
	rest := f.remainder(y)
	norm, floor := kernel.Norm(rest), projectionRounding*kernel.Norm(f.value)
	if !(norm > floor) {
		return false
	}
	step, trial := f.newtonStep(ctx, y, rest, floor), make([]float64, len(y))
	for length := 1.0; length > shortestLength; length /= backtrack {
		for i, v := range y {
			trial[i] = f.rows[i].clamp(v + length*step[i])
		}
		if after := kernel.Norm(f.remainder(trial)); after < norm {
			copy(y, trial)
			return after < multiplierProgress*norm
		}
	}
	return false
}

// newtonStep minimises the remainder's present piece, over the multipliers that are
// free to move downhill.
func (f multiplierFit) newtonStep(ctx context.Context, y, rest []float64, floor float64) []float64 {
	var descent, free, step []float64
	linalg.Allocate(len(y), &descent, &free, &step)
	f.a.AddMulTo(descent, descent, rest)
	for i, v := range y {
		descent[i] = -descent[i]
		if v != 0 || f.rows[i].clamp(descent[i]) != 0 {
			free[i] = 1
		}
	}
	floats.Mul(descent, free)
	work := make([]float64, len(rest))
	normal := linalg.System{Tolerance: max(floor, multiplierForcing*kernel.Norm(descent)), MaxProducts: maxStepProducts}
	normal.Apply = func(dst, v []float64) error {
		clear(work)
		clear(dst)
		f.addRows(work, v)
		for j, r := range rest {
			if r == 0 && f.columns[j].any() {
				work[j] = 0
			}
		}
		f.a.AddMulTo(dst, dst, work)
		floats.Mul(dst, free)
		return ctx.Err()
	}
	if _, err := normal.ConjugateGradients(step, descent); err != nil {
		clear(step)
	}
	return step
}
