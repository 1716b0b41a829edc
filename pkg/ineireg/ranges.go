package ineireg

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/interior"
	"github.com/ineireg/ineireg/internal/problem"
)

// A Range holds the least and the greatest value of a variable over all
// equilibria. An end is infinite if there is none, and NaN if the search for it did
// not converge.
type Range struct{ Min, Max float64 }

// Ranges returns the range of each of the given variables, which are counted from
// 0. It ignores p.H. The other arguments are as for [Solve], and the budget holds
// for each end.
func Ranges(ctx context.Context, p Problem, x0 []float64, variables []int, settings *Settings) ([]Range, error) {
	options, err := settings.withDefaults()
	if err != nil {
		return nil, err
	}
	n, err := p.dimension(x0, "x0")
	if err != nil {
		return nil, err
	}
	ranges := make([]Range, len(variables))
	for k, j := range variables {
		if j < 0 || j >= n {
			return nil, fmt.Errorf("ineireg: variables[%d] is %d, but the problem has the variables 0 to %d", k, j, n-1)
		}
		ranges[k] = Range{math.NaN(), math.NaN()}
	}
	p.H, options.WarmStart = nil, nil
	compiled, err := p.compile(ctx, n, options.Names)
	if err != nil {
		return nil, err
	}
	if compiled.Formless() == nil && options.Engine != PathEngine {
		if err := certifiedRanges(ctx, compiled, ranges, variables, options); err != nil {
			return nil, err
		}
	}
	for k, j := range variables {
		for side, end := range []*float64{&ranges[k].Min, &ranges[k].Max} {
			sign := float64(1 - 2*side)
			if !math.IsNaN(*end) || ctx.Err() != nil {
				continue
			}
			p.H = coordinate{n, j, sign}
			r, err := Solve(ctx, p, x0, &options)
			if err != nil {
				return nil, err
			}
			if r.Status == Converged {
				*end = r.X[j]
			} else if r.Status == Diverged && (r.Ray == nil || sign*r.Ray[j] < 0) && !isBounded(p.X, n, j, sign) && hasEquilibrium(ctx, p, x0, options) {
				*end = math.Inf(-int(sign))
			}
		}
	}
	return ranges, nil
}

// certifiedRanges fills in the ends that the interior engine can certify. It solves for the
// equilibria only once.
func certifiedRanges(ctx context.Context, p *problem.Problem, ranges []Range, variables []int, settings Settings) error {
	plain, err := p.Form()
	if err != nil {
		return fmt.Errorf("ineireg: %w", err)
	}
	options := interior.Settings{Tolerance: settings.Tolerance, MaxFactorizations: settings.MaxEvaluations}
	found, err := interior.Find(ctx, plain.X, plain.Levels[0], options)
	if err != nil {
		return fmt.Errorf("ineireg: Problem.X: %w", err)
	}
	for k, j := range variables {
		if found.Equilibria == nil || ctx.Err() != nil {
			break
		}
		least := func(sign float64) float64 {
			cost := make([]float64, plain.X.A.Cols)
			cost[j] = sign
			return found.Equilibria.Least(ctx, cost, options).Value
		}
		ranges[k] = Range{least(1), 0 - least(-1)}
	}
	return nil
}

// isBounded reports whether a set states a bound that keeps sign·x[j] from falling.
func isBounded(set Set, n, j int, sign float64) bool {
	c := constraintsOf(set, n)
	return c != nil && !math.IsInf(min(sign*c.Lower[j], sign*c.Upper[j]), -1)
}

func hasEquilibrium(ctx context.Context, p Problem, x0 []float64, settings Settings) bool {
	p.H = nil
	r, err := Solve(ctx, p, x0, &settings)
	return err == nil && r.Status == Converged
}

// coordinate is the gradient of the cost sign·x[j], in dimension n.
type coordinate struct {
	n, j int
	sign float64
}

func (c coordinate) Apply(dst, _ []float64) {
	clear(dst)
	dst[c.j] = c.sign
}

func (c coordinate) Affine() (mat.Matrix, []float64) {
	q := make([]float64, c.n)
	q[c.j] = c.sign
	return mat.NewDiagDense(c.n, nil), q
}
