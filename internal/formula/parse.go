package formula

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ineireg/ineireg/internal/text"
)

// The grammar, from the loosest binding to the tightest:
//
//	relation = sum ("<=" | ">=" | "==") sum
//	sum      = product {("+" | "-") product}
//	product  = signed {("*" | "/") signed}
//	signed   = ("+" | "-") signed | atom [("^" | "**") signed]
//	atom     = number | name | "(" sum ")" | function "(" sum {"," sum} ")" | "sum(" pattern ")"

// A Scope knows the names in a formula. Its errors name the nearest known name.
type Scope interface {
	// Lookup returns the variable or the definition with that name.
	Lookup(name string) (Node, error)
	// Matching returns the variables whose names match a pattern.
	Matching(pattern string) ([]Node, error)
}

// A SyntaxError is a fault at a place in the text of a formula.
type SyntaxError struct {
	Text   string
	Offset int // in bytes
	Cause  string
	// Unknown is the name that was not found, if that is the cause.
	Unknown string
}

func (e *SyntaxError) Error() string {
	const around = 20 // characters that are shown on either side
	before, after := []rune(e.Text[:e.Offset]), []rune(e.Text[e.Offset:])
	shown := string(before[max(0, len(before)-around):]) + string(after[:min(len(after), around)])
	if len(before) > around {
		shown = "…" + shown
	}
	if len(after) > around {
		shown += "…"
	}
	return fmt.Sprintf("character %d of %q: %s", len(before)+1, shown, e.Cause)
}

// Parse reads a formula. An error is a *[SyntaxError].
func (g *Graph) Parse(source string, scope Scope) (Node, error) {
	p := g.newParser(source, scope)
	f := p.sum()
	return f, p.finish()
}

// ParseRelation reads a constraint, and returns it as lower ≤ f ≤ upper.
func (g *Graph) ParseRelation(source string, scope Scope) (f Node, lower, upper float64, err error) {
	p := g.newParser(source, scope)
	left := p.sum()
	switch {
	case p.accept("<="):
		lower = math.Inf(-1)
	case p.accept(">="):
		upper = math.Inf(1)
	case p.accept("=="):
	case p.at == len(p.source) || p.atRelation():
		p.failf(p.at, "a constraint needs <=, >= or == between two formulas")
	default:
		p.unexpected()
	}
	right := p.sum()
	if _, limitFirst := g.Constant(left); limitFirst { // as in 100 >= x. Turned round, its price is the rate for raising the 100.
		left, right, lower, upper = right, left, 0-upper, 0-lower
	}
	f = p.checked(0, g.Difference(left, right))
	if p.atRelation() {
		p.failf(p.at, "a constraint has one of <=, >= and ==; write two constraints")
	}
	return f, lower, upper, p.finish()
}

// A parser keeps its first error, and then skips to the end.
type parser struct {
	g         *Graph
	scope     Scope
	source    string
	at, depth int // at is never at a space
	err       *SyntaxError
}

func (g *Graph) newParser(source string, scope Scope) *parser {
	p := &parser{g: g, scope: scope, source: source}
	if len(source) > MaxLength {
		p.source = source[:100]
		p.failf(0, "the formula is longer than the limit of %d MiB", MaxLength>>20)
	}
	p.advance(0)
	return p
}

func (p *parser) failf(at int, format string, args ...any) {
	if p.err == nil {
		p.err = &SyntaxError{Text: p.source, Offset: at, Cause: fmt.Sprintf(format, args...)}
	}
	p.at = len(p.source)
}

func (p *parser) rest() string { return p.source[p.at:] }

// advance skips so many bytes, and any space after them.
func (p *parser) advance(bytes int) {
	p.at = len(p.source) - len(strings.TrimLeftFunc(p.source[p.at+bytes:], unicode.IsSpace))
}

func (p *parser) accept(symbol string) bool {
	found := strings.HasPrefix(p.rest(), symbol)
	if found {
		p.advance(len(symbol))
	}
	return found
}

