//go:build !js

package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/compare"
	"github.com/ineireg/ineireg/pkg/problems/suite"
)

func compareCommand(flags *pflag.FlagSet) action {
	f := declareCompareFlags(flags)
	return func(ctx context.Context, c *console, operands []string) error {
		settings, err := f.settings()
		if err != nil {
			return err
		}
		instances, checksums, err := f.instances(ctx, c, operands, &settings)
		if err != nil {
			return err
		}
		if err := checkReportFolder(c, *f.out); err != nil {
			return err
		}
		settings.Workers = runtime.GOMAXPROCS(0)
		settings.Progress = func(p compare.Progress) {
			if p.Method == "" {
				p.Method = "the reference solution"
			}
			c.progressf("%d%% done, %s: %s", 100*p.Done/p.Total, text.Printable(p.Problem), p.Method)
		}
		report, stopped := compare.Run(ctx, instances, &settings)
		if len(report.Comparisons) == 0 {
			return stopped
		}
		report.Provenance = append([]string{f.commandLine(operands)}, checksums...)
		for _, note := range c.notes {
			report.Provenance = append(report.Provenance, "note: "+note)
		}
		if stopped != nil {
			report.Provenance = append(report.Provenance, fmt.Sprintf("stopped after %d of %d problems", len(report.Comparisons), len(instances)))
		}

		if *f.asJSON {
			err = printComparisonJSON(c, report)
		} else {
			printComparison(c, report)
		}
		if *f.out != "" {
			c.progressf("drawing the figures")
			if err = errors.Join(err, report.Save(*f.out)); err == nil && !*f.asJSON {
				c.printf("Wrote %s, with the figures and tables beside it.\n", filepath.Join(*f.out, "index.html"))
			}
		}
		if err = errors.Join(err, stopped); err == nil && !slices.ContainsFunc(report.Comparisons, anyFinished) {
			return fmt.Errorf("%w: every method failed or was left out", errUnfinished)
		}
		return err
	}
}

// checkReportFolder refuses a folder where a table of an earlier report is an input.
func checkReportFolder(c *console, folder string) error {
	if folder == "" {
		return nil
	}
	for _, pattern := range []string{"results.csv", "curves.csv", "*/results.csv", "*/curves.csv"} {
		names, _ := fs.Glob(os.DirFS(folder), pattern) // the patterns are well formed
		for _, name := range names {
			if err := c.checkOutput("--out", filepath.Join(folder, name)); err != nil {
				return err
			}
		}
	}
	return nil
}

func anyFinished(c compare.Comparison) bool {
	return slices.ContainsFunc(c.Results, func(r compare.Result) bool { return r.Failure == "" })
}

// instances reads the files and draws the test problems. It also returns a line with
// the checksum of each file, and enters a known answer in the settings.
func (f *compareFlags) instances(ctx context.Context, c *console, operands []string, settings *compare.Settings) (instances []suite.Instance, checksums []string, err error) {
	isTest := func(name string) bool { return slices.Contains(suite.Names(), name) }
	if !slices.ContainsFunc(operands, isTest) && slices.ContainsFunc([]string{"size", "seed", "seeds"}, f.set.Changed) {
		return nil, nil, errors.New("--size, --seed and --seeds are for test problems, and none is named")
	}
	if size := float64(*f.size); *f.seeds > 1 && float64(*f.seeds)*size*size > maxDrawnEntries {
		return nil, nil, fmt.Errorf("--seeds %d of --size %d would not fit in memory; lower one of them", *f.seeds, *f.size)
	}
	if f.set.Changed("answer") && (len(operands) > 1 || isTest(operands[0])) {
		return nil, nil, errors.New("--answer is for one problem, from a file")
	}
	for _, operand := range operands {
		if isTest(operand) {
			for i := range uint64(*f.seeds) {
				instance, err := suite.New(operand, *f.size, *f.seed+i)
				if err != nil {
					return nil, nil, err
				}
				instances = append(instances, instance)
			}
			continue
		}
		file, err := loadInput(ctx, c, operand, f.reading)
		if errors.Is(err, os.ErrNotExist) && filepath.Ext(operand) == "" {
			err = fmt.Errorf("%q is neither a file nor one of the test problems: %s", operand, strings.Join(suite.Names(), ", "))
		}
		if err != nil {
			return nil, nil, err
		}
		instances = append(instances, suite.Instance{Name: filepath.Base(operand), Problem: file.Problem, Start: file.Start})
		if f.set.Changed("answer") {
			answer, err := file.readAnswer(c, *f.answer)
			if err != nil {
				return nil, nil, fmt.Errorf("--answer: %w", err)
			}
			settings.Answers = [][]float64{answer}
		}
		for _, path := range []string{operand, *f.answer} {
			if sum := checksum(path); sum != nil {
				checksums = append(checksums, fmt.Sprintf("SHA-256 %x %s", sum, path))
			}
		}
	}
	return instances, checksums, nil
}

// checksum returns nil for what cannot be read a second time, such as a pipe.
func checksum(path string) []byte {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return nil
	}
	return hash.Sum(nil)
}

func printComparison(c *console, report compare.Report) {
	for _, one := range report.Comparisons {
		c.printf("%s\n", one.Table())
		for _, remark := range one.Remarks() {
			c.printf("- %s\n", text.Printable(remark))
		}
		c.printf("\n")
	}
	if len(report.Comparisons) > 1 {
		c.printf("%s\n\n", report.Summary())
	}
}

func printComparisonJSON(c *console, report compare.Report) error {
	for _, one := range report.Comparisons {
		if !one.HasReference() {
			c.warnf("%s: Solve did not converge, so the errors are residuals", text.Printable(one.Problem))
		}
	}
	data, err := report.MarshalJSON()
	if err == nil {
		c.printf("%s\n", data)
	}
	return err
}
