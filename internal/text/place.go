package text

import "fmt"

// A LineError is a fault at a line of a file, from 1. Its message is that of Err,
// which names the place in the reader's own words.
type LineError struct {
	Line int
	Err  error
}

func (e *LineError) Error() string { return e.Err.Error() }
func (e *LineError) Unwrap() error { return e.Err }

// ErrorAt is [fmt.Errorf] for a fault at a line, which an editor can then show.
func ErrorAt(line int, format string, args ...any) error {
	return &LineError{line, fmt.Errorf(format, args...)}
}

// LineErrorf is [ErrorAt] for a message that is to start with "line 3: ".
func LineErrorf(line int, format string, args ...any) error {
	return ErrorAt(line, "line %d: %w", line, fmt.Errorf(format, args...))
}
