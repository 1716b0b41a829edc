package interior

import (
	"context"
	"errors"
	"fmt"

	"github.com/ineireg/ineireg/internal/certificate"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// An engine holds what all the solves of one run share.
type engine struct {
	ctx      context.Context
	settings Settings
	skipped  int         // how many of the first attempts are left out
	known    *Equilibria // the solutions of the first level, once they are found
	open     bool        // whether more levels may follow the last

	factorizations, iterations int
	best                       []float64 // the best point so far
	feasible                   bool      // whether it meets the rows
	state                      State
	heading                    []float64 // where a smooth step that failed was going
}

// A halt ends a run with a status other than Converged.
type halt struct {
	status  problem.Status
	message string
	ray     []float64 // under Diverged, with the level that has no solution
	level   int
	advised bool // whether the message says what to try
}

func (h *halt) Error() string { return h.message }

// statusOf returns the status of a halt, or "" for any other error.
func statusOf(err error) problem.Status {
	if end, ok := errors.AsType[*halt](err); ok {
		return end.status
	}
	return ""
}

// errInexact says that a step has no exact solution, for no reason that was found.
var errInexact = &halt{status: problem.Stalled, message: "rounding hides the answer, since the problem is too ill-conditioned"}

// Solve solves the levels of p in turn. The error is an [*problem.EmptyError] or nil.
func Solve(ctx context.Context, p *problem.Form, settings Settings) (Result, error) {
	e := &engine{ctx: ctx, settings: settings}
	return e.run(p)
}

const cancelled = "the search was cancelled"

func (e *engine) run(p *problem.Form) (Result, error) {
	var result Result
	var checked []float64
	var equilibria *Equilibria
	err := e.tryShortCuts(p, func(first, last chain) error {
		result, checked = Result{}, last.x()
		if e.open || len(p.Levels) > 1 {
			equilibria = &Equilibria{set: p.X, level: p.Levels[0], first: first}
		}
		return e.conclude(&result, p, first, last)
	})
	if result.Certificate == nil || err != nil && statusOf(err) != problem.Stalled {
		result = Result{ErrorEstimate: infinity, Residual: infinity}
	} else {
		e.best, e.feasible = checked, true // whatever a later run made of them
	}
	var end *halt
	switch {
	case err == nil:
		result.Equilibria = equilibria
		result.Status, result.Message = problem.Converged, "the multipliers of every level were checked on the problem as given"
	case e.ctx.Err() != nil: // a function that is cut short may have caused any other error
		result.Status, result.Message = problem.Cancelled, cancelled
	case errors.As(err, &end):
		result.Status, result.Message, result.Ray = end.status, end.message, end.ray
	default:
		return Result{}, err
	}
	if result.Status == problem.Stalled && !p.IsAffine() && result.Certificate == nil {
		result.Ray = e.proposeRay(p.X)
	}
	result.X, result.Feasible, result.State = e.best, e.feasible, &e.state
	result.Factorizations, result.Iterations = e.factorizations, e.iterations
	if result.Status == problem.Stalled {
		switch {
		case result.Ray != nil && errors.Is(err, errInexact):
			result.Message = "no answer was found, and there may be none. Bound " + problem.ListOf(problem.Support(result.Ray), p.X.Name) + ", along which the search was moving"
		case !end.advised:
			result.Message += ". " + advice(p, result.X, result.Rows)
		}
	}
	return result, nil
}

// tryShortCuts checks p, solves its levels, and hands the chains of the first and of
// all to finish. A warm start may lead to a wrong face, and a limit that seemed
// negligible may matter. So if the run fails, it starts again without each.
func (e *engine) tryShortCuts(p *problem.Form, finish func(first, last chain) error) error {
	if err := checkLimits(p.X); err != nil {
		return err
	}
	for level, op := range p.Levels {
		if 0 < level && level < len(p.Levels)-1 && !sparse.Symmetric(op.M) {
			return &halt{status: problem.Declined, message: "only the last selection of a list may have a matrix that is not symmetric"}
		}
		if level == 0 && e.known != nil || len(op.Pieces) > 0 { // pieces are tested where they are solved
			continue
		}
		if err := checkMonotone(e.ctx, op.M, level, p.X.Name, e.settings.MaxFlops); err != nil {
			return err
		}
	}
	run := func(set problem.Polyhedron, warm *State) error {
		first, last, err := e.solveLevels(p, set, warm)
		if err != nil {
			return err
		}
		return finish(first, last)
	}
	if e.known != nil {
		return run(p.X, nil)
	}
	set, changed := withoutNegligibleLimits(p.X)
	err := run(set, e.settings.Warm)
	if statusOf(err) == problem.Stalled && e.settings.Warm != nil {
		err = run(set, nil)
	}
	if statusOf(err) == problem.Stalled && changed {
		err = run(p.X, nil)
	}
	return err
}

func (e *engine) solveLevels(p *problem.Form, set problem.Polyhedron, warm *State) (first, last chain, err error) {
	last, e.state = newChain(p.X, set), State{}
	steps := p.Steps()
	for k, step := range steps {
		if k == 0 && e.known != nil {
			first, last = e.known.first, e.known.first
			e.state.solutions = append(e.state.solutions, first.solution)
			continue
		}
		from := start{last: k == len(steps)-1 && !e.open}
		if warm != nil && k < len(warm.solutions) {
			from.guess = &warm.solutions[k]
		} else if warm != nil && k == len(warm.solutions) {
			from.iterate = warm.iterate
		}
		if err := e.checkDomain(last, step); err != nil {
			return first, last, err
		}
		next, err := e.extend(last, step, from)
		if err != nil {
			return first, last, err
		}
		last = next
		if k == 0 {
			first = last
			// Presolve passes over rows that cannot hold.
			if err := certificate.CheckPoint(p.X, first.x()); err != nil {
				return first, last, e.diagnose(first)
			}
		}
		e.best, e.feasible = last.x(), true
		e.state.solutions = append(e.state.solutions, last.solution)
	}
	last, err = e.relinearize(last)
	if err != nil {
		return first, last, err
	}
	last, err = e.resolveSmall(last)
	if err != nil {
		return first, last, err
	}
	if err := last.check(); err != nil {
		e.noteHeading(last.first(), last.x())
		return first, last, e.suspect(last, failedCheck(err))
	}
	return first, last, nil
}

func failedCheck(err error) error {
	return &halt{status: problem.Stalled, message: fmt.Sprintf("the answer is nearly right, but fails its check (%v)", err)}
}

// suspect returns the reason why a step of c has no solution, if there is one, and
// otherwise the given error. Far enough along a ray, rounding makes any point pass
// for a solution.
func (e *engine) suspect(c chain, otherwise error) error {
	if c.before == nil {
		return otherwise
	}
	if err := e.suspect(*c.before, errInexact); !errors.Is(err, errInexact) {
		return err
	}
	if c.narrowed != nil && len(c.program.m.Value) == 0 { // it is solved, and has no terms that grow with x
		return otherwise
	}
	if err := e.diagnose(c); !errors.Is(err, errInexact) {
		return err
	}
	return otherwise
}

// conclude fills in the result for a checked answer.
func (e *engine) conclude(result *Result, p *problem.Form, first, last chain) error {
	probes := e.newProbes(first)
	estimate, err := e.estimate(p, first, last, probes)
	if err == nil && !(estimate <= e.settings.Tolerance) {
		err = errInexact
		if estimate < infinity {
			err = &halt{status: problem.Stalled, message: fmt.Sprintf("rounding alone may move the answer by %.0e, which a looser tolerance would allow", estimate)}
		}
	}
	// Nothing draws an unselected point back from far along a ray, where q is lost beside Mx.
	adrift := e.open && p.IsAffine() && len(last.program.m.Value) > 0
	if statusOf(err) == problem.Stalled || err == nil && (adrift || last.isFarOut()) {
		err = e.suspect(last, err)
	}
	if err != nil && statusOf(err) != problem.Stalled {
		return err
	}
	result.Certificate, result.ErrorEstimate = last.certificate(), estimate
	result.Rows = result.Certificate.Steps[0].Rows
	result.Bounds, result.Residual = last.first().boundMultipliers(last.x(), result.Certificate.Steps[0])
	if err == nil && e.settings.Uniqueness {
		result.Unique = probes.unique(last)
	}
	return err
}

// tally counts a factorisation that is about to start, unless the run must end.
func (e *engine) tally() error {
	if limit := e.settings.MaxFactorizations; limit > 0 && e.factorizations >= limit {
		return &halt{status: problem.Limit, message: "the budget is spent. Raise it"}
	}
	if e.settings.Progress != nil && e.best != nil {
		e.settings.Progress(e.factorizations, e.best)
	}
	if e.ctx.Err() == nil {
		e.factorizations++
	}
	return e.ctx.Err()
}

// extend returns c with one more step solved.
func (e *engine) extend(c chain, step problem.Step, from start) (chain, error) {
	p, posed := c.solutions().pose(step)
	from.feasible, from.presolved = posed.point, posed.presolved
	from.near = e.settings.Start
	if len(c.records) == 0 {
		from.watch = func(x []float64) {
			if !e.feasible {
				e.best = x[:len(step.Q)]
			}
		}
	}
	least, best := infinity, []float64(nil)
	for attempt, how := range attempts[e.skipped:] {
		o, err := e.solve(p, from, how)
		if errors.Is(err, errUndefined) && from.feasible == nil { // its rows may keep it within its domain
			_, from.near, _ = e.conflict(p.polyhedron)
			o, err = e.solve(p, from, how)
		}
		if err != nil {
			return c, err
		}
		if o.exact() {
			return c.with(step, p, posed, o), e.checkSlopesAround(c, step, o.x[:len(step.Q)])
		}
		if o.last != nil && attempt == 0 {
			e.noteHeading(c, o.last)
		}
		if attempt == 0 {
			if err := e.suspect(c.followedBy(step, p), errInexact); !errors.Is(err, errInexact) {
				return c, err
			}
		}
		if o.merit < min(least, nearlySolved) || o.merit < least && len(c.records) == 0 {
			least, best = o.merit, o.x[:len(step.Q)]
		}
		if o.ranAway {
			break
		}
		from.guess, from.iterate = nil, nil
	}
	if best != nil {
		e.best, e.feasible = best, false
	}
	return c, errInexact
}
