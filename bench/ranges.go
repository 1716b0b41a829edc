package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/problems"
)

// ranges times the ranges of all fluxes of a metabolic model beside HiGHS's simplex method.
func (b *bench) ranges() (string, error) {
	path := filepath.Join(b.data, "models", "flux", "iJO1366.mps.gz")
	if _, err := os.Stat(path); err != nil {
		return "", fmt.Errorf("%w: %w", errSkipped, err)
	}
	m, err := problems.LoadModel(path)
	if err != nil {
		return "", err
	}
	t := newTable(1, "Points", "Ends", "Found", "Ranges", "HiGHS, warm simplex", "Greatest difference")
	for _, row := range []struct {
		title  string
		within float64
	}{{"Optimal", 0}, {"Within 10% of the optimum", 0.1}} {
		start := time.Now()
		ours, err := b.allRanges(*m, row.within)
		if err != nil {
			return "", err
		}
		seconds := time.Since(start).Seconds()
		var peer struct {
			Seconds float64
			Ends    [][2]float64
		}
		if err := b.python(&peer, "ranges", path, fmt.Sprint(row.within)); err != nil {
			return "", err
		}
		found, difference := 0, 0.0
		for j, r := range ours {
			for side, end := range []float64{r.Min, r.Max} {
				if want := peer.Ends[j][side]; !math.IsNaN(end) {
					found++
					difference = max(difference, math.Abs(end-want)/max(1, math.Abs(want)))
				}
			}
		}
		t.add(row.title, count(2*len(ours)), count(found), duration(seconds), beside(seconds, peer.Seconds), small(difference))
	}
	return t.String(), nil
}

// allRanges returns those of all variables, over the points within a share of the optimum.
func (b *bench) allRanges(m problems.Model, within float64) ([]ineireg.Range, error) {
	n, rows := len(m.Cost), len(m.RowLower)
	if within > 0 {
		best := solveModel(b.ctx, &m)
		if !best.Solved {
			return nil, fmt.Errorf("the optimum was not found: %s", best.Status)
		}
		a, err := operator.NewSparse(rows+1, n, func(add func(i, j int, v float64)) {
			m.A.DoNonZero(add)
			for j, c := range m.Cost {
				add(rows, j, c)
			}
		})
		if err != nil {
			return nil, err
		}
		value := m.Objective(best.X) - m.Constant
		lower, upper := math.Inf(-1), value+within*math.Abs(value)
		if m.Maximize {
			lower, upper = value-within*math.Abs(value), math.Inf(1)
		}
		m.A, m.Cost, m.RowNames = a, make([]float64, n), nil
		m.RowLower, m.RowUpper = append(slices.Clip(m.RowLower), lower), append(slices.Clip(m.RowUpper), upper)
	}
	p, err := m.Problem()
	if err != nil {
		return nil, err
	}
	all := make([]int, n)
	for j := range all {
		all[j] = j
	}
	return ineireg.Ranges(b.ctx, p, nil, all, nil)
}
