package ineireg_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/planted"
	"github.com/ineireg/ineireg/internal/testdata"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
	"github.com/ineireg/ineireg/pkg/problems"
)

var (
	draws     = flag.Int("draws", 7, "planted problems of each kind, in each view and at each tolerance")
	spread    = flag.Int("spread", 26, "planted problems of all kinds in turn, with sizes spread evenly in their logarithm")
	smallest  = flag.Int("smallest", 4, "the fewest variables of those")
	largest   = flag.Int("largest", 200, "the most variables of those")
	firstSeed = flag.Uint64("seed", 0, "the first seed of those, and of the big-M problems")
	anyEngine = flag.Bool("auto", false, "let Solve choose the engine for those")
)

// tally counts how Solve keeps its promise.
type tally struct {
	runs, converged, wrong int
	worst                  float64 // the largest error over tolerance under Converged
}

func (y *tally) add(t *testing.T, name string, c planted.Case, v view, tolerance float64) {
	t.Helper()
	y.count(t, name+", "+v.name, c, solve(t, c, v, ineireg.Settings{Tolerance: tolerance, MaxEvaluations: 10_000}), tolerance)
}

// count notes the result of a problem that has a solution.
func (y *tally) count(t *testing.T, name string, c planted.Case, r ineireg.Result, tolerance float64) {
	t.Helper()
	if y.runs++; r.Status == ineireg.NotMonotone || r.Status == ineireg.NotFinite || r.Status == ineireg.Diverged {
		t.Errorf("%s: %s", name, r.Message)
	}
	if r.Status != ineireg.Converged {
		return
	}
	y.converged++
	if y.worst = max(y.worst, c.Error(r.X)/tolerance); !(c.Error(r.X) <= 10*tolerance) {
		y.wrong++
		t.Errorf("%s: converged at the tolerance %g with the error %g", name, tolerance, c.Error(r.X))
	}
}

func (y tally) String() string {
	return fmt.Sprintf("%d of %d converged, %d falsely, worst error/tolerance %.2g", y.converged, y.runs, y.wrong, y.worst)
}

func TestPlantedProblems(t *testing.T) {
	// The share that must converge in each view is just under what does.
	for tolerance, floors := range map[float64][3]float64{1e-3: {0.98, 0.98, 0.85}, 1e-6: {0.95, 0.95, 0.81}, 1e-9: {0.86, 0.86, 0.65}} {
		for i, v := range views {
			t.Run(fmt.Sprint(tolerance, " ", v.name), func(t *testing.T) {
				t.Parallel()
				var all tally
				var shares []string
				for _, kind := range planted.Kinds {
					if tolerance < 1e-6 && v.name == firstOrder.name && (kind == planted.BigCoefficients || kind == planted.NearParallel) {
						continue // a plain projection does not show how far rounding moves its rows
					}
					before := all.converged
					for seed := range *draws {
						n := []int{4, 7, 12, 20, 35, 5, 9, 60, 90}[seed%9]
						all.add(t, fmt.Sprintf("%s, n = %d, seed %d", kind, n, seed), planted.Draw(kind, n, uint64(seed)), v, tolerance)
					}
					shares = append(shares, fmt.Sprint(kind, " ", all.converged-before))
				}
				t.Log(all, shares)
				if float64(all.converged) < floors[i]*float64(all.runs) {
					t.Errorf("only %v", all)
				}
			})
		}
	}
}

func TestPlantedProblemsOfAllSizes(t *testing.T) {
	settings := ineireg.Settings{Engine: ineireg.PathEngine, MaxEvaluations: 10_000}
	if *anyEngine {
		settings.Engine = ineireg.AutoEngine
	}
	var all tally
	missed := map[planted.Kind]int{}
	for i := range *spread {
		seed := *firstSeed + uint64(i)
		kind := planted.Kinds[seed%uint64(len(planted.Kinds))]
		n := int(float64(*smallest) * math.Pow(float64(*largest+1)/float64(*smallest), rand.New(rand.NewPCG(seed, 0)).Float64()))
		c, name := planted.Draw(kind, n, seed), fmt.Sprintf("%s, n = %d, seed %d", kind, n, seed)
		r := must(ineireg.Solve(t.Context(), c.Problem, c.Start, &settings))
		if all.count(t, name, c, r, 1e-6); r.Status != ineireg.Converged {
			missed[kind]++
			t.Logf("%s: %s with the error %.0e", name, r.Status, c.Error(r.X))
		}
	}
	// The stiff kind is often beyond the path engine. Of the others few are missed, but a
	// short run may be unlucky.
	t.Log(all, "; not converged:", missed)
	if float64(all.runs-all.converged-missed[planted.Stiff]) > 1.5+0.02*float64(all.runs) {
		t.Errorf("only %v", all)
	}
}

