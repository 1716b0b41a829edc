package nl

import (
	"math"

	"github.com/ineireg/ineireg/internal/program"
	"github.com/ineireg/ineireg/internal/text"
)

// A parser reads the segments that follow the header, in any order. It takes memory only
// for what it has read, never for what the header declares.
type parser struct {
	*source
	*content
	seen                map[byte]bool
	bodies              map[owner]*body
	maximize            map[int]bool
	position            map[int]int // in content.defined, by the file's number
	starts              map[int]float64
	auxiliary, priority map[int]float64 // the suffixes
	read                map[byte]int    // the entries of J and G segments
	size                int             // all terms and steps
}

// An owner is a row or an objective.
type owner struct {
	objective bool
	index     int32
}

func parse(f *text.File) (*content, error) {
	s := newSource(f)
	p := parser{
		source: s, content: &content{Header: s.header()},
		seen: map[byte]bool{}, bodies: map[owner]*body{}, maximize: map[int]bool{}, position: map[int]int{}, starts: map[int]float64{}, read: map[byte]int{},
	}
	for p.more() {
		p.segment()
	}
	p.finish()
	return p.content, p.err
}

func (p *parser) segment() {
	switch letter := p.letter(); letter {
	case 'C':
		p.nonlinearPart(p.owner(false))
	case 'O':
		o := p.owner(true)
		p.maximize[int(o.index)] = p.integer() != 0
		p.nonlinearPart(o)
	case 'J', 'G':
		p.linearPart(letter)
	case 'V':
		p.definition()
	case 'b':
		p.once(letter)
		p.each(p.Variables, func() { p.variables = append(p.variables, variable{limits: p.limits(p.letter())}) })
	case 'r':
		p.once(letter)
		p.each(p.Rows, func() { p.rows = append(p.rows, p.row()) })
	case 'x':
		p.each(p.within("the number of starts", 0, p.Variables), func() {
			j := p.variable()
			p.starts[j] = p.finite()
		})
	case 'd': // starts for the duals
		p.each(p.within("the number of duals", 0, p.Rows), func() { p.integer(); p.number() })
	case 'k', 'K': // the lengths of the columns
		p.each(p.within("the number of columns", 0, p.Variables), func() { p.integer() })
	case 'S':
		p.suffix()
	case 'F':
		_, _, _ = p.integer(), p.integer(), p.integer()
		p.failf("the imported function %s is not known; %s", text.Quote(p.word()), knownOperators)
	case 'L':
		p.failf("it is a logical constraint, which cannot be solved")
	default:
		p.failf("no segment starts with %q; a count before it may be wrong", letter)
	}
}

// each ends the record, and reads so many more.
func (p *parser) each(count int, read func()) {
	p.end()
	for k := 0; k < count && p.err == nil; k++ {
		p.next()
		read()
		p.end()
	}
}

func (p *parser) once(letter byte) {
	if p.seen[letter] {
		p.failf("it starts a second segment %c", letter)
	}
	p.seen[letter] = true
}

// grow counts a term or a step.
func (p *parser) grow() {
	p.size++
	if p.size > text.MaxEntries {
		p.failf("there are more coefficients and operations than the limit of %d", text.MaxEntries)
	}
}

func (p *parser) owner(objective bool) owner {
	if objective {
		return owner{true, int32(p.within("the objective", 0, p.Objectives-1))}
	}
	return owner{false, int32(p.within("the constraint", 0, p.Rows-1))}
}

func (p *parser) body(o owner) *body {
	if p.bodies[o] == nil {
		p.bodies[o] = new(body)
	}
	return p.bodies[o]
}

func (p *parser) nonlinearPart(o owner) {
	b := p.body(o)
	if b.steps != nil {
		p.failf("an earlier segment has the same number")
	}
	b.place = p.place
	p.end()
	b.steps = p.expression()
}

func (p *parser) linearPart(letter byte) {
	b := p.body(p.owner(letter == 'G'))
	if b.linear != nil {
		p.failf("an earlier segment has the same number")
	}
	b.linear = p.terms(p.within("the number of terms", 0, p.Variables), p.variable)
	p.read[letter] += len(b.linear)
}

func (p *parser) terms(count int, variable func() int) (terms []term) {
	p.each(count, func() {
		terms = append(terms, term{int32(variable()), p.finite()})
		p.grow()
	})
	return terms
}

