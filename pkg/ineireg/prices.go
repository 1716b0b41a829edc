package ineireg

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

// Prices returns the set of all valid prices at Result.X, to be asked like any other. It has a
// variable for each linear row of X, and then for each [Curve]. Its Result has the prices that h
// selects, which for nil are those of least norm, and says whether they are unique.
//
// A price is minus a multiplier. If F is the gradient of a cost, it is the rate at which the
// least cost changes with the row's limit, and all optima have the same set of prices.
//
// It is an error if X has no such rows, or if Result has no Multipliers.
func (q *Equilibria) Prices(ctx context.Context, h Operator) (*Equilibria, error) {
	at, err := q.mostExact(ctx)
	switch {
	case err != nil:
		return nil, err
	case at.Status != Converged:
		return nil, errors.New("ineireg: prices need a result that has converged")
	case at.Multipliers == nil:
		return nil, errors.New("ineireg: prices need multipliers, and the path engine found none. Use the interior engine")
	}
	p, err := q.problem.compile(ctx, len(at.X), q.settings.Names)
	if err != nil {
		return nil, err
	}
	valid, err := validPrices(p, at)
	if err != nil {
		return nil, fmt.Errorf("ineireg: %w", err)
	}
	settings := Settings{Tolerance: q.settings.Tolerance, MaxEvaluations: q.settings.MaxEvaluations, Engine: InteriorEngine}
	return FindEquilibria(ctx, Problem{F: make(linearCost, len(valid.Lower)), H: h, X: statedSet{valid}}, make([]float64, len(valid.Lower)), &settings)
}

// mostExact returns Result or, if the path engine found that, the same from the face. Only there is
// it plain which limits hold.
func (q *Equilibria) mostExact(ctx context.Context) (Result, error) {
	if q.Result.Status != Converged || q.Result.Engine == InteriorEngine {
		return q.Result, nil
	}
	if err := q.search(ctx); err != nil || q.face == nil {
		return q.Result, err
	}
	exact, err := q.solve(ctx, q.h, q.quiet())
	if exact.Status != Converged {
		return q.Result, err
	}
	return exact, nil
}

const (
	// A limit holds if the gap to it is within heldGap of the row's terms, plus what the
	// error of x explains. For a proved x, that is pointRounding of its largest entry.
	heldGap, pointRounding = 1e-11, 1e-14
	// A sum below cancelledSum times its terms is zero.
	cancelledSum = 1e-13
)

// validPrices returns the set of prices y with F(x) − Aᵀy + z = 0, where A has the gradients of the
// rows, and y and z may press only on limits that hold.
//
// In place of F(x) it takes what the result's own multipliers balance. So the set is never empty,
// although x has an error and the equations may outnumber the prices.
func validPrices(p *problem.Problem, at Result) (*LinearConstraints, error) {
	x, n := at.X, len(at.X)
	given := slices.Concat(at.Multipliers.Rows, at.Multipliers.Curves)
	tangent := tangentAt(p, x)
	switch rows := tangent.A.Rows(); {
	case rows == 0:
		return nil, errors.New("X has no rows that could have a price")
	case rows != len(given):
		return nil, errors.New("the result has no multipliers for the curved constraints. Use the interior engine")
	}
	shift := pointRounding * floats.Norm(x, math.Inf(1))
	if at.Engine != InteriorEngine {
		shift = promisedError * at.ErrorEstimate * max(1, kernel.Norm(x))
	}
	// signs returns the limits of the multiplier on limit k, of which one valid value is given.
	signs := func(k int, value, slack, multiplier float64) (lower, upper float64) {
		fixed := tangent.Lower[k] == tangent.Upper[k]
		if fixed || multiplier < 0 || value-tangent.Lower[k] <= slack {
			lower = math.Inf(-1)
		}
		if fixed || multiplier > 0 || tangent.Upper[k]-value <= slack {
			upper = math.Inf(1)
		}
		return lower, upper
	}

	valid := &LinearConstraints{A: sparse.AsMatrix(sparse.Transpose(tangent.A))}
	values, terms := make([]float64, len(given)), make([]float64, len(given))
	sparse.AddProduct(values, terms, tangent.A, x)
	for i, y := range given {
		_, gradient := tangent.A.Row(i)
		lower, upper := signs(n+i, values[i], heldGap*terms[i]+shift*kernel.Norm(gradient), y)
		valid.Lower, valid.Upper = append(valid.Lower, 0-upper), append(valid.Upper, 0-lower)
	}
	sums, terms := make([]float64, n), make([]float64, n)
	sparse.AddTransposedProduct(sums, terms, tangent.A, given)
	for j, z := range at.Multipliers.Bounds {
		force := -sums[j] - z
		if math.Abs(force) <= cancelledSum*(terms[j]+math.Abs(z)) {
			force = 0
		}
		lower, upper := signs(j, x[j], heldGap*math.Abs(x[j])+shift, z)
		valid.RowLower, valid.RowUpper = append(valid.RowLower, force+lower), append(valid.RowUpper, force+upper)
		valid.RowNames = append(valid.RowNames, "the balance of "+p.Name(j))
	}
	return valid, nil
}

// tangentAt returns X with each curve replaced by its tangent at x.
func tangentAt(p *problem.Problem, x []float64) problem.Polyhedron {
	set := *cmp.Or(p.X.Linear, p.X.Outer)
	set.Lower, set.Upper = slices.Clone(set.Lower), slices.Clone(set.Upper)
	var tangents sparse.Builder
	for i, curve := range p.X.Curved {
		own, gradient := make([]float64, len(curve.Variables)), make([]float64, len(curve.Variables))
		for k, j := range curve.Variables {
			own[k] = x[j]
		}
		curve.Gradient.Apply(gradient, own)
		for k, j := range curve.Variables {
			tangents.Add(i, j, gradient[k])
		}
		set.Lower, set.Upper = append(set.Lower, math.Inf(-1)), append(set.Upper, kernel.Dot(gradient, own)-curve.Value(own))
	}
	set.A = sparse.Stack(len(x), set.A, tangents.Matrix(len(p.X.Curved), len(x)))
	return set
}

// A statedSet is a polyhedron for the interior engine alone, which needs no projection.
type statedSet struct{ constraints *LinearConstraints }

func (s statedSet) Project(dst, x []float64)           { copy(dst, x) }
func (s statedSet) Constraints(int) *LinearConstraints { return s.constraints }
