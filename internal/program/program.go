// Package program reads linear and quadratic programs, as plain data, from the
// formats that solvers exchange: MPS and CPLEX's LP. docs/reference/formats.md has the
// conventions.
package program

import "github.com/ineireg/ineireg/pkg/ineireg/operator"

// A Program is
//
//	minimise or maximise  Constant + ⟨Cost, x⟩ + ½⟨x, Qx⟩, and then each goal,
//	subject to            RowLower ≤ Ax ≤ RowUpper,  Lower ≤ x ≤ Upper,  and the curved rows.
//
// An infinite limit is no limit.
type Program struct {
	Name            string
	Names, RowNames []string

	ObjectiveName string
	Maximize      bool // also holds for the goals
	Constant      float64
	Cost          []float64
	Q             *operator.Sparse // symmetric, or nil
	Goals         []Goal           // in order

	A                  *operator.Sparse // nil if there are no rows
	RowLower, RowUpper []float64
	Lower, Upper       []float64
	Curved             []CurvedRow

	// Auxiliary lists the variables that the file's writer added for itself.
	Auxiliary []int
	// Notes say what was left out, or was read in one of two possible ways.
	Notes []string
}

// A Goal is a linear objective that breaks the ties of those before it.
type Goal struct {
	Name     string
	Constant float64
	Terms    []Term
}

// A CurvedRow is Lower ≤ Σ Terms + ½⟨x, Qx⟩ ≤ Upper. It need not be convex.
type CurvedRow struct {
	Name         string
	Line         int // where its quadratic part starts
	Terms        []Term
	Q            []Entry // both halves, each place once
	Lower, Upper float64
}

// A Term is a multiple of a variable.
type Term struct {
	Variable int
	Value    float64
}

// An Entry is that of a matrix in row I and column J.
type Entry struct {
	I, J  int32
	Value float64
}

// Options say how to read a file.
type Options struct {
	// Relax drops integrality. Without it, an integer variable is an error.
	Relax bool
}
