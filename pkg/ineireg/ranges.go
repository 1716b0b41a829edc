package ineireg

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/ranges"
)

// A Range holds the least and the greatest value of a variable over all
// equilibria. An end is infinite if a checked ray shows that there is none, and NaN if it
// is not known. Min is never above Max.
type Range struct{ Min, Max float64 }

// An Extent is the [Range] of a linear form.
type Extent struct {
	Range
	// Message says why an end is not known. It is empty if both are.
	Message string
}

// Ranges returns the range of each of the given variables, which are counted from
// 0. It ignores p.H. The other arguments are as for [Solve], and the budget holds
// for each end.
//
// Prefer [FindEquilibria] and [Equilibria.Ranges], which also give the selected point,
// take linear forms, and say why an end is not known.
func Ranges(ctx context.Context, p Problem, x0 []float64, variables []int, settings *Settings) ([]Range, error) {
	options, err := settings.withDefaults()
	if err != nil {
		return nil, err
	}
	options.WarmStart = nil
	q, err := newEquilibria(p, x0, &options)
	if err != nil {
		return nil, err
	}
	forms := make([]LinearForm, len(variables))
	for k, j := range variables {
		if j < 0 || j >= len(q.start) {
			return nil, fmt.Errorf("ineireg: variables[%d] is %d, but the problem has the variables 0 to %d", k, j, len(q.start)-1)
		}
		forms[k].Variables = variables[k : k+1]
	}
	extents, err := q.Ranges(ctx, forms, nil)
	if err != nil {
		return nil, err
	}
	found := make([]Range, len(extents))
	for k, extent := range extents {
		found[k] = extent.Range
	}
	return found, nil
}

// Ranges returns the least and the greatest value of each form over all equilibria. If the
// context ends, the ends found so far are kept. Progress, unless nil, is told how many of all
// the ends are settled. Its calls do not overlap, but may come from other goroutines.
func (q *Equilibria) Ranges(ctx context.Context, forms []LinearForm, progress func(settled, all int)) ([]Extent, error) {
	checked := make([]LinearForm, len(forms))
	for k, form := range forms {
		var err error
		if checked[k], err = form.checked(len(q.start)); err != nil {
			return nil, fmt.Errorf("ineireg: forms[%d]: %w", k, err)
		}
	}
	err := q.search(ctx)
	if err != nil {
		return nil, err
	}
	var ends [][2]ranges.End
	if q.face != nil {
		ends = q.endsOnFace(ctx, checked, progress)
	} else if ends, err = q.endsBySolving(ctx, checked, progress); err != nil {
		return nil, err
	}
	extents := make([]Extent, len(ends))
	for k, pair := range ends {
		extents[k] = extentOf(pair[0], pair[1], q.settings.Tolerance)
	}
	return extents, nil
}

// extentOf puts two ends in order. Those of one point may cross by their errors. If they
// cross by more, one is wrong, and neither is known.
func extentOf(least, greatest ranges.End, tolerance float64) Extent {
	extent := Extent{Range: Range{least.Value + 0, greatest.Value + 0}} // adding zero drops the sign of −0
	switch excess := least.Value - greatest.Value; {
	case math.IsNaN(least.Value):
		extent.Message = least.Message
	case math.IsNaN(greatest.Value):
		extent.Message = greatest.Message
	case excess > promisedError*tolerance*max(1, math.Abs(least.Value)):
		return Extent{Range{math.NaN(), math.NaN()}, "the two ends that were found contradict each other. Rescale the variables"}
	case excess > 0:
		extent.Min -= excess / 2
		extent.Max = extent.Min
	}
	return extent
}

func (q *Equilibria) endsOnFace(ctx context.Context, forms []LinearForm, progress func(settled, all int)) [][2]ranges.End {
	var matrix sparse.Builder
	for i, form := range forms {
		for k, j := range form.Variables {
			matrix.Add(i, j, form.Weights[k])
		}
	}
	settings := ranges.Settings{Tolerance: q.settings.Tolerance, MaxFactorizations: q.settings.MaxEvaluations, Progress: progress}
	ends, _ := ranges.Find(ctx, q.face, matrix.Matrix(len(forms), len(q.start)), settings)
	return ends
}

// endsBySolving selects by each form in turn.
func (q *Equilibria) endsBySolving(ctx context.Context, forms []LinearForm, progress func(settled, all int)) ([][2]ranges.End, error) {
	ends := make([][2]ranges.End, len(forms))
	for k, form := range forms {
		for side, sign := range []float64{1, -1} {
			var err error
			if ends[k][side], err = q.endBySolving(ctx, form, sign); err != nil {
				return nil, err
			}
			if progress != nil && ctx.Err() == nil {
				progress(2*k+side+1, 2*len(forms))
			}
		}
	}
	return ends, nil
}

// endBySolving returns the value of a form where sign times it is least. That is infinite only
// if there is an equilibrium, and a checked ray that leads that way.
func (q *Equilibria) endBySolving(ctx context.Context, form LinearForm, sign float64) (ranges.End, error) {
	unknown := func(message string) ranges.End { return ranges.End{Value: math.NaN(), Message: message} }
	found := q.searched
	// A search with a point has selected too, and may have failed only in that.
	mayExist := found.X != nil && slices.Contains([]Status{Converged, Stalled, Limit}, found.Status)
	switch {
	case found.Unique != nil && *found.Unique:
		return ranges.End{Value: form.at(found.X)}, nil
	case ctx.Err() != nil:
		return unknown("the search was stopped before it found this end"), nil
	case !mayExist:
		return unknown("no equilibrium was found: " + found.Message), nil
	}
	cost := make(linearCost, len(q.start))
	for k, j := range form.Variables {
		cost[j] += sign * form.Weights[k]
	}
	if q.curved != nil {
		end := q.curved.Least(ctx, cost, q.interiorSettings())
		if end.Status == problem.Converged || end.Status == problem.Diverged {
			return ranges.End{Value: sign * end.Value}, nil
		}
	}
	r, err := q.solve(ctx, cost, q.quiet())
	switch {
	case r.Status == Converged:
		return ranges.End{Value: form.at(r.X)}, nil
	case r.Status == Diverged && r.Ray != nil && sign*form.at(r.Ray) < 0 && found.Status == Converged:
		return ranges.End{Value: math.Inf(-int(sign))}, nil
	}
	return unknown(r.Message), err
}

// linearCost is the gradient of ⟨c, x⟩.
type linearCost []float64

func (c linearCost) Apply(dst, _ []float64) { copy(dst, c) }

func (c linearCost) Affine() (mat.Matrix, []float64) { return mat.NewDiagDense(len(c), nil), c }
