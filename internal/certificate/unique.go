package certificate

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// This file compares solutions, with each variable on its own scale.

const (
	// Two values are the same up to sameness of their scale, and distinct from distinctness.
	// A level with a matrix needs curvedDistinctness, since a shorter step cannot show its curvature.
	sameness, distinctness, curvedDistinctness = 1e-9, 1e-7, 1e-4
	// flatness is the curvature, relative to its terms, that rounding in a matrix explains.
	flatness = 2e-15
	// tieTolerance of their scales is how far two solutions may differ where it does curve.
	tieTolerance = 1e-12
)

// A Witness is a point with its certificate.
type Witness struct {
	X           []float64
	Certificate *Certificate
}

// Scales returns the size of each variable near x, in its own units: the greatest value
// that it has, or that the other terms of one of its rows or equations could give it. That
// is at most the width of its bounds, and at most x's largest entry.
func Scales(set problem.Polyhedron, level problem.Level, x []float64) []float64 {
	n := len(x)
	set, level = flatten(set, level, x)
	scales := make([]float64, n)
	for _, m := range []*kernel.CSR{set.A, level.M, level.B} {
		for i := 0; m != nil && i < m.Rows(); i++ {
			index, value := m.Row(i)
			var terms float64
			for k, j := range index {
				terms += math.Abs(value[k] * x[j])
			}
			for k, j := range index {
				scales[j] = max(scales[j], terms/math.Abs(value[k]))
			}
		}
	}
	size := floats.Norm(x, math.Inf(1))
	for j, v := range x {
		width := set.Upper[j] - set.Lower[j]
		scales[j] = max(math.Abs(v), min(scales[j], size, width))
		if scales[j] == 0 { // nothing near it gives it a size
			scales[j] = min(1, width)
		}
		if scales[j] == 0 {
			scales[j] = 1
		}
	}
	return scales
}

// Probe returns the selection of the point nearest to a random one around x, with each
// variable in units of its scale. The sides 1 and −1 give opposite points.
func Probe(set problem.Polyhedron, level problem.Level, x []float64, side float64) problem.Level {
	n, random := len(x), rand.New(rand.NewPCG(3, 4))
	var weights sparse.Builder
	q := make([]float64, n)
	for j, scale := range Scales(set, level, x) {
		unit := math.Ldexp(1, min(max(math.Ilogb(scale), -400), 400))
		weights.Add(j, j, 1/(unit*unit))
		q[j] = -(x[j]/unit + side*random.NormFloat64()) / unit
	}
	return problem.Level{M: weights.Matrix(n, n), Q: q}
}

// CheckUnique returns nil if x is the only solution of the level. The witnesses must solve the
// level and then [Probe], for the sides 1 and −1. If both are x, then no direction leads from x
// to another solution, unless it is at right angles to the random one.
func CheckUnique(set problem.Polyhedron, level problem.Level, x []float64, probes [2]Witness) error {
	scales := Scales(set, level, x)
	for k, w := range probes {
		p := &problem.Form{X: set, Levels: []problem.Level{level, Probe(set, level, x, float64(1-2*k))}}
		if err := Check(p, w.X, w.Certificate); err != nil {
			return err
		}
		for j, v := range w.X {
			if math.Abs(v-x[j]) > sameness*scales[j] {
				return fmt.Errorf("%s is %v at one solution and %v at another", set.Name(j), x[j], v)
			}
		}
	}
	return nil
}

// CheckSeveral returns nil if both witnesses solve the level, and are distinct. Only the first
// step of each certificate counts.
func CheckSeveral(set problem.Polyhedron, level problem.Level, a, b Witness) error {
	if n := set.A.Cols; len(a.X) == n && len(b.X) == n && !Distinct(set, level, a.X, b.X) {
		return errors.New("the two solutions are the same to rounding")
	}
	// A flat root, or a point where a plane touches a curve, is known only to a root of the tolerance.
	near := floats.Distance(a.X, b.X, math.Inf(1)) <= curvedDistinctness*max(1, floats.Norm(a.X, math.Inf(1)))
	if near && isSmooth(set, []problem.Step{{Level: level}}) {
		return errors.New("the two solutions may be one that no tangent locates")
	}
	for _, w := range []Witness{a, b} {
		first := &Certificate{Steps: w.Certificate.Steps[:min(1, len(w.Certificate.Steps))]}
		if err := CheckSteps(set, []problem.Step{{Level: level}}, w.X, first); err != nil {
			return err
		}
	}
	return CheckTie(set, level, a.X, b.X)
}

