package formula

import (
	"math"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
)

// Rows writes affine formulas of n variables as Ax + b.
func (g *Graph) Rows(formulas []Node, n int) (a *kernel.CSR, b []float64, err error) {
	if a, b = g.rows(formulas, n, maxEntries); a == nil {
		return nil, nil, errTooLarge
	}
	return a, b, nil
}

// rows is Rows, but gives nil beyond so many entries.
func (g *Graph) rows(formulas []Node, n, most int) (*kernel.CSR, []float64) {
	a, b := &kernel.CSR{Cols: n, Start: make([]int32, 1, len(formulas)+1)}, make([]float64, len(formulas))
	for i, f := range formulas {
		var terms []Term
		b[i], terms = g.Expand(f)
		appendRow(a, g.byIndex(terms), 1)
		if len(a.Index) > most {
			return nil, nil
		}
	}
	return a, b
}

// fillLimit returns the number of entries up to which formulas are multiplied out.
func (g *Graph) fillLimit(formulas ...Node) int {
	written := 0
	for _, f := range g.reach(nil, formulas...) {
		written += len(g.operands(f))
	}
	return min(freeEntries+fillPerTerm*written, maxEntries)
}

// AffineField writes an operator's entries as Mx + q. M is nil if one is not affine, or
// if they share long sums that would fill it.
func (g *Graph) AffineField(entries []Node) (m *kernel.CSR, q []float64) {
	for _, f := range entries {
		if !g.Affine(f) {
			return nil, nil
		}
	}
	return g.rows(entries, len(entries), g.fillLimit(entries...))
}

// A Quadratic has the gradient Mx + Q + Bᵀ(Bx − Target). B is nil unless the quadratic is a
// linear part plus squares, of which one is that of a long sum. M is then zero.
type Quadratic struct {
	M, B      *kernel.CSR
	Q, Target []float64
}

// Quadratic returns f, in n variables, if it is a quadratic whose matrices are sparse.
func (g *Graph) Quadratic(f Node, n int) (q Quadratic, ok bool) {
	return g.quadratic(f, n, same, true)
}

// LocalQuadratic is Quadratic in the variables that f holds, and without B.
func (g *Graph) LocalQuadratic(f Node, variables []int) (q Quadratic, ok bool) {
	return g.quadratic(f, len(variables), positionIn(variables), false)
}

func (g *Graph) quadratic(f Node, n int, position func(int) int, keepSquares bool) (q Quadratic, ok bool) {
	if g.nodes[f].degree > 2 {
		return q, false
	}
	_, terms := g.Expand(f)
	keepSquares = keepSquares && g.areLongSquares(terms)
	room := 0
	if !g.Affine(f) {
		room = g.fillLimit(f)
	}
	affine := func(a Node) (float64, []Term) {
		constant, terms := g.Expand(a)
		for k, t := range terms {
			terms[k].Node = Node(position(int(g.nodes[t.Node].last)))
		}
		return constant, merge(terms)
	}
	var m sparse.Builder
	q.Q = make([]float64, n)
	for _, t := range terms {
		if j, isVariable := g.Index(t.Node); isVariable {
			q.Q[position(j)] += t.Weight
			continue
		}
		operands := g.operands(t.Node)
		a0, a := affine(operands[0].Node)
		b0, b := affine(operands[len(operands)-1].Node)
		if keepSquares {
			q.addSquare(n, math.Sqrt(2*t.Weight), a0, a)
			room -= len(a)
		} else {
			room -= len(a) * len(b)
			if room >= 0 {
				q.addProduct(&m, t.Weight, a0, a, b0, b)
			}
		}
		if room < 0 {
			return q, false
		}
	}
	q.M = m.Matrix(n, n)
	return q, true
}

// areLongSquares reports whether the terms of a quadratic are variables, and squares with
// positive weights of which one is that of a long sum.
func (g *Graph) areLongSquares(terms []Term) bool {
	found := false
	for _, t := range terms {
		n := &g.nodes[t.Node]
		if n.op == opProduct || n.op == opPower && t.Weight < 0 {
			return false
		}
		found = found || n.width >= long
	}
	return found
}

// addSquare adds ½(scale·(a0 + a))².
func (q *Quadratic) addSquare(n int, scale, a0 float64, a []Term) {
	if q.B == nil {
		q.B = &kernel.CSR{Cols: n, Start: []int32{0}}
	}
	appendRow(q.B, a, scale)
	q.Target = append(q.Target, -scale*a0)
}

// addProduct adds weight·(a0 + a)(b0 + b), with its matrix to m.
func (q *Quadratic) addProduct(m *sparse.Builder, weight, a0 float64, a []Term, b0 float64, b []Term) {
	for _, t := range b {
		q.Q[t.Node] += weight * a0 * t.Weight
	}
	for _, s := range a {
		q.Q[s.Node] += weight * b0 * s.Weight
		for _, t := range b {
			v := weight * (s.Weight * t.Weight)
			m.Add(int(s.Node), int(t.Node), v)
			m.Add(int(t.Node), int(s.Node), v)
		}
	}
}
