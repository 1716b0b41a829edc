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

// diagnose returns the reason why p, the next step of c, has no solution, or
// errInexact if it finds none. A monotone affine program has a solution unless its
// conditions are infeasible even without complementarity.
func (e *engine) diagnose(c chain, p *program, level int) error {
	point := c.solutions().point
	if point == nil || p.bounds.excludes(point) {
		var y []float64
		var err error
		switch y, point, err = e.conflict(p.polyhedron); {
		case err != nil:
			return err
		case y != nil && level == 0:
			e.best, e.feasible = nil, false
			return emptyError(c.set, y[:c.set.A.Rows()])
		case y != nil:
			return &halt{status: problem.Diverged, message: "no equilibrium lies where the entropy is defined. Bound its variables below by 0"}
		case point == nil:
			return errInexact
		}
	}
	if n := count(c.set.A.Cols); p.isZero() || problem.Modulus(e.ctx, sparse.Submatrix(p.m, n, n)) > 0 { // those always have one
		return errInexact
	}
	conditions := face{polyhedron: p.polyhedron}.clone()
	conditions.addMultipliers(p, func(l limits, k int, _ bool) (lower, upper bool) {
		return kernel.Finite(l.lower[k]), kernel.Finite(l.upper[k])
	})
	y, _, err := e.conflict(conditions.polyhedron)
	if y == nil {
		return cmp.Or(err, error(errInexact))
	}
	ray := conditions.conditions.of(y)
	scale := largest(ray[:c.set.A.Cols])
	for j, v := range ray {
		ray[j] = -v/scale + 0
	}
	if !p.descends(ray) {
		return errInexact
	}
	ray = ray[:c.set.A.Cols]
	if level == 0 {
		e.best, e.feasible = point[:c.set.A.Cols], true
	}
	end := &halt{status: problem.Diverged, ray: ray, level: level}
	if end.message = "there is no equilibrium: F pushes without end along a ray of X, which "; level > 0 {
		end.message = fmt.Sprintf("there is no best equilibrium: %s pushes without end along a ray of equilibria, which ", levelName(level))
	}
	end.message += fmt.Sprintf("moves %s. Check the model, or bound X", problem.ListOf(support(ray), c.set.Name))
	return end
}

// descends reports whether d is a ray of p's polyhedron. Unless a skew part of M
// can push along it, q must.
func (p *program) descends(d []float64) bool {
	recession := p.plain()
	for _, limits := range [][]float64{recession.Lower, recession.Upper} {
		for k, limit := range limits {
			if kernel.Finite(limit) {
				limits[k] = 0
			}
		}
	}
	pushes := !p.symmetric || kernel.Dot(p.q, d) < -certificate.Tolerance*kernel.AbsDot(p.q, d)
	return pushes && certificate.CheckPoint(recession, d) == nil
}

// conflict returns either multipliers y which prove that the rows of a polyhedron
// cannot hold, or a point of it, or neither if rounding hides which.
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
	whole := set.plain()
	for _, how := range attempts {
		o, err := e.solve(p, start{}, how)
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
		if certificate.ProvesEmpty(whole, y) {
			return y, nil, nil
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

func support(v []float64) []int {
	return slices.DeleteFunc(count(len(v)), func(k int) bool { return v[k] == 0 })
}

func emptyError(set problem.Polyhedron, y []float64) error {
	sum, terms := make([]float64, set.A.Cols), make([]float64, set.A.Cols)
	sparse.AddTransposedProduct(sum, terms, set.A, y)
	for j, v := range sum {
		if math.Abs(v) <= certificate.Tolerance*terms[j] {
			sum[j] = 0
		}
	}
	return set.Conflict(support(y), support(sum))
}
