package set

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
)

// An Ellipsoid is {x : ⟨x − center, M(x − center)⟩ ≤ radius²}.
//
// Along its axes, and in units of the longest semi-axis, it is Σ(yᵢ/aᵢ)² ≤ 1.
// A point y outside projects to pᵢ = yᵢaᵢ²/(aᵢ² + t), where the multiplier t > 0
// puts p on the surface.
type Ellipsoid struct {
	center  centerPoint
	longest float64   // the longest semi-axis
	a       []float64 // the semi-axes, over the longest
	axes    []float64 // their directions, one after another; nil for a diagonal M

	matrix ineireg.Operator // x ↦ Mx
	radius float64

	mu   sync.Mutex
	work []float64
}

const (
	// maxRotated limits the dimension for a matrix that is not diagonal, whose
	// axes take cubic time to find.
	maxRotated = 2000
	// thinnest is the least ratio of two semi-axes for such a matrix. Rounding
	// makes a singular matrix look like a ratio of 1e-8.
	thinnest = 1e-7
	// asymmetry is how far two mirrored entries may differ, beside the diagonal's size.
	asymmetry = 1e-9
)

var errNotDefinite = problem.Inputf("set", "the matrix of an ellipsoid must be positive definite")

// NewEllipsoid returns the ellipsoid of a symmetric positive definite matrix. A
// nil center is the origin. For semi-axes aᵢ along the coordinates, pass a
// diagonal matrix of 1/aᵢ² and the radius 1.
func NewEllipsoid(center []float64, m mat.Matrix, radius float64) (*Ellipsoid, error) {
	if err := cmp.Or(checkFinite("center", center), checkSize("radius", radius)); err != nil {
		return nil, err
	}
	if v := reflect.ValueOf(m); m == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		return nil, problem.Inputf("set", "the matrix is nil")
	}
	n, columns := m.Dims()
	switch {
	case n != columns || n == 0:
		return nil, problem.Inputf("set", "the matrix is %d×%d; it must be square", n, columns)
	case len(center) > 0 && len(center) != n:
		return nil, problem.Inputf("set", "center has %d entries, but the matrix is %d×%[2]d", len(center), n)
	}
	roots, axes, err := principalAxes(m, n)
	if err != nil {
		return nil, err
	}
	least := slices.Min(roots)
	for i, root := range roots {
		roots[i] = least / root
	}
	if shortest := slices.Min(roots); !kernel.Finite(radius/least) || shortest < 1e-70 {
		return nil, problem.Inputf("set", "the semi-axes of the ellipsoid are too long, or too far apart in length")
	}
	matrix, err := operator.Affine(m, nil)
	if err != nil {
		return nil, problem.Inputf("set", "%w", err)
	}
	return &Ellipsoid{center: slices.Clone(center), longest: radius / least, a: roots, axes: axes, matrix: matrix, radius: radius, work: make([]float64, n)}, nil
}

// principalAxes returns the square roots of m's eigenvalues, and its
// eigenvectors unless it is diagonal.
func principalAxes(m mat.Matrix, n int) (roots, axes []float64, err error) {
	roots = make([]float64, n)
	for i := range roots {
		if roots[i] = math.Sqrt(m.At(i, i)); !(roots[i] > 0 && kernel.Finite(roots[i])) {
			return nil, nil, fmt.Errorf("%w, but entry (%d, %[2]d) is %v", errNotDefinite, i, m.At(i, i))
		}
	}
	switch {
	case isDiagonal(m, n):
		return roots, nil, nil
	case n > maxRotated:
		return nil, nil, problem.Inputf("set", "the matrix is %d×%[1]d; beyond the limit of %d it must be diagonal", n, maxRotated)
	}
	symmetric := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			v, mirror := m.At(i, j), m.At(j, i)
			if !(math.Abs(v-mirror) <= asymmetry*roots[i]*roots[j]) {
				return nil, nil, problem.Inputf("set", "the matrix must be finite and symmetric, but entry (%d, %d) is %v and entry (%[2]d, %[1]d) is %[4]v", i, j, v, mirror)
			}
			symmetric.SetSym(i, j, v/2+mirror/2)
		}
	}
	// The singular values of the Cholesky factor keep more digits than M's eigenvalues.
	var cholesky mat.Cholesky
	var svd mat.SVD
	if !cholesky.Factorize(symmetric) || !svd.Factorize(cholesky.RawU(), mat.SVDFullV) {
		return nil, nil, errNotDefinite
	}
	if svd.Values(roots); roots[n-1] < thinnest*roots[0] {
		return nil, nil, fmt.Errorf("%w, but it is singular to within rounding; rescale the variables if their units differ widely", errNotDefinite)
	}
	var v mat.Dense
	svd.VTo(&v)
	return roots, mat.DenseCopyOf(v.T()).RawMatrix().Data, nil
}

func isDiagonal(m mat.Matrix, n int) bool {
	diagonal := true
	check := func(i, j int, v float64) { diagonal = diagonal && (i == j || v == 0) }
	switch m := m.(type) {
	case mat.Diagonal:
	case mat.NonZeroDoer:
		m.DoNonZero(check)
	default:
		for k := 0; diagonal && k < n*n; k++ {
			check(k/n, k%n, m.At(k/n, k%n))
		}
	}
	return diagonal
}

