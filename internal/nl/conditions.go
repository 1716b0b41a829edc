package nl

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/formula"
	"github.com/ineireg/ineireg/internal/text"
)

// A condition is a row that is complementary to a variable, its partner. Pyomo writes
// complements(f(x) >= 0, g(x) >= 0) with two variables of its own:
//
//	bv ⟂ v ≥ 0,  bv = f(x),  v = g(x).
//
// It leaves out v if g(x) is a variable that no earlier condition has taken. So the partner
// is not always the variable that the condition is meant for, which is found here.
type condition struct {
	*row
	f       node        // the row's body, without bv
	slack   *definition // of v
	options []option    // the best first
}

// An option is one way to read a condition: as an entry for a variable with these limits.
type option struct {
	entry
	limits
}

// pairConditions makes each condition an entry, and lists the variables that are left.
func (s *system) pairConditions(conditions []condition) error {
	conditions = s.findAddedVariables(conditions)
	isPartner, uses := make([]bool, len(s.variables)), make([]int, len(s.variables))
	for _, c := range conditions {
		isPartner[c.partner] = true
	}
	count := func(f node) {
		for _, j := range s.g.Variables(f) {
			uses[j]++
		}
	}
	for _, e := range s.equations {
		count(e.f)
	}
	for _, c := range conditions {
		count(c.f)
		count(s.g.Variable(c.partner))
	}
	for k := range conditions {
		s.listOptions(&conditions[k], isPartner, uses)
	}
	chosen, err := s.choose(conditions)
	if err != nil {
		return err
	}
	for k, c := range conditions {
		s.entries = append(s.entries, chosen[k].entry)
		if c.slack != nil && chosen[k].variable != c.partner {
			s.variables[c.partner].release()
			s.definitions = append(s.definitions, *c.slack)
		}
	}
	s.dropSolvedEquations()
	s.applyDefinitions()
	for k := range chosen {
		chosen[k].entry = s.entries[k]
	}
	return s.settleBounds(chosen)
}

func (s *system) dropSolvedEquations() {
	solved := map[int]bool{}
	for _, d := range s.definitions {
		solved[d.row] = true
	}
	s.equations = slices.DeleteFunc(s.equations, func(e equation) bool { return solved[e.row] })
}

// findAddedVariables substitutes each bv, and marks each v. It drops the conditions on
// fixed variables, which always hold.
func (s *system) findAddedVariables(conditions []condition) []condition {
	holders, partners := s.holders(), make([]int, len(s.variables))
	for _, c := range conditions {
		partners[c.partner]++
	}
	taken := map[int]bool{} // rows
	solve := func(j int) (d definition, ok bool) {
		i := holders[j][slices.IndexFunc(holders[j], func(i int) bool { return s.rows[i].fixed() })]
		f, ok := solveFor(s.g, s.rows[i].residual(s.g), j)
		return definition{j, f, i}, ok && !taken[i]
	}
	inEquation := func(j int) bool {
		return slices.ContainsFunc(holders[j], func(i int) bool { return s.rows[i].fixed() })
	}
	for k, c := range conditions {
		j, isVariable := s.g.Index(c.f)
		if !isVariable || !s.variables[j].free() || partners[j] > 0 || len(holders[j]) != 2 || !inEquation(j) {
			continue
		}
		if d, ok := solve(j); ok {
			conditions[k].f, s.variables[j].auxiliary, taken[d.row] = d.f, true, true
			s.definitions = append(s.definitions, d)
		}
	}
	conditions = slices.DeleteFunc(conditions, func(c condition) bool { return s.variables[c.partner].fixed() })
	for k, c := range conditions {
		j := c.partner
		if partners[j] != 1 || len(holders[j]) != 1 || !inEquation(j) {
			continue
		}
		if d, ok := solve(j); ok && s.isPyomos(c, d) {
			conditions[k].slack, s.variables[j].auxiliary, taken[d.row] = &d, true, true
		}
	}
	s.dropSolvedEquations()
	return conditions
}

// isPyomos tells v from a user's multiplier, which may also be in only one equation.
// Without names it goes by Pyomo's habits: the equation is v − g(x) = 0 and, if linear,
// among the two rows after the condition's.
func (s *system) isPyomos(c condition, d definition) bool {
	if s.named {
		return strings.HasSuffix(s.variables[d.variable].name, ".v")
	}
	r := s.rows[d.row]
	_, terms := s.g.Expand(r.f)
	plain := slices.Contains(terms, formula.Term{Node: s.g.Variable(d.variable), Weight: 1})
	follows := slices.ContainsFunc(s.rows[max(0, d.row-2):d.row], func(r row) bool { return r.name == c.name })
	return plain && (follows || !s.g.Affine(r.f))
}

// listOptions puts the tool's variable last. Of two of the user's, the one in fewer rows
// is the more likely multiplier, and so comes first, unless it is the partner of another row.
func (s *system) listOptions(c *condition, isPartner []bool, uses []int) {
	meant := s.variables[c.partner].limits
	if c.sides&lowerSide == 0 {
		meant.lower = math.Inf(-1)
	}
	if c.sides&upperSide == 0 {
		meant.upper = math.Inf(1)
	}
	// add takes side ∈ l ⟂ f, if side is linear in one variable.
	add := func(side node, l limits, f node) {
		j, weight, constant, ok := s.g.OneVariable(side)
		if ok {
			f = s.g.Scale(math.Copysign(1, weight), f)
			c.options = append(c.options, option{entry{j, f, c.name}, l.undo(weight, constant)})
		}
	}
	partner := s.g.Variable(c.partner)
	if c.slack != nil {
		add(c.slack.f, meant, c.f)
	}
	if sign, bound, ok := meant.oneSided(); ok {
		add(c.f, sign, s.g.Difference(partner, s.g.Number(bound)))
	}
	add(partner, meant, c.f)
	other := c.options[0].variable
	if c.slack == nil && (isPartner[other] || uses[other] >= uses[c.partner]) {
		slices.Reverse(c.options)
	}
}

