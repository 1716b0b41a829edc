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
	d         []float64   // D; +Inf holds a variable still
	inverse   []float64   // 1/(M + D + shift) of each eliminated variable, else 0
	curvature []float64   // the diagonal of M
	coupling  []float64   // the largest entry of M in each row that has one off the diagonal
	kept      []int       // the variables in the factor, which come before the rows
	short     *kernel.CSR // the eliminated columns of A
	matrix    *kernel.CSR
	diagonal  []int32 // where the diagonal is in matrix.Value
	signs     []float64
	factor    *sparse.Factor
	work, rhs []float64
}

func newKKT(ctx context.Context, s *standard, augmented bool) (*kkt, error) {
	rows := s.a.Rows()
	k := &kkt{s: s, d: make([]float64, s.n), inverse: make([]float64, s.n), coupling: make([]float64, s.n), curvature: make([]float64, s.n)}
	m := s.m
	if !s.symmetric {
		m = withSymmetricPattern(m)
	}
	for j := range s.n {
		index, value := m.Row(j)
		if p, found := slices.BinarySearch(index, int32(j)); found {
			k.curvature[j] = value[p]
		}
		coupled := len(index) > 1 || len(index) == 1 && int(index[0]) != j
		if coupled {
			k.coupling[j] = largest(value)
		}
		if coupled || augmented || s.at.Start[j+1]-s.at.Start[j] > longColumn {
			k.kept = append(k.kept, j)
		}
	}
	k.assemble(m)
	k.work, k.rhs = make([]float64, len(k.kept)+rows), make([]float64, len(k.kept)+rows)
	k.signs = append(slices.Repeat([]float64{1}, len(k.kept)), slices.Repeat([]float64{-1}, rows)...)
	var err error
	k.factor, err = sparse.Analyze(ctx, k.matrix, s.symmetric)
	if err == nil {
		k.factor.Symmetrize(k.matrix)
	}
	return k, err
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
	s, first := k.s, int32(len(k.kept))
	size := int(first) + s.a.Rows()
	place := slices.Repeat([]int32{-1}, s.n)
	for p, j := range k.kept {
		place[j] = int32(p)
	}
	k.matrix, k.short, k.diagonal = sparse.Zero(size, size), sparse.Zero(s.a.Rows(), s.n), make([]int32, size)
	out, least := k.matrix, len(m.Index)+size
	for _, j := range k.kept {
		least += 2 * int(s.at.Start[j+1]-s.at.Start[j])
	}
	out.Index, out.Value = make([]int32, 0, least), make([]float64, 0, least)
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
	seen := slices.Repeat([]int32{-1}, s.a.Rows())
	var neighbours []int32
	for i := range int32(s.a.Rows()) {
		neighbours, seen[i] = append(neighbours[:0], i), i
		index, value := s.a.Row(int(i))
		for e, j := range index {
			if place[j] >= 0 {
				add(place[j], value[e])
				continue
			}
			k.short.Index, k.short.Value = append(k.short.Index, j), append(k.short.Value, value[e])
			rows, _ := s.at.Row(int(j))
			for _, r := range rows {
				if seen[r] != i {
					neighbours, seen[r] = append(neighbours, r), i
				}
			}
		}
		slices.Sort(neighbours)
		for _, r := range neighbours {
			if r == i {
				k.diagonal[first+i] = int32(len(out.Index))
			}
			add(first+r, 0)
		}
		out.Start[first+i+1], k.short.Start[i+1] = int32(len(out.Index)), int32(len(k.short.Index))
	}
}

// refactor factorises the matrix for the present k.d, near the point x, at which
// the equations have terms of the given sizes.
func (k *kkt) refactor(ctx context.Context, x, terms []float64, shift shifts) error {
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
	normal := k.work[first:] // one row of AD⁻¹Aᵀ
	clear(normal)
	for i := range normal {
		index, value := k.short.Row(i)
		for e, j := range index {
			t := value[e] * k.inverse[j]
			rows, entries := k.s.at.Row(int(j))
			for f, r := range rows {
				normal[r] += t * entries[f]
			}
		}
		if normal[i] += shift.relative*(normal[i]+give[i]) + shift.dual*min(give[i], 1); normal[i] == 0 {
			normal[i] = hugePivot
		}
		for e := k.matrix.Start[first+i+1] - 1; e >= k.matrix.Start[first+i] && int(k.matrix.Index[e]) >= first; e-- {
			r := int(k.matrix.Index[e]) - first
			values[e], normal[r] = -normal[r], 0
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
