package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/ineireg/ineireg/internal/nl"
	"github.com/ineireg/ineireg/internal/output"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
	"github.com/ineireg/ineireg/pkg/model"
)

const (
	amplFlag    = "-AMPL"
	amplOptions = "ineireg_options" // the variable of the environment
)

// wantNames are the flags whose values name variables or rows.
var wantNames = []string{"minimize", "maximize", "nearest", "leximin", "range", "prices"}

// solveForAMPL solves STUB.nl as solve would, and writes STUB.sol.
//
// The tools read that file only after the exit status 0, which therefore stands for every end
// of a solve. Bad input keeps its status, since only then does Pyomo show the message.
func solveForAMPL(ctx context.Context, c *console, stub string, words []string) error {
	path := stub
	if text.Ext(path) != ".nl" {
		path += ".nl"
	}
	target := nl.Stub(path) + ".sol"
	if err := output.Remove(target); err != nil {
		return err
	}
	header, err := nl.ReadHeader(path)
	if err != nil {
		return err
	}
	if err := output.Check(target); err != nil {
		return err
	}
	flags := pflag.NewFlagSet(amplFlag, pflag.ContinueOnError)
	solve := declareSolve(flags)
	var report *solveReport
	err = setOptions(flags, os.Getenv(amplOptions), words)
	if err == nil {
		report, err = solve(ctx, c, path)
	}
	var solution nl.Solution
	switch {
	case err == nil:
		solution = solutionOf(report, header)
	case errors.Is(err, set.ErrEmpty):
		solution, err = nl.Solution{Code: nl.Infeasible, Message: "ineireg: " + err.Error()}, nil
		fmt.Fprintln(c.stderr, text.PrintableLines(solution.Message))
	default:
		if _, absent := os.Stat(nl.Stub(path) + ".col"); absent != nil && slices.ContainsFunc(wantNames, flags.Changed) {
			err = fmt.Errorf("%w\nnote: the model came without names. Pyomo writes them with symbolic_solver_labels=True, and AMPL with option ineireg_auxfiles rc", err)
		}
		solution = nl.Solution{Code: nl.Failure, Message: "ineireg: " + err.Error()}
	}
	solution.Message = text.PrintableLines(solution.Message)
	return errors.Join(err, output.Write(target, func(w io.Writer) error { return solution.Write(w, header) }))
}

// An option is a flag of solve, which may be written with _ for -. A number at its end does
// not count, so that a tool that keeps options in a dictionary can repeat one.
type option struct{ key, value string }

func (o option) flag() string {
	return strings.ReplaceAll(strings.TrimRight(strings.TrimLeft(o.key, "-"), "0123456789"), "_", "-")
}

var (
	optionKey   = regexp.MustCompile(`^\s*([^\s=]+)\s*(=?)\s*`)
	optionValue = regexp.MustCompile(`^(?:"([^"]*)"|'([^']*)'|(\S*))(?:\s+|$)`)
)

// splitOptions reads key=value, key = "a value", key value, and the bare key of a switch.
func splitOptions(flags *pflag.FlagSet, line string) (options []option, err error) {
	for strings.TrimSpace(line) != "" {
		key := optionKey.FindStringSubmatch(line)
		if key == nil {
			return nil, fmt.Errorf("$%s: %s lacks the name of its option", amplOptions, text.Quote(line))
		}
		o := option{key: key[1], value: "true"}
		line = line[len(key[0]):]
		flag, value := flags.Lookup(o.flag()), optionValue.FindStringSubmatch(line)
		isSwitch := flag != nil && flag.NoOptDefVal != ""
		if key[2] != "" || !isSwitch || value[3] == "0" || value[3] == "1" {
			o.value, line = strings.Join(value[1:], ""), line[len(value[0]):]
		}
		options = append(options, o)
	}
	return options, nil
}

// setOptions takes those of the environment, and then the words of the command line. A key
// that is in both counts once, since Pyomo puts every option in both.
func setOptions(flags *pflag.FlagSet, environment string, words []string) error {
	options, err := splitOptions(flags, environment)
	if err != nil {
		return err
	}
	var given []option
	for _, word := range words {
		key, value, hasValue := strings.Cut(word, "=")
		if !hasValue {
			if flag := flags.Lookup(option{key: key}.flag()); flag != nil {
				value = flag.NoOptDefVal
			}
		}
		given = append(given, option{key, value})
		options = slices.DeleteFunc(options, func(o option) bool { return o.key == key })
	}
	for _, o := range append(options, given...) {
		flag := flags.Lookup(o.flag())
		if flag == nil {
			return fmt.Errorf(`unknown option %s; the options are the flags that "ineireg help solve" lists`, text.Quote(o.key))
		}
		if err := flag.Value.Set(o.value); err != nil {
			return fmt.Errorf("the option %s cannot be %s: %w", o.key, text.Quote(o.value), err)
		}
		flag.Changed = true
	}
	return nil
}

func solutionOf(r *solveReport, header nl.Header) nl.Solution {
	s := nl.Solution{Code: resultCode(r), Values: r.X, Message: fmt.Sprintf("ineireg: %s (%s)", r.Status, r.Message)}
	if r.Objective != nil {
		s.Message += fmt.Sprintf("; objective %.12g", *r.Objective)
	}
	for _, note := range r.AllNotes {
		s.Message += "\nnote: " + note
	}
	least, greatest := nl.Suffix{Name: "range_min"}, nl.Suffix{Name: "range_max"}
	for _, span := range r.Ranges {
		if span.Variable >= 0 {
			least.Add(span.Variable, span.Min)
			greatest.Add(span.Variable, span.Max)
		}
	}
	s.Suffixes = []nl.Suffix{least, greatest}
	// Only a program has duals, and its first constraints are the file's.
	if r.Objective != nil && len(r.Duals) >= header.Rows {
		duals := r.Duals[:header.Rows]
		for _, dual := range duals {
			s.Duals = append(s.Duals, dual.Value)
		}
		s.Suffixes = append(s.Suffixes, priceSuffixes(r.Prices, duals)...)
	}
	return s
}

func priceSuffixes(prices []model.Price, rows []model.Dual) []nl.Suffix {
	byName := make(map[string]model.Price, len(prices))
	for _, price := range prices {
		byName[price.Name] = price
	}
	suffixes := []nl.Suffix{{Name: "price", OfRows: true}, {Name: "price_min", OfRows: true}, {Name: "price_max", OfRows: true}}
	for i, row := range rows {
		if price, asked := byName[row.Name]; asked {
			for k, v := range []float64{price.Value, price.Min, price.Max} {
				suffixes[k].Add(i, v)
			}
		}
	}
	return suffixes
}

// resultCode calls a stalled answer doubtful only if half of the wanted digits seem right,
// since Pyomo takes that code for an optimum with a warning.
func resultCode(r *solveReport) nl.Code {
	switch {
	case r.Complete():
		return nl.Solved
	case r.Status == ineireg.Converged, r.Status == ineireg.Stalled && r.ErrorEstimate <= math.Sqrt(r.tolerance):
		return nl.Doubtful
	case r.Status == ineireg.Diverged:
		return nl.Unbounded
	case r.Status == ineireg.Limit, r.Status == ineireg.Cancelled:
		return nl.Limit
	}
	return nl.Failure
}
