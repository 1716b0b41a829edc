//go:build unix

package notebooks_test

import (
	"encoding/json"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// withMocks runs a command with only mock programs on PATH, each of which
// records its arguments and then runs its script. It returns all that was said.
func withMocks(t *testing.T, home string, mocks map[string]string, cmd *exec.Cmd) (string, error) {
	bin := t.TempDir()
	for _, name := range strings.Fields("bash cat dirname mkdir sed uname") {
		if err := os.Symlink(must(exec.LookPath(name))(t), filepath.Join(bin, name)); err != nil {
			t.Fatal(err)
		}
	}
	for name, script := range mocks {
		script = "#!/bin/sh\necho \"" + name + " $*\" >>\"$HOME/calls\"\n" + script
		if err := os.WriteFile(filepath.Join(bin, name), []byte(script), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	cmd.Env = []string{"PATH=" + bin, "HOME=" + home}
	out, err := cmd.CombinedOutput()
	calls, _ := os.ReadFile(filepath.Join(home, "calls"))
	return string(out) + string(calls), err
}

func TestLaunch(t *testing.T) {
	with := func(changes map[string]string, without ...string) map[string]string {
		mocks := map[string]string{
			"go": "", "gonb": "", "goimports": "", "gopls": "", "jupyter": "", "jupyter-nbconvert": "", "jupyter-lab": "echo 4.1.0",
		}
		maps.Copy(mocks, changes)
		for _, name := range without {
			delete(mocks, name)
		}
		return mocks
	}
	for _, c := range []struct {
		name         string
		mocks        map[string]string
		args         []string
		fails        bool
		want, unseen string
	}{
		{"all present", with(nil), []string{"--no-browser"}, false, "/lab/tree/notebooks/" + startPage + " --no-browser", "go install"},
		{"execute", with(nil), []string{"--execute", "01"}, false, "go run ./internal/notebook/execute 01", "gonb --install"},
		{"one tool missing", with(nil, "gopls"), nil, false, "go install golang.org/x/tools/gopls@v0.23.0", "gonb@"},
		{"no Go", with(nil, "go"), nil, true, "Install Go", "jupyter-lab"},
		{"no network", with(map[string]string{"go": "exit 1"}, "gonb"), nil, true, "    go install github.com/janpfeifer/gonb@v0.11.4", "jupyter-lab"},
		{"old JupyterLab, no Python", with(map[string]string{"jupyter-lab": "echo 3.6.0"}), nil, true, "needs Python 3.11", "default_url"},
		{"no venv", with(map[string]string{"python3": `test "$1" = -c`}, "jupyter-lab"), nil, true, "python3-venv", "default_url"},
	} {
		out, err := withMocks(t, t.TempDir(), c.mocks, exec.Command("./launch", c.args...))
		if (err != nil) != c.fails || !strings.Contains(out, c.want) || strings.Contains(out, c.unseen) {
			t.Errorf("%s: it ends with %v; want %q and no %q in\n%s", c.name, err, c.want, c.unseen, out)
		}
	}
}

func TestPostBuild(t *testing.T) {
	home := t.TempDir()
	out, err := withMocks(t, home, map[string]string{
		"go": `echo "into $GOBIN: $*"`, "gonb": "", "goimports": "", "gopls": "", "jupyter": "", "jupyter-lab": `cat >"$HOME/workspace"`,
	}, exec.Command("../binder/postBuild"))
	if err != nil || !strings.Contains(out, "into "+home+"/.local/bin: install ./cmd/ineireg") {
		t.Errorf("it ends with %v, and must install the command:\n%s", err, out)
	}
	for _, name := range []string{"workspace", ".jupyter/jupyter_notebook_config.json"} {
		if data := must(os.ReadFile(filepath.Join(home, name)))(t); !json.Valid(data) || !strings.Contains(string(data), "notebooks/"+startPage) {
			t.Errorf("%s does not open the start page:\n%s", name, data)
		}
	}
}

func TestManualOpensRendered(t *testing.T) {
	const show = `cat "$JUPYTER_CONFIG_PATH/labconfig/default_setting_overrides.json"`
	mocks := map[string]string{
		"go": `echo "$HOME"`, "gonb": "", "goimports": "", "gopls": "", "date": "",
		"jupyter": "", "jupyter-nbconvert": "", "jupyter-lab": "echo 4.4.9; " + show,
	}
	for _, cmd := range []*exec.Cmd{exec.Command("./launch"), exec.Command("../binder/start", "jupyter-lab")} {
		out, err := withMocks(t, t.TempDir(), mocks, cmd)
		if err != nil || !strings.Contains(out, `"markdown": "Markdown Preview"`) {
			t.Errorf("%s ends with %v, and JupyterLab finds no default viewer:\n%s", cmd.Path, err, out)
		}
	}
}

func TestSetUpCell(t *testing.T) {
	script := strings.TrimSuffix(strings.TrimPrefix(setUpCell, "!"), "%noautoget")
	cells := workspace(t.TempDir())
	cells.goCommand(t, "mod", "init", "cells")
	run := func(folder string) ([]byte, error) {
		cmd := exec.Command("bash", "-c", script)
		cmd.Dir, cmd.Env = folder, append(os.Environ(), "GONB_TMP_DIR="+string(cells), "GOWORK=")
		return cmd.CombinedOutput()
	}
	if out, err := run(t.TempDir()); err == nil || !strings.Contains(string(out), "go.mod file not found") {
		t.Errorf("outside a checkout it ends with %v, and says %q", err, out)
	}
	for _, folder := range []string{".", "../docs"} { // the second finds a workspace in place
		if out, err := run(folder); err != nil || len(out) > 0 {
			t.Fatalf("in %s it ends with %v, and says %q", folder, err, out)
		}
		cells.goCommand(t, "list", "github.com/ineireg/ineireg/charts")
	}
}
