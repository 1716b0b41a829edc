package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ineireg/ineireg/internal/nl"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/model"
	"github.com/ineireg/ineireg/pkg/problems/modelfile"
)

const (
	nonlinearLimit = 10 * time.Second // for a run of either solver
	// normTolerance allows for a reference norm that a second stage found to 0.1%.
	normTolerance = 2e-3
)

// A nonlinearRun is one solver's on one program.
type nonlinearRun struct {
	status                   string
	solved                   bool // by its own account
	seconds, objective, norm float64
}

// A nonlinearAnswer may lack the least norm of an optimum. PlainNorm is that of some optimum.
type nonlinearAnswer struct {
	Objective float64
	Norm      float64
	PlainNorm float64 `json:"plain_norm"`
}

func (a nonlinearAnswer) optimal(r nonlinearRun) bool {
	return math.Abs(r.objective-a.Objective) <= 10*valueTolerance*max(1, math.Abs(a.Objective))
}

func (a nonlinearAnswer) selected(r nonlinearRun) bool {
	return a.optimal(r) && r.norm <= cmp.Or(a.Norm, a.PlainNorm, math.Inf(1))*(1+normTolerance)
}

func (b *bench) nonlinear() (string, error) {
	folder := filepath.Join(b.data, "nonlinear", "public")
	paths, _ := filepath.Glob(filepath.Join(folder, "*"+b.only+"*.nl*"))
	if len(paths) == 0 {
		return "", fmt.Errorf("%w: %s holds no .nl file", errSkipped, folder)
	}
	ipopt, err := b.ipopt()
	if err != nil {
		return "", err
	}
	var right, peerOptimal, peerSelected int
	var missed, wrong []string
	var ratios []float64
	for _, path := range paths {
		name := filepath.Base(nl.Stub(path))
		var answer nonlinearAnswer
		content, err := os.ReadFile(nl.Stub(path) + ".answer")
		if err == nil {
			err = json.Unmarshal(content, &answer)
		}
		if err != nil {
			return "", fmt.Errorf("%s: %w", name, err)
		}
		ours := quickest(func() nonlinearRun { return solveNonlinear(b.ctx, path) })
		peer := quickest(func() nonlinearRun { return b.runIpopt(ipopt, path) })
		if b.ctx.Err() != nil {
			return "", b.ctx.Err()
		}
		log.Printf("%-24s | %8s %s, objective %.9g, norm %.7g | Ipopt %8s %s | reference %.9g, %.7g", name,
			duration(ours.seconds), ours.status, ours.objective, ours.norm, duration(peer.seconds), peer.status, answer.Objective, cmp.Or(answer.Norm, answer.PlainNorm))
		switch {
		case !ours.solved:
			missed = append(missed, name)
		case !answer.selected(ours):
			wrong = append(wrong, name)
		default:
			right++
		}
		peerOptimal += one(peer.solved && answer.optimal(peer))
		peerSelected += one(peer.solved && answer.selected(peer))
		if ours.solved && peer.solved {
			ratios = append(ratios, ours.seconds/peer.seconds)
		}
	}
	return fmt.Sprintf("- Of %d programs, `Solve` converges to the optimum of least norm on %d. Not converged: %s. Converged, but wrong: %s.\n"+
		"- Ipopt finds an optimum on %d, and that of least norm on %d.\n"+
		"- On the %d that both solve, `Solve` takes %s times as long as Ipopt, as a geometric mean.\n",
		len(paths), right, list(missed), list(wrong), peerOptimal, peerSelected, len(ratios), rounded(stat.GeometricMean(ratios, nil), 2)), nil
}

// quickest repeats a quick run, and keeps its least time.
func quickest(run func() nonlinearRun) nonlinearRun {
	first := run()
	for i, spent := 1, first.seconds; i < 3 && first.solved && spent < repeatSeconds; i++ {
		if again := run(); again.solved {
			first.seconds, spent = min(first.seconds, again.seconds), spent+again.seconds
		}
	}
	return first
}

