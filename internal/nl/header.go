package nl

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/ineireg/ineireg/internal/text"
)

// A Header is the first ten lines of a file.
type Header struct {
	Variables, Rows, Objectives int
	// Complementarities counts the rows that are such conditions.
	Complementarities int

	// A solution repeats the options and, if the second of them is 3, the tolerance.
	options   []int
	tolerance float64

	integers          [][2]int // the variables from the first of each pair to before the second
	entries, gradient int      // in the linear parts of the rows, and of the objectives
	definitions       int
}

// ReadHeader reads that of the file at path.
func ReadHeader(path string) (Header, error) {
	f, err := text.Open(path, text.MaxFileBytes)
	if err != nil {
		return Header{}, err
	}
	defer f.Close()
	s := newSource(f)
	h := s.header()
	if s.err != nil {
		return Header{}, fmt.Errorf("%s: %w", path, s.err)
	}
	return h, nil
}

func (h Header) hasTolerance() bool { return len(h.options) > 1 && h.options[1] == 3 }

// header reads it, and leaves the source in the form that it states.
func (s *source) header() (h Header) {
	s.next()
	form := s.letter()
	if form != 'g' && form != 'b' || form == 'b' && s.bytes == nil {
		s.failf("an .nl file starts with g or, if it is binary, with b")
	}
	if s.hasField() {
		for range s.within("the number of options", 0, maxOptions) {
			h.options = append(h.options, s.integer())
		}
	}
	if h.hasTolerance() && s.hasField() {
		h.tolerance = s.finite()
	}

	sizes := s.counts(3)
	h.Variables, h.Rows, h.Objectives = sizes[0], sizes[1], sizes[2]
	switch {
	case h.Variables == 0:
		s.failf("the model has no variables")
	case max(h.Variables, h.Rows) > text.MaxDimension:
		s.failf("there are more variables or constraints than the limit of %d", text.MaxDimension)
	case h.Objectives > maxObjectives:
		s.failf("there are more objectives than the limit of %d", maxObjectives)
	case sizes[5] > 0:
		s.failf("the model has logical constraints, which cannot be solved")
	}
	kinds := s.counts(2)
	h.Complementarities = kinds[2] + kinds[3]
	s.counts(2) // network constraints, which are rows like any other
	nonlinear := s.counts(2)
	arithmetic := s.counts(2)[2]
	if form == 'b' && arithmetic > 2 {
		s.failf("its numbers are not those of IEEE 754; write the file as text")
	}
	h.integers = s.integers(h.Variables, nonlinear)
	entries := s.counts(2)
	h.entries, h.gradient = entries[0], entries[1]
	if max(h.entries, h.gradient) > text.MaxEntries {
		s.failf("there are more coefficients than the limit of %d", text.MaxEntries)
	}
	s.counts(2) // the lengths of names
	for _, count := range s.counts(5) {
		h.definitions += min(count, text.MaxDimension+1)
	}
	if h.definitions > text.MaxDimension {
		s.failf("there are more defined variables than the limit of %d", text.MaxDimension)
	}

	switch {
	case form == 'b' && s.bytes != nil && arithmetic == 2:
		s.order = binary.BigEndian
	case form == 'b' && s.bytes != nil:
		s.order = binary.LittleEndian
	}
	s.rest = nil
	return h
}

// counts reads a line of the header. Those beyond the required ones are zero if absent.
func (s *source) counts(required int) (counts [6]int) {
	s.next()
	for k := range counts {
		if k < required || s.hasField() {
			counts[k] = s.within("a count", 0, math.MaxInt32)
		}
	}
	return counts
}

// integers reads their counts. The variables come in four groups: nonlinear in both rows
// and objectives, in rows alone, in objectives alone, and linear. The integers end each.
func (s *source) integers(n int, nonlinear [6]int) (spans [][2]int) {
	inRows, inObjectives, inBoth := nonlinear[0], nonlinear[1], nonlinear[2]
	c := s.counts(2)
	ends := []int{inBoth, inRows, max(inRows, inObjectives), n}
	for k, count := range []int{c[2], c[3], c[4], c[0] + c[1]} {
		if count < 0 || count > ends[k] || ends[k] > n {
			s.failf("the counts of nonlinear and integer variables do not fit the %d variables", n)
		}
		spans = append(spans, [2]int{ends[k] - count, ends[k]})
	}
	return spans
}
