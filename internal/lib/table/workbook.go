package table

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
	"regexp"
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
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, errDamaged
	}
	for part, name := range map[string]string{"content.xml": "an OpenDocument file", "xl/workbook.bin": "an .xlsb workbook", "Index/Document.iwa": "a Numbers file"} {
		if _, err := fs.Stat(archive, part); err == nil {
			return nil, errFormat(name)
		}
	}
	if err := checkSizes(archive, o); err != nil {
		return nil, err
	}
	book, err := excelize.OpenReader(bytes.NewReader(data),
		excelize.Options{UnzipSizeLimit: o.MaxUnpacked, UnzipXMLSizeLimit: min(inMemory, o.MaxUnpacked)})
	if err != nil {
		return nil, errDamaged
	}
	defer book.Close()
	sheet, header, err := chooseSheet(book, o)
	if err != nil {
		return nil, err
	}
	facts, err := scanSheet(archive, sheet, o)
	if err != nil {
		return nil, err
	}
	if t, err = collect(sheetRows(book, sheet, facts), header, o); err != nil {
		return nil, err
	}
	t.fillDown(facts.merged)
	if book.SheetCount > 1 {
		t.Notes = []string{fmt.Sprintf("Only the sheet %q was read.", sheet)}
	}
	return t, nil
}

// checkSizes goes by the sizes that the archive states, which the zip reader holds it to.
func checkSizes(archive *zip.Reader, o Options) error {
	var total, kept float64
	for _, part := range archive.File {
		size := float64(part.UncompressedSize64)
		total += size
		if size <= inMemory || (!strings.HasPrefix(part.Name, "xl/worksheets/sheet") && part.Name != "xl/sharedStrings.xml") {
			kept += size
		}
	}
	if total > float64(o.MaxUnpacked) || kept > 3*inMemory {
		return fault.New(fault.Invalid, fault.LimitExceeded,
			"The workbook unpacks to %.0f MiB, which is too much. Save the one sheet as CSV.", total/(1<<20))
	}
	return nil
}

// chooseSheet takes the sheet with the expected name, or else the one whose header fits best.
// A hidden one comes second.
func chooseSheet(book *excelize.File, o Options) (sheet string, header Row, err error) {
	names := book.GetSheetList()
	var lists []string
	best := 0
	for _, name := range names {
		row, score := findHeader(sheetRows(book, name, sheetFacts{}), o)
		visible, _ := book.GetSheetVisible(name)
		if score == 0 {
			continue
		} else if visible && strings.EqualFold(name, o.Sheet) {
			return name, row, nil
		}
		rank := 1
		if visible {
			rank++
		}
		if o.IsWhole == nil || o.IsWhole(row.Cells) {
			rank += 2
		}
		if rank > best {
			sheet, header, best, lists = name, row, rank, nil
		}
		if rank == best {
			lists = append(lists, name)
		}
	}
	switch {
	case len(names) == 0:
		err = errDamaged
	case len(lists) == 0:
		err = ErrNoHeader
	case len(lists) > 1:
		err = fault.Input(
			"The sheets %q and %q both have a list. Name the one to read %q, or remove the other.", lists[0], lists[1], o.Sheet,
		)
	}
	return sheet, header, err
}

// sheetRows reads each cell's stored value, because a format can round it or hide it.
func sheetRows(book *excelize.File, sheet string, facts sheetFacts) rows {
	return func(yield func(Row, error) bool) {
		stored, err := book.Rows(sheet)
		formatted, _ := book.Rows(sheet) // It fails as the first does.
		if err != nil {
			yield(Row{}, errDamaged)
			return
		}
		defer stored.Close()
		defer formatted.Close()
		for number := 1; stored.Next(); number++ {
			cells, err := stored.Columns(excelize.Options{RawCellValue: true})
			if err != nil {
				yield(Row{}, errDamaged)
				return
			}
			if facts.hasStyledNumbers && formatted.Next() {
				shown, _ := formatted.Columns() // It fails as the first does.
				for i := range min(len(cells), len(shown)) {
					if isReadAsShown(cells[i], shown[i]) {
						cells[i] = shown[i]
					}
				}
			}
			isText := func(column int) bool { return !facts.computed[[2]int{number, column}] }
			if row, err := newRow(number, cells, isText); !yield(row, err) || err != nil {
				return
			}
		}
		if stored.Error() != nil {
			yield(Row{}, errDamaged)
		}
	}
}

var (
	nonDigits   = regexp.MustCompile(`\D`)
	plainNumber = regexp.MustCompile(`^-?[\d,]+(\.\d+)?(E[-+]?\d+)?$`)
)

// isReadAsShown reports a number whose format adds to it, as leading zeros do, or makes it a date or the like.
func isReadAsShown(stored, shown string) bool {
	digits := nonDigits.ReplaceAllString(shown, "")
	return plainNumber.MatchString(stored) && digits != "" &&
		(strings.HasSuffix(digits, stored) || !plainNumber.MatchString(shown))
}
