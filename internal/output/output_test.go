package output

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func holds(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s holds %.20q, %v; want %q", path, got, err, want)
	}
}

func TestAFailedWriteLeavesTheOldFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "table.csv")
	check(t, WriteFile(path, []byte("old")))
	full := errors.New("the disk is full")
	err := Write(path, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<20))
		holds(t, path, "old")
		return full
	})
	if !errors.Is(err, full) || !strings.Contains(err.Error(), path) {
		t.Errorf("got the error %v", err)
	}
	holds(t, path, "old")
	check(t, WriteFile(path, []byte("new")))
	holds(t, path, "new")
	if entries, _ := os.ReadDir(dir); len(entries) != 1 {
		t.Errorf("the folder holds %v", entries)
	}
}

func TestLinksAndPermissionsStay(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("it needs Unix's links and permissions")
	}
	dir := t.TempDir()
	link, target := filepath.Join(dir, "link"), filepath.Join(dir, "target")
	check(t, os.Symlink("target", link))
	check(t, WriteFile(link, []byte("first")))
	check(t, os.Chmod(target, 0o640))
	check(t, WriteFile(link, []byte("second")))
	holds(t, target, "second")
	if info, _ := os.Stat(target); info.Mode() != 0o640 {
		t.Errorf("the mode is now %v", info.Mode())
	}
}

func TestErrorsNameTheTarget(t *testing.T) {
	dir := t.TempDir()
	err := WriteFile(filepath.Join(dir, "missing", "a.csv"), nil)
	if !errors.Is(err, fs.ErrNotExist) || strings.Contains(err.Error(), ".tmp") {
		t.Errorf("got the error %v", err)
	}
	if WriteFile(dir, nil) == nil || Check(dir) == nil {
		t.Error("a folder passes for a file")
	}
}
