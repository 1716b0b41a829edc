package problem

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
)

// This file finds a Jacobian from values alone.
//
// A variable's own scale is the distance over which its column changes by its own size. Four
// values on a line give both the slope and that scale. So each variable keeps a step that is a
// fixed share of it, whatever the units, and however near a logarithm is to its pole.
//
// Columns that share no row are found at once (Curtis, Powell and Reid 1974). A pattern may hide
// entries that were zero so far. So each such Jacobian is tested along a random direction, and
// found again column by column if it fails.

const (
	differenceError = 1e-11 // the cube of stepShare, and rounding over stepShare, with a margin
	stepShare       = 1e-4
	longestStep     = 1e-2 // of max(1, ‖x‖∞), for a variable that shows no curvature
	stepSlack       = 8    // a step that is off by more than this factor is taken again,
	stepChange      = 1e4  // changed by at most this one,
	maxRetakes      = 40   // so often: enough to reach 1e-140
	valueRounding   = 1e-15
	sameJacobian    = 1e-4 // steps that x may move before its Jacobian is found anew
	patternMiss     = 1e-3 // of a row's change, which shows a missing entry
)

type differences struct {
	apply        func(dst, x []float64)
	lower, upper []float64
	steps        []float64
	groups       [][]int     // of columns, or nil until there is a pattern
	columns      *kernel.CSR // the transposed Jacobian
	at           []float64   // where it was found
	random       *rand.Rand
	jitter       float64 // multiplies the steps, so that two Jacobians have unrelated errors

	size, point []float64    // size is that of each row's terms
	probed      [3][]float64 // the values at the offsets
}

func newDifferences(apply func(dst, x []float64), variables []int, lower, upper []float64) *differences {
	n := len(variables)
	d := &differences{apply: apply, columns: sparse.Zero(n, n), random: rand.New(rand.NewPCG(7, 8))}
	linalg.Allocate(n, &d.lower, &d.upper, &d.steps, &d.size, &d.point, &d.probed[0], &d.probed[1], &d.probed[2])
	for k, j := range variables {
		d.lower[k], d.upper[k], d.steps[k] = lower[j], upper[j], stepShare
	}
	return d
}

// jacobian returns that at x, where the function has the given value.
func (d *differences) jacobian(x, value []float64) *kernel.CSR {
	if !d.serves(x) {
		d.at = append(d.at[:0], x...)
		d.jitter = 0.5 + d.random.Float64()
		copy(d.point, x)
		for i, v := range value {
			d.size[i] = math.Abs(v)
		}
		sparse.AddTransposedProduct(d.probed[0], d.size, d.columns, x)
		if d.groups == nil || !d.byGroups(value) {
			d.byColumns(value)
		}
	}
	return sparse.Transpose(d.columns)
}

// serves reports whether x is so near to the latest point that differences would find no change.
func (d *differences) serves(x []float64) bool {
	for j, old := range d.at {
		if !(math.Abs(x[j]-old) <= sameJacobian*d.steps[j]+linalg.Epsilon*math.Abs(old)) {
			return false
		}
	}
	return d.at != nil
}

// byColumns finds every entry, and groups the columns of the pattern so far.
func (d *differences) byColumns(value []float64) {
	n := len(value)
	all, slopes := make([]int32, n), make([]float64, n)
	for i := range all {
		all[i] = int32(i)
	}
	var entries sparse.Builder
	clear(d.columns.Value)
	entries.AddBlock(0, 0, 1, d.columns)
	for j := range n {
		d.probe([]int{j}, value, func(int) ([]int32, []float64) { return all, slopes })
		for i, v := range slopes {
			if v != 0 {
				entries.Add(j, i, v)
			}
		}
	}
	d.columns = entries.Matrix(n, n)
	if d.groups = colour(d.columns); len(d.groups) > n/2 {
		d.groups = nil
	}
}

// byGroups finds the entries of the pattern, and reports whether there seem to be no others.
func (d *differences) byGroups(value []float64) bool {
	for _, group := range d.groups {
		d.probe(group, value, d.columns.Row)
	}
	move, change, size := make([]float64, len(value)), slices.Clone(value), make([]float64, len(value))
	for j, x := range d.at {
		d.point[j] = x + d.offsets(j)[0]*(1+d.random.Float64())/2
		move[j] = d.point[j] - x
	}
	d.apply(d.probed[0], d.point)
	copy(d.point, d.at)
	sparse.AddTransposedProduct(change, size, d.columns, move)
	for i, v := range d.probed[0] {
		if !(math.Abs(v-change[i]) <= patternMiss*size[i]+valueRounding*d.size[i]) {
			return false
		}
	}
	return true
}

