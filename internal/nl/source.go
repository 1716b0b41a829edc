package nl

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/ineireg/ineireg/internal/text"
)

// A place is a line of a text file or, if negative, minus the offset in a binary one.
type place int64

func (p place) String() string {
	if p < 0 {
		return fmt.Sprint("byte ", int64(-p))
	}
	return fmt.Sprint("line ", int64(p))
}

func (p place) errorf(format string, args ...any) error {
	return text.ErrorAt(int(max(p, 0)), "%v: %w", p, fmt.Errorf(format, args...))
}

var errCutShort = errors.New("the file ends too early, so it may have been cut short")

// A source yields the records of a file. In text each is a line, and may start with a
// letter. The binary form has the same letters and numbers, with nothing between them.
//
// It keeps its first error, and yields zeros after that.
type source struct {
	lines *text.Lines // nil in the binary form
	rest  []byte      // of the line

	bytes  *bufio.Reader
	order  binary.ByteOrder // nil while the file is text, as its header always is
	offset int64

	place place // of the record
	err   error
}

func newSource(f *text.File) *source {
	if IsBinary(f) {
		return &source{bytes: bufio.NewReader(f)}
	}
	return &source{lines: text.NewLines(f)}
}

func (s *source) failf(format string, args ...any) {
	if s.err == nil {
		s.err = s.place.errorf(format, args...)
	}
}

// more starts the next record, if there is one.
func (s *source) more() bool {
	if s.err != nil {
		return false
	}
	var err error
	if s.order != nil {
		s.place = place(-s.offset)
		_, err = s.bytes.Peek(1)
	} else {
		err = s.nextLine()
	}
	if err != nil && !errors.Is(err, io.EOF) {
		s.err = err
	}
	return err == nil
}

// nextLine skips comments and empty lines.
func (s *source) nextLine() (err error) {
	for s.rest = nil; len(s.rest) == 0 && err == nil; s.place++ {
		var line []byte
		if s.lines != nil {
			line, err = s.lines.Next()
		} else {
			line, err = s.bytes.ReadSlice('\n')
			s.offset += int64(len(line))
		}
		line, _, _ = bytes.Cut(line, []byte("#"))
		s.rest = bytes.TrimSpace(line)
	}
	if errors.Is(err, bufio.ErrBufferFull) {
		return s.place.errorf("it is too long for a line of the header")
	}
	return err
}

// next starts a record that must be there.
func (s *source) next() {
	if !s.more() {
		s.failf("%w", errCutShort)
	}
}

// end ends a record.
func (s *source) end() {
	if s.hasField() {
		s.failf("%s is one field too many", text.Quote(string(s.field())))
	}
}

func (s *source) hasField() bool { return s.err == nil && len(s.rest) > 0 }

func (s *source) field() []byte {
	if !s.hasField() {
		s.failf("a field is missing")
		return nil
	}
	end := 0
	for end < len(s.rest) && s.rest[end] != ' ' && s.rest[end] != '\t' {
		end++
	}
	field := s.rest[:end]
	s.rest = bytes.TrimSpace(s.rest[end:])
	return field
}

var zeros [8]byte

// take returns the next n ≤ 8 bytes of the binary form.
func (s *source) take(n int) []byte {
	data, err := s.bytes.Peek(n)
	if errors.Is(err, io.EOF) {
		err = errCutShort
	}
	if err != nil {
		s.failf("%w", err)
	}
	if s.err != nil {
		return zeros[:n]
	}
	_, _ = s.bytes.Discard(n)
	s.offset += int64(n)
	return data
}

// letter returns the one that starts a record.
func (s *source) letter() byte {
	switch {
	case s.order != nil:
		return s.take(1)[0]
	case s.err != nil:
		return 0
	}
	letter := s.rest[0]
	s.rest = bytes.TrimSpace(s.rest[1:])
	return letter
}

func (s *source) integer() int {
	if s.order != nil {
		return int(int32(s.order.Uint32(s.take(4))))
	}
	field := s.field()
	v, err := strconv.ParseInt(string(field), 10, 32)
	if err != nil {
		s.failf("%s is not a whole number below 2³¹", text.Quote(string(field)))
		return 0
	}
	return int(v)
}

func (s *source) shortInteger() int {
	if s.order != nil {
		return int(int16(s.order.Uint16(s.take(2))))
	}
	return s.integer()
}

// within reads a whole number from least to most. What says what it is.
func (s *source) within(what string, least, most int) int {
	v := s.integer()
	switch {
	case least <= v && v <= most:
		return v
	case most < least:
		s.failf("%s is %d, but the header allows none", what, v)
	default:
		s.failf("%s is %d, but must lie from %d to %d", what, v, least, most)
	}
	return least
}

// number may be infinite.
func (s *source) number() float64 {
	if s.order != nil {
		v := math.Float64frombits(s.order.Uint64(s.take(8)))
		if math.IsNaN(v) {
			s.failf("a number is NaN")
		}
		return v
	}
	field := string(s.field())
	v, ok := text.Number(field)
	if !ok {
		s.failf("%s is not a number", text.Quote(field))
	}
	return v
}

func (s *source) finite() float64 {
	v := s.number()
	if math.IsInf(v, 0) {
		s.failf("a number is infinite, which only a limit may be")
	}
	return v
}

// word returns the name of a suffix or a function.
func (s *source) word() string {
	if s.order == nil {
		return string(s.field())
	}
	word := make([]byte, s.within("the length of a name", 0, maxName))
	for k := range word {
		word[k] = s.take(1)[0]
	}
	return string(word)
}
