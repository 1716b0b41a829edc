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
	// Each part has its own browser, and so starts with nothing stored.
	part := func(name string, steps ...func(visit)) bool {
		ran := false
		t.Run(name, func(t *testing.T) {
			v := visit{T: t, base: server.URL + "/folder/"}
			v.Tab, ran = browsertest.Open(t, v.base+playgroundPath), true
			v.Wait(raced)
			for _, step := range steps {
				step(v)
			}
			if errors := v.Errors(); len(errors) > 0 {
				t.Errorf("the console has errors: %q", errors)
			}
		})
		return ran
	}
	part("explore", visit.explore, visit.takesTheNearerHandle, visit.racesATypedOperator)
	part("work", visit.keepsText, visit.resetsSettings, visit.explainsRefusals, visit.asksQuestions, visit.givesTheAnswerAway, visit.stopsAmongRanges, visit.abandonsARun)
	if part("solve", visit.solve) {
		checkDownload(t, &requested)
	}
	part("phone", func(v visit) { v.readOnAPhone(s) }, visit.playOnAPhone)
}

func checkDownload(t *testing.T, requested *sync.Map) {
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
}

func (v visit) readOnAPhone(s *site) {
	v.Phone()
	for _, p := range s.pages {
		if *everyPage || p.Path == "index.html" || p == s.Manual[0] || p == s.Notebooks[0] {
			v.Navigate(v.base + p.Path)
			v.CheckCharts(bytes.Count(s.files[p.Path], []byte(`<figure class="ineireg-figure`)))
			v.fitsThePhone()
		}
	}
	v.Navigate(v.base + s.Notebooks[0].Path)
	v.holds("!document.querySelector('.set-up pre').checkVisibility() && document.querySelector('.set-up pre').textContent.startsWith('!')")
	v.Navigate(v.base + "index.html")
	contains(v.T, v.text("section:has(#install)"), "go install ./cmd/ineireg", "go mod edit", "pip install")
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

// shows checks whether an element is in sight.
func (v visit) shows(selector string, want bool) {
	v.Helper()
	v.holds("(e => e.checkVisibility() && getComputedStyle(e).display !== 'none')(document.querySelector(%s)) === %s", selector, want)
}

func (v visit) click(selector string) {
	v.Helper()
	v.shows(selector, true)
	v.do("document.querySelector(%s).click()", selector)
}
