// Package formats finds which format a model's file has, and reads it. It knows
// other formats too, so that a message can name them.
package formats

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/nl"
	"github.com/ineireg/ineireg/internal/program"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/model"
)

// Options say how to read a file of any format.
type Options = program.Options

// Content is what a reader makes of a file.
type Content struct {
	Model *model.Model // whose goals have names
	Notes []string
	// Program is the same as plain data, from a file of MPS or LP. Otherwise it is nil.
	Program *program.Program
}

// A format is one that can be read.
type format struct {
	extensions []string
	// starts judges the first word of a file.
	starts func(word string) bool
	// read returns errors without the path, which is for finding files beside this one.
	read func(f *text.File, path string, o Options) (Content, error)
}

var readable = []format{
	{[]string{".mps", ".qps", ".rew"}, program.StartsMPS, readProgram(program.ReadMPS)},
	{[]string{".lp", ".rlp"}, program.StartsLP, readProgram(program.ReadLP)},
	{[]string{".nl"}, nl.Starts, readNL},
}

// readableNames is how a message lists them.
const readableNames = "MPS, CPLEX's LP format or AMPL's .nl"

func readProgram(read func(io.Reader, Options) (*program.Program, error)) func(*text.File, string, Options) (Content, error) {
	return func(f *text.File, _ string, o Options) (Content, error) {
		p, err := read(f, o)
		if err != nil {
			return Content{}, err
		}
		return Content{Program: p, Notes: p.Notes}, nil
	}
}

func readNL(f *text.File, path string, o Options) (Content, error) {
	m, notes, err := nl.Read(f, path, o)
	return Content{Model: m, Notes: notes}, err
}

// find goes by the first word, and then by the extension. It returns nil for none.
func find(f *text.File, path string) *format {
	word, ext := f.FirstWord(), text.Ext(path)
	if nl.IsBinary(f) {
		word = "b3" // since such a file is no text, it has no words
	}
	i := slices.IndexFunc(readable, func(c format) bool { return c.starts(word) })
	if i < 0 && !strings.HasPrefix(word, "{") {
		i = slices.IndexFunc(readable, func(c format) bool { return slices.Contains(c.extensions, ext) })
	}
	if i < 0 {
		return nil
	}
	return &readable[i]
}

// IsModel reports whether [Read] knows the format of a file. It leaves the file to be read.
func IsModel(f *text.File, path string) bool { return find(f, path) != nil }

// Parse is [Read], but leaves the Model nil where there is a Program. That may not be convex.
func Parse(f *text.File, path string, o Options) (Content, error) {
	start, chosen := StartOf(f, path), find(f, path)
	if chosen == nil {
		chosen = &readable[0] // whose error says what it expects
	}
	content, err := chosen.read(f, path, o)
	if err != nil {
		return Content{}, start.Explain(fmt.Errorf("%s: %w", text.Name(path), err))
	}
	return content, nil
}

// Read reads a model from a file that was opened at path. Its errors start with the path.
func Read(f *text.File, path string, o Options) (Content, error) {
	c, err := Parse(f, path, o)
	if err == nil && c.Model == nil {
		c.Model, err = c.Program.Model()
		err = c.Explain(path, err)
	}
	if err != nil {
		return Content{}, err
	}
	if len(c.Model.Goals) > 0 {
		c.Model.Goals = append(c.Model.Goals, model.Operator(operator.LeastNorm()))
	}
	return c, nil
}

// Load is [Read] for a file that is not open yet.
func Load(path string, o Options) (Content, error) {
	f, err := text.Open(path, text.MaxFileBytes)
	if err != nil {
		return Content{}, err
	}
	defer f.Close()
	return Read(f, path, o)
}

// Explain gives an error in the content its path, and the notes that may explain it.
func (c Content) Explain(path string, err error) error {
	if err == nil {
		return nil
	}
	err = fmt.Errorf("%s: %w", text.Name(path), err)
	for _, note := range c.Notes {
		err = fmt.Errorf("%w\nnote: %s", err, note)
	}
	return err
}

// NamedGoals returns the goals that a file states, without the least norm that
// [Read] puts after them. Another selection can follow them in its place.
func NamedGoals(m *model.Model) []model.Goal {
	return slices.DeleteFunc(slices.Clone(m.Goals), func(g model.Goal) bool { return g.Name == "" })
}
