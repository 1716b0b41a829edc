package program

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/ineireg/ineireg/internal/text"
)

// An expression is constant + Σ terms + ½⟨x, Qx⟩.
type expression struct {
	constant float64
	terms    []Term
	q        []Entry // both halves
	qLine    int
}

// expression reads a sum, which may be empty. Its terms last until the next call.
func (r *lpReader) expression(isObjective bool) expression {
	e := expression{terms: r.scratch[:0]}
	for start := true; ; start = false {
		signed := r.kind == signToken
		if !signed && !(start && r.startsTerm(isObjective)) {
			r.scratch = e.terms
			return e
		}
		factor := r.signs()
		if r.skip("[") {
			r.quadratic(&e, factor, isObjective)
			continue
		}
		numbered := r.kind == numberToken
		if numbered {
			factor *= r.coefficient()
		}
		if numbered && !r.startsVariable(isObjective) {
			e.constant += factor
			continue
		}
		j := r.variableName()
		if r.kind == symbolToken && (r.token == "*" || r.token == "^") {
			r.fail(errors.New("a quadratic term must stand in square brackets, as in [ x ^ 2 + 2 x * y ]"))
		}
		if factor != 0 {
			e.terms = append(e.terms, Term{j, factor})
			r.fail(r.count())
		}
	}
}

func (r *lpReader) startsTerm(isObjective bool) bool {
	return r.kind == numberToken || r.kind == symbolToken && r.token == "[" || r.startsVariable(isObjective)
}

// startsVariable reports whether a name goes on with an expression that could
// also end here. Only an objective can end at a heading.
func (r *lpReader) startsVariable(isObjective bool) bool {
	if r.kind != nameToken || !isObjective {
		return r.kind == nameToken
	}
	section, _ := r.heading()
	if section == constraintSection && !r.first {
		return len(r.token) <= len("st") // and not "subject to"
	}
	followsObjective := section == constraintSection || section == boundSection || section == endSection
	return section == noSection || !r.first || r.indented && !followsObjective
}

// signs takes any number of them, and returns their product.
func (r *lpReader) signs() float64 {
	sign := 1.0
	for ; r.kind == signToken; r.next() {
		sign *= r.value
	}
	return sign
}

// coefficient takes a finite number.
func (r *lpReader) coefficient() float64 {
	v := r.value
	switch {
	case r.kind != numberToken:
		r.expected("a number")
	case math.IsInf(v, 0):
		r.fail(fmt.Errorf("%s is infinite, which only a limit may be", text.Quote(r.token)))
	}
	r.next()
	return v
}

func (r *lpReader) atInfinity() bool {
	return r.kind == nameToken && (strings.EqualFold(r.token, "inf") || strings.EqualFold(r.token, "infinity"))
}

// limit takes a number with its sign. It may be infinite.
func (r *lpReader) limit() float64 {
	v := r.signs()
	switch {
	case r.kind == numberToken:
		v *= r.value
	case r.atInfinity():
		v *= math.Inf(1)
	case r.kind == nameToken:
		r.fail(fmt.Errorf("%s stands where a number should be; a limit is a number, so a row has all its variables on one side", text.Quote(r.token)))
	default:
		r.expected("a number")
	}
	r.next()
	return AsLimit(v)
}

// variableName takes a name, and returns its variable.
func (r *lpReader) variableName() int {
	if r.kind != nameToken {
		r.expected("a variable")
		return 0
	}
	j, known := r.columns.get(r.token)
	if !known {
		if r.atInfinity() || r.token == "nan" || r.token == "NaN" {
			r.expected("a finite number or a variable")
		}
		var err error
		j, err = r.variable(r.token)
		r.fail(err)
	}
	r.next()
	return j
}

// quadratic reads what follows an opening bracket, and adds factor times it to e.
func (r *lpReader) quadratic(e *expression, factor float64, isObjective bool) {
	from := len(e.q)
	if from == 0 {
		e.qLine = r.lines.Number
	}
	for start := true; r.kind == signToken || start && r.kind != symbolToken; start = false {
		v := r.signs()
		if r.kind == numberToken {
			v *= r.coefficient()
		}
		i := r.variableName()
		j := i
		switch {
		case r.skip("*"):
			j = r.variableName()
		case !r.skip("^"):
			r.expected("* or ^ in a quadratic term")
		case r.kind != numberToken || r.value != 2:
			r.expected("the power 2")
		default:
			r.next()
		}
		e.q = append(e.q, Entry{int32(i), int32(j), v}, Entry{int32(j), int32(i), v})
		r.fail(r.count())
	}
	line := r.lines.Number
	if !r.skip("]") {
		r.expected("+, - or ]")
	}
	switch {
	case r.skip("/"):
		if r.kind != numberToken || r.value != 2 {
			r.expected("the divisor 2")
		}
		r.next()
		factor /= 2
	case isObjective:
		r.noteAt(line, "unhalved", "the objective's bracket lacks its / 2, and counts as written, as in Gurobi; CPLEX would halve it")
	}
	for k := from; k < len(e.q); k++ {
		e.q[k].Value *= factor
	}
}
