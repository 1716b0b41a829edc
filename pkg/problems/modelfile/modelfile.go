// Package modelfile reads the files that solvers and modelling tools write, as
// models of package model: MPS, QPS, CPLEX's LP format and AMPL's .nl. Unlike
// package problems, it brings no reader of workbooks into a program. docs/reference/formats.md has
// the conventions, and the limits on size.
package modelfile

import (
	"github.com/ineireg/ineireg/internal/formats"
	"github.com/ineireg/ineireg/pkg/model"
)

// Options say how to read a file.
type Options struct {
	// Relax drops integrality. Without it, an integer variable is an error.
	Relax bool
}

// Load reads a model, whose format is known by its first word or else by its
// extension. The file may be gzipped, and the path "-" is standard input. Nil
// options are the defaults.
//
// Of several objectives, the first in priority is the model's Objective. The others
// are its Goals, and the least norm follows them. The notes say what was left out,
// or was read in one of two possible ways: show them to the user.
//
// An error names the file, the line and the cause.
func Load(path string, options *Options) (m *model.Model, notes []string, err error) {
	var o formats.Options
	if options != nil {
		o.Relax = options.Relax
	}
	content, err := formats.Load(path, o)
	return content.Model, content.Notes, err
}
