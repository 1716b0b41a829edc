package problems

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ineireg/ineireg/internal/testdata"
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
		if _, err := m.Problem(); err != nil {
			t.Errorf("%s: %v", path, err)
		}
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
