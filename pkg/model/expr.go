package model

import "github.com/ineireg/ineireg/internal/formula"

// An Expr is a formula in the variables of one model. It never changes. The zero Expr is 0.
//
// A formula that mixes two models, or holds a number that is not finite, is an error
// where the model uses it.
type Expr formula.Ref

// Number returns the constant v.
func Number(v float64) Expr { return Expr(formula.NumberRef(v)) }

// in returns the node of e in g, which is NaN if e belongs elsewhere.
func (e Expr) in(g *formula.Graph) formula.Node { return formula.Ref(e).In(g) }

// combine returns what build makes of the operands' nodes.
func combine(build func(g *formula.Graph, nodes []formula.Node) formula.Node, operands ...Expr) Expr {
	var g *formula.Graph
	for _, e := range operands {
		g = formula.Ref(e).Graph()
		if g != nil {
			break
		}
	}
	if g == nil {
		g = formula.NewGraph()
	}
	nodes := make([]formula.Node, len(operands))
	for k, e := range operands {
		nodes[k] = e.in(g)
	}
	f := build(g, nodes)
	if v, ok := g.Constant(f); ok {
		return Number(v)
	}
	return Expr(g.Ref(f))
}

func unary(build func(*formula.Graph, formula.Node) formula.Node, a Expr) Expr {
	return combine(func(g *formula.Graph, f []formula.Node) formula.Node { return build(g, f[0]) }, a)
}

func binary(build func(*formula.Graph, formula.Node, formula.Node) formula.Node, a, b Expr) Expr {
	return combine(func(g *formula.Graph, f []formula.Node) formula.Node { return build(g, f[0], f[1]) }, a, b)
}

// Sum returns the sum of the terms.
func Sum(terms ...Expr) Expr { return Dot(nil, terms) }

// Dot returns the sum of the terms, each times its weight. Nil weights are ones. It is the
// cheap way to state a sparse row. It panics if the lengths differ.
func Dot(weights []float64, terms []Expr) Expr {
	if weights != nil && len(weights) != len(terms) {
		panic("model.Dot: the numbers of weights and terms differ")
	}
	return combine(func(g *formula.Graph, nodes []formula.Node) formula.Node {
		weighted := make([]formula.Term, len(nodes))
		for k, f := range nodes {
			weighted[k] = formula.Term{Node: f, Weight: 1}
			if weights != nil {
				weighted[k].Weight = weights[k]
			}
		}
		return g.Sum(0, weighted...)
	}, terms...)
}

// Plus returns e + other.
func (e Expr) Plus(other Expr) Expr { return Sum(e, other) }

// Minus returns e − other.
func (e Expr) Minus(other Expr) Expr { return binary((*formula.Graph).Difference, e, other) }

// Times returns e·other.
func (e Expr) Times(other Expr) Expr { return binary((*formula.Graph).Product, e, other) }

// Over returns e/other.
func (e Expr) Over(other Expr) Expr { return binary((*formula.Graph).Quotient, e, other) }

// Scale returns c·e.
func (e Expr) Scale(c float64) Expr { return Dot([]float64{c}, []Expr{e}) }

// Pow returns e to the power p. Unless p is a whole number, e must not be negative.
// For a power that varies, write Exp(p.Times(Log(e))).
func (e Expr) Pow(p float64) Expr { return binary((*formula.Graph).Power, e, Number(p)) }

// Exp returns the exponential of e.
func Exp(e Expr) Expr { return unary((*formula.Graph).Exp, e) }

// Log returns the natural logarithm of e.
func Log(e Expr) Expr { return unary((*formula.Graph).Log, e) }

// Abs returns |e|. Like [Max], it may stand where the problem stays convex.
func Abs(e Expr) Expr { return unary((*formula.Graph).Abs, e) }

// Max returns the greatest of the formulas.
func Max(formulas ...Expr) Expr {
	return combine(func(g *formula.Graph, nodes []formula.Node) formula.Node { return g.Max(nodes...) }, formulas...)
}