func (p *parser) variable() int { return p.within("the variable", 0, p.Variables-1) }

// reference reads a variable that may be a defined one.
func (p *parser) reference() int {
	j := p.within("the variable", 0, p.Variables+p.definitions-1)
	if j < p.Variables {
		return j
	}
	position, ok := p.position[j]
	if !ok {
		p.failf("the defined variable %d is used before its segment V", j)
	}
	return p.Variables + position
}

func (p *parser) definition() {
	b := body{place: p.place}
	j := p.within("the defined variable", p.Variables, p.Variables+p.definitions-1)
	if _, again := p.position[j]; again {
		p.failf("an earlier segment has the same number")
	}
	count := p.within("the number of terms", 0, text.MaxEntries)
	p.integer() // where it is used
	b.linear = p.terms(count, p.reference)
	b.steps = p.expression()
	p.position[j] = len(p.defined)
	p.defined = append(p.defined, b)
}

func (p *parser) limits(kind byte) limits {
	l := limits{p.place, math.Inf(-1), math.Inf(1)}
	switch kind {
	case '0':
		l.lower, l.upper = p.number(), p.number()
	case '1':
		l.upper = p.number()
	case '2':
		l.lower = p.number()
	case '3':
	case '4':
		l.lower = p.number()
		l.upper = l.lower
	default:
		p.failf("no kind of limit is called %q; a count before it may be wrong", kind)
	}
	l.lower, l.upper = program.AsLimit(l.lower), program.AsLimit(l.upper)
	return l
}

func (p *parser) row() row {
	kind := p.letter()
	if kind != '5' {
		return row{limits: p.limits(kind), partner: -1}
	}
	r := row{limits: p.limits('3')}
	r.sides = sides(p.within("the kind of complementarity", 0, int(bothSides)))
	r.partner = p.within("the variable, counted from 1,", 1, p.Variables) - 1
	return r
}

// suffix skips one, unless it changes what the model means.
func (p *parser) suffix() {
	kind := p.within("the kind of suffix", 0, 7)
	size := []int{p.Variables, p.Rows, p.Objectives, 1}[kind&^realValued]
	count := p.within("the number of values", 0, size)
	name := p.word()
	if name == "sos" || name == "sosno" {
		p.failf("the suffix %s states special ordered sets or a piecewise linear function, which cannot be solved", name)
	}
	values := map[int]float64{}
	p.each(count, func() {
		k := p.within("the index", 0, size-1)
		if kind&realValued != 0 {
			values[k] = p.number()
		} else {
			values[k] = float64(p.integer())
		}
	})
	switch on := kind &^ realValued; {
	case on == onVariables && name == "auxiliary":
		p.auxiliary = values
	case on == onObjectives && name == "objpriority":
		p.priority = values
	case on == onObjectives && name == "objweight":
		p.notes = []string{"the suffix objweight is left out: objectives count one after another, and are not added up"}
	}
}

// finish checks that nothing is missing, and gives each row and objective its body.
func (p *parser) finish() {
	switch {
	case len(p.variables) < p.Variables:
		p.failf("%w: it lacks the segment b, of bounds", errCutShort)
	case len(p.rows) < p.Rows:
		p.failf("%w: it lacks the segment r, of limits", errCutShort)
	case p.read['J'] < p.entries || p.read['G'] < p.gradient:
		p.failf("%w: it has %d of the %d coefficients that its header declares", errCutShort, p.read['J']+p.read['G'], p.entries+p.gradient)
	}
	if p.err != nil {
		return
	}
	for j := range p.variables {
		p.variables[j].start, p.variables[j].auxiliary = p.starts[j], p.auxiliary[j] != 0
	}
	for i := range p.rows {
		p.rows[i].body = p.whole(owner{false, int32(i)}, 'C')
	}
	for k := range p.Objectives {
		p.objectives = append(p.objectives, objective{body: p.whole(owner{true, int32(k)}, 'O'), maximize: p.maximize[k], priority: p.priority[k]})
	}
}

func (p *parser) whole(o owner, letter byte) body {
	b := p.body(o)
	if b.steps == nil {
		p.failf("%w: it lacks the segment %c%d", errCutShort, letter, o.index)
	}
	return *b
}
