package path

import (
	"fmt"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
)

// witness watches successive values of an operator in X for a pair with
// ⟨F(x) − F(y), x − y⟩ < 0. A nil witness sees nothing.
type witness struct {
	name     string
	slope    float64
	x, value []float64
	primed   bool
}

func newWitness(name string, n int) *witness {
	w := &witness{name: name}
	linalg.Allocate(n, &w.x, &w.value)
	return w
}

// allow sets the operator's slope, beside which small violations are noise.
func (w *witness) allow(slope float64) {
	if w != nil {
		w.slope = slope
	}
}

func (w *witness) see(x, value []float64) error {
	if w == nil {
		return nil
	}
	kernel.AddScaledTo(w.x, w.x, -1, x)
	kernel.AddScaledTo(w.value, w.value, -1, value)
	if product := kernel.Dot(w.x, w.value); w.primed && product < 0 {
		noise := witnessSlack * (w.slope*max(1, kernel.Norm(x), kernel.Norm(w.x)) + kernel.Norm(value) + kernel.Norm(w.value))
		if product < -noise*kernel.Norm(w.x) {
			return halt{problem.NotMonotone, fmt.Sprintf("%[1]s is not monotone: two points of X have ⟨%[1]s(x) − %[1]s(y), x − y⟩ = %.3[2]g. Check the signs, or restrict X to where it is monotone", w.name, product)}
		}
	}
	copy(w.x, x)
	copy(w.value, value)
	w.primed = true
	return nil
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
	var direction, near, value []float64
	linalg.Allocate(o.n, &direction, &near, &value)
	linalg.Randomize(direction, o.random)
	for range powerSteps { // the power method on I − S/size
		if o.ctx.Err() != nil {
			return cancelled
		}
		kernel.MulVec(value, symmetric, direction)
		kernel.AddScaledTo(direction, direction, -powerShift/size, value)
	}
	for _, reach := range []float64{-challengeReach, 0, challengeReach} {
		kernel.AddScaledTo(value, x, reach*scale/kernel.Norm(direction), direction)
		o.X.Project(near, value)
		if err := o.evaluate(value, near); err != nil && !undefined(err) {
			return err
		}
	}
	return nil
}
