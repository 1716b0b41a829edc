//go:build !purego

package kernel

// These choose the assembly. Only tests change them.
var useAVX2, useAVX512 = supportsAVX2(), supportsAVX512()

// supportsAVX2 reports whether the processor has AVX2 and FMA, and the
// operating system saves their registers.
func supportsAVX2() bool {
	const (
		fma, osxsave, avx = 1 << 12, 1 << 27, 1 << 28 // leaf 1, ECX
		avx2              = 1 << 5                    // leaf 7, EBX
		xmmAndYmm         = 0b110                     // XCR0
	)
	if leaves, _, _ := cpuid(0); leaves < 7 {
		return false
	}
	if _, _, c := cpuid(1); ^c&(fma|osxsave|avx) != 0 || ^xcr0()&xmmAndYmm != 0 {
		return false
	}
	_, b, _ := cpuid(7)
	return b&avx2 != 0
}

// supportsAVX512 is supportsAVX2 for the foundation of AVX-512.
func supportsAVX512() bool {
	const (
		avx512f     = 1 << 16    // leaf 7, EBX
		masksAndZmm = 0b11100000 // XCR0
	)
	if !supportsAVX2() {
		return false
	}
	_, b, _ := cpuid(7)
	return b&avx512f != 0 && ^xcr0()&masksAndZmm == 0
}

// Name says which primitives are in use.
func Name() string {
	if hasWideStrips() {
		return "AVX2, FMA and AVX-512"
	}
	if useAVX2 {
		return "AVX2 and FMA"
	}
	return "portable Go"
}

// Assembly checks no bounds, so the functions below touch the last entry that
// it will. The vector primitives get slices of equal length from vector.go.

func dot(x, y []float64) float64 {
	if useAVX2 {
		return dotAVX2(x, y)
	}
	return dotGo(x, y)
}

func squaredDistance(x, y []float64) float64 {
	if useAVX2 {
		return squaredDistanceAVX2(x, y)
	}
	return squaredDistanceGo(x, y)
}

func combine(dst []float64, a float64, x []float64, b float64, y []float64) {
	if useAVX2 {
		combineAVX2(dst, a, x, b, y)
		return
	}
	combineGo(dst, a, x, b, y)
}

func allFinite(x []float64) bool {
	if useAVX2 {
		return allFiniteAVX2(x)
	}
	return allFiniteGo(x)
}

func positivePart(dst, x []float64) {
	if useAVX2 {
		positivePartAVX2(dst, x)
		return
	}
	positivePartGo(dst, x)
}

func countNegligible(x []float64) (count int, subnormal bool) {
	if useAVX2 {
		return countNegligibleAVX2(x)
	}
	return countNegligibleGo(x)
}

func dot4(dst *[4]float64, a []float64, stride int, x []float64) {
	if useAVX2 {
		dot4AVX2(dst, a[:3*stride+len(x)], stride, x)
		return
	}
	dot4Go(dst, a, stride, x)
}

// addRows needs the rows in increasing order.
func addRows(dst, a []float64, stride int, rows []uint8, weight []float64) {
	if useAVX2 && len(rows) > 0 {
		last := int(rows[len(rows)-1])
		addRowsAVX2(dst, a[:last*stride+len(dst)], stride, rows, weight[:last+1])
		return
	}
	addRowsGo(dst, a, stride, rows, weight)
}

// cross4 needs lengths that are equal or both multiples of four.
func cross4(dots *[4]float64, sign float64, x, a []float64, stride int, sum []float64, weight *[4]float64) {
	if !useAVX2 {
		cross4Go(dots, sign, x, a, stride, sum, weight)
		return
	}
	n := len(x) &^ 3
	cross4AVX2(dots, sign, x[:n], a[:3*stride+n], stride, sum[:len(sum)&^3], weight)
	if n < len(x) {
		cross4Go(dots, sign, x[n:], a[n:], stride, sum[n:], weight)
	}
}

func subTile(c []float64, cStride int, a []float64, aStride int, b []float64) {
	if useAVX2 {
		const last = tileRows - 1
		subTileAVX2(c[:last*cStride+tileCols], cStride, a[:last*aStride+len(b)/tileCols], aStride, b)
		return
	}
	subTileGo(c, cStride, a, aStride, b)
}

func absDot(x, y []float64) float64 {
	if useAVX2 {
		return absDotAVX2(x, y)
	}
	return absDotGo(x, y)
}

func rotate(x, y []float64, c, s float64) {
	if useAVX2 {
		rotateAVX2(x, y, c, s)
		return
	}
	rotateGo(x, y, c, s)
}

// transpose4 needs an even n > 0.
func transpose4(dst []float64, dstStride int, a []float64, stride, n int) {
	if useAVX2 {
		transpose4AVX2(dst[:(n-1)*dstStride+4], dstStride, a[:3*stride+n], stride, n)
		return
	}
	transpose4Go(dst, dstStride, a, stride, n)
}

func sparseRows(dst, q []float64, start, index []int32, value, x []float64) {
	if useAVX2 {
		sparseRowsAVX2(dst, q, start, index, value, x)
		return
	}
	sparseRowsGo(dst, q, start, index, value, x)
}

// packScaled needs at least one row and one column.
func packScaled(dst, a []float64, stride, n int, d []float64) {
	if useAVX2 {
		packScaledAVX2(dst[:roundUp(n, stripRows)*len(d)], a[:(len(d)-1)*stride+n], stride, n, d)
		return
	}
	packScaledGo(dst, a, stride, n, d)
}

// subStrip needs offsets that do not decrease, and reads stripCols columns of b.
func subStrip(c []float64, offsets []int, at []int32, a, b []float64, stride, depth int) {
	if useAVX2 {
		last := offsets[len(offsets)-1] + int(at[len(at)-1])
		subStripAVX2(c[:last+1], offsets, at, a, b[:(depth-1)*stride+stripCols], stride, depth)
		return
	}
	subStripGo(c, offsets, at, a, b, stride, depth)
}

func hasWideStrips() bool { return useAVX2 && useAVX512 }

// subWideStrip is subStrip for two strips whose columns are the first of c. It gives the same bits.
func subWideStrip(c []float64, offsets []int, a, b []float64, stride, depth int) {
	subWideStripAVX512(c[:offsets[len(offsets)-1]+2*stripCols], offsets, a, b[:(depth-1)*stride+2*stripCols], stride, depth)
}

func lowerColumns(x []float64, start, rows []int32, values []float64) {
	if useAVX2 {
		lowerColumnsAVX2(x, start, rows, values)
		return
	}
	lowerColumnsGo(x, start, rows, values)
}

func upperColumns(x []float64, start, rows []int32, values []float64) {
	if useAVX2 {
		upperColumnsAVX2(x, start, rows, values)
		return
	}
	upperColumnsGo(x, start, rows, values)
}

func lowerPanel(x []float64, rows []int32, a []float64, stride, width int, work []float64) {
	if useAVX2 {
		lowerPanelAVX2(x, rows, a[:(width-1)*stride+len(work)], stride, width, work)
		return
	}
	lowerPanelGo(x, rows, a, stride, width, work)
}

func upperPanel(x []float64, rows []int32, a []float64, stride, width int, work []float64) {
	if useAVX2 {
		upperPanelAVX2(x, rows, a[:(width-1)*stride+len(work)], stride, width, work)
		return
	}
	upperPanelGo(x, rows, a, stride, width, work)
}
