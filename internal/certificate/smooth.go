package certificate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// A smooth problem is checked as the affine one that has its values and derivatives at x.
//
// Equal values make x a true equilibrium. Every direction that stays among the true
// equilibria also stays among those of the linearisation, and both sets are convex. So a
// point that is best among the latter is best among the true ones. A curve adds its Hessian,
// times its multiplier, to the Jacobian of the first level at which it holds.
//
// The converse fails at a flat root, such as that of x³, which has no certificate.

const (
	// negligibleDistance from a bound, over ‖x‖∞, may count as none.
	negligibleDistance = 1e-11
	// steepness is the share of its terms by which that distance must change an equation, to
	// confine the variable to about that distance.
	steepness = 1e-3
	// valueFlatness is the share of their terms by which rounding makes two values differ.
	valueFlatness = 1e-14
	farOut        = 1e9
	// rayStretch is how far along a ray a formula is tried, in multiples of max(1, ‖x‖∞).
	rayStretch = 10
	// slopeMargin times its typical error is how far a Jacobian may be off.
	slopeMargin = 1e3
	// A user's function is tried probeLength·‖x‖∞ away, or nearer where it is curved. Its change
	// must match its Jacobian's to probeMatch. No probe is shorter than the distance from a root that
	// Tolerance allows, within which a flat one would seem to have a slope.
	probeLength, probeShortening, probes, probeMatch = 1e-4, 1e-2, 3, 0.1
)

// isSmooth reports whether there is a curve or a piece.
func isSmooth(set problem.Polyhedron, steps []problem.Step) bool {
	return len(set.Curves) > 0 || slices.ContainsFunc(steps, func(s problem.Step) bool { return len(s.Pieces) > 0 })
}

// checkSmooth is [CheckSteps] for a smooth problem, once the shapes fit.
func checkSmooth(set problem.Polyhedron, steps []problem.Step, x []float64, c *Certificate) error {
	flat, err := tangentSet(set, x)
	if err != nil {
		return err
	}
	tangents, held := slices.Clone(steps), make([]bool, set.A.Rows())
	var tying []problem.Level // those that a later level relies on
	for k, step := range steps {
		tangents[k].Level = tangentLevel(set, step.Level, x, c.Steps[k].Rows, held)
		tangents[k].Terms = withNoise(tangents[k].Terms, steps[:k], tangents[:k], c.Steps[k])
		if k > 0 && k == len(steps)-1 {
			break
		}
		tying = append(tying, tangents[k].Level)
		if len(set.Sums) > 0 && CheckSlopes(context.Background(), set, step.Level, "", x) != nil {
			return errors.New("the Jacobian is not monotone once its sums are variables")
		}
	}
	flat.Lower, flat.Upper = TightBounds(flat, tying, x)
	if err := CheckSteps(flat, tangents, x, c); err != nil {
		return err
	}
	return checkKinks(set, steps, x, c)
}

// withNoise returns the terms of a step, raised until Tolerance of them covers what the errors of
// differences do to its ties.
func withNoise(terms []float64, earlier, tangents []problem.Step, c Step) []float64 {
	for k, step := range earlier {
		if entryError(step.Level) <= epsilon {
			continue
		}
		m := tangents[k].M
		sum, noise := make([]float64, m.Cols), make([]float64, m.Cols)
		if tie := c.MatrixTies[k]; tie != nil {
			sparse.AddProduct(sum, noise, m, tie)
			sparse.AddTransposedProduct(sum, noise, m, tie)
		}
		if k == 0 {
			sparse.AddTransposedProduct(sum, noise, m, c.Direction)
		}
		floats.Scale(slopeMargin*entryError(step.Level)/Tolerance, noise)
		if terms != nil {
			floats.Add(noise, terms)
		}
		terms = noise
	}
	return terms
}

// CheckSlopes returns a [*problem.NotMonotoneError] if a level has pieces, and its Jacobian at x is
// not monotone in the variables that can move. Any other error is the context's.
func CheckSlopes(ctx context.Context, set problem.Polyhedron, level problem.Level, name string, x []float64) error {
	if !level.NeedsSlopeTest() {
		return nil
	}
	n := len(x)
	l := systemOf(level).At(x, nil)
	still := func(j int) bool { return l.Vertical[j] || l.Undefined[j] || set.Lower[j] == set.Upper[j] }
	m := sparse.Compress(n, n, func(add func(i, j int, v float64)) {
		for i := range n {
			index, value := l.M.Row(i)
			for k, j := range index {
				if value[k] != 0 && !still(i) && !still(int(j)) {
					add(i, int(j), value[k])
				}
			}
		}
	})
	_, err := problem.MonotoneTest{Operator: name, Name: set.Name, EntryError: max(Tolerance, slopeMargin*entryError(level))}.Check(ctx, m)
	return err
}

// systemOf returns the smooth parts of a level, with no rows.
func systemOf(level problem.Level) problem.Nonlinear {
	return problem.Nonlinear{M: level.M, Q: level.Q, A: sparse.Zero(0, len(level.Q)), Pieces: level.Pieces}
}

