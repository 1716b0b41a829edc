package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/pflag"

	"github.com/ineireg/ineireg/internal/jsonout"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/theory"
	"github.com/ineireg/ineireg/pkg/problems"
)

func runCommand(flags *pflag.FlagSet) action {
	iterations := countFlag(flags, "iterations", 0, "take `N` iterations (required)")
	step := positiveFlag(flags, "step", 0, "the step size λ, below 1/(L_F + η₀·L_H) (required)")
	eta := nonnegativeFlag(flags, "eta", "the regularisation η₀; 0 ignores H (required)")
	decay := nonnegativeFlag(flags, "decay", "the power b in η_k = η₀/(k+1)^b; 0 keeps η constant")
	alpha := nonnegativeFlag(flags, "alpha", "the constant inertia α")
	reading, asJSON := modelFlags(flags), jsonFlag(flags)
	return func(ctx context.Context, c *console, files []string) error {
		for _, name := range []string{"iterations", "step", "eta"} {
			if !flags.Changed(name) {
				return fmt.Errorf("run needs --%s; \"ineireg solve\" needs no parameters", name)
			}
		}
		file, err := loadInput(ctx, c, files[0], reading)
		if err != nil {
			return err
		}
		method := ineireg.Method{Step: ineireg.Constant(*step), Eta: ineireg.Constant(*eta), Alpha: ineireg.Constant(*alpha)}
		if *decay > 0 && *eta > 0 {
			method.Eta = ineireg.Decay{Initial: *eta, Power: *decay}
		}
		warnOfTheory(c, file.File, method)

		settings := ineireg.RunSettings{Iterations: *iterations}
		if c.columns > 0 {
			settings.Stop = func(s ineireg.State) bool {
				if s.K%32 == 0 { // reading the clock costs as much as a small iteration
					c.progressf("iteration %d of %d", s.K, *iterations)
				}
				return false
			}
		}
		start := time.Now()
		trace, failure := method.Run(ctx, file.Problem, file.Start, settings)
		last, seconds := trace.Last, time.Since(start).Seconds()
		if last.X == nil {
			return fmt.Errorf("%s: %w", text.Name(files[0]), failure)
		}
		last.X, last.Mean = file.shown(last.X), file.shown(last.Mean)

		if *asJSON {
			if err := jsonout.Write(c, jsonout.Object{{"x", last.X}, {"mean", last.Mean}, {"iterations", last.K}, {"seconds", seconds}, {"notes", append([]string{}, file.Notes...)}}); err != nil {
				return err
			}
		} else {
			c.printf("iterations  %d in %.3g s\nx           %s\nmean        %s\n", last.K, seconds, brief(last.X), brief(last.Mean))
		}
		switch {
		case failure == nil:
			return nil
		case errors.Is(failure, ctx.Err()):
			return fmt.Errorf("%w: interrupted after %d of %d iterations", errUnfinished, last.K, *iterations)
		}
		return fmt.Errorf("%w; the run is %w, so try a smaller --step or --alpha", failure, errUnfinished)
	}
}

// warnOfTheory prints the reasons to distrust a run. It leaves errors to the run.
func warnOfTheory(c *console, file problems.File, method ineireg.Method) {
	constants, err := theory.ConstantsOf(file.Problem, file.Start, &theory.Settings{SkipExtent: true})
	if err != nil {
		return
	}
	assessment, _ := constants.Check(method)
	for _, warning := range assessment.Warnings {
		c.warnf("%s", warning)
	}
}
