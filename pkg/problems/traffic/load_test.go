package traffic

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/ineireg/ineireg/internal/kernel"
)

const (
	netFile = `<NUMBER OF ZONES> 2
<NUMBER OF NODES> 3
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 3
<TOLL FACTOR> 0.5
<DISTANCE FACTOR> 0.25
<ORIGINAL HEADER>~ Straße
<END OF METADATA>

~	init_node	term_node	capacity	length	free_flow_time	b	power	speed	toll	link_type	;
	1	3	100	2	6	0.15	4	50	7	1	;
	1	3	200	3	0	0.15	4	50	0	1	;
	3	2	0	4	5	0	0	50	0	1	;
`
	tripsFile = `<NUMBER OF ZONES> 2
<TOTAL OD FLOW> 13.5
<END OF METADATA>

Origin 1
  1 : 3.0;  2 : 10.5;

Origin 2
  1 : 0.0;
`
	nodesFile = "Node\tX\tY\t;\n1\t-96.5\t43\t;\n2\t0\t1e3\t;\n"
)

func writeFile(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "city.tntp")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func checkSpellings[T any](t *testing.T, read func(string) (T, error), clean string, want T) {
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	legacy, _ := charmap.Windows1252.NewEncoder().String(clean + "~ Köln\n")
	for name, content := range map[string]string{
		"clean": clean, "UTF-16": utf16, "code page": legacy, "byte-order mark": "\ufeff" + clean,
		"title":                  "Original data for the city\n" + clean,
		"end-of-file mark":       clean + "\x1a",
		"no last line end":       strings.TrimSpace(clean),
		"lower case":             strings.ToLower(clean),
		"Windows":                replace("\n", "\r\n"),
		"old Mac":                replace("\n", "\r"),
		"spaces":                 replace("\t", "  "),
		"no semicolons":          replace(";", ""),
		"tight":                  replace("\t;", ";", " : ", ":", ";  ", ";", "> ", ">"),
		"comments":               replace(";\n", "; ~ 1 : 2\n# 3\n"),
		"decimals for integers":  replace("\t1\t", "\t1.0\t", "> 3\n", "> 3.00\n", "Origin 1", "Origin 1.0", "2 :", "2.0e0 :", "\n2\t", "\n2.\t"),
		"no end of metadata":     replace("<END OF METADATA>", ""),
		"bare column names":      replace("~\tinit", "init"),
		"entries after origin":   replace("Origin 1\n", "Origin 1 "),
		"total without internal": replace("13.5", "10.5"),
		"rounded total":          replace("13.5", "14"),
	} {
		if got, err := read(writeFile(t, content)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: read %+v, %v; want %+v", name, got, err, want)
		}
	}
}

func TestSpellings(t *testing.T) {
	checkSpellings(t, LoadNetwork, netFile, &Network{FirstThruNode: 3, TollFactor: 0.5, DistanceFactor: 0.25, Links: []Link{
		{From: 1, To: 3, Capacity: 100, Length: 2, FreeFlowTime: 6, B: 0.15, Power: 4, Toll: 7},
		{From: 1, To: 3, Capacity: 200, Length: 3, B: 0.15, Power: 4},
		{From: 3, To: 2, Length: 4, FreeFlowTime: 5},
	}})
	checkSpellings(t, LoadTrips, tripsFile, []Trip{{1, 1, 3}, {1, 2, 10.5}})
	checkSpellings(t, LoadNodes, nodesFile, []Node{{1, -96.5, 43}, {2, 0, 1000}})
}

// checkFaults takes rows of the text to replace, its replacement and the message.
func checkFaults[T any](t *testing.T, read func(string) (T, error), clean string, faults [][3]string) {
	t.Helper()
	for _, f := range faults {
		path := writeFile(t, strings.Replace(clean, f[0], f[1], 1))
		if _, err := read(path); err == nil || !strings.HasPrefix(err.Error(), path+": "+f[2]) {
			t.Errorf("with %q for %.20q the error is %v, want %q", f[1], f[0], err, f[2])
		}
	}
}

