package certificate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
)

// This file checks a point from the values of F and the projection onto X alone.
//
// Let r be the promised distance from the answer. The point x is in balance if X has a
// normal n, at a point within r of x, with
//
//	|Fᵢ(x) + nᵢ| ≤ allowanceᵢ  for every i.
//
// The allowance is how much Fᵢ was seen to change near x. Each entry has its own, so a
// steep row excuses no other. It is measured in two ways:
//
//  1. Each variable moves by a small share of itself. That is free of units, and most
//     answers pass.
//  2. A variable that should be zero has no size of its own. So each may also be off by
//     the promised error itself, against its own slope. That is more lenient, and the
//     paper's gap must first fail to refute x.
//
// This is a backward error: x is an equilibrium of an operator that is near F, entry by
// entry. It says nothing of the selection, nor of how well F's slopes locate x.

const (
	promise = 10 // tolerances that converged allows

	leastShare, maxShare = 1e-13, 1e-5 // of itself, that a variable moves: above rounding, and too short to feel curvature
	relativeSamples      = 2           // with few variables, one may fall in the null space
	balancingRounds      = 8           // each halves the logarithm of the imbalance
	balancedSpread       = 32          // of sampled slopes, which chance alone explains
	leastSlopeSamples    = 2           // directions in a round, each taken both ways

	gapReach   = 8     // multiples of r at which the gap is taken
	gapRounds  = 3     // each turns away from the steep variables that spoiled the last
	gapGrowth  = 100   // of its step, until X lets it go that far
	gapLength  = 1e3   // of max(1, ‖x‖): a longer step would lose r in the projection's rounding
	valueNoise = 1e-13 // of its terms, by which rounding may move a value
)

// ErrBudget says that the evaluations ran out before a check was done.
var ErrBudget = errors.New("the budget of evaluations is spent")

// An ImbalanceError says that a point did not pass as an equilibrium.
type ImbalanceError struct {
	Variables []int // the few that miss by most
	Names     []string
	// Distance is a proven lower bound on that from every equilibrium, or 0.
	Distance float64
}

func (e *ImbalanceError) Error() string {
	message := "F is not in balance"
	if len(e.Names) > 0 {
		message += " for " + problem.List(e.Names)
	}
	if e.Distance > 0 {
		message += fmt.Sprintf(", and no equilibrium lies within %.0e", e.Distance)
	}
	return message
}

// Values checks claims from the values of a problem's functions. It evaluates them only
// in Omega, and a second run gives the same verdict.
type Values struct {
	// Work is what the checks have done so far.
	Work problem.Work

	p      *problem.Problem
	ctx    context.Context
	budget int
	random *rand.Rand

	moved, inside, there []float64 // of raise
}

// NewValues returns a checker that evaluates F at most budget times. Each of its checks
// may end with [ErrBudget], or with the context's error.
func NewValues(ctx context.Context, p *problem.Problem, budget int) *Values {
	v := &Values{p: p, ctx: ctx, budget: budget, random: rand.New(rand.NewPCG(3, 4))}
	linalg.Allocate(p.N, &v.moved, &v.inside, &v.there)
	return v
}

// An evaluator stores an operator's value, and reports whether that is finite.
type evaluator func(dst, x []float64) (defined bool, err error)

func (v *Values) evaluateF(dst, x []float64) (bool, error) {
	if v.ctx.Err() == nil && v.Work.F >= v.budget {
		return false, ErrBudget
	}
	return v.evaluate(v.p.F.Apply, &v.Work.F, dst, x)
}

func (v *Values) evaluate(apply func(dst, x []float64), count *int, dst, x []float64) (bool, error) {
	if v.ctx.Err() != nil || kernel.FirstNotFinite(x) >= 0 {
		return false, v.ctx.Err()
	}
	*count++
	apply(dst, x)
	return kernel.FirstNotFinite(dst) < 0, nil
}

func (v *Values) project(set problem.Set, dst, x []float64) {
	v.Work.Projections++
	set.Project(dst, x)
}

// A balance is the condition above, at one point.
type balance struct {
	x, value, allowance []float64
	radius              float64   // r
	misses              []float64 // of the best normal so far, as multiples of the allowance
}

