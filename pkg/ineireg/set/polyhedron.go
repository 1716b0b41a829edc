package set

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/projection"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
)

// A Polyhedron is the set of points that meet some linear [Constraints].
//
// Bounds hold exactly in its projection, and rows to rounding. Rows may be
// redundant, degenerate and in any units. A large matrix that is mostly zero
// stays sparse.
type Polyhedron struct {
	*shape
	shared *sync.Pool           // of workspaces, or nil for a fork
	ctx    patient              // a fork's
	own    projection.Workspace // likewise
}

// A shape is what a polyhedron shares with its forks. Each form is built when it
// is first needed, since the interior-point engine needs none.
type shape struct {
	given   *ineireg.LinearConstraints
	reduced func() (problem.Polyhedron, error)
	method  func() projection.Method // if reduced has no error
}

// chooseMethod is changed only by tests.
var chooseMethod = projection.Choose

func newPolyhedron(c *ineireg.LinearConstraints) *Polyhedron {
	s := &shape{given: c}
	s.reduced = sync.OnceValues(func() (problem.Polyhedron, error) { return projection.Reduce(s.compiled()) })
	s.method = sync.OnceValue(func() projection.Method {
		r, _ := s.reduced()
		return chooseMethod(r)
	})
	return &Polyhedron{shape: s, shared: new(sync.Pool)}
}

// compiled returns the constraints as they were given, in compressed rows.
func (s *shape) compiled() problem.Polyhedron {
	c, n := s.given, len(s.given.Lower)
	set := problem.Polyhedron{
		A: sparse.Zero(0, n), Lower: slices.Concat(c.Lower, c.RowLower), Upper: slices.Concat(c.Upper, c.RowUpper),
		Name: problem.Namer(n, c.Names, c.RowNames),
	}
	if c.A != nil {
		set.A = linalg.Compressed(c.A)
	}
	return set
}

func (p *Polyhedron) checkNotEmpty() error {
	if _, err := p.reduced(); err != nil {
		return err
	}
	w := p.borrow()
	defer p.giveBack(w)
	return projection.CheckNotEmpty(p.compiled(), w)
}

// Fork returns the same set for use by one goroutine. Each projection then
// starts from the constraints that bound the last, which is much faster along a
// sequence of nearby points. A new fork starts cold, so equal sequences of
// calls give the same bits.
func (p *Polyhedron) Fork() ineireg.Set { return p.fork(context.Background()) }

// ForkContext is Fork. Once ctx has ended, a long projection or linear program
// gives up with NaN. One that takes less than a tenth of a second still finishes.
func (p *Polyhedron) ForkContext(ctx context.Context) ineireg.Set { return p.fork(ctx) }

func (p *Polyhedron) fork(ctx context.Context) *Polyhedron {
	return &Polyhedron{shape: p.shape, ctx: patient{Context: ctx}}
}

// Scaled returns the set {z : (d₁z₁, …, dₙzₙ) ∈ X} as a fork with the context of p.
// The dᵢ are powers of two. It returns nil if an entry overflows.
func (p *Polyhedron) Scaled(d []float64) ineireg.Set {
	c := *p.given
	if len(d) != len(c.Lower) {
		return nil
	}
	c.Lower, c.Upper = slices.Clone(c.Lower), slices.Clone(c.Upper)
	for j, unit := range d {
		c.Lower[j], c.Upper[j] = c.Lower[j]/unit, c.Upper[j]/unit
	}
	if c.A != nil {
		a, err := operator.NewSparse(len(c.RowLower), len(d), func(add func(i, j int, v float64)) {
			linalg.Walk(c.A, func(i, j int, v float64) { add(i, j, v*d[j]) })
		})
		if err != nil {
			return nil
		}
		c.A = a
	}
	if p.shared != nil {
		return newPolyhedron(&c).Fork()
	}
	return newPolyhedron(&c).fork(p.ctx.Context)
}

// borrow returns a workspace, to be handed to giveBack. It is nil if a row cannot
// hold, or if the context has ended.
func (p *Polyhedron) borrow() projection.Workspace {
	r, err := p.reduced()
	if err != nil {
		return nil
	}
	if p.shared != nil {
		w, ok := p.shared.Get().(projection.Workspace)
		if !ok {
			return p.method()(context.Background())
		}
		w.Reset()
		return w
	}
	p.ctx.renew()
	if p.own == nil && linalg.Await(&p.ctx, r.A.Rows(), func() bool { return p.method() != nil }) {
		p.own = p.method()(&p.ctx)
	}
	return p.own
}

func (p *Polyhedron) giveBack(w projection.Workspace) {
	if p.shared != nil && w != nil {
		p.shared.Put(w)
	}
}

// Project stores in dst the point of the polyhedron that is nearest to x.
func (p *Polyhedron) Project(dst, x []float64) {
	if !usable(p.Dim(), dst, x) {
		return
	}
	w := p.borrow()
	defer p.giveBack(w)
	if w != nil {
		if nearest, ok := w.Project(x); ok {
			copy(dst, nearest)
			return
		}
	}
	fill(dst, math.NaN())
}

// Dim returns the number of variables.
func (p *Polyhedron) Dim() int { return len(p.given.Lower) }

// Separable reports whether all constraints are bounds, so that the projection
// treats each coordinate alone.
func (p *Polyhedron) Separable() bool {
	r, err := p.reduced()
	return err == nil && r.A.Rows() == 0
}

// Derivative returns the orthogonal projector onto the directions along the face
// of the constraints that have positive multipliers when z is projected.
func (p *Polyhedron) Derivative(z []float64) ineireg.Operator {
	w := p.borrow()
	defer p.giveBack(w)
	if w == nil || len(z) != p.Dim() || checkFinite("z", z) != nil {
		return undefined
	}
	if _, ok := w.Project(z); !ok {
		return undefined
	}
	if tangent := w.Tangent(); tangent != nil {
		return ineireg.OperatorFunc(tangent)
	}
	return undefined
}

// Support returns the maximum of ⟨c, x⟩, and stores a maximiser in dst. It solves
// a linear program.
func (p *Polyhedron) Support(dst, c []float64) float64 {
	w := p.borrow()
	defer p.giveBack(w)
	if !usable(p.Dim(), dst, c) || w == nil {
		return math.NaN()
	}
	return w.Maximize(dst, c)
}
