// Package table reads and writes lists as spreadsheets save them: CSV, TSV and XLSX.
package table

import (
	"bytes"
	"iter"
	"net/http"
	"slices"
	"strings"
	"unicode"

	"rolebook/internal/lib/fault"
)

const (
	// headerRows is how far down the header may be.
	headerRows = 50
	maxColumns = 1000
)

// Options say what list is expected.
type Options struct {
	MaxRows int
	// MaxUnpacked bounds the bytes that a workbook unpacks to.
	MaxUnpacked int64
	// Encoding is the WHATWG label of a text file's encoding, or "" for UTF-8.
	Encoding string
	// Sheet is the name of the sheet to take if several have a header.
	Sheet string
	// Score counts the known names of columns in a row. The header has at least two.
	Score func(cells []string) int
	// IsWhole tells the list's header from that of a sheet which only has some of its words.
	IsWhole func(cells []string) bool
	// DefaultHeader is the header of a file that has none, if StartsList takes its first row.
	DefaultHeader []string
	StartsList    func(cells []string) bool
}

// Row has its cells without the spaces around them. Its Number is the one that a spreadsheet shows.
type Row struct {
	Number int
	Cells  []string
	// Shifted marks a row of a text file that seems to have a stray separator.
	Shifted bool
	// width also counts the empty cells at the end.
	width int
	// text has the columns whose cell could be taken for a number or an error, and is marked as text.
	text []int
}

// IsText reports whether the file marks a cell as text, so that it is no number or error that a spreadsheet has made.
func (r Row) IsText(column int) bool { return slices.Contains(r.text, column) }

// Cell returns "" past the row's end.
func (r Row) Cell(column int) string {
	if column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

func (r Row) empty() bool {
	return !slices.ContainsFunc(r.Cells, func(cell string) bool { return cell != "" })
}

// Table is a header with the rows below it, leaving out the empty ones.
type Table struct {
	Header Row
	Rows   []Row
	// Notes say what was assumed about the file.
	Notes []string
}

// rows can be read more than once.
type rows = iter.Seq2[Row, error]

// Read tells the format by the content, since names and endings often lie.
func Read(data []byte, o Options) (*Table, error) {
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return readWorkbook(data, o)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return nil, fault.Input(
			"This is an .xls file, or a workbook with a password. Save it as .xlsx or CSV, without a password.",
		)
	}
	mediaType, _, _ := strings.Cut(http.DetectContentType(data), ";")
	if name := otherFormats[mediaType]; name != "" {
		return nil, errFormat(name)
	}
	return readDelimited(data, o)
}

// findHeader returns the first row near the top that looks most like a header, with its score.
func findHeader(all rows, o Options) (header Row, best int) {
	isFirst := true
	for row, err := range all {
		if err != nil || row.Number > headerRows {
			break
		}
		if isFirst && o.StartsList != nil && o.StartsList(row.Cells) {
			return Row{Cells: o.DefaultHeader, width: len(o.DefaultHeader)}, 1
		}
		isFirst = isFirst && row.empty()
		if score := o.Score(row.Cells); score > max(best, 1) {
			header, best = row, score
		}
	}
	return header, best
}

// ErrNoHeader refuses a file in which no row scores.
var ErrNoHeader = fault.Input("The file has no header: one of its first %d rows must name the columns.", headerRows)

func errTooManyRows(most int) error {
	return fault.New(fault.Invalid, fault.LimitExceeded, "The file has more than %d rows. Split it.", most)
}

func collect(all rows, header Row, o Options) (*Table, error) {
	t := &Table{Header: header}
	for row, err := range all {
		switch {
		case err != nil:
			return nil, err
		case row.Number <= header.Number || row.empty() || slices.Equal(row.Cells, header.Cells): // Joined files repeat the header.
		case len(t.Rows) == o.MaxRows:
			return nil, errTooManyRows(o.MaxRows)
		default:
			t.Rows = append(t.Rows, row)
		}
	}
	return t, nil
}

// newRow tidies the cells, and keeps no empty ones at the end.
func newRow(number int, cells []string, isText func(column int) bool) (Row, error) {
	width := len(cells)
	var text []int
	for i, cell := range cells {
		cell = strings.TrimSpace(strings.TrimPrefix(cell, "\ufeff"))
		if cell != "" && (cell[0] == '#' || unicode.IsDigit(rune(cell[0]))) && isText(i) {
			text = append(text, i)
		}
		cells[i] = cell
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	if len(cells) > maxColumns {
		return Row{}, errTooManyColumns(number)
	}
	return Row{Number: number, Cells: slices.Clone(cells), width: width, text: text}, nil
}

func errTooManyColumns(row int) error {
	return fault.New(fault.Invalid, fault.LimitExceeded, "Row %d has more than %d columns.", row, maxColumns)
}

// Letter names a column, counted from 0, as a spreadsheet does.
func Letter(column int) string {
	if column < 0 {
		return ""
	}
	return Letter(column/26-1) + string(rune('A'+column%26))
}

var otherFormats = map[string]string{"text/html": "a web page", "text/xml": "an XML file", "application/pdf": "a PDF"}

func errFormat(name string) error {
	return fault.Input("This is %s. Open it in a spreadsheet, and save it as .xlsx or CSV.", name)
}