// undo returns the limits of x, if l are those of weight·x + constant.
func (l limits) undo(weight, constant float64) limits {
	a, b := (l.lower-constant)/weight, (l.upper-constant)/weight
	return limits{l.place, min(a, b), max(a, b)}
}

// oneSided returns the only finite limit, and the limits of what is complementary to it.
func (l limits) oneSided() (sign limits, bound float64, ok bool) {
	if math.IsInf(l.upper, 1) {
		return limits{l.place, 0, l.upper}, l.lower, !l.free()
	}
	return limits{l.place, l.lower, 0}, l.upper, math.IsInf(l.lower, -1)
}

// choose gives each condition a variable of its own, by augmenting paths. As few as can be
// get the tool's variable.
func (s *system) choose(conditions []condition) ([]option, error) {
	chosen, owner := make([]option, len(conditions)), map[int]int{}
	visited := make([]int, len(conditions))
	var place func(k, round int) bool
	place = func(k, round int) bool {
		visited[k] = round
		options := conditions[k].options
		if conditions[k].slack != nil {
			options = options[:len(options)-1]
		}
		at := slices.IndexFunc(options, func(o option) bool {
			_, taken := owner[o.variable]
			return !taken
		})
		if at < 0 {
			at = slices.IndexFunc(options, func(o option) bool {
				return visited[owner[o.variable]] != round && place(owner[o.variable], round)
			})
		}
		if at >= 0 {
			chosen[k], owner[options[at].variable] = options[at], k
		}
		return at >= 0
	}
	for k, c := range conditions {
		if c.slack == nil && !place(k, k+1) {
			return nil, c.place.errorf("the variable %s has two conditions, %s and %s; it may have only one",
				s.variableName(c.partner), text.Quote(conditions[owner[c.partner]].name), text.Quote(c.name))
		}
	}
	for k, c := range conditions {
		if c.slack != nil && !place(k, k+1) {
			chosen[k] = c.options[len(c.options)-1]
		}
	}
	return chosen, nil
}

// settleBounds gives each paired variable the bounds of its condition, and lists the others
// as unpaired. A further bound would let the variable's entry differ from zero, so it must
// be one that every solution keeps anyway, and is dropped.
func (s *system) settleBounds(chosen []option) error {
	declared := slices.Clone(s.variables)
	paired, implied := make([]*option, len(s.variables)), make([]limits, len(s.variables))
	for j := range implied {
		implied[j].release()
	}
	used := s.g.Variables(s.formulas()...)
	for _, j := range used {
		s.variables[j].release()
	}
	for k, o := range chosen {
		paired[o.variable], s.variables[o.variable].limits = &chosen[k], o.limits
		sign, _, isOneSided := o.oneSided()
		if j, weight, constant, ok := s.g.OneVariable(o.f); ok && isOneSided {
			implied[j] = implied[j].meet(sign.undo(weight, constant))
		}
	}
	box, holders := s.box(), s.holders()
	var boxed []int
	for j, v := range declared {
		known := implied[j].meet(s.variables[j].limits)
		for _, i := range holders[j] {
			if v.contains(known) || !s.rows[i].fixed() {
				continue
			}
			if f, ok := solveFor(s.g, s.rows[i].residual(s.g), j); ok {
				low, high := box.Range(f)
				known = known.meet(limits{lower: low, upper: high})
			}
		}
		_, isUsed := slices.BinarySearch(used, j)
		switch {
		case paired[j] == nil && isUsed && v.contains(known):
			s.unpaired = append(s.unpaired, j)
		case v.contains(known):
		case paired[j] == nil:
			return v.place.errorf("the variable %s has bounds, but no complementarity condition. Make it free, fix it, or state what is complementary to its bounds", s.variableName(j))
		default:
			boxed = append(boxed, j)
		}
	}
	for _, j := range boxed {
		o, both := paired[j], declared[j].meet(paired[j].limits)
		other, _, _, bounds := s.g.OneVariable(o.f)
		reliedOn := bounds && other != j && !declared[other].contains(s.variables[other].limits) // the entry's sign implied a bound
		if reliedOn || both.lower > both.upper {
			return declared[j].place.errorf("the variable %s has a bound that its condition %s lacks; state both bounds there, or drop it", s.variableName(j), text.Quote(o.name))
		}
		s.variables[j].limits = both
	}
	if boxed != nil {
		s.notes = append(s.notes, fmt.Sprintf("a bound that a variable has beyond those of its condition, as %s has, is taken as part of the condition: where it holds, the other side may have the other sign", s.variableName(boxed[0])))
	}
	return nil
}

func (l limits) meet(other limits) limits {
	return limits{l.place, max(l.lower, other.lower), min(l.upper, other.upper)}
}

func (l limits) contains(other limits) bool { return l.lower <= other.lower && other.upper <= l.upper }
