package formula

import (
	"errors"
	"math"
	"path"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/ineireg/ineireg/internal/proptest"
)

func TestValues(t *testing.T) {
	x := []float64{2, 3, -4, 0}
	for source, want := range map[string]float64{
		"-x0^2": -4, "2^x0^x1": 256, "x0**-1": 0.5, "-2^2": -4, "(-2)^2": 4, "2^-x0*4": 1,
		"x0 - x1 - x2": 3, "12/x0/x1": 2, "x0/x1*x1": 2, "x0 * -x1": -6, "+x0 - -x1": 5,
		"1.5e1 + .5 + 2. + 1E-1": 17.6, " x0\n+\t'x1'\u00a0": 5, "sum('x?')": 1, "sum('x1')": 3,
		"sqrt(x2^2)": 4, "(x2^2)^1.5": 64, "(x2^3)^2": 4096, "sqrt(-x2)": 2, "sqrt(x2*x2*4)": 8,
		"abs(x2)": 4, "max(x0, x1, 1)": 3, "max(x2, -1, -2)": -1, "min(x0, x2)": -4, "max(x0)": 2,
		"exp(log(x1))": 3, "x3*log(x3/x0)": 0, "x3^0": 1,
		"sqrt(x2)^2": math.NaN(), "(x2^3)^(1/3)": math.NaN(), "log(x2)": math.NaN(), "1/x3": math.Inf(1),
	} {
		g := NewGraph()
		got := g.Values(x, parse(t, g, len(x), source))[0]
		if got != want && !(math.Abs(got-want) <= 1e-14*math.Abs(want)) && !(math.IsNaN(got) && math.IsNaN(want)) {
			t.Errorf("%q is %v, not %v", source, got, want)
		}
	}
}

func TestEqualFormulasAreOneNode(t *testing.T) {
	g := NewGraph()
	for _, pair := range [][2]string{{"exp(x0 + x1)*x2", "x2*exp(x1 + x0)"}, {"x0*x0", "x0^2"}, {"(2*x0)*(3*x1)", "6*x1*x0"}, {"x0 - x0", "0"}} {
		if parse(t, g, 3, pair[0]) != parse(t, g, 3, pair[1]) {
			t.Errorf("%q and %q differ", pair[0], pair[1])
		}
	}
}

// Each source has a | at the place of its fault.
var faults = map[string]string{
	"|":                 "ends too soon",
	"x0 + |":            "ends too soon",
	"x0 + |* x1":        "must stand here, not '*'",
	"2|x0":              "operator is missing",
	"2|e":               "operator is missing",
	"2|(x0)":            "operator is missing",
	"|x0(x1 + 1)":       "is no function; write *",
	"1 + |(x0":          "not closed",
	"exp|(x0":           "not closed",
	"x0|)":              "closes none",
	"x0|[1":             "not closed",
	"|'x0":              "quote is not closed",
	"x0 + |y":           `unknown name "y"`,
	"|'it''s'":          `unknown name "it's"`,
	"|ln(x0)":           `unknown function "ln"; the functions are exp, log`,
	"log(x0|, 2)":       "log takes one argument",
	"1|,5*x0":           "decimal point",
	"|1.2.3":            "not a finite number",
	"|1e999":            "not a finite number",
	"x0|/(1 - 1)":       "divides by zero",
	"x0 + |log(0)":      "no finite value",
	"x0*|sqrt(-1)":      "no finite value",
	"|1e300*x0*1e300":   "no finite value",
	"x0 |<= 1":          "comparison has no place",
	"x0 |− 1":           "U+2212",
	"sum(|x0)":          "pattern in single quotes",
	"sum(|'y*')":        `no variable matches "y*"; the nearest name is "x0"`,
	deep + "|(x0":       "beyond the limit of 200",
	signs + "|-x0":      "beyond the limit of 200",
	exponents + "|2^x0": "beyond the limit of 200",
}

var (
	deep      = strings.Repeat("(", MaxNesting+1)
	signs     = strings.Repeat("-", MaxNesting+1)
	exponents = strings.Repeat("2^", MaxNesting+1)
)

