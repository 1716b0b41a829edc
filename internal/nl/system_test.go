package nl

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/ineireg/ineireg/internal/program"
)

var systems = map[string]struct {
	variables, rows, objectives []string
	want                        []float64 // the first variables
}{
	"a balance with the other sign": {
		variables: []string{"a 2 0", "b 2 0", "p 3"},
		rows:      []string{"20 - p | 5 1 a", "20 - p | 5 1 b", "3600/(p + 10) - a - b | 4 0"},
		want:      []float64{60, 60, 20},
	},
	"an objective selects": {
		variables:  []string{"a 2 0", "b 2 0", "p 3"},
		rows:       []string{"20 - p | 5 1 a", "20 - p | 5 1 b", "a + b | 4 120"},
		objectives: []string{"o77(a - 100) | 0"},
		want:       []float64{100, 20, 20},
	},
	"conditions in other units": {
		variables: []string{"a 2 0", "b 2 0", "p 2 0"},
		rows:      []string{"1000*(20 - p) | 5 1 a", "(20 - p)/7 | 5 1 b", "a + b + p - 140 | 5 1 p"},
		want:      []float64{60, 60, 20},
	},
	"Cournot with a total and a price": {
		variables: []string{"a 2 0", "b 2 0", "total 2 0", "p 3"},
		rows:      []string{"p + total | 4 100", "10 - p + a | 5 1 a", "10 - p + b | 5 1 b", "a + b - total | 4 0"},
		want:      []float64{30, 30, 60, 40},
	},
	"a curved definition": {
		variables: []string{"q 2 0", "cost 3"},
		rows:      []string{"cost - 8 | 5 1 q", "cost - q*q*q | 4 0"},
		want:      []float64{2, 8},
	},
	"Cournot with a curved price": { // p = 100/√total, and p·(1 − 1/4) = 7.5
		variables: []string{"a 2 0", "b 2 0", "total 2 0", "p 3"},
		rows:      []string{"p - 100/o39(total) | 4 0", "7.5 - p + a*p/total/2 | 5 1 a", "7.5 - p + b*p/total/2 | 5 1 b", "a + b - total | 4 0"},
		want:      []float64{50, 50, 100, 10},
	},
	"a defined variable stays in the norm": { // a + b = 1 and w = 2a
		variables: []string{"a 2 0", "b 2 0", "w 3"},
		rows:      []string{"a + b - 1 | 5 1 a", "a + b - 1 | 5 1 b", "w - 2*a | 4 0"},
		want:      []float64{1. / 6, 5. / 6, 1. / 3},
	},
	"Pyomo's v stays out of it": { // complements(x - 1 >= 0, x + y - 6 >= 0), and so for y - 2
		variables: []string{"x 3", "y 3", "bv1 3", "v1 2 0", "bv2 3", "v2 2 0"},
		rows:      []string{"bv1 | 5 1 v1", "bv1 - x - y | 4 -6", "v1 - x | 4 -1", "bv2 | 5 1 v2", "bv2 - y | 4 -2", "v2 - x - y | 4 -6"},
		want:      []float64{3, 3, 0, 2, 1, 0},
	},
	"a variable taken by its capacity": { // complements(mu >= 0, x <= 2), complements(x >= 0, x - 5 + mu >= 0)
		variables: []string{"x 0 0 2", "mu 2 0", "bv1 3", "bv2 3", "v 2 0"},
		rows:      []string{"bv1 | 5 2 x", "bv1 + mu | 4 0", "bv2 | 5 1 v", "bv2 - x | 4 0", "v - x - mu | 4 -5"},
		want:      []float64{2, 3},
	},
	"a price taken by a supplier": { // complements(a >= 0, p <= 20), and then for b and for p
		variables: []string{"a 3", "b 2 0", "p 1 20", "bv1 3", "bv2 3", "bv3 3", "v 2 0"},
		rows: []string{
			"v - a - b + 3600/(p + 10) | 4 0", "bv1 | 5 2 p", "bv1 + a | 4 0", "bv2 | 5 1 b", "bv2 + p | 4 20", "bv3 | 5 1 v", "bv3 - p | 4 0",
		},
		want: []float64{60, 60, 20},
	},
	"an LCP with its slacks": {
		variables: []string{"y 2 0", "z 2 0", "u 2 0", "w 2 0"},
		rows:      []string{"u | 5 1 y", "z | 5 1 w", "u - 2*y - z | 4 -4", "w - y - 2*z | 4 1"},
		want:      []float64{2, 0, 0, 3},
	},
	"both bounds, and a fixed variable": {
		variables: []string{"x 0 -1 1", "y 1 3", "k 4 5"},
		rows:      []string{"x - k | 5 3 x", "y - 2*x | 5 2 y", "x | 5 3 k"},
		want:      []float64{1, 2, 5},
	},
	"equations alone": {
		variables: []string{"x 3", "y 3"},
		rows:      []string{"x - y*y*y - y | 4 -9", "o44(x - 1) + y | 4 3"},
		want:      []float64{1, 2},
	},
}

