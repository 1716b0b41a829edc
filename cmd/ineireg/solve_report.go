package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/results"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/model"
)

// A solveReport is a solved problem, ready to print.
type solveReport struct {
	results.Solve
	tolerance float64
	course    solveRecord
}

const (
	// A list of up to shortList entries is shown whole. Of a longer one, only what is of interest.
	shortList = 10
	// mostValues is the number of variables that the summary shows.
	mostValues = 20
	// A value below negligible times the largest is taken for zero.
	negligible = 1e-12
)

// summary returns the lines that the terminal and the page share.
func (r *solveReport) summary() [][2]string {
	lines := solveSummary(r.Result, r.Time.Seconds())
	add := func(label, format string, args ...any) {
		lines = append(lines, [2]string{label, fmt.Sprintf(format, args...)})
	}
	checked := map[ineireg.Proof]string{
		ineireg.Certified:   "certificate: the equilibrium and its selection are proved",
		ineireg.Equilibrium: "equilibrium: that it is the best one rests on an estimate",
		"":                  "nothing is proved",
	}[r.Checked]
	if r.Ray != nil {
		checked = "the ray, which shows that the problem is unbounded"
	}
	add("checked", "%s", checked)
	add("selection", "%s", strings.Join(r.Selection, ", then "))
	add("method", "%s", r.Engine)
	one, many := "equilibrium", "equilibria"
	if r.Slack != nil {
		one, many = "near-optimal point", "near-optimal points"
	}
	switch {
	case r.Unique == nil:
		add("unique", "not known")
	case *r.Unique:
		add("unique", "yes: there is no other %s", one)
	default:
		add("unique", "no: there are other %s", many)
	}
	if r.Slack != nil {
		add("within", "objectives from the best, %.12g, to %.12g", r.Slack.Best+0, r.Slack.Worst+0)
	}
	if r.Objective != nil {
		add("objective", "%.12g", *r.Objective+0)
	}
	for _, goal := range r.Goals {
		add("goal", "%s: %.10g", goal.Name, goal.Value+0)
	}
	return lines
}

func (r *solveReport) print(c *console) {
	lines := append(r.summary(), [2]string{"x", r.vector(r.X, r.movable())})
	if r.Ray != nil {
		lines = append(lines, [2]string{"ray", r.vector(r.Ray, nil)})
	}
	for _, line := range slices.Concat(lines, r.rangeLines(), r.priceLines()) {
		c.printf("%-15s %s\n", line[0], text.Printable(line[1]))
	}
}

// movable returns the variables that a range shows to move.
func (r *solveReport) movable() map[int]bool {
	moves := map[int]bool{}
	for _, span := range r.Ranges {
		if span.Variable >= 0 && span.Moves() {
			moves[span.Variable] = true
		}
	}
	return moves
}

// notable returns the entries of x that move or are not zero, in order. Of more than most, it takes
// those that move, and then the largest. It also returns how many there are in all.
func notable(x []float64, moves map[int]bool, most int) (shown []int, all int) {
	floor := negligible * max(slices.Max(x), -slices.Min(x))
	for j, v := range x {
		if moves[j] || math.Abs(v) > floor {
			shown = append(shown, j)
		}
	}
	all = len(shown)
	slices.SortStableFunc(shown, func(i, j int) int {
		switch {
		case moves[i] && !moves[j]:
			return -1
		case moves[j] && !moves[i]:
			return 1
		}
		return cmp.Compare(math.Abs(x[j]), math.Abs(x[i]))
	})
	shown = shown[:min(all, most)]
	slices.Sort(shown)
	return shown, all
}

// vector shows a short vector whole, and the notable entries of a long one.
func (r *solveReport) vector(x []float64, moves map[int]bool) string {
	if len(x) <= shortList && !r.Named {
		return brief(x)
	}
	shown, all := notable(x, moves, mostValues)
	var entries []string
	for j, v := range x {
		if _, found := slices.BinarySearch(shown, j); found || len(x) <= shortList {
			entries = append(entries, r.Names[j]+" = "+figure(v))
		}
	}
	list := strings.Join(entries, ", ")
	switch {
	case len(entries) == len(x):
		return "(" + list + ")"
	case all == 0:
		return fmt.Sprintf("all %d are zero", len(x))
	case all == len(shown):
		return fmt.Sprintf("(%s); the other %d are zero", list, len(x)-all)
	}
	return fmt.Sprintf("(%s, …); %d more of the %d are %s, and %s or %s gives all",
		list, all-len(shown), len(x), notableWords(moves), text.Flag("csv"), text.Flag("json"))
}

