package interior

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/certificate"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// sensitivity estimates how far rounding in the data moves the answer of c,
// relative to max(1, ‖x‖).
//
// The multipliers of a level say how its operator's value along x changes with the
// rows of its face. So the operator serves as the probing vector of a condition
// estimate, which covers all the earlier levels. The last one is covered by its
// modulus. Otherwise a probe is needed.
//
// So it is where the selection stayed at the first solution of a level with a matrix. A faint
// ridge in that matrix may then have done the same as the selection, which cannot feel it.
// Differences may miss such a ridge in any case.
func (e *engine) sensitivity(first, last chain, aroundFirst *probes) (float64, error) {
	if err := e.checkTies(last); err != nil {
		return infinity, err
	}
	x, level := last.x(), first.step().Level
	given := count(last.given.Variables())
	size := max(1, kernel.Norm(x[:len(given)]))
	own := epsilon * kernel.Norm(last.movableTerms) / problem.Modulus(e.ctx, sparse.Submatrix(last.program.m, given, given))
	selects, aroundLast := len(last.steps) > 1, aroundFirst
	if selects {
		aroundLast = e.newProbes(last)
	}
	var earlier float64
	if last.step().B == nil { // the operator of least squares is in the units of its residuals
		earlier = e.shift(last)
	}
	var err error
	if !(own <= e.settings.Tolerance*size/10) {
		own, err = aroundLast.shift()
	}
	mayHideRidge := first.program.entryError > 0 || first.hasMatrix() && !certificate.Distinct(last.given, level, first.x(), x)
	if err == nil && selects && mayHideRidge {
		var random float64
		random, err = aroundFirst.shift()
		earlier = max(earlier, random)
	}
	if err != nil {
		return infinity, err
	}
	return max((earlier+own)/size, epsilon), nil
}

// hasMatrix reports whether the last step of c has a Jacobian, other than that of least squares.
func (c chain) hasMatrix() bool {
	return len(c.step().M.Value) > 0 || c.program.of != nil && len(c.program.m.Value) > 0
}

// shift returns how far rounding moves the solution that p probes, in a random direction. If a
// matrix could hide a slope and the first probe cannot move, it also tries the opposite way.
func (p *probes) shift() (float64, error) {
	set, level, x := p.of.given, p.of.steps[0].Level, p.of.x()
	scales := certificate.Scales(set, level, x)
	var shift float64
	for k := range 2 {
		probed, err := p.get(k)
		if err == nil {
			err = p.checkTies(probed)
		}
		if err != nil {
			return infinity, err
		}
		shift = max(shift, p.shiftIn(probed, scales))
		if !p.of.first().hasMatrix() || certificate.Distinct(set, level, x, probed.x()) {
			break
		}
	}
	return shift * largest(scales), nil
}

// passedRounding returns the most, relative to its scale, that a variable of one of c's steps could move
// if each row passed on the rounding of Mx at its other variables. As a rule that is far
// too much, but the sensitivity does not see it at all.
func (c chain) passedRounding() float64 {
	if len(c.steps) == 0 {
		return 0
	}
	p, n, worst := c.program, c.given.A.Cols, c.before.passedRounding()
	if len(p.m.Value) == 0 || c.movableTerms != nil && len(c.steps) > 1 {
		return worst
	}
	var product, terms, passed []float64
	linalg.Allocate(n, &product, &terms, &passed)
	sparse.AddProduct(product, terms, c.step().M, c.solution.x)
	for i := range c.given.A.Rows() {
		if c.y[i] == 0 && p.rows.lower[i] < p.rows.upper[i] {
			continue
		}
		var multiplier float64
		index, value := c.given.A.Row(i)
		for k, j := range index {
			if !c.held(int(j)) {
				multiplier = max(multiplier, terms[j]/math.Abs(value[k]))
			}
		}
		for k, j := range index {
			passed[j] += multiplier * math.Abs(value[k])
		}
	}
	for j, scale := range certificate.Scales(c.given, c.steps[0].Level, c.x()) {
		index, value := p.m.Row(j)
		if k, found := slices.BinarySearch(index, int32(j)); found && !c.held(j) {
			worst = max(worst, epsilon*passed[j]/value[k]/max(1, scale))
		}
	}
	return worst
}

// isFarOut reports whether a step of c has a symmetric matrix, and a solution at which the
// terms of Mx cancel, and dwarf q. A slope of q along a ray could hide among those.
func (c chain) isFarOut() bool {
	if len(c.steps) == 0 {
		return false
	}
	step, n := c.step(), c.given.A.Cols
	product, terms := make([]float64, n), make([]float64, n)
	sparse.AddProduct(product, terms, step.M, c.solution.x)
	pushes := c.program.symmetric && c.program.of == nil && largest(step.Q) > 0
	return pushes && largest(terms) > farBound*max(largest(step.Q), largest(product)) || c.before.isFarOut()
}

// shift returns how far rounding in the rows of c's last step moves x along that
// step's operator.
func (e *engine) shift(c chain) float64 { return e.shiftIn(c, nil) }

// shiftIn is shift in the given units of the first variables.
func (e *engine) shiftIn(c chain, units []float64) float64 {
	p, s := c.program, c.solution
	gradient, terms := make([]float64, len(s.x)), make([]float64, len(s.x))
	addGradient(gradient, terms, p.m, p.q, s.x)
	floats.Mul(gradient[:len(units)], units)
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
	if largest(u) == 0 || largest(r) == 0 {
		return 0
	}
	movable := slices.DeleteFunc(count(c.given.A.Cols), c.held)
	if len(movable) == 0 {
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
