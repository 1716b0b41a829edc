package interior

import (
	"math"
	"slices"
	"sync"

	"github.com/ineireg/ineireg/internal/certificate"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// A face is the set of points that solve the steps so far. It is a polyhedron
// whose first variables and rows are the problem's own. Each step adds some.
type face struct {
	polyhedron
	point []float64 // a point of the face, or nil
	steps []addition
	// For a first level that is not symmetric: its multipliers y are variables
	// here, and its conditions on z are rows.
	multipliers, conditions span
	// presolved, if set, returns the polyhedron's reduction, which it finds only once.
	presolved func() *reduction
}

// A span is a range of variables or rows.
type span struct{ from, to int }

// of returns a copy of that range of v, or nil if it is empty.
func (s span) of(v []float64) []float64 {
	if s.from == s.to {
		return nil
	}
	return slices.Clone(v[s.from:s.to])
}

// An addition is what one step added to the face.
type addition struct {
	residuals span // the variables r = Bx − Target
	squares   span // the rows that say so
	// The rows that keep (M + Mᵀ)x constant, the variable that each belongs to, and
	// the terms of that variable's equation, whose rounding the row inherits.
	matrix          span
	matrixVariables []int
	matrixTerms     []float64
}

func newFace(set problem.Polyhedron) face {
	n := set.A.Cols
	return face{polyhedron: polyhedron{a: set.A, bounds: limits{set.Lower[:n], set.Upper[:n]}, rows: limits{set.Lower[n:], set.Upper[n:]}, curves: set.Curves, sums: set.Sums}}
}

func (f face) clone() face {
	f.bounds, f.rows, f.point, f.steps = f.bounds.clone(), f.rows.clone(), slices.Clone(f.point), slices.Clone(f.steps)
	f.presolved = nil
	return f
}

// addVariable adds a variable that has the given value at f.point.
func (f *face) addVariable(lower, upper, value float64) int {
	if f.bounds.add(lower, upper); f.point != nil {
		f.point = append(f.point, value)
	}
	return len(f.bounds.lower) - 1
}

// addRows adds rows, whose limits the caller has added.
func (f *face) addRows(rows *kernel.CSR) span {
	from := f.a.Rows()
	f.a = sparse.Stack(len(f.bounds.lower), f.a, rows)
	return span{from, f.a.Rows()}
}

// pose returns the program of a step on f, and f with the variables and rows that
// the program needs. Residuals become variables, so that nothing is squared.
func (f face) pose(step problem.Step) (*program, face) {
	before := f
	f = f.clone()
	n := len(step.Q)
	for j, w := range step.Domain {
		if w > 0 && f.bounds.lower[j] < 0 {
			if f.bounds.lower[j] = 0; f.point != nil && f.point[j] < 0 {
				f.point = nil
			}
		}
	}
	var added addition
	if step.B != nil {
		added.residuals, added.squares = f.addResiduals(step.B, step.Target)
	}
	q := f.addKinks(step.Kinks, pad(step.Q, len(f.bounds.lower)))
	f.steps = append(f.steps, added)
	if f.a == before.a && step.Domain == nil {
		f.presolved = before.presolved
	}

	var squares sparse.Builder
	for j := added.residuals.from; j < added.residuals.to; j++ {
		squares.Add(j-n, j, 1)
	}
	p := &program{m: step.M, q: q, symmetric: sparse.Symmetric(step.M), squares: step.B != nil, polyhedron: f.polyhedron}
	if len(q) > n {
		p.m = sparse.Stack(len(q), step.M, squares.Matrix(len(q)-n, len(q)))
	}
	p.pieces = step.Pieces
	if step.Entropy != nil {
		p.pieces = append(slices.Clip(p.pieces), problem.EntropyPiece(step.Entropy))
	}
	for _, piece := range p.pieces {
		p.symmetric = p.symmetric && piece.Symmetric()
	}
	return p, f
}

// addResiduals adds the variables r and the rows Bx − r = target.
func (f *face) addResiduals(b *kernel.CSR, target []float64) (variables, rows span) {
	fitted := make([]float64, len(target))
	if f.point != nil {
		b.AddMulTo(fitted, fitted, f.point)
	}
	var minusOne sparse.Builder
	variables.from = len(f.bounds.lower)
	for i, t := range target {
		minusOne.Add(i, f.addVariable(-infinity, infinity, fitted[i]-t)-b.Cols, -1)
		f.rows.add(t, t)
	}
	variables.to = len(f.bounds.lower)
	return variables, f.addRows(sparse.Beside(b, minusOne.Matrix(len(target), variables.to-b.Cols)))
}

// addKinks writes each w·|x − c| as w·(above + below), with x − above + below = c,
// and returns q with those costs. A kink outside the bounds is linear already.
func (f *face) addKinks(kinks []problem.Kink, q []float64) []float64 {
	var rows sparse.Builder
	count := 0
	for _, k := range kinks {
		switch j := k.Variable; {
		case f.bounds.lower[j] >= k.Center:
			q[j] += k.Weight
		case f.bounds.upper[j] <= k.Center:
			q[j] -= k.Weight
		default:
			var offset float64
			if f.point != nil {
				offset = f.point[j] - k.Center
			}
			rows.Add(count, j, 1)
			rows.Add(count, f.addVariable(0, infinity, max(offset, 0)), -1)
			rows.Add(count, f.addVariable(0, infinity, max(-offset, 0)), 1)
			f.rows.add(k.Center, k.Center)
			q, count = append(q, k.Weight, k.Weight), count+1
		}
	}
	if count > 0 {
		f.addRows(rows.Matrix(count, len(q)))
	}
	return q
}

// narrow returns the solutions of p, which was posed on f, from any one of them.
// They are the points where the limits with multipliers hold, and (M + Mᵀ)x is what it
// is at s. If M is not symmetric, there must also be multipliers that fit the point.
func (f face) narrow(p *program, s solution) face {
	f = f.clone()
	f.point = slices.Clone(s.x)
	if p.of != nil {
		f = f.straightened(p, s)
	}
	undecided := !p.symmetric && f.addMultipliersAt(p, s)
	for j, z := range s.z {
		if z != 0 {
			f.bounds.lower[j], f.bounds.upper[j] = s.x[j], s.x[j]
		}
	}
	for i, y := range s.y {
		if y > 0 {
			f.rows.lower[i] = f.rows.upper[i]
		} else if y < 0 {
			f.rows.upper[i] = f.rows.lower[i]
		}
	}
	// Where each limit is either held or free of a multiplier, (M + Mᵀ)x is constant
	// without being told to.
	if len(p.m.Value) > 0 && (p.symmetric || undecided) {
		f.holdMatrix(p, s)
	}
	if p.entryError > 0 {
		f.dropNoisyRows(p, s)
	}
	f.admitPoint()
	f.presolved = sync.OnceValue(func() *reduction {
		return presolve(&program{q: make([]float64, len(f.point)), polyhedron: f.polyhedron}, f.point)
	})
	return f
}

// admitPoint moves each limit that f.point misses by more than rounding. Otherwise the
// errors that one level was allowed would leave the next with no feasible point.
func (f *face) admitPoint() {
	value, terms := make([]float64, f.a.Rows()), make([]float64, f.a.Rows())
	sparse.AddProduct(value, terms, f.a, f.point)
	f.moved = pad(f.moved, len(value))
	curved := f.curved()
	for i, v := range value {
		if miss := v - f.rows.clip(i, v); math.Abs(miss) > rounding*terms[i] && !curved[i] {
			f.rows.lower[i] += miss
			f.rows.upper[i] += miss
			f.moved[i] += math.Abs(miss)
		}
	}
}

// holdMatrix adds rows that keep (M + Mᵀ)x as it is at s. The rows of variables that
// cannot move follow from the others.
func (f *face) holdMatrix(p *program, s solution) {
	added, n := &f.steps[len(f.steps)-1], len(s.x)
	sum, value, terms := doubled(p.m), make([]float64, n), p.terms(s)
	valueTerms := make([]float64, n)
	sparse.AddProduct(value, valueTerms, sum, s.x)
	for j, v := range value {
		if math.Abs(v) <= rounding*valueTerms[j] { // or a solution nearer to the origin would miss by all its terms
			v = 0
		}
		if f.bounds.lower[j] < f.bounds.upper[j] && sum.Start[j] < sum.Start[j+1] {
			added.matrixVariables, added.matrixTerms = append(added.matrixVariables, j), append(added.matrixTerms, terms[j])
			f.rows.add(v, v)
		}
	}
	added.matrix = f.addRows(sparse.Submatrix(sum, added.matrixVariables, count(n)))
}

// addMultipliersAt lets a multiplier be nonzero only where s is not clear of its
// limit. It reports whether there is such a limit whose multiplier is zero.
func (f *face) addMultipliersAt(p *program, s solution) (undecided bool) {
	activity, terms := make([]float64, len(s.y)), make([]float64, len(s.y))
	sparse.AddProduct(activity, terms, p.a, s.x)
	moving := *p // without the columns of M that the face holds at zero
	moving.m = sparse.WithoutColumns(p.m, func(j int32) bool { return s.z[j] != 0 && s.x[j] == 0 })
	f.addMultipliers(&moving, func(l limits, k int, row bool) (lower, upper bool) {
		var value, slack, multiplier float64
		if row {
			value, slack, multiplier = activity[k], clearance*terms[k], s.y[k]
		} else {
			value, slack, multiplier = s.x[k], clearance*(math.Abs(s.x[k])+s.unit[k]), s.z[k]
		}
		lower, upper = value <= l.lower[k]+slack || multiplier < 0, value >= l.upper[k]-slack || multiplier > 0
		undecided = undecided || multiplier == 0 && (lower || upper) && l.lower[k] < l.upper[k]
		return lower, upper
	})
	copy(f.point[f.multipliers.from:], s.y)
	return undecided
}

// addMultipliers adds y as variables, and rows for the signs of z = −(Mx + q + Aᵀy).
// allowed says which limits of a row or a variable may have a multiplier.
func (f *face) addMultipliers(p *program, allowed func(l limits, k int, row bool) (lower, upper bool)) {
	signs := func(l limits, k int, row bool) (least, greatest float64) {
		lower, upper := allowed(l, k, row)
		if lower {
			least = -infinity
		}
		if upper {
			greatest = infinity
		}
		return least, greatest
	}
	for i := range p.a.Rows() {
		least, greatest := signs(p.rows, i, true)
		f.addVariable(least, greatest, 0)
	}
	f.multipliers = span{len(p.q), len(p.q) + p.a.Rows()}
	for j, q := range p.q {
		least, greatest := signs(p.bounds, j, false)
		f.rows.add(-q-greatest, -q-least)
	}
	f.conditions = f.addRows(sparse.Beside(p.m, sparse.Transpose(p.a)))
}

// record returns the certificate of the last step posed on f, from its solution,
// for a problem with n variables and m rows.
func (f face) record(s solution, n, m int) certificate.Step {
	last := len(f.steps) - 1
	c := certificate.Step{Rows: slices.Clone(s.y[:m]), Residuals: f.steps[last].residuals.of(s.x), Direction: f.conditions.of(s.y)}
	for j, v := range c.Direction {
		c.Direction[j] = -v
	}
	for _, added := range f.steps[:last] {
		var ties []float64
		for k, j := range added.matrixVariables {
			if j < n && ties == nil {
				ties = make([]float64, n)
			}
			if j < n {
				ties[j] = s.y[added.matrix.from+k]
			}
		}
		c.MatrixTies, c.SquaresTies = append(c.MatrixTies, ties), append(c.SquaresTies, added.squares.of(s.y))
	}
	return c
}
