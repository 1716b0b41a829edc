package formula

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// In this box x0 and x1 are free, x2 and x3 are not negative, x4 lies in [0, 1], x5 in
// [−3, −1], and x6 is 2.
func testBox() *Box {
	inf := math.Inf(1)
	return NewGraph().NewBox([]float64{-inf, -inf, 0, 0, 0, -3, 2}, []float64{inf, inf, inf, inf, 1, -1, 2})
}

func TestConvexity(t *testing.T) {
	const proved, unrefuted, refuted = "proved", "unrefuted", "refuted"
	for verdict, sources := range map[string][]string{
		proved: {
			"(x0 - x1)^4 - log(x2)", "x2^3", "-x5^3", "1/x2", "-1/x5", "exp(x0^2)", "-sqrt(log(1 + x2))", "(x0^2 + 1)^2",
			"sqrt(x0^2 + 4*(x1 - 1)^2 + 1)", "log(exp(x0) + 2*exp(x1))", "2^x0", "x0^1.5",
		},
		unrefuted: {
			"x0^2 + x0*x1 + x1^2", "x0^2 + 2*x0*x1 + x1^2", "x0^2/x2", "x2*log(x2/x3)", "-sqrt(x2*x3)", "-x2^0.3*x3^0.7",
			"(x4 + 1e-6)*(x2/(x4 + 1e-6) - log(1 + x3/(x4 + 1e-6)))", "sqrt(x0^2 + x0*x1 + x1^2)", "x6*x0", "x2/(1 - x4)*x2",
			"-x2/(1 + x2)",
		},
		refuted: {
			"x0*x1", "x0^3", "sqrt(x2)", "1 - x0^2 - x1^2", "x0^2 + 2.001*x0*x1 + x1^2", "1/x0", "(x0^2 - 1)^2", "x2/x3",
			"-x2^0.6*x3^0.6", "log(1 + x0^2)", "x0^2 + x1^2 - x2^2", "1e8*x0^2 - 1e-8*x1^2", "x2^2 - 1e-2*x2^3", "exp(-x0^2)",
			"sqrt(x0^2 - 1)", "x5^3",
		},
	} {
		for _, source := range sources {
			box := testBox()
			f := parse(t, box.g, 7, source)
			point, err := box.Witness(f, box.g.Variables(f))
			got := unrefuted
			if point != nil {
				got = refuted
			} else if box.ProvesConvex(f) {
				got = proved
			}
			if got != verdict || err != nil {
				t.Errorf("%s is %s, not %s: %v %v", source, got, verdict, point, err)
			}
		}
	}
}

// What the rules prove must hold on chords between random points.
func TestRulesOfComposition(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var draw func(depth int) string
	draw = func(depth int) string {
		if depth == 0 {
			return fmt.Sprint("x", random.IntN(7))
		}
		forms := []string{
			"(%s + %s)", "(%s - %s)", "(%s*%s)", "max(%s, %s)", "(1 - %[1]s)", "exp(%[1]s)", "log(%[1]s)", "abs(%[1]s)", "sqrt(%[1]s)",
			"(%[1]s^2)", "(%[1]s^3)", "(%[1]s^-1)", "(%[1]s^-2)", "(%[1]s^1.5)", "(%[1]s^-0.5)", "log(2 + exp(%[1]s))",
		}
		return fmt.Sprintf(forms[random.IntN(len(forms))], draw(depth-1), draw(random.IntN(depth)))
	}
	chords := 0
	for range 3000 {
		box, source := testBox(), draw(1+random.IntN(3))
		f, err := box.g.Parse(source, numbered{box.g, 7})
		if err != nil {
			continue
		}
		known := box.facts(f)
		a, b, middle := make([]float64, 7), make([]float64, 7), make([]float64, 7)
		for k := range 8 {
			box.sample(a, []int{0, 1, 2, 3, 4, 5, 6}, random, k)
			box.sample(b, []int{0, 1, 2, 3, 4, 5, 6}, random, k)
			floats.ScaleTo(middle, 0.5, floats.AddTo(middle, a, b))
			fa, fb, fm := box.g.Values(a, f)[0], box.g.Values(b, f)[0], box.g.Values(middle, f)[0]
			slack := 1e-9 * (1 + math.Abs(fa) + math.Abs(fb))
			if fa < known.low-slack || fa > known.high+slack || known.convex && fm > (fa+fb)/2+slack || known.concave && fm < (fa+fb)/2-slack {
				t.Fatalf("%s is %v, %v, %v from %v to %v, against %+v", source, fa, fm, fb, a, b, known)
			}
			if known.convex || known.concave {
				chords++
			}
		}
	}
	if chords < 5000 {
		t.Errorf("only %d chords were tested", chords)
	}
}
