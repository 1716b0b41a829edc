package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"

	"github.com/ineireg/ineireg/internal/output"
	"github.com/ineireg/ineireg/internal/trafficreport"
	"github.com/ineireg/ineireg/pkg/problems/traffic"
)

// trafficFlags holds the flags of the traffic command.
type trafficFlags struct {
	*pflag.FlagSet
	selection                         selectionValue
	gap, toll, distance               *float64
	links, closed, junctions          *[]string
	skipUnreachable, noRoutes, asJSON *bool
	throughZones                      *string
	maxRoutes                         *int
	nodes, folder, geoJSON, html      *string
}

func declareTrafficFlags(flags *pflag.FlagSet) *trafficFlags {
	f := &trafficFlags{FlagSet: flags, selection: "entropy"}
	flags.Var(&f.selection, "select", "the route flows wanted: entropy (greatest), norm (least) or none (any equilibrium)")
	f.gap = positiveFlag(flags, "gap", 1e-10, "the largest relative gap of a converged result")
	f.links = flags.StringArray("link", nil, "list the pairs that use this `LINK`: FROM-TO, its place in the file from 1, or its link_id (may be repeated)")
	f.closed = flags.StringArray("close", nil, "solve with and without this `LINK`, and compare (may be repeated)")
	f.junctions = flags.StringArray("junction", nil, "print the turning volumes at this `NODE` (may be repeated)")
	f.skipUnreachable = flags.Bool("skip-unreachable", false, "assign the other trips if some pairs have no route")
	f.throughZones = wordFlag(flags, "through-zones", "", "let routes pass through the nodes that stand for zones, whatever the files show", "yes", "no")
	f.toll = nonnegativeFlag(flags, "toll-factor", "the cost of a unit of toll, in place of every <TOLL FACTOR>")
	f.distance = nonnegativeFlag(flags, "distance-factor", "the cost of a unit of length, in place of every <DISTANCE FACTOR>")
	f.maxRoutes = countFlag(flags, "max-routes", 1_000_000, "list at most `N` selected routes")
	f.noRoutes = flags.Bool("no-routes", false, "leave the list of routes out of --json and --csv")
	f.nodes = flags.String("nodes", "", "read the coordinates of a TNTP network from `FILE`, for --html and --geojson")
	f.folder = flags.String("csv", "", "write links.csv, routes.csv, turns.csv and other tables into `DIR`")
	f.geoJSON = flags.String("geojson", "", "write the links with their flows to `FILE`, for a GIS")
	f.asJSON, f.html = jsonFlag(flags), htmlFlag(flags)
	return f
}

func (f *trafficFlags) request(files []string) trafficreport.Request {
	r := trafficreport.Request{
		Files: files, Nodes: *f.nodes, Links: *f.links, Closed: *f.closed, Junctions: *f.junctions,
		ListRoutes: !*f.noRoutes && (*f.asJSON || *f.folder != ""),
	}
	if f.Changed("toll-factor") {
		r.TollFactor = f.toll
	}
	if f.Changed("distance-factor") {
		r.DistanceFactor = f.distance
	}
	if f.Changed("through-zones") {
		through := *f.throughZones == "yes"
		r.ThroughZones = &through
	}
	return r
}

func (f *trafficFlags) settings() traffic.Settings {
	return traffic.Settings{Selection: selections[string(f.selection)], Gap: *f.gap, MaxRoutes: *f.maxRoutes, SkipUnreachable: *f.skipUnreachable}
}

// checkOutputs refuses, before the work starts, an output that cannot be written
// or that would replace an input.
func (f *trafficFlags) checkOutputs(c *console) error {
	if err := c.checkOutput("--html", *f.html); err != nil {
		return err
	}
	if f.Changed("csv") {
		if *f.folder == "" || strings.HasPrefix(*f.folder, "--") {
			return errors.New("--csv must name the folder to write into")
		}
		for _, name := range trafficreport.TableNames() {
			if err := c.checkOutput("--csv "+*f.folder, filepath.Join(*f.folder, name)); err != nil {
				return err
			}
		}
		if err := os.MkdirAll(*f.folder, 0o777); err != nil {
			return fmt.Errorf("--csv: %w", err)
		}
	}
	if !f.Changed("geojson") {
		return nil
	}
	if ext := strings.ToLower(filepath.Ext(*f.geoJSON)); ext != ".geojson" && ext != ".json" {
		return errors.New("--geojson must name the file to write, such as flows.geojson")
	}
	if err := output.Check(*f.geoJSON); err != nil {
		return fmt.Errorf("--geojson: %w", err)
	}
	return c.checkOutput("--geojson", *f.geoJSON)
}

var selections = map[string]traffic.Selection{"entropy": traffic.MaxEntropy, "norm": traffic.LeastNorm, "none": traffic.NoSelection}

type selectionValue string

func (s *selectionValue) Type() string   { return "NAME" }
func (s *selectionValue) String() string { return string(*s) }

func (s *selectionValue) Set(name string) error {
	if _, ok := selections[name]; !ok {
		return errors.New("it must be entropy, norm or none")
	}
	*s = selectionValue(name)
	return nil
}
