package program

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ineireg/ineireg/internal/text"
)

// An lpReader builds a program from the sections of an LP file.
type lpReader struct {
	lpScanner
	rows     *index
	binaries map[int]bool
	scratch  []Term
}

// ReadLP reads CPLEX's LP format, in the dialects of the common solvers and
// modelling tools. Errors give the line.
func ReadLP(from io.Reader, o Options) (*Program, error) {
	r := &lpReader{rows: newIndex(), binaries: map[int]bool{}}
	r.builder = newBuilder(text.NewLines(from), o)
	r.lines.Fold = true
	r.next()
	if r.kind == endToken && r.err == nil {
		return nil, errors.New("it is empty")
	}
	r.objectiveSection()
	r.sections()
	switch {
	case r.err != nil:
		return nil, r.err
	case len(r.Names) == 0:
		return nil, errors.New("it has no variables")
	}
	for j := range r.binaries {
		r.Lower[j], r.Upper[j] = max(given(r.Lower[j], 0), 0), min(given(r.Upper[j], 1), 1)
	}
	return r.build()
}

// takeHeading returns noSection, and takes nothing, if no heading is here.
func (r *lpReader) takeHeading() lpSection {
	section, rest := r.heading()
	if section != noSection {
		r.rest = rest
		r.next()
	}
	return section
}

func (r *lpReader) sections() {
	for r.kind != endToken {
		heading := r.token
		var statement func()
		switch r.takeHeading() {
		case constraintSection:
			statement = r.constraint
		case cutSection:
			statement = r.cut
		case boundSection:
			statement = r.bound
		case integerSection:
			statement = func() { r.integerVariable() }
		case binarySection:
			statement = func() { r.binaries[r.integerVariable()] = true }
		case semiSection:
			statement = func() { r.fail(unsupported("the variable " + text.Quote(r.token) + " is semi-continuous")) }
		case sosSection:
			statement = r.refusal("special ordered sets")
		case generalSection:
			statement = r.refusal("general constraints")
		case piecewiseSection:
			statement = r.refusal("piecewise linear functions")
		case scenarioSection:
			statement = r.refusal("several scenarios")
		case endSection:
			r.trailer()
			return
		case noSection:
			r.expected("+, - or a heading such as Subject To")
		default:
			r.fail(fmt.Errorf("%s starts a second objective; list several under Minimize multi-objectives", text.Quote(heading)))
		}
		for !r.atHeading() {
			statement()
		}
	}
	// Solvers do without End, but every program writes it.
	if r.headed || r.lines.Unended {
		r.expected("End")
	}
	r.note("end", "the file has no End, so check that it is not cut short")
}

func (r *lpReader) refusal(what string) func() {
	return func() { r.fail(unsupported("the file states " + what)) }
}

// trailer reads on after End, so that a damaged gzip file is noticed.
func (r *lpReader) trailer() {
	if r.kind != endToken {
		r.note("trailer", "the text after End is ignored")
	}
	for more := true; more; {
		more = r.nextLine()
	}
}

func (r *lpReader) objectiveSection() {
	section := lpHeadings[strings.ToLower(r.token)]
	if r.kind != nameToken || section != minimizeSection && section != maximizeSection {
		r.expected("Minimize or Maximize")
	}
	r.Maximize, r.lowerHeadings = section == maximizeSection, isLower(r.token)
	const several = "multi-objectives"
	after := trimSpace(r.rest)
	if !strings.EqualFold(after[:wordLength(after)], several) {
		r.next()
		r.objective(false)
		return
	}
	r.rest = after[len(several):]
	r.next()
	for r.kind == labelToken {
		r.objective(true)
	}
}

func isAttribute(word string) bool { return slices.Contains(attributes, strings.ToLower(word)) }

func (r *lpReader) objective(ranked bool) {
	k, err := r.addObjective(r.label("objective"))
	if err != nil {
		r.fail(err)
		return
	}
	o := &r.objectives[k]
	for ranked && r.kind == nameToken && isAttribute(r.token) && strings.HasPrefix(trimSpace(r.rest), "=") {
		attribute := strings.ToLower(r.token)
		r.rest = trimSpace(r.rest)[1:]
		r.next()
		sign := r.signs()
		r.setAttribute(o, attribute, sign*r.value)
		r.coefficient()
	}
	e := r.expression(true)
	o.Constant, o.Terms, r.q = e.constant, slices.Clone(e.terms), append(r.q, e.q...)
}

// label takes the name before a colon, if there is one.
func (r *lpReader) label(otherwise string) string {
	if r.kind != labelToken {
		return otherwise
	}
	name := r.token
	r.next()
	return name
}

func (r *lpReader) relation() string {
	relation := r.token
	if r.kind != relationToken {
		r.expected("+, -, <=, >= or =")
	}
	r.next()
	return relation
}

// An interval has NaN for an end that is not given.
type interval struct{ lower, upper float64 }

// rightOf returns what "x relation v" says of x.
func rightOf(relation string, v float64) interval {
	switch relation {
	case "<":
		return interval{math.NaN(), v}
	case ">":
		return interval{v, math.NaN()}
	}
	return interval{v, v}
}

