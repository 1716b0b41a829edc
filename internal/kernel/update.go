package kernel

// An Updater subtracts products from the blocks of a sparse factor.
type Updater struct {
	packed  []float64 // D·A, in groups of stripRows columns that each have no gaps
	offsets []int     // of the rows of C, filled up to a whole group

	c  []float64
	at []int32
	b  Dense
}

// Overhang is how many entries past its end a row of B must be readable.
const Overhang = stripCols - 1

// NewUpdater returns an Updater for matrices A of up to size rows and columns.
func NewUpdater(size int) *Updater {
	whole := roundUp(size, stripRows)
	return &Updater{packed: Aligned(size * whole), offsets: make([]int, whole)}
}

// Subtract takes entry (i, j) of Aᵀ·diag(d)·B from entry (at[i], at[j]) of C, for
// all j ≥ i, and perhaps for some j < i. at must increase, and A has no more
// columns than B. C may share storage with them, but no entry.
func (u *Updater) Subtract(c Dense, at []int32, a Dense, d []float64, b Dense) {
	u.offsets = u.offsets[:roundUp(a.Cols, stripRows)]
	for i := range u.offsets {
		u.offsets[i] = int(at[min(i, a.Cols-1)]) * c.Stride
	}
	packScaled(u.packed[:len(u.offsets)*a.Rows], a.Data, a.Stride, a.Cols, d[:a.Rows])
	u.c, u.at, u.b = c.Data, at[:b.Cols], b
	products := a.Rows * a.Cols * b.Cols
	if products < sharedProducts {
		u.subtractStrips(0, b.Cols)
		return
	}
	job{owner: u, tasks: min(maxThreads, 2*products/sharedProducts), do: func(j job, task int) {
		u := j.owner.(*Updater)
		strips := (len(u.at) + stripCols - 1) / stripCols
		u.subtractStrips(task*strips/j.tasks*stripCols, min(len(u.at), (task+1)*strips/j.tasks*stripCols))
	}}.run()
}

// subtractStrips does a range of the columns of B. A strip of them stays in the
// first-level cache while all of A passes.
func (u *Updater) subtractStrips(from, to int) {
	for j := from; j < to; j += stripCols {
		if wide := 2 * stripCols; hasWideStrips() && j+wide <= to && int(u.at[j+wide-1]-u.at[j]) < wide {
			rows := min(len(u.offsets), j+wide)
			subWideStrip(u.c[u.at[j]:], u.offsets[:rows], u.packed[:rows*u.b.Rows], u.b.Data[j:], u.b.Stride, u.b.Rows)
			j += stripCols
			continue
		}
		rows := min(len(u.offsets), j+stripCols)
		subStrip(u.c, u.offsets[:rows], u.at[j:min(to, j+stripCols)], u.packed[:rows*u.b.Rows], u.b.Data[j:], u.b.Stride, u.b.Rows)
	}
}
