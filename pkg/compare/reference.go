package compare

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/baseline"
	"github.com/ineireg/ineireg/pkg/problems/suite"
)

const (
	// looseTolerance is tried where Solve stalls or runs out at a tighter one.
	looseTolerance = 1e-6
	// promise is the factor by which the error of a converged Solve may exceed its tolerance.
	promise = 10
	// Solve gets this many of a method's budgets, and at least so many of the default one.
	// A failure then costs about as much as one more method.
	referenceBudgets = 10
)

// examine returns a comparison with all that is known before any method runs.
func examine(ctx context.Context, p suite.Instance, answer []float64, s Settings) (c Comparison, err error) {
	solve := func(tolerance float64) (ineireg.Result, error) {
		budget := referenceBudgets * min(max(s.Evaluations, DefaultEvaluations), math.MaxInt/referenceBudgets)
		return ineireg.Solve(ctx, p.Problem, p.Start, &ineireg.Settings{Tolerance: tolerance, MaxEvaluations: budget})
	}
	c = Comparison{Problem: p.Name, Tolerance: s.Tolerance, ErrorIs: cmp.Or(s.Measure, Distance)}
	if c.Traits, err = baseline.TraitsOf(p.Problem, p.Start); err != nil {
		return c, err
	}
	if c.Reference, err = solve(s.Tolerance); err != nil {
		return c, err
	}
	if status := c.Reference.Status; (status == ineireg.Stalled || status == ineireg.Limit) && s.Tolerance < looseTolerance {
		if loose, err := solve(looseTolerance); err == nil && loose.Status == ineireg.Converged {
			c.Reference, c.Tolerance = loose, looseTolerance
		}
	}
	onlyOne := c.hasOneEquilibrium()
	switch {
	case answer != nil:
		if err := c.useGiven(ctx, p.Problem, answer, s.Tolerance); err != nil {
			return c, cmp.Or(ctx.Err(), err)
		}
	case c.Tolerance > s.Tolerance:
		c.notef("Solve converged at the tolerance %g but not at %g, so distances below %.0e are not resolved.", looseTolerance, s.Tolerance, promise*looseTolerance)
	}
	if !c.Given && c.Reference.Checked == ineireg.Equilibrium && !onlyOne {
		c.notef("Solve's answer has passed as an equilibrium; that it is the best one rests on an estimate.")
	}
	switch {
	case !c.HasReference():
		c.ErrorIs = Residual
		c.notef("Solve did not converge (%s: %s). There are no distances, and the gap is taken from its best point.", c.Reference.Status, c.Reference.Message)
	case onlyOne:
		c.notef("There is only one equilibrium, so H has nothing to select.")
	case c.Traits.Mu == 0 && c.Given:
		c.notef("H is not known to be strongly monotone. If several equilibria tie for the best, the distance is to the given one.")
	case c.Traits.Mu == 0:
		c.notef("H is not known to be strongly monotone. If several equilibria tie for the best, the distance is to the one that Solve found.")
	}
	if c.ErrorIs == Residual {
		c.notef("The errors are residuals of the lower level. They do not see H, so the search favours a small η.")
	}
	if c.Traits.Estimated {
		c.notef("A Lipschitz constant was estimated from samples, so the step sizes may be longer than the theory allows.")
	}
	g, x0, err := newGauge(p, &c)
	if err == nil {
		c.Start = g.measure(x0)
	}
	return c, err
}

func (c *Comparison) notef(format string, args ...any) {
	c.Notes = append(c.Notes, fmt.Sprintf(format, args...))
}

// errorOf picks the measure by which methods are ranked.
func (c Comparison) errorOf(m Measures) float64 { return m.of(c.ErrorIs) }

// floor is the error below which two runs cannot be told apart.
func (c Comparison) floor() float64 {
	if c.ErrorIs == Distance {
		return promise * c.Tolerance
	}
	return max(c.Tolerance*c.Start.Residual, math.SmallestNonzeroFloat64)
}

// A gauge measures points, for one goroutine. Its evaluations count against no budget.
type gauge struct {
	oracle       *baseline.Oracle
	answer       []float64
	converged    bool
	errorIs      Measure
	value, point []float64
}

// newGauge also returns the start, projected onto X.
func newGauge(p suite.Instance, c *Comparison) (*gauge, []float64, error) {
	o, x0, err := baseline.NewOracle(p.Problem, p.Start)
	if err != nil {
		return nil, nil, err
	}
	return &gauge{o, c.Reference.X, c.HasReference(), c.ErrorIs, o.Vector(), o.Vector()}, x0, nil
}

func (g *gauge) measure(x []float64) Measures {
	m := Measures{Distance: g.distance(x), Residual: g.residual(x)}
	kernel.Lerp(g.point, x, 0.5, g.answer)
	g.oracle.H(g.value, g.point)
	kernel.AddScaledTo(g.point, x, -1, g.answer)
	m.Gap = math.Abs(kernel.Dot(g.value, g.point))
	return m
}

// rank takes only the measure by which methods are ranked, which is all that a search needs.
func (g *gauge) rank(x []float64) Measures {
	if g.errorIs == Distance {
		return Measures{Distance: g.distance(x)}
	}
	return Measures{Residual: g.residual(x)}
}

func (g *gauge) distance(x []float64) float64 {
	if !g.converged {
		return math.NaN()
	}
	return kernel.Distance(x, g.answer) / max(1, kernel.Norm(g.answer))
}

func (g *gauge) residual(x []float64) float64 {
	g.oracle.F(g.value, x)
	g.oracle.Descend(g.point, x, 1, g.value)
	return kernel.Distance(x, g.point)
}
