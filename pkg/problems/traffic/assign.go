package traffic

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/traffic/equilibrium"
	"github.com/ineireg/ineireg/internal/traffic/network"
	"github.com/ineireg/ineireg/internal/traffic/routeflow"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// Selection says which of the equilibrium route flows is wanted.
type Selection int

// The selections, for route flows h and the demand d of each route's pair.
const (
	MaxEntropy  Selection = iota // the greatest −Σ h·ln(h/d): the most likely flows
	LeastNorm                    // the least Σ h²
	NoSelection                  // the first equilibrium found
)

// Settings adjusts [Assign]. The zero value, or nil, is the default.
type Settings struct {
	// Selection is the equilibrium wanted. Zero is MaxEntropy.
	Selection Selection
	// Gap is the largest relative gap of a converged result. Zero is 1e-10.
	//
	// Only NoSelection stops there. To select, ties must be told from near-ties,
	// so the equilibrium is found to rounding whatever the Gap.
	Gap float64
	// MaxRoutes limits the routes that a selection may list. Zero is 1,000,000.
	MaxRoutes int
	// NoRoutes leaves [Result.Routes] empty, which saves memory. The result still
	// answers every question, and [Result.EachRoute] yields the routes one by one.
	NoRoutes bool
	// SkipUnreachable assigns the other trips where some have no route. Otherwise
	// that is an [UnreachableError].
	SkipUnreachable bool
	// Progress, if set, is called after each step.
	Progress func(Progress)
}

// Progress is a report from a running [Assign].
type Progress struct {
	// Selecting is false while the link flows are sought, and true afterwards.
	Selecting bool
	// Residual estimates the relative gap or, once Selecting, is the largest
	// relative error of a link flow under the selected routes.
	Residual float64
}

func (s *Settings) withDefaults() (Settings, error) {
	var c Settings
	if s != nil {
		c = *s
	}
	switch {
	case c.Selection < MaxEntropy || c.Selection > NoSelection:
		return c, fmt.Errorf("traffic: Settings.Selection is %d, which is no selection's value", c.Selection)
	case !kernel.Finite(c.Gap) || c.Gap < 0:
		return c, fmt.Errorf("traffic: Settings.Gap is %v; it must be finite and not negative", c.Gap)
	case c.MaxRoutes < 0:
		return c, fmt.Errorf("traffic: Settings.MaxRoutes is %d; it must not be negative", c.MaxRoutes)
	case c.Progress == nil:
		c.Progress = func(Progress) {}
	}
	c.Gap, c.MaxRoutes = cmp.Or(c.Gap, 1e-10), cmp.Or(c.MaxRoutes, 1_000_000)
	return c, nil
}

// Assign finds the user equilibrium of the trips on a network, and selects its
// route flows. Trips of the same pair add up, and those from a node to itself
// take no route. It neither changes nor keeps its arguments, and the same input
// gives the same bits.
//
// An error means bad input, such as a pair that no route joins. Any other
// outcome, an ended context included, is a [Result] with its Status.
func Assign(ctx context.Context, net *Network, trips []Trip, settings *Settings) (Result, error) {
	class := Class{Trips: trips}
	if net != nil {
		class.TollFactor, class.DistanceFactor = net.TollFactor, net.DistanceFactor
	}
	return AssignClasses(ctx, net, []Class{class}, settings)
}

// AssignClasses is [Assign] for several classes of travellers. The equilibrium
// fixes only their total on a link, so the selection decides each one's part. It
// counts each class's routes and demands on their own.
func AssignClasses(ctx context.Context, net *Network, classes []Class, settings *Settings) (Result, error) {
	s, err := settings.withDefaults()
	if err != nil {
		return Result{}, err
	}
	if len(classes) == 0 {
		return Result{}, errors.New("traffic: there are no classes")
	}
	plain, err := net.plain()
	if err != nil {
		return Result{}, err
	}
	g, err := network.NewGraph(plain, convert(classes, Class.plain))
	if err != nil {
		return Result{}, err
	}
	if len(g.Unreachable) > 0 && !s.SkipUnreachable {
		return Result{}, &UnreachableError{Trips: pairFlows(g.Unreachable), Hint: g.UnreachableHint(plain)}
	}
	e := equilibrium.New(g)
	r := newResult(e, solve(ctx, e, s))
	if r.Status == ineireg.Converged && !(r.RelativeGap <= s.Gap) {
		r.Status = ineireg.Stalled
		r.Message = fmt.Sprintf("the relative gap stopped falling at %.2g, above the %.2g asked for; ask for a larger one", r.RelativeGap, s.Gap)
	}
	if !s.NoRoutes {
		r.Routes = slices.Collect(r.EachRoute())
		if r.UnlistedFlow > 0 {
			r.Message += fmt.Sprintf("; of their %.7g routes only the largest are listed, while all other figures cover every route", r.RouteCount)
		} else {
			r.loading = nil
		}
	}
	return r, nil
}

// solve finds the link flows, and then the route flows.
func solve(ctx context.Context, e *equilibrium.Solver, s Settings) routeflow.Outcome {
	var enough float64
	if s.Selection == NoSelection {
		enough = s.Gap
	}
	status := e.Solve(ctx, enough, func(gap float64) { s.Progress(Progress{Residual: gap}) })
	switch {
	case status == problem.Cancelled:
		return routeflow.Unselected(e, status, "cancelled before the equilibrium was found")
	case s.Selection == NoSelection:
		return routeflow.Outcome{Loading: routeflow.List(e.Routes()), Status: problem.Converged, Message: "these route flows are one equilibrium, not a selected one"}
	}
	return routeflow.Select(ctx, e, status, routeflow.Settings{
		LeastNorm: s.Selection == LeastNorm, Gap: s.Gap, MaxRoutes: s.MaxRoutes,
		Report: func(mismatch float64) { s.Progress(Progress{Selecting: true, Residual: mismatch}) },
	})
}
