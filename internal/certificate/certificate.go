// Package certificate checks that a point solves a polyhedral problem at every
// level. It is separate from the engine that writes the certificates, and
// works on the problem as given.
//
// Call the variables and the rows together the limits, with the values (x, Ax).
// A limit is blocked upward if no remaining candidate has a greater value there
// than x has, and likewise downward. At first that is where x touches the
// polyhedron. Each level must then satisfy
//
//	operator(x) + ties + Aᵀy + z = 0,
//
// where the multipliers (z, y) are positive only at limits that are blocked
// upward, and negative only at those blocked downward. A multiplier that is not
// zero blocks its limit both ways for the later levels.
//
// The ties are the multipliers of what else keeps the earlier levels solved. All
// solutions of a monotone level agree in (M + Mᵀ)x and in Bx, so any combination
// of the rows of M + Mᵀ and of B may be added.
//
// If M is not symmetric, the first level's multipliers differ from one solution
// to the next. A later level may then add −Mᵀv, if the entries of (v, Av) have the
// signs that the multipliers' own blocks allow. A second solution, the centre,
// shows which limits and multipliers are blocked on the whole set.
//
// Each sum is compared with the size of its own terms. So a check means that x
// is the exact answer to a problem whose every number is within a factor of
// 1 ± Tolerance of the given one, whatever the units.
package certificate

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

const (
	// Tolerance is how far a sum may miss, relative to its terms.
	Tolerance = 1e-10
	// Tie is the size, relative to its terms, up to which a multiplier could be
	// rounding, and so blocks nothing.
	Tie = 1e-13
	// Resolution is how far a sum may miss, with its rounding, relative to the operator's
	// largest entry. Without it, any point would pass among terms that are huge and cancel.
	Resolution = 1e-6
	// underflow is the size below which an entropy's variable counts as zero.
	underflow = 1e-250
)

// Dust reports whether a row's limit may count as zero, for the sizes of the row's
// largest entry and of x's. Programs that write models leave 1e-16 where they mean
// 0, and that can make them infeasible. A change of 1e-14 of x, and at most 1e-12,
// must explain it.
func Dust(limit, entry, x float64) bool { return math.Abs(limit) <= entry*min(1e-14*x, 1e-12) }

// A Certificate has one Step for each of [problem.Form.Steps].
type Certificate struct {
	Steps []Step
	// Centre and CentreRows are a solution of the first level and its y. They
	// are nil if that level is symmetric.
	Centre, CentreRows []float64
}

// A Step holds the multipliers of one level. Those of the bounds follow from it.
type Step struct {
	Rows      []float64 // y
	Residuals []float64 // Bx − Target, which has more digits than x can give
	// For each earlier step, the weights of the rows of M + Mᵀ and of B. Nil is zero.
	MatrixTies, SquaresTies [][]float64
	Direction               []float64 // v, or nil
}

// block says which ways a value cannot move.
type block struct{ down, up bool }

// A point is x with the state of its limits.
type point struct {
	x            []float64
	value, terms []float64 // (x, Ax) and (|x|, |A||x|)
	blocks       []block
	near         []block // the limits that x is not clear of
	// Of the step that was checked last.
	equationTerms []float64
	hasMultiplier []bool
}

// Check returns nil if c proves that x solves p, and otherwise what fails. The
// operators must be monotone, which is not checked here.
func Check(p *problem.Form, x []float64, c *Certificate) error {
	steps := p.Steps()
	if err := checkShape(p, steps, x, c); err != nil {
		return err
	}
	at, err := locate(p.X, x)
	if err != nil {
		return err
	}
	var multipliers []block
	for k, step := range steps {
		err := at.checkStep(p.X, steps[:k+1], c.Steps[k])
		switch {
		case err == nil && k == 0 && c.Centre != nil:
			multipliers, err = at.consultCentre(p, c)
		case err == nil && c.Steps[k].Direction != nil:
			err = checkDirection(p.X, c.Steps[k].Direction, multipliers)
		}
		if err != nil {
			return fmt.Errorf("level %d: %w", step.Index+1, err)
		}
	}
	return nil
}

