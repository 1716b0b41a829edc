package path

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
)

// Let F(x) = Mx + q have slopes from L down to σ. The curve reaches its end only at
// an η far below σ, where rounding moves it by εL/η. Yet the data fix the answer to
// about εL/σ. So a descent that stalls is followed by one on a better F.
//
// Let S be the symmetric part of M, and e an equilibrium. Every other one has
// S(x − e) = 0. So for a semidefinite W that vanishes wherever S does,
//
//	F(x) + W(x − e)
//
// has the same equilibria as F. W is chosen to raise the weak slopes of S.
//
// The computed e and W are exact for data that differ from the given by rounding, and
// the new descent cannot see what that does to the answer. So all is repeated with
// such errors added, and the answers must agree.

// retryStiff follows a descent that stalled with the given halt. It returns a better
// halt if F has weak slopes that can be raised, and otherwise that one.
func (s *search) retryStiff(stalled error) error {
	o := s.oracle
	if o.F.Matrix == nil || o.n > largestDense || s.curve.stages == 0 {
		return stalled
	}
	tolerance := min(s.settings.Tolerance, loosestStiff)
	rounding := linalg.Epsilon * s.coarseness
	factors := factorSymmetricPart(o, 0, zeroPivot*rounding, o.n)
	if least := factors.leastPivot(); least > weakPivot || rounding/least > hopelessPivot*tolerance {
		return firstHalt(o.interrupted(), stalled)
	}
	found, err := s.solveRaised(factors, 0)
	for trial := 0; err == nil && trial < stiffTrials && found.err <= tolerance; trial++ {
		var other estimate
		other, err = s.solveRaised(factorSymmetricPart(o, matrixDisturbance*rounding, 0, len(factors.pivots)), valueDisturbance)
		if err == nil {
			found.err = max(found.err, kernel.Distance(other.x, found.x)/max(1, kernel.Norm(found.x)))
		}
	}
	switch {
	case err != nil:
		return firstHalt(err, stalled)
	case found.err <= tolerance:
		s.best = found
		return converged
	case found.err < better(s.earlier, s.best).bound():
		s.best = found
		return accuracyLimited(found.err)
	}
	return stalled
}

// firstHalt returns err if it ends the search from outside, and otherwise the fallback.
func firstHalt(err, fallback error) error {
	if err != nil && (haltOf(err).status == problem.Cancelled || haltOf(err).status == problem.Limit) {
		return err
	}
	return fallback
}

// solveRaised returns the answer for F with its weak slopes raised, around an equilibrium
// that is found with errors of the given number of levels added to F.
func (s *search) solveRaised(factors cholesky, levels float64) (estimate, error) {
	o := s.oracle
	e, value, err := s.equilibrium(levels)
	if err != nil {
		return estimate{}, err
	}
	m, shift := factors.raised(o), make([]float64, o.n)
	defer func(f problem.Operator) { o.F = f }(o.F)
	o.F = problem.Operator{Matrix: mat.NewDense(o.n, o.n, m), Apply: func(dst, x []float64) {
		kernel.MulVec(dst, m, floats.SubTo(shift, x, e))
		floats.Add(dst, value)
	}}
	again := &search{
		oracle: o, settings: Settings{Tolerance: min(s.settings.Tolerance, loosestStiff)}, coarseness: s.coarseness,
		best: estimate{x: slices.Clone(e), err: math.Inf(1)},
	}
	if err := again.descents(); !errors.Is(err, converged) {
		return estimate{}, err
	}
	return again.best, nil
}

// equilibrium returns an equilibrium near the latest stage's solution, and F there. Errors
// with a norm of the given number of levels are added to F.
//
// It takes proximal steps at η = 0, under a weight so small that rounding moves each
// by up to maxJitter. Any slope that can locate the answer is far above that weight.
func (s *search) equilibrium(levels float64) (x, value []float64, err error) {
	here, space := s.here, s.noise.space
	if err := s.noise.measure(here.x, 0, s.curve.newest().eta); err != nil {
		return nil, nil, err
	}
	if err := s.stages.startNewton(space.enter(here).x); err != nil || s.stages.newton == nil {
		return nil, nil, firstHalt(err, errGaveUp)
	}
	offset := make([]float64, space.n)
	linalg.Randomize(offset, space.random)
	floats.Scale(levels*s.noise.level()/kernel.Norm(offset), offset)
	for range proximalSteps {
		st := newStage(0, here.x)
		st.proximalWeight, st.offset, st.maxEvaluations = s.noise.leastWeight(maxJitter), offset, auditBudget
		if here, err = s.stages.solve(st, here); err != nil {
			return nil, nil, err
		}
		force := here.residual + st.proximalWeight*kernel.Distance(here.x, st.center)
		x = nil
		if force <= plausibleExcess*s.noise.level() {
			x = here.x
		}
	}
	if x == nil {
		return nil, nil, errGaveUp
	}
	value = make([]float64, space.n)
	err = space.evaluateF(value, x)
	floats.Add(value, space.divide(offset))
	return x, value, err
}
