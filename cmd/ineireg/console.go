package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"syscall"
	"time"
	"unicode/utf8"

	"golang.org/x/term"

	"github.com/ineireg/ineireg/internal/jsonout"
	"github.com/ineireg/ineireg/internal/text"
)

// A console is where a command prints: results to standard output, for which
// it is an io.Writer, and warnings and progress to standard error. It is not
// safe for concurrent use.
type console struct {
	stdout, stderr io.Writer
	err            error        // the first failure to write a result
	inputs         *text.Inputs // the files that the command has read
	notes          []string     // on how they were read
	host           host         // nil outside the playground

	lines   bool      // progress is wanted as whole lines, by a program that shows it
	columns int       // the width of standard error; 0 unless it is a terminal
	shown   int       // the width of the progress line now on it
	updated time.Time // when that line last changed
}

// A host is a standard error that is more than a terminal: the site's playground.
type host interface {
	Columns() int
	// Offer takes the whole result as "json" or "csv".
	Offer(format string, write func(io.Writer) error) error
	// Refused takes the error of reading the command's operand.
	Refused(err error)
}

// offer gives the host, if there is one, a result to download.
func (c *console) offer(object func() jsonout.Object, writeCSV func(io.Writer) error) error {
	if c.host == nil {
		return nil
	}
	writeJSON := func(w io.Writer) error { return jsonout.Write(w, object()) }
	return errors.Join(c.host.Offer("json", writeJSON), c.host.Offer("csv", writeCSV))
}

// refused returns an error of reading the operand, and lets the host show its place.
func (c *console) refused(err error) error {
	if c.host != nil {
		c.host.Refused(err)
	}
	return err
}

func newConsole(stdout, stderr io.Writer) *console {
	c := &console{stdout: stdout, stderr: stderr, updated: time.Now(), lines: os.Getenv("INEIREG_PROGRESS") != ""}
	if h, ok := stderr.(host); ok {
		c.host, c.columns = h, h.Columns()
	} else if f, ok := stderr.(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		c.columns = 80
		if width, _, err := term.GetSize(int(f.Fd())); err == nil && width > 0 {
			c.columns = width
		}
	}
	return c
}

// Write writes to standard output. A failure ends up in the exit status, so
// callers need not check.
func (c *console) Write(p []byte) (int, error) {
	c.clearProgress()
	n, err := c.stdout.Write(p)
	if errors.Is(err, syscall.EPIPE) { // the reader has seen enough, as head does
		return len(p), nil
	}
	if c.err == nil {
		c.err = err
	}
	return n, err
}

func (c *console) printf(format string, args ...any) {
	fmt.Fprint(c, text.PrintableLines(fmt.Sprintf(format, args...)))
}

// checkOutput refuses a flag's path if the command has read that file, under any
// name. Call it when all is read, and before the work. An empty path passes.
func (c *console) checkOutput(flag, path string) error {
	if name, found := c.inputs.Find(path); found {
		return fmt.Errorf("%s would replace the input %s", flag, name)
	}
	return nil
}

// warnf writes one line to standard error.
func (c *console) warnf(format string, args ...any) {
	c.clearProgress()
	fmt.Fprintln(c.stderr, "warning:", text.Printable(fmt.Sprintf(format, args...)))
}

// note warns of how an input was read, and keeps the notes for the result.
func (c *console) note(notes []string) {
	for _, note := range notes {
		c.warnf("%s", note)
	}
	c.notes = append(c.notes, notes...)
}

// progressf rewrites the progress line, at most ten times a second and only on
// a terminal or if $INEIREG_PROGRESS is set.
func (c *console) progressf(format string, args ...any) {
	if c.columns == 0 && !c.lines || time.Since(c.updated) < 100*time.Millisecond {
		return
	}
	if c.lines {
		fmt.Fprintln(c.stderr, "progress:", text.Printable(fmt.Sprintf(format, args...)))
		c.updated = time.Now()
		return
	}
	line := fmt.Sprintf("%-*.*s", c.shown, c.columns-1, text.Printable(fmt.Sprintf(format, args...)))
	fmt.Fprint(c.stderr, "\r"+line)
	c.shown, c.updated = utf8.RuneCountInString(line), time.Now()
}

func (c *console) clearProgress() {
	if c.shown > 0 {
		fmt.Fprintf(c.stderr, "\r%*s\r", c.shown, "")
		c.shown = 0
	}
}
