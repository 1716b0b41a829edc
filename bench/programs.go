package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/ineireg/ineireg/charts"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
	"github.com/ineireg/ineireg/pkg/problems"
)

const (
	// pointTolerance is what Converged promises: ten times the default tolerance.
	pointTolerance, valueTolerance = 1e-5, 1e-6
	// solveLimit ends a run of Solve. A peer gets twice the time that Solve took,
	// and at least peerSeconds.
	solveLimit, peerSeconds = time.Minute, 5.0
	// A quick run is repeated, up to three in all, until repeatSeconds are spent.
	repeatSeconds = 0.3
)

// The solvers of a program. The last two are those of peers/programs.py.
const asGiven, shuffled, clarabel, highs = "Solve", "Solve, shuffled", "Clarabel, two stages", "HiGHS, one stage"

// An attempt is one solver's run on one program.
type attempt struct {
	X       []float64
	Seconds float64
	Solved  bool // by its own account
	Stopped bool // at the time limit
	Status  string

	verified, infeasible  bool
	right, optimal, wrong bool // all false if there is no reference
}

// A reference is the content of an answer file. X may be missing.
type reference struct {
	X         []float64
	Objective float64
}

func (r reference) judge(m *problems.Model, a *attempt) {
	if len(a.X) == len(m.Cost) {
		a.optimal = math.Abs(m.Objective(a.X)-r.Objective) <= valueTolerance*max(1, math.Abs(r.Objective))
		a.right = relativeError(a.X, r.X) <= pointTolerance || r.X == nil && a.optimal
	}
	a.wrong = a.Solved && !a.right
}

// A program is a model file with what was measured on it.
type program struct {
	name                string
	quadratic           bool
	hasAnswer, hasPoint bool
	attempts            map[string]*attempt
}

var modelExtension = regexp.MustCompile(`(?i)\.[mq]ps(\.gz)?$`)

// models returns the paths of the MPS and QPS files in a folder.
func (b *bench) models(folder string) []string {
	paths, _ := filepath.Glob(filepath.Join(folder, "*"))
	return slices.DeleteFunc(paths, func(path string) bool {
		return !modelExtension.MatchString(path) || !strings.Contains(filepath.Base(path), b.only)
	})
}

func modelName(path string) string { return modelExtension.ReplaceAllString(filepath.Base(path), "") }

func (b *bench) programs() (string, error) {
	folder := filepath.Join(b.data, "programs")
	paths := b.models(folder)
	if len(paths) == 0 {
		return "", fmt.Errorf("%w: %s holds no MPS or QPS file", errSkipped, folder)
	}
	peers, err := b.servePython("programs")
	if err != nil {
		return "", err
	}
	defer peers.close()
	var all []program
	for _, path := range paths {
		p, err := b.program(path, peers)
		if err != nil {
			return "", fmt.Errorf("%s: %w", path, err)
		}
		all = append(all, p)
	}
	infeasible, err := b.infeasible(filepath.Join(folder, "infeasible"))
	if err == nil && b.write {
		err = charts.Save(chart, programsChart(all))
	}
	return programsReport(all) + infeasible, err
}

func (b *bench) program(path string, peers *server) (program, error) {
	m, err := problems.LoadModel(path)
	if err != nil {
		return program{}, err
	}
	ours := b.quickest(m)
	p := program{name: modelName(path), quadratic: m.Q != nil, attempts: map[string]*attempt{asGiven: ours}}
	if p.attempts[shuffled], err = solveShuffled(b.ctx, m, b.seed); err != nil {
		return p, err
	}
	for name, peer := range map[string]string{clarabel: "two_stages", highs: "one_stage"} {
		p.attempts[name] = new(attempt)
		if err := peers.ask(p.attempts[name], peer, path, max(peerSeconds, 2*ours.Seconds), repeatSeconds); err != nil {
			return p, err
		}
	}
	var answer reference
	switch content, err := os.ReadFile(modelExtension.ReplaceAllString(path, ".answer")); {
	case err == nil:
		if err := json.Unmarshal(content, &answer); err != nil {
			return p, fmt.Errorf("its answer: %w", err)
		}
		p.hasAnswer, p.hasPoint = true, answer.X != nil
	case !errors.Is(err, fs.ErrNotExist):
		return p, err
	case ours.verified:
		answer = reference{ours.X, m.Objective(ours.X)}
	}
	line := fmt.Sprintf("%-10s", p.name)
	for _, name := range solvers {
		a := p.attempts[name]
		if p.hasAnswer || ours.verified {
			answer.judge(m, a)
		}
		if line += fmt.Sprintf(" | %8s %s", duration(a.Seconds), a.Status); a.X != nil && answer.X != nil {
			line += ", error " + small(relativeError(a.X, answer.X))
		}
	}
	log.Print(line)
	return p, b.ctx.Err()
}