// offsets returns the moves of variable j: to both sides, or all to the side that has room.
func (d *differences) offsets(j int) (moves [3]float64) {
	x, h := d.at[j], d.jitter*d.steps[j]
	below, above := x-d.lower[j], d.upper[j]-x
	switch {
	case h < below && 2*h < above:
		moves = [3]float64{h, -h, 2 * h}
	case above >= below:
		h = min(h, above/4)
		moves = [3]float64{h, 2 * h, 3 * h}
	default:
		h = min(h, below/4)
		moves = [3]float64{-h, -2 * h, -3 * h}
	}
	for k, move := range moves {
		moves[k] = (x + move) - x // as rounded
	}
	return moves
}

// probe stores the slopes of some columns, which share no row, and adapts their steps.
func (d *differences) probe(group []int, value []float64, column func(j int) (rows []int32, slopes []float64)) {
	longest := longestStep * max(1, floats.Norm(d.at, math.Inf(1)))
	for retake := 0; len(group) > 0; retake++ {
		for side, dst := range d.probed {
			for _, j := range group {
				d.point[j] = d.at[j] + d.offsets(j)[side]
			}
			d.apply(dst, d.point)
		}
		var again []int
		for _, j := range group {
			d.point[j] = d.at[j]
			rows, slopes := column(j)
			bend := d.fit(j, value, rows, slopes)
			step := d.steps[j] * min(max(stepShare/bend, 1/stepChange), stepChange)
			step = max(min(step, longest, (d.upper[j]-d.lower[j])/4), differenceError*math.Abs(d.at[j]))
			shrinks, grows := step < d.steps[j]/stepSlack, retake < 2 && step > d.steps[j]*stepSlack
			if retake < maxRetakes && step > 0 && (shrinks || grows) {
				again, d.steps[j] = append(again, j), step
			}
		}
		group = again
	}
}

// fit stores the slopes of the cubics through four values. It returns the step over the distance in
// which they change by their own size, each row counting by its terms, or +Inf if a value is not finite.
func (d *differences) fit(j int, value []float64, rows []int32, slopes []float64) (bend float64) {
	moves := d.offsets(j)
	a, b, c := moves[0], moves[1], moves[2]
	if a == 0 || a == b || b == c {
		clear(slopes)
		return 0
	}
	var rise, second, third float64
	for k, i := range rows {
		// Newton's divided differences, in units of the first move.
		toA, toB, toC := d.probed[0][i]-value[i], (d.probed[1][i]-value[i])*(a/b), (d.probed[2][i]-value[i])*(a/c)
		viaB, viaC := (toB-toA)/(b/a-1), (toC-toA)/(c/a-1)
		cubic := (viaC - viaB) / (c/a - b/a)
		slopes[k] = (toA - viaB + cubic*(b/a)) / a
		if !kernel.Finite(slopes[k]) {
			slopes[k], second = math.NaN(), math.Inf(1)
			continue
		}
		if size := d.size[i] + math.Abs(d.probed[0][i]) + math.Abs(d.probed[2][i]); size > 0 {
			rise = max(rise, math.Abs(toA)/size)
			second, third = max(second, math.Abs(viaB)/size-valueRounding), max(third, math.Abs(cubic)/size-valueRounding)
		}
	}
	if second == 0 && third == 0 {
		return 0
	}
	return max(second/rise, math.Sqrt(third/rise))
}

// colour returns groups of columns that share no row, chosen greedily.
func colour(columns *kernel.CSR) (groups [][]int) {
	n, rows := columns.Rows(), sparse.Transpose(columns)
	if len(columns.Value) > n*n/4 {
		return make([][]int, n) // too many to be of use
	}
	groupOf, barred := make([]int, n), slices.Repeat([]int{-1}, n)
	for j := range n {
		index, _ := columns.Row(j)
		for _, i := range index {
			others, _ := rows.Row(int(i))
			for _, k := range others {
				if int(k) < j {
					barred[groupOf[k]] = j
				}
			}
		}
		g := slices.IndexFunc(barred, func(by int) bool { return by != j })
		if g == len(groups) {
			groups = append(groups, nil)
		}
		groupOf[j], groups[g] = g, append(groups[g], j)
	}
	return groups
}
