package path

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
)

// krylov solves a newtonSystem by products: conjugate gradients where it is
// symmetric, and GMRES otherwise.
//
// If both Jacobians are sparse and the fill is modest, a sparse factor of A on the
// free coordinates is the preconditioner. It takes no pivots and ignores the face's
// other constraints, so it is not exact, but a few products make up for that.
type krylov struct {
	products int // how many more the current stage may take
	gmres    linalg.GMRES

	analysed bool
	pattern  *kernel.CSR    // of A + Aᵀ, with the values that were last factorised
	factor   *sparse.Factor // nil if it would not pay
}

// forget notes that the Jacobians, and perhaps their pattern, have changed.
func (k *krylov) forget() { k.analysed = false }

// suits reports whether the system is not for a dense factorisation.
func (k *krylov) suits(s *newtonSystem) bool {
	free := float64(len(s.free))
	if s.space.n > largestDense {
		return s.jacobF.dense == nil || !s.jacobH.stored() || free > largestDense
	}
	return s.box && free >= leastSparse && k.analyse(s) && k.factor.Flops()*sparseAdvantage < free*free*free
}

// analyse reports whether there is a sparse factor to be had.
func (k *krylov) analyse(s *newtonSystem) bool {
	if k.analysed {
		return k.factor != nil
	}
	k.analysed = true
	n, jacobians := s.space.n, []*jacobian{s.jacobF, s.jacobH}
	if slices.ContainsFunc(jacobians, func(j *jacobian) bool { return j.sparse == nil && j.diagonal == nil }) {
		k.factor = nil
		return false
	}
	var entries sparse.Builder
	for i := range n {
		if s.space.ctx.Err() != nil {
			k.factor = nil
			return false
		}
		entries.Add(i, i, 0)
		for _, j := range jacobians {
			j.walkRow(i, func(c int, _ float64) { entries.Add(i, c, 0); entries.Add(c, i, 0) })
		}
	}
	if p := entries.Matrix(n, n); k.pattern == nil || !slices.Equal(p.Start, k.pattern.Start) || !slices.Equal(p.Index, k.pattern.Index) {
		factor, err := sparse.Analyze(s.space.ctx, p, false)
		if err != nil || factor.Flops() > maxFlopsPerEntry*float64(len(p.Value)) || factor.Entries() > maxFactorEntries {
			factor = nil
		}
		k.pattern, k.factor = p, factor
	}
	return k.factor != nil
}

// refactor factorises A on the free coordinates, and the identity on the others.
func (k *krylov) refactor(s *newtonSystem) bool {
	row, isFree := s.row, s.tangent
	clear(row)
	clear(isFree)
	for _, i := range s.free {
		isFree[i] = 1
	}
	for i := range row {
		index, value := k.pattern.Row(i)
		s.jacobF.addRow(row, s.space.factor(i), i)
		s.jacobH.addRow(row, s.space.factor(i)*s.stage.eta, i)
		var diagonal *float64
		size := 0.0
		for e, c := range index {
			value[e], row[c] = row[c]*s.space.factor(int(c))*isFree[i]*isFree[c], 0
			if int(c) == i {
				diagonal = &value[e]
			} else {
				size = max(size, math.Abs(value[e]))
			}
		}
		// Without pivoting, a skew part needs a diagonal that is not far below it.
		*diagonal = max(*diagonal+s.shift(i), staticPivot*size, 1-isFree[i])
	}
	s.space.work.Factorizations++
	_, err := k.factor.Refactor(s.space.ctx, k.pattern.Value, sparse.Pivots{Tiny: math.SmallestNonzeroFloat64, Replacement: 1})
	return err == nil
}

// solve sets the system's direction, which is inexact.
func (k *krylov) solve(s *newtonSystem, value []float64) error {
	if k.products <= 0 {
		return errSlow
	}
	n, work := s.space.n, s.unit
	defer clear(work)
	k.gmres.Restart = max(leastRestart, min(maxRestart, krylovEntries/n))
	factored := k.analyse(s) && !s.curved && k.refactor(s)
	system := linalg.System{MaxProducts: min(k.products, maxStepProducts), Apply: func(dst, v []float64) error {
		k.products--
		s.space.work.JacobianProducts++
		return cmp.Or(s.space.interrupted(), s.applyReduced(dst, v))
	}}
	if factored {
		system.Precondition = func(dst, v []float64) {
			k.factor.Solve(work, v)
			s.face(dst, work)
		}
	}
	copy(s.rhs, value)
	if !s.curved {
		s.face(s.rhs, value)
	}
	floats.Scale(-1, s.rhs)
	start := kernel.Norm(s.rhs)
	system.Tolerance = max(forcing*start, min(start, s.stage.target)/newtonFloor)

	if err := k.iterate(s, system); err != nil {
		return err
	}
	if err := s.complete(value); err != nil || s.curved {
		return err
	}
	s.face(s.tangent, s.row) // d is dx along the face, and row across it
	floats.Add(floats.SubTo(s.direction, s.row, s.tangent), s.dx)
	return nil
}

// iterate runs the Krylov method that suits the system. It returns errSlow if that gains nothing.
func (k *krylov) iterate(s *newtonSystem, system linalg.System) error {
	if system.Precondition == nil {
		if symmetric, err := isSymmetric(s, system); err != nil {
			return err
		} else if symmetric { // its energy falls even where its residual does not
			_, err := system.ConjugateGradients(s.direction, s.rhs)
			return err
		}
	}
	residual, err := k.gmres.Solve(system, s.direction, s.rhs)
	if err == nil && residual > clearProgress*kernel.Norm(s.rhs) {
		return errSlow
	}
	return err
}

// isSymmetric tests the system on two random vectors.
func isSymmetric(s *newtonSystem, system linalg.System) (bool, error) {
	var u, v, au, av []float64
	linalg.Allocate(s.space.n, &u, &v, &au, &av)
	linalg.Randomize(u, s.space.random)
	linalg.Randomize(v, s.space.random)
	if err := cmp.Or(system.Apply(au, u), system.Apply(av, v)); err != nil {
		return false, err
	}
	return math.Abs(kernel.Dot(u, av)-kernel.Dot(v, au)) <= symmetrySlack*kernel.Norm(au), nil
}

// applyReduced stores in dst the product of v with the matrix that the Krylov
// method sees. On a flat face that is JAJ, whose solution is the move along the
// face. On a curved one it is the whole AJ + (I − J)/λ.
func (s *newtonSystem) applyReduced(dst, v []float64) error {
	s.face(s.tangent, v)
	if err := s.apply(s.row, s.tangent); err != nil {
		return err
	}
	if s.curved {
		kernel.AddScaledTo(dst, s.row, 1/s.lambda, floats.SubTo(dst, v, s.tangent))
	} else {
		s.face(dst, s.row)
	}
	return nil
}
