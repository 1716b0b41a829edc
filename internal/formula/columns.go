package formula

import "slices"

// An operator's entries are linear combinations of atoms: variables, and nonlinear terms.
// The column of an atom lists its weight in each entry. If that column is a multiple of
// sum k, the atom can leave those entries and enter Φ[k] once, since F = G + Sumsᵀ·Φ. Route
// costs Δᵀ·cost(Δx) become G = 0 and Φ = cost(u), which is sparse, and monotone in (x, u).
//
// In a column, Node is a slot: j for G[j], and n + k for Φ[k].

// distribute returns G, and Φ for each sum that is needed, given the lifted entries.
func (l *lifter) distribute(entries []Node) []Node {
	l.place(entries) // finds the sums that are needed, which the next pass may use anywhere
	constants, terms := l.place(entries)
	var formulas []Node
	for slot := range l.n + len(l.sums) {
		if slot < l.n || l.sums[slot-l.n].needed {
			formulas = append(formulas, l.g.Sum(constants[Node(slot)], l.withoutNeedless(terms[Node(slot)])...))
		}
	}
	return formulas
}

// place passes the columns from the entries down to the atoms, and returns each slot's parts.
func (l *lifter) place(entries []Node) (constants map[Node]float64, terms map[Node][]Term) {
	g := l.g
	constants, terms = map[Node]float64{}, map[Node][]Term{}
	order := g.reach(func(f Node) bool { return !g.isSum(f) }, entries...)
	columns := make([][]Term, len(order))
	for j, f := range entries {
		columns[g.place[f]] = append(columns[g.place[f]], Term{Node(j), 1})
	}
	for k, f := range slices.Backward(order) {
		column := merge(columns[k])
		columns[k] = nil
		if !g.isSum(f) {
			for _, c := range l.columnOfAtom(f, column) {
				terms[c.Node] = append(terms[c.Node], Term{f, c.Weight})
			}
			continue
		}
		for _, c := range column {
			constants[c.Node] += c.Weight * g.nodes[f].value
		}
		isBlock := len(column)*len(g.operands(f)) > fillPerTerm*(len(column)+len(g.operands(f)))
		column = l.fold(column, isBlock)
		for _, t := range g.operands(f) {
			at := g.place[t.Node]
			for _, c := range column {
				columns[at] = append(columns[at], Term{c.Node, c.Weight * t.Weight})
			}
		}
	}
	return constants, terms
}

// columnOfAtom returns the slots of an atom: a single Φ if possible.
func (l *lifter) columnOfAtom(f Node, column []Term) []Term {
	n := l.g.nodes[f]
	holdsSum := int(n.last) >= l.n
	if len(column) > 1 {
		if single := l.fold(l.unfold(column), false); len(single) == 1 {
			column = single
		}
	}
	column = l.fold(column, holdsSum || n.width >= long)
	inPhi := len(column) > 0 && int(column[len(column)-1].Node) >= l.n
	if n.op == opVariable && holdsSum && inPhi {
		l.sums[int(n.last)-l.n].needed = true
	}
	return column
}

// fold replaces the slots of G by one of Φ, if they are many and a multiple of a sum that
// is needed. With always, it makes them such a sum.
func (l *lifter) fold(column []Term, always bool) []Term {
	count := 0
	for count < len(column) && int(column[count].Node) < l.n {
		count++
	}
	if count < long {
		return column
	}
	k, scale := l.find(column[:count])
	if always {
		k, scale = l.sumOf(column[:count])
		l.sums[k].needed = true
	}
	if k < 0 || !l.sums[k].needed {
		return column
	}
	return merge(append(slices.Clone(column[count:]), Term{Node(l.n + k), scale}))
}

// unfold returns the column with slots of G alone.
func (l *lifter) unfold(column []Term) []Term {
	var plain []Term
	for _, c := range column {
		if int(c.Node) < l.n {
			plain = append(plain, c)
			continue
		}
		for _, t := range l.sums[int(c.Node)-l.n].terms {
			plain = append(plain, Term{t.Node, c.Weight * t.Weight})
		}
	}
	return merge(plain)
}

// withoutNeedless writes out the sums among the terms that are not needed.
func (l *lifter) withoutNeedless(terms []Term) []Term {
	var kept []Term
	for _, t := range terms {
		j, isVariable := l.g.Index(t.Node)
		if !isVariable || j < l.n || l.sums[j-l.n].needed {
			kept = append(kept, t)
			continue
		}
		for _, s := range l.sums[j-l.n].terms {
			kept = append(kept, Term{l.g.Variable(int(s.Node)), t.Weight * s.Weight})
		}
	}
	return kept
}
