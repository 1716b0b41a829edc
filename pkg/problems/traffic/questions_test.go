package traffic_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/ineireg/ineireg/internal/proptest"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/problems/traffic"
)

func assignClasses(t failer, net *traffic.Network, classes []traffic.Class, settings traffic.Settings) traffic.Result {
	t.Helper()
	r, err := traffic.AssignClasses(context.Background(), net, classes, &settings)
	if err != nil || r.Status != ineireg.Converged {
		t.Fatalf("%v %s", err, r.Message)
	}
	return r
}

// tolledCity draws a city with tolls on some links, and two classes that mind them
// differently.
func tolledCity(t *rapid.T) (*traffic.Network, []traffic.Class) {
	net, trips := randomCity(rapid.IntRange(2, 4).Draw(t, "k"), rapid.IntRange(2, 3).Draw(t, "zones"), rapid.Uint64().Draw(t, "seed"))
	for a := range net.Links {
		net.Links[a].Toll = rapid.SampledFrom([]float64{0, 0, 0, 1}).Draw(t, "toll")
	}
	factor := rapid.SampledFrom([]float64{0, 0.25, 1})
	return net, []traffic.Class{{Trips: trips, TollFactor: factor.Draw(t, "first")}, {Trips: trips[len(trips)/3:], TollFactor: factor.Draw(t, "second")}}
}

// Each class must use only its own cheapest routes, and the selection must be optimal
// over those of both.
func TestClassesAreInEquilibriumAndSelected(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		net, classes := tolledCity(t)
		for _, selection := range selections {
			r := assignClasses(t, net, classes, traffic.Settings{Selection: selection})
			var tied []traffic.Route
			for i, class := range classes {
				own, priced := traffic.Result{LinkCosts: r.Classes[i].LinkCosts}, *net
				priced.TollFactor = class.TollFactor
				own.Routes = slices.DeleteFunc(slices.Clone(r.Routes), func(route traffic.Route) bool { return route.Class != i })
				flows, served, demand := make([]float64, len(net.Links)), 0.0, 0.0
				for _, route := range tiedRoutes(net, own) {
					route.Class, served = i, served+route.Flow
					for _, a := range route.Links {
						flows[a] += route.Flow
					}
					tied = append(tied, route)
				}
				for _, trip := range class.Trips {
					if trip.Origin != trip.Destination {
						demand += trip.Demand
					}
				}
				near(t, "the flow on cheapest routes", served, demand, 1e-9*demand)
				for a, x := range flows {
					near(t, "a class's flow", r.Classes[i].LinkFlows[a], x, 1e-9*demand)
					near(t, "a class's cost", own.LinkCosts[a], priced.Cost(a, r.Classes[0].LinkFlows[a]+r.Classes[1].LinkFlows[a]), 1e-12*own.LinkCosts[a])
				}
			}
			checkOptimal(t, net, tied, selection)
		}
	})
}

// A link that is closed to a class must act as a prohibitive toll does, and a list of
// centroids as the first thru node.
func TestClosedLinksAndCentroids(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		tolled, classes := tolledCity(t)
		classes[0].TollFactor, classes[1].TollFactor = 0, 1e6
		for a := range tolled.Links {
			tolled.Links[a].Power = 1 // or congestion could outweigh the toll
		}
		closed, barred := *tolled, slices.Clone(classes)
		closed.FirstThruNode, barred[1].TollFactor = 0, 0
		for node := range tolled.FirstThruNode {
			closed.Centroids = append(closed.Centroids, node)
		}
		for a, l := range tolled.Links {
			if l.Toll > 0 {
				barred[1].ClosedLinks = append(barred[1].ClosedLinks, a)
			}
		}
		for _, selection := range selections {
			got := assignClasses(t, &closed, barred, traffic.Settings{Selection: selection, SkipUnreachable: true})
			classes[1].Trips = slices.DeleteFunc(slices.Clone(classes[1].Trips), func(trip traffic.Trip) bool {
				return slices.ContainsFunc(got.Unreachable, func(p traffic.PairFlow) bool { return p.Origin == trip.Origin && p.Destination == trip.Destination })
			})
			want := assignClasses(t, tolled, classes, traffic.Settings{Selection: selection})
			for i := range classes {
				for a, x := range want.Classes[i].LinkFlows {
					near(t, "a class's flow", got.Classes[i].LinkFlows[a], x, 1e-7*slices.Max(want.LinkFlows))
				}
			}
		}
	})
}

// A round can unsettle the origins that it has passed, as the last but one does here.
func TestTolledCitySettles(t *testing.T) {
	net, trips := randomCity(7, 5, 127)
	for a := range net.Links {
		net.Links[a].Toll = float64(a * 7 % 5 / 4)
	}
	r := assignClasses(t, net, []traffic.Class{{Trips: trips}, {Trips: trips, TollFactor: 0.3}}, traffic.Settings{})
	near(t, "the gap", r.RelativeGap, 0, 1e-12)
}

