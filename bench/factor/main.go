//go:build unix

// Command factor measures the sparse factorisation beside QDLDL and CHOLMOD, and
// prints the table of docs/reference/performance.md. From the root of the repository:
//
//	go run ./bench/factor [--python PATH] [FOLDER]
//
// It draws some matrices from seeds, and makes one of each MPS or QPS file in the
// folder. The Python must have the packages of requirements.txt.
package main

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"syscall"
	"time"

	"github.com/spf13/pflag"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
)

// A cost is the entries of a factor, and the CPU seconds of the analysis with the
// first factorisation, of a later factorisation, and of a solve.
type cost [4]float64

// A contest has the costs of ineireg, QDLDL and CHOLMOD on one matrix.
type contest [3]cost

const (
	leastOrder  = 100 // smaller programs take the peers less time than a call from Python
	shownFactor = 2e5 // programs with smaller factors count only in the mean
)

func main() {
	log.SetFlags(0)
	python := pflag.String("python", "python3", "the `path` of a Python that has the peers")
	pflag.Parse()
	runtime.GOMAXPROCS(1)
	if err := run(*python, pflag.Arg(0)); err != nil {
		log.Fatal("factor: ", err)
	}
}

func run(python, folder string) error {
	matrices, err := programs(folder)
	if err != nil {
		return err
	}
	count := len(matrices)
	matrices = append(matrices, draws()...)
	contests, err := measurePeers(python, matrices)
	if err != nil {
		return err
	}
	fmt.Println("| Matrix | Order | Entries of the factor | Analyse and factorise, ms | Factorise again, ms | Solve, ms |\n|---|--:|--:|--:|--:|--:|")
	var logs contest
	for i, m := range matrices {
		c := &contests[i]
		if c[0], err = measure(m.k); err != nil {
			return fmt.Errorf("%s: %w", m.name, err)
		}
		if i >= count || c[0][0] >= shownFactor {
			printRow(m.name, fmt.Sprint(m.k.Rows()), *c)
		}
		if i >= count {
			continue
		}
		for k := range 4 * len(c) {
			logs[k/4][k%4] += math.Log(c[k/4][k%4]) / float64(count)
		}
	}
	if count > 0 {
		for k := range 4 * len(logs) {
			logs[k/4][k%4] = math.Exp(logs[k/4][k%4])
		}
		printRow(fmt.Sprintf("Geometric mean of %d programs", count), "", logs)
	}
	return nil
}

// printRow prints our costs, each with its ratios to the peers'.
func printRow(name, order string, c contest) {
	fmt.Printf("| %s | %s |", name, order)
	for k, ours := range c[0] {
		if k == 0 {
			fmt.Printf(" %.0f", ours)
		} else {
			fmt.Printf(" %.*f", max(0, 2-int(math.Floor(math.Log10(1e3*ours)))), 1e3*ours)
		}
		fmt.Printf(" (%.2f, %.2f) |", ours/c[1][k], ours/c[2][k])
	}
	fmt.Println()
}

func measure(k *kernel.CSR) (c cost, err error) {
	ctx := context.Background()
	var f *sparse.Factor
	refactor := func() { _, err = f.Refactor(ctx, k.Value, sparse.Pivots{}) }
	c[1] = best(func() {
		if f, err = sparse.Analyze(ctx, k, true); err == nil {
			refactor()
		}
	})
	if err != nil {
		return c, err
	}
	x, b := make([]float64, k.Cols), make([]float64, k.Cols)
	for i := range b {
		b[i] = 1
	}
	c[0], c[2], c[3] = float64(f.Entries()), best(refactor), best(func() { f.Solve(x, b) })
	if slices.ContainsFunc(x, func(v float64) bool { return !(math.Abs(v*rowSum-1) < 1e-6) }) {
		return c, errors.New("the solution is wrong")
	}
	return c, err
}

// best returns the least CPU time of a call, over batches of at least a
// millisecond that fill five. peers.py does the same.
func best(call func()) float64 {
	least := math.Inf(1)
	for start, batch := cpuSeconds(), 1; cpuSeconds()-start < 5e-3 || math.IsInf(least, 1); {
		before := cpuSeconds()
		for range batch {
			call()
		}
		if spent := cpuSeconds() - before; spent < 1e-3 {
			batch *= 2
		} else {
			least = min(least, spent/float64(batch))
		}
	}
	return least
}

func cpuSeconds() float64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only on a bad argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}

// measurePeers returns contests that lack only our costs.
func measurePeers(python string, matrices []matrix) (contests []contest, err error) {
	var input bytes.Buffer
	for _, m := range matrices {
		for _, part := range []any{[]int32{int32(m.k.Cols), int32(len(m.k.Index))}, m.k.Start, m.k.Index, m.k.Value} {
			err = errors.Join(err, binary.Write(&input, binary.LittleEndian, part))
		}
	}
	cmd := exec.Command(python, "-B", "bench/factor/peers.py")
	cmd.Stdin, cmd.Stderr = &input, os.Stderr
	cmd.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "OMP_THREAD_LIMIT=1")
	output, errRun := cmd.Output()
	if err = errors.Join(err, errRun); err != nil {
		return nil, fmt.Errorf("%s: %w", cmd, err)
	}
	var peers [][2]cost
	err = json.Unmarshal(output, &peers)
	for _, p := range peers {
		contests = append(contests, contest{1: p[0], 2: p[1]})
	}
	return contests, err
}
