package program

import (
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/ineireg/ineireg/internal/proptest"
)

// spelt gives a program in one plain form.
func spelt(p *Program) string {
	var b strings.Builder
	term := func(j int, v float64) {
		if v != 0 {
			fmt.Fprintf(&b, " %+g %s", v, p.Names[j])
		}
	}
	product := func(i, j int, v float64) {
		if i <= j {
			fmt.Fprintf(&b, " Q(%s,%s)=%g", p.Names[i], p.Names[j], v)
		}
	}
	fmt.Fprint(&b, map[bool]string{false: "min ", true: "max "}[p.Maximize], p.Constant)
	for j, v := range p.Cost {
		term(j, v)
	}
	if p.Q != nil {
		p.Q.DoNonZero(product)
	}
	for _, g := range p.Goals {
		fmt.Fprintf(&b, "; then %s: %g", g.Name, g.Constant)
		for _, t := range g.Terms {
			term(t.Variable, t.Value)
		}
	}
	for i, name := range p.RowNames {
		fmt.Fprintf(&b, "; %s:", name)
		p.A.DoRowNonZero(i, func(_, j int, v float64) { term(j, v) })
		fmt.Fprintf(&b, " in %g %g", p.RowLower[i], p.RowUpper[i])
	}
	for _, row := range p.Curved {
		fmt.Fprintf(&b, "; %s:", row.Name)
		for _, t := range row.Terms {
			term(t.Variable, t.Value)
		}
		for _, e := range row.Q {
			product(int(e.I), int(e.J), e.Value)
		}
		fmt.Fprintf(&b, " in %g %g", row.Lower, row.Upper)
	}
	for j, name := range p.Names {
		if p.Lower[j] != 0 || !math.IsInf(p.Upper[j], 1) {
			fmt.Fprintf(&b, "; %s in %g %g", name, p.Lower[j], p.Upper[j])
		}
	}
	for _, j := range p.Auxiliary {
		fmt.Fprintf(&b, "; auxiliary %s", p.Names[j])
	}
	return b.String()
}

func readLP(content string) (*Program, error) {
	return ReadLP(strings.NewReader(mps(content)), Options{Relax: true})
}

const gurobiHead = `\ LP format - for model browsing. Use MPS format to capture full model detail.|`

