package interior

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/certificate"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// This file holds what the levels of a smooth problem need beyond those of an affine one.

// relinearize returns c with a certificate for the problem as linearised at its answer, as far as
// there is one. Each face was linearised where its level was solved, and the slopes may differ from
// there to the answer. So the levels are solved again from the answer, which as a rule is a polish.
func (e *engine) relinearize(c chain) (chain, error) {
	for pass := 0; pass < relinearizations && c.isSmooth() && c.check() != nil; pass++ {
		if err := e.checkTies(c); err != nil { // solving again would forget the way that it came
			return c, err
		}
		again, err := e.solveAgain(c, c)
		if errors.Is(err, errInexact) {
			break
		}
		if err != nil {
			return c, err
		}
		c = again
	}
	return c, nil
}

// solveAgain solves the steps of c, with which whole begins, from the answer of whole.
func (e *engine) solveAgain(c, whole chain) (chain, error) {
	if len(c.steps) == 0 {
		return c, nil
	}
	before, err := e.solveAgain(*c.before, whole)
	if err != nil {
		return c, err
	}
	guess := solution{x: whole.solution.x[:len(c.solution.x)], y: c.y, z: c.z}
	if multipliers := whole.face.multipliers.of(whole.solution.x); multipliers != nil && len(c.steps) == 1 {
		guess.y = multipliers
	}
	p, posed := before.solutions().pose(c.step())
	from := start{feasible: posed.point, presolved: posed.presolved, guess: &guess, last: len(c.steps) == len(whole.steps)}
	o, err := e.solve(p, from, attempts[0])
	if err == nil && !o.exact() {
		err = errInexact
	}
	if err != nil {
		return c, err
	}
	return before.with(c.step(), p, posed, o), nil
}

// checkSlopesAround is checkSlopes at a solution x of the step that follows c, and at points toward
// two far and opposite ones among the solutions of c.
func (e *engine) checkSlopesAround(c chain, step problem.Step, x []float64) error {
	if !step.NeedsSlopeTest() {
		return nil
	}
	if err := e.checkSlopes(c.given, step, x); err != nil || isDifferenced(step) {
		return err
	}
	for _, side := range []float64{1, -1} {
		far, err := e.farPoint(c, x, side)
		if far == nil {
			return err
		}
		for k := range slopeSamples {
			between := make([]float64, len(x))
			kernel.Lerp(between, x, math.Pow(slopeSpacing, -0.1-float64(k)), far)
			if err := e.checkSlopes(c.given, step, between); err != nil {
				return err
			}
		}
	}
	return nil
}

// farPoint returns the solution of c that is nearest to a random point on one side of x, many
// times its size away. It returns nil if that is not worth finding.
func (e *engine) farPoint(c chain, x []float64, side float64) ([]float64, error) {
	set, n, random := c.given, c.given.Variables(), rand.New(rand.NewPCG(9, 10))
	target := slices.Clone(x)
	for j := range n {
		target[j] += side * slopeReach * math.Copysign(1+random.Float64(), random.NormFloat64()) * max(1, math.Abs(x[j]))
	}
	if len(c.steps) == 0 && set.A.Rows() == len(set.Sums) {
		for j := range n {
			target[j] = min(max(target[j], set.Lower[j]), set.Upper[j])
		}
		problem.FillSums(target, set.A, set.Sums)
		return target, nil
	}
	if n > maxSampled {
		return nil, nil
	}
	floats.Scale(-1, target)
	p, posed := c.solutions().pose(problem.Step{Level: problem.Level{M: sparse.Identity(n), Q: target[:n]}.Padded(len(x))})
	o, err := e.solve(p, start{feasible: posed.point, near: x, last: true}, attempts[0])
	if err != nil || !o.exact() {
		return nil, e.ctx.Err()
	}
	return o.x[:len(x)], nil
}

func isDifferenced(step problem.Step) bool {
	return slices.ContainsFunc(step.Pieces, func(p *problem.Piece) bool { return p.EntryError > 0 })
}

// checkSlopes returns a halt if the Jacobian of a step with pieces is not monotone at x, which must
// lie in the set.
func (e *engine) checkSlopes(set problem.Polyhedron, step problem.Step, x []float64) error {
	if !step.NeedsSlopeTest() {
		return nil
	}
	err := certificate.CheckSlopes(e.ctx, set, step.Level, levelName(step.Index), x[:set.A.Cols])
	if refuted, ok := errors.AsType[*problem.NotMonotoneError](err); ok {
		e.best, e.feasible = slices.Clone(x[:set.A.Cols]), true
		if isDifferenced(step) {
			message := "the slopes of %s, as found by differences, are not monotone in %s. Check its signs, or give its Jacobian"
			return &halt{status: problem.Stalled, advised: true, message: fmt.Sprintf(message, refuted.Operator, problem.List(refuted.Names))}
		}
		message := refuted.Operator + " is not monotone: at the point returned, the symmetric part of its Jacobian has a negative eigenvalue. Check the signs"
		if len(refuted.Names) > 0 {
			message += " of " + problem.List(refuted.Names)
		}
		return &halt{status: problem.NotMonotone, message: message}
	}
	return err
}

// noteHeading notes the way from the solution of c to x. If there is none or it is x, the way is
// from the start.
func (e *engine) noteHeading(c chain, x []float64) {
	n := c.given.A.Cols
	from := pad(e.settings.Start, n)
	if len(c.steps) > 0 && !slices.Equal(c.x(), x[:n]) {
		from = c.x()
	}
	e.heading = floats.SubTo(from, x[:n], from)
}

// proposeRay returns the heading of a smooth step that failed, turned to stay within the linear
// limits, or nil. It proves nothing.
func (e *engine) proposeRay(set problem.Polyhedron) []float64 {
	if e.heading == nil {
		return nil
	}
	n, away := set.A.Cols, slices.Clone(e.heading)
	size := largest(away[:set.Variables()])
	if !(size > 0) {
		return nil
	}
	set.Curves = nil
	cone := newFace(set).clone()
	for _, l := range []limits{cone.bounds, cone.rows} {
		for _, side := range [][]float64{l.lower, l.upper} {
			for k, limit := range side {
				if kernel.Finite(limit) {
					side[k] = 0
				}
			}
		}
	}
	for j, v := range away {
		away[j] = -math.Round(v/size/rayGrid) * rayGrid
		if away[j] == 0 {
			cone.bounds.lower[j], cone.bounds.upper[j] = 0, 0
		}
	}
	given := set.Variables()
	distance := problem.Level{M: sparse.Identity(given), Q: away[:given]}.Padded(n)
	p, _ := cone.pose(problem.Step{Level: distance})
	o, err := e.solve(p, start{last: true}, attempts[0])
	if err != nil || !o.exact() || largest(o.x[:given]) == 0 {
		return nil
	}
	ray, size := o.x[:given], largest(o.x[:given])
	for j := range ray {
		ray[j] /= size
	}
	return ray
}
