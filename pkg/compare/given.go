package compare

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/ineireg/ineireg/internal/certificate"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/parts"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/baseline"
)

// useGiven makes a known answer the reference, in place of what Solve gave.
// It is an error if that answer passes at neither the tolerance nor the loose one.
func (c *Comparison) useGiven(ctx context.Context, p ineireg.Problem, answer []float64, tolerance float64) error {
	x, err := c.checkGiven(ctx, p, answer, tolerance)
	if err != nil && tolerance < looseTolerance {
		tolerance = looseTolerance
		x, err = c.checkGiven(ctx, p, answer, tolerance)
		c.notef("The given answer passes only at the tolerance %g, so distances below %.0e are not resolved.", tolerance, promise*tolerance)
	}
	if err != nil {
		return fmt.Errorf("the given answer %w", err)
	}
	checked := ineireg.Equilibrium
	if c.hasOnlyAnswer() {
		checked = ineireg.Certified
		c.notef("The answer was given. It agrees with the one that Solve proved.")
	} else {
		c.notef("The answer was given. It has passed as an equilibrium; that it is the best one is taken on trust.")
	}
	c.Reference = ineireg.Result{Status: ineireg.Converged, Checked: checked, Message: "the answer was given", X: x, ErrorEstimate: math.Inf(1)}
	c.Given, c.Tolerance = true, tolerance
	return nil
}

// hasOnlyAnswer reports whether Solve has proved an answer with which no other can tie.
func (c *Comparison) hasOnlyAnswer() bool {
	return c.Reference.Checked == ineireg.Certified && (c.Traits.Mu > 0 || c.hasOneEquilibrium())
}

func (c *Comparison) hasOneEquilibrium() bool {
	return c.Reference.Unique != nil && *c.Reference.Unique
}

// checkGiven returns the given answer, projected onto X, if it passes at a tolerance.
// Its errors go on from "the given answer".
func (c *Comparison) checkGiven(ctx context.Context, p ineireg.Problem, answer []float64, tolerance float64) ([]float64, error) {
	n := len(c.Reference.X)
	switch {
	case len(answer) != n:
		return nil, fmt.Errorf("has %d entries for %d variables", len(answer), n)
	case kernel.FirstNotFinite(answer) >= 0:
		return nil, errors.New("has an entry that is not finite")
	}
	_, x, err := baseline.NewOracle(p, answer)
	if err != nil {
		return nil, fmt.Errorf("cannot be used: %w", err)
	}
	size := max(1, kernel.Norm(x))
	if d := kernel.Distance(x, answer); d > promise*tolerance*size {
		return nil, fmt.Errorf("is not feasible: it lies %.2g from X", d)
	}
	if c.hasOnlyAnswer() {
		if d := kernel.Distance(x, c.Reference.X); d > promise*(tolerance+c.Tolerance)*size {
			return nil, fmt.Errorf("lies %.2g from the best equilibrium, which Solve has proved", d)
		}
		return x, nil
	}
	values := &problem.Problem{
		N: n, F: problem.Operator{Apply: parts.Fork(p.F).Apply},
		X: projection(p.X), Omega: projection(p.Omega), Name: problem.Namer(n, nil, nil),
	}
	if err := certificate.NewValues(ctx, values, math.MaxInt).CheckEquilibrium(x, tolerance); err != nil {
		return nil, fmt.Errorf("does not pass as an equilibrium: %w", err)
	}
	return x, nil
}

// projection returns a set as the checker takes it. Nil is the whole space.
func projection(s ineireg.Set) problem.Set {
	if s == nil {
		return problem.Set{Project: func(dst, x []float64) { copy(dst, x) }, Whole: true}
	}
	return problem.Set{Project: parts.Fork(s).Project}
}
