package sparse

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/kernel"
)

// twins returns a random matrix of small whole numbers in both forms. Its entries are
// listed backwards, and in two parts.
func twins(r *rand.Rand, rows, cols int) (*kernel.CSR, *mat.Dense) {
	d := mat.NewDense(rows, cols, nil)
	d.Apply(func(int, int, float64) float64 { return float64(r.IntN(2) * (r.IntN(5) - 2)) }, d)
	return Compress(rows, cols, func(add func(i, j int, v float64)) {
		for k, v := range slices.Backward(d.RawMatrix().Data) {
			if v != 0 {
				add(k/cols, k%cols, v/2)
				add(k/cols, k%cols, v/2)
			}
		}
	}), d
}

func wantMatrix(t *testing.T, name string, got *kernel.CSR, want mat.Matrix) {
	t.Helper()
	d := mat.NewDense(got.Rows(), got.Cols, nil)
	for i := range got.Rows() {
		index, value := got.Row(i)
		if !slices.IsSorted(index) || slices.Contains(value, 0) {
			t.Errorf("%s: row %d is %v, %v", name, i, index, value)
		}
		for k, j := range index {
			d.Set(i, int(j), value[k])
		}
	}
	if !mat.Equal(d, want) {
		t.Errorf("%s: got\n%v\nwant\n%v", name, mat.Formatted(d), mat.Formatted(want))
	}
}

func TestBlockOperationsAgreeWithDenseOnes(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 20 {
		a, da := twins(r, 5, 4)
		b, db := twins(r, 5, 4)
		var difference, stacked, beside, gram mat.Dense
		difference.Sub(da, db)
		stacked.Stack(da, db)
		beside.Augment(da, db)
		wantMatrix(t, "Combine", Combine(1, a, -1, b), &difference)
		wantMatrix(t, "Stack", Stack(4, a, b), &stacked)
		wantMatrix(t, "Beside", Beside(a, b), &beside)
		wantMatrix(t, "Submatrix", Submatrix(a, []int{1, 2, 3}, []int{2, 3}), da.Slice(1, 4, 2, 4))

		square := Submatrix(a, []int{0, 1, 2, 3}, []int{0, 1, 2, 3})
		gram.CloneFrom(da.Slice(0, 4, 0, 4))
		if !Symmetric(Combine(1, square, 1, Transpose(square))) || Symmetric(square) != mat.Equal(&gram, gram.T()) {
			t.Error("Symmetric is wrong")
		}

		x := []float64{1, -2, 0, 3}
		sum, terms, sumT, termsT := make([]float64, 5), make([]float64, 5), make([]float64, 5), make([]float64, 5)
		AddProduct(sum, terms, a, x)
		AddTransposedProduct(sumT, termsT, Transpose(a), x)
		for i := range sum {
			var s, size float64
			for j, v := range x {
				s, size = s+da.At(i, j)*v, size+math.Abs(da.At(i, j)*v)
			}
			if sum[i] != s || sumT[i] != s || terms[i] != size || termsT[i] != size {
				t.Errorf("row %d of a product is wrong", i)
			}
		}
	}
}

func TestASubmatrixMayRepeatARow(t *testing.T) {
	var b Builder
	b.Add(0, 0, 1)
	b.Add(1, 1, 2)
	index, value := Submatrix(b.Matrix(2, 2), []int{0, 0}, []int{0, 1}).Row(1)
	if len(index) != 1 || index[0] != 0 || value[0] != 1 {
		t.Errorf("the second row has %v at %v", value, index)
	}
}
