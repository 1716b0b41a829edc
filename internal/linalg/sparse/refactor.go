package sparse

import (
	"context"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
)

// Eliminating column j subtracts lᵢⱼ·dⱼ·uⱼₖ from each entry (i, k) that is left.
// Below the diagonal that changes L, and above it U. The two are the same step
// with L and Uᵀ exchanged, and a symmetric matrix needs only one of them. The
// diagonal of Uᵀ ends up holding the reciprocals of the pivots.

// Refactor factorises the matrix with the given values, in the order of k.Value,
// and returns how many pivots it replaced. Only the first call allocates. It fails
// if ctx ends, with [ErrNotFinite], or if the factor would not fit in 16 GB.
func (f *Factor) Refactor(ctx context.Context, values []float64, pivots Pivots) (replaced int, err error) {
	if f.layout != nil {
		clear(f.lower)
		if !f.symmetric {
			clear(f.upper)
		}
	} else if err := f.allocate(ctx); err != nil {
		return 0, err
	}
	f.load(values)
	f.pivots, f.replaced = pivots, 0
	if err := f.eliminateThin(ctx); err != nil {
		return 0, err
	}
	var done int32
	for i := range f.panels {
		p := &f.panels[i]
		if err := f.gatherUpdates(ctx, p, f.updates[done:p.updates]); err != nil {
			return 0, err
		}
		f.eliminatePanel(p, 0, int(p.width))
		done = p.updates
	}
	if kernel.FirstNotFinite(f.d) >= 0 || slices.Contains(f.d, 0) {
		return 0, ErrNotFinite
	}
	return f.replaced, nil
}

func (f *Factor) allocate(ctx context.Context) error {
	l, err := newLayout(ctx, &f.pattern, f.tree)
	if err != nil {
		return err
	}
	f.layout = l
	f.separateNegated()
	f.pattern = kernel.CSR{}
	f.lower, f.d = kernel.Aligned(l.size), make([]float64, len(f.tree.order))
	if f.upper = f.lower; !f.symmetric {
		f.upper = kernel.Aligned(l.size)
	}
	f.allocateScratch()
	return nil
}

func (f *Factor) allocateScratch() {
	if len(f.panels) == 0 {
		return
	}
	var width, height int32
	for _, p := range f.panels {
		width, height = max(width, p.width), max(height, p.height)
	}
	f.updater, f.front = kernel.NewUpdater(int(width)), kernel.Aligned(int(stride(height)))
	f.place, f.at, f.inOrder = make([]int32, len(f.d)), make([]int32, height), identity(int(height))
}

// Clone returns a copy of f that shares only what never changes. The latest
// Refactor must have succeeded.
func (f *Factor) Clone() *Factor {
	c := *f
	c.lower, c.d, c.refining = slices.Clone(f.lower), slices.Clone(f.d), nil
	if c.upper = c.lower; !f.symmetric {
		c.upper = slices.Clone(f.upper)
	}
	c.allocateScratch()
	return &c
}

func (f *Factor) load(values []float64) {
	lower, upper := f.lower, f.upper
	plain := len(f.entries) - f.negated
	for _, e := range f.entries[:plain] {
		upper[e.to] = values[e.from]
	}
	for _, e := range f.entries[plain:] {
		upper[e.to] = -values[e.from]
	}
	if !f.symmetric {
		for _, e := range f.entries {
			lower[e.to] = values[f.mirror[e.from]]
		}
	}
}

// pivot records d, or its replacement, as the pivot of column j. It returns the
// reciprocal.
func (f *Factor) pivot(j int, d float64) float64 {
	sign := 1.0
	if f.pivots.Sign != nil {
		sign = f.pivots.Sign[f.tree.order[j]]
	}
	if f.rowSigns != nil {
		sign *= f.rowSigns[f.tree.order[j]]
	}
	if sign*d < f.pivots.Tiny && kernel.Finite(d) {
		d = sign * f.pivots.Replacement
		f.replaced++
	}
	f.d[j] = d
	return 1 / d
}

