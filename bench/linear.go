package main

import (
	"cmp"
	"fmt"
	"log"
	"math"
	"path/filepath"
	"slices"
	"strings"

	mps "github.com/ineireg/ineireg/internal/program"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/problems"
)

// linear times whole collections of linear programs beside HiGHS.
func (b *bench) linear() (string, error) {
	t := newTable(1, "Collection", "Programs", "Converged", "HiGHS solved", "Solve", "HiGHS, one stage", "Slower on", "Worst")
	found := false
	for _, c := range []struct{ title, folder string }{{"Netlib", "programs"}, {"MIPLIB 3, relaxed", "miplib3"}} {
		paths := slices.DeleteFunc(b.models(filepath.Join(b.data, c.folder)), func(path string) bool {
			return strings.Contains(strings.ToLower(filepath.Base(path)), ".qps")
		})
		if len(paths) == 0 {
			log.Printf("%s holds no MPS file", filepath.Join(b.data, c.folder))
			continue
		}
		all, err := b.linearPrograms(paths)
		if err != nil {
			return "", err
		}
		found = true
		loss := func(p program) float64 { return p.attempts[asGiven].Seconds / p.attempts[highs].Seconds }
		worst := slices.MaxFunc(all, func(p, q program) int { return cmp.Compare(loss(p), loss(q)) })
		ours := meanSeconds(all, asGiven)
		t.add(c.title, count(len(all)),
			count(tally(all, asGiven, func(a *attempt) bool { return a.verified })), count(tally(all, highs, func(a *attempt) bool { return a.Solved })),
			duration(ours), beside(ours, meanSeconds(all, highs)),
			count(len(where(all, func(p program) bool { return loss(p) > 1 }))), fmt.Sprintf("`%s` (%s)", worst.name, ratio(loss(worst))))
	}
	if !found {
		return "", fmt.Errorf("%w: there are no linear programs", errSkipped)
	}
	return t.String(), nil
}

// linearPrograms solves each file with both solvers. Their optimal values must agree.
func (b *bench) linearPrograms(paths []string) ([]program, error) {
	peers, err := b.servePython("programs")
	if err != nil {
		return nil, err
	}
	defer peers.close()
	var all []program
	for _, path := range paths {
		m, err := loadRelaxed(path)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		ours, theirs := b.quickest(m), new(attempt)
		if err := peers.ask(theirs, "one_stage", path, max(peerSeconds, 2*ours.Seconds), repeatSeconds); err != nil {
			return nil, err
		}
		if ours.Solved && theirs.Solved {
			got, want := m.Objective(ours.X), m.Objective(theirs.X)
			if math.Abs(got-want) > valueTolerance*max(1, math.Abs(want)) {
				return nil, fmt.Errorf("%s: the optimal value is %v, but HiGHS has %v", path, got, want)
			}
		}
		log.Printf("%-10s | %8s %s | %8s %s", modelName(path), duration(ours.Seconds), ours.Status, duration(theirs.Seconds), theirs.Status)
		all = append(all, program{name: modelName(path), attempts: map[string]*attempt{asGiven: ours, highs: theirs}})
	}
	return all, nil
}

// loadRelaxed reads a linear program from an MPS file, without its integrality.
func loadRelaxed(path string) (*problems.Model, error) {
	file, err := text.Open(path, text.MaxFileBytes)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	p, err := mps.ReadMPS(file, mps.Options{Relax: true})
	if err != nil {
		return nil, err
	}
	return &problems.Model{
		Maximize: p.Maximize, Constant: p.Constant, Cost: p.Cost,
		A: p.A, RowLower: p.RowLower, RowUpper: p.RowUpper, Lower: p.Lower, Upper: p.Upper,
	}, nil
}
