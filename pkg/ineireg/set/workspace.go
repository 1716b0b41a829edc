package set

import (
	"context"
	"errors"
	"time"

	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/projection"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// A workspace projects onto a polyhedron for one goroutine, and holds the warm
// start of its next call.
type workspace interface {
	// project returns the projection of z, until the next call, if it finds it.
	project(z []float64) (x []float64, ok bool)
	// tangent returns the derivative of the last projection.
	tangent() ineireg.Operator
	// maximize is Support.
	maximize(dst, c []float64) float64
	// checkNotEmpty returns an error that names constraints in conflict, if any are.
	checkNotEmpty(name func(k int) string) error
	// reset forgets the warm start.
	reset()
}

// A method makes the workspaces of one polyhedron.
type method func(ctx context.Context) workspace

// The dense method updates its factors where the sparse one starts afresh, and it
// resolves smaller angles. It takes a matrix of up to smallMatrix entries, or one
// with a nonzero in every denseShare of them. Only tests change these.
var smallMatrix, denseShare = 1 << 14, 8

func chooseMethod(r problem.Polyhedron) method {
	if entries := r.A.Rows() * r.A.Cols; entries <= max(smallMatrix, min(denseShare*len(r.A.Value), 2*maxEntries)) {
		s := newSystem(r)
		return func(ctx context.Context) workspace { return newActiveSet(ctx, s) }
	}
	p := projection.New(r)
	return func(ctx context.Context) workspace { return &sparseWorkspace{ctx, p.Projector()} }
}

type sparseWorkspace struct {
	ctx       context.Context
	projector *projection.Projector
}

func (w *sparseWorkspace) project(z []float64) ([]float64, bool) {
	x, err := w.projector.Project(w.ctx, z)
	return x, err == nil
}

func (w *sparseWorkspace) tangent() ineireg.Operator {
	if t := w.projector.Tangent(w.ctx); t != nil {
		return t
	}
	return undefined
}

func (w *sparseWorkspace) maximize(dst, c []float64) float64 {
	return w.projector.Maximize(w.ctx, dst, c)
}

// dearFactor is the flops of a factorisation from which a projection takes many
// seconds. A constructor cannot be cancelled, so it leaves the check of a huge
// polyhedron with such a factor to Solve.
const dearFactor = 2e9

func (w *sparseWorkspace) checkNotEmpty(func(int) string) error {
	a := w.projector.A
	if a.Rows() > maxEntries/a.Cols && w.projector.Flops(w.ctx) > dearFactor {
		return nil
	}
	if _, err := w.projector.Project(w.ctx, make([]float64, a.Cols)); errors.Is(err, ErrEmpty) {
		return err
	}
	return nil
}

func (w *sparseWorkspace) reset() { w.projector.Reset() }

// grace is how long a call may go on after its context has ended, so that a
// cancelled run can still report where it stands. Only tests change it.
var grace = 100 * time.Millisecond

// patient is a context whose Err stays nil for the grace of each call.
type patient struct {
	context.Context
	ended time.Time // when the present call first saw that
}

func (c *patient) renew() { c.ended = time.Time{} }

func (c *patient) Err() error {
	err := c.Context.Err()
	if err != nil && c.ended.IsZero() {
		c.ended = time.Now()
	}
	if err == nil || time.Since(c.ended) < grace {
		return nil
	}
	return err
}
