//go:build !js

package main

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/pkg/compare"
	"github.com/ineireg/ineireg/pkg/ineireg/baseline"
	"github.com/ineireg/ineireg/pkg/problems/modelfile"
	"github.com/ineireg/ineireg/pkg/problems/suite"
)

type compareFlags struct {
	set                                  *pflag.FlagSet
	evaluations, trials, size, seeds     *int
	seed                                 *uint64
	tolerance                            *float64
	out, methods, point, measure, answer *string
	fixes                                *[]string
	reading                              *modelfile.Options
	asJSON                               *bool
}

// These limits guard against a slip. All problems are drawn before the first is run,
// and every trial spends its evaluations.
const (
	maxSeeds        = 1000
	maxDrawnEntries = 1e9 // in the dense matrices of all seeds
	maxTrials       = 100_000
	maxEvaluations  = 1e11 // in all trials of one method
)

func declareCompareFlags(flags *pflag.FlagSet) *compareFlags {
	var names []string
	for _, family := range baseline.Families() {
		names = append(names, family.Name)
	}
	return &compareFlags{
		set:         flags,
		evaluations: countFlag(flags, "evaluations", compare.DefaultEvaluations, "give each run `N` evaluations of F"),
		out:         flags.String("out", "", "write a page, figures, CSV and a LaTeX table to the folder `DIR`"),
		methods:     flags.String("methods", "", "compare only this `LIST`, such as ineireg,ireg,popov. There are "+strings.Join(names, ", ")),
		trials:      countFlag(flags, "trials", compare.DefaultTrials, "give each method `N` runs to choose its parameters"),
		fixes:       flags.StringArray("set", nil, "fix parameters, as in ineireg:alpha=0.5,step=0.9; give one `METHOD:VALUES` for each method"),
		point:       wordFlag(flags, "point", "better", "judge a run by its last iterate, its mean, or the better of the two", "last", "mean", "better"),
		measure:     wordFlag(flags, "measure", "distance", "tune and rank by the distance to the answer, or by the residual", "distance", "residual"),
		tolerance:   positiveFlag(flags, "tol", compare.DefaultTolerance, "the tolerance of the reference solution"),
		answer:      flags.String("answer", "", "measure from the known answer in this `TABLE`, once it has passed the checker"),
		size:        countFlag(flags, "size", 100, "draw a test problem with about `N` variables. There are "+strings.Join(suite.Names(), ", ")),
		seed:        flags.Uint64("seed", 1, "draw a test problem from the seed `N`"),
		seeds:       countFlag(flags, "seeds", 1, "draw each test problem from `N` seeds in a row"),
		reading:     modelFlags(flags),
		asJSON:      jsonFlag(flags),
	}
}

// settings checks the flags, so that no fault shows only after the work.
func (f *compareFlags) settings() (s compare.Settings, err error) {
	s = compare.Settings{Evaluations: *f.evaluations, Trials: *f.trials, Tolerance: *f.tolerance, Measure: compare.Measure(*f.measure)}
	if *f.point != "better" {
		s.Point = compare.Point(*f.point)
	}
	if *f.seeds > maxSeeds {
		return s, fmt.Errorf("--seeds is %d; it must be at most %d", *f.seeds, maxSeeds)
	}
	if *f.trials > maxTrials {
		return s, fmt.Errorf("--trials is %d; it must be at most %d", *f.trials, maxTrials)
	}
	if float64(*f.trials)*float64(*f.evaluations) > maxEvaluations {
		return s, fmt.Errorf("--trials %d of --evaluations %d would take days; their product must be at most %g", *f.trials, *f.evaluations, maxEvaluations)
	}
	if f.set.Changed("out") {
		if err := compare.CheckFolder(*f.out); err != nil {
			return s, err
		}
	}
	if s.Methods = baseline.Families(); f.set.Changed("methods") {
		if s.Methods, err = chooseMethods(s.Methods, *f.methods); err != nil {
			return s, fmt.Errorf("--methods: %w", err)
		}
	}
	for _, fix := range *f.fixes {
		if err := fixParameters(s.Methods, fix); err != nil {
			return s, fmt.Errorf("--set %s: %w", fix, err)
		}
	}
	return s, nil
}

// methodName is an entry of a list. The comma of IR-EG(s,m) separates nothing.
var methodName = regexp.MustCompile(`(\([^)]*\)|[^,])+`)

func chooseMethods(all []baseline.Family, list string) (chosen []baseline.Family, err error) {
	for _, name := range methodName.FindAllString(list, -1) {
		i, err := baseline.Find(all, name)
		if err != nil {
			return nil, err
		}
		chosen = append(chosen, all[i])
	}
	if chosen == nil {
		return nil, errors.New("the list is empty")
	}
	return chosen, nil
}

// fixParameters applies one --set.
func fixParameters(methods []baseline.Family, fix string) error {
	name, list, ok := strings.Cut(fix, ":")
	if !ok {
		return errors.New("it must be like ineireg:alpha=0.5,step=0.9")
	}
	i, err := baseline.Find(methods, name)
	if err != nil {
		return err
	}
	for assignment := range strings.SplitSeq(list, ",") {
		parameter, number, _ := strings.Cut(assignment, "=")
		value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
		if err != nil || !kernel.Finite(value) || value < 0 {
			return fmt.Errorf("%q must be NAME=VALUE, with a finite value that is not negative", assignment)
		}
		if methods[i], err = methods[i].Fix(strings.TrimSpace(parameter), value); err != nil {
			return err
		}
	}
	return nil
}

// commandLine returns a command that repeats the run. It spells out the defaults
// that decide the result, which a later version may change.
func (f *compareFlags) commandLine(operands []string) string {
	words := append([]string{"ineireg", "compare"}, operands...)
	f.set.VisitAll(func(flag *pflag.Flag) {
		switch name := flag.Name; {
		case name == "set":
			for _, fix := range *f.fixes {
				words = append(words, "--set", fix)
			}
		case name == "relax":
			if f.reading.Relax {
				words = append(words, "--relax")
			}
		case name == "evaluations", name == "trials", name == "tol", flag.Changed && name != "json":
			words = append(words, "--"+name, flag.Value.String())
		}
	})
	for i, word := range words {
		if !shellWord.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}

// shellWord is a word that a POSIX shell leaves as it is.
var shellWord = regexp.MustCompile(`^[\w./:=,+-]+$`)
