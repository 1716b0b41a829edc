// Package output writes files so that a failure loses nothing. Each is written
// beside its target, and takes the target's name only once it is whole.
package output

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// WriteFile is [Write] for content that is ready.
func WriteFile(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Write makes the file at path hold what content writes, or else leaves it as it
// was. The writer is buffered. A file that is replaced keeps its permissions, and
// a symbolic link is followed. A pipe or a device is written in place.
func Write(path string, content func(io.Writer) error) error {
	if err := write(path, content); err != nil {
		return fmt.Errorf("writing %s: %w", path, withoutPath(err))
	}
	return nil
}

func write(path string, content func(io.Writer) error) error {
	old, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return replace(followLinks(path), nil, content)
	}
	// A rename would go ahead even if the file is read-only.
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	if old != nil && !old.Mode().IsRegular() {
		return errors.Join(fill(file, content), file.Close())
	}
	if err := file.Close(); err != nil {
		return err
	}
	return replace(followLinks(path), old, content)
}

// replace writes a draft and renames it. Old is nil if the target is new.
func replace(target string, old fs.FileInfo, content func(io.Writer) error) error {
	folder, _ := filepath.Split(target)
	name := fmt.Sprintf("%s.ineireg-%016x.tmp", folder, rand.Uint64())
	draft, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer os.Remove(name) // unless it has been renamed
	defer draft.Close()
	if old != nil {
		_ = draft.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	if err := fill(draft, content); err != nil {
		return err
	}
	if err := draft.Sync(); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	if err := draft.Close(); err != nil {
		return err
	}
	return os.Rename(name, target)
}

func fill(file *os.File, content func(io.Writer) error) error {
	w := bufio.NewWriterSize(file, 1<<16)
	if err := content(w); err != nil {
		return err
	}
	return w.Flush()
}

// followLinks returns where a symbolic link leads, even if no file is there yet.
func followLinks(path string) string {
	const maxLinks = 40
	for range maxLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			folder, _ := filepath.Split(path) // not cleaned, since ".." may follow a link
			target = folder + target
		}
		path = target
	}
	return path
}

// Remove deletes what an earlier run left at path, if there is such a file.
func Remove(path string) error {
	if info, err := os.Lstat(path); err != nil || info.IsDir() {
		return nil
	}
	return os.Remove(path)
}

// Check refuses a path at which no file can be written, so that a command can
// say so before its work.
func Check(path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return errors.New("it is a folder, not a file")
	}
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return fmt.Errorf("there is no folder %s", filepath.Dir(path))
	}
	return nil
}

// withoutPath keeps the draft's name out of a message.
func withoutPath(err error) error {
	switch err := err.(type) { //nolint:errorlint // an error that wraps one of these has more to say
	case *fs.PathError:
		return err.Err
	case *os.LinkError:
		return err.Err
	}
	return err
}
