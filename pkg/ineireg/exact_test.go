package ineireg_test

import (
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// A tiny problem has so few variables and rows that it can be solved with 850 digits.
type tiny struct {
	a            *mat.Dense // nil if there are no rows
	lower, upper []float64  // of the variables, then of the rows
	levels       []tinyLevel
}

// A tinyLevel is Mx + q, plus the subgradient of Σ|xᵢ − centerᵢ| if center is set.
type tinyLevel struct {
	m         *mat.Dense
	q, center []float64
}

// As powers of two: the weight of each level beside the one before, how far a row gives for
// each unit of its multiplier, and what counts as zero. Answers lie within 2^±ordinary.
const precision, levelStep, give, negligible, ordinary = 2816, -260, -850, -1700, 110

func exactly(v float64) *big.Float { return new(big.Float).SetPrec(precision).SetFloat64(v) }

func addProduct(sum, a, b *big.Float) {
	if a.Sign() != 0 && b.Sign() != 0 {
		sum.Add(sum, exactly(0).Mul(a, b))
	}
}

// signOf is the sign of v, with zero for what is rounding at this precision.
func signOf(v *big.Float) int {
	if v.MantExp(nil) < negligible {
		return 0
	}
	return v.Sign()
}

// A piece is an interval of a variable or a row, or one of its ends. On it the
// multiplier lies between least and greatest.
type piece struct {
	from, to        float64
	least, greatest *big.Float
	held            bool // whether the multiplier is unknown, and the value is set
}

// exact returns the solution of level₀ + η·level₁ + η²·level₂ for a tiny η, which is the
// answer to all the digits of a float64. An entry is infinite if there is none. The last level
// must be strongly monotone. It returns nil for an empty set.
//
// Rows give a little, so that every choice of pieces has one solution. The first variable or
// row that this leaves outside its piece moves to the next, which ends (Murty 1974).
func (p tiny) exact() []float64 {
	n := len(p.levels[0].q)
	pieces, place, chosen := make([][]piece, len(p.lower)), make([]int, len(p.lower)), make([]piece, len(p.lower))
	for k := range pieces {
		pieces[k] = p.pieces(k, n)
		chosen[k] = pieces[k][0]
	}
	for {
		values, multipliers := p.solveOn(chosen, n)
		k, move := firstOutside(chosen, values, multipliers)
		if move == 0 {
			return p.rounded(values, n)
		}
		place[k] += move
		chosen[k] = pieces[k][place[k]]
	}
}

// firstOutside returns the first variable or row that lies beyond its piece, and on which side.
func firstOutside(chosen []piece, values, multipliers []*big.Float) (k, side int) {
	for k, c := range chosen {
		t, low, high := values[k], exactly(c.from), exactly(c.to)
		if c.held {
			t, low, high = multipliers[k], c.least, c.greatest
		}
		if signOf(exactly(0).Sub(t, low)) < 0 {
			return k, -1
		}
		if signOf(exactly(0).Sub(t, high)) > 0 {
			return k, 1
		}
	}
	return 0, 0
}

// rounded returns x, or nil if a row had to give by more than a trace.
func (p tiny) rounded(values []*big.Float, n int) []float64 {
	x := make([]float64, len(values))
	for k, v := range values {
		x[k], _ = v.Float64()
		switch size := math.Abs(x[k]); {
		case size < math.Ldexp(1, -ordinary):
			x[k] = 0
		case size > math.Ldexp(1, ordinary):
			x[k] = math.Copysign(math.Inf(1), x[k])
		}
		if x[k] < p.lower[k] || x[k] > p.upper[k] {
			return nil
		}
	}
	return x[:n]
}

func levelWeight(level int) *big.Float { return exactly(math.Ldexp(1, levelStep*level)) }

func (p tiny) pieces(k, n int) (pieces []piece) {
	ends := []float64{p.lower[k], p.upper[k]}
	// slope returns the kinks' slope just to one side of t.
	slope := func(t, side float64) *big.Float {
		sum := exactly(0)
		if side < 0 && t == p.lower[k] || side > 0 && t == p.upper[k] {
			return sum.SetInf(side < 0)
		}
		for level, l := range p.levels {
			if k < n && l.center != nil {
				addProduct(sum, levelWeight(level), exactly(math.Copysign(1, t+side/4-l.center[k])))
			}
		}
		return sum
	}
	for _, l := range p.levels {
		if k < n && l.center != nil && l.center[k] > p.lower[k] && l.center[k] < p.upper[k] {
			ends = append(ends, l.center[k])
		}
	}
	slices.Sort(ends)
	ends = slices.Compact(ends)
	for e, t := range ends {
		if e > 0 {
			pieces = append(pieces, piece{ends[e-1], t, slope(ends[e-1], 1), slope(ends[e-1], 1), false})
		}
		if !math.IsInf(t, 0) {
			pieces = append(pieces, piece{t, t, slope(t, -1), slope(t, 1), true})
		}
	}
	return pieces
}

// normal returns entry j of the gradient of variable or row k.
func (p tiny) normal(k, j, n int) *big.Float {
	if k >= n {
		return exactly(p.a.At(k-n, j))
	} else if k == j {
		return exactly(1)
	}
	return exactly(0)
}

// solveOn returns the values of the variables and rows on the pieces, and the multipliers of
// those that are held.
func (p tiny) solveOn(chosen []piece, n int) (values, multipliers []*big.Float) {
	var held []int
	for k, c := range chosen {
		if c.held {
			held = append(held, k)
		}
	}
	size := n + len(held)
	system := make([][]*big.Float, size)
	for i := range system {
		for range size + 1 {
			system[i] = append(system[i], exactly(0))
		}
	}
	for i := range n {
		for level, l := range p.levels {
			for j := range n {
				addProduct(system[i][j], levelWeight(level), exactly(l.m.At(i, j)))
			}
			addProduct(system[i][size], levelWeight(level), exactly(-l.q[i]))
		}
		if c := chosen[i]; !c.held {
			system[i][size].Sub(system[i][size], c.least)
		}
		for h, k := range held {
			system[i][n+h], system[n+h][i], system[n+h][size] = p.normal(k, i, n), p.normal(k, i, n), exactly(chosen[k].from)
		}
	}
	for h, k := range held {
		if k >= n {
			system[n+h][n+h] = exactly(-math.Ldexp(1, give))
		}
	}
	v := eliminate(system)
	multipliers = make([]*big.Float, len(chosen))
	for h, k := range held {
		multipliers[k] = v[n+h]
	}
	for k := range chosen {
		values = append(values, exactly(0))
		for j := range n {
			addProduct(values[k], p.normal(k, j, n), v[j])
		}
	}
	return values, multipliers
}

// eliminate solves a system whose last column is its right side.
func eliminate(system [][]*big.Float) (v []*big.Float) {
	for c := range system {
		for i := c + 1; i < len(system); i++ {
			if exactly(0).Abs(system[i][c]).Cmp(exactly(0).Abs(system[c][c])) > 0 {
				system[c], system[i] = system[i], system[c]
			}
		}
		for i, row := range system {
			if i == c || row[c].Sign() == 0 {
				continue
			}
			factor := exactly(0).Quo(row[c], system[c][c])
			factor.Neg(factor)
			for j := c; j < len(row); j++ {
				addProduct(row[j], factor, system[c][j])
			}
		}
	}
	for i, row := range system {
		v = append(v, exactly(0).Quo(row[len(row)-1], row[i]))
	}
	return v
}
