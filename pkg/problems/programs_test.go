package problems_test

import (
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/testdata"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
	"github.com/ineireg/ineireg/pkg/problems"
)

// solvePublic solves a model or a problem file, and compares it with its answer.
func solvePublic(t *testing.T, path string, p ineireg.Problem, objective func([]float64) float64) {
	t.Helper()
	var want struct {
		X         []float64
		Objective float64
		Unique    *bool
	}
	stem := strings.TrimSuffix(path, ".gz")
	content, err := os.ReadFile(strings.TrimSuffix(stem, filepath.Ext(stem)) + ".answer")
	if err := errors.Join(err, json.Unmarshal(content, &want)); err != nil {
		t.Fatal(err)
	}
	r, err := ineireg.Solve(t.Context(), p, nil, &ineireg.Settings{Engine: ineireg.InteriorEngine})
	if err != nil || r.Status != ineireg.Converged {
		t.Fatalf("%s: %s, %v", r.Status, r.Message, err)
	}
	if err := ineireg.Verify(p, r.X, r.Certificate); err != nil {
		t.Error(err)
	}
	if want.Unique != nil && (r.Unique == nil || *r.Unique != *want.Unique) {
		t.Errorf("Unique is not %v", *want.Unique)
	}
	if want.X != nil && !(floats.Distance(r.X, want.X, 2) <= 1e-6*max(1, floats.Norm(want.X, 2))) {
		t.Errorf("x is %g from the answer", floats.Distance(r.X, want.X, 2))
	}
	if objective != nil && !(math.Abs(objective(r.X)-want.Objective) <= 1e-8*max(1, math.Abs(want.Objective))) {
		t.Errorf("the objective is %v, want %v", objective(r.X), want.Objective)
	}
}

func modelProblem(t *testing.T, path string) (*problems.Model, ineireg.Problem) {
	t.Helper()
	model, err := problems.LoadModel(path)
	if err != nil {
		t.Fatal(err)
	}
	p, err := model.Problem()
	if err != nil {
		t.Fatal(err)
	}
	return model, p
}

func TestPublicProgramsReachTheirOptimaOfLeastNorm(t *testing.T) {
	for _, path := range testdata.Glob(t, "programs/*.gz") {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			model, p := modelProblem(t, path)
			solvePublic(t, path, p, model.Objective)
		})
	}
}

func TestPublicInfeasibleProgramsAreEmpty(t *testing.T) {
	for _, path := range testdata.Glob(t, "programs/infeasible/*.gz") {
		_, p := modelProblem(t, path)
		if r, err := ineireg.Solve(t.Context(), p, nil, nil); !errors.Is(err, set.ErrEmpty) {
			t.Errorf("%s: got %s, %v", filepath.Base(path), r.Status, err)
		}
	}
}

func TestTheInteriorEngineSolvesTheReportedProblems(t *testing.T) {
	solveFiles(t, testdata.Glob(t, "reports/*.json"))
}

// These small programs hide their answers behind limits of up to 1e19, a big-M row or
// unlike units. The answers come from exact rational arithmetic.
func TestTheInteriorEngineIsNotMisledByScale(t *testing.T) {
	paths, _ := filepath.Glob("testdata/hard/*.json")
	if len(paths) == 0 {
		t.Fatal("there are no problems")
	}
	solveFiles(t, paths)
}

func solveFiles(t *testing.T, paths []string) {
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			file, err := problems.Load(path)
			if err != nil {
				t.Fatal(err)
			}
			solvePublic(t, path, file.Problem, nil)
		})
	}
}
