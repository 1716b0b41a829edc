// The script beside this file runs it in a folder with the released test data,
// below the released command and today's.
package released

import (
	"encoding/json"
	"errors"
	"math"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func run(t *testing.T, version string, args ...string) (output string, exit int) {
	t.Helper()
	command, err := filepath.Abs("../ineireg-" + version)
	if err != nil {
		t.Fatal(err)
	}
	out, err := exec.Command(command, args...).Output()
	if failure := new(exec.ExitError); errors.As(err, &failure) {
		return string(out), failure.ExitCode()
	} else if err != nil {
		t.Fatal(err)
	}
	return string(out), 0
}

func TestFlagsRemain(t *testing.T) {
	flag := regexp.MustCompile(`--[a-z][a-z0-9-]*`)
	help, _ := run(t, "old", "help")
	for _, command := range []string{"solve", "run", "game", "traffic", "compare", "paper"} {
		if !strings.Contains(help, "  "+command) { // it came later
			continue
		}
		before, _ := run(t, "old", "help", command)
		after, _ := run(t, "new", "help", command)
		if !flag.MatchString(before) {
			t.Errorf("the released help on %s lists no flag", command)
		}
		for _, name := range flag.FindAllString(before, -1) {
			if !slices.Contains(flag.FindAllString(after, -1), name) {
				t.Errorf("%s has lost %s", command, name)
			}
		}
	}
}

// commandsOn has the commands to run on each kind of file. A release may lack a kind.
var commandsOn = map[string][]string{
	"cmd/ineireg/testdata/small/*.json":    {"solve", "solve --method path", "solve --range all", "run --iterations 20 --step 0.1 --eta 0.1"},
	"pkg/problems/testdata/*.json":         {"solve"},
	"pkg/problems/testdata/hard/*.json":    {"solve"},
	"pkg/problems/testdata/*.mps":          {"solve --range all", "solve --select entropy"},
	"cmd/ineireg/testdata/small/*.csv":     {"game", "game --select entropy"},
	"cmd/ineireg/testdata/*.csv":           {"game"},
	"cmd/ineireg/testdata/*.efg":           {"game"},
	"pkg/problems/traffic/gmns/testdata/*": {"traffic"},
}

func TestFilesGiveTheSameAnswers(t *testing.T) {
	var calls [][]string
	for pattern, commands := range commandsOn {
		paths, _ := filepath.Glob(pattern)
		for _, path := range paths {
			for _, command := range commands {
				calls = append(calls, append(strings.Fields(command), path, "--json"))
			}
		}
	}
	compared := 0
	for _, args := range calls {
		t.Run(strings.Join(args, " "), func(t *testing.T) {
			before, oldExit := run(t, "old", args...)
			if oldExit == badInput { // the release refuses the file, or lacks a flag
				return
			}
			compared++
			after, newExit := run(t, "new", args...)
			if newExit != oldExit {
				t.Fatalf("the exit status was %d, and is %d: %s", oldExit, newExit, after)
			}
			var want, got map[string]any
			if err := errors.Join(json.Unmarshal([]byte(before), &want), json.Unmarshal([]byte(after), &got)); err != nil {
				t.Fatal(err)
			}
			for key := range want {
				_, present := got[key]
				if !present || oldExit == 0 && !slices.Contains(freeToChange, key) && !alike(want[key], got[key]) {
					t.Errorf("%s was %v, and is %v", key, want[key], got[key])
				}
			}
		})
	}
	if compared < 20 {
		t.Errorf("the released command took only %d of %d calls", compared, len(calls))
	}
}

// badInput is the exit status of a refusal.
const badInput = 2

// freeToChange are the keys that tell of the search, and not of the answer.
var freeToChange = []string{"message", "evaluations", "iterations", "seconds", "method", "residual", "error_estimate"}

// alike reports whether got has all that want has, to within the promise of converged.
func alike(want, got any) bool {
	switch want := want.(type) {
	case nil: // it was not known
		return true
	case float64:
		got, ok := got.(float64)
		return ok && math.Abs(got-want) <= 2e-5*max(1, math.Abs(want))
	case []any:
		got, ok := got.([]any)
		return ok && slices.EqualFunc(want, got, alike)
	case map[string]any:
		got, ok := got.(map[string]any)
		for key := range want {
			ok = ok && alike(want[key], got[key])
		}
		return ok
	}
	return want == got
}
