package certificate_test

import (
	"context"
	"encoding/json"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/ineireg/ineireg/internal/certificate"
	"github.com/ineireg/ineireg/internal/interior"
	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/proptest"
)

// The forger is the interior engine: it solves another problem, and its certificate is passed
// off for this one. Or it is a least-squares fit of one field, which heeds no signs.

var unlimited = math.Inf(1)

func rowsOf(cols int, entries ...float64) *kernel.CSR {
	return sparse.Compress(len(entries)/cols, cols, func(add func(i, j int, v float64)) {
		for k, v := range entries {
			if v != 0 {
				add(k/cols, k%cols, v)
			}
		}
	})
}

func denseOf(m *kernel.CSR) *mat.Dense {
	d := mat.NewDense(m.Rows(), m.Cols, nil)
	for i := range m.Rows() {
		index, value := m.Row(i)
		for k, j := range index {
			d.Set(i, int(j), value[k])
		}
	}
	return d
}

func polyhedronOf(a *kernel.CSR, lower, upper []float64) problem.Polyhedron {
	return problem.Polyhedron{A: a, Lower: lower, Upper: upper, Name: problem.Namer(a.Cols, nil, nil)}
}

func linear(q ...float64) problem.Level { return problem.Level{M: sparse.Zero(len(q), len(q)), Q: q} }

func nearest(point ...float64) problem.Level {
	n := len(point)
	identity := mat.DenseCopyOf(mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)))
	return problem.Level{M: rowsOf(n, identity.RawMatrix().Data...), Q: floats.ScaleTo(make([]float64, n), -1, point)}
}

func wholes(t *rapid.T, n int) []float64 {
	return rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0, 1, 1, -1, 2, -2}), n, n).Draw(t, "numbers")
}

// drawForm returns a problem with many ties on a box with rows, whose last row repeats the first.
func drawForm(t *rapid.T, kinds ...string) *problem.Form {
	n, rows := rapid.IntRange(2, 5).Draw(t, "n"), rapid.IntRange(1, 2).Draw(t, "rows")
	entries := wholes(t, rows*n)
	entries[0] = 1
	a := rowsOf(n, slices.Concat(entries, entries[:n])...)
	lower, upper := make([]float64, n), slices.Repeat([]float64{3}, n)
	for i := range rows + 1 {
		_, row := a.Row(i)
		lower, upper = append(lower, floats.Sum(row)), append(upper, floats.Sum(row)+float64(i%rows))
	}
	level, u, v := linear(wholes(t, n)...), mat.NewVecDense(n, wholes(t, n)), mat.NewVecDense(n, wholes(t, n))
	m := mat.NewDense(n, n, nil)
	switch rapid.SampledFrom(kinds).Draw(t, "kind") {
	case "symmetric":
		m.Outer(1, u, u)
	case "skew":
		m.Outer(1, u, v)
		m.RankOne(m, -1, v, u)
	case "squares":
		level = linear(make([]float64, n)...)
		level.B, level.Target = rowsOf(n, u.RawVector().Data...), wholes(t, 1)
	}
	level.M = rowsOf(n, m.RawMatrix().Data...)
	return &problem.Form{X: polyhedronOf(a, lower, upper), Levels: []problem.Level{level, nearest(wholes(t, n)...)}}
}

var allKinds = []string{"linear", "symmetric", "skew", "squares"}

func solved(t *rapid.T, set problem.Polyhedron, levels ...problem.Level) certificate.Witness {
	r, err := interior.Solve(context.Background(), &problem.Form{X: set, Levels: levels}, interior.Settings{Tolerance: 1e-6})
	if err != nil || r.Certificate == nil {
		t.Skip("the engine has no certificate")
	}
	return certificate.Witness{X: r.X, Certificate: r.Certificate}
}

// forgeries tests that the checker rejects each witness that is not the answer. At least a tenth
// of the draws must give one.
func forgeries(t *testing.T, kinds []string, forge func(*rapid.T, *problem.Form) certificate.Witness) {
	t.Parallel()
	draws, wrong := 0, 0
	proptest.Check(t, func(t *rapid.T) {
		p := drawForm(t, kinds...)
		right, forged := solved(t, p.X, p.Levels...), forge(t, p)
		if err := certificate.Check(p, right.X, right.Certificate); err != nil {
			t.Fatal(err)
		}
		draws++
		if floats.Distance(forged.X, right.X, 2) < 1e-3 {
			return
		}
		wrong++
		if certificate.Check(p, forged.X, forged.Certificate) == nil {
			t.Fatalf("%v passes with %+v, but the answer is %v.\nA = %v, M = %v, q = %v", forged.X, forged.Certificate, right.X, denseOf(p.X.A), denseOf(p.Levels[0].M), p.Levels[0].Q)
		}
	})
	if wrong < draws/10 {
		t.Errorf("only %d of %d draws forged a wrong point", wrong, draws)
	}
}

