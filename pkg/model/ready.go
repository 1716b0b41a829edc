package model

import (
	"cmp"
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/formula"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/parts"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
)

// This file fits ready-made operators, which know only the declared variables, to a
// problem that has more, or in which some do not count.

// takesPart reports whether a ready-made operator of this level acts on variable j.
func (l *level) takesPart(j int) bool {
	if l.index == 0 {
		return j < l.declared
	}
	return l.counts(j)
}

// fit returns the operator on all variables of the problem, or nil after it has added the
// same to the level's formulas. Beside formulas it does that where it can, so that the level
// has one Jacobian.
func (l *level) fit(t weighted, besideFormulas bool) (ineireg.Operator, error) {
	fits := l.allCount() || l.index == 0 && len(l.added) == 0
	m, q := parts.Affine(t.op)
	squares, isSquares := t.op.(ineireg.LeastSquaresOperator)
	distance, isL1 := t.op.(ineireg.L1Term)
	entropy, isEntropy := t.op.(ineireg.EntropyTerm)
	switch {
	case fits && !besideFormulas:
		return t.op, nil
	case parts.IsIdentity(t.op):
		return l.fitNorm(t.weight, besideFormulas)
	case m != nil:
		l.addAffine(t.weight, m, q)
		return nil, nil
	case isSquares && parts.LeastSquares(t.op) != nil:
		l.addSquares(t.weight, squares)
		return nil, nil
	case fits:
		return t.op, nil
	case isL1:
		weights, center := distance.L1()
		weights, errWeights := l.padded(weights, 1)
		center, errCenter := l.padded(center, 0)
		if err := cmp.Or(errWeights, errCenter); err != nil {
			return nil, err
		}
		return operator.L1(weights, center)
	case isEntropy:
		return l.fitEntropy(entropy.Prior())
	}
	return nil, errors.New("an operator of your own cannot leave out the variables that are auxiliary, substituted, or added for abs and max. State it by formulas")
}

// padded returns v, whose default is given, with zeros for the variables that take no part.
func (l *level) padded(v []float64, otherwise float64) ([]float64, error) {
	v, err := problem.Filled(v, l.declared, otherwise)
	out := make([]float64, len(l.Names))
	for j, entry := range v {
		if l.takesPart(j) {
			out[j] = entry
		}
	}
	return out, err
}

func (l *level) addCost(weight float64, f formula.Node) {
	l.costs = append(l.costs, formula.Term{Node: f, Weight: weight})
}

func (l *level) fitNorm(weight float64, besideFormulas bool) (ineireg.Operator, error) {
	weights, _ := l.padded(nil, 1) // nil has any length
	if !besideFormulas {
		return operator.WeightedNorm(weights, nil)
	}
	for j, w := range weights {
		l.addCost(weight*w/2, l.g.Product(l.g.Variable(j), l.g.Variable(j)))
	}
	return nil, nil
}

// affineRows returns the formulas Mx + sign·q, without the variables that take no part.
func affineRows(g *formula.Graph, m mat.Matrix, sign float64, q []float64, takesPart func(j int) bool) []formula.Node {
	count, _ := m.Dims()
	terms, rows := make([][]formula.Term, count), make([]formula.Node, count)
	linalg.Walk(m, func(i, j int, v float64) {
		if takesPart(j) {
			terms[i] = append(terms[i], formula.Term{Node: g.Variable(j), Weight: v})
		}
	})
	for i := range rows {
		var constant float64
		if q != nil {
			constant = sign * q[i]
		}
		rows[i] = g.Sum(constant, terms[i]...)
	}
	return rows
}

func (l *level) addAffine(weight float64, m mat.Matrix, q []float64) {
	for j, row := range affineRows(l.g, m, 1, q, l.takesPart) {
		if l.takesPart(j) {
			l.addEntry(j, row, weight)
		}
	}
}

func (l *level) addSquares(weight float64, op ineireg.LeastSquaresOperator) {
	a, b := op.LeastSquares()
	for _, row := range affineRows(l.g, a, -1, b, l.takesPart) {
		l.addCost(weight/2, l.g.Product(row, row))
	}
}

func (l *level) fitEntropy(prior []float64) (ineireg.Operator, error) {
	prior, err := l.padded(prior, 1)
	if err != nil {
		return nil, err
	}
	positive := slices.Clone(prior)
	for j, p := range positive {
		positive[j] = cmp.Or(p, 1)
	}
	whole, err := operator.Entropy(positive)
	if err != nil {
		return nil, err
	}
	return partialEntropy{whole.(ineireg.Proximal), prior}, nil
}

// A partialEntropy leaves out the variables whose prior is zero.
type partialEntropy struct {
	whole ineireg.Proximal
	prior []float64
}

func (e partialEntropy) Prior() []float64 { return e.prior }

func (e partialEntropy) Apply(dst, x []float64) {
	e.whole.Apply(dst, x)
	for j, p := range e.prior {
		if p == 0 {
			dst[j] = 0
		}
	}
}

func (e partialEntropy) Prox(dst, x []float64, t float64) {
	e.whole.Prox(dst, x, t)
	for j, p := range e.prior {
		if p == 0 {
			dst[j] = x[j]
		}
	}
}
