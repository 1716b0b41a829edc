package path

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
)

// newtonSystem finds the direction of a Newton step, in the scaled variables. With
// A the Jacobian of G, J that of the projection and N the normal map, it solves
//
//	(λAJ + I − J)·d = −λN.
//
// J is zero in the coordinates that a bound holds, so only the others are unknown.
// A small system is factorised densely. A large one, or one whose sparse factor is
// much cheaper, is solved by a Krylov method.
type newtonSystem struct {
	space          *scaled
	jacobF, jacobH *jacobian

	// A is the Jacobian of the stage, plus damping on the diagonal.
	stage           *stage
	lambda, damping float64

	face   linalg.Map // J
	free   []int      // the coordinates in which J is not zero
	box    bool       // J is the identity on them
	curved bool       // J is not a projector

	factored bool // matrix holds the factors of this system

	direction, dx []float64 // d and J·d

	row, tangent, unit, rhs, term []float64
	matrix                        []float64
	pivots                        []int
	krylov                        krylov
}

func newNewtonSystem(space *scaled) *newtonSystem {
	o := space.oracle
	s := &newtonSystem{space: space, jacobF: newJacobian(o, o.F, o.evaluateF), jacobH: newJacobian(o, o.H, o.evaluateH)}
	linalg.Allocate(o.n, &s.direction, &s.dx, &s.row, &s.tangent, &s.unit, &s.rhs, &s.term)
	return s
}

// constant reports whether F and H are affine.
func (s *newtonSystem) constant() bool { return s.jacobF.op.IsAffine() && s.jacobH.op.IsAffine() }

// update renews the Jacobians, for moves of about the given length from x.
func (s *newtonSystem) update(x []float64, move float64) error {
	s.krylov.forget()
	if err := s.jacobF.update(x, move); err != nil {
		return err
	}
	return s.jacobH.update(x, move)
}

// solve finds the direction from z, at which the normal map has the given value.
// It returns errSlow if it cannot.
func (s *newtonSystem) solve(z, value []float64) error {
	if limit := s.space.maxFactorizations; limit > 0 && s.space.work.Factorizations >= limit {
		return factorizationsSpent
	}
	s.factored = false
	if !s.findFace(z) {
		return errSlow
	}
	solve := s.solveDensely
	if s.krylov.suits(s) {
		solve = func(value []float64) error { return s.krylov.solve(s, value) }
	}
	if err := solve(value); err != nil {
		return err
	}
	if kernel.FirstNotFinite(s.direction) >= 0 {
		return errSlow
	}
	return nil
}

// findFace learns J's kind from its action on a random vector.
func (s *newtonSystem) findFace(z []float64) bool {
	s.face = s.space.set.Derivative(z)
	if s.face == nil {
		return false
	}
	for i := range s.row {
		s.row[i] = 1 + s.space.random.Float64()
	}
	s.face(s.tangent, s.row)
	s.free, s.box = s.free[:0], true
	for i, v := range s.tangent {
		if v != 0 {
			s.free, s.box = append(s.free, i), s.box && v == s.row[i]
		}
	}
	s.face(s.dx, s.tangent)
	s.curved = kernel.Distance(s.dx, s.tangent) > flatFace*kernel.Norm(s.row)
	return kernel.FirstNotFinite(s.dx) < 0
}

// shift returns what the proximal term and the damping add to entry (i, i) of A.
func (s *newtonSystem) shift(i int) float64 {
	return s.stage.proximalWeight*s.space.factor(i) + s.damping
}

// apply stores A·v in dst.
func (s *newtonSystem) apply(dst, v []float64) error {
	x := s.space.given(v)
	if err := cmp.Or(s.jacobF.apply(dst, x), s.jacobH.apply(s.term, x)); err != nil {
		return err
	}
	kernel.AddScaledTo(dst, dst, s.stage.eta, s.term)
	kernel.AddScaledTo(dst, s.space.multiply(dst), s.stage.proximalWeight, x)
	kernel.AddScaledTo(dst, dst, s.damping, v)
	return nil
}

// complete sets dx = J·d, and leaves −λ(N + A·dx) in row. Where J is zero, that is d.
func (s *newtonSystem) complete(value []float64) error {
	s.face(s.dx, s.direction)
	if err := s.apply(s.row, s.dx); err != nil {
		return err
	}
	floats.Add(s.row, value)
	floats.Scale(-s.lambda, s.row)
	return nil
}

func (s *newtonSystem) solveDensely(value []float64) error {
	k := len(s.free)
	s.matrix, s.pivots = slices.Grow(s.matrix[:0], k*k)[:k*k], slices.Grow(s.pivots[:0], k)[:k]
	for r, i := range s.free {
		if s.space.ctx.Err() != nil {
			return cancelled
		}
		s.assembleRow(s.matrix[r*k:][:k], i)
	}
	s.space.work.Factorizations++
	if !linalg.FactorLU(s.space.ctx, s.matrix, s.pivots) {
		return cmp.Or(s.space.interrupted(), errSlow)
	}
	s.factored = true
	return s.resolve(value)
}

// resolve finds the direction for another value, from the dense factors.
func (s *newtonSystem) resolve(value []float64) error {
	for r, i := range s.free {
		s.rhs[r] = -s.lambda * value[i]
	}
	kernel.SolveLU(s.rhs[:len(s.free)], s.matrix, s.pivots)
	scatter := func() {
		for r, i := range s.free {
			s.direction[i] = s.rhs[r]
		}
	}
	clear(s.direction)
	scatter()
	err := s.complete(value)
	copy(s.direction, s.row)
	scatter()
	return err
}

// assembleRow stores the free entries of the system's row i. J is symmetric, so it
// maps a row of A to that row of AJ. Forming I − J apart keeps the digits of a tiny η.
func (s *newtonSystem) assembleRow(dst []float64, i int) {
	weight := s.lambda * s.space.factor(i)
	clear(s.row)
	s.jacobF.addRow(s.row, weight, i)
	s.jacobH.addRow(s.row, weight*s.stage.eta, i)
	s.space.multiply(s.row)[i] += s.lambda * s.shift(i)
	if s.box {
		for c, j := range s.free {
			dst[c] = s.row[j]
		}
		return
	}
	s.face(s.tangent, s.row)
	s.unit[i] = 1
	s.face(s.row, s.unit)
	s.unit[i] = 0
	s.row[i]--
	for c, j := range s.free {
		dst[c] = s.tangent[j] - s.row[j]
	}
}
