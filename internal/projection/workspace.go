package projection

import (
	"context"

	"github.com/ineireg/ineireg/internal/interior"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/projection/dense"
)

const (
	// The dense method updates its factors where the sparse one starts afresh, and it
	// resolves smaller angles. It takes a matrix of up to smallMatrix entries, or one with
	// a nonzero in every denseShare of them, up to hugeMatrix.
	smallMatrix, denseShare, hugeMatrix = 1 << 14, 8, 1 << 27

	// dearFactor is the flops of a factorisation from which a projection takes many seconds.
	dearFactor = 2e9
)

// A Workspace projects onto a polyhedron for one goroutine, and holds the warm
// start of its next call.
type Workspace interface {
	// Project returns the projection of z, until the next call, if it finds it.
	Project(z []float64) (x []float64, ok bool)
	// Tangent returns the derivative of the last projection, or nil.
	Tangent() linalg.Map
	// Maximize returns the greatest ⟨c, x⟩ on the set, and stores a maximiser in dst.
	// It returns +Inf if there is none, and NaN if it cannot tell.
	Maximize(dst, c []float64) float64
	// SeemsEmpty reports whether a search for a point fails. See [CheckNotEmpty].
	SeemsEmpty() bool
	// Reset forgets the warm start.
	Reset()
}

// A Method makes the workspaces of one polyhedron. They give up once ctx has ended.
type Method func(ctx context.Context) Workspace

// Choose returns the method that suits a set from [Reduce].
func Choose(set problem.Polyhedron) Method {
	if set.A.Rows()*set.A.Cols > max(smallMatrix, min(denseShare*len(set.A.Value), hugeMatrix)) {
		return Sparse(set)
	}
	system := dense.New(set)
	return func(ctx context.Context) Workspace { return system.Projector(ctx) }
}

// Sparse returns the sparse method, whatever the set's size.
func Sparse(set problem.Polyhedron) Method {
	p := New(set)
	return func(ctx context.Context) Workspace { return sparseWorkspace{p.Projector(), ctx} }
}

// CheckNotEmpty returns an [*problem.EmptyError] only if the checker accepts a proof that
// the set is empty. A projection that fails is none, but shows when to look for one.
func CheckNotEmpty(set problem.Polyhedron, w Workspace) error {
	if !w.SeemsEmpty() {
		return nil
	}
	_, err := FindPoint(context.Background(), set)
	return err
}

// FindPoint asks the interior engine for any point of a set.
func FindPoint(ctx context.Context, set problem.Polyhedron) (interior.Result, error) {
	n := set.A.Cols
	zero := problem.Level{M: sparse.Zero(n, n), Q: make([]float64, n)}
	return interior.Find(ctx, set, zero, interior.Settings{Tolerance: 1})
}

type sparseWorkspace struct {
	*Projector
	ctx context.Context
}

func (w sparseWorkspace) Project(z []float64) ([]float64, bool) {
	x, err := w.Projector.Project(w.ctx, z)
	return x, err == nil
}

func (w sparseWorkspace) Tangent() linalg.Map {
	if t := w.Projector.Tangent(w.ctx); t != nil {
		return t.Apply
	}
	return nil
}

func (w sparseWorkspace) Maximize(dst, c []float64) float64 {
	return w.Projector.Maximize(w.ctx, dst, c)
}

// SeemsEmpty does not search a huge set with a dear factor. A constructor cannot be
// cancelled, so it leaves that to Solve.
func (w sparseWorkspace) SeemsEmpty() bool {
	if w.A.Rows()*w.n > hugeMatrix/2 && w.Flops(w.ctx) > dearFactor {
		return false
	}
	_, ok := w.Project(make([]float64, w.n))
	return !ok
}
