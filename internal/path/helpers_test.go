package path

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
)

// affine returns Mx + q, given q and the rows of M.
func affine(q []float64, entries ...float64) problem.Operator {
	m := mat.NewDense(len(q), len(q), entries)
	return problem.Operator{Matrix: m, Offset: q, Apply: func(dst, x []float64) {
		linalg.MulVec(dst, m, x)
		floats.Add(dst, q)
	}}
}

// opaque hides all but an operator's values.
func opaque(op problem.Operator) problem.Operator { return problem.Operator{Apply: op.Apply} }

var identity = problem.Operator{Identity: true, Modulus: 1, Apply: func(dst, x []float64) { copy(dst, x) }}

// above returns {x : x ≥ bound}, for a bound of 0 or −Inf, which no scaling changes.
func above(bound float64) problem.Set {
	return problem.Set{
		Project: func(dst, x []float64) {
			for i, v := range x {
				dst[i] = max(v, bound)
			}
		},
		Derivative: func(z []float64) linalg.Map {
			z = slices.Clone(z)
			return func(dst, v []float64) {
				for i := range v {
					if dst[i] = 0; z[i] > bound {
						dst[i] = v[i]
					}
				}
			}
		},
		Scaled: func([]float64) (problem.Set, bool) { return above(bound), true },
	}
}

var orthant, reals = above(0), above(math.Inf(-1))

func oracleOf(t *testing.T, f, h problem.Operator, x problem.Set, n int) *oracle {
	return newOracle(t.Context(), &problem.Problem{N: n, F: f, H: h, Pointwise: true, X: x, Omega: reals, Name: problem.Namer(n, nil, nil)}, n, 100_000, func() {})
}

// solverAt returns a stage solver that has measured the noise at x and η, and that stage.
func solverAt(t *testing.T, o *oracle, x []float64, eta float64) (*stageSolver, *stage) {
	t.Helper()
	slopes, err := measureSlopes(o, x)
	check(t, err)
	s := newStageSolver(newNoise(o, slopes, 1, x))
	check(t, s.noise.measure(x, eta, eta))
	st := newStage(eta, x)
	st.modulus, st.target = eta*slopes.modulusH.under(s.space), s.noise.level()
	return s, st
}

// curveThrough returns the curve with a node at each of 1, 1/4, 1/16, ….
func curveThrough(set problem.Set, count int, at func(eta float64) point) *curve {
	c := &curve{set: set}
	for k := range count {
		eta := math.Pow(etaRatio, -float64(k))
		c.add(node{point: at(eta), eta: eta})
	}
	return c
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantNear(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) || !(kernel.Distance(got, want) <= tolerance*max(1, kernel.Norm(want))) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func wantBetween(t *testing.T, what string, got, low, high float64) {
	t.Helper()
	if !(got >= low && got <= high) {
		t.Errorf("%s is %g, want it in [%g, %g]", what, got, low, high)
	}
}