// In these the equilibria cross a bound at an angle of 1e-3 or less, and it starts to
// hold only below the audit's η.
func TestABoundThatEntersLateAtASmallAngle(t *testing.T) {
	var all tally
	all.add(t, "on a simplex", planted.Draw(planted.BadlyScaled, 8, 21014180), whole, 1e-6)
	all.add(t, "on the orthant", planted.Draw(planted.WrongStart, 5, 21084188), whole, 1e-6)
	if all.converged == 0 {
		t.Error("none converged to test the promise")
	}
}

func TestBigMProblems(t *testing.T) {
	for i, v := range views {
		var all tally
		for seed := range uint64([]int{600, 200, 60}[i]) {
			all.add(t, fmt.Sprint("seed ", *firstSeed+seed), planted.BigM(*firstSeed+seed), v, 1e-6)
		}
		// A plain projection cannot be rescaled.
		if t.Log(v.name, all); float64(all.converged) < []float64{0.995, 0.985, 0.4}[i]*float64(all.runs) {
			t.Errorf("%s: only %v", v.name, all)
		}
	}
}

// Each trap hides, at a depth, something that the curve x(η) shows only late.
var traps = map[string]func(depth float64) planted.Case{
	"a weak block": func(depth float64) planted.Case {
		f := affine([]float64{-2, -2, -6 * depth, -6 * depth}, 1, 1, 0, 0, 1, 1, 0, 0, 0, 0, depth, depth, 0, 0, depth, depth)
		return planted.Case{Problem: ineireg.Problem{F: f, X: set.Orthant{}}, Answer: []float64{1, 1, 3, 3}}
	},
	"a weak block that H holds at a bound": func(depth float64) planted.Case {
		p := ineireg.Problem{F: affine([]float64{-1, -depth}, 1, 0, 0, depth), H: must(operator.Nearest([]float64{0, -5})), X: set.Orthant{}}
		return planted.Case{Problem: p, Answer: []float64{1, 1}}
	},
	"a weak block that is almost right": func(depth float64) planted.Case {
		return planted.Case{Problem: ineireg.Problem{F: affine([]float64{-1, -1e-4 * depth}, 1, 0, 0, depth)}, Answer: []float64{1, 1e-4}}
	},
	"a weak constant": func(depth float64) planted.Case {
		box := must(set.NewBox([]float64{0, 0}, []float64{2, 2}))
		return planted.Case{Problem: ineireg.Problem{F: affine([]float64{-1, -depth}, 1, 0, 0, 0), X: box}, Answer: []float64{1, 2}}
	},
	"a weak direction": func(depth float64) planted.Case {
		d := math.Exp2(math.Round(math.Log2(max(depth, 1e-12)))) // so that the data are exact
		return planted.Case{Problem: ineireg.Problem{F: affine([]float64{-4 - 2*d, -4 + 2*d}, 1+d, 1-d, 1-d, 1+d)}, Answer: []float64{3, 1}}
	},
	"a bound that lets go": func(depth float64) planted.Case {
		// x₃ = 0 while x₁ + x₂ < 2 − depth, although F is indifferent to x₃.
		h := affine([]float64{0, 0, 2 - depth}, 2, 0, -1, 0, 2, -1, -1, -1, 2)
		p := ineireg.Problem{F: affine([]float64{-2, -2, 0}, 1, 1, 0, 1, 1, 0, 0, 0, 0), H: h, X: set.Orthant{}}
		return planted.Case{Problem: p, Answer: []float64{1, 1, depth / 2}}
	},
	"a bound that lets go of a nearly flat H": func(depth float64) planted.Case {
		d := math.Exp2(math.Round(math.Log2(max(depth, 1e-14))))
		h := affine([]float64{1 - 0x1p-13, 1 - d*0x1p-13}, 0x1p-13, 0, 0, 0x1p-13)
		return planted.Case{Problem: ineireg.Problem{F: affine([]float64{-1, -1}, 1, 1, 1, 1), H: h, X: set.Orthant{}}, Answer: []float64{1 - d/2, d / 2}}
	},
	"a near tie in a linear cost": func(depth float64) planted.Case {
		return planted.Case{Problem: with(segment, must(operator.LinearCost([]float64{1, 1 - max(depth, 1e-10)}))), Answer: []float64{0, 1}}
	},
	"a weak part of H": func(depth float64) planted.Case {
		d := depth
		p := ineireg.Problem{F: affine([]float64{-1, 0}, 1, 0, 0, 0), H: affine([]float64{0, -d}, 1, 0, 0, d)}
		return planted.Case{Problem: p, Answer: []float64{1, 1}}
	},
	"a huge penalty in a linear cost": func(depth float64) planted.Case {
		p := ineireg.Problem{F: affine(make([]float64, 3), make([]float64, 9)...), H: must(operator.LinearCost([]float64{1, 2, 1 / depth})), X: must(set.NewSimplex(1))}
		return planted.Case{Problem: p, Answer: []float64{1, 0, 0}}
	},
	"a small singular value": func(depth float64) planted.Case {
		d := math.Exp2(math.Round(math.Log2(max(depth, 1e-12))))
		f := must(operator.LeastSquares(mat.NewDense(2, 2, []float64{1 + d, 1 - d, 1 - d, 1 + d}), []float64{4 + 2*d, 4 - 2*d}))
		return planted.Case{Problem: ineireg.Problem{F: f}, Answer: []float64{3, 1}}
	},
	"an H that is mostly skew": func(depth float64) planted.Case {
		d := math.Exp2(math.Round(math.Log2(max(depth, 1e-9))))
		f := affine([]float64{-16, 45, -8}, 4, -4, 2, -4, 4, -2, 2, -2, 1)
		h := affine([]float64{12 - 2*d, 4, -2 - 4*d}, d, 0, -2, 0, d, 0, 2, 0, d)
		return planted.Case{Problem: ineireg.Problem{F: f, H: h, X: set.Orthant{}}, Answer: []float64{2, 0, 4}}
	},
	"weak constants on a simplex": func(depth float64) planted.Case {
		x := must(set.NewProduct(set.Factor{Set: set.Reals{}, Dim: 1}, set.Factor{Set: must(set.NewSimplex(1)), Dim: 2}))
		return planted.Case{Problem: ineireg.Problem{F: affine([]float64{-1, depth, 2 * depth}, 1, 0, 0, 0, 0, 0, 0, 0, 0), X: x}, Answer: []float64{1, 1, 0}}
	},
	"a target far away": func(depth float64) planted.Case {
		p := ineireg.Problem{F: segment.F, H: must(operator.Nearest([]float64{1 / depth, 1 / depth}))}
		return planted.Case{Problem: p, Answer: []float64{0.5, 0.5}}
	},
	"a flat root": func(depth float64) planted.Case {
		power := 1 - math.Log10(depth)/3
		f := ineireg.OperatorFunc(func(dst, x []float64) { dst[0] = math.Copysign(math.Pow(math.Abs(x[0]-1), power), x[0]-1) })
		return planted.Case{Problem: ineireg.Problem{F: f}, Answer: []float64{1}}
	},
	"a plane that grazes a ball": func(depth float64) planted.Case {
		p := ineireg.Problem{F: affine([]float64{-1, 0}, 1, 0, 0, 0), H: must(operator.Nearest([]float64{0, math.Pow(depth, 0.2)})), X: must(set.NewBall(nil, 1))}
		return planted.Case{Problem: p, Answer: []float64{1, 0}}
	},
}

