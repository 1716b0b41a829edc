// Package version says which version of this module a program was built from.
package version

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
)

const module = "github.com/ineireg/ineireg"

// String returns a line such as "ineireg v1.2.0 (go1.26.0 linux/amd64)".
func String() string {
	info, _ := debug.ReadBuildInfo()
	return fmt.Sprintf("ineireg %s (%s %s/%s)", of(info), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

// Dotted is [String], with a version of numbers even where none is known. Pyomo takes the
// first that it finds.
func Dotted() string { return strings.Replace(String(), " devel ", " v0.0.0-devel ", 1) }

// of finds this module in a build, as the program itself or as a dependency. In
// a checkout, the go command derives the version from the commit, and marks
// changed files with "+dirty". It records none for "go run".
func of(info *debug.BuildInfo) string {
	if info != nil {
		for _, m := range append([]*debug.Module{&info.Main}, info.Deps...) {
			if m.Path != module {
				continue
			}
			if m.Replace != nil {
				m = m.Replace
			}
			if m.Version != "" && m.Version != "(devel)" {
				return m.Version
			}
		}
	}
	return "devel"
}
