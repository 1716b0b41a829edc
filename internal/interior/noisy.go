package interior

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
)

// dropNoisyRows lifts the limits of each equation that a Jacobian of differences added to f, if
// it follows from the others but for their errors. Kept, it would cut the face down by chance.
// A face that is too large does no harm, since the answer is checked against the true F.
func (f *face) dropNoisyRows(p *program, s solution) {
	free := slices.DeleteFunc(count(f.a.Cols), func(j int) bool { return f.bounds.lower[j] == f.bounds.upper[j] })
	equations := slices.DeleteFunc(count(f.a.Rows()), func(i int) bool { return f.rows.lower[i] != f.rows.upper[i] })
	if float64(len(free))*float64(len(equations))*float64(min(len(free), len(equations))) > maxNoisyWork {
		return
	}
	rows, first := f.inUnits(equations, free, p, s), p.a.Rows()
	noise := noisyRow * p.entryError
	open := count(len(rows))
	for len(open) > 0 { // Gram–Schmidt, with the exact rows first and then the most independent
		best, size := 0, kernel.Norm(rows[open[0]])
		for k := 1; k < len(open) && equations[open[0]] >= first; k++ {
			if norm := kernel.Norm(rows[open[k]]); norm > size {
				best, size = k, norm
			}
		}
		i, pivot := equations[open[best]], rows[open[best]]
		open = slices.Delete(open, best, best+1)
		if size <= noise {
			if i >= first {
				f.rows.lower[i], f.rows.upper[i] = -infinity, infinity
			}
			continue
		}
		for _, k := range open {
			kernel.AddScaledTo(rows[k], rows[k], -kernel.Dot(rows[k], pivot)/size/size, pivot)
		}
	}
}

// inUnits returns some rows of f on some variables, densely, and scaled so that their errors are alike.
func (f *face) inUnits(equations, free []int, p *program, s solution) [][]float64 {
	place, n := slices.Repeat([]int{-1}, f.a.Cols), len(s.x)
	for k, j := range free {
		place[j] = k
	}
	added := f.steps[len(f.steps)-1]
	rows, tops := make([][]float64, len(equations)), make([]float64, len(free))
	for k, i := range equations {
		rows[k] = make([]float64, len(free))
		var size float64
		index, value := f.a.Row(i)
		for e, j := range index {
			if place[j] >= 0 && int(j) < n {
				rows[k][place[j]] = value[e] * s.unit[j]
				size = max(size, math.Abs(rows[k][place[j]]))
			} else if place[j] >= 0 {
				rows[k][place[j]] = value[e]
			}
		}
		if i >= added.matrix.from && i < added.matrix.to { // a sum of two entries has the errors of both
			index, value = p.m.Row(added.matrixVariables[i-added.matrix.from])
			for e, j := range index {
				if place[j] >= 0 {
					size = max(size, math.Abs(value[e]*s.unit[j]))
				}
			}
		}
		if size > 0 {
			floats.Scale(1/size, rows[k])
		}
		for c, v := range rows[k] {
			tops[c] = max(tops[c], math.Abs(v))
		}
	}
	for c, j := range free { // a multiplier has no unit yet
		for k := 0; j >= n && tops[c] > 0 && k < len(rows); k++ {
			rows[k][c] /= tops[c]
		}
	}
	return rows
}
