package formula

import "math"

// A Ref is a formula with its graph, or a number, which needs none. It is what a
// model.Expr consists of, so a reader can work in the graph of the model that it builds.
type Ref struct {
	graph  *Graph
	node   Node
	number float64
}

// NumberRef returns the constant v.
func NumberRef(v float64) Ref { return Ref{number: v} }

// Ref returns f with its graph.
func (g *Graph) Ref(f Node) Ref { return Ref{graph: g, node: f} }

// Graph returns that of r, or nil for a number.
func (r Ref) Graph() *Graph { return r.graph }

// In returns the node of r in g, which is NaN if r belongs elsewhere.
func (r Ref) In(g *Graph) Node {
	switch r.graph {
	case nil:
		return g.Number(r.number)
	case g:
		return r.node
	}
	return g.Number(math.NaN())
}