func TestFaults(t *testing.T) {
	checkFaults(t, LoadNetwork, netFile, [][3]string{
		{"LINKS> 3", "LINKS> 4", "line 4: <NUMBER OF LINKS> is 4, but the file has 3"},
		{"LINKS> 3", "LINKS> 1e300", "line 4: the <NUMBER OF LINKS> is"},
		{"NODES> 3", "NODES> 2", "line 13: with this link there are 3 nodes, but <NUMBER OF NODES> on line 2 is 2"},
		{"NODE> 3", "NODE> three", `line 3: the <FIRST THRU NODE> is "three"`},
		{"<TOLL FACTOR> 0.5", "<FIRST THRU NODE> 1", "line 5: <FIRST THRU NODE> is on line 3 too"},
		{"\t1\t3\t100", "\t1.5\t3\t100", `line 11: the init node is "1.5"`},
		{"100", "NaN", `line 11: the capacity is "NaN"`},
		{"100", "inf", `line 11: the capacity is "inf"`},
		{"\t6", "\t-inf", `line 11: the free-flow time is "-inf"`},
		{"100", "-100", "line 11: the capacity is -100"},
		{"0.15", "0,15", `line 11: the B is "0,15"; write numbers with a decimal point`},
		{"\t0.15\t4\t50\t7\t1", "", "line 11: the row has 5 value(s)"},
		{"\t200\t3", "\t200\t", `line 12: the length is ""`},
		{"\t200\t3", "\t200", "line 12: the row has 9 values, but that on line 11 has 10"},
		{netFile, "", "the file has no links"},
		{netFile, tripsFile, "line 5: this looks like a trips file"},
	})
	checkFaults(t, LoadTrips, tripsFile, [][3]string{
		{"2 : 10.5", "2 10.5", `line 6: the entry "2 10.5" has no colon`},
		{"3.0;", "", `line 6: the entry "1 :   2 : 10.5" has no number`},
		{"10.5", "-1", "line 6: the number of trips from 1 to 2 is negative"},
		{"10.5", "10,5", `line 6: the number of trips is "10,5"`},
		{"10.5", "10.4", "line 2: <TOTAL OD FLOW> is 13.5, but the entries add up to 13.4"},
		{"2 : 10.5", "1 : 10.5", "line 6: the trips from 1 to 1 are on line 6 too"},
		{"<END", "<DEMAND MULTIPLIER> -1\n<END", "line 3: <DEMAND MULTIPLIER> is negative"},
		{"Origin 1", "", "line 6: entries must follow"},
		{tripsFile, "", "the file has no line"},
	})
	checkFaults(t, LoadNodes, nodesFile, [][3]string{
		{"\n2", "\n1", "line 3: node 1 is on line 2 too"},
		{"\t43", "", "line 2: the row has 2 value(s)"},
		{"1e3", "north", `line 3: the Y is "north"`},
		{nodesFile, "Node X Y", "the file has no nodes"},
	})
}

