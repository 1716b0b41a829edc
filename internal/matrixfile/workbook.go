//go:build !js

package matrixfile

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/ineireg/ineireg/internal/text"
)

// readWorkbook reads one sheet of an Excel workbook.
func readWorkbook(f *text.File, o Options) (t *Table, err error) {
	data, err := f.ReadAll(nil)
	if err != nil {
		return nil, err
	}
	if err := checkArchive(data); err != nil {
		return nil, err
	}
	defer func() {
		if recover() != nil { // excelize indexes by what the file says
			t, err = nil, errors.New("the workbook is damaged")
		}
	}()
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: MaxTextBytes})
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged: %w", err)
	}
	defer book.Close()

	names := book.GetSheetList()
	if o.Sheet != "" {
		if !slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, o.Sheet) }) {
			return nil, fmt.Errorf("it has no sheet %s, only %.200q", text.Quote(o.Sheet), names)
		}
		names = []string{o.Sheet}
	} else {
		names = slices.DeleteFunc(names, func(name string) bool { visible, _ := book.GetSheetVisible(name); return !visible })
	}
	for k, name := range names {
		all, notes, err := sheetRows(book, name)
		if err == nil && !slices.ContainsFunc(all, func(r row) bool { return census(r.cells)[numeric] > 0 }) && notes == nil {
			continue
		}
		if err == nil {
			t, err = parseRows(all, 0, o)
		}
		if k+1 < len(names) {
			notes = append(notes, fmt.Sprintf("only the first sheet with numbers is read; for another, such as %s, %s",
				text.Quote(names[k+1]), o.advice("--sheet", "move it to the front")))
		}
		if err != nil {
			return nil, fmt.Errorf("sheet %s: %w%s", text.Quote(name), err, strings.Join(append([]string{""}, notes...), "; "))
		}
		t.Layout, t.Notes = t.Layout+", on sheet "+text.Quote(name), append(t.Notes, notes...)
		return t, nil
	}
	return nil, errors.New("the workbook holds no numbers")
}

// checkArchive judges a zip archive by its list of files, and unpacks nothing.
// Package zip holds each file to the size that the list declares.
func checkArchive(data []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return fmt.Errorf("the workbook is damaged or cut short: %w", err)
	}
	left, isWorkbook := uint64(MaxTextBytes), false
	for _, file := range archive.File {
		if file.UncompressedSize64 > left {
			return fmt.Errorf("unpacked, it is larger than the limit of %d MiB", MaxTextBytes>>20)
		}
		left -= file.UncompressedSize64
		isWorkbook = isWorkbook || strings.HasSuffix(strings.ToLower(file.Name), "workbook.xml")
	}
	if !isWorkbook {
		return errors.New("it is a zip archive, but no .xlsx workbook: unpack it, save the sheet as CSV or .xlsx, or write one array with numpy.save")
	}
	return nil
}

// sheetRows returns the values in a sheet at full precision, but dates as they
// are shown, since their values are counts of days. The notes name the first
// date, and the first formula that has no value.
func sheetRows(book *excelize.File, name string) (all []row, notes []string, err error) {
	stored, err := book.Rows(name)
	if err != nil {
		return nil, nil, err
	}
	defer stored.Close()
	shown, err := book.Rows(name)
	if err != nil {
		return nil, nil, err
	}
	defer shown.Close()

	noted := map[string]bool{}
	noteOnce := func(number, column int, what string) {
		if !noted[what] {
			noted[what], notes = true, append(notes, fmt.Sprint(place{row{number: number}, column}, what))
		}
	}
	var size tally
	gaps := 0 // empty cells take no room in the file, but do in memory
	for number := 1; stored.Next() && shown.Next(); number++ {
		cells, errStored := stored.Columns(excelize.Options{RawCellValue: true})
		formatted, errShown := shown.Columns()
		if err := errors.Join(errStored, errShown, size.add(len(cells))); err != nil {
			return nil, nil, err
		}
		if n := len(cells); n > 0 && cells[n-1] == "" { // only a formula lengthens a row without a value
			noteOnce(number, n-1, " has a formula with no saved value; open the workbook in a spreadsheet and save it")
		}
		for j, cell := range cells {
			if cell == "" {
				gaps++
			} else if j < len(formatted) && formatted[j] != cell && isDate(cell, formatted[j]) {
				cell = "date " + formatted[j]
				noteOnce(number, j, " is a date, and is read as text; to enter a fraction such as 1/3, type =1/3")
			}
			cells[j] = strings.TrimFunc(cell, isBlank)
		}
		if gaps > maxGaps {
			return nil, nil, fmt.Errorf("row %d: the sheet is beyond the limit of %d empty cells among its values", number, maxGaps)
		}
		if r := newRow(number, cells, ""); len(r.cells) > 0 {
			all = append(all, r)
		}
	}
	for i := range all {
		all[i].fields = size.widest // as if saved as CSV
	}
	return all, notes, stored.Error()
}

const maxGaps = 1_000_000

// isDate judges a number by how it is shown. A day and month such as 3/1 differ
// from a fraction in having a value far from it.
func isDate(value, shown string) bool {
	v, _ := text.FiniteNumber(value)
	asFraction, ok := parseFraction(shown)
	return date.MatchString(shown) || ok && v > asFraction+1
}
