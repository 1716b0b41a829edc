package path

import (
	"math"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
)

// noise is what the search knows of the rounding error in F + ηH, at the point
// that it last measured. Sizes of values are in the scaled variables.
type noise struct {
	space  *scaled
	slopes slopes
	step   *float64 // λ of the extragradient steps, or nil once Newton steps solve the stages

	scale       float64 // max(1, ‖x‖), the unit of errors
	size, sizeZ float64 // ‖x‖, and the same in the scaled variables
	sizeH       float64 // ‖H(x)‖
	terms       float64 // the size of the terms that F + ηH sums
	products    float64 // the part of that which x contributes through F
	expected    float64 // what the stage before leads one to expect of the products
	roughness   float64 // by how much the values have proved noisier
	coarseness  float64 // by how much the data are coarser than float64

	z, f, h, sizes     []float64 // x in the scaled variables, F and H there, and the sizes of the rows
	moved, near, value []float64 // a perturbed point, its projection, and an operator there
}

// newNoise returns the model for a descent from x. It has measured nothing yet.
func newNoise(o *oracle, slopes slopes, coarseness float64, x []float64) *noise {
	n := &noise{space: newScaled(o), slopes: slopes, scale: max(1, kernel.Norm(x)), roughness: 1, coarseness: coarseness}
	linalg.Allocate(o.n, &n.z, &n.f, &n.h, &n.sizes, &n.moved, &n.near, &n.value)
	return n
}

// advance notes a solved stage, whose solution has the given scale.
func (n *noise) advance(scale float64) {
	n.scale, n.expected = scale, n.products/etaRatio*min(1, scale/n.scale)
}

// level is the residual below which a stage sees only rounding error.
func (n *noise) level() float64 {
	terms := n.terms
	if n.step != nil { // a step x − λg rounds g to the last digit of x
		terms = 2 * (terms + n.sizeZ / *n.step)
	}
	return 2 * linalg.Epsilon * max(n.roughness, n.coarseness) * terms
}

// leastWeight is the modulus at which rounding moves a solution by half the
// tolerance, or by a small share of its norm if that is less.
func (n *noise) leastWeight(tolerance float64) float64 {
	room := min(tolerance/2, maxRoom) * n.scale
	if n.size > 0 {
		room = min(room, max(maxRoom*n.size, leastRoom*room))
	}
	return n.level() / room
}

// measure fits the scaled variables to F + fitEta·H at x. It then estimates the size
// of the terms that F + ηH sums there.
func (n *noise) measure(x []float64, eta, fitEta float64) error {
	s := n.space
	n.size = kernel.Norm(x)
	n.scale = max(1, n.size)
	if err := s.evaluate(n.f, n.h, x); err != nil {
		return err
	}
	n.rescale(fitEta)
	for i, v := range x {
		n.z[i] = n.slopes.h.rowSize(i) * v
	}
	n.sizeH = kernel.Norm(s.multiply(n.h))
	n.terms = kernel.Norm(s.multiply(n.f)) + eta*(n.sizeH+kernel.Norm(s.multiply(n.z)))
	copy(n.z, x)
	n.sizeZ = kernel.Norm(s.divide(n.z))
	products, err := n.measureProducts(n.z, n.f)
	n.products = max(products, n.expected) // x may lie on the flat side of a kink
	// Where F vanishes, nothing else would keep the level within reach of the steps.
	floor := linalg.Epsilon * max(1, n.sizeZ)
	if n.slopes.f.size == 0 && n.slopes.f.slope == 0 { // then no weak part of F can hide either
		floor = max(floor, n.sizeZ)
	}
	n.terms += n.products + floor*n.slopes.slopeF
	return err
}

// rescale fits the scaled variables to F + ηH. A row counts as large also for a large
// value, whose rounding would hide the others.
func (n *noise) rescale(eta float64) {
	c, floor := &n.slopes, 0.0
	if c.modulusH.least == 0 { // the proximal term stands in for H's slope
		floor = c.slopeH
	}
	for i := range n.sizes {
		n.sizes[i] = c.f.rowSize(i) + eta*max(floor, c.h.rowSize(i)) + (math.Abs(n.f[i])+eta*math.Abs(n.h[i]))/n.scale
	}
	if !n.space.suits(n.sizes) {
		n.space.fit(n.sizes)
		n.expected = 0
	}
}

// measureProducts returns how much the scaled F changes from its base value at z,
// when every entry of z does by a random small fraction, over that fraction. Unlike
// L·‖z‖, that respects variables of unlike size, and a nonlinear F.
func (n *noise) measureProducts(z, base []float64) (products float64, err error) {
	s := n.space
	near, value := n.near, n.value
	for range 1 + extraPerturbations/(s.n+2) {
		length := n.perturb(near, z, perturbation)
		switch err := s.evaluateF(value, s.given(near)); {
		case err != nil && !undefined(err):
			return 0, err
		case err == nil && kernel.Distance(near, z) > leastFreedom*length:
			products = max(products, kernel.Distance(s.multiply(value), base)/perturbation)
		default: // X leaves too little room to look
			products = max(products, n.slopes.slopeF*n.sizeZ)
		}
	}
	return products, nil
}

// perturb stores in dst the projection of a scaled point with each entry changed
// at random, by about the fraction. It returns the length of that change.
func (n *noise) perturb(dst, x []float64, fraction float64) float64 {
	o := n.space
	for i, v := range x {
		n.moved[i] = v * (1 + fraction*o.random.NormFloat64())
	}
	o.set.Project(dst, n.moved)
	return kernel.Distance(n.moved, x)
}

// explains reports whether rounding explains why a stage's residual has stopped
// falling. Slow progress looks the same, so it asks for evidence: a second
// difference as large as the residual, over a distance on which G should be
// straight. It then expects as much noise from now on.
func (n *noise) explains(st *stage, best point) (bool, error) {
	switch excess := best.residual / n.level(); {
	case excess <= plausibleExcess:
		return true, nil
	case !(excess*n.roughness < absurdExcess):
		return false, nil
	}
	near, value, second := n.near, n.value, make([]float64, n.space.n)
	// Noise is everywhere, whereas a kink may lie just at the solution.
	aside, span := make([]float64, len(near)), 2*best.residual/n.terms
	n.perturb(aside, best.x, min(asideSpans*span, maxAside))
	n.perturb(near, aside, span)
	for _, weight := range []float64{1, -2, 1} { // at the far end, the middle and aside
		if err := st.apply(n.space, value, near); err != nil {
			return false, err
		}
		kernel.AddScaledTo(second, second, weight, value)
		kernel.Lerp(near, near, max(0.5, -weight/2), aside)
	}
	if kernel.Norm(second) < noiseShare*best.residual {
		return false, nil
	}
	n.roughness = max(n.roughness, n.coarseness) * roughnessMargin * best.residual / n.level()
	if n.roughness > maxRoughness*n.coarseness {
		return false, tooNoisy(best.residual)
	}
	return true, nil
}
