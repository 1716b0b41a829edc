package selection_test

import (
	"cmp"
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ineireg/ineireg/internal/planted"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/problems"
)

var answers = flag.String("answers", "testdata/answers.jsonl", "the output of testdata/answers.py")

// solve hides the matrix of F, so that the path engine is used. It fails the
// test on a false claim.
func solve(t *testing.T, c planted.Case, settings ineireg.Settings) ineireg.Result {
	t.Helper()
	calls, f := 0, c.Problem.F
	c.Problem.F = ineireg.OperatorFunc(func(dst, x []float64) { calls++; f.Apply(dst, x) })
	if c.Start == nil {
		c.Start = make([]float64, len(c.Answer))
	}
	settings.Engine = cmp.Or(settings.Engine, ineireg.PathEngine)
	r, err := ineireg.Solve(t.Context(), c.Problem, c.Start, &settings)
	if err != nil {
		t.Fatal(err)
	}
	if r.Evaluations != calls {
		t.Errorf("%d calls of F were reported as %d", calls, r.Evaluations)
	}
	if tolerance := cmp.Or(settings.Tolerance, 1e-6); r.Status == ineireg.Converged && !(c.Error(r.X) <= 10*tolerance && r.ErrorEstimate <= tolerance) {
		t.Errorf("converged with the error %g, estimated as %g", c.Error(r.X), r.ErrorEstimate)
	}
	return r
}

func TestAgainstCVXPY(t *testing.T) {
	data, err := os.ReadFile(*answers)
	if err != nil {
		t.Fatal(err)
	}
	var runs, converged int
	for line := range strings.Lines(string(data)) {
		var c struct {
			Name    string
			Problem json.RawMessage
			X       []float64
		}
		if err := json.Unmarshal([]byte(line), &c); err != nil {
			t.Fatal(err)
		}
		t.Run(c.Name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "p.json")
			if err := os.WriteFile(path, c.Problem, 0o600); err != nil {
				t.Fatal(err)
			}
			file, err := problems.Load(path)
			if err != nil {
				t.Fatal(err)
			}
			known := planted.Case{Problem: file.Problem, Answer: c.X}
			r := solve(t, known, ineireg.Settings{MaxEvaluations: 100_000})
			t.Logf("%s: %s after %d evaluations, error %.0e, estimate %.0e: %s", c.Name, r.Status, r.Evaluations, known.Error(r.X), r.ErrorEstimate, r.Message)
			if runs++; r.Status == ineireg.Converged {
				converged++
			}
		})
	}
	if t.Logf("%d of %d converged", converged, runs); runs == 0 || 100*converged < 95*runs {
		t.Error("that is too few")
	}
}
