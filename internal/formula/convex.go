package formula

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
)

// Witness looks for a point of the box at which f, which has no kink, is not convex. The
// point has an entry for each of the variables, which are those of f. It is nil if the
// rules of composition prove f convex, or if no sampled Hessian is indefinite.
func (b *Box) Witness(f Node, variables []int) ([]float64, error) {
	if b.ProvesConvex(f) {
		return nil, nil
	}
	field, err := b.g.LocalGradient(f, variables)
	if err != nil {
		return nil, err
	}
	count := min(samples, max(fewSamples, sampledEntries/(1+len(field.tape.target))))
	if b.g.nodes[f].degree <= 2 {
		count = 1
	}
	r, x := field.tape.newRun(), make([]float64, len(variables))
	random := rand.New(rand.NewPCG(1, 1))
	for k := range count {
		b.sample(x, variables, random, k)
		if kernel.FirstNotFinite(r.evaluate(x)) >= 0 {
			continue
		}
		r.sizes()
		sizes := slices.Clone(r.jacobian(true).Value)
		if kernel.FirstNotFinite(sizes) < 0 && Indefinite(b.unfixed(r.jacobian(false), variables), sizes) {
			return x, nil
		}
	}
	return nil, nil
}

// unfixed clears the rows and columns of the variables that cannot move.
func (b *Box) unfixed(h *kernel.CSR, variables []int) *kernel.CSR {
	fixed := func(k int) bool { return b.Lower[variables[k]] == b.Upper[variables[k]] }
	for i := range h.Rows() {
		columns, values := h.Row(i)
		for k, j := range columns {
			if fixed(i) || fixed(int(j)) {
				values[k] = 0
			}
		}
	}
	return h
}

// sample draws point k. The first points are of about unit size, and every other one has
// no negative free variable, so that roots and logarithms of many variables exist.
func (b *Box) sample(x []float64, variables []int, random *rand.Rand, k int) {
	spread := decades * min(1, float64(k)/(samples/2))
	common := spread * (2*random.Float64() - 1)
	for i, j := range variables {
		exponent := common
		if k%3 == 2 {
			exponent = spread * (2*random.Float64() - 1)
		}
		distance := math.Pow(10, exponent) * (0.5 + random.Float64())
		switch lower, upper := b.Lower[j], b.Upper[j]; {
		case kernel.Finite(upper-lower) && (k%4 < 2 || distance >= upper-lower):
			x[i] = lower + (upper-lower)*random.Float64()
		case kernel.Finite(lower):
			x[i] = lower + distance
		case kernel.Finite(upper):
			x[i] = upper - distance
		case k%2 == 0:
			x[i] = distance
		default:
			x[i] = math.Copysign(distance, random.Float64()-0.5)
		}
	}
}

// Indefinite reports whether the symmetric q is proven to have a negative eigenvalue, beyond
// the rounding of its entries. Sizes has that of each entry's terms, or is nil for the
// entry's own.
func Indefinite(q *kernel.CSR, sizes []float64) bool {
	n := q.Rows()
	each := func(visit func(i, j int, v, size float64)) {
		for i := range n {
			for k := q.Start[i]; k < q.Start[i+1]; k++ {
				size := math.Abs(q.Value[k])
				if sizes != nil {
					size = sizes[k]
				}
				visit(i, int(q.Index[k]), q.Value[k], size)
			}
		}
	}
	root := make([]float64, n)
	each(func(i, j int, _, size float64) {
		if i == j {
			root[i] = math.Sqrt(size)
		}
	})
	var scaled sparse.Builder // to a diagonal of unit size, and shifted by the rounding
	for i := range n {
		if root[i] == 0 {
			scaled.Add(i, i, 1)
		}
	}
	proven := false
	each(func(i, j int, v, size float64) {
		if root[i] == 0 || root[j] == 0 { // a row with a zero on the diagonal must be zero
			proven = proven || math.Abs(v) > dataRounding*size
			return
		}
		scaled.Add(i, j, v/root[i]/root[j]/2)
		scaled.Add(j, i, v/root[i]/root[j]/2)
		scaled.Add(i, i, dataRounding*size/root[i]/root[j])
	})
	if proven {
		return true
	}
	k, ctx := scaled.Matrix(n, n), context.Background()
	factor, err := sparse.Analyze(ctx, k, true)
	if err != nil || factor.Flops() > maxFlops {
		return false
	}
	replaced, err := factor.Refactor(ctx, k.Value, sparse.Pivots{Tiny: dataRounding / 2, Replacement: 1})
	return replaced > 0 || errors.Is(err, sparse.ErrNotFinite)
}
