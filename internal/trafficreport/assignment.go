// Package trafficreport does the work of the traffic command. It reads a network,
// assigns it, and reports in the files' own names: as text, JSON, CSV, GeoJSON and a page.
package trafficreport

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/problems/traffic"
)

// A Request names the files of a network, and the questions to ask of it.
type Request struct {
	Files []string // a GMNS folder or a TNTP network, and then the demand
	Nodes string   // the coordinates of a TNTP network, or ""

	Links, Closed, Junctions   []string // as --link, --close and --junction name them
	TollFactor, DistanceFactor *float64 // for every class; nil keeps those of the files
	ThroughZones               *bool    // nil follows the files
	ListRoutes                 bool

	Warn func(string) // receives each warning as it arises
}

// An Assignment is one run of the traffic command.
type Assignment struct {
	*roadMap
	request        Request
	chosen, closed []road // by --link and by --close
	junctions      []int  // nodes

	traffic.Result                  // with the closed links closed
	usage          []traffic.Usage  // by chosen road
	closure        *traffic.Closure // nil without --close
	progress       []traffic.Progress
	seconds        float64
	warnings       []string
}

// Prepare reads the files, and checks the questions against them.
func Prepare(request Request) (*Assignment, error) {
	m, err := readRoadMap(request.Files, request.Nodes, request.ThroughZones)
	if err != nil {
		return nil, err
	}
	a := &Assignment{roadMap: m, request: request}
	for _, note := range m.Notes {
		a.Warnf("%s", note)
	}
	a.setFactors()
	a.checkTolls()
	var errs [3]error
	a.chosen, errs[0] = findAll("--link", request.Links, m.findRoad)
	a.closed, errs[1] = findAll("--close", request.Closed, m.findRoad)
	a.junctions, errs[2] = findAll("--junction", request.Junctions, m.findNode)
	if err := errors.Join(errs[:]...); err != nil {
		return nil, err
	}
	return a, nil
}

// setFactors gives every class the factors that the request sets.
func (a *Assignment) setFactors() {
	for i := range a.Model.Classes {
		class := &a.Model.Classes[i]
		if toll := a.request.TollFactor; toll != nil {
			class.TollFactor, a.Network.TollFactor = *toll, *toll
		}
		if distance := a.request.DistanceFactor; distance != nil {
			class.DistanceFactor, a.Network.DistanceFactor = *distance, *distance
		}
	}
}

// findAll looks up each value of a repeated flag.
func findAll[T any](flag string, names []string, find func(string) (T, error)) (found []T, err error) {
	for _, name := range names {
		if name == "" { // as an unset variable of a script leaves it
			continue
		}
		v, err := find(name)
		if err != nil {
			return nil, fmt.Errorf("%s %s: %w", flag, text.Printable(name), err)
		}
		found = append(found, v)
	}
	return found, nil
}

// Solve assigns the trips, and answers the questions.
func (a *Assignment) Solve(ctx context.Context, settings traffic.Settings) error {
	watch := settings.Progress
	settings.NoRoutes = true // they are written as they are found
	settings.Progress = func(p traffic.Progress) {
		a.progress = append(a.progress, p)
		if watch != nil {
			watch(p)
		}
	}
	start := time.Now()
	err := a.assign(ctx, &settings)
	a.seconds = time.Since(start).Seconds()
	if err != nil {
		return fmt.Errorf("%s: %s", strings.Join(a.request.Files, " with "), a.explain(err))
	}
	for _, r := range a.chosen {
		a.usage = append(a.usage, a.SelectLinks(r.links...))
	}
	a.checkThroughFlow()
	if len(a.Unreachable) > 0 {
		a.Warnf("left out: %s", strings.ReplaceAll(a.describeUnreachable(a.Unreachable), "\n ", ";"))
	}
	if a.request.ListRoutes && a.UnlistedFlow > 0 {
		a.Warnf("of %.7g routes only the largest are listed, and %.6g trips take others; all other figures cover every route", a.RouteCount, a.UnlistedFlow)
	}
	return nil
}

func (a *Assignment) assign(ctx context.Context, settings *traffic.Settings) (err error) {
	if a.closed == nil {
		a.Result, err = traffic.AssignClasses(ctx, a.Network, a.Model.Classes, settings)
		return err
	}
	closure, err := traffic.Close(ctx, a.Network, a.Model.Classes, linksOf(a.closed), settings)
	a.closure, a.Result = &closure, closure.After
	if before := closure.Before; a.Status == ineireg.Converged && before.Status != ineireg.Converged {
		a.Status, a.Message = before.Status, "with the links open, "+before.Message
	}
	return err
}

// explain words an error of the assignment in the files' own names.
func (a *Assignment) explain(err error) string {
	var cut *traffic.UnreachableError
	if !errors.As(err, &cut) {
		return a.rename(strings.TrimPrefix(err.Error(), "traffic: "))
	}
	message := a.describeUnreachable(cut.Trips)
	if a.closed != nil {
		message = "with the links closed, " + message
	}
	hints := []string{cut.Hint}
	switch through := a.request.ThroughZones; {
	case through != nil && !*through:
		hints[0] = "--through-zones no lets no route pass through a zone"
	case a.isGMNS:
		hints[0] = "check that node.csv or zone.csv gives each zone a node, and that allowed_uses admits each class"
		if a.Network.Centroids != nil {
			hints = append(hints, "routes pass through no centroid, unless --through-zones is yes")
		}
	}
	if hints[0] != "" {
		message += "\n(" + strings.Join(hints, "; ") + ")"
	}
	return message + "\n--skip-unreachable assigns the other trips"
}

func (a *Assignment) describeUnreachable(pairs []traffic.PairFlow) string {
	const shown = 50
	var b strings.Builder
	fmt.Fprintf(&b, "%s, with a demand of %.10g in all, cannot be reached", text.Counted(len(pairs), "pair"), totalFlow(pairs))
	for _, p := range pairs[:min(shown, len(pairs))] {
		fmt.Fprintf(&b, "\n  no route leads from %s: %.10g", a.pairName(p), p.Flow)
	}
	if len(pairs) > shown {
		fmt.Fprintf(&b, "\n  … and %d more; with --skip-unreachable, --json and --csv give all", len(pairs)-shown)
	}
	return b.String()
}

func totalFlow(pairs []traffic.PairFlow) (sum float64) {
	for _, p := range pairs {
		sum += p.Flow
	}
	return sum
}

// turns returns the turning volumes between the links of the file.
func (a *Assignment) turns() []traffic.Turn {
	return slices.DeleteFunc(a.Turns(), func(t traffic.Turn) bool { return a.rowOf[t.From] < 0 || a.rowOf[t.To] < 0 })
}

// flowChanges returns what the closure adds to each link's flow.
func (a *Assignment) flowChanges() []float64 {
	return floats.SubTo(make([]float64, len(a.LinkFlows)), a.LinkFlows, a.closure.Before.LinkFlows)
}
