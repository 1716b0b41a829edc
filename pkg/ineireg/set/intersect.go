package set

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/parts"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
)

// Intersect returns the set of points that lie in all the sets, such as a ball and a box.
// Like [NewLinear], it does not search for one.
//
// Polyhedra make a [Polyhedron], if one states the dimension. With curved sets the result
// is [ineireg.Curved], and a projection onto it is a run of the interior engine. If a set
// does not state its constraints, a projection is Dykstra's method, which may be slow.
// Either gives NaN where it fails, as on an empty set.
func Intersect(sets ...ineireg.Set) (ineireg.Set, error) {
	if len(sets) == 0 {
		return nil, problem.Inputf("set", "there are no sets to intersect")
	}
	s := new(intersection)
	for k, member := range sets {
		if isNil(member) {
			return nil, problem.Inputf("set", "sets[%d] is nil", k)
		}
		dim := parts.Dim(member)
		if dim > 0 && s.dim > 0 && dim != s.dim {
			return nil, problem.Inputf("set", "sets[%d] has dimension %d, but an earlier one has %d", k, dim, s.dim)
		}
		s.dim = max(s.dim, dim)
		if inner, ok := member.(*intersection); ok {
			s.sets, s.curves = append(s.sets, inner.sets...), append(s.curves, inner.curves...)
		} else {
			s.sets = append(s.sets, member)
		}
	}
	switch {
	case len(sets) == 1:
		return sets[0], nil
	case s.dim == 0:
		return s, nil
	}
	if err := s.checkCurvesFit(s.dim); err != nil {
		return nil, err
	}
	linear, curves := s.Curves(s.dim)
	if linear == nil {
		return s, nil
	}
	polyhedron, err := NewLinear(*linear) // which finds bounds that cross
	switch {
	case err != nil:
		return nil, err
	case len(curves) == 0:
		return polyhedron, nil
	}
	return s, nil
}

// An intersection is the set of points that lie in the sets and meet the curves.
type intersection struct {
	sets   []ineireg.Set
	curves []ineireg.Curve
	dim    int
	ctx    context.Context // of a fork, and else nil
}

const (
	// projectionTolerance is that of the solve behind a projection.
	projectionTolerance = 1e-9
	// Dykstra's method ends once a round moves the point by dykstraTolerance of its size.
	dykstraTolerance = 1e-14
	dykstraRounds    = 100_000
)

func (s *intersection) Dim() int          { return s.dim }
func (s *intersection) Fork() ineireg.Set { return s.ForkContext(context.Background()) }

func (s *intersection) ForkContext(ctx context.Context) ineireg.Set {
	fork := &intersection{slices.Clone(s.sets), s.curves, s.dim, ctx}
	for k, member := range s.sets {
		fork.sets[k] = parts.ForkContext(ctx, member)
	}
	return fork
}

func (s *intersection) context() context.Context {
	if s.ctx == nil {
		return context.Background()
	}
	return s.ctx
}

func (s *intersection) checkCurvesFit(n int) error {
	for k, c := range s.curves {
		dim := parts.Dim(c.Gradient)
		if c.Variables == nil && dim > 0 && dim != n || c.Variables != nil && slices.Max(c.Variables) >= n {
			return problem.Inputf("set", "curves[%d] does not fit %d variables", k, n)
		}
	}
	return nil
}

// Curves returns the rows of the sets in order, their tightest bounds, and all curves.
func (s *intersection) Curves(n int) (*ineireg.LinearConstraints, []ineireg.Curve) {
	if s.checkCurvesFit(n) != nil {
		return nil, nil
	}
	all, allCurves := bounded(n, math.Inf(-1)), slices.Clone(s.curves)
	var blocks []placed
	for _, member := range s.sets {
		linear, curves := stated(member, n)
		if linear == nil || len(linear.Lower) != n || len(linear.Upper) != n {
			return nil, nil
		}
		for j := range n {
			all.Lower[j], all.Upper[j] = max(all.Lower[j], linear.Lower[j]), min(all.Upper[j], linear.Upper[j])
		}
		if all.Names == nil {
			all.Names = linear.Names
		}
		blocks, allCurves = append(blocks, placed{a: linear.A, row: len(all.RowLower)}), append(allCurves, curves...)
		all.RowLower, all.RowUpper = append(all.RowLower, linear.RowLower...), append(all.RowUpper, linear.RowUpper...)
		all.RowNames = append(all.RowNames, linear.RowNames...)
		for len(all.RowNames) < len(all.RowLower) {
			all.RowNames = append(all.RowNames, fmt.Sprint("row ", len(all.RowNames)))
		}
	}
	var err error
	if all.A, err = assemble(len(all.RowLower), n, blocks...); err != nil {
		return nil, nil
	}
	return all, allCurves
}

// Constraints returns those of Curves, or nil if there are curves.
func (s *intersection) Constraints(n int) *ineireg.LinearConstraints {
	if len(s.curves) > 0 {
		return nil
	}
	if linear, curves := s.Curves(n); len(curves) == 0 {
		return linear
	}
	return nil
}

