//go:build !amd64 || purego

package kernel

// Name says which primitives are in use.
func Name() string { return "portable Go" }

func dot(x, y []float64) float64              { return dotGo(x, y) }
func squaredDistance(x, y []float64) float64  { return squaredDistanceGo(x, y) }
func allFinite(x []float64) bool              { return allFiniteGo(x) }
func positivePart(dst, x []float64)           { positivePartGo(dst, x) }
func countNegligible(x []float64) (int, bool) { return countNegligibleGo(x) }

func combine(dst []float64, a float64, x []float64, b float64, y []float64) {
	combineGo(dst, a, x, b, y)
}

func dot4(dst *[4]float64, a []float64, stride int, x []float64) { dot4Go(dst, a, stride, x) }

func addRows(dst, a []float64, stride int, rows []uint8, weight []float64) {
	addRowsGo(dst, a, stride, rows, weight)
}

func cross4(dots *[4]float64, sign float64, x, a []float64, stride int, sum []float64, weight *[4]float64) {
	cross4Go(dots, sign, x, a, stride, sum, weight)
}

func subTile(c []float64, cStride int, a []float64, aStride int, b []float64) {
	subTileGo(c, cStride, a, aStride, b)
}

func absDot(x, y []float64) float64 {
	return absDotGo(x, y)
}

func rotate(x, y []float64, c, s float64) {
	rotateGo(x, y, c, s)
}

func transpose4(dst []float64, dstStride int, a []float64, stride, n int) {
	transpose4Go(dst, dstStride, a, stride, n)
}

func sparseRows(dst, q []float64, start, index []int32, value, x []float64) {
	sparseRowsGo(dst, q, start, index, value, x)
}

func packScaled(dst, a []float64, stride, n int, d []float64) { packScaledGo(dst, a, stride, n, d) }

func subStrip(c []float64, offsets []int, at []int32, a, b []float64, stride, depth int) {
	subStripGo(c, offsets, at, a, b, stride, depth)
}

func lowerColumns(x []float64, start, rows []int32, values []float64) {
	lowerColumnsGo(x, start, rows, values)
}

func upperColumns(x []float64, start, rows []int32, values []float64) {
	upperColumnsGo(x, start, rows, values)
}

func lowerPanel(x []float64, rows []int32, a []float64, stride, width int, work []float64) {
	lowerPanelGo(x, rows, a, stride, width, work)
}

func upperPanel(x []float64, rows []int32, a []float64, stride, width int, work []float64) {
	upperPanelGo(x, rows, a, stride, width, work)
}

func hasWideStrips() bool { return false }

func subWideStrip(_ []float64, _ []int, _, _ []float64, _, _ int) {}
