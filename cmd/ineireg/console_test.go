package main

import (
	"io"
	"math"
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
