package interior

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// probe returns c extended by the solution nearest to a random point around x.
// The two sides, ±1, give opposite points.
func (e *engine) probe(c chain, x []float64, side float64) (chain, error) {
	n, random := len(x), rand.New(rand.NewPCG(3, 4))
	radius := kernel.Norm(x) / math.Sqrt(float64(n))
	if radius == 0 {
		radius = 1
	}
	var identity sparse.Builder
	q := make([]float64, n)
	for j := range q {
		identity.Add(j, j, 1)
		q[j] = -x[j] - side*radius*random.NormFloat64()
	}
	p, posed := c.solutions().pose(problem.Step{Level: problem.Level{M: identity.Matrix(n, n), Q: q}})
	o, err := e.solve(p, start{feasible: posed.point, presolved: posed.presolved, last: true}, attempts[0])
	if err == nil && !o.exact() {
		err = errInexact
	}
	if err != nil {
		return c, err
	}
	return c.with(c.level+1, p, posed, o), nil
}

// unique reports whether x is the only solution of the first step, or nil if it
// cannot tell. If the solutions nearest to two opposite random points are both x,
// then no direction leads from x to another, with probability 1.
func (e *engine) unique(first chain, x []float64, uncertainty float64) *bool {
	size, doubt := kernel.Norm(x), false
	if size == 0 {
		size = 1
	}
	differs := func(other []float64) bool {
		distinct := distinctness * (sameness + uncertainty) * max(size, largest(other))
		for j, v := range x {
			gap := math.Abs(v - other[j])
			if gap > distinct {
				return true
			}
			doubt = doubt || gap > sameness*math.Abs(v)+(faceTolerance+uncertainty)*size
		}
		return false
	}
	if differs(first.x()) {
		return new(false)
	}
	for _, side := range []float64{1, -1} {
		c, err := e.probe(first, x, side)
		if err != nil {
			return nil
		}
		if differs(c.x()) {
			return new(false)
		}
		if c.settled { // the equations alone fix x
			break
		}
	}
	if doubt {
		return nil
	}
	return new(true)
}

// sensitivity estimates how far rounding in the data moves the answer of c,
// relative to max(1, ‖x‖).
//
// The multipliers of a level say how its operator's value along x changes with the
// rows of its face. So the operator serves as the probing vector of a condition
// estimate, which covers all the earlier levels. The last one is covered by its
// modulus, or by an entropy's curvature. Otherwise one more level is needed.
func (e *engine) sensitivity(c chain) (float64, error) {
	x := c.x()
	size, own := max(1, kernel.Norm(x)), 0.0
	if p := c.program; p.entropy == nil {
		own = epsilon * kernel.Norm(c.movableTerms()) / problem.Modulus(e.ctx, sparse.Submatrix(p.m, count(len(x)), count(len(x))))
	}
	if !(own <= e.settings.Tolerance*size/10) {
		probed, err := e.probe(c, x, 1)
		if err != nil {
			return infinity, err
		}
		own = e.shift(probed)
	}
	return max((e.shift(c)+own)/size, epsilon), nil
}

// movableTerms returns the size of the terms in the last step's equation of each
// variable, or zero where a bound holds it.
func (c chain) movableTerms() []float64 {
	terms := c.program.terms(c.solution)[:c.set.A.Cols]
	for j := range terms {
		if c.held(j) {
			terms[j] = 0
		}
	}
	return terms
}

// shift returns how far rounding in the rows of c's last step moves x along that
// step's operator.
func (e *engine) shift(c chain) float64 {
	p, s := c.program, c.solution
	gradient, terms := make([]float64, len(s.x)), make([]float64, len(s.x))
	addGradient(gradient, terms, p.m, p.q, p.entropy, s.x)
	push := kernel.Norm(gradient)
	if push == 0 {
		return 0
	}
	value, rowTerms := make([]float64, len(s.y)), make([]float64, len(s.y))
	sparse.AddProduct(value, rowTerms, p.a, s.x)
	var change float64
	for _, added := range c.face.steps[:len(c.face.steps)-1] {
		for k, t := range added.matrixTerms {
			rowTerms[added.matrix.from+k] += t
		}
		change += e.squaredConditioning(c, added)
	}
	return epsilon * (change + kernel.AbsDot(s.y, rowTerms)) / push
}

// squaredConditioning is the part of a shift that a least-squares step causes by its
// residual r: rounding Bᵀr moves x by (BᵀB)⁻¹ times as much. With u the multipliers of
// that step's rows, the weights of that rounding are the v that fits Bv to u.
func (e *engine) squaredConditioning(c chain, added addition) float64 {
	u, r := added.squares.of(c.y), added.residuals.of(c.solution.x)
	movable := slices.DeleteFunc(count(c.set.A.Cols), c.held)
	if largest(u) == 0 || largest(r) == 0 || len(movable) == 0 {
		return 0
	}
	n, b := len(movable), sparse.Submatrix(c.program.a, count(added.squares.to)[added.squares.from:], movable)
	free := problem.Polyhedron{A: sparse.Zero(0, n), Lower: slices.Repeat([]float64{-infinity}, n), Upper: slices.Repeat([]float64{infinity}, n)}
	fit, _ := newFace(free).pose(problem.Step{Level: problem.Level{M: sparse.Zero(n, n), Q: make([]float64, n), B: b, Target: u}})
	v, _ := e.solve(fit, start{}, attempts[0]) // the caller sees to a run that must end
	if !v.exact() {
		return infinity
	}
	sum, terms := make([]float64, n), make([]float64, n)
	sparse.AddTransposedProduct(sum, terms, b, r)
	return kernel.AbsDot(v.x[:n], terms)
}
