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
	// A program that writes a formula leaves its result to the next spreadsheet that opens the file. An empty text has t="str".
	noResult = regexp.MustCompile(`<c r="([A-Z]+\d+)"(?: s="\d+"| t="n")*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>`)
)

// scanSheet returns a sheet's merged cells. It refuses too many rows far sooner than parsing them would, and a formula without a result.
func scanSheet(archive *zip.Reader, part string, o Options) (merged []merge, err error) {
	source, err := archive.Open(part)
	if err != nil {
		return nil, nil //nolint:nilerr // The library may still find it.
	}
	defer source.Close()
	rows, count := bufio.NewScanner(source), 0
	rows.Buffer(make([]byte, 256<<10), inMemory)
	rows.Split(func(data []byte, atEnd bool) (int, []byte, error) {
		if end := bytes.Index(data, []byte("</row>")); end >= 0 {
			return end + 1, data[:end], nil
		} else if atEnd {
			return 0, data, bufio.ErrFinalToken
		}
		return 0, nil, nil
	})
	for rows.Scan() {
		has := func(text string) bool { return bytes.Contains(rows.Bytes(), []byte(text)) }
		if has("</v>") || has("</is>") {
			if count++; count > o.MaxRows+headerRows {
				return nil, errTooManyRows(o.MaxRows)
			}
		}
		if has("</f>") {
			if m := noResult.FindSubmatch(rows.Bytes()); m != nil {
				return nil, fault.Input("The cell %s has a formula without a result. Open the file in a spreadsheet, and save it again.", m[1])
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