// leftOf returns what "v relation x" says of x.
func leftOf(v float64, relation string) interval {
	mirrored := rightOf(relation, v)
	return interval{mirrored.upper, mirrored.lower}
}

// between reads the end of "v relation x relation w".
func (r *lpReader) between(v float64, relation string) interval {
	if r.kind == relationToken && (r.token != relation || relation == "=") {
		r.fail(errors.New("two limits must point the same way, as in 1 <= x <= 2"))
	}
	r.relation()
	w := r.limit()
	if relation == ">" {
		return interval{w, v}
	}
	return interval{v, w}
}

// atLimit reports whether the line goes on with a number, and then a relation or nothing.
func (r *lpReader) atLimit(beforeRelation bool) bool {
	word, after := r.token, trimSpace(r.rest)
	if r.kind == signToken {
		length := numberLength(after)
		if length == 0 {
			length = len(after) - len(strings.TrimLeft(after, "infINFtyTY"))
		}
		word, after = after[:length], trimSpace(after[length:])
	}
	followed := after == ""
	if beforeRelation {
		followed = after != "" && strings.IndexByte("<>=", after[0]) >= 0
	}
	if !followed {
		return false
	}
	_, isNumber := text.Number(word)
	return isNumber
}

// inequality reads "sum relation number", or "number relation sum relation number".
func (r *lpReader) inequality() (e expression, limits interval) {
	line := r.lines.Number
	if !r.atLimit(true) {
		e = r.expression(false)
		relation := r.relation()
		limits = rightOf(relation, r.limit())
	} else {
		e, limits = r.afterLimit(r.limit())
	}
	switch {
	case r.kind == symbolToken && r.token == "->":
		r.fail(unsupported("the file states an indicator constraint"))
	case !r.first && r.kind != labelToken && !r.atHeading():
		r.fail(fmt.Errorf("%s follows the right-hand side, which must be one number", text.Quote(r.token)))
	case math.IsInf(e.constant, 0) || math.IsNaN(e.constant):
		r.fail(errors.New("the constant on the left is infinite"))
	case e.constant != 0 && len(e.terms) > 0:
		r.noteAt(line, "left", "a constant on the left of a row counts as written; some solvers refuse or drop it")
	}
	return e, interval{given(limits.lower, math.Inf(-1)) - e.constant, given(limits.upper, math.Inf(1)) - e.constant}
}

// afterLimit reads the rest of a row that starts with the number v.
func (r *lpReader) afterLimit(v float64) (expression, interval) {
	relation := r.relation()
	if r.atLimit(false) { // the row has no variables
		return expression{constant: v}, rightOf(relation, r.limit())
	}
	line := r.lines.Number
	e := r.expression(false)
	if r.err == nil && r.kind != relationToken {
		r.err = text.LineErrorf(line, "a row with one limit has it on the right, as in x <= 4")
	}
	return e, r.between(v, relation)
}

func (r *lpReader) constraint() {
	i := len(r.RowNames)
	r.RowNames = append(r.RowNames, r.rowName(i))
	e, limits := r.inequality()
	r.RowLower, r.RowUpper = append(r.RowLower, limits.lower), append(r.RowUpper, limits.upper)
	for _, t := range e.terms {
		r.addEntry(i, t.Variable, t.Value)
	}
	if len(e.q) > 0 {
		r.curved[i] = &CurvedRow{Line: e.qLine, Q: e.q}
	}
}

// rowName takes the label of row i. A row without one is named as CPLEX names it.
func (r *lpReader) rowName(i int) string {
	labelled, line := r.kind == labelToken, r.lines.Number
	name := r.label("")
	if !labelled {
		name = "c" + strconv.Itoa(i+1)
	}
	if r.rows.has(name) {
		numbered := fmt.Sprintf("%s (row %d)", name, i+1) // no label holds a space
		if labelled {
			r.noteAt(line, "rename", "a second row is named %s; each such row gets its number, as in %s", text.Quote(name), text.Quote(numbered))
		}
		name = numbered
	}
	name, err := newName(name, i, "rows")
	r.fail(err)
	r.rows.set(name, i)
	return name
}

func (r *lpReader) cut() {
	r.note("cuts", cutsNote)
	r.label("")
	r.inequality()
}

func (r *lpReader) bound() {
	line := r.lines.Number
	var j int
	var limits interval
	if r.kind != nameToken || r.atInfinity() {
		v, relation := r.limit(), r.relation()
		j, limits = r.variableName(), leftOf(v, relation)
		if r.kind == relationToken {
			limits = r.between(v, relation)
		}
	} else {
		j = r.variableName()
		limits = r.boundAfterName()
	}
	if r.err == nil {
		r.setBounds(line, j, limits.lower, limits.upper)
	}
}

func (r *lpReader) boundAfterName() interval {
	if r.kind == nameToken && strings.EqualFold(r.token, "free") {
		r.next()
		return interval{math.Inf(-1), math.Inf(1)}
	}
	if r.kind != relationToken {
		r.expected("<=, >=, = or free")
	}
	relation := r.relation()
	return rightOf(relation, r.limit())
}

func (r *lpReader) integerVariable() int {
	if r.kind == nameToken && !r.options.Relax {
		r.fail(IntegerError(r.token))
	}
	j := r.variableName()
	r.integers[j] = true
	return j
}
