package model

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ineireg/ineireg/internal/formula"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/parts"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
)

// A level is a goal on its way to an operator: the gradient of the costs, plus the entries,
// plus the ready-made operators.
type level struct {
	*compiler
	index   int // 0 for F
	costs   []formula.Term
	entries map[int][]formula.Term // by variable
	ready   []weighted
}

type weighted struct {
	op     ineireg.Operator
	weight float64
}

// fault gives an error the place of this level.
func (l *level) fault(err error) error {
	if part, ok := errors.AsType[*formula.PartError](err); ok {
		part.Level = l.index
		return part
	}
	return &formula.PartError{Level: l.index, Err: err}
}

func (l *level) name() string {
	if l.index == 0 {
		return "the objective"
	}
	return fmt.Sprint("goal ", l.index)
}

// node returns e without the variables that were substituted.
func (l *level) node(e Expr) (formula.Node, error) {
	f := e.in(l.g)
	if err := l.g.Check(f); err != nil {
		return 0, err
	}
	f = l.substitution.apply(f)
	return f, l.g.Check(f)
}

func (l *level) addEntry(j int, f formula.Node, weight float64) {
	if l.entries == nil {
		l.entries = map[int][]formula.Term{}
	}
	l.entries[j] = append(l.entries[j], formula.Term{Node: f, Weight: weight})
}

// state takes in the parts of a goal.
func (l *level) state(goal Goal) (err error) {
	for _, p := range goal.parts {
		switch {
		case p.weight < 0 || !kernel.Finite(p.weight):
			err = fmt.Errorf("a term has the weight %v; it must be finite and not negative", p.weight)
		case p.weight == 0:
		case p.kind == game:
			err = l.statePlayers(p)
		case p.kind == entrywise:
			err = l.stateEntries(p)
		case p.kind == readyMade:
			err = l.stateOperator(p)
		default:
			var f formula.Node
			f, err = l.cost(Goal{parts: []part{p}})
			l.costs = append(l.costs, formula.Term{Node: f, Weight: 1})
		}
		if err != nil {
			return err
		}
	}
	cost := l.g.Sum(0, l.costs...)
	if l.g.Kinked(cost) && l.index > 0 {
		cost = l.splitDistances(cost)
	}
	cost, err = l.smoothCost(cost, nil)
	l.costs = []formula.Term{{Node: cost, Weight: 1}}
	return err
}

// cost returns what a goal minimises.
func (l *level) cost(goal Goal) (formula.Node, error) {
	e, maximize, ok := goal.formula()
	if !ok {
		return 0, errors.New("it must minimise or maximise a formula")
	}
	if maximize {
		e = e.Scale(-1)
	}
	return l.node(e)
}

// smoothCost is smooth for a cost of this level.
func (l *level) smoothCost(cost formula.Node, skip func(formula.Node) bool) (formula.Node, error) {
	if !l.g.Kinked(cost) {
		return cost, nil
	}
	// Only a term of the objective itself is sure to press its variable down onto the kink.
	_, terms := l.g.Expand(cost)
	l.loose = l.loose || l.index > 0 || slices.ContainsFunc(terms, func(t formula.Term) bool {
		return l.g.Kinked(t.Node) && !l.g.IsKink(t.Node)
	})
	return l.smooth("an abs or max in "+l.name(), cost, skip)
}

// splitDistances moves the terms w·|x − c| of a selection to an ℓ₁ operator, which needs
// no further variables. It returns the rest.
func (l *level) splitDistances(cost formula.Node) formula.Node {
	weights, center := make([]float64, l.declared), make([]float64, l.declared)
	_, terms := l.g.Expand(cost)
	rest := slices.DeleteFunc(terms, func(t formula.Term) bool {
		j, weight, c, ok := l.g.Distance(t.Node)
		if !ok || t.Weight < 0 || weights[j] != 0 || !l.counts(j) {
			return false
		}
		weights[j], center[j] = t.Weight*weight, c
		return true
	})
	distance, err := operator.L1(weights, center)
	if err != nil || slices.Max(weights) == 0 {
		return cost
	}
	l.ready = append(l.ready, weighted{distance, 1})
	return l.g.Sum(0, rest...)
}

func (l *level) stateOperator(p part) error {
	if p.operator == nil {
		return errors.New("its operator is nil")
	}
	if dim := parts.Dim(p.operator); dim > 0 && dim != l.declared {
		return fmt.Errorf("its operator has dimension %d, but there are %d variables", dim, l.declared)
	}
	if _, isList := p.operator.(ineireg.Lexicographic); isList {
		return errors.New("its operator is a list of selections; make each a goal")
	}
	if l.index == 0 && !ineireg.Pointwise(p.operator) {
		return errors.New("l1 and entropy are selections, which belong in H")
	}
	terms, weights := termsOf(p.operator)
	for k, term := range terms {
		l.ready = append(l.ready, weighted{term, p.weight * weights[k]})
	}
	return nil
}

// termsOf returns an operator as a weighted sum.
func termsOf(op ineireg.Operator) (terms []ineireg.Operator, weights []float64) {
	if sum, ok := op.(ineireg.WeightedSum); ok {
		return sum.Terms()
	}
	return []ineireg.Operator{op}, []float64{1}
}

// unclaimed returns the first variable that was neither claimed nor substituted, or −1.
func (l *level) unclaimed(claimed func(j int) bool) int {
	for j := range l.declared {
		if !claimed(j) && !l.substitution.has(j) {
			return j
		}
	}
	return -1
}

