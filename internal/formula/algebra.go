package formula

import (
	"math"
	"slices"
)

// The functions of this file build formulas. They work out what is constant, and move
// constant factors outwards, so that more subexpressions are equal.

// Number returns the constant v.
func (g *Graph) Number(v float64) Node { return g.intern(opSum, v) }

// Sum returns constant + Σ terms. It overwrites the terms. Sums among them stay whole,
// so that building a sum term by term takes linear time.
func (g *Graph) Sum(constant float64, terms ...Term) Node {
	kept := terms[:0]
	for _, t := range terms {
		n, inner := &g.nodes[t.Node], g.operands(t.Node)
		if n.op != opSum || len(inner) > 1 {
			kept = append(kept, t)
			continue
		}
		constant += t.Weight * n.value
		if len(inner) == 1 {
			kept = append(kept, Term{inner[0].Node, t.Weight * inner[0].Weight})
		}
	}
	kept = merge(kept)
	if constant == 0 && len(kept) == 1 && kept[0].Weight == 1 {
		return kept[0].Node
	}
	return g.intern(opSum, constant, kept...)
}

// Scale returns c·f.
func (g *Graph) Scale(c float64, f Node) Node { return g.Sum(0, Term{f, c}) }

// Difference returns a − b.
func (g *Graph) Difference(a, b Node) Node { return g.Sum(0, Term{a, 1}, Term{b, -1}) }

// factor splits a constant factor off f.
func (g *Graph) factor(f Node) Term {
	if terms := g.operands(f); g.isSum(f) && g.nodes[f].value == 0 && len(terms) == 1 {
		return terms[0]
	}
	return Term{f, 1}
}

// A power is base^exponent.
type power struct {
	base        Node
	exponent    float64
	nonnegative bool // it is undefined for a negative base
}

func (g *Graph) asPower(f Node) power {
	if n := &g.nodes[f]; n.op == opPower || n.op == opRoot {
		return power{g.operand(f), n.value, n.op == opRoot}
	}
	return power{f, 1, false}
}

func whole(v float64) bool { return v == math.Trunc(v) }
func even(v float64) bool  { return whole(v / 2) }

// Product returns a·b.
func (g *Graph) Product(a, b Node) Node {
	if c, ok := g.Constant(a); ok {
		return g.Scale(c, b)
	}
	if c, ok := g.Constant(b); ok {
		return g.Scale(c, a)
	}
	s, t := g.factor(a), g.factor(b)
	p, q := g.asPower(s.Node), g.asPower(t.Node)
	if p.base == q.base {
		return g.Scale(s.Weight*t.Weight, g.raise(power{p.base, p.exponent + q.exponent, p.nonnegative || q.nonnegative}))
	}
	return g.Scale(s.Weight*t.Weight, g.intern(opProduct, 0, Term{min(s.Node, t.Node), 1}, Term{max(s.Node, t.Node), 1}))
}

// Quotient returns a/b.
func (g *Graph) Quotient(a, b Node) Node {
	top, constantTop := g.Constant(a)
	if bottom, ok := g.Constant(b); ok && constantTop {
		return g.Number(top / bottom)
	}
	return g.Product(a, g.raise(power{base: b, exponent: -1}))
}

// Power returns a^b. Unless b is a whole number, a must not be negative.
func (g *Graph) Power(a, b Node) Node {
	if p, ok := g.Constant(b); ok {
		return g.raise(power{a, p, !whole(p)})
	}
	return g.Exp(g.Product(b, g.Log(a)))
}

