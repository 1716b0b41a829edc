package ineireg

import (
	"cmp"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
)

// This file says which engines Solve tries, and in what order.
//
// The interior engine takes some tens of factorisations, however hard the problem
// is. The path engine is far quicker on an easy problem with cheap projections, and
// far slower on a hard one. Only trying tells which is which, so it gets a head start.

// attempts is all that Solve may try. Each runs at most once, if it applies.
var attempts = []struct {
	engine  Engine
	applies func(*solver) bool
	run     func(*solver) (proposal, error)
}{
	{PathEngine, (*solver).mayBeEasy, (*solver).headStart},
	{InteriorEngine, (*solver).suitsInterior, (*solver).interiorWithSums},
	{InteriorEngine, (*solver).sumsHideMonotonicity, (*solver).interiorWithoutSums},
	{PathEngine, (*solver).leftToPath, (*solver).wholePath},
}

const (
	// smallEntries is the size of problem up to which the interior engine is about as
	// quick as the path engine, and tells more.
	smallEntries = 2000
	// smallSparse is the dimension up to which a sparse factorisation is surely cheap.
	smallSparse = 1000
	// denseEntries is the size of a dense problem up to which any projection is cheap.
	denseEntries = 10_000
	// headStart is the number of evaluations in which easy problems are solved. A
	// sparse one gets more, since its factorisations may cost far more than its entries.
	headStart, sparseHeadStart = 700, 3000
	// headFactorizations ends a head start too. Below tinyDimension they cost little,
	// and it may take three times as many.
	headFactorizations, tinyDimension = 24, 300
	// maxFlops is the dearest factorisation that is worth some tens of repeats, where
	// the path engine could go on instead.
	maxFlops = 2e11
	// maxDifferenced is the dimension up to which a Jacobian is worth finding by differences,
	// where the path engine could go on instead.
	maxDifferenced = 1000
	// lastResort is the path engine's budget for formulas on which the interior engine has failed.
	lastResort = 20_000
)

// mayBeEasy reports whether the path engine could be much the quicker of the two.
func (s *solver) mayBeEasy() bool {
	warm := s.settings.WarmStart
	resumesInterior := s.face != nil || warm != nil && warm.state != nil
	if s.settings.Engine != AutoEngine || !s.suitsInterior() || !s.Pointwise || resumesInterior {
		return false
	}
	if s.NeedsDifferences() {
		return s.X.Curved == nil || s.X.Derivative != nil
	}
	entries, dense := countEntries(s.Problem)
	if isConstant(s.F) { // a linear program is never easy for the path engine
		return false
	}
	large := entries > smallEntries && (dense || s.N > smallSparse)
	return large && !s.HasFormulas() && (dense && entries < denseEntries || s.projectsCheaply())
}

// headStart runs the path engine for as long as it takes on an easy problem.
func (s *solver) headStart() (proposal, error) {
	budget := problem.Work{F: sparseHeadStart, Factorizations: headFactorizations}
	if _, dense := countEntries(s.Problem); dense || s.NeedsDifferences() {
		budget.F = headStart
	}
	if s.N < tinyDimension {
		budget.Factorizations *= 3
	}
	return s.path(budget, s.settings.WarmStart)
}

func (s *solver) suitsInterior() bool {
	if s.settings.Engine == AutoEngine && s.N > maxDifferenced && s.NeedsDifferences() {
		return false
	}
	return s.settings.Engine != PathEngine && s.Formless() == nil
}

// sumsHideMonotonicity reports whether an operator was not monotone with its sums as variables.
// It may still be so where the sums have their true values.
func (s *solver) sumsHideMonotonicity() bool { return s.needsPlainForm }

// leftToPath reports whether the path engine has not had its full run, and could do better. It
// cannot on an affine problem that the interior engine took, and may be very slow there.
func (s *solver) leftToPath() bool {
	switch {
	case s.settings.Engine == InteriorEngine:
		return false
	case s.best == nil:
		return true
	case s.byPath != nil && s.byPath.Status != Limit:
		return false
	case s.byInterior == nil:
		return true
	case s.IsAffine() || s.byInterior.Status == Diverged:
		return false
	}
	entries, _ := countEntries(s.Problem)
	projects := s.X.Curved == nil || s.X.Derivative != nil
	return projects && (!s.HasFormulas() || entries <= smallSparse)
}

// wholePath runs the path engine to its end, from where a head start stopped.
func (s *solver) wholePath() (proposal, error) {
	budget := problem.Work{F: s.left()}
	if s.byInterior != nil && s.HasFormulas() {
		budget.F = lastResort
	}
	return s.path(budget, cmp.Or(s.byPath, s.settings.WarmStart))
}

// projectsCheaply reports whether X is a product of boxes, simplices and shapes such as balls.
func (s *solver) projectsCheaply() bool {
	if s.X.Curved != nil && s.X.Derivative == nil {
		return false
	}
	set := cmp.Or(s.X.Linear, s.X.Outer)
	inRow := make([]bool, set.A.Cols)
	for k, j := range set.A.Index {
		if inRow[j] || set.A.Value[k] != 1 || kernel.Finite(set.Upper[j]) {
			return false
		}
		inRow[j] = true
	}
	return true
}

func isConstant(f problem.Operator) bool {
	constant := f.Matrix != nil && linalg.IsSparse(f.Matrix)
	if constant {
		linalg.Walk(f.Matrix, func(int, int, float64) { constant = false })
	}
	return constant
}

// countEntries returns the number of variables and of entries in the matrices of F and
// X, and whether F's is dense.
func countEntries(p *problem.Problem) (total int, dense bool) {
	for _, m := range []mat.Matrix{p.F.Matrix, p.F.LeastSquares} {
		switch {
		case m == nil:
		case linalg.IsSparse(m):
			linalg.Walk(m, func(int, int, float64) { total++ })
		default:
			rows, cols := m.Dims()
			total, dense = total+rows*cols, true
		}
	}
	return total + len(cmp.Or(p.X.Linear, p.X.Outer).A.Value) + p.N, dense
}
