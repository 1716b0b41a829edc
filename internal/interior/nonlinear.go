package interior

import (
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/certificate"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// This file is all that the engine knows of pieces and curves. The steps and the polish see a
// standard form, whose matrices and constants linearize moves to each new point. Everything
// after them sees the tangent program at the solution.

func (p *program) isSmooth() bool { return len(p.pieces) > 0 || len(p.curves) > 0 }

func (p *program) system() problem.Nonlinear {
	return problem.Nonlinear{M: p.m, Q: p.q, A: p.a, Pieces: p.pieces, Curves: p.curves}
}

// curved returns which rows have a curve.
func (p polyhedron) curved() []bool {
	marks := make([]bool, p.a.Rows())
	for _, c := range p.curves {
		marks[c.Row] = true
	}
	return marks
}

// tangent returns the affine program that has the values and derivatives of l at x.
func (p *program) tangent(l *problem.Linearization, x []float64) *program {
	t := &program{squares: p.squares, polyhedron: p.polyhedron, of: p, ownTerms: slices.Clone(l.Terms)}
	var offset []float64
	t.m, t.q, t.a, offset = l.Affine(x)
	t.symmetric, t.curves, t.rows = p.symmetric || sparse.Symmetric(t.m), nil, p.rows.clone()
	kernel.AddScaledTo(t.rows.upper, t.rows.upper, -1, offset)
	for _, piece := range p.pieces {
		t.entryError = max(t.entryError, piece.EntryError)
	}
	return t
}

// straightened returns f for the solution s of a tangent program. A curve with a multiplier
// becomes its tangent, and a bound that s misses by a negligible distance moves to it.
func (f face) straightened(t *program, s solution) face {
	var held []problem.Curve
	curves := f.curves
	f.curves = nil
	for _, c := range curves {
		if s.y[c.Row] > 0 {
			held = append(held, c)
		} else {
			f.curves = append(f.curves, c)
		}
	}
	if len(held) > 0 {
		var a sparse.Builder
		isHeld := polyhedron{a: f.a, curves: held}.curved()
		for i := range isHeld {
			from := f.a
			if isHeld[i] {
				from, f.rows.upper[i] = t.a, t.rows.upper[i]
			}
			index, value := from.Row(i)
			for k, j := range index {
				a.Add(i, int(j), value[k])
			}
		}
		f.a = a.Matrix(len(isHeld), f.a.Cols)
	}
	n := len(s.x)
	lower, upper := certificate.TightBounds(t.plain(), []problem.Level{{M: t.m, Q: t.q}}, s.x)
	f.bounds = limits{lower[:n], upper[:n]}
	return f
}

// A nonlinear part ties a standard form to the pieces and curves of its program.
type nonlinear struct {
	*problem.Linearization
	reduction *reduction
	x, y      []float64 // the point of the Linearization, in the program's units
	at        []float64 // the same in the form's
	defined   bool      // whether all is finite there
	outgrown  bool      // whether a Jacobian has left its pattern

	// Where each entry of the form's m and a is in the Linearization, or −1 for that of a slack,
	// and where each entry of the form's transposed a is in a.
	inM, inA, transposed []int
	curved               []int         // rows of the form
	sums                 []problem.Sum // likewise
}

// standardizeAt is standardize for a smooth program, at the point x with the multipliers y. Its
// units suit the point near.
func standardizeAt(r *reduction, x, y, near []float64) *standard {
	p := r.whole
	link := &nonlinear{Linearization: p.system().At(x, y), reduction: r, x: slices.Clone(x), y: slices.Clone(y)}
	model := &program{m: link.M, q: link.Value, symmetric: p.symmetric, squares: p.squares, polyhedron: p.polyhedron}
	model.a = link.A
	s := standardizeFor(r.of(model), sample{near, link.Terms})
	s.nonlinear = link

	link.inM = places(sparse.Submatrix(numbered(link.M), r.kept, r.kept))
	slacks := sparse.Submatrix(s.a, count(len(r.rows)), count(s.n)[s.variables:])
	clear(slacks.Value)
	link.inA = places(sparse.Beside(sparse.Submatrix(numbered(link.A), r.rows, r.kept), slacks))
	link.transposed = places(sparse.Transpose(numbered(s.a)))
	for _, c := range p.curves {
		if i, kept := slices.BinarySearch(r.rows, c.Row); kept {
			link.curved = append(link.curved, i)
		}
	}
	for _, sum := range p.sums {
		i, hasRow := slices.BinarySearch(r.rows, sum.Row)
		if j, hasVariable := slices.BinarySearch(r.kept, sum.Variable); hasRow && hasVariable {
			link.sums = append(link.sums, problem.Sum{Row: i, Variable: j})
		}
	}
	return s
}

// numbered returns the pattern of m, with each entry's place from 1 as its value.
func numbered(m *kernel.CSR) *kernel.CSR {
	out := *m
	out.Value = make([]float64, len(m.Value))
	for e := range out.Value {
		out.Value[e] = float64(e + 1)
	}
	return &out
}

// places returns the places from 0 that the entries of a numbered matrix had.
func places(m *kernel.CSR) []int {
	out := make([]int, len(m.Value))
	for e, v := range m.Value {
		out[e] = int(v) - 1
	}
	return out
}

// linearize makes s agree with its program in value and slope at v = (x, y), and reports whether
// all is defined there. An affine form agrees everywhere.
func (s *standard) linearize(v []float64) bool {
	link := s.nonlinear
	if link == nil {
		return true
	}
	if slices.Equal(v, link.at) {
		return link.defined
	}
	r, u := link.reduction, s.units
	link.at = append(link.at[:0], v...)
	for k, j := range r.kept {
		link.x[j] = v[k] * u.x[k]
	}
	for _, k := range link.curved {
		link.y[r.rows[k]] = v[s.n+k] * u.row[k] * u.cost[s.n+k]
	}
	if !link.At(link.x, link.y) {
		link.outgrown = true
	}
	link.defined = !link.outgrown
	for k, j := range r.kept {
		unit := u.x[k] / u.cost[k]
		s.constant[k], s.inherited[k] = unit*link.Value[j], unit*link.Terms[j]
		for e := s.m.Start[k]; e < s.m.Start[k+1]; e++ {
			column := s.m.Index[e]
			s.m.Value[e] = unit * (link.M.Value[link.inM[e]] * u.x[column])
			s.constant[k] -= s.m.Value[e] * v[column]
		}
		link.defined = link.defined && !link.Undefined[j]
	}
	for _, k := range link.curved {
		i := r.rows[k]
		s.constant[s.n+k], s.inherited[s.n+k] = u.row[k]*link.RowValue[i], u.row[k]*link.RowTerms[i]
		for e := s.a.Start[k]; e < s.a.Start[k+1]; e++ {
			if column := s.a.Index[e]; link.inA[e] >= 0 {
				s.a.Value[e] = u.row[k] * link.A.Value[link.inA[e]] * u.x[column]
				s.constant[s.n+k] -= s.a.Value[e] * v[column]
			}
		}
		link.defined = link.defined && kernel.Finite(link.RowValue[i])
	}
	if len(link.curved) > 0 {
		for e, from := range link.transposed {
			s.at.Value[e] = s.a.Value[from]
		}
	}
	return link.defined
}

// undefinedAt returns which variables the latest point of linearize is undefined in, by
// themselves or through a sum.
func (s *standard) undefinedAt() []bool {
	link, marks := s.nonlinear, make([]bool, s.n)
	for k, j := range link.reduction.kept {
		marks[k] = link.Undefined[j]
	}
	for _, sum := range link.sums {
		if members, _ := s.a.Row(sum.Row); marks[sum.Variable] {
			for _, j := range members {
				marks[j] = true
			}
		}
	}
	return marks
}

// addUp recomputes the variable of each sum whose terms do not cancel. A solve leaves it an
// error that is small beside the largest variables, but may exceed the sum itself.
func (s *standard) addUp(v []float64) {
	if s.nonlinear == nil {
		return
	}
	for _, sum := range s.nonlinear.sums {
		total, own := extent{s.constant[s.n+sum.Row], math.Abs(s.constant[s.n+sum.Row])}, 0.0
		index, value := s.a.Row(sum.Row)
		for k, j := range index {
			if int(j) == sum.Variable {
				own = value[k]
			} else {
				total.add(value[k] * v[j])
			}
		}
		if 2*math.Abs(total.value) >= total.terms {
			v[sum.Variable] = -total.value/own + 0
		}
	}
}