func TestTrapsNeverLookConverged(t *testing.T) {
	for name, trap := range traps {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var all tally
			for exponent := 1; exponent <= 19; exponent += 2 {
				c := trap(math.Pow(10, -float64(exponent)))
				c.Start = make([]float64, len(c.Answer))
				for _, tolerance := range []float64{1e-2, 1e-4, 1e-6, 1e-9, 1e-12} {
					for _, v := range views {
						if name == "a small singular value" && v.name != whole.name && exponent > 5 {
							continue // its square is below rounding, and values alone cannot show it
						}
						all.add(t, fmt.Sprint("depth 1e-", exponent), c, v, tolerance)
					}
				}
			}
			if t.Log(all); all.converged < 15 {
				t.Error("too few converged to test the promise")
			}
		})
	}
}

func TestLeastSquaresAgainstThePseudoinverse(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, shape := range [][2]int{{5, 12}, {12, 5}, {40, 60}} {
		a, b := mat.NewDense(shape[0], shape[1], normals(r, shape[0]*shape[1])), normals(r, shape[0])
		var want mat.VecDense
		if err := want.SolveVec(a, mat.NewVecDense(len(b), b)); err != nil {
			t.Fatal(err)
		}
		c := planted.Case{Problem: ineireg.Problem{F: must(operator.LeastSquares(a, b))}, Start: make([]float64, shape[1]), Answer: want.RawVector().Data}
		for _, v := range views {
			wantAnswer(t, c, v)
		}
	}
}

