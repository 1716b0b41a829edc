package charts_test

import (
	"strings"
	"testing"

	"github.com/ineireg/ineireg/charts"
	"github.com/ineireg/ineireg/internal/browsertest"
)

func TestLabels(t *testing.T) {
	browsertest.Require(t)
	long := "tonnes of flour that leave the mill in a week, net of returns"
	crowd := charts.Trajectories{
		X: charts.Axis{Label: long}, Y: charts.Axis{Label: long},
		Regions: []charts.Region{charts.Rectangle(long, 0, 6, 0, 6)},
		Marks: []charts.Mark{
			{Name: "x*", X: 4}, {Name: "preferred", X: 6}, {Name: "a name at the very edge", X: 6, Y: 6},
		},
	}
	for _, name := range strings.Fields("five marks share one point") {
		crowd.Marks = append(crowd.Marks, charts.Mark{Name: name, X: 2, Y: 3})
	}
	narrow := charts.Plot{Y: charts.Axis{Label: "price"}, Curves: []charts.Curve{{X: []float64{0, 9e5}, Y: []float64{-1000.001, -1000.002}}}}
	figures := append(gallery(), crowd, narrow,
		bars("WWWWWWWWWWWWWWWWWWWWWWWWWWWW%d", 3), bars("route %d", 7), bars("%d → 13", 60), bars("x[%d]", 200))
	browsertest.Open(t, saved(t, figures...)).CheckLabels()
}
