package main

import (
	"bytes"
	"cmp"
	"embed"
	"fmt"
	"html/template"
	"io/fs"
	"os"
	"path"
	"strings"
)

//go:embed assets templates
var embedded embed.FS

// A site is a build in memory. All paths have forward slashes.
type site struct {
	root     string // of the checkout
	checkout fs.FS
	files    map[string][]byte
	pages    []*page
	faults   []error // what is wrong in a page, but does not stop the build

	Manual, Notebooks []*page // in reading order
	LocalECharts      bool
}

// A page is an HTML file of the site.
type page struct {
	Site     *site
	Path     string
	Source   string // its file in the checkout, if it has one
	Template string
	Section  string // its entry in the menu
	Tier     string // of the manual: its folder in docs, as a heading

	Title, Summary string
	Thumbnail      string // the path of a notebook's first picture
	Body           template.HTML
	Contents       []heading // of the second level
	Siblings       []*page
	Previous, Next *page
	Data           any // for its template

	anchors map[string]bool
}

type heading struct{ ID, Text string }

// Link returns the address, from this page, of a file of the site. Addresses
// are relative, so the site works in any folder of a host.
func (p *page) Link(file string) string {
	return cmp.Or(strings.Repeat("../", strings.Count(p.Path, "/")), "./") + file
}

// build renders the site of the checkout at root, all but the playground's program.
func build(root string) (*site, error) {
	s := &site{root: root, checkout: os.DirFS(root), files: map[string][]byte{}}
	for _, add := range []func() error{s.addAssets, s.addManual, s.addNotebooks, s.addHome, s.addPlayground, s.render} {
		if err := add(); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *site) add(p *page) *page {
	p.Site, p.anchors = s, map[string]bool{}
	s.pages, s.files[p.Path] = append(s.pages, p), nil
	return p
}

func (s *site) addAssets() error {
	names, err := fs.Glob(embedded, "assets/*")
	if err != nil {
		return err
	}
	for _, name := range names {
		if s.files[name], err = embedded.ReadFile(name); err != nil {
			return err
		}
	}
	if s.files["assets/site.css"], err = appendCodeStyle(s.files["assets/site.css"]); err != nil {
		return err
	}
	// Without a local copy, each chart's own script fetches ECharts from its CDN.
	if local := os.Getenv("INEIREG_ECHARTS"); local != "" {
		s.LocalECharts = true
		if s.files["assets/echarts.min.js"], err = os.ReadFile(local); err != nil {
			return fmt.Errorf("INEIREG_ECHARTS must name a copy of echarts.min.js: %w", err)
		}
	}
	return nil
}

// pagePath returns the page of a Markdown file or a notebook.
func pagePath(source string) string { return strings.TrimSuffix(source, path.Ext(source)) + ".html" }

// chain makes the pages a sequence.
func chain(pages []*page) {
	for i, p := range pages {
		p.Siblings, p.Title = pages, cmp.Or(p.Title, path.Base(p.Source))
		if i > 0 {
			p.Previous, pages[i-1].Next = pages[i-1], p
		}
	}
}

func (s *site) render() error {
	templates := map[string]*template.Template{}
	for _, p := range s.pages {
		if templates[p.Template] == nil {
			t, err := template.ParseFS(embedded, "templates/layout.html", "templates/"+p.Template+".html")
			if err != nil {
				return err
			}
			templates[p.Template] = t
		}
		var html bytes.Buffer
		if err := templates[p.Template].Execute(&html, p); err != nil {
			return err
		}
		s.files[p.Path] = html.Bytes()
	}
	return nil
}
