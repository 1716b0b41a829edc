//go:build !js

package matrixfile

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/ineireg/ineireg/internal/text"
)

// A survey is what the values of a sheet do not show. It is read from the sheet's
// XML as a stream, since excelize tells these things only of a sheet held in memory.
type survey struct {
	dates        map[position]bool
	firstBoolean position
	// The first of each that holds a value, from 1, or else 0.
	hiddenRow, hiddenColumn int
}

// A position counts from 1.
type position struct{ row, column int }

func (p position) String() string { return fmt.Sprintf("row %d, column %d", p.row, p.column) }

// A surveyor walks through the XML of one sheet.
type surveyor struct {
	survey
	decoder      *xml.Decoder
	dateStyles   map[int]bool
	placeholders bool // whether a formula's saved 0 may stand for no value

	at           position
	rowIsHidden  bool
	hiddenRanges [excelize.MaxColumns + 2]int // +1 where one starts and −1 past its end
}

// surveySheet also refuses a sheet with a formula that no spreadsheet has computed.
// Excelize could compute it, but takes a circular or faulty reference for zero.
func surveySheet(book *excelize.File, archive *zip.Reader, name string) (survey, error) {
	part, err := openSheet(book, archive, name)
	if err != nil {
		return survey{}, fmt.Errorf("the workbook is damaged: %w", err)
	}
	defer part.Close()
	s := &surveyor{decoder: xml.NewDecoder(part), dateStyles: dateStyles(book), placeholders: awaitsCalculation(book)}
	s.dates, s.decoder.CharsetReader = map[position]bool{}, book.CharsetReader
	for {
		token, err := s.decoder.Token()
		if errors.Is(err, io.EOF) {
			return s.survey, nil
		}
		if err != nil {
			return survey{}, fmt.Errorf("the workbook is damaged: %w", err)
		}
		if element, ok := token.(xml.StartElement); ok {
			if err := s.visit(element); err != nil {
				return survey{}, err
			}
		}
	}
}

func (s *surveyor) visit(e xml.StartElement) error {
	switch e.Name.Local {
	case "col":
		first, last := wholeAttribute(e, "min", 1), min(wholeAttribute(e, "max", 0), excelize.MaxColumns)
		if isHidden(e, "width") && 1 <= first && first <= last {
			s.hiddenRanges[first]++
			s.hiddenRanges[last+1]--
		}
	case "sheetData": // each column now gets its count of ranges
		for j := 1; j < len(s.hiddenRanges); j++ {
			s.hiddenRanges[j] += s.hiddenRanges[j-1]
		}
	case "row":
		s.at, s.rowIsHidden = position{row: wholeAttribute(e, "r", s.at.row+1)}, isHidden(e, "ht")
	case "c":
		return s.cell(e)
	case "extLst":
		return s.decoder.Skip()
	}
	return nil
}

func (s *surveyor) cell(e xml.StartElement) error {
	var c struct {
		Formula *string   `xml:"f"`
		Value   *string   `xml:"v"`
		Text    *struct{} `xml:"is"`
	}
	if err := s.decoder.DecodeElement(&c, &e); err != nil {
		return fmt.Errorf("the workbook is damaged: %w", err)
	}
	s.at.column++
	if column, _, err := excelize.CellNameToCoordinates(attribute(e, "r")); err == nil {
		s.at.column = column
	}
	kind, value := attribute(e, "t"), ""
	if c.Value != nil {
		value = strings.TrimSpace(*c.Value)
	}
	savedEmptyText := c.Value != nil && kind == "str" && !s.placeholders
	missing := value == "" && c.Text == nil && !savedEmptyText
	if c.Formula != nil && (missing || value == "0" && s.placeholders) {
		return fmt.Errorf("%v: the formula %s has no saved value, or only a placeholder of 0; "+
			"recalculate the workbook in a spreadsheet and save it, or write numbers in place of formulas", s.at, text.Quote("="+*c.Formula))
	}
	if value == "" && c.Text == nil {
		return nil
	}
	isNumber := kind == "" || kind == "n"
	if kind == "d" || isNumber && s.dateStyles[wholeAttribute(e, "s", 0)] {
		s.dates[s.at] = true
	}
	if kind == "b" && s.firstBoolean.row == 0 {
		s.firstBoolean = s.at
	}
	if s.rowIsHidden && s.hiddenRow == 0 {
		s.hiddenRow = s.at.row
	}
	if s.hiddenColumn == 0 && s.at.column <= excelize.MaxColumns && s.hiddenRanges[s.at.column] > 0 {
		s.hiddenColumn = s.at.column
	}
	return nil
}