// tilted returns the level with size times whole numbers added to q.
func tilted(t *rapid.T, level problem.Level, size float64) problem.Level {
	level.Q = floats.AddScaledTo(make([]float64, len(level.Q)), level.Q, size, wholes(t, len(level.Q)))
	return level
}

func TestMultipliersThatMissesExplainBlockNothing(t *testing.T) {
	forgeries(t, allKinds[:3], func(t *rapid.T, p *problem.Form) certificate.Witness {
		return solved(t, p.X, tilted(t, p.Levels[0], math.Pow10(-rapid.IntRange(9, 12).Draw(t, "digits"))), p.Levels[1])
	})
}

func TestMultipliersThatCancelWidenNothing(t *testing.T) {
	forgeries(t, allKinds, func(t *rapid.T, p *problem.Form) certificate.Witness {
		levels, k := slices.Clone(p.Levels), rapid.IntRange(0, 1).Draw(t, "level")
		size := 1.0
		if k == 0 {
			size = math.Ldexp(1, -rapid.IntRange(0, 26).Draw(t, "tilt"))
		}
		levels[k] = tilted(t, levels[k], size)
		w, huge := solved(t, p.X, levels...), math.Ldexp(1, rapid.IntRange(0, 60).Draw(t, "size"))
		for _, y := range [][]float64{w.Certificate.Steps[k].Rows, w.Certificate.CentreRows} {
			if y != nil {
				y[0], y[len(y)-1] = y[0]+huge, y[len(y)-1]-huge
			}
		}
		return w
	})
}

// fitTo returns the w for which Gᵀw is nearest to −v.
func fitTo(g *mat.Dense, v []float64) []float64 {
	rows, _ := g.Dims()
	var svd mat.SVD
	w := mat.NewVecDense(rows, nil)
	if svd.Factorize(g.T(), mat.SVDThin) && svd.Rank(1e-12) > 0 {
		svd.SolveVecTo(w, mat.NewVecDense(len(v), v), svd.Rank(1e-12))
	}
	w.ScaleVec(-1, w)
	return w.RawVector().Data
}

// balanced returns another equilibrium, with every field of its selection fitted to the true H.
func balanced(t *rapid.T, p *problem.Form) certificate.Witness {
	first, n, m := p.Levels[0], p.X.A.Cols, p.X.A.Rows()
	w := solved(t, p.X, first, nearest(floats.ScaleTo(make([]float64, n), 2, wholes(t, n))...))
	blocks := []*kernel.CSR{p.X.A, sparse.PlusTranspose(first.M), sparse.Combine(-1, first.M, 0, first.M), sparse.Zero(1, n)}
	if first.B != nil {
		blocks[3] = first.B
	}
	fitted := fitTo(denseOf(sparse.Stack(n, blocks...)), floats.AddTo(make([]float64, n), w.X, p.Levels[1].Q))
	step := &w.Certificate.Steps[1]
	step.Rows, step.MatrixTies[0] = fitted[:m], fitted[m:m+n]
	if first.B != nil {
		step.SquaresTies[0] = fitted[m+2*n:]
	}
	if w.Certificate.Centre != nil {
		step.Direction = fitted[m+n : m+2*n]
	} else {
		floats.AddScaled(step.MatrixTies[0], -0.5, fitted[m+n:m+2*n])
	}
	return w
}

func TestFittedRowsTiesAndDirectionsNeedTheirSigns(t *testing.T) { forgeries(t, allKinds, balanced) }

// A centre that is clear of limits frees the direction, and one with multipliers blocks them.
func TestAForgedCentreAllowsNothing(t *testing.T) {
	forgeries(t, []string{"skew"}, func(t *rapid.T, p *problem.Form) certificate.Witness {
		w := balanced(t, p)
		other := solved(t, p.X, tilted(t, p.Levels[0], math.Pow10(-rapid.IntRange(0, 12).Draw(t, "digits"))))
		c := w.Certificate
		c.Centre, c.CentreRows = other.X, other.Certificate.Steps[0].Rows
		if rapid.Bool().Draw(t, "inside") {
			c.Centre = slices.Repeat([]float64{1}, len(w.X))
		}
		if rapid.Bool().Draw(t, "its own multipliers") {
			c.CentreRows = c.Steps[0].Rows
		}
		return w
	})
}

// The residuals of another target make its solution look stationary.
func TestResidualsMustBeThoseOfThePoint(t *testing.T) {
	forgeries(t, []string{"squares"}, func(t *rapid.T, p *problem.Form) certificate.Witness {
		other := p.Levels[0]
		other.Target = []float64{other.Target[0] + rapid.SampledFrom([]float64{-3, -1, 0.1, 2}).Draw(t, "shift")}
		return solved(t, p.X, other, p.Levels[1])
	})
}

