package main

import (
	"bufio"
	"context"
	"errors"
	"io"
	"io/fs"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
)

var buildOnce = sync.OnceValues(func() (*site, error) { return build("..") })

// projectSite returns the site of this checkout, without the playground's program.
func projectSite(t *testing.T) *site {
	t.Helper()
	s, err := buildOnce()
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// smallSite builds the site of a checkout with these files.
func smallSite(t *testing.T, files map[string]string) *site {
	t.Helper()
	checkout, root := fstest.MapFS{}, t.TempDir()
	for name, content := range files {
		checkout[name] = &fstest.MapFile{Data: []byte(content)}
	}
	if err := os.CopyFS(root, checkout); err != nil {
		t.Fatal(err)
	}
	s, err := build(root)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func contains(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q is missing from:\n%.3000s", phrase, text)
		}
	}
}

func TestEveryLinkAndFormulaIsSound(t *testing.T) {
	for _, fault := range projectSite(t).check() {
		t.Error(fault)
	}
}

func TestNewPagesAppearByThemselves(t *testing.T) {
	s := smallSite(t, map[string]string{
		"README.md":      "# Project\n[z](docs/zebra.md#use-x--y-1) [code](pkg) ![a picture](docs/a.svg) [z](docs/zebra.md)",
		"docs/zebra.md":  "# Zebra <crossing> & co\n## Use `x` & y\n## Use x & y\n```csv file=a.csv\n<b>,$1,$2\n```\n[n](../notebooks/10-new.ipynb#The-End)",
		"docs/apple.md":  "No title.",
		"docs/a.svg":     "<svg/>",
		"pkg/program.go": "package pkg // <i>",
		"notebooks/10-new.ipynb": `{"nbformat": 4, "cells": [
			{"cell_type": "markdown", "source": "# New\n$x^*$ and $y^*$, not ` + "`$z$`" + `.\n\n<details><summary>Answer</summary>\n\n*Yes*\n\n</details>\n\n## The End"},
			{"cell_type": "code", "source": "!set up"},
			{"cell_type": "code", "source": "x := 1", "outputs": [{"output_type": "stream", "text": "<u>"}]}]}`,
	})
	if got := regexp.MustCompile(`(?s)class="pages".*README.html.*zebra.html.*apple.html">apple.md`); !got.Match(s.files["index.html"]) {
		t.Errorf("the landing page lacks the manual in the README's order:\n%s", s.files["index.html"])
	}
	for file, phrases := range map[string][]string{
		"README.html":                {`href="./docs/zebra.html#use-x--y-1"`, `href="./source/pkg.html"`, `src="./source/docs/a.svg"`},
		"docs/zebra.html":            {`id="use-x--y"`, `id="use-x--y-1"`, `>a.csv<`, `&lt;b&gt;`, `href="../notebooks/10-new.html#the-end"`},
		"notebooks/index.html":       {`href="../notebooks/10-new.html"`},
		"notebooks/10-new.html":      {`<msup><mi>y</mi>`, `<code>$z$</code>`, `<summary>Answer</summary>`, `<em>Yes</em>`, `&lt;u&gt;`, `id="the-end"`, `<details class="set-up">`},
		"source/pkg/program.go.html": {`<span class="kn">package</span>`, `&lt;i&gt;`},
	} {
		contains(t, string(s.files[file]), phrases...)
	}
}

func TestPagesInFoldersFormTiers(t *testing.T) {
	s := smallSite(t, map[string]string{
		"README.md":                "# Project\n[manual](docs) [guide](docs/guide) [last](docs/internals/core.md)",
		"CONTRIBUTING.md":          "# Contributing",
		"docs/README.md":           "# Manual\n[b](guide/start.md) [c](reference/cli.md#flags) [d](guide/games.md) [e](internals/core.md)",
		"docs/guide/games.md":      "# Games\n[flags](../reference/cli.md#flags) [top](../../README.md) ![a](a.svg) [lost](cli.md)",
		"docs/guide/start.md":      "# Start",
		"docs/guide/a.svg":         "<svg/>",
		"docs/reference/cli.md":    "# Command\n## Flags",
		"docs/reference/absent.md": "# Not in the index",
		"docs/internals/core.md":   "# Core",
	})
	var order []string
	for _, p := range s.Manual {
		if p.OpensTier() {
			order = append(order, p.Tier+":")
		}
		order = append(order, p.Title)
	}
	if got, want := strings.Join(order, " "), "Overview Manual Guide: Start Games Reference: Command Not in the index Internals: Core : Contributing"; got != want {
		t.Errorf("the order is %q, want %q", got, want)
	}
	contains(t, string(s.files["README.html"]), `href="./docs/README.html">manual`, `href="./docs/README.html">guide`)
	contains(t, string(s.files["playground.html"]), `href="./docs/reference/cli.html"`, `href="./docs/guide/games.html"`, `href="./docs/README.html"`)
	contains(t, string(s.files["docs/guide/games.html"]), `href="../../docs/reference/cli.html#flags"`, `src="../../source/docs/guide/a.svg"`, `<li class="tier">Guide`)
	contains(t, errors.Join(s.check()...).Error(), "docs/guide/games.md: the link to cli.md is broken")
}

