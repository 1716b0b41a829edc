package browsertest

import (
	_ "embed"
	"fmt"
)

//go:embed labels.js
var labelsScript string

// CheckLabels checks the text in each frame of each figure, at its own width and at that which
// a phone of 390 pixels leaves it. No label may overprint another, be cut off or be missing,
// and a logarithmic axis must keep its exponents when zoomed on the phone. It leaves the figures as they were.
func (tab *Tab) CheckLabels() {
	tab.t.Helper()
	for i := range Eval[int](tab, "document.querySelectorAll('.ineireg-figure').length") {
		tab.Wait(Figure(i) + ".dataset.state === 'drawn'")
		for _, fault := range Eval[[]string](tab, fmt.Sprintf("(figure => {%s\nreturn check(figure)})(%s)", labelsScript, Figure(i))) {
			tab.t.Errorf("figure %d, %s", i, fault)
		}
	}
}
