package path

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
)

// oracle is the search's access to the problem. It counts, enforces the budget
// and the context, and checks what comes back.
type oracle struct {
	problem.Problem   // with projections onto X counted
	given             *problem.Problem
	ctx               context.Context
	n                 int
	random            *rand.Rand // seeded, so that a second run gives the same bits
	work              problem.Work
	budget            int    // of evaluations of F
	maxFactorizations int    // 0 for any number
	tick              func() // called at intervals

	watchF, watchH    *witness // nil where monotonicity is settled
	failedProjections float64  // those that gave NaN
}

func newOracle(ctx context.Context, p *problem.Problem, n, budget int, tick func()) *oracle {
	o := &oracle{Problem: *p, given: p, ctx: ctx, n: n, random: rand.New(rand.NewPCG(1, 2)), budget: budget, tick: tick}
	o.X = o.counted(p.X)
	for _, m := range []*mat.Matrix{&o.F.Matrix, &o.H.Matrix} { // several parts read them, so once in the fastest form
		if *m != nil && !linalg.IsSparse(*m) && n <= largestDense {
			*m = mat.NewDense(n, n, linalg.RowMajor(*m))
		}
	}
	return o
}

// counted returns the set with its projections counted.
func (o *oracle) counted(set problem.Set) problem.Set {
	project := set.Project
	set.Project = func(dst, x []float64) {
		o.work.Projections++
		project(dst, x)
		if math.IsNaN(dst[0]) && kernel.FirstNotFinite(x) < 0 {
			o.failedProjections++
		}
	}
	return set
}

// names lists the variables in which a vector is largest.
func (o *oracle) names(v []float64) string {
	sizes := make([]float64, len(v))
	for i, t := range v {
		sizes[i] = math.Abs(t)
	}
	return problem.ListOf(problem.Leading(sizes), o.Name)
}

// interrupted returns the halt of a cancelled search, or nil.
func (o *oracle) interrupted() error {
	if o.ctx.Err() != nil {
		return cancelled
	}
	return nil
}

// evaluateF stores F(x) in dst. One evaluation of the budget is kept back for
// naturalResidual.
func (o *oracle) evaluateF(dst, x []float64) error {
	if o.ctx.Err() != nil {
		return cancelled
	}
	if o.work.F+1 >= o.budget {
		return budgetSpent(o.budget)
	}
	if err := linalg.CheckFinite("the iterate", x); err != nil {
		return err
	}
	o.F.Apply(dst, x)
	o.work.F++
	if o.work.F%max(leastTick, tickEntries/o.n) == 0 {
		o.tick()
	}
	return linalg.CheckFinite("F(x)", dst)
}

// evaluateH stores H(x) in dst.
func (o *oracle) evaluateH(dst, x []float64) error {
	o.H.Apply(dst, x)
	o.work.H++
	return linalg.CheckFinite("H(x)", dst)
}

// evaluate stores F(x) in f and H(x) in h, for an x in X.
func (o *oracle) evaluate(f, h, x []float64) error {
	if err := o.evaluateF(f, x); err != nil {
		return err
	}
	if err := o.watchF.see(x, f); err != nil {
		return err
	}
	if err := o.evaluateH(h, x); err != nil {
		return err
	}
	return o.watchH.see(x, h)
}

// naturalResidual returns ‖x − P_X(x − F(x))‖, or +Inf if that is not finite,
// and F(x).
func (o *oracle) naturalResidual(x []float64) (residual float64, value []float64) {
	var z, projected []float64
	linalg.Allocate(o.n, &value, &z, &projected)
	o.F.Apply(value, x)
	o.work.F++
	kernel.AddScaledTo(z, x, -1, value)
	if kernel.FirstNotFinite(z) < 0 {
		o.X.Project(projected, z)
		if r := kernel.Distance(x, projected); !math.IsNaN(r) {
			return r, value
		}
	}
	return math.Inf(1), value
}
