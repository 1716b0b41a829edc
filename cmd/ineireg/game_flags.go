package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/ineireg/ineireg/internal/matrixfile"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/problems/game"
)

// layoutFlags declares the flags that settle how a table is read, and returns
// what gives their values.
func layoutFlags(flags *pflag.FlagSet) func() game.Layout {
	question := func(name, usage string) *string {
		return wordFlag(flags, name, "", usage+" (default: guessed)", "yes", "no")
	}
	header := question("header", "the first row holds the columns' labels")
	labels := question("labels", "the first column holds the rows' labels")
	pairs := question("pairs", "the table gives both players' payoffs, as in 3,-3")
	totals := question("totals", "leave out rows and columns that look like sums or means")
	sheet := flags.String("sheet", "", "read the workbook's sheet of this `NAME` (default: the first with numbers)")
	return func() game.Layout {
		choice := map[string]game.Choice{"yes": game.Yes, "no": game.No}
		return game.Layout{Header: choice[*header], Labels: choice[*labels], Pairs: choice[*pairs], Totals: choice[*totals], Sheet: *sheet}
	}
}

// preferenceOptions are one player's flags as typed, and nil where not given.
type preferenceOptions struct{ nearest, payoff *string }

func preferenceFlags(flags *pflag.FlagSet, side string) *preferenceOptions {
	o := new(preferenceOptions)
	flags.Func(side+"-nearest", "select the optimal "+side+" strategy nearest to these `WEIGHTS`: 2,1,0 or Rock=2,Paper=1 or a CSV file",
		func(s string) error { o.nearest = &s; return nil })
	flags.Func(side+"-payoff", "select an optimal "+side+" strategy that earns most of these second `PAYOFFS`, given likewise",
		func(s string) error { o.payoff = &s; return nil })
	return o
}

// read sets the player's preference.
func (o *preferenceOptions) read(c *console, p *player, entropy bool) (err error) {
	switch {
	case o.nearest != nil && o.payoff != nil:
		return fmt.Errorf("give --%s-nearest or --%[1]s-payoff, not both", p.side)
	case o.nearest != nil:
		p.Nearest, err = p.vector(c, *o.nearest)
		if err == nil && (slices.Min(p.Nearest) < 0 || slices.Max(p.Nearest) == 0) {
			err = errors.New("no weight may be negative, and one must be positive")
		} else if err == nil && entropy && slices.Min(p.Nearest) == 0 {
			err = fmt.Errorf("with %s entropy, every weight must be positive", text.Flag("select"))
		}
		if err != nil {
			return fmt.Errorf("--%s-nearest: %w", p.side, err)
		}
	case o.payoff != nil:
		if p.Payoff, err = p.vector(c, *o.payoff); err != nil {
			return fmt.Errorf("--%s-payoff: %w", p.side, err)
		}
	}
	return nil
}

// vector reads a number for each of the player's strategies from a flag's value.
func (p *player) vector(c *console, value string) ([]float64, error) {
	values, names, err := parseList(value)
	if _, missing := os.Stat(value); err != nil && (missing == nil || text.Ext(value) == ".csv") {
		// A file must be complete: a spoilt first row could pass for its header.
		if values, names, err = readList(c, value); len(values) != len(p.labels) {
			names = nil
		}
	}
	switch {
	case err != nil:
		return nil, err
	case names != nil && !slices.Equal(names, p.labels):
		return p.byName(values, names)
	case len(values) != len(p.labels):
		return nil, fmt.Errorf("it has %d numbers, but the table has %d %ss", len(values), len(p.labels), p.side)
	}
	return values, nil
}

// byName places each value by its label or, failing that, its number from 1.
// Strategies that are not named get zero.
func (p *player) byName(values []float64, names []string) ([]float64, error) {
	v, seen := make([]float64, len(p.labels)), make([]bool, len(p.labels))
	labels := make([]string, len(p.labels))
	for i, label := range p.labels {
		labels[i] = plainSpaces(label)
	}
	for k, name := range names {
		name = plainSpaces(name)
		i := slices.Index(labels, name)
		if i >= 0 && slices.Contains(labels[i+1:], name) {
			return nil, fmt.Errorf("several %ss are labelled %s; give the numbers in order, without labels", p.side, text.Quote(name))
		}
		if number, err := strconv.Atoi(name); i < 0 && err == nil && number <= len(v) {
			i = number - 1
		}
		switch {
		case i < 0:
			return nil, fmt.Errorf("no %s is labelled %s; the first is %s", p.side, text.Quote(name), text.Quote(p.labels[0]))
		case seen[i]:
			return nil, fmt.Errorf("%s is given twice", text.Quote(p.labels[i]))
		}
		v[i], seen[i] = values[k], true
	}
	return v, nil
}

// plainSpaces trims s and writes each run of white space, of any kind, as one space.
func plainSpaces(s string) string { return strings.Join(strings.Fields(s), " ") }

// parseList reads "2,1,0" or "Rock=2,Paper=1".
func parseList(list string) (values []float64, names []string, err error) {
	for item := range strings.SplitSeq(list, ",") {
		if i := strings.LastIndex(item, "="); i >= 0 {
			names, item = append(names, item[:i]), item[i+1:]
		}
		v, ok := text.FiniteNumber(strings.TrimSpace(item))
		if !ok {
			return nil, nil, fmt.Errorf("%s is not a finite number; write 2,1,0 or Rock=2,Paper=1, or name a CSV file", text.Quote(item))
		}
		values = append(values, v)
	}
	if names != nil && len(names) != len(values) {
		return nil, nil, errors.New("give a label with every number, or with none")
	}
	return values, names, nil
}

// readList reads one row or one column of a CSV file, with its labels if any.
func readList(c *console, path string) (values []float64, names []string, err error) {
	t, err := matrixfile.ReadTable(path)
	if err != nil {
		return nil, nil, err
	}
	c.note(t.Notes)
	rows, columns := t.Values.Dims()
	if rows > 1 && columns > 1 {
		return nil, nil, fmt.Errorf("%s is %d×%d, but must be one row or one column", path, rows, columns)
	}
	if names = t.RowLabels; columns > 1 {
		names = t.ColumnLabels
	}
	for i := range rows {
		values = append(values, t.Values.RawRowView(i)...)
	}
	return values, names, nil
}
