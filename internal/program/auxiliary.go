package program

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ineireg/ineireg/internal/text"
)

var (
	glpkSlack = regexp.MustCompile(`^~r_\d+$`)
	cvxpyName = regexp.MustCompile(`^var\d+(\([\d,_ ]*\))*$`)
)

// findAuxiliary lists the variables that a writer added for itself: the slack by which
// it makes an equation of a row with two limits, and CVXPY's for functions such as abs.
// The variable that some add for a constant is fixed, and so sways no selection.
func (b *builder) findAuxiliary() {
	slackRow := map[int32]int32{} // for each candidate, its one row, or −1 once it is ruled out
	for _, e := range b.a {
		name := b.Names[e.J]
		if !strings.HasPrefix(name, "Rg") && name[0] != '~' {
			continue
		}
		_, again := slackRow[e.J]
		named := name == "Rg"+b.RowNames[e.I] || glpkSlack.MatchString(name)
		slackRow[e.J] = e.I
		if again || !named || math.Abs(e.Value) != 1 {
			slackRow[e.J] = -1
		}
	}
	byCVXPY := b.byCVXPY()
	for j, name := range b.Names {
		i, candidate := slackRow[int32(j)]
		isSlack := candidate && i >= 0 && b.RowLower[i] == b.RowUpper[i] && b.Cost[j] == 0
		if isSlack || byCVXPY && cvxpyName.MatchString(name) {
			b.Auxiliary = append(b.Auxiliary, j)
		}
	}
}

// byCVXPY reports whether the file is as CVXPY writes it through HiGHS, with
// numbered rows, and has numbered variables beside named ones.
func (b *builder) byCVXPY() bool {
	if !strings.EqualFold(b.ObjectiveName, "Obj") {
		return false
	}
	for i, name := range b.RowNames {
		if name != "r"+strconv.Itoa(i) {
			return false
		}
	}
	j := slices.IndexFunc(b.Names, cvxpyName.MatchString)
	if j < 0 || !slices.ContainsFunc(b.Names, func(name string) bool { return !cvxpyName.MatchString(name) }) {
		return false
	}
	b.Notes = append(b.Notes, fmt.Sprintf("variables such as %s are taken for CVXPY's own, and take no part in the selection; give each of yours a name", text.Quote(b.Names[j])))
	return true
}
