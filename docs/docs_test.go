// Package docs_test runs every command and all the Go code of the manual.
package docs_test

import (
	"io/fs"
	"os"
	"os/exec"
	"path"
	"runtime"
	"testing"

	"github.com/ineireg/ineireg/internal/doctest"
)

func TestPages(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil || runtime.GOOS == "windows" {
		t.Skip("the manual's commands are written for bash on Unix")
	}
	checkout := os.DirFS("..")
	var pages []*doctest.Page
	for _, pattern := range []string{"*.md", "docs/*.md", "docs/*/*.md"} {
		names, _ := fs.Glob(checkout, pattern) // the patterns are valid
		for _, name := range names {
			source, err := fs.ReadFile(checkout, name)
			if err != nil {
				t.Fatal(err)
			}
			if page, err := doctest.Parse(name, source); err != nil {
				t.Error(err)
			} else {
				pages = append(pages, page)
			}
		}
	}
	if len(pages) == 0 {
		t.Fatal("found no page")
	}
	suite, err := doctest.Build(t.Context(), "..", t.TempDir(), pages)
	if err != nil {
		t.Fatal(err)
	}
	for _, page := range pages {
		t.Run(path.Base(page.Name), func(t *testing.T) {
			t.Parallel()
			for _, exemption := range page.Untested {
				t.Log(exemption)
			}
			if err := suite.Run(t.Context(), page, t.TempDir()); err != nil {
				t.Error(err)
			}
		})
	}
}
