package linalg

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
)

// A System is a linear system A·x = b that is known by its products.
type System struct {
	// Apply stores A·v in dst. Its error ends the iteration.
	Apply func(dst, v []float64) error
	// Precondition, if set, stores an approximation of A⁻¹·v in dst.
	Precondition Map
	Tolerance    float64 // the residual ‖b − A·x‖ to reach
	MaxProducts  int
	// Done, if set, may end conjugate gradients early. It receives x, its residual r,
	// and the product of r with the preconditioned r.
	Done func(x, r []float64, size float64) bool
}

// DampedSystem returns the system of A + damping·D, preconditioned by the positive
// diagonal D. The function multiply applies A.
func DampedSystem(multiply Map, diagonal []float64, damping float64) System {
	return System{
		Apply: func(dst, v []float64) error {
			multiply(dst, v)
			for i, d := range diagonal {
				dst[i] += damping * d * v[i]
			}
			return nil
		},
		Precondition: func(dst, v []float64) { floats.DivTo(dst, v, diagonal) },
		MaxProducts:  2 * len(diagonal),
	}
}

func (s System) precondition(dst, v []float64) {
	if s.Precondition == nil {
		copy(dst, v)
		return
	}
	s.Precondition(dst, v)
}

// ConjugateGradients stores in x an approximate solution, from zero, and returns
// its residual. A and the preconditioner must be symmetric and positive
// semidefinite. It stops early at a direction of no curvature.
func (s System) ConjugateGradients(x, b []float64) (residual float64, err error) {
	return s.conjugateGradients(x, b, nil)
}

// FullCG is the workspace of conjugate gradients with full reorthogonalisation.
//
// On a matrix of modest rank, with eigenvalues of every size, the plain recurrence loses
// orthogonality and finds the large eigenvalues again and again. Keeping the residuals,
// and orthogonalising each new one against them, ends the method within the rank.
type FullCG struct {
	basis   []float64 // past residuals by rows, of unit length under the preconditioner
	overlap []float64 // by row
}

// maxBasis limits the entries of a [FullCG]: 64 MB. Later residuals are not kept.
const maxBasis = 8 << 20

// Solve is [System.ConjugateGradients].
func (c *FullCG) Solve(s System, x, b []float64) (residual float64, err error) {
	c.basis, c.overlap = c.basis[:0], c.overlap[:0]
	return s.conjugateGradients(x, b, c)
}

// keep adds a residual to the basis, if there is room.
func (c *FullCG) keep(r []float64, size float64) {
	if len(c.basis)+len(r) <= maxBasis {
		c.basis, c.overlap = append(c.basis, r...), append(c.overlap, 0)
		floats.Scale(1/math.Sqrt(size), c.basis[len(c.basis)-len(r):])
	}
}

// orthogonalize takes from r its parts along the basis, given the preconditioned r.
func (c *FullCG) orthogonalize(r, preconditioned []float64) {
	kernel.MulVec(c.overlap, c.basis, preconditioned)
	floats.Scale(-1, c.overlap)
	kernel.AddMulTransVec(r, c.basis, c.overlap)
}

// conjugateGradients reorthogonalises unless full is nil.
func (s System) conjugateGradients(x, b []float64, full *FullCG) (residual float64, err error) {
	var z, p, ap []float64
	Allocate(len(b), &z, &p, &ap)
	clear(x)
	r, before := slices.Clone(b), math.Inf(1)
	for range s.MaxProducts {
		if kernel.Norm(r) <= s.Tolerance {
			break
		}
		s.precondition(z, r)
		now := kernel.Dot(r, z)
		if s.Done != nil && s.Done(x, r, now) {
			break
		}
		kernel.AddScaledTo(p, z, now/before, p)
		if err = s.Apply(ap, p); err != nil {
			break
		}
		length := now / kernel.Dot(p, ap)
		if !(length > 0 && kernel.Finite(length)) {
			break
		}
		kernel.AddScaledTo(x, x, length, p)
		if full != nil {
			full.keep(r, now)
		}
		kernel.AddScaledTo(r, r, -length, ap)
		if full != nil {
			s.precondition(z, r)
			full.orthogonalize(r, z)
		}
		before = now
	}
	return kernel.Norm(r), err
}

// GMRES is the workspace of the restarted method of Saad and Schultz (1986), with
// the preconditioner on the right.
type GMRES struct {
	Restart int       // the size of the basis
	basis   []float64 // by rows; it grows as needed
}

// Solve stores in x an approximate solution, from zero, and returns its residual.
func (g *GMRES) Solve(s System, x, b []float64) (residual float64, err error) {
	clear(x)
	r := slices.Clone(b)
	for left := s.MaxProducts; ; left -= g.Restart + 1 {
		if residual = kernel.Norm(r); residual <= s.Tolerance || left <= 0 {
			return residual, nil
		}
		if err := g.cycle(s, x, r, min(left, g.Restart)); err != nil {
			return residual, err
		}
		if err := s.Apply(r, x); err != nil {
			return residual, err
		}
		if kernel.AddScaledTo(r, b, -1, r); !(kernel.Norm(r) < residual) { // another cycle would do the same
			return kernel.Norm(r), nil
		}
	}
}

// cycle adds to x the best correction that the given number of products can find
// for the residual r, which it overwrites.
func (g *GMRES) cycle(s System, x, r []float64, steps int) error {
	n, norm := len(r), kernel.Norm(r)
	var (
		work      = make([]float64, n)
		triangle  [][]float64 // the Hessenberg matrix after the rotations, by columns
		cos, sin  []float64
		remainder = []float64{norm} // the rotated right-hand side; its last entry is the residual
	)
	g.basis = g.basis[:0]
	for k := 0; k < steps && math.Abs(remainder[k]) > s.Tolerance; k++ {
		floats.Scale(1/norm, r)
		g.basis = append(g.basis, r...)
		s.precondition(work, r)
		if err := s.Apply(r, work); err != nil {
			return err
		}
		column := orthogonalize(r, g.basis)
		for i := range k {
			column[i], column[i+1] = cos[i]*column[i]+sin[i]*column[i+1], cos[i]*column[i+1]-sin[i]*column[i]
		}
		norm = kernel.Norm(r)
		pivot := math.Hypot(column[k], norm)
		if !(pivot > 0) {
			break
		}
		cos, sin = append(cos, column[k]/pivot), append(sin, norm/pivot)
		column[k], triangle = pivot, append(triangle, column)
		remainder = append(remainder[:k], cos[k]*remainder[k], -sin[k]*remainder[k])
	}
	y := remainder[:len(triangle)]
	for k, column := range slices.Backward(triangle) {
		y[k] /= column[k]
		kernel.AddScaledTo(y[:k], y[:k], -y[k], column[:k])
	}
	clear(r)
	kernel.AddMulTransVec(r, g.basis[:len(y)*n], y)
	s.precondition(work, r)
	kernel.AddScaledTo(x, x, 1, work)
	return nil
}

// orthogonalize takes from v its parts along the orthonormal rows, and returns
// their lengths. A second pass removes the rounding of the first.
func orthogonalize(v, rows []float64) []float64 {
	var total, along []float64
	Allocate(len(rows)/len(v), &total, &along)
	for range 2 {
		kernel.MulVec(along, rows, v)
		floats.Add(total, along)
		floats.Scale(-1, along)
		kernel.AddMulTransVec(v, rows, along)
	}
	return total
}
