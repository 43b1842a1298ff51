package datafile

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

const maxUnpacked = 64 << 20

// checkPackage bounds what the library will unpack, and the cells that it will
// make room for.
func checkPackage(content []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return damaged(err)
	}
	left, isExcel := uint64(maxUnpacked), false
	for _, part := range archive.File {
		if part.UncompressedSize64 > left {
			return fmt.Errorf("the workbook unpacks to more than the limit of %d MiB; save the sheet by itself", maxUnpacked>>20)
		}
		left -= part.UncompressedSize64
		isExcel = isExcel || strings.HasSuffix(strings.ToLower(part.Name), "workbook.xml")
	}
	if !isExcel {
		return errors.New("the file is an archive, or a workbook that is not Excel's; save it as .xlsx, or as CSV")
	}
	for _, part := range archive.File {
		if strings.HasSuffix(strings.ToLower(part.Name), ".xml") {
			if err := checkSpan(part); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkSpan counts a sheet's cells, with the empty ones to their left and in
// merged ranges.
func checkSpan(part *zip.File) error {
	content, err := part.Open()
	if err != nil {
		return damaged(err)
	}
	defer content.Close()
	decoder := xml.NewDecoder(content)
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	for cells, width := 0, 0; cells+width <= maxCells; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return damaged(err)
		}
		switch e, _ := token.(xml.StartElement); e.Name.Local {
		case "row":
			cells, width = cells+width, 0
		case "c":
			column, _ := coordinates(attribute(e, "r"))
			width = max(width+1, column)
		case "mergeCell":
			from, to, _ := strings.Cut(attribute(e, "ref"), ":")
			left, top := coordinates(from)
			right, bottom := coordinates(to)
			cells += (max(left, right) - min(left, right) + 1) * (max(top, bottom) - min(top, bottom) + 1)
		}
	}
	return fmt.Errorf("a sheet spans more than the limit of %d cells; save the data by themselves", maxCells)
}

func attribute(e xml.StartElement, name string) string {
	if i := slices.IndexFunc(e.Attr, func(a xml.Attr) bool { return a.Name.Local == name }); i >= 0 {
		return e.Attr[i].Value
	}
	return ""
}

// coordinates counts from 1, and gives 0 for what is not a cell's name.
func coordinates(name string) (column, row int) {
	column, row, err := excelize.CellNameToCoordinates(name)
	if err != nil {
		return 0, 0
	}
	return column, row
}

func damaged(err error) error {
	return fmt.Errorf("the file is not a whole Excel workbook (%w); save it again as .xlsx, or as CSV", err)
}
