package program

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/text"
)

// StartsMPS reports whether a file with this first word is in the MPS format.
func StartsMPS(word string) bool {
	_, heading := mpsSections[strings.ToUpper(word)]
	return heading || strings.HasPrefix(word, "*")
}

// An mpsSection is a part of the file, from its heading to the next.
type mpsSection struct {
	// read takes the fields of one line of data.
	read func(*mpsReader, []string) error
	// fixed says which of the six fields of the fixed form a line has.
	fixed fixedLayout
	// argument is whether more text may follow the heading on its line.
	argument bool
	// repeats is whether the section may come more than once.
	repeats bool
	// refusal says what the section holds, if that cannot be solved.
	refusal string
}

var mpsSections = map[string]mpsSection{
	// NAME and ENDATA come twice where a file with Q was appended.
	"NAME":     {argument: true, repeats: true},
	"ENDATA":   {repeats: true},
	"OBJSENSE": {read: (*mpsReader).sense, argument: true},
	"OBJSENS":  {read: (*mpsReader).sense, argument: true},
	"OBJNAME":  {read: (*mpsReader).objectiveName, argument: true},
	"ROWS":     {read: (*mpsReader).row, fixed: "xx----"},
	"LAZYCONS": {read: (*mpsReader).row, fixed: "xx----", argument: true, repeats: true},
	"USERCUTS": {read: (*mpsReader).row, fixed: "xx----"},
	"COLUMNS":  {read: (*mpsReader).column, fixed: "-xxx??"},
	"RHS":      {read: (*mpsReader).rightHandSide, fixed: "-?xx??"},
	"RANGES":   {read: (*mpsReader).rowRange, fixed: "-?xx??"},
	"BOUNDS":   {read: (*mpsReader).bound, fixed: "x?x?--"},
	"QUADOBJ":  {read: (*mpsReader).quadratic, fixed: "-xxx??"},
	"QMATRIX":  {read: (*mpsReader).quadratic, fixed: "-xxx??"},
	"QSECTION": {read: (*mpsReader).quadratic, fixed: "-xxx??", argument: true, repeats: true},
	"QCMATRIX": {read: (*mpsReader).quadratic, fixed: "-xxx??", argument: true, repeats: true},

	"CSECTION":   {refusal: "conic constraints", argument: true},
	"SOS":        {refusal: "special ordered sets"},
	"SETS":       {refusal: "special ordered sets"},
	"INDICATORS": {refusal: "indicator constraints"},
	"GENCONS":    {refusal: "general constraints"},
	"PWLOBJ":     {refusal: "a piecewise linear objective"},
	"SCENARIOS":  {refusal: "several scenarios"},
}

// An mpsReader builds a program from the lines of its file.
type mpsReader struct {
	builder
	heading string // of the present section
	section mpsSection
	seen    map[string]bool // the headings so far
	free    bool            // whether some line did not fit the fixed form
	byGLPK  bool
	words   []string                  // of the present line
	split   [len(fixedColumns)]string // its fields in the fixed form

	objective string            // the name of its row, unless there are several
	rows      *index            // see objectiveRow
	sets      map[string]string // for RHS, RANGES and BOUNDS, the name of the set that is used

	constraints, objectiveRows []mpsRow
	lastVariable               int                // that was looked up
	integer                    bool               // whether the lines are between markers of integer variables
	matrices                   map[int]*mpsMatrix // by row
	matrix                     *mpsMatrix         // of the present section
}

// ReadMPS reads an MPS or QPS file, in fixed or free form. Errors give the line.
func ReadMPS(from io.Reader, o Options) (*Program, error) {
	r := &mpsReader{
		builder: newBuilder(text.NewLines(from), o), seen: map[string]bool{},
		rows: newIndex(), sets: map[string]string{}, matrices: map[int]*mpsMatrix{},
	}
	for {
		line, err := r.lines.Next()
		if errors.Is(err, io.EOF) {
			return r.finish()
		}
		if err != nil {
			return nil, err
		}
		if err := r.line(line); err != nil {
			return nil, text.LineErrorf(r.lines.Number, "%w", err)
		}
	}
}

func (r *mpsReader) line(raw []byte) error {
	line, err := decodeLine(raw)
	if err != nil {
		return err
	}
	r.words = slices.AppendSeq(r.words[:0], strings.FieldsSeq(line))
	words := r.words
	if len(words) == 0 {
		return nil
	}
	// An indented line may start with a name such as * or NAME.
	indented := !strings.HasPrefix(line, words[0])
	if words[0][0] == '*' && (!indented || r.section.fixed == "" || words[0] == "*") {
		r.comment(words)
		return nil
	}
	if indented && len(words) > 1 && r.section.fixed != "" { // the usual line
		return r.section.read(r, r.fields(line, words))
	}
	heading := strings.ToUpper(words[0])
	s, known := mpsSections[heading]
	switch {
	case known && len(words) == 1, known && s.argument && (!indented || r.heading == ""):
		return r.begin(heading, s, strings.TrimSpace(strings.TrimSpace(line)[len(words[0]):]))
	case r.heading == "ENDATA":
		r.note("trailer", "the text after ENDATA is ignored")
		return nil
	case r.section.refusal != "":
		return unsupported(r.heading + " states " + r.section.refusal)
	case r.section.read == nil:
		return fmt.Errorf("expected a heading of an MPS file, such as NAME or ROWS, not %s", text.Quote(strings.TrimSpace(line)))
	case r.section.fixed == "":
		return r.section.read(r, []string{strings.TrimSpace(line)})
	case len(words) == 1 && !indented:
		return fmt.Errorf("%s is not a known section", text.Quote(words[0]))
	}
	return r.section.read(r, r.fields(line, words))
}

// comment looks for the sense, which PuLP states in a comment and nowhere else,
// and for the head of a file from GLPK, which loses it.
func (r *mpsReader) comment(words []string) {
	switch {
	case r.heading != "":
	case words[0] == "*SENSE:Maximize":
		r.Maximize = true
		r.note("sense", "the objective is maximised, as this comment says")
	case len(words) == 3 && words[1] == "Non-zeros:":
		r.byGLPK = true
	}
}

// begin starts a section, whose heading is followed by the argument.
func (r *mpsReader) begin(heading string, s mpsSection, argument string) error {
	if r.seen[heading] && !s.repeats {
		return fmt.Errorf("there is a second %s section", heading)
	}
	r.heading, r.section, r.seen[heading] = heading, s, true
	switch heading {
	case "NAME":
		r.Name = cmp.Or(r.Name, argument)
	case "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX":
		return r.beginMatrix(argument)
	case "OBJSENSE", "OBJSENS", "OBJNAME":
		if argument != "" {
			return s.read(r, []string{argument})
		}
	}
	return nil
}