// entryError returns the relative error of a level's Jacobian, or 0 if it has no pieces.
func entryError(level problem.Level) (worst float64) {
	for _, p := range level.Pieces {
		worst = max(worst, p.EntryError, epsilon)
	}
	return worst
}

// Tangent returns the set with each curve replaced by its tangent at x, or left out if there is
// none. It contains the set.
func Tangent(set problem.Polyhedron, x []float64) problem.Polyhedron {
	flat, err := tangentSet(set, x)
	if err != nil {
		flat = set
		flat.Curves = nil
	}
	return flat
}

// flatten returns the tangents of a set and of a level at x, without multipliers.
func flatten(set problem.Polyhedron, level problem.Level, x []float64) (problem.Polyhedron, problem.Level) {
	set = Tangent(set, x)
	return set, tangentLevel(set, level, x, nil, nil)
}

// tangentSet returns the set with each curve replaced by its tangent at x.
func tangentSet(set problem.Polyhedron, x []float64) (problem.Polyhedron, error) {
	if len(set.Curves) == 0 {
		return set, nil
	}
	n := len(x)
	l := problem.Nonlinear{M: sparse.Zero(n, n), Q: make([]float64, n), A: set.A, Curves: set.Curves}.At(x, make([]float64, set.A.Rows()))
	_, _, a, offset := l.Affine(x)
	set.A, set.Upper = a, slices.Clone(set.Upper)
	for _, c := range set.Curves {
		hasTangent := kernel.Finite(offset[c.Row]) && !slices.ContainsFunc(c.Gradient.Variables, func(j int) bool { return l.Undefined[j] })
		if !hasTangent {
			return set, fmt.Errorf("%s has no tangent at the point", set.Name(n+c.Row))
		}
		set.Upper[n+c.Row] -= offset[c.Row]
	}
	set.Curves = nil
	return set, nil
}

// tangentLevel returns the linearisation of a level whose rows have the multipliers y. held
// marks the curves that had one at an earlier level, and gains those that have one now.
func tangentLevel(set problem.Polyhedron, level problem.Level, x, y []float64, held []bool) problem.Level {
	var curves []problem.Curve
	for _, c := range set.Curves {
		if y[c.Row] > 0 && !held[c.Row] {
			curves, held[c.Row] = append(curves, c), true
			level.Holds = append(level.Holds, len(x)+c.Row)
		}
	}
	if len(curves) == 0 && len(level.Pieces) == 0 {
		return level
	}
	l := problem.Nonlinear{M: level.M, Q: level.Q, A: set.A, Pieces: level.Pieces, Curves: curves}.At(x, y)
	level.M, level.Q, _, _ = l.Affine(x)
	level.Pieces, level.Terms = nil, l.Terms
	// Q sets the operator's size, which rounding must not. Far out, though, a true constant is as small.
	for j, q := range level.Q {
		if math.Abs(q) <= valueFlatness*l.Terms[j] && math.Abs(x[j]) < farOut {
			level.Q[j] = 0
		}
	}
	for j, undefined := range l.Undefined {
		if undefined {
			level.Undefined = append(level.Undefined, j)
		}
	}
	return level
}

// TightBounds returns the limits of an affine set, with each bound moved to x if x is so near
// that no row and no equation of the levels would notice the difference.
//
// A logarithm may keep a variable at 1e-40. Its own equation notices that, and so does the row
// of a sum of such variables. Those do not count, since they are what confines it.
func TightBounds(set problem.Polyhedron, levels []problem.Level, x []float64) (lower, upper []float64) {
	n, near := len(x), negligibleDistance*floats.Norm(x[:set.Variables()], math.Inf(1))
	distance := make([]float64, n)
	for j, v := range x {
		distance[j] = min(v-set.Lower[j], set.Upper[j]-v)
	}
	for _, sum := range set.Sums {
		distance[sum.Variable] = math.Abs(x[sum.Variable])
	}
	noticed, confined := make([]bool, n), make([]bool, n)
	notice := func(m *kernel.CSR, i int, terms float64, except int) {
		index, value := m.Row(i)
		for k, j := range index {
			noticed[j] = noticed[j] || int(j) != except && math.Abs(value[k]*distance[j]) > Tolerance*terms
		}
	}
	for _, level := range levels {
		sum, terms := image(sparse.Zero(0, 0), level.Q)
		sparse.AddProduct(sum, terms, level.M, x)
		for j := range n {
			index, value := level.M.Row(j)
			k, found := slices.BinarySearch(index, int32(j))
			confined[j] = confined[j] || found && distance[j] <= near && value[k]*near > steepness*terms[j]
			if !confined[j] {
				notice(level.M, j, terms[j], j)
			}
		}
	}
	confining := make([]bool, set.A.Rows())
	for _, sum := range set.Sums {
		confining[sum.Row] = confined[sum.Variable]
	}
	value, terms := image(set.A, x)
	for i := range set.A.Rows() {
		if room := min(value[n+i]-set.Lower[n+i], set.Upper[n+i]-value[n+i]); !confining[i] {
			notice(set.A, i, max(terms[n+i], room), -1)
		}
	}
	lower, upper = slices.Clone(set.Lower), slices.Clone(set.Upper)
	for j, v := range x[:set.Variables()] {
		switch {
		case noticed[j] || !(distance[j] > 0 && distance[j] <= near):
		case v-lower[j] < upper[j]-v:
			lower[j] = v
		default:
			upper[j] = v
		}
	}
	return lower, upper
}