// fieldsOf returns all vectors of a certificate that are set.
func fieldsOf(c *certificate.Certificate) []*[]float64 {
	fields := []*[]float64{&c.Centre, &c.CentreRows}
	for k := range c.Steps {
		s := &c.Steps[k]
		fields = append(fields, &s.Rows, &s.Residuals, &s.Direction)
		for e := range s.MatrixTies {
			fields = append(fields, &s.MatrixTies[e], &s.SquaresTies[e])
		}
	}
	return slices.DeleteFunc(fields, func(v *[]float64) bool { return len(*v) == 0 })
}

func TestEveryFieldMustBeFiniteAndOfItsLength(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		p := drawForm(t, allKinds...)
		w := solved(t, p.X, p.Levels...)
		stored, _ := json.Marshal(w.Certificate)
		for k := range fieldsOf(w.Certificate) {
			for name, spoil := range map[string]func([]float64) []float64{
				"NaN":      func(v []float64) []float64 { return append(v[1:], math.NaN()) },
				"infinite": func(v []float64) []float64 { return append(v[1:], unlimited) },
				"longer":   func(v []float64) []float64 { return append(v, 0) },
				"shorter":  func(v []float64) []float64 { return v[1:] },
			} {
				var c certificate.Certificate
				if err := json.Unmarshal(stored, &c); err != nil {
					t.Fatal(err)
				}
				field := fieldsOf(&c)[k]
				*field = spoil(*field)
				if certificate.Check(p, w.X, &c) == nil {
					t.Fatalf("field %d passes, though it is %s: %+v", k, name, c)
				}
			}
		}
	})
}

func twoSteps(first, second []float64) *certificate.Certificate {
	none := [][]float64{nil}
	return &certificate.Certificate{Steps: []certificate.Step{{Rows: first}, {Rows: second, MatrixTies: none, SquaresTies: none}}}
}

func TestForgeriesWorkedByHand(t *testing.T) {
	u := unlimited
	repeated := polyhedronOf(rowsOf(3, 1, 1, 0, 1, 1, 0, 1, -1, 0), []float64{0, 0, 0, 1, 1, -u}, []float64{u, u, u, 1, 1, 5})
	// x₀ + x₁ = 1 and x₁ = x₂ + x₃. The costs of x₂ and x₃ tie with that of x₀.
	chain := polyhedronOf(rowsOf(4, 1, 1, 0, 0, 0, 1, -1, -1), []float64{0, 0, 0, 0, 1, 0}, []float64{0.5, u, u, u, 1, 0})
	for name, c := range map[string]struct {
		set   problem.Polyhedron
		cost  []float64
		x     []float64
		proof *certificate.Certificate
	}{
		"a slack row among huge multipliers": {repeated, []float64{1, 2, 0}, []float64{0.5, 0.5, 0}, twoSteps([]float64{4e9 - 1.5, -4e9, 0.5}, []float64{-0.5, 0, 0})},
		"a huge cost elsewhere":              {repeated, []float64{1, 2, 1e12}, []float64{0.5, 0.5, 0}, twoSteps([]float64{4e10 - 1.5, -4e10, 0}, []float64{-0.5, 0, 0})},
		"a small difference of costs":        {repeated, []float64{1, 1 + 1e-8, 0}, []float64{0.5, 0.5, 0}, twoSteps([]float64{4096 - 1, -4096, 0}, []float64{-0.5, 0, 0})},
		"a miss that a row passes on":        {chain, []float64{1e6, 1e6 - 1, 1, 1}, []float64{0.5, 0.5, 0.5, 0}, twoSteps([]float64{-1e6, 1 - 1e-11}, []float64{-1, 0.5})},
		"a miss that large costs magnify":    {polyhedronOf(rowsOf(3, 1, 1, 0, 0, 1, -1), []float64{0, 0, 0, 1, 0.25}, []float64{u, u, u, 1, 0.25}), []float64{1e6, 1e6 - 1, 1}, []float64{0.75, 0.25, 0}, twoSteps([]float64{-1e6 + 0x1p-20, 1 - 0x1p-20}, []float64{-0.75, 0.5})},
	} {
		p := &problem.Form{X: c.set, Levels: []problem.Level{linear(c.cost...), nearest(make([]float64, len(c.x))...)}}
		if certificate.Check(p, c.x, c.proof) == nil {
			t.Errorf("%s: %v passes", name, c.x)
		}
	}
}

// Rows at an angle of 1e-8 need multipliers of 1e8, whose rounding is more than the tolerance.
func TestHugeMultipliersPassWhereTheyAreNeeded(t *testing.T) {
	const angle = 0x1p-27 * 1.25
	set := polyhedronOf(rowsOf(2, 1, 1, 1, 1+angle), []float64{-unlimited, -unlimited, 2, 2 + angle}, []float64{unlimited, unlimited, 2, 2 + angle})
	y := -0.7 / angle
	proof := &certificate.Certificate{Steps: []certificate.Step{{Rows: []float64{-0.1 - y, y}}}}
	if err := certificate.Check(&problem.Form{X: set, Levels: []problem.Level{linear(0.1, 0.8)}}, []float64{1, 1}, proof); err != nil {
		t.Error(err)
	}
}
