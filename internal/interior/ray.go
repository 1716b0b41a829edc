package interior

import (
	"context"

	"github.com/ineireg/ineireg/internal/problem"
)

// Set returns the polyhedron as it was given. Nothing in it may be changed.
func (q *Equilibria) Set() problem.Polyhedron { return q.set }

// CheckRay reports whether the checker accepts a direction of the face as a ray of equilibria,
// along which the cost falls. The cost is that of [Face.CheckEnd].
func (f *Face) CheckRay(ctx context.Context, cost, ray []float64) bool {
	q, step := f.of, linearStep(cost)
	p, _ := q.first.solutions().pose(step)
	direction := make([]float64, len(p.q))
	for k, j := range f.reduction.kept {
		direction[j] = ray[k]
	}
	err := q.engine(ctx, Settings{}).proveRay(q.first.followedBy(step, p), nil, direction)
	return statusOf(err) == problem.Diverged
}
