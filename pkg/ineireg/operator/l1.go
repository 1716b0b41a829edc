package operator

import (
	"cmp"
	"slices"

	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// L1 returns the selection of the least Σ wᵢ|xᵢ − cᵢ|, for weights w ≥ 0 and a
// center c. Nil weights are ones, and a nil center is the origin; with both nil
// it suits any dimension. Several equilibria may tie.
//
// The result is an [ineireg.L1Term]. Its Apply gives the subgradient of least norm.
func L1(weights, center []float64) (ineireg.Operator, error) {
	l := &l1{n: cmp.Or(len(weights), len(center))}
	var err error
	if len(weights) > 0 {
		l.weights, err = ownVector("weights", weights, l.n)
	}
	if err == nil && len(center) > 0 {
		l.center, err = ownVector("center", center, l.n)
	}
	if err != nil {
		return nil, problem.Inputf("operator.L1", "%w", err)
	}
	if i := slices.IndexFunc(weights, func(w float64) bool { return w < 0 }); i >= 0 {
		return nil, problem.Inputf("operator.L1", "weights[%d] is %v; it must not be negative", i, weights[i])
	}
	return l, nil
}

type l1 struct {
	n               int
	weights, center []float64
}

func (l *l1) Dim() int                        { return l.n }
func (l *l1) L1() (weights, center []float64) { return l.weights, l.center }

func (l *l1) Apply(dst, x []float64) {
	checkLengths(cmp.Or(l.n, len(x)), dst, x)
	for i, v := range x {
		dst[i] = entry(l.weights, i, 1) * float64(cmp.Compare(v, entry(l.center, i, 0)))
	}
}

// Prox moves each entry toward the center by t·wᵢ, but not beyond it.
func (l *l1) Prox(dst, x []float64, t float64) {
	checkLengths(cmp.Or(l.n, len(x)), dst, x)
	for i, v := range x {
		step := t * entry(l.weights, i, 1)
		dst[i] = min(max(entry(l.center, i, 0), v-step), v+step)
	}
}

// entry returns v[i], or the default if v is nil.
func entry(v []float64, i int, otherwise float64) float64 {
	if v == nil {
		return otherwise
	}
	return v[i]
}
