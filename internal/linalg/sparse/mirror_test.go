package sparse

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/kernel"
)

func TestMirrorTestsAgreeWithTheTranspose(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	seen := map[[3]bool]bool{}
	for range 2000 {
		var b Builder
		n, sign := 1+random.IntN(4), float64(1-2*random.IntN(2))
		for range random.IntN(5) {
			i, j := random.IntN(n), random.IntN(n)
			b.Add(i, j, 1)
			if random.IntN(6) > 0 {
				b.Add(j, i, sign)
			}
		}
		m := b.Matrix(n, n)
		image := Transpose(m)
		sum := Combine(1, m, 1, image)
		pattern := reflect.DeepEqual(m.Start, image.Start) && reflect.DeepEqual(m.Index, image.Index)
		symmetric := pattern && floats.Equal(m.Value, image.Value)
		if SymmetricPattern(m) != pattern || Symmetric(m) != symmetric || !reflect.DeepEqual(PlusTranspose(m), sum) {
			t.Fatalf("wrong for %+v", m)
		}
		seen[[3]bool{pattern, symmetric, len(sum.Value) == 0}] = true
	}
	if len(seen) < 5 {
		t.Errorf("only these cases came up: %v", seen)
	}
}

// skewSystem returns a positive diagonal plus skew entries. Those join even rows to odd ones,
// as in a game, unless there is an odd cycle.
func skewSystem(random *rand.Rand, n int, oddCycle bool) *kernel.CSR {
	var b Builder
	join := func(i, j int) {
		v := random.NormFloat64()
		b.Add(i, j, v)
		b.Add(j, i, -v)
	}
	for i := range n {
		b.Add(i, i, 1+random.Float64())
		for range 1 + n/8 {
			join(i, 2*random.IntN(n/2)+1-i%2)
		}
	}
	if oddCycle {
		join(0, 1)
		join(1, 2)
		join(2, 0)
	}
	return b.Matrix(n, n)
}

func TestAGameIsFactorisedAtHalfTheCost(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 1))
	for _, n := range []int{4, 20, 300} {
		for _, oddCycle := range []bool{false, true} {
			k := skewSystem(random, n, oddCycle)
			f, err := Analyze(t.Context(), k, false)
			if err != nil {
				t.Fatal(err)
			}
			before := f.Flops()
			f.Symmetrize(k)
			if halved := f.Flops() == before/2; halved == oddCycle {
				t.Errorf("n = %d: the flops went from %v to %v", n, before, f.Flops())
			}
			if replaced, err := f.Refactor(t.Context(), k.Value, Pivots{Tiny: 1e-9, Replacement: 1}); replaced > 0 || err != nil {
				t.Fatal(replaced, err)
			}
			want, b := make([]float64, n), make([]float64, n)
			for j := range want {
				want[j] = random.NormFloat64()
			}
			k.AddMulTo(b, b, want)
			f.Solve(b, b)
			if !floats.EqualApprox(b, want, 1e-10) {
				t.Errorf("n = %d: the solution is off by %g", n, floats.Distance(b, want, 2))
			}
		}
	}
}
