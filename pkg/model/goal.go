package model

import (
	"slices"

	"github.com/ineireg/ineireg/pkg/ineireg"
)

// A Goal is an operator on a model's variables, for its Objective or its Goals. The zero
// Goal prefers no point to another.
type Goal struct {
	// Name, if set, is what reports call it.
	Name  string
	parts []part // which add up
}

// A part is a cost, a game, entries or an operator, times a weight.
type part struct {
	kind   partKind
	weight float64

	cost               Expr
	players            []Player
	variables, entries []Expr
	operator           ineireg.Operator
}

type partKind int

const (
	minimized partKind = iota
	maximized
	game
	entrywise
	readyMade
)

func goalOf(p part) Goal {
	p.weight = 1
	return Goal{parts: []part{p}}
}

// Minimize seeks the least value of a convex formula.
func Minimize(e Expr) Goal { return goalOf(part{kind: minimized, cost: e}) }

// Maximize seeks the greatest value of a concave formula.
func Maximize(e Expr) Goal { return goalOf(part{kind: maximized, cost: e}) }

// A Player pursues a goal by some of the variables. Get one from [Goal.By].
type Player struct {
	name      string
	goal      Goal
	variables []Expr
}

// By returns the player who owns the variables, and pursues g by them. The goal must come
// from [Minimize] or [Maximize].
func (g Goal) By(player string, variables ...Expr) Player {
	return Player{player, g, slices.Clone(variables)}
}

// Players seeks a Nash equilibrium. Each variable needs exactly one owner. Players who
// share a constraint face one price for it, which is the variational equilibrium.
func Players(players ...Player) Goal { return goalOf(part{kind: game, players: slices.Clone(players)}) }

// Formulas is the operator whose entry for each variable is the formula at the same
// place, such as a route's cost or a good's excess supply. Each variable needs exactly one.
func Formulas(variables, entries []Expr) Goal {
	return goalOf(part{kind: entrywise, variables: slices.Clone(variables), entries: slices.Clone(entries)})
}

// Operator is the goal of an operator on the variables in the order of their declaration,
// such as operator.LeastNorm().
func Operator(op ineireg.Operator) Goal { return goalOf(part{kind: readyMade, operator: op}) }

// Plus returns g plus weight times another goal. The weight must not be negative.
func (g Goal) Plus(weight float64, other Goal) Goal {
	g.parts = slices.Clone(g.parts)
	for _, p := range other.parts {
		p.weight *= weight
		g.parts = append(g.parts, p)
	}
	return g
}

// formula returns what g minimises or maximises, if it is such a goal. With both senses
// among its parts, it is what g minimises.
func (g Goal) formula() (e Expr, maximize, ok bool) {
	if len(g.parts) == 0 || slices.ContainsFunc(g.parts, func(p part) bool { return p.kind > maximized }) {
		return e, false, false
	}
	maximize = !slices.ContainsFunc(g.parts, func(p part) bool { return p.kind == minimized })
	for _, p := range g.parts {
		if p.kind == maximized && !maximize {
			p.weight = -p.weight
		}
		e = e.Plus(p.cost.Scale(p.weight))
	}
	return e, maximize, true
}
