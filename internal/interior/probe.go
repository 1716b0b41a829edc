package interior

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/certificate"
	"github.com/ineireg/ineireg/internal/problem"
)

// probes are the solutions of a chain that lie nearest to two opposite random points around
// its own. They show which ways it can move. Each is found when it is first needed.
type probes struct {
	*engine
	of    chain
	found []chain
}

func (e *engine) newProbes(c chain) *probes { return &probes{engine: e, of: c} }

// get returns probe 0, or after that probe 1.
func (p *probes) get(k int) (chain, error) {
	if k < len(p.found) {
		return p.found[k], nil
	}
	c := p.of
	step := problem.Step{Level: certificate.Probe(c.given, c.steps[0].Level, c.x(), float64(1-2*k)), Index: c.step().Index + 1}
	program, posed := c.solutions().pose(step)
	var o outcome
	if k == 1 && p.found[0].settled && !c.isSmooth() {
		o = mirror(p.found[0].outcome, posed.presolved().of(program))
	} else {
		var err error
		o, err = p.solveExactly(program, posed)
		if err != nil {
			return c, err
		}
	}
	if !o.exact() {
		return c, errInexact
	}
	probed, err := p.relinearize(c.with(step, program, posed, o))
	if err != nil {
		return c, err
	}
	p.found = append(p.found, probed)
	return p.found[k], nil
}

// solveExactly solves a last program on a face, by the first attempt that is exact.
func (e *engine) solveExactly(p *program, posed face) (o outcome, err error) {
	for _, how := range attempts {
		o, err = e.solve(p, start{feasible: posed.point, presolved: posed.presolved, last: true}, how)
		if err != nil || o.exact() {
			break
		}
	}
	return o, err
}

// mirror returns the outcome for the opposite operator, where equations alone fix the solution.
func mirror(o outcome, r *reduction) outcome {
	reduced := solution{x: gather(o.x, r.kept), y: gather(o.y, r.rows), z: make([]float64, len(r.kept)), unit: gather(o.unit, r.kept)}
	floats.Scale(-1, reduced.y)
	o.solution = r.restore(reduced)
	return o
}

// unique reports whether the first level, which p probes, has only one solution, or nil if the
// checker confirms neither. other is a chain that extends it.
func (p *probes) unique(other chain) *bool {
	set, level, first := p.of.given, p.of.steps[0].Level, p.of.witness()
	if certificate.CheckSeveral(set, level, first, other.witness()) == nil {
		return new(false)
	}
	var witnesses [2]certificate.Witness
	for k := range witnesses {
		c, err := p.get(k)
		if err != nil {
			return nil
		}
		witnesses[k] = c.witness()
		if certificate.CheckSeveral(set, level, first, witnesses[k]) == nil {
			return new(false)
		}
	}
	if certificate.CheckUnique(set, level, first.X, witnesses) != nil {
		return nil
	}
	return new(true)
}

// checkTies returns a halt if c's solution left an earlier step's by more than the tolerance, in a
// direction along which that step has a slope or curvature. Rounding then passed it off as a tie.
func (e *engine) checkTies(c chain) error {
	x := c.x()
	for earlier := c.before; len(earlier.steps) > 0; earlier = earlier.before {
		step := earlier.step()
		if len(step.M.Value) == 0 && len(step.Pieces) == 0 || !certificate.Differ(c.given, c.steps[0].Level, earlier.x(), x, e.settings.Tolerance) {
			continue
		}
		if err := certificate.CheckTie(c.given, step.Level, earlier.x(), x); err != nil {
			return &halt{status: problem.Stalled, message: "rounding hides the solutions of " + levelName(step.Index) + ": " + err.Error()}
		}
	}
	return nil
}
