package gmns_test

import (
	"context"
	"maps"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/pkg/problems/traffic"
	"github.com/ineireg/ineireg/pkg/problems/traffic/gmns"
)

type files map[string]string

// Two roads of 10 minutes, with room for 1,000 and 3,000 vehicles.
var twoRoads = files{
	"node.csv":   "node_id,zone_id,x_coord,y_coord\na,1,0,0\nb,2,1.5,0\n",
	"link.csv":   "link_id,from_node_id,to_node_id,length,lanes,free_speed,capacity\nx,a,b,10,1,60,1000\ny,a,b,10,2,60,1500\n",
	"demand.csv": "o_zone_id,d_zone_id,volume\n1,2,4000\n",
}

// load reads twoRoads, with some files changed or added.
func load(t *testing.T, changed files) (*gmns.Dataset, error) {
	t.Helper()
	return gmns.Load(write(t, changed))
}

func write(t *testing.T, changed files) string {
	t.Helper()
	folder, all := t.TempDir(), maps.Clone(twoRoads)
	maps.Copy(all, changed)
	for name, content := range all {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func edit(name string, oldNew ...string) files {
	return files{name: strings.NewReplacer(oldNew...).Replace(twoRoads[name])}
}

// withColumn adds a column to link.csv.
func withColumn(name, first, second string) files {
	return edit("link.csv", "capacity\n", "capacity,"+name+"\n", "1000\n", "1000,"+first+"\n", "1500\n", "1500,"+second+"\n")
}

func TestFlowsAndNotes(t *testing.T) {
	const time = 10 * 1.15 // at capacity
	usual := []float64{1000, 3000}
	for name, c := range map[string]struct {
		files files
		flows []float64
		time  float64 // on the second link
		note  string
	}{
		"plain":               {nil, usual, time, ""},
		"units":               {files{"config.csv": "long_length,speed\nkm,mph\n"}, usual, time / 1.609344, ""},
		"wrong units":         {files{"config.csv": "long_length,speed\nmiles,km/h\n", "link.csv": strings.ReplaceAll(twoRoads["link.csv"], ",10,", ",1000,")}, usual, time * 160.9344, "check long_length"},
		"given time":          {withColumn("VDF_fftt", "2", "2"), usual, time / 5, ""},
		"first period":        {withColumn("VDF_alpha1,VDF_beta1,VDF_alpha2", "1,1,9", "1,1,9"), usual, 20, `not used: "vdf_alpha2"`},
		"total capacity":      {withColumn("VDF_cap", "1000", "1500"), usual, time, "line 3: VDF_cap differs"},
		"only total capacity": {edit("link.csv", "capacity", "VDF_cap", "1500", "3000"), usual, time, ""},
		"no lanes":            {edit("link.csv", ",1,60", ",0,60", "1500", "2000"), []float64{0, 4000}, time, "line 2: the link has zero"},
		"footpath":            {withColumn("allowed_uses,VDF_alpha", `"walk, bike",`, "auto,0"), []float64{0, 4000}, 10, "is closed"},
		"no capacity":         {edit("link.csv", "1500", ""), []float64{0, 4000}, 10, "line 3: the link has no capacity"},
		"no speed":            {edit("link.csv", "2,60", "2,"), usual, time, "median"},
		"undirected":          {edit("link.csv", "capacity\n", "capacity,directed\n", "x,a,b", "x,b,a", "1000\n", "1000,FALSE\n", "1500\n", "1500,1\n"), []float64{0, 3000, 1000}, time, ""},
		"spreadsheet":         {edit("link.csv", "link_id", "\ufeffRoads\n\nLink_ID", ",", " ; ", "\n", ";\r\n", "1000", "1000,0"), usual, time, "above the header"},
		"thousands":           {edit("link.csv", "10,2", "10.000;2", ",", ";"), usual, time, "read as a decimal mark"},
		"pandas":              {edit("node.csv", "a,1", "a,1.0", "b,2", "b,2.0"), usual, time, ""},
		"repeated pair":       {edit("demand.csv", "4000", "3000\n1,2,1000"), usual, time, "added"},
		"zones as nodes":      {edit("demand.csv", "1,2", "a,b"), usual, time, "read as the node"},
		"turn restrictions":   {files{"movement.csv": ""}, usual, time, "not read: movement.csv"},
		"zone of two nodes":   {edit("node.csv", "\nb", "\nc,1,0,1\nb"), []float64{1000, 3000, 4000, 0, 0, 0}, time, "several nodes"},
		"centroid": {files{
			"node.csv": "node_id,zone_id,node_type\nc,1,\na,1,centroid\nb,2,\nd,3,centroid\n",
			"link.csv": twoRoads["link.csv"] + "p,a,d,1,1,60,9000\nq,d,b,1,1,60,9000\n",
		}, []float64{1000, 3000, 0, 0}, time, "no route passes through"},
	} {
		t.Run(name, func(t *testing.T) {
			d, err := load(t, c.files)
			if err != nil {
				t.Fatal(err)
			}
			r, err := traffic.AssignClasses(t.Context(), d.Network, d.Classes, nil)
			near := func(x, y float64) bool { return math.Abs(x-y) <= 1e-9*y }
			if err != nil || !slices.EqualFunc(r.LinkFlows, c.flows, near) || !near(r.LinkCosts[1], c.time) {
				t.Errorf("flows %v, times %v, %v; want %v and %v", r.LinkFlows, r.LinkCosts, err, c.flows, c.time)
			}
			wantNote(t, d, c.note)
		})
	}
}

func TestShapes(t *testing.T) {
	changed := withColumn("geometry,geometry_id,dir_flag", `"LINESTRING Z (0 0 5, 1 1 5,1.5 0 5)",,1`, ",g,-1")
	changed["geometry.csv"] = "geometry_id,geometry\ng,\"MULTILINESTRING((1.5 0,1 -1),(1 -2,0 0))\"\n"
	want := []gmns.Row{{ID: "x", Shape: [][2]float64{{0, 0}, {1, 1}, {1.5, 0}}}, {ID: "y", Shape: [][2]float64{{0, 0}, {1, -2}, {1, -1}, {1.5, 0}}}}
	if d, err := load(t, changed); err != nil || !reflect.DeepEqual(d.Rows, want) {
		t.Errorf("read %+v, %v; want %v", d, err, want)
	}
}

func TestFaults(t *testing.T) {
	for want, changed := range map[string]files{
		`link.csv: line 3: the to_node_id is "c", which is not in node.csv`: edit("link.csv", "y,a,b", "y,a,c"),
		`line 3: link "x" is on line 2 too`:                                 edit("link.csv", "y,a", "x,a"),
		`node.csv: line 3: node "a" is on line 2 too`:                       edit("node.csv", "\nb", "\na"),
		"line 3: the row has 8 values, but the header has 7":                edit("link.csv", "1500", "1,500"),
		"line 2: the row has 6 values":                                      edit("link.csv", "10,1,", "10,"),
		`the capacity is "1,500", which is not a number`:                    edit("link.csv", "1500", `"1,500"`),
		"a point on line 3 and a comma on line 2":                           edit("link.csv", ",", ";", "1000", "999,5", "1500", "1.500"),
		"the lanes is -1":                             edit("link.csv", "10,1,", "10,-1,"),
		"neither a length nor a VDF_fftt":             edit("link.csv", "length", "len"),
		"neither a free_speed nor a VDF_fftt":         edit("link.csv", "free_speed", "speed"),
		`the column "lanes" twice`:                    edit("link.csv", "length", "lanes"),
		"no column volume":                            edit("demand.csv", "volume", "cars"),
		"no header with the column node_id":           {"node.csv": ""},
		"the file has no links":                       {"link.csv": "from_node_id,to_node_id\n"},
		`directed is "both"`:                          withColumn("directed", "both", ""),
		`the unit of speed is "knots"`:                {"config.csv": "long_length,speed\nkm,knots\n"},
		`zone.csv: line 2: the zone has the node "c"`: {"zone.csv": "zone_id,activity_nodes\n1,a;c\n"},
		`line 3: the use "bus" has an earlier row`:    {"use_definition.csv": "use,pce\nbus,2\nBus,3\n"},
		"the pce is -2":                               {"use_definition.csv": "use,pce\nbus,-2\n"},
		"lane.csv: line 2: the row has 1 values":      with(edit("link.csv", "10,1,", "10,,"), files{"lane.csv": "link_id,lane_num\ny\n"}),
		"opens a quote":                               withColumn("osm_way_id", `"1`, "2"),
		"a single row":                                {"config.csv": "crs\n4326\n3735\n"},
	} {
		if _, err := load(t, changed); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}

// FuzzFolder checks that no text panics, and that whatever is read can be assigned
// or is refused.
func FuzzFolder(f *testing.F) {
	f.Add(twoRoads["node.csv"], twoRoads["link.csv"], twoRoads["demand.csv"], "long_length,speed\nft,mph")
	f.Add("node_id;zone_id;node_type\na;1;\nc;1;\nb;2;centroid", withColumn("directed,geometry,VDF_fftt", `0,"LINESTRING(0 0,1 1)",inf`, ",,3")["link.csv"], "orig_taz\tdest_taz\ttotal\n1\t2\t1,5\n2\t9\t1", "crs\n1")
	f.Fuzz(func(t *testing.T, nodes, links, demand, config string) {
		d, err := load(t, files{"node.csv": nodes, "link.csv": links, "demand.csv": demand, "config.csv": config})
		if err != nil {
			return
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		r, err := traffic.AssignClasses(ctx, d.Network, d.Classes, &traffic.Settings{SkipUnreachable: true, MaxRoutes: 1000})
		if err == nil && !kernel.Finite(r.Beckmann+r.Entropy+r.Norm) {
			t.Errorf("%+v", r)
		}
	})
}