// solveNonlinear times all that follows the reading of the file: the derivatives, the
// checks of convexity, and Solve.
func solveNonlinear(ctx context.Context, path string) nonlinearRun {
	m, _, err := modelfile.Load(path, &modelfile.Options{Relax: true})
	if err != nil {
		return nonlinearRun{status: err.Error()}
	}
	ctx, cancel := context.WithTimeout(ctx, nonlinearLimit)
	defer cancel()
	start := time.Now()
	a, err := m.Solve(ctx, nil)
	seconds := time.Since(start).Seconds()
	if err != nil || a.Objective == nil {
		return nonlinearRun{status: cmp.Or(err, errors.New("it has no objective")).Error(), seconds: seconds}
	}
	return nonlinearRun{string(a.Status), a.Status == ineireg.Converged, seconds, *a.Objective, floats.Norm(a.X, 2)}
}

// ipopt returns the one on PATH, or else installs conda-forge's among the peers.
func (b *bench) ipopt() (string, error) {
	if path, err := exec.LookPath("ipopt"); err == nil {
		return path, nil
	}
	prefix := filepath.Join(b.peers, "ipopt")
	path := filepath.Join(prefix, "bin", "ipopt")
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	if _, err := exec.LookPath("micromamba"); err != nil {
		return "", fmt.Errorf("%w: it needs ipopt or micromamba on PATH", errSkipped)
	}
	log.Print("installing Ipopt into ", prefix)
	_, err := output(b.cmd("micromamba", "create", "--yes", "--quiet", "--prefix", prefix, "--channel", "conda-forge", "ipopt=3.14"))
	return path, err
}

var (
	ipoptSeconds = regexp.MustCompile(`Total seconds in IPOPT *= *(\S+)`)
	ipoptExit    = regexp.MustCompile(`EXIT: (.*)`)
)

// runIpopt takes Ipopt's own time, which leaves out its start and the reading of the file.
// It has its default options, and one thread, with which it is quickest at these sizes.
func (b *bench) runIpopt(ipopt, path string) (r nonlinearRun) {
	m, _, err := modelfile.Load(path, &modelfile.Options{Relax: true})
	var c *model.Compiled // gives the objective at Ipopt's point
	if err == nil {
		c, err = m.Compile()
	}
	if err != nil {
		return nonlinearRun{status: "not run"}
	}
	stub := filepath.Join(b.scratch, "program")
	if err := unpack(path, stub+".nl"); err != nil {
		return nonlinearRun{status: err.Error()}
	}
	cmd := b.cmd(ipopt, stub, "-AMPL", "print_level=3", fmt.Sprint("max_wall_time=", nonlinearLimit.Seconds()))
	cmd.Env = append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1")
	out, err := output(cmd)
	if err != nil {
		return nonlinearRun{status: "failed"}
	}
	find := func(pattern *regexp.Regexp) string {
		return append(pattern.FindStringSubmatch(string(out)), "", "")[1]
	}
	r.status = find(ipoptExit)
	r.seconds, _ = strconv.ParseFloat(find(ipoptSeconds), 64)
	n := len(c.Model.Names())
	if x := solutionValues(stub+".sol", n); len(x) == n {
		a := c.Answer(ineireg.Result{X: append(x, c.Start[n:]...)})
		r.objective, r.norm = *cmp.Or(a.Objective, new(0.0)), floats.Norm(x, 2)
		r.solved = r.status == "Optimal Solution Found." && r.seconds > 0
	}
	return r
}

func unpack(from, to string) error {
	f, err := text.Open(from, text.MaxFileBytes)
	if err != nil {
		return err
	}
	defer f.Close()
	content, err := io.ReadAll(f)
	if err != nil {
		return err
	}
	return os.WriteFile(to, content, 0o600)
}

// solutionValues returns the n values in a .sol file, which come last, or nil.
func solutionValues(path string, n int) (x []float64) {
	content, _ := os.ReadFile(path)
	numbers, _, _ := strings.Cut(string(content), "\nobjno")
	fields := strings.Fields(numbers)
	for _, field := range fields[max(0, len(fields)-n):] {
		v, err := strconv.ParseFloat(field, 64)
		if err != nil {
			return nil
		}
		x = append(x, v)
	}
	return x
}
