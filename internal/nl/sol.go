package nl

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A Code is the result that a solution reports, which AMPL calls solve_result_num.
type Code int

// Each is the first of a hundred with its meaning.
const (
	Solved     Code = 0
	Doubtful   Code = 100
	Infeasible Code = 200
	Unbounded  Code = 300
	Limit      Code = 400
	Failure    Code = 500
)

// A Solution is the content of a .sol file.
type Solution struct {
	Message       string
	Code          Code
	Duals, Values []float64 // each has all or none
	Suffixes      []Suffix
}

// A Suffix gives further numbers for some variables, or for some rows.
type Suffix struct {
	Name    string
	OfRows  bool
	Indices []int
	Values  []float64
}

// Add enters a value, unless it is NaN.
func (s *Suffix) Add(index int, v float64) {
	if !math.IsNaN(v) {
		s.Indices, s.Values = append(s.Indices, index), append(s.Values, v)
	}
}

// Write writes the solution of the file with this header. It is text, which readers take
// after a binary file too.
func (s Solution) Write(dst io.Writer, h Header) error {
	w := bufio.NewWriter(dst)
	for line := range strings.Lines(s.Message) {
		if line = strings.TrimSpace(line); line != "" { // an empty one would end the message
			fmt.Fprintln(w, line)
		}
	}
	options, count := h.options, len(h.options)
	switch {
	case count < 3: // which readers require
		options, count = []int{1, 1, 0}, 3
	case h.hasTolerance():
		count += 2
	}
	fmt.Fprintf(w, "\nOptions\n%d\n", count)
	for _, option := range options {
		fmt.Fprintln(w, option)
	}
	fmt.Fprintf(w, "%d\n%d\n%d\n%d\n", h.Rows, len(s.Duals), h.Variables, len(s.Values))
	if count > len(options) {
		fmt.Fprintln(w, spelt(h.tolerance))
	}
	for _, v := range slices.Concat(s.Duals, s.Values) {
		fmt.Fprintln(w, spelt(v))
	}
	fmt.Fprintln(w, "objno 0", int(s.Code))
	for _, suffix := range s.Suffixes {
		suffix.write(w)
	}
	return w.Flush()
}

func (s Suffix) write(w io.Writer) {
	if s.Indices == nil {
		return
	}
	kind := realValued | onVariables
	if s.OfRows {
		kind = realValued | onRows
	}
	fmt.Fprintf(w, "suffix %d %d %d 0 0\n%s\n", kind, len(s.Indices), len(s.Name)+1, s.Name)
	for k, index := range s.Indices {
		fmt.Fprintln(w, index, spelt(s.Values[k]))
	}
}

// The kinds of suffix.
const onVariables, onRows, onObjectives, realValued = 0, 1, 2, 4

func spelt(v float64) string {
	switch {
	case math.IsInf(v, 1):
		return "Infinity"
	case math.IsInf(v, -1):
		return "-Infinity"
	}
	return strconv.FormatFloat(v+0, 'g', -1, 64)
}
