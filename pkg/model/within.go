package model

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/formula"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/parts"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
)

// Slack says which points count as near to optimal: those whose objective lies from Best to Worst.
type Slack struct{ Best, Worst float64 }

// An allowance is how far the objective may fall short.
type allowance struct {
	amount    float64
	relative  bool // to the size of the optimum
	objective Expr
	maximize  bool
	graph     *formula.Graph
}

func (a *allowance) at(x []float64) float64 { return a.graph.Values(x, a.objective.in(a.graph))[0] }

// pointRounding is the share by which rounding may move each variable of an optimum.
const pointRounding = 1e-14

// rounding returns about how far that moves the objective at x.
func (a *allowance) rounding(x []float64) float64 {
	moved, random := slices.Clone(x), rand.New(rand.NewPCG(1, 2))
	for j := range moved {
		moved[j] *= 1 + pointRounding*random.NormFloat64()
	}
	value := a.at(x)
	return math.Abs(a.at(moved)-value) + linalg.Epsilon*math.Abs(value)
}

// admitsMore reports whether other points than the optima may count. a may be nil.
func (a *allowance) admitsMore() bool { return a != nil && a.amount > 0 }

// allowance reads a slack such as 5% or 0.3. It is nil for none.
func (c *Compiled) allowance(words string) (*allowance, error) {
	if words == "" {
		return nil, nil
	}
	number, relative := strings.CutSuffix(strings.TrimSpace(words), "%")
	amount, ok := text.FiniteNumber(strings.TrimSpace(number))
	if !ok || amount < 0 {
		return nil, errors.New("it must be a share such as 5%, or an amount such as 0.3, and not negative")
	}
	if relative {
		amount /= 100
	}
	objective, maximize, ok := c.source.asCosts(c.goals[0]).formula()
	if !ok {
		return nil, errors.New("it needs a program, and this problem has no objective to minimise or maximise")
	}
	return &allowance{amount, relative, objective, maximize, c.source.graph}, nil
}

// asCosts returns a goal with formulas in place of the ready-made gradients of quadratics.
func (m *Model) asCosts(g Goal) (costs Goal) {
	for _, p := range g.parts {
		if p.kind != readyMade {
			costs.parts = append(costs.parts, p)
			continue
		}
		terms, weights := termsOf(p.operator)
		for k, term := range terms {
			goal := Operator(term)
			if cost, ok := m.potential(term); ok {
				goal = Minimize(cost)
			}
			costs = costs.Plus(p.weight*weights[k], goal)
		}
	}
	return costs
}

// potential returns ½‖Ax − b‖² for least squares, and ½⟨x, Mx⟩ + ⟨q, x⟩ for a symmetric Mx + q.
func (m *Model) potential(op ineireg.Operator) (Expr, bool) {
	g := m.graph
	var terms []formula.Term
	add := func(weight float64, f formula.Node) { terms = append(terms, formula.Term{Node: f, Weight: weight}) }
	matrix, offset := parts.Affine(op)
	switch {
	case parts.IsIdentity(op):
		for j := range m.names {
			add(0.5, g.Product(g.Variable(j), g.Variable(j)))
		}
	case parts.LeastSquares(op) != nil:
		a, b := op.(ineireg.LeastSquaresOperator).LeastSquares()
		for _, row := range affineRows(g, a, -1, b, func(int) bool { return true }) {
			add(0.5, g.Product(row, row))
		}
	case matrix != nil && sparse.Symmetric(linalg.Compressed(matrix)):
		linalg.Walk(matrix, func(i, j int, v float64) { add(v/2, g.Product(g.Variable(i), g.Variable(j))) })
		for j, v := range offset {
			add(v, g.Variable(j))
		}
	default:
		return Expr{}, false
	}
	return m.expr(g.Sum(0, terms...)), true
}

// loosen finds the optimum, and makes all points near it the candidates.
func (in *inquiry) loosen(ctx context.Context) (err error) {
	if in.optimum, err = in.solve(ctx, []aim{{goal: Operator(operator.LeastNorm())}}); err != nil || !in.optimum.converged() {
		return err
	}
	a := in.slack
	x := in.optimum.values()
	best, gap := a.at(x), a.amount
	if a.relative {
		gap *= math.Abs(best)
	}
	if gap <= a.rounding(x) {
		in.report.Slack = &Slack{best, best}
		in.report.Notes = append(in.report.Notes, "within "+in.Within+" of this optimum is no more than rounding, so only optima count; for a slack, give a larger amount without %")
		return nil
	}
	near := constraint{"the limit on the objective", a.objective.in(a.graph), math.Inf(-1), best + gap}
	in.report.Slack = &Slack{best, best + gap}
	if a.maximize {
		near.lower, near.upper, in.report.Slack.Worst = best-gap, math.Inf(1), best-gap
	}
	in.model.Objective, in.model.constraints = Goal{}, append(slices.Clip(in.model.constraints), near)
	return nil
}
