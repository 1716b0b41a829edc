// Package doctest runs the commands and the Go code of Markdown pages, and
// compares what they print with what the pages show. CONTRIBUTING.md has the rules
// for writing such a page.
package doctest

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/text"
)

// A Page is the fenced blocks of a Markdown file that do something.
type Page struct {
	Name string
	// Untested lists what the page exempts, each with its place and reason.
	Untested []string

	shell, code []*block // shell also has the files
}

type block struct {
	page string
	line int // of the first line of text
	text string
	file string // the name under which the text is saved, and not run
	// shown is the output under the block, and remarks are the pieces of output
	// in its comments.
	shown   *string
	remarks []string
}

func (b *block) errorf(format string, args ...any) error {
	return fmt.Errorf("%s:%d: %s", b.page, b.line, fmt.Sprintf(format, args...))
}

var (
	exemptBlock = regexp.MustCompile(`^(?:#|//) *Not tested:(.*)`)
	exemptLine  = regexp.MustCompile(`(?i)#.*\bnot tested:(.*)`)
	failingLine = regexp.MustCompile(`#.*\bexit status (\d+)`)
	// unfit matches commands that install, download, serve, take minutes, or
	// would start this test again. They fail without running unless exempted.
	unfit = regexp.MustCompile(`^[^#]*?(notebooks/launch|binder/|\.ci/run|\./bench|--serve|--global|` +
		`\b(?:go test|go get|go install \S+@|git clone|npm|pip3?|apt(?:-get)?|curl|wget|docker|jupyter|sudo)\b)`)
	printedLine = regexp.MustCompile(`(?m)^\s*fmt\.Print.*\)\s+// (.*)$`)
)

// Parse finds the blocks of a page.
func Parse(name string, source []byte) (*Page, error) {
	p := &Page{Name: name}
	var last *block // whose output may follow
	var lastNode ast.Node
	source = bytes.ReplaceAll(source, []byte("\r\n"), []byte("\n"))
	err := ast.Walk(goldmark.DefaultParser().Parse(text.NewReader(source)), func(node ast.Node, entering bool) (ast.WalkStatus, error) {
		fence, ok := node.(*ast.FencedCodeBlock)
		if !ok || !entering || fence.Lines().Len() == 0 {
			return ast.WalkContinue, nil
		}
		b := &block{page: name, line: 1 + bytes.Count(source[:fence.Lines().At(0).Start], []byte("\n")), text: string(fence.Lines().Value(source))}
		var tags []string
		if fence.Info != nil {
			tags = strings.Fields(string(fence.Info.Value(source)))
		}
		if i := slices.IndexFunc(tags, func(tag string) bool { return strings.HasPrefix(tag, "file=") }); i >= 0 {
			b.file, p.shell = strings.TrimPrefix(tags[i], "file="), append(p.shell, b)
			return ast.WalkContinue, nil
		}
		switch language := string(fence.Language(source)); {
		case language == "go" || language == "sh" || language == "bash":
			last, lastNode = b, node
			return ast.WalkContinue, p.add(b, language)
		case language == "shell" || language == "console" || language == "golang":
			return ast.WalkStop, b.errorf("fence code as sh or go, so that it is tested")
		case slices.Contains(tags, "output") || (language == "" || language == "text") && lastNode != nil && node.PreviousSibling() == lastNode:
			if last == nil || last.shown != nil {
				return ast.WalkStop, b.errorf("this output has no block of code before it")
			}
			last.shown = &b.text
		}
		return ast.WalkContinue, nil
	})
	return p, err
}

func (p *Page) add(b *block, language string) (err error) {
	if mark := exemptBlock.FindStringSubmatch(b.text); mark != nil {
		return p.exempt(b, mark[1])
	}
	if language == "go" {
		for _, match := range printedLine.FindAllStringSubmatch(b.text, -1) {
			b.remarks = append(b.remarks, match[1])
		}
		p.code = append(p.code, b)
		return nil
	}
	b.text, err = p.script(b)
	p.shell = append(p.shell, b)
	return err
}

// script applies the marks in the comments of commands.
func (p *Page) script(b *block) (string, error) {
	var script, command string
	for line := range strings.Lines(b.text) {
		if command += line; strings.HasSuffix(line, "\\\n") {
			continue
		}
		if mark := exemptLine.FindStringSubmatch(line); mark != nil {
			if err := p.exempt(b, mark[1]); err != nil {
				return "", err
			}
		} else if word := unfit.FindStringSubmatch(command); word != nil {
			script += fmt.Sprintf("echo 'a command with %s needs the comment # not tested: REASON'; exit 1\n", word[1])
		} else if status := failingLine.FindStringSubmatch(line); status != nil {
			script += fmt.Sprintf("status=0; { %s} || status=$?\n[ $status = %s ] || { echo \"exit status $status, not %[2]s\"; exit 1; }\n", command, status[1])
		} else {
			script += command
		}
		command = ""
	}
	return script + command, nil
}

func (p *Page) exempt(b *block, reason string) error {
	if len(strings.Fields(reason)) < 3 {
		return b.errorf("say in three words or more why this is not tested")
	}
	p.Untested = append(p.Untested, b.errorf("not tested:%s", reason).Error())
	return nil
}
