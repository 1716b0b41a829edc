package text

import (
	"fmt"
)

// Counted returns a count with its noun, as in "1 link" or "2 links".
func Counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
