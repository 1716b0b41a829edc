package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/problems"
)

const (
	smoothTolerance = 1e-5
	maxAsFunction   = 100 // variables, up to which a model is also solved from its values alone
	maxForPeer      = 500 // and up to which CVXPY builds it in seconds
)

// A drawnModel is a file with its known answer.
type drawnModel struct {
	name, path string
	answer     []float64
}

func (m drawnModel) errorOf(x []float64) float64 {
	if len(x) != len(m.answer) {
		return math.Inf(1)
	}
	return floats.Distance(x, m.answer, 2) / max(1, floats.Norm(m.answer, 2))
}

// A claimCount counts the runs of one kind.
type claimCount struct{ runs, right, wrong int }

func (c *claimCount) add(status ineireg.Status, err float64) {
	c.runs++
	c.right += one(status == ineireg.Converged && err < smoothTolerance)
	c.wrong += one(status == ineireg.Converged && !(err < smoothTolerance))
}

func (c claimCount) String() string {
	return fmt.Sprintf("%d of %d converge and are right, and %d falsely", c.right, c.runs, c.wrong)
}

func (b *bench) drawnModels() (models []drawnModel, err error) {
	folder := filepath.Join(b.data, "nonlinear", "drawn")
	paths, _ := filepath.Glob(filepath.Join(folder, "*"+b.only+"*.json*"))
	if len(paths) == 0 {
		return nil, fmt.Errorf("%w: %s holds no model", errSkipped, folder)
	}
	for _, path := range paths {
		name, _, _ := strings.Cut(filepath.Base(path), ".")
		var answer struct{ X []float64 }
		content, err := os.ReadFile(filepath.Join(folder, name+".answer"))
		if err := errors.Join(err, json.Unmarshal(content, &answer)); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		models = append(models, drawnModel{name, path, answer.X})
	}
	return models, nil
}

func (b *bench) smooth() (string, error) {
	models, err := b.drawnModels()
	if err != nil {
		return "", err
	}
	var formulas, functions claimCount
	large := newTable(1, "Model", "Time", "Peak memory", "Error")
	for _, m := range models {
		if len(m.answer) <= maxForPeer {
			continue
		}
		var r struct {
			Status  ineireg.Status
			X       []float64
			Seconds float64
		}
		cmd := b.cmd(b.command, "solve", m.path, "--json")
		if err := decode(cmd, &r); err != nil {
			return "", err
		}
		formulas.add(r.Status, m.errorOf(r.X))
		large.add(m.name, withStatus(r.Seconds, string(r.Status)), megabytes(peakBytes(cmd.ProcessState)), small(m.errorOf(r.X)))
	}
	var ratios, errs, peerErrs []float64
	for _, m := range slices.DeleteFunc(models, func(m drawnModel) bool { return len(m.answer) > maxForPeer }) {
		r, seconds, err := b.solveDrawn(m, &functions)
		if err != nil {
			return "", err
		}
		formulas.add(r.Status, m.errorOf(r.X))
		var peer *struct {
			Seconds float64
			X       []float64
		}
		if err := b.python(&peer, "smooth", m.path); err != nil {
			return "", err
		}
		if peer != nil && peer.X != nil {
			log.Printf("%-14s | %8s, error %.0e | Clarabel %8s, error %.0e", m.name, duration(seconds), m.errorOf(r.X), duration(peer.Seconds), m.errorOf(peer.X))
			ratios, errs, peerErrs = append(ratios, seconds/peer.Seconds), append(errs, m.errorOf(r.X)), append(peerErrs, m.errorOf(peer.X))
		}
	}
	text := fmt.Sprintf("- As formulas, %v.\n- As plain functions with up to %d variables, %v.\n", formulas, maxAsFunction, functions)
	if len(ratios) > 0 {
		spread := func(v []float64) string {
			slices.Sort(v)
			return fmt.Sprintf("%s at the median and %s at worst", small(v[len(v)/2]), small(v[len(v)-1]))
		}
		text += fmt.Sprintf("- On %d gradient models, `Solve` takes %s times as long as Clarabel, as a geometric mean. Its error is %s. Clarabel's is %s.\n",
			len(ratios), rounded(stat.GeometricMean(ratios, nil), 2), spread(errs), spread(peerErrs))
	}
	return text + "\n" + large.String(), nil
}

// solveDrawn returns the result for a model's formulas, and the least time of three runs. It counts
// that for its plain functions, if it is small.
func (b *bench) solveDrawn(m drawnModel, functions *claimCount) (r ineireg.Result, seconds float64, err error) {
	file, err := problems.Load(m.path)
	p := file.Problem
	seconds = math.Inf(1)
	for run := 0; run < 3 && err == nil; run++ {
		start := time.Now()
		r, err = ineireg.Solve(b.ctx, p, file.Start, nil)
		seconds = min(seconds, time.Since(start).Seconds())
	}
	if err != nil || len(m.answer) > maxAsFunction {
		return r, seconds, err
	}
	p.F = ineireg.OperatorFunc(p.F.Apply)
	if p.H != nil {
		p.H = ineireg.OperatorFunc(p.H.Apply)
	}
	plain, err := ineireg.Solve(b.ctx, p, file.Start, nil)
	functions.add(plain.Status, m.errorOf(plain.X))
	return r, seconds, err
}
