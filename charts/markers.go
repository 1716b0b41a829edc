package charts

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
	"unicode/utf8"
)

// markers chooses the points of l that carry its symbol: those that no line
// reaches, the end of a path, and some at even distances. Each curve of a figure
// has its own phase in (0, 1), so that curves that coincide take turns.
func (p *plane) markers(l line, phase float64) []point {
	spacing := 0.2 // of the view's width
	if p.paths {
		spacing = 0.12
	}
	var chosen []point
	travelled, next, spaced, previous := 0.0, phase*spacing, 0, -2
	for i, q := range l.points {
		if q.gap() || !p.x.shows(q.x) || !p.y.shows(q.y) {
			continue
		}
		joined := i > 0 && !l.points[i-1].gap()
		if joined {
			dx, dy := p.x.fraction(q.x)-p.x.fraction(l.points[i-1].x), 0.0
			if p.paths {
				dy = p.y.fraction(q.y) - p.y.fraction(l.points[i-1].y)
			}
			travelled += math.Hypot(dx, dy)
		}
		switch {
		case !joined && (i+1 == len(l.points) || l.points[i+1].gap()), p.paths && i+1 == len(l.points):
			chosen = append(chosen, q)
		case l.style.symbol != noSymbol && travelled >= next && spaced < 24 && !p.marked(q) &&
			(i > previous+1 || len(p.source.Curves) == 1):
			// Where steps are long, every other point is left for a twin.
			chosen = append(chosen, q)
			next += spacing * (1 + math.Floor((travelled-next)/spacing))
			spaced, previous = spaced+1, i
		}
	}
	return chosen
}

// marked reports whether an earlier curve has a symbol at q.
func (p *plane) marked(q point) bool {
	return slices.ContainsFunc(p.lines, func(l line) bool {
		return slices.ContainsFunc(l.markers, func(m point) bool { return cmplx.Abs(p.inView(m)-p.inView(q)) < 0.012 })
	})
}

// inView returns q as a complex number, with the view as the unit square.
func (p *plane) inView(q point) complex128 { return complex(p.x.fraction(q.x), p.y.fraction(q.y)) }

// freeSides returns the diagonals, first those in which a name beside q is
// farthest from the lines.
func (p *plane) freeSides(q point, name string) [][2]float64 {
	const offset, letter = 0.04, 0.015 // of the view
	var obstacles [][2]complex128
	for _, l := range slices.Concat(p.regions, p.lines) {
		for i := 1; i < len(l.points); i++ {
			obstacles = append(obstacles, [2]complex128{p.inView(l.points[i-1]), p.inView(l.points[i])})
		}
	}
	for i, l := range p.arrows {
		for ends := range slices.Chunk(l.points, 2) {
			if !p.source.Arrows[i].Faint {
				obstacles = append(obstacles, [2]complex128{p.inView(ends[0]), p.inView(ends[1])})
			}
		}
	}
	rooms := map[[2]float64]float64{}
	for _, side := range diagonals {
		room := offset
		for k := range min(utf8.RuneCountInString(name), longestMark) {
			at := p.inView(q) + complex((offset+letter*float64(k))*side[0], offset*side[1])
			for _, o := range obstacles {
				if d := toSegment(at, o[0], o[1]); d < room { // false at a gap
					room = d
				}
			}
		}
		rooms[side] = room
	}
	return slices.SortedStableFunc(slices.Values(diagonals), func(a, b [2]float64) int { return cmp.Compare(rooms[b], rooms[a]) })
}

var diagonals = [][2]float64{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}}

// toSegment returns the distance from z to the segment from a to b.
func toSegment(z, a, b complex128) float64 {
	if a == b {
		return cmplx.Abs(z - a)
	}
	t := max(0, min(1, real((z-a)/(b-a))))
	return cmplx.Abs(z - a - complex(t, 0)*(b-a))
}
