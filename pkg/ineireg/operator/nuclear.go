package operator

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// NuclearNorm returns the proximal term for the sum of the singular values of a
// matrix, whose entries are the variables, row by row. As H it favours an
// equilibrium of low rank. Its Apply gives the subgradient of least norm.
func NuclearNorm(rows, cols int) (ineireg.Operator, error) {
	if rows < 1 || cols < 1 || rows > math.MaxInt32/cols {
		return nil, problem.Inputf("operator.NuclearNorm", "the shape is %d×%d; it must have from 1 to %d entries", rows, cols, math.MaxInt32)
	}
	return newNuclearNorm(rows, cols, false), nil
}

// nuclearNorm finds singular values by one-sided Jacobi rotations. Call the matrix
// X, transposed if need be so that it is wide. The rotations make an orthogonal U
// such that the rows of B = UX are orthogonal. Their norms are the singular values.
//
// A fork starts from the U of its last call. Along the iterates of a method, one or
// two sweeps then suffice, which is several times faster than a new factorisation.
type nuclearNorm struct {
	rows, cols  int
	short, long int
	warm        bool

	mu      sync.Mutex
	calls   int
	x       []float64 // X, scaled to entries of at most 1
	ub      []float64 // the rows of [U B]
	squares []float64 // the squared norms of the rows of B
}

func newNuclearNorm(rows, cols int, warm bool) *nuclearNorm {
	short, long := min(rows, cols), max(rows, cols)
	return &nuclearNorm{
		rows: rows, cols: cols, short: short, long: long, warm: warm,
		x: make([]float64, short*long), ub: make([]float64, short*(short+long)), squares: make([]float64, short),
	}
}

func (n *nuclearNorm) Dim() int                    { return n.rows * n.cols }
func (n *nuclearNorm) StrongMonotonicity() float64 { return 0 }
func (n *nuclearNorm) Fork() ineireg.Operator      { return newNuclearNorm(n.rows, n.cols, true) }

// Apply sets each singular value to 1, unless rounding hides it.
func (n *nuclearNorm) Apply(dst, x []float64) {
	hidden := negligible * kernel.Norm(x)
	n.mapSingularValues(dst, x, func(sigma float64) float64 {
		if sigma <= hidden {
			return 0
		}
		return 1
	})
}

// Prox lowers each singular value by t, but not below zero.
func (n *nuclearNorm) Prox(dst, x []float64, t float64) {
	n.mapSingularValues(dst, x, func(sigma float64) float64 { return max(sigma-t, 0) })
}

const (
	orthogonal = 1e-14 // the cosine below which two rows need no rotation
	negligible = 1e-12 // the share of ‖X‖ below which a singular value may be rounding
	maxSweeps  = 60    // convergence is quadratic, so ten sweeps are many
	maxWarm    = 1000  // calls after which U starts anew, before rounding builds up in it
)

func (n *nuclearNorm) mapSingularValues(dst, x []float64, f func(sigma float64) float64) {
	checkLengths(n.Dim(), dst, x)
	scale := max(floats.Max(x), -floats.Min(x))
	if scale == 0 || kernel.FirstNotFinite(x) >= 0 {
		copy(dst, x)
		return
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	for k, v := range x {
		n.x[n.index(k)] = v / scale
	}
	n.begin()
	for sweeps := 0; sweeps < maxSweeps && n.sweep(); {
		sweeps++
	}
	clear(n.x)
	for i, square := range n.squares {
		u, b := n.row(i)
		if mapped := f(scale * math.Sqrt(square)); mapped > 0 {
			for j, row := 0, n.x; j < n.short; j, row = j+1, row[n.long:] {
				kernel.AddScaledTo(row[:n.long], row, u[j]*mapped/math.Sqrt(square), b)
			}
		}
	}
	for k := range dst {
		dst[k] = n.x[n.index(k)]
	}
}

// index returns the place in X of the variable k.
func (n *nuclearNorm) index(k int) int {
	if n.rows <= n.cols {
		return k
	}
	return k%n.cols*n.rows + k/n.cols
}

func (n *nuclearNorm) row(i int) (u, b []float64) {
	row := n.ub[i*(n.short+n.long):][:n.short+n.long]
	return row[:n.short], row[n.short:]
}

// begin sets B = UX, for the last U or the identity.
func (n *nuclearNorm) begin() {
	for i := range n.short {
		u, b := n.row(i)
		if !n.warm || n.calls%maxWarm == 0 {
			clear(u)
			u[i] = 1
		}
		clear(b)
		kernel.AddMulTransVec(b, n.x, u)
	}
	n.calls++
}

// sweep makes each pair of rows of B orthogonal in turn, and reports whether any was not.
func (n *nuclearNorm) sweep() (rotated bool) {
	for i := range n.squares {
		_, b := n.row(i)
		n.squares[i] = kernel.Dot(b, b)
	}
	width, largest := n.short+n.long, slices.Max(n.squares)
	for i := range n.short {
		for j := range i {
			p, q := n.ub[i*width:][:width], n.ub[j*width:][:width]
			product := kernel.Dot(p[n.short:], q[n.short:])
			// Rows as small as the rounding of the largest have no direction to correct.
			if product*product <= orthogonal*orthogonal*largest*max(n.squares[i], n.squares[j]) {
				continue
			}
			gap := n.squares[j] - n.squares[i]
			tangent := 2 * product / (gap + math.Copysign(math.Sqrt(gap*gap+4*product*product), gap))
			cosine := 1 / math.Sqrt(1+tangent*tangent)
			kernel.Rotate(p, q, cosine, -cosine*tangent)
			n.squares[i], n.squares[j], rotated = n.squares[i]-tangent*product, n.squares[j]+tangent*product, true
		}
	}
	return rotated
}
