package ineireg_test

import (
	"fmt"
	"regexp"
	"testing"

	"github.com/ineireg/ineireg/internal/planted"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// unsuited matches the errors for problems that the engine does not take.
var unsuited = regexp.MustCompile(`interior engine cannot take this problem: (F is neither affine|H has a term|X is not a box)`)

// interiorRuns counts how the interior engine keeps its promise.
type interiorRuns struct{ runs, converged int }

func (y *interiorRuns) add(t *testing.T, name string, c planted.Case, tolerance float64) {
	t.Helper()
	r, err := ineireg.Solve(t.Context(), c.Problem, make([]float64, len(c.Answer)), &ineireg.Settings{Engine: ineireg.InteriorEngine, Tolerance: tolerance})
	if err != nil {
		if !unsuited.MatchString(err.Error()) {
			t.Errorf("%s: %v", name, err)
		}
		return
	}
	y.runs++
	switch {
	case r.Status == ineireg.Converged && c.Error(r.X) <= 10*tolerance:
		y.converged++
	case r.Status == ineireg.Stalled:
		t.Logf("%s: stalled with the error %.0e: %s", name, c.Error(r.X), r.Message)
	default:
		t.Errorf("%s: %s at the tolerance %g, with the error %g", name, r.Status, tolerance, c.Error(r.X))
	}
}

// addDraw adds a planted problem, whose size and tolerance follow from the seed.
func (y *interiorRuns) addDraw(t *testing.T, kind planted.Kind, seed int) {
	t.Helper()
	y.add(t, fmt.Sprint(kind, ", seed ", seed), drawPlanted(kind, seed), []float64{1e-6, 1e-9}[seed%2])
}

func drawPlanted(kind planted.Kind, seed int) planted.Case {
	return planted.Draw(kind, []int{4, 7, 12, 20, 35}[seed%5], uint64(seed))
}

func TestTheInteriorEngineOnPlantedProblems(t *testing.T) {
	t.Parallel()
	var y interiorRuns
	for _, kind := range planted.Kinds {
		for seed := range *tinyDraws / 24 {
			y.addDraw(t, kind, seed)
		}
	}
	t.Log(y)
	if y.runs < 50 || y.converged < y.runs*95/100 {
		t.Errorf("only %d of %d converged", y.converged, y.runs)
	}
}

// In these draws a wrong face passes the certificate's check. Most must stall at a tight
// tolerance, but not at a loose one.
func TestTheInteriorEngineOnDeceptiveFaces(t *testing.T) {
	t.Parallel()
	var tight, loose interiorRuns
	for kind, seeds := range map[planted.Kind][]int{
		planted.BigCoefficients: {400, 616},
		planted.Stiff:           {264, 591, 677, 1342, 2288, 4143},
		planted.NearParallel:    {39, 101, 339, 376, 429, 729, 809, 1181, 1217, 1883, 2083, 2849, 2949, 3333, 3771},
	} {
		for _, seed := range seeds {
			tight.addDraw(t, kind, seed)
			loose.add(t, fmt.Sprint(kind, ", seed ", seed), drawPlanted(kind, seed), 1e-3)
		}
	}
	t.Log(tight, loose)
	if loose.converged < loose.runs/2 || tight.runs != loose.runs {
		t.Errorf("only %d of %d converged", loose.converged, loose.runs)
	}
}

func TestTheInteriorEngineOnTraps(t *testing.T) {
	t.Parallel()
	var y, uncertifiable interiorRuns
	for name, trap := range traps {
		runs := &y
		if name == "a flat root" || name == "a plane that grazes a ball" { // no tangent shows their answers
			runs = &uncertifiable
		}
		for depth := 1e-1; depth > 1e-19; depth /= 10 {
			runs.add(t, fmt.Sprintf("%s at %.0e", name, depth), trap(depth), 1e-6)
		}
	}
	t.Log(y)
	if y.runs < 100 || y.converged < y.runs*80/100 {
		t.Errorf("only %d of %d converged", y.converged, y.runs)
	}
}
