package routeflow

import (
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/traffic/network"
)

// A hessian is the derivative of the least norm's flows by the multipliers, formed
// and factorised. With many routes that costs as much as a few products, where
// conjugate gradients take thousands.
//
// Flow that moves between the routes of a pair is a circulation. Its change on
// the links of a spanning forest follows from that on the others, so only those
// others need a multiplier, and a row here.
type hessian struct {
	row    []int32 // by slot, or none
	slots  []int32 // by row
	matrix []float64
	pivots []int
}

// newHessian chooses the rows for the route sets. It returns nil if there are too many.
func newHessian(s *leastNorm) *hessian {
	varies := make([]bool, len(s.targets))
	for _, set := range s.choices {
		for _, route := range set.routes {
			for _, slot := range route.slots {
				varies[slot] = true
			}
		}
	}
	h := &hessian{row: slices.Repeat([]int32{network.None}, len(s.targets))}
	forest := newForest(len(s.IDs))
	for a, slot := range s.slot { // links without a multiplier come first, since they can have no row
		if int(slot) == len(s.targets) && s.Curves[a].Constant() {
			forest.join(s.Tail[a], s.Head[a])
		}
	}
	for a, slot := range s.slot {
		if int(slot) < len(s.targets) && varies[slot] && !forest.join(s.Tail[a], s.Head[a]) {
			h.row[slot], h.slots = int32(len(h.slots)), append(h.slots, slot)
		}
	}
	if len(h.slots) > maxRows {
		return nil
	}
	h.pivots = make([]int, len(h.slots))
	return h
}

// A forest holds disjoint sets of nodes, each node with its parent.
type forest []int32

func newForest(n int) forest {
	f := make(forest, n)
	for i := range f {
		f[i] = int32(i)
	}
	return f
}

func (f forest) root(i int32) int32 {
	for ; f[i] != i; i = f[i] {
		f[i] = f[f[i]]
	}
	return i
}

// join reports whether the nodes were apart.
func (f forest) join(i, j int32) bool {
	i, j = f.root(i), f.root(j)
	f[i] = j
	return i != j
}

// An entry is a nonzero of a vector by row.
type entry struct {
	row   int32
	value float64
}

// addOuter adds weight·vvᵀ to one triangle or the other, for each pair of rows.
func (h *hessian) addOuter(weight float64, v []entry) {
	n := len(h.slots)
	for i, p := range v {
		row, w := h.matrix[int(p.row)*n:][:n], weight*p.value
		for _, q := range v[:i+1] {
			row[q.row] += w * q.value
		}
	}
}

// form adds up, for each route set, the weighted covariance of its used routes. It
// measures them from the heaviest, which leaves few entries and no cancellation.
func (h *hessian) form(choices []*routeSet) {
	n := len(h.slots)
	h.matrix = network.Zeros(h.matrix, n*n)
	work, sum := make([]float64, n), make([]float64, n)
	var base, rows, touched []int32
	var v []entry
	// gather moves the nonzeros of dense, at the given rows, to v.
	gather := func(dense []float64, rows []int32) {
		for _, r := range rows {
			if dense[r] != 0 {
				v, dense[r] = append(v, entry{r, dense[r]}), 0
			}
		}
	}
	for _, set := range choices {
		if len(set.used) < 2 {
			continue
		}
		base, touched = h.rows(base[:0], set.heaviest()), touched[:0]
		var weight float64
		for _, route := range set.used {
			rows, v, weight = h.rows(rows[:0], route), v[:0], weight+route.weight
			network.AddAt(work, rows, 1)
			network.AddAt(work, base, -1)
			gather(work, rows)
			gather(work, base)
			h.addOuter(route.weight, v)
			for _, e := range v {
				if sum[e.row] == 0 {
					touched = append(touched, e.row)
				}
				sum[e.row] += route.weight * e.value
			}
		}
		v = v[:0]
		gather(sum, touched)
		h.addOuter(-1/weight, v)
	}
	for i := range n {
		for j := range i {
			h.matrix[i*n+j] += h.matrix[j*n+i]
			h.matrix[j*n+i] = h.matrix[i*n+j]
		}
	}
}

// rows appends those of a route's links.
func (h *hessian) rows(dst []int32, route *route) []int32 {
	for _, slot := range route.slots {
		if r := h.row[slot]; r != network.None {
			dst = append(dst, r)
		}
	}
	return dst
}

// solve returns the x by slot with (H + damping·diagonal)·x = b, or zeros if that
// matrix is singular.
func (h *hessian) solve(choices []*routeSet, b, diagonal []float64, damping float64) []float64 {
	h.form(choices)
	n := len(h.slots)
	x, reduced := make([]float64, len(b)), make([]float64, n)
	for r, slot := range h.slots {
		h.matrix[r*n+r] += damping * diagonal[slot]
		reduced[r] = b[slot]
	}
	if n > 0 && kernel.FactorLU(h.matrix, h.pivots) {
		kernel.SolveLU(reduced, h.matrix, h.pivots)
		for r, slot := range h.slots {
			x[slot] = reduced[r]
		}
	}
	return x
}
