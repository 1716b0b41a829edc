package interior

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ineireg/ineireg/internal/certificate"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// checkLimits finds a variable or a row whose own limits leave it no value.
func checkLimits(set problem.Polyhedron) error {
	for k, lower := range set.Lower {
		if upper := set.Upper[k]; lower > upper || lower == infinity || upper == -infinity {
			err := set.Conflict(nil, []int{k})
			if k >= set.A.Cols {
				err = set.Conflict([]int{k - set.A.Cols}, nil)
			}
			err.Limits = &[2]float64{lower, upper}
			return err
		}
	}
	return nil
}

// diagnose returns the reason why the last step of c has no solution, or errInexact if it
// proves none. A monotone affine program has a solution unless its conditions are infeasible
// even without complementarity.
func (e *engine) diagnose(c chain) error {
	p, n := cmp.Or(c.program.of, c.program), c.given.A.Cols
	point := c.before.solutions().point
	if len(c.steps) == 1 {
		y, found, err := e.conflict(p.polyhedron)
		if y != nil {
			if set := certificate.Tangent(c.given, found[:n]); certificate.ProvesEmpty(set, y[:set.A.Rows()]) {
				e.best, e.feasible = nil, false
				return emptyError(set, y[:set.A.Rows()])
			}
		}
		if y != nil || found == nil {
			return cmp.Or(err, error(errInexact))
		}
		point = found[:n]
	}
	if c.isSmooth() {
		if err := e.checkSlopes(c.given, c.step(), point); err != nil {
			return err
		}
		at := pad(point, len(p.q))
		p = p.tangent(p.system().At(at, make([]float64, p.a.Rows())), at) // whose ray may be only a proposal
	}
	if p.isZero() || problem.Modulus(e.ctx, c.step().M) > 0 { // those always have one
		return errInexact
	}
	conditions := face{polyhedron: p.polyhedron}.clone()
	conditions.addMultipliers(p, func(l limits, k int, _ bool) (lower, upper bool) {
		return kernel.Finite(l.lower[k]), kernel.Finite(l.upper[k])
	})
	for j, w := range c.step().Entropy {
		if i := conditions.conditions.from + j; w > 0 { // a logarithm takes all values
			conditions.rows.lower[i], conditions.rows.upper[i] = -infinity, infinity
		}
	}
	y, _, err := e.conflict(conditions.polyhedron)
	if y == nil {
		return cmp.Or(err, error(errInexact))
	}
	ray := conditions.conditions.of(y)
	scale := largest(ray[:n])
	for j, v := range ray {
		ray[j] = -v/scale + 0
	}
	if c.isSmooth() {
		e.heading = ray[:n]
	}
	return e.proveRay(c, point[:n], ray)
}

// proveRay returns the halt for a ray of the program of c's last step, if the checker accepts
// it, and otherwise errInexact. For a first step it needs a point of the set.
func (e *engine) proveRay(c chain, point, direction []float64) error {
	earlier, step := *c.before, c.step()
	ray := certificate.Ray{Direction: direction[:c.given.A.Cols], Rows: earlier.solutions().multipliers.of(direction)}
	if ray.Rows == nil {
		ray.Rows = make([]float64, c.given.A.Rows())
	}
	if steepest, needed := certificate.RayStep(step, ray.Direction); needed {
		p, posed := earlier.solutions().pose(steepest)
		o, err := e.solveExactly(p, posed)
		if err != nil || !o.exact() {
			return cmp.Or(err, error(errInexact))
		}
		earlier = earlier.with(steepest, p, posed, o)
	}
	if len(earlier.steps) > 0 {
		point = earlier.x()
	}
	ray.X, ray.Certificate = point, earlier.certificate()
	if certificate.CheckRay(c.given, c.steps, ray) != nil {
		return errInexact
	}
	cause := fmt.Sprintf("there is no best equilibrium: %s pushes without end along a ray of equilibria", levelName(step.Index))
	if step.Index == 0 {
		cause = "there is no equilibrium: F pushes without end along a ray of X"
		e.best, e.feasible = point, true
	}
	message := fmt.Sprintf("%s, which moves %s. Check the model, or bound X", cause, problem.ListOf(problem.Support(ray.Direction), c.given.Name))
	return &halt{status: problem.Diverged, message: message, ray: ray.Direction, level: step.Index}
}

