package operator

import (
	"cmp"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// Entropy returns the selection of the least Σ xᵢ ln(xᵢ/pᵢ) among the equilibria
// with x ≥ 0, for a prior p > 0. A nil prior is ones, in any dimension. For
// probabilities, that selects the greatest entropy.
//
// The result is an [ineireg.EntropyTerm]. Its Apply gives 1 + ln(xᵢ/pᵢ), and
// takes an xᵢ below 1e-300 as that.
func Entropy(prior []float64) (ineireg.Operator, error) {
	if len(prior) == 0 {
		return &entropy{}, nil
	}
	p, err := ownVector("prior", prior, len(prior))
	if err != nil {
		return nil, problem.Inputf("operator.Entropy", "%w", err)
	}
	if i := slices.IndexFunc(p, func(v float64) bool { return v <= 0 }); i >= 0 {
		return nil, problem.Inputf("operator.Entropy", "prior[%d] is %v; it must be positive", i, p[i])
	}
	e := &entropy{p, make([]float64, len(p))}
	for i, v := range p {
		e.logPrior[i] = math.Log(v)
	}
	return e, nil
}

type entropy struct{ prior, logPrior []float64 }

func (e *entropy) Dim() int         { return len(e.prior) }
func (e *entropy) Prior() []float64 { return e.prior }

func (e *entropy) Apply(dst, x []float64) {
	checkLengths(cmp.Or(e.Dim(), len(x)), dst, x)
	for i, v := range x {
		dst[i] = 1 + math.Log(max(v, 1e-300)) - entry(e.logPrior, i, 0)
	}
}

// Prox solves 1 + ln(u/p) + (u − x)/t = 0. With u = tw, that is
// w + ln w = x/t − 1 + ln(p/t).
func (e *entropy) Prox(dst, x []float64, t float64) {
	checkLengths(cmp.Or(e.Dim(), len(x)), dst, x)
	shift := -1 - math.Log(t)
	for i, v := range x {
		if z := v/t + shift + entry(e.logPrior, i, 0); math.IsInf(z, 1) {
			dst[i] = v
		} else {
			dst[i] = t * wrightOmega(z)
		}
	}
}

// wrightOmega returns the w with w + ln w = z.
func wrightOmega(z float64) float64 {
	const exponential = -37 // below this, w = exp(z − w) is exp(z) to rounding
	var w float64
	switch {
	case z < exponential:
		return math.Exp(z)
	case z < 1:
		w = 1 / (1 + math.Exp(-z))
	default:
		w = z - math.Log(z)
	}
	// Both starts are within 30%, which Newton's method removes in four steps.
	for range 4 {
		w += (z - w - math.Log(w)) * (w / (1 + w))
	}
	return w
}