// stored returns a problem file, with the answer that lies beside it.
func stored(t *testing.T, path string) planted.Case {
	t.Helper()
	file := must(problems.Load(path))
	var answer struct{ X []float64 }
	if err := json.Unmarshal(must(os.ReadFile(strings.TrimSuffix(path, "json")+"answer")), &answer); err != nil {
		t.Fatal(err)
	}
	return planted.Case{Problem: file.Problem, Start: file.Start, Answer: answer.X}
}

func TestBadlyScaledFiles(t *testing.T) {
	for _, name := range []string{"big-m-1e5", "big-m-1e6", "two-variables", "penalty-weights", "units-12", "share1b.pd"} {
		t.Run(name, func(t *testing.T) { wantAnswer(t, stored(t, testdata.Path(t, "reports/"+name+".json")), whole) })
	}
}

func TestReferenceProblems(t *testing.T) {
	paths := testdata.Glob(t, "problems/*.json")
	for v, most := range map[*view]float64{&whole: 120, &valuesOnly: 290, &firstOrder: 2000} {
		for _, tolerance := range []float64{1e-6, 1e-9} {
			var logs float64
			var rows []string
			for _, path := range paths {
				c := stored(t, path)
				r := solve(t, c, *v, ineireg.Settings{Tolerance: tolerance, MaxEvaluations: 200_000})
				if converged := r.Status == ineireg.Converged; converged && !(c.Error(r.X) <= 10*tolerance) || !converged && tolerance == 1e-6 && v != &firstOrder {
					t.Errorf("%s, %s, %g: %s with the error %g", path, v.name, tolerance, r.Status, c.Error(r.X))
				}
				logs += math.Log(float64(r.Evaluations))
				rows = append(rows, fmt.Sprintf("%s %s %d %.0e", filepath.Base(path), r.Status, r.Evaluations, c.Error(r.X)))
			}
			mean := math.Exp(logs / float64(len(paths)))
			t.Logf("%s at %g: geometric mean %.0f\n%s", v.name, tolerance, mean, strings.Join(rows, "\n"))
			if tolerance == 1e-6 && mean > most {
				t.Errorf("%s: the geometric mean of evaluations is %.0f, above %.0f", v.name, mean, most)
			}
		}
	}
}

// An error of 1e-3 changes these F by 1e-13 of their terms, which only a long secant shows.
func TestAHiddenSlopeInAPlainFunction(t *testing.T) {
	var all tally
	for seed, n := range map[uint64]int{10800: 9, 10906: 6, 12533: 6, 13772: 6} {
		all.add(t, fmt.Sprint("seed ", seed), planted.Draw(planted.Stiff, n, seed), valuesOnly, 1e-6)
	}
}
