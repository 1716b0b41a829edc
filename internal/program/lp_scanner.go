package program

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/ineireg/ineireg/internal/text"
)

type tokenKind int

const (
	endToken tokenKind = iota
	nameToken
	labelToken // a name with its colon
	numberToken
	signToken
	relationToken // whose text is <, > or =
	symbolToken   // [ ] * ^ / : or ->
)

// An lpScanner reads the tokens of an LP file, one ahead. After its first error
// it stands at the end, so a parser need only check err when it is done.
type lpScanner struct {
	builder
	kind          tokenKind
	token         string
	value         float64 // of a number or a sign
	first         bool    // whether the token starts its line
	indented      bool    // whether that line starts with a space
	rest          string  // of the line, without its comment
	inRemark      bool    // whether the line has reached a comment
	headed        bool    // whether the file starts with a comment, as those of programs do
	spaced        bool    // whether only a space ends a name, as in Gurobi's files
	lowerHeadings bool    // whether the first heading has no capitals
	err           error
}

// gurobiRemark heads the files that Gurobi writes.
const gurobiRemark = "LP format - for model browsing"

// fail blames the line of the present token.
func (s *lpScanner) fail(err error) {
	if err == nil {
		return
	}
	if s.err == nil {
		s.err = text.LineErrorf(max(s.lines.Number, 1), "%w", err)
	}
	s.kind = endToken
}

// expected blames the token that stands where something else should.
func (s *lpScanner) expected(what string) {
	if s.kind == endToken {
		s.fail(fmt.Errorf("the file ends where %s should be, so it may be cut short", what))
	} else {
		s.fail(fmt.Errorf("%s stands where %s should be", text.Quote(s.token), what))
	}
}

// skip takes the token if it is this symbol.
func (s *lpScanner) skip(symbol string) bool {
	found := s.kind == symbolToken && s.token == symbol
	if found {
		s.next()
	}
	return found
}

func (s *lpScanner) nextLine() bool {
	raw, err := s.lines.Next()
	if err != nil {
		if !errors.Is(err, io.EOF) {
			s.err = err
		}
		return false
	}
	line, err := decodeLine(raw)
	s.fail(err)
	if s.lines.Continued && s.inRemark {
		return true
	}
	var remark string
	s.rest, remark, s.inRemark = strings.Cut(line, `\`)
	if s.inRemark && s.token == "" {
		s.headed = true
		s.spaced = s.spaced || strings.Contains(remark, gurobiRemark)
	}
	if utf8.RuneCountInString(s.rest) < len(s.rest) {
		s.rest = typeset.Replace(s.rest)
	}
	if !s.lines.Continued {
		s.first, s.indented = true, s.rest != "" && isSpace(s.rest[0])
	}
	return true
}

// typeset undoes what a word processor makes of a model, lest x−y pass for a name.
var typeset = strings.NewReplacer("\u00a0", " ", "−", "-", "≤", "<=", "≥", ">=")

func isSpace(c byte) bool { return c <= ' ' }
func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func trimSpace(s string) string {
	for s != "" && isSpace(s[0]) {
		s = s[1:]
	}
	return s
}

func (s *lpScanner) next() {
	s.kind, s.first = endToken, false
	for s.rest = trimSpace(s.rest); s.rest == ""; s.rest = trimSpace(s.rest) {
		if s.err != nil || !s.nextLine() {
			return
		}
	}
	if s.err != nil {
		return
	}
	switch c := s.rest[0]; {
	case strings.HasPrefix(s.rest, "->"):
		s.take(symbolToken, 2)
	case c == '+':
		s.take(signToken, 1)
		s.value = 1
	case c == '-':
		s.take(signToken, 1)
		s.value = -1
	case c == '<' || c == '>' || c == '=':
		s.scanRelation()
	case strings.IndexByte("[]*^/:", c) >= 0:
		s.take(symbolToken, 1)
	default:
		s.scanWord()
	}
}

func (s *lpScanner) take(kind tokenKind, length int) {
	s.kind, s.token, s.rest = kind, s.rest[:length], s.rest[length:]
}

var relations = map[string]string{"<": "<", "<=": "<", "=<": "<", ">": ">", ">=": ">", "=>": ">", "=": "=", "==": "="}

func (s *lpScanner) scanRelation() {
	s.take(relationToken, len(s.rest)-len(strings.TrimLeft(s.rest, "<>=")))
	relation, known := relations[s.token]
	if !known {
		s.expected("<=, >= or =")
	}
	s.token = relation
}

// scanWord reads a label, a number or a name.
func (s *lpScanner) scanWord() {
	if s.first { // a label that starts its line may hold any sign
		if word := s.rest[:wordLength(s.rest)]; strings.HasSuffix(word, ":") {
			s.take(labelToken, len(word)-1)
			s.rest = s.rest[1:]
			return
		}
	}
	length := s.nameLength()
	if after := trimSpace(s.rest[length:]); strings.HasPrefix(after, ":") {
		s.take(labelToken, length)
		s.rest = after[1:]
		return
	}
	digits := numberLength(s.rest)
	if digits == 0 || s.spaced && digits < length {
		s.take(nameToken, length)
		return
	}
	if digits < length {
		s.note("joined", "%s is read as a number and then a name; to Gurobi it is one name", text.Quote(s.rest[:length]))
		if c := s.rest[digits]; c == ',' || c == '.' {
			s.fail(fmt.Errorf("%s is not a number such as -1.5 or 2e3", text.Quote(s.rest[:length])))
			return
		}
	}
	s.take(numberToken, digits)
	s.value, _ = text.Number(s.token)
}

func wordLength(s string) int {
	n := 0
	for n < len(s) && !isSpace(s[n]) {
		n++
	}
	return n
}

// nameLength counts the bytes up to a space or an operator. Square brackets that
// open within a name, as in x[-1], belong to it with all that they hold.
func (s *lpScanner) nameLength() int {
	depth := 0
	for n := range len(s.rest) {
		switch c := s.rest[n]; {
		case isSpace(c):
			return n
		case c == '[':
			depth++
		case c == ']' && depth > 0:
			depth--
		case depth > 0:
		case c == ':' || c == '^' || c == ']':
			return n
		case !s.spaced && (c == '+' || c == '-' || c == '*' || c == '<' || c == '>' || c == '='):
			return n
		case s.spaced && c == '=' && isAttribute(s.rest[:n]):
			return n
		}
	}
	return len(s.rest)
}

// numberLength counts the bytes of the number that s starts with, if any.
func numberLength(s string) int {
	digitsFrom := func(n int) int {
		for n < len(s) && isDigit(s[n]) {
			n++
		}
		return n
	}
	n := digitsFrom(0)
	if n < len(s) && s[n] == '.' && (n > 0 || digitsFrom(1) > 1) {
		n = digitsFrom(n + 1)
	}
	if n == 0 || n == len(s) || s[n] != 'e' && s[n] != 'E' {
		return n
	}
	exponent := n + 1
	if exponent < len(s) && (s[exponent] == '+' || s[exponent] == '-') {
		exponent++
	}
	if end := digitsFrom(exponent); end > exponent {
		return end
	}
	return n
}
