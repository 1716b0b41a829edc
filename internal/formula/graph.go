// Package formula holds formulas as one graph in which equal subexpressions are one node.
// It parses them, differentiates them, judges their curvature, and compiles them to tapes
// that give values and sparse Jacobians without allocating.
package formula

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
)

// A Node is a formula in a [Graph]. Its operands are smaller nodes. The zero Node is 0.
type Node int32

// A Term is Weight times Node.
type Term struct {
	Node   Node
	Weight float64
}

type op uint8

const (
	opSum      op = iota // value + Σ terms. A number is a sum without terms.
	opVariable           // the variable with the index last
	opProduct
	opPower // to the whole power value
	opRoot  // to any power value, and undefined below zero
	opExp
	opLog
	opSoftplus // log(1 + eᵃ), which as written would overflow, and cancel in its second derivative
	opLogistic // the slope of that
	opAbs
	opMax
)

// beyondQuadratic is the degree of all that is not a polynomial of degree 2 or less.
const beyondQuadratic = 3

type node struct {
	op       op
	degree   uint8
	width    uint8 // how often variables occur in it, up to 255
	kinked   bool  // it holds an abs or a max
	faulty   bool  // it holds a number that is not finite
	last     int32 // its greatest variable, or −1
	depth    int32 // the longest chain of operands below it
	from, to int32 // its operands in Graph.terms
	next     Node  // an earlier node with the same hash, or 0
	value    float64
}

// A Graph holds formulas. It serves one goroutine, also for reading.
type Graph struct {
	nodes     []node
	terms     []Term
	byHash    map[uint64]Node
	variables []Node // by index; 0 where there is none yet

	// The latest call of reach found the nodes with seen[n] == visit, and put n at place[n].
	seen, place []int32
	visit       int32
}

// NewGraph returns a graph without formulas.
func NewGraph() *Graph {
	return &Graph{nodes: []node{{last: -1}}, byHash: map[uint64]Node{}}
}

// Variable returns the variable with index j.
func (g *Graph) Variable(j int) Node {
	for len(g.variables) <= j {
		g.variables = append(g.variables, 0)
	}
	if g.variables[j] == 0 {
		g.variables[j] = Node(len(g.nodes))
		g.nodes = append(g.nodes, node{op: opVariable, degree: 1, width: 1, last: int32(j)})
	}
	return g.variables[j]
}

// Index returns the index of the variable f, if it is one.
func (g *Graph) Index(f Node) (j int, ok bool) {
	return int(g.nodes[f].last), g.nodes[f].op == opVariable
}

// Constant returns the value of f, if it is a number.
func (g *Graph) Constant(f Node) (v float64, ok bool) {
	return g.nodes[f].value, g.nodes[f].degree == 0
}

// Affine reports whether f is written as a constant plus multiples of variables.
func (g *Graph) Affine(f Node) bool { return g.nodes[f].degree <= 1 }

// Kinked reports whether f holds an abs or a max.
func (g *Graph) Kinked(f Node) bool { return g.nodes[f].kinked }

// IsKink reports whether f is an abs or a max.
func (g *Graph) IsKink(f Node) bool { return g.nodes[f].op == opAbs || g.nodes[f].op == opMax }

// LastVariable returns the greatest index of a variable in f, or −1.
func (g *Graph) LastVariable(f Node) int { return int(g.nodes[f].last) }

// OneVariable reports whether f is weight·x[j] + constant.
func (g *Graph) OneVariable(f Node) (j int, weight, constant float64, ok bool) {
	switch n := &g.nodes[f]; {
	case n.degree != 1 || n.width != 1:
		return 0, 0, 0, false
	case n.op == opVariable:
		return int(n.last), 1, 0, true
	default:
		return int(n.last), g.operands(f)[0].Weight, n.value, true
	}
}

// Distance reports whether f is weight·|x[j] − center|.
func (g *Graph) Distance(f Node) (j int, weight, center float64, ok bool) {
	if g.nodes[f].op != opAbs {
		return 0, 0, 0, false
	}
	j, weight, constant, ok := g.OneVariable(g.operand(f))
	return j, math.Abs(weight), -constant / weight, ok
}

// ErrNotFinite is for a formula with a number that is not finite. NaN also stands in for
// a formula of another graph.
var ErrNotFinite = errors.New("it holds a number that is not finite, or a variable of another model")

// Check says why f cannot be compiled, if it cannot.
func (g *Graph) Check(f Node) error {
	switch {
	case g.nodes[f].faulty:
		return ErrNotFinite
	case g.nodes[f].depth > maxDepth:
		return fmt.Errorf("its operations, with those of its definitions, are nested beyond the limit of %d", maxDepth)
	}
	return nil
}

func (g *Graph) operands(f Node) []Term { return g.terms[g.nodes[f].from:g.nodes[f].to] }
func (g *Graph) operand(f Node) Node    { return g.terms[g.nodes[f].from].Node }
func (g *Graph) isSum(f Node) bool      { return g.nodes[f].op == opSum }

