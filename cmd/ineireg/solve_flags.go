package main

import (
	"errors"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/ineireg/ineireg/internal/output"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/model"
	"github.com/ineireg/ineireg/pkg/problems/modelfile"
)

// solveOptions are the flags that say what to ask of a problem, and how.
type solveOptions struct {
	goals             []model.Preference // of a plan, only the Source is set
	selection, method *string
	within            string
	ranges, prices    *[]string
	tolerance         *float64
	budget            *int
	timeLimit         time.Duration
	reading           *modelfile.Options
}

func solveFlags(flags *pflag.FlagSet) *solveOptions {
	o := new(solveOptions)
	words := func(name, usage string, set func(string)) {
		flags.Func(name, usage, func(s string) error {
			if strings.TrimSpace(s) == "" {
				return errors.New("it is empty")
			}
			set(s)
			return nil
		})
	}
	add := func(p model.Preference) { o.goals = append(o.goals, p) }
	words("minimize", "a goal: the least value of a `FORMULA`; goals apply in the order given", func(s string) { add(model.Preference{Minimize: s}) })
	words("maximize", "a goal: the greatest value of a `FORMULA`", func(s string) { add(model.Preference{Maximize: s}) })
	words("nearest", "a goal: the least distance from the names and values of a `TABLE`", func(s string) { add(model.Preference{Nearest: &model.Plan{Source: s}}) })
	words("leximin", "a goal: raise the least variable that matches a `PATTERN`, then the next least", func(s string) { add(model.Preference{Leximin: s}) })
	o.selection = wordFlag(flags, "select", "", "replace H by the least norm, ℓ₁ norm or Σ x ln x; it breaks the goals' ties", "norm", "l1", "entropy")
	words("within", "take all points whose objective is within `SLACK` of the best, as in 5% or 0.3", func(s string) { o.within = s })
	o.ranges = flags.StringArray("range", nil, "give the least and greatest value of `WHAT` over all equilibria: a name,\na position from 1, a pattern, a linear formula, or all; may be repeated")
	o.prices = flags.StringArray("prices", nil, "give the price of a `ROW`, and its range: a name, a pattern, or all; may be repeated")
	o.tolerance, o.budget = toleranceFlag(flags), budgetFlag(flags)
	flags.Func("time-limit", "stop after a `TIME` such as 30s or 5m, with the best result", func(s string) (err error) {
		o.timeLimit, err = parseTime(s)
		return err
	})
	o.method = wordFlag(flags, "method", "auto", "the engine", "auto", "path", "interior")
	o.reading = modelFlags(flags)
	return o
}

// parseTime reads a duration. A plain number counts seconds.
func parseTime(s string) (time.Duration, error) {
	if seconds, ok := text.Number(s); ok && seconds > 0 {
		return time.Duration(math.Ceil(min(seconds, 1e9) * float64(time.Second))), nil
	}
	d, err := time.ParseDuration(s)
	if err != nil || d <= 0 {
		return 0, errors.New("it must be a time above zero, such as 30s, 5m or 1h30m")
	}
	return d, nil
}

// tableFlag declares --csv. A path that cannot do is refused before the work starts.
func tableFlag(flags *pflag.FlagSet) *string {
	path := new(string)
	flags.Func("csv", "write each variable's value and range to `FILE`, which --nearest can read", func(s string) error {
		others := []string{".json", ".mps", ".qps", ".lp", ".nl", ".xlsx", ".npy", ".mtx", ".html"}
		if s == "" || strings.HasPrefix(s, "-") || strings.HasSuffix(strings.ToLower(s), ".gz") || slices.Contains(others, text.Ext(s)) {
			return errors.New("it must name the table to write, such as plan.csv")
		}
		*path = s
		return output.Check(s)
	})
	return path
}
