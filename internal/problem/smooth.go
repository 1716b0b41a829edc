package problem

import (
	"math"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
)

// A Smooth operator has exact values and a sparse Jacobian. It serves one goroutine.
//
// A long sum inside a nonlinear term would fill the Jacobian. So each such sum is a
// variable of its own: with u = Sums·x, the methods work on v = (x, u) and give
// (G(v), Φ(v)). The operator on x is G + Sumsᵀ·Φ. For the gradient of a cost, (G, Φ)
// is simply the gradient in v.
type Smooth interface {
	// Sums returns the matrix of u, which may have no rows.
	Sums() *kernel.CSR
	// Evaluate stores (G, Φ) in value, and the size of each entry's terms in terms.
	// Rounding moves an entry by a small multiple of its terms. Outside the domain an
	// entry is NaN or infinite.
	Evaluate(value, terms, v []float64)
	// Jacobian returns that of (G, Φ), with sorted rows. The next call may overwrite
	// its values. Its pattern may gain entries, and never loses one.
	Jacobian(v []float64) *kernel.CSR
	// Symmetric reports whether the Jacobian is known to be symmetric everywhere.
	Symmetric() bool
	// Monotone reports whether (G, Φ) is known to be monotone on the feasible set.
	Monotone() bool
}

// A Formula is an operator that can give its [Smooth] form. The operators that package
// model builds are.
type Formula interface {
	// Smooth returns a form with a workspace of its own.
	Smooth() Smooth
}

// A Piece is a smooth operator on some variables of a [Form], which include its sums.
type Piece struct {
	Variables []int
	Weight    float64
	// Opaque says that it is a user's function, which may have kinks.
	Opaque bool
	// EntryError is the relative error of the Jacobian, if that is found by differences.
	EntryError float64

	lock     sync.Mutex // several goroutines may share a Form
	smooth   Smooth
	patterns atomic.Pointer[[]*pattern] // the latest of which it is the first piece
	// The latest point, in the piece's variables, and what Evaluate gave there.
	point, value, terms []float64
	jacobian            *kernel.CSR // nil if it was not asked for
}

func newPiece(s Smooth, variables []int, weight float64) *Piece {
	p := &Piece{smooth: s, Variables: variables, Weight: weight}
	linalg.Allocate(len(variables), &p.point, &p.value, &p.terms)
	return p
}

// Symmetric reports whether the Jacobian is known to be symmetric everywhere.
func (p *Piece) Symmetric() bool { return p.smooth.Symmetric() }

// at evaluates p at a point x of the form, and lends use the Jacobian. The fields of p are
// valid until use returns.
func (p *Piece) at(x []float64, use func(jacobian *kernel.CSR)) {
	p.lock.Lock()
	defer p.lock.Unlock()
	if p.gather(x) || p.jacobian == nil {
		p.smooth.Evaluate(p.value, p.terms, p.point)
		p.jacobian = p.smooth.Jacobian(p.point)
	}
	use(p.jacobian)
}

// gather sets the point, and reports whether it has changed.
func (p *Piece) gather(x []float64) (moved bool) {
	for k, j := range p.Variables {
		moved = moved || p.point[k] != x[j]
		p.point[k] = x[j]
	}
	return moved
}

// addValue adds the weighted value of p at x to sum.
func (p *Piece) addValue(sum, x []float64) {
	p.lock.Lock()
	defer p.lock.Unlock()
	p.gather(x)
	p.jacobian = nil
	if o, ok := p.smooth.(*opaque); ok { // its terms would cost a Jacobian
		o.apply(p.value, p.point)
	} else {
		p.smooth.Evaluate(p.value, p.terms, p.point)
	}
	p.scatter(sum, make([]float64, len(sum)))
}

func (p *Piece) scatter(sum, terms []float64) {
	for k, j := range p.Variables {
		sum[j] += p.Weight * p.value[k]
		terms[j] += p.Weight * p.terms[k]
	}
}

// A Curve adds a convex function to a row of a polyhedron, which has no lower limit.
type Curve struct {
	Row int
	// Value takes the variables of Gradient only.
	Value    func(x []float64) float64
	Gradient *Piece
}

// EntropyPiece returns the piece Σ weights[j]·ln xⱼ.
func EntropyPiece(weights []float64) *Piece {
	var variables []int
	e := &entropy{}
	for j, w := range weights {
		if w > 0 {
			variables, e.weights = append(variables, j), append(e.weights, w)
		}
	}
	e.jacobian = sparse.Compress(len(variables), len(variables), func(add func(i, j int, v float64)) {
		for k := range variables {
			add(k, k, 0)
		}
	})
	return newPiece(e, variables, 1)
}

type entropy struct {
	unlifted
	weights  []float64
	jacobian *kernel.CSR
}

func (*entropy) Symmetric() bool { return true }

func (e *entropy) Evaluate(value, terms, x []float64) {
	for k, w := range e.weights {
		value[k] = w * math.Log(x[k])
		terms[k] = math.Abs(value[k]) + w
	}
}

func (e *entropy) Jacobian(x []float64) *kernel.CSR {
	floats.DivTo(e.jacobian.Value, e.weights, x)
	return e.jacobian
}

// unlifted gives a Smooth no sums, and no proof that it is monotone.
type unlifted struct{}

func (unlifted) Monotone() bool { return false }

func (unlifted) Sums() *kernel.CSR { return sparse.Zero(0, 0) }