// checkDomain returns a halt if each solution of c has a negative entry where the next step
// allows none. The proof is a checked solution whose negative parts have the least sum.
func (e *engine) checkDomain(c chain, next problem.Step) error {
	negatives := func(x []float64) []int {
		return slices.DeleteFunc(problem.Support(next.Domain), func(j int) bool { return x[j] >= 0 })
	}
	if next.Domain == nil || len(negatives(c.x())) == 0 {
		return nil
	}
	n := len(next.Q)
	shortfall := problem.Level{M: sparse.Zero(n, n), Q: make([]float64, n)}
	for _, j := range problem.Support(next.Domain) {
		shortfall.Q[j] = -1
		shortfall.Kinks = append(shortfall.Kinks, problem.Kink{Variable: j, Weight: 1})
	}
	least, err := e.extend(c, problem.Step{Level: shortfall, Index: next.Index}, start{last: true})
	if err != nil {
		return err
	}
	x := least.x()
	inside := slices.Clone(x)
	for _, j := range negatives(x) {
		inside[j] = 0
	}
	if !certificate.Distinct(c.given, c.steps[0].Level, x, inside) || least.check() != nil {
		return nil
	}
	message := "an entropy needs x ≥ 0, but every equilibrium has a negative entry. The least negative one has it in %s. Choose another selection, or split such variables in two"
	return &halt{status: problem.Diverged, message: fmt.Sprintf(message, problem.ListOf(negatives(x), c.given.Name))}
}

// conflict returns either multipliers y which prove that the rows of a polyhedron
// cannot hold, or a point of it, or neither if rounding hides which. With y comes the point
// that misses them least, whose tangents stand for the curves.
//
// It relaxes each row by its own random multiple of t, and minimises t. The
// multipliers of that linear program are then unique, and so form a vertex, whose
// rows are a conflict with none to spare (Gleeson and Ryan 1990).
func (e *engine) conflict(set polyhedron) (y, point []float64, err error) {
	n, random := set.a.Cols, rand.New(rand.NewPCG(1, 2))
	p := &program{m: sparse.Zero(n+1, n+1), q: make([]float64, n+1), symmetric: true}
	p.q[n], p.bounds = 1, set.bounds.clone()
	p.bounds.add(0, infinity)
	zero := &program{m: sparse.Zero(n, n), q: make([]float64, n), polyhedron: set}
	units := standardize(&reduction{whole: zero, limits: set.bounds, rows: count(set.a.Rows()), kept: count(n)}).units.row
	var rows []int
	var slack sparse.Builder
	for i, lower := range set.rows.lower {
		weight := (1 + random.Float64()) / units[i]
		if kernel.Finite(lower) {
			slack.Add(len(rows), 0, weight)
			rows = append(rows, i)
			p.rows.add(lower, infinity)
		}
		if upper := set.rows.upper[i]; kernel.Finite(upper) {
			slack.Add(len(rows), 0, -weight)
			rows = append(rows, i)
			p.rows.add(-infinity, upper)
		}
	}
	p.a = sparse.Beside(sparse.Submatrix(set.a, rows, count(n)), slack.Matrix(len(rows), 1))
	for _, c := range set.curves {
		c.Row, _ = slices.BinarySearch(rows, c.Row)
		p.curves = append(p.curves, c)
	}
	whole := set.plain()
	for _, how := range attempts {
		o, err := e.solve(p, start{near: e.settings.Start}, how)
		if err != nil {
			return nil, nil, err
		}
		if o.x == nil {
			continue
		}
		y = make([]float64, set.a.Rows())
		for k, i := range rows {
			y[i] += o.y[k]
		}
		if certificate.ProvesEmpty(certificate.Tangent(whole, o.x[:n]), y) {
			return y, o.x[:n], nil
		}
		if certificate.CheckPoint(whole, o.x[:n]) == nil {
			return nil, o.x[:n], nil
		}
	}
	return nil, nil, nil
}

// count returns 0, 1, …, n − 1.
func count(n int) []int {
	all := make([]int, n)
	for j := range all {
		all[j] = j
	}
	return all
}

func emptyError(set problem.Polyhedron, y []float64) error {
	sum, terms := make([]float64, set.A.Cols), make([]float64, set.A.Cols)
	sparse.AddTransposedProduct(sum, terms, set.A, y)
	for j, v := range sum {
		if math.Abs(v) <= certificate.Tolerance*terms[j] {
			sum[j] = 0
		}
	}
	return set.Conflict(problem.Support(y), problem.Support(sum))
}
