package nl

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"go/ast"
	goparser "go/parser"
	"go/token"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ineireg/ineireg/internal/program"
	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/model"
)

func read(data []byte, o program.Options) (*model.Model, []string, error) {
	return Read(text.FromBytes(data, text.MaxFileBytes), text.Stdin, o)
}

func solve(t *testing.T, data string) model.Answer {
	t.Helper()
	m, _, err := read([]byte(data), program.Options{})
	if err != nil {
		t.Fatal(err)
	}
	a, err := m.Solve(t.Context(), nil)
	if err != nil || a.Status != ineireg.Converged {
		t.Fatalf("got %s: %s, %v", a.Status, a.Message, err)
	}
	return a
}

// wantPoint compares the first entries.
func wantPoint(t *testing.T, got []float64, want ...float64) {
	t.Helper()
	for j, v := range want {
		if !(math.Abs(got[j]-v) <= 1e-5*max(1, math.Abs(v))) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}

// file writes a text file. Each variable is "name limits", each row "formula | limits" or
// "formula | 5 sides name", and each objective "formula | sense", with formulas as in Go.
func file(variables, rows []string, objectives ...string) string {
	var names []string
	var b strings.Builder
	fmt.Fprintf(&b, "g3 1 1 0\n%d %d %d\n0 0\n0 0\n0 0 0\n0 0\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\nb\n", len(variables), len(rows), len(objectives))
	for _, v := range variables {
		name, limits, _ := strings.Cut(v, " ")
		names = append(names, name)
		fmt.Fprintln(&b, limits)
	}
	b.WriteString("r\n")
	for _, r := range rows {
		_, limits, _ := strings.Cut(r, "| ")
		if fields := strings.Fields(limits); fields[0] == "5" {
			limits = fmt.Sprint("5 ", fields[1], " ", slices.Index(names, fields[2])+1)
		}
		fmt.Fprintln(&b, limits)
	}
	for i, r := range rows {
		source, _, _ := strings.Cut(r, "|")
		fmt.Fprintf(&b, "C%d\n%s", i, prefix(source, names))
	}
	for k, o := range objectives {
		source, sense, _ := strings.Cut(o, "| ")
		fmt.Fprintf(&b, "O%d %s\n%s", k, sense, prefix(source, names))
	}
	return b.String()
}

// prefix writes a formula. A call such as o5(x, 2) names its operator by number.
func prefix(source string, names []string) string {
	var write func(ast.Expr) string
	write = func(e ast.Expr) string {
		switch e := e.(type) {
		case *ast.BasicLit:
			return "n" + e.Value + "\n"
		case *ast.Ident:
			return fmt.Sprintf("v%d\n", slices.Index(names, e.Name))
		case *ast.ParenExpr:
			return write(e.X)
		case *ast.UnaryExpr:
			return "o16\n" + write(e.X)
		case *ast.BinaryExpr:
			code := slices.Index([]token.Token{token.ADD, token.SUB, token.MUL, token.QUO}, e.Op)
			return fmt.Sprintf("o%d\n%s%s", code, write(e.X), write(e.Y))
		}
		call := e.(*ast.CallExpr)
		out := call.Fun.(*ast.Ident).Name + "\n"
		for _, argument := range call.Args {
			out += write(argument)
		}
		return out
	}
	e, err := goparser.ParseExpr(source)
	if err != nil {
		panic(err)
	}
	return write(e)
}

// binaryForm converts a text file without suffixes. A number with a point is a float, and
// any other an integer.
func binaryForm(data string, order binary.ByteOrder) []byte {
	lines := strings.SplitAfter(data, "\n")
	lines[0], lines[5] = "b"+lines[0][1:], "0 0 1 1\n"
	if order == binary.BigEndian {
		lines[5] = "0 0 2 1\n"
	}
	out := bytes.NewBufferString(strings.Join(lines[:10], ""))
	var segment byte
	for _, line := range lines[10:] {
		line, _, _ = strings.Cut(line, "#")
		if line == "" {
			continue
		}
		letter := line[0]
		if letter > '9' {
			segment = letter
		}
		if letter > '9' || segment == 'r' || segment == 'b' {
			out.WriteByte(letter)
			line = line[1:]
		}
		for _, field := range strings.Fields(line) {
			v, _ := strconv.ParseFloat(field, 64)
			var value any = int32(v)
			if strings.Contains(field, ".") {
				value = v
			} else if letter == 's' {
				value = int16(v)
			}
			_ = binary.Write(out, order, value)
		}
	}
	return out.Bytes()
}
