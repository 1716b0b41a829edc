package path

import (
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
)

// Trail is what a Result keeps of the curve, so that a warm start on the same
// problem can go on where it stopped.
type Trail struct {
	nodes []node
	step  float64
}

func (d *descent) trail() *Trail {
	nodes := d.curve.nodes
	if len(nodes) == 0 {
		return nil
	}
	return &Trail{slices.Clone(nodes[max(0, len(nodes)-trailNodes):]), d.stages.extragradient.step}
}

// resume skips the stages that an earlier search, which ended at η, makes needless.
func (d *descent) resume(o *oracle, eta float64, trail *Trail) error {
	if eta == 0 {
		return nil
	}
	d.eta = min(d.coldEta, max(etaRatio*eta, warmEta*d.coldEta))
	if ours, err := trail.solves(o); !ours {
		return err
	}
	last := len(trail.nodes) - 1
	for _, old := range trail.nodes[:last] {
		d.curve.add(old)
	}
	d.eta, d.stages.extragradient.step, d.here = trail.nodes[last].eta, trail.step, trail.nodes[last].point
	return nil
}

// solves reports whether the trail's newest node solves its stage of this problem.
func (t *Trail) solves(o *oracle) (bool, error) {
	if t == nil || len(t.nodes[0].x) != o.n {
		return false, nil
	}
	newest := t.nodes[len(t.nodes)-1]
	var inside, pushed, value []float64
	linalg.Allocate(o.n, &inside, &pushed, &value)
	kernel.AddScaledTo(pushed, newest.x, t.step, newest.normal)
	o.X.Project(inside, pushed)
	if !(kernel.Distance(inside, newest.x) <= projectionRounding*kernel.Norm(pushed)) {
		return false, nil
	}
	if err := newStage(newest.eta, nil).apply(newScaled(o), value, inside); err != nil {
		return false, err
	}
	kernel.AddScaledTo(value, value, 1, newest.normal)
	return kernel.Norm(value) <= 2*newest.residual, nil
}
