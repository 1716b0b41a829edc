package main

import (
	"bytes"
	"cmp"
	"fmt"
	"html/template"
	"io/fs"
	"net/url"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/alecthomas/chroma/v2/lexers"
	"golang.org/x/net/html"
)

func (p *page) fault(err error) {
	p.Site.faults = append(p.Site.faults, fmt.Errorf("%s: %w", cmp.Or(p.Source, p.Path), err))
}

// resolve turns a link between files of the checkout into one between files of
// the site. It leaves a broken link as it is, for check to find.
func (p *page) resolve(link string) string {
	u, err := url.Parse(link)
	if err != nil || u.Scheme != "" || u.Host != "" {
		return link
	}
	target := p.Source
	if u.Path != "" {
		target = path.Join(path.Dir(p.Source), u.Path)
		file, err := p.Site.publish(target)
		if err != nil {
			return link
		}
		u.Path = p.Link(file)
	}
	if path.Ext(target) == ".ipynb" { // Jupyter's anchors keep capitals and punctuation
		u.Fragment = anchor(u.Fragment)
	}
	return u.String()
}

var pictures = []string{".png", ".svg", ".jpg", ".gif"}

// publish returns the site's file for a file or folder of the checkout. Source
// code and data get a page when they are first linked, so the site needs no
// repository beside it.
func (s *site) publish(source string) (string, error) {
	info, err := fs.Stat(s.checkout, source)
	if err != nil {
		return "", err
	}
	switch folder, ext := path.Dir(source), path.Ext(source); {
	case isManualPage(source), ext == ".ipynb" && folder == "notebooks":
		return pagePath(source), nil
	case source == "notebooks":
		return "notebooks/index.html", nil
	case source == ".":
		return "README.html", nil
	case info.IsDir() && (source == "docs" || folder == "docs"):
		return pagePath(s.manualIndex()), nil
	}
	// Some hosts leave out names that start with a dot.
	file := strings.ReplaceAll("source/"+source, "/.", "/dot-")
	var content []byte
	if !info.IsDir() {
		if content, err = fs.ReadFile(s.checkout, source); err != nil {
			return "", err
		}
		if slices.Contains(pictures, path.Ext(source)) || !utf8.Valid(content) {
			s.files[file] = content
			return file, nil
		}
	}
	file += ".html"
	if _, done := s.files[file]; done {
		return file, nil
	}
	p := s.add(&page{Path: file, Source: source, Template: "source", Title: source})
	if info.IsDir() {
		p.Data, err = s.list(source)
	} else {
		p.Body = template.HTML(highlight(lexers.Match(path.Base(source)), string(content)))
	}
	return file, err
}

// An entry is a line in the page of a folder.
type entry struct{ Name, File string }

func (s *site) list(folder string) (entries []entry, err error) {
	inside, err := fs.ReadDir(s.checkout, folder)
	if err != nil {
		return nil, err
	}
	for _, e := range inside {
		if strings.HasPrefix(e.Name(), ".") { // such as an editor leaves
			continue
		}
		file, err := s.publish(path.Join(folder, e.Name()))
		if err != nil {
			return nil, err
		}
		entries = append(entries, entry{e.Name(), file})
	}
	return entries, nil
}

// check returns the faults of the pages, with every link that leads to no file
// or no anchor of the site. Links to other hosts are not followed.
func (s *site) check() []error {
	links, anchors := map[*page][]string{}, map[string]bool{}
	for _, p := range s.pages {
		for tokens := html.NewTokenizer(bytes.NewReader(s.files[p.Path])); tokens.Next() != html.ErrorToken; {
			for _, a := range tokens.Token().Attr {
				switch a.Key {
				case "href", "src":
					links[p] = append(links[p], a.Val)
				case "id":
					anchors[p.Path+"#"+a.Val] = true
				}
			}
		}
	}
	for _, p := range s.pages {
		for _, link := range links[p] {
			if err := s.follow(p, link, anchors); err != nil {
				p.fault(fmt.Errorf("the link to %s is broken: %w", link, err))
			}
		}
	}
	return s.faults
}

func (s *site) follow(from *page, link string, anchors map[string]bool) error {
	u, err := url.Parse(link)
	if err != nil && !strings.HasPrefix(link, "data:") {
		return err
	}
	if err != nil || u.Scheme != "" || u.Host != "" {
		return nil
	}
	file := from.Path
	if u.Path != "" {
		file = path.Join(path.Dir(from.Path), u.Path)
	}
	switch _, exists := s.files[file]; {
	case !exists || path.IsAbs(u.Path):
		return fs.ErrNotExist
	case u.Fragment == "" || anchors[file+"#"+u.Fragment]:
	case file == playgroundPath && strings.Contains(u.Fragment, "="): // its state
	default:
		return fmt.Errorf("no heading has the anchor %q", u.Fragment)
	}
	return nil
}