// Dim returns the number of coordinates.
func (e *Ellipsoid) Dim() int { return len(e.a) }

// Fork returns the same set with a workspace of its own.
func (e *Ellipsoid) Fork() ineireg.Set {
	return &Ellipsoid{center: e.center, longest: e.longest, a: e.a, axes: e.axes, matrix: e.matrix, radius: e.radius, work: make([]float64, len(e.a))}
}

// Project stores in dst the point of the ellipsoid that is nearest to x.
func (e *Ellipsoid) Project(dst, x []float64) {
	if !usable(e.Dim(), dst, x) {
		return
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	p := e.work
	if e.nearest(p, x) == 0 {
		copy(dst, x)
		return
	}
	e.place(dst, p)
}

// Derivative returns the Jacobian of the projection at z. Outside the set, and
// along its axes, that is D − DννᵀD/νᵀDν, where Dᵢ = aᵢ²/(aᵢ² + t) and ν is the
// normal at the projection.
func (e *Ellipsoid) Derivative(z []float64) ineireg.Operator {
	n := e.Dim()
	d, u, y := make([]float64, n), make([]float64, n), make([]float64, n)
	if !usable(n, u, z) {
		return undefined
	}
	t := e.nearest(u, z)
	switch {
	case math.IsInf(t, 1):
		return zero
	case t == 0:
		return identity
	}
	for i, a := range e.a {
		d[i] = a / math.Sqrt(a*a+t) // √D
		u[i] *= d[i] / (a * a)
	}
	resize(u, kernel.Norm(u), 1)
	return ineireg.OperatorFunc(func(dst, v []float64) {
		e.toAxes(y, v, nil)
		floats.Mul(y, d)
		kernel.AddScaledTo(y, y, -kernel.Dot(u, y), u)
		floats.Mul(y, d)
		e.fromAxes(dst, y)
	})
}

// Support returns the maximum of ⟨c, x⟩, and stores a maximiser in dst.
func (e *Ellipsoid) Support(dst, c []float64) float64 {
	if !usable(e.Dim(), dst, c) {
		return math.NaN()
	}
	c = apart(dst, c)
	p := make([]float64, len(c))
	e.toAxes(p, c, nil)
	floats.Mul(p, e.a)
	if size := kernel.Norm(p); size > 0 {
		resize(p, size, 1)
	}
	floats.Mul(p, e.a)
	e.place(dst, p)
	return kernel.Dot(c, dst)
}

// Diameter returns the length of the longest axis.
func (e *Ellipsoid) Diameter(int) (d float64, exact bool) { return 2 * e.longest, true }

// nearest stores in p the projection of x, along the axes and in units of the
// longest, and returns the multiplier t.
func (e *Ellipsoid) nearest(p, x []float64) (t float64) {
	if e.longest == 0 {
		clear(p)
		return math.Inf(1)
	}
	e.toAxes(p, x, e.center)
	// Beyond this distance only the direction counts, and squares would overflow.
	const far = 1e50
	size := kernel.Norm(p)
	if size > 0 {
		resize(p, size, min(size/e.longest, far))
	}
	t = e.multiplier(p)
	for i, a := range e.a {
		p[i] *= a * a / (a*a + t)
	}
	return t
}

// multiplier returns the least t ≥ 0 at which s = (yᵢaᵢ/(aᵢ² + t))ᵢ has at most
// the norm 1. Since 1/‖s‖ is concave in t, Newton's method rises to it without
// overshooting, as in a trust-region step.
func (e *Ellipsoid) multiplier(y []float64) (t float64) {
	for i, a := range e.a {
		t = max(t, math.Abs(y[i])*a-a*a)
	}
	for {
		var square, slope float64
		for i, a := range e.a {
			s := y[i] * a / (a*a + t)
			square, slope = square+s*s, slope+s*s/(a*a+t)
		}
		next := t + (math.Sqrt(square)-1)*square/slope
		if !(next > t) || square <= 1+0x1p-51 {
			return t
		}
		t = next
	}
}

// toAxes stores in y the coordinates of x − origin along the axes.
func (e *Ellipsoid) toAxes(y, x []float64, origin centerPoint) {
	if e.axes == nil {
		origin.subtractFrom(y, x)
		return
	}
	n := len(y)
	for i := range y {
		axis := e.axes[i*n:][:n]
		if y[i] = kernel.Dot(axis, x); len(origin) > 0 {
			y[i] -= kernel.Dot(axis, origin)
		}
	}
}

func (e *Ellipsoid) fromAxes(x, y []float64) {
	if e.axes == nil {
		copy(x, y)
		return
	}
	clear(x)
	for i, v := range y {
		kernel.AddScaledTo(x, x, v, e.axes[i*len(y):][:len(y)])
	}
}

// place stores in x the point that is p along the axes, in units of the longest.
func (e *Ellipsoid) place(x, p []float64) {
	e.fromAxes(x, p)
	floats.Scale(e.longest, x)
	e.center.addTo(x)
}
