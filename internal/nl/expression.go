package nl

import (
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/formula"
	"github.com/ineireg/ineireg/internal/text"
)

// A step is one node of an expression. Its operands follow it.
type step struct {
	code  int32   // an operator's, or one of those below
	count int32   // of operands, or the index of a variable
	value float64 // of a number
}

const (
	numberCode   = 80
	variableCode = 82
	sumCode      = 54
)

type (
	graph = formula.Graph
	node  = formula.Node
)

type operator struct {
	unary  func(g *graph, a node) node
	binary func(g *graph, a, b node) node
}

// operators are those that can be solved, by their codes.
var operators = map[int32]operator{
	0:  {binary: plus},
	1:  {binary: (*graph).Difference},
	2:  {binary: (*graph).Product},
	3:  {binary: (*graph).Quotient},
	5:  {binary: (*graph).Power},
	76: {binary: (*graph).Power}, // to a constant
	78: {binary: (*graph).Power}, // of a constant
	16: {unary: func(g *graph, a node) node { return g.Scale(-1, a) }},
	77: {unary: func(g *graph, a node) node { return g.Power(a, g.Number(2)) }},
	39: {unary: func(g *graph, a node) node { return g.Power(a, g.Number(0.5)) }},
	42: {unary: func(g *graph, a node) node { return g.Scale(math.Log10E, g.Log(a)) }},
	43: {unary: (*graph).Log},
	44: {unary: (*graph).Exp},
	40: {unary: func(g *graph, a node) node { return g.Scale(0.5, g.Difference(g.Exp(a), g.Exp(g.Scale(-1, a)))) }},
	45: {unary: func(g *graph, a node) node { return g.Scale(0.5, plus(g, g.Exp(a), g.Exp(g.Scale(-1, a)))) }},
	37: {unary: tanh},
}

const knownOperators = "a formula may hold + - * /, powers, sqrt, exp, log, log10, sinh, cosh and tanh"

func plus(g *graph, a, b node) node {
	return g.Sum(0, formula.Term{Node: a, Weight: 1}, formula.Term{Node: b, Weight: 1})
}

func tanh(g *graph, a node) node {
	one := g.Number(1)
	return g.Difference(one, g.Quotient(g.Number(2), plus(g, one, g.Exp(g.Scale(2, a)))))
}

// The operators that are refused have their names here.
var (
	kinked = map[int32]string{6: "less", 11: "min", 12: "max", 15: "abs", 64: "<<…>>, a piecewise linear function,"}
	jumpy  = map[int32]string{
		4: "mod", 13: "floor", 14: "ceil", 35: "if", 55: "div", 56: "precision", 57: "round", 58: "trunc",
		59: "count", 60: "numberof", 61: "numberof", 65: "if",
	}
	unknown = map[int32]string{
		38: "tan", 41: "sin", 46: "cos", 47: "atanh", 48: "atan2", 49: "atan", 50: "asinh", 51: "asin", 52: "acosh", 53: "acos",
	}
)

func (p *parser) refuse(code int32) {
	switch {
	case kinked[code] != "":
		p.failf("the operator %s is not smooth; state it by a variable that bounds each of its pieces", kinked[code])
	case jumpy[code] != "":
		p.failf("the operator %s is not smooth; %s", jumpy[code], knownOperators)
	case unknown[code] != "":
		p.failf("the operator %s is not known; %s", unknown[code], knownOperators)
	default:
		p.failf("the operator o%d is not known; %s", code, knownOperators)
	}
}

// expression reads one without recursion, so that it may be of any depth.
func (p *parser) expression() (steps []step) {
	for missing := 1; missing > 0 && p.err == nil; missing-- {
		s := p.step()
		if s.code != variableCode {
			missing += int(s.count)
		}
		steps = append(steps, s)
		p.grow()
	}
	return steps
}

func (p *parser) step() (s step) {
	p.next()
	switch letter := p.letter(); letter {
	case 'n':
		s = step{code: numberCode, value: p.finite()}
	case 'l':
		s = step{code: numberCode, value: float64(p.integer())}
	case 's':
		s = step{code: numberCode, value: float64(p.shortInteger())}
	case 'v':
		s = step{code: variableCode, count: int32(p.reference())}
	case 'o':
		s.code = int32(p.integer())
		s.count = int32(p.operands(s.code))
	default:
		p.failf("an expression goes on with a number (n), a variable (v) or an operator (o), but not with %q", letter)
	}
	p.end()
	return s
}

// operands returns how many an operator has.
func (p *parser) operands(code int32) int {
	switch op := operators[code]; {
	case op.unary != nil:
		return 1
	case op.binary != nil:
		return 2
	case code == sumCode:
		p.end()
		p.next()
		return p.within("the number of terms", 0, text.MaxEntries)
	}
	p.refuse(code)
	return 0
}

// formula returns b in the graph. The references are the variables, and then the defined ones.
func (b body) formula(g *graph, references []node) node {
	var stack []node
	pop := func() node {
		top := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		return top
	}
	for _, s := range slices.Backward(b.steps) {
		var f node
		switch {
		case s.code == numberCode:
			f = g.Number(s.value)
		case s.code == variableCode:
			f = references[s.count]
		case s.code == sumCode:
			terms := make([]formula.Term, s.count)
			for k := range terms {
				terms[k] = formula.Term{Node: pop(), Weight: 1}
			}
			f = g.Sum(0, terms...)
		case s.count == 1:
			f = operators[s.code].unary(g, pop())
		default:
			f = operators[s.code].binary(g, pop(), pop())
		}
		stack = append(stack, f)
	}
	terms := make([]formula.Term, 0, len(b.linear)+1)
	for _, t := range b.linear {
		terms = append(terms, formula.Term{Node: references[t.variable], Weight: t.weight})
	}
	return g.Sum(0, append(terms, formula.Term{Node: pop(), Weight: 1})...)
}
