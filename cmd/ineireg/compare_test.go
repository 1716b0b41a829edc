package main

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

type comparisonJSON struct {
	Provenance []string
	Methods    []struct {
		Problem, Name, Failure string
		Parameters             map[string]float64
		Evaluations, Trials    int
		X                      []float64
		Error                  *float64
	}
}

func TestCompareAFile(t *testing.T) {
	var got comparisonJSON
	invoke(t.Context(), "compare", segment, "--evaluations", "400", "--json").decode(t, exitDone, &got)
	if len(got.Methods) != 10 || !strings.HasPrefix(got.Provenance[1], "SHA-256 ") {
		t.Fatalf("%+v", got)
	}
	for _, m := range got.Methods {
		if want := math.Hypot(m.X[0]-0.5, m.X[1]-0.5); math.Abs(*m.Error-want) > 1e-7 || want > 0.05 || m.Evaluations > 400 || len(m.Parameters) == 0 {
			t.Errorf("%+v has the error %v, want %v", m, *m.Error, want)
		}
	}
}

func TestCompareWithAKnownAnswer(t *testing.T) {
	folder := t.TempDir()
	write := func(name, content string) string {
		path := filepath.Join(folder, name)
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	substituted := write("model.json", `{"variables": {"a": {}, "b": {}}, "constraints": {"b is": "b == exp(a)"}, "F": {"type": "minimize", "formula": "b - a"}}`)
	for _, c := range [][3]string{
		{segment, "0.5\n0.5\n", "The answer was given"},
		{segment, "name,value\nx2,0.5\nx1,0.5\n", "The answer was given"},
		{substituted, "name,value\nb,1\na,0\n", "The answer was given"},
		{segment, "1\n0\n", "from the best equilibrium"},
		{segment, "name,value\nx1,0.5\n", `no value for "x2"`},
		{segment, "name,value\nx1,0.5\nx3,0.5\n", `"x3" is no variable`},
		{segment, "0.5\n0.5\n0\n", "3 numbers for 2 variables"},
		{"cournot", "1\n", "for one problem"},
	} {
		var printed strings.Builder
		args := []string{"compare", c[0], "--evaluations", "40", "--trials", "1", "--answer", write("answer.csv", c[1])}
		exit := execute(t.Context(), args, &printed, &printed)
		if passes := c[2] == "The answer was given"; passes != (exit == exitDone) || !strings.Contains(printed.String(), c[2]) {
			t.Errorf("%q has the exit status %d, and lacks %q:\n%s", c[1], exit, c[2], &printed)
		}
	}
}

func TestCompareRepeatsFromWhatItReports(t *testing.T) {
	var first, again, fixed comparisonJSON
	common := []string{"compare", "zero-sum", "--size", "8", "--evaluations", "200", "--json"}
	invoke(t.Context(), append(common, "--seed", "4", "--seeds", "2", "--methods", "popov,iregsm")...).decode(t, exitDone, &first)
	invoke(t.Context(), append(strings.Fields(first.Provenance[0])[1:], "--json")...).decode(t, exitDone, &again)
	if len(first.Methods) != 4 || !reflect.DeepEqual(first, again) {
		t.Fatalf("%+v\nthen %+v", first, again)
	}

	table := invoke(t.Context(), append(common[:6:6], "--seed", "5", "--methods", "IR-EG(s,m)")...).stdout
	parameters, _, _ := strings.Cut(table[strings.Index(table, "eta="):], "\n")
	invoke(t.Context(), append(common, "--seed", "5", "--methods", "IR-EG(s,m)", "--set", "IR-EG(s,m):"+parameters)...).decode(t, exitDone, &fixed)
	if m := fixed.Methods[0]; m.Trials != 0 || m.Problem != "zero-sum-n8-seed5" || !reflect.DeepEqual(m.X, first.Methods[3].X) {
		t.Errorf("%s gives %+v, want %+v", parameters, m, first.Methods[3])
	}
}

func TestCompareWritesAFolderThoughNoMethodRuns(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "out")
	r := invoke(t.Context(), "compare", "zero-sum", "--size", "8", "--methods", "fista", "--out", dir)
	page, err := os.ReadFile(filepath.Join(dir, "index.html"))
	if want := "Bi-FISTA is left out: F is not a gradient"; r.exit != exitUnfinished || !strings.Contains(r.stdout, want) || !strings.Contains(string(page), want) {
		t.Errorf("%+v, %v", r, err)
	}
}

func TestCompareRefuses(t *testing.T) {
	for phrase, args := range map[string][]string{
		"nor one of the test problems": {"bart"},
		"are for test problems":        {segment, "--seeds", "2"},
		"the size is 2":                {"baart", "--size", "2"},
		`"newton" does not name`:       {"baart", "--methods", "ireg,newton"},
		"the list is empty":            {"baart", "--methods", ""},
		`no parameter "alpha"`:         {"baart", "--set", "ireg:alpha=1"},
		"NAME=VALUE":                   {"baart", "--set", "ireg:eta=nan"},
		"it must be like":              {"baart", "--set", "eta=1"},
		"last, mean or better":         {"baart", "--point", "first"},
		"cannot be the folder":         {"baart", "--out", segment},
	} {
		invoke(t.Context(), append([]string{"compare"}, args...)...).refused(t, phrase)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if r := invoke(ctx, "compare", "baart"); r.exit != exitUnfinished {
		t.Errorf("an interrupted run gave %+v", r)
	}
}
