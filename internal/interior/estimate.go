package interior

import (
	"math/rand/v2"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// estimate returns the likely error of a checked answer, relative to max(1, ‖x‖).
//
// Its sensitivity holds only if every face is the right one. An ill-conditioned problem
// has wrong faces whose equations hold almost to rounding. Where one of those could
// matter, the problem is solved again in another way, and the two answers must agree.
func (e *engine) estimate(p *problem.Form, first, last chain, aroundFirst *probes) (float64, error) {
	if e.open && len(last.program.m.Value) == 0 { // any optimum will do, and each question weighs its own error
		return epsilon, nil
	}
	estimate, err := e.sensitivity(first, last, aroundFirst)
	tolerance := e.settings.Tolerance
	if err != nil || !(estimate <= tolerance) {
		return estimate, err
	}
	miss, condition := last.worstMiss(), estimate/epsilon
	unsure := last.hasNoisyFace() || last.isFarOut() // its misses then say little
	// One factor of the condition misleads the choice of a face, and one moves x on it.
	rightFace := miss*max(condition*condition, hiddenCondition) <= tolerance && !unsure
	if rightFace && last.passedRounding() <= tolerance {
		return estimate, nil
	}
	x := last.x()
	byRows, err := e.rowError(last)
	estimate = max(estimate, byRows/max(1, kernel.Norm(x)))
	if err != nil || !(estimate <= tolerance) {
		return estimate, err
	}
	other, err := e.secondOpinion(p, first, x)
	switch {
	case err == nil:
		return max(estimate, kernel.Distance(other, x)/max(1, kernel.Norm(x))), nil
	case statusOf(err) == problem.Limit || e.ctx.Err() != nil:
		return infinity, err
	case unsure:
		return infinity, nil
	case miss > rounding: // the face may be wrong, and nothing confirms it
		return max(estimate, miss*max(condition, hiddenCondition)), nil
	}
	return max(estimate, miss*condition), nil
}

// hasNoisyFace reports whether a step of c was solved on a face that differences had described.
func (c chain) hasNoisyFace() bool {
	return len(c.steps) > 1 && (c.before.program.entryError > 0 || c.before.hasNoisyFace())
}

// worstMiss returns the greatest backward error of c's steps, and at least epsilon.
func (c chain) worstMiss() float64 {
	if c.before == nil {
		return epsilon
	}
	return max(c.miss, c.before.worstMiss())
}

// secondOpinion solves p from another start, with errors of the size of rounding at x
// added to the rows' limits, and to F if it has a matrix.
func (e *engine) secondOpinion(p *problem.Form, first chain, x []float64) ([]float64, error) {
	other, levels := *e, slices.Clone(p.Levels)
	other.skipped, other.known, other.settings.Progress = 1, nil, nil
	random, set := rand.New(rand.NewPCG(5, 6)), first.before.face.plain()
	value, rowTerms := make([]float64, set.A.Rows()), make([]float64, set.A.Rows())
	sparse.AddProduct(value, rowTerms, set.A, x)
	for i, terms := range rowTerms {
		change := epsilon * terms * random.NormFloat64()
		set.Lower[len(x)+i] += change
		set.Upper[len(x)+i] += change
	}
	if f := &levels[0]; len(f.M.Value) > 0 {
		terms := first.program.terms(first.solution)
		f.Q = slices.Clone(f.Q)
		for j := range f.Q {
			f.Q[j] += epsilon * terms[j] * random.NormFloat64()
		}
	}
	if len(levels) == 1 { // its solutions may be many, and the nearest counts
		levels = append(levels, nearestTo(x))
	}
	_, last, err := other.solveLevels(&problem.Form{X: p.X, Levels: levels}, set, nil)
	e.factorizations, e.iterations = other.factorizations, other.iterations
	if err != nil {
		return nil, err
	}
	return last.x(), nil
}

// nearestTo returns the selection of the point nearest to x.
func nearestTo(x []float64) problem.Level {
	var identity sparse.Builder
	q := make([]float64, len(x))
	for j, v := range x {
		identity.Add(j, j, 1)
		q[j] = -v
	}
	return problem.Level{M: identity.Matrix(len(x), len(x)), Q: q}
}