// eliminateThin finishes the thin columns, and applies each to all later ones.
func (f *Factor) eliminateThin(ctx context.Context) error {
	lower, upper, targets := f.lower, f.upper, f.targets
	for j := range f.thin() {
		if j%stepsPerPoll == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		diagonal, end := f.start[j], f.start[j+1]
		scale := f.pivot(j, lower[diagonal])
		upper[diagonal] = scale
		l, u := lower[diagonal+1:end], upper[diagonal+1:end]
		if f.symmetric {
			for ; len(l) > 0; l, targets = l[1:], targets[len(l):] {
				weight := l[0] * scale
				subtractAt(lower, targets, weight, l)
				l[0] = weight
			}
			continue
		}
		for ; len(l) > 0; l, u, targets = l[1:], u[1:], targets[len(l):] {
			lWeight, uWeight := l[0]*scale, u[0]*scale
			subtractAt(lower, targets, uWeight, l)
			subtractAt(upper, targets, lWeight, u)
			l[0], u[0] = lWeight, uWeight
		}
	}
	return nil
}

func subtractAt(dst []float64, at []int32, weight float64, x []float64) {
	for i, t := range at[:len(x)] {
		dst[t] -= weight * x[i]
	}
}

// view returns a panel's columns from left to right − 1 and its rows from top to
// bottom − 1. The matrix is their transpose, since kernel stores by rows.
func (p *panel) view(values []float64, left, right, top, bottom int) kernel.Dense {
	return kernel.Dense{Rows: right - left, Cols: bottom - top, Stride: int(p.stride), Data: values[int(p.values)+left*int(p.stride)+top:]}
}

func (p *panel) whole(values []float64) kernel.Dense {
	return p.view(values, 0, int(p.width), 0, int(p.height))
}

// gatherUpdates applies to p the earlier panels that have rows among its columns.
func (f *Factor) gatherUpdates(ctx context.Context, p *panel, updates []update) error {
	place := f.place
	for i, row := range f.rowsOf(p) {
		place[row] = int32(i)
	}
	for _, u := range updates {
		if ctx.Err() != nil {
			break
		}
		source := &f.panels[u.source]
		rows := f.rowsOf(source)[u.from:]
		at := f.at[:len(rows)]
		for i, row := range rows {
			at[i] = place[row]
		}
		f.subtract(p, at, source, 0, int(source.width), int(u.from), int(u.to))
	}
	return ctx.Err()
}

// subtract applies the columns left to right − 1 of source to those columns of p
// that are its rows from to to − 1. Its rows from there on are rows at of p.
func (f *Factor) subtract(p *panel, at []int32, source *panel, left, right, from, to int) {
	d, l, u := f.d[int(source.first)+left:], f.lower, f.upper
	for range f.triangles() {
		f.updater.Subtract(p.whole(l), at, source.view(u, left, right, from, to), d, source.view(l, left, right, from, int(source.height)))
		l, u = u, l
	}
}

// narrow is the number of columns that eliminatePanel takes one by one.
const narrow = 4

// eliminatePanel finishes a range of a panel's columns, to which all earlier ones
// have been applied. It halves the range, so that most work is in matrix products.
func (f *Factor) eliminatePanel(p *panel, left, right int) {
	if right-left > narrow {
		middle := left + (right-left+2*narrow-1)/(2*narrow)*narrow
		f.eliminatePanel(p, left, middle)
		f.subtract(p, f.inOrder[middle:], p, left, middle, middle, right)
		f.eliminatePanel(p, middle, right)
		return
	}
	lower, upper := p.whole(f.lower), p.whole(f.upper)
	for j := left; j < right; j++ {
		l, u := lower.Row(j), upper.Row(j)
		scale := f.pivot(int(p.first)+j, l[j])
		for k := j + 1; k < right; k++ {
			kernel.AddScaledTo(lower.Row(k)[k:], lower.Row(k)[k:], -u[k]*scale, l[k:])
			if !f.symmetric {
				kernel.AddScaledTo(upper.Row(k)[k:], upper.Row(k)[k:], -l[k]*scale, u[k:])
			}
		}
		kernel.Scale(l[j+1:], scale)
		if !f.symmetric {
			kernel.Scale(u[j+1:], scale)
		}
		u[j] = scale
	}
}
