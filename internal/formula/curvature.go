package formula

import (
	"math"
	"slices"
)

// A Box judges formulas where their variables lie within bounds.
type Box struct {
	g *Graph
	// Lower and Upper may grow, for new variables.
	Lower, Upper []float64
	known        map[Node]facts
}

// NewBox returns the box of the bounds.
func (g *Graph) NewBox(lower, upper []float64) *Box {
	return &Box{g, lower, upper, map[Node]facts{}}
}

// facts are what the rules of composition prove of a formula, where it is defined.
type facts struct {
	low, high       float64
	convex, concave bool
}

func (a facts) scaled(c float64) facts {
	if c < 0 {
		return facts{c * a.high, c * a.low, a.concave, a.convex}
	}
	return facts{c * a.low, c * a.high, a.convex, a.concave}
}

// A trend says which ways a function can go as its argument grows.
type trend uint8

const (
	rises trend = 1 << iota
	falls
)

// trendOf returns that of a function whose slope lies from low to high.
func trendOf(low, high float64) (t trend) {
	if high > 0 {
		t |= rises
	}
	if low < 0 {
		t |= falls
	}
	return t
}

// after returns the trend of a composition.
func (t trend) after(inner trend) (both trend) {
	if t&rises != 0 {
		both = inner
	}
	if t&falls != 0 {
		both |= inner&rises<<1 | inner&falls>>1
	}
	return both
}

// Range returns two numbers between which f stays.
func (b *Box) Range(f Node) (low, high float64) { return b.facts(f).low, b.facts(f).high }

// ProvesConvex reports whether the rules of composition show f to be convex.
func (b *Box) ProvesConvex(f Node) bool { return b.facts(f).convex }

func (b *Box) facts(f Node) facts {
	if j, ok := b.g.Index(f); ok {
		return facts{b.Lower[j], b.Upper[j], true, true}
	}
	known, ok := b.known[f]
	if ok {
		return known
	}
	known = b.derive(f)
	if math.IsNaN(known.low) || math.IsNaN(known.high) {
		known.low, known.high = math.Inf(-1), math.Inf(1)
	}
	b.known[f] = known
	return known
}

func (b *Box) derive(f Node) facts {
	n, operands := b.g.nodes[f], b.g.operands(f)
	switch n.op {
	case opSum:
		all := facts{n.value, n.value, true, true}
		for _, t := range operands {
			a := b.facts(t.Node).scaled(t.Weight)
			all = facts{all.low + a.low, all.high + a.high, all.convex && a.convex, all.concave && a.concave}
		}
		return all
	case opMax:
		all := facts{math.Inf(-1), math.Inf(-1), true, false}
		for _, t := range operands {
			a := b.facts(t.Node)
			all = facts{max(all.low, a.low), max(all.high, a.high), all.convex && a.convex, false}
		}
		return all
	case opProduct:
		x, y := b.facts(operands[0].Node), b.facts(operands[1].Node)
		corners := []float64{times(x.low, y.low), times(x.low, y.high), times(x.high, y.low), times(x.high, y.high)}
		return facts{low: slices.Min(corners), high: slices.Max(corners)}
	}
	a := b.facts(operands[0].Node)
	outer, t := unary(n, a.low, a.high)
	convex := outer.convex && (t&rises == 0 || a.convex) && (t&falls == 0 || a.concave)
	concave := outer.concave && (t&rises == 0 || a.concave) && (t&falls == 0 || a.convex)
	return facts{outer.low, outer.high, convex || b.isNorm(f), concave}
}

// times is a product in which 0·∞ is 0.
func times(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return a * b
}

