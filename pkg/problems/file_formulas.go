package problems

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/formats"
	"github.com/ineireg/ineireg/internal/formula"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/model"
)

// This file reads a problem file that has names and formulas, into a model.

var formulaKeys = []string{"variables", "define", "constraints", "model"}

// hasFormulas reports whether the file, whose root r reads, needs a model.
func (r *reader) hasFormulas() bool {
	return slices.ContainsFunc(r.keys, func(key string) bool {
		v, ok := r.get(key)
		return ok && (slices.Contains(formulaKeys, key) || (key == "F" || key == "H") && v.hasFormulaType())
	})
}

// hasFormulaType reports whether an operator, or a list of them, holds a formula.
func (v node) hasFormulaType() bool {
	if v.is('[') {
		for _, item := range v.children() {
			if item.hasFormulaType() {
				return true
			}
		}
		return false
	}
	o, _ := v.object() // what is no object has no keys
	if terms, ok := o.get("terms"); ok {
		return terms.hasFormulaType()
	}
	name, ok := o.get("type")
	return ok && formulaTypes()[name.string()].read != nil
}

// readFormulas reads the root of a file with formulas.
func (r *reader) readFormulas() (File, error) {
	r.readVariables()
	m := r.model
	r.members("define", func(name string, v node) error {
		e, err := v.formula()
		if syntax, ok := errors.AsType[*formula.SyntaxError](m.Err()); ok && syntax.Unknown != "" {
			if _, later := r.find("define", syntax.Unknown); later {
				return v.errorf("%s is not defined yet; a definition may use only earlier ones", text.Quote(syntax.Unknown))
			}
		}
		m.Define(name, e)
		return cmp.Or(err, v.modelError())
	})
	r.members("constraints", func(name string, v node) error {
		if !v.is('"') {
			return v.mismatch(`a constraint in quotes, such as "a + b <= 10"`)
		}
		m.Constrain(name, v.string())
		return v.modelError()
	})
	if v, ok := r.value("F", optional); ok {
		m.Objective, r.err = build(v, r.n, goalTypes())
	}
	if v, ok := r.value("H", optional); ok && v.is('[') {
		m.Goals = append(formats.NamedGoals(m), r.goals(v)...)
	} else if ok {
		var goal model.Goal
		goal, r.err = build(v, r.n, goalTypes())
		m.Goals = append(formats.NamedGoals(m), goal)
	}
	if v, ok := r.value("X", optional); ok {
		m.Set, r.err = build(v, r.n, setTypes(), "dim")
	}
	if start := r.point("x0", optional); start != nil {
		for j, name := range m.Names() {
			variable, _ := m.Match(name) // it exists
			m.Start(variable[0], start[j])
		}
	}
	if r.err != nil {
		return File{}, r.err
	}
	f, err := fileOf(m)
	if err != nil {
		return File{}, r.placed(err)
	}
	r.notes = append(r.notes, f.Notes...)
	if _, ok := r.get("constraints"); ok {
		r.noteHugeRows(f)
	}
	return f, nil
}

// noteHugeRows is noteHuge for the linear constraints of a problem.
func (d *document) noteHugeRows(f File) {
	var linear *ineireg.LinearConstraints
	switch x := f.Problem.X.(type) {
	case ineireg.Curved:
		linear, _ = x.Curves(len(f.Start))
	case ineireg.Polyhedral:
		linear = x.Constraints(len(f.Start))
	}
	if linear != nil {
		d.noteHuge(slices.Concat(linear.RowLower, linear.RowUpper)...)
	}
}

// readVariables starts the model: from another file, from the key variables, or with the
// names x1, x2, … for the variables of a ready-made F.
func (r *reader) readVariables() {
	r.model = model.New()
	file, hasFile := r.get("model")
	_, hasVariables := r.get("variables")
	if hasFile {
		r.readModelKey(file)
		return
	}
	f, hasF := r.value("F", required)
	switch {
	case !hasF:
		return
	case f.isNull():
		r.err = f.mismatch("an object in braces")
	case hasVariables:
		r.members("variables", r.readVariable)
	case f.hasFormulaType():
		r.err = f.errorf(`formulas in F need the key "variables", which names them`)
	default:
		r.readF(f)
		for j := 0; j < r.n && r.err == nil; j++ {
			r.model.Variable(fmt.Sprint("x", j+1), math.Inf(-1), math.Inf(1))
		}
	}
	if v, ok := r.value("variables", optional); ok && r.n == 0 {
		r.err = v.errorf("it is empty")
	}
}

