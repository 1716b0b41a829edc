package main

import (
	"bytes"
	"cmp"
	"io/fs"
	"path"
	"slices"
	"strings"
)

// manualPatterns match the manual's pages. Each folder in docs is a tier.
var manualPatterns = []string{"docs/*.md", "docs/*/*.md", "*.md"}

func isManualPage(source string) bool {
	return slices.ContainsFunc(manualPatterns, func(pattern string) bool {
		matches, _ := path.Match(pattern, source) // the patterns are valid
		return matches
	})
}

// manualIndex returns the file that lists the manual's pages.
func (s *site) manualIndex() string {
	if _, err := fs.Stat(s.checkout, "docs/README.md"); err == nil {
		return "docs/README.md"
	}
	return "README.md"
}

func (s *site) addManual() error {
	sources, err := s.readingOrder()
	if err != nil {
		return err
	}
	for _, source := range sources {
		text, err := fs.ReadFile(s.checkout, source)
		if err != nil {
			return err
		}
		p := s.add(&page{Path: pagePath(source), Source: source, Template: "article", Section: "Manual", Tier: tierOf(source)})
		if p.Body, err = p.markdown(string(text), nil); err != nil {
			return err
		}
		s.Manual = append(s.Manual, p)
	}
	s.Manual[0].Title = "Overview"
	chain(s.Manual)
	return nil
}

// readingOrder returns the README and the index, and then the other pages in the
// order of the index's links. The pages of a folder stay together.
func (s *site) readingOrder() ([]string, error) {
	index := s.manualIndex()
	links, err := fs.ReadFile(s.checkout, index)
	if err != nil {
		return nil, err
	}
	first := slices.Compact([]string{"README.md", index})
	var sources []string
	for _, pattern := range manualPatterns {
		matches, _ := fs.Glob(s.checkout, pattern) // the patterns are valid
		sources = append(sources, matches...)
	}
	sources = slices.DeleteFunc(sources, func(source string) bool { return slices.Contains(first, source) })

	// The table of pages comes last, so a page's last link gives its place.
	place := func(source string) int {
		link := "(" + strings.TrimPrefix(source, path.Dir(index)+"/")
		return cmp.Or(bytes.LastIndex(links, []byte(link+")"))+1, bytes.LastIndex(links, []byte(link+"#"))+1, len(links))
	}
	slices.SortStableFunc(sources, func(a, b string) int { return cmp.Compare(place(a), place(b)) })
	tierPlace := map[string]int{}
	for i, source := range slices.Backward(sources) {
		tierPlace[path.Dir(source)] = i
	}
	slices.SortStableFunc(sources, func(a, b string) int { return cmp.Compare(tierPlace[path.Dir(a)], tierPlace[path.Dir(b)]) })
	return append(first, sources...), nil
}

func tierOf(source string) string {
	folder, inDocs := strings.CutPrefix(path.Dir(source), "docs/")
	if !inDocs {
		return ""
	}
	return strings.ToUpper(folder[:1]) + folder[1:]
}

// OpensTier reports whether the page before this one is of another tier.
func (p *page) OpensTier() bool { return p.Previous != nil && p.Previous.Tier != p.Tier }

// Doc returns the address, from this page, of the manual's first page with a
// name such as "games" or "reference/games", whatever its folder in docs. If there
// is none, the link is broken, for check to find.
func (p *page) Doc(name string) string {
	for _, other := range p.Site.Manual {
		if strings.HasPrefix(other.Source, "docs/") && strings.HasSuffix(other.Source, "/"+name+".md") {
			return p.Link(other.Path)
		}
	}
	return p.Link(name + ".html")
}
