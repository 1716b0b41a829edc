package main

import (
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestProgressShowsOnlyOnATerminal(t *testing.T) {
	for columns, want := range map[int]string{0: "done", 6: "\r12345\r     \rdone"} {
		var screen strings.Builder
		c := newConsole(&screen, &screen)
		c.columns, c.updated = columns, time.Time{}
		c.progressf("%d", 123456789)
		c.printf("done")
		if screen.String() != want {
			t.Errorf("with %d columns, got %q, want %q", columns, &screen, want)
		}
	}
}

func TestALostResultIsAFailure(t *testing.T) {
	r, closed := io.Pipe()
	r.Close()
	var stderr strings.Builder
	if exit := execute(t.Context(), []string{"solve", segment}, closed, &stderr); exit != exitBadInput || !strings.Contains(stderr.String(), "writing the result") {
		t.Errorf("exit status %d and the message %q", exit, &stderr)
	}
}

func TestBrief(t *testing.T) {
	if got := brief([]float64{math.Copysign(0, -1), 1.0 / 3}); got != "(0, 0.3333333)" {
		t.Errorf("got %s", got)
	}
	if got := brief(make([]float64, 1000)); len(got) > 80 || !strings.Contains(got, "all 1000 entries") {
		t.Errorf("got %s", got)
	}
}

func TestTextFromAFileCannotSteerTheTerminal(t *testing.T) {
	const name = "x\x1b[2J\u202e"
	model := "NAME\nROWS\n N c\n G " + name + "\nCOLUMNS\n " + name + " c 1 " + name + " 1\nRHS\n b " + name + " 2\n"
	for _, args := range [][]string{
		{"solve", tempFile(t, "a.mps", model+"ENDATA\n")},
		{"solve", tempFile(t, "a.mps", model+"BOUNDS\n UP b "+name+" 1\nENDATA\n")},
		{"game", tempFile(t, "a.csv", ",a,b\n"+name+",1,0\nd,0,1\n")},
		{"game", name + ".csv"},
		{"solve", "--" + name},
	} {
		r := invoke(t.Context(), args...)
		if shown := r.stdout + r.stderr; strings.ContainsAny(shown, "\x1b\u202e") || !strings.Contains(shown, `[2J\u202e`) {
			t.Errorf("%q shows %q", args, shown)
		}
	}
}

func TestAnOutputNeverReplacesAnInput(t *testing.T) {
	const problem = `{"F": {"type": "affine", "matrix": "a.csv", "offset": [-1]}}`
	path := tempFile(t, "problem", problem)
	matrix, page := filepath.Join(filepath.Dir(path), "a.csv"), filepath.Join(filepath.Dir(path), "a.html")
	if err := errors.Join(os.WriteFile(matrix, []byte("2\n"), 0o600), os.Link(matrix, page)); err != nil {
		t.Fatal(err)
	}
	invoke(t.Context(), "solve", path, "--html", path).refused(t, "--html would replace the input")
	invoke(t.Context(), "solve", path, "--html", page).refused(t, "would replace the input", "a.csv")
	invoke(t.Context(), "game", matrix, "--html", page).refused(t, "would replace the input")
}

func TestAbsurdCountsAreRefused(t *testing.T) {
	invoke(t.Context(), "compare", "zero-sum", "--trials", "1e9").refused(t, "--trials", "at most")
	invoke(t.Context(), "compare", "zero-sum", "--evaluations", "1e14").refused(t, "--evaluations", "at most")
	invoke(t.Context(), "compare", "zero-sum", "--seeds", "1000", "--size", "5000").refused(t, "memory")
}
