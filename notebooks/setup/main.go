// Setup lets the cells of a notebook import the module that the notebook lies
// in, without a network. Each notebook runs it in its first cell.
package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

func main() {
	if err := joinWorkspace(os.Getenv("GONB_TMP_DIR")); err != nil {
		fmt.Fprintln(os.Stderr, "setup:", err)
		os.Exit(1)
	}
}

// joinWorkspace makes a workspace of the current module and the one in which
// the kernel builds the cells.
func joinWorkspace(cells string) error {
	if cells == "" {
		return errors.New("run this from a cell of a notebook, on the GoNB kernel")
	}
	goMod, err := exec.Command("go", "env", "GOMOD").Output()
	if err != nil {
		return fmt.Errorf("go env: %w", err)
	}
	err = os.Remove(filepath.Join(cells, "go.work")) // the cell may run again
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	cmd := exec.Command("go", "work", "init", ".", filepath.Dir(strings.TrimSpace(string(goMod))))
	cmd.Dir, cmd.Stderr = cells, os.Stderr
	return cmd.Run()
}
