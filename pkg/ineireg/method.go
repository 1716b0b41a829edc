package ineireg

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
)

// Method is Algorithm 1, the inertial iteratively regularized extragradient
// method (IneIREG), with a choice of its parameters. It holds no state, so one
// value serves any number of runs.
type Method struct {
	// Step gives the step sizes λ_k > 0. It is required.
	Step Schedule
	// Eta gives the regularisation η_k ≥ 0. Nil is zero, which ignores H.
	Eta Schedule
	// Alpha gives the inertia α_k ≥ 0. Nil is zero.
	Alpha Inertia
	// Moduli, if set, adds what Section 4 defines for a strongly monotone H:
	// State.Beta and State.WeightedMean. Every λ_k·L_k must then be below 1,
	// and every η_k positive.
	Moduli Moduli
}

// IREG is the method without inertia, of Samadi and Yousefian: equation (4).
func IREG(step, eta Schedule) Method { return Method{Step: step, Eta: eta} }

// InertialExtragradient is the method without regularisation. It finds some
// equilibrium and selects none.
func InertialExtragradient(step Schedule, alpha Inertia) Method {
	return Method{Step: step, Alpha: alpha}
}

// Extragradient is Korpelevich's method: no inertia and no regularisation.
func Extragradient(step Schedule) Method { return Method{Step: step} }

// State is a run after K iterations. The last of them has the paper's index
// k = K − 1. The slices are overwritten by the next iteration.
type State struct {
	K int

	X, Previous []float64 // x_{k+1} and x_k
	W, Y        []float64 // w_k of (10) and y_k of (11)

	// Mean is ȳ_K of (18), and PreviousMean is ȳ_{K−1} (x₀ when K is 1).
	Mean, PreviousMean []float64
	// WeightedMean is ȳ_K of (52). It is nil without Method.Moduli.
	WeightedMean []float64

	Step, Eta, Alpha float64 // λ_k, η_k and α_k
	Delta            float64 // δ_k of (13)
	Beta             float64 // β_k of (47); zero without Method.Moduli
}

// Clone returns a copy of s that shares no memory with it.
func (s State) Clone() State {
	for _, v := range []*[]float64{&s.X, &s.Previous, &s.W, &s.Y, &s.Mean, &s.PreviousMean, &s.WeightedMean} {
		*v = slices.Clone(*v)
	}
	return s
}

// Steps yields the state after each iteration, from K = 1 and without end: the
// caller breaks the loop. It starts at the projection of x0 onto X; an empty x0
// is the origin, if a part of p states the dimension.
//
// On bad input, or when a value is not finite, it yields an error and stops.
// K, X and the means are then those of the last complete iteration.
//
// An iteration allocates nothing, and the same input gives the same bits.
func (m Method) Steps(p Problem, x0 []float64) iter.Seq2[State, error] {
	return func(yield func(State, error) bool) {
		it, err := m.start(p, x0)
		if err != nil {
			yield(State{}, err)
			return
		}
		for {
			if err := it.advance(); err != nil {
				yield(it.State, fmt.Errorf("ineireg: iteration k = %d: %w", it.K, err))
				return
			}
			if !yield(it.State, nil) {
				return
			}
		}
	}
}

// iteration is one run of a Method.
type iteration struct {
	State
	method   Method
	operator *regularized
	eg       *extragradient
	means    means
	move     []float64 // x_k − x_{k−1}
	next     []float64
}

// advance is the body of Algorithm 1's loop.
func (it *iteration) advance() error {
	kernel.AddScaledTo(it.move, it.X, -1, it.Previous)
	if err := it.choose(kernel.Dot(it.move, it.move)); err != nil {
		return err
	}
	kernel.AddScaledTo(it.W, it.X, it.Alpha, it.move)          // (10)
	if err := it.eg.step(it.next, it.W, it.Step); err != nil { // (11)
		return err
	}
	if err := linalg.CheckFinite("the iterate", it.next); err != nil {
		return err
	}
	it.Previous, it.X, it.next = it.X, it.next, it.Previous
	it.means.add(&it.State) // (18), (52)
	it.K++
	return nil
}

