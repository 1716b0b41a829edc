package problem

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
)

// A matrix M is monotone if S = M + Mᵀ is positive semidefinite. Relative errors in
// M's entries can spoil that, so S is tested with an allowance on its diagonal: a share
// of each row of S, in the units that make the diagonal 1, and of the skew part's row.

const (
	choleskyRounding = 1e-14 // the share that factorising a semidefinite matrix loses,
	formingRounding  = 1e-10 // and that which forming it may have lost
	shortfallMargin  = 3     // a shortfall is found only within a factor of 10
	leastAllowance   = 1e-280

	digitSample        = 200 // entries that show how many digits a matrix was saved with
	leastRoundedDigits = 6   // entries with fewer were typed, and are exact

	leastSearchSteps, maxSearchSteps = 10, 200
	searchEntries                    = 20_000_000 // read in all: a fraction of a second

	wellConditioned = 1e-4 // least eigenvalue over least diagonal entry, down to which a modulus is sought
)

// A NotMonotoneError says that an operator's matrix or Jacobian is not monotone.
type NotMonotoneError struct {
	Operator string
	// Variables are the few that count most in a direction v with ⟨Mv, v⟩ < 0. There are
	// none if only a factorisation showed that it exists.
	Variables []int
	Names     []string // of the Variables
}

func (e *NotMonotoneError) Error() string {
	where := ""
	if len(e.Names) > 0 {
		where = " of " + List(e.Names)
	}
	return fmt.Sprintf("%s is not monotone: the symmetric part of its matrix has a negative eigenvalue. Check the signs%s", e.Operator, where)
}

// A MonotoneTest tests square matrices. Only Operator is required.
type MonotoneTest struct {
	Operator string             // what the error calls it
	Name     func(j int) string // and its variables
	// EntryError is the relative error that the entries are known to have, as differences
	// do. One that their number of digits shows is allowed in any case.
	EntryError float64
	// MaxFlops, unless it is zero, is the dearest factorisation to make.
	MaxFlops float64
}

// Monotonicity is what a [MonotoneTest] found of a matrix that it did not refute.
type Monotonicity struct {
	// Proved is false if the matrix was too large to factorise, or needed the allowance
	// for inexact entries.
	Proved bool
	// Shortfall is about the relative error in the entries that explains by how much the
	// matrix misses being monotone. It is 0 if it does not, or if that is not known.
	Shortfall      float64
	Factorizations int
}

// Check returns a [*NotMonotoneError] if m, whose rows are sorted, is not monotone.
// Any other error is the context's.
func (t MonotoneTest) Check(ctx context.Context, m *kernel.CSR) (Monotonicity, error) {
	if dominant(m) {
		return Monotonicity{Proved: true}, nil
	}
	s := newSymmetricPart(m)
	s.maxFlops = t.MaxFlops
	own, skew := s.rowSizes(m)
	allowance := func(ownShare, skewShare float64) []float64 {
		shift := make([]float64, m.Cols)
		for j := range shift {
			shift[j] = max(ownShare*own[j]+skewShare*skew[j], leastAllowance)
		}
		return shift
	}
	passes := func(ownShare, skewShare float64) bool { return s.definite(ctx, allowance(ownShare, skewShare)) }

	if passes(choleskyRounding, choleskyRounding) {
		return Monotonicity{Proved: true, Factorizations: s.factorizations}, nil
	}
	share := formingRounding
	found := Monotonicity{Proved: passes(share, choleskyRounding)}
	if !found.Proved {
		share = max(share, t.EntryError, LastDigit(m.Value))
	}
	if found.Proved || passes(share, share) {
		for share > 10*choleskyRounding && passes(share/10, share/10) {
			share /= 10
		}
		found.Shortfall, found.Factorizations = shortfallMargin*share, s.factorizations
		return found, ctx.Err()
	}
	product := func(dst, v []float64) {
		clear(dst)
		s.AddMulTo(dst, dst, v)
	}
	variables := fallingVariables(ctx, product, len(s.Value), s.diagonal, allowance(share, share), own)
	found.Factorizations = s.factorizations
	if ctx.Err() != nil || s.tooLarge && variables == nil {
		return found, ctx.Err()
	}
	return found, &NotMonotoneError{Operator: t.Operator, Variables: variables, Names: Names(t.Name, variables)}
}