// The answers from flows by origin must be those that the routes add up to.
func TestQuestionsAgreeWithTheRoutes(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		net, classes := tolledCity(t)
		links := rapid.SliceOfN(rapid.IntRange(0, len(net.Links)-1), 1, 3).Draw(t, "links")
		settings := traffic.Settings{Selection: traffic.Selection(rapid.IntRange(0, 2).Draw(t, "selection"))}
		routes := assignClasses(t, net, classes, settings).Routes
		settings.NoRoutes = true
		r := assignClasses(t, net, classes, settings)
		if r.Routes != nil || !reflect.DeepEqual(slices.Collect(r.EachRoute()), routes) {
			t.Fatalf("without a list, the routes differ")
		}
		var total float64
		pairs, turns, flows := map[[3]int]float64{}, map[[2]int]float64{}, make([]float64, len(net.Links))
		for _, route := range routes {
			total += route.Flow
			var via float64
			if slices.ContainsFunc(route.Links, func(a int) bool { return slices.Contains(links, a) }) {
				via = route.Flow
			}
			pairs[[3]int{route.Class, route.Origin, route.Destination}] += via
			for i, a := range route.Links {
				if flows[a] += via; i > 0 {
					turns[[2]int{route.Links[i-1], a}] += route.Flow
				}
			}
		}
		usage := r.SelectLinks(links...)
		for _, p := range usage.Pairs {
			pairs[[3]int{p.Class, p.Origin, p.Destination}] -= p.Flow
		}
		for _, turn := range r.Turns() {
			turns[[2]int{turn.From, turn.To}] -= turn.Flow
		}
		for key, rest := range pairs {
			near(t, fmt.Sprint("the error for the pair ", key), rest, 0, 1e-10*total)
		}
		for key, rest := range turns {
			near(t, fmt.Sprint("the error for the turn ", key), rest, 0, 1e-12*total)
		}
		for a, x := range flows {
			near(t, "a flow by way of the links", usage.LinkFlows[a], x, 1e-12*total)
		}
	})
}

// twoRoads joins 1 to 2 by a tolled road and a free one, each of time 10 + x/10.
func twoRoads() *traffic.Network {
	return &traffic.Network{Links: []traffic.Link{
		{From: 1, To: 2, Capacity: 100, FreeFlowTime: 10, B: 1, Power: 1, Toll: 5},
		{From: 1, To: 2, Capacity: 100, FreeFlowTime: 10, B: 1, Power: 1},
	}}
}

func TestKnownClasses(t *testing.T) {
	for factor, want := range map[float64][2][2]float64{0: {{30, 30}, {20, 20}}, 1: {{50, 10}, {0, 40}}} {
		classes := []traffic.Class{{Trips: []traffic.Trip{trip(1, 2, 60)}}, {Trips: []traffic.Trip{trip(1, 2, 40)}, TollFactor: factor}}
		r := assignClasses(t, twoRoads(), classes, traffic.Settings{})
		for i, flows := range want {
			for a, x := range flows {
				near(t, fmt.Sprint("class ", i, " on link ", a), r.Classes[i].LinkFlows[a], x, 1e-9)
			}
		}
		near(t, "Beckmann's objective", r.Beckmann, 1250, 1e-9)
		near(t, "the users of both classes", r.Users(1)[0].Demand, 50, 1e-9)
	}
}

func TestUnreachablePairs(t *testing.T) {
	trips := []traffic.Trip{trip(1, 2, 100), trip(2, 1, 1), trip(2, 3, 2)}
	want := []traffic.PairFlow{{Origin: 2, Destination: 1, Flow: 1}, {Origin: 2, Destination: 3, Flow: 2}}
	_, err := traffic.Assign(t.Context(), twoRoads(), trips, nil)
	wantError(t, err, "from 2 to 1 (demand 1), nor from 2 to 3 (demand 2)")
	if cause := new(traffic.UnreachableError); !errors.As(err, &cause) || !slices.Equal(cause.Trips, want) {
		t.Errorf("the error is %#v, want the trips %v", err, want)
	}
	r := assignClasses(t, twoRoads(), []traffic.Class{{Trips: trips}}, traffic.Settings{SkipUnreachable: true})
	if near(t, "a flow", r.LinkFlows[0], 50, 1e-9); !slices.Equal(r.Unreachable, want) {
		t.Errorf("skipped %v, want %v", r.Unreachable, want)
	}
}

func TestClosure(t *testing.T) {
	net, classes := twoRoads(), []traffic.Class{{Trips: []traffic.Trip{trip(1, 2, 100)}}}
	c, err := traffic.Close(t.Context(), net, classes, []int{0}, nil)
	if err != nil || len(c.Diverted) != 1 || !slices.Equal(c.After.LinkFlows, []float64{0, 100}) || !reflect.DeepEqual(net, twoRoads()) {
		t.Fatalf("%+v, %v", c, err)
	}
	near(t, "the diverted flow", c.Diverted[0].Flow, 50, 1e-9)
	near(t, "the cost before", c.Diverted[0].CostBefore, 15, 1e-9)
	near(t, "the cost after", c.Diverted[0].CostAfter, 20, 1e-9)
	near(t, "the added cost", c.After.TotalCost-c.Before.TotalCost, 500, 1e-9)

	_, err = traffic.Close(t.Context(), net, classes, []int{0, 1}, nil)
	wantError(t, err, "no route leads from 1 to 2 (demand 100); every link out of node 1 is closed")
	_, err = traffic.Close(t.Context(), net, classes, []int{2}, nil)
	wantError(t, err, "no link of index 2")
	c, err = traffic.Close(t.Context(), net, classes, []int{0, 1}, &traffic.Settings{SkipUnreachable: true})
	if err != nil || !math.IsInf(c.Diverted[0].CostAfter, 1) {
		t.Errorf("%+v, %v", c, err)
	}

	net.Links[1].Capacity = 0
	if r := assignClasses(t, net, classes, traffic.Settings{}); r.LinkFlows[0] != 100 || !math.IsInf(r.LinkCosts[1], 1) {
		t.Errorf("without capacity: %+v", r)
	}
}
