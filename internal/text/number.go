package text

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// Number reads a decimal number such as -1.5 or 2e3, or an infinity such as inf
// or -Infinity. A number too large for a float is infinite. Go's own spellings,
// as in 0x10 and 1_000, are no numbers, and neither is NaN.
func Number(s string) (float64, bool) {
	for i := range len(s) {
		if c := s[i]; c == '_' || c == 'x' || c == 'X' {
			return 0, false
		}
	}
	v, err := strconv.ParseFloat(s, 64)
	if math.IsNaN(v) || err != nil && !errors.Is(err, strconv.ErrRange) {
		return 0, false
	}
	return v, true
}

// FiniteNumber is [Number] without the infinities.
func FiniteNumber(s string) (float64, bool) {
	v, ok := Number(s)
	if math.IsInf(v, 0) {
		return 0, false
	}
	return v, ok
}

var fortranSpelling = strings.NewReplacer("D", "e", "d", "e", "−", "-")

// FortranNumber is [Number] for the formats that Fortran programs write. It
// also reads 1.5D+00, and the minus sign of typeset text.
func FortranNumber(s string) (float64, bool) {
	if v, ok := Number(s); ok {
		return v, true
	}
	return Number(fortranSpelling.Replace(s))
}