// Search is Check for a matrix that is too large to copy or factorise. It may miss that m
// is not monotone.
func (t MonotoneTest) Search(ctx context.Context, m mat.Matrix) (Monotonicity, error) {
	n, _ := m.Dims()
	var diagonal, sizes, shift []float64
	linalg.Allocate(n, &diagonal, &sizes, &shift)
	entries := 0
	linalg.Walk(m, func(i, j int, v float64) {
		entries++
		sizes[i] += math.Abs(v)
		sizes[j] += math.Abs(v)
		if i == j {
			diagonal[i] = 2 * v
		}
	})
	share, outweighs := max(formingRounding, t.EntryError, LastDigit(FirstEntries(m))), true
	for j, size := range sizes {
		shift[j], outweighs = max(share*size, leastAllowance), outweighs && 2*diagonal[j] >= size
	}
	if outweighs {
		return Monotonicity{Proved: true}, nil
	}
	variables := fallingVariables(ctx, func(dst, v []float64) { linalg.MulSymmetric(dst, m, v) }, entries, diagonal, shift, sizes)
	if variables == nil {
		return Monotonicity{}, ctx.Err()
	}
	return Monotonicity{}, &NotMonotoneError{Operator: t.Operator, Variables: variables, Names: Names(t.Name, variables)}
}

// FirstEntries returns as many nonzeros of m as [LastDigit] reads.
func FirstEntries(m mat.Matrix) (entries []float64) {
	linalg.Walk(m, func(_, _ int, v float64) {
		if len(entries) < digitSample {
			entries = append(entries, v)
		}
	})
	return entries
}

// Modulus returns a μ ≥ 0 with ⟨Mx, x⟩ ≥ μ‖x‖². It is zero unless M is diagonal or
// well conditioned.
func Modulus(ctx context.Context, m *kernel.CSR) float64 {
	s := newSymmetricPart(m)
	mu := slices.Min(s.diagonal)
	if len(s.Value) > s.Cols {
		mu *= wellConditioned
	}
	if mu > 0 && s.definite(ctx, slices.Repeat([]float64{-mu}, s.Cols)) {
		return mu / 2
	}
	return 0
}

// LastDigit returns the relative error of the values if the longest of them were
// rounded to the digits that they have. A few digits count as exact.
func LastDigit(values []float64) float64 {
	var text [32]byte
	digits, seen := 0, 0
	for _, v := range values {
		if seen == digitSample {
			break
		}
		if v != 0 {
			seen++
			digits = max(digits, bytes.IndexByte(strconv.AppendFloat(text[:0], math.Abs(v), 'e', -1, 64), 'e')-1)
		}
	}
	if digits < leastRoundedDigits {
		return 0
	}
	return 5 * math.Pow10(-digits)
}

// dominant reports whether each diagonal entry outweighs the mean of its row and column.
func dominant(m *kernel.CSR) bool {
	margin := make([]float64, m.Cols)
	for i := range margin {
		index, value := m.Row(i)
		for k, j := range index {
			if int(j) == i {
				margin[i] += 2 * value[k]
				continue
			}
			margin[i] -= math.Abs(value[k])
			margin[j] -= math.Abs(value[k])
		}
	}
	return !slices.ContainsFunc(margin, func(v float64) bool { return !(v >= 0) })
}

// symmetricPart is S, with the record of its factorisations.
type symmetricPart struct {
	*kernel.CSR
	diagonal []float64

	maxFlops       float64
	tooLarge       bool // a factorisation was declined
	factorizations int
}

func newSymmetricPart(m *kernel.CSR) *symmetricPart {
	s := &symmetricPart{diagonal: make([]float64, m.Cols)}
	if isFull(m) {
		s.CSR = &kernel.CSR{Cols: m.Cols, Start: m.Start, Index: m.Index, Value: linalg.SymmetricPart(m.Value, m.Cols)}
		floats.Scale(2, s.Value)
	} else {
		s.CSR = sparse.PlusTranspose(m)
	}
	for j := range s.diagonal {
		index, value := s.Row(j)
		if k, found := slices.BinarySearch(index, int32(j)); found {
			s.diagonal[j] = value[k]
		}
	}
	return s
}