func notableWords(moves map[int]bool) string {
	if len(moves) > 0 {
		return "not zero or can move"
	}
	return "not zero"
}

// A listing is lines about ranges or prices. A long one only counts the dull ones.
type listing struct {
	label   string
	long    bool
	lines   [][2]string
	dull    int
	reasons []string // why ends are not known
	missing map[string]int
}

// add enters a line. One that tells nothing, since no end is known, is only counted in a long list.
func (l *listing) add(line string, e ineireg.Extent, dull, empty bool) {
	if e.Message != "" {
		if l.missing == nil {
			l.missing = map[string]int{}
		}
		if l.missing[e.Message] == 0 {
			l.reasons = append(l.reasons, e.Message)
		}
		l.missing[e.Message]++
	}
	switch {
	case l.long && empty:
	case l.long && dull && e.Message == "":
		l.dull++
	default:
		l.lines = append(l.lines, [2]string{l.label, line})
	}
}

// finish returns the lines, given what is to be said of the dull ones.
func (l *listing) finish(dull string) [][2]string {
	if l.dull > 0 {
		l.lines = append(l.lines, [2]string{l.label, fmt.Sprintf(dull, l.dull)})
	}
	for _, reason := range l.reasons {
		l.lines = append(l.lines, [2]string{"unknown", fmt.Sprintf("in %s: %s", text.Counted(l.missing[reason], l.label), reason)})
	}
	return l.lines
}

func (r *solveReport) rangeLines() [][2]string {
	l := listing{label: "range", long: len(r.Ranges) > shortList}
	for _, s := range r.Ranges {
		l.add(s.Name+" "+fromTo(s.Range), s.Extent, !s.Moves() && s.Variable >= 0, math.IsNaN(s.Min) && math.IsNaN(s.Max))
	}
	return l.finish("%d of the variables asked for cannot move")
}

func isUnique(p model.Price) bool { return p.Unique != nil && *p.Unique }

func (r *solveReport) priceLines() [][2]string {
	l := listing{label: "price", long: len(r.Prices) > shortList}
	for _, p := range r.Prices {
		line := p.Name + " = " + figure(p.Value)
		switch {
		case isUnique(p):
			line += ", unique"
		case p.Unique != nil:
			line += ", not unique: " + fromTo(p.Range)
		case !math.IsNaN(p.Value):
			line += ", " + fromTo(p.Range)
		}
		l.add(line, p.Extent, isUnique(p) && p.Value == 0, math.IsNaN(p.Value))
	}
	return l.finish("%d of the rows asked for can only have the price 0")
}

func fromTo(r ineireg.Range) string { return "from " + figure(r.Min) + " to " + figure(r.Max) }

// figure shows a value, or an end of a range.
func figure(v float64) string {
	switch {
	case math.IsNaN(v):
		return "unknown"
	case math.IsInf(v, 1):
		return "∞"
	case math.IsInf(v, -1):
		return "−∞"
	}
	return fmt.Sprintf("%.7g", v+0) // adding zero drops the sign of −0
}

func solveSummary(result ineireg.Result, seconds float64) [][2]string {
	return [][2]string{
		{"status", fmt.Sprintf("%s (%s)", result.Status, result.Message)},
		{"error estimate", estimate(result.ErrorEstimate)},
		{"residual", estimate(result.Residual)},
		{"evaluations", fmt.Sprintf("%d in %.3g s", result.Evaluations, seconds)},
	}
}

func estimate(v float64) string {
	if !(v <= math.MaxFloat64) {
		return "unknown"
	}
	return fmt.Sprintf("%.2g", v)
}

// brief shows the start of a vector.
func brief(x []float64) string {
	entries := make([]string, min(len(x), shortList))
	for i := range entries {
		entries[i] = fmt.Sprintf("%.7g", x[i]+0)
	}
	if len(x) > shortList {
		return fmt.Sprintf("(%s, …); %s gives all %d entries", strings.Join(entries, ", "), text.Flag("json"), len(x))
	}
	return "(" + strings.Join(entries, ", ") + ")"
}
