package charts

import (
	"cmp"
	"fmt"
	"os"
	"reflect"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/charts/internal/gonb"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// Show displays each value in the cell of a GoNB notebook, and returns once the
// notebook has it. A value is a [Block], an [ineireg.Result], an
// [ineireg.State], a mat.Matrix, a []float64, or anything that fmt can print.
//
// Outside a notebook, Show prints text and tables on standard output. It saves
// a figure as a web page in the temporary directory, and prints the path.
//
// What cannot be shown is reported on standard error.
func Show(values ...any) {
	for _, v := range values {
		if err := show(v); err != nil {
			fmt.Fprintln(os.Stderr, "charts: cannot show the value:", err)
		}
	}
}

func show(v any) error {
	if isNil(v) {
		return errNil
	}
	b, kernel := asBlock(v), gonb.Current()
	if kernel == nil {
		return showOutside(b)
	}
	bundle, err := bundleOf(b)
	if err != nil {
		return err
	}
	awaitPrinted()
	if err := kernel.Send("", bundle); err != nil {
		return err
	}
	kernel.Flush()
	return nil
}

// awaitPrinted lets the text that was printed so far reach the notebook before
// a new display, which travels by another pipe.
func awaitPrinted() { time.Sleep(20 * time.Millisecond) }

// sentECharts is set once this cell has sent the local copy of ECharts.
var sentECharts atomic.Bool

func bundleOf(b Block) (gonb.Bundle, error) {
	var d document
	if err := d.block(b); err != nil {
		return nil, err
	}
	if len(d.previews) == 0 {
		text, _ := plainText(b)
		return gonb.Bundle{"text/html": d.body.String(), "text/plain": text}, nil
	}
	library, err := localECharts()
	if err != nil {
		return nil, err
	}
	if !sentECharts.Swap(true) {
		d.raw(library)
	}
	d.raw(script())
	return gonb.Bundle{"text/html": d.body.String(), "image/png": d.previews[0], "text/plain": describe(b)}, nil
}

// describe returns the words that stand in for b where no picture can show: its
// title, and where its marks are.
func describe(b Block) string {
	words := cmp.Or(titleOf(b), "Figure")
	if t, ok := reflect.Indirect(reflect.ValueOf(b)).Interface().(Trajectories); ok {
		for _, m := range t.Marks {
			words += fmt.Sprintf("; %s at (%.4f, %.4f)", m.Name, m.X, m.Y)
		}
	}
	return oneLine(words)
}

func showOutside(b Block) error {
	if text, complete := plainText(b); complete {
		_, err := fmt.Println(text)
		return err
	}
	data, err := page(b)
	if err != nil {
		return err
	}
	file, err := os.CreateTemp("", "ineireg-*.html")
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	if err := cmp.Or(err, file.Close()); err != nil {
		return err
	}
	_, err = fmt.Printf("%s: not in a notebook, so saved as %s\n", describe(b), file.Name())
	return err
}

// plainText returns the text of b, and whether that is all of it.
func plainText(b Block) (text string, complete bool) {
	if isNil(b) {
		return "", false
	}
	switch b := reflect.Indirect(reflect.ValueOf(b)).Interface().(type) {
	case Figure:
		return "", false
	case Page:
		return plainText(append(Row{Heading(b.Title)}, b.Blocks...))
	case Row:
		parts := make([]string, len(b))
		for i, part := range b {
			if parts[i], complete = plainText(part); !complete {
				return "", false
			}
		}
		return strings.TrimSpace(strings.Join(parts, "\n\n")), true
	case List:
		return "- " + strings.Join(b, "\n- "), true
	case Files:
		return strings.Join(b, " "), true
	default:
		return fmt.Sprint(b), true
	}
}

func asBlock(v any) Block {
	switch v := v.(type) {
	case Block:
		return v
	case string:
		return Text(v)
	case error:
		return Code("error: " + v.Error())
	case *ineireg.Result:
		return asBlock(*v)
	case ineireg.Result:
		return Table{Caption: v.Message, Rows: [][]any{
			{"status", v.Status}, {"x", abridge(v.X)}, {"error estimate", fmt.Sprintf("%.2g", v.ErrorEstimate)},
			{"residual", fmt.Sprintf("%.2g", v.Residual)}, {"evaluations", v.Evaluations},
		}}
	case ineireg.State:
		return Table{Rows: [][]any{
			{"iterations", v.K}, {"x", abridge(v.X)}, {"mean ȳ", abridge(v.Mean)}, {"λ", v.Step}, {"η", v.Eta}, {"α", v.Alpha},
		}}
	case []float64:
		return Code(abridge(v))
	case mat.Matrix:
		return matrixTable(v)
	case float64:
		return Code(formatCell(v))
	}
	return Code(fmt.Sprintf("%+v", v))
}

// abridge writes a vector, or the start of a long one.
func abridge(x []float64) string {
	const most = 30
	if len(x) <= most {
		return formatCell(x)
	}
	return strings.TrimSuffix(formatCell(x[:most]), ")") + ", … " + strconv.Itoa(len(x)) + " entries)"
}

func matrixTable(m mat.Matrix) Table {
	rows, columns := m.Dims()
	shownRows, shownColumns := min(rows, 30), min(columns, 30)
	var t Table
	if shownRows < rows || shownColumns < columns {
		t.Caption = fmt.Sprintf("The first %d × %d entries of %d × %d.", shownRows, shownColumns, rows, columns)
	}
	for i := range shownRows {
		var row []any
		for j := range shownColumns {
			row = append(row, m.At(i, j))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}
