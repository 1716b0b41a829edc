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
// 1 ± Tolerance of the given one, whatever the units. Multipliers are not trusted to
// set that size: step.go says how.
//
// The other claims have proofs too: that the set is empty (empty.go), that a level has no
// solution (ray.go), and that the equilibrium is unique or not (unique.go).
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
	// Resolution is how far a sum may miss, with the operator's rounding, relative to the
	// operator's largest entry. Without it, any point would pass that is so far out that the
	// terms of Mx are huge and cancel.
	Resolution = 1e-6
	// missMargin is how many times larger a multiplier must be than what the misses explain.
	missMargin = 4
	// fitSteps limits the search for the change of multipliers that explains the misses.
	fitSteps = 30
	// rounding is the error of a short sum, relative to its terms.
	rounding = 1e-15
	epsilon  = 0x1p-52
	// underflow is the size below which an entropy's variable counts as zero.
	underflow = 1e-100
)

// NegligibleLimit reports whether a row's limit may count as zero, for the sizes of the row's
// largest entry and of x's. Programs that write models leave 1e-16 where they mean
// 0, and that can make them infeasible. A change of 1e-14 of x, and at most 1e-12,
// must explain it.
func NegligibleLimit(limit, entry, x float64) bool {
	return math.Abs(limit) <= entry*min(1e-14*x, 1e-12)
}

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
	// worstMiss is the greatest of the rows and of the equations so far, relative to their terms.
	worstMiss float64
	// Of the step that was checked last.
	equationTerms []float64
	hasMultiplier []bool
	// multiplierBlocks says which ways the first level's multipliers cannot move. It is nil
	// without a centre.
	multiplierBlocks []block
}

// Check returns nil if c proves that x solves p, and otherwise what fails. The
// operators must be monotone, which is not checked here.
func Check(p *problem.Form, x []float64, c *Certificate) error {
	return CheckSteps(p.X, p.Steps(), x, c)
}

// CheckSteps is [Check] for some first steps of a problem, or for none.
func CheckSteps(set problem.Polyhedron, steps []problem.Step, x []float64, c *Certificate) error {
	if err := checkShape(set, steps, x, c); err != nil {
		return err
	}
	if isSmooth(set, steps) {
		return checkSmooth(set, steps, x, c)
	}
	at, err := locate(set, x)
	if err != nil {
		return err
	}
	for k, step := range steps {
		err := at.checkStep(set, steps[:k+1], c.Steps[k], k == len(steps)-1)
		if err == nil && k < len(steps)-1 {
			err = at.checkHolds(set, step.Holds)
		}
		if err == nil && k == 0 && c.Centre != nil {
			err = at.consultCentre(set, step, c)
		}
		if err != nil {
			return fmt.Errorf("level %d: %w", step.Index+1, err)
		}
	}
	return nil
}

// checkHolds checks that some limits are blocked both ways.
func (at *point) checkHolds(set problem.Polyhedron, limits []int) error {
	for _, k := range limits {
		if at.blocks[k] != (block{true, true}) {
			return fmt.Errorf("%s is not shown to hold at every solution", set.Name(k))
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
			limit := min(math.Abs(set.Lower[k]), math.Abs(set.Upper[k]))
			if limit != 0 && NegligibleLimit(limit, floats.Norm(row, math.Inf(1)), size) {
				slack += 2 * limit
			}
		}
		if !(v >= set.Lower[k]-slack && v <= set.Upper[k]+slack && kernel.Finite(slack)) {
			return nil, fmt.Errorf("%s is %v, outside [%v, %v]", set.Name(k), v, set.Lower[k], set.Upper[k])
		}
		if miss := max(set.Lower[k]-v, v-set.Upper[k]); miss > 0 {
			at.worstMiss = max(at.worstMiss, min(miss/at.terms[k], Tolerance))
		}
		at.blocks[k] = block{down: v <= set.Lower[k]+slack, up: v >= set.Upper[k]-slack}
	}
	at.near = slices.Clone(at.blocks)
	return at, nil
}

// checkShape checks that each vector has the length that the problem calls for.
func checkShape(set problem.Polyhedron, steps []problem.Step, x []float64, c *Certificate) error {
	n, m := set.A.Cols, set.A.Rows()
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

// finite reports whether all numbers of a step are.
func (s Step) finite() bool {
	vectors := slices.Concat([][]float64{s.Rows, s.Residuals, s.Direction}, s.MatrixTies, s.SquaresTies)
	return !slices.ContainsFunc(vectors, func(v []float64) bool { return kernel.FirstNotFinite(v) >= 0 })
}
