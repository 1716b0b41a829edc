package main

import (
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/ineireg/ineireg/charts"
	"github.com/ineireg/ineireg/internal/output"
)

// htmlFlag declares --html. A path that cannot do is refused before the work starts.
func htmlFlag(flags *pflag.FlagSet) *string {
	path := new(string)
	flags.Func("html", "write a page of charts to `FILE`", func(s string) error {
		*path = s
		return checkPagePath(s)
	})
	return path
}

func checkPagePath(path string) error {
	data := []string{".json", ".csv", ".tsv", ".txt", ".mtx", ".npy", ".tntp", ".mps", ".qps", ".lp", ".nl", ".xlsx", ".nfg", ".efg", ".gz"}
	if path == "" || strings.HasPrefix(path, "--") || slices.Contains(data, strings.ToLower(filepath.Ext(path))) {
		return errors.New("it must name the page to write, such as result.html")
	}
	return output.Check(path)
}

// savePage writes HTML, whatever the extension of the path.
func savePage(path string, page charts.Page) error {
	return output.Write(path, func(w io.Writer) error { return charts.Write(w, "html", page) })
}