func TestHeadersAndNotes(t *testing.T) {
	const standard, trips = "1 2 100 3 10 0.15 4 50 7 1", "Origin 1\n2 : 5;"
	want := Link{From: 1, To: 2, Capacity: 100, Length: 3, FreeFlowTime: 10, B: 0.15, Power: 4, Toll: 7}
	free, closed := want, want
	free.Toll, closed.FreeFlowTime = 0, math.Inf(1)
	for _, c := range []struct {
		net, trips string
		want       Link
		note       string
	}{
		{"~ term_node init_node toll length capacity power b free_flow_time\n2 1 7 3 100 4 0.15 10", trips, want, ""},
		{"Init node  Term node  Length (km)  Capacity  Free Flow Time  Beta  Alpha  Toll\n1 2 3 100 10 4 0.15 7", trips, want, ""},
		{"~Tail, Head, Length [ft], Capacity (vph), Free-flow time, B, Power, Toll\n~ changed on Monday\n1 2 3 100 10 0.15 4 7", trips, want, ""},
		{"~ from to cap len t0 B power\n" + standard, trips, want, ""},
		{"~ from to cap length_km t0 B power speed toll_cents type\n" + standard, trips, want, ""},
		{"~ we went from here to there in no time, over some distance\n" + standard, trips, want, ""},
		{"~\tfrom\tto\tcap\tlen\tt0\tB\tpower\tspeed\tcritical speed\ttype\n" + standard, trips, free, `"critical speed" is not used`},
		{"~ from to cap len Zeit B power\n" + standard, trips, want, `"Zeit" as the free-flow time`},
		{"~ from to cap Laenge t0 B power\n" + standard, trips, want, `"Laenge" as the length`},
		{"~ A B cap len t0 B power\n" + standard, trips, want, "the header is not understood"},
		{"<TOLL_FACTOR> 1\n" + standard, trips, want, "line 1: the tag <TOLL_FACTOR> is unknown"},
		{"<TOLL FACTOR 1\n" + standard, trips, want, `"<TOLL FACTOR 1" is skipped`},
		{standard, "<FIRST THRU NODE> 3\n" + trips, want, "<FIRST THRU NODE> is unknown here"},
		{standard, "<NUMBER OF ZONES> 1\n" + trips, want, "2 zones have trips"},
		{"~ Asymmetric junctions\n" + standard, trips, want, "marked as asymmetric"},
		{"~ asymptotic speeds\n" + standard, trips, want, ""},
		{standard + "\n2\t1\t0\t3\t\t0.15\t4\t0\t0\t0\n2 1 0 3 0 0.15 4 0 0 0", trips, want, "is closed (2 such links in all)"},
		{standard + "\n2 1 0 3 10 0 4 0 0 0", trips, want, "line 2: the link from 2 to 1 has no capacity, but stays open"},
		{strings.Replace(standard, " 10 ", " Inf ", 1), trips, closed, "from 1 to 2 has an infinite time or no capacity, and is closed"},
	} {
		m, err := Load(writeFile(t, c.net), writeFile(t, c.trips))
		if err != nil {
			t.Errorf("%q: %v", c.net, err)
		} else if notes := strings.Join(m.Notes, "\n"); m.Network.Links[0] != c.want || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%q: read %+v with the notes %q; want %+v and %q", c.net, m.Network.Links[0], notes, c.want, c.note)
		}
	}
	if nodes, err := LoadNodes(writeFile(t, "lat lon node\n43 -96 7")); err != nil || nodes[0] != (Node{7, -96, 43}) {
		t.Errorf("read the nodes %v, %v", nodes, err)
	}
}

func TestEachTripsFileIsAClass(t *testing.T) {
	m, err := Load(writeFile(t, netFile), writeFile(t, "<DEMAND MULTIPLIER> 0.5\n<TOTAL OD FLOW> 8\n<TOLL FACTOR> 0\nOrigin 1\n2 : 8;"),
		writeFile(t, "<NUMBER OF ZONES> 2\n<DISTANCE FACTOR> 3\nOrigin 1001\n1002 : 8;"))
	if err != nil {
		t.Fatal(err)
	}
	if want := []Class{{"city", []Trip{{1, 2, 4}}, 0, 0.25, nil}, {"city_2", []Trip{{1001, 1002, 8}}, 0.5, 3, nil}}; !reflect.DeepEqual(m.Classes, want) {
		t.Errorf("read %+v, want %+v", m.Classes, want)
	}
}

// FuzzFiles checks that no text panics, and that whatever is read can be assigned
// or is refused.
func FuzzFiles(f *testing.F) {
	f.Add(netFile, tripsFile)
	f.Add("1 2 1 1 1 1 .5\n1 2 9 1 2 1 4\n2 3 1 1 0 0 0\n3 2 1 1 0 0 0\n1 3 1 1 3 0 0", "Origin 1 2:7 3:1e-9\nOrigin 3 2:1")
	f.Add(nodesFile, netFile)
	f.Add("~ to from fft cap b power toll\n2 1 inf 1 1 1 0\n2 1 1 1 1 1 3\n2 1 2 0 1 1 0\n2 1 2 5 1 2 0", "<TOLL FACTOR> 2\n<DEMAND MULTIPLIER> 3\nOrigin 1 2:7 3:1")
	f.Fuzz(func(t *testing.T, first, second string) {
		path := writeFile(t, first)
		_, _ = LoadNodes(path)
		m, err := Load(path, writeFile(t, second))
		if err != nil {
			return
		}
		net, class := m.Network, m.Classes[0]
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		for selection := MaxEntropy; selection <= NoSelection; selection++ {
			r, err := AssignClasses(ctx, net, []Class{class, {Trips: class.Trips}}, &Settings{Selection: selection, MaxRoutes: 1000, SkipUnreachable: true})
			if err == nil && !kernel.Finite(r.Beckmann+r.Entropy+r.Norm) {
				t.Errorf("%+v", r)
			}
		}
	})
}
