package ineireg

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/parts"
	"github.com/ineireg/ineireg/internal/path"
	"github.com/ineireg/ineireg/internal/problem"
)

// solvePath runs the path engine on a prepared problem, from a point x of X. The
// settings have their defaults filled in.
func solvePath(ctx context.Context, p Problem, x []float64, settings Settings) Result {
	options := path.Settings{Tolerance: settings.Tolerance, MaxEvaluations: settings.MaxEvaluations, MaxFactorizations: settings.maxFactorizations}
	if warm := settings.WarmStart; warm != nil {
		options.WarmEta, options.WarmTrail = warm.Eta, warm.trail
	}
	if report := settings.Progress; report != nil {
		options.Progress = func(evaluations int, eta float64, x []float64, errorEstimate float64) {
			report(Progress{Evaluations: evaluations, Eta: eta, X: x, ErrorEstimate: errorEstimate})
		}
	}
	posed := path.Problem{F: pathOperator(p.F), H: pathOperator(p.H), X: pathSet(ctx, p.X), Omega: pathSet(ctx, p.Omega)}
	if polyhedral, ok := p.X.(Polyhedral); ok {
		if c := polyhedral.Constraints(len(x)); c != nil {
			posed.Constraints = &path.Constraints{A: c.A, RowLower: c.RowLower, RowUpper: c.RowUpper, Lower: c.Lower, Upper: c.Upper}
		}
	}
	r := path.Solve(ctx, posed, x, options)
	var multipliers *Multipliers
	if posed.Constraints != nil && (r.Status == problem.Converged || r.Status == problem.Stalled) && kernel.Finite(r.Residual) {
		multipliers = new(Multipliers)
		multipliers.Rows, multipliers.Bounds = path.Multipliers(ctx, posed.Constraints, r.X, r.Value)
	}
	return Result{
		Status: Status(r.Status), Message: r.Message, X: r.X, ErrorEstimate: r.ErrorEstimate, Residual: r.Residual,
		Evaluations: r.Work.F, Eta: r.Eta, Work: Work(r.Work), Multipliers: multipliers, trail: r.Trail,
	}
}

// pathOperator resolves an operator's optional methods.
func pathOperator(op Operator) problem.Operator {
	out := problem.Operator{Apply: op.Apply, Identity: parts.IsIdentity(op), LeastSquares: parts.LeastSquares(op)}
	out.Matrix, out.Offset = parts.Affine(op)
	if known, ok := op.(StronglyMonotone); ok && positive(known.StrongMonotonicity()) {
		out.Modulus = known.StrongMonotonicity()
	}
	if smooth, ok := op.(DifferentiableOperator); ok {
		out.Jacobian = func(x []float64) mat.Matrix {
			if m := smooth.Jacobian(x); !holdsNil(m) {
				return m
			}
			return nil
		}
	}
	if smooth, ok := op.(JacobianMultiplier); ok {
		out.Product = smooth.JacobianProduct
	}
	return out
}

// pathSet resolves a set's optional methods.
func pathSet(ctx context.Context, s Set) problem.Set {
	out := problem.Set{Project: s.Project}
	if smooth, ok := s.(DifferentiableSet); ok {
		out.Derivative = func(z []float64) linalg.Map {
			if derivative := smooth.Derivative(z); derivative != nil {
				return derivative.Apply
			}
			return nil
		}
	}
	if scalable, ok := s.(Scalable); ok {
		out.Scaled = func(d []float64) (problem.Set, bool) {
			if scaled := scalable.Scaled(d); scaled != nil {
				return pathSet(ctx, fork(ctx, scaled)), true
			}
			return problem.Set{}, false
		}
	}
	return out
}
