package path

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
)

// extragradient solves a stage in the scaled variables, by the paper's step (11) with a backtracked step
// size. Anderson mixing takes the place of the paper's inertia: it too
// extrapolates from past moves, but fits their weights.
type extragradient struct {
	space *scaled
	noise *noise
	mixer *anderson

	step     float64 // λ
	steepest float64 // the largest slope of G seen since λ was last reviewed
	window   int     // how many steps a review waits
	steps    int     // and how many steps that was

	w, y   []float64 // the iterate, and the point between
	gw, gy []float64 // G at each
	mapped []float64 // where the step takes w
	plain  []float64 // the same for the last step, before it was mixed

	inside, trial, normal []float64 // P_X(w), a point to project, and the normal at y
}

func newExtragradient(noise *noise) *extragradient {
	o := noise.space
	e := &extragradient{space: o, noise: noise, mixer: newAnderson(o.n), window: firstReview, step: stepAim / noise.slopes.slopeF}
	linalg.Allocate(o.n, &e.w, &e.y, &e.gw, &e.gy, &e.mapped, &e.plain, &e.inside, &e.trial, &e.normal)
	return e
}

// solve iterates from the guess. After the allowance of evaluations it returns
// errSlow.
func (e *extragradient) solve(st *stage, guess []float64, allowance int) (point, error) {
	e.mixer.reset()
	copy(e.w, guess)
	var (
		work     = &e.space.work
		best     = point{residual: math.Inf(1)}
		start    = work.F
		checked  = start // when the residual last halved, or was tested for noise
		toHalve  = math.Inf(1)
		shortest = math.Inf(1) // the shortest move at this step size
		mixed    bool
	)
	for {
		step := e.step
		err := e.advance(st, mixed)
		move := kernel.Distance(e.y, e.w)
		failed := undefined(err) || err == errSlow //nolint:errorlint // not wrapped
		strayed := err == nil && !(move <= mixingSafeguard*shortest)
		if mixed && (failed || strayed) {
			e.mixer.reset()
			copy(e.w, e.plain)
			mixed = false
			continue
		}
		if err != nil {
			return best, err
		}
		e.keepIfBetter(&best)
		if best.residual <= toHalve {
			checked, toHalve = work.F, best.residual/2
		}
		if work.F-checked > stagnantEvaluations+(checked-start)/2 {
			if settled, err := e.noise.explains(st, best); settled || err != nil {
				return best, err
			}
			checked = work.F
		}
		switch {
		case best.residual <= st.target:
			return best, nil
		case st.confined() && kernel.Distance(e.space.given(e.y), st.center) > st.maxDistance:
			return point{x: slices.Clone(e.y)}, errGaveUp
		case work.F-start >= allowance:
			return best, errSlow
		}
		e.reviewStep()
		shortest = min(shortest, move)
		copy(e.plain, e.mapped)
		if e.step != step { // the map has changed, and its history is void
			e.mixer.reset()
			shortest = math.Inf(1)
		}
		mixed = e.mixer.mix(e.w, e.y, e.mapped, mixingNoise*e.step*e.noise.level())
	}
}

// advance takes one step from w, shrinking λ until λ‖G(w′) − G(y)‖ < ‖w − y‖,
// which is all that the proof of Proposition 2.2 asks of λ ≤ 1/L. A mixed point
// is not worth a smaller λ: it gets errSlow.
func (e *extragradient) advance(st *stage, mixed bool) error {
	for tries := 0; ; tries++ {
		err := e.try(st)
		if err != nil && (mixed || !undefined(err) || tries > maxBacktracks) {
			return err
		}
		if err != nil {
			e.step /= backtrack
			continue
		}
		rise, run := kernel.Distance(e.gw, e.gy)-riseNoise*e.noise.level(), kernel.Distance(e.w, e.y)
		if rise <= 0 || run == 0 {
			return nil
		}
		e.steepest = max(e.steepest, rise/run)
		if e.step*rise <= stepLimit*run {
			return nil
		}
		if mixed {
			return errSlow
		}
		e.step = max(e.step/maxStepCut, min(leastStepCut*e.step, stepAim*run/rise))
	}
}

// try is the step (11) with X in the place of Ω, so that F need be monotone only
// on X:
//
//	y      = P_X(w − λG(P_X(w)))
//	mapped = P_X(w − λG(y))
func (e *extragradient) try(st *stage) error {
	o := e.space
	inside, trial := e.inside, e.trial
	o.set.Project(inside, e.w)
	if err := st.apply(o, e.gw, inside); err != nil {
		return err
	}
	kernel.AddScaledTo(trial, e.w, -e.step, e.gw)
	o.set.Project(e.y, trial)
	if err := st.apply(o, e.gy, e.y); err != nil {
		return err
	}
	kernel.AddScaledTo(trial, e.w, -e.step, e.gy)
	o.set.Project(e.mapped, trial)
	return nil
}

// reviewStep lets λ grow back when G has been gentle for a while. Slow modes
// also look gentle, so each time it waits longer.
func (e *extragradient) reviewStep() {
	e.steps++
	if e.steps < e.window {
		return
	}
	if e.step*e.steepest < gentleSlope && e.step*e.noise.slopes.slopeF < longestStep {
		e.step, e.window = e.step*stepGrowth, e.window+e.window/2
	}
	e.steps, e.steepest = 0, 0
}

// keepIfBetter records y, at which (w − y)/λ − G(w′) is normal to X.
func (e *extragradient) keepIfBetter(best *point) {
	normal := e.normal
	kernel.AddScaledTo(normal, e.w, -1, e.y)
	for i, v := range normal {
		normal[i] = v/e.step - e.gw[i]
	}
	if residual := kernel.Norm(floats.AddTo(e.trial, normal, e.gy)); residual < best.residual || best.x == nil {
		best.x, best.normal = append(best.x[:0], e.y...), append(best.normal[:0], normal...)
		best.residual = residual
	}
}
