package game_test

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/ineireg/ineireg/internal/proptest"
	"github.com/ineireg/ineireg/pkg/problems/game"
)

func parse(t failer, content string) game.Game {
	t.Helper()
	g, err := game.Layout{}.Parse([]byte(content))
	if err != nil {
		t.Fatalf("%v in\n%s", err, content)
	}
	return g
}

const (
	nfg = `NFG 1 R "A \"game\"" { "Zoë" "Bob" }` + "\n"
	efg = `EFG 2 R "" { "Ann" "Bob" }` + "\n"

	nfgOfPayoffs  = nfg + "{ 2 3 } \"a comment\"\n1 -1  0 0  -1/4 0.25  2 -2  1e1 -10  1 -1"
	nfgOfOutcomes = nfg + `{ {"U" "D"} {"L" "C" "R"} } ""` + "\n" + `{ {"" 1, -1} {"x" -1/4,1/4} {"" 2 -2} {"" 10,-10} {"unused" 5 5} } 1 0 2 3 4 1`

	// Ann pays 1/2 to enter. Sets and outcomes are described once, and sums are 10.
	entryFee = efg + `"a comment"
		c "" 1 "" { "high" 1/3 "low" 0.6666666666666666 } 9 "start" { 5, 5 }
		p "" 1 7 "card" { "in" "out" } 0
		p "" 2 7 "" { "fight" "" } 1 "fee" { -1/2 1/2 }
		t "" 2 "" { 3, -3 }
		t "" 3 "" { 1, -1 }
		t "" 0
		p "" 1 3 "card" { "in" "out" } 0
		p "" 2 7 1
		t "" 4 "" { -3, 3 }
		t "" 3
		t "" 0`
)

func TestBothFormsOfNFG(t *testing.T) {
	want := mat.NewDense(2, 3, []float64{1, -0.25, 10, 0, 2, 1})
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(nfgOfOutcomes)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for _, content := range []string{
		nfgOfPayoffs, nfgOfOutcomes, string(wide), "\ufeff\r\n" + strings.ReplaceAll(nfgOfOutcomes, "\n", "\r"),
		strings.ReplaceAll(nfgOfPayoffs, "ë", "\xeb"), strings.Replace(nfgOfPayoffs, "{ 2 3 }", `{{"U""D"}{"L""C""R"}}`, 1),
	} {
		g := parse(t, content)
		if !mat.Equal(g.Payoffs, want) || g.Title != `A "game"` || !strings.Contains(g.ReadAs, "Zoë") || g.RowLabels != nil && g.ColumnLabels[2] != "R" {
			t.Errorf("%q is read as %+v", content, g)
		}
	}
}

func TestEFGByHand(t *testing.T) {
	g := parse(t, entryFee)
	labels := []string{"(no move)", "card: in", "card: out", "card (set 3): in", "card (set 3): out", "(no move)", "set 7: fight", "set 7: move 2"}
	if !slices.Equal(slices.Concat(g.RowLabels, g.ColumnLabels), labels) || !strings.Contains(g.ReadAs, "sum to 10") || g.Notes != nil {
		t.Errorf("got %+v", g)
	}
	// Ann bluffs with b, where 2.5 − 7b = 0.5 + b. Bob fights with f, where −3.5f + 0.5(1 − f) = 0.
	result := solveGame(t, g, game.Selection{})
	near(t, append(result.X, result.Value), []float64{1, 1, 0, 0.25, 0.75, 1, 0.125, 0.875, 5.25})

	if g := parse(t, strings.NewReplacer("1/3", "0.33", "0.6666666666666666", "0.66").Replace(entryFee)); len(g.Notes) != 1 {
		t.Errorf("rounded probabilities give the notes %q", g.Notes)
	}
}

// writeEFG gives every node an outcome of its own.
func writeEFG(w io.Writer, n *game.Node, numbers map[any]int) {
	number := func(key any) int {
		if numbers[key] == 0 {
			numbers[key] = len(numbers) + 1
		}
		return numbers[key]
	}
	switch {
	case n.Moves == nil:
		fmt.Fprint(w, `t ""`)
	case n.Player == game.Chance:
		fmt.Fprintf(w, `c "" %d "" { "a" %v "b" %v }`, number(n), n.Moves[0].Probability, n.Moves[1].Probability)
	default:
		fmt.Fprintf(w, `p "" %d %d %q { "a" "b" }`, n.Player, number(n.Knows), n.Knows)
	}
	fmt.Fprintf(w, " %d \"\" { %v, %v }\n", number(n), n.Payoff, -n.Payoff)
	for _, m := range n.Moves {
		writeEFG(w, m.Next, numbers)
	}
}

func TestTreesReadBack(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		root := randomTree(drawRand(t), 5, [3]string{})
		var content strings.Builder
		writeEFG(&content, root, map[any]int{})
		got, want := parse(t, efg+content.String()), fromTree(t, root)
		if !mat.Equal(got.Payoffs, want.Payoffs) || !slices.Equal(got.RowLabels, want.RowLabels) || !slices.Equal(got.ColumnLabels, want.ColumnLabels) {
			t.Fatalf("%s is read as %+v", content.String(), got)
		}
	})
}

