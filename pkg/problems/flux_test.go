package problems_test

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/testdata"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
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

// nearOptimal returns the points of a maximised model that reach 90% of the optimum.
func nearOptimal(t *testing.T, model problems.Model, optimum float64) *problems.Model {
	t.Helper()
	rows, n := len(model.RowLower), len(model.Cost)
	a, err := operator.NewSparse(rows+1, n, func(add func(i, j int, v float64)) {
		model.A.DoNonZero(add)
		for j, c := range model.Cost {
			add(rows, j, c)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	model.A, model.Cost, model.RowNames = a, make([]float64, n), nil
	model.RowLower, model.RowUpper = append(slices.Clip(model.RowLower), 0.9*optimum), append(slices.Clip(model.RowUpper), math.Inf(1))
	return &model
}

func TestPublicFluxRanges(t *testing.T) {
	for _, name := range []string{"textbook", "iJO1366"} {
		var want struct {
			Objective float64
			Ranges    [][2]float64
			Within    [][2]float64 `json:"ranges_within_10_percent"`
		}
		content, err := os.ReadFile(testdata.Path(t, "models/flux/"+name+".answer"))
		if err := errors.Join(err, json.Unmarshal(content, &want)); err != nil {
			t.Fatal(err)
		}
		model, _ := modelProblem(t, testdata.Path(t, "models/flux/"+name+".mps.gz"))
		compareRanges(t, model, want.Ranges)
		compareRanges(t, nearOptimal(t, *model, want.Objective), want.Within)
	}
}

func compareRanges(t *testing.T, model *problems.Model, want [][2]float64) {
	t.Helper()
	p, err := model.Problem()
	if err != nil {
		t.Fatal(err)
	}
	all := make([]int, len(model.Cost))
	for j := range all {
		all[j] = j
	}
	got, err := ineireg.Ranges(t.Context(), p, nil, all, nil)
	if err != nil {
		t.Fatal(err)
	}
	for j, r := range got {
		if !floats.EqualApprox([]float64{r.Min, r.Max}, want[j][:], 1e-8) {
			t.Fatalf("%s has the range %v, want %v", model.Names[j], r, want[j])
		}
	}
}
