package ineireg

import (
	"context"
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/interior"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/ranges"
)

// A Range holds the least and the greatest value of a variable over all
// equilibria. An end is infinite if a checked ray shows that there is none, and NaN if it
// is not known. Min is never above Max.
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
	taken := false
	if compiled.IsAffine() && compiled.Formless() == nil && options.Engine != PathEngine {
		taken, err = certifiedRanges(ctx, compiled, ranges, variables, options)
	}
	if err == nil && !taken {
		err = searchedRanges(ctx, p, x0, n, ranges, variables, options)
	}
	if err != nil {
		return nil, err
	}
	for k, r := range ranges {
		ranges[k] = r.ordered(options.Tolerance)
	}
	return ranges, nil
}

// ordered returns r with its ends in order. Those of one point may cross by their errors.
// If they cross by more, one is wrong, and neither is known.
func (r Range) ordered(tolerance float64) Range {
	switch excess := r.Min - r.Max; {
	case excess > 10*tolerance*max(1, math.Abs(r.Min)):
		return Range{math.NaN(), math.NaN()}
	case excess > 0:
		return Range{r.Min - excess/2, r.Min - excess/2}
	}
	return r
}

// searchedRanges fills in the ends by one solve each, for a problem that is not affine. An end is
// infinite only if there is an equilibrium, and a checked ray that leads that way.
func searchedRanges(ctx context.Context, p Problem, x0 []float64, n int, ranges []Range, variables []int, settings Settings) error {
	solvable := sync.OnceValue(func() bool {
		r, err := Solve(ctx, Problem{F: p.F, X: p.X}, x0, &settings)
		return err == nil && r.Status == Converged
	})
	for k, j := range variables {
		for side, end := range []*float64{&ranges[k].Min, &ranges[k].Max} {
			if ctx.Err() != nil {
				return nil
			}
			sign := float64(1 - 2*side)
			p.H = coordinate{n, j, sign}
			r, err := Solve(ctx, p, x0, &settings)
			if err != nil {
				return err
			}
			if r.Status == Converged {
				*end = r.X[j]
			} else if r.Status == Diverged && r.Ray != nil && sign*r.Ray[j] < 0 && solvable() {
				*end = math.Inf(-int(sign))
			}
		}
	}
	return nil
}

// certifiedRanges fills in the ends that the interior engine can certify. It solves for the
// equilibria only once, and reports whether it took the problem.
func certifiedRanges(ctx context.Context, p *problem.Problem, dst []Range, variables []int, settings Settings) (taken bool, err error) {
	plain, err := p.Form(false)
	if err != nil {
		return false, fmt.Errorf("ineireg: %w", err)
	}
	options := interior.Settings{Tolerance: settings.Tolerance, MaxFactorizations: settings.MaxEvaluations}
	found, err := interior.Find(ctx, plain.X, plain.Levels[0], options)
	if err != nil {
		return false, fmt.Errorf("ineireg: Problem.X: %w", err)
	}
	if found.Equilibria != nil {
		var forms sparse.Builder
		for k, j := range variables {
			forms.Add(k, j, 1)
		}
		ends, _ := ranges.Find(ctx, found.Equilibria, forms.Matrix(len(variables), plain.X.A.Cols),
			ranges.Settings{Tolerance: options.Tolerance, MaxFactorizations: options.MaxFactorizations})
		for k, end := range ends {
			dst[k] = Range{end[0].Value, end[1].Value}
		}
	}
	return found.Status != problem.Declined, nil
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
