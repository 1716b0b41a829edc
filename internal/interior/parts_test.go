package interior

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// The engine as a whole is tested through package ineireg, against exact arithmetic.

func matrix(cols int, entries ...float64) *kernel.CSR {
	var b sparse.Builder
	for k, v := range entries {
		if v != 0 {
			b.Add(k/cols, k%cols, v)
		}
	}
	return b.Matrix(len(entries)/cols, cols)
}

func dense(m *kernel.CSR) *mat.Dense {
	d := mat.NewDense(m.Rows(), m.Cols, nil)
	for i := range m.Rows() {
		index, value := m.Row(i)
		for k, j := range index {
			d.Set(i, int(j), value[k])
		}
	}
	return d
}

// onOrthant returns the program of Mx + q with x ≥ 0 and limits on Ax.
func onOrthant(m *kernel.CSR, q []float64, a *kernel.CSR, rows limits) *program {
	bounds := limits{make([]float64, len(q)), slices.Repeat([]float64{infinity}, len(q))}
	return &program{m: m, q: q, symmetric: sparse.Symmetric(m), polyhedron: polyhedron{a: a, bounds: bounds, rows: rows}}
}

func TestPresolveKeepsTiesAndRestoresMultipliers(t *testing.T) {
	// Row 0 forces x₀ = x₁ = 0, row 1 is then the bound x₂ ≥ 2, and row 2 always
	// holds. x₃ costs nothing, which a dual reduction would use to fix it.
	a := matrix(4, 1, 2, 0, 0, 1, 0, 3, 0, 0, 0, 1, 1)
	p := onOrthant(sparse.Zero(4, 4), []float64{-1, -4, 6, 0}, a, limits{[]float64{-infinity, 6, -1}, []float64{0, infinity, infinity}})
	r := presolve(p, nil)
	if len(r.rows) != 0 || !slices.Equal(r.kept, []int{2, 3}) || r.limits.lower[2] != 2 {
		t.Fatalf("left the rows %v and the variables %v, with the bounds %v", r.rows, r.kept, r.limits)
	}
	s := r.restore(solution{x: []float64{2, 7}, z: []float64{-6, 0}, unit: []float64{1, 1}})
	if !slices.Equal(s.x, []float64{0, 0, 2, 7}) || !slices.Equal(s.y, []float64{3, -2, 0}) || !slices.Equal(s.z, []float64{0, -2, 0, 0}) {
		t.Errorf("restored %+v", s)
	}
}

func TestPresolveStopsAChainThatAmplifiesRounding(t *testing.T) {
	// x₀ = x₁ = 1 and xₖ = 3xₖ₋₁ − 2xₖ₋₂, whose errors double at each step.
	const n = 60
	var a sparse.Builder
	for k := range n {
		if a.Add(k, k, 1); k >= 2 {
			a.Add(k, k-1, -3)
			a.Add(k, k-2, 2)
		}
	}
	b := pad([]float64{1, 1}, n)
	if fixed := n - len(presolve(onOrthant(sparse.Zero(n, n), make([]float64, n), a.Matrix(n, n), limits{b, b}), nil).kept); fixed < 4 || fixed > 12 {
		t.Errorf("it fixed %d variables", fixed)
	}
}

func TestScalingUndoesUnits(t *testing.T) {
	// Two separate blocks, each in units far from the other's.
	a := matrix(4, 1e9, 2e-3, 0, 0, 3e3, 1e-9, 0, 0, 0, 0, 5e-20, 1e-20)
	b := []float64{1e15, 1e9, 1e-30}
	s := standardize(presolve(onOrthant(sparse.Zero(4, 4), []float64{1e20, 1e8, 1e-7, 3e-7}, a, limits{b, b}), nil))
	for _, v := range slices.Concat(s.a.Value, s.constant) {
		if math.Abs(v) < 1.0/16 || math.Abs(v) > 16 {
			t.Fatalf("the entries are %v, and the constants %v", s.a.Value, s.constant)
		}
	}
}

