package path

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
)

// A stage is the strongly monotone variational inequality on X of
//
//	G(x) = F(x) + η·H(x) + proximalWeight·(x − center)/d,
//
// where d holds the factors of the scaled variables. Rounding then moves each
// variable equally far against the proximal term.
//
// Its solvers return an x in X and a vector v normal to X at x. Then x lies
// within ‖d∘(G(x) + v)‖/modulus of the solution: a small residual means nothing
// until it is small beside the modulus, which falls with η.
type stage struct {
	eta, proximalWeight float64
	center              []float64 // also the first guess
	modulus             float64   // of G
	target              float64   // the residual to reach
	level               float64   // the residual that rounding alone can cause,
	noise               float64   // and the relative error

	offset        []float64 // if set, is added to the scaled G
	weightAtLimit bool      // rounding keeps the proximal weight from fading further

	// A stage is given up with errGaveUp further than maxDistance from its center,
	// or after maxEvaluations.
	maxDistance    float64
	maxEvaluations int
}

// newStage returns a stage that is never given up.
func newStage(eta float64, center []float64) *stage {
	return &stage{eta: eta, center: center, maxDistance: math.Inf(1), maxEvaluations: math.MaxInt}
}

// confined reports whether the solution is of interest only near the center.
func (st *stage) confined() bool { return !math.IsInf(st.maxDistance, 1) }

// point is an approximate solution of a stage.
type point struct {
	x, normal []float64 // normal is nil for a mere guess
	residual  float64   // ‖d∘(G(x) + normal)‖
}

var (
	errGaveUp = errors.New("the stage was given up")
	errSlow   = errors.New("too slow") // how one kind of step hands over to the other
)

// apply stores in dst the scaled G at the scaled point z.
func (st *stage) apply(s *scaled, dst, z []float64) error {
	x := s.given(z)
	if err := s.evaluate(dst, s.term, x); err != nil {
		return err
	}
	kernel.AddScaledTo(dst, dst, st.eta, s.term)
	s.multiply(dst)
	if st.proximalWeight > 0 {
		kernel.AddScaledTo(s.term, x, -1, st.center)
		kernel.AddScaledTo(dst, dst, st.proximalWeight, s.term)
	}
	if st.offset != nil {
		kernel.AddScaledTo(dst, dst, 1, st.offset)
	}
	return nil
}

// stageSolver takes extragradient steps until they have cost about as much as
// Newton steps would, and Newton steps from then on, with extragradient steps
// wherever those fail.
type stageSolver struct {
	space         *scaled
	noise         *noise
	extragradient *extragradient
	newton        *newton // nil until extragradient steps prove slow
	noNewton      bool    // the problem does not allow Newton steps
}

func newStageSolver(noise *noise) *stageSolver {
	s := &stageSolver{space: noise.space, noise: noise, extragradient: newExtragradient(noise)}
	noise.step = &s.extragradient.step
	return s
}

// solve solves st, given the solution of the stage before. With an error it
// returns the best point it has, if any. Both are in the given variables.
func (s *stageSolver) solve(st *stage, from point) (point, error) {
	found, err := s.solveScaled(st, s.space.enter(from), s.space.enter(point{x: st.center}).x)
	return s.space.leave(found), err
}

func (s *stageSolver) solveScaled(st *stage, from point, guess []float64) (point, error) {
	start := s.space.work.F
	for allowance := newtonCost(s.space.F, s.space.n); ; allowance *= 2 {
		if s.newton != nil {
			found, err := s.newton.solve(st, from, productsPerEvaluation*allowance)
			if !errors.Is(err, errSlow) {
				return found, err
			}
		}
		if s.space.work.F-start >= st.maxEvaluations {
			return from, errGaveUp
		}
		if s.noNewton {
			allowance = st.maxEvaluations
		}
		found, err := s.extragradient.solve(st, guess, min(allowance, st.maxEvaluations))
		if !errors.Is(err, errSlow) {
			return found, err
		}
		from, guess = found, found.x
		if err := s.startNewton(found.x); err != nil {
			return found, err
		}
	}
}

// startNewton turns Newton steps on, the first time that it is called and if the
// problem allows them.
func (s *stageSolver) startNewton(z []float64) (err error) {
	if s.newton != nil || s.noNewton {
		return nil
	}
	s.newton, err = newNewton(s.noise, z, s.extragradient.step)
	s.noNewton = s.newton == nil
	if s.newton != nil {
		s.noise.step = nil
	}
	return err
}

// sensitivity returns the share of st.noise that is real. That bound lets all of
// the rounding error act where G is flattest. In fact much of it may fall on steep
// directions, or on constraints that hold. So the stage is solved again with errors
// added that are well above rounding in every row, to see how far they move its
// solution. The opposite error is tried too, since a constraint yields only one way.
func (s *stageSolver) sensitivity(st *stage, solution point, maxEvaluations int) (share float64, err error) {
	disturbed, level := *st, max(s.noise.level(), solution.residual)
	disturbed.offset, disturbed.target, disturbed.maxEvaluations = make([]float64, s.space.n), level, maxEvaluations
	direction := make([]float64, s.space.n)
	for _, size := range disturbances {
		if size > 0 {
			for i := range direction {
				u := 2*s.space.random.Float64() - 1
				direction[i] = u + math.Copysign(0.5, u) // about ±1
			}
		}
		floats.ScaleTo(disturbed.offset, size*level, direction)
		moved, err := s.solve(&disturbed, solution)
		if errors.Is(err, errGaveUp) || undefined(err) || err == nil && moved.residual > newtonFloor*level {
			return 1, nil
		} else if err != nil {
			return 1, err
		}
		share = max(share, kernel.Distance(moved.x, solution.x)*st.modulus/math.Abs(size*level))
		if share >= 1 {
			return 1, nil
		}
	}
	return share, nil
}
