package certificate

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// rayTolerance is how far a sum that a ray must keep at zero may miss, relative to its
// terms. It is tighter than Tolerance, since the miss grows without end along the ray.
const rayTolerance = 1e-12

// A Ray proves that a step has no solution. From X, the direction d stays among the solutions
// of the earlier steps. At all of those, ⟨operator, d⟩ < 0, so that none solves the step.
type Ray struct {
	Direction []float64
	// X solves the earlier steps, and then [RayStep] if there is one.
	X           []float64
	Certificate *Certificate
	// Rows is the rate at which the first level's multipliers change along the ray, if that
	// level is an earlier one and not symmetric.
	Rows []float64
}

// RayStep returns the linear step whose solutions make ⟨Mx, d⟩ greatest, and whether it is
// needed. It is not if Mᵀd = 0, as for any ray of a symmetric M.
func RayStep(step problem.Step, d []float64) (problem.Step, bool) {
	n, needed := len(d), false
	cost, terms := make([]float64, n), make([]float64, n)
	sparse.AddTransposedProduct(cost, terms, step.M, d)
	for j, v := range cost {
		cost[j] = 0
		if math.Abs(v) > rayTolerance*terms[j] {
			cost[j], needed = -v, true
		}
	}
	return problem.Step{Level: problem.Level{M: sparse.Zero(n, n), Q: cost}, Index: step.Index}, needed
}

// CheckRay returns nil if r proves that the last of the steps has no solution.
func CheckRay(set problem.Polyhedron, steps []problem.Step, r Ray) error {
	d, earlier, last := r.Direction, steps[:len(steps)-1], steps[len(steps)-1]
	if len(d) != set.A.Cols || kernel.FirstNotFinite(d) >= 0 {
		return errors.New("the ray has the wrong shape for this problem")
	}
	steepest, needed := RayStep(last, d)
	solved := slices.Clip(earlier)
	if needed {
		solved = append(solved, steepest)
	}
	if err := CheckSteps(set, solved, r.X, r.Certificate); err != nil {
		return err
	}
	if isSmooth(set, steps) {
		if len(last.Pieces) > 0 || needed || !affineAlong(set, earlier, r.X, d) {
			return errors.New("a tangent says nothing of this ray")
		}
		set, steps = Tangent(set, r.X), slices.Clone(steps)
		for k, step := range steps {
			_, steps[k].Level = flatten(set, step.Level, r.X)
		}
		earlier = steps[:len(earlier)]
	}
	value, terms := image(set.A, d)
	for k, v := range value {
		slack := rayTolerance * terms[k]
		if v < -slack && set.Lower[k] > math.Inf(-1) || v > slack && set.Upper[k] < math.Inf(1) {
			return fmt.Errorf("the ray meets a limit of %s", set.Name(k))
		}
	}
	for _, step := range steps {
		if err := checkStraight(set, step, r); err != nil {
			return fmt.Errorf("level %d: %w", step.Index+1, err)
		}
	}
	for k, step := range earlier {
		if err := checkStaysSolved(set, step, k == 0, r); err != nil {
			return fmt.Errorf("level %d: %w", step.Index+1, err)
		}
	}
	if slope, terms := slopeAlong(last, r); !(slope < -Tolerance*terms) {
		return fmt.Errorf("level %d does not push along the ray", last.Index+1)
	}
	return nil
}

// checkStraight checks that a step has no curvature along the ray.
func checkStraight(set problem.Polyhedron, step problem.Step, r Ray) error {
	d := r.Direction
	if curved(step.M, d, 0) {
		return errors.New("its matrix curves along the ray")
	}
	for j, w := range step.Entropy {
		if w > 0 && (d[j] != 0 || r.X[j] < 0) {
			return fmt.Errorf("the entropy of %s bounds the ray", set.Name(j))
		}
	}
	if step.B != nil {
		value, terms := image(step.B, d)
		for k := len(d); k < len(value); k++ {
			if math.Abs(value[k]) > rayTolerance*terms[k] {
				return fmt.Errorf("residual %d changes along the ray", k-len(d))
			}
		}
	}
	return nil
}

// checkStaysSolved checks that the ray stays among the solutions of a step, on which it is
// straight. The step's cost must not change. If Md is not zero, then multipliers of the limits
// that X touches must balance it.
func checkStaysSolved(set problem.Polyhedron, step problem.Step, first bool, r Ray) error {
	if slope, terms := slopeAlong(step, r); math.Abs(slope) > Tie*terms {
		return errors.New("the ray leaves its solutions")
	}
	if _, turns := RayStep(step, r.Direction); !turns {
		return nil
	}
	if !first {
		return errors.New("its operator changes along the ray")
	}
	at, err := locate(set, r.X)
	if err != nil {
		return err
	}
	cone := problem.Polyhedron{A: set.A, Name: set.Name}
	for _, b := range at.blocks {
		lower, upper := block{!b.down, !b.up}.widen(0, 0)
		cone.Lower, cone.Upper = append(cone.Lower, lower), append(cone.Upper, upper)
	}
	change := problem.Level{M: step.M, Q: make([]float64, len(r.X))}
	return CheckSteps(cone, []problem.Step{{Level: change}}, r.Direction, &Certificate{Steps: []Step{{Rows: r.Rows}}})
}

// slopeAlong returns ⟨operator, d⟩ far along a ray on which the step is straight, and its terms.
func slopeAlong(step problem.Step, r Ray) (slope, terms float64) {
	linear, _ := RayStep(step, r.Direction)
	slope = kernel.Dot(step.Q, r.Direction) - kernel.Dot(linear.Q, r.X)
	terms = kernel.AbsDot(step.Q, r.Direction) + kernel.AbsDot(linear.Q, r.X)
	for _, k := range step.Kinks {
		rise := k.Weight * math.Abs(r.Direction[k.Variable])
		slope, terms = slope+rise, terms+rise
	}
	return slope, terms
}
