package interior

import (
	"math"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
)

// A standard form is a reduced program with Ax = b, in units in which its numbers
// are near 1. Each row that is no equation has gained a slack variable.
//
// Its unknowns are one vector (x, y), and its equations likewise: first
// Mx + q + Aᵀy + z = 0, then Ax − b = 0.
type standard struct {
	n, variables int // with and without the slacks
	m, a, at     *kernel.CSR
	symmetric    bool
	squares      bool // as in program
	bounds       limits
	constant     []float64 // (q, −b)
	inherited    []float64 // the size of the terms that presolve summed into constant
	slackRow     []int     // the row of each slack
	units        units
	nonlinear    *nonlinear // nil for an affine program
}

func (s *standard) size() int { return len(s.constant) }

// standardize returns the standard form of what r leaves.
func standardize(r *reduction) *standard { return standardizeFor(r, sample{x: r.feasible}) }

// A sample is a point of about the solution's size, and the terms of the operator there.
// Either may be nil.
type sample struct{ x, terms []float64 }

func standardizeFor(r *reduction, near sample) *standard {
	p, fixed := r.whole, r.constants()
	q, qTerms := make([]float64, len(fixed)), make([]float64, len(fixed))
	addGradient(q, qTerms, p.m, p.q, fixed)
	shift, shiftTerms := make([]float64, p.a.Rows()), make([]float64, p.a.Rows())
	sparse.AddProduct(shift, shiftTerms, p.a, fixed)
	for _, c := range p.curves { // its slack is its whole value
		shift[c.Row], shiftTerms[c.Row] = 0, 0
	}

	s := &standard{variables: len(r.kept), symmetric: p.symmetric, squares: p.squares}
	s.bounds = limits{gather(r.limits.lower, r.kept), gather(r.limits.upper, r.kept)}
	a, m := sparse.Submatrix(p.a, r.rows, r.kept), sparse.Submatrix(p.m, r.kept, r.kept)
	s.units.x, s.units.row = linalg.Equilibrate(m, a, p.symmetric)

	var slacks sparse.Builder
	minusB := make([]float64, len(r.rows))
	for k, i := range r.rows {
		moved := extent{shift[i], shiftTerms[i]}
		lower, upper := moved.gapTo(p.rows.lower[i]), moved.gapTo(p.rows.upper[i])
		if lower == upper {
			minusB[k] = -lower
			continue
		}
		slacks.Add(k, len(s.slackRow), -1)
		s.slackRow, s.units.x = append(s.slackRow, k), append(s.units.x, 1/s.units.row[k])
		s.bounds.add(lower, upper)
	}
	s.n = s.variables + len(s.slackRow)
	s.a = a
	if len(s.slackRow) > 0 {
		s.a = sparse.Beside(a, slacks.Matrix(len(r.rows), len(s.slackRow)))
	}
	s.m = sparse.Padded(m, s.n, s.n)
	s.constant = append(pad(gather(q, r.kept), s.n), minusB...)
	kernel.AddScaledTo(shiftTerms[:len(p.moved)], shiftTerms[:len(p.moved)], 2/looseTolerance, p.moved)
	s.inherited = append(pad(gather(qTerms, r.kept), s.n), gather(shiftTerms, r.rows)...)
	for j, v := range s.constant[:s.n] {
		if math.Abs(v) <= rounding*s.inherited[j] {
			s.constant[j] = 0
		}
	}
	s.rescale(sample{gather(near.x, r.kept), gather(near.terms, r.kept)})
	s.at = sparse.Transpose(s.a)
	return s
}

// evaluate stores the left sides of the equations at v = (x, y), less z, in sum,
// and the sizes of their terms in terms.
func (s *standard) evaluate(sum, terms, v []float64) {
	n := s.n
	clear(sum[:n])
	copy(terms, s.inherited)
	addGradient(sum, terms, s.m, s.constant[:n], v[:n])
	sparse.AddProduct(sum, terms, s.at, v[n:])
	for i := n; i < len(sum); i++ {
		sum[i] = s.constant[i]
		terms[i] += math.Abs(sum[i])
	}
	sparse.AddProduct(sum[n:], terms[n:], s.a, v)
}

// sharpen recomputes the sums of evaluate in twice the precision. Refinement can then
// meet even an equation that depends on thousands of others.
func (s *standard) sharpen(sum, v []float64) {
	for k := range sum {
		high, low := s.constant[k], 0.0
		add := func(m *kernel.CSR, i int, x []float64) {
			index, value := m.Row(i)
			for e, j := range index {
				high, low = linalg.AddProduct(high, low, value[e], x[j])
			}
		}
		if k >= s.n {
			add(s.a, k-s.n, v)
		} else {
			add(s.m, k, v)
			add(s.at, k, v[s.n:])
		}
		sum[k] = high + low
	}
}

// linear reports whether the operator is constant.
func (s *standard) linear() bool { return len(s.m.Value) == 0 && s.nonlinear == nil }

// scaled returns (x, y) and z in the units of s, for a solution of the whole program.
func (s *standard) scaled(r *reduction, from solution) (v, z []float64) {
	v, z = make([]float64, s.size()), make([]float64, s.n)
	for k, j := range r.kept {
		v[k], z[k] = s.bounds.clip(k, from.x[j]/s.units.x[k]), from.z[j]*s.units.x[k]/s.units.cost[k]
	}
	for k, i := range r.rows {
		v[s.n+k] = from.y[i] / (s.units.row[k] * s.units.cost[s.n+k])
	}
	activity := make([]float64, len(r.rows))
	s.a.AddMulTo(activity, activity, v)
	for k, i := range s.slackRow {
		v[s.variables+k], z[s.variables+k] = s.bounds.clip(s.variables+k, activity[i]), v[s.n+i]
	}
	return v, z
}

// unscaled is the inverse of scaled, up to [reduction.restore].
func (s *standard) unscaled(v, z []float64) solution {
	u := s.units
	out := solution{make([]float64, s.variables), make([]float64, len(u.row)), make([]float64, s.variables), u.x}
	for j := range out.x {
		out.x[j], out.z[j] = s.bounds.clip(j, v[j])*u.x[j]+0, z[j]*u.cost[j]/u.x[j]
	}
	for i := range out.y {
		out.y[i] = v[s.n+i] * u.row[i] * u.cost[s.n+i]
	}
	for k, i := range s.slackRow {
		out.y[i] = z[s.variables+k] * u.row[i] * u.cost[s.n+i]
	}
	return out
}
