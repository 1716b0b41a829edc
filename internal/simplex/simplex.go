// Package simplex minimises many linear costs over one polyhedron, each from the basis at
// which the last one ended.
//
// It is the primal simplex method with bounds. Each row has a variable of its own, so that
// the constraints are [A −I]·x = 0. A variable outside the basis may rest anywhere within
// its bounds. So any feasible point is a start, and there is no first phase.
//
// An answer is a proposal, for package certificate to check. That compares each sum with its
// own terms, so answers are refined to their last digit, and their zeros are exact.
package simplex

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ineireg/ineireg/internal/problem"
)

// A Solver holds a polyhedron, a point of it and a basis. It serves one goroutine.
type Solver struct {
	*program
	basis *basis
	x     []float64
	// The bounds that steps keep to. They are the program's, unless widened.
	low, high []float64
	widened   bool

	cost, y []float64
	pricing

	column, row []entry // of B⁻¹[A −I], for the pivot under way
	list        []entry
	sums        vector // by variables
	byRow       []float64
	random      *rand.Rand

	allowance int // the work that is left to the search under way
	// Pivots counts the steps of all searches so far.
	Pivots int
}

// A Solution is a point at which a cost is least, or a ray along which it falls without end.
type Solution struct {
	// With the multipliers Y of the rows, cost + AᵀY is zero where X is clear of its bounds.
	// Y is positive only at an upper limit, and negative only at a lower one.
	X, Y []float64
	Ray  []float64 // nil unless X and Y are
}

// ErrStalled says that a search took too much work, or that rounding kept undoing them.
var ErrStalled = errors.New("the simplex method did not settle")

// New returns a solver for the set, given a point that lies in it to rounding. If ctx ends, its
// basis is a poor one, and so is that of a clone.
func New(ctx context.Context, set problem.Polyhedron, point []float64) *Solver {
	s := newSolver(newProgram(set, point))
	activity := make([]float64, set.A.Rows())
	set.A.AddMulTo(activity, activity, point)
	var movable []int32
	for j, x := range slices.Concat(point, activity) {
		s.x[j] = s.clip(j, x/s.unit[j])
		if s.lower[j] < s.upper[j] {
			movable = append(movable, int32(j))
		}
	}
	s.basis.factorize(ctx, movable, choosing)
	s.resetWeights()
	return s
}

func newSolver(p *program) *Solver {
	size, rows := len(p.columns), len(p.rows)
	return &Solver{
		program: p, basis: newBasis(p.columns, rows), x: make([]float64, size), low: slices.Clone(p.lower), high: slices.Clone(p.upper),
		cost: make([]float64, size), y: make([]float64, rows), pricing: newPricing(size),
		sums: newVector(size), byRow: make([]float64, rows), random: rand.New(rand.NewPCG(1, 2)),
	}
}

// Clone returns a solver at the same point and basis. It only reads s.
func (s *Solver) Clone(ctx context.Context) *Solver {
	c := newSolver(s.program)
	copy(c.x, s.x)
	c.basis.factorize(ctx, s.basis.variables(), given)
	c.resetWeights()
	return c
}

// Minimize finds the least value of ⟨cost, x⟩. The error is [ErrStalled] or that of ctx.
// The solver can be used again after either.
func (s *Solver) Minimize(ctx context.Context, cost []float64) (Solution, error) {
	size := s.setCost(cost)
	s.allowance = workPerEntry * s.entries
	defer s.restoreBounds()
	s.price(refinements)
	for range maxRounds {
		ray, err := s.descend(ctx)
		if ray != nil || err != nil {
			return Solution{Ray: s.unscaled(ray)}, err
		}
		s.restoreBounds()
		if err := s.regainBounds(ctx); err != nil {
			return Solution{}, err
		}
		s.price(1 + refinements)
		if len(s.candidates) > 0 {
			continue
		}
		return Solution{X: s.unscaled(s.cleanPoint()), Y: s.unscaledMultipliers(size)}, nil
	}
	return Solution{}, ErrStalled
}

// Multipliers returns those of the present basis. If the cost is zero on [Solver.Direction],
// they show that every point is a solution.
func (s *Solver) Multipliers(cost []float64) []float64 {
	size := s.setCost(cost)
	s.price(1 + refinements)
	return s.unscaledMultipliers(size)
}

func (s *Solver) unscaledMultipliers(size float64) []float64 {
	y := make([]float64, len(s.y))
	for i, t := range s.y {
		y[i] = t * size / s.unit[s.n+i]
	}
	return y
}

// setCost scales the cost so that its largest entry is near 1, and returns the divisor.
func (s *Solver) setCost(cost []float64) float64 {
	for j, c := range cost {
		s.cost[j] = c * s.unit[j]
	}
	_, exponent := math.Frexp(largest(s.cost))
	size := math.Ldexp(1, exponent)
	for j := range cost {
		s.cost[j] /= size
	}
	return size
}

// Direction returns a random direction in which the equations and the fixed variables let x
// move. A linear form that is zero on it is constant, with probability 1.
func (s *Solver) Direction() []float64 {
	d := make([]float64, len(s.x))
	for j := range d {
		if s.basis.slot[j] < 0 && s.lower[j] < s.upper[j] {
			d[j] = s.random.NormFloat64()
		}
	}
	return s.unscaled(s.completeDirection(d))
}

func (s *Solver) unscaled(x []float64) []float64 {
	if x == nil {
		return nil
	}
	for j := range s.n {
		x[j] = x[j]*s.unit[j] + 0 // adding 0 turns −0 into 0
	}
	return x[:s.n]
}

func (p *program) clip(j int, x float64) float64 {
	if x < p.lower[j] {
		return p.lower[j]
	}
	if x > p.upper[j] {
		return p.upper[j]
	}
	return x
}

func largest(v []float64) (top float64) {
	for _, t := range v {
		if t = math.Abs(t); t > top {
			top = t
		}
	}
	return top
}
