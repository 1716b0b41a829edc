package main

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// plants maximises 7 − 3a − 3b for a + b ≥ 10, with both from 0 to 8.
const plants = "g3 1 1 0\n2 1 1\n0 0\n0 0\n0 0 0\n0 0\n0 0 0 0 0\n2 2\n0 0\n0 0 0 0 0\n" +
	"C0\nn0\nO0 1\nn7\nr\n2 10\nb\n0 0 8\n0 0 8\nJ0 2\n0 1\n1 1\nG0 2\n0 -3\n1 -3\n"

// callAsAMPL returns the exit status, and the message and the other words of the solution,
// with its numbers rounded.
func callAsAMPL(t *testing.T, content string, words ...string) (status int, message, rest string) {
	t.Helper()
	stub := filepath.Join(t.TempDir(), "a.b")
	for name, content := range map[string]string{".nl": content, ".col": "a\nb\n", ".sol": "stale"} {
		if err := os.WriteFile(stub+name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	status = execute(t.Context(), append([]string{stub, "-AMPL"}, words...), new(bytes.Buffer), new(bytes.Buffer))
	solution, _ := os.ReadFile(stub + ".sol")
	message, rest, _ = strings.Cut(string(solution), "\n\nOptions\n")
	fields := strings.Fields(rest)
	for k, field := range fields {
		if v, err := strconv.ParseFloat(field, 64); err == nil {
			fields[k] = strconv.FormatFloat(math.Round(v*1e5)/1e5+0, 'g', -1, 64)
		}
	}
	return status, message, strings.Join(fields, " ")
}

func TestAMPLOptions(t *testing.T) {
	for _, c := range []struct {
		environment string
		words       []string
		want        string
	}{
		{"", nil, "5 5 objno 0 0"},
		{`relax maximize = "2 * a" time_limit 30 json 0`, nil, "8 2 objno 0 0"},
		{`maximize=a`, []string{"maximize=b", "relax"}, "2 8 objno 0 0"},
		{`maximize1='a'+'b' maximize2='b'`, nil, "2 8 objno 0 0"},
		{"", []string{"within=3", "maximize=a + b"}, "5.5 5.5 objno 0 0"},
		{"range=b", []string{"range=b", "prices=all"}, "5 5 objno 0 0 suffix 4 1 10 0 0 range_min 1 2 suffix 4 1 10 0 0 range_max 1 8 " +
			"suffix 5 1 6 0 0 price 0 -3 suffix 5 1 10 0 0 price_min 0 -3 suffix 5 1 10 0 0 price_max 0 -3"},
	} {
		t.Setenv(amplOptions, c.environment)
		status, message, got := callAsAMPL(t, plants, c.words...)
		if want := "3 1 1 0 1 1 2 2 -3 " + c.want; status != exitDone || got != want {
			t.Errorf("%s %q: got status %d, %s: %s; want %s", c.environment, c.words, status, message, got, want)
		}
	}
}

func TestAMPLResultCodes(t *testing.T) {
	for _, c := range []struct {
		old, changed, option string
		status               int
		message, end         string
	}{
		{"g3 1 1 0", "g3 1 3 0 0.5", "relax=0", exitDone, "objective -23", "5 1 3 0 1 1 2 2 0.5 -3 5 5 objno 0 0"},
		{"2 10", "2 17", "relax=0", exitDone, "the set is empty", "1 0 2 0 objno 0 200"},
		{"b\n0 0 8\n0 0 8\nJ0 2\n0 1", "b\n3\n3\nJ0 2\n0 2", "relax=0", exitDone, "diverged", "objno 0 300"},
		{"", "", "max_evaluations=1", exitDone, "limit", "objno 0 400"},
		{"0 0 0 0 0", "0 1 0 0 0", "relax=0", exitBadInput, `"b" is integer`, "objno 0 500"},
		{"", "", "colour=red", exitBadInput, `unknown option "colour"`, "objno 0 500"},
		{"", "", "tol", exitBadInput, "the option tol cannot be", "objno 0 500"},
	} {
		status, message, got := callAsAMPL(t, strings.Replace(plants, c.old, c.changed, 1), c.option)
		if status != c.status || !strings.Contains(message, c.message) || !strings.HasSuffix(got, c.end) {
			t.Errorf("want %s: got status %d, %s: %s", c.message, status, message, got)
		}
	}
	if status, message, _ := callAsAMPL(t, "no model"); status != exitBadInput || message != "" {
		t.Errorf("without a header: got status %d, and the solution %q", status, message)
	}
}

func TestTheShortVersionIsDotted(t *testing.T) {
	var out bytes.Buffer
	if status := execute(t.Context(), []string{"-v"}, &out, &out); status != exitDone || !regexp.MustCompile(`^ineireg v\d+\.\d+\.\d+`).Match(out.Bytes()) {
		t.Errorf("got status %d and %q", status, &out)
	}
}