// intern returns the node with these parts, which it adds if it is new.
func (g *Graph) intern(kind op, value float64, terms ...Term) Node {
	if kind == opSum && value == 0 && len(terms) == 0 {
		return 0
	}
	hash := mix(uint64(kind), math.Float64bits(value))
	for _, t := range terms {
		hash = mix(mix(hash, uint64(t.Node)), math.Float64bits(t.Weight))
	}
	first := g.byHash[hash]
	for f := first; f != 0; f = g.nodes[f].next {
		if g.nodes[f].op == kind && g.nodes[f].value == value && slices.Equal(g.operands(f), terms) {
			return f
		}
	}
	n := g.describe(kind, value, terms)
	n.next, n.from, n.to = first, int32(len(g.terms)), int32(len(g.terms)+len(terms))
	f := Node(len(g.nodes))
	g.nodes, g.terms, g.byHash[hash] = append(g.nodes, n), append(g.terms, terms...), f
	return f
}

func mix(hash, v uint64) uint64 {
	hash = (hash ^ v ^ v>>32) * 0x9e3779b97f4a7c15
	return hash ^ hash>>29
}

// describe returns a node with what follows from its operands.
func (g *Graph) describe(kind op, value float64, terms []Term) node {
	n := node{op: kind, value: value, last: -1, kinked: kind == opAbs || kind == opMax, faulty: !kernel.Finite(value)}
	var degrees uint8
	for _, t := range terms {
		operand := &g.nodes[t.Node]
		n.degree, n.last = max(n.degree, operand.degree), max(n.last, operand.last)
		n.width = uint8(min(int(n.width)+int(operand.width), math.MaxUint8))
		n.depth = max(n.depth, operand.depth+1)
		n.kinked = n.kinked || operand.kinked
		n.faulty = n.faulty || operand.faulty || !kernel.Finite(t.Weight)
		degrees += operand.degree
	}
	switch {
	case kind == opSum:
	case kind == opProduct:
		n.degree = min(degrees, beyondQuadratic)
	case kind == opPower && value == 2:
		n.degree = min(2*degrees, beyondQuadratic)
	default:
		n.degree = beyondQuadratic
	}
	return n
}

// reach returns the nodes of the roots in ascending order, so that operands come first,
// and records their places. It leaves out the operands of a leaf, which may be nil.
func (g *Graph) reach(leaf func(Node) bool, roots ...Node) []Node {
	g.seen = append(g.seen, make([]int32, len(g.nodes)-len(g.seen))...)
	g.place = append(g.place, make([]int32, len(g.nodes)-len(g.place))...)
	g.visit++
	var found []Node
	add := func(f Node) {
		if g.seen[f] != g.visit {
			g.seen[f], found = g.visit, append(found, f)
		}
	}
	for _, f := range roots {
		add(f)
	}
	for k := 0; k < len(found); k++ {
		if leaf == nil || !leaf(found[k]) {
			for _, t := range g.operands(found[k]) {
				add(t.Node)
			}
		}
	}
	slices.Sort(found)
	for k, f := range found {
		g.place[f] = int32(k)
	}
	return found
}

// Variables returns the indices of the variables in the formulas, in ascending order.
func (g *Graph) Variables(formulas ...Node) []int {
	var indices []int
	for _, f := range g.reach(nil, formulas...) {
		if j, ok := g.Index(f); ok {
			indices = append(indices, j)
		}
	}
	slices.Sort(indices)
	return indices
}

// merge sorts the terms, adds up those of one node, and drops zeros, all in place.
func merge(terms []Term) []Term {
	byNode := func(a, b Term) int { return cmp.Compare(a.Node, b.Node) }
	if !slices.IsSortedFunc(terms, byNode) {
		slices.SortFunc(terms, byNode)
	}
	kept := terms[:0]
	for k := 0; k < len(terms); {
		sum := Term{Node: terms[k].Node}
		for ; k < len(terms) && terms[k].Node == sum.Node; k++ {
			sum.Weight += terms[k].Weight
		}
		if sum.Weight != 0 {
			kept = append(kept, sum)
		}
	}
	return kept
}

// Expand multiplies out the sums in f, so that no term is one. The terms are the caller's.
func (g *Graph) Expand(f Node) (constant float64, terms []Term) { return g.expand(f, nil) }

// expand is Expand, but leaves whole the sums below f for which keep, if set, holds.
func (g *Graph) expand(f Node, keep func(Node) bool) (constant float64, terms []Term) {
	leaf := func(n Node) bool { return !g.isSum(n) || n != f && keep != nil && keep(n) }
	switch {
	case leaf(f):
		return 0, []Term{{f, 1}}
	case !slices.ContainsFunc(g.operands(f), func(t Term) bool { return !leaf(t.Node) }):
		return g.nodes[f].value, slices.Clone(g.operands(f))
	}
	order := g.reach(leaf, f)
	weight := make([]float64, len(order))
	weight[len(order)-1] = 1
	for k, n := range slices.Backward(order) {
		if leaf(n) {
			terms = append(terms, Term{n, weight[k]})
			continue
		}
		constant += weight[k] * g.nodes[n].value
		for _, t := range g.operands(n) {
			weight[g.place[t.Node]] += weight[k] * t.Weight
		}
	}
	slices.Reverse(terms)
	return constant, merge(terms)
}
