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
	archive, err := openArchive(data)
	if err != nil {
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
		var all []row
		var notes []string
		found, err := surveySheet(book, archive, name)
		if err == nil {
			all, notes, err = sheetRows(book, name, found.dates)
		}
		if err == nil && !slices.ContainsFunc(all, func(r row) bool { return census(r.cells)[numeric] > 0 }) && notes == nil {
			continue
		}
		if err == nil {
			t, err = parseRows(all, 0, o)
		}
		notes = append(notes, found.notes()...)
		if k+1 < len(names) {
			notes = append(notes, fmt.Sprintf("only the first sheet with numbers is read; for another, such as %s, %s",
				text.Quote(names[k+1]), o.advice(text.Give("sheet"), "move it to the front")))
		}
		if err != nil {
			return nil, fmt.Errorf("sheet %s: %w%s", text.Quote(name), err, strings.Join(append([]string{""}, notes...), "; "))
		}
		t.Layout, t.Notes = t.Layout+", on sheet "+text.Quote(name), append(t.Notes, notes...)
		return t, nil
	}
	return nil, errors.New("the workbook holds no numbers")
}

// openArchive judges a zip archive by its list of files, and unpacks nothing.
// Package zip holds each file to the size that the list declares.
func openArchive(data []byte) (*zip.Reader, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged or cut short: %w", err)
	}
	left, isWorkbook := uint64(MaxTextBytes), false
	for _, file := range archive.File {
		if file.UncompressedSize64 > left {
			return nil, fmt.Errorf("unpacked, it is larger than the limit of %d MiB", MaxTextBytes>>20)
		}
		left -= file.UncompressedSize64
		isWorkbook = isWorkbook || strings.HasSuffix(strings.ToLower(file.Name), "workbook.xml")
	}
	if !isWorkbook {
		return nil, errors.New("it is a zip archive, but no .xlsx workbook: unpack it, save the sheet as CSV or .xlsx, or write one array with numpy.save")
	}
	return archive, nil
}

// sheetRows returns the values in a sheet at full precision, but dates as they
// are shown, since their values are counts of days. A note names the first date.
func sheetRows(book *excelize.File, name string, dates map[position]bool) (all []row, notes []string, err error) {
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

	var size tally
	gaps := 0 // empty cells take no room in the file, but do in memory
	for number := 1; stored.Next(); number++ {
		cells, errStored := stored.Columns(excelize.Options{RawCellValue: true})
		var formatted []string
		var errShown error
		if len(dates) > 0 && shown.Next() {
			formatted, errShown = shown.Columns()
		}
		if err := errors.Join(errStored, errShown, size.add(len(cells))); err != nil {
			return nil, nil, err
		}
		for j, cell := range cells {
			if cell == "" {
				gaps++
			} else if at := (position{number, j + 1}); dates[at] {
				cell = "date " + row{cells: formatted}.cell(j)
				if notes == nil {
					notes = []string{at.String() + " is a date, and is read as text; to enter a fraction such as 1/3, type =1/3"}
				}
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
