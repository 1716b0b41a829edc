package problems

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/testdata"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

func TestLoadModelGzip(t *testing.T) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := w.Write([]byte("NAME\nROWS\n N cost\nCOLUMNS\n x cost 1\nENDATA\n")); err != nil {
		t.Fatal(err)
	}
	w.Close()
	path := filepath.Join(t.TempDir(), "a.mps.gz")
	for cut, valid := range map[int]bool{0: true, 3: false, 30: false} {
		if err := os.WriteFile(path, packed.Bytes()[:packed.Len()-cut], 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := LoadModel(path); (err == nil) != valid || err != nil && !strings.HasPrefix(err.Error(), path) {
			t.Errorf("%d bytes short: %v", cut, err)
		}
	}
}

// The published optimum of each program must be feasible as read, and have the
// published value.
func TestPublicModels(t *testing.T) {
	for _, path := range testdata.Glob(t, "programs/*ps.gz") {
		m, err := LoadModel(path)
		if err != nil {
			t.Fatal(err)
		}
		checkLoadAgrees(t, path, m)
		var answer struct {
			Objective float64
			X         []float64
		}
		data, err := os.ReadFile(path[:len(path)-len("mps.gz")] + "answer")
		if err != nil || json.Unmarshal(data, &answer) != nil {
			t.Fatalf("%s has no answer: %v", path, err)
		}
		if answer.X == nil {
			continue
		}
		if got := m.Objective(answer.X); math.Abs(got-answer.Objective) > 1e-6*max(1, math.Abs(got)) {
			t.Errorf("%s: the objective is %v, want %v", path, got, answer.Objective)
		}
		ax, size := make([]float64, len(m.RowNames)), make([]float64, len(m.RowNames))
		m.A.DoNonZero(func(i, j int, v float64) { ax[i], size[i] = ax[i]+v*answer.X[j], size[i]+math.Abs(v*answer.X[j]) })
		for i, v := range ax {
			if slack := 1e-5 * (1 + size[i]); v < m.RowLower[i]-slack || v > m.RowUpper[i]+slack {
				t.Errorf("%s: row %s is %v, outside [%v, %v]", path, m.RowNames[i], v, m.RowLower[i], m.RowUpper[i])
			}
		}
	}
}

// checkLoadAgrees compares the problem that goes through formulas with that of the matrices.
func checkLoadAgrees(t *testing.T, path string, m *Model) {
	t.Helper()
	direct, errDirect := m.Problem()
	f, err := Load(path)
	if err := errors.Join(errDirect, err); err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	n := len(m.Names)
	x, got, want := floats.Span(make([]float64, n), -1, 2), make([]float64, n), make([]float64, n)
	f.Problem.F.Apply(got, x)
	direct.F.Apply(want, x)
	c := f.Problem.X.(ineireg.Polyhedral).Constraints(n)
	same := floats.EqualApprox(got, want, 1e-12) && slices.Equal(c.RowNames, m.RowNames) &&
		slices.Equal(slices.Concat(c.Lower, c.Upper, c.RowLower, c.RowUpper), slices.Concat(m.Lower, m.Upper, m.RowLower, m.RowUpper))
	if !same || f.Problem.H != nil || f.Model == nil {
		t.Errorf("%s: Load and LoadModel give different problems", path)
	}
}

func TestLoadModel(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.lp")
	load := func(content string) (*Model, error) {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		return LoadModel(path)
	}
	m, err := load("max x + 3 y - 7 - [ 4 x^2 + 2 x * y + 6 y^2 ] / 2 st x + y <= 4 end")
	if err != nil || m.Objective([]float64{1, 2}) != -16 {
		t.Fatalf("got %+v, %v", m, err)
	}
	checkLoadAgrees(t, path, m)
	if _, err := load("min x st [ x^2 ] <= 4 end"); err == nil || !strings.Contains(err.Error(), "modelfile.Load") {
		t.Errorf("a curved row gives %v", err)
	}
}
