package problems

import (
	"fmt"
	"slices"

	"github.com/ineireg/ineireg/internal/formats"
	"github.com/ineireg/ineireg/internal/program"
	"github.com/ineireg/ineireg/internal/text"
)

// LoadModel reads a linear or quadratic program from a file of MPS, QPS or CPLEX's
// LP format, which may be gzipped. docs/reference/formats.md has the conventions, and the
// limits on size.
//
// It refuses what a [Model] cannot hold: integer variables, constraints that are not
// linear, and objectives in order. Prefer [Load] or package modelfile, which read those
// too, unless you need the matrices.
//
// An error names the file, the line and the cause.
func LoadModel(path string) (*Model, error) {
	f, err := text.Open(path, text.MaxFileBytes)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	content, err := formats.Parse(f, path, formats.Options{})
	if err != nil {
		return nil, err
	}
	m := modelOf(content.Program)
	if m == nil {
		return nil, fmt.Errorf("%s: a Model holds only one objective and linear constraints; read this one with Load or modelfile.Load", text.Name(path))
	}
	return m, nil
}

// modelOf returns nil unless a Model can hold the program.
func modelOf(p *program.Program) *Model {
	if p == nil || len(p.Curved) > 0 || len(p.Goals) > 0 {
		return nil
	}
	return &Model{
		Name: p.Name, Names: p.Names, RowNames: p.RowNames, Notes: p.Notes,
		Maximize: p.Maximize, Constant: p.Constant, Cost: p.Cost, Q: p.Q,
		A: p.A, RowLower: p.RowLower, RowUpper: p.RowUpper, Lower: p.Lower, Upper: p.Upper,
	}
}

// modelFile reads a model as the problem of its optima.
func modelFile(from *text.File, path string, o formats.Options) (File, error) {
	content, err := formats.Read(from, path, o)
	if err != nil {
		return File{}, err
	}
	f, err := fileOf(content.Model)
	if err != nil {
		return File{}, content.Explain(path, err)
	}
	f.Model, f.Notes = modelOf(content.Program), slices.Concat(content.Notes, f.Notes)
	return f, nil
}