var dialects = []struct{ name, content, want string }{
	{"by hand", "MAXIMIZE 2x+3 y - -1|Subject To:|x+y<=4|my-row: x - 1 => 2|END", "max 1 +2 x +3 y; c1: +1 x +1 y in -Inf 4; my-row: +1 x in 3 +Inf"},
	{"one line", "Minimize a subject to a >= 1 bounds a <= 3 end", "min 0 +1 a; c1: +1 a in 1 +Inf; a in 0 3"},
	{"Pyomo", `\* Source *\||min |o:|+5 ONE_VAR_CONSTANT|+ [|+2 x(a_1) ^ 2|] / 2||s.t.||c_u_q_:|+1 y|+ [|+3 x(a_1) * y|]|<= 7||bounds|   1 <= ONE_VAR_CONSTANT <= 1|   -inf <= y <= +inf|end`,
		"min 0 +5 ONE_VAR_CONSTANT Q(x(a_1),x(a_1))=2; c_u_q_: +1 y Q(x(a_1),y)=3 in -Inf 7; ONE_VAR_CONSTANT in 1 1; y in -Inf +Inf"},
	{"PuLP", "Minimize|OBJ: x_('a',_1)| + 2.5e-01 y|Subject To|_C1: - y >= -1e+30|Bounds| y free|End", "min 0 +1 x_('a',_1) +0.25 y; _C1: -1 y in -Inf +Inf; y in -Inf +Inf"},
	{"GLPK", "Minimize| obj: 0 x/s|Subject To| r: + x/s - ~r_1 = 2|Bounds| 0 <= ~r_1 <= 3|End", "min 0; r: +1 x/s -1 ~r_1 in 2 2; ~r_1 in 0 3; auxiliary ~r_1"},
	{"JuMP", "minimize|obj: |subject to|r: -1 <= 1 x + -2 y <= 2|s: 3 >= x >= 1|Bounds|-infinity <= x <= -1|Binary|y|End", "min 0; r: +1 x -2 y in -1 2; s: +1 x in 1 3; x in -Inf -1; y in 0 1"},
	{"HiGHS", "min| obj: -1 x +4 + [ +2 x * x -2 x * y +4 y * y ]/2|st|bounds| x = 0|bin| x|gen|semi|end", "min 4 -1 x Q(x,x)=2 Q(x,y)=-1 Q(y,y)=4; x in 0 0"},
	{"OR-Tools", "Maximize| Obj: -100 Constant +7 m[a_(b),-1] |Subject to|Bounds| 1 <= Constant <= 1| 2 <= m[a_(b),-1]|End", "max 0 -100 Constant +7 m[a_(b),-1]; Constant in 1 1; m[a_(b),-1] in 2 +Inf"},
	{"Gurobi", gurobiHead + "Minimize|  a-b + [ 2 x[0] ^2|   + 2 x[0] * a-b ] / 2 |Subject To| none: <= 1|Lazy Constraints 2| l: 2nd >= 1|User Cuts| u: a-b <= 3|Bounds| 2nd <= 4|Semi-continuous|End",
		"min 0 +1 a-b Q(a-b,x[0])=1 Q(x[0],x[0])=2; none: in -Inf 1; l: +1 2nd in 1 +Inf; 2nd in 0 4"},
	{"several objectives", gurobiHead + "Maximize multi-objectives| b: Priority=1 Weight=-2 AbsTol=1e-06 RelTol=0|  x + 1| a: Priority=2|  x + y| c: Priority=1|  y|Subject To|End",
		"max 0 +1 x +1 y; then - 2 b + c: -2 -2 x +1 y"},
	{"headings as names", "min| obj: gen + 2 end|st| end: bin + max >= 1| gen - st <= 2|bounds|gen <= 4|end free| bin >= 1|general| gen|end",
		"min 0 +1 gen +2 end; end: +1 bin +1 max in 1 +Inf; c2: +1 gen -1 st in -Inf 2; gen in 0 4; end in -Inf +Inf; bin in 1 +Inf"},
	{"headings as names, from PuLP", "Minimize|OBJ: bin + end + gen|Subject To|Generals|end|gen|Binaries|bin|End", "min 0 +1 bin +1 end +1 gen; bin in 0 1"},
	{"repeats", "min x + x - [ x^2 ]|st|c: x + x + 3 >= 4|c: 0 <= 1|end", "min 0 +2 x Q(x,x)=-2; c: +2 x in 1 +Inf; c (row 2): in -Inf 1"},
	{"typeset", "min x−y|st|x\u00a0+ y ≤ 1|end", "min 0 +1 x -1 y; c1: +1 x +1 y in -Inf 1"},
}

func TestLPDialects(t *testing.T) {
	for _, c := range dialects {
		p, err := readLP(c.content)
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
		} else if got := spelt(p); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.name, got, c.want)
		}
	}
}

func TestLPNotes(t *testing.T) {
	for content, want := range map[string]string{
		"min x|st|x >= 1":                             "line 3: the file has no End",
		"min|[ x^2 ]|end":                             "line 2: the objective's bracket lacks its / 2",
		"min bin|binary|bin|end":                      `line 3: "bin" is read as a heading`,
		"min x|st|x - 1 >= 2|end":                     "line 3: a constant on the left",
		"min 2_a|end":                                 `"2_a" is read as a number and then a name`,
		"min x|bounds|x <= 1|x <= 2|end":              `line 4: "x" already has the bound 1`,
		"min x|end|x >= 1":                            "line 3: the text after End",
		"min multi-objectives|a: RelTol=0.1|x|st|end": `the tolerance of the objective "a" is left out`,
	} {
		if p, err := readLP(content); err != nil || len(p.Notes) != 1 || !strings.Contains(p.Notes[0], want) {
			t.Errorf("%s: got %+v, %v", content, p, err)
		}
	}
}