// risesBetween reports whether a level with pieces has ⟨F(a) − F(b), a − b⟩ above rounding, which
// no two of its solutions have. Values show a slope that is far too weak for differences.
func risesBetween(level problem.Level, a, b []float64) bool {
	if len(level.Pieces) == 0 {
		return false
	}
	system := systemOf(level)
	here, there := system.At(a, nil), system.Value(b)
	var rise, terms float64
	for j, v := range there {
		if d := a[j] - b[j]; d != 0 {
			rise, terms = rise+d*(here.Value[j]-v), terms+math.Abs(d)*(here.Terms[j]+math.Abs(v))
		}
	}
	return rise > valueFlatness*terms
}

// affineAlong reports whether the steps' pieces change along a ray as their tangents do, and the
// curves' gradients not at all. A formula that does so for a stretch does so for ever, since it is
// analytic. A user's function need not.
func affineAlong(set problem.Polyhedron, steps []problem.Step, x, d []float64) bool {
	n, length := len(x), rayStretch*max(1, floats.Norm(x, math.Inf(1)))/floats.Norm(d, math.Inf(1))
	way := floats.ScaleTo(make([]float64, n), length, d)
	there := floats.AddTo(make([]float64, n), x, way)
	follows := func(piece *problem.Piece, mayTurn bool) bool {
		system := systemOf(problem.Level{M: sparse.Zero(n, n), Q: make([]float64, n), Pieces: []*problem.Piece{piece}})
		here, far := system.At(x, nil), system.At(there, nil)
		if mayTurn {
			here.M.AddMulTo(here.Value, here.Value, way)
		}
		for j, v := range far.Value {
			if far.Undefined[j] || !(math.Abs(v-here.Value[j]) <= rayTolerance*(here.Terms[j]+far.Terms[j])) {
				return false
			}
		}
		return !piece.Opaque
	}
	for _, step := range steps {
		if slices.ContainsFunc(step.Pieces, func(p *problem.Piece) bool { return !follows(p, true) }) {
			return false
		}
	}
	return !slices.ContainsFunc(set.Curves, func(c problem.Curve) bool { return !follows(c.Gradient, false) })
}

// checkKinks returns an error if a user's function does not follow its Jacobian in a direction
// that the certificate relies on. At a kink, the Jacobian of one side says nothing of the other.
func checkKinks(set problem.Polyhedron, steps []problem.Step, x []float64, c *Certificate) error {
	for _, s := range c.Steps {
		for k, tie := range s.MatrixTies {
			move := make([]float64, len(x))
			if tie != nil {
				floats.ScaleTo(move, 2, tie)
			}
			if k == 0 && s.Direction != nil {
				floats.Sub(move, s.Direction)
			}
			opaque := slices.ContainsFunc(steps[k].Pieces, func(p *problem.Piece) bool { return p.Opaque })
			if opaque && !followsJacobian(set, steps[k].Level, x, move) {
				return fmt.Errorf("level %d has a kink or a flat root at the point, or its Jacobian is wrong", steps[k].Index+1)
			}
		}
	}
	return nil
}

// followsJacobian reports whether a level changes along a move as its Jacobian says.
func followsJacobian(set problem.Polyhedron, level problem.Level, x, move []float64) bool {
	n, size := len(x), floats.Norm(move, math.Inf(1))
	if size == 0 {
		return true
	}
	system := systemOf(level)
	l := system.At(x, nil)
	length := probeLength * cmp.Or(floats.Norm(x, math.Inf(1)), 1) / size
	for range probes {
		there, step := make([]float64, n), make([]float64, n)
		for j, v := range x {
			there[j] = min(max(v+length*move[j], set.Lower[j]), set.Upper[j])
			step[j] = there[j] - v
		}
		value, predicted := system.Value(there), make([]float64, n)
		l.M.AddMulTo(predicted, predicted, step)
		// Each equation counts by how far its variable moves, which makes the test independent of units.
		var miss, change, noise float64
		for j, d := range step {
			miss += math.Abs(d * (value[j] - l.Value[j] - predicted[j]))
			change += math.Abs(d * predicted[j])
			noise += math.Abs(d) * epsilon * l.Terms[j]
		}
		if miss+noise <= probeMatch*change {
			return true
		}
		length *= probeShortening
	}
	return false
}
