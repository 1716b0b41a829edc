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

// pricedRows returns the constraints that have a price, and the numbers of all rows and curves.
// Those of Model.Set are called row1, row2, … and curve1, curve2, …
func (c *Compiled) pricedRows() (priced []pricedRow, rows, curves int) {
	var linear *ineireg.LinearConstraints
	if set, ok := c.Problem.X.(ineireg.Polyhedral); ok {
		linear = set.Constraints(len(c.Start))
	}
	if set, ok := c.Problem.X.(ineireg.Curved); ok && linear == nil {
		var all []ineireg.Curve
		linear, all = set.Curves(len(c.Start))
		curves = len(all)
	}
	if linear == nil {
		return nil, 0, 0
	}
	for i, name := range c.RowNames {
		priced = append(priced, pricedRow{name, false, i, 1})
	}
	priced = append(priced, c.bentRows...)
	rows, ownRows := len(linear.RowLower), len(c.RowNames)+c.addedRows
	for i := ownRows; i < rows; i++ {
		priced = append(priced, pricedRow{fmt.Sprint("row", i-ownRows+1), false, i, 1})
	}
	for i := c.ownCurves; i < curves; i++ {
		priced = append(priced, pricedRow{fmt.Sprint("curve", i-c.ownCurves+1), true, i, 1})
	}
	return priced, rows, curves
}

// readPrices enters the prices that are asked for in the report, still unknown.
func (in *inquiry) readPrices() error {
	if len(in.Prices) == 0 {
		return nil
	}
	priced, _, _ := in.base.pricedRows()
	names := make([]string, len(priced))
	for i, row := range priced {
		names[i] = row.name
	}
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
	forms, counted := at.priceForms()
	norm, err := operator.WeightedNorm(counted, nil)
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
		form, ok := forms[price.Name]
		if !ok {
			return fmt.Errorf("with these goals, the row %s only defines a variable", text.Quote(price.Name))
		}
		asked[k], prices[k].Value = form, form.Weights[0]*valid.Result.X[form.Variables[0]]+0
	}
	if in.NoPriceRanges {
		return nil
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

// priceForms returns each constraint's price as a form in those of the problem, and a weight of 1
// for each of those that has such a part.
func (c *Compiled) priceForms() (forms map[string]ineireg.LinearForm, counted []float64) {
	priced, rows, curves := c.pricedRows()
	sense := 1.0
	if _, maximize, _ := c.goals[0].formula(); maximize {
		sense = -1
	}
	forms, counted = make(map[string]ineireg.LinearForm, len(priced)), make([]float64, rows+curves)
	for _, row := range priced {
		if row.curved {
			row.index += rows
		}
		forms[row.name], counted[row.index] = ineireg.LinearForm{Variables: []int{row.index}, Weights: []float64{sense * row.sign}}, 1
	}
	return forms, counted
}
