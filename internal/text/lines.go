package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

const maxLine = 1 << 20

// Lines reads text that is too long to hold in memory. It decodes as [Decode]
// does, but leaves the bytes of a legacy code page as they are.
type Lines struct {
	// Number is that of the line last returned, from 1.
	Number int
	// Fold makes a very long line come in pieces, each cut at a space, where it
	// would be an error. Continued says that a piece is not the first of its line.
	Fold, Continued bool
	// Unended says that the text has ended in the middle of a line.
	Unended bool

	scanner *bufio.Scanner
	err     error
	cut     bool // whether the line last returned goes on
}

// NewLines returns the lines of r.
func NewLines(r io.Reader) *Lines {
	r, err := asUTF8(r)
	scanner := bufio.NewScanner(r)
	scanner.Buffer(make([]byte, 1<<16), maxLine)
	l := &Lines{scanner: scanner, err: err}
	scanner.Split(l.split)
	return l
}

func (l *Lines) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	advance, line = splitLine(data, atEOF)
	cut := advance == 0 && l.Fold && len(data) >= maxLine/2
	if cut {
		advance = bytes.LastIndexAny(data[:len(data)-len("\r\r")], " \t") + 1
	}
	if advance == 0 {
		return 0, nil, nil
	}
	if cut {
		line = data[:advance]
	}
	l.Continued, l.cut = l.cut, cut
	l.Unended = !cut && data[advance-1] != '\n' && data[advance-1] != '\r'
	return advance, line, nil
}

// Next returns the next line without its end, valid until the following call.
// At the end of the text the error is io.EOF.
func (l *Lines) Next() ([]byte, error) {
	if l.err != nil {
		return nil, l.err
	}
	if !l.scanner.Scan() {
		switch l.err = l.scanner.Err(); {
		case l.err == nil:
			l.err = io.EOF
		case errors.Is(l.err, bufio.ErrTooLong):
			l.err = fmt.Errorf("line %d is longer than the limit of %d bytes", l.Number+1, maxLine)
		}
		return nil, l.err
	}
	line := l.scanner.Bytes()
	if !l.Continued {
		l.Number++
	}
	if l.Number == 1 {
		line = bytes.TrimLeft(line, mark)
	}
	return line, nil
}

func splitLine(data []byte, atEOF bool) (advance int, line []byte) {
	for i, c := range data {
		switch {
		case c == '\n':
			return i + 1, data[:i]
		case c != '\r':
		case len(data) < i+3 && !atEOF:
			return 0, nil // the line end may go on
		case bytes.HasPrefix(data[i:], []byte("\r\n")):
			return i + 2, data[:i]
		case bytes.HasPrefix(data[i:], []byte("\r\r\n")):
			return i + 3, data[:i]
		default:
			return i + 1, data[:i]
		}
	}
	if line = bytes.TrimRight(data, endOfFile); atEOF && len(line) > 0 {
		return len(data), line
	}
	return 0, nil
}
