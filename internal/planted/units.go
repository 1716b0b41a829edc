package planted

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
)

// inUnlikeUnits returns the problem with the given matrices and values at the
// answer, after each variable and each row has been given a unit of its own.
//
// Half the time H changes with the units. Otherwise it is the distance from a point
// in the new units, as the default selection is.
func (r random) inUnlikeUnits(g geometry, f, h mat.Matrix, atF, atH []float64) Case {
	n, spread := len(g.point), 1+3*r.Float64()
	units := make([]float64, n)
	for j := range units {
		units[j] = r.power(-spread, spread)
	}
	convert := func(m mat.Matrix) mat.Matrix {
		var out mat.Dense
		out.Apply(func(i, j int, v float64) float64 { return v / (units[i] * units[j]) }, m)
		return &out
	}
	floats.Mul(g.point, units)
	floats.Div(atF, units)
	floats.Div(atH, units)
	if r.IntN(2) == 0 {
		h = convert(h)
	} else {
		h = mat.NewDiagDense(n, slices.Repeat([]float64{1}, n))
		floats.Scale(floats.Norm(g.point, 2)/floats.Norm(atH, 2), atH)
	}
	problem := ineireg.Problem{F: through(convert(f), g.point, atF), H: through(h, g.point, atH), X: g.set}
	switch c := g.linear; {
	case c.Upper != nil:
		floats.Mul(c.Upper, units)
		problem.X = must(set.NewBox(c.Lower, c.Upper))
	case c.A != nil:
		a := mat.DenseCopyOf(c.A)
		for i := range c.B {
			unit, row := r.power(-6, 6), a.RawRowView(i)
			floats.Div(row, units)
			floats.Scale(unit, row)
			c.B[i] *= unit
		}
		c.A = a
		problem.X = must(set.NewPolyhedron(c))
	}
	return Case{Problem: problem, Start: make([]float64, n), Answer: g.point}
}

// Total returns a least-norm problem with n − 1 shares in a box, a separable F, and a last
// variable that F ignores. An equation makes that a total of the shares, of up to 1e15.
func Total(n int, seed uint64) Case {
	r := random{rand.New(rand.NewPCG(seed, uint64(n)))}
	var slopes, offset, row, answer []float64
	linalg.Allocate(n, &slopes, &offset, &row, &answer)
	big, lower, last := r.power(3, 14), float64(r.IntN(2)), n-1
	for j := range last {
		target := float64(r.IntN(25)-5) / 2
		slopes[j], answer[j] = float64(r.IntN(4)), min(max(target, lower), 8)
		offset[j] = -slopes[j] * target
		if slopes[j] == 0 {
			offset[j] = float64(r.IntN(3) - 1)
			answer[j] = max(lower, -8*offset[j])
		}
		row[j] = math.Ceil(big * r.Float64())
	}
	answer[last], row[last] = floats.Dot(row, answer), -1
	upper := append(slices.Repeat([]float64{8}, last), math.Inf(1))
	x := must(set.NewPolyhedron(set.Constraints{Aeq: mat.NewDense(1, n, row), Beq: []float64{0}, Lower: slices.Repeat([]float64{lower}, n), Upper: upper}))
	f := must(operator.Affine(mat.NewDiagDense(n, slopes), offset))
	return Case{Problem: ineireg.Problem{F: f, X: x}, Start: make([]float64, n), Answer: answer}
}

// BigM returns the least-norm problem with F = x₀ − t on 0 ≤ x₀ ≤ 1, one or two
// variables y ≥ 0 that F ignores, and the row M·x₀ + ⟨c, y⟩ ≥ r·M, for an M from 10
// to 1e7. Along that row F is up to 1e16 times flatter than along x₀.
func BigM(seed uint64) Case {
	r := random{rand.New(rand.NewPCG(seed, 0))}
	n, big, t, need := 2+r.IntN(2), r.power(1, 7), 0.02+0.96*r.Float64(), r.power(-0.5, 1)
	row, answer := make([]float64, n), make([]float64, n)
	for j := 1; j < n; j++ {
		row[j] = -r.power(-1, 1)
	}
	floats.ScaleTo(answer, -big*max(0, need-t)/floats.Dot(row, row), row)
	row[0], answer[0] = -big, t
	upper := slices.Repeat([]float64{math.Inf(1)}, n)
	upper[0] = 1
	x := must(set.NewPolyhedron(set.Constraints{A: mat.NewDense(1, n, row), B: []float64{-need * big}, Lower: make([]float64, n), Upper: upper}))
	f := must(operator.Affine(mat.NewDiagDense(n, axis(n, 0, 1)), axis(n, 0, -t)))
	return Case{Problem: ineireg.Problem{F: f, X: x}, Start: make([]float64, n), Answer: answer}
}
