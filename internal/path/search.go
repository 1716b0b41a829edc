package path

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
)

// search is one call of Solve. It makes one descent along the curve, and further
// ones if the slopes at the end are not those that the descent went by.
type search struct {
	oracle        *oracle
	settings      Settings
	coarseness    float64 // of the data; see noise
	slopes        slopes
	auditor       auditor
	best, earlier estimate // of the latest descent, and of those before it
	descent                // the latest
}

// descent is the state of one pass down the curve.
type descent struct {
	noise       *noise
	stages      *stageSolver
	curve       curve
	proximal    proximal
	here        point   // the solution of the latest stage
	eta         float64 // of the current stage
	coldEta     float64 // the first η without a warm start
	sensitivity float64 // the share of the latest stage's bound on its noise that was real
	// Once rounding has moved x(η) by more than the resolution, it may carry it to a vertex
	// at which nothing moves. So no later stage counts as less noisy than this.
	leastNoise float64
}

func newSearch(ctx context.Context, p *problem.Problem, x []float64, settings Settings) *search {
	s := &search{settings: settings, best: estimate{x: x, err: math.Inf(1)}}
	s.oracle = newOracle(ctx, p, len(x), settings.MaxEvaluations, s.report)
	s.oracle.maxFactorizations = settings.MaxFactorizations
	return s
}

// run descends until the slopes at the end are those that it went by. It always ends with
// an error, which holds the status.
func (s *search) run() (err error) {
	o := s.oracle
	if s.coarseness, err = screenOperators(o); err != nil {
		return err
	}
	if s.best.x, err = findStart(o, s.best.x); err != nil {
		return err
	}
	if s.slopes, err = measureSlopes(o, s.best.x); err != nil {
		return err
	}
	for range maxDescents {
		end := s.descend()
		if again, err := s.review(haltOf(end).status); !again {
			return cmp.Or(err, end)
		}
		s.earlier, s.settings.WarmEta = better(s.earlier, s.best), 0
		s.best = estimate{x: slices.Clone(s.best.x), err: math.Inf(1)}
	}
	return slopesUnsteady
}

// review reports whether a descent that ended with the status calls for another. An
// error overrules the status.
func (s *search) review(status problem.Status) (again bool, err error) {
	o := s.oracle
	switch {
	case status == problem.Stalled && s.settings.WarmEta > 0: // it may have started too low
		return true, nil
	case status != problem.Converged && status != problem.Stalled:
		return false, nil
	case status == problem.Converged:
		if err := s.checkData(); err != nil {
			return false, err
		}
	}
	if s.slopes.global {
		return false, nil
	}
	there, err := measureSlopes(o, s.best.x)
	if err != nil || s.slopes.serveFor(there) {
		return false, err
	}
	s.slopes = there
	return true, nil
}

// checkData returns a halt if the problem's data leave the answer undecided, in a
// way that no value of F or projection can show.
func (s *search) checkData() error {
	o := s.oracle
	if hasHiddenSingularValues(o.ctx, o.F.LeastSquares) {
		s.best.doubt = math.Inf(1)
		return rankHidden
	}
	if o.X.Linear != nil && o.X.Linear.A.Rows() > 0 {
		doubt := newActiveSet(o.X.Linear, s.best.x).roundingError(o.ctx) / max(1, kernel.Norm(s.best.x))
		if doubt > s.settings.Tolerance {
			s.best.doubt = doubt
			return rowsParallel
		}
	}
	return o.interrupted() // a check that was cut short has shown nothing
}

// descend is the main loop. It starts from the best point so far.
func (s *search) descend() error {
	if err := s.begin(); err != nil {
		return err
	}
	for ; s.eta > deepestEta*s.coldEta; s.eta /= etaRatio {
		st, err := s.poseStage()
		if err != nil {
			return err
		}
		if s.sensitivity*st.noise > hopelessNoise && s.curve.stages > 0 {
			break
		}
		if err := s.solveStage(st); err != nil {
			return err
		}
		if err := s.checkGrowth(certainGrowth); err != nil {
			return err
		}
		if err := s.conclude(st); err != nil {
			return err
		}
	}
	if s.curve.growth > suspectGrowth {
		return cmp.Or(s.checkGrowth(suspectGrowth), error(grew(s.oracle.names(s.here.x))))
	}
	return curveHidden
}

// begin sets up a descent and its first η.
func (s *search) begin() error {
	o := s.oracle
	o.watchF.allow(s.slopes.slopeF)
	o.watchH.allow(s.slopes.slopeH)
	noise := newNoise(o, s.slopes, s.coarseness, s.best.x)
	cold := firstEta * s.slopes.slopeF / s.slopes.slopeH
	s.descent = descent{
		noise: noise, stages: newStageSolver(noise), curve: curve{set: o.X, change: math.Inf(1)}, proximal: newProximal(),
		here: point{x: slices.Clone(s.best.x)}, eta: cold, coldEta: cold, sensitivity: 1,
	}
	return s.resume(o, s.settings.WarmEta, s.settings.WarmTrail)
}

// poseStage poses the problem at the current η, around the curve's prediction.
func (s *search) poseStage() (*stage, error) {
	st := newStage(s.eta, slices.Clone(s.here.x))
	s.curve.predict(st.center, s.eta)
	err := s.noise.measure(st.center, s.eta, s.eta)
	if undefined(err) {
		copy(st.center, s.here.x)
		err = s.noise.measure(st.center, s.eta, s.eta)
	}
	if err != nil {
		return nil, err
	}
	level, scale := s.noise.level(), s.noise.scale
	st.modulus = s.eta * s.slopes.modulusH.under(s.noise.space)
	if s.slopes.modulusH.least == 0 {
		weight, atLimit := s.proximal.next(s.eta, s.slopes.slopeH, level/(s.resolution()*scale), s.stages.newton != nil)
		st.proximalWeight, st.modulus, st.weightAtLimit = weight, weight, atLimit && s.curve.stages > 0
	}
	st.target = max(s.accuracy()*st.modulus, level)
	st.level, st.noise = level, level/(2*st.modulus*scale)
	return st, nil
}

