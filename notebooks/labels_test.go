package notebooks_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ineireg/ineireg/internal/browsertest"
	"github.com/ineireg/ineireg/internal/notebook"
)

// checkLabels shows the pieces of HTML on one page, and checks the labels of their charts.
func checkLabels(t *testing.T, pieces []string) {
	t.Helper()
	browsertest.Require(t)
	dir := t.TempDir()
	library := must(os.ReadFile(os.Getenv("INEIREG_ECHARTS")))(t)
	page := `<!DOCTYPE html><meta charset="utf-8"><script src="echarts.js"></script>
		<script>window.ineiregECharts = Promise.resolve(echarts)</script>` + strings.Join(pieces, "\n")
	for name, content := range map[string][]byte{"echarts.js": library, "page.html": []byte(page)} {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	tab := browsertest.Open(t, filepath.Join(dir, "page.html"))
	tab.CheckLabels()
	if errors := tab.Errors(); len(errors) > 0 {
		t.Errorf("the console has errors: %q", errors)
	}
}

func TestStoredLabels(t *testing.T) {
	var outputs []string
	for _, name := range names(t) {
		for _, c := range must(notebook.Read(name))(t).Cells {
			for _, o := range c.Outputs {
				outputs = append(outputs, string(o.Data["text/html"]))
			}
		}
	}
	checkLabels(t, outputs)
}