// quickest is solveModel, with the least time of up to three runs.
func (b *bench) quickest(m *problems.Model) *attempt {
	best := solveModel(b.ctx, m)
	for i, spent := 1, best.Seconds; i < 3 && spent < repeatSeconds; i++ {
		seconds := solveModel(b.ctx, m).Seconds
		best.Seconds, spent = min(best.Seconds, seconds), spent+seconds
	}
	return best
}

// solveModel times all that follows the reading of the file: the checks of the
// set and of convexity, and Solve. An error of theirs is the attempt's status.
func solveModel(ctx context.Context, m *problems.Model) *attempt {
	ctx, cancel := context.WithTimeout(ctx, solveLimit)
	defer cancel()
	var r ineireg.Result
	start := time.Now()
	p, err := m.Problem()
	if err == nil {
		r, err = ineireg.Solve(ctx, p, nil, nil)
	}
	a := &attempt{X: r.X, Seconds: time.Since(start).Seconds(), Status: string(r.Status)}
	if err != nil {
		a.Status, a.infeasible = err.Error(), errors.Is(err, set.ErrEmpty)
	}
	a.Solved, a.Stopped = r.Status == ineireg.Converged, r.Status == ineireg.Cancelled
	a.verified = a.Solved && ineireg.Verify(p, r.X, r.Certificate) == nil
	return a
}

// solveShuffled solves m with its rows and columns in a random order, and each row
// times a factor from 1e-3 to 1e3. The point comes back in m's own order.
func solveShuffled(ctx context.Context, m *problems.Model, seed uint64) (*attempt, error) {
	r := rand.New(rand.NewPCG(seed, 1))
	column, row := r.Perm(len(m.Cost)), r.Perm(len(m.RowLower))
	ones, factor := slices.Repeat([]float64{1}, len(column)), make([]float64, len(row))
	for i := range factor {
		factor[i] = math.Pow(10, 6*r.Float64()-3)
	}
	vector := func(v []float64, place []int, scale []float64) []float64 {
		moved := make([]float64, len(v))
		for i := range v {
			moved[place[i]] = scale[i] * v[i]
		}
		return moved
	}
	var failures []error
	matrix := func(a *operator.Sparse, place []int, scale []float64) *operator.Sparse {
		if a == nil {
			return nil
		}
		moved, err := operator.NewSparse(len(place), len(column), func(add func(i, j int, v float64)) {
			a.DoNonZero(func(i, j int, v float64) { add(place[i], column[j], scale[i]*v) })
		})
		failures = append(failures, err)
		return moved
	}
	other := &problems.Model{
		Maximize: m.Maximize, Cost: vector(m.Cost, column, ones), Q: matrix(m.Q, column, ones),
		A: matrix(m.A, row, factor), RowLower: vector(m.RowLower, row, factor), RowUpper: vector(m.RowUpper, row, factor),
		Lower: vector(m.Lower, column, ones), Upper: vector(m.Upper, column, ones),
	}
	if err := errors.Join(failures...); err != nil {
		return nil, err
	}
	a := solveModel(ctx, other)
	for j, moved := 0, slices.Clone(a.X); j < len(moved); j++ {
		a.X[j] = moved[column[j]]
	}
	return a, nil
}

// infeasible says how many of a folder's models are found to have no feasible point.
func (b *bench) infeasible(folder string) (string, error) {
	paths := b.models(folder)
	if len(paths) == 0 {
		return "", nil
	}
	found := map[string]int{}
	var missed []string
	for _, path := range paths {
		m, err := problems.LoadModel(path)
		if err != nil {
			return "", err
		}
		other, err := solveShuffled(b.ctx, m, b.seed)
		if err != nil {
			return "", err
		}
		for name, a := range map[string]*attempt{asGiven: solveModel(b.ctx, m), shuffled: other} {
			if found[name] += one(a.infeasible); !a.infeasible {
				missed = append(missed, miss(modelName(path), name, a))
			}
		}
	}
	slices.Sort(missed)
	return fmt.Sprintf("- Of %d infeasible programs, it reports %d as such, and %d when shuffled. Missed: %s.\n",
		len(paths), found[asGiven], found[shuffled], list(missed)), b.ctx.Err()
}
