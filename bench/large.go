package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/planted"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
	"github.com/ineireg/ineireg/pkg/problems"
)

// largeLimit ends the run on a large problem.
const largeLimit = 2 * time.Minute

// A lone run is that of a process that solves one problem, so that its peak memory
// is the problem's own.
type lone struct {
	Status                 string
	Engine                 ineireg.Engine
	Variables, Evaluations int
	Seconds                float64
	Check                  string // the error from a planted answer, or what Verify says
	peak                   float64
}

func (b *bench) alone(kind string, size int, engine ineireg.Engine) (r lone, err error) {
	self, err := os.Executable()
	if err != nil {
		return r, err
	}
	cmd := b.cmd(self, "--alone", kind, "--size", strconv.Itoa(size), "--seed", fmt.Sprint(b.seed), "--method", string(engine))
	if err := decode(cmd, &r); err != nil {
		return r, err
	}
	r.peak = peakBytes(cmd.ProcessState)
	return r, nil
}

func (b *bench) large() (string, error) {
	t := newTable(2, "Problem", "Engine", "Variables", "Time", "Peak memory", "Certificate")
	for _, row := range []struct {
		title, kind string
		size        int
	}{
		{"Isotonic regression", "isotonic", 1000},
		{"A dense 2,000 × 2,000 game", "game", 2000},
		{"A dense 500 × 20 game", "tall", 500},
		{"A dense 5,000 × 20 game", "tall", 5000},
		{"A degenerate network flow", "flow", 225},
	} {
		for _, engine := range []ineireg.Engine{ineireg.AutoEngine, ineireg.InteriorEngine} {
			r, err := b.alone(row.kind, row.size, engine)
			if err != nil {
				return "", err
			}
			name := string(r.Engine)
			if engine != ineireg.AutoEngine {
				name += ", on request"
			}
			t.add(row.title, name, count(r.Variables), withStatus(r.Seconds, r.Status), megabytes(r.peak), r.Check)
			if r.Engine == ineireg.InteriorEngine {
				break
			}
		}
	}
	return t.String(), nil
}

func (b *bench) scale() (string, error) {
	t := newTable(0, "n", "Time", "Evaluations", "Per evaluation", "Per evaluation and variable", "Peak memory", "Error")
	for _, n := range []int{1e4, 1e5, 1e6} {
		r, err := b.alone("sparse", n, ineireg.AutoEngine)
		if err != nil {
			return "", err
		}
		each := r.Seconds / float64(r.Evaluations)
		t.add(count(n), withStatus(r.Seconds, r.Status), count(r.Evaluations), duration(each),
			rounded(1e9*each/float64(n), 2)+" ns", megabytes(r.peak), r.Check)
	}
	return t.String(), nil
}

// solveLarge draws a problem and solves it. The time includes the building of its
// operator and its set, unless its answer is planted.
func solveLarge(ctx context.Context, kind string, size int, seed uint64, engine ineireg.Engine) (lone, error) {
	if size < 16 || kind == "sparse" && size%2 != 0 {
		return lone{}, fmt.Errorf("--size is %d; it must be at least 16, and even for the sparse problem", size)
	}
	var c planted.Case
	var err error
	random, start := rand.New(rand.NewPCG(seed, 1)), time.Now()
	switch kind {
	case "sparse":
		c = planted.Sparse(size, seed)
		start = time.Now()
	case "isotonic":
		c.Problem, err = isotonic(random, size)
	case "game":
		c.Problem, err = denseGame(random, size, size)
	case "tall":
		c.Problem, err = denseGame(random, size, 20)
	case "flow":
		c.Problem, err = gridFlow(random, size)
	default:
		err = fmt.Errorf("--alone is %q; it must be isotonic, game, tall, flow or sparse", kind)
	}
	if err != nil {
		return lone{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, largeLimit)
	defer cancel()
	r, err := ineireg.Solve(ctx, c.Problem, c.Start, &ineireg.Settings{Engine: engine})
	if err != nil {
		return lone{}, err
	}
	run := lone{Status: string(r.Status), Engine: r.Engine, Variables: len(r.X), Evaluations: r.Evaluations, Seconds: time.Since(start).Seconds()}
	switch {
	case c.Answer != nil:
		run.Check = small(c.Error(r.X))
	case r.Certificate == nil:
		run.Check = "none"
	case ineireg.Verify(c.Problem, r.X, r.Certificate) != nil:
		run.Check = "**fails**"
	default:
		run.Check = "holds"
	}
	return run, nil
}

func printLarge(ctx context.Context, kind string, size int, seed uint64, engine ineireg.Engine) error {
	run, err := solveLarge(ctx, kind, size, seed, engine)
	if err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(run)
}

// isotonic asks for the rising sequence that is nearest to n noisy points of a line.
func isotonic(r *rand.Rand, n int) (ineireg.Problem, error) {
	points := make([]float64, n)
	for i := range points {
		points[i] = 3*float64(i)/float64(n) + r.NormFloat64()
	}
	steps, err := operator.NewSparse(n-1, n, func(add func(i, j int, v float64)) {
		for i := range n - 1 {
			add(i, i, 1)
			add(i, i+1, -1)
		}
	})
	if err != nil {
		return ineireg.Problem{}, err
	}
	f, errF := operator.Nearest(points)
	x, errX := set.NewPolyhedron(set.Constraints{A: steps, B: make([]float64, n-1)})
	return ineireg.Problem{F: f, X: x}, errors.Join(errF, errX)
}

// denseGame has payoffs from the normal distribution.
func denseGame(r *rand.Rand, rows, columns int) (ineireg.Problem, error) {
	payoffs := mat.NewDense(rows, columns, nil)
	payoffs.Apply(func(int, int, float64) float64 { return r.NormFloat64() }, payoffs)
	simplex, err := set.NewSimplex(1)
	if err != nil {
		return ineireg.Problem{}, err
	}
	f, errF := operator.Saddle(payoffs)
	x, errX := set.NewProduct(set.Factor{Set: simplex, Dim: rows}, set.Factor{Set: simplex, Dim: columns})
	return ineireg.Problem{F: f, X: x}, errors.Join(errF, errX)
}

// gridFlow asks for the cheapest flow on a square grid, with an arc each way between
// neighbours. Costs, capacities and supplies are small integers, so many flows tie
// and many basic arcs are empty or full. The supplies are those of a random flow.
func gridFlow(r *rand.Rand, side int) (ineireg.Problem, error) {
	var arcs [][2]int
	for node := range side * side {
		if node%side > 0 {
			arcs = append(arcs, [2]int{node, node - 1}, [2]int{node - 1, node})
		}
		if node >= side {
			arcs = append(arcs, [2]int{node, node - side}, [2]int{node - side, node})
		}
	}
	supply := make([]float64, side*side)
	m := problems.Model{RowLower: supply, RowUpper: supply, Lower: make([]float64, len(arcs))}
	for _, arc := range arcs {
		capacity := float64(1 + r.IntN(5))
		flow := math.Floor(r.Float64() * (capacity + 1))
		supply[arc[0]] += flow
		supply[arc[1]] -= flow
		m.Cost, m.Upper = append(m.Cost, float64(1+r.IntN(3))), append(m.Upper, capacity)
	}
	var err error
	m.A, err = operator.NewSparse(len(supply), len(arcs), func(add func(i, j int, v float64)) {
		for j, arc := range arcs {
			add(arc[0], j, 1)
			add(arc[1], j, -1)
		}
	})
	if err != nil {
		return ineireg.Problem{}, err
	}
	return m.Problem()
}
