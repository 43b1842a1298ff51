package datafile

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"abcdb/internal/base/suggest"
)

func isZip(content []byte) bool { return bytes.HasPrefix(content, []byte("PK\x03\x04")) }

// A workbook is an open Excel file.
type workbook struct {
	*excelize.File
	from1904 bool
	// dateStyles remembers which styles show a number as a date.
	dateStyles map[int]bool
}

// readWorkbook returns the records of the named sheet, or of the only one with
// numbers, and that sheet's name.
func readWorkbook(content []byte, sheet string) (records []record, name string, err error) {
	defer func() { // the library trusts the indices in a file
		if recover() != nil {
			err = errors.New("the workbook is damaged; save it again, or as CSV")
		}
	}()
	if err := checkPackage(content); err != nil {
		return nil, "", err
	}
	file, err := excelize.OpenReader(bytes.NewReader(content), excelize.Options{RawCellValue: true, UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: maxUnpacked})
	if err != nil {
		return nil, "", damaged(err)
	}
	defer file.Close()
	properties, err := file.GetWorkbookProps()
	if err != nil {
		return nil, "", damaged(err)
	}
	w := workbook{file, properties.Date1904 != nil && *properties.Date1904, map[int]bool{}}
	if name, err = w.choose(sheet); err != nil {
		return nil, "", err
	}
	records, err = w.records(name)
	return records, name, err
}

func (w workbook) choose(wanted string) (string, error) {
	names := w.GetSheetList()
	if wanted != "" {
		if i := slices.IndexFunc(names, func(name string) bool { return fold(name) == fold(wanted) }); i >= 0 {
			return names[i], nil
		}
		return "", fmt.Errorf("model.sheet: %w", suggest.Unknown("sheet", wanted, names))
	}
	var filled []string
	for _, name := range names {
		visible, _ := w.GetSheetVisible(name)
		rows, _ := w.GetRows(name) // a sheet that is a chart has none
		hasNumber := func(row []string) bool {
			return slices.ContainsFunc(row, func(text string) bool { return readNumber(trim(text)).valid() })
		}
		if visible && slices.ContainsFunc(rows, hasNumber) {
			filled = append(filled, name)
		}
	}
	switch len(filled) {
	case 0:
		return "", errors.New("no sheet of the workbook holds a number")
	case 1:
		return filled[0], nil
	}
	return "", fmt.Errorf("the workbook has several sheets with data, %q; name one in model.sheet", filled)
}

func (w workbook) records(sheet string) ([]record, error) {
	rows, err := w.GetRows(sheet)
	if err != nil {
		return nil, damaged(err)
	}
	margin, width := excelize.MaxColumns, 0
	for _, row := range rows {
		if first := slices.IndexFunc(row, func(text string) bool { return trim(text) != "" }); first >= 0 {
			margin, width = min(margin, first), max(width, len(row))
		}
	}
	var records []record
	for i, row := range rows {
		if len(row) <= margin {
			continue
		}
		if (len(records)+1)*(width-margin) > maxCells {
			return nil, fmt.Errorf("the sheet has more than the limit of %d values", maxValues)
		}
		r := record{line: i + 1, cells: make([]cell, width-margin)}
		var texts []string
		for j, text := range row[margin:min(len(row), width)] {
			if r.cells[j], err = w.cell(sheet, margin+j+1, r.line, trim(text)); err != nil {
				return nil, lineError(r.line, "%w", err)
			}
			texts = append(texts, r.cells[j].text)
		}
		r.raw = strings.Join(texts, ",")
		r.comment = isComment(r.raw)
		if r.filled() > 0 {
			records = append(records, r)
		}
	}
	return records, w.markMerged(sheet, records, margin)
}

func (w workbook) cell(sheet string, column, row int, text string) (cell, error) {
	name, err := excelize.CoordinatesToCellName(column, row)
	if err != nil {
		return cell{}, err
	}
	if text == "" {
		formula, _ := w.GetCellFormula(sheet, name)
		if kind, _ := w.GetCellType(sheet, name); formula != "" && kind != excelize.CellTypeFormula { // which is one that gives text
			return cell{}, fmt.Errorf("the formula in cell %s has no saved value; open the workbook in a spreadsheet program, and save it", name)
		}
	}
	value := readNumber(text).point
	if math.IsNaN(value) || strings.Trim(text, "0123456789+-.eE") != "" {
		return cell{text: text}, nil
	}
	style, err := w.GetCellStyle(sheet, name)
	if err != nil || !w.showsDate(style) {
		return cell{text: text, exact: true}, err
	}
	date, err := excelize.ExcelDateToTime(value, w.from1904)
	return cell{text: strings.TrimSuffix(date.Round(time.Second).Format(time.DateTime), " 00:00:00")}, err
}

var formatLiteral = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)

// showsDate knows the built-in formats of ECMA-376, part 1, 18.8.30. A time of
// day or a duration is not a date.
func (w workbook) showsDate(id int) bool {
	shows, known := w.dateStyles[id]
	if known {
		return shows
	}
	if style, err := w.GetStyle(id); err == nil {
		n := style.NumFmt
		shows = 14 <= n && n <= 17 || n == 22 || 27 <= n && n <= 31 || n == 36 || 50 <= n && n <= 58
		if style.CustomNumFmt != nil {
			shows = strings.ContainsAny(formatLiteral.ReplaceAllString(*style.CustomNumFmt, ""), "dyDY")
		}
	}
	w.dateStyles[id] = shows
	return shows
}

// markMerged marks the cells that a merged one covers below itself.
func (w workbook) markMerged(sheet string, records []record, margin int) error {
	ranges, err := w.GetMergeCells(sheet, true)
	for _, merged := range ranges {
		column, top := coordinates(merged.GetStartAxis())
		_, bottom := coordinates(merged.GetEndAxis())
		i, _ := slices.BinarySearchFunc(records, top+1, func(r record, line int) int { return r.line - line })
		at := column - 1 - margin
		for ; i < len(records) && records[i].line <= bottom && 0 <= at && at < len(records[i].cells); i++ {
			records[i].cells[at].merged = true
		}
	}
	return err
}