func TestTheNewtonSystemIsSolvedInEveryForm(t *testing.T) {
	const n, rows = 9, 4
	r := rand.New(rand.NewPCG(1, 1))
	for _, skew := range []float64{0, 2} {
		for _, augmented := range []bool{false, true} {
			var m, a sparse.Builder
			for _, e := range [][3]float64{{0, 0, 2}, {0, 1, 1 + skew/2}, {1, 0, 1 - skew/2}, {1, 1, 2}, {5, 5, 3}} {
				m.Add(int(e[0]), int(e[1]), e[2])
			}
			for j := range n {
				a.Add(j%rows, j, r.NormFloat64())
				a.Add((j+1)%rows, j, r.NormFloat64())
			}
			b := slices.Repeat([]float64{1}, rows)
			p := onOrthant(sparse.Combine(1, m.Matrix(n, n), 0, sparse.Zero(n, n)), make([]float64, n), a.Matrix(rows, n), limits{b, b})
			s := standardize(&reduction{whole: p, limits: p.bounds, rows: count(rows), kept: count(n)})
			system, err := newKKT(t.Context(), s, augmented)
			if err != nil {
				t.Fatal(err)
			}
			whole := dense(sparse.Stack(n+rows, sparse.Beside(s.m, s.at), s.a))
			for j := range n {
				system.d[j] = math.Pow(10, 4*r.Float64()-2)
				whole.Set(j, j, whole.At(j, j)+system.d[j])
			}
			zero, rhs, got := make([]float64, n+rows), floats.Span(make([]float64, n+rows), -1, 2), make([]float64, n+rows)
			var want mat.VecDense
			if err := want.SolveVec(whole, mat.NewVecDense(n+rows, rhs)); err != nil {
				t.Fatal(err)
			}
			// The shifts are large enough that refinement has to take them out.
			if err := system.refactor(t.Context(), zero, zero, shifts{primal: 1e-3, skew: 1e-3, dual: 1e-3, relative: 1e-3}); err != nil {
				t.Fatal(err)
			}
			refiner := newKrylov(system)
			floats.AddConst(1e13, refiner.weight)
			if steps := refiner.refine(t.Context(), got, system.d, rhs, polishRefinements); steps < 2 || !floats.EqualApprox(got, want.RawVector().Data, 1e-10) {
				t.Errorf("skew %v, augmented %v: got %v in %d steps, want %v", skew, augmented, got, steps, want.RawVector().Data)
			}
		}
	}
}

func TestThePolishTellsATinyMultiplierFromZero(t *testing.T) {
	for _, c := range []struct {
		excess float64 // of the second variable's cost
		held   bool    // the guess
		want   string
	}{{1e-9, false, "refused"}, {1e-9, true, "held"}, {0, false, "free"}, {0, true, "free"}} {
		p := onOrthant(sparse.Zero(2, 2), []float64{1, 1 + c.excess}, matrix(2, 1, 1), limits{[]float64{1}, []float64{1}})
		r := presolve(p, nil)
		s := standardize(r)
		system, err := newKKT(t.Context(), s, false)
		if err != nil {
			t.Fatal(err)
		}
		guess := solution{x: []float64{0.5, 0.5}, y: []float64{-1}, z: []float64{0, 0}}
		if c.held {
			guess.z[1] = -1e-7
		}
		polisher, got := newPolisher(system, newKrylov(system)), "free"
		polisher.v, polisher.z = s.scaled(r, guess)
		if miss, _ := polisher.polish(t.Context(), 2, func() error { return nil }); miss > faceTolerance {
			got = "refused"
		} else if polisher.z[1] != 0 {
			got = "held"
		}
		if got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestOnlyNegligibleLimitsBecomeZero(t *testing.T) {
	set := problem.Polyhedron{A: matrix(1, 1, 1e-10, 1), Lower: []float64{0, -1e-16, 1e-16, 1e-9}, Upper: []float64{5, 1, 1, 1}}
	if swept, found := withoutNegligibleLimits(set); !found || !slices.Equal(swept.Lower, []float64{0, 0, 1e-16, 1e-9}) || set.Lower[1] == 0 {
		t.Errorf("got %v", swept.Lower)
	}
}

func TestAMovedLimitLeavesNoTraceInRowsThatVanish(t *testing.T) {
	// The limit of x₀ − x₁ = 0 was moved by 3e-15, and x₂ follows x₀. The last row has other terms.
	p := onOrthant(sparse.Zero(5, 5), make([]float64, 5), matrix(5, 1, -1, 0, 0, 0, 2, 0, -1, 0, 0, 0, 0, 1, 1, 1), limits{})
	p.moved = []float64{3e-15}
	if got := p.withoutShifts([]float64{3e-15, 0, 6e-15, 1e-15, 1}); !slices.Equal(got, []float64{0, 0, 0, 1e-15, 1}) {
		t.Errorf("got %v", got)
	}
}
