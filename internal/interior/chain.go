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
	set     problem.Polyhedron
	records []certificate.Step
	centre  *solution // the first step's solution, if its matrix is not symmetric

	// The last step: its program, the face that it was posed on, and its solution.
	before  *chain // without it
	level   int
	program *program
	face    face
	outcome
	narrowed func() face
}

// followedBy returns c followed by a step that is not solved.
func (c chain) followedBy(level int, p *program) chain {
	c.before, c.level, c.program, c.narrowed = new(c), level, p, nil
	return c
}

// with returns c followed by the solution of p, which was posed on f.
func (c chain) with(level int, p *program, f face, o outcome) chain {
	c = c.followedBy(level, p)
	if len(c.records) == 0 && !p.symmetric {
		c.centre = &o.solution
	}
	c.records = append(slices.Clip(c.records), f.record(o.solution, c.set.A.Cols, c.set.A.Rows()))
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
func (c chain) x() []float64 { return slices.Clone(c.solution.x[:c.set.A.Cols]) }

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

// boundMultipliers returns z for the only step of c, at another of its solutions
// x with that record, and the norm of what z leaves of the step's equation.
func (c chain) boundMultipliers(x []float64, record certificate.Step) (z []float64, residual float64) {
	p := c.program
	x, y := slices.Concat(x, record.Residuals), slices.Concat(record.Rows, record.Residuals)
	sum, terms := make([]float64, len(x)), make([]float64, len(x))
	addGradient(sum, terms, p.m, p.q, nil, x)
	sparse.AddTransposedProduct(sum, terms, p.a, y)
	z = make([]float64, c.set.A.Cols)
	for j := range z {
		if t := -sum[j]; math.Abs(t) > tie*terms[j] && (t < 0 && x[j] == p.bounds.lower[j] || t > 0 && x[j] == p.bounds.upper[j]) {
			z[j], sum[j] = t, 0
		}
	}
	return z, kernel.Norm(sum[:len(z)])
}
