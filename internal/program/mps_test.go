package program

import (
	"io"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/pkg/ineireg"
)

// mps turns | into line ends.
func mps(s string) string { return strings.ReplaceAll(s, "|", "\n") + "\n" }

func mustRead(t *testing.T, content string) *Program {
	t.Helper()
	m, err := ReadMPS(strings.NewReader(content), Options{Relax: true})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

const (
	smallHead = "NAME|ROWS| N c| L r|COLUMNS| x c 1 r 2| y c 3 r 4|"
	fixedForm = `NAME          TWO WORDS
ROWS
 N  THE COST
  L ROW 1                                                               00000040
COLUMNS
    X 1       THE COST            1.   ROW 1            .2D+1
    Y         THE COST             3   $ a comment
    Y         ROW 1     4.0000000000
RHS
              ROW 1                5
BOUNDS
 UP           X 1                  6
 FR           Y
ENDATA
`
)

func TestModelForms(t *testing.T) {
	free := mps(smallHead + "RHS| b r 5|BOUNDS| UP b x 6| FR b y|ENDATA")
	want := Program{
		Cost: []float64{1, 3}, RowLower: []float64{math.Inf(-1)}, RowUpper: []float64{5},
		Lower: []float64{0, math.Inf(-1)}, Upper: []float64{6, math.Inf(1)},
	}
	for name, content := range map[string]string{
		"free":          free,
		"fixed":         fixedForm,
		"tabs":          strings.ReplaceAll(free, " ", "\t"),
		"not indented":  strings.ReplaceAll(strings.ReplaceAll(free, "\n ", "\n"), "b r", "RHS r"),
		"all indented":  "  " + strings.ReplaceAll(free, "\n", "\n  "),
		"lower case":    strings.ToLower(free),
		"Windows":       "\ufeff" + strings.ReplaceAll(free, "\n", "\r\n"),
		"no set names":  strings.ReplaceAll(free, " b ", " "),
		"idle number":   strings.ReplaceAll(free, "b y", "b y 0"),
		"odd names":     strings.NewReplacer(" x", " NAME", " y", " *y", " r", " $r").Replace(free),
		"second sets":   mps(smallHead + "RHS| b r 5| b2 r 7|BOUNDS| UP b x 6| FR b y| UP b2 y 1|ENDATA"),
		"second N row":  strings.NewReplacer(" L r", " N d\n L r", "r 2", "r 2\n x d 9", "r 5", "r 5 d 1").Replace(free),
		"OBJNAME":       strings.NewReplacer("ROWS", "OBJNAME\n c\nROWS\n N d", "r 2", "r 2\n x d 9").Replace(free),
		"empty markers": strings.ReplaceAll(free, "COLUMNS", mps("COLUMNS| m 'MARKER' 'INTORG'| m 'MARKER' 'INTEND'")),
	} {
		t.Run(name, func(t *testing.T) {
			got := *mustRead(t, content)
			if !mat.Equal(got.A, mat.NewDense(1, 2, []float64{2, 4})) {
				t.Errorf("A = %v", mat.Formatted(got.A))
			}
			got.A, got.Name, got.Names, got.RowNames, got.Notes, got.ObjectiveName = nil, "", nil, nil, nil, ""
			if !reflect.DeepEqual(got, want) {
				t.Errorf("got %+v", got)
			}
		})
	}
	if m := mustRead(t, fixedForm); m.Name != "TWO WORDS" || !slices.Equal(m.Names, []string{"X 1", "Y"}) || m.RowNames[0] != "ROW 1" {
		t.Errorf("the names are %q, %q and %q", m.Name, m.Names, m.RowNames)
	}
}

func TestModelLimits(t *testing.T) {
	inf := math.Inf(1)
	for row, want := range map[string][2]float64{
		"L 2": {3, 5}, "L -2": {3, 5}, "G 2": {5, 7}, "G -2": {5, 7}, "E 2": {5, 7}, "E -2": {3, 5},
		"E 0": {5, 5}, "L 0": {5, 5}, "G 1e30": {5, inf},
	} {
		m := mustRead(t, mps("ROWS| "+row[:1]+" r|COLUMNS| x r 1|RANGES| s r"+row[1:]+"|RHS| b r 5|ENDATA"))
		if got := [2]float64{m.RowLower[0], m.RowUpper[0]}; got != want {
			t.Errorf("%s: got %v, want %v", row, got, want)
		}
	}
	for bounds, want := range map[string][2]float64{
		"": {0, inf}, "LO b x -1": {-1, inf}, "UP b x 0": {0, 0}, "FX b x -2": {-2, -2}, "FR b x": {-inf, inf},
		"MI b x": {-inf, inf}, "MI x 0| UP x 3": {-inf, 3}, "PL b x": {0, inf}, "FR b x| UP b x 2": {-inf, 2},
		"UP b x -1": {-inf, -1}, "UP b x -1| LO b x -3": {-3, -1}, "BV b x": {0, 1}, "LI b x 2": {2, inf}, "UI b x 3": {0, 3},
		"LO b x -1e20| UP b x Infinity": {-inf, inf}, "UP b x 1e999": {0, inf},
	} {
		m := mustRead(t, mps(smallHead+"BOUNDS| "+bounds+"|ENDATA"))
		if got := [2]float64{m.Lower[0], m.Upper[0]}; got != want {
			t.Errorf("%s: got %v, want %v", bounds, got, want)
		}
	}
}

func TestModelObjective(t *testing.T) {
	half, whole := "| x x 4| y x 1| y y 6", "| x x 4 y 1| y x 1| y y 6"
	for _, q := range []string{"QUADOBJ" + half, "QUADOBJ| x x 3| x x 1| x y .5| y x .5| y y 6", "QMATRIX" + whole, "QSECTION c" + half, "QSECTION" + whole, "ENDATA|NAME q|QMATRIX" + whole} {
		for head, maximize := range map[string]bool{"": false, "OBJSENSE| MIN|": false, "OBJSENSE MAX|": true, "OBJSENSE|MAXIMIZE|": true, "*SENSE:Maximize|": true} {
			m := mustRead(t, mps(head+smallHead+"RHS| b c 7|"+q+"|ENDATA"))
			_, err := m.Model()
			whole := mat.Equal(m.Q, mat.NewDense(2, 2, []float64{4, 1, 1, 6}))
			if !whole || m.Constant != -7 || m.Maximize != maximize || (err != nil) != maximize {
				t.Errorf("%s%s: got %+v, with the error %v", head, q, m, err)
			}
		}
	}
}

func TestModelConvexity(t *testing.T) {
	for q, convex := range map[string]bool{
		"x x 1| x y 1| y y 1": true, "x x 1e-20| x y 1| y y 1e20": true, "y y 1": true, "x x 3| x y 1| y y 0.333333": true,
		"x x 1| x y 1| y y 0.999": false, "x x 1| y y -1e-30": false, "x y 1e-9| y y 1": false,
	} {
		_, err := mustRead(t, mps(smallHead+"QUADOBJ| "+q+"|ENDATA")).Model()
		if convex != (err == nil) || err != nil && !strings.Contains(err.Error(), "not convex") {
			t.Errorf("%s: %v", q, err)
		}
	}
}

// solves checks the selected optimum, with the objective's value at its end.
func solves(t *testing.T, p *Program, want ...float64) {
	t.Helper()
	m, err := p.Model()
	if err != nil {
		t.Fatal(err)
	}
	a, err := m.Solve(t.Context(), nil)
	if err != nil || a.Status != ineireg.Converged {
		t.Fatalf("%s, %v", a.Message, err)
	}
	if got := append(a.X, *a.Objective); !floats.EqualApprox(got, want, 1e-5) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSolveModels(t *testing.T) {
	const two = "ROWS| N a 2 1 1e-06 0| N b 1 1 1e-06 0| G r|COLUMNS| x a 1 b 1| x r 1| y a 1 r 1|RHS| s r 10|BOUNDS| UP s x 8| UP s y 8"
	const disc = "ROWS| N c| L q| L r|COLUMNS| x c -1 r 1| y c -1|RHS| b q 3 r 9|"
	for content, want := range map[string][]float64{
		// x + 3y − y² on 2x + 4y ≤ 5 has its maximum where 3 − 2y = 2.
		"OBJSENSE MAX|" + smallHead + "RHS| r 5|QUADOBJ| y y -2": {1.5, 0.5, 2.75},

		two: {2, 8, 10},
		strings.Replace(two, "b 1 1", "b 1 -1", 1): {8, 2, 10},
		strings.Replace(two, "b 1 1", "b 2 3", 1):  {2, 8, 16},
		strings.Replace(two, "b 1 1", "b 3 1", 1):  {2, 8, 2},

		"ROWS| N c|LAZYCONS| L r|LAZYCONS 2| L s|USERCUTS| L u|COLUMNS| x c -1 r 1| x u 1| y c -1 s 1|RHS| b r 1 s 2": {1, 2, -3},
		smallHead + "BOUNDS| LO b z 1| UP b z 5": {0, 0, 1, 0},
		// With the slack in the norm, x and y would be 2.
		"ROWS| N c| E r|COLUMNS| x r 1| y r 1| Rgr r 1|RHS| b r 6|BOUNDS| UP b Rgr 4":                                      {1, 1, 4, 0},
		"ROWS| N c| L r|COLUMNS| m 'MARKER' 'INTORG'| x c -1| y c -1 r 2| m 'MARKER' 'INTEND'|RHS| b r 5|BOUNDS| LO b y 0": {1, 2.5, -3.5},
	} {
		solves(t, mustRead(t, mps(content+"|ENDATA")), want...)
	}
	for _, q := range []string{"QCMATRIX q| x x 1| x y .5| y x .5| y y 1", "QSECTION q| x x 2| x y 1| y y 2"} {
		const want = "min 0 -1 x -1 y; r: +1 x in -Inf 9; q: Q(x,x)=2 Q(x,y)=1 Q(y,y)=2 in -Inf 3"
		if got := spelt(mustRead(t, mps(disc+q+"|ENDATA"))); got != want {
			t.Errorf("%s: got %s", q, got)
		}
		solves(t, mustRead(t, mps(disc+q+"|ENDATA")), 1, 1, -2)
	}
	for rows, want := range map[string]string{"G q": "a positive eigenvalue", "E q": "no equation"} {
		_, err := mustRead(t, mps(strings.Replace(disc, "L q", rows, 1)+"QCMATRIX q| x x 1|ENDATA")).Model()
		if err == nil || !strings.Contains(err.Error(), `line 10: the row "q" is not convex`) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", rows, err)
		}
	}
}

func TestModelNotes(t *testing.T) {
	for tail, want := range map[string]string{
		"RHS| a r 1| b r 2| d r 3":   `line 10: RHS has several sets; only the first, "a"`,
		"BOUNDS| UP b y -1":          `such as "y", is unbounded below`,
		"BOUNDS| UP b y 1| FX b y 2": "line 10: \"y\" already has the bound 1",
		"BOUNDS| UP b z 1":           `line 9: COLUMNS has no variable "z"`,
		"RHS| b c 7":                 "line 9: the objective's constant is -7",
		"QSECTION c| x y 1| y x 1":   "HiGHS and Gurobi would add the halves",
		"QUADOBJ| x y 1| y x 1":      `line 10: the entry for "y" and "x" is given twice`,
		"BOUNDS| BV b x":             "the integrality of 1 variable is dropped",
		"ENDATA| z c 1":              "line 9: the text after ENDATA",
	} {
		if m := mustRead(t, mps(smallHead+tail+"|ENDATA")); len(m.Notes) != 1 || !strings.Contains(m.Notes[0], want) {
			t.Errorf("%s: the notes are %q", tail, m.Notes)
		}
	}
}

var faultyModels = map[string]string{
	"":                           "it is empty",
	`{"F": 1}`:                   "line 1: expected a heading",
	"ROWS| N c|ENDATA":           "no variables",
	"ROWS| N c| L c":             `line 3: there is a second row named "c"`,
	"ROWS| Q c":                  "line 2: the type of a row",
	"OBJSENSE| UP":               "line 2: the sense",
	smallHead:                    "without ENDATA",
	smallHead + "COLUMNS":        "line 8: there is a second COLUMNS",
	smallHead + "BOUND":          `line 8: "BOUND" is not a known section`,
	smallHead + " z c":           "line 8: a line of COLUMNS needs",
	smallHead + " z s 1":         `line 8: ROWS has no row "s"`,
	smallHead + " z r 1,5":       `line 8: "1,5" is not a number`,
	smallHead + " z r nan":       "not a number",
	smallHead + " z r inf":       "is infinite",
	smallHead + " y r 1":         "line 8: the variable \"y\" has a second entry",
	smallHead + " x r 1":         "must stand together",
	smallHead + "RHS| b r 1 r 2": "line 9: RHS has both 1 and 2",
	smallHead + "BOUNDS| UP b x": `"x" is not a number`,
	smallHead + "BOUNDS| BV b x": `line 9: the variable "x" is integer`,
	smallHead + "BOUNDS| LO b x 0| UP b x -1|ENDATA": `"x" must lie from 0 to -1`,
	smallHead + "BOUNDS| SC b x 1":                   "semi-continuous",
	smallHead + "QCMATRIX c":                         "line 8: QCMATRIX must be followed by the name of a row",
	smallHead + "SOS| S1 a":                          "special ordered sets",
	"OBJNAME r|" + smallHead + "ENDATA":              "no row of type N has that name",

	smallHead + " m 'MARKER' 'INTORG'| z r 1":      `line 9: the variable "z" is integer`,
	smallHead + "QMATRIX| x y 1|ENDATA":            "line 9: the entry for \"x\" and \"y\" has no equal one",
	smallHead + "QUADOBJ| x x 1|QMATRIX| x x 1":    "both QUADOBJ and QMATRIX",
	smallHead + strings.Repeat("z", 2000) + " r 1": "longer than the limit",
}

func TestModelErrors(t *testing.T) {
	for content, want := range faultyModels {
		if _, err := ReadMPS(strings.NewReader(mps(content)), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80s: got %v, want %s", content, err, want)
		}
	}
}

func FuzzMPS(f *testing.F) {
	f.Add(fixedForm)
	f.Add(mps("OBJSENSE MAX|" + smallHead + "RHS| b r 1 c 2|RANGES| r -1|BOUNDS| MI b x| UP b y -1|QSECTION c| x y 1|ENDATA"))
	f.Add(mps("ROWS| N a 2 1 0 0| N b 1 1 0 0| L r|COLUMNS| x a 1 b 1| Rgr r 1|QCMATRIX r| x x 1|ENDATA"))
	for content := range faultyModels {
		f.Add(mps(content))
	}
	fuzz(f, ReadMPS)
}

// fuzz checks that whatever is read is consistent, and becomes a model unless it is not convex.
func fuzz(f *testing.F, read func(io.Reader, Options) (*Program, error)) {
	f.Fuzz(func(t *testing.T, content string) {
		p, err := read(strings.NewReader(content), Options{Relax: true})
		if err != nil {
			return
		}
		if _, err := p.Model(); err != nil && !strings.Contains(err.Error(), "not con") {
			t.Fatal(err)
		}
		if slices.ContainsFunc(slices.Concat(p.Lower, p.Upper, p.RowLower, p.RowUpper, []float64{p.Constant}), math.IsNaN) {
			t.Fatalf("NaN in %+v", p)
		}
		if len(p.Lower) != len(p.Names) || len(p.RowLower) != len(p.RowNames) || p.Q != nil && len(p.Names) < 50 && !mat.EqualApprox(p.Q, p.Q.T(), 1e-9) {
			t.Fatalf("inconsistent: %+v", p)
		}
	})
}
