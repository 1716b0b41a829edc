package problem

import (
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
)

// A pattern is that of a matrix plus the Jacobians of some pieces, and of their transposes.
type pattern struct {
	base   *kernel.CSR
	pieces []*Piece
	sum    *kernel.CSR // with the values of base
	places [][]int32   // where each piece's entries go in sum
}

// keptPatterns is how many a piece remembers. The checker asks for the same few many times.
const keptPatterns = 4

// patternOf returns the pattern for pieces whose Jacobians are those at x.
func patternOf(base *kernel.CSR, pieces []*Piece, x []float64) *pattern {
	fits := func(p *pattern) bool {
		sameBase := p.base == base || p.base.Cols == base.Cols && len(p.base.Value) == 0 && len(base.Value) == 0
		return sameBase && slices.Equal(p.pieces, pieces)
	}
	if len(pieces) == 0 {
		return newPattern(base, nil, x)
	}
	var known []*pattern
	if list := pieces[0].patterns.Load(); list != nil {
		known = *list
	}
	if k := slices.IndexFunc(known, fits); k >= 0 {
		return known[k]
	}
	p := newPattern(base, pieces, x)
	pieces[0].patterns.Store(new(append([]*pattern{p}, known[:min(len(known), keptPatterns-1)]...)))
	return p
}

func newPattern(base *kernel.CSR, pieces []*Piece, x []float64) *pattern {
	var m sparse.Builder
	m.AddBlock(0, 0, 1, base)
	m.AddBlock(0, 0, 0, sparse.Transpose(base))
	entries := make([][][2]int, len(pieces))
	for k, p := range pieces {
		p.at(x, func(jacobian *kernel.CSR) {
			entries[k] = make([][2]int, 0, len(jacobian.Index))
			for r, i := range p.Variables {
				index, _ := jacobian.Row(r)
				for _, c := range index {
					entries[k] = append(entries[k], [2]int{i, p.Variables[c]})
					m.Add(i, p.Variables[c], 0)
					m.Add(p.Variables[c], i, 0)
				}
			}
		})
	}
	p := &pattern{base: base, pieces: pieces, sum: m.Matrix(base.Cols, base.Cols), places: make([][]int32, len(pieces))}
	for k, list := range entries {
		p.places[k] = make([]int32, len(list))
		for e, entry := range list {
			p.places[k][e] = placeOf(p.sum, entry[0], entry[1])
		}
	}
	return p
}

// placeOf returns where m stores an entry of its pattern.
func placeOf(m *kernel.CSR, i, j int) int32 {
	index, _ := m.Row(i)
	k, _ := slices.BinarySearch(index, int32(j))
	return m.Start[i] + int32(k)
}