func TestFaultsAreFound(t *testing.T) {
	s := smallSite(t, map[string]string{
		"README.md": `# Top
[a](docs/none.md) [b](docs/page.md#none) [c](#nor-this) ![d](lost.png) <a href="../outside">e</a> [f](/docs/page.html)
[sound](docs/page.md#page) [sound](#top) [not followed](https://example.org/none)`,
		"docs/page.md":      "# Page",
		"notebooks/a.ipynb": `{"nbformat": 4, "cells": [{"cell_type": "markdown", "source": "$\\unheard$"}]}`,
	})
	faults := errors.Join(s.check()...).Error()
	contains(t, faults, "notebooks/a.ipynb: in the formula", "docs/none.md", `"none"`, `"nor-this"`, "lost.png", "../outside", "to /docs/page.html")
	if n := strings.Count(faults, "README.md: "); n != 6 {
		t.Errorf("the README has %d faults, want 6:\n%s", n, faults)
	}
}

func TestTheLandingPictureIsTrue(t *testing.T) {
	for _, p := range projectSite(t).pages {
		picture, ok := p.Data.(homePicture)
		if !ok {
			continue
		}
		apart := func(a, b pixel) float64 { return math.Hypot(a.X-b.X, a.Y-b.Y) }
		if apart(picture.Answer, pixelAt(3, 1)) > 0.2 {
			t.Errorf("the star is at %v", picture.Answer)
		}
		for i, best := range picture.Best {
			if apart(best.End, picture.Answer) > 3 || apart(picture.Any[i].End, picture.Answer) < 30 {
				t.Errorf("run %d ends at %v with selection, and at %v without", i, best.End, picture.Any[i].End)
			}
		}
		return
	}
	t.Error("no page has the picture")
}

func TestWritingTouchesOnlyTheSitesOwnFiles(t *testing.T) {
	folder := t.TempDir()
	own := filepath.Join(folder, "CNAME")
	first, second := site{files: map[string][]byte{"docs/old.html": nil}}, site{files: map[string][]byte{"new.html": nil}}
	if err := errors.Join(checkFolder(folder), first.write(folder), os.WriteFile(own, nil, 0o600), checkFolder(folder), second.write(folder)); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]error{"CNAME": nil, "new.html": nil, "docs/old.html": fs.ErrNotExist} {
		if _, err := os.Stat(filepath.Join(folder, name)); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", name, err, want)
		}
	}
	for want, args := range map[string][]string{
		"holds other files": {"--out", "."}, "--out is empty": {"--out="}, "not a flag": {"folder"}, "--port": {"--port", "70000"}, "--out:": {"--out", own},
	} {
		if err := run(t.Context(), args, io.Discard); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", args, err, want)
		}
	}
}

func TestServingOnLoopback(t *testing.T) {
	folder := t.TempDir()
	if err := (&site{files: map[string][]byte{"index.html": []byte("hello")}}).write(folder); err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	r, w := io.Pipe()
	go func() { w.CloseWithError(serveFolder(ctx, folder, 0, w)) }()
	line, err := bufio.NewReader(r).ReadString('\n')
	address := regexp.MustCompile(`http://127\.0\.0\.1:\d+/`).FindString(line)
	if address == "" {
		t.Fatalf("it printed %q, %v", line, err)
	}
	response, err := http.Get(address)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if body, err := io.ReadAll(response.Body); string(body) != "hello" {
		t.Errorf("got %q, %v", body, err)
	}
}