// notes are for what is read, though the user may not expect it.
func (s survey) notes() (notes []string) {
	if s.hiddenRow > 0 {
		notes = append(notes, fmt.Sprintf("row %d is hidden, but hidden rows are read like any other; delete them to leave them out", s.hiddenRow))
	}
	if s.hiddenColumn > 0 {
		notes = append(notes, fmt.Sprintf("column %d is hidden, but hidden columns are read like any other; delete them to leave them out", s.hiddenColumn))
	}
	if s.firstBoolean.row > 0 {
		notes = append(notes, fmt.Sprintf("%v is TRUE or FALSE; those are read as 1 and 0", s.firstBoolean))
	}
	return notes
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func wholeAttribute(e xml.StartElement, name string, otherwise int) int {
	n, err := strconv.Atoi(attribute(e, name))
	if err != nil {
		return otherwise
	}
	return n
}

// isHidden judges a row or a column, given the attribute that holds its size.
func isHidden(e xml.StartElement, size string) bool {
	hidden, _ := strconv.ParseBool(attribute(e, "hidden"))
	return hidden || attribute(e, size) == "0"
}

// awaitsCalculation reports whether the workbook says that its formulas were not
// computed. XlsxWriter, which saves 0 for each, says so in one of these two ways.
func awaitsCalculation(book *excelize.File) bool {
	const xlsxWriterID = "124519"
	settings := book.WorkBook.CalcPr
	if settings == nil {
		return false
	}
	onLoad := settings.FullCalcOnLoad != nil && *settings.FullCalcOnLoad
	return onLoad || settings.CalcMode == "manual" && fmt.Sprint(settings.CalcID) == xlsxWriterID
}

// dateStyles returns the styles of cells whose number format shows a date or a time.
func dateStyles(book *excelize.File) map[int]bool {
	if book.Styles == nil || book.Styles.CellXfs == nil {
		return nil
	}
	formats := map[int]bool{}
	// The built-in ones of ECMA-376, 18.8.30, with those of Chinese, Japanese, Korean and Thai.
	for _, ids := range [][2]int{{14, 22}, {27, 36}, {45, 47}, {50, 58}, {71, 81}} {
		for id := ids[0]; id <= ids[1]; id++ {
			formats[id] = true
		}
	}
	if own := book.Styles.NumFmts; own != nil {
		for _, format := range own.NumFmt {
			formats[format.NumFmtID] = isDateFormat(format.FormatCode)
		}
	}
	styles := map[int]bool{}
	for i, style := range book.Styles.CellXfs.Xf {
		styles[i] = style.NumFmtID != nil && formats[*style.NumFmtID]
	}
	return styles
}

var (
	elapsedTime    = regexp.MustCompile(`\[(h+|m+|s+)\]`)
	formatLiterals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|general|standard`)
	partsOfSeconds = regexp.MustCompile(`s[.,]0+`)
	dateCodes      = regexp.MustCompile(`[ymdhs]|aaa|ge`) // the last two are a weekday and an era
)

// isDateFormat judges a number format. A file spells its codes in English,
// whatever language the spreadsheet shows.
func isDateFormat(code string) bool {
	code = elapsedTime.ReplaceAllString(strings.ToLower(code), "$1")
	code, _, _ = strings.Cut(formatLiterals.ReplaceAllString(code, ""), ";")
	code = partsOfSeconds.ReplaceAllString(code, "s")
	return dateCodes.MatchString(code) && !strings.ContainsAny(code, "0#?")
}

// openSheet finds a sheet's XML by way of the workbook's relationships.
func openSheet(book *excelize.File, archive *zip.Reader, name string) (io.ReadCloser, error) {
	var id string
	for _, sheet := range book.WorkBook.Sheets.Sheet {
		if strings.EqualFold(sheet.Name, name) {
			id = sheet.ID
		}
	}
	list, err := openPart(archive, "workbook.xml.rels")
	if err != nil {
		return nil, err
	}
	defer list.Close()
	var relationships struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:"Target,attr"`
		}
	}
	if err := xml.NewDecoder(list).Decode(&relationships); err != nil {
		return nil, err
	}
	for _, r := range relationships.Relationship {
		if r.ID == id {
			return openPart(archive, r.Target)
		}
	}
	return nil, errors.New("it does not say where the sheet is")
}

// openPart opens the file whose path ends in this one.
func openPart(archive *zip.Reader, name string) (io.ReadCloser, error) {
	plain := func(s string) string { return path.Clean("/" + strings.ToLower(strings.ReplaceAll(s, `\`, "/"))) }
	for _, file := range archive.File {
		if strings.HasSuffix(plain(file.Name), plain(name)) {
			return file.Open()
		}
	}
	return nil, fmt.Errorf("it lacks %s", text.Quote(name))
}
