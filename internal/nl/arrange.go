package nl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/text"
)

// arrange makes an entry of every equation, so that F is monotone. A system keeps its
// solutions if its equations are solved for variables, put in any order or multiplied by
// any numbers, and if its entries are multiplied by positive ones. So a wrong choice here
// can lead to a refusal, but not to a wrong answer.
func (s system) arrange() (system, error) {
	affine := !slices.ContainsFunc(s.formulas(), func(f node) bool { return !s.g.Affine(f) })
	forms := []system{s, s.substituted(linearDefinitions), s.substituted(allDefinitions)}
	if !affine { // substitution also keeps a sum within the range of its terms, and so in F's domain
		forms[0], forms[1] = forms[1], forms[0]
	}
	forms = slices.CompactFunc(forms, func(a, b system) bool { return slices.Equal(a.equations, b.equations) })
	var first system
	var fault *problem.NotMonotoneError
	for _, form := range forms {
		jacobians := form.jacobians()
		if jacobians == nil { // nothing can be told, and the solver will judge
			return form.paired(inOrder(len(form.entries)+len(form.equations)), nil), nil
		}
		if !affine { // the last form is the likeliest to serve all the same
			fault = nil
		}
		known := len(form.entries)
		pairings := [][]int{pairEquations(jacobians[0], known), inOrder(jacobians[0].Cols)}
		for _, rows := range slices.CompactFunc(pairings, slices.Equal) {
			for _, balance := range []bool{false, true} {
				scales := findScales(permuted(jacobians[0], rows, nil), known, balance)
				refusal := refute(jacobians, rows, scales)
				if refusal == nil {
					return form.paired(rows, scales), nil
				}
				if fault == nil {
					first, fault = form.paired(rows, scales), refusal
				}
			}
		}
	}
	// A curved F may still be monotone where its solutions are.
	if !affine {
		s.notes = append(s.notes, first.explain(fault, "at all points tried"))
		return first, nil
	}
	return s, errors.New(first.explain(fault, "as a matrix"))
}

func (s *system) explain(fault *problem.NotMonotoneError, where string) string {
	var pairs []string
	for _, k := range fault.Variables {
		pairs = append(pairs, fmt.Sprintf("%s for %s", text.Quote(s.entries[k].name), s.variableName(s.entries[k].variable)))
	}
	return fmt.Sprintf("no pairing, signs or scales were found that make the conditions monotone %s. Check %s: "+
		"each must rise with its own variable, as a cost less a price or a supply less a demand does", where, cmp.Or(problem.List(pairs), "their signs"))
}

func inOrder(n int) []int {
	order := make([]int, n)
	for k := range order {
		order[k] = k
	}
	return order
}

// order returns the variables of the entries, and then the unpaired ones.
func (s *system) order() []int {
	var order []int
	for _, e := range s.entries {
		order = append(order, e.variable)
	}
	return append(order, s.unpaired...)
}

// paired returns the system whose k-th variable has the formula rows[k], times scales[k].
func (s system) paired(rows []int, scales []float64) system {
	entries := slices.Clone(s.entries)
	for _, e := range s.equations {
		entries = append(entries, entry{f: e.f, name: s.rows[e.row].name})
	}
	order := s.order()
	s.entries, s.equations, s.unpaired = make([]entry, len(order)), nil, nil
	for k, j := range order {
		e := entries[rows[k]]
		if scales != nil {
			e.f = s.g.Scale(scales[k], e.f)
		}
		s.entries[k] = entry{j, e.f, e.name}
	}
	return s
}

// jacobians returns those of the formulas by the variables of order, at points within the
// bounds. There are none if they are too large, or have no values there.
func (s *system) jacobians() (jacobians []*kernel.CSR) {
	order, formulas := s.order(), make([]node, len(s.variables))
	affine := true
	for k, f := range s.formulas() {
		formulas[order[k]], affine = f, affine && s.g.Affine(f)
		if s.g.Check(f) != nil {
			return nil
		}
	}
	field, err := s.g.Field(formulas)
	if err != nil || order == nil {
		return nil
	}
	evaluator, random := field.NewEvaluator(), rand.New(rand.NewPCG(1, 2))
	for _, size := range sampleSizes {
		x := make([]float64, len(s.variables))
		for j, v := range s.variables {
			x[j] = v.sample(size, random.Float64())
		}
		jacobian := evaluator.PlainJacobian(x)
		if jacobian != nil && !slices.ContainsFunc(jacobian.Value, func(v float64) bool { return !kernel.Finite(v) }) {
			jacobians = append(jacobians, restricted(jacobian, order))
		}
		if affine {
			break
		}
	}
	return jacobians
}

