package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/pflag"

	"github.com/ineireg/ineireg/internal/trafficreport"
	"github.com/ineireg/ineireg/pkg/problems/traffic"
)

func trafficCommand(flags *pflag.FlagSet) action {
	f := declareTrafficFlags(flags)
	return func(ctx context.Context, c *console, files []string) error {
		request := f.request(files)
		request.Warn = func(warning string) { c.warnf("%s", warning) }
		a, err := trafficreport.Prepare(request)
		if err != nil {
			return err
		}
		if *f.nodes != "" && *f.html == "" && *f.geoJSON == "" {
			a.Warnf("--nodes has no effect without --html or --geojson")
		}
		if *f.geoJSON != "" {
			if err := a.CheckGeoJSON(); err != nil {
				return fmt.Errorf("--geojson: %w", err)
			}
		}
		if err := f.checkOutputs(c); err != nil {
			return err
		}

		settings := f.settings()
		settings.Progress = func(p traffic.Progress) {
			if p.Selecting {
				c.progressf("selecting routes, mismatch %.1e", p.Residual)
			} else {
				c.progressf("finding the equilibrium, relative gap %.1e", p.Residual)
			}
		}
		if err := a.Solve(ctx, settings); err != nil {
			return err
		}
		if err := f.report(c, a, filepath.Base(files[0])); err != nil {
			return err
		}
		return outcome(a.Status)
	}
}

// report writes every output that the flags ask for, even if one fails.
func (f *trafficFlags) report(c *console, a *trafficreport.Assignment, name string) (err error) {
	if *f.asJSON {
		err = a.WriteJSON(c)
	} else {
		a.Print(c)
	}
	if *f.folder != "" {
		err = errors.Join(err, a.WriteCSV(*f.folder))
	}
	if *f.geoJSON != "" {
		err = errors.Join(err, a.WriteGeoJSON(*f.geoJSON))
	}
	if *f.html != "" {
		err = errors.Join(err, savePage(*f.html, a.Page(name)))
	}
	return err
}
