//go:build !js

package matrixfile

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

// workbook has a sheet for each list of rows, and then the changes of edit.
func workbook(t testing.TB, edit func(*excelize.File) error, sheets ...[][]any) string {
	t.Helper()
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	book := excelize.NewFile()
	for k, rows := range sheets {
		name := fmt.Sprint("Sheet", k+1)
		_, err := book.NewSheet(name)
		check(err)
		for i := range rows {
			check(book.SetSheetRow(name, fmt.Sprint("B", i+2), &rows[i]))
		}
	}
	if edit != nil {
		check(edit(book))
	}
	data, err := book.WriteToBuffer()
	check(err)
	return data.String()
}

// archive declares one file of this size, and holds none of it.
func archive(t *testing.T, name string, size uint64) string {
	t.Helper()
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	if _, err := w.CreateRaw(&zip.FileHeader{Name: name, Method: zip.Deflate, UncompressedSize64: size}); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestWorkbooks(t *testing.T) {
	table := [][]any{{"My game"}, {}, {nil, "L", "R"}, {"U", 0.123456789012345, -2}, {"D", "1/4", 1234.5}}
	const values = "0.123456789012345 -2; 0.25 1234.5"
	formatted := func(format string) func(*excelize.File) error {
		return func(book *excelize.File) error {
			style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
			if err != nil {
				return err
			}
			return book.SetCellStyle("Sheet1", "C5", "D6", style)
		}
	}
	builtIn := func(format int) func(*excelize.File) error {
		return func(book *excelize.File) error {
			style, err := book.NewStyle(&excelize.Style{NumFmt: format})
			return errors.Join(err, book.SetCellStyle("Sheet1", "D6", "D6", style))
		}
	}
	saved := func(value int, toBeCalculated bool) func(*excelize.File) error {
		return func(book *excelize.File) error {
			return errors.Join(book.SetCellValue("Sheet1", "C2", value), book.SetCellFormula("Sheet1", "C2", "B2-1"),
				book.SetCalcProps(&excelize.CalcPropsOptions{FullCalcOnLoad: &toBeCalculated}))
		}
	}
	twoSheets := workbook(t, nil, [][]any{{"Read me"}}, table, [][]any{{7, 8}})
	checkPayoffs(t, []payoffCase{
		{workbook(t, nil, table), guess, values, ""},
		{workbook(t, formatted(`#,##0.0 "kg";(#,##0)`), table), guess, values, ""},
		{workbook(t, formatted("0%"), table), guess, values, ""},
		{workbook(t, formatted("# ?/?"), table), guess, values, ""},
		{workbook(t, formatted("d/m"), table), guess, "", "=1/3"},
		{workbook(t, nil, [][]any{{1, 2}, {3, time.Date(2025, 1, 3, 0, 0, 0, 0, time.UTC)}}), guess, "", "row 3, column 3 is a date"},
		{workbook(t, formatted(`[$-411]m"月"d"日"`), table), guess, "", "=1/3"},
		{workbook(t, builtIn(56), table), guess, "", "=1/3"},
		{workbook(t, builtIn(4), table), guess, values, ""},
		{workbook(t, func(b *excelize.File) error { return b.SetCellFormula("Sheet1", "D2", "B2+1") }, [][]any{{1, 2}}), guess, "", `"=B2+1" has no saved value`},
		{workbook(t, func(b *excelize.File) error { return b.SetCellFormula("Sheet1", "A2", "1") }, [][]any{{1, 2}}), guess, "", "row 2, column 1: the formula"},
		{workbook(t, saved(0, true), [][]any{{1, 2}}), guess, "", "placeholder"},
		{workbook(t, saved(0, false), [][]any{{1, 2}}), guess, "1 0", ""},
		{workbook(t, saved(5, true), [][]any{{1, 2}}), guess, "1 5", ""},
		{workbook(t, func(b *excelize.File) error { return b.SetRowVisible("Sheet1", 6, false) }, table), guess, values, "row 6 is hidden"},
		{workbook(t, func(b *excelize.File) error { return b.SetColVisible("Sheet1", "D:H", false) }, table), guess, values, "column 4 is hidden"},
		{workbook(t, func(b *excelize.File) error { return b.SetColVisible("Sheet1", "E:H", false) }, table), guess, values, ""},
		{workbook(t, nil, [][]any{{3, true}, {false, 2}}), guess, "3 1; 0 2", "row 2, column 3 is TRUE or FALSE"},
		{workbook(t, nil, [][]any{{"3,3", "0,5"}, {"5,0", "1,1"}}), guess, "", "general-sum"},
		{twoSheets, guess, values, "--sheet"},
		{twoSheets, Options{Sheet: "sheet3"}, "7 8", ""},
		{twoSheets, Options{Sheet: "other"}, "", "no sheet"},
		{twoSheets[:len(twoSheets)/2], guess, "", "cut short"},
		{workbook(t, nil, nil), guess, "", "no numbers"},
		{archive(t, "content.xml", 0), guess, "", "no .xlsx workbook"},
		{archive(t, "xl/workbook.xml", 1<<40), guess, "", "limit of 512 MiB"},
	})
}

func TestDateFormats(t *testing.T) {
	for want, codes := range map[bool][]string{
		true:  {"d-mmm", "DD.MM.YYYY", `[$-F800]dddd\,\ mmmm`, "[h]", "mm:ss.00", "yyyy", `ggge"年"`, "d/m;@"},
		false: {"General", `General" days"`, "0.00E+00", `0\ \m`, "0.0 m", "[Red]-0", `_-* #,##0 [$kr-414]`, "# ?/?", "@", `"yes";"yes";"no"`},
	} {
		for _, code := range codes {
			if isDateFormat(code) != want {
				t.Errorf("is %s a date? Want %v", code, want)
			}
		}
	}
}
