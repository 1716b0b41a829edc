package path

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
)

// auditor tests the curve's answer.
//
// A flat stretch of the curve looks like its end: a weak part of F may wake, or
// a multiplier change its sign, only at a far smaller η. No residual above
// rounding can rule that out. So each test solves a stage down to rounding, under
// the least proximal weight that still pins its solution to the tolerance, and
// sees how far that lands from the prediction:
//
//   - at the smallest η at which H still pins it: does the curve go on as predicted?
//   - at an η so faint that H hardly acts: is the answer an equilibrium? At zero
//     the multipliers that H causes would vanish, and leave the face undecided.
type auditor struct {
	spent int // evaluations, over all audits
}

// audit returns the best form of the curve's answer with its estimated error, or
// else a doubt above the tolerance. here solves the latest stage, which is last.
func (a *auditor) audit(stages *stageSolver, c *curve, here point, last *stage, tolerance, resolution float64) (estimate, error) {
	if doubt := signChangeDoubt(stages.noise, c, last); !(doubt <= tolerance) {
		return estimate{doubt: doubt}, nil
	}
	start := stages.space.work.F
	polished, doubt, err := solveTests(stages, c, here, last.eta, tolerance, resolution, auditBudget+2*(start-a.spent))
	a.spent += stages.space.work.F - start
	if err == nil && doubt <= tolerance {
		var hidden float64
		hidden, err = stages.newton.hiddenCurvature(polished)
		doubt = max(doubt, hidden)
	}
	if err != nil || !(doubt <= tolerance) {
		return estimate{doubt: doubt}, err
	}
	if lifted := liftDoubt(stages, c.newest(), polished); !(lifted <= tolerance) {
		return estimate{doubt: lifted}, nil
	}
	// The last test's point is nearer to an equilibrium, but the curve's estimate is not for it.
	if moved := c.change + kernel.Distance(polished, c.answer)/max(1, kernel.Norm(c.answer)); moved <= tolerance {
		return estimate{x: polished, err: max(moved, doubt)}, nil
	}
	return estimate{x: slices.Clone(c.answer), err: max(c.change, doubt)}, nil
}

// solveTests returns the solution of the last test, and the largest relative error
// that they point to. Each may take the given number of evaluations.
func solveTests(stages *stageSolver, c *curve, here point, lastEta, tolerance, resolution float64, budget int) (x []float64, doubt float64, err error) {
	o, noise := stages.space, stages.noise
	defer func(step float64) { stages.extragradient.step = step }(stages.extragradient.step)
	// A row that H alone holds gets weaker down to the tests' η, and is scaled to match.
	fitEta := lastEta
	if err := noise.measure(c.answer, 0, fitEta); err != nil {
		return nil, 0, err
	}
	fitEta = min(fitEta, deepestPinned(noise, resolution))
	if o.X.Scaled != nil {
		if err := noise.measure(c.answer, 0, fitEta); err != nil {
			return nil, 0, err
		}
	}
	var expected, miss []float64
	linalg.Allocate(o.n, &expected, &miss)
	etas, scale := auditEtas(noise, lastEta, resolution), noise.scale
	// From far up the curve, extragradient steps would crawl to the first test's solution.
	// A loose tolerance does without it, and the faint test runs twice: once to get there.
	if faint := etas[len(etas)-1] / fainterH; stages.newton == nil && tolerance > looseMargin*resolution {
		etas = []float64{faint, faint}
	}
	for i, eta := range etas {
		// What the last test's prediction missed by, this one's will too.
		st := newStage(eta, make([]float64, o.n))
		c.predict(expected, eta)
		kernel.AddScaledTo(miss, miss, 1, expected)
		o.X.Project(st.center, miss)
		if err := noise.measure(st.center, eta, fitEta); err != nil {
			return nil, 0, err
		}
		st.proximalWeight, st.target = noise.leastWeight(resolution), noise.level()
		st.maxDistance, st.maxEvaluations = auditRadius*tolerance*noise.scale, budget
		if eta == etas[len(etas)-1] {
			st.target *= faintTarget
		}
		here, err = solveTest(stages, st, here, resolution*scale)
		if errors.Is(err, errGaveUp) {
			return nil, math.Inf(1), nil
		} else if err != nil {
			return nil, 0, err
		}
		kernel.AddScaledTo(miss, here.x, -1, expected)
		if i == len(etas)-1 { // any move beyond rounding shows a force of F, however far that would go
			doubt = max(doubt, kernel.Distance(here.x, st.center)/scale*tolerance/resolution)
		}
		doubt = max(doubt, kernel.Norm(miss)/scale)
		if here.residual > plausibleExcess/2*st.target {
			doubt = max(doubt, here.residual/(plausibleExcess*st.target)*tolerance)
		}
		if !(doubt <= tolerance) {
			return nil, doubt, nil
		}
	}
	return here.x, doubt, nil
}

// solveTest solves one test. A target above rounding may leave the point further from
// the center than is allowed, although the solution is not. Such a miss would refute a
// right answer, so Newton steps then go on to rounding. Extragradient steps would crawl.
func solveTest(stages *stageSolver, st *stage, from point, allowed float64) (point, error) {
	found, err := stages.solve(st, from)
	level := stages.noise.level()
	if err != nil || stages.newton == nil || min(st.target, found.residual) <= level {
		return found, err
	}
	if excess := kernel.Distance(found.x, st.center) - allowed; excess > 0 && excess < found.residual/st.proximalWeight {
		exact := *st
		exact.target = level
		return stages.solve(&exact, found)
	}
	return found, nil
}

// auditEtas returns the η of each test, given that of the latest stage.
func auditEtas(noise *noise, eta, tolerance float64) (etas []float64) {
	deepest := deepestPinned(noise, tolerance)
	if deepest < eta/etaRatio {
		etas = append(etas, deepest)
	}
	// In the last, ηH must hold no variable as firmly as the proximal term does.
	steepest := 0.0
	for i := range noise.space.n {
		steepest = max(steepest, noise.slopes.h.rowSize(i)*noise.space.factor(i))
	}
	faint := min(noise.leastWeight(tolerance)/steepest, deepest, eta) / etaRatio
	return append(etas, min(faint, faintH*noise.level()/noise.sizeH))
}

// deepestPinned returns the least η at which H pins x(η) to the tolerance against rounding.
func deepestPinned(noise *noise, tolerance float64) float64 {
	return noise.leastWeight(tolerance) / cmp.Or(noise.slopes.modulusH.under(noise.space), noise.slopes.slopeH)
}
