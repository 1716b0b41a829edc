package certificate

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// This file checks the equation of one step. Whoever writes the multipliers can make them
// huge and cancel, or wrong in their last digits. So:
//
//   - A multiplier of a sign that its limits do not allow counts as zero.
//   - A sum may miss by Tolerance of the operator's terms, as far as rows carry those to its
//     variable. Larger multipliers allow no more. If their own rounding is the cause, then a
//     small change of them removes the miss, and the checker finds that change.
//     Only the rounding of a singular matrix in the ties cannot be removed, and is allowed up to
//     Resolution of the operator.
//   - A multiplier blocks its limit only if it is well above that change.

// An equation is operator(x) + Gᵀw + z = 0, where the multipliers w of the rows and the
// ties are given, and z follows.
type equation struct {
	operator
	combination
	terms     []float64 // of the operator and of Gᵀw
	tieTerms  []float64 // of the ties alone
	low, high []float64 // the limits of z, with the kinks' subgradients
}

// An operator is a level's value at x, without its kinks.
type operator struct {
	value, own []float64 // own is the size of its terms
	force      float64   // the size of its largest entry, less what cancels in Mx
}

// allows reports whether a multiplier may be t.
func (b block) allows(t float64) bool { return t == 0 || t < 0 && b.down || t > 0 && b.up }

// checkStep checks the equation of the last of the steps. Unless no step follows, it updates
// the blocks.
func (at *point) checkStep(set problem.Polyhedron, steps []problem.Step, c Step, last bool) error {
	n, step := len(at.x), steps[len(steps)-1]
	if !c.finite() {
		return errors.New("a multiplier is not finite")
	}
	e, err := at.newEquation(set, steps, c)
	if err != nil {
		return err
	}
	if c.Direction != nil {
		if err := at.checkDirection(set, steps[0].M, c.Direction, e.force); err != nil {
			return err
		}
	}
	sum := e.addTo(e.value)
	misses := e.misses(sum)
	for j, miss := range misses {
		if !(math.Abs(miss) <= Tolerance*e.terms[j] && kernel.Finite(e.terms[j])) {
			return fmt.Errorf("the condition for %s misses by %.1e of its terms", set.Name(j), math.Abs(miss)/e.terms[j])
		}
	}
	if last && e.firstLost(sum, e.own) < 0 {
		return nil
	}
	scale := e.scales(sum, misses)
	lost := e.firstLost(sum, scale)
	if last && lost < 0 {
		return nil
	}
	change, effect := e.explain(sum, misses, scale, nil)
	corrected := floats.AddTo(make([]float64, n), sum, effect)
	if lost >= 0 && e.firstLost(corrected, scale) >= 0 {
		return fmt.Errorf("the condition for %s is lost among terms %.0e times the operator's size", set.Name(lost), e.terms[lost]/min(e.force, scale[lost]))
	}

	if last {
		return nil
	}
	worst := e.worstMiss(corrected)
	at.worstMiss = max(at.worstMiss, worst)
	if worst > rounding { // x itself may be off
		if further := at.responses(step.Level); further != nil {
			change, effect = e.explain(sum, misses, scale, further)
		}
	}
	share := Tie + missMargin*worst
	for j, t := range sum {
		noise := share*e.terms[j] + missMargin*math.Abs(effect[j])
		at.blocks[j] = blocksOf(-t, e.low[j], e.high[j], noise)
		at.hasMultiplier[j] = math.Abs(t) > Tolerance*e.terms[j]
		if step.Entropy != nil && step.Entropy[j] > 0 { // it is strictly convex
			at.blocks[j] = block{true, true}
		}
	}
	for i, y := range e.rows {
		if y != 0 {
			low, high := at.blocks[n+i].widen(0, 0)
			noise := share*leastMultiple(set.A, i, e.terms) + missMargin*math.Abs(change[i])
			at.blocks[n+i] = blocksOf(y, low, high, noise)
		}
		at.hasMultiplier[n+i] = y != 0
	}
	at.equationTerms = e.terms
	if c.Direction != nil {
		at.blockMultipliers(set, steps[0].M, c.Direction, share)
	}
	return nil
}

// worstMiss returns the greatest miss of the sums, relative to its terms.
func (e *equation) worstMiss(sum []float64) (worst float64) {
	for j, miss := range e.misses(sum) {
		if miss != 0 && e.terms[j] > 0 {
			worst = max(worst, min(math.Abs(miss)/e.terms[j], Tolerance))
		}
	}
	return worst
}

// widen returns [low, high], widened to infinity where b is blocked.
func (b block) widen(low, high float64) (float64, float64) {
	if b.down {
		low = math.Inf(-1)
	}
	if b.up {
		high = math.Inf(1)
	}
	return low, high
}

// blocksOf returns the blocks that a multiplier t in [low, high] leaves. If t is clearly above
// the least that it could be, a lower value would cost more, and likewise the other way.
func blocksOf(t, low, high, noise float64) block {
	t = min(max(t, low), high)
	return block{down: math.IsInf(low, -1) || t > low+noise, up: math.IsInf(high, 1) || t < high-noise}
}

