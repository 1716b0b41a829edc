package operator

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// LeastNorm returns x ↦ x in any dimension, the gradient of ½‖x‖². As H it
// selects the equilibrium of least norm, as a nil H does.
func LeastNorm() ineireg.Operator { return identity{} }

type identity struct{}

func (identity) Apply(dst, x []float64)      { copy(dst, x) }
func (identity) StrongMonotonicity() float64 { return 1 }
func (identity) IsIdentity()                 {}

// Nearest returns x ↦ x − point, the gradient of ½‖x − point‖². As H it selects
// the equilibrium nearest to the point.
func Nearest(point []float64) (ineireg.Operator, error) {
	q, err := ownVector("point", point, len(point))
	if err != nil {
		return nil, problem.Inputf("operator.Nearest", "%w", err)
	}
	floats.Scale(-1, q)
	return newDiagonal(slices.Repeat([]float64{1}, len(q)), q), nil
}

// WeightedNorm returns the gradient of ½Σwᵢ(xᵢ − cᵢ)², for weights w ≥ 0 and a
// center c. A nil center is the origin. A zero weight leaves its variable out
// of the selection.
func WeightedNorm(weights, center []float64) (ineireg.Operator, error) {
	w, err := ownVector("weights", weights, len(weights))
	if err != nil {
		return nil, problem.Inputf("operator.WeightedNorm", "%w", err)
	}
	if i := floats.MinIdx(w); w[i] < 0 {
		return nil, problem.Inputf("operator.WeightedNorm", "weights[%d] is %v; it must not be negative", i, w[i])
	}
	q, err := ownOptional("center", center, len(w))
	if err != nil {
		return nil, problem.Inputf("operator.WeightedNorm", "%w", err)
	}
	floats.Mul(q, w)
	floats.Scale(-1, q)
	if i := kernel.FirstNotFinite(q); i >= 0 {
		return nil, problem.Inputf("operator.WeightedNorm", "weights[%d]·center[%d] overflows", i, i)
	}
	return newDiagonal(w, q), nil
}

// LinearCost returns the constant operator x ↦ cost, the gradient of ⟨cost, x⟩.
// As H it selects a cheapest equilibrium, of which there may be several.
func LinearCost(cost []float64) (ineireg.Operator, error) {
	q, err := ownVector("cost", cost, len(cost))
	if err != nil {
		return nil, problem.Inputf("operator.LinearCost", "%w", err)
	}
	return newDiagonal(make([]float64, len(q)), q), nil
}
