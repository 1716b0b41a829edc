package interior

// units relate a standard form to its program: a variable of the program is x
// times that of the form, a row of the form is row times that of the program, and
// the operator is divided by cost. All are powers of two, so scaling is exact.
type units struct {
	x, row []float64
	cost   []float64 // for each variable and then each row; the same within a block
}

// greater is max for numbers that are not NaN, and faster.
func greater(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}
