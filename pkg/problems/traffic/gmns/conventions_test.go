package gmns_test

import (
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ineireg/ineireg/pkg/problems/traffic"
	"github.com/ineireg/ineireg/pkg/problems/traffic/gmns"
)

func with(base, changed files) files {
	all := maps.Clone(base)
	maps.Copy(all, changed)
	return all
}

func nearAll(got, want []float64) bool {
	return slices.EqualFunc(got, want, func(x, y float64) bool { return math.Abs(x-y) <= 1e-9*max(1, y) })
}

func wantNote(t *testing.T, d *gmns.Dataset, note string) {
	t.Helper()
	if notes := strings.Join(d.Notes, "\n"); !strings.Contains(notes, note) || note == "" && notes != "" {
		t.Errorf("the notes are %q, want %q", notes, note)
	}
}

func assign(t *testing.T, d *gmns.Dataset, err error) traffic.Result {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	r, err := traffic.AssignClasses(t.Context(), d.Network, d.Classes, nil)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// From zone 1 to zone 2, the way through zone 3 is quicker than the road from 4 to 5.
var shortcut = files{
	"node.csv":   "node_id,zone_id\n1,1\n2,2\n3,3\n4,\n5,\n",
	"link.csv":   "from_node_id,to_node_id,VDF_fftt,capacity,facility_type\n4,5,9,900,\n4,3,1,900,x\n3,5,1,900,x\n1,4,1,900,\n5,2,1,900,\n",
	"demand.csv": "o_zone_id,d_zone_id,volume\n1,2,100\n",
}

func TestCentroids(t *testing.T) {
	const unordered = "node_id,zone_id\n1,7\n4,\n2,8\n5,\n3,9\n"
	other := with(shortcut, files{"node.csv": unordered, "demand.csv": "o_zone_id,d_zone_id,volume\n7,8,100\n"})
	links := func(from, to string) files {
		return files{"link.csv": strings.ReplaceAll(shortcut["link.csv"], from, to)}
	}
	marked := func(column, mark string) files {
		return with(other, files{"node.csv": "node_id,zone_id," + column + "\n1,7,\n4,,\n2,8,\n5,,\n3,9," + mark + "\n"})
	}
	yes, no := true, false
	for name, c := range map[string]struct {
		files    files
		through  *bool
		road     float64 // the flow on the first link
		possible int
		note     string
	}{
		"first nodes":          {shortcut, nil, 100, 0, "assumed at 3 nodes"},
		"lowest nodes":         {with(shortcut, files{"node.csv": "node_id,zone_id\n5,0\n3,3.0\n4,0\n2,2\n1,1\n"}), nil, 100, 0, "assumed at 3 nodes"},
		"areas around them":    {with(shortcut, files{"node.csv": "node_id,zone_id\n1,1\n2,2\n3,3\n4,2\n5,1\n"}), nil, 100, 0, "assumed at 3 nodes"},
		"no convention":        {other, nil, 0, 3, ""},
		"no zone_id":           {with(shortcut, files{"node.csv": "node_id\n1\n2\n3\n4\n5\n", "demand.csv": shortcut["demand.csv"] + "1,3,1\n"}), nil, 0, 3, "read as the node"},
		"zones are junctions":  {with(shortcut, files{"link.csv": shortcut["link.csv"] + "2,1,1,900,\n"}), nil, 0, 3, ""},
		"every node is a zone": {with(shortcut, files{"node.csv": "node_id,zone_id\n1,1\n2,2\n3,3\n4,4\n5,5\n"}), nil, 0, 0, ""},
		"no other way":         {with(shortcut, links("4,5,9", "5,4,9")), nil, 0, 3, ""},
		"named connectors":     {with(other, links(",x", ",Centroid Connector")), nil, 100, 2, "assumed at 1 node"},
		"free connectors":      {with(other, links("1,900,x", "0,900,")), nil, 100, 2, "assumed at 1 node"},
		"node_type":            {marked("node_type", "Zone centroid"), nil, 100, 2, "marked at 1 node"},
		"is_centroid":          {marked("is_centroid", "1"), nil, 100, 2, "marked at 1 node"},
		"told to pass":         {marked("node_type", "centroid"), &yes, 0, 0, ""},
		"told not to":          {other, &no, 100, 0, ""},
	} {
		t.Run(name, func(t *testing.T) {
			d, err := gmns.Options{ThroughZones: c.through}.Load(write(t, c.files))
			if r := assign(t, d, err); r.LinkFlows[0] != c.road || len(d.PossibleCentroids) != c.possible {
				t.Errorf("flows %v with the possible centroids %v; want %v and %d", r.LinkFlows, d.PossibleCentroids, c.road, c.possible)
			}
			wantNote(t, d, c.note)
		})
	}
}

func TestZoneFile(t *testing.T) {
	// Read as node numbers, the zones would load the first link.
	line := files{
		"node.csv":   "node_id,zone_id,x_coord,y_coord\n1,,0,0\n2,,1,0\n3,,2,0\n",
		"link.csv":   "from_node_id,to_node_id,VDF_fftt,capacity\n1,2,1,900\n2,3,1,900\n",
		"demand.csv": "o_zone_id,d_zone_id,volume\n1,2,300\n",
	}
	const ring = "(%s -1,2.5 -1,2.5 1,%s 1,%s -1)"
	from := func(x string) string { return strings.ReplaceAll(ring, "%s", x) }
	for name, c := range map[string]struct {
		files files
		note  string
	}{
		"list":       {files{"zone.csv": "zone_id,activity_nodes\n1,1; 2\n2,3.0\n"}, "several nodes"},
		"other list": {files{"zone.csv": "zone_id,access_node_vector\n1,2;\n2,[3]\n"}, ""},
		"list wins":  {files{"zone.csv": "zone_id,node_id\n1,2\n2,3\n", "node.csv": "node_id,zone_id\n1,1\n2,2\n3,\n"}, "the list is used"},
		"boundary": {files{"zone.csv": "zone_id,boundary\n1,\"POLYGON (" + from("0.5") + "," + from("1.5") + ")\"\n2,\"MULTIPOLYGON (((7 7,8 8,7 8,7 7)),(" + from("1.5") + "))\"\n"},
			"within their boundaries"},
		"centre":     {files{"zone.csv": "zone_id,x_coord,y_coord,geometry\n1,0.9,0.2,\n2,,,POINT (5 1)\n"}, "nearest to their centres"},
		"super zone": {files{"zone.csv": "zone_id,super_zone\na,1\nb,c\nc,2\n2,c\n", "node.csv": "node_id,zone_id\n1,\n2,a\n3,b\n"}, "by super_zone"},
		"not needed": {files{"zone.csv": "zone_id,name\n1,a,b\n", "node.csv": "node_id,zone_id\n1,\n2,1\n3,2\n"}, "not read: zone.csv"},
	} {
		t.Run(name, func(t *testing.T) {
			d, err := load(t, with(line, c.files))
			if r := assign(t, d, err); !nearAll(r.LinkFlows[:2], []float64{0, 300}) {
				t.Errorf("the flows are %v", r.LinkFlows)
			}
			wantNote(t, d, c.note)
		})
	}
}

func TestUses(t *testing.T) {
	tables := files{
		"use_definition.csv": "use,pce\nwalk,0\nbus,3\nTruck,2\nsov,1\nhov2,1\nheavy truck,4\nscooter,0.3\n",
		"use_group.csv":      "use_group,uses\nauto,\"car, truck, bus\"\nall,\"auto, walk\"\ncar,\"sov, hov2\"\nslow,\"walk, scooter, slow2\"\nslow2,slow\ngoods,\"truck, heavy truck\"\n",
	}
	german := files{"use_definition.csv": "use,pce\npkw,1\nlkw,2.5\n"}
	for _, c := range []struct {
		tables       files
		file, allows string
		open         bool
		pce          float64
	}{
		{tables, "demand.csv", "ALL", true, 1},
		{tables, "demand.csv", "slow", false, 1},
		{tables, "demand.csv", "goods; hov2", false, 1},
		{tables, "demand_all.csv", "sov", true, 1},
		{tables, "auto.csv", "sov", true, 1},
		{tables, "demand_hov2.csv", "car", true, 1},
		{tables, "demand_hov2.csv", "sov", false, 1},
		{tables, "AM trucks.csv", "all", true, 2},
		{tables, "truck.csv", "car", false, 2},
		{tables, "heavy_truck_am.csv", "goods", true, 4},
		{tables, "heavy_truck.csv", "truck", false, 4},
		{tables, "goods.csv", "truck", false, 1},
		{german, "lkw.csv", "pkw", false, 2.5},
		{german, "demand.csv", "pkw", true, 1},
		{files{"mode_type.csv": "mode_type,pce,demand_file\ntruck,1.5,od2.csv\n"}, "od2.csv", "sov", false, 1.5},
		{nil, "truck.csv", "auto", true, 1},
		{nil, "truck.csv", "cars", false, 1},
		{nil, "demand.csv", "railway", false, 1},
		{nil, "demand.csv", "['walk', 'auto']", true, 1},
		{nil, "demand.csv", "private", true, 1},
	} {
		all := with(withColumn("allowed_uses", `"`+c.allows+`"`, ""), c.tables)
		all[c.file] = twoRoads["demand.csv"]
		folder := write(t, all)
		d, err := gmns.Load(folder, filepath.Join(folder, c.file))
		want := []float64{0, 4000 * c.pce}
		if c.open {
			want = []float64{1000 * c.pce, 3000 * c.pce}
		}
		if r := assign(t, d, err); !nearAll(r.LinkFlows, want) {
			t.Errorf("%s on a link for %s: the flows are %v, want %v", c.file, c.allows, r.LinkFlows, want)
		}
	}
}

func TestALinkForSomeClasses(t *testing.T) {
	folder := write(t, with(withColumn("allowed_uses,directed", ",", "car,false"), files{"trucks.csv": "o_zone_id,d_zone_id,volume\n1,2,2000\n"}))
	d, err := gmns.Load(folder, filepath.Join(folder, "demand.csv"), filepath.Join(folder, "trucks.csv"))
	r := assign(t, d, err)
	if !nearAll(r.Classes[0].LinkFlows, []float64{0, 4000, 0}) || !nearAll(r.Classes[1].LinkFlows, []float64{2000, 0, 0}) || !slices.Equal(d.Classes[1].ClosedLinks, []int{1, 2}) {
		t.Errorf("the classes have %v, and %v are closed", r.Classes, d.Classes[1].ClosedLinks)
	}
	wantNote(t, d, `line 3: allowed_uses leaves out "truck", so the link is closed to them`)
}

func TestCapacitiesAndUnits(t *testing.T) {
	const (
		v1     = "link_id,osm_way_id,from_node_id,to_node_id,length,facility_type,free_speed,lanes,capacity,name\nx,1,a,b,500,primary,60,1,1500,\ny,2,a,b,500,primary,60,2,3000,The \"Strand\"\n"
		lanes  = "lane_id,link_id,lane_num,allowed_uses\n1,y,-1,\n2,y,1,\n3,y,2,auto\n4,y,3,bike\n5,y,4,parking\n6,y,5,bus\n7,y,6,all\n"
		noLane = "link_id,from_node_id,to_node_id,length,lanes,free_speed,capacity\nx,a,b,10,1,60,1000\ny,a,b,10,,60,1500\n"
	)
	osm := func(oldNew ...string) files { return files{"link.csv": strings.NewReplacer(oldNew...).Replace(v1)} }
	for name, c := range map[string]struct {
		files          files
		capacity, time float64 // of the second link
		note           string
	}{
		"osm2gmns 1":          {osm(), 3000, 0.5, "all lanes together"},
		"with its own units":  {with(osm(), files{"config.csv": "long_length,speed\nft,mph\n"}), 3000, 500 / 5280.0, "all lanes together"},
		"with a crs":          {with(osm(), files{"config.csv": "crs\n4326\n"}), 3000, 0.5, "metres"},
		"filled in by lane":   {osm("3000", "1500"), 3000, 0.5, "does not grow with lanes"},
		"said to be by lane":  {osm("capacity", "lane_capacity"), 6000, 0.5, "metres"},
		"osm2gmns 0":          {osm("facility_type", "link_type_name", "3000", "1500"), 3000, 0.5, "metres"},
		"converted to miles":  {osm("500,p", "0.3,p"), 3000, 0.3, "do not seem to be"},
		"GMNS Plus":           {withColumn("vdf_length_mi", "", ""), 3000, 0.01, "GMNS Plus"},
		"without osm columns": {osm("osm_way_id", "way", `"`, ""), 6000, 500, "looks like that of all, as osm2gmns"},
		"lane.csv":            {files{"link.csv": noLane, "lane.csv": lanes}, 4500, 10, ""},
		"lanes disagree":      {files{"lane.csv": lanes}, 3000, 10, "the column lanes is used"},
		"only a bike lane":    {files{"link.csv": noLane, "lane.csv": "link_id,lane_num,allowed_uses\ny,1,bike\n"}, 0, math.Inf(1), "is closed"},
		"lanes of no link":    {files{"lane.csv": "link_id,lane_num\nz,1\n"}, 3000, 10, "not in link.csv"},
		"broken, not needed":  {files{"lane.csv": "link_id,lane_num\ny\n"}, 3000, 10, "not needed"},
		"another lane table":  {files{"lane.csv": "", "notes.txt": "", ".hidden": ""}, 3000, 10, "not read: lane.csv, notes.txt"},
	} {
		t.Run(name, func(t *testing.T) {
			d, err := load(t, c.files)
			if err != nil {
				t.Fatal(err)
			}
			if l := d.Network.Links[1]; l.Capacity != c.capacity || l.FreeFlowTime != c.time && math.Abs(l.FreeFlowTime/c.time-1) > 1e-12 {
				t.Errorf("the link is %+v, want the capacity %v and the time %v", l, c.capacity, c.time)
			}
			wantNote(t, d, c.note)
		})
	}
}

// FuzzTables checks that no optional table panics or hangs the reader.
func FuzzTables(f *testing.F) {
	f.Add("zone_id,super_zone,boundary,nodes\n1,2,\"POLYGON((0 0,2 2,0 3))\",\n2,1,POINT(1 1),b\n", "use_group,uses\na,b\nb,\"a, sov\"\n", "use,pce\nsov,2\n", "link_id,lane_num,allowed_uses\nx,1,b\n")
	f.Fuzz(func(t *testing.T, zones, groups, uses, lanes string) {
		d, err := load(t, files{
			"node.csv": "node_id,x_coord,y_coord\na,0,0\nb,1,1\n", "link.csv": strings.Replace(twoRoads["link.csv"], "lanes", "width", 1),
			"zone.csv": zones, "use_group.csv": groups, "use_definition.csv": uses, "lane.csv": lanes,
		})
		if err == nil && len(d.Rows) != 2 {
			t.Errorf("read %+v", d)
		}
	})
}
