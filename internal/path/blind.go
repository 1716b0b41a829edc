package path

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
)

// The audit is blind to whatever moves x by less than the tolerance at every η
// that rounding allows. The checks here cover the cases in which the problem's
// structure shows that there may be such a thing.

// hiddenCurvature covers a direction along the face in which an affine F has a slope
// that is real, but far below the proximal weight of the test that was just solved.
// The answer may lie anywhere within rounding over that slope. It returns a share of
// that relative distance, or 0.
//
// Inverse iteration finds the flattest directions. If F is constant along all of
// them, its change falls to rounding. Otherwise it levels off at the hidden slope.
func (t *newton) hiddenCurvature(x []float64) (float64, error) {
	if t == nil || t.space.n > largestDense {
		return 0, nil
	}
	s, noise := t.system, t.noise
	var v, image, change []float64
	linalg.Allocate(len(x), &v, &image, &change)
	linalg.Randomize(v, t.space.random)
	product, err := s.jacobF.exactProduct(x, v)
	if product == nil {
		return 0, err
	}
	if !s.factored || s.damping > 0 {
		s.damping = 0
		if err := s.solve(t.at.z, v); err != nil || !s.factored {
			return 0, t.space.interrupted()
		}
	}
	if s.curved { // X's own curvature holds x
		return 0, nil
	}
	length, last := kernel.Norm(x), math.Inf(1)
	copy(s.dx, v)
	for range inverseIterations {
		s.face(v, s.dx)
		if !(kernel.Norm(v) > 0) {
			return 0, nil
		}
		floats.Scale(length/kernel.Norm(t.space.given(v)), v)
		if err := product(image, t.space.given(v)); err != nil {
			return 0, unlessUndefined(err)
		}
		s.face(change, t.space.multiply(image))
		// A move as long as x changes F by this much, of which this much is rounding.
		rise, rounding := kernel.Norm(change), max(noise.level(), linalg.Epsilon*noise.slopes.slopeF*kernel.Norm(v))
		switch {
		case !(rise > realSlope*rounding):
			return 0, nil
		case rise > last/2:
			return noise.level() / rise * length / noise.scale / hiddenSlack, nil
		}
		last = rise
		if err := s.resolve(change); err != nil { // the step that undoes this change
			return 0, err
		}
		floats.Add(s.dx, v)
	}
	return 0, nil
}

// selectionDoubt returns the relative error that a weak part of H may leave unseen
// in the answer x of the stage. flattest is the least modulus that H has shown.
func selectionDoubt(noise *noise, st *stage, flattest float64, x []float64, tolerance float64) float64 {
	o, s := noise.space, noise.slopes
	if m := s.modulusH; m.least > 0 {
		// A skew part K stiffens the curve by ηK²/σ, where σ is F's slope across the
		// equilibria. Until that is below the modulus, the curve only creeps.
		lowest, ratio := min(st.eta, noise.leastWeight(tolerance)/m.under(o)), m.least/s.slopeF
		for i, mu := range m.each {
			if size := s.f.rowSize(i); size > 0 {
				ratio = max(ratio, mu/size)
			}
		}
		return tolerance * lowest * m.skew * m.skew * ratio * typicalCondition
	}
	// A merely monotone H may also have an entry that is tiny beside the others.
	h := make([]float64, o.n)
	if o.evaluateH(h, x) != nil {
		return math.Inf(1)
	}
	tiny := tinyEntry * (s.slopeH + kernel.Norm(h)/noise.scale)
	for i, v := range h {
		if slope := s.h.rows[i]*math.Sqrt(float64(o.n)) + math.Abs(v)/noise.scale; slope > 0 && slope < tiny {
			flattest = min(flattest, slope)
		}
	}
	return st.level / (2 * noise.scale * st.eta * flattest)
}

// hasHiddenSingularValues reports whether a least-squares matrix has a
// singular value that is not rounding error, although its square is. It looks
// only at matrices that are quick to decompose.
func hasHiddenSingularValues(ctx context.Context, a mat.Matrix) bool {
	if a == nil {
		return false
	}
	rows, columns := a.Dims()
	if float64(rows*columns)*float64(min(rows, columns)) > quickSVD {
		return false
	}
	var svd mat.SVD
	if !linalg.Await(ctx, max(rows, columns), func() bool { return svd.Factorize(a, mat.SVDNone) }) {
		return false
	}
	values := svd.Values(nil)
	return slices.ContainsFunc(values, func(v float64) bool { return v < hiddenSingularValue*values[0] && v > zeroSingularValue*values[0] })
}
