package path

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
)

// witness watches successive values of an operator in X for a pair with
// ⟨F(x) − F(y), x − y⟩ < 0. A nil witness sees nothing.
type witness struct {
	name     string
	variable func(j int) string
	evaluate func(dst, x []float64) error

	slope float64 // of the operator, beside which small violations are rounding
	noise float64 // in its values, that earlier violations have proved to be

	step, change []float64 // between calls, the latest point and value
	primed       bool
}

func newWitness(o *oracle, name string, evaluate func(dst, x []float64) error) *witness {
	w := &witness{name: name, variable: o.Name, evaluate: evaluate}
	linalg.Allocate(o.n, &w.step, &w.change)
	return w
}

// allow sets the operator's slope.
func (w *witness) allow(slope float64) {
	if w != nil {
		w.slope = slope
	}
}

// see returns a halt if the value at x and the one before show a wrong sign.
func (w *witness) see(x, value []float64) (err error) {
	if w == nil {
		return nil
	}
	floats.Sub(w.step, x)
	floats.Sub(w.change, value)
	if product := kernel.Dot(w.step, w.change); w.primed && product < 0 {
		err = w.judge(x, value, product)
	}
	copy(w.step, x)
	copy(w.change, value)
	w.primed = true
	return err
}

// judge returns a halt unless rounding or noise explains a negative product.
func (w *witness) judge(x, value []float64, product float64) error {
	length := kernel.Norm(w.step)
	size := w.slope*max(1, kernel.Norm(x), length) + kernel.Norm(value) + kernel.Norm(w.change)
	fall := -product / length
	if fall <= witnessSlack*size+w.noise {
		return nil
	}
	confirmed, err := w.fallsClearly(x, kernel.Dot(value, w.step), witnessJump*size*length)
	if err != nil && !undefined(err) {
		return err
	}
	if !confirmed {
		w.noise = 2 * fall
		return nil
	}
	falls := floats.MulTo(make([]float64, len(x)), w.step, w.change)
	floats.Scale(-1, falls)
	return halt{status: problem.NotMonotone, message: fmt.Sprintf(
		"%[1]s is not monotone: two points of X have ⟨%[1]s(x) − %[1]s(y), x − y⟩ = %.3[2]g. Check the signs of %[3]s, or restrict X to where it is monotone",
		w.name, product, problem.ListOf(problem.Leading(falls), w.variable))}
}

// fallsClearly samples ⟨F(x + t·step), step⟩, which is first at t = 0, up to t = 1. A wrong
// sign makes that fall evenly on some part of the way, or by more than jump in one place
// alone. Noise is rough on every part.
func (w *witness) fallsClearly(x []float64, first, jump float64) (bool, error) {
	var y, value []float64
	linalg.Allocate(len(x), &y, &value)
	falls, from, width := make([]float64, witnessParts), 0.0, 1.0
	for range witnessZooms {
		width /= witnessParts
		last := first
		for k := range falls {
			kernel.AddScaledTo(y, x, from+float64(k+1)*width, w.step)
			if err := w.evaluate(value, y); err != nil {
				return false, err
			}
			next := kernel.Dot(value, w.step)
			falls[k], last = last-next, next
		}
		steepest, sorted := floats.MaxIdx(falls), slices.Sorted(slices.Values(falls))
		even := sorted[0] > falls[steepest]/2
		others := max(math.Abs(sorted[0]), math.Abs(sorted[witnessParts-2]))
		if even || falls[steepest] > jump && others < witnessJump*falls[steepest] {
			return true, nil
		}
		from, first = from+float64(steepest)*width, first-floats.Sum(falls[:steepest])
	}
	return false, nil
}

// challenge shows the witnesses three points of X along the direction in which
// a varying Jacobian is least monotone, if there is any such doubt.
// Newton steps could otherwise pass by without noticing.
func challenge(o *oracle, j *jacobian, x []float64, scale float64) error {
	if j.op.IsAffine() || j.dense == nil || o.n > largestDense {
		return nil
	}
	symmetric, size := linalg.SymmetricPart(j.dense, o.n), kernel.Norm(j.dense)
	if size == 0 || linalg.Definite(o.ctx, symmetric, o.n, challengeSlack*size) {
		return nil
	}
	var direction, image, trial, near, f, h []float64
	linalg.Allocate(o.n, &direction, &image, &trial, &near, &f, &h)
	linalg.Randomize(direction, o.random)
	for range powerSteps { // the power method on I − S/size
		if o.ctx.Err() != nil {
			return cancelled
		}
		kernel.MulVec(image, symmetric, direction)
		kernel.AddScaledTo(direction, direction, -powerShift/size, image)
	}
	for _, reach := range []float64{-challengeReach, 0, challengeReach} {
		kernel.AddScaledTo(trial, x, reach*scale/kernel.Norm(direction), direction)
		o.X.Project(near, trial)
		if err := o.evaluate(f, h, near); err != nil && !undefined(err) {
			return err
		}
	}
	return nil
}
