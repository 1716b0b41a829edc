package main

import (
	"encoding/base64"
	"fmt"
	"html"
	"html/template"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/alecthomas/chroma/v2/lexers"

	"github.com/ineireg/ineireg/internal/mathml"
	"github.com/ineireg/ineireg/internal/notebook"
)

// addNotebooks shows each notebook with the outputs that it was saved with.
func (s *site) addNotebooks() error {
	sources, _ := fs.Glob(s.checkout, "notebooks/*.ipynb") // the pattern is valid
	for _, source := range sources {
		n, err := notebook.Read(filepath.Join(s.root, source))
		if err != nil {
			return err
		}
		p := s.add(&page{Path: pagePath(source), Source: source, Template: "article", Section: "Notebooks"})
		firstCode := slices.IndexFunc(n.Cells, func(cell notebook.Cell) bool { return cell.Type == "code" })
		for i, cell := range n.Cells {
			if err := p.addCell(cell, i == firstCode); err != nil {
				return err
			}
		}
		s.Notebooks = append(s.Notebooks, p)
	}
	chain(s.Notebooks)
	s.add(&page{Path: "notebooks/index.html", Template: "gallery", Section: "Notebooks", Title: "Notebooks"})
	return nil
}

func (p *page) addCell(cell notebook.Cell, isFirstCode bool) error {
	source := string(cell.Source)
	switch cell.Type {
	case "markdown":
		text, err := p.markdown(p.liftFormulas(source))
		p.Body += text
		return err
	case "code":
		lexer := lexers.Get("go")
		isShell := strings.HasPrefix(source, "!")
		if isShell {
			lexer = lexers.Get("sh")
		}
		code := `<div class="code">` + highlight(lexer, source) + "</div>\n"
		if isShell && isFirstCode {
			code = `<details class="set-up"><summary>Set-up, for running this notebook</summary>` + code + "</details>\n"
		}
		p.Body += template.HTML(code)
	}
	for _, o := range cell.Outputs {
		p.Body += template.HTML(`<div class="output">` + p.output(o) + "</div>\n")
	}
	return nil
}

// output returns the richest form of an output.
func (p *page) output(o notebook.Output) string {
	png := string(o.Data["image/png"])
	if picture, err := base64.StdEncoding.DecodeString(png); err == nil && png != "" && p.Thumbnail == "" {
		p.Thumbnail = strings.TrimSuffix(p.Path, ".html") + ".png"
		p.Site.files[p.Thumbnail] = picture
	}
	switch {
	case o.Data["text/html"] != "":
		return string(o.Data["text/html"])
	case png != "":
		return `<img alt="Figure" src="data:image/png;base64,` + html.EscapeString(png) + `">`
	}
	return highlight(nil, string(o.Data["text/plain"]+o.Text)+o.Error)
}

// formulas matches $$…$$ and $…$ as groups, and what hides a dollar from them.
var formulas = regexp.MustCompile("(?s)```.*?```|`[^`\n]*`|<!--.*?-->|" + `\\\$|\$\$(.+?)\$\$|\$([^\s$](?:[^$]*[^\s$])?)\$`)

// liftFormulas puts marks in place of the formulas, as Jupyter does, so that
// Markdown does not read their stars and bars. The replacer turns each mark
// into MathML.
func (p *page) liftFormulas(source string) (string, *strings.Replacer) {
	var pairs []string
	source = formulas.ReplaceAllStringFunc(source, func(match string) string {
		groups := formulas.FindStringSubmatch(match)
		tex := groups[1] + groups[2]
		if tex == "" {
			return match
		}
		math, err := mathml.Convert(tex, groups[1] != "")
		if err != nil {
			p.fault(err)
			math = "<code>" + html.EscapeString(match) + "</code>"
		}
		mark := fmt.Sprintf("\ue000%d\ue000", len(pairs)) // a character for private use
		pairs = append(pairs, mark, math)
		return mark
	})
	return source, strings.NewReplacer(pairs...)
}
