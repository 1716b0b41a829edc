package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// wantNotes checks that each warning is among the notes of the JSON, and that one has
// the phrase. With no phrase there must be no warning.
func wantNotes(t *testing.T, r invocation, phrase string) {
	t.Helper()
	var result struct{ Notes []string }
	r.decode(t, exitDone, &result)
	for line := range strings.Lines(r.stderr) {
		if !slices.Contains(result.Notes, strings.TrimSpace(strings.TrimPrefix(line, "warning:"))) {
			t.Errorf("%q is not among the notes %q", line, result.Notes)
		}
	}
	if !strings.Contains(r.stderr, phrase) || phrase == "" && r.stderr != "" {
		t.Errorf("the warnings are %q, want %q", r.stderr, phrase)
	}
}

func TestTrafficGMNSConventions(t *testing.T) {
	for _, c := range []struct {
		folder     string
		more       []string
		want, note string
	}{
		{"zone-shortcut", nil, `{"link_flows":[850,0,0,50,800,800,0]}`, "--through-zones"},
		{"zone-shortcut", []string{"--through-zones", "yes"}, `{"link_flows":[850,0,800,850,0,800,0]}`, ""},
		{"zone-file", nil, `{"link_flows":[0,300]}`, ""},
		{"osm-capacity", nil, `{"link_flows":[6547.938984884514,952.061015115486],"total_cost":17877.926680140674}`, "osm2gmns"},
		{"osm2gmns", nil, `{"link_flows":[100]}`, "osm2gmns"},
		{"use-group", nil, `{"link_flows":[0,100,100]}`, "is closed"},
		{"lane-table", nil, `{"link_costs":[1.0296296296296296]}`, ""},
		{"pce", []string{"testdata/gmns/pce/truck.csv"}, `{"link_costs":[3.4]}`, "counts as 2 cars"},
		{"toll", nil, `{"link_flows":[100,0,0]}`, "--toll-factor"},
		{"crs", []string{"--geojson", filepath.Join(t.TempDir(), "flows.geojson")}, `{"link_flows":[100]}`, "+proj=utm"},
	} {
		t.Run(c.folder, func(t *testing.T) {
			r := invoke(t.Context(), append([]string{"traffic", filepath.Join("testdata", "gmns", c.folder), "--json"}, c.more...)...)
			wantJSON(t, r.stdout, c.want)
			wantNotes(t, r, c.note)
		})
	}
}

func TestTrafficThroughZones(t *testing.T) {
	const links = "1 4 900 1 1 0.15 4\n4 3 900 1 1 0.15 4\n3 2 900 1 1 0.15 4\n4 2 900 1 9 0.15 4\n"
	const through, around = `{"link_flows":[130,130,100,0]}`, `{"link_flows":[130,30,0,100]}`
	trips := tempFile(t, "trips.tntp", "Origin 1\n2 : 100; 3 : 30;")
	for _, c := range []struct{ tag, flag, want, note string }{
		{"", "", through, "a volume of 100 passes through node 3, which stands for a zone and may be a centroid; --through-zones"},
		{"", "yes", through, ""},
		{"", "no", around, ""},
		{"<FIRST THRU NODE> 1\n", "", through, ""},
		{"<FIRST THRU NODE> 4\n", "", around, ""},
		{"<FIRST THRU NODE> 4\n", "yes", through, ""},
	} {
		args := []string{"traffic", tempFile(t, "net.tntp", c.tag+links), trips, "--json"}
		if c.flag != "" {
			args = append(args, "--through-zones", c.flag)
		}
		r := invoke(t.Context(), args...)
		wantJSON(t, r.stdout, c.want)
		wantNotes(t, r, c.note)
	}
	line := tempFile(t, "line.tntp", strings.Replace(links, "4 2", "2 4", 1))
	invoke(t.Context(), "traffic", line, trips, "--through-zones", "no").refused(t, "from 1 to 2", "--through-zones no")
	invoke(t.Context(), "traffic", line, trips, "--through-zones", "maybe").refused(t, "yes or no")
}

func TestTrafficLeavesNoStaleTable(t *testing.T) {
	folder := filepath.Dir(tempFile(t, "unreachable.csv", "my own list\n"))
	for _, c := range []struct {
		flags []string
		want  string
	}{
		{[]string{"--link", "4", "--close", "3"}, "diverted.csv links.csv routes.csv turns.csv unreachable.csv users.csv"},
		{[]string{"--no-routes"}, "links.csv turns.csv unreachable.csv"},
	} {
		r := invoke(t.Context(), bridges(t, append(c.flags, "--csv", folder)...)...)
		entries, err := os.ReadDir(folder)
		var names []string
		for _, entry := range entries {
			names = append(names, entry.Name())
		}
		if got := strings.Join(names, " "); err != nil || r.exit != exitDone || got != c.want {
			t.Errorf("%v leaves %s, with %+v and %v", c.flags, got, r, err)
		}
	}
}

func TestTrafficReplacesNoInput(t *testing.T) {
	const demand = "o_zone_id,d_zone_id,volume\nnorth,centre,1\n"
	for flag, name := range map[string]string{"--html": "od.html", "--geojson": "od.json", "--csv": "users.csv"} {
		path := tempFile(t, name, demand)
		target := path
		if flag == "--csv" {
			target = filepath.Dir(path)
		}
		invoke(t.Context(), "traffic", town, path, flag, target).refused(t, "would replace the input")
		if got := contentOf(t, path); got != demand {
			t.Errorf("%s left %q", flag, got)
		}
	}
}