func checkFault(t *testing.T, marked, cause string, err error) {
	t.Helper()
	syntax, ok := errors.AsType[*SyntaxError](err)
	if !ok || syntax.Offset != strings.Index(marked, "|") || !strings.Contains(syntax.Cause, cause) {
		t.Errorf("%q: got %v, want %q", marked, err, cause)
	}
}

func TestFaults(t *testing.T) {
	g := NewGraph()
	for marked, cause := range faults {
		_, err := g.Parse(strings.Replace(marked, "|", "", 1), numbered{g, 2})
		checkFault(t, marked, cause, err)
	}
	for marked, cause := range map[string]string{
		"x0|": "needs <=, >= or ==", "x0 |= 1": "needs <=", "x0 |< 1": "needs <=", "x0 |≤ 1": "needs <=", "x0 |=< 1": "needs <=",
		"0 <= x0 |<= 1": "two constraints", "x0 <= |": "ends too soon", "x0 |x1 <= 1": "operator is missing",
	} {
		_, _, _, err := g.ParseRelation(strings.Replace(marked, "|", "", 1), numbered{g, 2})
		checkFault(t, marked, cause, err)
	}
	_, err := g.Parse(strings.Repeat(" ", MaxLength)+"1", numbered{g, 2})
	checkFault(t, "|", "longer than the limit", err)

	parse(t, g, 2, deep[1:]+"x0"+strings.Repeat(")", MaxNesting))
	_, err = g.Parse(strings.Repeat("x0 + ", 9)+"é + 1", numbered{g, 2})
	if want := `character 46 of "…x0 + x0 + x0 + x0 + é + 1": unknown name "é"`; err.Error() != want {
		t.Errorf("got %v", err)
	}
}

func TestMatchAgainstPathMatch(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		pattern, name := rapid.StringMatching(`[aé*?]{0,5}`).Draw(t, "pattern"), rapid.StringMatching(`[aéb]{0,5}`).Draw(t, "name")
		if want, _ := path.Match(pattern, name); Match(pattern, name) != want {
			t.Fatalf("Match is %v", !want)
		}
	})
	if !Match("x[*,1]", "x[a/b,1]") {
		t.Error("brackets and slashes must stand for themselves")
	}
}

func TestSuggest(t *testing.T) {
	names := []string{"coal", "gas", "price", "prize_money", "wind_north", "Solar"}
	for word, want := range map[string]string{"pirce": "price", "SOLAR": "Solar", "wnid_*": "wind_north", "gass": "gas"} {
		if got := Suggest(word, names); !strings.HasSuffix(got, `"`+want+`"`) {
			t.Errorf("%s: got %s", word, got)
		}
	}
}

// FuzzParse checks that any text gives a placed error, or a formula that can be judged and compiled.
func FuzzParse(f *testing.F) {
	for marked := range faults {
		f.Add(strings.Replace(marked, "|", "", 1))
	}
	f.Add("exp(x0 + x1 + x2 + x3)*log(x4)/sum('x*')^1.5 - max(abs(x0), 2)")
	f.Add("(x0 - 1)^2 + x1*x2 <= sqrt(x3)")
	f.Fuzz(func(t *testing.T, source string) {
		const n = 5
		g := NewGraph()
		e, err := g.Parse(source, numbered{g, n})
		if strings.Contains(source, "=") {
			e, _, _, err = g.ParseRelation(source, numbered{g, n})
		}
		if err != nil {
			if syntax, ok := errors.AsType[*SyntaxError](err); !ok || syntax.Offset > len(source) || err.Error() == "" {
				t.Fatal(err)
			}
			return
		}
		if err := g.Check(e); err != nil {
			t.Fatal(err)
		}
		inf := math.Inf(1)
		box := g.NewBox([]float64{0, -inf, 1, -1, 2}, []float64{inf, inf, 2, 0, 2})
		x := []float64{0.5, -3, 1.5, -0.25, 2}
		if field, err := g.Field([]Node{e, e, e, 0, e}); err == nil {
			field.NewEvaluator().PlainJacobian(x)
		}
		if len(box.Kinks(e)) > 0 {
			return
		}
		g.Quadratic(e, n)
		if field, err := g.Gradient(e, n); err == nil {
			field.NewEvaluator().PlainJacobian(x)
		}
		if _, err := box.Witness(e, g.Variables(e)); err != nil {
			t.Fatal(err)
		}
	})
}