func (l *level) stateEntries(p part) error {
	if len(p.variables) != len(p.entries) {
		return fmt.Errorf("it has %d formulas for %d variables", len(p.entries), len(p.variables))
	}
	given := make([]bool, l.declared)
	for k, v := range p.variables {
		j, err := l.Model.index(v)
		if err != nil {
			return err
		}
		f, err := l.node(p.entries[k])
		switch {
		case err != nil:
			return fmt.Errorf("the formula for %s: %w", text.Quote(l.Names[j]), err)
		case given[j]:
			return fmt.Errorf("the variable %s has two formulas", text.Quote(l.Names[j]))
		}
		given[j] = true
		l.addEntry(j, f, p.weight)
	}
	if j := l.unclaimed(func(j int) bool { return given[j] }); j >= 0 {
		return fmt.Errorf("the variable %s has no formula; each needs one", text.Quote(l.Names[j]))
	}
	return nil
}

func (l *level) statePlayers(p part) error {
	owners := make([]*Player, l.declared)
	players := make([]formula.Player, len(p.players))
	for k := range p.players {
		var err error
		if players[k], err = l.statePlayer(&p.players[k], owners); err != nil {
			return &formula.PartError{Player: p.players[k].name, Err: err}
		}
	}
	if j := l.unclaimed(func(j int) bool { return owners[j] != nil }); j >= 0 {
		return fmt.Errorf("no player owns the variable %s; each needs one owner", text.Quote(l.Names[j]))
	}
	for j, slope := range l.g.Slopes(players, len(l.Names)) {
		l.addEntry(j, slope, p.weight)
	}
	return nil
}

// statePlayer enters the player among the owners, and returns its smooth cost.
func (l *level) statePlayer(player *Player, owners []*Player) (out formula.Player, err error) {
	if len(player.variables) == 0 {
		return out, errors.New("it owns no variable")
	}
	for _, v := range player.variables {
		j, err := l.Model.index(v)
		switch {
		case err != nil:
			return out, err
		case owners[j] == player:
			continue
		case owners[j] != nil:
			return out, fmt.Errorf("the variable %s belongs to player %s too; each needs one owner", text.Quote(l.Names[j]), text.Quote(owners[j].name))
		}
		owners[j], out.Variables = player, append(out.Variables, j)
	}
	if out.Cost, err = l.cost(player.goal); err != nil {
		return out, err
	}
	// The constraints on a kink's variable would push on all variables within the kink.
	// So those must all be the player's own, or else all be given for it.
	var mixed error
	isOwn := func(j int) bool { return owners[j] == player }
	first := len(l.Names)
	out.Cost, err = l.smoothCost(out.Cost, func(kink formula.Node) bool {
		within := l.g.Variables(kink)
		others := slices.DeleteFunc(slices.Clone(within), isOwn)
		if len(others) > 0 && len(others) < len(within) {
			mixed = fmt.Errorf("an abs, max or min holds both its own variables and %s, which is another's. Its slope would jump", text.Quote(l.Names[others[0]]))
		}
		return len(others) > 0
	})
	for j := first; j < len(l.Names); j++ {
		out.Variables = append(out.Variables, j)
	}
	return out, errors.Join(err, mixed)
}

// build returns the level's operator.
func (l *level) build() (ineireg.Operator, error) {
	hasFormulas := l.entries != nil || l.g.Sum(0, slices.Clone(l.costs)...) != 0
	var terms []ineireg.Operator
	var weights []float64
	for _, t := range l.ready {
		op, err := l.fit(t, hasFormulas)
		switch {
		case err != nil:
			return nil, err
		case op != nil:
			terms, weights = append(terms, op), append(weights, t.weight)
		}
	}
	if cost := l.g.Sum(0, l.costs...); cost != 0 || l.entries != nil || terms == nil {
		op, err := l.operatorOf(cost)
		if err != nil {
			return nil, err
		}
		terms, weights = append(terms, op), append(weights, 1)
		switch op.(type) {
		case *smoothOperator, valuesOnly:
			l.nonlinearOperators = append(l.nonlinearOperators, op)
		}
	}
	if len(terms) == 1 && weights[0] == 1 {
		return terms[0], nil
	}
	return operator.Sum(weights, terms...)
}

// operatorOf returns the gradient of the cost plus the entries, in its simplest form.
func (l *level) operatorOf(cost formula.Node) (ineireg.Operator, error) {
	g, n := l.g, len(l.Names)
	if l.entries == nil {
		if q, ok := g.Quadratic(cost, n); ok {
			return quadraticOperator(q)
		}
		field, err := g.Gradient(cost, n)
		if err == nil {
			field.ProvedConvex = l.box.ProvesConvex(cost)
		}
		return smoothOperatorOf(field, err)
	}
	entries := g.Slopes([]formula.Player{{Cost: cost, Variables: g.Variables(cost)}}, n)
	for j, slope := range entries {
		entries[j] = g.Sum(0, append(l.entries[j], formula.Term{Node: slope, Weight: 1})...)
	}
	if m, q := g.AffineField(entries); m != nil {
		return operator.Affine(sparse.AsMatrix(m), q)
	}
	op, err := smoothOperatorOf(g.Field(entries))
	if err == nil && slices.ContainsFunc(entries, g.Kinked) {
		return valuesOnly{op}, nil
	}
	return op, err
}
