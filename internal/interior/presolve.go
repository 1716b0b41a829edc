package interior

import (
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
)

// A reduction is a program less its fixed variables and needless rows.
//
// It looks only at the constraints, and keeps the feasible set as it is. The
// usual reductions that look at costs would discard ties.
type reduction struct {
	whole        *program
	limits       limits    // the bounds, as tightened by rows
	feasible     []float64 // a point of the polyhedron, or nil
	inherited    []float64 // for a variable that a row fixed, all the terms that went into its value
	slack        float64   // how far a variable may be forced from that point
	columns      *kernel.CSR
	rows, kept   []int // what is left
	removed      []removal
	queue        []int
	queued, gone []bool
}

// A removal is a row that became bounds, and needs a multiplier afterwards.
type removal struct {
	row int
	// forcing is ±1 if the row's upper or lower limit fixed all its variables.
	forcing float64
	// variables are those that were not yet fixed, and entries their coefficients.
	variables []int32
	entries   []float64
	// lower and upper say which bounds of its one variable a row supplied.
	lower, upper bool
}

// presolve reduces p. A row that cannot hold is left as nearly met as it can be,
// for the checker to find. If a feasible point is
// known, variables that rows fix take its values, so that no rounding builds up.
func presolve(p *program, feasible []float64) *reduction {
	m := p.a.Rows()
	r := &reduction{whole: p, limits: p.bounds.clone(), feasible: feasible, columns: sparse.Transpose(p.a)}
	r.slack = clearance * largest(feasible)
	r.inherited = make([]float64, len(p.q))
	r.queued, r.gone = slices.Repeat([]bool{true}, m), make([]bool, m)
	for i, curved := range p.curved() {
		if !curved { // one that is stays marked as queued, and is never examined
			r.queue = append(r.queue, i)
		}
	}
	for ; len(r.queue) > 0; r.queue = r.queue[1:] {
		i := r.queue[0]
		r.queued[i] = false
		r.examine(i)
	}
	for _, c := range p.curves {
		index, _ := p.a.Row(c.Row)
		r.gone[c.Row] = len(index) == 0 && !slices.ContainsFunc(c.Gradient.Variables, func(j int) bool { return !r.fixed(j) })
	}
	for i, gone := range r.gone {
		if !gone {
			r.rows = append(r.rows, i)
		}
	}
	for j := range p.q {
		if !r.fixed(j) {
			r.kept = append(r.kept, j)
		}
	}
	return r
}

// of returns r as the reduction of another program on the same polyhedron.
func (r *reduction) of(p *program) *reduction {
	other := *r
	other.whole = p
	return &other
}

func (r *reduction) fixed(j int) bool { return r.limits.lower[j] == r.limits.upper[j] }

// An extent is the least or the greatest value of a row within the bounds.
type extent struct{ value, terms float64 }

func (e *extent) add(v float64) { e.value, e.terms = e.value+v, e.terms+math.Abs(v) }

// beyond returns how far e lies above the limit, in units of what rounding explains.
func (e extent) beyond(limit float64) float64 {
	switch gap := e.value - limit; {
	case e.value == limit:
		return 0
	case !kernel.Finite(gap):
		return gap
	default:
		return gap / (rounding * (e.terms + math.Abs(limit)))
	}
}

// examine removes row i if it can.
func (r *reduction) examine(i int) {
	var least, greatest, constant extent
	var free, last int
	var inherited float64
	index, value := r.whole.a.Row(i)
	for k, j := range index {
		low, high := value[k]*r.limits.lower[j], value[k]*r.limits.upper[j]
		if r.fixed(int(j)) {
			constant.add(low)
			inherited += max(math.Abs(low), math.Abs(value[k])*r.inherited[j])
		} else {
			free, last = free+1, k
		}
		least.add(min(low, high))
		greatest.add(max(low, high))
	}
	lower, upper := r.whole.rows.lower[i], r.whole.rows.upper[i]
	over, under := least.beyond(upper), -greatest.beyond(lower)
	switch {
	case free == 0, least.value >= lower && greatest.value <= upper:
	case over >= -1 && r.mayForce(i, 1):
		r.force(i, 1)
	case under >= -1 && r.mayForce(i, -1):
		r.force(i, -1)
	case free == 1 && inherited <= maxGrowth*constant.terms:
		r.inherited[index[last]] = inherited / math.Abs(value[last])
		constant.terms = max(constant.terms, inherited) // lest their rounding pass for a value
		r.bound(i, index[last:last+1], value[last:last+1], constant)
	default:
		return
	}
	r.gone[i] = true
}

// mayForce reports whether the feasible point, if there is one, is where force would put it. A row
// whose limit is met to rounding says little of a variable with a tiny entry.
func (r *reduction) mayForce(i int, side float64) bool {
	index, value := r.whole.a.Row(i)
	for k, j := range index {
		if r.feasible != nil && math.Abs(r.feasible[j]-r.forcedValue(j, side*value[k])) > r.slack {
			return false
		}
	}
	return true
}