func (r *reader) readModelKey(v node) {
	for _, key := range []string{"variables", "F"} {
		if other, ok := r.get(key); ok {
			r.err = other.errorf(`the file of the key "model" supplies this`)
			return
		}
	}
	if !v.is('"') || v.string() == "-" {
		r.err = v.mismatch("the name of a model's file")
		return
	}
	content, err := formats.Load(v.file(), r.options)
	r.notes = append(r.notes, content.Notes...)
	if err != nil {
		r.err = v.errorf("%w", err)
		return
	}
	r.model, r.n = content.Model, len(content.Model.Names())
}

func (r *reader) readVariable(name string, v node) error {
	own := &reader{}
	if own.object, own.err = v.object(); own.err == nil {
		own.err = own.allow("lower", "upper", "start")
	}
	lower, upper := own.number("lower", optional, math.Inf(-1)), own.number("upper", optional, math.Inf(1))
	start := own.number("start", optional, 0)
	if own.err != nil {
		return own.err
	}
	variable := r.model.Variable(name, lower, upper)
	if _, hasStart := own.get("start"); hasStart {
		if _, hasPoint := r.get("x0"); hasPoint {
			return v.errorf("it has a start, and so does x0; give one of them")
		}
		r.model.Start(variable, start)
	}
	r.noteHuge(lower, upper)
	r.n++
	return v.modelError()
}

// members calls read for each name and value of the object at an optional key.
func (r *reader) members(key string, read func(name string, v node) error) {
	if v, ok := r.value(key, optional); ok {
		r.err = v.members(read)
	}
}

// members calls read for each name and value of an object, until it fails.
func (v node) members(read func(name string, v node) error) error {
	if !v.is('{') {
		return v.mismatch("an object in braces")
	}
	seen, name := map[string]bool{}, ""
	for i, child := range v.children() {
		if i%2 == 1 {
			child.name = v.name + "." + name
			if err := read(name, child); err != nil {
				return err
			}
			continue
		}
		name = child.string()
		switch {
		case seen[name]:
			return child.errorf("the key %s is given twice", text.Quote(name))
		case len(seen) == text.MaxDimension:
			return child.errorf("there are more keys than the limit of %d", text.MaxDimension)
		}
		seen[name] = true
	}
	return nil
}

// formula reads a formula in quotes, or a number.
func (v node) formula() (model.Expr, error) {
	if v.isNumber() {
		x, err := v.number()
		return model.Number(x), err
	}
	if !v.is('"') {
		return model.Expr{}, v.mismatch("a formula in quotes")
	}
	e := v.model.Parse(v.string())
	return e, v.modelError()
}

// modelError returns the model's error, if it has one, at the place of v. For a fault in
// a formula without escapes, that is the very character.
func (v node) modelError() error {
	err := v.model.Err()
	if err == nil {
		return nil
	}
	if part, ok := errors.AsType[*formula.PartError](err); ok {
		err = part.Err
	}
	if syntax, ok := errors.AsType[*formula.SyntaxError](err); ok && !strings.Contains(v.text(), `\`) {
		v.start += 1 + syntax.Offset
		err = errors.New(syntax.Cause)
	}
	return v.errorf("%w", err)
}

// placed gives an error from compiling the model the place of the part at fault.
func (r *reader) placed(err error) error {
	part, ok := errors.AsType[*formula.PartError](err)
	if !ok {
		return fmt.Errorf("%s: %w", r.path, r.forAuthor(err))
	}
	v, found := r.get("F")
	switch {
	case part.Constraint != "":
		v, found = r.find("constraints", part.Constraint)
	case part.Level > 0:
		v, found = r.goalAt(part.Level)
	}
	if !found {
		return fmt.Errorf("%s: %w", r.path, err)
	}
	o, _ := v.object() // what is no object has no keys
	if player, ok := o.find("players", part.Player); ok {
		v = player
	} else if part.Player != "" {
		return v.errorf("%w", err)
	}
	return v.errorf("%w", r.forAuthor(part.Err))
}

// goalAt returns the part of H that is the model's goal k, counted from 1. Those of
// another file come first.
func (r *reader) goalAt(k int) (node, bool) {
	v, ok := r.get("H")
	if !ok {
		return v, false
	}
	items := []node{v}
	if v.is('[') {
		items = nil
		for i, item := range v.children() {
			items = append(items, item.at(i))
		}
	}
	i := k - 1 - (len(r.model.Goals) - len(items))
	if i < 0 || i >= len(items) {
		return v, false
	}
	return items[i], true
}

// find returns the member with that name of the object at a key.
func (o object) find(key, name string) (member node, found bool) {
	if v, ok := o.get(key); ok {
		_ = v.members(func(other string, v node) error { // it was read before
			if other == name {
				member, found = v, true
			}
			return nil
		})
	}
	return member, found
}