var badFiles = map[string]string{
	`NFG 1 R "" { "a" "b" "c" } { 1 1 1 } 0 0 0`: "3 player(s), and only games of two players are solved here; Gambit",
	`EFG 2 R "" { "a" } t "" 0`:                  "1 player(s)",
	`NFG 2 R`:                                    `"2" stands where the version 1`,
	`NFG 1 R "title`:                             "line 1: a quote opens here",
	`<?xml version="1.0"?>`:                      ".gbt",

	nfg + "{ 2 2 }\n3 3 5 0\n0 5 1 1":        "line 3: the payoffs (5, 0) have another sum than (3, 3) before them: the game is general-sum",
	nfg + "{ 2 1 } 1e9 -1e9 0 0.001":         "general-sum",
	nfg + "{ 2 2 } 1 -1":                     "ends after 1 of the 2×2 cells",
	nfg + "{ 7000 7000 } 1 -1":               "ends after 1 of",
	nfg + "{ 5000000 5000000 } 1 -1":         "beyond the limit",
	nfg + "{ 0 2 }":                          "needs a row",
	nfg + "{ 1 1 1 } 0 0":                    "strategies for 3",
	nfg + "{ 1 1 }\n1 -1\n2 -2":              `line 4: "2" stands where the end`,
	nfg + "{ 1 1 } 1/0 0":                    `"1/0" stands where the first player's payoff`,
	nfg + "{ 1 1 } 1/inf 0":                  `"1/inf"`,
	nfg + `{ 1 1 } { { "" 1 -1 } } 2`:        "no outcome 2",
	nfg + `{ 1 1 } { { "" 1,5 -1,5 } } 1`:    "the } after two payoffs",
	nfg + `{ 1 2 } { { "" 1 1 } } 1 0`:       "general-sum",
	efg + `t "" 1`:                           "outcome 1 has no payoffs",
	efg + "t \"\" 0\nt \"\" 0":               "line 3",
	efg + `p "" 3 1 "" { "a" } 0 t "" 0`:     "no player 3",
	efg + `p "" 1 1 0 t "" 0`:                "information set 1 has no moves",
	efg + `p "" 1 1 "" { "a" "b" } 0 t "" 0`: "the file ends where a node",
	efg + `c "" 1 "" { "a" 1/2 "b" 1/3 } 0`:  "line 2: the probabilities at a chance node sum to 0.83",

	strings.Replace(entryFee, `{ -1/2 1/2 }`, `{ -1/2 0 }`, 1):                       "general-sum",
	strings.Replace(entryFee, `2 7 1`, `2 7 "" { "a" "b" } 1`, 1):                    "other moves",
	efg + `p "" 1 1 "" { "on" "off" } 0 p "" 1 1 0 t "" 0 t "" 0 t "" 0`:             "imperfect recall",
	efg + `c "" 1 "" { "a" 1 } 0` + strings.Repeat(` c "" 1 0`, 100_005) + ` t "" 0`: "beyond the limits",
}

func TestBadGambitFiles(t *testing.T) {
	for content, message := range badFiles {
		if _, err := (game.Layout{}).Parse([]byte(content)); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("%.200q: got %v, want %q", content, err, message)
		}
	}
}

func FuzzGambit(f *testing.F) {
	for _, content := range []string{nfgOfPayoffs, nfgOfOutcomes, entryFee} {
		f.Add(content[len("NFG "):])
	}
	f.Fuzz(func(t *testing.T, rest string) {
		for _, format := range []string{"NFG ", "EFG "} {
			g, err := game.Layout{}.Parse([]byte(format + rest))
			if err != nil {
				continue
			}
			rows, columns := g.Payoffs.Dims()
			o, err := g.Play(slices.Repeat([]float64{1}, rows), slices.Repeat([]float64{1}, columns))
			if err != nil || math.IsNaN(o.Value) || !(o.Exploitability >= 0) {
				t.Fatalf("uniform play gives %+v, %v", o, err)
			}
		}
	})
}

func TestOpenSpielsTrees(t *testing.T) {
	// No set has a name, and the numbers of chance nodes and of outcomes mean nothing.
	g := parse(t, efg+`c "" 1 { "a" 1/2 "b" 1/2 } 0
		c "" 1 { "c" 1/4 "d" 3/4 } 0
		t "" 1 { 8 -8 }
		t "" 1 { 0 0 }
		p "" 1 1 { "only" } 0
		t "" 0 { 4 -4 }`)
	rows, columns := g.Payoffs.Dims()
	o, err := g.Play(slices.Repeat([]float64{1}, rows), slices.Repeat([]float64{1}, columns))
	if err != nil || o.Value != 3 || len(g.Notes) != 2 || !strings.Contains(g.Notes[1], "line 5: outcome 1") {
		t.Errorf("got %+v and %v, with the notes %q", o, err, g.Notes)
	}
}