func TestSystems(t *testing.T) {
	for name, c := range systems {
		t.Run(name, func(t *testing.T) { wantPoint(t, solve(t, file(c.variables, c.rows, c.objectives...)).X, c.want...) })
	}
	wantPoint(t, solve(t, sample(t, "pyomo-market.nl")).X, 20, 0, 0, 0, 60, 60)
}

func TestSystemsThatAreRefused(t *testing.T) {
	for want, data := range map[string]string{
		`Check "c1" for "x1"`:                    file([]string{"x 2 0"}, []string{"3 - x | 5 1 x"}),
		`"c1" for "x1" and "c2" for "x2"`:        file([]string{"q 2 0", "p 2 0"}, []string{"20 - p | 5 1 q", "9 - q | 5 1 p"}),
		`1 such variable ("x2") and no equation`: file([]string{"x 2 0", "y 3"}, []string{"x - y | 5 1 x"}, "y | 0"),
		`no such variable and 1 equation ("c2")`: file([]string{"x 2 0"}, []string{"x | 5 1 x", "x | 4 0"}),
		`line 15: the inequality "c2"`:           file([]string{"x 2 0"}, []string{"x | 5 1 x", "x | 1 4"}),
		`line 13: the variable "x2" has bounds`:  file([]string{"q 2 0", "p 2 0"}, []string{"q - p | 5 1 q", "q + p | 4 -1"}),
		`"x1" has two conditions, "c1" and "c2"`: file([]string{"x 2 0"}, []string{"x | 5 1 x", "x + 1 | 5 1 x"}),
	} {
		if _, _, err := read([]byte(data), program.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestABoundBeyondTheConditionGetsANote(t *testing.T) {
	data := file([]string{"x 0 0 2"}, []string{"x - 5 | 5 1 x"})
	if _, notes, _ := read([]byte(data), program.Options{}); len(notes) != 1 {
		t.Errorf("got %q", notes)
	}
	wantPoint(t, solve(t, data).X, 2)
}

// The conditions of a strictly convex program in free variables, with equations and
// inequalities, come in any order, and each equation times any number.
func TestShuffledAndScaledOptimalityConditions(t *testing.T) {
	for seed := range uint64(60) {
		r := rand.New(rand.NewPCG(seed, 0))
		n, density := 2+r.IntN(12), []float64{0.3, 1}[seed%2]
		equations, inequalities := r.IntN(n/2), 1+r.IntN(n/2)
		size := n + equations + inequalities
		m, want := make([][]float64, size), make([]float64, size)
		for i := range m {
			m[i], want[i] = make([]float64, size), 1+r.Float64()
		}
		for k := range size { // BᵀB, and then the skew part
			b := make([]float64, n)
			for j := range b {
				if r.Float64() < density {
					b[j] = r.NormFloat64()
				}
			}
			b[k%n] += 3
			for i := range n {
				if k >= n {
					m[i][k], m[k][i] = b[i], -b[i]
					continue
				}
				for j := range n {
					m[i][j] += b[i] * b[j]
				}
			}
		}
		var variables, rows []string
		for i, row := range m {
			sum, scale := "0", math.Exp(2*r.NormFloat64())
			for j, v := range row {
				sum += fmt.Sprintf(" + %v*(x%d - %v)", v, j, want[j])
			}
			if i < n+equations {
				variables = append(variables, fmt.Sprintf("x%d 3", i))
				rows = append(rows, fmt.Sprintf("%v*(%s) | 4 0", math.Copysign(scale, r.NormFloat64()), sum))
			} else {
				variables = append(variables, fmt.Sprintf("x%d 2 0", i))
				rows = append(rows, fmt.Sprintf("%s | 5 1 x%d", sum, i))
			}
		}
		r.Shuffle(size, func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
		t.Run(fmt.Sprint(seed), func(t *testing.T) { wantPoint(t, solve(t, file(variables, rows)).X, want...) })
	}
}
