package problems_test

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ineireg/ineireg/internal/testdata"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/problems"
)

// converge solves a model, and returns its checked answer.
func converge(t *testing.T, model *problems.Model) []float64 {
	t.Helper()
	p, err := model.Problem()
	if err != nil {
		t.Fatal(err)
	}
	r, err := ineireg.Solve(t.Context(), p, nil, &ineireg.Settings{Engine: ineireg.InteriorEngine})
	if err != nil || r.Status != ineireg.Converged {
		t.Fatalf("%s: %s, %v", r.Status, r.Message, err)
	}
	if err := ineireg.Verify(p, r.X, r.Certificate); err != nil {
		t.Fatal(err)
	}
	return r.X
}

// These have variables far from any bound in the same rows as tiny ones.
func TestPublicModelsWithUnlikeSizesConverge(t *testing.T) {
	paths := slices.Concat(testdata.Glob(t, "models/flux/*.gz"), testdata.Glob(t, "models/hard/*.gz"), testdata.Glob(t, "programs/greenbea.mps.gz"))
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			model, p := modelProblem(t, path)
			converge(t, model)
			solvePublic(t, path, p, model.Objective)
		})
	}
}

// Most knock-outs here stop all growth, which leaves hundreds of fluxes at exactly zero.
func TestPublicFluxModelConvergesInOtherMediaAndAfterKnockOuts(t *testing.T) {
	wild, _ := modelProblem(t, testdata.Path(t, "models/flux/iJO1366.mps.gz"))
	var exchanges, active []int
	for j, flux := range converge(t, wild) {
		if strings.HasPrefix(wild.Names[j], "EX_") {
			exchanges = append(exchanges, j)
		} else if math.Abs(flux) > 1e-2 && wild.Lower[j] <= 0 {
			active = append(active, j)
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for draw := range 12 {
		model := *wild
		model.Lower, model.Upper = slices.Clone(wild.Lower), slices.Clone(wild.Upper)
		for range 3 {
			model.Lower[exchanges[random.IntN(len(exchanges))]] = -20 * random.Float64()
		}
		for range draw % 3 {
			j := active[random.IntN(len(active))]
			model.Lower[j], model.Upper[j] = 0, 0
		}
		converge(t, &model)
	}
}
