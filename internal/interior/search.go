package interior

import (
	"errors"
	"fmt"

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
}

// solve solves one program. The error is for a run that must end.
func (e *engine) solve(p *program, from start, how attempt) (outcome, error) {
	s := &search{engine: e, from: from, miss: infinity, merit: infinity}
	if from.presolved != nil {
		s.reduction = from.presolved().of(p)
	} else {
		s.reduction = presolve(p, from.feasible)
	}
	s.standard = standardize(s.reduction)
	err := s.run(how)
	if errors.Is(err, sparse.ErrNotFinite) {
		err = nil
	}
	if s.v == nil {
		return outcome{miss: infinity, merit: infinity}, err
	}
	o := s.outcome()
	if from.watch != nil {
		from.watch(o.x)
	}
	return o, err
}

func (s *search) outcome() outcome {
	return outcome{s.reduction.restore(s.standard.unscaled(s.v, s.z)), s.miss, s.merit, largest(s.z) == 0}
}

func (s *search) run(how attempt) error {
	form, whole := s.standard, s.reduction.whole
	if form.n == 0 {
		s.v, s.miss, s.merit = make([]float64, form.size()), 0, 0
		return nil
	}
	system, err := newKKT(s.ctx, form, how.augmented)
	if err != nil {
		return err
	}
	if err := affordable(system.factor, s.settings.MaxFlops); err != nil {
		return err
	}
	s.settings.MaxFlops = 0 // it is too late to decline
	s.polisher = newPolisher(system, newKrylov(system))
	s.polisher.last = s.from.last

	guess, rounds, n, m := s.from.guess, polishRounds, len(whole.q), whole.a.Rows()
	if guess != nil && (len(guess.x) != n || len(guess.y) != m) {
		guess = nil
	}
	if guess == nil && s.from.feasible != nil && form.n <= form.a.Rows() { // the rows may leave no choice
		guess, rounds = &solution{x: s.from.feasible, y: make([]float64, m), z: make([]float64, n)}, 1
	}
	if guess != nil && !how.cautious {
		s.polisher.v, s.polisher.z = form.scaled(s.reduction, *guess)
		if err := s.polish(rounds); err != nil || s.miss <= faceTolerance {
			return err
		}
	}
	method := newMehrotra(system, s.polisher.refiner, how)
	if !method.resume(s.from.iterate) {
		if err := s.tally(); err != nil {
			return err
		}
		if err := method.start(s.ctx); err != nil {
			return err
		}
	}
	if err = s.iterate(method); err != nil {
		s.state.iterate = &method.iterate
	}
	return err
}

// affordable returns an error if a factor is too large for memory, or for the flops.
func affordable(f *sparse.Factor, flops float64) error {
	if f.Entries() <= sparse.MaxEntries && (flops == 0 || f.Flops() <= flops) {
		return nil
	}
	return &halt{status: problem.Declined, message: fmt.Sprintf("its factorisation would hold %d numbers, and take %.0e operations", f.Entries(), f.Flops())}
}

// iterate is the main loop.
func (s *search) iterate(m *mehrotra) error {
	p, progress, polishedAt := s.polisher, newProgress(), infinity
	for range maxIterations {
		m.measure()
		if !kernel.Finite(m.merit) || progress.stuck(m.merit, m.mu) {
			return nil
		}
		if err := s.tally(); err != nil {
			return err
		}
		s.iterations++
		if err := m.predict(s.ctx); err != nil {
			return err
		}
		doubtful := m.guess(p.v, p.z, p.weight)
		s.keep(p.v, p.z, infinity, m.merit)
		ripe := m.merit < ripeMerit || doubtful == 0 && m.merit < decidedMerit || len(m.barriers) == 0
		m.correct(s.ctx)
		if ripe && m.mu <= polishedAt/polishSpacing {
			polishedAt = m.mu
			if err := s.polish(polishRounds); err != nil || s.miss <= faceTolerance {
				return err
			}
		}
	}
	return nil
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

func (p *progress) stuck(merit, mu float64) bool {
	if p.idle++; merit < meritProgress*p.merit || mu < p.mu/2 && mu > leastGap {
		*p = progress{min(p.merit, merit), min(p.mu, mu), 0}
	}
	return p.idle > patience
}
