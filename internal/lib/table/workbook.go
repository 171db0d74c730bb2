package table

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"strings"

	"github.com/xuri/excelize/v2"

	"rolebook/internal/lib/fault"
)

// inMemory is how much of a workbook is unpacked in memory. Larger sheets go to temporary files.
const inMemory = 32 << 20

var errDamaged = fault.Input("This is no .xlsx workbook, or it is damaged or cut short. Save it again, as .xlsx or CSV.")

func readWorkbook(data []byte, o Options) (t *Table, err error) {
	defer func() {
		if recover() != nil { // The library trusts some of a file's indexes.
			t, err = nil, errDamaged
		}
	}()
	if err := checkArchive(data, o); err != nil {
		return nil, err
	}
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: o.MaxUnpacked, UnzipXMLSizeLimit: min(inMemory, o.MaxUnpacked)})
	if err != nil {
		return nil, errDamaged
	}
	defer book.Close()
	sheet, header, err := chooseSheet(book, o)
	if err != nil {
		return nil, err
	}
	if t, err = collect(sheetRows(book, sheet), header, o); err == nil && book.SheetCount > 1 {
		t.Notes = []string{fmt.Sprintf("Only the sheet %q was read.", sheet)}
	}
	return t, err
}

// checkArchive goes by the sizes that the archive states, which the zip reader holds it to.
func checkArchive(data []byte, o Options) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return errDamaged
	}
	var total, kept float64
	var sheets []*zip.File
	for _, part := range archive.File {
		size, isSheet := float64(part.UncompressedSize64), strings.HasPrefix(part.Name, "xl/worksheets/sheet")
		if total += size; isSheet {
			sheets = append(sheets, part)
		}
		if size <= inMemory || (!isSheet && part.Name != "xl/sharedStrings.xml") {
			kept += size
		}
	}
	switch {
	case total > float64(o.MaxUnpacked) || kept > 3*inMemory:
		return fault.New(fault.Invalid, fault.LimitExceeded, "The workbook unpacks to %.0f MiB, which is too much. Save the one sheet as CSV.", total/(1<<20))
	case len(sheets) == 1 && hasMoreRows(sheets[0], o.MaxRows+headerRows):
		return errTooManyRows(o.MaxRows)
	}
	return nil
}

// hasMoreRows counts the rows that have a value, many times faster than parsing them would.
func hasMoreRows(sheet *zip.File, most int) bool {
	source, err := sheet.Open()
	if err != nil {
		return false
	}
	defer source.Close()
	rows := bufio.NewScanner(source)
	rows.Buffer(make([]byte, 256<<10), 0)
	rows.Split(func(data []byte, _ bool) (int, []byte, error) {
		if end := bytes.Index(data, []byte("</row>")); end >= 0 {
			return end + 1, data[:end], nil
		}
		return 0, nil, nil
	})
	for most >= 0 && rows.Scan() {
		if bytes.Contains(rows.Bytes(), []byte("</v>")) || bytes.Contains(rows.Bytes(), []byte("</is>")) {
			most--
		}
	}
	return most < 0
}

// chooseSheet takes the one sheet that has a header.
func chooseSheet(book *excelize.File, o Options) (sheet string, header Row, err error) {
	names := book.GetSheetList()
	var lists []string
	for _, name := range names {
		if row, score := findHeader(sheetRows(book, name), o); score > 0 {
			if sheet, header, lists = name, row, append(lists, name); strings.EqualFold(name, o.Sheet) {
				return sheet, header, nil
			}
		}
	}
	switch {
	case len(names) == 0:
		err = errDamaged
	case len(lists) == 0:
		err = ErrNoHeader
	case len(lists) > 1:
		err = fault.Input("The sheets %q and %q both have a list. Name the one to read %q, or remove the other.", lists[0], lists[1], o.Sheet)
	}
	return sheet, header, err
}

// sheetRows reads each cell as it is shown, so a number that is formatted with leading zeros keeps them.
func sheetRows(book *excelize.File, sheet string) rows {
	return func(yield func(Row, error) bool) {
		source, err := book.Rows(sheet)
		if err != nil {
			yield(Row{}, errDamaged)
			return
		}
		defer source.Close()
		for number := 1; source.Next() && err == nil; number++ {
			var cells []string
			if cells, err = source.Columns(); err == nil {
				if row, err := newRow(number, cells); !yield(row, err) || err != nil {
					return
				}
			}
		}
		if cmp.Or(err, source.Error()) != nil {
			yield(Row{}, errDamaged)
		}
	}
}
