package problems

import (
	"maps"

	"github.com/ineireg/ineireg/pkg/model"
)

// formulaTypes are the types of F and H that only a file with formulas has.
func formulaTypes() map[string]partType[model.Goal] {
	return map[string]partType[model.Goal]{
		"minimize": {"formula", func(r *reader) (model.Goal, error) { return model.Minimize(r.formulaAt("formula")), nil }},
		"maximize": {"formula", func(r *reader) (model.Goal, error) { return model.Maximize(r.formulaAt("formula")), nil }},
		"formulas": {"entries", readEntries},
		"players":  {"players", readPlayers},
	}
}

// goalTypes are all types of F and H in a file with formulas.
func goalTypes() map[string]partType[model.Goal] {
	types := map[string]partType[model.Goal]{}
	for name, t := range operatorTypes() {
		types[name] = partType[model.Goal]{t.keys, func(r *reader) (model.Goal, error) {
			op, err := t.read(r)
			return model.Operator(op), err
		}}
	}
	maps.Copy(types, formulaTypes())
	types["sum"] = partType[model.Goal]{"terms", readGoalSum}
	return types
}

// formulaAt reads the formula at a key that must be there.
func (r *reader) formulaAt(key string) (e model.Expr) {
	if v, ok := r.value(key, required); ok {
		e, r.err = v.formula()
	}
	return e
}

// goals reads a list of operators, which may have the extra keys.
func (r *reader) goals(list node, extraKeys ...string) []model.Goal {
	return readList(r, list, func(v node) (model.Goal, error) { return build(v, r.n, goalTypes(), extraKeys...) })
}

func readGoalSum(r *reader) (sum model.Goal, err error) {
	if list, ok := r.value("terms", required); ok {
		terms := r.goals(list, "weight")
		for k, weight := range r.weights(list) {
			sum = sum.Plus(weight, terms[k])
		}
	}
	return sum, nil
}

func readEntries(r *reader) (model.Goal, error) {
	var variables, entries []model.Expr
	if v, ok := r.value("entries", required); ok {
		r.err = v.members(func(name string, v node) error {
			matches, err := r.model.Match(name)
			if err != nil {
				return v.errorf("%w", err)
			}
			e, err := v.formula()
			for _, variable := range matches {
				variables, entries = append(variables, variable), append(entries, e)
			}
			return err
		})
	}
	return model.Formulas(variables, entries), nil
}

func readPlayers(r *reader) (model.Goal, error) {
	var players []model.Player
	if v, ok := r.value("players", required); ok {
		r.err = v.members(func(name string, v node) error {
			player, err := readPlayer(name, v)
			players = append(players, player)
			return err
		})
	}
	return model.Players(players...), nil
}

func readPlayer(name string, v node) (player model.Player, err error) {
	r := &reader{}
	if r.object, r.err = v.object(); r.err == nil {
		r.err = r.allow("variables", "minimize", "maximize")
	}
	list, ok := r.value("variables", required)
	switch {
	case !ok:
		return player, r.err
	case !list.is('['):
		return player, list.mismatch("a list of names")
	}
	var variables []model.Expr
	for i, item := range list.children() {
		if !item.is('"') {
			return player, item.at(i).mismatch("a name in quotes")
		}
		matches, err := v.model.Match(item.string())
		if err != nil {
			return player, item.at(i).errorf("%w", err)
		}
		variables = append(variables, matches...)
	}
	_, minimizes := r.get("minimize")
	_, maximizes := r.get("maximize")
	var goal model.Goal
	switch {
	case minimizes == maximizes:
		return player, v.errorf(`a player needs one of the keys "minimize" and "maximize"`)
	case minimizes:
		goal = model.Minimize(r.formulaAt("minimize"))
	default:
		goal = model.Maximize(r.formulaAt("maximize"))
	}
	return goal.By(name, variables...), r.err
}
