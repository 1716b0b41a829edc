package formula

import (
	"cmp"
	"slices"
)

// A partial is the derivative of a formula by one of its nodes.
type partial struct{ by, slope Node }

// partials differentiates f, in reverse mode, by its variables and by the nodes for which
// leaf, if set, holds. An abs or a max counts as constant.
func (g *Graph) partials(f Node, leaf func(Node) bool) []partial {
	isInput := func(n Node) bool { return g.nodes[n].op == opVariable || leaf != nil && leaf(n) }
	order := g.reach(func(n Node) bool { return isInput(n) || g.IsKink(n) }, f)
	adjoints := make([][]Term, len(order))
	adjoints[len(order)-1] = []Term{{g.Number(1), 1}}
	var found []partial
	for k, n := range slices.Backward(order) {
		adjoint := g.Sum(0, adjoints[k]...)
		switch {
		case adjoint == 0 || g.IsKink(n):
		case isInput(n):
			found = append(found, partial{n, adjoint})
		default:
			for i, t := range g.operands(n) {
				at := g.place[t.Node]
				adjoints[at] = append(adjoints[at], g.chain(adjoint, n, i))
			}
		}
	}
	return found
}

// chain returns the adjoint times the derivative of f by its operand i. Slopes are
// differentiated only on a tape, so f is no logistic.
func (g *Graph) chain(adjoint, f Node, i int) Term {
	switch operands := g.operands(f); g.nodes[f].op {
	case opSum:
		return Term{adjoint, operands[i].Weight}
	case opProduct:
		return Term{g.Product(adjoint, operands[1-i].Node), 1}
	case opExp:
		return Term{g.Product(adjoint, f), 1}
	case opSoftplus:
		return Term{g.Product(adjoint, g.function(opLogistic, logistic, operands[0].Node)), 1}
	case opLog: // its slope is undefined where it is
		return Term{g.Product(adjoint, g.raise(power{operands[0].Node, -1, true})), 1}
	}
	p := g.asPower(f)
	return Term{g.Product(adjoint, g.raise(power{p.base, p.exponent - 1, p.nonnegative})), p.exponent}
}

// gradient returns the derivatives of f by n variables. Position gives the place of each.
func (g *Graph) gradient(f Node, n int, position func(j int) int) []Node {
	slopes := make([]Node, n)
	for _, p := range g.partials(f, nil) {
		slopes[position(int(g.nodes[p.by].last))] = p.slope
	}
	return slopes
}

// A Player minimises Cost by its Variables.
type Player struct {
	Cost      Node
	Variables []int
}

// Slopes returns for each of n variables the derivative of its owner's cost, or 0.
// A long sum that many players share is multiplied out only once.
func (g *Graph) Slopes(players []Player, n int) []Node {
	isLong := func(f Node) bool { return g.Affine(f) && len(g.operands(f)) >= long }
	partials, expanded := map[Node][]partial{}, map[Node][]Term{}
	owner, terms := slices.Repeat([]int{-1}, n), make([][]Term, n)
	for k, player := range players {
		for _, j := range player.Variables {
			owner[j] = k
		}
		if _, ok := partials[player.Cost]; !ok {
			partials[player.Cost] = g.partials(player.Cost, isLong)
		}
		for _, p := range partials[player.Cost] {
			if _, ok := expanded[p.by]; !ok {
				_, expanded[p.by] = g.Expand(p.by)
			}
			for _, t := range g.among(expanded[p.by], player.Variables) {
				if j := g.nodes[t.Node].last; owner[j] == k {
					terms[j] = append(terms[j], Term{p.slope, t.Weight})
				}
			}
		}
	}
	slopes := make([]Node, n)
	for j := range slopes {
		slopes[j] = g.Sum(0, terms[j]...)
	}
	return slopes
}

// among returns sorted terms that include all of those with the given variables, in a
// time that follows the shorter list.
func (g *Graph) among(terms []Term, variables []int) []Term {
	if len(terms) <= len(variables) {
		return terms
	}
	var found []Term
	for _, j := range variables {
		k, ok := slices.BinarySearchFunc(terms, g.Variable(j), func(t Term, f Node) int { return cmp.Compare(t.Node, f) })
		if ok {
			found = append(found, terms[k])
		}
	}
	return found
}
