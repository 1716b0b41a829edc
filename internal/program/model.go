package program

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/formula"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/model"
)

// Model returns the program as a model, if it is convex. Its goals are the program's, by name.
func (p *Program) Model() (*model.Model, error) {
	if err := CheckObjective(p.Q, p.Maximize); err != nil {
		return nil, err
	}
	m, s := model.New(), &sum{x: make([]model.Expr, len(p.Names))}
	for j, name := range p.Names {
		s.x[j] = m.Variable(name, p.Lower[j], p.Upper[j])
	}
	for _, j := range p.Auxiliary {
		m.Auxiliary(s.x[j])
	}
	for i, name := range p.RowNames {
		p.A.DoRowNonZero(i, func(_, j int, v float64) { s.add(v, s.x[j]) })
		m.Limit(name, p.RowLower[i], s.take(0, nil), p.RowUpper[i])
	}
	for _, row := range p.Curved {
		if err := row.checkConvex(); err != nil {
			return nil, text.LineErrorf(row.Line, "the row %s %w", text.Quote(row.Name), err)
		}
		for _, e := range row.Q {
			s.addEntry(int(e.I), int(e.J), e.Value)
		}
		m.Limit(row.Name, row.Lower, s.take(0, row.Terms), row.Upper)
	}
	for j, v := range p.Cost {
		s.add(v, s.x[j])
	}
	if p.Q != nil {
		p.Q.DoNonZero(s.addEntry)
	}
	m.Objective = p.goal(p.ObjectiveName, s.take(p.Constant, nil))
	for _, g := range p.Goals {
		m.Goals = append(m.Goals, p.goal(g.Name, s.take(g.Constant, g.Terms)))
	}
	return m, m.Err()
}

func (p *Program) goal(name string, e model.Expr) model.Goal {
	g := model.Minimize(e)
	if p.Maximize {
		g = model.Maximize(e)
	}
	g.Name = name
	return g
}

// A sum gathers one formula after another in the variables x.
type sum struct {
	x, terms []model.Expr
	weights  []float64
}

func (s *sum) add(weight float64, e model.Expr) {
	if weight != 0 {
		s.weights, s.terms = append(s.weights, weight), append(s.terms, e)
	}
}

// addEntry adds the share in ½⟨x, Qx⟩ of an entry of the symmetric Q.
func (s *sum) addEntry(i, j int, v float64) {
	if i == j {
		v /= 2
	}
	if i <= j {
		s.add(v, s.x[i].Times(s.x[j]))
	}
}

// take returns the sum so far with a constant and more terms, and starts anew.
func (s *sum) take(constant float64, more []Term) model.Expr {
	for _, t := range more {
		s.add(t.Value, s.x[t.Variable])
	}
	s.add(constant, model.Number(1))
	e := model.Dot(s.weights, s.terms)
	s.weights, s.terms = s.weights[:0], s.terms[:0]
	return e
}

// CheckObjective refuses a Q that is proven to bend the wrong way. Closer cases
// are left to the solver.
func CheckObjective(q *operator.Sparse, maximize bool) error {
	if q == nil {
		return nil
	}
	sign, fault := 1.0, "the objective is not convex, so it may have many local minima: Q has a negative eigenvalue"
	if maximize {
		sign, fault = -1, "the objective is maximised but not concave, so it may have many local maxima: Q has a positive eigenvalue"
	}
	return checkSemidefinite(q, sign, fault+". Check the signs of Q and the sense, or use a solver for nonconvex programs")
}

func checkSemidefinite(q *operator.Sparse, sign float64, fault string) error {
	n, _ := q.Dims()
	compressed, err := problem.Compressed(q, n, n, sign)
	switch {
	case err != nil:
		return fmt.Errorf("Q: %w", err)
	case formula.Indefinite(compressed, nil):
		return errors.New(fault)
	}
	return nil
}

// checkConvex returns the end of a sentence about the row, if it is not convex.
func (row CurvedRow) checkConvex() error {
	below, above := !math.IsInf(row.Upper, 1), !math.IsInf(row.Lower, -1)
	sign, fault := 1.0, "is not convex: it has an upper limit, and its Q a negative eigenvalue"
	switch {
	case below && above:
		return errors.New("is not convex: it is quadratic, and so can have only one limit and be no equation")
	case above:
		sign, fault = -1, "is not convex: it has a lower limit, and its Q a positive eigenvalue"
	case !below:
		return nil
	}
	var variables []int32 // in order, as the entries are
	for _, e := range row.Q {
		variables = append(variables, e.I)
	}
	variables = slices.Compact(variables)
	local := make([]Entry, len(row.Q))
	for k, e := range row.Q {
		i, _ := slices.BinarySearch(variables, e.I)
		j, _ := slices.BinarySearch(variables, e.J)
		local[k] = Entry{int32(i), int32(j), e.Value}
	}
	q, err := sparseMatrix(len(variables), len(variables), local)
	if err != nil {
		return err
	}
	return checkSemidefinite(q, sign, fault+". A cone such as x² + y² <= t² counts as such a row too")
}
