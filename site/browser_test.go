package main

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ineireg/ineireg/internal/browsertest"
)

var everyPage = flag.Bool("everypage", false, "open every page in Chromium, and not one of each kind")

// mostBytes limits all that the playground loads, gzipped.
const mostBytes = 3_500_000

// A visit is a browser on the project's site, which is served from a folder
// below the root of its host.
type visit struct {
	*browsertest.Tab
	*testing.T
	base string
}

// One browser serves all these tests, since it is slow to start.
func TestInChromium(t *testing.T) {
	browsertest.Require(t)
	s := projectSite(t)
	if err := s.addProgram(); err != nil {
		t.Fatal(err)
	}
	var requested sync.Map
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		name, inFolder := strings.CutPrefix(r.URL.Path, "/folder/")
		content, exists := s.files[name]
		if !inFolder || !exists {
			t.Errorf("the browser asked for %s, which is missing", r.URL)
		}
		requested.Store(name, content)
		http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
	}))
	t.Cleanup(server.Close)
	v := visit{T: t, base: server.URL + "/folder/"}
	v.Tab = browsertest.Open(t, v.base+playgroundPath)

	v.explore()
	v.solve()
	var total int
	for name, content := range requested.Range {
		if !strings.HasSuffix(name.(string), ".gz") {
			content = pack(content.([]byte))
		}
		total += len(content.([]byte))
	}
	t.Logf("the playground loads %d bytes gzipped", total)
	if _, hasCharts := requested.Load("assets/echarts.min.js"); total > mostBytes || !hasCharts {
		t.Errorf("the playground loads %d bytes gzipped (ECharts counted: %t); the limit is %d", total, hasCharts, mostBytes)
	}

	v.Phone()
	for _, p := range s.pages {
		if *everyPage || p.Path == "index.html" || p == s.Manual[0] || p == s.Notebooks[0] {
			v.Navigate(v.base + p.Path)
			v.CheckCharts(bytes.Count(s.files[p.Path], []byte(`<figure class="ineireg-figure`)))
			v.fitsThePhone()
		}
	}
	v.playOnAPhone()
	if errors := v.Errors(); len(errors) > 0 {
		t.Errorf("the console has errors: %q", errors)
	}
}

// js formats an expression, with each value as a literal.
func js(format string, values ...any) string {
	for i, value := range values {
		values[i], _ = json.Marshal(value)
	}
	return fmt.Sprintf(format, values...)
}

func (v visit) do(statements string, values ...any) {
	v.Helper()
	browsertest.Eval[bool](v.Tab, "{"+js(statements, values...)+"}; true")
}

// holds fails the test unless a JavaScript condition is true now.
func (v visit) holds(condition string, values ...any) {
	v.Helper()
	if condition = js(condition, values...); !browsertest.Eval[bool](v.Tab, "Boolean("+condition+")") {
		v.Errorf("on %.200s, this is false: %s", browsertest.Eval[string](v.Tab, "location.href"), condition)
	}
}

func (v visit) text(selector string) string {
	v.Helper()
	return browsertest.Eval[string](v.Tab, js("document.querySelector(%s).textContent", selector))
}

func (v visit) focus(selector string) {
	v.Helper()
	v.do("document.querySelector(%s).focus()", selector)
}

// centre returns the middle of an element in the window.
func (v visit) centre(selector string) [2]float64 {
	v.Helper()
	return browsertest.Eval[[2]float64](v.Tab,
		js("(r => [r.x + r.width / 2, r.y + r.height / 2])(document.querySelector(%s).getBoundingClientRect())", selector))
}

func (v visit) fitsThePhone() {
	v.Helper()
	v.holds("document.documentElement.scrollWidth <= 360")
}
