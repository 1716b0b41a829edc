// The script beside this file runs it twice: with -write in a released commit, and
// then against today's code.
package released

import (
	"bytes"
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/problems"
)

var write = flag.Bool("write", false, "solve the problems, and store their certificates")

const certificateFile = "certificates.json"

type certified struct {
	X           []float64
	Certificate *ineireg.Certificate
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// storedProblems returns the released problem files, each with several selections.
func storedProblems() map[string]ineireg.Problem {
	all := map[string]ineireg.Problem{}
	for _, pattern := range []string{"cmd/ineireg/testdata/small/*.json", "pkg/problems/testdata/*.json", "pkg/problems/testdata/*.mps", "pkg/problems/testdata/hard/*.json"} {
		for _, path := range must(filepath.Glob(pattern)) {
			file, err := problems.Load(path)
			if err != nil { // some are there to be refused
				continue
			}
			all[path] = file.Problem
			for name, h := range map[string]ineireg.Operator{"l1": must(operator.L1(nil, nil)), "entropy": must(operator.Entropy(nil))} {
				file.Problem.H = h
				all[path+" "+name] = file.Problem
			}
		}
	}
	return all
}

func TestCertificatesStillPass(t *testing.T) {
	all, stored := storedProblems(), map[string]certified{}
	if *write {
		for name, p := range all {
			r, err := ineireg.Solve(t.Context(), p, nil, &ineireg.Settings{Engine: ineireg.InteriorEngine})
			if err == nil && r.Status == ineireg.Converged {
				stored[name] = certified{r.X, r.Certificate}
			}
		}
		if err := os.WriteFile(certificateFile, must(json.Marshal(stored)), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	decoder := json.NewDecoder(bytes.NewReader(must(os.ReadFile(certificateFile))))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&stored); err != nil || len(stored) < 20 {
		t.Fatalf("read %d certificates, with the error %v", len(stored), err)
	}
	for name, c := range stored {
		if err := ineireg.Verify(all[name], c.X, c.Certificate); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}
