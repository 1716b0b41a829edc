package formula

import (
	"fmt"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
)

// A tape is a list of formulas, compiled to steps that each use earlier ones. The last
// steps are sums that copy out the formulas. It never changes.
//
// Each step also has a sparse gradient, which is a combination of those of its operands.
// The gradients of the last steps are the rows of the Jacobian.
type tape struct {
	steps           []step
	operand         []int32
	weight          []float64
	inputs, outputs int

	start  []int32 // the gradient of step k has the entries start[k] to start[k+1]
	index  []int32 // the input of each entry
	target []int32 // where each entry of each operand is added, in the order of the steps
}

type step struct {
	op       op
	input    int32 // of a variable
	from, to int32 // in operand and weight
	value    float64
}

// errTooLarge is for derivatives beyond maxEntries.
var errTooLarge = fmt.Errorf("its derivatives have more entries than the limit of %d; the usual cause is a long sum of nonlinear terms inside another such term", maxEntries)

// record compiles formulas of so many inputs. Position gives the input of each variable.
func (g *Graph) record(formulas []Node, inputs int, position func(j int) int) *tape {
	termsOf := func(f Node) (float64, []Term) {
		if g.isSum(f) {
			return g.nodes[f].value, g.operands(f)
		}
		return 0, []Term{{f, 1}}
	}
	var roots []Node
	for _, f := range formulas {
		_, terms := termsOf(f)
		for _, t := range terms {
			roots = append(roots, t.Node)
		}
	}
	order := g.reach(nil, roots...)
	t := &tape{inputs: inputs, outputs: len(formulas), steps: make([]step, 0, len(order)+len(formulas))}
	add := func(s step, terms []Term) {
		s.from, s.to = int32(len(t.operand)), int32(len(t.operand)+len(terms))
		for _, term := range terms {
			t.operand, t.weight = append(t.operand, g.place[term.Node]), append(t.weight, term.Weight)
		}
		t.steps = append(t.steps, s)
	}
	for _, f := range order {
		s := step{op: g.nodes[f].op, value: g.nodes[f].value}
		if j, ok := g.Index(f); ok {
			s.input = int32(position(j))
		}
		add(s, g.operands(f))
	}
	for _, f := range formulas {
		constant, terms := termsOf(f)
		add(step{op: opSum, value: constant}, terms)
	}
	return t
}

func same(j int) int { return j }

// Values returns those of the formulas at x.
func (g *Graph) Values(x []float64, formulas ...Node) []float64 {
	return g.record(formulas, len(x), same).newRun().evaluate(x)
}

// findPattern lays out the gradients of the steps.
func (t *tape) findPattern() error {
	t.start = make([]int32, 1, len(t.steps)+1)
	at := slices.Repeat([]int32{-1}, t.inputs) // the latest entry of each input
	for _, s := range t.steps {
		first := int32(len(t.index))
		if s.op == opVariable {
			t.index = append(t.index, s.input)
		}
		work := len(t.target)
		for _, a := range t.operand[s.from:s.to] {
			work += int(t.start[a+1] - t.start[a])
			if work > maxEntries {
				return errTooLarge
			}
			for _, j := range t.index[t.start[a]:t.start[a+1]] {
				if at[j] < first {
					at[j], t.index = first, append(t.index, j)
				}
			}
		}
		slices.Sort(t.index[first:])
		for k, j := range t.index[first:] {
			at[j] = first + int32(k)
		}
		for _, a := range t.operand[s.from:s.to] {
			for _, j := range t.index[t.start[a]:t.start[a+1]] {
				t.target = append(t.target, at[j])
			}
		}
		t.start = append(t.start, int32(len(t.index)))
	}
	return nil
}

// A run is the workspace of a tape. What its methods return is valid until the next call.
type run struct {
	*tape
	value, size []float64 // of each step
	gradients   []float64
	matrix      kernel.CSR // the end of gradients
}

func (t *tape) newRun() *run { return &run{tape: t, value: make([]float64, len(t.steps))} }

