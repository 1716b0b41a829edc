package simplex

import (
	"context"
	"math"
	"slices"
)

// An elimination is Gaussian elimination on a sparse matrix that may have more columns
// than rows. Of the entries that are large within their row, it pivots on one whose row
// and column are short (Markowitz 1957). So it also chooses a basis among the columns.
type elimination struct {
	// The entries that are left. A row that was a pivot's keeps its others, as a row of U.
	rows    [][]entry
	columns [][]int32
	largest []float64 // in each row, or 0 if that is not known
	// The rows and columns that are left, by their length.
	shortRows, shortColumns buckets
	rule                    pivotRule

	pivots      []pivot
	done        []bool    // whether a row is among them
	multipliers [][]entry // the column of L for each pivot's row
	pivotRow    []float64 // scattered
	shared      []bool    // whether the row being updated has this column of pivotRow
}

// A pivotRule says which entries may be pivots.
type pivotRule struct {
	// A row whose entries have all fallen below tiny depends on the others.
	tiny float64
	// rook asks that a pivot be large in its column too. Where rows or columns are left over,
	// those that are chosen are then well-conditioned.
	rook bool
}

// A pivot has the column −1 if its row depends on the others.
type pivot struct {
	row, column int32
	value       float64
}

func newElimination(rows, columns int) *elimination {
	return &elimination{
		rows: make([][]entry, rows), columns: make([][]int32, columns), largest: make([]float64, rows),
		shortRows: newBuckets(rows, columns), shortColumns: newBuckets(columns, rows),
		done: make([]bool, rows), multipliers: make([][]entry, rows), pivotRow: make([]float64, columns), shared: make([]bool, columns),
	}
}

// run eliminates the chosen columns of a matrix, until each row has a pivot. Once ctx
// has ended, all rows that are left count as dependent.
func (e *elimination) run(ctx context.Context, matrix [][]entry, chosen []int32, rule pivotRule) {
	e.rule = rule
	e.load(matrix, chosen)
	var dependent []pivot
	for k := range e.rows {
		if k%pivotsPerPoll == pivotsPerPoll-1 && ctx.Err() != nil {
			break
		}
		p := e.search()
		e.removeRow(p)
		if p.column < 0 {
			dependent = append(dependent, p)
			continue
		}
		e.pivots = append(e.pivots, p)
		e.eliminate(p)
	}
	for i, done := range e.done {
		if !done {
			dependent = append(dependent, pivot{row: int32(i), column: -1})
		}
	}
	e.pivots = append(e.pivots, dependent...)
}

func (e *elimination) load(matrix [][]entry, chosen []int32) {
	empty(e.rows)
	empty(e.multipliers)
	clear(e.largest)
	clear(e.done)
	e.shortRows.clear()
	e.shortColumns.clear()
	e.pivots = e.pivots[:0]
	for _, j := range chosen {
		e.columns[j] = e.columns[j][:0]
		for _, a := range matrix[j] {
			e.rows[a.index] = append(e.rows[a.index], entry{j, a.value})
			e.columns[j] = append(e.columns[j], a.index)
		}
		e.shortColumns.put(j, len(matrix[j]))
	}
	for i, row := range e.rows {
		e.shortRows.put(int32(i), len(row))
	}
}

func (e *elimination) largestIn(i int32) float64 {
	if e.largest[i] == 0 {
		for _, a := range e.rows[i] {
			if size := math.Abs(a.value); size > e.largest[i] {
				e.largest[i] = size
			}
		}
	}
	return e.largest[i]
}

func find(row []entry, j int32) int {
	for k, a := range row {
		if a.index == j {
			return k
		}
	}
	return -1
}

func (e *elimination) at(i, j int32) float64 { return e.rows[i][find(e.rows[i], j)].value }

// allowed reports whether an entry may be a pivot.
func (e *elimination) allowed(p pivot) bool {
	size, column := math.Abs(p.value), e.columns[p.column]
	switch {
	case !(size >= e.rule.tiny):
		return false
	case !e.rule.rook:
		return len(column) == 1 || size >= pivotThreshold*e.largestIn(p.row)
	case size < pivotThreshold*e.largestIn(p.row):
		return false
	}
	return !slices.ContainsFunc(column, func(i int32) bool {
		return size < rookThreshold*e.largestIn(i) && size < rookThreshold*math.Abs(e.at(i, p.column))
	})
}

