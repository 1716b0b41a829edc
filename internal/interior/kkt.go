package interior

import (
	"context"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
)

// A kkt system is the matrix of a Newton step, for a diagonal D ≥ 0:
//
//	⎡ M + D   Aᵀ ⎤
//	⎣   A     0  ⎦
//
// What is factorised has a small positive shift on the upper diagonal and a
// negative one on the lower. It then has a factor in any symmetric order
// (Vanderbei 1995), so it is ordered once, for low fill. A [krylov] solve takes
// the shifts out again.
//
// Variables that M does not couple and that stand in few rows are eliminated
// first, by hand. That leaves the normal equations −AD⁻¹Aᵀ in the lower block,
// which are both smaller and more stable.
type kkt struct {
	s         *standard
	d         []float64       // D; +Inf holds a variable still
	inverse   []float64       // 1/(M + D + shift) of each eliminated variable, else 0
	curvature []float64       // the diagonal of M
	coupling  []float64       // the largest entry of M in each row that has one off the diagonal
	kept      []int           // the variables in the factor, which come before the rows
	short     *kernel.CSR     // the eliminated columns of A
	normal    normalEquations // of those
	matrix    *kernel.CSR
	diagonal  []int32 // where the diagonal is in matrix.Value
	signs     []float64
	factor    *sparse.Factor
	rhs       []float64
}

func newKKT(ctx context.Context, s *standard, augmented bool) (*kkt, error) {
	rows := s.a.Rows()
	k := &kkt{s: s, d: make([]float64, s.n), inverse: make([]float64, s.n), coupling: make([]float64, s.n), curvature: make([]float64, s.n)}
	m := s.m
	if !s.symmetric && s.nonlinear == nil {
		m = withSymmetricPattern(m)
	}
	longest := longestEliminated(s)
	for j := range s.n {
		index, value := m.Row(j)
		if p, found := slices.BinarySearch(index, int32(j)); found {
			k.curvature[j] = value[p]
		}
		coupled := len(index) > 1 || len(index) == 1 && int(index[0]) != j
		if coupled {
			k.coupling[j] = largest(value)
		}
		if coupled || augmented || s.at.Start[j+1]-s.at.Start[j] > longest {
			k.kept = append(k.kept, j)
		}
	}
	k.assemble(m)
	k.rhs = make([]float64, len(k.kept)+rows)
	k.signs = append(slices.Repeat([]float64{1}, len(k.kept)), slices.Repeat([]float64{-1}, rows)...)
	var err error
	k.factor, err = sparse.Analyze(ctx, k.matrix, s.symmetric)
	if err == nil && s.nonlinear == nil {
		k.factor.Symmetrize(k.matrix)
	}
	return k, err
}

// longestEliminated returns the length up to which a column goes into the normal equations. Where
// most rows have a slack, and so a pivot of their own, it may fill less to eliminate the rows first.
func longestEliminated(s *standard) int32 {
	products := func(m *kernel.CSR, longest int32) (sum int) {
		for i := range m.Rows() {
			if length := m.Start[i+1] - m.Start[i]; length <= longest {
				sum += int(length) * int(length)
			}
		}
		return sum
	}
	if s.nonlinear == nil && 2*len(s.slackRow) >= s.a.Rows() && products(s.at, longColumn) > products(s.a, math.MaxInt32) {
		return 1
	}
	return longColumn
}

// withSymmetricPattern returns m with a zero stored wherever only mᵀ has an entry.
func withSymmetricPattern(m *kernel.CSR) *kernel.CSR {
	if sparse.SymmetricPattern(m) {
		return m
	}
	var b sparse.Builder
	b.AddBlock(0, 0, 1, m)
	b.AddBlock(0, 0, 0, sparse.Transpose(m))
	return b.Matrix(m.Cols, m.Cols)
}

// assemble builds the pattern of the matrix, and the part of it that never changes.
func (k *kkt) assemble(m *kernel.CSR) {
	s, first, rows := k.s, int32(len(k.kept)), k.s.a.Rows()
	size := int(first) + rows
	place := slices.Repeat([]int32{-1}, s.n)
	for p, j := range k.kept {
		place[j] = int32(p)
	}
	k.split(place)
	start, neighbours := laterNeighbours(k.short, s.at)
	entries := len(m.Index) + 2*(len(s.a.Index)-len(k.short.Index)+len(neighbours)) + size
	k.matrix = &kernel.CSR{Cols: size, Start: make([]int32, size+1), Index: make([]int32, 0, entries), Value: make([]float64, 0, entries)}
	k.diagonal = make([]int32, size)
	out := k.matrix
	add := func(j int32, v float64) { out.Index, out.Value = append(out.Index, j), append(out.Value, v) }
	for p, j := range k.kept {
		index, value := m.Row(j)
		split, found := slices.BinarySearch(index, int32(j))
		for e, i := range index[:split] {
			add(place[i], value[e])
		}
		k.diagonal[p] = int32(len(out.Index))
		if add(int32(p), k.curvature[j]); found {
			split++
		}
		for e, i := range index[split:] {
			add(place[i], value[split+e])
		}
		index, value = s.at.Row(j)
		for e, i := range index {
			add(first+i, value[e])
		}
		out.Start[p+1] = int32(len(out.Index))
	}
	next := make([]int32, rows) // at first, how many earlier neighbours each row has
	for _, r := range neighbours {
		next[r]++
	}
	for i := range rows {
		if len(k.kept) > 0 {
			index, value := s.a.Row(i)
			for e, j := range index {
				if place[j] >= 0 {
					add(place[j], value[e])
				}
			}
		}
		end := int32(len(out.Index)) + next[i] + 1 + start[i+1] - start[i]
		next[i], out.Start[int(first)+i+1] = int32(len(out.Index)), end
		out.Index, out.Value = out.Index[:end], out.Value[:end]
	}
	k.normal.place(out, next, k.diagonal[first:], start, neighbours)
	k.normal.aim(out, k.short, k.diagonal[first:])
}