// unary describes a function of one argument, which lies from low to high.
func unary(n node, low, high float64) (facts, trend) {
	near, far := max(low, -high, 0), max(-low, high)
	p := n.value
	if n.op == opRoot || n.op == opLog {
		low, high = max(low, 0), max(high, 0)
	}
	switch {
	case n.op == opExp:
		return facts{math.Exp(low), math.Exp(high), true, false}, rises
	case n.op == opLog:
		return facts{math.Log(low), math.Log(high), false, true}, rises
	case n.op == opSoftplus:
		return facts{softplus(low), softplus(high), true, false}, rises
	case n.op == opAbs:
		return facts{near, far, true, false}, trendOf(low, high)
	case low >= 0:
		x, y := math.Pow(math.Abs(low), p), math.Pow(math.Abs(high), p)
		return facts{min(x, y), max(x, y), p >= 1 || p < 0, p > 0 && p <= 1}, trendOf(p, p)
	case high <= 0:
		mirror, t := unary(n, -high, -low)
		if even(p) {
			return mirror, falls.after(t)
		}
		return mirror.scaled(-1), t
	case p > 0 && even(p):
		return facts{0, math.Pow(far, p), true, false}, rises | falls
	case p > 0:
		return facts{low: math.Pow(low, p), high: math.Pow(high, p)}, rises
	}
	return facts{low: math.Inf(-1), high: math.Inf(1)}, rises | falls
}

// isNorm reports whether f is the root of a sum of squares of affine formulas, or the
// logarithm of a sum of exponentials of convex ones. Both are convex.
func (b *Box) isNorm(f Node) bool {
	g := b.g
	isRoot := g.nodes[f].op == opRoot && g.nodes[f].value >= 0.5
	if !isRoot && g.nodes[f].op != opLog {
		return false
	}
	constant, terms := g.Expand(g.operand(f))
	for _, t := range terms {
		n := g.nodes[t.Node]
		isSquare := isRoot && n.op == opPower && n.degree == 2
		isExponential := !isRoot && n.op == opExp && b.facts(g.operand(t.Node)).convex
		if t.Weight < 0 || !isSquare && !isExponential {
			return false
		}
	}
	return constant >= 0
}

// trend returns that of f in its operand i.
func (b *Box) trend(f Node, i int) trend {
	switch operands := b.g.operands(f); b.g.nodes[f].op {
	case opSum:
		return trendOf(operands[i].Weight, operands[i].Weight)
	case opProduct:
		other := b.facts(operands[1-i].Node)
		return trendOf(other.low, other.high)
	}
	a := b.facts(b.g.operand(f))
	// The operand may be raised above its range, as it is where a variable bounds a kink.
	_, t := unary(b.g.nodes[f], a.low, math.Inf(1))
	return t
}

// A Kink is an abs or a max within a formula.
type Kink struct {
	Node Node
	// Pieces are the formulas of which it is the greatest.
	Pieces []Node
	// Rising says that the formula never falls as the kink grows. To minimise the formula
	// or bound it from above, any variable above all pieces may then stand for the kink.
	Rising bool
}

// Kinks returns those of f that lie in no other.
func (b *Box) Kinks(f Node) []Kink {
	g := b.g
	order := g.reach(func(n Node) bool { return !g.Kinked(n) || g.IsKink(n) }, f)
	trends := map[Node]trend{f: rises}
	var kinks []Kink
	for _, n := range slices.Backward(order) {
		switch {
		case g.IsKink(n):
			kinks = append(kinks, Kink{n, b.pieces(n), trends[n]&falls == 0})
		case g.Kinked(n):
			for i, t := range g.operands(n) {
				if g.Kinked(t.Node) {
					trends[t.Node] |= trends[n].after(b.trend(n, i))
				}
			}
		}
	}
	slices.Reverse(kinks)
	return kinks
}

func (b *Box) pieces(kink Node) []Node {
	pieces := nodesOf(b.g.operands(kink))
	if b.g.nodes[kink].op == opMax {
		return pieces
	}
	a, mirror := b.facts(pieces[0]), b.g.Scale(-1, pieces[0])
	switch {
	case a.low >= 0:
		return pieces
	case a.high <= 0:
		return []Node{mirror}
	}
	return append(pieces, mirror)
}
