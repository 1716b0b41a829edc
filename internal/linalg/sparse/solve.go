package sparse

import "github.com/ineireg/ineireg/internal/kernel"

// Solve stores K⁻¹·b in dst, which may be b. The latest Refactor must have
// succeeded.
func (f *Factor) Solve(dst, b []float64) {
	x := dst[:len(f.d)]
	copy(x, b[:len(x)])
	for i, sign := range f.rowSigns {
		x[i] *= sign
	}
	kernel.SolveLowerColumns(x, f.start, f.rows, f.lower)
	for i := range f.panels {
		p := &f.panels[i]
		kernel.SolveLowerPanel(x, f.rowsOf(p), f.lower[p.values:], int(p.stride), int(p.width), f.front)
	}
	for i := len(f.panels) - 1; i >= 0; i-- {
		p := &f.panels[i]
		kernel.SolveUpperPanel(x, f.rowsOf(p), f.upper[p.values:], int(p.stride), int(p.width), f.front)
	}
	kernel.SolveUpperColumns(x, f.start, f.rows, f.upper)
}
