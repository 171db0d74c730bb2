package table

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"rolebook/internal/lib/fault"
)

// The library tells of merged cells and formulas only by holding a whole sheet in memory, so this file looks at the XML itself.

// sheetParts returns the file of each sheet.
func sheetParts(archive *zip.Reader) map[string]string {
	var index struct {
		Sheets []struct {
			Name string `xml:"name,attr"`
			ID   string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
		Links []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	for _, name := range []string{"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} {
		data, _ := fs.ReadFile(archive, name)
		_ = xml.Unmarshal(data, &index) // The library says what is wrong with it.
	}
	targets, parts := map[string]string{}, map[string]string{}
	for _, link := range index.Links {
		targets[link.ID] = path.Join("xl", strings.TrimPrefix(link.Target, "/xl"))
	}
	for _, sheet := range index.Sheets {
		parts[sheet.Name] = targets[sheet.ID]
	}
	return parts
}

// merge is a cell that spans rows.
type merge struct{ column, first, last int }

var (
	mergeRef = regexp.MustCompile(`mergeCell ref="([A-Z]+\d+):[A-Z]+(\d+)"`)
	// Names may have a prefix, such as x:.
	rowEnd       = regexp.MustCompile(`</(?:\w+:)?row>`)
	formula      = regexp.MustCompile(`<(?:\w+:)?f[ />]`)
	cellXML      = regexp.MustCompile(`(?s)<(?:\w+:)?c(?: [^>]*[^/>])?>.*?</(?:\w+:)?c>`)
	recalculates = regexp.MustCompile(`fullCalcOnLoad=["'](1|true)|calcOnSave=["'](0|false)`)
	zero         = regexp.MustCompile(`\b0\b`)
)

// scanSheet returns a sheet's merged cells. It refuses too many rows far sooner than parsing them would, and a formula without a result.
func scanSheet(archive *zip.Reader, part string, o Options) (merged []merge, err error) {
	source, err := archive.Open(part)
	if err != nil {
		return nil, nil //nolint:nilerr // The library may still find it.
	}
	defer source.Close()
	index, _ := fs.ReadFile(archive, "xl/workbook.xml") // The library says if it is missing.
	rows, count := bufio.NewScanner(source), 0
	rows.Buffer(make([]byte, 256<<10), inMemory)
	rows.Split(func(data []byte, atEnd bool) (int, []byte, error) {
		if end := rowEnd.FindIndex(data); end != nil {
			return end[1], data[:end[0]], nil
		} else if atEnd {
			return 0, data, bufio.ErrFinalToken
		}
		return 0, nil, nil
	})
	for rows.Scan() {
		has := func(text string) bool { return bytes.Contains(rows.Bytes(), []byte(text)) }
		if has("</v>") || has("</is>") || has(":v>") || has(":is>") {
			if count++; count > o.MaxRows+headerRows {
				return nil, errTooManyRows(o.MaxRows)
			}
		}
		if (has("<f") || has(":f")) && formula.Match(rows.Bytes()) {
			if err := checkFormulas(rows.Bytes(), recalculates.Match(index)); err != nil {
				return nil, err
			}
		}
		if has("mergeCell ") {
			merged = readMerges(rows.Text())
		}
	}
	if errors.Is(rows.Err(), bufio.ErrTooLong) {
		return nil, errDamaged
	}
	return merged, nil
}

// checkFormulas refuses one whose result was never calculated. A program that writes formulas stores none, or as XlsxWriter
// does a 0, and marks the workbook to be calculated when it is opened.
func checkFormulas(row []byte, uncalculated bool) error {
	for _, written := range cellXML.FindAll(row, -1) {
		var c struct {
			Name    string  `xml:"r,attr"`
			Type    string  `xml:"t,attr"`
			Formula *string `xml:"f"`
			Result  string  `xml:"v"`
		}
		if xml.Unmarshal(written, &c) != nil || c.Formula == nil {
			continue
		}
		isText := c.Type == "str" || c.Type == "inlineStr"
		// LibreOffice saves that 0 again without the mark. A formula of texts is unlikely to have given it.
		ofTexts := strings.Contains(*c.Formula, `"`) && !zero.MatchString(*c.Formula)
		if (c.Result == "" && (!isText || uncalculated)) || (c.Result == "0" && (uncalculated || ofTexts)) {
			return fault.Input("The cell %s has a formula without a result. Recalculate the file in a spreadsheet (Ctrl+Shift+F9) and save it, or put the value in place of the formula.", c.Name)
		}
	}
	return nil
}

func readMerges(text string) (merged []merge) {
	for _, m := range mergeRef.FindAllStringSubmatch(text, -1) {
		column, first, err := excelize.CellNameToCoordinates(m[1])
		if last, _ := strconv.Atoi(m[2]); err == nil && last > first && column <= maxColumns {
			merged = append(merged, merge{column - 1, first, last})
		}
	}
	slices.SortFunc(merged, func(a, b merge) int { return cmp.Or(a.column-b.column, a.first-b.first) })
	return merged
}

// fillDown gives a merged cell's value to each row that it spans, as the sheet shows it.
func (t *Table) fillDown(merged []merge) {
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
