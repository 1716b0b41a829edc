package main

import (
	"bytes"
	"compress/gzip"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

const playgroundPath = "playground.html"

// An example is an entry in the menu of the playground's Solve.
type example struct {
	source, title string
	controls      string // that it sets, as in a link
}

var examples = []example{
	{"site/examples/wells.json", "Two wells: a problem file", ""},
	{"site/examples/market.json", "A nonlinear market: formulas", "minimize=coal&range=all"},
	{"site/examples/power.lp", "Power: an LP with a goal, and prices", "maximize=wind&prices=all"},
	{"site/examples/farm.lp", "A farm: plans near the best", "within=5%25&range=all"},
	{"pkg/problems/testdata/plan.mps", "Plans that tie: an MPS model", "range=all"},
	{"cmd/ineireg/testdata/penalty.csv", "Penalty kicks: a payoff table", ""},
	{"site/examples/morra.nfg", "Morra: a Gambit table", "select=entropy"},
	{"cmd/ineireg/testdata/kuhn.efg", "Kuhn poker: a game tree", ""},
	{"site/examples/orders.csv", "Labels that look like payoffs", ""},
	{"site/examples/no-equilibrium.json", "A problem with no equilibrium", ""},
}

func (s *site) addPlayground() error {
	p := s.add(&page{
		Path: playgroundPath, Template: "playground", Section: "Playground", Title: "Playground",
		Summary: "Race two methods, or solve your own problem, with the library running in your browser.",
	})
	var menu []map[string]string
	for _, e := range examples {
		text, err := fs.ReadFile(s.checkout, e.source)
		if err != nil {
			p.fault(err)
		}
		menu = append(menu, map[string]string{
			"file": path.Base(e.source), "title": e.title, "controls": e.controls,
			"text": strings.ReplaceAll(string(text), "\r\n", "\n"), // as the page's editor has it
		})
	}
	p.Data = menu
	return nil
}

// compilerFlags turn inlining off outside the inner loops. That saves a tenth
// of the download.
var compilerFlags = []string{
	"-gcflags=all=-l", "-gcflags=math=", "-gcflags=./internal/kernel=", "-gcflags=./internal/linalg/...=",
}

// addProgram adds the ineireg command as WebAssembly, and the script with which
// this version of Go starts it. The command is stored gzipped and the page
// unpacks it, since many hosts would send it at four times the size.
func (s *site) addProgram() error {
	folder, err := os.MkdirTemp("", "ineireg-site")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	file := filepath.Join(folder, "ineireg.wasm")
	args := slices.Concat([]string{"build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w"}, compilerFlags, []string{"-o", file, "./cmd/ineireg"})
	if _, err := goCommand(s.root, []string{"GOOS=js", "GOARCH=wasm"}, args...); err != nil {
		return err
	}
	program, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	// Go's code repeats itself so much that a second pass saves another 4%.
	s.files["assets/ineireg.packed.gz"] = pack(pack(subtractAddresses(program)))

	goroot, err := goCommand(s.root, nil, "env", "GOROOT")
	if err != nil {
		return err
	}
	s.files["assets/wasm_exec.js"], err = os.ReadFile(filepath.Join(goroot, "lib", "wasm", "wasm_exec.js"))
	return err
}

// beforeAddress is the code with which Go starts to push the return address of a call.
var beforeAddress = []byte{0x24, 0x00, 0x20, 0x01, 0x42}

// subtractAddresses replaces each return address by its difference from the one before, byte
// by byte. No two addresses are alike, but their differences are, which saves 4% of the
// download. engine.js adds them up again, and that restores any bytes whatever.
func subtractAddresses(program []byte) []byte {
	var last [5]byte
	out := slices.Clone(program)
	for rest := out; ; rest = rest[len(last):] {
		_, rest, _ = bytes.Cut(rest, beforeAddress)
		if len(rest) < len(last) {
			return out
		}
		for i, b := range rest[:len(last)] {
			rest[i], last[i] = b-last[i], b
		}
	}
}

func pack(data []byte) []byte {
	// The level is valid, and a buffer never fails.
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestCompression)
	_, _ = w.Write(data)
	w.Close()
	return packed.Bytes()
}
