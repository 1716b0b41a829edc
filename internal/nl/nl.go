// Package nl reads the .nl files of AMPL, Pyomo and JuMP as models, and writes the .sol
// files that they read back. The format is that of D. M. Gay, "Writing .nl Files".
// docs/reference/formats.md has the conventions.
package nl

import (
	"regexp"

	"github.com/ineireg/ineireg/internal/formula"
	"github.com/ineireg/ineireg/internal/program"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/model"
)

var (
	firstWord   = regexp.MustCompile(`^[gb]\d$`)
	binaryStart = regexp.MustCompile(`^b\d\s`)
)

// Starts reports whether a file with this first word is of the format.
func Starts(word string) bool { return firstWord.MatchString(word) }

// IsBinary reports whether f is of the binary form, and leaves it to be read.
func IsBinary(f *text.File) bool { return binaryStart.Match(f.Peek(3)) }

// Read returns the model in f, with the names from the .col and .row files beside path.
// Its variables are the file's, in order. So are the first constraints of a program.
// Errors lack the path.
func Read(f *text.File, path string, o program.Options) (m *model.Model, notes []string, err error) {
	content, err := parse(f)
	if err != nil {
		return nil, nil, err
	}
	if err := content.readNames(path); err != nil {
		return nil, nil, err
	}
	return content.model(o)
}

// content is what a file states, as plain data.
type content struct {
	Header
	variables  []variable
	rows       []row
	objectives []objective
	defined    []body // in the order of the file, in which each may use earlier ones
	named      bool   // the variables have names from a file
	notes      []string
}

// A body is a linear part plus an expression.
type body struct {
	place  place // where its expression starts
	linear []term
	steps  []step
}

type term struct {
	variable int32 // the defined ones follow the others, in the order of content.defined
	weight   float64
}

type limits struct {
	place        place
	lower, upper float64
}

type variable struct {
	name string
	limits
	start     float64
	auxiliary bool // the tool that wrote the file added it
}

// A row lies within its limits, or else is complementary to a variable.
type row struct {
	name string
	body body
	limits
	partner int          // that variable, or −1
	sides   sides        // and which of its bounds are meant
	f       formula.Node // the body, once there is a graph
}

type sides int

const (
	lowerSide sides = 1
	upperSide sides = 2
	bothSides       = lowerSide | upperSide
)

type objective struct {
	name     string
	body     body
	maximize bool
	priority float64 // the greatest counts first
	f        formula.Node
}
