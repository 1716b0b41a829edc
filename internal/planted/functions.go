package planted

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
)

// A Family is a kind of problem whose F is a plain function with slopes that change by
// many decades.
type Family string

// The families. The first three are F(x) = BᵀW(φ(Bx) − φ(Bx*)) for a rising φ and a
// positive diagonal W, with the variables in units up to 1e8 apart.
const (
	Exponentials Family = "exponentials" // on Rⁿ, as in a Poisson regression
	Logarithms   Family = "logarithms"   // on the orthant
	Powers       Family = "powers"       // from 0.3 to 5, on the orthant
	Logit        Family = "logit"        // cⱼ + ln(xⱼ)/θ on a simplex, where shares may be below 1e-40
)

// Families lists them all.
var Families = []Family{Exponentials, Logarithms, Powers, Logit}

// Function returns a least-norm problem of the family in n ≥ 2 variables.
func Function(family Family, n int, seed uint64) Case {
	r := random{rand.New(rand.NewPCG(seed, uint64(n)))}
	if family == Logit {
		return r.logit(n)
	}
	rows, spread := max(1, n/2), 4*r.Float64()
	if r.IntN(2) == 0 {
		rows = 2 * n
	}
	b, answer := r.matrix(rows, n), make([]float64, n)
	for j := range answer {
		unit := r.power(-spread, spread)
		answer[j] = (0.2 + r.Float64()) / unit
		for i := range rows {
			entry := b.At(i, j) * unit
			if family != Exponentials {
				entry = math.Abs(entry)
			}
			b.Set(i, j, entry)
		}
	}
	if rows < n { // the solution of least norm is a combination of B's rows
		weights := make([]float64, rows)
		for i := range weights {
			weights[i] = r.Float64()
		}
		answer = times(b.T(), weights)
		floats.Scale(r.power(-0.5, 0.7)/floats.Norm(times(b, answer), math.Inf(1)), answer)
	}
	c := Case{Problem: ineireg.Problem{X: set.Orthant{}, Omega: set.Orthant{}}, Start: make([]float64, n), Answer: answer}
	phi, exponent := math.Log, r.power(-0.5, 0.7)
	switch family {
	case Exponentials:
		phi, c.Problem = math.Exp, ineireg.Problem{}
	case Powers:
		phi = func(t float64) float64 { return math.Pow(t, exponent) }
	}
	c.Problem.F = r.composed(b, phi, answer)
	return c
}

// composed returns x ↦ BᵀW(φ(Bx) − φ(B·root)).
func (r random) composed(b mat.Matrix, phi func(float64) float64, root []float64) ineireg.Operator {
	targets := times(b, root)
	weights := make([]float64, len(targets))
	for i, t := range targets {
		targets[i], weights[i] = phi(t), r.power(-1, 1)
	}
	return ineireg.OperatorFunc(func(dst, x []float64) {
		t := times(b, x)
		for i, v := range t {
			t[i] = weights[i] * (phi(v) - targets[i])
		}
		clear(dst)
		linalg.AddMulTransVec(dst, b, t)
	})
}

func (r random) logit(n int) Case {
	total, theta := r.power(0, 4), r.power(-1.5, 0.7)
	costs, answer := make([]float64, n), make([]float64, n)
	for j := range costs {
		costs[j] = 10 + 20*r.Float64()
		answer[j] = math.Exp(-theta * costs[j])
	}
	floats.Scale(total/floats.Sum(answer), answer)
	f := ineireg.OperatorFunc(func(dst, x []float64) {
		for j, v := range x {
			dst[j] = costs[j] + math.Log(v)/theta
		}
	})
	p := ineireg.Problem{F: f, X: must(set.NewSimplex(total)), Omega: set.Orthant{}}
	return Case{Problem: p, Start: slices.Repeat([]float64{total / float64(n)}, n), Answer: answer}
}
