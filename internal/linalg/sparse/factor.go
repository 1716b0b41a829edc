package sparse

import (
	"context"
	"errors"

	"github.com/ineireg/ineireg/internal/kernel"
)

// A Factor holds P·K·Pᵀ = L·D·U for a permutation P, a diagonal D, and unit
// triangles L and U that mirror each other's pattern. If K is symmetric, U is Lᵀ.
// It is not safe for concurrent use.
type Factor struct {
	symmetric bool
	tree      *tree
	pattern   kernel.CSR // of K, until there is a layout
	mirror    []int32    // where K stores the transpose of each entry; nil if symmetric
	// The matrix is symmetric once its rows have these signs, unless they are nil. So many of the
	// last entries of the layout are then negated.
	rowSigns []float64
	negated  int

	*layout                // nil until the first Refactor
	lower, upper []float64 // the values of L and of Uᵀ; the same slice if symmetric
	d            []float64 // the pivots

	pivots   Pivots // of the Refactor under way
	replaced int

	updater            *kernel.Updater
	place, at, inOrder []int32   // scratch for the rows of panels; inOrder is 0, 1, 2, …
	front, refining    []float64 // scratch for Solve and for Refine
}

// Pivots says which pivots to replace: a pivot d with Sign·d < Tiny becomes
// Sign·Replacement.
type Pivots struct {
	Sign              []float64 // expected of each row's pivot, ±1; nil is all +1
	Tiny, Replacement float64
}

// ErrNotFinite is the error of a factorisation that met NaN or an infinity, or a
// zero pivot that it was not told to replace.
var ErrNotFinite = errors.New("the factor is not finite")

// Analyze orders k and finds the size of its factor: LDLᵀ if symmetric, and
// otherwise LU without pivoting. k must be square, with sorted rows, a symmetric
// pattern and every diagonal entry stored. Its values are not read, and its
// pattern must not change before the first Refactor. If symmetric, Refactor reads
// either of two mirrored values.
func Analyze(ctx context.Context, k *kernel.CSR, symmetric bool) (*Factor, error) {
	var mirror []int32
	if !symmetric {
		mirror = make([]int32, len(k.Index))
	}
	if err := checkPattern(k, mirror); err != nil {
		return nil, err
	}
	t, err := chooseOrder(ctx, k)
	if err != nil {
		return nil, err
	}
	return &Factor{pattern: *k, symmetric: symmetric, tree: t, mirror: mirror}, nil
}

func (f *Factor) triangles() int {
	if f.symmetric {
		return 1
	}
	return 2
}

// MaxEntries is the size, 2 GB, beyond which callers decline a factor. [Analyze] finds the
// size without allocating it.
const MaxEntries = 250_000_000

// Entries returns the number of nonzeros in the factor: those of D and L, and of
// U unless it is Lᵀ.
func (f *Factor) Entries() int { return len(f.tree.order) + f.triangles()*f.tree.entries() }

// Flops returns the number of additions and multiplications in one Refactor.
func (f *Factor) Flops() float64 { return 2 * float64(f.triangles()) * f.tree.products() }
