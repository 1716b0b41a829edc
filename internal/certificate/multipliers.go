package certificate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// A combination is Gᵀw: the rows of some matrices, each times its multiplier.
type combination struct {
	parts []part    // the first is A
	rows  []float64 // its multipliers
}

type part struct {
	matrix  *kernel.CSR
	weights []float64
	rigid   bool // whether other conditions bind the weights, so that they may not be corrected
}

// combine returns Aᵀy with the ties. A multiplier of a row that is not blocked its way is left out.
func (at *point) combine(set problem.Polyhedron, steps []problem.Step, c Step) combination {
	rows := slices.Clone(c.Rows)
	for i, y := range rows {
		if !at.blocks[len(at.x)+i].allows(y) {
			rows[i] = 0
		}
	}
	parts := []part{{matrix: set.A, weights: rows}}
	for k, tie := range c.MatrixTies {
		if m := steps[k].M; tie != nil {
			parts = append(parts, part{matrix: sparse.PlusTranspose(m), weights: tie})
		}
		if steps[k].B != nil {
			parts = append(parts, part{matrix: steps[k].B, weights: c.SquaresTies[k]})
		}
	}
	if c.Direction != nil {
		minus := floats.ScaleTo(make([]float64, len(at.x)), -1, c.Direction)
		parts = append(parts, part{matrix: steps[0].M, weights: minus, rigid: true})
	}
	return combination{parts, rows}
}

// addTo returns v + Gᵀw. It sums in twice the precision, so that what cancels hides nothing.
func (c combination) addTo(v []float64) []float64 {
	high, low := slices.Clone(v), make([]float64, len(v))
	for _, p := range c.parts {
		for i, w := range p.weights {
			if w == 0 {
				continue
			}
			index, value := p.matrix.Row(i)
			for k, j := range index {
				high[j], low[j] = linalg.AddProduct(high[j], low[j], value[k], w)
			}
		}
	}
	floats.Add(high, low)
	return high
}

// A row is one of G, with its multiplier.
type row struct {
	index  []int32
	value  []float64
	weight float64
	own    int // its number in A, or −1
	rigid  bool
}

// used returns the rows of G whose multipliers are not zero.
func (c combination) used() (rows []row) {
	rows = make([]row, 0, floats.Count(func(y float64) bool { return y != 0 }, c.rows))
	for k, p := range c.parts {
		for i, w := range p.weights {
			if w == 0 {
				continue
			}
			r := row{weight: w, own: -1, rigid: p.rigid}
			r.index, r.value = p.matrix.Row(i)
			if k == 0 {
				r.own = i
			}
			rows = append(rows, r)
		}
	}
	return rows
}

// scales returns the size of the operator in the units of each variable.
//
// Each variable has the operator's own terms. What the rows must balance of those, they carry on to
// their other variables, in the ratio of their entries: a cost of 1 on a total of 1e10·x is one of
// 1e10 on x. Each row carries once, and no more than its multiplier, so multipliers can only lower
// a scale. Where nothing arrives there is no cost to misjudge, and the scale is that of all terms.
func (e *equation) scales(sum, misses []float64) []float64 {
	n, rows := len(sum), e.used()
	rowsOf := sparse.Compress(n, len(rows), func(add func(j, i int, v float64)) {
		for i, r := range rows {
			for _, j := range r.index {
				add(int(j), i, 1)
			}
		}
	})
	carried, queued := make([]float64, n), make([]bool, len(rows))
	var queue []int32
	arrive := func(j int, amount float64) {
		if amount > 0 && carried[j] == 0 {
			next, _ := rowsOf.Row(j)
			for _, i := range next {
				if !queued[i] {
					queue, queued[i] = append(queue, i), true
				}
			}
		}
		carried[j] = max(carried[j], amount)
	}
	for j, t := range sum {
		arrive(j, min(e.own[j], math.Abs(t-e.value[j])+math.Abs(misses[j])))
	}
	for ; len(queue) > 0; queue = queue[1:] {
		r, price := rows[queue[0]], 0.0
		for k, j := range r.index {
			price = max(price, carried[j]/math.Abs(r.value[k]))
		}
		price = min(price, math.Abs(r.weight))
		for k, j := range r.index {
			arrive(int(j), price*math.Abs(r.value[k]))
		}
	}
	for j, own := range e.own {
		carried[j] = max(carried[j], own)
		if carried[j] == 0 {
			carried[j] = e.terms[j]
		}
	}
	return carried
}

