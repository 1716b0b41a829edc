package interior

import (
	"context"
	"slices"

	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// Equilibria is the set of all solutions of one level: a face of the polyhedron, which
// is presolved once. It never changes, so several goroutines may ask it at a time.
//
// Each question has its own context and its own budget. Its answer has passed package
// certificate on the problem as given.
type Equilibria struct {
	set   problem.Polyhedron
	level problem.Level
	first chain
}

// Find solves one level and no selection. Result.Equilibria is set if the status is
// Converged, and X is then any of them, with an estimate only if the level has a matrix.
// The error is an [*problem.EmptyError] or nil.
func Find(ctx context.Context, set problem.Polyhedron, level problem.Level, settings Settings) (Result, error) {
	e := &engine{ctx: ctx, settings: settings, open: true}
	found, err := e.run(&problem.Form{X: set, Levels: []problem.Level{level}})
	if found.Equilibria == nil || !found.Equilibria.first.isFarOut() {
		return found, err
	}
	// Such a point does not show that there is a solution, but the nearest one does.
	n := len(level.Q)
	nearest, err := found.Equilibria.Select(ctx, []problem.Level{{M: sparse.Identity(n), Q: make([]float64, n)}}, settings)
	if nearest.Status != problem.Converged {
		return nearest, err
	}
	return found, nil
}

// Select returns the best of the equilibria by the given levels, the foremost first.
// The result is that of [Solve] for the whole list.
func (q *Equilibria) Select(ctx context.Context, levels []problem.Level, settings Settings) (Result, error) {
	e := q.engine(ctx, settings)
	e.best, e.feasible = q.first.x(), true
	return e.run(q.form(levels...))
}

// Unique reports whether there is only one equilibrium, or nil if that is not known.
func (q *Equilibria) Unique(ctx context.Context, settings Settings) *bool {
	result, _ := q.Select(ctx, nil, Settings{Tolerance: settings.Tolerance, MaxFactorizations: settings.MaxFactorizations, Uniqueness: true})
	return result.Unique
}

// engine returns an engine that starts from q.
func (q *Equilibria) engine(ctx context.Context, settings Settings) *engine {
	settings.MaxFlops = 0 // it is too late to decline
	return &engine{ctx: ctx, settings: settings, known: q}
}

// form returns the problem of selecting by the levels.
func (q *Equilibria) form(levels ...problem.Level) *problem.Form {
	return &problem.Form{X: q.set, Levels: slices.Concat([]problem.Level{q.level}, levels)}
}