// CheckEquilibrium returns nil if x, which must come from X's projection, is an equilibrium
// to the tolerance. Otherwise it returns an [*ImbalanceError], or names a row that x breaks.
func (v *Values) CheckEquilibrium(x []float64, tolerance float64) error {
	promised := max(promise*tolerance, leastShare)
	if err := checkRows(v.p.X.Linear, x, promised); err != nil {
		return err
	}
	b := &balance{x: x, radius: promised * max(1, kernel.Norm(x))}
	linalg.Allocate(len(x), &b.value, &b.allowance)
	defined, err := v.evaluateF(b.value, x)
	if err != nil {
		return err
	}
	if !defined {
		variables := []int{max(0, kernel.FirstNotFinite(b.value))}
		return &ImbalanceError{Variables: variables, Names: problem.Names(v.p.Name, variables)}
	}

	share := min(promised, maxShare)
	for i, f := range b.value {
		b.allowance[i] = share * math.Abs(f)
	}
	lengths := floats.ScaleTo(make([]float64, len(x)), share, x)
	for range relativeSamples {
		if err := v.raise(b.allowance, v.evaluateF, x, b.value, lengths); err != nil {
			return err
		}
		if v.holds(b) {
			return nil
		}
	}

	distance, err := v.gapDistance(b, share)
	if err != nil {
		return err
	}
	if distance <= b.radius {
		distance = 0
		if err := v.allowForSlopes(b, promised); err != nil {
			return err
		}
		if v.holds(b) {
			return nil
		}
	}
	if v.ctx.Err() != nil { // a projection may have given up
		return v.ctx.Err()
	}
	variables := problem.Leading(b.misses)
	return &ImbalanceError{Variables: variables, Names: problem.Names(v.p.Name, variables), Distance: distance}
}

// checkRows returns an error if x breaks a row by more than an error of the given share in
// each variable explains. A projection is exact only relative to the largest variable.
func checkRows(set *problem.Polyhedron, x []float64, share float64) error {
	if set == nil {
		return nil
	}
	for i := range set.A.Rows() {
		var sum, slack float64
		index, value := set.A.Row(i)
		for e, j := range index {
			sum += value[e] * x[j]
			slack += share * math.Abs(value[e]) * max(1, math.Abs(x[j]))
		}
		if k := len(x) + i; !(sum >= set.Lower[k]-slack && sum <= set.Upper[k]+slack) {
			return fmt.Errorf("%s does not hold, since rounding defeats the projection", set.Name(k))
		}
	}
	return nil
}

// raise moves each xᵢ at random by up to lengthsᵢ, and then the opposite way, since Omega or
// a kink may hide one side. It raises each of rises to the change of that entry from value.
func (v *Values) raise(rises []float64, evaluate evaluator, x, value, lengths []float64) error {
	for i, length := range lengths {
		u := v.random.Float64() - 0.5
		v.moved[i] = x[i] + length*(u+math.Copysign(0.5, u))
	}
	for range 2 {
		v.p.Omega.Project(v.inside, v.moved)
		for i, t := range x {
			v.moved[i] = t - (v.moved[i] - t)
		}
		defined, err := evaluate(v.there, v.inside)
		if err == nil && !defined { // the domain may be no more than X
			v.project(v.p.X, v.there, v.inside)
			copy(v.inside, v.there)
			defined, err = evaluate(v.there, v.inside)
		}
		if err != nil {
			return err
		}
		if defined {
			for i, f := range v.there {
				rises[i] = max(rises[i], math.Abs(f-value[i]))
			}
		}
	}
	return nil
}

// allowForSlopes raises each allowance to the slope of that entry times the share of
// max(1, |xᵢ|). The slopes are those of Ruiz's method, with random directions in place of the
// Jacobian's entries. None is extrapolated beyond the change that such moves really make.
func (v *Values) allowForSlopes(b *balance, share float64) error {
	var errs, lengths, rises, slopes, greatest []float64
	linalg.Allocate(len(b.x), &errs, &lengths, &rises, &slopes, &greatest)
	for i, x := range b.x {
		errs[i] = share * max(1, math.Abs(x))
	}
	copy(lengths, errs)
	for round := range balancingRounds {
		clear(rises)
		for range leastSlopeSamples + math.Ilogb(float64(len(b.x)))/4 { // so that no row of many is unlucky in all
			if err := v.raise(rises, v.evaluateF, b.x, b.value, lengths); err != nil {
				return err
			}
		}
		if round == 0 {
			copy(greatest, rises)
		}
		floats.DivTo(slopes, rises, lengths)
		work := floats.MulTo(rises, rises, lengths)
		if linalg.Spread(work) <= balancedSpread {
			break
		}
		least := leastPositive(work)
		for i, w := range work {
			if w > 0 {
				lengths[i] = max(lengths[i]*math.Sqrt(least/w), leastShare*max(1, math.Abs(b.x[i])))
			}
		}
	}
	for i, slope := range slopes {
		b.allowance[i] = max(b.allowance[i], min(errs[i]*slope, greatest[i]))
	}
	return nil
}

// leastPositive returns the least positive entry, or 1 if there is none.
func leastPositive(values []float64) float64 {
	least := math.Inf(1)
	for _, v := range values {
		if v > 0 && v < least {
			least = v
		}
	}
	if math.IsInf(least, 1) {
		return 1
	}
	return least
}