// sample returns a value strictly within the bounds, for t in [0, 1). Where they allow, it
// is about size times as far from a bound, or from zero, as the start is, or else as 1.
func (v variable) sample(size, t float64) float64 {
	origin, direction := v.lower, 1.0
	switch {
	case v.lower < 0 && v.start >= 0 && v.upper > 0:
		origin = 0
	case v.lower < 0:
		origin, direction = min(v.upper, 0), -1
	}
	room := v.upper - origin
	if direction < 0 {
		room = origin - v.lower
	}
	distance := direction * (v.start - origin)
	if distance <= 0 {
		distance = 1
	}
	return origin + direction*min(size*distance, room/2)*(0.75+t/2)
}

// restricted returns the rows and columns of m that order lists, without zeros.
func restricted(m *kernel.CSR, order []int) *kernel.CSR {
	// Each transposition sorts the rows.
	out := permuted(sparse.Transpose(permuted(m, order, nil)), order, nil)
	return sparse.Transpose(out)
}

// permuted returns the matrix whose k-th row is rows[k] of m, times scales[k] unless nil.
func permuted(m *kernel.CSR, rows []int, scales []float64) *kernel.CSR {
	out := &kernel.CSR{Cols: m.Cols, Start: []int32{0}}
	for k, i := range rows {
		columns, values := m.Row(i)
		for at, v := range values {
			if scales != nil {
				v *= scales[k]
			}
			if v != 0 {
				out.Index, out.Value = append(out.Index, columns[at]), append(out.Value, v)
			}
		}
		out.Start = append(out.Start, int32(len(out.Index)))
	}
	return out
}

// refute returns nil unless a Jacobian is proved not monotone in this arrangement.
func refute(jacobians []*kernel.CSR, rows []int, scales []float64) *problem.NotMonotoneError {
	test := problem.MonotoneTest{Operator: "F", MaxFlops: maxFlops}
	for _, jacobian := range jacobians {
		_, err := test.Check(context.Background(), permuted(jacobian, rows, scales))
		if fault, ok := errors.AsType[*problem.NotMonotoneError](err); ok {
			return fault
		}
	}
	return nil
}

// entryOf returns that of a matrix with sorted rows.
func entryOf(m *kernel.CSR, i, j int) float64 {
	columns, values := m.Row(i)
	if at, ok := slices.BinarySearch(columns, int32(j)); ok {
		return values[at]
	}
	return 0
}

// findScales returns a factor for each row of m, which is positive for the first conditions.
// A monotone matrix has no negative diagonal entry, and where one is zero, that row is minus
// that column. This ties the factors of two rows. With balance, so does any other pair of
// opposite entries, which then get the same size: that undoes a choice of units.
func findScales(m *kernel.CSR, conditions int, balance bool) []float64 {
	scales, diagonal := make([]float64, m.Rows()), make([]float64, m.Rows())
	for i := range diagonal {
		diagonal[i] = entryOf(m, i, i)
	}
	type proposal struct {
		row   int
		scale float64
	}
	var tied, loose []proposal // the first go first
	settle := func(p proposal) {
		i := p.row
		switch {
		case scales[i] != 0 || p.scale == 0 || !kernel.Finite(p.scale):
			return
		case math.Abs(math.Abs(p.scale)-1) < alike:
			p.scale = math.Copysign(1, p.scale)
		}
		switch {
		case i < conditions:
			p.scale = math.Abs(p.scale)
		case diagonal[i] != 0:
			p.scale = math.Copysign(p.scale, diagonal[i])
		}
		scales[i] = p.scale
		columns, values := m.Row(i)
		for at, j := range columns {
			next := proposal{int(j), -p.scale * values[at] / entryOf(m, int(j), i)}
			switch {
			case scales[j] != 0:
			case diagonal[i] == 0 || diagonal[j] == 0:
				tied = append(tied, next)
			case balance:
				loose = append(loose, next)
			}
		}
	}
	for _, anySign := range []bool{false, true} { // first from the rows whose sign is known
		for root := range scales {
			if anySign || root < conditions || diagonal[root] != 0 {
				settle(proposal{root, 1})
			}
			for len(tied)+len(loose) > 0 {
				queue := &tied
				if len(tied) == 0 {
					queue = &loose
				}
				next := (*queue)[0]
				*queue = (*queue)[1:]
				settle(next)
			}
		}
	}
	return scales
}
