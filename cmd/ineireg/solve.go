package main

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/pflag"

	"github.com/ineireg/ineireg/internal/jsonout"
	"github.com/ineireg/ineireg/internal/output"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/results"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/model"
)

func solveCommand(flags *pflag.FlagSet) action {
	solve := declareSolve(flags)
	return func(ctx context.Context, c *console, files []string) error {
		report, err := solve(ctx, c, files[0])
		if err == nil && !report.Complete() {
			return errUnfinished
		}
		return err
	}
}

// declareSolve adds the flags, and returns the function that solves a file and writes the result.
func declareSolve(flags *pflag.FlagSet) func(context.Context, *console, string) (*solveReport, error) {
	options := solveFlags(flags)
	asJSON, csv, html := jsonFlag(flags), tableFlag(flags), htmlFlag(flags)
	return func(ctx context.Context, c *console, path string) (*solveReport, error) {
		started := time.Now()
		in, err := readInput(ctx, c, path, options.reading)
		if err != nil {
			return nil, c.refused(err)
		}
		questions, err := options.questionsFor(c, in)
		if err != nil {
			return nil, err
		}
		if err := checkSolveOutputs(c, *csv, *html); err != nil {
			return nil, err
		}
		report, err := options.ask(ctx, c, in, questions, started)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", text.Name(path), problem.Cause(err))
		}
		if !*asJSON {
			report.print(c)
		} else if err := jsonout.Write(c, report.Object()); err != nil {
			return nil, err
		}
		if err := c.offer(report.Object, report.WriteCSV); err != nil {
			return nil, err
		}
		if *csv != "" {
			if err := output.Write(*csv, report.WriteCSV); err != nil {
				return nil, err
			}
		}
		if *html != "" {
			if err := savePage(*html, report.page(filepath.Base(text.Name(path)))); err != nil {
				return nil, err
			}
		}
		return report, nil
	}
}

func checkSolveOutputs(c *console, csv, html string) error {
	if csv != "" && filepath.Clean(csv) == filepath.Clean(html) {
		return fmt.Errorf("--csv and --html both name %s", csv)
	}
	if err := c.checkOutput("--csv", csv); err != nil {
		return err
	}
	return c.checkOutput("--html", html)
}

// questionsFor returns the questions of the file, and after them those of the flags. It reads the plans.
func (o *solveOptions) questionsFor(c *console, in input) (model.Questions, error) {
	q := in.Questions
	q.Select, q.Ranges, q.Prices = *o.selection, slices.Concat(q.Ranges, *o.ranges), slices.Concat(q.Prices, *o.prices)
	if o.within != "" {
		q.Within = o.within
	}
	for _, goal := range o.goals {
		if goal.Nearest != nil {
			plan, notes, err := in.LoadPlan(goal.Nearest.Source)
			if err != nil {
				return q, fmt.Errorf("%s: %w", text.Flag("nearest"), err)
			}
			goal.Nearest = plan
			c.note(notes)
		}
		q.Goals = append(slices.Clip(q.Goals), goal)
	}
	return q, nil
}

// ask answers the questions, and shows its progress. The time limit counts from started.
func (o *solveOptions) ask(ctx context.Context, c *console, in input, questions model.Questions, started time.Time) (*solveReport, error) {
	if o.timeLimit > 0 {
		var stop context.CancelFunc
		ctx, stop = context.WithDeadline(ctx, started.Add(o.timeLimit))
		defer stop()
	}
	r := &solveReport{tolerance: *o.tolerance}
	var task string // which a solve is part of
	settings := ineireg.Settings{Tolerance: *o.tolerance, MaxEvaluations: *o.budget, Engine: ineireg.Engine(*o.method)}
	settings.Progress = func(p ineireg.Progress) {
		r.course.add(p.Evaluations, p.ErrorEstimate, p.Eta)
		if p.Engine == ineireg.InteriorEngine {
			c.progressf("%s%d factorisations", task, p.Evaluations)
			return
		}
		c.progressf("%s%d evaluations, η = %.1e, error estimate %s", task, p.Evaluations, p.Eta, estimate(p.ErrorEstimate))
	}
	questions.Progress = func(name string, done, all int) {
		task = fmt.Sprintf("%d of %d %s; ", done, all, name)
		c.progressf("%d of %d %s", done, all, name)
	}
	report, err := in.Ask(ctx, questions, &settings)
	if err != nil {
		return nil, err
	}
	c.note(report.Notes)
	r.Solve = results.Solve{Report: report, Named: in.Compiled != nil, AllNotes: c.notes}
	return r, nil
}
