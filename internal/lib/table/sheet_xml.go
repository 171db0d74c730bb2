package table

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"rolebook/internal/lib/fault"
)

// excelize tells of merged cells, formulas and errors only by loading a whole sheet, and pads its rows
// as it does so. A small file could then take gigabytes, so this file streams the sheet's XML for them.

// workbookIndex is what a workbook says about its sheets and its formulas.
type workbookIndex struct {
	Sheets []struct {
		Name string `xml:"name,attr"`
		ID   string `xml:"id,attr"`
	} `xml:"sheets>sheet"`
	Calculation struct {
		OnLoad bool  `xml:"fullCalcOnLoad,attr"`
		OnSave *bool `xml:"calcOnSave,attr"`
	} `xml:"calcPr"`
	Links []struct {
		ID     string `xml:"Id,attr"`
		Target string `xml:"Target,attr"`
	} `xml:"Relationship"`
}

func readIndex(archive *zip.Reader) (index workbookIndex) {
	for _, name := range []string{"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} {
		data, _ := fs.ReadFile(archive, name)
		_ = xml.Unmarshal(data, &index) // excelize says what is wrong with a damaged workbook.
	}
	return index
}

// fileOf returns the name of a sheet's file in the archive.
func (index workbookIndex) fileOf(sheet string) string {
	for _, s := range index.Sheets {
		for _, link := range index.Links {
			if s.Name == sheet && s.ID == link.ID {
				return path.Join("xl", strings.TrimPrefix(link.Target, "/xl"))
			}
		}
	}
	return ""
}

// merge is a cell that spans rows.
type merge struct{ column, first, last int }

// sheetFacts are what a sheet's values do not show.
type sheetFacts struct {
	merged []merge
	// computed has the row and column of each error, and of each number that is written with an exponent.
	computed map[[2]int]bool
	// hasStyledNumbers says that a format may show leading zeros.
	hasStyledNumbers bool
}

// cellXML is a cell as a sheet stores it. Formula and Value are nil if the cell has no such element.
type cellXML struct {
	Name    string  `xml:"r,attr"`
	Type    string  `xml:"t,attr"`
	Style   int     `xml:"s,attr"`
	Formula *string `xml:"f"`
	Value   *string `xml:"v"`
}

// scanSheet refuses too many rows, and a formula without a result.
func scanSheet(archive *zip.Reader, sheet string, o Options) (facts sheetFacts, err error) {
	index := readIndex(archive)
	source, err := archive.Open(index.fileOf(sheet))
	if err != nil {
		return facts, errDamaged
	}
	defer source.Close()
	uncalculated := index.Calculation.OnLoad || !*cmp.Or(index.Calculation.OnSave, new(true))
	facts.computed = map[[2]int]bool{}
	var row, column, filledRows, lastFilled int
	for decoder := xml.NewDecoder(source); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return facts, nil
		}
		element, _ := token.(xml.StartElement)
		switch {
		case err != nil:
			return facts, errDamaged
		case element.Name.Local == "row":
			number, _ := strconv.Atoi(attribute(element, "r"))
			row, column = cmp.Or(number, row+1), 0
		case element.Name.Local == "mergeCell":
			facts.addMerge(attribute(element, "ref"))
		case element.Name.Local == "c":
			var c cellXML
			if decoder.DecodeElement(&c, &element) != nil {
				return facts, errDamaged
			}
			named, _, _ := excelize.CellNameToCoordinates(c.Name)
			column = cmp.Or(max(named, 0), column+1)
			if c.lacksResult(uncalculated) {
				return facts, fault.Input("The cell %s%d has a formula without a result. Recalculate the file in a spreadsheet "+
					"(Ctrl+Shift+F9) and save it, or put the value in place of the formula.", Letter(column-1), row)
			}
			if (c.Value != nil || c.Type == "inlineStr") && row != lastFilled {
				filledRows, lastFilled = filledRows+1, row
			}
			if filledRows > o.MaxRows+headerRows {
				return facts, errTooManyRows(o.MaxRows)
			}
			isNumber := c.Value != nil && cmp.Or(c.Type, "n") == "n"
			facts.hasStyledNumbers = facts.hasStyledNumbers || (isNumber && c.Style != 0)
			if c.Type == "e" || (isNumber && strings.Contains(*c.Value, "E")) {
				facts.computed[[2]int{row, column - 1}] = true
			}
		}
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

var zero = regexp.MustCompile(`\b0\b`)

// lacksResult reports a formula that was never calculated. A program that writes formulas stores
// no result, or as XlsxWriter does a 0, and marks the workbook to be calculated when it is opened.
func (c cellXML) lacksResult(uncalculated bool) bool {
	switch {
	case c.Formula == nil:
		return false
	case c.Value == nil:
		return true
	case *c.Value == "":
		return c.Type != "str" || uncalculated
	}
	// LibreOffice saves that 0 again without the mark. A formula of texts is unlikely to have given it.
	ofTexts := strings.Contains(*c.Formula, `"`) && !zero.MatchString(*c.Formula)
	return *c.Value == "0" && (uncalculated || ofTexts)
}

func (f *sheetFacts) addMerge(cells string) {
	from, to, _ := strings.Cut(cells, ":")
	column, first, err := excelize.CellNameToCoordinates(from)
	if _, last, _ := excelize.CellNameToCoordinates(to); err == nil && last > first && column <= maxColumns {
		f.merged = append(f.merged, merge{column - 1, first, last})
	}
}

// fillDown gives a merged cell's value to each row that it spans, as the sheet shows it.
func (t *Table) fillDown(merged []merge) {
	slices.SortFunc(merged, func(a, b merge) int { return cmp.Or(a.column-b.column, a.first-b.first) })
	var last merge
	for _, m := range merged {
		top, found := slices.BinarySearchFunc(t.Rows, m.first, func(r Row, number int) int { return r.Number - number })
		if !found || m.column >= len(t.Header.Cells) || (m.column == last.column && m.first <= last.last) {
			continue
		}
		for i := top + 1; i < len(t.Rows) && t.Rows[i].Number <= m.last; i++ {
			row := &t.Rows[i]
			row.Cells = append(row.Cells, make([]string, max(0, m.column+1-len(row.Cells)))...)
			row.Cells[m.column] = t.Rows[top].Cell(m.column)
		}
		last = m
	}
}
