package projection

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
)

// rowShift, times the squared norm of a row's free part, is added to the row's
// diagonal, so that dependent rows have a factor. A step removes all but
// rowShift/σ² of the error along a singular value σ, and adds ε/rowShift of it.
const rowShift = 1e-12

var errTooLarge = errors.New("the factor would not fit")

// A system finds Newton's direction on a face: d with (BBᵀ + δ)d = r, where B is
// A without the rows and columns that are off the face. It factorises
//
//	⎡I  Bᵀ⎤
//	⎣B  −δ⎦
//
// in the pattern of all of A, so that one analysis serves every face.
type system struct {
	k      *kernel.CSR // shared, with the values of A
	n      int
	factor *sparse.Factor

	on      []bool // the free variables and the active rows, as factorised
	damping float64
	valid   bool

	values, signs, work []float64
	factorisations      int
}

// bordered returns [I Aᵀ; A I].
func bordered(a, transpose *kernel.CSR) *kernel.CSR {
	n, m := a.Cols, a.Rows()
	var b sparse.Builder
	b.AddBlock(0, n, 1, transpose)
	b.AddBlock(n, 0, 1, a)
	for k := range n + m {
		b.Add(k, k, 1)
	}
	return b.Matrix(n+m, n+m)
}

func (s *system) holds(on []bool) bool { return s.valid && slices.Equal(on, s.on) }

func (s *system) analyze(ctx context.Context) (err error) {
	if s.factor == nil {
		s.factor, err = sparse.Analyze(ctx, s.k, true)
	}
	return err
}

// tooLarge reports whether the analysis has shown that the factor would not fit.
func (s *system) tooLarge() bool { return s.factor != nil && s.factor.Entries() > sparse.MaxEntries }

// factorise prepares for the face on, with the given damping added to δ.
func (s *system) factorise(ctx context.Context, on []bool, damping float64) (err error) {
	k, n := s.k, s.n
	if err := s.analyze(ctx); err != nil {
		return err
	}
	if s.tooLarge() {
		return errTooLarge
	}
	if s.values == nil {
		s.values = make([]float64, len(k.Value))
		s.signs = slices.Concat(slices.Repeat([]float64{1}, n), slices.Repeat([]float64{-1}, len(on)-n))
	}
	for i, kept := range on {
		index, given := k.Row(i)
		values, square := s.values[k.Start[i]:][:len(index)], 0.0
		for e, j := range index {
			values[e] = 0
			if kept && on[j] && int(j) != i {
				values[e], square = given[e], square+given[e]*given[e]
			}
		}
		switch {
		case i < n:
			values[0] = 1
		case square > 0:
			values[len(index)-1] = -damping - rowShift*square
		default:
			values[len(index)-1] = -damping - rowShift
		}
	}
	s.on, s.damping = append(s.on[:0], on...), damping
	s.factorisations++
	_, err = s.factor.Refactor(ctx, s.values, sparse.Pivots{Sign: s.signs, Tiny: math.SmallestNonzeroFloat64, Replacement: 1})
	s.valid = err == nil
	return err
}

// solve stores the direction for the residual r in d.
func (s *system) solve(d, r []float64) {
	clear(s.work[:s.n])
	copy(s.work[s.n:], r)
	s.factor.Solve(s.work, s.work)
	for i, v := range s.work[s.n:] {
		d[i] = -v
	}
}

// clone returns a copy of a valid system.
func (s *system) clone() system {
	return system{k: s.k, n: s.n, factor: s.factor.Clone(), on: slices.Clone(s.on), damping: s.damping, valid: true, work: slices.Clone(s.work)}
}