func (g *Graph) raise(p power) Node {
	const safe = 1e100 // a factor within this of 1 is far from overflow
	if c, ok := g.Constant(p.base); ok {
		return g.Number(math.Pow(c, p.exponent))
	}
	switch {
	case p.exponent == 0:
		return g.Number(1)
	case p.exponent == 1 && !p.nonnegative:
		return p.base
	}
	if t := g.factor(p.base); t.Weight != 1 && (t.Weight > 0 || !p.nonnegative) {
		if c := math.Pow(t.Weight, p.exponent); math.Abs(c) < safe && math.Abs(c) > 1/safe {
			return g.Scale(c, g.raise(power{t.Node, p.exponent, p.nonnegative}))
		}
	}
	inner := g.asPower(p.base)
	losesSign := p.nonnegative && !inner.nonnegative && even(inner.exponent) // as in √(x²)
	if inner.base != p.base && !losesSign {
		return g.raise(power{inner.base, inner.exponent * p.exponent, inner.nonnegative || p.nonnegative})
	}
	if p.nonnegative {
		return g.intern(opRoot, p.exponent, Term{p.base, 1})
	}
	return g.intern(opPower, p.exponent, Term{p.base, 1})
}

// Exp returns e^f.
func (g *Graph) Exp(f Node) Node { return g.function(opExp, math.Exp, f) }

// Log returns the natural logarithm of f.
func (g *Graph) Log(f Node) Node {
	c, terms := g.nodes[f].value, g.operands(f)
	oneExponential := g.isSum(f) && len(terms) == 1 && g.nodes[terms[0].Node].op == opExp
	if !oneExponential || c <= 0 || terms[0].Weight < 0 {
		return g.function(opLog, math.Log, f)
	}
	exponent := g.Sum(math.Log(terms[0].Weight)-math.Log(c), Term{g.operand(terms[0].Node), 1})
	return g.Sum(math.Log(c), Term{g.function(opSoftplus, softplus, exponent), 1})
}

func softplus(a float64) float64 { return max(a, 0) + math.Log1p(math.Exp(-math.Abs(a))) }
func logistic(a float64) float64 { return 1 / (1 + math.Exp(-a)) }

// Abs returns |f|.
func (g *Graph) Abs(f Node) Node { return g.function(opAbs, math.Abs, f) }

func (g *Graph) function(kind op, value func(float64) float64, f Node) Node {
	if c, ok := g.Constant(f); ok {
		return g.Number(value(c))
	}
	return g.intern(kind, 0, Term{f, 1})
}

// Max returns the greatest of the formulas, or −∞ if there are none.
func (g *Graph) Max(formulas ...Node) Node {
	var terms []Term
	floor := math.Inf(-1)
	for _, f := range slices.Compact(slices.Sorted(slices.Values(formulas))) {
		if c, ok := g.Constant(f); ok {
			floor = max(floor, c)
		} else {
			terms = append(terms, Term{f, 1})
		}
	}
	if len(terms) == 0 || !math.IsInf(floor, -1) {
		terms = append(terms, Term{g.Number(floor), 1})
	}
	if len(terms) == 1 {
		return terms[0].Node
	}
	return g.intern(opMax, 0, terms...)
}

// Rebuild returns f with each operand replaced by its image.
func (g *Graph) Rebuild(f Node, image func(Node) Node) Node {
	terms := slices.Clone(g.operands(f))
	for k, t := range terms {
		terms[k].Node = image(t.Node)
	}
	if slices.Equal(terms, g.operands(f)) {
		return f
	}
	switch n := g.nodes[f]; n.op {
	case opSum:
		return g.Sum(n.value, terms...)
	case opProduct:
		return g.Product(terms[0].Node, terms[1].Node)
	case opPower, opRoot:
		return g.raise(power{terms[0].Node, n.value, n.op == opRoot})
	case opExp:
		return g.Exp(terms[0].Node)
	case opLog:
		return g.Log(terms[0].Node)
	case opSoftplus:
		return g.function(opSoftplus, softplus, terms[0].Node)
	case opLogistic:
		return g.function(opLogistic, logistic, terms[0].Node)
	case opAbs:
		return g.Abs(terms[0].Node)
	}
	return g.Max(nodesOf(terms)...)
}

func nodesOf(terms []Term) []Node {
	nodes := make([]Node, len(terms))
	for k, t := range terms {
		nodes[k] = t.Node
	}
	return nodes
}
