package problems

import (
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/ineireg/ineireg/internal/formats"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/model"
)

// encoding/json checks the syntax of a problem file. The walk below then reads
// it, since that package forgets where a value stood, lets a repeated key win,
// and matches keys in any case.

const maxNesting = 32

// A document is the text of a problem file.
type document struct {
	options       formats.Options // for a model that it names
	path, content string
	notes         []string
	model         *model.Model // so far, if the file has formulas
}

// A node is a value in a document whose syntax is valid.
type node struct {
	*document
	start, end int    // its text is content[start:end]
	name       string // such as F.matrix[2]
}

func (d *document) root() (node, error) {
	root := node{document: d}
	if strings.TrimSpace(d.content) == "" {
		return root, fmt.Errorf("%s: it is empty", d.path)
	}
	root.start = skipSpace(d.content, 0)
	var shallow bool
	if root.end, shallow = skipValue(d.content, root.start); !shallow {
		root.start = root.end
		return root, root.errorf("it is nested beyond the limit of %d levels", maxNesting)
	}
	data := []byte(d.content)
	if json.Valid(data) {
		return root, nil
	}
	err := json.Unmarshal(data, new(struct{}))
	if syntax := new(json.SyntaxError); errors.As(err, &syntax) {
		root.start = max(0, int(syntax.Offset)-1)
		for !utf8.RuneStart(d.content[root.start]) {
			root.start--
		}
	}
	return root, root.errorf("%s", explainSyntax(d.content[:root.start], d.content[root.start:], err))
}

// explainSyntax names the usual slips, given the text before and from the fault.
func explainSyntax(before, rest string, err error) string {
	hasPrefix := func(prefixes ...string) bool {
		return slices.ContainsFunc(prefixes, func(p string) bool { return strings.HasPrefix(rest, p) })
	}
	switch {
	case strings.Contains(err.Error(), "unexpected end"):
		return "the file ends too soon: a bracket or a quote is not closed"
	case hasPrefix("NaN", "Inf", "inf"):
		return "JSON has no NaN or infinity; write null for no bound"
	case hasPrefix("//", "/*", "#"):
		return "JSON has no comments"
	case hasPrefix("]", "}") && strings.HasSuffix(strings.TrimSpace(before), ","):
		return "JSON allows no comma before a closing bracket"
	case hasPrefix("'", "“", "”", "„"):
		return `JSON needs straight double quotes, as in "F"`
	case strings.HasSuffix(before, `\`):
		return `write / for \ in a file name`
	case rest[0] >= utf8.RuneSelf:
		r, _ := utf8.DecodeRuneInString(rest)
		return fmt.Sprintf("it is not valid JSON: the character %#U has no place here", r)
	}
	return "it is not valid JSON: " + err.Error()
}

func skipSpace(s string, i int) int {
	for i < len(s) && s[i] <= ' ' {
		i++
	}
	return i
}

// skipValue returns the end of the value at s[i] or, if that is not shallow,
// where it passes maxNesting.
func skipValue(s string, i int) (end int, shallow bool) {
	for depth := 0; i < len(s); i++ {
		switch c := s[i]; {
		case c == '"':
			for i++; i < len(s) && s[i] != '"'; i++ {
				if s[i] == '\\' {
					i++
				}
			}
		case c == '[' || c == '{':
			if depth++; depth > maxNesting {
				return i, false
			}
		case depth == 0 && (c == ',' || c == ':' || c == ']' || c == '}' || c <= ' '):
			return i, true
		case c == ']' || c == '}':
			depth--
		}
	}
	return len(s), true
}

// errorf starts a message with the file and the place of v.
func (v node) errorf(format string, args ...any) error {
	before := v.content[:v.start]
	line, column := strings.Count(before, "\n")+1, utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:])+1
	place := fmt.Sprintf("%s: line %d, column %d", v.path, line, column)
	if v.name != "" {
		place += ": " + v.name
	}
	return text.ErrorAt(line, "%s: %w", place, fmt.Errorf(format, args...))
}

func (v node) text() string   { return v.content[v.start:v.end] }
func (v node) is(c byte) bool { return v.content[v.start] == c }
func (v node) isNull() bool   { return v.is('n') }
func (v node) isNumber() bool { return strings.IndexByte("-0123456789", v.content[v.start]) >= 0 }

// mismatch is the error for a value of the wrong kind.
func (v node) mismatch(want string) error {
	got := v.text()
	switch {
	case v.is('{'):
		got = "an object"
	case v.is('['):
		got = "a list"
	case v.is('"'):
		got = "the text " + text.Quote(v.string())
	case len(got) > 40:
		got = got[:40] + "…"
	}
	return v.errorf("it must be %s, not %s", want, got)
}

// children yields the items of a list, or the keys and values of an object in
// turn. They carry the name of v until they are given their own.
func (v node) children() iter.Seq2[int, node] {
	return func(yield func(int, node) bool) {
		child := v
		child.start = skipSpace(v.content, v.start+1)
		for i := 0; child.start < v.end-1; i++ {
			child.end, _ = skipValue(v.content, child.start)
			if !yield(i, child) {
				return
			}
			child.start = skipSpace(v.content, skipSpace(v.content, child.end)+1)
		}
	}
}

// at names v as item i of its list.
func (v node) at(i int) node {
	v.name += "[" + strconv.Itoa(i) + "]"
	return v
}

// string returns the text v without quotes and escapes, or "" for another value.
func (v node) string() (s string) {
	if v.is('"') {
		_ = json.Unmarshal([]byte(v.text()), &s) // the syntax is valid
	}
	return s
}

func (v node) number() (float64, error) {
	if !v.isNumber() {
		return 0, v.mismatch("a number")
	}
	x, err := strconv.ParseFloat(v.text(), 64)
	if err != nil {
		return 0, v.mismatch("within the range of a 64-bit float")
	}
	return x, nil
}

// An object is a JSON object without a repeated key.
type object struct {
	node
	keys   []string
	values []node
}

func (v node) object() (object, error) {
	const maxKeys = 32
	o := object{node: v}
	if !v.is('{') {
		return o, v.mismatch("an object in braces")
	}
	for i, child := range v.children() {
		if i%2 == 1 {
			child.name = strings.TrimPrefix(v.name+"."+o.keys[i/2], ".")
			o.values = append(o.values, child)
			continue
		}
		key := child.string()
		if slices.Contains(o.keys, key) {
			return o, child.errorf("the key %s is given twice", text.Quote(key))
		}
		if len(o.keys) == maxKeys {
			return o, child.errorf("there are more keys than the limit of %d", maxKeys)
		}
		o.keys = append(o.keys, key)
	}
	return o, nil
}

// allow checks that o has no other keys than these.
func (o object) allow(known ...string) error {
	for i, key := range o.keys {
		if !slices.Contains(known, key) {
			at := o.values[i]
			at.name = o.name
			return at.errorf("unknown key %s; the keys here are %s", text.Quote(key), strings.Join(known, ", "))
		}
	}
	return nil
}

// get returns the value of a key, unless it is absent or null.
func (o object) get(key string) (node, bool) {
	if i := slices.Index(o.keys, key); i >= 0 && !o.values[i].isNull() {
		return o.values[i], true
	}
	return node{}, false
}

func (o object) need(key string) (node, error) {
	if i := slices.Index(o.keys, key); i >= 0 {
		return o.values[i], nil
	}
	return node{}, o.errorf("the key %q is missing", key)
}
