package problems

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/formats"
	"github.com/ineireg/ineireg/internal/matrixfile"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/model"
	"github.com/ineireg/ineireg/pkg/problems/modelfile"
)

// File is the content of a problem file.
type File struct {
	Problem ineireg.Problem
	// Start is x0, with an entry for each variable. It is zero where the file
	// gives none, and need not lie in X: the solvers project it.
	Start []float64
	// Notes say what was left out of a matrix file, such as a row of totals,
	// or was read in one of two possible ways. Show them to the user.
	Notes []string
	// Model is the program that Problem was made from, if the file is a model with one
	// objective and linear constraints.
	Model *Model
	// Compiled holds the names and formulas that Problem was made from. It is nil for a
	// problem file without any. Its Answer method gives a result in the file's own terms.
	Compiled *model.Compiled
	// Questions are the file's goals, within, ranges and prices. They are no part of Problem:
	// [File.Ask] answers them.
	Questions model.Questions
}

// fileOf compiles a model. Every reader of names and formulas ends with it.
func fileOf(m *model.Model) (File, error) {
	c, err := m.Compile()
	if err != nil {
		return File{}, err
	}
	return File{Problem: c.Problem, Start: c.Start, Notes: c.Notes, Compiled: c}, nil
}

// Load reads a problem file, which is JSON such as
//
//	{
//	  "F":  {"type": "affine", "matrix": [[1, 1], [1, 1]], "offset": [-1, -1]},
//	  "H":  {"type": "nearest", "point": [3, 0]},
//	  "X":  {"type": "orthant"},
//	  "x0": [0, 0]
//	}
//
// Only F is required, which may also be stated by named variables and formulas.
// A matrix or a vector may instead be the name of a .csv, .xlsx, .mtx or .npy file,
// relative to the problem file. docs/reference/files.md has all the types,
// and the limits on size.
//
// Load also reads a model, as [modelfile.Load] does, and returns the problem of its
// optima. A model is known by its first word or else by its extension. The
// path "-" is standard input.
//
// An error names the file, the place and the cause. For an empty set it wraps
// set.ErrEmpty.
func Load(path string) (File, error) { return LoadWith(path, nil) }

// LoadWith is [Load] with options for a model, also for one that a problem file
// names. Nil options are the defaults.
func LoadWith(path string, options *modelfile.Options) (File, error) {
	var o formats.Options
	if options != nil {
		o.Relax = options.Relax
	}
	from, err := text.Open(path, matrixfile.MaxFileBytes)
	if err != nil {
		return File{}, err
	}
	defer from.Close()
	if formats.IsModel(from, path) {
		return modelFile(from, path, o)
	}
	start := formats.StartOf(from, path)
	f, err := problemFile(from, path, o)
	if err != nil {
		return File{}, start.Explain(err)
	}
	return f, nil
}

func problemFile(from *text.File, path string, o formats.Options) (File, error) {
	content, _, err := from.ReadText(matrixfile.MaxTextBytes, nil)
	if err != nil {
		return File{}, fmt.Errorf("%s: %w", text.Name(path), err)
	}
	d := &document{path: path, content: content, options: o}
	f, err := d.read()
	if err != nil {
		for _, note := range d.notes { // which may explain a wrong shape
			err = fmt.Errorf("%w\nnote: %s", err, note)
		}
		return File{}, err
	}
	f.Notes = d.notes
	return f, nil
}

func (d *document) read() (f File, err error) {
	root, err := d.root()
	if err != nil {
		return f, err
	}
	r := &reader{}
	if r.object, r.err = root.object(); r.err == nil {
		r.err = r.allow(slices.Concat([]string{"F", "H", "X", "x0"}, formulaKeys, questionKeys)...)
	}
	if r.err == nil && r.hasFormulas() {
		f, r.err = r.readFormulas()
	} else {
		f = r.readParts()
	}
	f.Questions = r.readQuestions(f)
	return f, r.err
}

// readParts reads the root of a file without formulas.
func (r *reader) readParts() (f File) {
	if v, ok := r.value("F", required); ok {
		f.Problem.F = r.readF(v)
	}
	if v, ok := r.value("H", optional); ok {
		f.Problem.H = r.readH(v)
	}
	if f.Start = r.point("x0", optional); f.Start == nil && r.err == nil {
		f.Start = make([]float64, r.n)
	}
	if v, ok := r.value("X", optional); ok {
		f.Problem.X, r.err = build(v, r.n, setTypes(), "dim")
	}
	return f
}

// A partType is a type of operator or set. Where a value is faulty, its read
// function leaves the error in the reader.
type partType[T any] struct {
	keys string
	read func(*reader) (T, error)
}

// build makes the operator or set v, on n variables.
func build[T any](v node, n int, types map[string]partType[T], extraKeys ...string) (part T, err error) {
	o, err := v.object()
	if err != nil {
		return part, err
	}
	typeNode, err := o.need("type")
	if err != nil {
		return part, err
	}
	t, ok := types[typeNode.string()]
	if !ok {
		return part, typeNode.mismatch("one of " + strings.Join(slices.Sorted(maps.Keys(types)), ", "))
	}
	if err := o.allow(append(strings.Fields("type "+t.keys), extraKeys...)...); err != nil {
		return part, err
	}
	r := &reader{object: o, n: n}
	if dim := r.number("dim", optional, float64(n)); r.err == nil && dim != float64(n) {
		at, _ := r.get("dim")
		return part, at.errorf("it is %v, but there are %d variables", dim, n)
	}
	part, err = t.read(r)
	switch {
	case r.err != nil: // the constructor had zeros in place of the faulty values
		return part, r.err
	case err != nil:
		return part, v.errorf("%w", v.forAuthor(err))
	}
	return part, nil
}

// forAuthor returns the error of a constructor as the author of a file should read it.
func (d *document) forAuthor(err error) error {
	empty, ok := errors.AsType[*ineireg.EmptyError](err)
	if !ok {
		return problem.Cause(err)
	}
	var names []string
	if d.model != nil {
		names = d.model.Names()
	}
	for k, j := range empty.Variables {
		empty.Names[k] = fmt.Sprint("x", j+1)
		if j < len(names) {
			empty.Names[k] = names[j]
		}
	}
	return empty
}
