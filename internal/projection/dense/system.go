package dense

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/problem"
)

// A System is a polyhedron in the dense form that the active-set method reads. It
// does not change once built.
type System struct {
	lower, upper []float64 // of the variables
	n            int
	a, b         []float64 // Ax ≤ b: independent equalities, their negatives, then inequalities
	equalities   int
	base         qr // the equalities, without the variables whose bounds are equal
}

func (s *System) row(i int) []float64 { return s.a[i*s.n:][:s.n] }
func (s *System) pinned(j int) bool   { return s.lower[j] == s.upper[j] }

// clamp stores in dst the point within the bounds that is nearest to z.
func (s *System) clamp(dst, z []float64) {
	for j, v := range z {
		if v < s.lower[j] {
			v = s.lower[j]
		} else if v > s.upper[j] {
			v = s.upper[j]
		}
		dst[j] = v
	}
}

// New prepares a set whose rows have norms near 1.
func New(c problem.Polyhedron) *System {
	n := c.A.Cols
	s := &System{lower: c.Lower[:n], upper: c.Upper[:n], n: n}
	var equalities, inequalities []int
	for i := range c.A.Rows() {
		if c.Lower[n+i] == c.Upper[n+i] {
			equalities = append(equalities, i)
		} else {
			inequalities = append(inequalities, i)
		}
	}
	basis, doubtful := s.factorEqualities(c, equalities)
	s.equalities = len(basis)
	for _, rows := range [][]int{basis, inequalities, doubtful} {
		for _, i := range rows {
			s.addRow(c, i, 1, c.Upper[n+i])
		}
		for _, i := range rows {
			s.addRow(c, i, -1, c.Lower[n+i])
		}
	}
	return s
}

// addRow appends sign·(row i of c) ≤ sign·limit, unless the limit is infinite.
func (s *System) addRow(c problem.Polyhedron, i int, sign, limit float64) {
	if !kernel.Finite(limit) {
		return
	}
	s.a = append(s.a, make([]float64, s.n)...)
	a := s.row(len(s.b))
	index, value := c.A.Row(i)
	for k, j := range index {
		a[j] = sign * value[k]
	}
	s.b = append(s.b, sign*limit)
}

// factorEqualities factors an independent subset of the given rows. It returns that
// basis, and those of the others that do not clearly follow from it.
func (s *System) factorEqualities(c problem.Polyhedron, rows []int) (basis, doubtful []int) {
	s.base = newQR(s.n, min(len(rows), s.n))
	work := make([]float64, len(rows))
	var reduced, sizes []float64 // right-hand sides without the pinned variables, and their terms' sizes
	for _, i := range rows {
		rest, u := c.Upper[s.n+i], s.base.spare()
		size := math.Abs(rest)
		clear(u)
		index, value := c.A.Row(i)
		for k, j := range index {
			u[j] = value[k]
			if s.pinned(int(j)) {
				term := value[k] * s.lower[j]
				u[j], rest, size = 0, rest-term, size+math.Abs(term)
			}
		}
		y := work[:s.base.k]
		norm := s.base.split(y)
		weights := append([]float64(nil), y...)
		s.base.solve(weights)
		if independent(norm, weights) {
			s.base.addRow(y, norm)
			basis, reduced, sizes = append(basis, i), append(reduced, rest), append(sizes, size)
			continue
		}
		// The weights are known only to rounding, so every right-hand side counts.
		slack := emptiness*(size+kernel.AbsDot(weights, sizes)) + dependence*floats.Norm(weights, 1)*floats.Sum(sizes)
		if kernel.Norm(weights) > 100 || !(math.Abs(rest-kernel.Dot(weights, reduced)) <= slack) {
			doubtful = append(doubtful, i)
		}
	}
	return basis, doubtful
}
