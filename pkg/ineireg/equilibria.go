package ineireg

import (
	"context"
	"fmt"
	"slices"

	"github.com/ineireg/ineireg/internal/interior"
	"github.com/ineireg/ineireg/internal/problem"
)

// Equilibria is the set of all solutions of F on X. It serves one goroutine.
//
// For an affine problem on a polyhedron, F is solved once, and each question starts from
// there. So do the ranges of a smooth problem. Any other question solves again. The budget holds for each selection,
// and for each end of a range.
type Equilibria struct {
	// Result is what [Solve] returns for the problem.
	Result Result

	problem  Problem  // without H
	h        Operator // that selected Result
	start    []float64
	settings Settings

	face     *interior.Equilibria // nil unless the interior engine has found it
	curved   *interior.Equilibria // the same for a smooth problem, where it serves only ranges
	searched *Result              // how the search for any equilibrium ended
}

// FindEquilibria is [Solve], but keeps what it has learnt of all equilibria for more questions.
func FindEquilibria(ctx context.Context, p Problem, x0 []float64, settings *Settings) (*Equilibria, error) {
	q, err := newEquilibria(p, x0, settings)
	if err != nil {
		return nil, err
	}
	if q.Result, err = q.solve(ctx, p.H, settings); err != nil {
		return nil, err
	}
	return q, nil
}

// newEquilibria checks its arguments, and solves nothing yet.
func newEquilibria(p Problem, x0 []float64, settings *Settings) (*Equilibria, error) {
	options, start, err := p.settingsAndStart(x0, settings)
	if err != nil {
		return nil, err
	}
	options.WarmStart = nil
	return &Equilibria{problem: Problem{F: p.F, X: p.X, Omega: p.Omega}, h: p.H, start: start, settings: options}, nil
}

// Select returns the equilibrium that h selects, as [Solve] would with h as Problem.H.
func (q *Equilibria) Select(ctx context.Context, h Operator) (Result, error) {
	return q.solve(ctx, h, &q.settings)
}

// solve selects by h. It starts from the face, or keeps the one that it finds.
func (q *Equilibria) solve(ctx context.Context, h Operator, settings *Settings) (Result, error) {
	p := q.problem
	p.H = h
	s, err := newSolver(ctx, p, q.start, settings)
	if err != nil {
		return Result{}, err
	}
	if q.face != nil && s.IsAffine() {
		s.face = q.face
	}
	result, err := s.run()
	if q.face == nil {
		q.face = s.face
	}
	return result, err
}

// solveForm runs the interior engine. It starts from the face, or keeps the one that it finds.
func (s *solver) solveForm(ctx context.Context, form *problem.Form, settings interior.Settings) (interior.Result, error) {
	if s.face != nil {
		return s.face.Select(ctx, form.Levels[1:], settings)
	}
	r, err := interior.Solve(ctx, form, settings)
	if s.IsAffine() {
		s.face = r.Equilibria
	}
	return r, err
}

// search finds the face of an affine problem, or else any one equilibrium, unless that is done.
// Afterwards q.face or q.searched is set.
func (q *Equilibria) search(ctx context.Context) error {
	if q.face != nil || q.searched != nil && q.searched.Status != Cancelled {
		return nil
	}
	s, err := newSolver(ctx, q.problem, q.start, q.quiet())
	if err != nil {
		return err
	}
	if s.IsAffine() && s.suitsInterior() {
		form, err := s.Form(false)
		if err != nil {
			return fmt.Errorf("ineireg: %w", err)
		}
		found, err := interior.Find(ctx, form.X, form.Levels[0], q.interiorSettings())
		if err != nil {
			return problem.Inputf("ineireg: Problem.X", "%w", err)
		}
		if found.Status != problem.Declined {
			q.face, q.searched = found.Equilibria, &Result{Status: Status(found.Status), Message: found.Message, Engine: InteriorEngine}
			return nil
		}
	}
	result := q.Result
	if result.Status != Converged {
		result, err = s.run()
	}
	if err != nil {
		return err
	}
	q.searched = &result
	if unique := result.Unique != nil && *result.Unique; result.Checked == Certified && !unique {
		q.curved = q.findSmooth(ctx, s)
	}
	return nil
}

// findSmooth returns the equilibria of a smooth problem whose derivatives are known, or nil.
func (q *Equilibria) findSmooth(ctx context.Context, s *solver) *interior.Equilibria {
	form, err := s.Form(true)
	if err != nil || s.NeedsDifferences() {
		return nil
	}
	found, _ := interior.Find(ctx, form.X, form.Levels[0], q.interiorSettings()) // X is not empty
	return found.Equilibria
}

func (q *Equilibria) interiorSettings() interior.Settings {
	return interior.Settings{Tolerance: q.settings.Tolerance, MaxFactorizations: q.settings.MaxEvaluations, Start: q.start}
}

// quiet returns the settings without their progress, which would be that of another problem.
func (q *Equilibria) quiet() *Settings {
	settings := q.settings
	settings.Progress = nil
	return &settings
}

// Unique reports whether there is only one equilibrium, or nil if that is not known.
func (q *Equilibria) Unique(ctx context.Context) *bool {
	if q.Result.Unique != nil {
		return q.Result.Unique
	}
	switch err := q.search(ctx); {
	case err != nil: // the problem has been solved, so its input is good
		return nil
	case q.face != nil:
		return q.face.Unique(ctx, q.interiorSettings())
	}
	return q.searched.Unique
}

// A LinearForm is the sum of some variables, counted from 0, each times its weight.
type LinearForm struct {
	Variables []int
	Weights   []float64 // nil is all ones
}

// checked returns the form with its weights, if it fits n variables.
func (f LinearForm) checked(n int) (LinearForm, error) {
	if i := slices.IndexFunc(f.Variables, func(j int) bool { return j < 0 || j >= n }); i >= 0 {
		return f, fmt.Errorf("it has the variable %d, but the problem has the variables 0 to %d", f.Variables[i], n-1)
	}
	var err error
	f.Weights, err = problem.Filled(f.Weights, len(f.Variables), 1)
	return f, err
}

func (f LinearForm) at(x []float64) (sum float64) {
	for k, j := range f.Variables {
		sum += f.Weights[k] * x[j]
	}
	return sum
}
