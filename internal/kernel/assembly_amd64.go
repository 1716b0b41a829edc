//go:build !purego

package kernel

// These are in the assembly files. portable*.go say what each computes.

func cpuid(leaf uint32) (a, b, c uint32)
func xcr0() uint32

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func squaredDistanceAVX2(x, y []float64) float64

//go:noescape
func combineAVX2(dst []float64, a float64, x []float64, b float64, y []float64)

//go:noescape
func allFiniteAVX2(x []float64) bool

//go:noescape
func positivePartAVX2(dst, x []float64)

//go:noescape
func countNegligibleAVX2(x []float64) (count int, subnormal bool)

//go:noescape
func dot4AVX2(dst *[4]float64, a []float64, stride int, x []float64)

//go:noescape
func addRowsAVX2(dst, a []float64, stride int, rows []uint8, weight []float64)

//go:noescape
func cross4AVX2(dots *[4]float64, sign float64, x, a []float64, stride int, sum []float64, weight *[4]float64)

//go:noescape
func subTileAVX2(c []float64, cStride int, a []float64, aStride int, b []float64)

//go:noescape
func absDotAVX2(x, y []float64) float64

//go:noescape
func rotateAVX2(x, y []float64, c, s float64)

//go:noescape
func transpose4AVX2(dst []float64, dstStride int, a []float64, stride, n int)

//go:noescape
func sparseRowsAVX2(dst, q []float64, start, index []int32, value, x []float64)

//go:noescape
func packScaledAVX2(dst, a []float64, stride, n int, d []float64)

//go:noescape
func subStripAVX2(c []float64, offsets []int, at []int32, a, b []float64, stride, depth int)

//go:noescape
func lowerColumnsAVX2(x []float64, start, rows []int32, values []float64)

//go:noescape
func upperColumnsAVX2(x []float64, start, rows []int32, values []float64)

//go:noescape
func lowerPanelAVX2(x []float64, rows []int32, a []float64, stride, width int, work []float64)

//go:noescape
func upperPanelAVX2(x []float64, rows []int32, a []float64, stride, width int, work []float64)

//go:noescape
func subWideStripAVX512(c []float64, offsets []int, a, b []float64, stride, depth int)
