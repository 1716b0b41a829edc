// Package ranges finds the least and the greatest values of many linear forms over a set of
// equilibria.
//
// Most ends need no search. A form may be constant, or move together with another, or reach
// the limit that its variables' bounds set at a point that was found for another end. The
// simplex method finds the rest, and the interior engine any at which that fails. Every value
// is that of a point which has passed package certificate.
package ranges

import (
	"context"
	"math"
	"runtime"
	"sync"

	"github.com/ineireg/ineireg/internal/interior"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/simplex"
)

// An End is the least or the greatest value of a form.
type End struct {
	// Status is Converged if Value is finite, and Diverged if it is infinite. Under any
	// other, Value is NaN and Message says why.
	Status  problem.Status
	Message string
	Value   float64
}

// Settings adjusts [Find].
type Settings struct {
	// Tolerance and MaxFactorizations hold for each end, as in [interior.Settings].
	Tolerance         float64
	MaxFactorizations int
	// Progress, if set, is told how many of all the ends are settled. Calls do not overlap,
	// but come from several goroutines.
	Progress func(settled, all int)
}

// Work counts what [Find] did.
type Work struct {
	Pivots int
	// Checks counts the proposals of the simplex method, and Fallbacks the ends that were left
	// to the interior engine.
	Checks, Fallbacks int
}

const (
	// The groups of forms are dealt to at most maxLanes searches, which each get at least
	// groupsPerLane. That does not depend on the cores, so neither does any result.
	maxLanes, groupsPerLane = 8, 24
	// A matrix is dense if one entry in denseShare is not zero. Its first basis then costs about as
	// much as the interior engine needs for one form in every rowsPerForm rows.
	denseShare, rowsPerForm = 8, 100
	// A sum below cancelled times its terms is zero.
	cancelled = 1e-13
)

// A survey holds what all searches share. Each form's ends are written by only one.
type survey struct {
	equilibria *interior.Equilibria
	face       *interior.Face
	forms      *kernel.CSR
	settings   Settings
	// part names, for each of the problem's variables, the part of the face that it moves
	// in. Parts are independent, so one search serves a form in each. Constants have −1.
	part []int
	ends [][2]End

	mutex   sync.Mutex
	settled int
	work    Work
}

// Find returns the least and the greatest value of each row of forms, whose columns are the
// problem's variables. If ctx ends, the ends that were found are kept, and the others are
// Cancelled.
func Find(ctx context.Context, q *interior.Equilibria, forms *kernel.CSR, settings Settings) ([][2]End, Work) {
	s := &survey{equilibria: q, forms: forms, settings: settings, ends: make([][2]End, forms.Rows())}
	stopped := End{Status: problem.Cancelled, Message: "the search was stopped before it found this end", Value: math.NaN()}
	for k := range s.ends {
		s.ends[k] = [2]End{stopped, stopped}
	}
	if ctx.Err() != nil || len(s.ends) == 0 {
		return s.ends, s.work
	}
	s.face = q.Face()
	if s.basisIsTooDear() {
		groups := s.eachAlone()
		inLanes(ctx, groups, len(groups), func(groups []group) { (&lane{survey: s}).run(ctx, groups, nil) })
		return s.ends, s.work
	}
	first := s.newSolver(ctx)
	groups, point := s.plan(ctx, first)
	inLanes(ctx, groups, min(maxLanes, (len(groups)+groupsPerLane-1)/groupsPerLane), func(groups []group) {
		(&lane{survey: s, solver: first.Clone(ctx)}).run(ctx, groups, point)
	})
	return s.ends, s.work
}

func (s *survey) basisIsTooDear() bool {
	a := s.face.A
	dense := denseShare*len(a.Value) > a.Rows()*a.Cols
	return dense && rowsPerForm*len(s.ends) < min(a.Rows(), a.Cols)
}

// inLanes deals the groups to so many calls of run, which share the cores.
func inLanes(ctx context.Context, groups []group, lanes int, run func([]group)) {
	var running sync.WaitGroup
	cores := make(chan struct{}, runtime.GOMAXPROCS(0))
	for k := 0; k < lanes && ctx.Err() == nil; k++ {
		cores <- struct{}{}
		running.Go(func() {
			run(groups[k*len(groups)/lanes : (k+1)*len(groups)/lanes])
			<-cores
		})
	}
	running.Wait()
}

func (s *survey) newSolver(ctx context.Context) *simplex.Solver {
	return simplex.New(ctx, s.face.Polyhedron, s.face.Point)
}

// report adds to the counts.
func (s *survey) report(settled int, work Work) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.settled += settled
	s.work = Work{s.work.Pivots + work.Pivots, s.work.Checks + work.Checks, s.work.Fallbacks + work.Fallbacks}
	if s.settings.Progress != nil && settled > 0 {
		s.settings.Progress(s.settled, 2*len(s.ends))
	}
}

// forSum returns the settings for a cost that is the sum of so many forms of length 1. The
// tolerance is relative to the whole sum, and must hold for each form.
func (s *survey) forSum(forms int) interior.Settings {
	tolerance := s.settings.Tolerance / float64(max(forms, 1))
	return interior.Settings{Tolerance: tolerance, MaxFactorizations: s.settings.MaxFactorizations}
}

// value returns a form's value at x, and the size of its terms.
func (s *survey) value(form int, x []float64) (sum, terms float64) {
	index, weights := s.forms.Row(form)
	for k, j := range index {
		t := weights[k] * x[j]
		sum, terms = sum+t, terms+math.Abs(t)
	}
	return sum, terms
}

// length returns a form's Euclidean norm, or 1 if that is zero.
func (s *survey) length(form int) float64 {
	_, weights := s.forms.Row(form)
	if length := kernel.Norm(weights); length > 0 {
		return length
	}
	return 1
}

// addForm adds a multiple of a form to a cost.
func (s *survey) addForm(cost []float64, multiple float64, form int) {
	index, weights := s.forms.Row(form)
	for k, j := range index {
		cost[j] += multiple * weights[k]
	}
}

// lift returns a direction of the face as one of the problem's variables.
func (s *survey) lift(direction []float64) []float64 {
	lifted := make([]float64, s.forms.Cols)
	for k, j := range s.face.Variables {
		lifted[j] = direction[k]
	}
	return lifted
}
