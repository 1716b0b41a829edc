package nl

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/ineireg/ineireg/internal/text"
)

// Stub returns path without the extension .nl or .nl.gz.
func Stub(path string) string {
	if text.Ext(path) != ".nl" {
		return path
	}
	if strings.EqualFold(filepath.Ext(path), ".gz") {
		path = path[:len(path)-len(".gz")]
	}
	return path[:len(path)-len(".nl")]
}

// readNames names everything: from the files beside path, or else as x1, c1 and o1.
func (c *content) readNames(path string) error {
	var columns, rows []string
	if path != text.Stdin {
		var err error
		if columns, err = readList(Stub(path)+".col", c.Variables, 0); err != nil {
			return err
		}
		if rows, err = readList(Stub(path)+".row", c.Rows, c.Objectives); err != nil {
			return err
		}
	}
	c.name(columns, rows)
	return nil
}

// name takes the names that there are. Those of the objectives follow the rows'.
func (c *content) name(columns, rows []string) {
	pick := func(names []string, k int, prefix string, number int) string {
		if k < len(names) {
			return names[k]
		}
		return prefix + strconv.Itoa(number+1)
	}
	c.named = columns != nil
	for j := range c.variables {
		c.variables[j].name = pick(columns, j, "x", j)
	}
	for i := range c.rows {
		c.rows[i].name = pick(rows, i, "c", i)
	}
	for k := range c.objectives {
		c.objectives[k].name = pick(rows, c.Rows+k, "o", k)
	}
}

// readList returns the names in a file, or nil if there is no such file. It must have
// count of them, and may have so many more.
func readList(path string, count, more int) ([]string, error) {
	f, err := text.Open(path, text.MaxFileBytes)
	if errors.Is(err, fs.ErrNotExist) {
		f, err = text.Open(path+".gz", text.MaxFileBytes)
	}
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case err != nil:
		return nil, err
	}
	defer f.Close()
	var names []string
	seen := map[string]bool{}
	for lines := text.NewLines(f); len(names) <= count+more; {
		line, err := lines.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		switch name := strings.TrimSpace(text.Label(line)); {
		case err != nil:
			return nil, fmt.Errorf("%s: %w", path, err)
		case len(name) > maxName:
			return nil, fmt.Errorf("%s: line %d: the name is longer than the limit of %d bytes", path, lines.Number, maxName)
		case seen[name]:
			return nil, fmt.Errorf("%s: line %d: the name %s is given twice", path, lines.Number, text.Quote(name))
		case name != "":
			names, seen[name] = append(names, name), true
		}
	}
	if len(names) != count && len(names) != count+more {
		return nil, fmt.Errorf("%s does not have the %s that this model needs, so it may be left from another; write it again, or remove it", path, text.Counted(count+more, "name"))
	}
	return names, nil
}
