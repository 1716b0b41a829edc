// Package suite draws the test problems of the literature on bilevel variational
// inequalities, by name, size and seed. docs/reference/rivals.md defines each.
package suite

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
)

// An Instance is a problem with a name and a start.
type Instance struct {
	Name    string
	Problem ineireg.Problem
	Start   []float64 // x0, as for [ineireg.Solve]
}

// The limits of a size. The matrices are dense.
const (
	minSize = 8
	maxSize = 5000
)

// A generator returns a problem and its number of variables, which is the size or
// the nearest that suits the problem's shape.
type generator func(d *draw, size int) (ineireg.Problem, int)

var generators = []struct {
	name string
	make generator
}{
	{"baart", baart.problem}, {"phillips", phillips.problem}, {"foxgood", foxgood.problem},
	{"regression", validatedRegression}, {"elastic-net", elasticNet}, {"logistic", logistic},
	{"completion", completion}, {"cournot", cournot}, {"zero-sum", zeroSum},
}

// Names lists the problems.
func Names() []string {
	names := make([]string, len(generators))
	for i, g := range generators {
		names[i] = g.name
	}
	return names
}

// New draws a problem with about size variables, from 8 to 5,000. The same
// arguments give the same problem.
//
// The start is drawn too. From the origin, a method that ignored H would often
// find the answer of least norm by accident.
func New(name string, size int, seed uint64) (Instance, error) {
	i := slices.Index(Names(), name)
	if i < 0 {
		return Instance{}, fmt.Errorf("suite: there is no test problem %q; there are %s", name, strings.Join(Names(), ", "))
	}
	if size < minSize || size > maxSize {
		return Instance{}, fmt.Errorf("suite: the size is %d; it must lie in [%d, %d]", size, minSize, maxSize)
	}
	d := &draw{Rand: rand.New(rand.NewPCG(seed, 14))}
	p, n := generators[i].make(d, size)
	if d.err != nil {
		return Instance{}, fmt.Errorf("suite: %s: %w", name, d.err)
	}
	return Instance{fmt.Sprintf("%s-n%d-seed%d", name, n, seed), p, d.uniform(n, 0, 1)}, nil
}

// A draw is the random source of one problem. It collects the errors of the
// constructors, so that a generator reads as its formula.
type draw struct {
	*rand.Rand
	err error
}

func (d *draw) operator(op ineireg.Operator, err error) ineireg.Operator {
	d.err = errors.Join(d.err, err)
	return op
}

func (d *draw) set(s ineireg.Set, err error) ineireg.Set {
	d.err = errors.Join(d.err, err)
	return s
}

func (d *draw) sparse(rows, cols int, entries func(add func(i, j int, v float64))) *operator.Sparse {
	m, err := operator.NewSparse(rows, cols, entries)
	d.err = errors.Join(d.err, err)
	return m
}

func (d *draw) uniform(n int, low, high float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = low + (high-low)*d.Float64()
	}
	return v
}

// gaussian returns a matrix of normal entries whose rows have about unit length.
func (d *draw) gaussian(rows, cols int) *mat.Dense {
	m := mat.NewDense(rows, cols, nil)
	m.Apply(func(int, int, float64) float64 { return d.NormFloat64() / math.Sqrt(float64(cols)) }, m)
	return m
}

// lowRank returns the product of two Gaussian matrices.
func (d *draw) lowRank(rows, cols, rank int) *mat.Dense {
	var m mat.Dense
	m.Mul(d.gaussian(rows, rank), d.gaussian(rank, cols))
	return &m
}

// observe returns Ax with normal noise, whose size is a share of that of Ax.
func (d *draw) observe(a mat.Matrix, x []float64, share float64) []float64 {
	var b mat.VecDense
	b.MulVec(a, mat.NewVecDense(len(x), x))
	deviation, data := share*b.Norm(2)/math.Sqrt(float64(b.Len())), b.RawVector().Data
	for i := range data {
		data[i] += deviation * d.NormFloat64()
	}
	return data
}
