package main

import (
	"context"
	"errors"
	"path/filepath"

	"github.com/spf13/pflag"

	"github.com/ineireg/ineireg/internal/report"
	"github.com/ineireg/ineireg/internal/text"
)

func paperCommand(flags *pflag.FlagSet) action {
	out := flags.String("out", "report", "write the report into `DIR`")
	seed := flags.Uint64("seed", 0, "the seed `N` of Example 2's random draw (default 0)")
	return func(ctx context.Context, c *console, _ []string) error {
		if *out == "" {
			return errors.New("--out is empty; it must name a folder")
		}
		if err := report.Write(ctx, *out, *seed); err != nil {
			return err
		}
		c.printf("Open %s. Figures 1 to 4 are beside it as SVG, PDF and PNG, with their numbers as CSV.\n",
			text.Printable(filepath.Join(*out, "index.html")))
		return nil
	}
}