// Distinct reports whether some variable differs between two points by far more than rounding.
func Distinct(set problem.Polyhedron, level problem.Level, a, b []float64) bool {
	if len(level.M.Value) > 0 || isSmooth(set, []problem.Step{{Level: level}}) {
		return Differ(set, level, a, b, curvedDistinctness)
	}
	return Differ(set, level, a, b, distinctness)
}

// Differ reports whether some variable differs between two points by more than a share of its scale.
func Differ(set problem.Polyhedron, level problem.Level, a, b []float64, share float64) bool {
	set, level = flatten(set, level, a)
	for j, scale := range scalesBetween(set, level, a, b) {
		if math.Abs(a[j]-b[j]) > share*scale {
			return true
		}
	}
	return false
}

func scalesBetween(set problem.Polyhedron, level problem.Level, a, b []float64) []float64 {
	larger := make([]float64, len(a))
	for j := range larger {
		larger[j] = max(math.Abs(a[j]), math.Abs(b[j]))
	}
	return Scales(set, level, larger)
}

// A TieError says that two points cannot both solve a level.
type TieError struct {
	Variables []int // those that differ most
	Names     []string
}

func (e *TieError) Error() string {
	return "it is nearly but not quite level along " + problem.List(e.Names)
}

// CheckTie returns a [*TieError] unless a level's Mx + q has neither curvature nor slope from a to
// b, as between two solutions. A small ridge or cost beside a large penalty hides among the terms
// of each point's own conditions, and shows only here.
func CheckTie(set problem.Polyhedron, level problem.Level, a, b []float64) error {
	inexact, rises := slopeMargin*entryError(level), risesBetween(level, a, b)
	set, level = flatten(set, level, a)
	if len(level.M.Value) == 0 {
		return nil
	}
	d, scales := floats.SubTo(make([]float64, len(a)), a, b), scalesBetween(set, level, a, b)
	var product, reach []float64
	linalg.Allocate(len(a), &product, &reach)
	sparse.AddProduct(product, reach, level.M, scales)
	floor := tieTolerance * tieTolerance * kernel.Dot(scales, reach)
	clear(reach)
	sparse.AddProduct(product, reach, level.M, d)
	floor += inexact * kernel.AbsDot(d, reach)
	if !rises && !curved(level.M, d, floor) && !sloped(level, a, d, scales, floor) {
		return nil
	}
	for j, scale := range scales {
		d[j] = math.Abs(d[j]) / scale
	}
	variables := problem.Leading(d)
	return &TieError{variables, problem.Names(set.Name, variables)}
}

// sloped reports whether ⟨Mx + q, d⟩ is beyond the floor by more than rounding explains: that of
// Mx, of q, and of the limits that the operator presses against.
func sloped(level problem.Level, x, d, scales []float64, floor float64) bool {
	if level.B != nil || level.Kinks != nil || level.Entropy != nil { // they add slopes of their own
		return false
	}
	var slope float64
	for i, v := range d {
		if v == 0 {
			continue
		}
		high, low, terms := level.Q[i], 0.0, 0.0
		index, value := level.M.Row(i)
		for k, j := range index {
			high, low = linalg.AddProduct(high, low, value[k], x[j])
			terms += math.Abs(value[k] * x[j])
		}
		slope += v * (high + low)
		floor += math.Abs(v)*(flatness*terms+tieTolerance*math.Abs(level.Q[i])) + Tolerance*math.Abs(high+low)*scales[i]
	}
	return !(math.Abs(slope) <= floor)
}

// curved reports whether ⟨Md, d⟩ is above the floor by more than rounding in M explains.
func curved(m *kernel.CSR, d []float64, floor float64) bool {
	var curvature linalg.Sum
	var terms float64
	for i, v := range d {
		if v == 0 {
			continue
		}
		var high, low float64
		index, value := m.Row(i)
		for k, j := range index {
			high, low = linalg.AddProduct(high, low, value[k], d[j])
			terms += math.Abs(v * value[k] * d[j])
		}
		curvature.Add(v * (high + low))
	}
	return !(curvature.Value() <= flatness*terms+floor)
}