// resolution is how far rounding may move the audit's tests. A looser tolerance ends
// the descent sooner, but does not make the audit look any less closely.
func (s *search) resolution() float64 { return min(s.settings.Tolerance, coarsestResolution) }

// aim is the error to which the descent works.
func (s *search) aim() float64 { return max(s.resolution(), s.settings.Tolerance/looseMargin) }

// accuracy is the distance from x(η) at which a stage may stop.
//
// An error along the equilibria is cheap to remove while η is large and dear
// later, so the early stages are the most exact. In tiny units they are
// more exact than asked, or the audit would start too far out.
func (s *search) accuracy() float64 {
	scale := s.noise.scale
	ownShare := min(loosestAccuracy, leastAccuracy*s.aim()/s.resolution())
	share := min(lastShare, math.Ldexp(firstShare, s.curve.stages))
	return share * min(s.aim()*scale, ownShare*cmp.Or(s.noise.size, scale))
}

// solveStage solves a stage and records it.
func (s *search) solveStage(st *stage) error {
	start := s.oracle.work.F
	next, err := s.stages.solve(st, s.here)
	if err != nil {
		if s.curve.stages == 0 && next.x != nil {
			s.best.x = next.x
		}
		return err
	}
	s.here, s.sensitivity = next, 1
	if st.noise > s.resolution() {
		if s.sensitivity, err = s.stages.sensitivity(st, next, disturbanceBudget+2*(s.oracle.work.F-start)); err != nil {
			return err
		}
		s.sensitivity = min(1, max(s.sensitivity, s.leastNoise/st.noise, linalg.Epsilon/st.noise))
		st.noise *= s.sensitivity
		if st.noise > s.resolution() {
			s.leastNoise = st.noise
		}
	}
	s.record(next, st.modulus/s.sensitivity)
	return nil
}

// record adds a solution at the current η to the curve, and keeps the best answer.
func (s *search) record(solution point, modulus float64) {
	c := &s.curve
	c.add(node{solution, s.eta, max(solution.residual, s.noise.level()) / modulus})
	s.noise.advance(c.size)
	s.best.offer(c)
	s.report()
}

// conclude audits the answer once the curve has settled. It returns a halt if the
// search is over.
func (s *search) conclude(st *stage) error {
	// Below the noise no tolerance can be told from another.
	tolerance, resolution := max(s.settings.Tolerance, st.noise), max(s.resolution(), st.noise)
	auditable := max(st.noise, auditReach*s.curve.extent()/s.noise.scale)
	settled := s.curve.change <= min(max(s.aim(), 2*st.noise), 2*auditable)
	if s.slopes.modulusH.least == 0 && (settled || st.weightAtLimit) {
		if moved, err := s.removeProximalBias(resolution); moved || err != nil {
			return err
		}
	}
	if !settled {
		return nil
	}
	audited, err := s.auditor.audit(s.stages, &s.curve, s.here, st, tolerance, resolution)
	if err != nil {
		return err
	}
	if audited.x == nil {
		s.best.distrust(audited.doubt, auditRadius*tolerance)
		return nil
	}
	s.best = audited
	switch doubt := selectionDoubt(s.noise, st, s.proximal.flattest, audited.x, resolution); {
	case doubt > tolerance:
		s.best.err = min(doubt, 1)
		return indifferent
	case s.best.err <= s.settings.Tolerance:
		return converged
	case tolerance > s.settings.Tolerance:
		return accuracyLimited(s.best.err)
	}
	return nil
}

// removeProximalBias reports whether the proximal term had held the curve back.
// The curve then starts afresh.
func (s *search) removeProximalBias(tolerance float64) (moved bool, err error) {
	free, err := s.proximal.relax(s.stages, s.here, s.eta, tolerance)
	if free.moved {
		s.here, s.best.err = free.last, math.Inf(1)
		copy(s.best.x, free.last.x)
		if err == nil {
			s.curve.forget()
			s.record(free.rest, free.weight)
		}
	}
	return free.moved, err
}

// checkGrowth returns a runaway if x(η) has grown steadily by the factor, along a ray.
func (s *search) checkGrowth(factor float64) error {
	nodes := s.curve.nodes
	if s.curve.growth <= factor || len(nodes) < 2 {
		return nil
	}
	return checkEscape(s.oracle, nodes[len(nodes)-2].x, s.curve.newest().x)
}

func (s *search) report() {
	if best := better(s.earlier, s.best); s.settings.Progress != nil {
		s.settings.Progress(s.oracle.work.F, s.eta, best.x, best.bound())
	}
}

func (s *search) result(reason error) Result {
	end, best := haltOf(reason), s.best
	if end.status != problem.Converged {
		best = better(s.earlier, s.best)
	}
	away, _ := errors.AsType[runaway](reason)
	if away.ray != nil {
		best.x, end.message = away.from, "the iterates run off in "+s.oracle.names(away.ray)
	}
	if end.status == problem.Diverged || end.status == problem.NotMonotone {
		best.err = math.Inf(1)
	}
	residual, value := s.oracle.naturalResidual(best.x)
	return Result{
		Status: end.status, Message: s.explain(end, best.x), X: best.x, Value: value, Ray: away.ray, ErrorEstimate: best.bound(),
		Residual: residual, Eta: s.eta, Work: s.oracle.work, Trail: s.trail(),
	}
}
