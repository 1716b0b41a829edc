package matrixfile

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/ineireg/ineireg/internal/proptest"
	"github.com/ineireg/ineireg/internal/text"
)

// Whatever else a table holds, a plan that is read has each row that gives a name and a number.
func TestAPlanLosesNoValue(t *testing.T) {
	cell := rapid.SampledFrom([]string{"", "", "name", "value", "min", "1", "2.5", "other", "inf"})
	proptest.Check(t, func(t *rapid.T) {
		for range 4 {
			var lines []string
			for _, cells := range rapid.SliceOfN(rapid.SliceOfN(cell, 1, 4), 0, 3).Draw(t, "rows") {
				lines = append(lines, strings.Join(cells, ","))
			}
			content := strings.Join(lines, "\n") + rapid.SampledFrom([]string{"", "\na,7\nb,8", "\na,7,\nb,8,9"}).Draw(t, "end")
			o := Options{Totals: No, isName: func(name string) bool { return name == "a" || name == "b" }}
			table, err := Parse(text.FromBytes([]byte(content), MaxFileBytes), ".csv", o)
			if err != nil || len(table.RowLabels) == 0 || table.RowLabels[len(table.RowLabels)-1] != "b" {
				continue
			}
			if rows := len(table.RowLabels); rows < 2 || table.RowLabels[rows-2] != "a" {
				t.Fatalf("%q gave %v", content, table.RowLabels)
			}
		}
	})
}
