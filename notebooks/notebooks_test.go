// Package notebooks_test keeps the notebooks in step with the library.
package notebooks_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ineireg/ineireg/internal/notebook"
)

const (
	startPage = "00-start.ipynb"
	setUpCell = "!go run github.com/ineireg/ineireg/notebooks/setup\n%noautoget"
)

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func names(t *testing.T) []string {
	found := must(filepath.Glob("*.ipynb"))(t)
	if !slices.Contains(found, startPage) {
		t.Fatalf("%s is missing", startPage)
	}
	return found
}

var link = regexp.MustCompile(`\]\(([^):#\s]+\.\w+)(?:#[^)]*)?\)`)

// links returns the files that the prose links to.
func links(n *notebook.Notebook) []string {
	var targets []string
	for _, c := range n.Cells {
		if c.Type == "markdown" {
			for _, match := range link.FindAllStringSubmatch(string(c.Source), -1) {
				targets = append(targets, match[1])
			}
		}
	}
	return targets
}

func TestCommitted(t *testing.T) {
	for _, name := range names(t) {
		t.Run(name, func(t *testing.T) {
			n := must(notebook.Read(name))(t)
			if err := n.Check(); err != nil {
				t.Errorf("%v\nnotebooks/launch --execute %s runs it afresh", err, name)
			}
			if err := n.CheckSource(); err != nil {
				t.Error(err)
			}
			for _, target := range links(n) {
				if _, err := os.Stat(target); err != nil {
					t.Errorf("it has a dead link: %v", err)
				}
			}
			first := slices.IndexFunc(n.Cells, func(c notebook.Cell) bool { return c.Type == "code" })
			if first < 0 || !strings.Contains(string(n.Cells[first].Source), setUpCell) {
				t.Errorf("its first code cell must hold\n%s", setUpCell)
			}
		})
	}
}

// dependOnLibrary touches the library's files, which this test does not import,
// so that go test does not reuse a result from before they changed.
func dependOnLibrary(t *testing.T) {
	for _, root := range []string{"../charts", "../internal", "../pkg"} {
		err := filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
			if err == nil {
				_, err = os.Stat(path)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestOnKernel(t *testing.T) {
	if err := notebook.FindKernel(); err != nil {
		t.Skip(err)
	}
	if testing.Short() {
		t.Skip("the kernel takes about a second for each cell")
	}
	dependOnLibrary(t)
	for _, name := range names(t) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			fresh, committed := must(notebook.Execute(t.Context(), name))(t), must(notebook.Read(name))(t)
			if err := fresh.Check(); err != nil {
				t.Error(err)
			}
			// The digits may differ on another processor, but no display may be lost.
			for i, c := range committed.Cells {
				if got, want := displays(fresh.Cells[i]), displays(c); got != want {
					t.Errorf("cell %d has %d displays, and %d as committed", i+1, got, want)
				}
			}
		})
	}
}

func displays(c notebook.Cell) int {
	return len(slices.DeleteFunc(slices.Clone(c.Outputs), func(o notebook.Output) bool { return o.Data == nil }))
}
