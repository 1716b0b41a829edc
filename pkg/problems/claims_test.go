package problems_test

import (
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/problems"
)

// An exactAnswer comes from rational arithmetic. An end that is nil is infinite.
type exactAnswer struct {
	X      []float64
	Unique *bool
	Ranges [][2]*float64
}

func agrees(got, want float64) bool {
	return got == want || !math.IsInf(want, 0) && math.Abs(got-want) <= 1e-6*max(1, math.Abs(want))
}

// These problems have totals of up to 1e14, limits of 1e30, or a ridge of 1e-12 of a penalty. The
// last two kinds are beyond double precision, and may be left open.
func TestNoClaimIsFalse(t *testing.T) {
	paths, _ := filepath.Glob("testdata/claims/*.json")
	if len(paths) == 0 {
		t.Fatal("there are no problems")
	}
	for _, path := range paths {
		name := filepath.Base(path)
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var want exactAnswer
			content, errRead := os.ReadFile(strings.TrimSuffix(path, "json") + "answer")
			file, errLoad := problems.Load(path)
			if err := errors.Join(errRead, errLoad, json.Unmarshal(content, &want)); err != nil {
				t.Fatal(err)
			}
			open := openClaims(t, file.Problem, want)
			if open > 0 && !strings.HasPrefix(name, "ridge-") && name != "range-min-above-max.json" {
				t.Errorf("%d claims were left open", open)
			}
		})
	}
}

// openClaims fails for each claim that is false, and returns how many were not made.
func openClaims(t *testing.T, p ineireg.Problem, want exactAnswer) (open int) {
	r, err := ineireg.Solve(t.Context(), p, nil, nil)
	switch {
	case err == nil && r.Status == ineireg.Stalled:
		open++
	case err != nil || r.Status != ineireg.Converged || !slices.EqualFunc(r.X, want.X, agrees):
		t.Errorf("got %s (%s) at %v with the error %v, want %v", r.Status, r.Message, r.X, err, want.X)
	}
	if r.Unique == nil {
		open++
	} else if want.Unique != nil && *r.Unique != *want.Unique {
		t.Errorf("Unique is %v", *r.Unique)
	}
	for j, ends := range want.Ranges {
		ranges, err := ineireg.Ranges(t.Context(), p, nil, []int{j}, nil)
		if err != nil {
			t.Fatal(err)
		}
		for side, got := range []float64{ranges[0].Min, ranges[0].Max} {
			end := math.Inf(2*side - 1)
			if ends[side] != nil {
				end = *ends[side]
			}
			if math.IsNaN(got) {
				open++
			} else if !agrees(got, end) || ranges[0].Min > ranges[0].Max {
				t.Errorf("x[%d] has the range %v, but one end is %v", j, ranges[0], end)
			}
		}
	}
	return open
}

// The path engine's iterates run away for a variable that is always 0.
func TestIteratesThatRunAwayMakeNoEndInfinite(t *testing.T) {
	file, err := problems.Load("testdata/claims/path-range-infinite.json")
	if err != nil {
		t.Fatal(err)
	}
	ranges, err := ineireg.Ranges(t.Context(), file.Problem, nil, []int{2, 3, 4}, &ineireg.Settings{Engine: ineireg.PathEngine, MaxEvaluations: 20_000})
	if err != nil || slices.ContainsFunc(ranges, func(r ineireg.Range) bool { return !agrees(r.Min, 0) || math.Abs(r.Max) > 1e-5 }) {
		t.Errorf("got %v, %v", ranges, err)
	}
}

// (2, 8, 0) is optimal, but not of least norm. The error of 1e-11 seems to hold x₂ at its bound.
func TestVerifyRejectsAnOptimumThatIsNotSelected(t *testing.T) {
	_, p := modelProblem(t, "testdata/plan.mps")
	none := [][]float64{nil}
	forged := &ineireg.Certificate{Levels: []ineireg.CertificateLevel{
		{Rows: []float64{-3.00000000001, 0}},
		{Rows: []float64{-2, 0}, MatrixTies: none, SquaresTies: none},
	}}
	if err := ineireg.Verify(p, []float64{2, 8, 0}, forged); err == nil || !strings.Contains(err.Error(), "level 2: the condition for south") {
		t.Errorf("got %v", err)
	}
}

func TestAnEntropyNamesTheVariablesThatMustBeNegative(t *testing.T) {
	_, p := modelProblem(t, "testdata/entropy-negative.mps")
	p.H, _ = operator.Entropy(nil)
	r, err := ineireg.Solve(t.Context(), p, nil, nil)
	if err != nil || r.Status != ineireg.Diverged || !strings.Contains(r.Message, "every equilibrium has a negative entry") || !strings.Contains(r.Message, "in uptake.") {
		t.Errorf("got %s (%s), %v", r.Status, r.Message, err)
	}
}

func TestAStallNamesWhatToRescale(t *testing.T) {
	for name, want := range map[string]string{"range-min-above-max": "Drop the limits on x", "ridge-range-stalled": "Rescale x"} {
		file, err := problems.Load("testdata/claims/" + name + ".json")
		if err != nil {
			t.Fatal(err)
		}
		if r, err := ineireg.Solve(t.Context(), file.Problem, nil, nil); err != nil || r.Status != ineireg.Stalled || !strings.Contains(r.Message, want) {
			t.Errorf("%s: got %s (%s), %v", name, r.Status, r.Message, err)
		}
	}
}
