package projection

import (
	"context"
	"math"
	"slices"
	"sync"
)

// A Tangent is the orthogonal projector onto the directions along a face. Those
// form a polyhedron with the same matrix, so it is one more [Projector].
type Tangent struct {
	face []bool

	lock      sync.Mutex
	projector *Projector
}

// Tangent returns the Tangent of the face that the last projection ended on, or
// nil if ctx ends first. No later call changes it.
func (p *Projector) Tangent(ctx context.Context) *Tangent {
	if p.tangent != nil && slices.Equal(p.tangent.face, p.on) {
		return p.tangent
	}
	if (!p.system.holds(p.on) || p.system.damping > 0) && p.system.factorise(ctx, p.on, 0) != nil {
		return nil
	}
	directions := *p.shared
	directions.leastLimit = math.Inf(1)
	set := &directions.set
	set.Lower, set.Upper = make([]float64, len(p.on)), make([]float64, len(p.on))
	for k, on := range p.on {
		if on == (k < p.n) { // a free variable, or a row that is not active
			set.Lower[k], set.Upper[k] = math.Inf(-1), math.Inf(1)
		}
	}
	q := directions.Projector()
	q.linear, q.system = true, p.system.clone()
	p.tangent = &Tangent{face: slices.Clone(p.on), projector: q}
	return p.tangent
}

// Apply stores the part of v along the face in dst, or NaN if it fails.
func (t *Tangent) Apply(dst, v []float64) {
	t.lock.Lock()
	defer t.lock.Unlock()
	t.projector.startFrom(nil)
	x, err := t.projector.Project(context.Background(), v)
	copy(dst, x)
	if err != nil {
		for j := range dst {
			dst[j] = math.NaN()
		}
	}
}
