package interior

import (
	"math"
	"slices"
	"sync"

	"github.com/ineireg/ineireg/internal/certificate"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// A chain is a sequence of solved steps. It never changes, so that several
// selections can extend the same one.
type chain struct {
	given   problem.Polyhedron // as the checker sees it
	steps   []problem.Step
	records []certificate.Step
	centre  *solution // the first step's solution, if its matrix is not symmetric

	// The last step: its program, the face that it was posed on, and its solution.
	before  *chain // without it
	program *program
	face    face
	outcome
	narrowed func() face
	// movableTerms is set by resolveSmall: the terms of the equations that fixed each variable.
	movableTerms []float64
}

// newChain returns the chain of no steps on a set, which is the given one or nearly so.
func newChain(given, set problem.Polyhedron) chain { return chain{given: given, face: newFace(set)} }

// followedBy returns c followed by a step that is not solved.
func (c chain) followedBy(step problem.Step, p *program) chain {
	c.before, c.program, c.narrowed = new(c), p, nil
	c.steps = append(slices.Clip(c.steps), step)
	return c
}

// with returns c followed by the solution of p, which was posed on f.
func (c chain) with(step problem.Step, p *program, f face, o outcome) chain {
	if o.tangent != nil {
		p = o.tangent
	}
	c = c.followedBy(step, p)
	if len(c.records) == 0 && !p.symmetric {
		c.centre = &o.solution
	}
	c.records = append(slices.Clip(c.records), f.record(o.solution, c.given.A.Cols, c.given.A.Rows()))
	o.x = f.withoutShifts(o.x)
	c.face, c.outcome = f, o
	c.narrowed = sync.OnceValue(func() face { return f.narrow(p, o.solution) })
	return c
}

// solutions returns the points that solve all steps of c.
func (c chain) solutions() face {
	if c.narrowed == nil {
		return c.face
	}
	return c.narrowed()
}

// x returns the last solution, without the variables that the steps added.
func (c chain) x() []float64 { return slices.Clone(c.solution.x[:c.given.A.Cols]) }

// held reports whether a bound keeps variable j of the last step from moving.
func (c chain) held(j int) bool {
	return c.z[j] != 0 || c.program.bounds.lower[j] == c.program.bounds.upper[j]
}

func (c chain) certificate() *certificate.Certificate {
	proof := &certificate.Certificate{Steps: slices.Clone(c.records)}
	if c.centre != nil && len(c.records) > 1 {
		proof.Centre, proof.CentreRows = c.centre.x, c.centre.y
		proof.Steps[0].Rows = c.face.multipliers.of(c.solution.x)
	}
	return proof
}

// first returns the chain of c's first step.
func (c chain) first() chain {
	for len(c.steps) > 1 {
		c = *c.before
	}
	return c
}

// isSmooth reports whether c has a curve or a piece, so that its faces are linearised.
func (c chain) isSmooth() bool {
	return len(c.given.Curves) > 0 || slices.ContainsFunc(c.steps, func(s problem.Step) bool { return len(s.Pieces) > 0 })
}

// step returns the last step.
func (c chain) step() problem.Step { return c.steps[len(c.steps)-1] }

func (c chain) witness() certificate.Witness {
	return certificate.Witness{X: c.x(), Certificate: c.certificate()}
}

// check returns nil if the checker accepts c's solution for all of its steps.
func (c chain) check() error { return certificate.CheckSteps(c.given, c.steps, c.x(), c.certificate()) }

// boundMultipliers returns z for the only step of c, at another of its solutions
// x with that record, and the norm of what z leaves of the step's equation.
func (c chain) boundMultipliers(x []float64, record certificate.Step) (z []float64, residual float64) {
	p := c.program
	if p.of != nil {
		at := pad(x, len(p.q))
		p = p.of.tangent(p.of.system().At(at, pad(record.Rows, p.a.Rows())), at)
	}
	x, y := slices.Concat(x, record.Residuals), slices.Concat(record.Rows, record.Residuals)
	sum, terms := make([]float64, len(x)), make([]float64, len(x))
	addGradient(sum, terms, p.m, p.q, x)
	sparse.AddTransposedProduct(sum, terms, p.a, y)
	z = make([]float64, c.given.A.Cols)
	for j := range z {
		if t := -sum[j]; math.Abs(t) > tie*terms[j] && (t < 0 && x[j] == p.bounds.lower[j] || t > 0 && x[j] == p.bounds.upper[j]) {
			z[j], sum[j] = t, 0
		}
	}
	return z, kernel.Norm(sum[:len(z)])
}
