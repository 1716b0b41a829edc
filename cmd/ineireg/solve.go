package main

import (
	"context"
	"fmt"
	"path/filepath"
	"time"

	"github.com/spf13/pflag"

	"github.com/ineireg/ineireg/internal/jsonout"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
)

func solveCommand(flags *pflag.FlagSet) action {
	tolerance, budget := toleranceFlag(flags), budgetFlag(flags)
	method := wordFlag(flags, "method", "auto", "the engine", "auto", "path", "interior")
	selection := wordFlag(flags, "select", "", "replace H by the least norm, ℓ₁ norm or Σ x ln x", "norm", "l1", "entropy")
	asked := flags.StringArray("range", nil, "give the least and greatest value of variable `I` over all equilibria:\na name, a position from 1, or all; may be repeated")
	reading := modelFlags(flags)
	asJSON, html := jsonFlag(flags), htmlFlag(flags)
	return func(ctx context.Context, c *console, files []string) error {
		in, err := loadInput(ctx, c, files[0], reading)
		if err != nil {
			return err
		}
		if err := c.checkOutput("--html", *html); err != nil {
			return err
		}
		h, err := selectionOf(*selection)
		if err == nil && h != nil {
			err = in.selectBy(h)
		}
		if err != nil {
			return fmt.Errorf("--select %s: %w", *selection, err)
		}
		report := solveReport{input: in, tolerance: *tolerance}
		if report.variables, err = in.find(*asked); err != nil {
			return err
		}
		settings := ineireg.Settings{Tolerance: *tolerance, MaxEvaluations: *budget, Engine: ineireg.Engine(*method), Names: in.names()}
		if err := report.solve(ctx, c, in, settings); err != nil {
			return fmt.Errorf("%s: %w", text.Name(files[0]), err)
		}
		if !*asJSON {
			report.print(c)
		} else if err := jsonout.Write(c, report.object()); err != nil {
			return err
		}
		if *html != "" {
			if err := savePage(*html, report.page(filepath.Base(text.Name(files[0])))); err != nil {
				return err
			}
		}
		if !report.rangesKnown() {
			return errUnfinished
		}
		return outcome(report.result.Status)
	}
}

// selectionOf returns the operator that --select names, or nil if it names none.
func selectionOf(name string) (ineireg.Operator, error) {
	switch name {
	case "norm":
		return operator.LeastNorm(), nil
	case "l1":
		return operator.L1(nil, nil)
	case "entropy":
		return operator.Entropy(nil)
	}
	return nil, nil
}

// askUnique is the number of variables up to which it takes no noticeable time to
// ask the interior engine whether an answer of the path engine is unique.
const askUnique = 300

// solve finds the answer, which is what is timed, and then what else is to be said
// of the equilibria.
func (r *solveReport) solve(ctx context.Context, c *console, in input, settings ineireg.Settings) (err error) {
	watched := settings
	watched.Progress = func(p ineireg.Progress) {
		r.course.add(p.Evaluations, p.ErrorEstimate, p.Eta)
		if p.Engine == ineireg.InteriorEngine {
			c.progressf("%d factorisations", p.Evaluations)
			return
		}
		c.progressf("%d evaluations, η = %.1e, error estimate %s", p.Evaluations, p.Eta, estimate(p.ErrorEstimate))
	}
	start := time.Now()
	r.result, err = ineireg.Solve(ctx, in.Problem, in.Start, &watched)
	r.seconds = time.Since(start).Seconds()
	if err != nil {
		return err
	}
	if r.result.Status == ineireg.Converged && r.result.Unique == nil && settings.Engine == ineireg.AutoEngine && len(in.Start) <= askUnique {
		// An error says that the interior engine cannot take the problem.
		if other, err := ineireg.Solve(ctx, ineireg.Problem{F: in.Problem.F, X: in.Problem.X}, in.Start, &ineireg.Settings{Engine: ineireg.InteriorEngine}); err == nil {
			r.result.Unique = other.Unique
		}
	}
	answer := in.answer(r.result)
	r.result, r.ownNames, r.objective = answer.Result, answer.Names, answer.Objective
	if len(r.variables) == 0 {
		return nil
	}
	settings.Progress = func(ineireg.Progress) { c.progressf("finding the ranges") }
	r.ranges, err = ineireg.Ranges(ctx, in.Problem, in.Start, r.variables, &settings)
	return err
}
