package interior

import (
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// A start is what is known of a program before it is solved. All may be nil.
type start struct {
	feasible []float64 // a point of its polyhedron
	// presolved returns the reduction of that polyhedron.
	presolved func() *reduction
	guess     *solution // of a similar program
	iterate   *iterate  // where an earlier search of it stopped
	near      []float64 // where a smooth program is started, if there is no feasible point
	// last says that no face will be built on the solution, so that tiny multipliers need
	// not be told from zero.
	last bool
	// watch is shown each iterate that is the best so far, if progress is wanted.
	watch func(x []float64)
}

// An outcome is what became of one program. Its x is nil if there is no iterate.
type outcome struct {
	solution
	// miss is the backward error, or +Inf if the solution is only an iterate.
	miss float64
	// merit is how far such an iterate is from a solution.
	merit float64
	// settled says that no bound that presolve left has a multiplier.
	settled bool
	// tangent is the affine program that a smooth one was at the solution.
	tangent *program
	// last is the point at which the search of a smooth program gave up.
	last []float64
	// ranAway says that it had outgrown any units.
	ranAway bool
}

func (o outcome) exact() bool { return o.miss <= faceTolerance }

// A search runs the interior-point method on a standard form, and polishes its
// iterates until one becomes exact.
type search struct {
	*engine
	reduction *reduction
	standard  *standard
	polisher  *polisher
	from      start

	// The best point so far, as in an outcome but in the standard form.
	v, z        []float64
	miss, merit float64
	last        []float64 // as in an outcome
	unitChanges int
}

// solve solves one program. The error is for a run that must end.
func (e *engine) solve(p *program, from start, how attempt) (outcome, error) {
	if len(p.m.Value)+len(p.a.Value) > hugeEntries {
		runtime.GC() // or the matrices of one phase would lie beside those of the next, and double the peak
		defer runtime.GC()
	}
	s := &search{engine: e, from: from, miss: infinity, merit: infinity}
	if from.presolved != nil {
		s.reduction = from.presolved().of(p)
	} else {
		s.reduction = presolve(p, from.feasible)
	}
	err := s.run(how)
	if errors.Is(err, sparse.ErrNotFinite) {
		err = nil
	}
	if s.v == nil {
		return outcome{miss: infinity, merit: infinity, last: s.last, ranAway: s.unitChanges > maxUnitChanges}, err
	}
	o := s.outcome()
	if from.watch != nil {
		from.watch(o.x)
	}
	return o, err
}

func (s *search) outcome() outcome {
	o, r := outcome{miss: s.miss, merit: s.merit, last: s.last, ranAway: s.unitChanges > maxUnitChanges, settled: largest(s.z) == 0}, s.reduction
	reduced := s.standard.unscaled(s.v, s.z)
	if r.whole.isSmooth() && o.exact() {
		at := r.restore(reduced)
		o.tangent = r.whole.tangent(r.whole.system().At(at.x, at.y), at.x)
		r = r.of(o.tangent)
	}
	o.solution = r.restore(reduced)
	return o
}

func (s *search) run(how attempt) error {
	whole, guess, rounds := s.reduction.whole, s.from.guess, polishRounds
	n, m := len(whole.q), whole.a.Rows()
	if guess != nil && (len(guess.x) != n || len(guess.y) != m || how.cautious) {
		guess = nil
	}
	if err := s.standardize(guess); err != nil {
		return err
	}
	if s.standard.n == 0 {
		s.v, s.miss, s.merit = make([]float64, s.standard.size()), 0, 0
		return nil
	}
	method, err := s.prepare(how)
	if err != nil {
		return err
	}
	if guess == nil && !how.cautious && s.roundsFromFeasible() > 0 {
		guess, rounds = &solution{x: s.from.feasible, y: make([]float64, m), z: make([]float64, n)}, s.roundsFromFeasible()
	}
	var first []float64
	if whole.isSmooth() {
		first = slices.Clone(s.standard.nonlinear.x)
	}
	if guess != nil {
		s.polisher.v, s.polisher.z = s.standard.scaled(s.reduction, *guess)
		if err := s.polish(rounds); err != nil || s.miss <= faceTolerance {
			return err
		}
	}
	switch {
	case whole.isSmooth():
		method.startInside(first)
	case !method.resume(s.from.iterate):
		if err := s.tally(); err != nil {
			return err
		}
		if err := method.start(s.ctx); err != nil {
			return err
		}
	}
	method, err = s.iterate(method)
	if err != nil {
		s.state.iterate = &method.iterate
	}
	if whole.isSmooth() && s.miss > faceTolerance {
		s.last = s.reduction.restore(s.standard.unscaled(method.v, make([]float64, s.standard.n))).x
	}
	return err
}

// errUndefined ends the search of a smooth program that has no start.
var errUndefined = &halt{status: problem.NotFinite, message: "F, H or a constraint is not finite at the start, nor near it. Give a start at which they are defined, or bound the variables to their domain"}

// standardize sets the standard form. That of a smooth program is made at the point where it will
// start, which in turn must suit the units.
func (s *search) standardize(guess *solution) error {
	r := s.reduction
	if !r.whole.isSmooth() || len(r.kept) == 0 {
		s.standard = standardize(r)
		return nil
	}
	n, y := len(r.whole.q), make([]float64, r.whole.a.Rows())
	near, share := pad(s.from.near, n), 1.0
	if guess != nil {
		near, share = guess.x, insideShare
	} else if s.from.feasible != nil {
		near, share = s.from.feasible, insideShare
	}
	margins := slices.Repeat([]float64{1}, n)
	x := insidePoint(r, near, margins)
	if x == nil {
		return errUndefined
	}
	for k, unit := range standardizeAt(r, x, y, near).units.x[:len(r.kept)] {
		margins[r.kept[k]] = share * unit
	}
	if better := insidePoint(r, near, margins); better != nil {
		x = better
	}
	s.standard = standardizeAt(r, x, y, x)
	return nil
}

// prepare analyses the standard form's system, and returns the method that works on it.
func (s *search) prepare(how attempt) (*mehrotra, error) {
	system, err := newKKT(s.ctx, s.standard, how.augmented)
	if err != nil {
		return nil, err
	}
	if err := affordable(system.factor, s.settings.MaxFlops); err != nil {
		return nil, err
	}
	s.settings.MaxFlops = 0 // it is too late to decline
	s.polisher = newPolisher(system, newKrylov(system))
	s.polisher.last = s.from.last
	return newMehrotra(system, s.polisher.refiner, how), nil
}

// changeUnits returns the method on a new standard form, which suits its iterate.
func (s *search) changeUnits(old *mehrotra) (*mehrotra, error) {
	at := s.reduction.restore(s.standard.unscaled(old.v, make([]float64, s.standard.n)))
	s.standard = standardizeAt(s.reduction, at.x, at.y, at.x)
	s.v, s.merit = nil, infinity
	m, err := s.prepare(old.how)
	if err != nil {
		return old, err
	}
	m.convert(old)
	m.measure()
	return m, nil
}

// roundsFromFeasible returns how many rounds of the polish are worth a try from the feasible point,
// before the barrier. The rows may leave no choice, or so little that few bounds can come to hold.
func (s *search) roundsFromFeasible() int {
	form := s.standard
	switch freedom := form.n - form.a.Rows(); {
	case s.from.feasible == nil:
		return 0
	case freedom <= littleFreedom && s.from.last && form.nonlinear == nil && !form.linear():
		return polishRounds
	case freedom <= 0:
		return 1
	}
	return 0
}

// affordable returns an error if a factor is too large for memory, or for the flops.
func affordable(f *sparse.Factor, flops float64) error {
	if f.Entries() <= sparse.MaxEntries && (flops == 0 || f.Flops() <= flops) {
		return nil
	}
	return &halt{status: problem.Declined, message: fmt.Sprintf("its factorisation would hold %d numbers, and take %.0e operations", f.Entries(), f.Flops())}
}

// iterate is the main loop. It returns the method as it ended.
func (s *search) iterate(m *mehrotra) (*mehrotra, error) {
	progress, polishedAt := newProgress(), infinity
	for range maxIterations {
		m.measure()
		if m.drifted() {
			s.unitChanges++
			if s.unitChanges > maxUnitChanges {
				return m, nil
			}
			var err error
			if m, err = s.changeUnits(m); err != nil {
				return m, err
			}
			progress, polishedAt = newProgress(), infinity
		}
		if !kernel.Finite(m.merit) || progress.stuck(m.merit, m.mu, m.s.nonlinear != nil) {
			return m, nil
		}
		if err := s.tally(); err != nil {
			return m, err
		}
		s.iterations++
		if err := m.predict(s.ctx); err != nil {
			return m, err
		}
		p := s.polisher
		doubtful := m.guess(p.v, p.z, p.weight)
		s.keep(p.v, p.z, infinity, m.merit)
		decided := doubtful == 0 && m.merit < decidedMerit
		oneStep := len(m.barriers) == 0 && m.s.nonlinear == nil
		ready := m.merit < polishMerit || decided || oneStep
		gap := m.mu
		if len(m.barriers) == 0 && !oneStep {
			gap = m.merit
		}
		m.correct(s.ctx)
		if ready && gap <= polishedAt/polishSpacing {
			polishedAt = gap
			if err := s.polish(polishRounds); err != nil || s.miss <= faceTolerance {
				return m, err
			}
		}
	}
	return m, nil
}

// polish polishes the polisher's guess.
func (s *search) polish(rounds int) error {
	miss, err := s.polisher.polish(s.ctx, rounds, s.tally)
	if miss <= faceTolerance {
		s.keep(s.polisher.v, s.polisher.z, miss, 0)
	}
	return err
}

// keep copies a point, if it is the best so far.
func (s *search) keep(v, z []float64, miss, merit float64) {
	if miss < s.miss || merit < s.merit {
		s.v, s.z, s.miss, s.merit = append(s.v[:0], v...), append(s.z[:0], z...), miss, merit
		if s.from.watch != nil && s.settings.Progress != nil {
			s.from.watch(s.outcome().x)
		}
	}
}

// progress notices when the method has stopped gaining.
type progress struct {
	merit, mu float64 // the least so far
	idle      int
}

func newProgress() progress { return progress{infinity, infinity, 0} }

func (p *progress) stuck(merit, mu float64, smooth bool) bool {
	if p.idle++; merit < meritProgress*p.merit || mu < p.mu/2 && mu > leastGap {
		*p = progress{min(p.merit, merit), min(p.mu, mu), 0}
	}
	return p.idle > patience && !smooth || p.idle > smoothPatience
}