// image returns (v, Av) and the size of each entry's terms.
func image(a *kernel.CSR, v []float64) (value, terms []float64) {
	n := len(v)
	value, terms = make([]float64, n+a.Rows()), make([]float64, n+a.Rows())
	for j, t := range v {
		value[j], terms[j] = t, math.Abs(t)
	}
	sparse.AddProduct(value[n:], terms[n:], a, v)
	return value, terms
}

// locate checks that x is feasible, and finds the limits that it touches.
func locate(set problem.Polyhedron, x []float64) (*point, error) {
	at := &point{x: x, blocks: make([]block, len(set.Lower)), hasMultiplier: make([]bool, len(set.Lower))}
	at.value, at.terms = image(set.A, x)
	size := floats.Norm(x, math.Inf(1))
	for k, v := range at.value {
		slack := Tolerance * at.terms[k]
		if k >= len(x) {
			_, row := set.A.Row(k - len(x))
			if limit := min(math.Abs(set.Lower[k]), math.Abs(set.Upper[k])); Dust(limit, floats.Norm(row, math.Inf(1)), size) {
				slack += 2 * limit
			}
		}
		if !(v >= set.Lower[k]-slack && v <= set.Upper[k]+slack && kernel.Finite(slack)) {
			return nil, fmt.Errorf("%s is %v, outside [%v, %v]", set.Name(k), v, set.Lower[k], set.Upper[k])
		}
		at.blocks[k] = block{down: v <= set.Lower[k]+slack, up: v >= set.Upper[k]-slack}
	}
	at.near = slices.Clone(at.blocks)
	return at, nil
}

// admit returns how far t lies outside [low, high], widened to infinity where b is
// blocked, and whether that is tolerable. If t is clearly above the least that it could be, a lower value would
// cost more, so admit blocks that way, and likewise the other.
func (b *block) admit(t, terms, low, high float64) (miss float64, ok bool) {
	if b.down {
		low = math.Inf(-1)
	}
	if b.up {
		high = math.Inf(1)
	}
	nearest := min(max(t, low), high)
	b.down, b.up = nearest > low+Tie*terms, nearest < high-Tie*terms
	miss = math.Abs(t - nearest)
	return miss, miss <= Tolerance*terms && kernel.Finite(terms)
}

// checkStep checks the equation of the last of the steps, and updates the blocks.
func (at *point) checkStep(set problem.Polyhedron, steps []problem.Step, c Step) error {
	n, step := len(at.x), steps[len(steps)-1]
	sum, terms, force, err := at.stationarity(set, steps, c)
	if err != nil {
		return err
	}
	low, high := make([]float64, n), make([]float64, n) // the subgradients of the kinks
	for _, k := range step.Kinks {
		j, away := k.Variable, Tolerance*math.Abs(k.Center)
		low[j] += math.Copysign(k.Weight, float64(sign(at.x[j] > k.Center+away)))
		high[j] += math.Copysign(k.Weight, float64(sign(at.x[j] >= k.Center-away)))
		terms[j], force = terms[j]+k.Weight, max(force, k.Weight)
	}
	for j, x := range at.x {
		b, entropic := &at.blocks[j], step.Entropy != nil && step.Entropy[j] > 0
		if entropic && !(x > 0 || x == 0 && b.up) {
			return fmt.Errorf("%s is %v, where the entropy could rise", set.Name(j), x)
		}
		b.down = b.down || entropic && x < underflow || step.Domain != nil && step.Domain[j] > 0 && x == 0
		miss, ok := b.admit(-sum[j], terms[j], low[j], high[j])
		if !ok {
			return fmt.Errorf("the condition for %s misses by %.1e of its terms", set.Name(j), miss/terms[j])
		}
		if force > 0 && !(b.down && b.up) && miss+0x1p-52*terms[j] > Resolution*force {
			return fmt.Errorf("the condition for %s is lost among terms %.0e times the operator's size", set.Name(j), terms[j]/force)
		}
		at.hasMultiplier[j] = math.Abs(sum[j]) > Tolerance*terms[j]
		if entropic { // it is strictly convex
			*b = block{true, true}
		}
	}
	for i, y := range c.Rows {
		size := felt(set.A, i, terms) // which is infinite for an empty row
		if _, ok := at.blocks[n+i].admit(y, size, 0, 0); !ok && !math.IsInf(size, 1) {
			return fmt.Errorf("the multiplier of %s is %v, which its limits do not allow", set.Name(n+i), y)
		}
		at.hasMultiplier[n+i] = y != 0
	}
	at.equationTerms = terms
	return nil
}

