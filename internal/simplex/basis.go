package simplex

import (
	"context"
	"math"
	"slices"
)

// A basis is a square matrix B of a program's columns, as a product LU that is kept up to
// date by the method of Forrest and Tomlin (1972).
//
// Rows and columns are numbered by slots, in the order of their pivots. An update strikes
// out the slot of the column that leaves, and adds one at the end. Its row is the struck
// one, less the multiples of later rows that clear it. So U stays triangular in the order
// of the slots, and nothing in it is ever moved or deleted.
type basis struct {
	matrix [][]entry // all columns; the last ones are −I

	variable  []int32 // in each slot, or −1
	slot      []int32 // of each variable, or −1
	rowSlot   []int32 // the first slot of each row
	slotRow   []int32
	lower     triangle // by columns
	lowerRows triangle
	upper     triangle
	upperRows triangle
	// For each update, the slot that it struck out, and the combination of rows that took its place.
	struck       []int32
	combinations [][]entry
	// The entries of the first factor, and those that updates have added.
	entries, added int

	// The last column and row that were solved for, halfway.
	spike, inverseRow []entry

	elimination *elimination
	work        vector
	list        []entry
}

func newBasis(matrix [][]entry, rows int) *basis {
	slots := rows + maxUpdates + rows/rowsPerUpdate
	ones, inverse := slices.Repeat([]float64{1}, rows), make([]float64, slots)
	return &basis{
		matrix: matrix, slot: make([]int32, len(matrix)), variable: make([]int32, 0, slots),
		rowSlot: make([]int32, rows), slotRow: make([]int32, rows),
		lower: triangle{make([][]entry, rows), ones}, lowerRows: triangle{make([][]entry, rows), ones},
		upper: triangle{make([][]entry, slots), inverse}, upperRows: triangle{make([][]entry, slots), inverse},
		combinations: make([][]entry, slots-rows), elimination: newElimination(rows, len(matrix)), work: newVector(slots),
	}
}

// variables returns those in the basis.
func (b *basis) variables() []int32 {
	return slices.DeleteFunc(slices.Clone(b.variable), func(j int32) bool { return j < 0 })
}

// factorize chooses a basis among the candidates. Where their rank falls short, it
// adds columns of −I.
func (b *basis) factorize(ctx context.Context, candidates []int32, rule pivotRule) {
	e, rows := b.elimination, len(b.rowSlot)
	e.run(ctx, b.matrix, candidates, rule)
	for j := range b.slot {
		b.slot[j] = -1
	}
	b.variable, b.struck, b.entries, b.added = b.variable[:0], b.struck[:0], rows, 0
	for k, p := range e.pivots {
		if p.column < 0 {
			p.column, p.value, e.rows[p.row] = int32(len(b.matrix)-rows)+p.row, -1, nil
		}
		b.variable = append(b.variable, p.column)
		b.slot[p.column], b.rowSlot[p.row], b.slotRow[k], b.upper.inverse[k] = int32(k), int32(k), p.row, 1/p.value
	}
	for _, t := range []triangle{b.lower, b.lowerRows, b.upper, b.upperRows} {
		empty(t.lines)
	}
	for k, p := range e.pivots {
		for _, a := range e.multipliers[p.row] {
			b.store(b.lower, b.lowerRows, b.rowSlot[a.index], int32(k), a.value)
		}
		for _, a := range e.rows[p.row] {
			if column := b.slot[a.index]; column >= 0 {
				b.store(b.upper, b.upperRows, int32(k), column, a.value)
			}
		}
	}
	b.entries, b.added = rows+b.added, 0
}

func (b *basis) store(columns, rows triangle, i, j int32, value float64) {
	columns.lines[j] = append(columns.lines[j], entry{i, value})
	rows.lines[i] = append(rows.lines[i], entry{j, value})
	b.added++
}

// solve returns B⁻¹a by slots, in the memory of dst. Values up to floor are dropped.
func (b *basis) solve(dst, a []entry, floor float64) []entry {
	v, rows := b.work, len(b.rowSlot)
	for _, e := range a {
		v.add(b.rowSlot[e.index], e.value)
	}
	b.list = b.lower.forward(b.list[:0], v, floor)
	v.addScaled(1, b.list)
	for k, struck := range b.struck {
		if t := dot(b.combinations[k], v.value); math.Abs(t) > floor {
			v.add(int32(rows+k), t)
		}
		v.value[struck] = 0
	}
	b.spike = v.drain(b.spike[:0])
	v.addScaled(1, b.spike)
	return b.upper.backward(dst[:0], v, floor)
}

// solveTransposed returns B⁻ᵀc by rows, in the memory of dst, for c by slots.
func (b *basis) solveTransposed(dst, c []entry, floor float64) []entry {
	v, rows := b.work, len(b.rowSlot)
	v.addScaled(1, c)
	b.inverseRow = b.upperRows.forward(b.inverseRow[:0], v, floor)
	v.addScaled(1, b.inverseRow)
	for k := len(b.struck) - 1; k >= 0; k-- {
		i := int32(rows + k)
		if t := v.take(i); math.Abs(t) > floor {
			v.addScaled(t, b.combinations[k])
		}
		v.marks[i>>6] &^= 1 << (i & 63)
	}
	dst = b.lowerRows.backward(dst[:0], v, floor)
	for k, e := range dst {
		dst[k].index = b.slotRow[e.index]
	}
	return dst
}

// replace puts a variable in the place of another. The last solve must have been for its
// column, which gave the pivot, and the last transposed one for the slot that it takes.
// It reports whether the factor is still accurate and short enough to use.
func (b *basis) replace(slot, variable int32, pivot float64) bool {
	k, last := len(b.struck), int32(len(b.variable))
	diagonal := 1 / b.upper.inverse[slot]
	b.slot[b.variable[slot]], b.slot[variable] = -1, last
	b.variable[slot], b.upper.inverse[slot] = -1, 0
	b.variable, b.struck = append(b.variable, variable), append(b.struck, slot)

	combination := b.combinations[k][:0]
	for _, e := range b.inverseRow {
		combination = append(combination, entry{e.index, e.value * diagonal})
	}
	b.combinations[k] = combination
	b.added += len(combination)
	for _, e := range b.spike {
		b.work.value[e.index] = e.value
		if e.index != slot {
			b.store(b.upper, b.upperRows, e.index, last, e.value)
		}
	}
	corner := dot(combination, b.work.value)
	for _, e := range b.spike {
		b.work.value[e.index] = 0
	}
	b.upper.inverse[last] = 1 / corner
	accurate := math.Abs(corner-pivot*diagonal) < updateError*math.Abs(corner)
	return accurate && k+1 < len(b.combinations) && b.added < updateGrowth*b.entries
}