func (p *parser) atRelation() bool {
	r, _ := utf8.DecodeRuneInString(p.rest())
	return strings.ContainsRune("<>=≤≥", r)
}

func (p *parser) finish() error {
	if p.at < len(p.source) {
		p.unexpected()
	}
	if p.err != nil {
		return p.err
	}
	return nil
}

// unexpected explains what stands where an operator or the end should.
func (p *parser) unexpected() {
	switch r, _ := utf8.DecodeRuneInString(p.rest()); {
	case r == ')':
		p.failf(p.at, "this bracket closes none")
	case r == ',':
		p.failf(p.at, "a comma has no place here; a number has a decimal point, and no separators")
	case p.atRelation():
		p.failf(p.at, "a comparison has no place here; it belongs among the constraints")
	case r == '(' || r == '\'' || inName(r):
		p.failf(p.at, "an operator is missing here, such as * for a product")
	default:
		p.failf(p.at, "the character %#U has no place here; a name that holds it needs single quotes", r)
	}
}

// checked returns f, which starts at the given place, unless it is faulty.
func (p *parser) checked(start int, f Node) Node {
	switch err := p.g.Check(f); {
	case err == nil:
		return f
	case errors.Is(err, ErrNotFinite):
		p.failf(start, "this has no finite value")
	default:
		p.failf(start, "%v", err)
	}
	return 0
}

func (p *parser) sum() Node {
	start := p.at
	terms := []Term{{p.product(), 1}}
	for {
		switch {
		case p.accept("+"):
			terms = append(terms, Term{p.product(), 1})
		case p.accept("-"):
			terms = append(terms, Term{p.product(), -1})
		default:
			return p.checked(start, p.g.Sum(0, terms...))
		}
	}
}

func (p *parser) product() Node {
	start := p.at
	f := p.signed()
	for {
		switch at := p.at; {
		case p.accept("*"):
			f = p.checked(start, p.g.Product(f, p.signed()))
		case p.accept("/"):
			divisor := p.signed()
			if divisor == 0 {
				p.failf(at, "this divides by zero")
			}
			f = p.checked(start, p.g.Quotient(f, divisor))
		default:
			return f
		}
	}
}

func (p *parser) signed() Node {
	if p.depth > MaxNesting {
		p.failf(p.at, "the formula is nested beyond the limit of %d levels", MaxNesting)
		return 0
	}
	p.depth++
	defer func() { p.depth-- }()
	start := p.at
	switch {
	case p.accept("-"):
		return p.g.Scale(-1, p.signed())
	case p.accept("+"):
		return p.signed()
	}
	f := p.atom()
	if p.accept("^") || p.accept("**") {
		f = p.g.Power(f, p.signed())
	}
	return p.checked(start, f)
}

func (p *parser) atom() Node {
	start := p.at
	switch r, _ := utf8.DecodeRuneInString(p.rest()); {
	case p.at == len(p.source):
		p.failf(p.at, "the formula ends too soon: a number, a name or a bracket must follow")
	case p.accept("("):
		f := p.sum()
		p.close(start)
		return f
	case r >= '0' && r <= '9' || r == '.':
		return p.number()
	case r == '\'':
		return p.lookup(start, p.quoted())
	case r == '_' || unicode.IsLetter(r):
		name := p.name()
		if open := p.at; p.accept("(") {
			f := p.call(start, name)
			p.close(open)
			return f
		}
		return p.lookup(start, name)
	default:
		p.failf(p.at, "a number, a name or a bracket must stand here, not %q", r)
	}
	return 0
}

// close reads the bracket that matches the one at open.
func (p *parser) close(open int) {
	switch {
	case p.accept(")"):
	case p.at == len(p.source):
		p.failf(open, "this bracket is not closed")
	default:
		p.unexpected()
	}
}