// split finds the eliminated columns, which have no place.
func (k *kkt) split(place []int32) {
	a := k.s.a
	k.short, k.normal = a, normalEquations{columns: k.s.at, chosen: make([]int32, 0, len(place)-len(k.kept))}
	entries := 0
	for j, p := range place {
		if p < 0 {
			k.normal.chosen = append(k.normal.chosen, int32(j))
			entries += int(k.s.at.Start[j+1] - k.s.at.Start[j])
		}
	}
	if entries == len(a.Index) {
		return
	}
	k.short = &kernel.CSR{Cols: a.Cols, Start: make([]int32, len(a.Start)), Index: make([]int32, 0, entries), Value: make([]float64, 0, entries)}
	for i := range a.Rows() {
		index, value := a.Row(i)
		for e, j := range index {
			if place[j] < 0 {
				k.short.Index, k.short.Value = append(k.short.Index, j), append(k.short.Value, value[e])
			}
		}
		k.short.Start[i+1] = int32(len(k.short.Index))
	}
}

// reload copies the entries of M and A anew, in the order of assemble.
func (k *kkt) reload() {
	s, values := k.s, k.matrix.Value
	isKept := make([]bool, s.n)
	for j := range s.n {
		index, value := s.m.Row(j)
		if p, found := slices.BinarySearch(index, int32(j)); found {
			k.curvature[j] = value[p]
		}
		if len(index) > 1 || len(index) == 1 && int(index[0]) != j {
			k.coupling[j] = largest(value)
		}
	}
	for p, j := range k.kept {
		isKept[j] = true
		e := k.matrix.Start[p]
		index, value := s.m.Row(j)
		for f, i := range index {
			if e == k.diagonal[p] && int(i) != j {
				e++
			}
			values[e] = value[f]
			e++
		}
		_, value = s.at.Row(j)
		copy(values[k.matrix.Start[p+1]-int32(len(value)):], value)
	}
	short := k.short.Value[:0]
	for i := range s.a.Rows() {
		e := k.matrix.Start[len(k.kept)+i]
		index, value := s.a.Row(i)
		for f, j := range index {
			if isKept[j] {
				values[e] = value[f]
				e++
			} else {
				short = append(short, value[f])
			}
		}
	}
}

// refactor factorises the matrix for the present k.d, near the point x, at which
// the equations have terms of the given sizes.
func (k *kkt) refactor(ctx context.Context, x, terms []float64, shift shifts) error {
	if k.s.nonlinear != nil {
		k.reload()
	}
	if !k.s.symmetric {
		shift.dual = shift.skew
	}
	for j, d := range k.d {
		d += k.curvature[j]
		switch {
		case k.coupling[j] > 0 && !k.s.symmetric:
			d += shift.skew * (1 + terms[j]) / (1 + math.Abs(x[j]))
		case k.coupling[j] > 0 || k.curvature[j] == 0:
			d += shift.primalAt(x[j], terms[j])
		}
		k.inverse[j] = 1 / d
	}
	give := k.rhs[len(k.kept):] // how far each row's kept variables yield
	clear(give)
	for _, j := range k.kept {
		rows, entries := k.s.at.Row(j)
		for e, i := range rows {
			give[i] += entries[e] * entries[e] / (1/k.inverse[j] + k.coupling[j])
		}
	}
	values, first := k.matrix.Value, len(k.kept)
	for p, j := range k.kept {
		values[k.diagonal[p]], k.inverse[j] = min((1+shift.relative)/k.inverse[j], hugePivot), 0
	}
	k.normal.form(values, k.inverse, k.diagonal[first:])
	for i, e := range k.diagonal[first:] {
		values[e] -= (shift.relative+shift.yieldAt(terms[k.s.n+i]))*(give[i]-values[e]) + shift.dual*min(give[i], 1)
		if values[e] == 0 {
			values[e] = -hugePivot
		}
	}
	_, err := k.factor.Refactor(ctx, values, sparse.Pivots{Sign: k.signs, Tiny: tinyPivot, Replacement: hugePivot})
	return err
}

// precondition stores in dst the solution of the shifted system for the right side r.
func (k *kkt) precondition(dst, r []float64) {
	n, first := k.s.n, len(k.kept)
	for j, inverse := range k.inverse {
		dst[j] = -r[j] * inverse
	}
	for p, j := range k.kept {
		k.rhs[p] = r[j]
	}
	k.short.AddMulTo(k.rhs[first:], r[n:], dst)
	k.factor.Solve(k.rhs, k.rhs)
	copy(dst[n:], k.rhs[first:])
	clear(dst[:n])
	k.s.at.AddMulTo(dst[:n], dst[:n], dst[n:])
	for j, inverse := range k.inverse {
		dst[j] = (r[j] - dst[j]) * inverse
	}
	for p, j := range k.kept {
		if dst[j] = k.rhs[p]; k.d[j] == infinity {
			dst[j] = 0
		}
	}
}

// multiply stores in dst the product of v with the matrix that has the diagonal d
// and no shifts.
func (k *kkt) multiply(dst, d, v []float64) {
	n := k.s.n
	for j, t := range d {
		dst[j] = t * v[j]
	}
	clear(dst[n:])
	if len(k.s.m.Value) > 0 {
		k.s.m.AddMulTo(dst[:n], dst[:n], v)
	}
	k.s.at.AddMulTo(dst[:n], dst[:n], v[n:])
	k.s.a.AddMulTo(dst[n:], dst[n:], v)
}
