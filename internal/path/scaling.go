package path

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/problem"
)

// scaled is the problem in the variables z = x/d, in which the stages are solved.
// An operator G becomes d∘G(d∘z): one factor for both a variable and its row keeps
// it monotone. The factors are powers of two, so no digit changes, and the least
// is 1.
//
// The factors give each row of F + ηH about the same size. They change along the
// curve, since a variable that F ignores is held by ηH alone. One level of rounding
// in z then stands for level/dᵢ in row i, so that a weak row is not judged by the
// noise of a strong one. Points, errors and the curve stay in the given variables.
type scaled struct {
	*oracle
	set    problem.Set // X in the variables z
	d      []float64   // nil while all are 1
	fitted []float64   // the row sizes that d was chosen for; nil at first
	x      []float64   // holds the result of given
	term   []float64   // of stage.apply
}

func newScaled(o *oracle) *scaled { return &scaled{oracle: o, set: o.X, term: make([]float64, o.n)} }

// suits reports whether the factors still serve rows of the given sizes, or cannot
// be changed. It raises sizes that are too small to be served.
func (s *scaled) suits(sizes []float64) bool {
	floor := slices.Max(sizes) / (maxFactor * maxFactor)
	if s.X.Scaled == nil || !(floor > 0 && kernel.Finite(floor)) {
		return true
	}
	least, greatest := math.Inf(1), 0.0
	for i := range sizes {
		sizes[i] = max(sizes[i], floor)
		ratio := sizes[i]
		if s.fitted != nil {
			ratio /= s.fitted[i]
		}
		least, greatest = min(least, ratio), max(greatest, ratio)
	}
	return greatest <= tolerableSpread*least
}

// fit chooses new factors, unless the old ones suit rows of the given sizes.
func (s *scaled) fit(sizes []float64) {
	if s.suits(sizes) {
		return
	}
	s.fitted = append(s.fitted[:0], sizes...)
	d, largest := make([]float64, s.n), slices.Max(sizes)
	for i, size := range sizes {
		d[i] = math.Ldexp(1, math.Ilogb(largest/size)/2)
	}
	s.set, s.d = s.X, nil
	if set, ok := s.X.Scaled(d); ok && slices.Max(d) > 1 {
		s.x = make([]float64, s.n)
		set.Project(s.x, make([]float64, s.n))
		if kernel.FirstNotFinite(s.x) < 0 { // scaled rows may defeat the projection
			s.set, s.d = s.counted(set), d
		}
	}
}

// factor returns dᵢ.
func (s *scaled) factor(i int) float64 {
	if s.d == nil {
		return 1
	}
	return s.d[i]
}

// multiply takes a point to the given variables, or a value to the scaled ones.
func (s *scaled) multiply(v []float64) []float64 {
	if s.d != nil {
		floats.Mul(v, s.d)
	}
	return v
}

// divide is the inverse of multiply.
func (s *scaled) divide(v []float64) []float64 {
	if s.d != nil {
		floats.Div(v, s.d)
	}
	return v
}

// given returns d∘z, which is valid until the next call and must not be changed.
func (s *scaled) given(z []float64) []float64 {
	if s.d == nil {
		return z
	}
	return floats.MulTo(s.x, s.d, z)
}

// enter returns p in the scaled variables, and leaves p as it is.
func (s *scaled) enter(p point) point {
	if s.d != nil {
		p.x = s.divide(slices.Clone(p.x))
		if p.normal != nil {
			p.normal = s.multiply(slices.Clone(p.normal))
		}
	}
	return p
}

// leave is the inverse of enter.
func (s *scaled) leave(p point) point {
	if s.d != nil && p.x != nil {
		p.x = s.multiply(slices.Clone(p.x))
		if p.normal != nil {
			p.normal = s.divide(slices.Clone(p.normal))
		}
	}
	return p
}