var faultyLP = map[string]string{
	"":                                        "it is empty",
	"x + y":                                   `line 1: "x" stands where Minimize or Maximize`,
	"min|end":                                 "no variables",
	"min x y|end":                             `line 1: "y" stands where +, -`,
	"min x|max y|end":                         "second objective",
	"min x^2|end":                             "square brackets",
	"min [ x^3 ]/2|end":                       "the power 2",
	"min [ x^2 ]/4|end":                       "the divisor 2",
	"min [ x ]/2|end":                         "* or ^",
	"min 1,5 x|end":                           `"1,5" is not a number`,
	"min 1e999 x|end":                         "is infinite",
	"min + inf x|end":                         "a finite number",
	"min x|st|x >= y|end":                     `line 3: "y" stands where a number should be; a limit is a number`,
	"min x|st|x >= 2 y|- z <= 1|end":          "line 3: \"y\" follows the right-hand side",
	"min x|st|1 <= x >= 0|end":                "the same way",
	"min x|st|4 >= x|c2: x >= 1|end":          "line 3: a row with one limit has it on the right",
	"min x|st|x <> 1|end":                     `"<>"`,
	"min x|st|c: x +":                         "line 3: the file ends where a variable",
	`\ by a program|min x|st|x >= 1`:          "line 4: the file ends where End",
	"min x|bounds|x <= -1|end":                `"x" must lie from 0 to -1`,
	"min x|bounds|x|end":                      "or free",
	"min x|general||x|end":                    `line 4: the variable "x" is integer`,
	"min x|semi-continuous|x|end":             `"x" is semi-continuous`,
	"min x|sos|s: S1:: x:1|end":               "special ordered sets",
	"min x|st|b = 1 -> x <= 0|end":            "indicator",
	"min x|General Constraints|g: x = MAX(y)": "general constraints",
	"min " + strings.Repeat("z", 2000):        "longer than the limit",
}

func TestLPErrors(t *testing.T) {
	for content, want := range faultyLP {
		if _, err := ReadLP(strings.NewReader(mps(content)), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80s: got %v, want %s", content, err, want)
		}
	}
	if _, err := ReadLP(strings.NewReader("min x\nst\nx >= 1"), Options{}); err == nil {
		t.Error("a file that ends within a line passes without End")
	}
}

// OR-Tools writes an objective on one line, however long.
func TestLPLinesHaveNoLimit(t *testing.T) {
	const n = 300_000
	long := strings.Repeat(" + 0.5 xy", n)
	p, err := readLP("min" + long + ` \ ` + long + "|st|xy >= 1|end|x")
	if err != nil || p.Cost[0] != n/2 || !strings.HasPrefix(p.Notes[0], "line 5:") {
		t.Errorf("got %+v, %v", p, err)
	}
}

type endless string

func (e endless) Read(p []byte) (int, error) {
	return copy(p, strings.Repeat(string(e), len(p)/len(e)+1)), nil
}

func TestLPLimitsApplyWhileReading(t *testing.T) {
	for head, rest := range map[string]endless{"min ": "x", "min multi-objectives\n": "a: x\n"} {
		_, err := ReadLP(io.MultiReader(strings.NewReader(head), rest), Options{})
		if err == nil || !strings.Contains(err.Error(), "the limit of") {
			t.Errorf("%s: %v", head, err)
		}
	}
}

func TestLPAgreesWithMPS(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		names := rapid.SliceOfNDistinct(rapid.StringMatching(`[a-eE_(][a-e0-9_.,'/]{0,4}(\[-?[0-9]\])?`), 1, 4, rapid.ID).Draw(t, "names")
		number := rapid.Float64Range(-1e9, 1e9)
		gap := func() string { return rapid.SampledFrom([]string{" ", "\t ", "\n", " \\ remark\n "}).Draw(t, "gap") }
		var objective, row, columns, lpBounds, mpsBounds string
		for _, name := range names {
			c, a, upper := number.Draw(t, "c"), number.Draw(t, "a"), math.Abs(number.Draw(t, "upper"))
			objective += fmt.Sprintf("%s%+g%s%s", gap(), c, gap(), name)
			row += fmt.Sprintf("%s+%s%E%s%s", gap(), gap(), a, gap(), name)
			columns += fmt.Sprintf("\t%s o %g r %E\n", name, c, a)
			lpBounds += fmt.Sprintf("%s%s<=%s%g\n", name, gap(), gap(), upper)
			mpsBounds += fmt.Sprintf("\tUP BND %s %g\n", name, upper)
		}
		fromLP, errLP := readLP("min" + objective + "|st|r:" + row + gap() + ">= 3|bounds|" + lpBounds + "end")
		fromMPS, errMPS := ReadMPS(strings.NewReader(mps("ROWS| N o| G r|COLUMNS|"+columns+"RHS| s r 3|BOUNDS|"+mpsBounds+"ENDATA")), Options{})
		if errLP != nil || errMPS != nil {
			t.Fatal(errLP, errMPS)
		}
		if spelt(fromLP) != spelt(fromMPS) {
			t.Fatalf("LP gives %s\nMPS gives %s", spelt(fromLP), spelt(fromMPS))
		}
	})
}

func FuzzLP(f *testing.F) {
	for _, c := range dialects {
		f.Add(mps(c.content))
	}
	for content := range faultyLP {
		f.Add(mps(content))
	}
	fuzz(f, ReadLP)
}