// explain seeks the least change of the multipliers that removes the misses, from the sums that
// have no clear z. It returns that of the rows of A, and the effect of all on the sums. No row's
// multiplier changes its sign. Multiples of some further rows may be added too.
func (e *equation) explain(sum, misses, scale []float64, further []row) (change, effect []float64) {
	weight, target := make([]float64, len(sum)), make([]float64, len(sum))
	for j, t := range sum {
		held := blocksOf(-t, e.low[j], e.high[j], Tie*scale[j]) == block{true, true}
		if !held && scale[j] > 0 {
			weight[j] = 1 / scale[j]
			target[j] = -misses[j] * weight[j]
		}
	}
	rows := append(slices.DeleteFunc(e.used(), func(r row) bool { return r.rigid }), further...)
	change, effect = make([]float64, len(e.rows)), make([]float64, len(sum))
	for i, d := range fit(rows, weight, target) {
		r := rows[i]
		if r.own >= 0 {
			if d/r.weight < -1 {
				d = -r.weight
			}
			change[r.own] = d
		}
		for k, j := range r.index {
			effect[j] += d * r.value[k]
		}
	}
	return change, effect
}

// responses returns, as rows, how a level's operator changes with each variable that is not held,
// and with each residual.
func (at *point) responses(level problem.Level) (rows []row) {
	columns := sparse.Transpose(level.M)
	for j, b := range at.blocks[:len(at.x)] {
		if index, value := columns.Row(j); len(index) > 0 && b != (block{true, true}) {
			rows = append(rows, row{index: index, value: value, own: -1})
		}
	}
	for i := range level.Target {
		index, value := level.B.Row(i)
		rows = append(rows, row{index: index, value: value, own: -1})
	}
	return rows
}

// fit returns multiples of the rows whose sum, times the weights, is near the target. It takes
// some conjugate gradient steps for least squares (Hestenes and Stiefel 1952).
func fit(rows []row, weight, target []float64) []float64 {
	var multiples, unit, gradient, direction []float64
	linalg.Allocate(len(rows), &multiples, &unit, &gradient, &direction)
	for i, r := range rows {
		var top float64
		for k, j := range r.index {
			top = max(top, math.Abs(r.value[k]*weight[j]))
		}
		if top > 0 {
			unit[i] = 1 / top
		}
	}
	residual, moved := slices.Clone(target), make([]float64, len(target))
	var first, before float64
	for step := range fitSteps {
		for i, r := range rows {
			var dot float64
			for k, j := range r.index {
				dot += r.value[k] * weight[j] * residual[j]
			}
			gradient[i] = unit[i] * dot
		}
		slope := kernel.Dot(gradient, gradient)
		if step == 0 {
			first, before = slope, slope
		}
		if !(slope > Tie*Tie*first) {
			break
		}
		kernel.AddScaledTo(direction, gradient, slope/before, direction)
		before = slope
		clear(moved)
		for i, r := range rows {
			d := unit[i] * direction[i]
			for k, j := range r.index {
				moved[j] += d * r.value[k]
			}
		}
		floats.Mul(moved, weight)
		length := slope / kernel.Dot(moved, moved)
		if !kernel.Finite(length) {
			break
		}
		kernel.AddScaledTo(multiples, multiples, length, direction)
		kernel.AddScaledTo(residual, residual, -length, moved)
	}
	floats.Mul(multiples, unit)
	return multiples
}
