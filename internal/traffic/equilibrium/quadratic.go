package equilibrium

import (
	"context"
	"math"

	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/traffic/network"
)

// A quadratic is the second-order model of Beckmann's objective in the flows z
// moved along cycles,
//
//	−savingᵀz + ½·zᵀBᵀDBz,  −backward ≤ z ≤ forward,
//
// where B turns z into changes of link flows and D holds the links' slopes. The
// Hessian is singular, since route flows are not unique, and D spans many orders
// of magnitude. So the bounds, not curvature, often end a step.
type quadratic struct {
	terms []term
	slope []float64 // D
	z     []float64
	delay []float64 // by link, DBz
	work  []float64 // by link
	store []int32
	cg    linalg.FullCG
}

// A term is a cycle without its links of zero slope.
type term struct {
	from, to      []int32
	saving, noise float64
	curvature     float64
	lower, upper  float64
}

// gain returns minus the derivative of the model, given DBz.
func (t *term) gain(delay []float64) float64 {
	return t.saving + network.SumAt(delay, t.from) - network.SumAt(delay, t.to)
}

func (q *quadratic) reset(n *newton) {
	q.terms, q.store, q.slope = q.terms[:0], q.store[:0], n.slope
	sloped := func(links []int32) []int32 {
		start := len(q.store)
		for _, a := range links {
			if n.slope[a] > 0 {
				q.store = append(q.store, a)
			}
		}
		return q.store[start:]
	}
	for _, c := range n.cycles {
		_, size := c.saving(n.delay)
		q.terms = append(q.terms, term{
			from: sloped(c.from), to: sloped(c.to), saving: c.exactSaving(n.delay), noise: Roundoff * size,
			curvature: network.SumAt(n.slope, c.from) + network.SumAt(n.slope, c.to), lower: -c.backward, upper: c.forward,
		})
	}
	q.z, q.delay, q.work = network.Zeros(q.z, len(q.terms)), network.Zeros(q.delay, len(n.slope)), network.Zeros(q.work, len(n.slope))
}

// minimize lowers the model for n's cycles within n's budget, and returns z.
// Sweeps over single variables choose a face of the box, and conjugate
// gradients explore it.
func (q *quadratic) minimize(ctx context.Context, n *newton) []float64 {
	q.reset(n)
	first := q.sweep()
	for spent := 0; spent < n.budget && ctx.Err() == nil; spent += 2 {
		if q.sweep() <= sweepTolerance*first {
			break
		}
		for blocked := true; blocked && spent < n.budget && ctx.Err() == nil; {
			var products int
			products, blocked = q.explore(ctx, n.budget-spent, faceTolerance*first)
			spent += products
		}
	}
	return q.z
}

// sweep minimises over each variable in turn. It returns about twice the
// decrease.
func (q *quadratic) sweep() (decrease float64) {
	for i := range q.terms {
		t := &q.terms[i]
		gain := t.gain(q.delay)
		if math.Abs(gain) <= t.noise {
			continue
		}
		z := min(max(q.z[i]+gain/t.curvature, t.lower), t.upper)
		if step := z - q.z[i]; step != 0 {
			for _, a := range t.from {
				q.delay[a] -= step * q.slope[a]
			}
			for _, a := range t.to {
				q.delay[a] += step * q.slope[a]
			}
			q.z[i], decrease = z, decrease+gain*step
		}
	}
	return decrease
}

// explore improves the variables that are off their bounds. It returns the
// products with the Hessian that it took, and whether it met a bound.
func (q *quadratic) explore(ctx context.Context, budget int, enough float64) (products int, blocked bool) {
	var free []int
	var gain, diagonal []float64
	for i := range q.terms {
		if t := &q.terms[i]; q.z[i] > t.lower && q.z[i] < t.upper && t.curvature > 0 {
			free, gain, diagonal = append(free, i), append(gain, t.gain(q.delay)), append(diagonal, t.curvature)
		}
	}
	toLinks := func(v []float64) { // q.work = Bv
		products++
		clear(q.work)
		for k, i := range free {
			network.AddAt(q.work, q.terms[i].from, -v[k])
			network.AddAt(q.work, q.terms[i].to, v[k])
		}
	}
	multiply := func(dst, v []float64) {
		toLinks(v)
		for a, slope := range q.slope {
			q.work[a] *= slope
		}
		for k, i := range free {
			dst[k] = network.SumAt(q.work, q.terms[i].to) - network.SumAt(q.work, q.terms[i].from)
		}
	}
	// reach returns the fraction of v at which the first bound is met.
	reach := func(v []float64) float64 {
		reach := math.Inf(1)
		for k, i := range free {
			if z, t := q.z[i]+v[k], &q.terms[i]; z > t.upper {
				reach = min(reach, (t.upper-q.z[i])/v[k])
			} else if z < t.lower {
				reach = min(reach, (t.lower-q.z[i])/v[k])
			}
		}
		return reach
	}
	system := linalg.DampedSystem(multiply, diagonal, damping)
	// Stop once v is far outside the box: little of it can be used.
	system.Done = func(v, residual []float64, size float64) bool {
		farOutside := products%reachInterval == reachInterval-1 && reach(v) < leastReach
		if size <= enough || products >= budget || ctx.Err() != nil || farOutside {
			return true
		}
		for k, i := range free {
			if math.Abs(residual[k]) > q.terms[i].noise {
				return false
			}
		}
		return true
	}
	v := make([]float64, len(free))
	_, _ = q.cg.Solve(system, v, gain) // no product fails, and the model judges the step

	// Project v onto the box, and shorten it until the model falls, as it must
	// at the first bound.
	first, step := reach(v), make([]float64, len(free))
	for length := 1.0; ; length = max(length/backtrack, first*(1+pastBound)) {
		var decrease float64
		for k, i := range free {
			step[k] = min(max(q.z[i]+length*v[k], q.terms[i].lower), q.terms[i].upper) - q.z[i]
			decrease += gain[k] * step[k]
		}
		toLinks(step)
		for a, slope := range q.slope {
			decrease -= slope * q.work[a] * q.work[a] / 2
		}
		if decrease > 0 {
			for k, i := range free {
				q.z[i] = min(max(q.z[i]+length*v[k], q.terms[i].lower), q.terms[i].upper)
			}
			for a, slope := range q.slope {
				q.delay[a] += slope * q.work[a]
			}
			return products, first < 1
		}
		if !(length > first*(1+10*pastBound)) {
			return products, false
		}
	}
}
