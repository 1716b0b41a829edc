package formula

import (
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
)

// A lifter gives long sums of the n variables x variables of their own: sum k is u[k],
// with the index n + k. The formulas keep their values where u = Sums·x.
type lifter struct {
	g       *Graph
	n       int
	parents map[Node]int // of the sums that are not short
	lifted  map[use]Node

	sums    []sum
	byShape map[uint64][]int
	entries int
}

// A use is a node, inside a nonlinear term or outside all.
type use struct {
	node   Node
	inside bool
}

// A sum is a row of Sums. In its terms, Node is the index of a variable.
type sum struct {
	terms []Term
	// needed is false while the sum is only a linear part of a few entries of an operator.
	// Those are sparse as they are.
	needed bool
}

func (g *Graph) newLifter(n int, formulas ...Node) *lifter {
	l := &lifter{g: g, n: n, parents: map[Node]int{}, lifted: map[use]Node{}, byShape: map[uint64][]int{}}
	count := func(f Node) {
		if g.isSum(f) && (g.nodes[f].width >= long || !g.Affine(f)) {
			l.parents[f]++
		}
	}
	for _, f := range formulas {
		count(f)
	}
	for _, f := range g.reach(nil, formulas...) {
		for _, t := range g.operands(f) {
			count(t.Node)
		}
	}
	return l
}

// lift returns f in x and u.
func (l *lifter) lift(f Node, inside bool) Node {
	g := l.g
	if g.nodes[f].width < long || l.entries > maxEntries {
		return f
	}
	image, ok := l.lifted[use{f, inside}]
	switch {
	case ok:
		return image
	case !g.isSum(f):
		image = g.Rebuild(f, func(a Node) Node { return l.lift(a, true) })
	case len(g.operands(f)) == 1:
		image = g.Rebuild(f, func(a Node) Node { return l.lift(a, inside) })
	default:
		image = l.liftSum(f, inside)
	}
	l.lifted[use{f, inside}] = image
	return image
}

// liftSum makes one variable of the linear part of f. Some sums within f stay whole:
// those that many formulas share, since a copy in each would be dense, and outside
// nonlinear terms all that the model wrote as a unit, since they pair with other sums.
func (l *lifter) liftSum(f Node, inside bool) Node {
	g := l.g
	constant, terms := g.expand(f, func(s Node) bool {
		if inside {
			return l.parents[s] >= long
		}
		return l.parents[s] > 1 || l.parents[s] == 1 && len(g.operands(s)) >= long
	})
	var linear, others []Term
	enough := long // terms, for it to pay to open the sums among them
	for _, t := range terms {
		if g.Affine(t.Node) {
			linear, enough = append(linear, t), max(enough, l.parents[t.Node])
		} else {
			others = append(others, t)
		}
	}
	if len(linear) >= enough && (inside || len(others) == 0) {
		var offset float64
		offset, linear = g.Expand(g.Sum(0, linear...))
		constant += offset
	}
	var variables []Term
	for _, t := range linear {
		if g.isSum(t.Node) {
			others = append(others, t)
		} else {
			variables = append(variables, t)
		}
	}
	for k, t := range others {
		others[k].Node = l.lift(t.Node, inside)
	}
	if len(variables) >= long {
		k, scale := l.sumOf(g.byIndex(variables))
		l.sums[k].needed = l.sums[k].needed || inside
		variables = []Term{{g.Variable(l.n + k), scale}}
	}
	return g.Sum(constant, append(others, variables...)...)
}

// ReplaceLongSums returns f with the image of each very long linear formula that is the
// argument of a nonlinear term.
func (g *Graph) ReplaceLongSums(f Node, image func(sum Node) Node) Node {
	images := map[use]Node{}
	var replace func(n Node, inside bool) Node
	replace = func(n Node, inside bool) Node {
		if g.nodes[n].width < longInCurve || g.Affine(n) && !inside {
			return n
		}
		known, ok := images[use{n, inside}]
		switch {
		case ok:
			return known
		case g.Affine(n):
			known = image(n)
		default:
			known = g.Rebuild(n, func(a Node) Node { return replace(a, !g.isSum(n)) })
		}
		images[use{n, inside}] = known
		return known
	}
	return replace(f, false)
}

// byIndex replaces each variable of the terms by its index, and sorts them.
func (g *Graph) byIndex(variables []Term) []Term {
	for k, t := range variables {
		variables[k].Node = Node(g.nodes[t.Node].last)
	}
	return merge(variables)
}

// shape hashes the terms so that their multiples agree.
func shape(terms []Term) (hash uint64) {
	for _, t := range terms {
		hash = mix(mix(hash, uint64(t.Node)), uint64(math.Float32bits(float32(t.Weight/terms[0].Weight))))
	}
	return hash
}

// find returns the sum k of which the terms are a multiple, or −1.
func (l *lifter) find(terms []Term) (k int, scale float64) {
	for _, k := range l.byShape[shape(terms)] {
		scale := terms[0].Weight / l.sums[k].terms[0].Weight
		if slices.EqualFunc(terms, l.sums[k].terms, func(a, b Term) bool {
			return a.Node == b.Node && math.Abs(a.Weight-scale*b.Weight) <= proportional*math.Abs(a.Weight)
		}) {
			return k, scale
		}
	}
	return -1, 0
}

// sumOf is find, but adds a sum if there is none.
func (l *lifter) sumOf(terms []Term) (k int, scale float64) {
	if k, scale = l.find(terms); k >= 0 {
		return k, scale
	}
	own := slices.Clone(terms)
	scale = math.Copysign(1, terms[0].Weight)
	if !slices.ContainsFunc(terms, func(t Term) bool { return t.Weight != terms[0].Weight }) {
		scale = terms[0].Weight
	}
	for i := range own {
		own[i].Weight /= scale
	}
	k, hash := len(l.sums), shape(own)
	l.sums, l.byShape[hash] = append(l.sums, sum{terms: own}), append(l.byShape[hash], k)
	l.entries += len(own)
	return k, scale
}

// matrix returns the sums that are needed, and the place of each variable among x and those.
func (l *lifter) matrix() (sums *kernel.CSR, position func(j int) int) {
	sums = &kernel.CSR{Cols: l.n, Start: []int32{0}}
	row := make([]int, len(l.sums))
	for k, s := range l.sums {
		if s.needed {
			row[k] = sums.Rows()
			appendRow(sums, s.terms, 1)
		}
	}
	return sums, func(j int) int {
		if j < l.n {
			return j
		}
		return l.n + row[j-l.n]
	}
}

// appendRow adds to m a row of scale times the terms, whose nodes are columns.
func appendRow(m *kernel.CSR, terms []Term, scale float64) {
	for _, t := range terms {
		m.Index, m.Value = append(m.Index, int32(t.Node)), append(m.Value, scale*t.Weight)
	}
	m.Start = append(m.Start, int32(len(m.Index)))
}
