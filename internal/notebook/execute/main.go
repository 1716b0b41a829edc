// Execute runs notebooks on the GoNB kernel and stores their outputs. It is
// what notebooks/launch --execute calls, from the root of the checkout.
//
//	execute [NAME...]
//
// A name is a path, or the start of a file name in notebooks/, such as 01.
// With no name it runs them all. A notebook that fails is left as it was.
package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/ineireg/ineireg/internal/notebook"
	"github.com/ineireg/ineireg/internal/output"
)

func main() {
	paths, err := find(os.Args[1:])
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(2)
	}
	status := 0
	for _, path := range paths {
		if err := refresh(path); err != nil {
			fmt.Fprintln(os.Stderr, err)
			status = 1
		}
	}
	os.Exit(status)
}

func find(names []string) ([]string, error) {
	if len(names) == 0 {
		names = []string{""}
	}
	var paths []string
	for _, name := range names {
		found, _ := filepath.Glob(filepath.Join("notebooks", name+"*.ipynb"))
		for _, path := range []string{name, filepath.Join("notebooks", name)} {
			if info, err := os.Stat(path); err == nil && !info.IsDir() {
				found = []string{path}
			}
		}
		if len(found) == 0 {
			return nil, fmt.Errorf("no notebook in notebooks/ starts with %q", name)
		}
		paths = append(paths, found...)
	}
	return paths, nil
}

func refresh(path string) error {
	start := time.Now()
	n, err := notebook.Execute(context.Background(), path)
	if err != nil {
		return err
	}
	if err := n.Check(); err != nil {
		return fmt.Errorf("%s is left as it was:\n%w", path, err)
	}
	data, err := n.Bytes()
	if err != nil {
		return err
	}
	outcome := "unchanged"
	if old, err := os.ReadFile(path); err != nil || !bytes.Equal(old, data) {
		outcome = "updated"
		if err := output.WriteFile(path, data); err != nil {
			return err
		}
	}
	fmt.Printf("%s: %s (%d kB, %.0f s)\n", path, outcome, len(data)/1000, time.Since(start).Seconds())
	return nil
}
