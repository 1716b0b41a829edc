package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// padded returns a random matrix with NaN in the entries past each row that the
// kernels may read.
func padded(r *rand.Rand, rows, cols int) Dense {
	a := randomDense(r, rows, cols+Overhang, General)
	for i := range rows {
		for j := cols; j < a.Cols; j++ {
			a.Row(i)[j] = math.NaN()
		}
	}
	a.Cols = cols
	return a
}

func TestUpdaterSubtracts(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		r, u := rand.New(rand.NewPCG(1, 1)), NewUpdater(90)
		for trial := range 300 {
			depth, width, height := 1+r.IntN(9), 1+r.IntN(15), r.IntN(70)
			if trial == 0 { // large enough for threads
				depth, width, height = 90, 89, 100
			}
			at, gaps := []int32{int32(r.IntN(3))}, r.Float64()*float64(trial%2)
			for len(at) < width+height {
				at = append(at, at[len(at)-1]+1+int32(r.Float64()+gaps*gaps))
			}
			a, b, d := padded(r, depth, width), padded(r, depth, len(at)), random(r, depth)
			c := randomDense(r, int(at[width-1])+1, int(at[len(at)-1])+1, General)
			want := mat.DenseCopyOf(asMat(c))
			u.Subtract(c, at, a, d, b)
			for i, row := range at[:width] {
				w := want.RawRowView(int(row))
				for j, column := range at {
					for k, scale := range d {
						w[column] -= a.Row(k)[i] * scale * b.Row(k)[j]
					}
					if j < i { // may or may not have changed
						w[column] = c.Row(int(row))[column]
					}
				}
			}
			if !mat.EqualApprox(asMat(c), want, 1e-12) {
				t.Fatalf("wrong at depth %d, for %d of the places %v", depth, width, at)
			}
		}
	})
}

func TestTriangularSolves(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(1, 1))
		for range 300 {
			const n = 30
			height := 1 + r.IntN(n)
			width, stride := 1+r.IntN(height), roundUp(height, 4)
			var rows, allRows []int32
			for _, i := range r.Perm(n)[:height] {
				rows = append(rows, int32(i))
			}
			// The same triangle as a panel, as separate columns, and in full.
			panel, start, values := slices.Repeat([]float64{math.NaN()}, width*stride), []int32{0}, []float64{}
			ones := slices.Repeat([]float64{1}, n)
			l, scale := mat.DenseCopyOf(mat.NewDiagDense(n, ones)), slices.Clone(ones)
			for k := range width {
				column := panel[k*stride:][:stride]
				clear(column[k+copy(column[k:], random(r, height-k)):])
				Scale(column[k:], 0.25)
				allRows, values = append(allRows, rows[k:]...), append(values, column[k:height]...)
				start, scale[rows[k]] = append(start, int32(len(values))), column[k]
				for i := k + 1; i < height; i++ {
					l.Set(int(rows[i]), int(rows[k]), column[i])
				}
			}
			want, work := random(r, n), random(r, stride)
			lower, upper := plusProduct(make([]float64, n), 1, l, want), plusProduct(make([]float64, n), 1, l.T(), want)
			for i := range upper {
				upper[i] /= scale[i]
			}
			check := func(name string, b []float64, solve func(x []float64)) {
				x := random(r, n)
				copy(x, b)
				solve(x)
				checkClose(t, name, x, want)
			}
			check("lower panel", lower, func(x []float64) { SolveLowerPanel(x, rows, panel, stride, width, work) })
			check("upper panel", upper, func(x []float64) { SolveUpperPanel(x, rows, panel, stride, width, work) })
			check("lower columns", lower, func(x []float64) { SolveLowerColumns(x, start, allRows, values) })
			check("upper columns", upper, func(x []float64) { SolveUpperColumns(x, start, allRows, values) })
		}
	})
}