// felt returns the least multiple of row i of m in which some entry is as large as
// the terms of its column.
func felt(m *kernel.CSR, i int, terms []float64) float64 {
	least := math.Inf(1)
	index, value := m.Row(i)
	for k, j := range index {
		least = min(least, terms[j]/math.Abs(value[k]))
	}
	return least
}

func sign(positive bool) int {
	if positive {
		return 1
	}
	return -1
}

// stationarity returns operator(x) + ties + Aᵀy without the kinks, and its terms.
// force is the size of the operator, less what cancels in Mx.
func (at *point) stationarity(set problem.Polyhedron, steps []problem.Step, c Step) (sum, terms []float64, force float64, err error) {
	step := steps[len(steps)-1]
	sum, terms = image(sparse.Zero(0, 0), step.Q)
	sparse.AddProduct(sum, terms, step.M, at.x)
	for j, q := range step.Q {
		if force = max(force, math.Abs(q)); math.Abs(sum[j]) > Tolerance*terms[j] {
			force = max(force, math.Abs(sum[j]))
		}
	}
	for j, w := range step.Entropy {
		if w > 0 && at.x[j] > 0 {
			force = max(force, w)
			v := w * math.Log(at.x[j])
			sum[j], terms[j] = sum[j]+v, terms[j]+math.Abs(v)+w
		}
	}
	if step.B != nil {
		fitted, size := image(step.B, at.x)
		for i, r := range c.Residuals {
			k := len(at.x) + i
			if !(math.Abs(fitted[k]-step.Target[i]-r) <= Tolerance*(size[k]+math.Abs(step.Target[i]))) {
				return nil, nil, 0, fmt.Errorf("residual %d is %v, not %v", i, fitted[k]-step.Target[i], r)
			}
		}
		sparse.AddTransposedProduct(sum, terms, step.B, c.Residuals)
		for i, r := range c.Residuals {
			_, row := step.B.Row(i)
			force = max(force, math.Abs(r)*floats.Norm(row, math.Inf(1)))
		}
	}
	for k, tie := range c.MatrixTies {
		if tie != nil {
			sparse.AddProduct(sum, terms, sparse.Combine(1, steps[k].M, 1, sparse.Transpose(steps[k].M)), tie)
		}
		sparse.AddTransposedProduct(sum, terms, steps[k].B, c.SquaresTies[k])
	}
	minus := make([]float64, len(c.Direction))
	kernel.AddScaledTo(minus, minus, -1, c.Direction)
	sparse.AddTransposedProduct(sum, terms, steps[0].M, minus)
	sparse.AddTransposedProduct(sum, terms, set.A, c.Rows)
	return sum, terms, force, nil
}

// checkShape checks that each vector has the length that p calls for.
func checkShape(p *problem.Form, steps []problem.Step, x []float64, c *Certificate) error {
	n, m := p.X.A.Cols, p.X.A.Rows()
	optional := func(v []float64, size int) bool { return v == nil || len(v) == size }
	ok := len(x) == n && len(c.Steps) == len(steps) && (c.Centre == nil || len(c.Centre) == n && len(c.CentreRows) == m)
	for k := 0; ok && k < len(steps); k++ {
		s := c.Steps[k]
		ok = len(s.Rows) == m && len(s.Residuals) == len(steps[k].Target) && len(s.MatrixTies) == k && len(s.SquaresTies) == k &&
			optional(s.Direction, n) && (k > 0 || s.Direction == nil)
		for e := 0; ok && e < k; e++ {
			ok = optional(s.MatrixTies[e], n) && optional(s.SquaresTies[e], len(steps[e].Target))
		}
	}
	if !ok {
		return errors.New("the point or the certificate has the wrong shape for this problem")
	}
	return nil
}
