package table

import (
	"archive/zip"
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/unicode"
)

var options = Options{MaxRows: 100, MaxUnpacked: 1 << 20, Sheet: "People", Score: func(cells []string) int {
	return len(slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell != "name" && cell != "phone" }))
}}

var shown = cmpopts.IgnoreUnexported(Row{})

func utf16(order unicode.Endianness, mark unicode.BOMPolicy, text string) string {
	encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
	return encoded
}

func workbook(t testing.TB, fill func(*excelize.File)) string {
	book := excelize.NewFile()
	fill(book)
	var out bytes.Buffer
	if err := book.Write(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const tabs = "name\tphone\r\nRenée\t007\r\n"
	for file, row := range map[string]int{
		"name,phone\nRenée,007":                               2,
		"\ufeffname;phone;;\r\n;;\r\n Renée\u00a0; 007;;\r\n": 3,
		"sep=;\nname;phone\nRenée;007\n":                      2,
		"Our buyers, by name\r\rname;phone\rRenée;007\r":      4,
		`"name", "phone"` + "\n" + `"Renée", "=""007"""`:      2,
		"name|phone\nname|phone\nRenée|'007":                  3,
		utf16(unicode.LittleEndian, unicode.UseBOM, tabs):     2,
		utf16(unicode.BigEndian, unicode.UseBOM, tabs):        2,
		workbook(t, func(book *excelize.File) {
			_, _ = book.NewSheet("List")
			zeros, _ := book.NewStyle(&excelize.Style{CustomNumFmt: new("000")})
			_ = book.SetSheetRow("List", "A3", &[]any{"name", "phone"})
			_ = book.SetSheetRow("List", "A9", &[]any{"Renée", 7})
			_ = book.SetCellStyle("List", "B9", "B9", zeros)
		}): 9,
	} {
		got, err := Read([]byte(file), options)
		if err != nil {
			t.Errorf("%.80q: %v", file, err)
		} else if diff := cmp.Diff([]Row{{Number: row, Cells: []string{"Renée", "007"}}}, got.Rows, shown); diff != "" {
			t.Errorf("%.80q: %s", file, diff)
		}
	}
}

func TestQuotesInsideACellAreText(t *testing.T) {
	got, err := Read([]byte("name,phone\nBob \"the Buyer\",1\n\"\"\"Doc\"\" Brown\",\"a\nb\"\n"), options)
	if err != nil || !cmp.Equal(got.Rows, []Row{{Number: 2, Cells: []string{`Bob "the Buyer"`, "1"}}, {Number: 3, Cells: []string{`"Doc" Brown`, "a\nb"}}}, shown) {
		t.Fatal(got, err)
	}
}

func TestWhatIsRefused(t *testing.T) {
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	part, _ := archive.Create("xl/worksheets/sheet1.xml")
	_, _ = part.Write(make([]byte, 2<<20))
	_ = archive.Close()
	lists := func(rows int, sheets ...string) string {
		return workbook(t, func(book *excelize.File) {
			for _, sheet := range sheets {
				_, _ = book.NewSheet(sheet)
				_ = book.SetSheetRow(sheet, "A1", &[]any{"name", "phone"})
				_ = book.SetSheetCol(sheet, "A2", new(slices.Repeat([]any{"a"}, rows)))
			}
		})
	}
	for file, want := range map[string]string{
		"":                            "no header",
		"name,phone\n\"Doc\" Brown,1": "Row 2, column A: a quote is opened",
		utf16(unicode.LittleEndian, unicode.IgnoreBOM, "name,phone"): "Line 1 is not UTF-8",
		"Renée,007":                                 "no header",
		"name,phone\n\"a,1\nb,2":                    "Row 2, column A: a quote is opened",
		"name,phone\n\"a,1\n\"b\",2":                "Row 2, column A: a quote is opened",
		"name,phone\nRenée,1\nRen\xe9e,2":           "Line 3 is not UTF-8",
		"name,phone\n" + strings.Repeat("a\n", 101): "more than 100 rows",
		"name,phone\n" + strings.Repeat("a,", 2000): "more than 1000 columns",
		"\x89PNG\r\n\x00\x00":                       "Line 1 is not UTF-8",
		"\xd0\xcf\x11\xe0":                          ".xls",
		bomb.String():                               "unpacks to 2 MiB",
		lists(1, "Sheet1")[:500]:                    "damaged",
		lists(200, "Sheet1"):                        "more than 100 rows",
		lists(1, "North", "South"):                  "both have a list",
	} {
		if _, err := Read([]byte(file), options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: want %q, got %v", file, want, err)
		}
	}
}

// Whatever a file is, reading it ends. Whatever it holds is read back the same from each format that is written.
func FuzzRead(f *testing.F) {
	f.Add([]byte("name;phone\n=1+1;+49 30 1234\n\"\t=\"\"a\"\"\";\"\t'007\"\n_x0041_;\"a\nb\""))
	f.Add([]byte(workbook(f, func(book *excelize.File) { _ = book.SetSheetRow("Sheet1", "A1", &[]any{"name", "phone"}) })))
	f.Fuzz(func(t *testing.T, data []byte) {
		first, err := Read(data, options)
		if err != nil {
			return
		}
		var text, book bytes.Buffer
		delimited, sheets := NewDelimited(&text, ','), NewWorkbook(&book)
		sheet := sheets.Sheet("People", []Column{{Name: "name", Width: 9}, {Name: "phone", Width: 9}})
		delimited.Write([]string{"name", "phone"})
		var want []Row
		for _, r := range first.Rows {
			row, _ := newRow(len(want)+2, []string{r.Cell(0), r.Cell(1)}, func(int) bool { return false })
			if all := strings.Join(row.Cells, ""); !row.empty() && options.Score(row.Cells) == 0 && len(all) < 1000 && !strings.ContainsFunc(all, unwritable) {
				delimited.Write(row.Cells)
				sheet.Write(row.Cells)
				want = append(want, row)
			}
		}
		if delimited.Close() != nil || sheets.Close() != nil {
			t.Fatal("not written")
		}
		for _, written := range []bytes.Buffer{text, book} {
			if again, err := Read(written.Bytes(), options); err != nil || !cmp.Equal(again.Rows, want, shown) {
				t.Fatalf("%+v, %v; want %+v", again, err, want)
			}
		}
	})
}

func unwritable(r rune) bool {
	return (r < ' ' && r != '\n') || r == 0xfeff || r == 0xfffe || r == 0xffff
}

func TestAMergedCellCountsForEachOfItsRows(t *testing.T) {
	got, err := Read([]byte(workbook(t, func(book *excelize.File) {
		_ = book.SetSheetCol("Sheet1", "A1", &[]any{"name", "a", "b", "c"})
		_ = book.SetSheetCol("Sheet1", "B1", &[]any{"phone", "007"})
		_ = book.MergeCell("Sheet1", "B2", "B3")
	})), options)
	if err != nil || got.Rows[1].Cell(1) != "007" || got.Rows[2].Cell(1) != "" {
		t.Fatal(got, err)
	}
}

func TestAFormulaWithoutAResultIsRefused(t *testing.T) {
	file := workbook(t, func(book *excelize.File) {
		_ = book.SetSheetRow("Sheet1", "A1", &[]any{"name", "phone"})
		_ = book.SetCellFormula("Sheet1", "B2", "A1")
	})
	if _, err := Read([]byte(file), options); err == nil || !strings.Contains(err.Error(), "B2 has a formula without a result") {
		t.Fatal(err)
	}
}

func TestAWorkbookNeedsNoStyles(t *testing.T) {
	file := workbook(t, func(book *excelize.File) {
		_ = book.SetSheetRow("Sheet1", "A1", &[]any{"name", "phone"})
		_ = book.SetSheetRow("Sheet1", "A2", &[]any{"Kim", 7})
	})
	source, _ := zip.NewReader(strings.NewReader(file), int64(len(file)))
	var bare bytes.Buffer
	archive := zip.NewWriter(&bare)
	for _, part := range source.File {
		if part.Name != "xl/styles.xml" {
			_ = archive.Copy(part)
		}
	}
	_ = archive.Close()
	if got, err := Read(bare.Bytes(), options); err != nil || got.Rows[0].Cell(1) != "7" {
		t.Fatal(got, err)
	}
}

func TestANamedEncodingIsRead(t *testing.T) {
	polish := options
	polish.Encoding = "windows-1250"
	if got, err := Read([]byte("name,phone\n\xa3ukasz,1"), polish); err != nil || got.Rows[0].Cell(0) != "Łukasz" {
		t.Fatal(got, err)
	}
}

func TestANumberIsReadAsShownUnlessItsFormatLosesDigits(t *testing.T) {
	for format, want := range map[string]string{"d-mmm": "15-Mar", "000000": "045000", "0E+00": "45000", ";;;": "45000"} {
		got, err := Read([]byte(workbook(t, func(book *excelize.File) {
			style, _ := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
			_ = book.SetSheetRow("Sheet1", "A1", &[]any{"name", "phone"})
			_ = book.SetSheetRow("Sheet1", "A2", &[]any{"Renée", 45000})
			_ = book.SetCellStyle("Sheet1", "B2", "B2", style)
		})), options)
		if err != nil || got.Rows[0].Cell(1) != want {
			t.Errorf("%s: %v, %v", format, got, err)
		}
	}
}
