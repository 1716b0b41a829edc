package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
)

// A Price is the rate at which the objective changes with a constraint's limit, in the
// objective's own sense. Without an objective it is minus the constraint's multiplier.
type Price struct {
	Name string
	// Value belongs to the valid set of least norm, over all constraints. It is NaN if that is
	// not known.
	Value float64
	// Extent spans the valid prices of this constraint. Its Message also says why Value is not known.
	ineireg.Extent
	// Unique says whether there is only one, or is nil if that is not known.
	Unique *bool
}

// A pricedRow is a constraint of the model, as a row or a curve of the problem.
type pricedRow struct {
	name   string
	curved bool
	index  int     // among the rows, or among the curves
	sign   float64 // −1 if it was turned round
}

// A priceList gives each constraint's price as a form in the prices of the problem's rows and then
// curves, which are minus their multipliers. A curved constraint has a term for each of its limits.
type priceList struct {
	names        []string
	forms        map[string]ineireg.LinearForm
	rows, curves int
}

// priceList lists the constraints that have a price. Those of Model.Set are called row1, row2, …
// and curve1, curve2, …, after "X." if the model has that name too.
func (c *Compiled) priceList() priceList {
	list := priceList{forms: map[string]ineireg.LinearForm{}}
	var linear *ineireg.LinearConstraints
	if set, ok := c.Problem.X.(ineireg.Polyhedral); ok {
		linear = set.Constraints(len(c.Start))
	}
	if set, ok := c.Problem.X.(ineireg.Curved); ok && linear == nil {
		var all []ineireg.Curve
		linear, all = set.Curves(len(c.Start))
		list.curves = len(all)
	}
	if linear == nil {
		return list
	}
	list.rows = len(linear.RowLower)
	sense := 1.0
	if _, maximize, _ := c.goals[0].formula(); maximize {
		sense = -1
	}
	for i, name := range c.RowNames {
		list.add(name, i, sense)
	}
	for _, row := range c.bentRows {
		if row.curved {
			row.index += list.rows
		}
		list.add(row.name, row.index, sense*row.sign)
	}
	ownRows := len(c.RowNames) + c.addedRows
	for i := ownRows; i < list.rows; i++ {
		list.add(c.unusedName(fmt.Sprint("row", i-ownRows+1)), i, sense)
	}
	for i := c.ownCurves; i < list.curves; i++ {
		list.add(c.unusedName(fmt.Sprint("curve", i-c.ownCurves+1)), list.rows+i, sense)
	}
	return list
}

func (l *priceList) add(name string, index int, weight float64) {
	form, listed := l.forms[name]
	if !listed {
		l.names = append(l.names, name)
	}
	l.forms[name] = ineireg.LinearForm{Variables: append(form.Variables, index), Weights: append(form.Weights, weight)}
}

// price returns that of a constraint from those of the rows and curves, or 0 if it has none.
func (l priceList) price(name string, prices []float64) (value float64) {
	form := l.forms[name]
	for k, i := range form.Variables {
		value += form.Weights[k] * prices[i]
	}
	return value
}

// norm returns the selection of least norm among the listed prices.
func (l priceList) norm() (ineireg.Operator, error) {
	counted := make([]float64, l.rows+l.curves)
	for _, form := range l.forms {
		for _, i := range form.Variables {
			counted[i] = 1
		}
	}
	return operator.WeightedNorm(counted, nil)
}

func (c *Compiled) unusedName(name string) string {
	if _, taken := c.source.constraintNames[name]; taken {
		return c.unusedName("X." + name)
	}
	return name
}

// readPrices enters the prices that are asked for in the report, still unknown.
func (in *inquiry) readPrices() error {
	if len(in.Prices) == 0 {
		return nil
	}
	names := in.base.priceList().names
	for _, pattern := range in.Prices {
		found, err := selectNames("row", pattern, names)
		switch {
		case err == nil:
		case slices.ContainsFunc(in.model.constraints, func(row constraint) bool { return row.name == pattern }):
			err = errors.New("it has no price, since it only defines a variable or has no limit")
		case pattern == "all":
			in.report.Notes, err = append(in.report.Notes, "there are no prices, since the problem has no rows"), nil
		}
		if err != nil {
			return fmt.Errorf("prices %s: %w", text.Quote(pattern), err)
		}
		for _, i := range found {
			in.report.Prices = append(in.report.Prices, Price{Name: names[i], Value: math.NaN(), Extent: unknownExtent("")})
		}
	}
	return nil
}

// findPrices fills in the prices at the optimum.
func (in *inquiry) findPrices(ctx context.Context, last *outcome) {
	prices := in.report.Prices
	if len(prices) == 0 {
		return
	}
	if err := in.askPrices(ctx, cmp.Or(in.optimum, last)); err != nil {
		for k := range prices {
			prices[k].Message = strings.TrimPrefix(err.Error(), "ineireg: ")
		}
	}
}

// askPrices returns why the prices are not known, if so.
func (in *inquiry) askPrices(ctx context.Context, at *outcome) error {
	list := at.priceList()
	norm, err := list.norm()
	if err != nil {
		return err
	}
	valid, err := at.Prices(ctx, norm)
	switch {
	case err != nil:
		return err
	case valid.Result.Status != ineireg.Converged:
		return fmt.Errorf("the prices of least norm were not found: %s", valid.Result.Message)
	}
	prices := in.report.Prices
	asked := make([]ineireg.LinearForm, len(prices))
	for k, price := range prices {
		form, ok := list.forms[price.Name]
		if !ok {
			return fmt.Errorf("with these goals, the row %s only defines a variable", text.Quote(price.Name))
		}
		asked[k], prices[k].Value = form, list.price(price.Name, valid.Result.X)
	}
	extents, err := valid.Ranges(ctx, asked, in.progress("ends of prices"))
	margin := marginOf(valid.Result)
	for k, extent := range extents {
		moves := Span{Value: prices[k].Value, Extent: extent, margin: margin(prices[k].Value)}.Moves()
		if moves || extent.Message == "" {
			prices[k].Unique = new(!moves)
		}
		prices[k].Extent = extent
	}
	return err
}
