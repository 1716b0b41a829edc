package game

import (
	"bufio"
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/text"
)

// A scanner reads the tokens of Gambit's formats, one ahead. After its first
// error it stands at the end, so a parser need only check err when it is done.
type scanner struct {
	in       *bufio.Reader
	kind     tokenKind
	token    []byte
	line     int // where the token starts
	lastLine int // where the one before it starts
	readLine int // where reading has got to
	err      error
}

type tokenKind int

const (
	end tokenKind = iota
	word
	quoted
	opening
	closing
)

const maxToken = 1 << 20

func newScanner(r io.Reader) *scanner {
	s := &scanner{in: bufio.NewReader(r), readLine: 1}
	s.next()
	return s
}

// failf blames the token that was last taken.
func (s *scanner) failf(format string, args ...any) {
	if s.err == nil {
		s.err = text.LineErrorf(s.lastLine, format, args...)
	}
	s.kind = end
}

// read returns false at the end of the input.
func (s *scanner) read() (byte, bool) {
	c, err := s.in.ReadByte()
	if err != nil {
		if !errors.Is(err, io.EOF) && s.err == nil {
			s.err = err
		}
		return 0, false
	}
	if c == '\n' || c == '\r' && s.peek() != '\n' {
		s.readLine++
	}
	return c, true
}

// peek returns 0 at the end of the input.
func (s *scanner) peek() byte {
	if next, _ := s.in.Peek(1); len(next) > 0 {
		return next[0]
	}
	return 0
}

// Commas are optional wherever they are allowed, and so count as space.
func isSpace(c byte) bool { return c <= ' ' || c == ',' }

func (s *scanner) next() {
	s.lastLine, s.kind, s.token = s.line, end, s.token[:0]
	c, ok := s.read()
	for ok && isSpace(c) {
		c, ok = s.read()
	}
	if !ok || s.err != nil {
		return
	}
	switch s.line, s.token = s.readLine, append(s.token, c); c {
	case '{':
		s.kind = opening
	case '}':
		s.kind = closing
	case '"':
		s.scanQuoted()
	default:
		for s.kind = word; len(s.token) <= maxToken; s.token = append(s.token, c) {
			if c = s.peek(); isSpace(c) || c == '{' || c == '}' || c == '"' {
				return
			}
			s.read()
		}
		s.lastLine = s.line
		s.failf("a word is longer than the limit of %d bytes", maxToken)
	}
}

func (s *scanner) scanQuoted() {
	s.kind, s.token = quoted, s.token[:0]
	for c, ok := s.read(); ok && len(s.token) <= maxToken; c, ok = s.read() {
		if c == '"' {
			return
		}
		if c == '\\' && (s.peek() == '"' || s.peek() == '\\') {
			c, _ = s.read()
		}
		s.token = append(s.token, c)
	}
	s.lastLine = s.line
	s.failf("a quote opens here, and does not close")
}

// expected blames the token that stands where something else should.
func (s *scanner) expected(what string) {
	if s.lastLine = max(s.line, 1); s.kind == end {
		s.failf("the file ends where %s should be", what)
	} else {
		s.failf("%s stands where %s should be", text.Quote(string(s.token)), what)
	}
}

// skip takes a token if it is of this kind.
func (s *scanner) skip(kind tokenKind) bool {
	if s.kind != kind {
		return false
	}
	s.next()
	return true
}

func (s *scanner) take(kind tokenKind, what string) {
	if !s.skip(kind) {
		s.expected(what)
	}
}

// keyword takes one of some words.
func (s *scanner) keyword(what string, among ...string) string {
	for _, w := range among {
		if s.kind == word && string(s.token) == w {
			s.next()
			return w
		}
	}
	s.expected(what)
	return ""
}

func (s *scanner) text(what string) string {
	value := text.Label(s.token)
	s.take(quoted, what+" in quotes")
	return value
}

// count takes a whole number that is not negative.
func (s *scanner) count(what string) int {
	n, err := strconv.Atoi(string(s.token))
	if s.kind != word || err != nil || n < 0 {
		s.expected(what)
		return 0
	}
	s.next()
	return n
}

// number takes a decimal number or a fraction.
func (s *scanner) number(what string) float64 {
	numerator, denominator, isFraction := strings.Cut(string(s.token), "/")
	v, ok := text.FiniteNumber(numerator)
	if isFraction {
		d, _ := text.FiniteNumber(denominator) // zero if it is no number
		v /= d
	}
	if s.kind != word || !ok || !kernel.Finite(v) {
		s.expected(what)
		return 0
	}
	s.next()
	return v
}

// list calls item until a brace closes the one that it starts with.
func (s *scanner) list(what string, item func()) {
	s.take(opening, "the { before "+what)
	for n := 0; s.kind != closing && s.kind != end; n++ {
		if item(); n == maxNodes {
			s.failf("%s are more than the limit of %d", what, maxNodes)
		}
	}
	s.take(closing, "the } after "+what)
}
