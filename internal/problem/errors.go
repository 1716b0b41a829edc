package problem

import (
	"errors"
	"fmt"
	"strings"
)

// listed is how many names a message gives.
const listed = 12

// ErrEmpty is wrapped by an [EmptyError].
var ErrEmpty = errors.New("the set is empty")

// An EmptyError says that no point meets the constraints, which has been proved.
type EmptyError struct {
	// Rows cannot all hold within the bounds on Variables. Both count from 0.
	Rows, Variables []int
	// RowNames and Names are what the message calls those.
	RowNames, Names []string
	// Limits is set if the fault lies in the lower and upper limit of the only row or
	// variable.
	Limits *[2]float64
}

// Conflict returns the error for some rows and variables of a set.
func (p Polyhedron) Conflict(rows, variables []int) *EmptyError {
	e := &EmptyError{Rows: rows, Variables: variables}
	for _, i := range rows {
		e.RowNames = append(e.RowNames, p.Name(p.A.Cols+i))
	}
	for _, j := range variables {
		e.Names = append(e.Names, p.Name(j))
	}
	return e
}

func (e *EmptyError) Error() string {
	rows, variables := List(e.RowNames), List(e.Names)
	var cause string
	switch {
	case e.Limits != nil:
		cause = fmt.Sprintf("%s must lie between %v and %v", rows+variables, e.Limits[0], e.Limits[1])
	case len(e.Rows) == 0:
		cause = "the rows cannot hold"
	case len(e.Rows) == 1:
		cause = rows + " cannot hold"
	default:
		cause = rows + " cannot all hold"
	}
	if e.Limits == nil && len(e.Variables) > 0 {
		cause += " within the bounds on " + variables
	}
	return cause + ", so " + ErrEmpty.Error()
}

func (e *EmptyError) Unwrap() error { return ErrEmpty }

// List joins the first few of some names, as in "a, b and 3 more".
func List(names []string) string {
	if more := len(names) - listed; more > 0 {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:listed], ", "), more)
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return strings.Join(names, "")
}

// ListOf is [List] for indices and a function that names them.
func ListOf(index []int, name func(int) string) string {
	names := make([]string, len(index))
	copy(names, Names(name, index[:min(len(index), listed)]))
	return List(names)
}

// Support returns the indices of v's entries that are not zero.
func Support(v []float64) []int {
	index := []int{}
	for k, entry := range v {
		if entry != 0 {
			index = append(index, k)
		}
	}
	return index
}

// Namer returns what messages call variable k of n, or row k − n. Either list may be nil.
func Namer(n int, variables, rows []string) func(k int) string {
	return func(k int) string {
		switch {
		case k < len(variables):
			return variables[k]
		case k < n:
			return fmt.Sprintf("x[%d]", k)
		case rows != nil:
			return rows[k-n]
		}
		return RowName(k - n)
	}
}

// RowName returns "the 1st row" for the index 0, and so on. Unlike a bare number, that
// reads the same to those who count from 0 and from 1.
func RowName(i int) string {
	suffix, count := "th", i+1
	if last := count % 10; last >= 1 && last <= 3 && count%100/10 != 1 {
		suffix = [...]string{"st", "nd", "rd"}[last-1]
	}
	return fmt.Sprintf("the %d%s row", count, suffix)
}

// An InputError is a fault in what a caller gave to a function of the library.
type InputError struct {
	Function string // its name in Go, or that of its package
	Err      error  // the cause, which is all that the author of a file needs
}

// Inputf returns an [*InputError] with a formatted cause.
func Inputf(function, format string, args ...any) error {
	return &InputError{function, fmt.Errorf(format, args...)}
}

func (e *InputError) Error() string { return e.Function + ": " + e.Err.Error() }
func (e *InputError) Unwrap() error { return e.Err }

// Cause returns err without the names of the Go functions that it passed through first.
func Cause(err error) error {
	for {
		input, ok := err.(*InputError) //nolint:errorlint // what wraps one has its words in its own
		if !ok {
			return err
		}
		err = input.Err
	}
}
