package program

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/ineireg/ineireg/internal/text"
)

// The name of a row stands for an index into the constraints, or for one of these.
const (
	unusedRow    = -1 // a further row of type N, or a cut
	objectiveRow = -2 // and objectiveRow − k is objective k
)

const marker = "'MARKER'"

// In an mpsRow, a number that the file has not given is NaN.
type mpsRow struct {
	kind       byte
	rhs, width float64
	lastColumn int // that has an entry in this row
}

func newRow(kind byte) mpsRow { return mpsRow{kind, math.NaN(), math.NaN(), -1} }

func (r *mpsReader) sense(fields []string) error {
	switch strings.ToUpper(fields[0]) {
	case "MAX", "MAXIMIZE", "MAXIMISE", "MAXIMUM":
		r.Maximize = true
	case "MIN", "MINIMIZE", "MINIMISE", "MINIMUM":
		r.Maximize = false
	default:
		return fmt.Errorf("the sense must be MIN or MAX, not %s", text.Quote(fields[0]))
	}
	return nil
}

func (r *mpsReader) objectiveName(fields []string) error {
	if r.seen["COLUMNS"] {
		return errors.New("OBJNAME must come before COLUMNS")
	}
	if r.namedObjective() == objectiveRow {
		r.rows.set(r.objective, unusedRow)
		r.objectives, r.objectiveRows = nil, nil
	}
	r.objective = fields[0]
	if r.namedObjective() == unusedRow {
		return r.objectiveRow(r.objective, nil)
	}
	return nil
}

// namedObjective returns what the objective's name stands for, or 0 if it is no row's.
func (r *mpsReader) namedObjective() int {
	i, _ := r.rows.get(r.objective)
	return i
}

func (r *mpsReader) row(fields []string) error {
	kind := strings.ToUpper(fields[0])
	ranked := kind == "N" && len(fields) == 2+len(attributes)
	if len(fields) != 2 && !ranked {
		return r.misshapen(fields, "a type and a name")
	}
	if _, ok := r.rows.get(fields[1]); ok {
		return fmt.Errorf("there is a second row named %s", text.Quote(fields[1]))
	}
	name, err := newName(fields[1], r.rows.count(), "rows")
	switch {
	case err != nil:
		return err
	case ranked:
		return r.objectiveRow(name, fields[2:])
	case kind == "N" && len(r.objectives) == 0 && (r.objective == "" || r.objective == name):
		r.objective = name
		return r.objectiveRow(name, nil)
	case kind == "N":
		r.rows.set(name, unusedRow)
		r.note("unused", "only one row of type N is the objective; the others are left out")
	case kind != "L" && kind != "G" && kind != "E":
		return fmt.Errorf("the type of a row must be N, L, G or E, not %s", text.Quote(fields[0]))
	case r.heading == "USERCUTS":
		r.rows.set(name, unusedRow)
		r.note("cuts", cutsNote)
	default:
		r.rows.set(name, len(r.constraints))
		r.RowNames, r.constraints = append(r.RowNames, name), append(r.constraints, newRow(kind[0]))
	}
	return nil
}

const cutsNote = "user cuts are left out, as in CPLEX; Gurobi would apply them"

// objectiveRow adds an objective, with the numbers that rank it among several.
func (r *mpsReader) objectiveRow(name string, numbers []string) error {
	k, err := r.addObjective(name)
	if err != nil {
		return err
	}
	r.rows.set(name, objectiveRow-k)
	r.objectiveRows = append(r.objectiveRows, newRow('N'))
	for i, number := range numbers {
		v, err := parseCoefficient(number)
		if err != nil {
			return err
		}
		r.setAttribute(&r.objectives[k], attributes[i], v)
	}
	return nil
}

func (r *mpsReader) column(fields []string) error {
	if last := len(fields) - 1; last > 0 && fields[last-1] == marker {
		if r.integer = fields[last] == "'INTORG'"; !r.integer && fields[last] != "'INTEND'" {
			return unsupported("there is a marker " + text.Quote(fields[last]))
		}
		return nil
	}
	if len(fields) != 3 && len(fields) != 5 {
		return r.misshapen(fields, "a variable, then one or two rows, each with a number")
	}
	j := len(r.Names) - 1
	if j < 0 || r.Names[j] != fields[0] {
		j++
		if err := r.beginColumn(fields[0]); err != nil {
			return err
		}
	}
	return r.eachRow(fields[1:], func(i int, row *mpsRow, name, number string) error {
		if row.lastColumn == j {
			return fmt.Errorf("the variable %s has a second entry in the row %s", text.Quote(fields[0]), text.Quote(name))
		}
		row.lastColumn = j
		v, err := parseCoefficient(number)
		switch {
		case err != nil || v == 0:
			return err
		case i <= objectiveRow:
			o := &r.objectives[objectiveRow-i]
			o.Terms = append(o.Terms, Term{j, v})
		default:
			r.addEntry(i, j, v)
		}
		return r.count()
	})
}

func (r *mpsReader) beginColumn(name string) error {
	count := len(r.Names)
	j, err := r.variable(name)
	switch {
	case err != nil:
		return err
	case j < count:
		return fmt.Errorf("the variable %s came earlier; all its lines must stand together", text.Quote(name))
	case r.integer:
		return r.makeInteger(j)
	}
	return nil
}

