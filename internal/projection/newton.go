package projection

import (
	"context"
	"math"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
)

// This file is Newton's method on the dual problem. For multipliers y of the rows,
//
//	w = z − Aᵀy,  x = w clipped to the bounds.
//
// A positive multiplier belongs to its row's upper limit, and a negative one to
// the lower. The residual r of a row is its distance from that limit or, with no
// multiplier, by how much it is violated. It is the gradient of the dual function.
// Whatever y is, x is the exact projection of z onto the polyhedron with its rows
// moved by r. So r is all that needs checking.

const (
	// A residual this small against its terms is rounding. A row whose terms are
	// all near zero is measured against slightTerms of the largest variable.
	roundoff    = 1e-15
	slightTerms = 1e-3

	// Once steps stop helping, this much of the largest variable is accepted.
	tolerable = 1e-13

	// A face may have no solution, and the step along its dependent rows is then
	// r/δ. The damping is the δ at which that is at most this many times y.
	longestReach = 100

	// Once y has moved this many times the size of x, the updates of w have lost
	// too many digits.
	farAway = 64
)

// newton holds an iterate, which is also the start of the next projection.
type newton struct {
	problem.Polyhedron
	transpose *kernel.CSR
	n         int
	linear    bool // every face has a solution, so there is no damping

	y, low     []float64 // the multipliers are y + low, in twice the precision
	w, x, r, d []float64
	on         []bool // the face: free variables, then active rows

	system system
	search search
}

func newNewton(set problem.Polyhedron, transpose, k *kernel.CSR) newton {
	n, m := set.A.Cols, set.A.Rows()
	p := newton{Polyhedron: set, transpose: transpose, n: n, on: make([]bool, n+m)}
	p.system, p.search.side = system{k: k, n: n, work: make([]float64, n+m)}, make([]int8, n)
	linalg.Allocate(n, &p.w, &p.x, &p.search.rate, &p.search.next)
	linalg.Allocate(m, &p.y, &p.low, &p.r, &p.d)
	return p
}

// startFrom sets the multipliers. Nil is zero.
func (p *newton) startFrom(y []float64) {
	clear(p.y[copy(p.y, y):])
	clear(p.low)
	for i, v := range y {
		if v > 0 && !kernel.Finite(p.Upper[p.n+i]) || v < 0 && !kernel.Finite(p.Lower[p.n+i]) {
			p.y[i] = 0
		}
	}
}

// iterate takes up to so many steps, and reports whether x is then the projection
// of z. A variable below negligible counts as zero.
func (p *newton) iterate(ctx context.Context, z []float64, negligible float64, steps int) bool {
	p.recompute(z)
	before, moved := math.Inf(1), 0.0
	for {
		worst, overall := p.measure(negligible)
		if worst <= roundoff || overall <= tolerable && (worst > before/2 || steps == 0) {
			if !(moved > farAway*(kernel.Norm(p.x)+negligible)) {
				return kernel.FirstNotFinite(p.x) < 0
			}
			p.recompute(z)
			before, moved = math.Inf(1), 0
			continue
		}
		if steps--; steps < 0 || math.IsNaN(worst) || ctx.Err() != nil {
			return false
		}
		var damping float64
		if norm := kernel.Norm(p.r); !p.linear {
			damping = norm / (norm + kernel.Norm(p.y)) / longestReach
		}
		// A factor serves until the face changes, or its damping holds the steps back.
		overdamped := p.system.damping > max(rowShift, 10*damping) && worst > before/100
		if (overdamped || !p.system.holds(p.on)) && p.system.factorise(ctx, p.on, damping) != nil {
			return false
		}
		p.system.solve(p.d, p.r)
		length := kernel.Norm(p.d)
		before, moved = worst, moved+p.step()*length
	}
}

// recompute finds w in twice the precision, since it may be what little is left of
// a distant z.
func (p *newton) recompute(z []float64) {
	for j, high := range z {
		index, value := p.transpose.Row(j)
		var low float64
		for e, i := range index {
			if y := p.y[i]; y != 0 {
				high, low = linalg.AddProduct(high, low-value[e]*p.low[i], -value[e], y)
			}
		}
		p.w[j] = high + low
	}
}

// measure finds x, r and the face. It returns the greatest residual against the
// terms of its row, and the greatest against the largest variable.
func (p *newton) measure(negligible float64) (worst, overall float64) {
	n, largest := p.n, negligible
	for j, w := range p.w {
		x := w
		if w < p.Lower[j] {
			x = p.Lower[j]
		} else if w > p.Upper[j] {
			x = p.Upper[j]
		}
		p.x[j], p.on[j] = x, x == w && p.Lower[j] < p.Upper[j]
		if math.Abs(x) > largest {
			largest = math.Abs(x)
		}
	}
	for i, y := range p.y {
		index, value := p.A.Row(i)
		var sum, terms float64
		for e, j := range index {
			v := value[e] * p.x[j]
			sum, terms = sum+v, terms+math.Abs(v)
		}
		lower, upper := p.Lower[n+i], p.Upper[n+i]
		p.on[n+i] = true
		switch {
		case !kernel.Finite(terms):
			return math.NaN(), math.NaN()
		case y > 0 || y == 0 && sum > upper+roundoff*terms || lower == upper:
			sum -= upper
		case y < 0 || sum < lower-roundoff*terms:
			sum -= lower
		default:
			sum, p.on[n+i] = 0, false
		}
		if p.r[i] = sum; sum != 0 {
			worst = max(worst, math.Abs(sum)/(terms+slightTerms*largest))
			overall = max(overall, math.Abs(sum)/(terms+largest))
		}
	}
	return worst, overall
}
