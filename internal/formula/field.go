package formula

import (
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
)

// A Field is a compiled operator, in the form of problem.Smooth. It never changes.
type Field struct {
	tape      *tape
	sums      *kernel.CSR
	symmetric bool
	// ProvedConvex may be set for the gradient of a cost that is convex wherever it will be used.
	ProvedConvex bool
}

// Gradient compiles the gradient of f, which has no kink, in n variables.
func (g *Graph) Gradient(f Node, n int) (*Field, error) {
	l := g.newLifter(n, f)
	_, terms := g.Expand(f)
	for k, t := range terms {
		terms[k].Node = l.lift(t.Node, true)
	}
	sums, position := l.matrix()
	if l.entries > maxEntries {
		return nil, errTooLarge
	}
	return g.field(g.gradient(g.Sum(0, terms...), n+sums.Rows(), position), sums, position, true)
}

// Field compiles the operator with an entry for each variable. If one has a kink, only
// the operator's values are right.
func (g *Graph) Field(entries []Node) (*Field, error) {
	l := g.newLifter(len(entries), entries...)
	lifted := make([]Node, len(entries))
	for j, f := range entries {
		lifted[j] = l.lift(f, false)
	}
	if l.entries > maxEntries {
		return nil, errTooLarge
	}
	formulas := l.distribute(lifted)
	sums, position := l.matrix()
	return g.field(formulas, sums, position, false)
}

// LocalGradient compiles the gradient of f by the variables that it holds, without sums.
func (g *Graph) LocalGradient(f Node, variables []int) (*Field, error) {
	position := positionIn(variables)
	return g.field(g.gradient(f, len(variables), position), sparse.Zero(0, len(variables)), position, true)
}

// LocalValue compiles f as a function of the variables that it holds. The function
// serves one goroutine.
func (g *Graph) LocalValue(f Node, variables []int) func(x []float64) float64 {
	r := g.record([]Node{f}, len(variables), positionIn(variables)).newRun()
	return func(x []float64) float64 { return r.evaluate(x)[0] }
}

// positionIn returns the place of each variable in an ascending list.
func positionIn(variables []int) func(j int) int {
	return func(j int) int {
		k, _ := slices.BinarySearch(variables, j)
		return k
	}
}

func (g *Graph) field(formulas []Node, sums *kernel.CSR, position func(int) int, symmetric bool) (*Field, error) {
	t := g.record(formulas, len(formulas), position)
	if err := t.findPattern(); err != nil {
		return nil, err
	}
	return &Field{tape: t, sums: sums, symmetric: symmetric}, nil
}

// Dim returns the number of variables x.
func (f *Field) Dim() int { return f.sums.Cols }

// An Evaluator is a Field with a workspace, and a problem.Smooth. Each method allocates
// only in its first call.
type Evaluator struct {
	*Field
	run        *run
	point      []float64 // (x, u)
	plain      *plainJacobian
	entryTerms []float64
}

// NewEvaluator returns an evaluator for one goroutine.
func (f *Field) NewEvaluator() *Evaluator {
	return &Evaluator{Field: f, run: f.tape.newRun(), point: make([]float64, f.tape.inputs)}
}

// Sums returns the matrix of u.
func (f *Field) Sums() *kernel.CSR { return f.sums }

// Monotone reports whether the operator is known to be.
func (f *Field) Monotone() bool { return f.ProvedConvex }

// Symmetric reports whether the operator is known to be a gradient.
func (f *Field) Symmetric() bool { return f.symmetric }

// Evaluate stores (G, Φ) at v = (x, u) in value, and the size of each entry's terms in terms.
func (e *Evaluator) Evaluate(value, terms, v []float64) {
	copy(value, e.run.evaluate(v))
	if terms != nil {
		copy(terms, e.run.sizes())
	}
}

// Jacobian returns that of (G, Φ) at v = (x, u). An entry that cancels to rounding is zero, lest
// it pass for a slope.
func (e *Evaluator) Jacobian(v []float64) *kernel.CSR {
	e.run.evaluate(v)
	e.run.sizes()
	e.entryTerms = append(e.entryTerms[:0], e.run.jacobian(true).Value...)
	m := e.run.jacobian(false)
	for k, terms := range e.entryTerms {
		if math.Abs(m.Value[k]) <= cancelled*terms && kernel.Finite(terms) {
			m.Value[k] = 0
		}
	}
	return m
}

// extend returns (x, u).
func (e *Evaluator) extend(x []float64) []float64 {
	n := copy(e.point, x)
	clear(e.point[n:])
	if len(e.point) > n {
		e.sums.AddMulTo(e.point[n:], e.point[n:], x)
	}
	return e.point
}

// Apply stores the operator's value at x in dst.
func (e *Evaluator) Apply(dst, x []float64) {
	value := e.run.evaluate(e.extend(x))
	n := copy(dst, value)
	for k, phi := range value[n:] {
		columns, weights := e.sums.Row(k)
		for i, j := range columns {
			dst[j] += weights[i] * phi
		}
	}
}

// PlainJacobian returns the Jacobian of Apply at x, or nil if it is beyond the limit on size.
func (e *Evaluator) PlainJacobian(x []float64) *kernel.CSR {
	lifted := e.Jacobian(e.extend(x))
	if e.sums.Rows() == 0 {
		return lifted
	}
	if e.plain == nil {
		e.plain = newPlainJacobian(e.sums, lifted)
	}
	return e.plain.of(lifted)
}

// A plainJacobian forms Eᵀ·J·E, where (x, u) = E·x.
type plainJacobian struct {
	e, transposed *kernel.CSR
	product       *kernel.CSR // nil if it is too large
	row           []float64
}

func newPlainJacobian(sums, j *kernel.CSR) *plainJacobian {
	n := sums.Cols
	identity := sparse.Compress(n, n, func(add func(i, j int, v float64)) {
		for i := range n {
			add(i, i, 1)
		}
	})
	p := &plainJacobian{e: sparse.Stack(n, identity, sums), row: make([]float64, n)}
	p.transposed = sparse.Transpose(p.e)
	product := &kernel.CSR{Cols: n, Start: []int32{0}}
	latest := slices.Repeat([]int{-1}, n) // the last row with an entry in each column
	for i := range n {
		p.walk(j, i, func(columns []int32, _ []float64, _ float64) {
			for _, c := range columns {
				if latest[c] != i {
					latest[c], product.Index = i, append(product.Index, c)
				}
			}
		})
		if len(product.Index) > maxEntries {
			return p
		}
		slices.Sort(product.Index[product.Start[i]:])
		product.Start = append(product.Start, int32(len(product.Index)))
	}
	product.Value = make([]float64, len(product.Index))
	p.product = product
	return p
}

// walk visits the rows of E that make up row i of the product, each with its weight.
func (p *plainJacobian) walk(j *kernel.CSR, i int, visit func(columns []int32, values []float64, weight float64)) {
	slots, weights := p.transposed.Row(i)
	for a, slot := range slots {
		inputs, slopes := j.Row(int(slot))
		for b, input := range inputs {
			columns, values := p.e.Row(int(input))
			visit(columns, values, weights[a]*slopes[b])
		}
	}
}

func (p *plainJacobian) of(j *kernel.CSR) *kernel.CSR {
	if p.product == nil {
		return nil
	}
	for i := range p.row {
		p.walk(j, i, func(columns []int32, values []float64, weight float64) {
			for k, c := range columns {
				p.row[c] += weight * values[k]
			}
		})
		columns, values := p.product.Row(i)
		for k, c := range columns {
			values[k], p.row[c] = p.row[c], 0
		}
	}
	return p.product
}