// search returns the best pivot in the few shortest rows and columns. One that has none is not
// searched again until it changes.
func (e *elimination) search() pivot {
	if i := e.shortRows.first(0); i >= 0 {
		return pivot{row: i, column: -1}
	}
	best, leastFill, searched := pivot{row: -1, column: -1}, math.MaxInt, 0
	consider := func(p pivot) bool {
		if !e.allowed(p) {
			return false
		}
		if fill := (len(e.rows[p.row]) - 1) * (len(e.columns[p.column]) - 1); fill < leastFill {
			best, leastFill = p, fill
		}
		return true
	}
	tally := func(b buckets, line int32, usable bool) {
		if usable {
			searched++
		} else {
			b.remove(line)
		}
	}
	length := 1
	enough := func() bool { return searched >= linesSearched || leastFill <= (length-1)*(length-1) }
	for ; length <= max(len(e.rows), len(e.columns)) && !enough(); length++ {
		for j := e.shortColumns.first(length); j >= 0 && !enough(); j = e.shortColumns.next[j] {
			usable := false
			for _, i := range e.columns[j] {
				usable = consider(pivot{i, j, e.at(i, j)}) || usable
			}
			tally(e.shortColumns, j, usable)
		}
		for i := e.shortRows.first(length); i >= 0 && !enough(); i = e.shortRows.next[i] {
			if !(e.largestIn(i) >= e.rule.tiny) {
				return pivot{row: i, column: -1}
			}
			usable := false
			for _, a := range e.rows[i] {
				usable = consider(pivot{i, a.index, a.value}) || usable
			}
			tally(e.shortRows, i, usable)
		}
	}
	if best.row < 0 { // only numbers that are not finite lead here
		best.row = int32(slices.Index(e.done, false))
	}
	return best
}

// removeRow takes the pivot's row out of the columns.
func (e *elimination) removeRow(p pivot) {
	e.shortRows.remove(p.row)
	e.done[p.row] = true
	for _, a := range e.rows[p.row] {
		e.unlink(p.row, a.index)
		e.shortColumns.put(a.index, len(e.columns[a.index]))
	}
}

func (e *elimination) unlink(i, j int32) {
	e.columns[j] = without(e.columns[j], slices.Index(e.columns[j], i))
}

// without returns the list less its kth item, in another order.
func without[T any](list []T, k int) []T {
	list[k] = list[len(list)-1]
	return list[:len(list)-1]
}

// eliminate clears the pivot's column in the rows that are left.
func (e *elimination) eliminate(p pivot) {
	e.shortColumns.remove(p.column)
	source := without(e.rows[p.row], find(e.rows[p.row], p.column))
	e.rows[p.row] = source
	if len(e.columns[p.column]) == 0 {
		return
	}
	for _, a := range source {
		e.pivotRow[a.index] = a.value
	}
	for _, i := range e.columns[p.column] {
		k := find(e.rows[i], p.column)
		multiplier := e.rows[i][k].value / p.value
		e.multipliers[p.row] = append(e.multipliers[p.row], entry{i, multiplier})
		e.rows[i], e.largest[i] = without(e.rows[i], k), 0
		if len(source) > 0 {
			e.subtract(i, multiplier, source)
		}
		e.shortRows.put(i, len(e.rows[i]))
	}
	for _, a := range source {
		e.pivotRow[a.index] = 0
		e.shortColumns.put(a.index, len(e.columns[a.index]))
	}
}

// subtract takes a multiple of the pivot's row from row i.
func (e *elimination) subtract(i int32, multiplier float64, source []entry) {
	row := e.rows[i][:0]
	for _, a := range e.rows[i] {
		if u := e.pivotRow[a.index]; u != 0 {
			e.shared[a.index] = true
			rest := a.value - multiplier*u
			if math.Abs(rest) <= cancelled*math.Abs(a.value) {
				e.unlink(i, a.index)
				continue
			}
			a.value = rest
		}
		row = append(row, a)
	}
	for _, a := range source {
		if fill := -multiplier * a.value; !e.shared[a.index] && fill != 0 {
			row = append(row, entry{a.index, fill})
			e.columns[a.index] = append(e.columns[a.index], i)
		}
		e.shared[a.index] = false
	}
	e.rows[i] = row
}

// buckets keep items in one doubly linked list for each length. The heads of the lists
// follow the items in next, and −1 ends a list.
type buckets struct{ next, previous []int32 }

func newBuckets(items, longest int) buckets {
	return buckets{make([]int32, items+longest+1), make([]int32, items)}
}

func (b buckets) clear() {
	for k := range b.next {
		b.next[k] = -1
	}
	copy(b.previous, b.next)
}

func (b buckets) first(length int) int32 {
	if head := len(b.previous) + length; head < len(b.next) {
		return b.next[head]
	}
	return -1
}

func (b buckets) put(item int32, length int) {
	b.remove(item)
	head := int32(len(b.previous) + length)
	after := b.next[head]
	b.next[head], b.previous[item], b.next[item] = item, head, after
	if after >= 0 {
		b.previous[after] = item
	}
}

// remove leaves the item its successor, so that a walk of the list can go on.
func (b buckets) remove(item int32) {
	before, after := b.previous[item], b.next[item]
	if before < 0 {
		return
	}
	b.next[before], b.previous[item] = after, -1
	if after >= 0 {
		b.previous[after] = before
	}
}
