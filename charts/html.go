package charts

import (
	"cmp"
	_ "embed"
	"encoding/json"
	"fmt"
	"html"
	"os"
	"regexp"
	"strings"
)

const (
	echartsVariable  = "INEIREG_ECHARTS"
	echartsURL       = "https://cdn.jsdelivr.net/npm/echarts@5.4.3/dist/echarts.min.js"
	echartsIntegrity = "sha384-BQKzmHvQLMCAnL3UtDBA1Al5tFjsCz1wrMlIUA1wkzo14DYkRWjywW+p9pCj0cwd"
)

var (
	//go:embed assets/page.css
	pageStyle string
	//go:embed assets/labels.js
	labelsScript string
	//go:embed assets/options.js
	optionsScript string
	//go:embed assets/figure.js
	figureScript string
)

// document collects the HTML of a page or of a notebook's output.
type document struct {
	body     strings.Builder
	previews [][]byte // the PNG of each figure
}

func (d *document) raw(markup string) { d.body.WriteString(markup) }

// element writes text, escaped, inside a tag.
func (d *document) element(tag, attributes, text string) {
	d.raw("<" + tag + attributes + ">" + escape(text) + "</" + tag + ">")
}

func escape(text string) string {
	return html.EscapeString(strings.ToValidUTF8(strings.ReplaceAll(text, "\x00", " "), "\uFFFD"))
}

func (d *document) caption(tag, text string) {
	if text != "" {
		d.element(tag, ` style="font-size:0.9em;margin:0.4em 0;text-align:left"`, text)
	}
}

func (d *document) block(b Block) error {
	if isNil(b) {
		return errNil
	}
	return b.writeHTML(d)
}

// figure writes the static picture, and the views with which the script
// replaces it. Elements have no id, so an output can appear twice on a page.
func (d *document) figure(f Figure) error {
	drawing, err := layOut(f, screenPoints)
	if err != nil {
		return err
	}
	views, err := json.Marshal(drawing.views()) // escapes <, > and &
	if err != nil {
		return err
	}
	d.raw(`<figure class="ineireg-figure tex2jax_ignore mathjax_ignore" style="margin:0.5em 0;max-width:720px">` + "\n")
	if err := d.standIn(drawing); err != nil {
		return err
	}
	fmt.Fprintf(&d.body, "\n<script type=\"application/json\">%s</script>\n", views)
	d.caption("figcaption", drawing.base().caption)
	d.raw("</figure>\n")
	return nil
}

// endsScript matches what would end a script element early, or hide its end.
var endsScript = regexp.MustCompile(`(?i)<(/script|!--)`)

// localECharts returns a script element that defines ECharts, or nothing if no
// local copy is named. The private exports keep it from require.js.
func localECharts() (string, error) {
	path := os.Getenv(echartsVariable)
	if path == "" {
		return "", nil
	}
	source, err := os.ReadFile(path)
	if err != nil {
		return "", fmt.Errorf("%s must name a copy of echarts.min.js: %w", echartsVariable, err)
	}
	return "<script>window.ineiregECharts ||= Promise.resolve((function (exports, module, define) {\n" +
		endsScript.ReplaceAllString(string(source), `\x3c$1`) + "\nreturn exports;})({}, {}));</script>\n", nil
}

// script returns the element that makes the figures before it interactive.
func script() string {
	var code strings.Builder
	for line := range strings.Lines(labelsScript + optionsScript + figureScript) {
		// Every chart in a notebook carries a copy, so comments stay behind.
		if line = strings.TrimSpace(line); line != "" && !strings.HasPrefix(line, "//") {
			code.WriteString(line + "\n")
		}
	}
	return fmt.Sprintf("<script>(function (source, integrity) {\n%s})(%q, %q);</script>\n", code.String(), echartsURL, echartsIntegrity)
}

// page returns b as a whole web page.
func page(b Block) ([]byte, error) {
	var d document
	if err := d.block(b); err != nil {
		return nil, err
	}
	if len(d.previews) > 0 {
		library, err := localECharts()
		if err != nil {
			return nil, err
		}
		d.raw(library + script())
	}
	return fmt.Appendf(nil, `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>%s</title>
<style>
%s</style>
</head>
<body>
<main>
%s</main>
</body>
</html>
`, escape(cmp.Or(titleOf(b), "ineireg")), pageStyle, d.body.String()), nil
}

func titleOf(b Block) string {
	switch b := b.(type) {
	case Page:
		return b.Title
	case *Page:
		return b.Title
	case Figure:
		if d, err := b.sketch(); err == nil {
			return d.base().title
		}
	}
	return ""
}