// choose sets the parameters of iteration K, given ‖x_k − x_{k−1}‖².
func (it *iteration) choose(moved float64) error {
	m := it.method
	step, eta := m.Step.At(it.K), m.Eta.At(it.K)
	if !positive(step) {
		return fmt.Errorf("Method.Step is %v; it must be positive and finite", step)
	}
	if !nonnegative(eta) {
		return fmt.Errorf("Method.Eta is %v; it must be nonnegative and finite", eta)
	}
	alpha := m.Alpha.Next(History{
		K: it.K, Eta: eta, SquaredMove: moved,
		PreviousAlpha: it.Alpha, PreviousEta: it.Eta, PreviousBeta: it.Beta,
	})
	if !nonnegative(alpha) {
		return fmt.Errorf("Method.Alpha is %v; it must be nonnegative and finite", alpha)
	}
	if m.Moduli != (Moduli{}) {
		if it.Beta = m.Moduli.Beta(step, eta); !(it.Beta > 0) {
			return fmt.Errorf("Method.Moduli needs η > 0 and λ(L_F + ηL_H) < 1, but η = %v and λ(L_F + ηL_H) = %v",
				eta, step*(m.Moduli.LF+eta*m.Moduli.LH))
		}
	}
	it.Step, it.Eta, it.Alpha, it.Delta, it.operator.eta = step, eta, alpha, 0, eta
	if alpha > 0 { // moved may have overflowed
		it.Delta = alpha * (1 + alpha) * moved
	}
	return nil
}

func (m Method) start(p Problem, x0 []float64) (*iteration, error) {
	if m.Eta == nil {
		m.Eta = Constant(0)
	}
	if m.Alpha == nil {
		m.Alpha = Constant(0)
	}
	if err := m.validate(); err != nil {
		return nil, fmt.Errorf("ineireg: %w", err)
	}
	if _, list := p.H.(Lexicographic); list {
		return nil, errors.New("ineireg: Problem.H is a list of selections, and Algorithm 1 takes only one. Use Solve")
	}
	p, x, err := p.prepare(x0)
	if err != nil {
		return nil, err
	}
	n := len(x)
	it := &iteration{method: m, operator: newRegularized(p, n, m.Eta)}
	it.eg = newExtragradient(p, n, it.operator.apply)
	it.X, it.Previous, it.Mean, it.Y = x, slices.Clone(x), slices.Clone(x), it.eg.y
	linalg.Allocate(n, &it.W, &it.PreviousMean, &it.move, &it.next)
	if m.Moduli != (Moduli{}) {
		it.WeightedMean = make([]float64, n)
	}
	return it, nil
}

func (m Method) validate() error {
	if m.Step == nil {
		return errors.New("Method.Step is nil")
	}
	switch m.Alpha.(type) {
	case Contracting, *Contracting:
		if m.Moduli == (Moduli{}) {
			return errors.New("Method.Alpha is Contracting, which needs Method.Moduli")
		}
	}
	for _, field := range []struct {
		name  string
		value any
	}{{"Step", m.Step}, {"Eta", m.Eta}, {"Alpha", m.Alpha}, {"Moduli", m.Moduli}} {
		if err := validateParameter(field.value); err != nil {
			return fmt.Errorf("Method.%s: %w", field.name, err)
		}
	}
	return nil
}

// validateParameter checks a schedule, a rule of inertia or the moduli.
func validateParameter(v any) error {
	if v == nil || holdsNil(v) {
		return errors.New("it is nil")
	}
	if v, ok := v.(interface{ validate() error }); ok {
		return v.validate()
	}
	return nil
}

// These are false for NaN.
func positive(v float64) bool    { return v > 0 && v <= math.MaxFloat64 }
func nonnegative(v float64) bool { return v >= 0 && v <= math.MaxFloat64 }