// holds looks for the normal. For any positive diagonal D, the point p of X that is nearest
// to x − DF in the metric D⁻¹ has a normal n with F + n = D⁻¹(x − p). The ideal D is r over
// the allowance. Multiples of the identity are cheaper, and work for any set.
func (v *Values) holds(b *balance) bool {
	allowance := b.filledAllowance()
	least, greatest, ones := slices.Min(allowance), slices.Max(allowance), slices.Repeat([]float64{1}, len(b.x))
	b.misses = nil
	if v.holdsIn(v.p.X, ones, b.radius/greatest, b, allowance) {
		return true
	}
	if greatest == least {
		return false
	}
	if v.holdsIn(v.p.X, ones, b.radius/least, b, allowance) {
		return true
	}
	if v.p.X.Scaled == nil {
		return false
	}
	units := make([]float64, len(b.x))
	for i, a := range allowance {
		units[i] = math.Ldexp(1, (math.Ilogb(greatest)-math.Ilogb(a))/2)
	}
	scaled, ok := v.p.X.Scaled(units)
	return ok && v.holdsIn(scaled, units, b.radius/greatest, b, allowance)
}

// filledAllowance returns the allowances, with one for each entry that is always zero. A
// constraint can pass the force on a share to a large total, which F ignores, where it
// looks tiny. So it may do no more work over that variable's size than any other may.
func (b *balance) filledAllowance() []float64 {
	allowance := make([]float64, len(b.x))
	for i, a := range b.allowance {
		allowance[i] = a * math.Abs(b.x[i])
	}
	leastWork, least := leastPositive(allowance), leastPositive(b.allowance)
	for i, a := range b.allowance {
		allowance[i] = cmp.Or(a, min(least, leastWork/math.Abs(b.x[i])), least)
	}
	return allowance
}

// holdsIn tries D = step·units², given X in those units.
func (v *Values) holdsIn(set problem.Set, units []float64, step float64, b *balance, allowance []float64) bool {
	pushed, misses := make([]float64, len(b.x)), make([]float64, len(b.x))
	for i, d := range units {
		pushed[i] = b.x[i]/d - step*d*b.value[i]
	}
	p := make([]float64, len(b.x))
	v.project(set, p, pushed)
	floats.Mul(p, units)
	worst := 0.0
	for i, d := range units {
		move := math.Abs(b.x[i] - p[i])
		if math.Abs(b.value[i]) > allowance[i] { // a step that rounding swallowed shows no normal
			move += linalg.Epsilon * math.Abs(b.x[i])
		}
		misses[i] = move / min(step*d*d*allowance[i], b.radius)
		worst = max(worst, misses[i])
	}
	if !math.IsNaN(worst) && (b.misses == nil || worst < slices.Max(b.misses)) {
		b.misses = misses
	}
	return worst <= 1 && kernel.Distance(p, b.x) <= b.radius
}

// gapDistance returns a lower bound on the distance from x to every equilibrium x*.
//
// Any y in X has ⟨F(y), y − x*⟩ ≥ 0, and any normal n at p has ⟨n, p − x*⟩ ≥ 0. So
//
//	‖F(y) + n‖·‖x − x*‖ ≥ ⟨F(y), x − y⟩ + ⟨n, x − p⟩.
//
// With n = 0 that is the paper's gap. Here y lies part of the way along a projected step
// against F, which keeps it off a boundary where F may be infinite. The allowance of b must
// be the given share of F's terms.
func (v *Values) gapDistance(b *balance, share float64) (distance float64, err error) {
	var pushed, p, y, sum []float64
	linalg.Allocate(len(b.x), &pushed, &p, &y, &sum)
	force, reach := slices.Clone(b.value), gapReach*b.radius
	longest := gapLength * max(1, kernel.Norm(b.x))
	stepAgainstForce := func(step float64) float64 {
		kernel.AddScaledTo(pushed, b.x, -step, force)
		v.project(v.p.X, p, pushed)
		return kernel.Distance(p, b.x)
	}
	step := 2 * reach / kernel.Norm(force)
	if !kernel.Finite(step) {
		return 0, nil
	}
	moved := stepAgainstForce(step)
	for moved < reach && gapGrowth*step*kernel.Norm(force) < longest {
		step *= gapGrowth
		moved = stepAgainstForce(step)
	}
	for round := 0; round < gapRounds && moved > b.radius && distance <= b.radius; round++ {
		kernel.Lerp(y, b.x, min(0.5, reach/moved), p)
		if defined, err := v.evaluateF(force, y); !defined {
			return distance, err
		}
		moved = stepAgainstForce(step)
		gap := 0.0
		for i, x := range b.x {
			normal, rounding := (pushed[i]-p[i])/step, valueNoise*(b.allowance[i]/share+math.Abs(force[i]))
			gap += force[i]*(x-y[i]) + normal*(x-p[i]) - rounding*math.Abs(x-y[i]) - valueNoise*math.Abs(normal*x)
			sum[i] = math.Abs(force[i]+normal) + rounding
		}
		if bound := gap / kernel.Norm(sum); bound > distance {
			distance = bound
		}
	}
	return distance, nil
}