// evaluate returns the formulas' values at x.
func (r *run) evaluate(x []float64) []float64 {
	value := r.value
	for k := range r.steps {
		s := &r.steps[k]
		operands, v := r.operand[s.from:s.to], s.value
		switch s.op {
		case opVariable:
			v = x[s.input]
		case opSum:
			for i, w := range r.weight[s.from:s.to] {
				v += w * value[operands[i]]
			}
		case opProduct:
			v = value[operands[0]] * value[operands[1]]
			if math.IsNaN(v) && (r.vanishes(operands[0], operands[1]) || r.vanishes(operands[1], operands[0])) {
				v = 0
			}
		case opPower, opRoot:
			v = s.raise(value[operands[0]], s.value)
		case opExp:
			v = math.Exp(value[operands[0]])
		case opLog:
			v = math.Log(value[operands[0]])
		case opSoftplus:
			v = softplus(value[operands[0]])
		case opLogistic:
			v = logistic(value[operands[0]])
		case opAbs:
			v = math.Abs(value[operands[0]])
		case opMax:
			v = math.Inf(-1)
			for _, a := range operands {
				v = max(v, value[a])
			}
		}
		value[k] = v
	}
	return value[len(value)-r.outputs:]
}

// vanishes reports whether steps a and b make 0·log 0, which is 0 as in an entropy.
func (r *run) vanishes(a, b int32) bool {
	return r.value[a] == 0 && r.steps[b].op == opLog && math.IsInf(r.value[b], -1)
}

// raise returns a^p within the domain of the step.
func (s *step) raise(a, p float64) float64 {
	if s.op == opRoot {
		if a < 0 {
			return math.NaN()
		}
		a = math.Abs(a) // or 1/−0 would be −∞
	}
	switch p {
	case 2:
		return a * a
	case 3:
		return a * a * a
	case -1:
		return 1 / a
	case -1.5:
		return 1 / (a * math.Sqrt(a))
	}
	return math.Pow(a, p)
}

// slope returns the derivative of step k by its operand i, after evaluate. At a kink it
// is a bound on the derivative's size.
func (r *run) slope(k int, i int32) float64 {
	const least, most = 1e-290, 1e290 // between these, a value has all its digits
	s := &r.steps[k]
	switch a, v := r.value[r.operand[i]], r.value[k]; s.op {
	case opProduct:
		return r.value[r.operand[2*s.from+1-i]]
	case opPower, opRoot:
		if math.Abs(v) > least && math.Abs(v) < most {
			return s.value * v / a
		}
		return s.value * s.raise(a, s.value-1)
	case opExp:
		return v
	case opLog:
		return 1 / a
	case opSoftplus:
		return logistic(a)
	case opLogistic:
		return v * logistic(-a)
	}
	return r.weight[i]
}

// sizes returns the size of each formula's terms, after evaluate. It bounds, to first
// order and in units of the machine's precision, what rounding does to the value.
func (r *run) sizes() []float64 {
	if r.size == nil {
		r.size = make([]float64, len(r.steps))
	}
	for k := range r.steps {
		s := &r.steps[k]
		var carried float64
		for i := s.from; i < s.to; i++ {
			if part := math.Abs(r.slope(k, i)) * r.size[r.operand[i]]; kernel.Finite(part) {
				carried += part
			}
		}
		if s.op == opSum {
			carried += math.Abs(s.value)
		}
		r.size[k] = max(carried, math.Abs(r.value[k]))
	}
	return r.size[len(r.size)-r.outputs:]
}

// jacobian returns that of the formulas, after evaluate. With absolute, which needs
// sizes too, each entry is instead the size of its terms.
func (r *run) jacobian(absolute bool) *kernel.CSR {
	if r.gradients == nil {
		r.allocate()
	}
	gradients, target := r.gradients, r.target
	clear(gradients)
	for k := range r.steps {
		s := &r.steps[k]
		if s.op == opVariable {
			gradients[r.start[k]] = 1
		}
		for i := s.from; i < s.to; i++ {
			slope := r.slope(k, i)
			if absolute && s.op == opProduct {
				slope = r.size[r.operand[2*s.from+1-i]]
			} else if absolute {
				slope = math.Abs(slope)
			}
			source := gradients[r.start[r.operand[i]]:r.start[r.operand[i]+1]]
			for e, at := range target[:len(source)] {
				gradients[at] += slope * source[e]
			}
			target = target[len(source):]
		}
	}
	return &r.matrix
}

func (r *run) allocate() {
	r.gradients = make([]float64, len(r.index))
	start := slices.Clone(r.start[len(r.steps)-r.outputs:])
	first := start[0]
	for i := range start {
		start[i] -= first
	}
	r.matrix = kernel.CSR{Cols: r.inputs, Start: start, Index: r.index[first:], Value: r.gradients[first:]}
}
