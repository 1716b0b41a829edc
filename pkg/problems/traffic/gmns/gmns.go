// Package gmns reads road networks in the General Modeling Network Specification,
// for package traffic: a folder with node.csv, link.csv and demand.csv, and
// optionally config.csv and tables of geometry, lanes, zones and uses.
//
// A link costs t₀(1 + α(x/(capacity·lanes))^β), in minutes. t₀ is VDF_fftt if
// given, and otherwise 60·length/free_speed. α is VDF_alpha (0.15) and β is
// VDF_beta (4).
package gmns

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/pkg/problems/traffic"
)

// Dataset is a model, with what it takes to join its results to the files.
//
// Network.Links starts with the rows of link.csv, in order. Then come the opposite
// directions of the undirected rows, and last the free connectors that join each
// zone of several nodes to those nodes.
type Dataset struct {
	traffic.Model
	// Rows describes the rows of link.csv.
	Rows []Row
	// Nodes holds the nodes that have coordinates, by their numbers in Network.
	Nodes []traffic.Node
	// NodeIDs gives the node_id for each number, except a connector's end in a zone.
	NodeIDs map[int]string
	// ZoneIDs gives the zone for each number at which trips start or end.
	ZoneIDs map[int]string
	// CRS is the coordinate system as config.csv names it, or empty.
	CRS string
	// PossibleCentroids lists the nodes that stand for zones, and that routes may pass
	// through since the files do not show whether they should. Warn of flow that does.
	PossibleCentroids []int
}

// Row is a row of link.csv.
type Row struct {
	ID string // its link_id
	// Reverse is the index in Network.Links of its opposite direction, or 0 if the
	// link is directed.
	Reverse int
	// Shape holds the points of its geometry from its first node on, or is nil.
	Shape [][2]float64
}

// Options adjusts how a folder is read. The zero value is the default.
type Options struct {
	// ThroughZones says whether routes may pass through the nodes that stand for
	// zones. Nil follows what the files show.
	ThroughZones *bool
}

// A reader is a dataset as far as it has been read.
type reader struct {
	Dataset
	options Options
	folder  string
	used    map[string]bool // the paths that played a part

	lengthUnit, speedUnit float64 // in metres, and metres an hour; 0 if not given
	writer                writer
	nodesFromOSM          bool

	uses       useTable
	travellers []traveller       // by class
	accesses   map[string]access // by value of allowed_uses

	nodes   []*node
	byID    map[string]*node
	members map[string][]*node // by zone

	lanes     map[string]*laneSet // by link, until that is read
	laneError error               // matters only if a link needs lane.csv
	roads     []road              // by row of link.csv
}

// Load reads a folder. Each demand file is a class; without any, it reads the
// folder's demand.csv. A class's trips are multiplied by the passenger-car equivalent
// of the use after which its file is named. Any file may be gzipped. An error names
// the file, the line and the cause.
func Load(folder string, demand ...string) (*Dataset, error) {
	return Options{}.Load(folder, demand...)
}

// Load is [Load] with these options.
func (o Options) Load(folder string, demand ...string) (*Dataset, error) {
	r := &reader{options: o, folder: folder, used: map[string]bool{}, accesses: map[string]access{}, byID: map[string]*node{}}
	r.Network = new(traffic.Network)
	if len(demand) == 0 {
		demand = []string{r.path("demand.csv")}
	}
	findTravellers := func() error { return r.findTravellers(demand) }
	for _, step := range []func() error{r.readConfig, r.readUses, findTravellers, r.readNodes, r.readLinks, r.readDemand} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	r.noteUnusedFiles()
	dataset := r.Dataset // without the reader's workspace
	return &dataset, nil
}

func (r *reader) notef(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

// path finds a file of the folder, in any case and perhaps gzipped.
func (r *reader) path(name string) string {
	entries, _ := os.ReadDir(r.folder) // opening the file reports what is wrong
	for _, wanted := range []string{name, name + ".gz"} {
		for _, entry := range entries {
			if strings.EqualFold(entry.Name(), wanted) {
				return filepath.Join(r.folder, entry.Name())
			}
		}
	}
	return filepath.Join(r.folder, name)
}

func (r *reader) has(name string) bool {
	_, err := os.Stat(r.path(name))
	return err == nil
}

// noteUnusedFiles names all else in the folder, except hidden files.
func (r *reader) noteUnusedFiles() {
	var used []os.FileInfo
	for path := range r.used {
		if info, err := os.Stat(path); err == nil {
			used = append(used, info)
		}
	}
	var unused []string
	entries, _ := os.ReadDir(r.folder)
	for _, entry := range entries {
		name := entry.Name()
		info, _ := os.Stat(filepath.Join(r.folder, name)) // nil is no other file
		if strings.HasPrefix(name, ".") || slices.ContainsFunc(used, func(u os.FileInfo) bool { return os.SameFile(u, info) }) {
			continue
		}
		if entry.IsDir() {
			name += "/"
		}
		unused = append(unused, name)
	}
	if unused == nil {
		return
	}
	var effect string
	if slices.ContainsFunc(unused, affectsCosts.MatchString) {
		effect = "; every turn is allowed and free, and a link is the same all along and at all times"
	}
	r.notef("%s: not read: %s%s", r.folder, strings.Join(unused, ", "), effect)
}

var affectsCosts = regexp.MustCompile(`(?i)^(movement|segment|signal)|_tod`)