func (p *parser) number() Node {
	s := p.rest()
	skip := func(from int, allowed string) int { return len(s) - len(strings.TrimLeft(s[from:], allowed)) }
	end := skip(0, "0123456789.")
	if end < len(s) && (s[end] == 'e' || s[end] == 'E') {
		digits := min(skip(end+1, "+-"), end+2)
		if after := skip(digits, "0123456789"); after > digits {
			end = after
		}
	}
	v, err := strconv.ParseFloat(s[:end], 64)
	if err != nil {
		p.failf(p.at, "%s is not a finite number", text.Quote(s[:end]))
		return 0
	}
	p.advance(end)
	return p.g.Number(v)
}

func inName(r rune) bool {
	return r == '_' || unicode.IsLetter(r) || unicode.IsNumber(r) || unicode.IsMark(r)
}

// name reads letters, digits and underscores, and any subscripts in square brackets.
func (p *parser) name() string {
	s := p.rest()
	end := len(s) - len(strings.TrimLeftFunc(s, inName))
	for end < len(s) && s[end] == '[' {
		length := strings.IndexByte(s[end:], ']')
		if length < 0 {
			p.failf(p.at+end, "this bracket is not closed")
			return ""
		}
		end += length + 1
	}
	p.advance(end)
	return s[:end]
}

// quoted reads a name in single quotes, within which two stand for one.
func (p *parser) quoted() string {
	s := p.rest()
	for end := 1; end < len(s); end++ {
		if strings.HasPrefix(s[end:], "''") {
			end++
		} else if s[end] == '\'' {
			p.advance(end + 1)
			return strings.ReplaceAll(s[1:end], "''", "'")
		}
	}
	p.failf(p.at, "this quote is not closed")
	return ""
}

func (p *parser) lookup(start int, name string) Node {
	if p.err != nil {
		return 0
	}
	f, err := p.scope.Lookup(name)
	if err != nil {
		p.failf(start, "%v", err)
		p.err.Unknown = name
	}
	return f
}

var functions = []string{"exp", "log", "sqrt", "abs", "max", "min", "sum"}

// call reads the arguments of a function.
func (p *parser) call(start int, name string) Node {
	g := p.g
	switch name {
	case "exp":
		return g.Exp(p.argument(name))
	case "log":
		return g.Log(p.argument(name))
	case "sqrt":
		return g.Power(p.argument(name), g.Number(0.5))
	case "abs":
		return g.Abs(p.argument(name))
	case "max":
		return g.Max(p.arguments(1)...)
	case "min":
		return g.Scale(-1, g.Max(p.arguments(-1)...))
	case "sum":
		return p.patternSum()
	}
	if _, err := p.scope.Lookup(name); err == nil {
		p.failf(start, "%s is no function; write * for a product", text.Quote(name))
	}
	p.failf(start, "unknown function %s; the functions are %s", text.Quote(name), strings.Join(functions, ", "))
	return 0
}

func (p *parser) argument(function string) Node {
	f := p.sum()
	if strings.HasPrefix(p.rest(), ",") {
		p.failf(p.at, "%s takes one argument", function)
	}
	return f
}

// arguments reads a list, and returns each formula times the sign.
func (p *parser) arguments(sign float64) []Node {
	list := []Node{p.g.Scale(sign, p.sum())}
	for p.accept(",") {
		list = append(list, p.g.Scale(sign, p.sum()))
	}
	return list
}

func (p *parser) patternSum() Node {
	start := p.at
	if !strings.HasPrefix(p.rest(), "'") {
		p.failf(start, "sum takes a pattern in single quotes, as in sum('wind_*')")
		return 0
	}
	variables, err := p.scope.Matching(p.quoted())
	if err != nil {
		p.failf(start, "%v", err)
	}
	terms := make([]Term, len(variables))
	for k, v := range variables {
		terms[k] = Term{v, 1}
	}
	return p.g.Sum(0, terms...)
}
