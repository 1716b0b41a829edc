package notebooks_test

import (
	"bytes"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/ineireg/ineireg/internal/notebook"
)

// workspace is a folder with a module, cells, that can import the checkout.
type workspace string

func (w workspace) goCommand(t *testing.T, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Env, cmd.Stderr = string(w), append(os.Environ(), "GOWORK="), &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("go %s: %v\n%s", args[0], err, &stderr)
	}
	return string(out)
}

// importer reads the compiled packages on which a command depends.
func (w workspace) importer(t *testing.T, command string) types.Importer {
	files := map[string]string{}
	for line := range strings.SplitSeq(w.goCommand(t, "list", "-deps", "-export", "-f", "{{.ImportPath}} {{.Export}}", command), "\n") {
		path, file, _ := strings.Cut(line, " ")
		files[path] = file
	}
	return importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(files[path]) })
}

// TestCode runs each cell and each answer as a process of its own, as GoNB does,
// and holds the prose to what they print. With -v it shows what that is.
func TestCode(t *testing.T) {
	var answers []string
	t.Run("run", func(t *testing.T) { runAll(t, &answers) })
	t.Run("labels of the answers", func(t *testing.T) { checkLabels(t, answers) })
}

// runAll collects the pages of charts that the answers make.
func runAll(t *testing.T, answers *[]string) {
	var mu sync.Mutex
	dependOnLibrary(t)
	w := workspace(t.TempDir())
	w.goCommand(t, "mod", "init", "cells")
	w.goCommand(t, "work", "init", ".", must(filepath.Abs(".."))(t))
	std := strings.Fields(w.goCommand(t, "list", "std"))

	for _, name := range names(t) {
		command := strings.TrimSuffix(name, ".ipynb")
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			n := must(notebook.Read(name))(t)
			printed, pages := w.run(t, n, command, std)
			if err := n.CheckNumbers(printed); err != nil {
				t.Error(err)
			}
			mu.Lock()
			defer mu.Unlock()
			*answers = append(*answers, pages...)
		})
	}
	t.Run("05 with a third firm", func(t *testing.T) {
		t.Parallel()
		n := must(notebook.Read("05-your-own-problem.ipynb"))(t)
		for i, c := range n.Cells {
			more := strings.Replace(string(c.Source), "firms = []party{", `firms = []party{{"C", "2 + sum('C*')^2"}, `, 1)
			n.Cells[i].Source = notebook.Text(more)
		}
		n.Cells = slices.DeleteFunc(n.Cells, func(c notebook.Cell) bool { return c.Type != "code" })
		printed, _ := w.run(t, n, "third-firm", std)
		all := strings.Join(slices.Collect(maps.Values(printed)), "")
		for _, want := range []string{"C2 is ", "The answer is accepted", "least C1", "not-monotone"} {
			if !strings.Contains(all, want) {
				t.Errorf("no cell prints %q", want)
			}
		}
	})
}

// run builds a notebook as a command. It returns what each of its runs prints,
// and the pages of charts that its answers make.
func (w workspace) run(t *testing.T, n *notebook.Notebook, command string, std []string) (printed map[notebook.Run]string, pages []string) {
	program := must(n.Program("cells/"+command, std))(t)
	if err := program.Write(filepath.Join(string(w), command)); err != nil {
		t.Fatal(err)
	}
	scratch := t.TempDir()
	w.goCommand(t, "build", "-ldflags=-s -w", "-o", scratch, "./"+command)
	if err := program.CheckErrors(w.importer(t, "./"+command)); err != nil {
		t.Error(err)
	}
	printed = map[notebook.Run]string{}
	for _, run := range program.Runs {
		var stdout, stderr bytes.Buffer
		cmd := exec.CommandContext(t.Context(), filepath.Join(scratch, command), run.String())
		cmd.Env = append(os.Environ(), "TMPDIR="+scratch, "TMP="+scratch, "INEIREG_ECHARTS=", "GONB_PIPE=")
		cmd.Stdout, cmd.Stderr = &stdout, &stderr
		if err := cmd.Run(); err != nil || stderr.Len() > 0 {
			t.Errorf("%v: %v\n%s", run, err, &stderr)
		}
		// The names of temporary files have digits that no cell computed.
		printed[run] = savedAs.ReplaceAllString(stdout.String(), "")
		t.Logf("%v prints\n%s", run, printed[run])
		for _, match := range savedAs.FindAllStringSubmatch(stdout.String(), -1) {
			if run.Answer > 0 {
				pages = append(pages, string(must(os.ReadFile(match[1]))(t)))
			}
		}
	}
	return printed, pages
}

var savedAs = regexp.MustCompile(`: not in a notebook, so saved as (.*)`)