// misses returns by how much each sum is beyond what z can balance.
func (e *equation) misses(sum []float64) []float64 {
	misses := make([]float64, len(sum))
	for j, t := range sum {
		misses[j] = t + min(max(-t, e.low[j]), e.high[j])
	}
	return misses
}

// firstLost returns the first variable whose sum misses by more than its scale allows, or −1.
func (e *equation) firstLost(sum, scale []float64) int {
	for j, miss := range e.misses(sum) {
		miss = math.Abs(miss)
		if !(miss <= Tolerance*scale[j]+min(Tie*e.tieTerms[j], Resolution*e.force)) {
			return j
		}
		held := blocksOf(-sum[j], e.low[j], e.high[j], Tie*e.own[j]) == block{true, true}
		carried := scale[j] > e.own[j]
		if e.force > 0 && !held && !carried && miss+epsilon*e.own[j] > Resolution*e.force {
			return j
		}
	}
	return -1
}

// leastMultiple returns the least multiple of row i of m in which some entry is as large as
// the terms of its column. It is infinite for an empty row.
func leastMultiple(m *kernel.CSR, i int, terms []float64) float64 {
	least := math.Inf(1)
	index, value := m.Row(i)
	for k, j := range index {
		least = min(least, terms[j]/math.Abs(value[k]))
	}
	return least
}

func (at *point) newEquation(set problem.Polyhedron, steps []problem.Step, c Step) (*equation, error) {
	n, step := len(at.x), steps[len(steps)-1]
	for _, j := range step.Undefined {
		if at.blocks[j] != (block{true, true}) {
			return nil, fmt.Errorf("the condition for %s is not finite", set.Name(j))
		}
	}
	op, err := evaluate(step.Level, at.x, c.Residuals)
	if err != nil {
		return nil, err
	}
	e := &equation{operator: op, combination: at.combine(set, steps, c), low: make([]float64, n), high: make([]float64, n)}
	for _, k := range step.Kinks {
		j, away := k.Variable, Tolerance*math.Abs(k.Center)
		e.low[j] += signed(k.Weight, at.x[j] > k.Center+away)
		e.high[j] += signed(k.Weight, at.x[j] >= k.Center-away)
		e.own[j] += k.Weight
		e.force = max(e.force, k.Weight)
	}
	for j, x := range at.x {
		b, entropic := at.blocks[j], step.Entropy != nil && step.Entropy[j] > 0
		if entropic && !(x > 0 || x == 0 && b.up) {
			return nil, fmt.Errorf("%s is %v, where the entropy could rise", set.Name(j), x)
		}
		endsDomain := step.Domain != nil && step.Domain[j] > 0 && x == 0
		b.down = b.down || endsDomain || entropic && x < underflow
		e.low[j], e.high[j] = b.widen(e.low[j], e.high[j])
	}
	e.tieTerms = make([]float64, n)
	for _, p := range e.parts[1:] {
		sparse.AddTransposedProduct(make([]float64, n), e.tieTerms, p.matrix, p.weights)
	}
	e.terms = floats.AddTo(make([]float64, n), e.own, e.tieTerms)
	sparse.AddTransposedProduct(make([]float64, n), e.terms, set.A, e.rows)
	return e, nil
}

func signed(v float64, positive bool) float64 {
	if positive {
		return v
	}
	return -v
}

// evaluate returns the level's operator at x, where least squares has the given residuals.
func evaluate(level problem.Level, x, residuals []float64) (operator, error) {
	var op operator
	op.value, op.own = image(sparse.Zero(0, 0), level.Q)
	sparse.AddProduct(op.value, op.own, level.M, x)
	for j, q := range level.Q {
		op.force = max(op.force, math.Abs(q))
		if v := math.Abs(op.value[j]); v > Tolerance*op.own[j] {
			op.force = max(op.force, v)
		}
	}
	for j, terms := range level.Terms {
		op.own[j] = max(op.own[j], terms)
	}
	for j, w := range level.Entropy {
		if w > 0 && x[j] > 0 {
			v := w * math.Log(x[j])
			op.value[j] += v
			op.own[j] += math.Abs(v) + w
			op.force = max(op.force, w)
		}
	}
	if level.B == nil {
		return op, nil
	}
	fitted, size := image(level.B, x)
	for i, r := range residuals {
		k := len(x) + i
		if !(math.Abs(fitted[k]-level.Target[i]-r) <= Tolerance*(size[k]+math.Abs(level.Target[i]))) {
			return op, fmt.Errorf("residual %d is %v, not %v", i, fitted[k]-level.Target[i], r)
		}
		_, row := level.B.Row(i)
		op.force = max(op.force, math.Abs(r)*floats.Norm(row, math.Inf(1)))
	}
	sparse.AddTransposedProduct(op.value, op.own, level.B, residuals)
	return op, nil
}
