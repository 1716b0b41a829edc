package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func solvesTo(t *testing.T, want []float64, args ...string) (notes []string) {
	t.Helper()
	var got struct {
		X     []float64
		Notes []string
	}
	invoke(t.Context(), append([]string{"solve", "--json"}, args...)...).decode(t, exitDone, &got)
	if len(got.X) != len(want) || !floats.EqualApprox(got.X, want, 1e-5) {
		t.Errorf("%v gives %v, want %v", args, got.X, want)
	}
	return got.Notes
}

func TestRelax(t *testing.T) {
	for name, content := range map[string]string{
		"a.lp":  "max k\nst\n2 k <= 3\ngeneral\nk\nend\n",
		"a.mps": "ROWS\n N c\n L r\nCOLUMNS\n k c -1 r 2\nRHS\n b r 3\nBOUNDS\n UI b k 9\nENDATA\n",
	} {
		path := tempFile(t, name, content)
		problem := filepath.Join(filepath.Dir(path), "problem.json")
		if err := os.WriteFile(problem, []byte(`{"model": "`+name+`"}`), 0o600); err != nil {
			t.Fatal(err)
		}
		for _, path := range []string{path, problem, tempFile(t, "no-extension", content)} {
			invoke(t.Context(), "solve", path).refused(t, `"k" is integer`, "--relax")
			if notes := solvesTo(t, []float64{1.5}, path, "--relax"); len(notes) != 1 || !strings.Contains(notes[0], "integrality") {
				t.Errorf("%s has the notes %q", path, notes)
			}
		}
	}
}

func TestTheSelectionFollowsAFilesObjectives(t *testing.T) {
	path := tempFile(t, "a.lp", "min multi-objectives\ncost: Priority=2\nx + y\nco2: Priority=1\nx\nst\nx + y >= 10\nu + 2 v >= 5\nbounds\ny <= 8\nend\n")
	solvesTo(t, []float64{2, 8, 1, 2}, path)
	solvesTo(t, []float64{2, 8, 0, 2.5}, path, "--select", "l1")
	for _, h := range []string{`{"type": "l1"}`, `[{"type": "l1"}]`} {
		problem := filepath.Join(filepath.Dir(path), "problem.json")
		if err := os.WriteFile(problem, []byte(`{"model": "a.lp", "H": `+h+`}`), 0o600); err != nil {
			t.Fatal(err)
		}
		solvesTo(t, []float64{2, 8, 0, 2.5}, problem)
	}
}

func TestOtherFormatsAreNamed(t *testing.T) {
	for _, c := range []struct{ name, content, want string }{
		{"a.lp", "/* Objective */\nmax: 3x + 2y;\nc1: x + y <= 4;\n", "lp_solve"},
		{"a", "set I;\nvar x{I} >= 0;\n", "AMPL or MathProg"},
		{"a.gms", "* a comment\nSets i;", "GAMS"},
		{"a.xml", `<?xml version="1.0"?>` + "\n<sbml>", "SBML"},
		{"a.json", `{"metabolites": [], "id": "a"}`, "COBRApy"},
		{"a.mof.json", `{"name": "a", "version": {"major": 1}}`, "MathOptFormat"},
		{"a.txt", `EFG 2 R "" { "a" "b" }`, "ineireg game"},
		{"a.csv", "1,2\n3,4\n", "a table"},
		{"a.mps.xz", "\xfd7zXZ\x00\x00", "unpack it"},
		{"a.csv", `{"F": 1, "reactions": []}`, "reactions"},
		{"a.mod", "NAME\nROWS\n Q c\n", "line 3"},
	} {
		r := invoke(t.Context(), "solve", tempFile(t, c.name, c.content))
		if r.refused(t, c.want); strings.Contains(r.stderr, "valid JSON") {
			t.Errorf("%s: %s", c.name, r.stderr)
		}
	}
}
