package simplex

import "math/bits"

// An entry is one nonzero of a row or a column.
type entry struct {
	index int32
	value float64
}

// A vector is dense, with a bit for each place that may not be zero. Its nonzeros can
// be visited in order, at a cost of one word for every 64 zeros. That makes a triangular
// solve hypersparse with no search of the factor's graph.
type vector struct {
	value []float64
	marks []uint64
}

func newVector(size int) vector {
	return vector{make([]float64, size), make([]uint64, (size+63)/64)}
}

func (v vector) add(i int32, t float64) {
	v.value[i] += t
	v.marks[i>>6] |= 1 << (i & 63)
}

func (v vector) addScaled(t float64, line []entry) {
	for _, e := range line {
		v.add(e.index, t*e.value)
	}
}

// take returns the value at i, and makes it zero.
func (v vector) take(i int32) float64 {
	t := v.value[i]
	v.value[i] = 0
	return t
}

// drain appends the nonzeros to dst, and makes v zero.
func (v vector) drain(dst []entry) []entry {
	for w, word := range v.marks {
		for ; word != 0; word &= word - 1 {
			i := int32(w<<6 + bits.TrailingZeros64(word))
			if t := v.take(i); t != 0 {
				dst = append(dst, entry{i, t})
			}
		}
		v.marks[w] = 0
	}
	return dst
}

// A triangle is a triangular matrix, as the lines by which a solve subtracts: its columns,
// or its rows for a solve with the transpose.
type triangle struct {
	lines [][]entry
	// inverse has the reciprocals of the diagonal. A zero strikes out that row and column.
	inverse []float64
}

// forward solves with a triangle whose lines point to later places. It appends the
// solution to dst and makes v zero. Values up to floor are dropped.
func (t triangle) forward(dst []entry, v vector, floor float64) []entry {
	for w := range v.marks {
		for v.marks[w] != 0 {
			bit := bits.TrailingZeros64(v.marks[w])
			v.marks[w] &^= 1 << bit
			i := int32(w<<6 + bit)
			if x := v.take(i) * t.inverse[i]; x > floor || x < -floor {
				dst = append(dst, entry{i, x})
				v.addScaled(-x, t.lines[i])
			}
		}
	}
	return dst
}

// backward is forward for lines that point to earlier places.
func (t triangle) backward(dst []entry, v vector, floor float64) []entry {
	for w := len(v.marks) - 1; w >= 0; w-- {
		for v.marks[w] != 0 {
			bit := bits.Len64(v.marks[w]) - 1
			v.marks[w] &^= 1 << bit
			i := int32(w<<6 + bit)
			if x := v.take(i) * t.inverse[i]; x > floor || x < -floor {
				dst = append(dst, entry{i, x})
				v.addScaled(-x, t.lines[i])
			}
		}
	}
	return dst
}

func dot(line []entry, dense []float64) (sum float64) {
	for _, e := range line {
		sum += e.value * dense[e.index]
	}
	return sum
}

// empty gives each line the length zero, and keeps its memory.
func empty[T any](lines [][]T) {
	for i := range lines {
		lines[i] = lines[i][:0]
	}
}