func isFull(m *kernel.CSR) bool { return len(m.Value) == m.Cols*m.Cols }

// rowSizes returns the size of each row of S, and about that of m's skew part.
func (s *symmetricPart) rowSizes(m *kernel.CSR) (own, skew []float64) {
	var root, inverse, row []float64
	linalg.Allocate(s.Cols, &own, &skew, &root, &inverse, &row)
	for j, d := range s.diagonal {
		root[j] = math.Sqrt(math.Abs(d))
		inverse[j] = 1 / max(root[j], leastAllowance)
	}
	for j := range own {
		index, value := s.Row(j)
		for k, i := range index {
			own[j] += root[j] * min(root[j], math.Abs(value[k])*inverse[i])
			row[i] = value[k]
		}
		columns, entries := m.Row(j)
		for k, i := range columns {
			skew[j] += math.Abs(2*entries[k] - row[i])
		}
		for _, i := range index {
			row[i] = 0
		}
	}
	return own, skew
}

// definite reports whether S is shown to be positive semidefinite, once shift is added
// to its diagonal.
func (s *symmetricPart) definite(ctx context.Context, shift []float64) bool {
	n, outweighs := s.Cols, true
	for j, d := range s.diagonal {
		if d+shift[j] < 0 {
			return false
		}
		_, value := s.Row(j)
		outweighs = outweighs && d+shift[j] >= floats.Norm(value, 1)-math.Abs(d)
	}
	if outweighs {
		return true
	}
	if s.tooLarge {
		return false
	}
	if isFull(s.CSR) {
		if !s.affords(n*n, math.Pow(float64(n), 3)/3) {
			return false
		}
		shifted := slices.Clone(s.Value)
		for j, v := range shift {
			shifted[j*n+j] += v
		}
		return linalg.Await(ctx, n, func() bool { return kernel.PositiveDefinite(shifted, n) })
	}
	var diagonal sparse.Builder
	for j, v := range shift {
		diagonal.Add(j, j, v)
	}
	shifted := sparse.Combine(1, s.CSR, 1, diagonal.Matrix(n, n))
	factor, err := sparse.Analyze(ctx, shifted, true) // fails for a diagonal entry that is zero
	if err != nil || !s.affords(factor.Entries(), factor.Flops()) {
		return false
	}
	replaced, err := factor.Refactor(ctx, shifted.Value, sparse.Pivots{Tiny: leastAllowance / 2, Replacement: math.MaxFloat32})
	return replaced == 0 && err == nil
}

// affords reports whether a factorisation is within the limits, and records that.
func (s *symmetricPart) affords(entries int, flops float64) bool {
	s.tooLarge = entries > sparse.MaxEntries || s.maxFlops > 0 && flops > s.maxFlops
	if !s.tooLarge {
		s.factorizations++
	}
	return !s.tooLarge
}

// fallingVariables looks for a direction of negative curvature in S with the shift, and
// returns the variables that add most to that, or nil. Conjugate gradients stop at one.
func fallingVariables(ctx context.Context, product linalg.Map, entries int, diagonal, shift, sizes []float64) []int {
	var weight, rhs, x, falls []float64
	linalg.Allocate(len(shift), &weight, &rhs, &x, &falls)
	for j, d := range diagonal {
		if d+shift[j] < 0 {
			return []int{j}
		}
		weight[j] = 1 / (sizes[j] + cmp.Or(shift[j]-leastAllowance, 1))
	}
	linalg.Randomize(rhs, rand.New(rand.NewPCG(1, 2)))
	for j, w := range weight {
		rhs[j] /= math.Sqrt(w)
	}
	steps := min(maxSearchSteps, max(leastSearchSteps, searchEntries/max(1, entries)))
	system := linalg.System{
		MaxProducts:  steps,
		Precondition: func(dst, v []float64) { floats.MulTo(dst, weight, v) },
		Apply: func(dst, v []float64) error {
			product(dst, v)
			floats.Add(dst, floats.MulTo(falls, shift, v))
			floats.MulTo(falls, v, dst)
			return ctx.Err()
		},
	}
	if _, err := system.ConjugateGradients(x, rhs); err != nil || !(floats.Sum(falls) < 0) {
		return nil
	}
	floats.Scale(-1, falls)
	return Leading(falls)
}