// forcedValue returns the bound of a variable at which a multiple of it is least.
func (r *reduction) forcedValue(j int32, multiple float64) float64 {
	if multiple > 0 {
		return r.limits.lower[j]
	}
	return r.limits.upper[j]
}

// force fixes each variable of row i at the bound that keeps the row within the
// limit on the given side.
func (r *reduction) force(i int, side float64) {
	step := removal{row: i, forcing: side}
	index, value := r.whole.a.Row(i)
	for k, j := range index {
		if r.fixed(int(j)) {
			continue
		}
		step.variables, step.entries = append(step.variables, j), append(step.entries, value[k])
		at := r.forcedValue(j, side*value[k])
		r.tighten(i, j, at, at)
	}
	r.removed = append(r.removed, step)
}

// bound turns row i, which has one variable left, into bounds.
func (r *reduction) bound(i int, variable []int32, entry []float64, constant extent) {
	j, a := variable[0], entry[0]
	low, high := constant.gapTo(r.whole.rows.lower[i])/a, constant.gapTo(r.whole.rows.upper[i])/a
	low, high = min(low, high)+0, max(low, high)+0 // adding 0 turns −0 into 0
	if r.feasible != nil && low == high {
		low, high = r.feasible[j], r.feasible[j]
	} else if r.feasible != nil {
		low, high = min(low, r.feasible[j]), max(high, r.feasible[j])
	}
	step := removal{row: i, variables: variable, entries: entry, lower: low > r.limits.lower[j], upper: high < r.limits.upper[j]}
	r.tighten(i, j, r.limits.clip(int(j), low), r.limits.clip(int(j), high))
	r.removed = append(r.removed, step)
}

// gapTo returns limit − e, or zero if that is rounding.
func (e extent) gapTo(limit float64) float64 {
	if math.Abs(e.beyond(limit)) <= 1 {
		return 0
	}
	return limit - e.value
}

// tighten sets the bounds of variable j because of a row, and queues its other rows.
func (r *reduction) tighten(row int, j int32, lower, upper float64) {
	r.limits.lower[j], r.limits.upper[j] = lower, upper
	rows, _ := r.columns.Row(int(j))
	for _, i := range rows {
		if int(i) != row && !r.queued[i] && !r.gone[i] {
			r.queue, r.queued[i] = append(r.queue, int(i)), true
		}
	}
}

// constants returns the fixed variables' values, and zero for the others.
func (r *reduction) constants() []float64 {
	x := slices.Clone(r.limits.lower)
	for _, j := range r.kept {
		x[j] = 0
	}
	return x
}

// restore returns the solution of the whole program, from one of the reduced.
func (r *reduction) restore(reduced solution) solution {
	p, n := r.whole, len(r.whole.q)
	s := solution{x: r.constants(), y: make([]float64, p.a.Rows()), z: make([]float64, n), unit: make([]float64, n)}
	for k, j := range r.kept {
		s.x[j], s.unit[j] = reduced.x[k], reduced.unit[k]
	}
	for k, i := range r.rows {
		s.y[i] = reduced.y[k]
	}
	terms := make([]float64, n)
	addGradient(s.z, terms, p.m, p.q, s.x)
	sparse.AddTransposedProduct(s.z, terms, p.a, s.y)
	for j, v := range s.z {
		s.z[j] = chop(-v, terms[j])
	}
	for k, j := range r.kept {
		s.z[j] = reduced.z[k]
	}
	strict := p.isZero()
	for _, step := range slices.Backward(r.removed) {
		y := step.multiplier(s.z, terms, strict)
		s.y[step.row] = y
		index, value := p.a.Row(step.row)
		for k := 0; k < len(index) && y != 0; k++ {
			j := index[k]
			terms[j] += math.Abs(y * value[k])
			s.z[j] = chop(s.z[j]-y*value[k], terms[j])
		}
	}
	return s
}

// chop returns v, or zero if it is a tie beside its terms.
func chop(v, terms float64) float64 {
	if math.Abs(v) <= tie*terms {
		return 0
	}
	return v
}

// multiplier returns the least y for the row that leaves each of its variables a
// z of a sign that its own bounds allow. If strict, a forcing row leaves none zero.
func (step removal) multiplier(z, terms []float64, strict bool) float64 {
	if step.forcing == 0 {
		if t := z[step.variables[0]]; t < 0 && step.lower || t > 0 && step.upper {
			return t / step.entries[0]
		}
		return 0
	}
	var need, margin float64
	for k, j := range step.variables {
		a := step.entries[k]
		need, margin = max(need, step.forcing*z[j]/a), max(margin, (1+terms[j]*strictness)/math.Abs(a))
	}
	if strict {
		need += margin
	}
	return step.forcing * need
}
