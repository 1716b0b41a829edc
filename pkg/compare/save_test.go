package compare

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/ineireg/ineireg/pkg/problems/suite"
)

func TestSave(t *testing.T) {
	const hostile = "=[a]_b & 50% #$^~{\\input{x}} <script>é η 表\n../c"
	named, methods := line, troubled()
	named.Name, methods[3].Name = hostile, hostile[1:]
	report := must(Run(t.Context(), []suite.Instance{named, unsolvable}, &Settings{Methods: methods, Evaluations: 40, Trials: 2}))
	report.Provenance = []string{hostile}
	dir := filepath.Join(t.TempDir(), "new", "report")
	if err := report.Save(dir); err != nil {
		t.Fatal(err)
	}
	read := func(name string) string { return string(must(os.ReadFile(filepath.Join(dir, name)))) }
	first := "1--a-b-50-input-x-script-c/"
	for pattern, want := range map[string]int{"*.pdf": 3, "*.svg": 3, first + "*.pdf": 12, first + "*.svg": 12, "2-problem-2/*.pdf": 8} {
		if got := must(filepath.Glob(filepath.Join(dir, pattern))); len(got) != want {
			t.Errorf("%s matches %v, want %d files", pattern, got, want)
		}
	}
	if page := read(first + pageFile); strings.Contains(page, "<script>é") || !strings.Contains(page, "choosy is left out: not today") {
		t.Error("the page holds the name as markup, or lacks the reason")
	}

	results := report.Comparisons[0].Results
	rows := must(csv.NewReader(strings.NewReader(read(first + resultsFile))).ReadAll())
	if len(rows) != 1+len(results) || rows[1][0][0] == '=' || rows[1][3] != "" || must(strconv.ParseFloat(rows[6][3], 64)) != results[5].Error {
		t.Errorf("results.csv is %q", rows)
	}
	var decoded struct {
		Methods []struct{ Error *float64 }
	}
	if err := json.Unmarshal([]byte(read(jsonFile)), &decoded); err != nil || decoded.Methods[0].Error != nil || *decoded.Methods[5].Error != results[5].Error {
		t.Errorf("the JSON gives %+v and %v", decoded, err)
	}
	if err := CheckFolder(dir); err != nil {
		t.Errorf("an earlier report cannot be replaced: %v", err)
	}

	defer func() { // a smaller report leaves nothing of this one, and all of the user's
		mine := filepath.Join(dir, first, "notes.txt")
		report.Comparisons = report.Comparisons[1:]
		if err := errors.Join(os.WriteFile(mine, nil, 0o600), report.Save(dir)); err != nil {
			t.Fatal(err)
		}
		left := append(must(filepath.Glob(filepath.Join(dir, "*", "*"))), must(filepath.Glob(filepath.Join(dir, "profile*")))...)
		if len(left) != 1 || left[0] != mine {
			t.Errorf("a second report leaves %v", left)
		}
	}()

	t.Run("LaTeX", func(t *testing.T) {
		if table := read(first + tableFile); !strings.Contains(table, `\textbackslash{}input\{x\}`) {
			t.Errorf("the name is not escaped in\n%s", table)
		}
		if _, err := exec.LookPath("pdflatex"); err != nil {
			t.Skip("pdflatex is not installed")
		}
		cmd := exec.CommandContext(t.Context(), "pdflatex", "-halt-on-error", "-no-shell-escape",
			`\documentclass{article}\begin{document}\input{table}\input{`+first+`table}\input{2-problem-2/table}\end{document}`)
		cmd.Dir = dir
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("%v\n%s", err, out)
		}
	})
}

func TestSaveLosesNothing(t *testing.T) {
	report := Report{Comparisons: make([]Comparison, 1)}
	table := filepath.Join(t.TempDir(), tableFile)
	if err := os.WriteFile(table, []byte("mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, dir := range []string{filepath.Dir(table), table, ""} {
		if err := report.Save(dir); err == nil || string(must(os.ReadFile(table))) != "mine" {
			t.Errorf("saving to %q gave %v", dir, err)
		}
	}
}