func (s *intersection) Project(dst, x []float64) {
	if !usable(s.dim, dst, x) {
		return
	}
	x = apart(dst, x)
	linear, curves := s.Curves(len(x))
	switch {
	case linear == nil:
		s.alternate(dst, x)
		return
	case meets(linear, curves, x):
		copy(dst, x)
		return
	}
	fill(dst, math.NaN())
	if f, err := operator.Nearest(x); err == nil {
		s.solve(dst, ineireg.Problem{F: f, X: constraintsOnly{s}}, x)
	}
}

// meets reports whether x meets the constraints.
func meets(linear *ineireg.LinearConstraints, curves []ineireg.Curve, x []float64) bool {
	within := func(lower, v, upper []float64) bool {
		for i := range v {
			if !(lower[i] <= v[i] && v[i] <= upper[i]) {
				return false
			}
		}
		return true
	}
	rows := make([]float64, len(linear.RowLower))
	if linear.A != nil {
		linear.A.(*operator.Sparse).DoNonZero(func(i, j int, v float64) { rows[i] += v * x[j] })
	}
	if !within(linear.Lower, x, linear.Upper) || !within(linear.RowLower, rows, linear.RowUpper) {
		return false
	}
	return !slices.ContainsFunc(curves, func(c ineireg.Curve) bool {
		own := x
		if c.Variables != nil {
			own = make([]float64, len(c.Variables))
			for k, j := range c.Variables {
				own[k] = x[j]
			}
		}
		return !(c.Value(own) <= 0)
	})
}

// solve stores in dst the solution of a problem on the set, if it finds one.
func (s *intersection) solve(dst []float64, p ineireg.Problem, start []float64) ineireg.Status {
	settings := ineireg.Settings{Engine: ineireg.InteriorEngine, Tolerance: projectionTolerance}
	result, err := ineireg.Solve(s.context(), p, start, &settings)
	if err != nil {
		return ineireg.Stalled
	}
	if result.Status == ineireg.Converged {
		copy(dst, result.X)
	}
	return result.Status
}

// constraintsOnly is a set for the solve behind its own projection, which must not recur.
// Its Project is false, so of that solve only a converged point counts.
type constraintsOnly struct{ set *intersection }

func (c constraintsOnly) Project(dst, x []float64) { copy(dst, x) }

func (c constraintsOnly) Constraints(n int) *ineireg.LinearConstraints { return c.set.Constraints(n) }

func (c constraintsOnly) Curves(n int) (*ineireg.LinearConstraints, []ineireg.Curve) {
	return c.set.Curves(n)
}

// alternate projects by Dykstra's method: onto each set in turn, after adding back what
// the last projection onto that set took away.
func (s *intersection) alternate(dst, x []float64) {
	n, sets, tolerance := len(x), s.sets, dykstraTolerance
	if s.checkCurvesFit(n) != nil {
		fill(dst, math.NaN())
		return
	}
	if len(s.curves) > 0 {
		sets = append(slices.Clone(sets), &intersection{curves: s.curves, ctx: s.ctx})
		tolerance = projectionTolerance
	}
	taken, before, next := make([]float64, n*len(sets)), make([]float64, n), make([]float64, n)
	copy(dst, x)
	for round := 0; round < dykstraRounds && s.context().Err() == nil; round++ {
		var moved, size float64
		for k, member := range sets {
			own := taken[k*n : (k+1)*n]
			kernel.AddScaledTo(before, dst, 1, own)
			member.Project(next, before)
			kernel.AddScaledTo(own, before, -1, next)
			moved, size = max(moved, kernel.Distance(next, dst)), max(size, kernel.Norm(before))
			copy(dst, next)
		}
		if !(moved > tolerance*size) { // or a projection gave NaN
			return
		}
	}
	fill(dst, math.NaN())
}

func (s *intersection) Support(dst, c []float64) float64 {
	if !usable(s.dim, dst, c) {
		return math.NaN()
	}
	c = apart(dst, c)
	cost := make([]float64, len(c))
	kernel.AddScaledTo(cost, cost, -1, c)
	f, err := operator.LinearCost(cost)
	if linear, _ := s.Curves(len(c)); err != nil || linear == nil {
		return math.NaN()
	}
	switch s.solve(dst, ineireg.Problem{F: f, X: s}, nil) {
	case ineireg.Converged:
		return kernel.Dot(c, dst)
	case ineireg.Diverged:
		return math.Inf(1)
	}
	return math.NaN()
}

// Diameter returns the least of the sets' own, as an upper bound.
func (s *intersection) Diameter(n int) (d float64, exact bool) {
	d = math.Inf(1)
	for _, member := range s.sets {
		if measured, ok := member.(ineireg.MeasuredSet); ok {
			own, _ := measured.Diameter(n)
			d = min(d, own)
		}
	}
	return d, false
}