// lateVariable finds a variable in a section after COLUMNS, which may bring new ones.
func (r *mpsReader) lateVariable(name string) (int, error) {
	// Most files keep the order of COLUMNS, and a look-up costs far more than a guess.
	for j := r.lastVariable; j < min(r.lastVariable+2, len(r.Names)); j++ {
		if r.Names[j] == name {
			r.lastVariable = j
			return j, nil
		}
	}
	if j, ok := r.columns.get(name); ok {
		r.lastVariable = j
		return j, nil
	}
	r.note("late", "COLUMNS has no variable %s, so it is added, as in HiGHS; other solvers refuse or ignore it", text.Quote(name))
	return r.variable(name)
}

func (r *mpsReader) rightHandSide(fields []string) error {
	return r.rowNumbers(fields, func(row *mpsRow) *float64 { return &row.rhs })
}

func (r *mpsReader) rowRange(fields []string) error {
	return r.rowNumbers(fields, func(row *mpsRow) *float64 { return &row.width })
}

// rowNumbers reads a line of RHS or RANGES into the place that each row has for it.
func (r *mpsReader) rowNumbers(fields []string, place func(*mpsRow) *float64) error {
	if len(fields) < 2 || len(fields) > 5 {
		return r.misshapen(fields, "the name of a set, then one or two rows, each with a number")
	}
	named := len(fields) % 2
	used := r.usesSet(fields[:named])
	return r.eachRow(fields[named:], func(i int, row *mpsRow, name, number string) error {
		parse := parseLimit
		if i <= objectiveRow {
			parse = parseCoefficient
		}
		v, err := parse(number)
		if err != nil || !used {
			return err
		}
		if old := *place(row); !math.IsNaN(old) && old != v {
			return fmt.Errorf("%s has both %v and %v for the row %s", r.heading, old, v, text.Quote(name))
		}
		*place(row) = v
		if i <= objectiveRow && r.heading == "RHS" && v != 0 {
			r.note("constant", "the objective's constant is %v, minus its right-hand side, as in HiGHS, Gurobi and CPLEX; lp_solve and GLPK would take %v", -v, v)
		}
		return nil
	})
}

// usesSet reports whether a line counts, given the name of its set if it has
// one. A file may hold several sets, of which the first is the model's.
func (r *mpsReader) usesSet(name []string) bool {
	if len(name) == 0 {
		return true
	}
	first, ok := r.sets[r.heading]
	if !ok {
		first, r.sets[r.heading] = name[0], name[0]
	}
	if name[0] != first {
		r.note(r.heading, "%s has several sets; only the first, %s, is used", r.heading, text.Quote(first))
	}
	return name[0] == first
}

func (r *mpsReader) bound(fields []string) error {
	kind, needs := strings.ToUpper(fields[0]), 2 // a variable and a number
	switch kind {
	case "LO", "UP", "FX", "LI", "UI", "SC", "SI":
	case "FR", "MI", "PL", "BV":
		// These need no number, but some programs write one.
		if _, isVariable := r.columns.get(fields[len(fields)-1]); len(fields) < 3 || len(fields) == 3 && (isVariable || !r.isName(fields[1])) {
			needs = 1
		}
	default:
		return fmt.Errorf("the type of a bound must be LO, UP, FX, FR, MI, PL, BV, LI or UI, not %s", text.Quote(fields[0]))
	}
	at := len(fields) - needs
	if at != 1 && at != 2 {
		return r.misshapen(fields, "a type, the name of a set, a variable and a number")
	}
	var v float64
	var err error
	if needs == 2 {
		v, err = parseLimit(fields[at+1])
	}
	if err != nil || !r.usesSet(fields[1:at]) {
		return err
	}
	j, err := r.lateVariable(fields[at])
	if err != nil {
		return err
	}
	line, none, inf := r.lines.Number, math.NaN(), math.Inf(1)
	switch kind {
	case "LO", "LI":
		r.setBounds(line, j, v, none)
	case "UP", "UI":
		r.setBounds(line, j, none, v)
	case "FX":
		r.setBounds(line, j, v, v)
	case "FR":
		r.setBounds(line, j, -inf, inf)
	case "MI":
		r.setBounds(line, j, -inf, none)
	case "PL":
		r.setBounds(line, j, none, inf)
	case "BV":
		r.setBounds(line, j, 0, 1)
	default:
		return unsupported("the variable " + text.Quote(fields[at]) + " is semi-continuous")
	}
	if kind == "BV" || kind == "LI" || kind == "UI" {
		return r.makeInteger(j)
	}
	return nil
}

// eachRow visits pairs of a row's name and a number, and skips unused rows.
func (r *mpsReader) eachRow(pairs []string, visit func(i int, row *mpsRow, name, number string) error) error {
	for ; len(pairs) > 0; pairs = pairs[2:] {
		i, err := r.rowIndex(pairs[0])
		switch {
		case err != nil:
		case i == unusedRow:
			_, err = parseNumber(pairs[1])
		case i <= objectiveRow:
			err = visit(i, &r.objectiveRows[objectiveRow-i], pairs[0], pairs[1])
		default:
			err = visit(i, &r.constraints[i], pairs[0], pairs[1])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *mpsReader) rowIndex(name string) (int, error) {
	if i, ok := r.rows.get(name); ok {
		return i, nil
	}
	return 0, fmt.Errorf("ROWS has no row %s", text.Quote(name))
}

func (r *mpsReader) misshapen(fields []string, want string) error {
	return fmt.Errorf("a line of %s needs %s, not %s", r.heading, want, text.Quote(strings.Join(fields, " ")))
}
