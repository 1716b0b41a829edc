package program

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ineireg/ineireg/internal/text"
)

// An mpsMatrix is the quadratic part of the objective or of a row, as it is listed.
type mpsMatrix struct {
	heading string
	line    int
	entries []mpsEntry
}

type mpsEntry struct {
	Entry
	line int
}

// beginMatrix starts the quadratic part of the named row, or else of the objective.
func (r *mpsReader) beginMatrix(name string) error {
	row := objectiveRow
	if name != "" {
		var err error
		row, err = r.rowIndex(name)
		if err != nil {
			return err
		}
	}
	if r.heading == "QCMATRIX" && row < 0 {
		return fmt.Errorf("QCMATRIX must be followed by the name of a row of type L or G, not %s", text.Quote(name))
	}
	row = max(row, objectiveRow) // several objectives are refused later
	r.matrix = r.matrices[row]
	switch {
	case r.matrix == nil || len(r.matrix.entries) == 0:
		r.matrix = &mpsMatrix{heading: r.heading, line: r.lines.Number}
		r.matrices[row] = r.matrix
	case r.matrix.heading != r.heading:
		return fmt.Errorf("both %s and %s state this quadratic part", r.matrix.heading, r.heading)
	}
	return nil
}

func (r *mpsReader) quadratic(fields []string) error {
	if len(fields) != 3 && len(fields) != 5 {
		return r.misshapen(fields, "two variables and a number")
	}
	for pair := fields[1:]; len(pair) > 0; pair = pair[2:] {
		v, errNumber := parseCoefficient(pair[1])
		i, errFirst := r.lateVariable(fields[0])
		j, errSecond := r.lateVariable(pair[0])
		if err := cmp.Or(errNumber, errFirst, errSecond, r.count()); err != nil {
			return err
		}
		if v != 0 {
			r.matrix.entries = append(r.matrix.entries, mpsEntry{Entry{int32(i), int32(j), v}, r.lines.Number})
		}
	}
	return nil
}

// hessian returns both halves of the Q in ½⟨x, Qx⟩. QUADOBJ lists one half of it,
// QMATRIX both, and QCMATRIX both halves of ½Q. Programs differ on QSECTION, so
// its entries decide.
func (r *mpsReader) hessian(m *mpsMatrix) ([]Entry, error) {
	var q []Entry
	both := m.heading == "QMATRIX" || m.heading == "QCMATRIX" || m.heading == "QSECTION" && r.listsBothHalves(m)
	place := func(e mpsEntry) Entry {
		if both {
			return e.Entry
		}
		return Entry{I: min(e.I, e.J), J: max(e.I, e.J)}
	}
	slices.SortStableFunc(m.entries, func(a, b mpsEntry) int { return byPlace(place(a), place(b)) })
	for k, e := range m.entries {
		if k > 0 && byPlace(place(m.entries[k-1]), place(e)) == 0 {
			r.noteAt(e.line, "summed", "%s is given twice in %s; such entries are added, as in HiGHS and Gurobi", r.describe(e), m.heading)
		}
		if m.heading == "QCMATRIX" {
			e.Value *= 2
		}
		q = append(q, e.Entry)
		if !both && e.I != e.J {
			q = append(q, Entry{e.J, e.I, e.Value})
		}
	}
	q = merged(q)
	if !both {
		return q, nil
	}
	at := func(i, j int32) float64 {
		if k, found := slices.BinarySearchFunc(q, Entry{I: i, J: j}, byPlace); found {
			return q[k].Value
		}
		return 0
	}
	for _, e := range m.entries {
		if at(e.I, e.J) != at(e.J, e.I) {
			return nil, text.LineErrorf(e.line, "%s has no equal one in the other half of Q; QMATRIX and QCMATRIX list both halves, and QUADOBJ one", r.describe(e))
		}
	}
	return q, nil
}

// listsBothHalves reports whether some pair of variables comes in both orders.
func (r *mpsReader) listsBothHalves(m *mpsMatrix) bool {
	slices.SortStableFunc(m.entries, func(a, b mpsEntry) int { return byPlace(a.Entry, b.Entry) })
	for _, e := range m.entries {
		_, mirrored := slices.BinarySearchFunc(m.entries, Entry{I: e.J, J: e.I}, func(a mpsEntry, b Entry) int { return byPlace(a.Entry, b) })
		if mirrored && e.I != e.J {
			r.noteAt(e.line, "halves", "QSECTION lists both halves of Q, and is read as QMATRIX; HiGHS and Gurobi would add the halves, which doubles %s", r.describe(e))
			return true
		}
	}
	return false
}

func (r *mpsReader) describe(e mpsEntry) string {
	return fmt.Sprintf("the entry for %s and %s", text.Quote(r.Names[e.I]), text.Quote(r.Names[e.J]))
}
